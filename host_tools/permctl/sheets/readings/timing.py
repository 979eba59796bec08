"""Clock times and dates, to the durations and running times that k needs."""

from permctl.sheets.language.moments import DAY_S, Moment
from permctl.sheets.questions import Unclear, about_dates
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.rows import Row
from permctl.sheets.trends import ascends

_MOMENTS = {"clock", "start", "end"}


def read_clocks(rows: list[Row], checks: Checks) -> None:
    """Gives each row a `time` from its start and end, or a `running_time` from its clock."""
    names = {name for row in rows for name in row.values}
    if "stated_time" in names:
        for row in rows:
            checks.time(row, "stated_time", row.values.get("time"), 1.0)
    if {"start", "end"} <= names:
        _durations(rows, checks)
    elif "clock" in names and all("clock" in row.values for row in rows[1:]):
        _running(rows, checks)
    elif "clock" in names and not names & {"time", "running_time"}:
        raise next(row for row in rows if "clock" not in row.values).missing("clock")
    if names.isdisjoint(_MOMENTS) and "date" in names:
        _check_dates(rows, checks)


def _seconds(rows: list[Row], names: list[tuple[str, str]], order: str) -> list[float] | None:
    """Each row's moments on one scale. A clock that goes back without a new date has passed midnight."""
    times: list[float] = []
    day_s = 0.0
    for row in rows:
        for name, date_name in names:
            moment = row.values[name]
            own_date = moment if _has_days(moment) else row.values.get(date_name)
            dated = own_date if own_date is not None or name == "end" else row.values.get("date")
            is_dated = _has_days(dated) or isinstance(dated, float)
            if is_dated:
                day = dated.day(order) if isinstance(dated, Moment) else (dated or 0) / DAY_S
                if day is None:
                    return None
                day_s = day * DAY_S
            seconds = (moment.seconds or 0) - moment.ahead_s if isinstance(moment, Moment) else moment
            if times and not is_dated and isinstance(moment, Moment) and day_s + seconds < times[-1]:
                day_s += DAY_S
            times.append(day_s + seconds)
    return times


def _in_order(rows: list[Row], names: list[tuple[str, str]]) -> list[float]:
    """The moments in the one order of day and month that makes sense of them."""
    readings = [_seconds(rows, names, order) for order in rows[0].origins.sources.style.orders]
    found = [times for times in readings if times is not None]
    dated = next(
        (n for pair in names for n in (*pair[::-1], "date") if _has_days(rows[0].values.get(n))), names[0][0]
    )
    if not found:
        raise rows[0].error(dated, "these dates have the day first in some cells, and the month in others")
    for name in {name for pair in names for name in pair} | {"date"}:
        rows[0].get(name)
    spans = [
        [b - a for a, b in zip(times[:: len(names)], times[1 :: len(names)], strict=False)] for times in found
    ]
    if len(found) == 1 or spans[0] == spans[1]:
        return found[0]
    forward = [times for times, span in zip(found, spans, strict=True) if min(span) > 0]
    stated = [row.values.get("time", row.values.get("running_time")) for row in rows]
    if len(forward) == 2 and stated[-1]:
        longest = max(filter(None, stated))
        return min(zip(found, spans, strict=True), key=lambda pair: abs(max(pair[1]) - longest))[0]
    if len(forward) == 2:
        source = rows[0].source(dated)
        assert source
        line = rows[0].line if source.in_table else 0
        raise Unclear(about_dates(source.field.cells[line], source.field.place(line)))
    return (forward or found)[0]


def _has_days(value: object) -> bool:
    return isinstance(value, Moment) and bool(value.days)


def _resolution_s(rows: list[Row], *names: str) -> float:
    moments = [row.values[name] for row in rows for name in names]
    seconds = [(moment.seconds or 0) if isinstance(moment, Moment) else moment for moment in moments]
    return 1.0 if any(value % 60 for value in seconds) else 60.0


def _durations(rows: list[Row], checks: Checks) -> None:
    for before, row in zip([None, *rows], rows, strict=False):
        if before and "start" not in row.values and "end" in before.values and "end" in row.values:
            row.values["start"] = before.values["end"]
    timed = [row for row in rows if {"start", "end"} <= row.values.keys()]
    for row in rows:
        if "time" not in row.values and not {"start", "end"} <= row.values.keys():
            raise row.missing("end" if "start" in row.values else "start")
    if not timed:
        return
    source, first = timed[0].source("start"), timed[0].values
    assert source
    may_be_a_stopwatch = first["start"] == Moment(None, 0) and not source.meaning.unit and "time" not in first
    if may_be_a_stopwatch and not source.chosen and all(str(c).count(":") == 1 for c in source.field.filled):
        problem = "these may be minutes and seconds, or hours and minutes: head both columns (m:ss) or (h:mm)"
        raise source.error(None, problem)
    times = _in_order(timed, [("start", "start_date"), ("end", "end_date")])
    resolution_s = _resolution_s(timed, "start", "end")
    has_dates = any(_has_days(timed[0].values.get(name)) for name in ("end", "end_date"))
    for row, start, end in zip(timed, times[::2], times[1::2], strict=True):
        ours, stated = end - start, row.values.get("time")
        if stated and not has_dates:
            ours += DAY_S * max(0, round((stated - ours) / DAY_S))  # a clock does not count days
        if stated is not None and checks.time(row, "time", ours, resolution_s):
            continue
        if ours <= 0:
            raise row.error("end", "the end must be later than the start")
        row.derive("time", round(ours, 6), "end")
        row.trail.how["end"] = "less the start"


def _running(rows: list[Row], checks: Checks) -> None:
    if "clock" not in rows[0].values:
        raise rows[0].missing("clock")
    times = _in_order(rows, [("clock", "date")])
    origin = times[0]
    start = rows[0].values.get("start")
    if (
        isinstance(start, Moment)
        and start.seconds is not None
        and isinstance(rows[0].values["clock"], Moment)
    ):
        rows[0].get("start")
        origin -= (times[0] - start.seconds) % DAY_S
    running = [round(time - origin, 6) for time in times]
    name = "running_time" if "running_time" in rows[-1].values else "time"
    if name not in rows[-1].values:
        for row, seconds in zip(rows, running, strict=True):
            row.derive("running_time", seconds, "clock")
        return
    _check_stated(rows, name, running, checks)


def _check_stated(rows: list[Row], name: str, running: list[float], checks: Checks) -> None:
    """The sheet has a clock and its own elapsed times, which may run on or be those of each interval."""
    stated = [row.values.get(name) or 0.0 for row in rows]
    names = {name for row in rows for name in row.values}
    starts_a_log = not stated[0] or not names & {"h0", "volume", "mass", "gross_mass", "inflow", "outflow"}
    if len(rows) < 2 or not starts_a_log:
        return  # the clock only says when each trial was made
    resolution_s = _resolution_s(rows, "clock")
    intervals = [0.0, *(b - a for a, b in zip(running, running[1:], strict=False))]
    since_zero, zero = [], running[0] - stated[0]
    for own, seconds in zip(stated, running, strict=True):
        zero = zero if own else seconds
        since_zero.append(seconds - zero)
    is_running = ascends(stated) or 0 in stated[1:]
    misses = [
        sum(abs(a - b) for a, b in zip(stated[1:], ours[1:], strict=True)) for ours in (since_zero, intervals)
    ]
    ours = since_zero if is_running and misses[0] <= misses[1] else intervals
    has_dates = any(_has_days(rows[0].values.get(name)) for name in ("clock", "date"))
    has_dates = has_dates and ("date" in rows[0].origins.columns or _has_days(rows[0].values["clock"]))
    agreed = True
    for row, own, seconds in zip(rows[1:], stated[1:], ours[1:], strict=True):
        days = 0 if has_dates else max(0, round((own - seconds) / DAY_S))
        agreed = checks.time(row, name, seconds + DAY_S * days, resolution_s) and agreed
    if not agreed or ours is intervals:
        totals = [sum(stated[1 : n + 1]) for n in range(len(rows))] if agreed and len(rows) < 500 else running
        for row, seconds in zip(rows, totals, strict=True):
            row.values.pop("time", None)
            row.derive("running_time", seconds, "clock")


def _check_dates(rows: list[Row], checks: Checks) -> None:
    """Levels read on several days cannot have been read within a few hours."""
    if len(rows) < 2 or any(
        row.values.keys() & {"h0", "volume", "mass", "inflow", "outflow"} for row in rows
    ):
        return
    dates = [row.values["date"] for row in rows if _has_days(row.values.get("date"))]
    times = [row.values.get("running_time", row.values.get("time")) or 0.0 for row in rows]
    spans = []
    for order in rows[0].origins.sources.style.orders:
        days = [day for date in dates if (day := date.day(order))]
        spans += [(max(days) - min(days)) * DAY_S] if days else []
    if spans and ascends(times) and min(spans) - DAY_S >= times[-1] - times[0]:
        checks.time(
            rows[-1], "running_time" if "running_time" in rows[-1].values else "time", min(spans), 0.0
        )
