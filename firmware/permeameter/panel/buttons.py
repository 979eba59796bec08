"""Presses, from contacts that bounce and wires that pick up spikes."""

from time import ticks_diff, ticks_ms

from machine import Pin

from ..hints import Any, Callable

SETTLE_MS = 15
_FIRST_REPEAT_MS = 500
_REPEAT_MS = 120
_LEAST_TAP_MS = 25
_REPEATING = ("up", "down")


class Buttons:
    """A contact counts when two looks agree. Edges only wake the loop: a spike makes those too."""

    def __init__(self, pins: dict[str, Pin]) -> None:
        self._pins = [(name, pins[name]) for name in ("stop", "ok", "up", "down")]
        self.stirred = True
        self.held: str | None = None
        self._seen: str | None = None
        self._seen_ms = self._repeat_ms = 0
        self.remembers = False  # an edge counts too: the loop naps for longer than a press, and no pump runs
        self._edge: str | None = None
        self._stop_fell: Any = None  # in ticks
        for name, pin in self._pins[1:]:
            pin.irq(self._stirrer(name), Pin.IRQ_FALLING)
        self._stir_stop = self._stirrer("stop")
        pins["stop"].irq(self._time_stop, Pin.IRQ_FALLING | Pin.IRQ_RISING)

    def _time_stop(self, pin: Pin) -> None:
        """A tap can begin and end within one long pass, so it is timed here. A spike is over too soon."""
        fell, self._stop_fell = self._stop_fell, None if pin.value() else ticks_ms()
        if fell is None or self._stop_fell is not None:
            self._stir_stop(pin)
        elif not self.held and ticks_diff(ticks_ms(), fell) >= _LEAST_TAP_MS:
            self.stirred, self._edge = True, "stop"

    def _stirrer(self, name: str) -> "Callable[[Pin], None]":
        def stir(_: Pin) -> None:
            self.stirred = True
            if self.remembers and not self.held:
                self._edge = name

        return stir

    @property
    def unsettled(self) -> bool:
        return self._seen != self.held

    def poll(self, now_ms: int) -> str | None:
        """The button that has just been pressed, or that repeats because it is held."""
        if not (self.stirred or self._seen or self.held):
            return None
        self.stirred = False
        down = None
        for name, pin in self._pins:
            if not pin.value():
                down = name
                break
        if self._edge and not down:
            edge, self._edge, self._seen = self._edge, None, None
            return edge
        if down != self._seen:
            self._seen, self._seen_ms = down, now_ms
        elif down != self.held and now_ms - self._seen_ms >= SETTLE_MS:
            self.held, self._repeat_ms, self._edge = down, now_ms + _FIRST_REPEAT_MS, None
            return down
        elif down == self.held and down in _REPEATING and now_ms >= self._repeat_ms:
            self._repeat_ms = now_ms + _REPEAT_MS
            return down
        return None
