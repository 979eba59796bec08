"""One test under the headings of AGS4's group PTST, apart from its sample's keys."""

import re
from typing import Any

from permctl.archive import Entry
from permctl.archive.types import FullResult
from permctl.archive.weighing import saturation_words
from permctl.export.conditions import as_prepared, conditions, saturations, wet_density_g_cm3
from permctl.export.tables import specification_words
from permctl.quantities import state
from permctl.quantities.flexible_wall import method_words
from permctl.quantities.moisture import water_contents_pct
from permeameter.messages import VERDICTS, describe
from permeameter.record_types import Determination, Result, Specimen
from permeameter.soil import specimen as cell
from permeameter.soil.digits import format_bound, format_k

Row = dict[str, Any]  # by heading

# PTST_HYGR has no decimals in the dictionary, which would turn 0.3 into 0.
HEADINGS = (
    "SPEC_REF:X: SPEC_DPTH:2DP:m PTST_TESN:X: SPEC_DESC:X: SPEC_PREP:X: PTST_COND:PA: PTST_DIAM:2DP:mm "
    "PTST_LEN:2DP:mm PTST_MC:X:% PTST_BDEN:2DP:Mg/m3 PTST_DDEN:2DP:Mg/m3 PTST_VOID:3DP: PTST_K:1SCI:m/s "
    "PTST_TSTR:0DP:kPa PTST_HYGR:2DP: PTST_ISAT:2SF:% PTST_SAT:X: PTST_CONS:X: PTST_PDEN:XN:Mg/m3 "
    "PTST_TYPE:PA: PTST_CELL:PA: PTST_REM:X: PTST_METH:X: PTST_LAB:X: PTST_CRED:X: TEST_STAT:X: "
    "PTST_DEV:X: PTST_WCF:X:% PTST_FSAT:2SF:% PTST_TEMP:1DP:DegC PTST_SOUR:X: PTST_BACK:0DP:kPa "
    "PTST_BVAL:2DP: PTST_LOSS:X:"
)
_METHODS = {"constant_head": ("CONSTANT HEAD", "CHP"), "falling_head": ("FALLING HEAD", "FHP")}
_CELLS = {"chamber": "TRIAXIAL CELL", "consolidometer": "OEDOMETER"}
_CONDITIONS = {"undisturbed": "UNDISTURBED", "remoulded": "REMOULDED", "remolded": "REMOULDED"}
_CONDITIONS_IN_WORDS = {
    "cell_kpa": "cell pressure {:.0f} kPa",
    "inflow_kpa": "inflow pressure {:.1f} kPa",
    "outflow_kpa": "outflow pressure {:.1f} kPa",
    "flow_ratio": "outflow over inflow {:.2f}",
}
_UNCORRECTED = "k is at test temperature, NOT corrected to a reference temperature"


def ptst_row(entry: Entry, usual_water: str, usual_standard: str = "") -> Row:
    result, specimen = entry.result, entry.test["specimen"]
    used = [row for row in result["determinations"] if row["used"]]
    method, permeameter = _METHODS.get(result["method"] or "", (None, None))
    k_cm_s, gs = result["k_ref_cm_s"] or result["k_t_cm_s"], specimen.get("gs")
    wall, under, (before_pct, after_pct) = (
        result["flexible_wall"],
        conditions(entry),
        water_contents_pct(specimen),
    )
    standard = result["standard"] or usual_standard
    marks = ["simulated"] * entry.simulated + ["signed"] * bool(result["signed"])
    return {
        "SPEC_REF": specimen.get("number"),
        "SPEC_DPTH": state.depth_m(specimen),
        "PTST_TESN": entry.id,
        "SPEC_DESC": specimen.get("description"),
        "SPEC_PREP": specimen.get("preparation"),
        "PTST_COND": _CONDITIONS.get(re.split(r"[\s,;.]", (specimen.get("condition") or "").lower())[0]),
        **_initial_state(entry),
        "PTST_MC": _per_cent(before_pct),
        **_saturation(entry),
        "PTST_K": k_cm_s and k_cm_s / 100,
        "PTST_TSTR": under.get("effective_stress_kpa"),
        "PTST_HYGR": under.get("gradient") if wall or result["method"] == "constant_head" else None,
        "PTST_CONS": _consolidation(specimen, result),
        "PTST_PDEN": gs and "#" * state.gs_is_assumed(entry.test) + f"{gs:.2f}",
        "PTST_TYPE": method,
        "PTST_CELL": _CELLS.get("chamber" if wall else specimen.get("cell", ""), permeameter),
        "PTST_REM": "; ".join(_about_k(entry) + _about_the_test(entry, under)),
        "PTST_METH": "Modelled on EM 1110-2-1906, Appendix VII" + f"; ordered as {standard}" * bool(standard),
        "TEST_STAT": ", ".join([result["status"], *marks]),
        "PTST_DEV": "; ".join(_deviations(entry)),
        "PTST_WCF": _per_cent(after_pct),
        "PTST_TEMP": result["temp_c"],
        "PTST_SOUR": specimen.get("water") or usual_water,
        "PTST_BACK": under["back_kpa"],
        "PTST_BVAL": under.get("b_value"),
        "PTST_LOSS": _loss(used),
    }


def _per_cent(value: float | None) -> str | None:
    return f"{value:.1f}" if value else None


def _initial_state(entry: Entry) -> Row:
    """The dictionary asks for the specimen as it was before any compression."""
    if not (before := as_prepared(entry)):
        return {}
    length_cm = cell.length_cm(before)
    return {
        "PTST_DIAM": 10 * cell.bore_cm(before),
        "PTST_LEN": length_cm and 10 * length_cm,
        "PTST_BDEN": wet_density_g_cm3(before),
        "PTST_DDEN": cell.dry_density_g_cm3(before),
        "PTST_VOID": cell.void_ratio(before),
    }


def _consolidation(specimen: Specimen, result: Result) -> str:
    wall = result.get("flexible_wall")
    parts = [f"vertical load {specimen['load_kpa']:.4g} kPa"] if specimen.get("load_kpa") else []
    if (wall or specimen.get("dial_mm")) and result["length_cm"]:
        sizes = [f"a length of {10 * result['length_cm']:.2f} mm"]
        sizes += [f"a diameter of {10 * wall['diameter_cm']:.2f} mm"] if wall else []
        if result["void_ratio"] is not None:
            sizes.append(f"a voids ratio of {result['void_ratio']:.3f}")
        parts.append("k measured at " + " and ".join(sizes))
    return "; ".join(parts)


def _saturation(entry: Entry) -> Row:
    """A lower bound is no degree of saturation, so it goes only into the words of PTST_SAT."""
    result = entry.result
    before, after = saturations(result)
    is_pressed = result["flexible_wall"] and result["flexible_wall"]["back_kpa"]
    how = "Back pressure" if is_pressed else state.preparation_words(result)
    words = [how, f"Sr {saturation_words(result)}".replace("± ", "+/-")]
    return {
        "PTST_ISAT": before and 100 * before,
        "PTST_FSAT": after and 100 * after,
        "PTST_SAT": "; ".join(filter(None, words)),
    }


def _about_k(entry: Entry) -> list[str]:
    result = entry.result
    remarks = ["SIMULATED: no real soil was measured"] if entry.simulated else []
    if outcome := specification_words(entry):
        remarks.append(outcome.rstrip("."))
    if result["flags"]:
        reasons = ", ".join(f"{describe(name)[0]} ({name})" for name in result["flags"])
        remarks.append(f"{VERDICTS[result['status']]}: {reasons}")
    if bound := result.get("bound"):
        remarks.append(f"k at 20 DegC {format_bound(bound['side'], bound['k20_cm_s'], 'm/s')} m/s")
    elif result["k_ref_cm_s"]:
        remarks.append(f"k corrected to {result['ref_temp_c']:g} DegC")
        remarks.append(f"95 % interval +/-{result['u95_pct']:.1f} % (instrument and dimensions only)")
    elif result["k_t_cm_s"]:
        remarks.append(_UNCORRECTED)
    return remarks + _storage(result)


def _storage(result: FullResult) -> list[str]:
    if not (storage := result["storage"]):
        return []
    textbook = format_k(storage["textbook_k20_cm_s"], units="m/s")
    remarks = [
        f"storage and standpipe correction {storage['correction_pct']:+.1f} % "
        f"on the textbook k20 of {textbook} m/s"
    ]
    if mv := storage["mv_per_mpa"]:
        remarks.append(f"estimated mv {mv:.2g} +/-{storage['u95_mv_per_mpa'] or 0:.2g} m2/MN")
    if cv := storage["cv_cm2_s"]:
        cv, u95 = (state.M2_YEAR_PER_CM2_S * value for value in (cv, storage["u95_cv_cm2_s"] or 0))
        remarks.append(f"estimated cv {cv:.3g} +/-{u95:.2g} m2/yr")
    return remarks


def _about_the_test(entry: Entry, under: Row) -> list[str]:
    result, specimen = entry.result, entry.test["specimen"]
    remarks = [f"apparatus: {state.apparatus_words(entry.test)}"]
    if wall := result["flexible_wall"]:
        remarks += [method_words(wall), "finished" if wall["finished"] else "NOT finished"]
    elif under.get("gradient") and result["method"] == "falling_head":
        remarks.append(f"mean hydraulic gradient {under['gradient']:.2f}")
    remarks += [
        form.format(under[key]) for key, form in _CONDITIONS_IN_WORDS.items() if under.get(key) is not None
    ]
    if (relative_pct := result["relative_density_pct"]) is not None:
        remarks.append(f"relative density {relative_pct:.0f} %")
    if result["technician"]:
        remarks.append(f"technician {result['technician']}")
    if result["temp_c"] is not None:
        remarks.append("PTST_TEMP is the water's temperature")
    if entry.corrections:
        remarks.append("corrected after the test: " + ", ".join(c["reason"] for c in entry.corrections))
    if signed := result["signed"]:
        report = f"report {signed['report_number']} revision {signed['revision']}"
        remarks.append(f"signed by {signed['by']} on {signed['date'][:10]} as {report}")
    else:
        remarks.append("not signed")
    named = ("condition", "stage", "job", "project")
    return remarks + [f"{key} {text}" for key in named if (text := specimen.get(key))]


def _deviations(entry: Entry) -> list[str]:
    result = entry.result
    found = [_UNCORRECTED] if result["k_t_cm_s"] and not result["k_ref_cm_s"] else []
    found += [describe(name)[0] for name in state.deviations(result)]
    if whole := entry.result_with_all:
        count = sum(bool(row.get("left_out")) for row in result["determinations"])
        k_cm_s = whole["k_ref_cm_s"] or whole["k_t_cm_s"]
        k = f"k {format_k(k_cm_s, units='m/s')} m/s, " if k_cm_s else ""
        found.append(f"{count} determination(s) left out (with all: {k}{VERDICTS[whole['status']]})")
    return found + list(filter(None, [entry.test["specimen"].get("remarks")]))


def _loss(used: list[Determination]) -> str | None:
    if not used:
        return None
    if used[0].get("taps_cm"):
        return "None needed: head measured between taps"
    if not any(row["loss_cm"] for row in used):
        return "None applied"
    ends = (pick(used, key=lambda row: row["flow_ml_s"]) for pick in (min, max))
    losses = dict.fromkeys(f"{10 * row['loss_cm']:.3g} mm at {row['flow_ml_s']:.3g} ml/s" for row in ends)
    return "Apparatus loss taken off the head: " + " to ".join(losses)
