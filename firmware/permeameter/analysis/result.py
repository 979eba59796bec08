"""A whole test to its result. The board, the archive and hand sheets all come through here."""

from ..hints import (
    Apparatus,
    Bound,
    Checks,
    Determination,
    Result,
    Sequence,
    SoilTest,
    Specimen,
    Storage,
    cast,
)
from ..soil import specimen as cell
from ..soil.darcy import determine, falling_area_cm2, loss_cm
from ..soil.fit import mean, rss, weighted_mean
from ..soil.storage import storage_ml_cm
from ..soil.water import r_t
from . import assumptions as assumed
from . import budget, verdict
from .limits import limits_for
from .pattern import Pattern
from .saturation import Saturation
from .setup import typical_ml_cm

_UNKNOWN = "k20_cm_s u95_cm_s u95_pct k_t_cm_s k_ref_cm_s temp_c budget coverage segments_cm_s"
_UNKNOWN += " sr u95_sr sr_at_least sr_by sr_when storage"
_DEVIATIONS = "high_gradient odd_length flush_skipped saturation_unknown saturation_unproved leak_unchecked"
_DEVIATIONS += " squeeze_unconfirmed bore_unchecked resumed"
_NO_ESTIMATES: Storage = {"mv_per_mpa": None, "u95_mv_per_mpa": None, "cv_cm2_s": None, "u95_cv_cm2_s": None}


def evaluate(test: SoilTest) -> Result:
    """`test` has method, specimen, apparatus and readings; from the rig also checks, faults and notes."""
    specimen, apparatus, checks = test["specimen"], test.get("apparatus") or {}, test.get("checks") or {}
    drift_ml_s = checks.get("drift_ml_s") or 0
    seep_ml_s_cm = checks["seep_per_s"] * apparatus["standpipe_area_cm2"] if "seep_per_s" in checks else 0
    readings = test.get("readings") or ()
    rows = [determine(reading, specimen, apparatus, drift_ml_s, seep_ml_s_cm) for reading in readings]
    result = _blank(test, rows)
    kept = [row for row in rows if not row.get("left_out")]
    valid = [row for row in kept if row["used"]]

    result["bound"] = _bound(kept, specimen, apparatus, checks)
    found: list[str] = []
    if result["bound"]:
        result["flags"].append("below_range" if result["bound"]["side"] == "<" else "above_range")
        for row in rows:
            row["used"] = False
    elif valid:
        found = _report(result, valid, specimen, apparatus, checks)
        if len(valid) < len(kept):
            result["flags"].append("no_flow")
    elif kept and checks.get("leak_per_s", 0) > assumed.SURE * checks.get("u_leak_per_s", 0):
        result["flags"].append("leak")  # it accounts for the whole fall, as an outlet that never shuts does
    elif not result["flags"]:
        result["flags"].append("no_flow" if kept else "no_readings")

    if checks.get("squeezes"):
        found += _saturation(result, specimen, apparatus, checks, found)
    if result["flags"] or apparatus.get("uncalibrated"):  # those explain a wide interval better
        found = [finding for finding in found if finding != "interval_is_wide"]
    result["flags"] += verdict.named(verdict.RULES, found)
    result["notes"] += verdict.named(verdict.NOTES, found)
    heads_cm = [row.get("h0_cm") or row.get("head_cm") or row["net_head_cm"] for row in kept]
    result["flags"] += cell.doubts(specimen, max(heads_cm) if heads_cm else 0)
    if apparatus.get("uncalibrated"):
        result["flags"].append("uncalibrated")
    if cell.is_oddly_shaped(specimen):
        result["notes"].append("odd_length")
    result["flags"], result["notes"] = _once_each(result["flags"]), _once_each(result["notes"])
    result["deviations"] = [note for note in result["notes"] if note in _DEVIATIONS.split()]
    result["status"] = "failed" if result["k_t_cm_s"] is None else "flagged" if result["flags"] else "ok"
    return result


def _blank(test: SoilTest, rows: list[Determination]) -> Result:
    specimen = test["specimen"]
    result = cast(Result, {key: None for key in _UNKNOWN.split()})
    result["method"], result["determinations"] = test.get("method"), rows
    result["flags"], result["notes"] = list(test.get("faults") or ()), list(test.get("notes") or ())
    result["ref_temp_c"] = (test.get("apparatus") or {}).get("ref_temp_c") or 20
    result["length_cm"], result["area_cm2"] = cell.length_cm(specimen), cell.area_cm2(specimen)
    result["dry_density_g_cm3"] = cell.dry_density_g_cm3(specimen)
    result["void_ratio"] = cell.void_ratio(specimen)
    result["prepared"], result["porosity_assumed"] = test.get("prepared"), False
    return result


def _report(
    result: Result, rows: list[Determination], specimen: Specimen, apparatus: Apparatus, checks: Checks
) -> list[str]:
    """Fills in k and its interval, and gives the findings."""
    pattern, limits = Pattern(rows, bool(apparatus.get("by_hand"))), limits_for(apparatus)
    judged = verdict.Verdict(pattern, apparatus, checks)
    flags, notes = result["flags"], result["notes"]
    notes += [note for note in judged.notes if note == "laminar_part"]
    for row in rows:
        row["used"] = False
    used = [rows[i] for i in judged.used]
    for row in used:
        row["used"] = True

    k, u_scatter = judged.extrapolated or pattern.centre(judged.used)
    terms = budget.budget(used, u_scatter, specimen, apparatus)
    if "corrections" in terms and "u_seep_per_s" in checks:
        conductance = mean([row["flow_ml_s"] / row["net_head_cm"] for row in used])
        per_rate = apparatus["standpipe_area_cm2"] / conductance
        terms["corrections"] = rss(terms["corrections"], checks["u_seep_per_s"] * per_rate)
    if judged.u_laminar and not judged.flags:
        terms["corrections"] = rss(terms.get("corrections", 0), judged.u_laminar)
    if checks.get("u_zero_cm", 0) > assumed.U_WEIR_CM:  # it was read by eye, or before a restart
        per_cm = mean([1 / row["net_head_cm"] for row in used])
        terms["calibration"] = rss(terms["calibration"], checks["u_zero_cm"] * per_cm)
    coverage = budget.coverage(terms)
    u95 = coverage * budget.combined(terms)
    result["k_t_cm_s"] = mean([row["k_t_cm_s"] or 0 for row in rows])
    result["budget"], result["coverage"], result["u95_pct"] = terms, coverage, 100 * u95
    # Two readings by hand always leave a wide interval, and their scatter has a rule of its own.
    own_terms = terms if limits.knows_its_noise else budget.budget(used, 0, specimen, apparatus)
    is_wide = coverage * budget.combined(own_terms) > (
        limits.widest_for_a_liner if k < assumed.LINER_CM_S else limits.widest_interval
    )
    judged.find("interval_is_wide", is_wide)

    temps_c = [row["temp_c"] for row in rows if row["temp_c"] is not None]
    result["temp_c"] = mean(temps_c) if temps_c else None
    if pattern.is_at_20:
        result["k20_cm_s"], result["u95_cm_s"] = k, k * u95
        result["k_ref_cm_s"] = k / (r_t(result["ref_temp_c"]) or 1)
        if all("textbook_k_t_cm_s" in row for row in used):
            weights = [limits.sigma(row) ** -2 for row in used]
            factor = weighted_mean([1 / row["correction"] for row in used], weights)
            result["storage"] = _storage(k, u95, factor, specimen, checks)
    elif any(r_t(temp_c) is None for temp_c in temps_c):
        flags.append("temperature_range")
    else:
        notes.append("no_temperature")

    if all("segments_cm_s" in row for row in rows):
        result["segments_cm_s"] = segments_cm_s = _mean_segments(rows)
        judged.find("segments_differ", verdict.is_layered(segments_cm_s))
    judged.find("gradient_is_high", max(row["gradient"] for row in rows) > assumed.usual_gradient(k))
    if not apparatus.get("by_hand") and cell.is_mineral(specimen):
        loosest = assumed.LOOSEST_SAND if k > assumed.CLAY_CM_S * 10 else assumed.LOOSEST_SILT
        # Only a clay can be looser than that, and it is then very soft too.
        is_firm = checks.get("storage_ml_cm", 1e9) < typical_ml_cm(specimen, k)[1]
        is_no_soft_clay = is_firm or k > assumed.LINER_CM_S * 10
        judged.find("too_loose_for_its_k", is_no_soft_clay and (result["void_ratio"] or 0) > loosest)
    return judged.found


def _storage(
    k20_cm_s: float, u95_k: float, to_textbook: float, specimen: Specimen, checks: Checks
) -> Storage:
    found = _NO_ESTIMATES.copy()
    found["textbook_k20_cm_s"], found["correction_pct"] = k20_cm_s * to_textbook, 100 / to_textbook - 100
    storage, u_storage = checks.get("storage_ml_cm", 0), checks.get("u_storage_ml_cm", 0)
    if u_storage < assumed.WIDEST_STORAGE * storage:
        mv_per_mpa, u95 = storage / storage_ml_cm(specimen, 1), 2 * u_storage / storage
        cv_cm2_s = k20_cm_s * cell.area_cm2(specimen) * (cell.length_cm(specimen) or 0) / storage
        found["mv_per_mpa"], found["u95_mv_per_mpa"] = mv_per_mpa, u95 * mv_per_mpa
        found["cv_cm2_s"], found["u95_cv_cm2_s"] = cv_cm2_s, rss(u95, u95_k) * cv_cm2_s
    return found


def _saturation(
    result: Result, specimen: Specimen, apparatus: Apparatus, checks: Checks, found: Sequence[str]
) -> list[str]:
    """Fills in Sr from the last squeeze, and gives the findings. k is never corrected for it."""
    squeezes, per_k = checks["squeezes"], cell.area_cm2(specimen) / (cell.length_cm(specimen) or 1)
    conductances = [per_k * (row["k_t_cm_s"] or 0) for row in result["determinations"] if row["k_t_cm_s"]]
    if not result["k_t_cm_s"]:
        if result["bound"] or "conductance_ml_s_cm" not in checks:  # how far the squeeze reached is unknown
            return []
        conductances = [checks["conductance_ml_s_cm"]]
    storage = (checks["storage_ml_cm"], checks["u_storage_ml_cm"]) if "storage_ml_cm" in checks else None
    last = first = Saturation(squeezes[0], specimen, apparatus, conductances[0], storage)
    if len(squeezes) > 1:
        last = Saturation(squeezes[-1], specimen, apparatus, conductances[-1], storage, first)
    if first.is_whole and not last.is_whole:
        last, squeezes = first, squeezes[:1]
    if last.is_whole:
        result["sr_by"], result["porosity_assumed"] = "squeeze", last.is_assumed
        result["sr_when"] = "after" if squeezes[-1]["when"] == "after" else "before"
        if last.sr is None:
            result["sr_at_least"] = last.least
        else:
            result["sr"], result["u95_sr"] = last.sr, last.u95
    target, findings = (apparatus.get("sr_target_pct") or 95) / 100, []
    if last.is_under(target):
        findings += ["holds_gas_in_a_clay"] * (conductances[-1] < assumed.CLAY_CM_S * per_k)
        findings += ["holds_gas"] + (["gas_may_be_skeleton"] if last.may_be_soft else [])
    if not last.is_whole or (last.least if last.sr is None else last.sr) < target:
        findings.append("gas_not_ruled_out")
    if first.holds_gas and not last.is_soft:
        has_risen = any([finding.startswith("rose_") for finding in found])
        if has_risen and max(conductances) < first.most_gain() * min(conductances):
            findings.append("rose_as_gas_dissolved")
        if result["storage"]:  # the storage is then not the skeleton's alone
            result["storage"].update(_NO_ESTIMATES)
    return findings


def _mean_segments(rows: Sequence[Determination]) -> list[float | None]:
    """Each segment's k, at test temperature."""
    columns = zip(*[row["segments_cm_s"] for row in rows])
    return [mean(column) if all(column) else None for column in columns]


def _bound(
    rows: Sequence[Determination], specimen: Specimen, apparatus: Apparatus, checks: Checks
) -> Bound | None:
    """The limit that a soil beyond the rig's range is known to pass."""
    per_cm = (cell.length_cm(specimen) or 0) / cell.area_cm2(specimen)
    if checks.get("slower_than_per_s"):
        return {"side": "<", "k20_cm_s": checks["slower_than_per_s"] * falling_area_cm2(apparatus) * per_cm}
    most_share = limits_for(apparatus).most_loss_share
    if not (rows and most_share) or any(row["loss_cm"] <= most_share * row["net_head_cm"] for row in rows):
        return None
    row = max(rows, key=lambda row: row["flow_ml_s"])
    if row["flow_ml_s"] <= 0:
        return None
    most_cm = max(row["net_head_cm"], 0) + 0.1 * loss_cm(apparatus, row["flow_ml_s"]) + 0.05
    return {"side": ">", "k20_cm_s": row["flow_ml_s"] / most_cm * per_cm * (row["r_t"] or 1)}


def _once_each(names: Sequence[str]) -> list[str]:
    return [name for i, name in enumerate(names) if name not in names[:i]]
