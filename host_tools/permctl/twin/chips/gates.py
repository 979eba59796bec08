"""The three level gates on the standpipe."""

from functools import partial

from permctl.twin.chips.gpio import Level, Wires
from permctl.twin.clock import Clock, Timer
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.plumbing import Plumbing
from permctl.twin.spec import RigSpec
from permeameter import pins

NAMES = ("top", "middle", "bottom")
_MIDDLE = 1
_CHATTER_CM = 0.03
_SLOWEST_FLICKER_S = 0.5
_BUBBLE_US = 300_000
_CAPACITIVE_EARLY_CM, _CAPACITIVE_LAG_US = 1.0, 500_000


class Gates:
    def __init__(
        self, spec: RigSpec, errors: Errors, clock: Clock, water: Plumbing, wires: Wires, faults: set[str]
    ) -> None:
        self._clock, self._water, self._wires, self._faults = clock, water, wires, faults
        self._random = spec.random("gates")
        self.capillary_cm = errors.capillary_cm
        early_cm = _CAPACITIVE_EARLY_CM if spec.capacitive_gates else 0.0
        self._lag_us = _CAPACITIVE_LAG_US if spec.capacitive_gates else 0
        # A gate sees the meniscus, which stands above the head.
        self._trips_cm = [height_cm + early_cm - self.capillary_cm for height_cm in errors.gates_cm]
        self._bubble_cm = self._trips_cm[_MIDDLE] + self._random.uniform(2, 20)
        self._bubble_armed = True
        self._bubble_until_us = 0
        self._outputs: list[Level] = [0, 0, 0]
        self._timer = Timer()
        wires.levels.update(dict.fromkeys(pins.GATES, 0))
        water.on_step.append(self._look)

    def _look(self) -> None:
        """Set each gate from the level now, and come back when one of them may change."""
        level_cm, speed_cm_s = self._water.now(self._water.level), self._water.level.per_s
        waits_s = self._watch_bubble(level_cm, speed_cm_s) if "gate_bubble" in self._faults else []
        for gate, trip_cm in enumerate(self._trips_cm):
            above_cm = level_cm - trip_cm
            wet = above_cm > 0
            if abs(above_cm) < _CHATTER_CM / 2:
                wet = self._random.random() < 0.5 + 0.5 * above_cm / _CHATTER_CM
                flicker_s = _CHATTER_CM / 8 / max(abs(speed_cm_s), 1e-9)
                waits_s.append(min(_SLOWEST_FLICKER_S, flicker_s) * self._random.uniform(0.5, 1.5))
            elif above_cm * speed_cm_s < 0:
                waits_s.append((abs(above_cm) - _CHATTER_CM / 2) / abs(speed_cm_s))
            if self._faults or wet != self._outputs[gate]:
                self._show(gate, wet)
        self._timer.cancel()
        if waits_s and min(waits_s) * 1e6 < self._water.end_us - self._clock.now_us:
            self._timer = self._clock.after_us(int(min(waits_s) * 1e6) + 1, self._look)

    def _watch_bubble(self, level_cm: float, speed_cm_s: float) -> list[float]:
        """One passes the middle gate in each fall, some way ahead of the level."""
        now_us = self._clock.now_us
        if level_cm > self._bubble_cm:
            self._bubble_armed = True
            return [(self._bubble_cm - level_cm) / speed_cm_s] if speed_cm_s < 0 else []
        if self._bubble_armed:
            self._bubble_armed, self._bubble_until_us = False, now_us + _BUBBLE_US
        return [(self._bubble_until_us - now_us) / 1e6] if now_us < self._bubble_until_us else []

    def _show(self, gate: int, wet: bool) -> None:
        level: Level = int(wet)
        if self._faults:
            if gate == _MIDDLE and "gate_stuck" in self._faults:
                return
            if gate == _MIDDLE and self._clock.now_us < self._bubble_until_us:
                level = 0
            if f"{NAMES[gate]}_gate_cut" in self._faults:
                level = None
        if level != self._outputs[gate]:
            self._outputs[gate] = level
            self._clock.after_us(self._lag_us, partial(self._wires.set_input, pins.GATES[gate], level))
