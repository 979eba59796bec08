"""Labels with their values beside them, or within the same cell: everything that is not in a table."""

import re

from permctl.quantities.text import Cell, cell_text
from permctl.sheets.columns import ASIDE, TRIAL, dimension_of
from permctl.sheets.language.labels import MAX_LABEL, Labels, unit_in
from permctl.sheets.language.meaning import LOOSE, Meaning
from permctl.sheets.language.values import BLANKS, DITTOS, is_text, is_value
from permctl.sheets.layout.fields import Field, Title
from permctl.sheets.layout.headers import Lines, cell_at, is_measured, labels_a_row, with_unit_of

_SIGN = re.compile(r"=|(?<!\d):|:(?!\d\d)")  # a colon that is not a clock's
_BETWEEN_PAIRS = re.compile(r"\s*;\s*|,\s+(?=[^,]*[:=])|\s{3,}")
_NO_SIGN = re.compile(r"(.*[^\W\d]|.*[)\]]),? +(\d.*)")
_SIZES = {"diameter", "area", "radius", "volume", "length"}
_ENDS = {"initial", "final", "upper", "lower"}
_MARKS = {"=", ":"}


def find_pairs(lines: Lines, labels: Labels, separator: str) -> list[Field | Title]:
    reader = _Pairs(labels, separator)
    for row, cells in lines:
        index = 0
        while index < len(cells):
            index = index + 1 if cells[index] in BLANKS | _MARKS else reader.read(row, cells, index)
    return reader.found


class _Pairs:
    def __init__(self, labels: Labels, separator: str) -> None:
        self.found: list[Field | Title] = []
        self._labels, self._separator = labels, separator
        self._titles: list[Title] = []  # of the last row that had any: what labels may leave unsaid
        self._last_label = ""

    def read(self, row: int, cells: list[Cell], index: int) -> int:
        """Reads what begins at this cell, and says where the next thing may begin."""
        text = cell_text(cells[index])
        if is_value(cells[index]):
            columns = _values_from(cells, index)
            self._add("", Meaning(), (row, index), columns, [cells[i] for i in columns])
            return columns[-1] + 1
        if (end := self._read_inline(row, cells, index)) is not None:
            return end
        meaning = self._labels.meaning(text)
        if dimension_of(meaning.name) == "text" or (meaning.name == TRIAL and meaning.index is None):
            columns = self._names_from(cells, index + 1)
            if columns and not self._is_a_heading(meaning, cells, columns[0]):
                self._add(text, meaning, (row, index), columns, [cells[i] for i in columns])
                return columns[-1] + 1
        elif end := self._read_values(row, cells, index):
            return end
        self._titles = [*(title for title in self._titles if title.at[0] == row), Title(text, (row, index))]
        self.found.append(self._titles[-1])
        return index + 1

    def _is_a_heading(self, meaning: Meaning, cells: list[Cell], after: int) -> bool:
        """As "Specimen" is in: Specimen, Length, 10 cm."""
        ideas = self._labels.meaning(cell_text(cells[after])).ideas
        if meaning.name in ("specimen", "sample") and ideas == {"standpipe"}:
            return True
        is_followed = any(map(is_value, cells[after + 1 : after + 3]))
        return is_followed and is_text(cells[after]) and labels_a_row(cells, after, self._labels)

    def _add(
        self, label: str, meaning: Meaning, at: tuple[int, int], columns: list[int], cells: list[Cell]
    ) -> None:
        self.found.append(Field(label.strip(" :="), meaning, at, [at[0]] * len(columns), columns, cells))

    def _read_inline(self, row: int, cells: list[Cell], index: int) -> int | None:
        pairs = _inline_pairs(cell_text(cells[index]), self._labels)
        after, end = cell_at(cells, index + 1), index + 1
        if not pairs or (
            is_value(after) and not is_value(pairs[-1][1]) and dimension_of(pairs[-1][2]) != "text"
        ):
            return None  # a formula, with its result beside it
        if not _SIGN.search(cell_text(cells[index])) and any(map(is_value, cells[end : end + 2])):
            return None
        for number, (label, value, name) in enumerate(pairs, 1):
            if number == len(pairs) and dimension_of(name) != "text":
                if self._separator == "," and value.isdigit() and str(after)[:1].isdigit():
                    value, end = f"{value},{after}", index + 2  # a decimal comma has cut the value in two
                elif isinstance(after, str) and unit_in(after) and not self._labels.meaning(label).unit:
                    label, end = f"{label} ({after.strip('()[]')})", index + 2
            self._add(*self._in_context(label, value, row, index), (row, index), [index], [value])
        return end

    def _read_values(self, row: int, cells: list[Cell], index: int) -> int:
        """A label, perhaps its symbol and its unit, its values, and perhaps the unit after them."""
        label, unit = cell_text(cells[index]).strip(" :="), ""
        at = index + 1
        while at < len(cells) and not is_value(cells[at]):
            text = cell_text(cells[at]).strip(" :=")
            if text and text not in BLANKS and text != "[-]":
                is_unit = unit_in(text) is not None or self._is_odd_unit(text, cell_at(cells, at + 1))
                if not is_unit and not self._is_symbol(text, label):
                    return 0
                if unit:  # it was a symbol, such as L or h
                    label = f"{label} {unit}"
                label, unit = (label, text) if is_unit else (f"{label} {text.split('=')[0].strip()}", "")
            at += 1
        if at == len(cells):
            return 0
        columns = _values_from(cells, at)
        end = columns[-1] + 1
        after = cell_at(cells, end)
        if isinstance(after, str) and unit_in(after) and not _is_next_label(cells, end):
            label, unit, end = f"{label} {unit}".strip(), after, end + 1
        if unit_in(label) and len(label) > 1 and not unit:  # "sec", on the line under "Time" and "min"
            label, unit = self._last_label or label, label
        self._last_label = label
        if unit:
            with_unit = f"{label} ({unit.strip('()[]')})"
            was_symbol = len(unit) == 1 and not self._labels.meaning(with_unit).unit
            label = f"{label} {unit}" if was_symbol and self._labels.meaning(label).name else with_unit
        self._add(
            *self._in_context(label, cells[at], row, index),
            (row, index),
            columns,
            [cells[i] for i in columns],
        )
        return end

    def _is_odd_unit(self, text: str, after: Cell) -> bool:
        """Such as rpm, between a label and its value."""
        meaning = self._labels.meaning(text)
        is_short = re.fullmatch(r"[^\s]{3,4}|\S*/\S*", text) is not None and not text.istitle()
        return is_short and is_value(after) and not meaning.name and not meaning.ideas

    def _is_symbol(self, text: str, label: str) -> bool:
        meaning, own = self._labels.meaning(text), self._labels.meaning(label)
        if len(text) > 25 or (meaning.unit and meaning.name and own.unit):
            return False
        words = self._labels.vocabulary.words(text)
        return (
            not words.unknown
            and {*words.ideas} <= {"difference", "diameter", "property", "ratio"}
            and (not words.ideas or len(text) <= 4)
        )

    def _in_context(self, label: str, value: Cell, row: int, index: int) -> tuple[str, Meaning]:
        """Under the heading "Standpipe", a diameter is the standpipe's."""
        meaning = with_unit_of(value, label, self._labels)
        above = next((title for title in reversed(self._titles) if title.at[1] <= index), None)
        if not above or len(above.text) > 40 or self._labels.choice_for(label):
            return label, meaning
        ideas = {*self._labels.vocabulary.words(above.text).ideas}
        is_near = meaning.name != "length" or row - above.at[0] <= 3
        is_pipes = ideas == {"standpipe"} and meaning.ideas <= _SIZES and is_near
        is_half = above.at[1] < index and not (meaning.name and meaning.dimension)
        if is_pipes or (ideas and is_half and (above.at[0] == row or meaning.ideas <= _ENDS)):
            whole = f"{above.text.strip(' :')} {label}"
            fuller = with_unit_of(value, whole, self._labels)
            if is_measured(fuller) and fuller.sureness > LOOSE:
                return whole, fuller
        return label, meaning

    def _names_from(self, cells: list[Cell], start: int) -> list[int]:
        """The value of a label such as Project, or a row of them where specimens run across."""
        columns: list[int] = []
        for index in range(start, len(cells)):
            text = cell_text(cells[index])
            if cells[index] in BLANKS | _MARKS:
                continue
            if is_text(cells[index]):
                meaning = self._labels.meaning(text)
                is_label = meaning.name not in ("", "specimen", "sample", ASIDE) and meaning.index is None
                is_label = is_label and not meaning.symbol and meaning.ideas != {"average"}
                has_value = any(cell != "" for cell in cells[index + 1 :])
                if _SIGN.search(text) and (columns or text.endswith(":")) or (meaning.unit and meaning.name):
                    break
                if columns and has_value and (is_label or labels_a_row(cells, index, self._labels)):
                    break
                is_bare = len(columns) == 1 and has_value and text.strip(" .").isalpha()
                is_named = (
                    is_bare and meaning.ideas <= {"sample", "specimen"} or meaning.ideas & {"number", "id"}
                )
                if columns and meaning.name in ("specimen", "sample") and is_named:
                    break
                if "unit" in meaning.ideas:
                    continue
            columns.append(index)
        return columns


def _values_from(cells: list[Cell], start: int) -> list[int]:
    columns = []
    for index in range(start, len(cells)):
        cell = cells[index]
        is_a_slip = isinstance(cell, str) and cell[:1].isdigit() and " " not in cell and len(cell) < 8
        if is_value(cell) or cell in DITTOS or (is_a_slip and str(cell)[1:2] not in ".)"):
            columns.append(index)
        elif cell not in BLANKS:
            break
    return columns


def _is_next_label(cells: list[Cell], index: int) -> bool:
    """In "D, 7, L, 12" the L is no litre."""
    return len(cell_text(cells[index])) == 1 and is_value(cell_at(cells, index + 1))


def _inline_pairs(text: str, labels: Labels) -> list[tuple[str, str, str]]:
    """The label, value and quantity of each pair in "Project: Dam" or "L = 12 cm, D = 7 cm"."""
    if len(text) > 4 * MAX_LABEL:
        return []
    masked = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", lambda match: "_" * len(match[0]), text)
    signs = [match.start() for match in _SIGN.finditer(masked)]
    if not signs:
        match = _NO_SIGN.fullmatch(text)
        if match and is_value(match[2]) and (meaning := with_unit_of(match[2], match[1], labels)).dimension:
            is_a_label = labels.meaning(text).name in ("k", "time") or labels.meaning(text).implies
            if is_measured(meaning) and meaning.sureness > LOOSE and not is_a_label and meaning.name != "k":
                return [(match[1], match[2], meaning.name)]
        return []
    if len(signs) > 1:
        pieces = _pieces(text)
        if len(pieces) > 1:
            return [pair for piece in pieces for pair in _inline_pairs(piece, labels)]
    label = text[: signs[0]].strip()
    name = labels.meaning(label).name
    value = text[(signs[0] if dimension_of(name) == "text" else signs[-1]) + 1 :].strip()
    if dimension_of(name) != "text" and len(signs) > 1 and not labels.meaning(label).ideas - {"other"}:
        label = text[signs[-2] + 1 : signs[-1]].strip()
    return [(label, value, name)] if value and (dimension_of(name) == "text" or is_value(value)) else []


def _pieces(text: str) -> list[str]:
    pieces, waiting = [], ""
    for piece in _BETWEEN_PAIRS.split(text):
        waiting = f"{waiting} {piece}".strip()
        if _SIGN.search(waiting) and not waiting.endswith((":", "=")):
            pieces.append(waiting)
            waiting = ""
    return pieces
