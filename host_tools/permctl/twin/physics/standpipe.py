"""The standpipe: a column with inertia and friction, a film on its wall, and an overflow."""

import math

from permctl.twin.physics.film import Film
from permctl.twin.physics.manifold import DEPTH_CM
from permctl.twin.physics.pipes import inertance
from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.water import GRAVITY_CM_S2, POISE_AT_20
from permctl.twin.spec import RigSpec

TOP_CM = 165.0
_LEAST_RESISTANCE = 1e-4
_BRIMMING_S = 0.02  # shorter steps follow a jolt, which may reverse the flow: the level is then left free


class Standpipe:
    def __init__(self, area_cm2: float, effects: dict[str, float], spec: RigSpec, top_cm: float) -> None:
        self.area_cm2, self.top_cm = area_cm2, top_cm
        self.film = Film(math.sqrt(area_cm2 / math.pi), effects["film"], spec.temp_c)
        self._foot_cm = spec.standpipe_foot_cm
        self._riser = effects["inertia"] * inertance(
            -self._foot_cm - DEPTH_CM
        )  # from there up to the manifold
        self._inertance_per_cm = effects["inertia"] / (GRAVITY_CM_S2 * area_cm2)
        self._poiseuille_per_cm = (
            effects["pipe_loss"] * 8 * math.pi * POISE_AT_20 / GRAVITY_CM_S2 / area_cm2**2
        )
        self.level = Ramp()  # without capillary rise
        self.water = Ramp()  # above the tailwater's level, with the film
        self.inflow, self.spilled = Ramp(), Ramp()
        self._lowest_cm = self._foot_cm
        self.ramps = (self.level, self.water, self.inflow, self.spilled)

    def air_drawn_ml(self) -> float:
        """What has gone past its foot, into the manifold, since this was last asked."""
        was_cm, level_cm = self._lowest_cm, self.level.start
        self._lowest_cm = lowest_cm = level_cm if level_cm < self._foot_cm else self._foot_cm
        return (was_cm - lowest_cm) * self.area_cm2 if lowest_cm < was_cm else 0.0

    def pour_to(self, level_cm: float, now_s: float) -> None:
        self.level.start = min(self.top_cm, level_cm)
        self.water.start = self.level.start * self.area_cm2
        self.inflow.start = 0.0
        self.film.wipe(self.level.start, now_s)

    def prepare(self, step: Step, viscosity: float, gain_ml_s: float) -> tuple[float, float]:
        """Its conductance, and the head at its foot that would leave it with no inflow.

        `gain_ml_s` is what its water swells by.
        """
        wet_cm = max(1.0, self.level.start - self._foot_cm)
        mass = (self._riser + self._inertance_per_cm * wet_cm) / step.reach_s
        resistance = _LEAST_RESISTANCE + mass + self._poiseuille_per_cm * wet_cm * viscosity
        self._film_ml = max(0.0, self.film.water_ml + (self.film.ml_s * step.seconds if step.memory else 0.0))
        self._unfed_ml = self.water.carried(step) + gain_ml_s * step.reach_s - self._film_ml
        if self.level.start > self.top_cm - 1e-6 and self.inflow.start > 0 and step.seconds > _BRIMMING_S:
            surface_cm = self.top_cm
        else:
            surface_cm = self._unfed_ml / self.area_cm2
            resistance += step.reach_s / self.area_cm2
        return 1 / resistance, surface_cm - mass * self.inflow.carried(step)

    def commit(self, step: Step, inflow_ml_s: float) -> float:
        """Gives the bend in its level, in cm."""
        column_ml = self._unfed_ml + inflow_ml_s * step.reach_s
        over_ml = max(0.0, column_ml - self.top_cm * self.area_cm2)
        self.spilled.grow(step, over_ml / step.reach_s)
        self.water.aim(step, column_ml - over_ml + self._film_ml)
        self.inflow.aim(step, inflow_ml_s)
        return self.level.aim(step, (column_ml - over_ml) / self.area_cm2)
