"""What is found on a sheet: labelled values, the tables that they form, and titles."""

from dataclasses import dataclass, field, replace

from permctl.errors import UserError
from permctl.quantities.text import Cell, plain
from permctl.sheets.grid import Spot, cell_name, column_letters, place
from permctl.sheets.language.labels import MAX_LABEL
from permctl.sheets.language.meaning import Meaning
from permctl.sheets.language.values import BLANKS, is_value
from permctl.sheets.questions import Question, Unclear


@dataclass(eq=False)
class Field:
    """A label and its values: a column, a row of trials, or a detail such as "Length: 10 cm"."""

    label: str
    meaning: Meaning
    label_at: Spot
    rows: list[int]  # of each cell
    columns: list[int]
    cells: list[Cell]
    shape: str = "cell"  # or column, or row
    worksheet: str = ""
    group: str = ""  # the heading above it, such as "Trial 2", where its label is repeated
    parts: list["Field"] = field(default_factory=list)  # the fields on the sheet, if this is made of several
    marks: dict[Spot, str] = field(default_factory=dict)  # those of its whole worksheet

    @property
    def name(self) -> str:
        return self.meaning.name

    @property
    def originals(self) -> list["Field"]:
        return self.parts or [self]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell not in BLANKS]

    @property
    def has_numbers(self) -> bool:
        return any(map(is_value, self.cells))

    @property
    def address(self) -> str:
        """As a spreadsheet names it: C for a column, 5 for a row, or C5."""
        row, letters = self.rows[0], column_letters(self.columns[0])
        return {"column": letters, "row": str(row)}.get(self.shape, f"{letters}{row}")

    @property
    def where(self) -> str:
        shape, address = self.shape, self.address
        if shape == "cell" and len(self.cells) > 1:
            shape, address = "cells", f"{address} to {column_letters(self.columns[-1])}{self.rows[-1]}"
        return self._described(f"{shape} {address}")

    def cell_where(self, index: int) -> str:
        return self._described(f"cell {column_letters(self.columns[index])}{self.rows[index]}")

    def _described(self, address: str) -> str:
        label = f" ({plain(' '.join(self.label.split())[:MAX_LABEL])})" if self.label else ""
        return address + label + (f" of sheet {self.worksheet!r}" if self.worksheet else "")

    @property
    def handle(self) -> str:
        """What names it in `--column`."""
        return plain(" ".join(self.label.split())) if 0 < len(self.label) <= MAX_LABEL else self.address

    def mark(self, index: int) -> str:
        return self.marks.get((self.rows[index], self.columns[index]), "")

    def cell_key(self, index: int) -> str:
        return "cell:" + cell_name((self.rows[index], self.columns[index]), self.worksheet)

    def place(self, index: int | None) -> str:
        """Of one cell, or of the label, as a message begins."""
        row, column = self.label_at if index is None else (self.rows[index], self.columns[index])
        return (
            f"sheet {self.worksheet!r}, " if self.worksheet else ""
        ) + f"{place(row, column, self.label)}: "

    def error(self, index: int | None, problem: str) -> UserError:
        return UserError(self.place(index) + problem)

    def unclear(self, problem: str, *choices: tuple[str, str]) -> Unclear:
        return Unclear(Question(f"column:{self.handle}", self.place(None) + problem, choices))

    def picked(self, indices: list[int]) -> "Field":
        """A field of these cells only, which stands for this one."""
        rows, columns = [self.rows[i] for i in indices], [self.columns[i] for i in indices]
        cells = [self.cells[i] for i in indices]
        return replace(self, rows=rows, columns=columns, cells=cells, parts=self.originals)


@dataclass(eq=False)
class Table:
    """Fields of equal length. Each position is one line: a row, or a column if trials run across."""

    row: int  # where it begins
    fields: list[Field]
    size: int
    below: list[Field] = field(default_factory=list)  # its statistics

    @property
    def names(self) -> set[str]:
        return {field.name for field in self.fields if any(cell not in BLANKS for cell in field.cells)}


@dataclass(eq=False)
class Title:
    text: str
    at: Spot
    worksheet: str = ""


Item = Field | Table | Title


def start_of(item: Item) -> Spot:
    if isinstance(item, Table):
        return item.row, 1000  # after any details beside its header
    return item.label_at if isinstance(item, Field) else item.at
