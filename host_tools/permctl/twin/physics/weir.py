"""A weir: a cup, fed from below, whose pool rises until as much spills over its rim as comes in."""

import math

from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.water import GRAVITY_CM_S2

_CUP_CM = 5.0
_POOL_CM2 = math.pi * _CUP_CM**2 / 4
_DRIEST_ML = -4.0 * _POOL_CM2  # the cup's floor
_DISCHARGE = 0.62  # of a sharp crest


def crest(diameter_cm: float) -> float:
    """The flow over a round rim, in ml/s, is this times the depth over it to the power of 1.5."""
    return 2 / 3 * _DISCHARGE * math.sqrt(2 * GRAVITY_CM_S2) * math.pi * diameter_cm


def spill_ml(water_ml: float, rate: float) -> float:
    """What spills from this much water above a rim, if that is `rate` times what stays to the power 1.5."""
    if water_ml <= 0:
        return 0.0
    root = min(math.sqrt(water_ml), (water_ml / rate) ** (1 / 3))
    for _ in range(4):  # Newton's method, from above
        root -= (root * root * (1.0 + rate * root) - water_ml) / (root * (2.0 + 3.0 * rate * root))
    return water_ml - root * root


_CUP_CREST = crest(_CUP_CM)


def pool_cm(flow_ml_s: float) -> float:
    """The depth over the rim in a steady flow."""
    return math.pow(flow_ml_s / _CUP_CREST, 2 / 3)


class Weir:
    def __init__(self, rim_cm: float = 0.0, pool_cm2: float = _POOL_CM2, across_cm: float = _CUP_CM) -> None:
        self._rim_cm, self._pool_cm2 = rim_cm, pool_cm2
        self._rate = crest(across_cm) / pool_cm2**1.5
        self.pool = Ramp()  # ml above the rim
        self.spill_ml_s = self._drying_ml_s = 0.0
        self.evaporated = Ramp()
        self.ramps = (self.pool, self.evaporated)

    def dry(self, depth_cm: float) -> None:
        """At once, as if it had stood for days."""
        self.pool.start = max(_DRIEST_ML, min(0.0, self.pool.start) - depth_cm * self._pool_cm2)

    def top_up(self, more_ml: float) -> None:
        """To its rim, and then by this much more, which runs over."""
        self.pool.start = max(0.0, self.pool.start) + more_ml

    def keep_drying(self, cm_day: float) -> None:
        self._drying_ml_s = cm_day * self._pool_cm2 / 86_400

    def prepare(self, step: Step) -> tuple[float, float]:
        """Its level at the step's end with no inflow, and what each ml/s would add to that."""
        pool_ml = self.pool.start
        slope = self._rate * math.sqrt(pool_ml) * step.reach_s if pool_ml > 0 else 0.0
        area_cm2 = self._pool_cm2 * (1 + 1.5 * slope)
        return self._rim_cm + (
            self.pool.carried(step) + slope * pool_ml / 2
        ) / area_cm2, step.reach_s / area_cm2

    def commit(self, step: Step, inflow_ml_s: float) -> None:
        if self._drying_ml_s:
            drying_ml_s = self._drying_ml_s if self.pool.start > _DRIEST_ML else 0.0
            self.evaporated.grow(step, drying_ml_s)
            inflow_ml_s -= drying_ml_s
        water_ml = self.pool.carried(step) + inflow_ml_s * step.reach_s
        self.spill_ml_s = (
            spill_ml(water_ml, self._rate * step.reach_s) / step.reach_s if water_ml > 1e-12 else 0.0
        )
        self.pool.grow(step, inflow_ml_s - self.spill_ml_s)
