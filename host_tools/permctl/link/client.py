"""A conversation with one rig. It waits only by the port's read timeout, so a virtual clock suits it too."""

import json
import random
import time
from binascii import crc32
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, Protocol, TypedDict, cast

from permctl.errors import UserError
from permctl.link.errors import (
    AtPrompt,
    Disconnected,
    JournalChanged,
    LinkError,
    NoAnswer,
    OlderProtocol,
    Refused,
)
from permeameter.record_types import Configuration, Json, Status
from permeameter.records import wire

READ_TIMEOUT_S = 0.1
_PATIENCE_S = 1.5  # a few slow erases
_TRIES = 6
_FRUITLESS_BATCHES = 30
_JUNK_LINE_S = 0.02  # junk uses up patience too, or a device that chatters would hold us for ever
_MAX_LINE_BYTES = 65536
_BUSY_TRIES, _BUSY_WAIT_S = 10, 0.3


class Port(Protocol):
    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int = 1, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def close(self) -> None: ...


class Position(TypedDict):
    journal: str  # its random name
    boot: int
    last: int  # the number of its newest record


class Hello(Position):
    board: str  # the flash chip's id
    firmware: str


class RigStatus(Status, Position, total=False):
    clock_warning: str | None  # a logger adds this, where the date that the rig is given may be wrong


class ClockReply(TypedDict, total=False):
    journal: str
    boot: int | None  # None until the board has stored this boot's number
    up_ms: int
    boot_unix_ms: int  # when the board started, by this computer's clock
    chip: str | None  # running or stopped, if a clock chip is fitted. The first firmware does not say


class Batch(NamedTuple):
    records: list[wire.Record]
    through: int  # the board has no other record up to this number
    last: int  # its newest


def _of_cell(cell: int | None) -> Json:
    return {} if cell is None else {"cell": cell}


class Client:
    def __init__(self, port: Port, name: str = "the port") -> None:
        self.port, self.name = port, name
        self.give_up: Callable[[], bool] = lambda: False
        self._tag = random.SystemRandom().randrange(10**5, 9 * 10**5)  # unlike any reply left in a buffer
        self._lines: deque[bytes] = deque()
        self._partial = b""
        self._saw_prompt = False
        self._batch_size = wire.MAX_BATCH

    def close(self) -> None:
        with suppress(OSError):
            self.port.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def hello(self) -> Hello:
        return cast(Hello, self._ask("hello"))

    def status(self) -> RigStatus:
        reply = self._ask("status")
        return cast(RigStatus, reply.pop("status") | reply)

    def stop(self, cell: int | None = None) -> None:
        """Here and below, `cell` is one of a flexible-wall bench's, from 1."""
        self._ask("stop", lambda: _of_cell(cell))

    def config(self, cell: int | None = None) -> Configuration:
        return cast(Configuration, self._ask("config", lambda: _of_cell(cell)))

    def configure(self, values: Json, cell: int | None = None) -> None:
        self._ask("configure", lambda: values | _of_cell(cell))

    def set_clock(self, sure: bool = False) -> ClockReply:
        """`sure` says that a person vouches for this computer's time, which then overrules the rig's own."""
        sent: Json = {"sure": True} if sure else {}

        def now() -> Json:
            sent["unix_ms"] = time.time_ns() // 10**6
            return sent

        reply = self._ask("clock", now)
        return cast(ClockReply, reply | {"boot_unix_ms": sent["unix_ms"] - reply["up_ms"]})

    def confirm(self, journal: str, seq: int) -> None:
        """Lets the board delete records up to `seq` when it needs their space."""
        self._ask("confirm", lambda: {"journal": journal, "seq": seq})

    def read(self, journal: str, after: int, most: int = wire.MAX_BATCH) -> Batch:
        """The next records, with none missing. A bad link gets shorter batches."""
        for _ in range(_FRUITLESS_BATCHES):
            heard: dict[int, wire.Record] = {}
            body = {"journal": journal, "after": after, "count": min(most, self._batch_size)}
            reply = self._ask("read", body.copy, heard)
            records = [heard[seq] for seq in sorted(heard) if after < seq <= reply["through"]]
            if crc32(b"".join(record.line[-8:] for record in records)) == int(reply["sum"], 16):
                self._batch_size = min(wire.MAX_BATCH, self._batch_size + 1)
                return Batch(records, reply["through"], reply["last"])
            self._batch_size = max(1, self._batch_size // 2)
        raise LinkError(f"records from {self.name} keep arriving damaged; try another cable")

    def _ask(
        self, name: str, body: Callable[[], Json] = dict, heard: dict[int, wire.Record] | None = None
    ) -> Json:
        """Every command is safe to repeat, so one that gets no reply is simply sent again."""
        tries, busy = 0, 0
        while tries < _TRIES and not self.give_up():
            self._send(name, body())
            answer = self._await(_PATIENCE_S, {} if heard is None else heard)
            if answer is None:
                if self._saw_prompt:
                    raise AtPrompt(
                        f"{self.name} is a board at the MicroPython prompt, not running the permeameter's "
                        "firmware; run `permctl install`, or unplug it and plug it in again"
                    )
                tries += 1
                continue
            outcome, reply = answer
            if outcome == "ok":
                return reply
            if outcome == "stale":
                raise JournalChanged(f"the records on {self.name} were wiped meanwhile; pull again")
            busy += 1
            if outcome != "busy" or busy == _BUSY_TRIES:
                raise Refused(
                    f"the rig refused: {reply.get('reason', 'it is measuring; try after the test')}"
                )
            self._tag += 1
            self._await(_BUSY_WAIT_S, {})
        raise NoAnswer(
            f"no permeameter answers on {self.name}; if this is its port, "
            "close other programs that use it, or run `permctl install`"
        )

    def _send(self, name: str, body: Json) -> None:
        self._tag += 1
        self._saw_prompt = False
        try:
            # As UTF-8: MicroPython would not join an escaped surrogate pair.
            text = json.dumps(body, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
            line = wire.message_line(wire.COMMAND, self._tag, name, text)[:-1]
        except ValueError:
            raise UserError("a value is neither a finite number nor valid text") from None
        if len(line) > wire.MAX_COMMAND_BYTES:
            raise UserError(f"this is too much for the rig to take at once ({wire.MAX_COMMAND_BYTES} bytes)")
        try:
            self.port.write(b"\r" + line + b"\r")  # the first ends any junk; a prompt answers only to CR
        except OSError as error:
            if "timeout" not in str(error).lower():  # a board that does not read is one that does not answer
                raise self._disconnected() from None

    def _await(self, patience_s: float, heard: dict[int, wire.Record]) -> tuple[str, Json] | None:
        left_s = patience_s
        while left_s > 0 and not self.give_up():
            if not self._lines:
                left_s -= self._receive()
                continue
            line = self._lines.popleft()
            if (record := wire.read_record(line)) and record.seq not in heard:
                heard[record.seq] = record
                left_s = patience_s
            elif (reply := wire.read_message(wire.REPLY, line)) and reply[1] == self._tag:
                self._check_version(reply[0])
                return reply[2], reply[3]
            else:
                left_s -= _JUNK_LINE_S
        return None

    def _receive(self) -> float:
        """Reads what has come. Gives the patience that this used up."""
        try:
            data = self.port.read(max(1, self.port.in_waiting))
        except OSError:
            raise self._disconnected() from None
        *lines, self._partial = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        self._lines.extend(line for line in lines if line)
        self._saw_prompt |= self._partial == b">>> "
        if len(self._partial) > _MAX_LINE_BYTES:
            self._partial = b""
            return _PATIENCE_S
        return 0 if data else getattr(self.port, "timeout", None) or READ_TIMEOUT_S

    def _check_version(self, version: int) -> None:
        if version != wire.VERSION:
            cure = "update permctl" if version > wire.VERSION else "run `permctl install`"
            age = "a newer" if version > wire.VERSION else "an older"
            raise (LinkError if version > wire.VERSION else OlderProtocol)(
                f"the rig on {self.name} speaks {age} protocol ({version}; this is {wire.VERSION}); {cure}"
            )

    def _disconnected(self) -> Disconnected:
        return Disconnected(f"the connection to {self.name} was lost; check the cable and the rig's power")
