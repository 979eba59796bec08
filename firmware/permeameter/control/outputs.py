"""The pump and valves. None may stay on past its deadline, or past its total for one job."""

from machine import Pin

from ..hints import Callable

_HOUR_S = 3600
LIMITS_S = {  # at a stretch, and in all
    "pump": (3 * _HOUR_S, 6 * _HOUR_S),
    "fill": (180, 3 * _HOUR_S),
    "standpipe": (1800, 3 * _HOUR_S),
    "feed": (8 * _HOUR_S, 12 * _HOUR_S),
    "outlet": (60 * _HOUR_S, 100 * _HOUR_S),
    "inlet": (1800, _HOUR_S),
    "dump": (600, _HOUR_S),
    "drain": (60 * _HOUR_S, 100 * _HOUR_S),
}


class Outputs:
    def __init__(
        self, pins: dict[str, Pin], clock_ms: "Callable[[], int]", interlock: "Callable[[], None]"
    ) -> None:
        """`interlock` raises if the pump must not start."""
        self._pins, self._clock_ms, self._interlock = pins, clock_ms, interlock
        self.since_ms: dict[str, int] = {}  # holds those that are on
        self._used_ms: dict[str, int] = {}
        self._deadline_ms: int | None = None

    def set(self, name: str, on: bool) -> None:
        if on == (name in self.since_ms):
            return
        if on and name == "pump":
            self._interlock()
        self._pins[name].value(on)
        if on:
            self.since_ms[name] = self._clock_ms()
        else:
            self._used_ms[name] = self._used_ms.get(name, 0) + self._clock_ms() - self.since_ms.pop(name)
        deadlines_ms = [self._deadline_of(name) for name in self.since_ms]
        self._deadline_ms = min(deadlines_ms) if deadlines_ms else None

    def _deadline_of(self, name: str) -> int:
        stretch_s, total_s = LIMITS_S[name]
        return self.since_ms[name] + min(1000 * stretch_s, 1000 * total_s - self._used_ms.get(name, 0))

    def used_ms(self, name: str) -> int:
        """For how long it has been on in this job, up to the last time that it went off."""
        return self._used_ms.get(name, 0)

    def fit(self, name: str, pin: Pin) -> None:
        """Adds an optional output, switched off."""
        self._pins[name] = pin
        self.since_ms.pop(name, None)

    def only(self, *names: str, leaving: str = "") -> None:
        """The inlet valve is normally open, so it is no part of "everything else shut"."""
        for name in self._pins:
            if name not in ("inlet", leaving):
                self.set(name, name in names)

    def is_overdue(self, now_ms: int) -> bool:
        return self._deadline_ms is not None and now_ms > self._deadline_ms

    def reset(self) -> None:
        """Everything off, whatever this object believes, and the totals forgotten."""
        for pin in self._pins.values():
            pin.value(0)
        self.since_ms, self._used_ms, self._deadline_ms = {}, {}, None
