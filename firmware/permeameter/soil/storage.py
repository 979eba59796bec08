"""The water that a specimen takes up as its head rises, by Terzaghi's theory of consolidation.

Its storage is S = m_v x unit weight of water x volume, in ml for each cm of head. Trapped gas adds to it.
"""

from math import exp, pi, sqrt

from ..hints import Specimen
from . import specimen as cell
from .water import CM_PER_KPA

_MPA_PER_CM = 0.001 / CM_PER_KPA


def storage_ml_cm(specimen: Specimen, mv_per_mpa: float) -> float:
    return mv_per_mpa * _MPA_PER_CM * cell.area_cm2(specimen) * (cell.length_cm(specimen) or 0)


def early_uptake_ml_cm(storage: float, conductance: float, seconds: float) -> float:
    """The most of its storage that a specimen can take up in this time after a step, with the outlet shut."""
    return min(storage, 2 * sqrt(storage * conductance * seconds / pi))


def completed_ml_cm(taken_ml_cm: float, conductance: float, seconds: float) -> float:
    """The storage whose uptake after this time is the one seen, by Terzaghi's degree of consolidation."""
    if taken_ml_cm <= 0 or conductance <= 0:
        return max(taken_ml_cm, 0)
    storage = pi * taken_ml_cm**2 / (4 * conductance * seconds)  # right while under half has been taken
    if storage < 2 * taken_ml_cm:
        storage = taken_ml_cm
        for _ in range(6):
            storage = taken_ml_cm / (1 - 0.81 * exp(max(-30, -2.467 * conductance * seconds / storage)))
    return storage


def time_constant_s(storage: float, conductance: float) -> float:
    """Of the transient with the outlet open. With it shut, the specimen takes four times as long."""
    return storage / (pi * pi * conductance)


# These two are public here, and rest on assumptions.
def typical_ml_cm(specimen: Specimen, k_cm_s: float) -> tuple[float, float]:
    from ..analysis import setup

    return setup.typical_ml_cm(specimen, k_cm_s)


def most_ml_cm(specimen: Specimen, k_cm_s: float) -> float:
    from ..analysis import setup

    return setup.most_ml_cm(specimen, k_cm_s)
