"""How much water a real standpipe gives up for each centimetre that its head falls."""

from math import pi, sqrt

from ..hints import Apparatus
from .water import nearest_r_t

_VISCOSITY_20_P = 0.01002  # poise
_TENSION_DYN_CM = 72.7
_WEIGHT_DYN_CM3 = 979
_GRAVITY_CM_S2 = 981
_BELOW_TAILWATER_CM = 3  # where the standpipe joins the manifold (hardware/build.md)


def film_share(speed_cm_s: float, temp_c: float) -> float:
    """The share of the bore that a falling meniscus leaves on the wall, by Bretherton's law."""
    capillary_number = max(speed_cm_s, 0) * _VISCOSITY_20_P * nearest_r_t(temp_c) / _TENSION_DYN_CM
    power: float = capillary_number ** (2 / 3)
    return 1 - (1 - 1.34 * power / (1 + 3.35 * power)) ** 2


def draining_cm_s(area_cm2: float, height_cm: float, seconds: float, temp_c: float) -> float:
    """How fast a film of this height and age raises the level as it runs down, by Jeffreys' law."""
    thickness_cm = sqrt(_VISCOSITY_20_P * nearest_r_t(temp_c) * height_cm / _WEIGHT_DYN_CM3 / seconds)
    return 4 / bore_cm(area_cm2) * thickness_cm * height_cm / 3 / seconds


def friction_cm(area_cm2: float, level_cm: float, speed_cm_s: float, temp_c: float) -> float:
    """By how much a falling level stands above the head at its foot, by Poiseuille's law."""
    per_cm = 8 * pi * _VISCOSITY_20_P * nearest_r_t(temp_c) / (_WEIGHT_DYN_CM3 * area_cm2)
    return per_cm * (level_cm + _BELOW_TAILWATER_CM) * speed_cm_s


def inertia_share(level_cm: float, rate_per_s: float) -> float:
    """The share by which a column that is slowing down adds to its own head."""
    return (level_cm + _BELOW_TAILWATER_CM) * rate_per_s**2 / _GRAVITY_CM_S2


def bore_cm(area_cm2: float) -> float:
    return sqrt(4 * area_cm2 / pi)


# These two are public here, and rest on assumptions.
def lines_share(apparatus: Apparatus) -> tuple[float, float]:
    from ..analysis import setup

    return setup.lines_share(apparatus)


def motion_factor(
    area_cm2: float, head_cm: float, rate_per_s: float, temp_c: float, is_seen: bool
) -> tuple[float, float]:
    from ..analysis import setup

    return setup.motion_factor(area_cm2, head_cm, rate_per_s, temp_c, is_seen)
