"""Gives the firmware a stack of its own, so that a caller in the same thread can run it a while and go on."""

import signal
import threading
from collections.abc import Callable

from greenlet import getcurrent, greenlet

from permctl.twin.board.pico import Pico
from permctl.twin.clock import Clock, Timer
from permctl.twin.signals import Halt

_FIRST_POLL_US, _LAST_POLL_US = 100_000, 1_000_000
_USB_FRAME_US = 1000


class Runner:
    def __init__(self, clock: Clock, pico: Pico) -> None:
        self._clock, self._pico = clock, pico
        self._firmware: greenlet | None = None
        self._until: Callable[[], bool] | None = None
        self._poll, self._news = Timer(), Timer()
        self._finishing = self._holds_ctrl_c = False
        pico.usb.on_news = self._hear_news

    @property
    def started(self) -> bool:
        return self._firmware is not None

    def start(self) -> None:
        if self._firmware is not None:
            raise RuntimeError("the twin is already powered up")
        if self._pico.boots:
            self._pico.cut_power(0)
        self._firmware, self._finishing = greenlet(self._live), False
        self._holds_ctrl_c = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._holds_ctrl_c:
            signal.signal(signal.SIGINT, self._on_ctrl_c)

    def finish(self) -> None:
        firmware, self._firmware, self._finishing = self._firmware, None, True
        if self._holds_ctrl_c and signal.getsignal(signal.SIGINT) == self._on_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        self._pico.halt(Halt)
        if firmware:  # begun and not yet ended
            firmware.parent = getcurrent()
            firmware.switch()

    def advance(self, seconds: float | None, until: Callable[[], bool] | None, poll: bool = False) -> bool:
        firmware = self._firmware
        if firmware is None or firmware.dead:
            raise RuntimeError("the twin is not powered up: use it in a `with` block")
        if getcurrent() is firmware:
            raise RuntimeError("a script waits by yielding, and reads its port with a timeout of 0")
        if until and until():
            return True
        self._until = until
        deadline = Timer() if seconds is None else self._clock.after(seconds, self._pause)
        if until and poll:
            self._keep_looking(self._clock.now_us)
        try:
            firmware.parent = getcurrent()
            firmware.switch()
        finally:
            self._until = None
            deadline.cancel()
            self._poll.cancel()
        return bool(until and until())

    def look(self) -> None:
        """Return to the caller if what it waits for has come. Only a timer's action may call this."""
        if self._until and self._until():
            self._pause()

    def _keep_looking(self, since_us: int) -> None:
        def again() -> None:
            self._keep_looking(since_us)
            self.look()

        waited_us = self._clock.now_us - since_us
        self._poll = self._clock.after_us(min(_LAST_POLL_US, max(_FIRST_POLL_US, waited_us // 1000)), again)

    def _hear_news(self) -> None:
        if self._news.action is None and getcurrent() is self._firmware:
            self._news = self._clock.after_us(_USB_FRAME_US, self._deliver_news)

    def _deliver_news(self) -> None:
        self._news.cancel()
        self.look()

    def _pause(self) -> None:
        if caller := getcurrent().parent:
            caller.switch()

    def _live(self) -> None:
        while not self._finishing:
            if not self._clock.step(self._pico.dark_until_us):
                self._pico.boot()

    def _on_ctrl_c(self, *_: object) -> None:
        """The user's Ctrl-C is for the host program. The firmware must not take it for its own."""
        if getcurrent() is not self._firmware or self._pico.cpu.halted:
            raise KeyboardInterrupt
        self._pico.cpu.abort(KeyboardInterrupt())
        raise Halt
