"""Virtual time, in whole microseconds."""

import heapq
import itertools
import time
from collections import deque
from collections.abc import Callable

_NEVER = 1 << 62
_PACE_WALL_S = 0.01
_FORGIVEN_LAG_S = 0.25


class Timer:
    __slots__ = ("action",)

    def __init__(self, action: Callable[[], object] | None = None) -> None:
        self.action = action

    def cancel(self) -> None:
        self.action = None


class Clock:
    """Whoever spends time may move `now_us` to anywhere short of `due_us`; beyond that it must `step`."""

    def __init__(self) -> None:
        self.now_us = 0
        self.due_us = _NEVER
        self._timers: list[tuple[int, int, Timer]] = []
        self._order = itertools.count()
        self._soon: deque[Callable[[], object]] = deque()

    @property
    def now_s(self) -> float:
        return self.now_us / 1e6

    def after_us(self, delay_us: int, action: Callable[[], object]) -> Timer:
        timer = Timer(action)
        at_us = self.now_us + delay_us
        heapq.heappush(self._timers, (at_us, next(self._order), timer))
        if at_us < self.due_us:
            self.due_us = at_us
            if self._soon:
                self.due_us = -1
        return timer

    def after(self, delay_s: float, action: Callable[[], object]) -> Timer:
        return self.after_us(round(delay_s * 1e6) if delay_s > 0 else 0, action)

    def call_soon(self, action: Callable[[], object]) -> None:
        """The one method that another thread may call."""
        self._soon.append(action)
        self.due_us = -1

    def step(self, until_us: int = _NEVER) -> bool:
        """Run the next thing that is due by then. If there is none, go to that time and return False."""
        action: Callable[[], object] | None = None
        timers, is_due = self._timers, True
        if self._soon:
            action = self._soon.popleft()
        elif timers and timers[0][0] <= until_us:
            self.now_us, _, timer = heapq.heappop(timers)
            action = timer.action
        else:
            is_due = False
            if until_us > self.now_us:
                self.now_us = until_us
        self.due_us = timers[0][0] if timers else _NEVER
        if self._soon:  # looked at last, so that another thread's call is never missed
            self.due_us = -1
        if action:
            action()
        return is_due

    def skip(self, seconds: float) -> None:
        until_us = self.now_us + round(seconds * 1e6)
        while self.step(until_us):
            pass


class Pacer:
    """Holds a clock back to a multiple of real time."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._timer = Timer()
        self._wall_s = 0.0
        self.speed: float | None = None

    def set_speed(self, speed: float | None) -> None:
        if speed is not None and not 0 < speed < float("inf"):
            raise ValueError(f"the speed must be a number above zero, not {speed}")
        self.speed = speed
        self._clock.call_soon(self._restart)

    def _restart(self) -> None:
        self._timer.cancel()
        self._wall_s = time.monotonic()
        self._plan()

    def _plan(self) -> None:
        if self.speed:
            self._timer = self._clock.after_us(max(1, round(_PACE_WALL_S * self.speed * 1e6)), self._wait)

    def _wait(self) -> None:
        now_s = time.monotonic()
        self._wall_s = max(self._wall_s + _PACE_WALL_S, now_s - _FORGIVEN_LAG_S)
        time.sleep(max(0.0, self._wall_s - now_s))
        self._plan()
