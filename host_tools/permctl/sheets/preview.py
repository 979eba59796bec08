"""A sheet as a user sees it, with what each label was taken for, so that another meaning can be picked."""

from collections import Counter
from dataclasses import dataclass, field

from permctl.errors import UserError
from permctl.quantities.text import cell_text, plain
from permctl.quantities.units import FACTORS
from permctl.sheets.columns import ASIDE, IGNORE, QUANTITIES, TRIAL, dimension_of, in_words
from permctl.sheets.files import grids_of
from permctl.sheets.grid import Grid, Spot, column_letters
from permctl.sheets.ksat_export import is_export
from permctl.sheets.language.meaning import label_key
from permctl.sheets.layout.fields import Field, Table
from permctl.sheets.layout.scan import fields_of
from permctl.sheets.mapping import Mapping
from permctl.sheets.reader import Reader

MOST_ROWS = 60
MOST_COLUMNS = 30
_MOST_WORKSHEETS = 5
_ROWS_OF_A_TABLE = 8


@dataclass
class Pick:
    key: str  # names it in a mapping
    is_an_address: bool  # such a key is of no use for another file
    taken_for: str  # in words; empty if it is not used
    needs_unit: bool


@dataclass
class Shown:
    text: str
    tone: str = ""  # used or unused, for a value
    picks: list[Pick] = field(default_factory=list)


@dataclass
class Preview:
    name: str  # of the worksheet
    letters: list[str]
    rows: list[tuple[int, list[Shown]]]  # a row with no cells stands for those left out


def previews(data: bytes, mapping: Mapping) -> list[Preview]:
    """As far as the sheet could be read. There is none for a file that is no sheet, or is an instrument's."""
    try:
        grids = grids_of(data, mapping)
        reader = Reader([grid for grid in grids if grid.rows and not is_export(grid)], mapping)
    except UserError:
        return []
    try:
        reader.tests()
        used = reader.used
    except UserError:
        used = None
    keys: set[str] = set()
    found = []
    for grid, items in list(zip(reader.grids, reader.items, strict=True))[:_MOST_WORKSHEETS]:
        fields = fields_of(items)
        long = [item for item in items if isinstance(item, Table) and item.size > _ROWS_OF_A_TABLE + 1]
        hidden = {row for table in long for row in table.fields[0].rows[_ROWS_OF_A_TABLE:] if row > table.row}
        preview, cells = _cells(grid, hidden)
        repeated = Counter((label_key(f.label), f.label_at[0] if f.shape != "row" else 0) for f in fields)
        for each in fields:
            name = reader.roles.get(each, each.name)
            is_used = each in used if used is not None else name not in ("", ASIDE, IGNORE, TRIAL)
            # Until the whole sheet has been read, h1 may be either end of a fall, or a manometer.
            is_open = each not in reader.roles and name in ("h1", "h2") and bool(each.meaning.symbol)
            is_used = is_used and not (is_open and used is None)
            for spot in zip(each.rows, each.columns, strict=True):
                if spot in cells and cells[spot].text:
                    cells[spot].tone = "used" if is_used else "unused"
            is_twin = repeated[label_key(each.label), each.label_at[0] if each.shape != "row" else 0] > 1
            pick = _pick(each, name if is_used else "", is_twin and (each.shape != "row" or len(long) == 0))
            pick.taken_for = "not settled" if is_open and used is None else pick.taken_for
            if each.label_at in cells and label_key(pick.key) not in keys and _is_worth_a_list(each, name):
                keys.add(label_key(pick.key))
                cells[each.label_at].picks.append(pick)
        found.append(preview)
    return found


def _cells(grid: Grid, hidden: set[int]) -> tuple[Preview, dict[Spot, Shown]]:
    lines = [line for line in grid.rows if line[0] not in hidden or line[0] - 1 not in hidden]
    width = min(MOST_COLUMNS, max(len(cells) for _, cells in lines[:MOST_ROWS]))
    preview = Preview(grid.name, [column_letters(index) for index in range(width)], [])
    cells: dict[Spot, Shown] = {}
    for row, line in lines[:MOST_ROWS]:
        texts = [] if row in hidden else [*map(cell_text, line), *[""] * width][:width]
        preview.rows.append((row, [Shown(plain(text)[:120]) for text in texts]))
        cells |= {(row, index): shown for index, shown in enumerate(preview.rows[-1][1])}
    if len(lines) > MOST_ROWS:
        preview.rows.append((lines[MOST_ROWS][0], []))
    return preview, cells


def _is_worth_a_list(field: Field, name: str) -> bool:
    is_a_statistic = name == ASIDE and not field.meaning.ideas
    return (field.has_numbers or field.shape != "cell") and not is_a_statistic


def _pick(field: Field, name: str, is_twin: bool) -> Pick:
    key = field.address if is_twin else field.handle
    is_unitless = dimension_of(name) not in ("", *FACTORS)
    taken_for = in_words(name) if name in QUANTITIES else name
    needs_unit = not field.meaning.dimension and not is_unitless and field.name != TRIAL
    return Pick(key, key == field.address, taken_for, needs_unit)
