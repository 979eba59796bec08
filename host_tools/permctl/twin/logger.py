"""A computer on the twin's serial link, which archives what the board stores."""

from collections.abc import Callable

from serial import SerialException

from permctl.archive import Archive
from permctl.link import Client, Follower, LinkError
from permctl.twin.machine import Machine
from permeameter.record_types import Status


class Logger:
    """Use it within the twin's `with` block."""

    def __init__(
        self, twin: Machine, archive: Archive, on_status: Callable[[Status], None] | None = None
    ) -> None:
        self.twin, self.archive, self.on_status = twin, archive, on_status
        self.ids: list[str] = []
        self._link: tuple[Client, Follower] | None = None

    @property
    def client(self) -> Client:
        if self._link is None:
            raise LinkError("the twin's board does not answer")
        return self._link[0]

    def look(self) -> Status | None:
        """Connects if need be, and archives what is new. Gives the rig's status, if it answered."""
        try:
            if self._link is None:
                client = Client(self.twin.open_port(timeout=0.5), "the twin")
                try:
                    self._link = client, Follower(client, self.archive)
                except LinkError:
                    client.close()
                    raise
            client, follower = self._link
            status = client.status()
            if status["last"] > follower.through:
                self.ids += [name for name in follower.catch_up() if name not in self.ids]
        except (LinkError, SerialException):
            if self._link:
                self._link[0].close()
            self._link = None
            return None
        if self.on_status:
            self.on_status(status)
        return status

    def reach(self) -> Status | None:
        """As `look`, but it gives the board time to restart."""
        for _ in range(10):
            if status := self.look():
                return status
            self.twin.advance(2)
        return None
