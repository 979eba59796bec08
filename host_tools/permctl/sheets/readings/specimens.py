"""Rows gathered into specimens, and into the stages of a specimen that is tested more than once."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from permctl.sheets.columns import CARRIED, HEADS, LABELS, READING, SIZES, SPECIMEN, STAGE, STATED
from permctl.sheets.readings import strays
from permctl.sheets.readings.rows import Origins, Row, Trail, lines_of

_IDENTITY = ("project", "boring", "sample")
_FIRST_WINS = {"description", "date", "technician", "depth", "job", "client", "location", "received"}
_FIRST_WINS |= {"sample_type", "sample_id", "water_content", "water_content_after", "standard", "equipment"}
_STAGE_KEYS = ("stage", *STAGE)
_DESCRIBING = LABELS.keys() | SPECIMEN.keys() | STAGE.keys()
_OF_A_TRIAL = READING.keys() - {"gradient", "start_date", "end_date"}
_SHAPE = [name for name in SPECIMEN if name in SIZES or name.startswith("spacing")]
_ACROSS = {"diameter", "area", "radius"}
_REMEASURED = 0.05  # sizes that differ by less than this, from row to row, are measurements of one specimen


@dataclass
class Specimen:
    first: Row
    facts: dict[str, Row]  # for each quantity that describes it, the row that gave it
    trail: Trail
    carried: dict[str, float] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)  # those with readings, the carried values filled in
    lines: list[int] = field(default_factory=list)  # all of its lines in the table
    temperatures: int = 0  # how many rows gave one of their own
    measured: dict[str, list[float]] = field(default_factory=dict)  # sizes that several rows gave
    stage: str = ""  # a name for it, where the sheet has none

    def peek(self, name: str) -> Any:
        """A fact, without counting it as used."""
        return self.facts[name].values[name] if name in self.facts else None

    def get(self, name: str) -> Any:
        self.trail.used.add(name)
        if name in self.measured and len(set(self.measured[name])) > 1:
            self.trail.how[name] = "averaged"
            return fmean(self.measured[name])
        return self.peek(name)

    def differs(self, row: Row, names: tuple[str, ...]) -> bool:
        return any(self.peek(name) not in (None, row.values[name]) for name in names if name in row.values)


def group_rows(origins: Origins) -> list[Specimen]:
    given = {name: source.given[0] for name, source in origins.details.items()}
    details = Row(-1, given, origins, Trail())
    for_each_row = {n: v for n, v in given.items() if n in READING | STATED and n not in origins.columns}
    specimens: list[Specimen] = []
    latest: dict[tuple[Any, ...], Specimen] = {}  # so that a specimen's rows need not be together
    current: Specimen | None = None
    for line, values in lines_of(origins):
        row = Row(line, values, origins, current.trail if current else Trail())
        name = values.get("specimen")
        key = (name, *map(values.get, _IDENTITY))
        if current is None or _is_another(current, row):
            known = latest.get(key) if name else None
            current = known or _begin(row, details, current)
            if not known:
                specimens.append(current)
        if current.rows and (current.differs(row, _STAGE_KEYS) or _is_repacked(current, row)):
            current = _next_stage(row, current)
            specimens.append(current)
        _add(current, row, details, for_each_row)
        latest[(current.peek("specimen"), None, None, None)] = latest[key] = current
    for specimen in specimens:
        if not specimen.rows:
            raise specimen.first.error("time", "this specimen has no readings")
        strays.among_temperatures(specimen.rows)
    for name in ("length", "diameter", "standpipe_diameter"):
        strays.among_sizes([each.first for each in specimens if name in each.first.values], name)
    for before, specimen in zip(specimens, specimens[1:], strict=False):
        _as_above(specimen, before)
    return specimens


def _is_another(current: Specimen, row: Row) -> bool:
    if "specimen" in row.values and row.values["specimen"] != current.peek("specimen"):
        return True
    return bool(current.rows) and current.differs(row, _IDENTITY)


def _is_repacked(current: Specimen, row: Row) -> bool:
    """A laboratory's own table may give each trial its own size or mass. Ours says so with a name."""
    if row.origins.is_ours:
        return False
    for name in (*_SHAPE, "dry_mass", "wet_mass"):
        before = current.peek(name) if name in row.values else None
        if before and abs(row.values[name] / before - 1) > (_REMEASURED if name in _SHAPE else 0):
            current.stage = current.stage or current.first.name
            return True
    return False


def _begin(row: Row, details: Row, before: Specimen | None) -> Specimen:
    specimen = Specimen(row, {name: details for name in details.values if name in _DESCRIBING}, Trail())
    specimen.carried = {name: value for name, value in details.values.items() if name in CARRIED}
    if before and "project" in before.facts and "project" not in row.values:
        specimen.facts["project"] = before.facts["project"]
    return specimen


def _next_stage(row: Row, before: Specimen) -> Specimen:
    for name in ("dial", "compression"):
        if name in before.facts and name not in row.values:
            raise row.error(name, "a new stage needs its own value here")
    facts = {name: source for name, source in before.facts.items() if name not in row.values}
    return Specimen(row, facts, Trail(), dict(before.carried), stage=before.stage and row.name)


def _add(specimen: Specimen, row: Row, details: Row, for_each_row: dict[str, Any]) -> None:
    row.trail = specimen.trail
    specimen.lines.append(row.line)
    for name, value in row.values.items():
        if name in CARRIED:
            specimen.carried[name] = value
        elif name in _DESCRIBING:
            _add_fact(specimen, row, name, details)
    if not _OF_A_TRIAL.isdisjoint(row.values) or not row.origins.columns.keys() & _OF_A_TRIAL:
        specimen.temperatures += "temp" in row.values
        values = {**for_each_row, **specimen.carried, **row.values}
        specimen.rows.append(Row(row.line, values, row.origins, specimen.trail))


def _add_fact(specimen: Specimen, row: Row, name: str, details: Row) -> None:
    source, value = specimen.facts.get(name), row.values[name]
    if source is None and specimen.rows and name in STAGE:
        raise specimen.first.missing(name)
    if source is None or (source is details and not specimen.rows):
        specimen.facts[name] = row
    elif (earlier := source.values[name]) == value and name not in specimen.measured:
        return
    elif name in _FIRST_WINS:
        if isinstance(value, float):
            row.pass_over(name, "the specimen's first value is used")
    elif name in _SHAPE and not row.origins.is_ours and abs(value / earlier - 1) <= _REMEASURED:
        specimen.measured.setdefault(name, [earlier]).append(value)
    elif not (isinstance(value, float) and math.isclose(earlier, value)):
        other = row.origins.details[name].field.where if source is details else source.name
        raise row.error(
            name,
            f"this differs from {other} of the same specimen; "
            "if that is meant, tell them apart in a column named specimen or stage",
        )


def _as_above(specimen: Specimen, before: Specimen) -> None:
    """A blank size, head or temperature is that of the specimen above."""
    origins, first = specimen.first.origins, specimen.rows[0]
    has_size = bool(_ACROSS & specimen.facts.keys())
    for name in _SHAPE:
        is_wanted = name in ("length", *_ACROSS) or not origins.is_ours
        has_instead = (name in _ACROSS and has_size) or (name == "length" and "spacing1" in specimen.facts)
        if name in before.facts and name not in specimen.facts and is_wanted and not has_instead:
            specimen.facts[name] = before.facts[name]
            specimen.trail.how[name] = "as above"
            specimen.trail.guessed |= {name: ()} if origins.is_ours else {}
    if origins.is_ours:
        return
    last = {name: value for row in before.rows for name, value in row.values.items()}
    lacks_heads = not any(row.values.keys() & HEADS.keys() for row in specimen.rows)
    for name in ("temp", "tare", "tailwater", "capillary", "time", *(HEADS if lacks_heads else ())):
        if name in last and not any(name in row.values for row in specimen.rows):
            for row in specimen.rows if name in CARRIED else [first]:
                row.values[name] = last[name]
            specimen.trail.how[name] = "as above"
