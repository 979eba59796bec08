"""Tests as flat tables. Columns may be added at the right in a later release, but never moved."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from permctl.archive import Entry, specification
from permctl.export.conditions import conditions
from permctl.quantities import state
from permctl.quantities.moisture import water_contents_pct
from permctl.quantities.text import plain
from permeameter.soil.series import unpack

Table = tuple[Sequence[str], Iterable[Sequence[Any]]]  # the header, and the rows
Traces = Callable[[str], Sequence[Sequence[int | None]]]
Row = dict[str, Any]

_WHO = "id simulated project boring sample specimen"
TABLES = {
    "results": f"{_WHO} stage depth_m description date source method status flags notes k20_cm_s u95_cm_s "
    "k20_m_s k_t_cm_s temp_c k_ref_cm_s ref_temp_c bound bound_k20_cm_s void_ratio dry_density_g_cm3 "
    "length_cm diameter_cm area_cm2 dry_mass_g gs determinations measuring_s total_s firmware corrected "
    "signed report_number revision signed_by signed_date job client location sample_type sample_id received "
    "condition preparation water gs_assumed tare_g wet_mass_g water_content_pct wet_mass_after_g "
    "water_content_after_pct prepared sr u95_sr sr_at_least sr_by sr_before porosity_assumed deviations "
    "remarks k_t_used_cm_s textbook_k20_cm_s storage_correction_pct mv_per_mpa u95_mv_per_mpa cv_cm2_s "
    "u95_cv_cm2_s with_all_status with_all_k20_cm_s rig technician standard k_min_cm_s k_max_cm_s meets "
    "specification_rule flexible_wall_method finished waiting_for b_value cell_kpa back_kpa inflow_kpa "
    "outflow_kpa effective_stress_kpa least_stress_kpa greatest_stress_kpa load_kpa gradient least_gradient "
    "greatest_gradient flow_ratio pore_volumes initial_length_cm initial_diameter_cm "
    "initial_dry_density_g_cm3 initial_void_ratio relative_density_pct",
    "determinations": f"{_WHO} status determination used left_out at_s head_cm h0_cm h1_cm capillary_cm "
    "taps_cm loss_cm net_head_cm gradient volume_ml mass_g outflow_ml time_s flow_ml_s temp_c r_t k_t_cm_s "
    "k20_cm_s segments_cm_s signed sr sr_at_least sr_by correction textbook_k_t_cm_s inflow_ml flow_ratio "
    "inflow_kpa outflow_kpa pore_volumes",
    "series": "id simulated determination time_s head_cm mass_g temp_c",
}
_SERIES_SCALES = {"time_s": 1e3, "head_cm": 1e4, "mass_g": 1e3, "temp_c": 1e3}


class Numbers(str):
    """Several numbers in one cell, with spaces between them."""


def build(name: str, entries: Sequence[Entry], traces: Traces) -> Table:
    columns = TABLES[name].split()
    return columns, (
        [None if value is None else _flat(value) for value in map(row.get, columns)]
        for entry in entries
        for row in _rows(name, entry, traces)
    )


def _rows(name: str, entry: Entry, traces: Traces) -> Iterator[Row]:
    if name == "results":
        yield result_row(entry)
    elif name == "determinations":
        who = _who(entry) | {"status": entry.result["status"]}
        for number, row in enumerate(entry.result["determinations"], 1):
            yield {**row, **who, "determination": number}
    else:
        who = _who(entry)
        yield from (who | row for row in series_rows(entry, traces))


def _who(entry: Entry) -> Row:
    result, specimen = entry.result, entry.test["specimen"]
    who: Row = {key: specimen.get(key) or None for key in ("project", "boring", "sample")}
    who |= {"id": entry.id, "simulated": entry.simulated, "specimen": specimen.get("number") or None}
    who |= {"signed": bool(result["signed"]), "sr_by": result["sr_by"] or "not measured"}
    return who | {"sr": result["sr"], "sr_at_least": result["sr_at_least"]}


def result_row(entry: Entry) -> Row:
    result = entry.result
    row: Row = {key: value for key, value in entry.test["specimen"].items() if value}
    for part in (result, result["storage"], result["specification"], conditions(entry), _who(entry)):
        row.update(part or {})
    return row | _result_extras(entry)


def specification_words(entry: Entry) -> str | None:
    """The outcome, the limit and the rule."""
    outcome = specification.headline(entry.result)
    return f"Specification: {outcome}. {specification.rule_words(entry.result)}" if outcome else None


def _result_extras(entry: Entry) -> Row:
    result, bound = entry.result, entry.result["bound"]
    signed, whole, same_rows = result["signed"], entry.result_with_all, state.at_test_temperature(result)
    before_pct, after_pct = water_contents_pct(entry.test["specimen"])
    return {
        "date": entry.date.astimezone().date() if entry.date and not entry.has_time_of_day else entry.date,
        "water_content_pct": before_pct,
        "water_content_after_pct": after_pct,
        "specification_rule": specification_words(entry),
        "flexible_wall_method": result["flexible_wall"] and result["flexible_wall"]["method"],
        "source": entry.source,
        "rig": state.rig_kind(entry.test),
        "k20_m_s": result["k20_cm_s"] and result["k20_cm_s"] / 100,
        "bound": bound and bound["side"],
        "bound_k20_cm_s": bound and bound["k20_cm_s"],
        "determinations": len(result["determinations"]),
        "firmware": entry.test.get("firmware"),
        "corrected": bool(entry.corrections),
        "depth_m": state.depth_m(entry.test["specimen"]),
        "report_number": signed and signed["report_number"],
        "revision": signed and signed["revision"],
        "signed_by": signed and signed["by"],
        "signed_date": signed and signed["date"],
        "gs_assumed": state.gs_is_assumed(entry.test),
        "deviations": state.deviations(result),
        "k_t_used_cm_s": same_rows and same_rows[0],
        "storage_correction_pct": result["storage"] and result["storage"]["correction_pct"],
        "with_all_status": whole and whole["status"],
        "with_all_k20_cm_s": whole and whole["k20_cm_s"],
    }


def series_rows(entry: Entry, traces: Traces) -> Iterator[Row]:
    """The whole test's trace, then the points that each determination was fitted to."""
    yield from (_scaled(row) for row in traces(entry.id))
    for number, reading in enumerate(entry.test["readings"], 1):
        for row in unpack(reading.get("series") or ""):
            yield _scaled(row) | {"determination": number}
        for time_s, head_cm in reading.get("levels") or ():
            yield {"determination": number, "time_s": time_s, "head_cm": head_cm}


def _scaled(row: Sequence[int | None]) -> Row:
    pairs = zip(_SERIES_SCALES.items(), row, strict=False)
    return {name: None if value is None else value / scale for (name, scale), value in pairs}


def _flat(value: Any) -> Any:
    if isinstance(value, list):
        text = " ".join(f"{item:.6g}" if isinstance(item, float) else str(item) for item in value)
        return Numbers(text) if any(isinstance(item, float) for item in value) else text or None
    return plain(value) if isinstance(value, str) else value
