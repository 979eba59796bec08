"""A grid as the tables, details and titles that are on it, in the order of reading."""

from dataclasses import replace
from itertools import pairwise

from permctl.sheets.columns import HEADS, LEVEL, SHOWS_A_TEST, TIMES, WATER
from permctl.sheets.grid import Grid
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.meaning import LOOSE
from permctl.sheets.language.values import is_text
from permctl.sheets.layout.across import gather_across
from permctl.sheets.layout.fields import Field, Item, Table, start_of
from permctl.sheets.layout.headers import is_measured
from permctl.sheets.layout.pairs import find_pairs
from permctl.sheets.layout.tables import find_tables

_MOST_ROWS_FOR_PANELS = 2000
_TOP_ROWS = 300


def scan(grid: Grid, labels: Labels) -> list[Item]:
    """Every value on the grid is in exactly one field of these items."""
    items = _side_by_side(grid, labels) or _scan(grid, labels)
    for item in items:
        for part in [*item.fields, *item.below] if isinstance(item, Table) else [item]:
            part.worksheet = grid.name
            if isinstance(part, Field):
                part.marks = grid.marks
    return items


def fields_of(items: list[Item]) -> list[Field]:
    parts = ([*item.fields, *item.below] if isinstance(item, Table) else [item] for item in items)
    return [field for part in parts for field in part if isinstance(field, Field)]


def is_whole(table: Table) -> bool:
    """Whether the table has times, and water or heads to go with them."""
    names = table.names
    has_times = names & (TIMES.keys() - {"start_date", "end_date"}) or ("date" in names and table.size > 1)
    return bool(has_times and names & (WATER.keys() | HEADS.keys() | {LEVEL, "height"}) - {"gradient"})


def empty_header(grid: Grid, labels: Labels) -> int | None:
    """The number of a row that would head a table of readings."""
    for row, cells in grid.rows[:_TOP_ROWS]:
        meanings = [labels.meaning(cell) for cell in cells if isinstance(cell, str)]
        names = {meaning.name for meaning in meanings if is_measured(meaning)}
        if len(names) > 1 and names & SHOWS_A_TEST:
            return row
    return None


def names_readings(grid: Grid, labels: Labels) -> bool:
    """Whether the grid has labels for times and for other readings, wherever they stand."""
    cells = (cell for _, cells in grid.rows[:_TOP_ROWS] for cell in cells if isinstance(cell, str))
    meanings = [labels.meaning(cell) for cell in cells if is_text(cell)]
    names = {meaning.name for meaning in meanings if meaning.unit and meaning.sureness > LOOSE}
    return len(names & SHOWS_A_TEST) > 1 or empty_header(grid, labels) is not None


def _scan(grid: Grid, labels: Labels) -> list[Item]:
    tables, rest = find_tables(grid, labels)
    items: list[Item] = [*tables, *find_pairs(rest, labels, grid.separator)]
    return gather_across(sorted(items, key=start_of), rest, labels)


def _side_by_side(grid: Grid, labels: Labels) -> list[Item]:
    """Forms that stand beside each other, with an empty column between, are read one after the other."""
    if len(grid.rows) > _MOST_ROWS_FOR_PANELS:
        return []
    filled = sorted({index for _, cells in grid.rows for index, cell in enumerate(cells) if cell != ""})
    starts = [0, *(after for before, after in pairwise(filled) if after > before + 1)]
    panels: list[list[Item]] = []
    for start, stop in pairwise([*starts, filled[-1] + 1]) if 1 < len(starts) < 20 else ():
        rows = [(row, [*[""] * start, *cells[start:stop]]) for row, cells in grid.rows]
        items = _scan(replace(grid, rows=[row for row in rows if row[1].count("") < len(row[1])]), labels)
        if not any(isinstance(item, Table) and is_whole(item) for item in items):
            return []
        panels.append(items)
    return [item for panel in panels for item in panel]
