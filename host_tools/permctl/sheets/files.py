"""A file's bytes to its grids, whichever format it has, with what the user has said of single cells."""

import re
from dataclasses import replace
from pathlib import Path

from permctl.errors import UserError
from permctl.quantities.text import cell_text
from permctl.sheets.columns import IGNORE
from permctl.sheets.grid import (
    ANSWERED,
    HIDDEN,
    LEFT_OUT,
    MAX_BYTES,
    RAISED,
    TOO_LARGE,
    Footnoted,
    Grid,
    cell_name,
)
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.words import vocabulary_with
from permctl.sheets.mapping import Mapping
from permctl.sheets.questions import AS_READ
from permctl.sheets.text import read_text

_FOOTNOTED = re.compile(r"([-+]?[\d.,:]*\d) ?[*†‡ª¹²³⁰-ⁿᴬ-ᵡʰ-ʸˡ-ˣ]+")


def labels_for(mapping: Mapping) -> Labels:
    return Labels(vocabulary_with(mapping.words), mapping.meanings())


def bytes_of(path: Path) -> bytes:
    """No more than it takes to see that the file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None


def grids_of(data: bytes, mapping: Mapping) -> list[Grid]:
    if len(data) > MAX_BYTES:
        raise UserError(TOO_LARGE)
    if not data.strip():
        raise UserError("the file is empty")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError("this is an old or password-protected workbook: save it as plain .xlsx or .csv")
    if data.startswith(b"PK\x03\x04"):
        from permctl.sheets.workbook import read_workbook

        grids = read_workbook(data)
    else:
        grids = [read_text(data, mapping.encoding, labels_for(mapping))]
    waiting = {key[5:].upper(): text for key, text in mapping.answers.items() if key.startswith("cell:")}
    grids = [_as_answered(grid, waiting, mapping.answers.get("hidden") == "in") for grid in grids]
    if waiting:
        raise UserError(f"there is an answer about cell {min(waiting)}, but that cell is empty")
    return grids


def _as_answered(grid: Grid, waiting: dict[str, str], shows_hidden: bool) -> Grid:
    marks = {spot: mark for spot, mark in grid.marks.items() if not (shows_hidden and mark == HIDDEN)}
    grid = replace(grid, rows=[(n, [*cells]) for n, cells in grid.rows], marks=marks, unread=[*grid.unread])
    for row, cells in grid.rows:
        for index, cell in enumerate(cells):
            if isinstance(cell, str) and not cell[-1:].isdecimal() and (marked := _FOOTNOTED.fullmatch(cell)):
                cells[index] = number = Footnoted(marked[1])
                number.whole, marks[row, index] = cell, marks.get((row, index), RAISED)
            answer = waiting and cell != "" and waiting.pop(cell_name((row, index), grid.name.upper()), "")
            if answer and answer != AS_READ:
                marks[row, index] = LEFT_OUT if answer == "leave_out" else ANSWERED
            if answer and answer not in (AS_READ, "leave_out"):
                cells[index] = "" if answer == IGNORE else answer
                grid.unread.append(
                    f"cell {cell_name((row, index), grid.name)}: it held {cell_text(cell)[:40]}"
                )
    grid.rows = [line for line in grid.rows if line[1].count("") < len(line[1])]
    return grid
