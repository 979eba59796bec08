"""Tables as the sheets of an XLSX workbook."""

import datetime as dt
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.xml import LXML

from permctl.errors import UserError
from permctl.export.tables import Table

MAX_ROWS = 1_048_576
# openpyxl builds each sheet in a temporary file, and does so through lxml if that is installed.
_WRITE_ERRORS = (OSError, import_module("lxml.etree").LxmlError if LXML else OSError)
_NOT_XML = re.compile("[\\x00-\\x1f\\ufffe\\uffff]")


def workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    book, file = Workbook(write_only=True), io.BytesIO()
    try:
        too_long = [title for title, table in tables.items() if not _fill(book.create_sheet(title), *table)]
        book.save(file)
    except _WRITE_ERRORS:
        _abandon(book)
        raise UserError(
            "cannot write the workbook: the disk that holds temporary files is full, or cannot be written to"
        ) from None
    if too_long:
        raise UserError(f"the {too_long[0]} do not fit in a worksheet: select fewer tests, or write .csv")
    return file.getvalue()


def _abandon(book: Any) -> None:
    """openpyxl has no way to give up on a sheet, and each would print a traceback when it was collected."""
    for sheet in book.worksheets:
        for stream in filter(None, (sheet._rows, sheet._writer)):
            with suppress(Exception):
                stream.close()


def _fill(sheet: Any, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> bool:
    sheet.freeze_panes = "A2"
    header = []
    for number, name in enumerate(names, 1):
        sheet.column_dimensions[get_column_letter(number)].width = max(
            len(name) + 3, 20 if number < 3 else 11
        )
        header.append(WriteOnlyCell(sheet, name))
        header[-1].font = Font(bold=True)
    sheet.append(header)
    # Formatting a cell is slow, so each column of k has one that every row uses again.
    scientific = [_scientific(sheet) if name.endswith(("_cm_s", "_m_s")) else None for name in names]
    for number, row in enumerate(rows, 2):
        if number > MAX_ROWS:
            return False
        sheet.append([value and _cell(sheet, value, own) for value, own in zip(row, scientific, strict=True)])
    return True


def _scientific(sheet: Any) -> Any:
    cell = WriteOnlyCell(sheet)
    cell.number_format = "0.00E+00"
    return cell


def _cell(sheet: Any, value: Any, scientific: Any) -> Any:
    if isinstance(value, dt.datetime):
        return value.astimezone().replace(tzinfo=None)  # a workbook knows no time zones
    if isinstance(value, str):
        text = _NOT_XML.sub(" ", value)
        if not text.startswith(("=", "+", "-", "@", "#")):
            return text
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # or "=1+1" would be stored as a formula, and "#N/A" as an error
        cell.quotePrefix = True  # and it stays text when the cell is edited
        return cell
    if scientific is not None:
        scientific.value = value
        return scientific
    return value
