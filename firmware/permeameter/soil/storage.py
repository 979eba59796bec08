"""The water that a specimen takes up as its head rises, by Terzaghi's theory of consolidation.

Its storage is S = m_v x unit weight of water x volume, in ml for each cm of head. Trapped gas adds to it.
"""

from math import pi, sqrt

from ..hints import Specimen
from . import specimen as cell
from .water import CM_PER_KPA

_MPA_PER_CM = 0.001 / CM_PER_KPA


def storage_ml_cm(specimen: Specimen, mv_per_mpa: float) -> float:
    return mv_per_mpa * _MPA_PER_CM * cell.area_cm2(specimen) * (cell.length_cm(specimen) or 0)


def early_uptake_ml_cm(storage: float, conductance: float, seconds: float) -> float:
    """The most of its storage that a specimen can take up in this time after a step, with the outlet shut."""
    return min(storage, 2 * sqrt(storage * conductance * seconds / pi))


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
