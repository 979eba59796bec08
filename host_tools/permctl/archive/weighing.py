"""The degree of saturation, Sr, from weighings of the specimen or of its filled cell."""

from math import hypot, inf, sqrt
from typing import NamedTuple

from permctl.quantities.details import WEIGHINGS
from permctl.quantities.state import gs_is_assumed
from permeameter.record_types import Json, Result, SoilTest
from permeameter.soil.specimen import bore_cm, circle_cm2
from permeameter.soil.water import density_g_cm3

TARGET_PCT = 95
MOST_SR = 1.05  # beyond this, ordinary errors of size and Gs are no explanation

# Standard uncertainties.
_U_LENGTH_CM, _U_BORE_CM = 0.05 / sqrt(3), 0.01 / sqrt(3)
_U_MEASURED_GS, _U_ASSUMED_GS = 0.01, 0.05 / sqrt(3)
_U_MASS_SHARE = 0.001  # soil lost in handling, and water on the specimen's surface
_U_WATER_CONTENT_SHARE = 0.01  # a small sample stands for the whole specimen
_U_FILLED_CELL_G = 0.5
_LIKELY_GS_ERROR = 0.15


class _Weighing(NamedTuple):
    """0 stands for a value that is unknown."""

    volume_ml: float
    gs: float
    dry_g: float
    wet_g: float = 0
    water_content: float = 0  # as a fraction
    soil_in_water_g: float = 0  # the cell with soil and water, less the cell with water alone
    water_g_cm3: float = 1

    def sr(self) -> float:
        dry_g = self.dry_g or self.wet_g / (1 + self.water_content)
        pores_ml = self.volume_ml - dry_g / self.gs
        if pores_ml <= 0:
            return inf
        if self.soil_in_water_g:
            return 1 - (dry_g * (1 - 1 / self.gs) - self.soil_in_water_g) / self.water_g_cm3 / pores_ml
        return (self.water_content * dry_g or self.wet_g - dry_g) / pores_ml


def weighed(result: Result, test: SoilTest) -> Result:
    """The result, with whatever the specimen's weighings add to it."""
    specimen = test["specimen"]
    if not any(specimen.get(key) for key in WEIGHINGS if key != "tare_g"):
        return result
    result = result | {"flags": list(result["flags"]), "notes": list(result["notes"])}
    before, after = _weighings(result, test)
    if not (before or after):
        result["notes"].append("weighing_incomplete")
    if before and (found := _possible(before, "before the test", result, test)):
        result["sr_before"], result["u95_sr_before"] = found
    if after and (found := _possible(after, "after the test", result, test)):
        settings: Json = {**test["settings"]} if test.get("settings") else {}
        _judge(result, *found, settings.get("sr_target_pct", TARGET_PCT) / 100)
    if result["flags"] and result["status"] == "ok":
        result["status"] = "flagged"
    return result


def _weighings(result: Result, test: SoilTest) -> tuple[_Weighing | None, _Weighing | None]:
    """Before the test and after it, where each is enough to give Sr."""
    specimen, area_cm2, length_cm = test["specimen"], result["area_cm2"], result["length_cm"]
    if not (area_cm2 and length_cm and specimen.get("gs")):
        return None, None
    wet_g, content = specimen.get("wet_mass_g") or 0, (specimen.get("water_content_pct") or 0) / 100
    wet_after_g = specimen.get("wet_mass_after_g") or 0
    content_after = (specimen.get("water_content_after_pct") or 0) / 100
    dry_g = specimen.get("dry_mass_g") or 0
    dry_by_before_g = wet_g / (1 + content) if content else 0
    dry_by_after_g = wet_after_g / (1 + content_after) if content_after else 0
    if not (any_dry_g := dry_g or dry_by_after_g or dry_by_before_g):
        return None, None
    before = after = None
    if wet_g or content:  # the specimen had not yet been compressed
        own_dry_g = dry_g if dry_by_before_g else any_dry_g
        volume_ml = area_cm2 * specimen["length_cm"]
        if wall := result.get("flexible_wall"):  # without its first size, nothing is known of it then
            volume_ml = circle_cm2(wall["initial_diameter_cm"] or 0) * (wall["initial_length_cm"] or 0)
        before = _Weighing(volume_ml, specimen["gs"], own_dry_g, wet_g, content) if volume_ml else None
    tested = _Weighing(area_cm2 * length_cm, specimen["gs"], any_dry_g)
    # The filled cell comes first, because a sand drains as it is taken out.
    if specimen.get("cell_water_g") and specimen.get("cell_soil_water_g"):
        soil_in_water_g = specimen["cell_soil_water_g"] - specimen["cell_water_g"] or 1e-9
        after = tested._replace(soil_in_water_g=soil_in_water_g, water_g_cm3=density_g_cm3(result["temp_c"]))
    elif wet_after_g or content_after:
        own_dry_g = dry_g if dry_by_after_g else any_dry_g
        after = tested._replace(dry_g=own_dry_g, wet_g=wet_after_g, water_content=content_after)
    return before, after


def _possible(weighing: _Weighing, when: str, result: Result, test: SoilTest) -> tuple[float, float] | None:
    """Sr and its half-width. An impossible one is flagged and explained in the result instead."""
    sr = weighing.sr()
    if 0 <= sr <= MOST_SR:
        return min(sr, 1), _half_width(weighing, result, test)
    found = "leaves no room for pores" if sr == inf else f"gives a saturation of {100 * sr:.0f} %"
    result["sr_slip"] = f"The weighing {when} {found}. {_likely_slip(weighing, test)}"
    if "impossible_saturation" not in result["flags"]:
        result["flags"].append("impossible_saturation")
    return None


def _half_width(weighing: _Weighing, result: Result, test: SoilTest) -> float:
    size_share = hypot(_U_LENGTH_CM / (result["length_cm"] or 1), 2 * _U_BORE_CM / bore_cm(test["specimen"]))
    errors = {
        "volume_ml": weighing.volume_ml * size_share,
        "gs": _U_ASSUMED_GS if gs_is_assumed(test) else _U_MEASURED_GS,
        "dry_g": weighing.dry_g * _U_MASS_SHARE,
        "wet_g": weighing.wet_g * _U_MASS_SHARE,
        "water_content": weighing.water_content * _U_WATER_CONTENT_SHARE,
        "soil_in_water_g": sqrt(2) * _U_FILLED_CELL_G if weighing.soil_in_water_g else 0,
    }
    moved = (weighing._replace(**{name: getattr(weighing, name) + u}) for name, u in errors.items())
    return min(1, 2 * hypot(*(other.sr() - weighing.sr() for other in moved)))


def _likely_slip(weighing: _Weighing, test: SoilTest) -> str:
    """The first common slip whose undoing gives a possible Sr."""
    tare_g = test["specimen"].get("tare_g") or 0
    _, gs, dry_g, wet_g, content, soil_in_water_g, _ = weighing

    def near_full(**mended: float) -> bool:
        return 0.7 <= weighing._replace(**mended).sr() <= MOST_SR

    if soil_in_water_g < 0:
        return "The two masses of the cell are probably swapped."
    if wet_g and wet_g < dry_g and not content:
        return "The wet mass is less than the dry mass, so the two are probably swapped."
    if 0 < tare_g < wet_g and near_full(wet_g=wet_g - tare_g):
        return "The wet mass probably still includes the tare."
    if 0 < tare_g < dry_g and near_full(dry_g=dry_g - tare_g):
        return "The dry mass probably still includes the tare."
    if 0 < tare_g < min(dry_g, wet_g) and near_full(dry_g=dry_g - tare_g, wet_g=wet_g - tare_g):
        return "Both masses probably still include the tare."
    if weighing._replace(gs=gs + _LIKELY_GS_ERROR).sr() <= 1 and weighing.sr() > 0 and not soil_in_water_g:
        return (
            f"The Gs of {gs:.2f} is probably too low for this soil, or the specimen is larger than entered."
        )
    if content and dry_g and near_full(dry_g=dry_g / (1 + content)):
        return "The dry mass is probably the mass of the wet specimen."
    if content and dry_g and near_full(water_content=content / 10):
        return "The water content's decimal point is probably misplaced."
    return "Check that the masses are without the tare, and check the specimen's size and Gs."


def _judge(result: Result, sr: float, u95_sr: float, target: float) -> None:
    """Beside a squeeze, the result reports whichever of the two raises the flag, or else the narrower."""
    if "unsaturated" in result["flags"]:
        return
    is_short = sr + u95_sr < target
    squeezed_after = result.get("sr") is not None and result.get("sr_when") == "after"
    squeezed_after = squeezed_after and "squeeze_unconfirmed" not in result["notes"]
    if is_short or not squeezed_after or u95_sr < (result.get("u95_sr") or 1):
        result.update({"sr": sr, "u95_sr": u95_sr, "sr_at_least": None, "porosity_assumed": False})
        result.update({"sr_by": "weighing", "sr_when": "after"})
    if is_short:
        result["flags"].append("unsaturated")


def saturation_words(result: Result) -> str:
    """Sr and how it was found, the same wherever it is shown."""
    how = {"squeeze": ", by a squeeze", "weighing": ", by weighing"}.get(result.get("sr_by") or "", "")
    how += {"before": " before measuring", "after": " after measuring"}.get(result.get("sr_when") or "", "")
    how += ", with an assumed porosity" if result.get("porosity_assumed") else ""
    if result.get("sr_by") == "squeeze" and "squeeze_unconfirmed" in (result.get("notes") or ()):
        how += ", but unconfirmed"
    if (sr := result.get("sr")) is not None:
        words = _per_cent(sr, result.get("u95_sr")) + how
    elif (least := result.get("sr_at_least")) is not None:
        words = f"at least {int(100 * least + 1e-9)} %{how}"
    else:
        words = "not measured"
    if (before := result.get("sr_before")) is not None:
        words += f" (as prepared: {_per_cent(before, result.get('u95_sr_before'))}, by weighing)"
    return words


def _per_cent(sr: float, u95_sr: float | None) -> str:
    return f"{100 * sr:.0f}" + (f" ± {max(1, round(100 * u95_sr))} %" if u95_sr else " %")
