"""Liquid water at 0.1 MPa, from the IAPWS correlations (SR6-08, and R1-76 for surface tension)."""

import math

PA_PER_CM = 98.0665  # of a liquid of 1 g/cm³
KELVIN = 273.15
GRAVITY_CM_S2 = 980.665
COMPRESSIBILITY_PER_CM = 4.5e-8  # the share of its volume that it loses for each cm of head
HENRY = 0.02  # the air that it dissolves, by its own volume, measured at the pressure that it is under
LEAST_ABSOLUTE_CM = 30.0  # its vapour pressure, near enough

_VOLUME_HOT = (
    (1.93763157e-2, 0),
    (6.74458446e3, 4),
    (-2.22521604e5, 5),
    (1.00231247e8, 7),
    (-1.63552118e9, 8),
    (8.32299658e9, 9),
)
_VOLUME_COLD = (
    (5.78545292e-3, 1),
    (-1.53195665e-2, 2),
    (3.11337859e-2, 3),
    (-4.23546241e-2, 4),
    (3.38713507e-2, 5),
    (-1.19946761e-2, 6),
)


def _series(terms: tuple[tuple[float, float], ...], base: float) -> float:
    total = 0.0
    for factor, power in terms:
        total += factor * base**power
    return total


def viscosity_mpa_s(temp_c: float) -> float:
    t = (temp_c + KELVIN) / 300
    micro_pa_s: float = 280.68 * t**-1.9 + 511.45 * t**-7.7 + 61.131 * t**-19.6 + 0.45903 * t**-40
    return micro_pa_s / 1000


def density_g_cm3(temp_c: float) -> float:
    kelvin = temp_c + KELVIN
    reduced = _series(_VOLUME_HOT, 10 / (593 - kelvin)) + _series(_VOLUME_COLD, 10 / (kelvin - 232))
    return 1 / (46.151805 * reduced)


def tension_mn_m(temp_c: float) -> float:
    tau = 1 - (temp_c + KELVIN) / 647.096
    return 235.8 * math.pow(tau, 1.256) * (1 - 0.625 * tau)


def barometer_cm(altitude_m: float) -> float:
    """The standard atmosphere, as a head."""
    return 1033.2 * math.pow(1 - 2.25577e-5 * altitude_m, 5.25588)


def capillary_rise_cm(bore_cm: float, temp_c: float) -> float:
    """In clean glass, which water wets fully."""
    return 4 * tension_mn_m(temp_c) / (density_g_cm3(temp_c) * GRAVITY_CM_S2 * bore_cm)


POISE_AT_20 = viscosity_mpa_s(20.0) / 100
