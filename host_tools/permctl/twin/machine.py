"""The firmware on its board, whatever rig is around it, and the scripts that work it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from typing import Any, TypeVar

from permctl.firmware_files import firmware_files
from permctl.twin.board.pico import Pico
from permctl.twin.clock import Pacer, Timer
from permctl.twin.faults import Faults
from permctl.twin.panel import Panel
from permctl.twin.runner import Runner
from permctl.twin.tcp import TcpPort
from permctl.twin.usb import HostPort
from permeameter.records import wire

Script = Iterator[float]  # yields the seconds to wait
M = TypeVar("M", bound="Machine")


class Machine(Panel):
    """Other threads may use `call_soon`, `stop`, `speed` and `serve_tcp`, and nothing else."""

    def _fit_board(self, sources: Mapping[str, str] | None) -> None:
        spec = self.spec
        if sources is None:
            sources = {name: path.read_text(encoding="utf-8") for name, path in firmware_files().items()}
        self.board = Pico(spec, self.clock, self.rig, sources)
        self.flash = self.board.flash
        self._faults = Faults(self.clock, self.rig, self.board)
        self._pacer = Pacer(self.clock)
        self._runner = Runner(self.clock, self.board)
        self._timers: dict[Script, Timer] = {}
        self._finished = False
        self._result: Any = None

    def __enter__(self: M) -> M:
        """Power up. Time then passes only within `advance`, `run` and the reads of `open_port`."""
        self._runner.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Everything is left as it stood, to be looked at. The next use begins with a fresh power-up."""
        self._runner.finish()
        for timer in self._timers.values():
            timer.cancel()
        self._timers.clear()

    def advance(
        self, seconds: float | None, until: Callable[[], bool] | None = None, poll: bool = True
    ) -> bool:
        """Let that long pass, or stop as soon as `until` holds. Gives whether it did.

        `until` is asked when the port has news, when a script ends, and, with `poll`, every tenth of
        a second (slowing to every second, in a long wait).
        """
        return self._runner.advance(seconds, until, poll)

    def run(self, script: Script | None = None) -> Any:
        """Run until the script returns or `stop` is called, and give what the script returns.

        Outside a `with` block it makes one of its own.
        """
        with nullcontext() if self._runner.started else self:
            self._finished, self._result = False, None
            if script is not None:
                self._follow(script, self._finish)
            self._runner.advance(None, lambda: self._finished)
            return self._result

    def spawn(self, script: Script) -> None:
        """Run another script beside the main one, until either ends."""
        self._follow(script, lambda result: self._runner.look())

    def dismiss(self, script: Script) -> None:
        """Leave off a script that was spawned."""
        if timer := self._timers.pop(script, None):
            timer.cancel()

    def _follow(self, script: Script, on_return: Callable[[Any], None]) -> None:
        def resume() -> None:
            try:
                self._timers[script] = self.clock.after(next(script), resume)
            except StopIteration as end:
                del self._timers[script]
                on_return(end.value)

        self._timers[script] = self.clock.after(0, resume)

    def _finish(self, result: Any = None) -> None:
        self._finished, self._result = True, result
        self._runner.look()

    def call_soon(self, action: Callable[[], object]) -> None:
        self.clock.call_soon(action)

    def stop(self) -> None:
        self.call_soon(self._finish)

    @property
    def speed(self) -> float | None:
        """Times real time, or None for as fast as it can go."""
        return self._pacer.speed

    @speed.setter
    def speed(self, speed: float | None) -> None:
        self._pacer.set_speed(speed)

    def cut_power(self, seconds: float = 5.0) -> None:
        self.board.cut_power(seconds)

    def store(self, name: str, value: dict[str, Any]) -> None:
        """Leave "calibration", "settings" or "specimen" on the flash, for the next boot to find."""
        self.flash.put(f"/{name}.dat", wire.frame(wire.STORED, wire.dump(value)))

    def open_port(self, timeout: float | None = 0) -> HostPort:
        """A read runs the twin, for up to `timeout` of the rig's time. A script must use 0."""
        return self.board.usb.open(timeout, self._runner.advance)

    def serve_tcp(self, port: int = 0) -> TcpPort:
        return TcpPort(self.board.usb, port)
