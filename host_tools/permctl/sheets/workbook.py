"""An XLSX workbook, to a grid for each visible sheet."""

import datetime as dt
import io
import re
import warnings
import zipfile
from functools import lru_cache
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from permctl.errors import UserError
from permctl.quantities.text import Cell, WorkbookClock, WorkbookHours
from permctl.sheets.grid import (
    HIDDEN,
    MAX_COLUMNS,
    MAX_ROWS,
    RAISED,
    SHOWN_IN,
    STRUCK,
    TOO_LARGE,
    UNCALCULATED,
    Grid,
)
from permctl.sheets.language.labels import unit_in

MAX_UNPACKED_BYTES = 40_000_000
_LAST_ROW = 1_048_576
_DAY_ZERO = dt.datetime(1899, 12, 31)
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_RUN = re.compile(rb"(<(?:\w+:)?rPr>.{0,600}?</(?:\w+:)?rPr>\s*<(?:\w+:)?t\b[^<>]*>)([^<]+)", re.S)
_UNSEEN = re.compile(rb'<(?:\w+:)?(row|col)\b([^<>]* (?:hidden="(?:1|true)"|(?:ht|width)="0")[^<>]*)>')
_RAISE = str.maketrans("0123456789+-−()abcde", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾ᵃᵇᶜᵈᵉ")
_STRIKE = "\ue000"  # encloses the struck part of a cell's text
_LITERALS = re.compile(r'"([^"]*)"|\\(.)')


@lru_cache(maxsize=1)  # one file is read for its form, its tests and its preview
def read_workbook(data: bytes) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            if sum(part.file_size for part in package.infolist()) > MAX_UNPACKED_BYTES:
                raise UserError(f"too large: the limit is {MAX_UNPACKED_BYTES // 10**6} MB once unpacked")
            parts = {name: _plainer(package.read(name)) for name in package.namelist()}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no readings
            return _read(parts)
    except UserError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise
        raise UserError("this is not a readable .xlsx workbook: save it again as .xlsx or .csv") from None


def _plainer(xml: bytes) -> bytes:
    """openpyxl knows nothing of Strict Open XML, and as it streams it drops the formatting within a cell."""

    def spelt_out(run: re.Match[bytes]) -> bytes:
        text = run[2].decode().translate(_RAISE if b"superscript" in run[1] and b"&" not in run[2] else {})
        is_struck = re.search(rb'strike(?! val="(0|false)")', run[1])
        return run[1] + (f"{_STRIKE}{text}{_STRIKE}" if is_struck else text).encode()

    return _RUN.sub(spelt_out, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", xml))


def _read(parts: dict[str, bytes]) -> list[Grid]:
    with zipfile.ZipFile(file := io.BytesIO(), "w") as package:
        for name, part in parts.items():
            package.writestr(name, part)
    book = load_workbook(file, read_only=True, data_only=True)
    has_formulas = any(re.search(rb"[<:]f[ >]", part) for part in parts.values())
    formulas = load_workbook(file, read_only=True) if has_formulas else None
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    unread = [f"sheet {sheet.title!r}: it is hidden" for sheet in book.worksheets if sheet not in sheets]
    grids, room = [], MAX_ROWS + 1
    worked: list[tuple[list[Cell], int, Any]] = []  # each formula's place, and its saved value
    for sheet in sheets:
        grid = Grid([], name=sheet.title if len(sheets) > 1 else "", unread=unread)
        typed = _rows(formulas[sheet.title]) if formulas else None
        unseen = _unseen(parts[sheet._worksheet_path])  # type: ignore[attr-defined]
        for number, row in enumerate(_rows(sheet), 1):
            cells = [_cell(cell) for cell in row[: MAX_COLUMNS + 1]]
            for index, source in enumerate(next(typed)[:MAX_COLUMNS] if typed else ()):
                if source.data_type == "f" and row[index].data_type not in ("s", "str"):
                    worked.append((cells, index, row[index].value))
                    cells[index] = UNCALCULATED if row[index].value is None else cells[index]
            for index, cell in enumerate(cells):
                if cell != "" and (unseen or row[index].has_style or isinstance(cell, str)):
                    _mark(grid, number, cells, index, row[index], unseen)
            if any(cell != "" for cell in cells):
                grid.rows.append((number, cells))
            if len(grid.rows) > room or number > _LAST_ROW or any(c.value for c in row[MAX_COLUMNS:]):
                raise UserError(TOO_LARGE)
        room -= len(grid.rows)
        grids.append(grid)
    # A program that cannot calculate saves 0 for every formula, and asks for that to be done on opening.
    is_pending = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts.values())
    if is_pending and all(value in (0, None, dt.time(), dt.timedelta()) for *_, value in worked):
        for cells, index, _ in worked:
            cells[index] = UNCALCULATED
    return grids


def _unseen(xml: bytes) -> set[int]:
    """The numbers of the hidden rows, and those of the hidden columns made negative."""
    found: set[int] = set()
    for kind, text in _UNSEEN.findall(xml):
        at = {name: int(number) for name, number in re.findall(rb'\b(r|min|max)="(\d+)"', text)}
        columns = range(-min(at.get(b"max", 0), MAX_COLUMNS), 1 - at.get(b"min", 1))
        found.update(columns if kind == b"col" else [at.get(b"r", 0)])
    return found


def _mark(grid: Grid, row: int, cells: list[Cell], index: int, stored: Any, unseen: set[int]) -> None:
    is_struck = stored.font.strike
    if isinstance(text := cells[index], str) and _STRIKE in text:
        kept = "".join(text.split(_STRIKE)[::2]).strip()
        cells[index], is_struck = kept or text.replace(_STRIKE, ""), not kept
        grid.unread = [*grid.unread, *[f"the struck part of {stored.coordinate}"] * bool(kept)][:200]
    unit = "".join(map("".join, _LITERALS.findall(stored.number_format.partition(";")[0]))).strip()
    if is_struck or row in unseen or -1 - index in unseen or stored.number_format == ";;;":
        grid.marks[row, index] = STRUCK if is_struck else HIDDEN
    elif stored.font.vertAlign == "superscript" or unit_in(unit):
        grid.marks[row, index] = SHOWN_IN + unit if unit else RAISED


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some writers declare fewer rows than they hold
    return iter(sheet.iter_rows())


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        is_a_share = "%" in cell.number_format and "%" in _LITERALS.sub("", cell.number_format)
        return f"{value * 100:.12g}%" if is_a_share else float(value)
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_DAY_ZERO, value)
    if isinstance(value, dt.datetime):
        if value.year > 1900:
            return value.isoformat(" ").removesuffix(" 00:00:00")
        value -= _DAY_ZERO
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        if seconds == 0 and "s" not in cell.number_format.lower():
            return (WorkbookHours if "[h" in cell.number_format.lower() else WorkbookClock)(clock)
        return f"{clock}:{seconds:06.3f}"
    return str(value).strip()


def blank_workbook(title: str, names: list[str]) -> bytes:
    book, file = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    sheet.append(names)
    for index, name in enumerate(names):
        sheet.cell(1, index + 1).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(index + 1)].width = max(len(name) + 3, 11)
    book.save(file)
    return file.getvalue()
