"""What each height is: a head, a level, a manometer, or one end of a fall."""

from dataclasses import replace
from itertools import pairwise
from math import log, pi
from typing import Any

from permctl.sheets.columns import ASIDE, HEIGHT, LEVEL, MAX_TAPS, TAPS, WATER
from permctl.sheets.roles.sources import Source, Sources
from permctl.sheets.trends import spread

_COLLECTED = WATER.keys() - {"flow_rate"}
_STANDPIPE = ("standpipe_area", "standpipe_diameter", "standpipe_radius", "standpipe_volume")
_FROM_THE_INLET = {"inlet": 0, "upper": 0, "middle": 1, "outlet": 2, "lower": 2}
_SAME_BORE = 1.1  # the spread of volume over fall that one standpipe can give
_TAPS_OR_FALL = (("tap1", "they are two manometers"), ("h0", "they are a fall's first and last levels"))
PONDED = ("ponded_head", "this water stands on a specimen whose base drains freely")
_SAME_K = 1.15


def settle_heads(sources: Sources) -> None:
    _ends_of_a_series(sources)
    _levels(sources)
    _numbered_heads(sources)
    _manometers(sources)
    _pair(sources)
    _beside_other_heads(sources)
    for source in sources.named("head"):
        # A core that drains freely has its own length of head besides the water that stands on it.
        if "ponded_head" in source.ideas and (length := sources.first("length")):
            sources.all.append(replace(length, name="head_offset", how="added to the water above"))
        elif "ponding" in source.ideas and not sources.has("tailwater", "head_offset"):
            source.guessed, source.either = (
                True,
                (PONDED, ("head", "it is the whole head across the specimen")),
            )


def _ends_of_a_series(sources: Sources) -> None:
    """A worked sheet may repeat a series' last level, and its duration, above the table."""
    series = next(iter(sources.columns("head", LEVEL)), None)
    if series and len(series.given) > 1 and not sources.columns("h0", "h1", *WATER):
        for source in sources.named("h1", "h2"):
            if source.given[0] in (series.given[0], series.given[-1]):
                source.name = ASIDE


def _levels(sources: Sources) -> None:
    if not sources.has(
        "head", "pressure_difference", "inlet_pressure", "air_pressure", "h0", "h1", "tap1", LEVEL
    ):
        for source in sources.named("level_difference"):
            source.name = "head"
    for source in sources.named(HEIGHT):
        has_heads = sources.has("head", "h0", "h1", "tap1", "pressure_difference", LEVEL)
        numbered = source.meaning.index is not None
        source.name = LEVEL if numbered or not has_heads else ""
        source.guessed = not source.in_table and not numbered
    levels = sources.named(LEVEL)
    for source in (level for level in levels if level.ideas & {"specimen", "sample", "soil", "ring"}):
        is_paired = len(levels) == 2 and any("inlet" in level.ideas for level in levels)
        source.name, source.guessed = LEVEL * is_paired, is_paired and "inlet" not in source.ideas
    levels = sources.named(LEVEL)
    if (
        len(levels) == 2
        and all(s.meaning.index is None for s in levels)
        and not sources.has("head", "tailwater")
    ):
        inlets = [source for source in levels if "inlet" in source.ideas]
        if len(inlets) == 1 and levels[0].in_table == levels[1].in_table:
            next(source for source in levels if source not in inlets).name = "tailwater"
        elif levels[0].in_table == levels[1].in_table:
            raise _taps_or_fall(*levels)
    for source in sources.named(LEVEL):
        if sources.columns("h0") and not sources.has("h1", "h2", "head"):
            source.name = "h1"
        elif len(sources.named("tap1")) == 1 and sources.named("tap1")[0].chosen and not sources.has("tap2"):
            source.name = "tap2"
        elif (
            source.meaning.index is None
            and (heads := sources.named("head"))
            and source.in_table == heads[0].in_table
        ):
            is_worked_out = sources.has("tailwater", "head_offset") and all(not head.chosen for head in heads)
            source.name = ASIDE if is_worked_out or not sources.has(*_COLLECTED) else ""
            for head in heads:
                head.how = "already above the outlet" if is_worked_out else head.how
        else:
            source.name = "head"
            source.guessed = source.guessed or (source.ideas <= {"reading"} and sources.has(*_COLLECTED))


def _numbered_heads(sources: Sources) -> None:
    """ "Head 1" and "Head, h2" are h1 and h2."""
    heads = [s for s in sources.named("head") if s.meaning.index is not None and "difference" not in s.ideas]
    heads = [source for source in heads if not source.chosen]
    if len({s.meaning.index for s in heads}) + len(sources.named("h0", "h1", "h2")) < 2:
        for source in heads:
            if source.meaning.index == 0 and len(sources.named("head")) > 1:
                source.name = "h0"
        return
    for source in heads:
        source.guessed = False
        source.name = f"h{source.meaning.index}" if (source.meaning.index or 0) <= 2 else "tap1"
    if any(source.name == "tap1" for source in heads):
        if not sources.has(*WATER):
            raise heads[-1].error(None, "a row has two heads, h0 and h1; for more, use a level series")
        for source in sources.named("h0", "h1", "h2"):
            source.name = "tap1"


def _manometers(sources: Sources) -> None:
    taps = sources.named("tap1")
    if len(taps) == 1 and not sources.has(*TAPS[1:]):
        if taps[0].chosen and (partner := sources.first("h2", "h1", "head")):
            partner.name = "tap2"
        elif not taps[0].meaning.exact and not taps[0].chosen:
            taps[0].name = "head" if not sources.has("head") else ""
    if len(taps) < 2 and not (taps and sources.has(*TAPS[1:])):
        return
    taps = [source for source in sources if source.name in TAPS]
    if all(source.meaning.exact or source.chosen for source in taps) or len(taps) > MAX_TAPS:
        return
    if all(source.meaning.index is not None for source in taps):
        taps.sort(key=lambda source: source.meaning.index or 0)
    else:
        taps.sort(
            key=lambda source: min((n for i, n in _FROM_THE_INLET.items() if i in source.ideas), default=1)
        )
    if len(taps) == 2 and not sources.has(*WATER) and sources.has(*_STANDPIPE):
        taps[0].name, taps[1].name = "h0", "h1"
    else:
        _number_from_the_inlet(taps, sources)


def _number_from_the_inlet(taps: list[Source], sources: Sources) -> None:
    lines = [(taps[0].at(line), taps[-1].at(line)) for line in range(sources.size)]
    if all(first < last for first, last in lines if first is not None and last is not None):
        taps.reverse()
        spacings = sorted((s for s in sources if s.name.startswith("spacing")), key=lambda s: s.name)
        for source, name in zip(spacings, [s.name for s in reversed(spacings)], strict=True):
            source.name = name
    for source, name in zip(taps, TAPS, strict=False):
        source.name = name


def _pair(sources: Sources) -> None:
    """Leaves a fall's two ends as h0 and h1, whether the sheet counts from 0 or from 1."""
    ones = sources.named("h1")
    if not sources.has("h0") and (sources.has("h2") or len(ones) == 2):
        for source in ones:
            source.name = (
                "h1" if source.ideas & {"final", "lower"} or source.chosen and not sources.has("h2") else "h0"
            )
    elif len(ones) == 2 and sources.has("h0"):
        return
    if sources.has("h2"):
        if sources.has("h1") and sources.has("h0"):
            three = sources.named("h0", "h1", "h2")
            if not sources.has(*WATER) or len(three) > 3:
                raise sources.named("h2")[0].error(
                    0, "a row has two heads, h0 and h1; for more, use a level series"
                )
            _number_from_the_inlet(sorted(three, key=lambda source: source.name), sources)
            return
        for source in sources.named("h2"):
            source.name = "h1"
    first, last = sources.first("h0"), sources.first("h1")
    if first and last and sources.has(*WATER) and not first.chosen and not last.chosen:
        _fall_or_manometers(first, last, sources)
    elif (
        bool(first) != bool(last)
        and sources.has(*_COLLECTED)
        and not sources.has("head", "drop", *_STANDPIPE)
    ):
        only = first or last
        if only and only.meaning.symbol and not only.meaning.exact:
            only.name = "head"


def _fall_or_manometers(first: Source, last: Source, sources: Sources) -> None:
    water, time = sources.first(*_COLLECTED) or sources.first("flow_rate"), sources.first("time")
    assert water
    lines: list[tuple[Any, ...]] = [
        (first.at(n), last.at(n), water.at(n), time.at(n) if time else None) for n in range(sources.size)
    ]
    lines = [line for line in lines if None not in line[:3] and line[2] > 0]
    if not lines:
        return  # the table holds tests of both kinds, each in rows of its own
    if (first.ideas | last.ideas) & {"initial", "final"} or (
        first.meaning.index == 0 and first.meaning.exact
    ):
        if all(abs(h0 - h1) <= 0.02 * h0 for h0, h1, _, _ in lines) and not sources.has(*_STANDPIPE):
            pairs = [(first.at(n), last.at(n)) for n in range(len(first.values))]
            first.values = [None if None in pair else sum(pair) / 2 for pair in pairs]
            first.name, first.how = "head", "averaged"
            first.also.append(last.field)
            sources.all.remove(last)
        return
    is_a_fall = _by_the_apparatus(lines, water, sources)
    if is_a_fall is None:
        is_a_fall = _by_the_readings(lines)
    if is_a_fall is None:
        # Equal times with unequal volumes look like timed collections, which is the reading to ask about.
        if len({line[3] for line in lines}) > 1 or not lines[0][3] or len({line[:3] for line in lines}) < 2:
            raise _taps_or_fall(first, last)
        first.guessed, first.either = True, _TAPS_OR_FALL
    if not is_a_fall:
        _number_from_the_inlet([first, last], sources)


def _taps_or_fall(first: Source, last: Source) -> Exception:
    return first.field.unclear(f"what are this and {last.field.where}?", *_TAPS_OR_FALL)


def _by_the_apparatus(lines: list[tuple[float, ...]], water: Source, sources: Sources) -> bool | None:
    if any(h0 <= h1 or h1 <= 0 for h0, h1, _, _ in lines) or sources.has("spacing1"):
        return False
    if water.field.name == "standpipe_volume":
        return True
    pipe = sources.first("standpipe_area", "standpipe_diameter")
    if pipe and water.name != "flow_rate":
        area_cm2 = pipe.given[0] if pipe.name == "standpipe_area" else pi * pipe.given[0] ** 2 / 4
        shares = [volume / (h0 - h1) / area_cm2 for h0, h1, volume, _ in lines] if area_cm2 else [0]
        if all(0.8 < share < 1.25 for share in shares):
            return True
        if all(not 0.5 < share < 2 for share in shares) and "falling" not in sources.hints:
            return False
    elif pipe:
        return True
    says_constant = bool(sources.hints & {"constant", "manometer"})
    return None if says_constant == ("falling" in sources.hints) else not says_constant


def _by_the_readings(lines: list[tuple[float, ...]]) -> bool | None:
    """A standpipe gives the same volume for each cm of fall. Each method should also give one k."""
    if len(lines) < 2:
        return None
    one_bore = spread([volume / (h0 - h1) for h0, h1, volume, _ in lines]) < _SAME_BORE
    if not all(line[3] for line in lines):
        return None if one_bore else False
    as_fall = one_bore and spread([log(h0 / h1) / time for h0, h1, _, time in lines]) < _SAME_K
    as_manometers = spread([volume / (h0 - h1) / time for h0, h1, volume, time in lines]) < _SAME_K
    if as_fall != as_manometers:
        return as_fall
    return None if one_bore else False


def _beside_other_heads(sources: Sources) -> None:
    for source in sources.named("head"):
        if source.chosen or source.meaning.exact:
            continue
        if "applied" in source.ideas and _adds_to_a_fall(source, sources):
            source.name, source.guessed = "head_offset", "pressure" not in source.ideas
        elif sources.has("tap2") or (
            sources.has("h0") and sources.has("h1") and _shares_a_line(source, sources)
        ):
            is_a_check = "difference" in source.ideas or sources.has("tap2") and source.in_table
            source.name = (
                "stated_head"
                if is_a_check
                else ASIDE
                if "average" in source.ideas or sources.has("tap2")
                else ""
            )
        elif "difference" in source.ideas and not sources.has(*_COLLECTED) and _is_a_drop(source, sources):
            source.name = "drop"
        elif sources.columns("h0") and not sources.has("h1", *WATER):
            source.name = "h1"
    if sources.has("head") and (pressure := sources.first("pressure_difference", "air_pressure")):
        head = sources.first("head")
        lines = [(head.at(n), pressure.at(n)) for n in range(sources.size)] if head else []
        is_added = pressure.name == "air_pressure" and pressure.ideas != {"pressure"}
        is_said = is_added or pressure.chosen or pressure.meaning.exact
        if all(cm and kpa and abs(cm / kpa / 10.2 - 1) < 0.02 for cm, kpa in lines) and not is_said:
            pressure.name = ASIDE  # the same head, in another unit


def _adds_to_a_fall(head: Source, sources: Sources) -> bool:
    """An applied head beside a fall's two levels acts on top of them, unless it only repeats the first."""
    start = sources.first("h0")
    is_a_fall = start and sources.has("h1") and not sources.has("head_offset", "air_pressure")
    return bool(start and is_a_fall and not head.in_table and head.given[0] not in start.given)


def _shares_a_line(head: Source, sources: Sources) -> bool:
    start = sources.first("h0")
    return start is not None and any(None not in (head.at(n), start.at(n)) for n in range(sources.size))


def _is_a_drop(source: Source, sources: Sources) -> bool:
    others = [other for other in sources.named("head") if other is not source]
    if others and others[0].in_table:
        source.name = ASIDE  # beside the levels that it was worked out from
        return False
    if others:
        others[0].name = "h0"
    is_falling = all(a > b for a, b in pairwise(source.given)) and len(source.given) > 1
    return sources.has("h0") and not (is_falling and not sources.columns("h0"))
