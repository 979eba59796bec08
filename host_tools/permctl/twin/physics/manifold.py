"""The manifold, where the head sensor is. Its soft tube swells under head, and its bubble shrinks."""

import math

from permctl.twin.physics.creep import Creep
from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.water import COMPRESSIBILITY_PER_CM, LEAST_ABSOLUTE_CM

WATER_ML = 40.0
DEPTH_CM = 3.0  # below the tailwater
_SWEEPING_ML_S, _SWEPT_IN_ML = 5.0, 100.0  # a slower flow leaves air where it is
_MOST_AIR_ML = 5.0  # more than this finds its way back up the standpipe
_YIELD_S = 0.005  # rubber yields a little behind its load, which is what damps the ringing


class Manifold:
    def __init__(self, ml_per_cm: float, effects: dict[str, float], air_cm: float, kelvin: float) -> None:
        self._ml_per_cm = ml_per_cm + WATER_ML * COMPRESSIBILITY_PER_CM
        self.creep = Creep(effects["creep"] * ml_per_cm)
        self._bubble_ml, self._gulp = effects["bubble"], effects["gulp"]
        self.gulped_ml = 0.0  # air that was drawn in, and has stayed
        self._air_per_ml_k = (air_cm + DEPTH_CM) / kelvin
        self.head = Ramp()
        self.water = Ramp()  # beyond what it held at the start
        self._yielded = Ramp()  # the head that its walls have so far given way to
        self.ramps = (self.head, self.water, self._yielded)

    def draw_in(self, air_ml: float) -> None:
        self.gulped_ml = min(_MOST_AIR_ML, self.gulped_ml + self._gulp * air_ml)

    def sweep(self, flow_ml_s: float, seconds: float) -> None:
        """A brisk flow carries off what was drawn in. The first bubble sits where no flow reaches it."""
        if flow_ml_s > _SWEEPING_ML_S:
            self.gulped_ml *= math.exp(-flow_ml_s * seconds / _SWEPT_IN_ML)

    def prepare(self, step: Step, air_cm: float, kelvin: float) -> tuple[float, float]:
        """Its conductance, and the head at which it would take up nothing. `air_cm` is the barometer."""
        yielded_cm = self._yielded.start
        absolute_cm = max(LEAST_ABSOLUTE_CM, air_cm + DEPTH_CM + yielded_cm)
        bubble_ml = (self._bubble_ml + self.gulped_ml) * self._air_per_ml_k * kelvin / absolute_cm
        room_ml = self._ml_per_cm * yielded_cm + self._bubble_ml - bubble_ml
        self._tangent = tangent = self._ml_per_cm + bubble_ml / absolute_cm
        walls, walls_cm = self._line = (
            tangent / (step.reach_s + _YIELD_S),
            yielded_cm + (self.water.carried(step) - room_ml) / tangent,
        )
        creep, creep_ml_s = self.creep.prepare(step)
        return walls + creep, (walls * walls_cm + creep_ml_s) / (walls + creep)

    def commit(self, step: Step, head_cm: float) -> float:
        """Gives the bend in its head, in cm."""
        walls, walls_cm = self._line
        uptake_ml_s = walls * (head_cm - walls_cm)
        self.water.grow(step, uptake_ml_s)
        self.creep.commit(step, head_cm)
        self._yielded.aim(step, head_cm - _YIELD_S * uptake_ml_s / self._tangent)
        return self.head.aim(step, head_cm)
