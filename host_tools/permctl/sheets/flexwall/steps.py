"""A specimen's rows as steps in time: each from one look at the burettes to the next."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import fmean

from permctl.quantities.text import cell_text
from permctl.sheets.columns import ASIDE, dimension_of
from permctl.sheets.language.moments import Moment
from permctl.sheets.readings.rows import Row
from permctl.sheets.trends import spread
from permeameter.record_types import Reading

_RESET = re.compile(
    r"(?<!no )(?<!not )\b(re-?set|re-?fill|re-?zero|re-?start|topped up|drained|emptied)", re.I
)
_STEADY = 1.3  # the spread of flows within which a way of reading the table is believable


@dataclass
class Step:
    before: Row | None  # None where the row gives a whole interval by itself
    row: Row
    start_s: float
    time_s: float

    def pair(self, name: str) -> tuple[float, float]:
        """A running reading at the step's two ends."""
        if f"start_{name}" in self.row.values:
            return self.row.need(f"start_{name}"), self.row.need(name)
        return (self.before or self.row).need(name), self.row.need(name)

    def moved(self, name: str) -> float:
        first, last = self.pair(name)
        return round(last - first, 9)

    def reading(self) -> Reading:
        reading: Reading = {"time_s": self.time_s, "at_s": self.start_s + self.time_s / 2}
        temps_c = [row.get("temp") for row in (self.before, self.row) if row and "temp" in row.values]
        reading["temp_c"] = round(fmean(temps_c), 6) if temps_c else None
        if began := self.before and moment_of(self.before):
            reading["clock"] = began.isoformat()
        withdrawn = self.before and self.row.origins.sources.withdrawn.get(self.before.line)
        if reason := self.row.get("leave_out") or withdrawn:  # a struck reading spoils the next interval too
            reading["left_out"] = reason
        return reading


Intervals = list[tuple[Step, Reading]]


def moment_of(row: Row) -> datetime | None:
    """When the row was read, if the sheet has dates that can be read in one way only."""
    clock, orders = row.values.get("clock"), row.origins.sources.style.orders
    date = clock if isinstance(clock, Moment) and clock.days else row.values.get("day")
    days = {date.iso(order) for order in orders} - {None} if isinstance(date, Moment) else set()
    if len(days) != 1 or not isinstance(clock, Moment):
        return None
    return datetime.fromisoformat(str(days.pop())[:10]) + timedelta(seconds=int(clock.seconds or 0))


def says_reset(row: Row) -> bool:
    remarks = row.origins.sources.columns(ASIDE, "")
    return any(_RESET.search(cell_text(source.field.cells[row.line])) for source in remarks)


def fill_in(rows: list[Row]) -> None:
    """A date is written once a day, and a row that only records a reset may have no time."""
    for before, row in zip([rows[0], *rows], rows, strict=False):
        if day := row.values.get("date", before.values.get("day")):
            row.values["day"] = day
        for name in ("clock", "time", "running_time") if says_reset(row) else ():
            if name in before.values and not row.values.keys() & {"clock", "time", "running_time"}:
                row.values[name] = before.values[name]
        for name in ("pressure_difference", "flow_rate", "level_difference", "mercury_head"):
            if name in before.values and "flow_rate" not in row.values.keys() - {name}:
                row.values.setdefault(name, before.values[name])
        if "flow_rate" in before.values:
            row.values.setdefault("flow_rate", before.values["flow_rate"])


def _times(rows: list[Row]) -> tuple[str, list[float]]:
    name = "running_time" if "running_time" in rows[-1].values else "time"
    if name == "running_time":
        rows[0].get("time")
    return name, [rows[0].get(name, 0.0), *(row.need(name) for row in rows[1:])]


def may_run_on(rows: list[Row]) -> list[bool]:
    """Whether the times run on from the start, or are each interval's own: both, if only flows can tell."""
    name, times = _times(rows)
    source = rows[-1].source(name)
    if name == "running_time":
        return [True]
    is_paired = any(key.startswith("start_") and key != "start_date" for key in rows[0].values)
    if is_paired or not source or source.name == "end" or source.ideas & {"interval", "difference"}:
        return [False]
    changes = [after - before for before, after in pairwise(times) if after]
    rises, falls = sum(change > 0 for change in changes), sum(change < 0 for change in changes)
    if rises <= len(changes) - rises + falls and changes:
        return [False]
    return [True, False] if times[0] else [True]


def steps_of(rows: list[Row], runs_on: bool, is_alone: bool) -> list[Step]:
    """`is_alone` says that a row needs nothing of the one before. Steps of no length are kept."""
    name, times = _times(rows)
    steps, now_s = [], 0.0
    for n, row in enumerate(rows):
        time_s = times[n] - times[n - 1] if runs_on and n and times[n] else times[n]
        if time_s < 0:
            raise row.error(name, f"this is earlier than in {rows[n - 1].name}; check the date and the time")
        if n or (is_alone and time_s):
            before = rows[n - 1] if n and (runs_on or not is_alone) else None
            steps.append(Step(before, row, now_s, round(time_s, 6)))
            now_s += time_s
    return steps


def settle_amounts(rows: list[Row], names: dict[str, tuple[str, str]]) -> bool:
    """Tells whether plain amounts are each interval's, running totals or burette readings.

    `names` has, for each amount, its names as a total and as a reading. Returns whether the times run on.
    """
    ways, (_, times) = may_run_on(rows), _times(rows)
    first = next(iter(names))
    source = rows[-1].source(first)
    if source is None or source.chosen or source.ideas & {"interval", "difference"}:
        kinds = [False]
    elif not times[0] and any(rows[0].values.get(name) for name in names):
        _rename(rows, {name: as_reading for name, (_, as_reading) in names.items()}, "a burette's readings")
        return ways[0]
    else:
        kinds = [False, True]
    amounts = [fmean(row.values.get(name, 0.0) for name in names) for row in rows]
    flows = {(way, adds): _flows(times, amounts, way, adds) for way in ways[::-1] for adds in kinds}
    best, *others = sorted(flows, key=lambda way: round(spread(flows[way]), 2))
    for other in others:
        if spread(flows[other]) < _STEADY and abs(fmean(flows[other]) / fmean(flows[best]) - 1) > 0.1:
            rows[0].trail.guessed[first] = ()
    if best[1]:
        _rename(rows, {name: as_total for name, (as_total, _) in names.items()}, "a running total")
    return best[0]


def _flows(times: list[float], amounts: list[float], runs_on: bool, adds_up: bool) -> list[float]:
    """The last few, or none if the table cannot be read in this way."""
    flows = []
    for (before_s, before), (time_s, amount) in pairwise([(0.0, 0.0), *zip(times, amounts, strict=True)]):
        if time_s and (lasted_s := time_s - before_s * runs_on):
            flows.append((amount - before * adds_up) / lasted_s)
    return flows[-5:] if all(flow > 0 for flow in flows[-5:]) else []


def _rename(rows: list[Row], names: dict[str, str], how: str) -> None:
    for name, new in names.items():
        rows[0].trail.how[name] = how
        for row in rows:
            if name in row.values or row is rows[0]:
                row.derive(new, row.get(name, 0.0), name)
                row.values.pop(name, None)


def graduation(rows: list[Row], name: str) -> float:
    """As the sheet states it, or else the step to which the readings were evidently taken."""
    if given := rows[0].get("graduation" if dimension_of(name) == "volume" else "level_graduation"):
        return float(given)
    values = [row.values[name] for row in rows if name in row.values]
    changes = {round(abs(after - before), 6) for before, after in pairwise(values)}
    for size in (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002):
        is_evident = size <= 0.1 or len(changes) > 2 or size in changes  # a few round numbers may be chance
        if is_evident and all(abs(value / size - round(value / size)) < 1e-6 for value in values):
            return size
    return 0.001
