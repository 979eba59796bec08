"""Text that a user gave, made safe to show."""

import unicodedata

Cell = str | float  # a float only where a workbook stored a number; "" is blank

_BIDI_CONTROLS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


class WorkbookClock(str):
    """A cell that a spreadsheet took for hours and minutes, whatever its typist meant by it."""


def plain(value: object) -> str:
    """Users' text with nothing in it that a terminal would obey."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") or c in _BIDI_CONTROLS else c for c in text)


def folded(text: object) -> str:
    """For comparing names, whatever their case."""
    return unicodedata.normalize("NFKC", str(text)).casefold().strip()


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and without control characters."""
    text = cell_text(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")


class WorkbookHours(WorkbookClock):
    """One whose format, [h]:mm, somebody chose in order to count hours."""


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
