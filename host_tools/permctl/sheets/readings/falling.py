"""The readings of a falling-head test: falls between two heads, or a series of levels."""

from itertools import accumulate, pairwise
from math import log

from permctl.errors import UserError
from permctl.sheets.readings import strays
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.heads import conditions, net_head_cm
from permctl.sheets.readings.rows import Row
from permctl.sheets.trends import ascends, spread, steps
from permeameter.record_types import Reading

_LOGGED_ROWS = 30  # a series this long comes from a sensor, whose noise may lift a reading a little
_LOGGER_NOISE = 0.01  # of the first head
_REFILLED = 0.9  # of the first head: a level that jumps back to this has been refilled


def falls(rows: list[Row], checks: Checks) -> list[Reading]:
    for row in rows:
        if "drop" in row.values and "h1" not in row.values:
            row.derive("h1", round(row.need("h0") - row.need("drop"), 9), "drop")
        elif "stated_head" in row.values:
            checks.value(row, "stated_head", row.need("h0") - row.need("h1"), "cm")
    time = "time" if "time" in rows[-1].values or "running_time" not in rows[-1].values else "running_time"
    first = rows[0].values
    if len(rows) > 1 and not first.get(time) and first.get("h1", first.get("h0")) == first.get("h0"):
        rows = rows[1:]  # the start, before anything has fallen
    rows[0].get("running_time")
    if time == "running_time" or _times_run_on(rows):
        _time_each_fall(rows, time)
    checks.trials += rows
    return [_fall(row) for row in rows]


def _follow_on(before: Row, row: Row) -> bool:
    return bool(row.values.get("h0") == before.values.get("h1"))


def _times_run_on(rows: list[Row]) -> bool:
    """Where each fall begins at the end of the last, the stopwatch may never have been stopped."""
    source = rows[0].source("time")
    if len(rows) < 2 or not source or source.chosen or source.name != "time":
        return False
    if not all(_follow_on(a, b) for a, b in pairwise(rows)):
        return False
    times = [row.positive("time") for row in rows]
    falls = [log(net_head_cm(row, "h0") / net_head_cm(row, "h1")) for row in rows]
    if not ascends(times) or min(falls) <= 0:
        return False
    own, running = (
        spread([f / t for f, t in zip(falls, ts, strict=True)]) for ts in (times, steps([0, *times]))
    )
    return own > 1.25 and log(running) < log(own) / 3


def _time_each_fall(rows: list[Row], time: str) -> None:
    times = [row.need(time) for row in rows]
    for n, row in enumerate(rows):
        follows = n > 0 and _follow_on(rows[n - 1], row)
        if (
            not follows
            and not times[n]
            or (n and not follows and row.values["h0"] != rows[n - 1].values["h0"])
        ):
            raise row.error(
                time, "this gives one moment, but a fall needs a start and an end, or its duration"
            )
        row.derive("time", times[n] - (times[n - 1] if follows else 0), time)
    rows[0].trail.how[(rows[0].stands_for or {})["time"]] = "a running time"


def _capillary(row: Row, name: str) -> Reading:
    if "capillary" not in row.values:
        return {}
    if net_head_cm(row, name) <= row.need("capillary"):
        raise row.error(name, "the head must be above the capillary rise")
    return {"capillary_cm": row.need("capillary")}


def _fall(row: Row) -> Reading:
    h0, h1 = net_head_cm(row, "h0"), net_head_cm(row, "h1")
    if h1 >= h0:
        raise row.error("h1", "the head must fall, but this is not below the first")
    reading: Reading = {"h0_cm": h0, "h1_cm": h1, "time_s": row.positive("time")}
    return reading | _capillary(row, "h1") | conditions(row)


def level_series(rows: list[Row]) -> list[Reading]:
    if "running_time" in rows[-1].values:
        for row in rows:
            row.get("time")
            row.derive("time", row.need("running_time"), "running_time")
    elif _are_intervals(rows):
        for row, total in zip(rows, accumulate(row.get("time", 0.0) for row in rows), strict=True):
            row.values["time"] = total
        rows[0].trail.how["time"] = "intervals, added up"
    first = rows[0]
    if not first.origins.is_ours and len(rows) > 1:
        first.values.setdefault("time", 0.0)
    if "h0" in first.values:
        return _from_a_first_head(rows)
    return [_series(run) for run in _runs(rows)]


def _are_intervals(rows: list[Row]) -> bool:
    source = rows[-1].source("time")
    if not source or source.chosen or source.meaning.exact or len(rows) < 3:
        return bool(source and "step_time" in source.ideas)
    times, heads = (
        [row.values.get("time", 0) for row in rows[1:]],
        [row.values.get("head", 0) for row in rows],
    )
    if 0 in times or not ascends([0, *heads[::-1]]):
        return False
    falls = [log(a / b) for a, b in pairwise(heads)]
    own, running = (
        spread([fall / time if time > 0 else 0 for fall, time in zip(falls, each, strict=True)])
        for each in (times, steps([0, *times]))
    )
    says_so = bool(source.ideas & {"interval", "difference"})
    if rows[0].values.get("time") and own < min(running, 1.25) and not says_so:
        either = ("step_time", "each is the time since the level before"), ("running_time", "they run on")
        rows[0].trail.guessed["time"] = either
        return running > 1.25 or not ascends([rows[0].values["time"], *times])
    return own < running if says_so else own < 1.25 and running > 2


def _from_a_first_head(rows: list[Row]) -> list[Reading]:
    """The head at the start is given once, above the table."""
    first = rows[0]
    if first.need("time") == 0:
        if first.need("head") == first.values["h0"]:
            first.get("h0")
        return [_series(run) for run in _runs(rows)]
    heads = [first.need("h0"), *(row.need("head") for row in rows)]
    if len(rows) > 1 and ascends([row.need("time") for row in rows]) and ascends(heads[::-1]):
        start = Row(first.line, dict(first.values), first.origins, first.trail, first.stands_for)
        start.values |= {"time": 0.0, "head": heads[0]}
        return [_series([start, *rows])]
    for row in rows:
        row.derive("h1", row.need("head"), "head")
    return [_fall(row) for row in rows]


def _runs(rows: list[Row]) -> list[list[Row]]:
    """A refilled standpipe starts another series. A stopwatch is then back at zero; a clock runs on."""
    runs: list[list[Row]] = []
    for row in rows:
        if row.get("leave_out") or ("head" not in row.values and runs):
            row.pass_over("head" if "head" in row.values else "time", row.get("leave_out", "it has no level"))
            continue
        rise = row.need("head") - runs[-1][-1].need("head") if runs else 0
        if rise > 0 and not row.origins.is_ours and len(runs[-1]) > 1:
            top = runs[-1][0].need("head")
            is_refilled = row.need("head") >= _REFILLED * top and rise > 3 * _LOGGER_NOISE * top
        else:
            is_refilled = False
        if not runs or is_refilled or (row.need("time") == 0 and rise > 0):
            runs.append([])
        runs[-1].append(row)
    return runs or [rows[:1]]


def _series(rows: list[Row]) -> Reading:
    first, last = rows[0], rows[-1]
    if len(rows) < 2:
        raise UserError(f"{first.name}: a level series needs two rows or more, with time and head")
    levels = [[row.need("time"), net_head_cm(row, "head")] for row in rows]
    noise = _LOGGER_NOISE * levels[0][1] if len(rows) >= _LOGGED_ROWS else 0.0
    for (before, earlier), (row, level) in pairwise(zip(rows, levels, strict=True)):
        if level[0] <= earlier[0]:
            raise row.error("time", f"the time since the start must be later than in {before.name}")
        if level[1] > earlier[1] + noise:
            raise row.error("head", f"the head must fall, but this is above that of {before.name}")
        for name in ("capillary", "air_pressure"):
            if row.values.get(name) != before.values.get(name):
                raise row.error(name, "this cannot change during a series")
    if levels[-1][1] >= levels[0][1]:
        raise last.error("head", "the head has not fallen since the start")
    strays.among_levels(rows, levels)
    temperatures = [row.need("temp") for row in rows if "temp" in row.values]
    lowest = min(zip(rows, levels, strict=True), key=lambda pair: pair[1][1])[0]
    temp_c = round(sum(temperatures) / len(temperatures), 6) if temperatures else None
    reading: Reading = {"levels": levels, "temp_c": temp_c}
    return reading | _capillary(lowest, "head")
