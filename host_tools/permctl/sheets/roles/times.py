"""What each column of times is: a duration, a part of one, a running time, or a clock."""

import re
from itertools import accumulate, pairwise

from permctl.quantities.text import Cell, cell_text
from permctl.quantities.units import FACTORS
from permctl.sheets.columns import ASIDE, TIMES, WATER
from permctl.sheets.language.moments import DAY_S, Moment, day_of_the_week, parse_moment
from permctl.sheets.roles.sources import Source, Sources
from permctl.sheets.trends import ascends

TWELVE_HOURS = "a 12-hour clock"
_EARLIEST_S = 5 * 3600  # a column of h:mm that begins later than this may be a clock's
_MORNING_S = 7 * 3600  # on a 12-hour clock, an earlier hour than this is the afternoon's
_UNITS_IN_NEXT = {"s": 60, "min": 60, "h": 24}


def settle_times(sources: Sources) -> None:
    _dates_by_their_look(sources)
    _days_of_the_week(sources)
    _clocks_by_their_look(sources)
    _starts_and_ends(sources)
    for source in sources.named("time"):
        if not source.chosen and _is_a_clock(source, sources):
            sources.rename(source, "clock")
    _add_parts(sources)
    _clocks(sources)
    _two_durations(sources)
    _afternoons(sources)
    _refuse_unread_dates(sources)


def _dates_by_their_look(sources: Sources) -> None:
    """The only column of dates has the readings' dates, whatever it is called."""
    dated = [s for s in sources.columns("") if all(map(_is_a_date, s.field.filled))]
    if len(dated) == 1 and not sources.columns("date", "start_date", "end_date"):
        sources.rename(dated[0], "date")


def _is_a_date(cell: Cell) -> bool:
    """With a year or a month's name, since 1/2 may be anything."""
    moment = parse_moment(cell)
    return bool(moment and moment.days) and not re.fullmatch(r"\d+/\d+", cell_text(cell))


def _days_of_the_week(sources: Sources) -> None:
    """A column of weekdays counts days as dates do."""
    for source in sources.columns("", "date"):
        if any(day_of_the_week(cell) is None for cell in source.field.filled):
            continue
        if not source.name and (sources.columns("date") or len(set(source.field.filled)) < 2):
            continue
        if any(other is not source and not other.problem for other in sources.columns("date")):
            source.name = ASIDE
            continue
        count, values = 0, list[float | None]()
        for day in map(day_of_the_week, source.field.cells):
            count += 0 if day is None else (day - count) % 7
            values.append(None if day is None else float(count * DAY_S))
        source.name, source.values, source.problem, source.how = "date", values, None, "days of the week"


def _afternoons(sources: Sources) -> None:
    """A clock that goes from 12:30 to 1:16, and never shows 0 or 13 hours, is most likely a 12-hour one."""
    clocks = sorted(sources.columns("clock", "start", "end"), key=lambda source: source.name == "end")
    date = next(iter(sources.columns("date", "end_date")), None)
    read = [(n, s, s.values[n]) for n in range(sources.size) for s in clocks if s.values[n] is not None]
    if not all(isinstance(m, Moment) and not m.days and 1 <= (m.seconds or 0) / 3600 < 13 for *_, m in read):
        return
    if (
        sources.style.clock == "24"
        or sources.has("end_date")
        or any("m" in cell_text(s.field.cells[n]).lower() for n, s, _ in read)
    ):
        return
    goes_back = any(
        after.seconds < _MORNING_S <= before.seconds
        and (not date or date.values[later] in (None, date.values[line]))
        for (line, _, before), (later, _, after) in pairwise(read)
    )
    for line, source, moment in read if goes_back else ():
        if moment.seconds < _MORNING_S:
            source.values[line] = Moment(None, moment.seconds + DAY_S / 2)
            source.how = TWELVE_HOURS
            source.guessed = not (sources.style.clock or sources.columns("time", "running_time"))


def _refuse_unread_dates(sources: Sources) -> None:
    """Clock times without their dates would make hours out of days."""
    if sources.columns("clock", "end") and not sources.columns("time", "running_time"):
        for source in sources.columns("date", "start_date", "end_date"):
            if source.problem and len(set(source.field.filled)) > 1:
                raise source.problem


def _clocks_by_their_look(sources: Sources) -> None:
    """Two columns of clock times are a start and an end, whether headed From and To, or On and Off."""
    candidates = [s for s in sources.columns("", "time", "start", "end", "clock") if not s.chosen]
    clocks = [s for s in candidates if not s.meaning.unit and all(map(_tells_time, s.field.filled))]
    clocks = [s for s in clocks if not s.ideas & {"elapsed", "interval", "cumulative", "difference"}]
    unclear = [source for source in clocks if source.name not in ("start", "end")]
    if (
        len(clocks) == 2
        and unclear
        and clocks[0].name != "end"
        and len(sources.named("start", "end")) == 2 - len(unclear)
    ):
        pairs = zip(*(map(parse_moment, source.field.cells) for source in clocks), strict=True)
        lapses = [((b.seconds or 0) - (a.seconds or 0)) % DAY_S for a, b in pairs if a and b]
        is_a_duration = clocks[1].name == "time" and (clocks[0].name in ("start", "clock"))
        if lapses and not is_a_duration:
            sources.rename(clocks[0], "start")
            sources.rename(clocks[1], "end")
    elif len(clocks) == 1 and not clocks[0].name and not sources.has(*TIMES):
        sources.rename(clocks[0], "clock", guessed=True)


def _tells_time(cell: Cell) -> bool:
    return (moment := parse_moment(cell)) is not None and moment.seconds is not None


def _starts_and_ends(sources: Sources) -> None:
    numbered = [s for s in sources.named("time") if s.meaning.index is not None and not s.chosen]
    numbered.sort(key=lambda source: source.meaning.index or 0)
    if len(numbered) == 2 and numbered[0].meaning.index != numbered[1].meaning.index:
        sources.rename(numbered[0], "start")
        sources.rename(numbered[1], "end")
    elif len(numbered) == 1 and numbered[0].meaning.index == 0 and len(sources.named("time")) == 2:
        sources.rename(numbered[0], "start")
        sources.rename(sources.named("time")[0], "end")
    # Each of a start and an end may have a date of its own, under the same word.
    dates = sources.columns("date")
    if len(dates) == 2 and sources.columns("start") and sources.columns("end"):
        dates[0].name, dates[1].name = "start_date", "end_date"
    for source in sources.named("start", "end"):
        moments = [value for value in source.given if isinstance(value, Moment)]
        if moments and all(moment.seconds is None for moment in moments):
            source.name += "_date"


def _is_a_clock(source: Source, sources: Sources) -> bool:
    cells = source.field.filled
    moments = [parse_moment(cell) for cell in cells[:200]]
    clocks = [moment.seconds for moment in moments if moment and moment.seconds is not None]
    if "clock" in source.ideas and source.meaning.unit in (None, "h:mm", "h:mm:ss"):
        return True
    if len(clocks) < len(moments) or source.meaning.unit in ("s", "min", "m:ss"):
        return False
    if any(m and m.days for m in moments) or any(
        cell_text(cell).lower().rstrip(".")[-1:] == "m" for cell in cells
    ):
        return True
    if source.ideas & {"elapsed", "interval", "cumulative", "difference", "total"} or source.meaning.exact:
        return False
    if any(other is not source and other.in_table and not other.problem for other in sources.named("time")):
        return True
    if not source.in_table or sources.columns("h0", "h1", "h2") or len(cells) < 2:
        return False
    has_dates, is_late = bool(sources.columns("date")), clocks[0] >= _EARLIEST_S
    water = sources.columns(*WATER)
    is_a_log = all(not s.values[0] or s.ideas & {"cumulative", "balance", "total"} for s in water)
    if is_a_log:
        spans_days = any(len({*source.given}) > 1 for source in sources.columns("date"))
        is_no_stopwatch = spans_days and not (source.meaning.unit and ascends(clocks))
        return is_late or (has_dates and clocks[0] > 0) or is_no_stopwatch
    are_rising = len(clocks) > 2 and ascends(clocks)
    if not (is_late and (has_dates or are_rising)):
        return False
    if has_dates or sources.has("start") or all(a < 0.9 * b for a, b in pairwise(water[0].given[:3])):
        return True
    each = ("time" if source.meaning.unit else "time (h:mm)", "they are how long each trial lasted")
    raise source.field.unclear("what are these times?", ("clock", "they are times of day"), each)


def _add_parts(sources: Sources) -> None:
    """Minutes in one column and seconds in the next are one time."""
    for name in ("time", "start", "end", "clock", "running_time"):
        for in_table in (True, False):
            times = [s for s in sources.named(name) if s.in_table == in_table and not s.problem]
            times.sort(key=lambda source: -FACTORS["time"].get(source.meaning.unit or "", 0))
            for whole, part in pairwise(times):
                whole = whole if whole in sources.all else next(s for s in times if whole.field in s.also)
                if _is_a_part(whole, part):
                    pairs = zip(whole.values, part.values, strict=True)
                    whole.values = [None if a is b is None else (a or 0) + (b or 0) for a, b in pairs]
                    whole.also.append(part.field)
                    whole.how = "added together"
                    sources.all.remove(part)


def _is_a_part(whole: Source, part: Source) -> bool:
    larger, smaller = whole.meaning.unit or "", part.meaning.unit or ""
    if (
        larger not in ("d", "h", "min")
        or smaller not in _UNITS_IN_NEXT
        or len(whole.values) != len(part.values)
    ):
        return False
    step_s, unit_s = FACTORS["time"][smaller], FACTORS["time"][larger]
    if unit_s <= step_s or any(isinstance(value, Moment) for value in whole.values + part.values):
        return False
    last_s = FACTORS["time"][whole.also[-1].meaning.unit or ""] if whole.also else unit_s
    are_whole = all(value % last_s == 0 for value in whole.given)
    return are_whole and step_s < last_s and all(value < last_s for value in part.given)


def _clocks(sources: Sources) -> None:
    has_durations = bool(sources.columns("time", "running_time"))
    for source in sources.columns("date"):
        tells_time = any(not isinstance(value, Moment) or value.seconds for value in source.given)
        is_only_time = not sources.has("time", "running_time", "end") and len(set(source.given)) > 1
        is_needed = not sources.columns("clock", "start", "end") and not (has_durations and source.problem)
        if is_needed and (tells_time or is_only_time):
            source.name = "clock"
    starts, ends = sources.named("start", "start_date"), sources.named("end", "end_date")
    if sources.columns("end") and not sources.columns("start") and sources.size > 1:
        sources.columns("end")[0].name = "clock"
    elif sources.columns("start") and not ends and not has_durations and not sources.has("clock"):
        sources.columns("start")[0].name = "clock"
    elif not sources.has("start", "end", "time", "clock") and len(starts) == len(ends) == 1:
        starts[0].name, ends[0].name = "start", "end"
    for source in sources.named("clock", "start", "end"):
        # When the whole test began and ended says nothing of one trial among several.
        is_overall = not source.in_table and (has_durations or sources.size > 1 and source.name == "end")
        if is_overall or (source.problem and has_durations):
            source.name = "start_date" if source.name == "start" and not source.problem else ASIDE


def _two_durations(sources: Sources) -> None:
    times = [source for source in sources.columns("time") if not source.problem]
    for source in times:
        if "cumulative" in source.ideas and not source.chosen:
            source.name = "running_time"
    times = [source for source in times if source.name == "time" and "average" not in source.ideas]
    for one, other in pairwise(times):
        if len(one.given) < 1 or len(other.given) < 1:
            continue
        if _are_close(one.given, other.given):
            # The same time in two units. The smaller unit has the more figures.
            coarser = max(one, other, key=lambda source: FACTORS["time"][source.meaning.unit or "s"])
            coarser.name = ASIDE
            continue
        for total, each in ((one, other), (other, one)):
            steps = [value or 0 for value in each.values]
            if total.name == each.name == "time" and None not in total.values[1:]:
                start = (total.values[0] or 0) - steps[0]
                if _are_close([start + sum_ for sum_ in accumulate(steps)][1:], total.values[1:]):
                    total.name = "running_time"
    if len(times) == 2 and times[0].name == times[1].name == "time" and times[0].ideas == times[1].ideas:
        is_converted = times[0].meaning.unit != times[1].meaning.unit and not times[0].meaning.exact
        times[1].name = "stated_time" if is_converted else "time"


def _are_close(some: list[float], others: list[float]) -> bool:
    pairs = zip(some, others, strict=False)
    return len(some) == len(others) > 0 and all(abs(a - b) <= 0.03 * max(a, b) for a, b in pairs)
