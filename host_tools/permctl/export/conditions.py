"""A test's pressures, gradients and first size, under the same names whatever its cell."""

from statistics import fmean
from typing import Any

from permctl.archive import Entry
from permeameter.record_types import Result, Specimen
from permeameter.soil import specimen as cell
from permeameter.soil.water import kpa_to_cm


def conditions(entry: Entry) -> dict[str, Any]:
    """By the keys of a result's `flexible_wall`. One that is unknown may be missing."""
    result, specimen = entry.result, entry.test["specimen"]
    if wall := result["flexible_wall"]:
        return {key: value for key, value in wall.items() if key != "method"}
    used = [row for row in result["determinations"] if row["used"]]
    found = {"cell_kpa": specimen.get("chamber_kpa") or None, "back_kpa": specimen.get("back_kpa") or None}
    if gradients := [row["gradient"] for row in result["determinations"] if not row.get("left_out")]:
        found |= {"least_gradient": min(gradients), "greatest_gradient": max(gradients)}
    if used:
        found["gradient"] = fmean(row["gradient"] for row in used)
    if used and (cell_kpa := found["cell_kpa"]):
        # The pore pressure halfway along the specimen is the back pressure plus half of the driving head.
        driving_kpa = fmean(row["net_head_cm"] / kpa_to_cm(1, row["temp_c"]) for row in used)
        found["effective_stress_kpa"] = cell_kpa - (found["back_kpa"] or 0) - driving_kpa / 2
    return found


def as_prepared(entry: Entry) -> Specimen | None:
    """The specimen before any compression or consolidation. None if its size then is not known."""
    before = entry.test["specimen"] | {"dial_mm": 0}
    if not (wall := entry.result["flexible_wall"]):
        return before if entry.result["area_cm2"] else None
    if not (wall["initial_length_cm"] and wall["initial_diameter_cm"]):
        return None
    return before | {
        "length_cm": wall["initial_length_cm"],
        "diameter_cm": wall["initial_diameter_cm"],
        "area_cm2": 0,
    }


def saturations(result: Result) -> tuple[float | None, float | None]:
    """Before the test and after it."""
    if result["sr_by"] == "squeeze" and result.get("sr_when") != "after":
        return result["sr_before"] or result["sr"], None
    return result["sr_before"], result["sr"]


def wet_density_g_cm3(specimen: Specimen) -> float | None:
    length_cm, wet_g = cell.length_cm(specimen), specimen.get("wet_mass_g")
    return wet_g / (length_cm * cell.area_cm2(specimen)) if wet_g and length_cm else None
