"""One life of the interpreter, from a reset to the next: its time, its interrupts and its end."""

from collections import deque
from collections.abc import Callable
from typing import Any

from permctl.twin.clock import Clock
from permctl.twin.signals import Halt

TICKS_PERIOD = 1 << 30
_TICKS_MASK, _TICKS_HALF = TICKS_PERIOD - 1, TICKS_PERIOD // 2
_SCHEDULER_DEPTH = 8
_CALL_US = 5
_START_OF_2021 = 1_609_459_200
COLLECTION_US = 4000


def ticks_diff(later: int, earlier: int) -> int:
    ticks = (later - earlier) & _TICKS_MASK
    return ticks if ticks < _TICKS_HALF else ticks - TICKS_PERIOD


def ticks_add(ticks: int, delta: int) -> int:
    if not -_TICKS_HALF < delta < _TICKS_HALF:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) & _TICKS_MASK


class Cpu:
    """Every hardware call spends time here first, which is how the rest of the twin gets its turn."""

    def __init__(
        self, clock: Clock, reset_us: int, start_ticks_ms: int, on_error: Callable[[BaseException], None]
    ) -> None:
        self.clock = clock
        self._reset_us = reset_us
        self.zero_us = reset_us - start_ticks_ms * 1000
        self._on_error = on_error
        self.halted: type[Halt] | None = None
        self.hung = False
        self.twin_error: BaseException | None = None
        self._thrown: BaseException | None = None
        self._scheduled: deque[tuple[Callable[[Any], object], Any]] = deque()
        self._in_handler = False
        self._latched: dict[Any, Callable[[Any], object]] | None = None

    def halt(self, why: type[Halt]) -> None:
        if not self.halted:
            self.halted = why
            self.clock = Clock()  # of its own, so that nothing left of this boot can touch the next
            self.clock.due_us = -1

    def abort(self, error: BaseException) -> None:
        """End this boot, and raise the error in whoever runs the twin."""
        self.twin_error = self.twin_error or error
        self.halt(Halt)

    def throw(self, error: BaseException) -> None:
        """Raise this in the firmware, from the hardware call that it is in."""
        self._thrown = error

    def interrupt(self, handler: Callable[[Any], object], pin: Any) -> None:
        if self._latched is not None:
            self._latched[pin] = handler  # with interrupts off, a pin remembers one edge only
        elif len(self._scheduled) < _SCHEDULER_DEPTH:
            self._scheduled.append((handler, pin))

    def spend(self, busy_us: int = _CALL_US) -> None:
        """Time in C code, during which soft interrupt handlers wait."""
        clock = self.clock
        until_us = clock.now_us + busy_us
        if until_us < clock.due_us:
            clock.now_us = until_us
        else:
            self._wait(until_us, busy=True)

    def stall(self, stall_us: int) -> None:
        """Time with all interrupts off."""
        latched: dict[Any, Callable[[Any], object]] = {}
        self._latched = latched
        try:
            self._run_until(self.clock.now_us + stall_us, busy=True)
        finally:
            self._latched = None
        for pin, handler in latched.items():
            self.interrupt(handler, pin)
        self._attend()

    def sleep_ms(self, ms: int) -> None:
        clock = self.clock
        until_us = clock.now_us + (ms * 1000 if ms | 0 > 0 else _CALL_US)  # `| 0` refuses a float
        if until_us < clock.due_us:
            clock.now_us = until_us
        else:
            self._wait(until_us, busy=False)

    def sleep_us(self, us: int) -> None:
        self.spend(max(us | 0, 1))

    def sleep(self, seconds: float) -> None:
        self.sleep_ms(int(seconds * 1000))

    def ticks_ms(self) -> int:
        clock = self.clock
        now_us = clock.now_us + 1
        if now_us < clock.due_us:
            clock.now_us = now_us
        else:
            self.spend(1)
            now_us = clock.now_us
        return (now_us - self.zero_us) // 1000 & _TICKS_MASK

    def ticks_us(self) -> int:
        self.spend(1)
        return (self.clock.now_us - self.zero_us) & _TICKS_MASK

    def time(self) -> int:
        """Unix time, by a calendar that starts again at each hard reset."""
        self.spend()
        return _START_OF_2021 + (self.clock.now_us - self._reset_us) // 1_000_000

    def _wait(self, until_us: int, busy: bool) -> None:
        self._run_until(until_us, busy)
        if self._scheduled or self._thrown:
            self._attend()

    def _run_until(self, until_us: int, busy: bool) -> None:
        while not self.halted:
            try:
                if not self.clock.step(until_us + 10**12 if self.hung else until_us):
                    return
            except BaseException as error:  # the twin's or the script's: the firmware must not catch it
                self.abort(error)
            if not busy and (self._scheduled or self._thrown):
                self._attend()
        raise self.halted

    def _attend(self) -> None:
        if self._in_handler:
            return
        while self._scheduled and not self.halted:
            handler, pin = self._scheduled.popleft()
            self._in_handler = True
            try:
                handler(pin)
            except Exception as error:
                self._on_error(error)
            finally:
                self._in_handler = False
        if self._thrown and not self.halted:
            thrown, self._thrown, self.hung = self._thrown, None, False
            raise thrown
