"""A specimen's rows to its flexible-wall tests: one for each effective stress."""

from dataclasses import replace
from math import hypot, sqrt
from statistics import fmean
from typing import cast

from permctl.sheets.columns import CRITERIA
from permctl.sheets.flexwall import closed
from permctl.sheets.flexwall.burettes import Burettes
from permctl.sheets.flexwall.pressures import pressures_of
from permctl.sheets.flexwall.roles import INLET
from permctl.sheets.flexwall.steps import fill_in, moment_of
from permctl.sheets.language.values import rounding
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.describe import cross_section, describe_specimen, origin_of
from permctl.sheets.readings.rows import Row
from permctl.sheets.readings.specimens import Specimen
from permctl.sheets.readings.timing import read_clocks
from permeameter import record_types
from permeameter.analysis.assumptions import EVEN
from permeameter.analysis.flexible_wall import evaluate
from permeameter.analysis.flexwall_assumptions import GAUGE_KPA
from permeameter.record_types import Apparatus, Criteria, FlexibleSetup, Json, SoilTest
from permeameter.soil.specimen import area_cm2, bore_cm, circle_cm2
from permeameter.soil.water import kpa_to_cm

_SIZES = {"length", "diameter", "area", "radius", "compression", "dial", "dial0"}
_MOST_STRAIN = 0.35  # a final size further than this from the first is a slip
_K_TOLERANCE = 0.15  # a form may leave the levels out of the head, or use one burette alone


def build_tests(specimen: Specimen, checks: Checks) -> list[SoilTest]:
    rows = specimen.rows
    fill_in(rows)
    read_clocks(rows, checks)
    names, notes = {name for row in rows for name in row.values}, []
    if names & {"pipette", "mercury_head"} and not names.intersection(INLET):
        setup, intervals = closed.mercury(rows)
    elif "flow_rate" in names and not names.intersection(INLET):
        setup, intervals = closed.constant_flow(rows)
    else:
        burettes = Burettes(rows)
        intervals, setup, notes = burettes.intervals(), burettes.setup(), burettes.notes
    notes += ["temperature_carried"] if 1 < specimen.temperatures < len(intervals) else []
    if not intervals:  # the first reading is not wasted for being the only one
        specimen.trail.used |= names
    tests = []
    for number, stage in enumerate(_stages(rows), 1):
        lines = {row.line for row in stage}
        own = [(step, reading) for step, reading in intervals if step.row.line in lines]
        for _, reading in own:
            reading["at_s"] -= own[0][0].start_s
        test = _test(specimen, stage, setup | _conditions(specimen, stage[-1], setup), checks)
        test["readings"], test["notes"] = [reading for _, reading in own], [*notes]
        if number > 1:
            test["specimen"]["stage"] = f"{test['specimen'].get('stage', '')} {number}".strip()
        if began := moment_of(stage[0]):
            test["sheet"]["date"] = began.isoformat()
        _compare_k(test, [step.row for step, _ in own], stage[-1] is rows[-1], checks)
        tests.append(test)
    return tests


def _stages(rows: list[Row]) -> list[list[Row]]:
    stages = [rows[:1]]
    first = pressures_of(rows[0])
    for row in rows[1:]:
        if (now := pressures_of(row)).is_another_stage(first):
            first = now
            stages.append([])
        stages[-1].append(row)
    return stages


def _conditions(specimen: Specimen, row: Row, setup: FlexibleSetup) -> FlexibleSetup:
    """B, the gauges and the criteria."""
    found: FlexibleSetup = {}
    if "b_value" in row.values:
        found["b_value"] = row.need("b_value")
        if found["b_value"] > 1.1:
            raise row.error("b_value", "B cannot be much over 1; write it as 0.97, or as 97 %")
        for source in row.origins.sources.named("b_checks"):
            found["b_checks"] = source.values
    gauge_kpa = row.get("gauge_accuracy", GAUGE_KPA)
    if setup["method"] in "ABCD" and (gauges := pressures_of(row).gauges):
        found["gauge_kpa"] = gauge_kpa
        found["u_head_cm"] = hypot(setup.get("u_head_cm", 0), EVEN * kpa_to_cm(gauge_kpa) * sqrt(gauges))
    given = {key: specimen.get(name) for name, key in CRITERIA.items() if name in specimen.facts}
    if given.get("steady_count", 0) % 1:
        raise specimen.facts["steady_count"].error("steady_count", "this must be a whole number")
    return found | ({"criteria": cast(Criteria, given)} if given else {})


def _test(specimen: Specimen, stage: list[Row], setup: FlexibleSetup, checks: Checks) -> SoilTest:
    described = _described(specimen, stage[-1], setup, checks)
    pressures = pressures_of(stage[0])
    back_kpa = stage[0].get("line_pressure") if pressures.outflow is None else pressures.outflow
    more: Json = {"cell": "chamber", "chamber_kpa": pressures.cell, "back_kpa": back_kpa}
    more["water"] = specimen.get("permeant")
    described.update(cast(record_types.Specimen, {key: v for key, v in more.items() if v is not None}))
    apparatus: Apparatus = {"by_hand": True}
    if "ref_temp" in specimen.facts:
        apparatus["ref_temp_c"] = specimen.get("ref_temp")
    return {
        "method": "constant_head" if setup["method"] in "ADE" else "falling_head",
        "specimen": described,
        "apparatus": apparatus,
        "flexible_wall": setup,
        "sheet": origin_of(specimen),
    }


def _described(specimen: Specimen, row: Row, setup: FlexibleSetup, checks: Checks) -> record_types.Specimen:
    """With the size after consolidation, where the sheet has it. The first size then goes in the set-up."""
    if not row.values.keys() & {"final_length", "final_diameter", "final_area"}:
        described = describe_specimen(specimen, True, checks)
        if "volume_change" in row.values:
            setup["volume_change_ml"] = row.need("volume_change")
            if abs(row.need("volume_change")) > _MOST_STRAIN * described["length_cm"] * area_cm2(described):
                raise row.error("volume_change", "this is too much for the specimen's size; check the unit")
            described.pop("dial_mm", None)
        return described
    first_cm, first_cm2 = specimen.get("length"), cross_section(specimen, "", checks)
    first = {"length": first_cm, "diameter": first_cm2 and bore_cm({"area_cm2": first_cm2})}
    final = {name: row.get(f"final_{name}") for name in first}
    if stated_cm2 := row.values.get("final_area"):
        final["diameter"] = final["diameter"] or bore_cm({"area_cm2": stated_cm2})
        if abs(circle_cm2(final["diameter"]) / stated_cm2 - 1) < 0.02:
            row.get("final_area")
    row.get("volume_change"), specimen.get("compression")  # the final size has them in it
    for name, size_cm in final.items():
        if not (size_cm or first[name]):
            raise row.missing(f"final_{name}", name)
        if size_cm and first[name] and abs(size_cm / first[name] - 1) > _MOST_STRAIN:
            raise row.error(f"final_{name}", f"this is too far from the first {name}; check both units")
    if first["length"]:
        setup["initial_length_cm"] = first["length"]
        if first["diameter"]:
            setup["initial_diameter_cm"] = round(first["diameter"], 9)
    sizes = replace(row, values={name: final[name] or round(first[name], 9) for name in final})
    facts = {name: fact for name, fact in specimen.facts.items() if name not in _SIZES}
    return describe_specimen(
        replace(specimen, facts=facts | dict.fromkeys(final, sizes), measured={}), True, checks
    )


def _compare_k(test: SoilTest, rows: list[Row], is_last: bool, checks: Checks) -> None:
    """The sheet's own k of a finished test, whether at 20 C or at the water's temperature."""
    sources = rows[0].origins.sources.named("k") if rows else []
    result = evaluate(test) if sources else None
    if not (result and result["flexible_wall"] and result["flexible_wall"]["finished"]):
        return
    counted = [row.line for row, each in zip(rows, result["determinations"], strict=True) if each["used"]]
    for source in sources:
        lines = counted if source.in_table else range(len(source.values) * is_last)
        if lines := [line for line in lines if source.values[line]]:
            stated = fmean(source.values[line] for line in lines)
            both = [k for k in (result["k20_cm_s"], result["k_t_cm_s"]) if k]
            ours = min(both, key=lambda k: abs(stated / k - 1))
            agrees = abs(stated / ours - 1) <= _K_TOLERANCE + rounding(source.field.cells[lines[-1]])
            reason = "" if agrees else "Check the sheet's arithmetic, and how the sheet was read."
            found = {"quantity": "k", "source": source.field.where, "stated": stated, "ours": ours}
            found |= {"unit": "cm/s", "agrees": agrees, "reason": reason}
            checks.add(source, cast(record_types.Comparison, found))
