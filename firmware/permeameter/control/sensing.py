"""Readings of a rig at rest."""

from ..hints import Sequence, Steps
from ..soil.fit import mean
from ..soil.series import MASS_MG
from . import weighing
from .fault import Fault
from .rig import Rig

GATE_NAMES = ("top", "middle", "bottom")
_STILL_MG = 300


def still_mass_g(rig: Rig, seconds: float) -> Steps[float]:
    """A mean, free of spikes, over a time in which nothing touched the scale."""
    for _ in range(weighing.TRIES):
        yield from rig.wait(1)
        rows = yield from weighing.weigh(rig, 0, seconds)
        if rows:
            masses_mg, half = [row[MASS_MG] for row in rows], len(rows) // 2
            if abs(mean(masses_mg[:half]) - mean(masses_mg[half:])) < _STILL_MG:
                return mean(masses_mg) / 1000
    raise Fault("scale_unsteady")


def wrong_gates(rig: Rig, heights_cm: Sequence[float], margin_cm: float) -> Steps[list[int]]:
    """The gates whose state disagrees with the head sensor. One within the margin of the level is not."""
    wrong, began_ms = [0, 1, 2], rig.now_ms
    capillary_cm = rig.config.part("standpipe")["capillary_cm"]
    yield from rig.wait(0.6)  # a clamp-on sensor is slow
    while wrong and rig.seconds_since(began_ms) < 1.5:  # and a bubble passes
        for gate in wrong[:]:
            above_cm = rig.head.cm + capillary_cm - heights_cm[gate]
            if abs(above_cm) < margin_cm or rig.is_wet(gate) == (above_cm > 0):
                wrong.remove(gate)
        yield
    return wrong
