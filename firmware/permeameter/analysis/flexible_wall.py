"""A flexible-wall test at one stress, by any of methods A to F, to its result."""

from math import log, sqrt

from ..hints import (
    Any,
    Budget,
    Determination,
    FlexibleSetup,
    FlexibleWall,
    Reading,
    Result,
    Sequence,
    SoilTest,
    Specimen,
    cast,
)
from ..soil import specimen as cell
from ..soil.fit import mean, rss
from ..soil.water import expansion_per_k, r_t
from . import flexwall_assumptions as assume
from .assumptions import EVEN, FEW, usual_gradient
from .flexible_criteria import USUAL, Progress, b_verdict, k_of, u_reading

MERCURY = 12.57  # the head of water that a column of mercury under water gives, for each unit of its height
_COVERAGE = 1.96
_UNKNOWN = "k20_cm_s u95_cm_s u95_pct k_t_cm_s k_ref_cm_s temp_c budget coverage segments_cm_s bound storage"
_UNKNOWN += " sr u95_sr sr_at_least sr_by sr_when prepared"
_DEVIATIONS = ("b_unknown", "high_gradient")


def consolidated(specimen: Specimen, volume_change_ml: float) -> Specimen:
    """The specimen after it has lost this volume, shrinking alike in every direction."""
    length_cm, area_cm2 = cell.length_cm(specimen) or 0, cell.area_cm2(specimen)
    strain, after = volume_change_ml / (length_cm * area_cm2), specimen.copy()
    after["length_cm"], after["dial_mm"] = length_cm * (1 - strain / 3), 0
    after["area_cm2"] = area_cm2 * (1 - 2 * strain / 3)
    return after


def falling_area_cm2(setup: FlexibleSetup) -> float:
    """The water that passes for each cm of head lost, in methods B, C and F."""
    inlet, outlet = setup.get("inflow_area_cm2", 0), setup.get("outflow_area_cm2", 0)
    area_cm2 = inlet * outlet / (inlet + outlet) if inlet and outlet else inlet or outlet
    return area_cm2 / MERCURY if setup["method"] == "F" else area_cm2


def determine(reading: Reading, specimen: Specimen, setup: FlexibleSetup) -> Determination:
    """One interval with its k, which is None unless water went forwards. `specimen` is as consolidated."""
    row = cast(Determination, reading.copy())
    row.setdefault("u_volume_ml", setup.get("u_volume_ml", 0))
    head_cm = row.get("head_cm")
    if head_cm is None:  # with the logarithmic mean head, Darcy's law is k = a L / (A t) ln(h0 / h1)
        h0_cm, h1_cm = row["h0_cm"], row["h1_cm"]
        row["volume_ml"] = falling_area_cm2(setup) * (h0_cm - h1_cm)
        head_cm = (h0_cm + h1_cm) / 2
        if 0 < h1_cm < 0.99 * h0_cm:  # closer than that, 32-bit floats do better with the plain mean
            head_cm = (h0_cm - h1_cm) / log(h0_cm / h1_cm)
    row["flow_ml_s"] = flow_ml_s = row["volume_ml"] / row["time_s"]
    row["gradient"] = gradient = head_cm / (cell.length_cm(specimen) or 0)
    k_t = flow_ml_s / cell.area_cm2(specimen) / gradient if flow_ml_s > 0 and gradient > 0 else None
    if k_t and "correction" in row:
        row["textbook_k_t_cm_s"], k_t = k_t, k_t * row["correction"]
    row["temp_c"], row["r_t"] = row.get("temp_c"), r_t(row.get("temp_c"))
    row["k_t_cm_s"], row["k20_cm_s"] = k_t, k_t * row["r_t"] if k_t and row["r_t"] else None
    row["net_head_cm"], row["loss_cm"], row["used"] = head_cm, 0, False
    row["flow_ratio"], row["end_s"] = _ratio([row]), row["at_s"] + row["time_s"] / 2
    return row


def evaluate(test: SoilTest) -> Result:
    """`test` has a specimen, its `flexible_wall` set-up, and a reading for each interval."""
    setup = test["flexible_wall"]
    specimen = consolidated(test["specimen"], setup.get("volume_change_ml", 0))
    criteria = USUAL.copy()
    criteria.update(setup.get("criteria") or {})
    rows = [determine(reading, specimen, setup) for reading in test.get("readings") or ()]
    _accumulate(rows, specimen)
    kept = [row for row in rows if not row.get("left_out")]
    has_ratio = setup["method"] in "ABC"
    progress = Progress(kept, criteria, has_ratio)
    waiting_for = progress.waiting_for

    result = cast(Result, {key: None for key in _UNKNOWN.split()})
    result["method"], result["determinations"], result["porosity_assumed"] = test.get("method"), rows, False
    result["flags"] = flags = list(test.get("faults") or ()) + cell.doubts(specimen, 0)
    result["notes"] = notes = list(test.get("notes") or ())
    result["ref_temp_c"] = (test.get("apparatus") or {}).get("ref_temp_c") or 20
    result["length_cm"], result["area_cm2"] = specimen["length_cm"], specimen["area_cm2"]
    result["dry_density_g_cm3"] = cell.dry_density_g_cm3(specimen)
    result["void_ratio"] = cell.void_ratio(specimen)
    if progress.counted:
        u_storage = _u_storage(kept, progress.counted) if setup["method"] == "F" else 0
        if setup["method"] == "D":  # a pump cannot tell its own water from the pores' as they warm
            temps_c = _each(kept[-len(progress.counted) - 1 :], "temp_c") or [0]
            swell_ml = expansion_per_k(20) * cell.pore_volume_ml(specimen) * (max(temps_c) - min(temps_c))
            u_storage = EVEN * swell_ml / sum(_each(progress.counted, "volume_ml"))
        terms = _report(result, progress, setup, u_storage)
        # With no ratio, each value must be fine enough to show a trend by itself.
        u_marks = _u_readings(progress.counted) * (1 if has_ratio else sqrt(len(progress.counted)))
        u_instruments = rss(terms["gauges"], terms["calibration"], u_storage, u_marks)
        if 100 * _COVERAGE * u_instruments > criteria["precision_pct"]:
            waiting_for.append("precision")
            progress.readings_wanted = None  # it takes more head, or longer intervals
        elif (result["u95_pct"] or 0) > progress.widest_pct and not waiting_for:
            waiting_for.append("scatter")
            progress.readings_wanted = 1
        elif terms["leak"] > EVEN * 0.8 * criteria["ratio_pct"] / 100 > 0 and not waiting_for:
            waiting_for.append("flow_ratio")  # a formula that leans on one flow can bear less than their mean
            progress.readings_wanted = 1

    if waiting_for:
        flags.append("not_finished")
    if progress.leak:
        flags.append("flows_differ")
        notes.append(progress.leak)
    b_name = b_verdict(setup.get("b_value"), setup.get("b_checks") or (), criteria)
    if b_name:
        (flags if b_name == "low_b" else notes).append(b_name)
    result["flexible_wall"] = wall = _conditions(test, specimen, kept, progress)
    wall["criteria"] = criteria
    if wall["least_stress_kpa"] is not None and wall["least_stress_kpa"] <= 0:
        flags.append("chamber_pressure")
    result["deviations"] = [note for note in notes if note in _DEVIATIONS]
    result["status"] = "failed" if result["k_t_cm_s"] is None else "flagged" if flags else "ok"
    return result


def _ratio(rows: Sequence[Determination]) -> float | None:
    if not all("inflow_ml" in row and "outflow_ml" in row for row in rows):
        return None
    inflow_ml = sum(row["inflow_ml"] for row in rows)
    return sum(row["outflow_ml"] for row in rows) / inflow_ml if inflow_ml > 0 else None


def _accumulate(rows: Sequence[Determination], specimen: Specimen) -> None:
    pores_ml = cell.pore_volume_ml(specimen) if (cell.void_ratio(specimen) or 0) > 0 else 0
    inflow_ml = outflow_ml = passed_ml = 0.0
    for row in rows:
        inflow_ml += row.get("inflow_ml", 0)
        outflow_ml += row.get("outflow_ml", 0)
        passed_ml += row["volume_ml"]
        row["total_inflow_ml"] = inflow_ml if "inflow_ml" in row else None
        row["total_outflow_ml"] = outflow_ml if "outflow_ml" in row else None
        row["pore_volumes"] = passed_ml / pores_ml if pores_ml else None


def _u_readings(rows: Sequence[Determination]) -> float:
    return rss(*[u_reading(row) for row in rows]) / len(rows)


def _leak(rows: Sequence[Determination], key: str) -> float:
    """How far k is out if this flow is the true one. For their mean it is about half their difference."""
    passed_ml = sum(_each(rows, "volume_ml"))
    return abs(passed_ml / max(sum(_each(rows, key)), passed_ml / 2) - 1) if key in rows[-1] else 0


def _u_storage(rows: Sequence[Determination], counted: Sequence[Determination]) -> float:
    """A specimen gives water back as the head falls, which beside a fine pipette's makes k read low.

    It took that water up at first, so the head that was lost beyond what k accounts for shows how much.
    """
    k, extra, h1_cm = mean([k_of(row) for row in counted]), 0.0, rows[0]["h0_cm"]
    for row in rows:
        if row is counted[0] or not row["k_t_cm_s"] or row["h0_cm"] > h1_cm * 1.001:
            break
        h1_cm = row["h1_cm"]
        extra += (row["h0_cm"] - h1_cm) / row["net_head_cm"] * (1 - k / k_of(row))
    return 1.5 * EVEN * abs(extra)


def _report(result: Result, progress: Progress, setup: FlexibleSetup, u_storage: float) -> Budget:
    """k is the plain mean of the values that are counted."""
    rows = progress.counted
    for row in rows:
        row["used"] = True
    count, k = len(rows), mean([k_of(row) for row in rows])
    u_scatter = rss(*[k_of(row) / k - 1 for row in rows]) / sqrt(count * max(count - 1, 1))
    diameter_cm = sqrt((result["area_cm2"] or 1) / 0.7854)
    terms: Budget = {
        "fit": max(_u_readings(rows), u_scatter * FEW[min(max(count - 2, 0), len(FEW) - 1)]),
        "calibration": setup.get("u_scale", 0),
        "gauges": setup.get("u_head_cm", 0) * mean([1 / row["net_head_cm"] for row in rows]),
        "temperature": assume.U_SHEET_VISCOSITY,
        "dimensions": assume.U_SHEET_SIZE_CM * rss(1 / (result["length_cm"] or 1), 2 / diameter_cm),
        "leak": EVEN * max(_leak(rows, "inflow_ml"), _leak(rows, "outflow_ml")),
        "drift": EVEN * progress.drift,
    }
    if u_storage:
        terms["corrections"] = u_storage
    terms.update(setup.get("budget") or {})
    u95 = _COVERAGE * rss(*cast("dict[str, float]", terms).values())
    result["budget"], result["coverage"], result["u95_pct"] = terms, _COVERAGE, 100 * u95
    result["k_t_cm_s"] = mean([row["k_t_cm_s"] or 0 for row in rows])
    result["temp_c"] = _mean_of(rows, "temp_c")
    if all(row["r_t"] for row in rows):
        result["k20_cm_s"], result["u95_cm_s"] = k, k * u95
        result["k_ref_cm_s"] = k / (r_t(result["ref_temp_c"]) or 1)
    elif all(row["temp_c"] is not None for row in rows):
        result["flags"].append("temperature_range")
    else:
        result["notes"].append("no_temperature")
    if max(row["gradient"] for row in rows) > usual_gradient(k):
        result["notes"].append("high_gradient")
    return terms


def _each(rows: Sequence[Any], key: str) -> list[float]:
    return [row[key] for row in rows if row.get(key) is not None]


def _mean_of(rows: Sequence[Determination], key: str) -> float | None:
    values = _each(rows, key)
    return mean(values) if values else None


def _conditions(
    test: SoilTest, tested: Specimen, rows: Sequence[Determination], progress: Progress
) -> FlexibleWall:
    setup, first, counted = test["flexible_wall"], test["specimen"].copy(), progress.counted or rows
    if "initial_length_cm" in setup:
        first["length_cm"], first["area_cm2"] = setup["initial_length_cm"], 0
        first["diameter_cm"] = setup.get("initial_diameter_cm") or cell.bore_cm(tested)
    has_first = "initial_length_cm" in setup or "volume_change_ml" in setup or first.get("dial_mm")
    first["dial_mm"] = 0
    cell_kpa, gradients = first.get("chamber_kpa"), _each(rows, "gradient")
    inflow_kpa, outflow_kpa = _mean_of(counted, "inflow_kpa"), _mean_of(counted, "outflow_kpa")
    ends_kpa = _each(rows, "inflow_kpa") + _each(rows, "outflow_kpa")
    wall: FlexibleWall = {
        "method": setup["method"],
        "finished": not progress.waiting_for,
        "waiting_for": progress.waiting_for,
        "readings_wanted": progress.readings_wanted,
        "wait_s": progress.wait_s(),
        "criteria": {},
        "b_value": setup.get("b_value"),
        "flow_ratio": _ratio(counted),
        "cell_kpa": cell_kpa,
        "back_kpa": first.get("back_kpa"),
        "inflow_kpa": inflow_kpa,
        "outflow_kpa": outflow_kpa,
        "effective_stress_kpa": None,
        "least_stress_kpa": None,
        "greatest_stress_kpa": None,
        "gradient": _mean_of(counted, "gradient"),
        "least_gradient": min(gradients) if gradients else None,
        "greatest_gradient": max(gradients) if gradients else None,
        "inflow_area_cm2": setup.get("inflow_area_cm2"),
        "outflow_area_cm2": setup.get("outflow_area_cm2"),
        "diameter_cm": cell.bore_cm(tested),
        "initial_length_cm": first["length_cm"] if has_first else None,
        "initial_diameter_cm": cell.bore_cm(first) if has_first else None,
        "initial_dry_density_g_cm3": cell.dry_density_g_cm3(first) if has_first else None,
        "initial_void_ratio": cell.void_ratio(first) if has_first else None,
        "elapsed_s": rows[-1]["end_s"] if rows else 0,
        "pore_volumes": rows[-1]["pore_volumes"] if rows else None,
    }
    if cell_kpa and inflow_kpa is not None and outflow_kpa is not None:
        wall["effective_stress_kpa"] = cell_kpa - (inflow_kpa + outflow_kpa) / 2
        wall["least_stress_kpa"] = cell_kpa - max(ends_kpa)
        wall["greatest_stress_kpa"] = cell_kpa - min(ends_kpa)
    return wall
