"""Which sheets are flexible-wall tests, and what each of their fields is for."""

import re
from dataclasses import replace
from itertools import pairwise

from permctl.quantities.text import cell_text
from permctl.sheets.columns import ASIDE, FLEXIBLE, HEIGHT, TIMES
from permctl.sheets.grid import Grid
from permctl.sheets.language.moments import DAY_S, Moment, parse_moment
from permctl.sheets.language.words import fold
from permctl.sheets.layout.fields import Field
from permctl.sheets.mapping import Mapping
from permctl.sheets.roles.sources import Sources, read_cells
from permeameter.soil.water import kpa_to_cm

INLET = ("burette_in", "level_in", "cumulative_inflow", "inflow")  # the most direct reading first
OUTLET = ("burette_out", "level_out", "cumulative_outflow", "outflow")
_HINT = re.compile(
    r"in ?flow|influent|inlet|[ _]in\b|_in_|head ?water|mercury|annul|press|pres[is]|druck|flexible"
)
_TITLE = re.compile(r"flexible.wall|triaxial|5084|back.pressure", re.I)
_TOP_ROWS = 300
# A change in these does not by itself start another test, as it does in a rigid cell.
_CARRIED = {"chamber": "cell_pressure", "back_pressure": "line_pressure"}
_CARRIED |= {"inlet_pressure": "inflow_pressure", "outlet_pressure": "outflow_pressure"}
_SAME = {"standpipe_area": "pipette_area", "standpipe_diameter": "pipette_diameter", HEIGHT: "length"}
_SAME |= {"tailwater_area": "outflow_area", "tailwater_diameter": "outflow_diameter"}
_SWAPS = [("inflow_pressure", "outflow_pressure"), ("inflow_area", "outflow_area")]
_SWAPS += [("inflow_diameter", "outflow_diameter"), *zip(INLET, OUTLET, strict=True)]
_SWAPS += [(f"start_{INLET[n]}", f"start_{OUTLET[n]}") for n in (0, 1)]


def _texts(grid: Grid) -> str:
    return "\n".join(cell for _, cells in grid.rows[:_TOP_ROWS] for cell in cells if isinstance(cell, str))


def may_be_flexible(grid: Grid, mapping: Mapping) -> bool:
    """A quick look, to save reading every sheet twice."""
    return bool(mapping.columns or mapping.words or _HINT.search(fold(_texts(grid)[:50_000])))


def is_flexible(fields: list[Field], grid: Grid, mapping: Mapping) -> bool:
    filled = [field for field in fields if field.filled]
    names = {_CARRIED.get(field.name, field.name) for field in filled}
    names |= {
        _CARRIED.get(each.name, each.name) for each in mapping.meanings().values() if each.name in FLEXIBLE
    }
    has_ends = {"inflow_pressure", "outflow_pressure"} <= names
    is_pressed = bool(names & {"line_pressure", "b_value"}) or has_ends
    is_confined = is_pressed or "cell_pressure" in names or bool(_TITLE.search(_texts(grid)))
    if {"burette_in", "burette_out"} <= names or names & {"annulus", "equilibrium", "mercury_head"}:
        return True
    if names.intersection(INLET) and names.intersection(OUTLET):
        return (is_confined or "pressure_difference" in names) and not names & {"volume", "mass"}
    if names & {"volume", "mass", "cumulative_volume", "cumulative_mass", "inflow", "outflow"}:
        return False
    if "flow_rate" in names and (has_ends or "pressure_difference" in names) and names & TIMES.keys():
        is_pumped = all(len(set(field.filled)) == 1 for field in filled if field.name == "flow_rate")
        is_logged = any(len(field.filled) > 3 for field in filled if field.name == "pressure_difference")
        return is_confined or (is_pumped and is_logged)
    return is_pressed and bool(names & {"burette_in", "burette_out", "level_in"})


def _before_times(sources: Sources) -> None:
    """Burettes are read by the clock, and far more often than once a month."""
    dates = sources.columns("date")
    for source in dates:  # a line of words among the readings, such as "Refilled", is no date
        others = [other.field.cells for other in sources if other.in_table and other is not source]
        for line, cell in enumerate(source.field.cells):
            if not re.search(r"\d", cell_text(cell)) and not any(cells[line] != "" for cells in others):
                source.field.cells[line] = ""
        read_cells(source, sources.style)
    for source in sources.columns("time") if dates else ():
        is_plain = source.ideas <= {"time", "reading"} and source.meaning.unit in (None, "h:mm", "h:mm:ss")
        if is_plain and not source.chosen and all(map(parse_moment, source.field.filled)):
            sources.rename(source, "clock")
    for hours, minutes in pairwise(sources.columns("time") if dates else ()):
        is_split = (hours.meaning.unit, minutes.meaning.unit) == ("h", "min") and "elapsed" not in hours.ideas
        if (
            is_split
            and all(s < DAY_S and not s % 3600 for s in hours.given)
            and max(minutes.given, default=0) < 3600
        ):
            parts = zip(hours.values, minutes.values, strict=True)
            hours.values = [None if h is None else Moment(None, h + (m or 0)) for h, m in parts]
            hours.name, hours.also = "clock", [minutes.field]
            sources.all.remove(minutes)
    cells = [cell for source in sources.columns("date", "clock", "time") for cell in source.field.filled]
    moments = [moment for moment in map(parse_moment, cells) if moment and moment.days]
    spans = sorted((_days_spanned(moments, order), order) for order in sources.style.orders)
    if len(spans) == 2 and 0 < 10 * spans[0][0] <= spans[1][0]:
        sources.style = replace(sources.style, orders=[spans[0][1]])


def _days_spanned(moments: list[Moment], order: str) -> int:
    days = [day for moment in moments if (day := moment.day(order))]
    return max(days) - min(days) if days else 0


def _after_times(sources: Sources) -> None:
    for source in sources:
        source.name = _CARRIED.get(source.name) or _SAME.get(source.name, source.name)
    _b_checks(sources)
    _heads_in_pairs(sources)
    _flow_downwards(sources)
    _effective_confinement(sources)
    _pressure_as_a_head(sources)
    has_areas = any(
        source.name.endswith(("_area", "_diameter")) and source.name[:5] != "final" for source in sources
    )
    for end in (INLET, OUTLET):  # a form works out each interval's flow from its burettes
        moving = [name for name in end if any(len(set(source.given)) > 1 for source in sources.columns(name))]
        read = next((name for name in moving if has_areas or "level" not in name), None)
        for source in sources.named(*end[2:]) if read else ():
            source.name = source.name if source.name == read and source.in_table else ASIDE


def _b_checks(sources: Sources) -> None:
    """B may be in per cent, and may be listed for each step of back pressure."""
    for source in sources.named("b_value"):
        source.values = [value / 100 if value and value > 5 else value for value in source.values]
        field = source.field
        if source.in_table or len(source.given) < 2 or not source.given[0]:  # or a decimal comma has cut it
            continue
        for other in sources.named("line_pressure", "cell_pressure", ""):
            is_beside = other.field.rows == field.rows or other.field.columns == field.columns
            if is_beside and not other.in_table and other.name == "line_pressure":
                pairs = [[kpa, b] for kpa, b in zip(other.values, source.values, strict=True) if kpa and b]
                sources.all.append(replace(source, name="b_checks", values=pairs))
            if is_beside and not other.in_table:
                other.values, other.how = other.given[-1:], "the last of them"
                other.name = other.name if other.name and len(sources.named(other.name)) == 1 else ASIDE
        source.values, source.how = source.given[-1:], "the last of them"


def _heads_in_pairs(sources: Sources) -> None:
    names = ("h1", "h2") if sources.has("h2") else ("h0", "h1")
    pair = [sources.first(name) for name in names]
    if all(pair) and not sources.columns("head"):
        for source, name in zip(filter(None, pair), ("start_head", "head"), strict=True):
            source.name = name


def _flow_downwards(sources: Sources) -> None:
    """The base is taken for the inlet, unless the top has the greater pressure."""
    base, top = sources.first("inflow_pressure"), sources.first("outflow_pressure")
    if base and top and "lower" in base.ideas and "upper" in top.ideas and top.given[0] > base.given[0]:
        other = dict(_SWAPS) | {second: first for first, second in _SWAPS}
        for source in sources:
            if source.ideas & {"upper", "lower"} and not source.ideas & {"inlet", "outlet"}:
                source.name = other.get(source.name, source.name)


def _pressure_as_a_head(sources: Sources) -> None:
    """A form may restate the difference between its two pressures as a column of water."""
    inflow, outflow = sources.first("inflow_pressure"), sources.first("outflow_pressure", "line_pressure")
    for source in sources.named("head") if inflow and outflow else ():
        head_cm = kpa_to_cm(inflow.given[0] - outflow.given[0]) if inflow and outflow else 0
        if not source.in_table and abs(source.given[0] - head_cm) < 0.01 * head_cm:
            source.name = ASIDE


def _effective_confinement(sources: Sources) -> None:
    """Some forms call the effective stress the confining pressure. It is then far below the back pressure."""
    back = sources.first("outflow_pressure", "line_pressure")
    for source in sources.named("cell_pressure") if back else ():
        is_far_below = back and max(source.given) < back.given[0] / 2
        if is_far_below and "confin" in cell_text(source.field.label).lower() and not source.chosen:
            source.name = ASIDE


ROLES = (_before_times, _after_times)
