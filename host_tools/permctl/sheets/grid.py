"""A file's cells before they mean anything, and the limits on their number."""

from dataclasses import dataclass, field

from permctl.quantities.text import Cell, quoted

MAX_BYTES = 5_000_000
MAX_ROWS = 50_000
MAX_COLUMNS = 256
LIMITS = f"{MAX_BYTES // 10**6} MB, {MAX_ROWS:,} rows and {MAX_COLUMNS} columns"
TOO_LARGE = f"too large: the limit is {LIMITS}; split the file, or thin the readings"

Spot = tuple[int, int]  # a row's number in the file, and a column's index
# What may be special about a cell, as it completes "the cell ...".
HIDDEN, STRUCK, RAISED = "is hidden", "is struck through", "has a footnote's mark"
LEFT_OUT, ANSWERED = "was left out by you", "was confirmed"
SHOWN_IN = "is shown in "  # and the unit that its number format writes
WITHDRAWN = (HIDDEN, STRUCK, LEFT_OUT)
UNCALCULATED = "=formula never calculated"  # stands in for its value


class Footnoted(str):
    """A number without the mark that followed it. As a name, it is still its `whole` text."""

    whole: str


@dataclass
class Grid:
    rows: list[tuple[int, list[Cell]]]  # those that hold anything, each with its number in the file
    name: str = ""  # of the worksheet, where a workbook has several
    separator: str = ""  # none in a workbook
    guessed_encoding: str = ""
    marks: dict[Spot, str] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)  # what else the file had, in words


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cell_name(spot: Spot, worksheet: str = "") -> str:
    return f"{worksheet}{'!' * bool(worksheet)}{column_letters(spot[1])}{spot[0]}"


def place(row: int, index: int, label: str = "") -> str:
    return f"row {row}, column {column_letters(index)}" + (f" ({quoted(label)[1:-1]})" if label else "")
