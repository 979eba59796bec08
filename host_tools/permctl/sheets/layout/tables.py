"""Tables with a row for each reading: how far each one runs, and which of its rows are statistics."""

import re
from dataclasses import replace
from statistics import fmean, median

from permctl.errors import UserError
from permctl.quantities.text import Cell, cell_text
from permctl.sheets.columns import ASIDE, LABELS, SHOWS_A_TEST, TRIAL
from permctl.sheets.grid import Grid, place
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.meaning import Meaning
from permctl.sheets.language.values import BLANKS, DITTOS, is_text, is_value, plain_number, rounding
from permctl.sheets.layout.fields import Field, Table
from permctl.sheets.layout.headers import Header, Lines, cell_at, find_header, is_measured, labels_a_row

_CODE = re.compile(r"[^\W\d]+[-_ ./#]*\d+[\w.-]*")  # such as SD-1
_MOST_SUMMED = 200  # rows
_STATISTICS = {"average", "statistic", "total", "largest"}
_STATISTICS_SIGNS = {"x̄", "X̄", "σ", "μ", "µ", "±", "+/-"}


def is_statistic(
    text: Cell,
    labels: Labels,
) -> bool:
    if text in _STATISTICS_SIGNS or _CODE.fullmatch(cell_text(text)):
        return text in _STATISTICS_SIGNS
    words = labels.vocabulary.words(cell_text(text)[:60])
    ideas = {*words.ideas} - {"trial", "test", "reading"}
    return bool(ideas) and ideas <= _STATISTICS and len(words.unknown) < 3 and "k" not in words.symbols


def _sums_up(cell: Cell, above: list[Cell], is_within: bool) -> bool:
    """Whether the number is the mean, the sum or an extreme of these, or with `is_within`, among them."""
    value, numbers = plain_number(cell) or 0, [n for n in map(plain_number, above) if n is not None]
    if not numbers:
        return False
    low, high, slack = min(numbers), max(numbers), (rounding(cell) + 1e-9) * abs(value)
    marks = (fmean(numbers), median(numbers), sum(numbers), low, high)
    return (is_within and low <= value <= high) or any(abs(value - mark) <= slack for mark in marks)


def find_tables(grid: Grid, labels: Labels) -> tuple[list[Table], Lines]:
    """The tables, and the grid's rows with the tables' cells made blank."""
    lines, tables = grid.rows, []
    taken: dict[int, range] = {}
    reader: _Body | None = None
    at = first_free = 0
    while at < len(lines):
        top, is_a_remark = at, reader and reader.is_interrupted_at(at)
        if not is_a_remark and (header := find_header(lines, at, first_free, labels)):
            taken |= dict.fromkeys(range(header.top, header.bottom + 1), header.span)
            reader, at = _Body(grid, header, labels), header.bottom + 1
            top = header.top
        elif not (reader and reader.resumes_at(at)):
            at += 1
            continue
        table, end = reader.read(at, starts_at=lines[top][0])
        taken |= dict.fromkeys(range(at, end), reader.span)
        tables += [table] if table.size or table.below else []
        at = first_free = max(end, top + 1)
    rest: Lines = []
    for position, (number, cells) in enumerate(lines):
        if span := taken.get(position):
            cells = [*cells[: span.start], *[""] * len(span), *cells[span.stop :]]
        if cells.count("") < len(cells):
            rest.append((number, cells))
    return tables, rest


def _heads_trials(meaning: Meaning, cells: list[Cell], first: int) -> bool:
    """As "Trial, 1, 2, 3" does, above a table on its side."""
    numbers = [cell_text(cell) for cell in cells[first + 1 :] if cell != ""]
    return meaning.name == TRIAL and meaning.index is None and numbers[:2] == ["1", "2"]


class _Body:
    def __init__(self, grid: Grid, header: Header, labels: Labels) -> None:
        self.span = header.span
        self._grid, self._header, self._labels = grid, header, labels
        self._measured = [i for i, heading in header.headings.items() if is_measured(heading.meaning)]
        self._naming = {i for i, heading in header.headings.items() if heading.meaning.name in LABELS}
        self._is_ours = all(header.headings[i].meaning.exact for i in self._measured)
        self._texts = {
            i
            for i, heading in header.headings.items()
            if heading.label and not (i in self._measured or heading.meaning.unit)
        }
        self._counting = [i for i, heading in header.headings.items() if heading.meaning.name == TRIAL]
        self._readings = [i for i, heading in header.headings.items() if heading.meaning.name in SHOWS_A_TEST]
        self._has_readings = len(self._readings) > 1
        self._only_names = self._naming == header.headings.keys()
        self._last_label = max(
            i for i, heading in header.headings.items() if heading.label or i == self.span[0]
        )

    def is_interrupted_at(self, at: int) -> bool:
        """Whether this is one remark among the readings, which could pass for a header."""
        lines = self._grid.rows
        texts = [cell for cell in lines[at][1] if cell != ""]
        is_alone = len(texts) == 1 and not self._labels.meaning(cell_text(texts[0])).unit
        return is_alone and at + 1 < len(lines) and self.resumes_at(at + 1)

    def resumes_at(self, at: int) -> bool:
        """Whether readings go on under the same header, after a line of words."""
        cells = self._grid.rows[at][1]
        own = [cell_at(cells, i) for i in self._measured]
        is_labelled = bool(own) and is_text(own[0])
        return (
            self._has_readings
            and sum(map(is_value, own)) > 1
            and not is_labelled
            and self._kind(at, []) == "reading"
        )

    def read(self, at: int, starts_at: int) -> tuple[Table, int]:
        lines = self._grid.rows
        body: Lines = []
        below: list[Field] = []
        while at < len(lines) and not (self._only_names and body):
            kind = "reading" if self._only_names else self._kind(at, body)
            if kind == "reading" and below and self._is_unnumbered(lines[at][1]):
                kind = "statistic"  # one that has no known name, among those that do
            if kind == "reading":
                self._check_alignment(*lines[at])
                body.append(lines[at])
            elif kind == "statistic":
                below += self._statistics(*lines[at])
            elif kind != "blank":
                break
            at += 1
        rows, label_row = [number for number, _ in body], lines[self._header.top][0]
        fields = [
            Field(
                h.label, h.meaning, (label_row, i), [*rows], [i] * len(rows), cells, "column", group=h.group
            )
            for i, h in self._header.headings.items()
            if (cells := [cell_at(cells, i) for _, cells in body]) and (h.label or any(cells))
        ]
        return Table(starts_at, fields, len(body), below), at

    def _kind(self, at: int, body: Lines) -> str:
        cells = self._grid.rows[at][1]
        first = next((i for i in self.span if cell_at(cells, i) not in BLANKS), None)
        if first is None:
            return "blank"
        if is_value(cells[first]) or cells[first] in DITTOS:
            return "reading" if self._statistic_at(cells) is None else "statistic"
        values = sum(is_value(cell_at(cells, i)) for i in self._measured or self.span)
        if is_statistic(cells[first], self._labels) and any(map(is_value, cells)):
            is_a_name = first in self._naming or (
                self._is_ours and first in self._texts and first not in self._counting
            )
            if not (is_a_name and self._is_its_own(at, first, body)):
                return "statistic"
            return "reading"
        if not values:
            return "reading" if self._names_what_follows(at) else "end"
        if first in self._texts and self._has_readings and self._is_named(cells, first, values):
            return "reading"
        is_full = values >= max(2, len(self._measured) - 1)
        meaning = self._labels.meaning(cell_text(cells[first]))
        is_a_name = is_full and first in self._naming and not meaning.unit
        is_a_name |= values > 1 and cell_text(cells[first]).lower() == "second"  # the trial, and not the unit
        may_be_a_label = not is_a_name and (first not in self._measured or meaning.name)
        if may_be_a_label and (
            labels_a_row(cells, first, self._labels) or _heads_trials(meaning, cells, first)
        ):
            return "end"
        if first not in self._measured:
            is_a_detail = not is_full and first not in self._naming and self._is_detail(meaning, cells)
            return "end" if is_a_detail else "reading"
        # Words where a number belongs: a slip of the hand if the row is otherwise a reading.
        is_worded = re.search(r"[^\W\d_]{2}", cell_text(cells[first])) or meaning.name
        is_a_slip = is_full and self._has_readings
        return "end" if meaning.name or (is_worded and not is_a_slip) else "reading"

    def _is_named(self, cells: list[Cell], first: int, values: int) -> bool:
        """Whether the row's first text is only a name. Details under a table do not fill its columns."""
        text = cell_text(cells[first])
        if any(is_text(cell_at(cells, i)) for i in self._measured):
            return False
        if _CODE.fullmatch(text) and first in self._naming:
            return True
        meaning = self._labels.meaning(text)
        if values == 1:
            is_a_label = is_measured(meaning) or text.endswith((":", "=", ")", "]"))
            return first in self._naming and not is_a_label and bool(re.search(r"\d", text))
        # Several measurements of a size that the table lacks may follow it.
        names = {heading.meaning.name for heading in self._header.headings.values()}
        is_lacking = meaning.name in {"length", "diameter", "temp"} - names and bool(meaning.unit)
        is_whole = all(is_value(cell_at(cells, i)) for i in self._readings)
        return self._is_ours or (first in self._naming and is_whole and not is_lacking)

    def _is_its_own(self, at: int, first: int, body: Lines) -> bool:
        """Whether a row named Mean or SD is a specimen, since it does not sum up the rows above it."""
        cells, following = self._grid.rows[at][1], self._grid.rows[at + 1 : at + 2]
        columns = [i for i in self._measured if plain_number(cell_at(cells, i)) is not None]
        if len(body) < 2 or cell_at(body[-1][1], first) == cells[first]:
            return len(columns) > 1
        if any(
            cell_at(row, first) in ("", cells[first]) and sum(is_value(cell_at(row, i)) for i in columns) > 1
            for _, row in following
        ):
            return True
        if len(columns) < 2:
            return False
        recent = [row for _, row in body[-_MOST_SUMMED:]]
        last = next((n for n in reversed(range(len(recent))) if cell_at(recent[n], first) != ""), 0)
        latest = [row for row in recent[:last] if cell_at(row, first) == cell_at(recent[last], first)]
        fits = [
            _sums_up(cells[i], [cell_at(row, i) for row in latest + recent[last:]], is_within=True)
            or _sums_up(cells[i], [cell_at(row, i) for row in recent], is_within=False)
            for i in columns
        ]
        is_a_spread = "statistic" in self._labels.vocabulary.words(cell_text(cells[first])[:60]).ideas
        return not all(fits) and (any(fits) or not (is_a_spread or cells[first] in _STATISTICS_SIGNS))

    def _statistic_at(self, cells: list[Cell]) -> int | None:
        """The column of trials need not be the first, and a word such as Average stands in it."""
        texts = (i for i in self._counting if is_text(cell_at(cells, i)))
        return next((i for i in texts if is_statistic(cells[i], self._labels)), None)

    def _is_unnumbered(self, cells: list[Cell]) -> bool:
        first = next(i for i in self.span if cell_at(cells, i) not in BLANKS)
        return first not in self._naming and not re.search(r"\d|^[IVX]+$|^.$", cell_text(cells[first]))

    def _is_detail(self, meaning: Meaning, cells: list[Cell]) -> bool:
        is_a_label = meaning.name not in ("", TRIAL) or not meaning.ideas
        return is_a_label and sum(map(is_value, cells)) == 1 and len(self._measured) != 1

    def _names_what_follows(self, at: int) -> bool:
        """A specimen's name may have a row to itself, in its own column."""
        lines = self._grid.rows
        texts = {i for i in self.span if is_text(cell_at(lines[at][1], i))}
        if not texts <= self._naming or str(lines[at][1][min(texts)]).startswith("#") or at + 1 == len(lines):
            return False
        following = lines[at + 1][1]
        return any(is_value(cell_at(following, i)) for i in self._measured) and not any(
            is_text(cell_at(following, i)) for i in texts
        )

    def _statistics(self, row: int, cells: list[Cell]) -> list[Field]:
        first = self._statistic_at(cells) or next(i for i in self.span if cell_at(cells, i) not in BLANKS)
        label, columns = cell_text(cells[first]), [i for i in self.span if is_value(cell_at(cells, i))]
        fields = []
        for index in columns if "average" in self._labels.vocabulary.words(label).ideas else ():
            heading = self._header.headings[index]
            if heading.meaning.name == "k":
                meaning = replace(heading.meaning, ideas=heading.meaning.ideas | {"average"})
                fields.append(
                    Field(f"{label} {heading.label}", meaning, (row, first), [row], [index], [cells[index]])
                )
        if others := [i for i in columns if all(field.columns != [i] for field in fields)]:
            values = [cells[i] for i in others]
            fields.append(
                Field(label, Meaning(ASIDE), (row, first), [row] * len(others), others, values, "row")
            )
        return fields

    def _check_alignment(self, row: int, cells: list[Cell]) -> None:
        """A stray separator, such as a decimal comma, moves every later value under the wrong header."""
        separator, last = self._grid.separator, self._last_label
        if not separator or len(cells) <= last + 1 or not self._measured:
            return
        if last in self._measured:
            shifted = is_value(cells[last + 1])
        else:
            names = self._grid.rows[self._header.bottom][1]
            shifted = len(cells) > len(names) and is_value(cells[max(self._measured) + 1])
        if shifted:
            raise UserError(
                f"{place(row, last + 1)}: the row has more cells than the header has names"
                + ("; a decimal comma needs semicolons between the columns" if separator == "," else "")
            )
