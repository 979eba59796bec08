"""The specimen's size and packing, and whether its cell suits it."""

from math import pi, sqrt

from ..hints import Specimen
from .water import kpa_to_cm

WATER_G_CM3 = 1.0  # as the manual takes it for the void ratio
MAX_PORE_SHARE_OF_LOAD = 0.3


def circle_cm2(diameter_cm: float) -> float:
    return pi * diameter_cm * diameter_cm / 4


def area_cm2(specimen: Specimen) -> float:
    return specimen.get("area_cm2") or circle_cm2(specimen["diameter_cm"])


def bore_cm(specimen: Specimen) -> float:
    return sqrt(4 * area_cm2(specimen) / pi)


def length_cm(specimen: Specimen) -> float | None:
    """The length now: a consolidometer's dial shows how much shorter it has become."""
    length = specimen.get("length_cm")
    return length - (specimen.get("dial_mm") or 0) / 10 if length else None


def dry_density_g_cm3(specimen: Specimen) -> float | None:
    length, mass_g = length_cm(specimen), specimen.get("dry_mass_g")
    return mass_g / (area_cm2(specimen) * length) if length and mass_g else None


def void_ratio(specimen: Specimen) -> float | None:
    density, gs = dry_density_g_cm3(specimen), specimen.get("gs")
    return gs * WATER_G_CM3 / density - 1 if density and gs else None


def pore_volume_ml(specimen: Specimen) -> float:
    """From the void ratio, or for an assumed porosity without one."""
    from ..analysis.assumptions import POROSITY

    e = void_ratio(specimen)
    return area_cm2(specimen) * (length_cm(specimen) or 0) * (e / (1 + e) if e and e > 0 else POROSITY)


def is_mineral(specimen: Specimen) -> bool:
    from ..analysis.assumptions import LEAST_MINERAL_GS

    return (specimen.get("gs") or 0) >= LEAST_MINERAL_GS


def is_unlikely(specimen: Specimen) -> bool:
    """Whether the void ratio is one that no soil with this Gs has, so that a mass or a size is mistyped."""
    from ..analysis.assumptions import VOID_RATIOS

    e, (least, most_in_clay, most_in_peat) = void_ratio(specimen), VOID_RATIOS
    return e is not None and not least <= e <= (most_in_clay if is_mineral(specimen) else most_in_peat)


def least_bore_cm(specimen: Specimen) -> float:
    grain_mm = specimen.get("max_grain_mm") or 0
    coarse = (specimen.get("coarse_pct") or 0) >= 35
    if specimen.get("cell") == "chamber":
        return 0.6 * grain_mm  # a membrane follows the grains
    if grain_mm > 9.5:
        return max(0.8 * grain_mm, 22.9 if coarse else 15.2)
    if grain_mm > 2:
        return 11.4 if coarse else 7.6
    return 0.8 * grain_mm


def head_limits_cm(specimen: Specimen) -> dict[str, float]:
    """The largest head that the set-up allows, by the flag that a greater one earns."""
    limits = {}
    if specimen.get("chamber_kpa"):
        limits["chamber_pressure"] = kpa_to_cm(specimen["chamber_kpa"] - (specimen.get("back_kpa") or 0))
    if specimen.get("load_kpa"):
        limits["pore_pressure"] = kpa_to_cm(MAX_PORE_SHARE_OF_LOAD * specimen["load_kpa"])
    return limits


def doubts(specimen: Specimen, top_head_cm: float) -> list[str]:
    """Flags for a set-up that breaks the manual's rules."""
    flags = [name for name, limit in head_limits_cm(specimen).items() if top_head_cm > limit]
    if bore_cm(specimen) < 0.995 * least_bore_cm(specimen):
        flags.append("cell_too_small")
    e = void_ratio(specimen)
    if e is not None and e <= 0:
        flags.append("impossible_density")
    elif is_unlikely(specimen):
        flags.append("unlikely_density")
    return flags


def is_oddly_shaped(specimen: Specimen) -> bool:
    """The manual asks for 1 to 2 bores of length; a consolidometer's ring is flat by design."""
    length = length_cm(specimen)
    if not length or specimen.get("cell") == "consolidometer":
        return False
    return not 0.9 <= length / bore_cm(specimen) <= 2.2
