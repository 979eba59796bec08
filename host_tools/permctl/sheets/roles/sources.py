"""A block's fields with their cells read, each under the name of the quantity that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from dataclasses import field as default
from typing import Any

from permctl.errors import UserError
from permctl.quantities.numbers import parse_number
from permctl.quantities.text import Cell, cell_text, quoted
from permctl.quantities.units import to_base
from permctl.sheets.columns import QUANTITIES, dimension_of
from permctl.sheets.grid import UNCALCULATED
from permctl.sheets.language.meaning import CHOSEN, Meaning
from permctl.sheets.language.moments import DAY_S, Moment, parse_moment, serial_moment
from permctl.sheets.language.values import BLANKS, DITTOS, UnitMissing, read_number
from permctl.sheets.layout.fields import Field
from permctl.sheets.questions import Choices, Question, Unclear

MAX_TEXT = 200
_BASE_UNITS = {"length": " cm", "area": " cm2", "volume": " ml", "mass": " g", "time": " s", "flow": " ml/s"}
_BASE_UNITS |= {"temperature": " C", "pressure": " kPa", "percent": " %", "speed": " cm/s"}
_WARMEST_C = 35  # a bare temperature up to this cannot be in Fahrenheit, for the water would be near freezing


@dataclass(frozen=True)
class Style:
    """How a file writes its numbers and dates."""

    marks: set[str]  # before decimals
    told: bool  # whether the user said so
    orders: list[str]  # of day and month, as far as is known
    separator: str
    clock: str = ""  # 12 or 24, if the user has said


@dataclass(eq=False)
class Source:
    name: str
    field: Field
    in_table: bool
    values: list[Any] = default(default_factory=list)  # one for each cell; None where it is blank
    problem: UserError | None = None  # raised only if this source is needed
    also: list[Field] = default(default_factory=list)  # others that went into its values
    how: str = ""  # what was done to them
    guessed: bool = False
    either: Choices = ()  # what a guess was made between

    @property
    def meaning(self) -> Meaning:
        return self.field.meaning

    @property
    def ideas(self) -> frozenset[str]:
        return self.field.meaning.ideas

    @property
    def chosen(self) -> bool:
        return self.field.meaning.sureness == CHOSEN

    @property
    def given(self) -> list[Any]:
        return [value for value in self.values if value is not None]

    @property
    def fields(self) -> list[Field]:
        return [original for each in (self.field, *self.also) for original in each.originals]

    def at(self, line: int) -> Any:
        return self.values[line] if self.in_table else next(iter(self.given), None)

    def error(self, line: int | None, problem: str) -> UserError:
        return self.field.error(line if self.in_table or line is None else 0, problem)


class Sources:
    def __init__(self, sources: list[Source], size: int, hints: set[str], style: Style) -> None:
        self.all, self.size, self.style = sources, size, style
        self.hints = hints  # the ideas in the block's titles
        self.withdrawn: dict[int, str] = {}  # lines that are not to count, and why

    def __iter__(self) -> Iterator[Source]:
        return iter(self.all)

    def named(self, *names: str) -> list[Source]:
        return [source for source in self.all if source.name in names]

    def columns(self, *names: str) -> list[Source]:
        return [source for source in self.all if source.name in names and source.in_table]

    def first(self, *names: str) -> Source | None:
        """A column if there is one, or else a detail."""
        return next(iter(self.columns(*names) or self.named(*names)), None)

    def has(self, *names: str) -> bool:
        return any(source.name in names for source in self.all)

    def rename(self, source: Source, name: str, guessed: bool = False) -> None:
        read_again = dimension_of(name) != dimension_of(source.name)
        source.name, source.guessed = name, source.guessed or guessed
        if read_again:
            read_cells(source, self.style)


def read_cells(source: Source, style: Style) -> None:
    dimension, meaning = dimension_of(source.name), _with_usual_unit(source)
    source.values, source.problem = [], None
    known: dict[tuple[type, Cell], Any] = {}
    for index, cell in enumerate(source.field.cells if dimension else ()):
        key = type(cell), cell
        if key not in known:
            if cell in DITTOS and source.values:
                source.values.append(source.values[-1])
                continue
            try:
                known[key] = None if cell in BLANKS else _value(cell, source.name, meaning, style)
            except ValueError as error:
                source.problem = source.problem or _problem(source, index, error)
                known[key] = None
        source.values.append(known[key])


def _problem(source: Source, index: int, error: ValueError) -> UserError:
    field, text = source.field, str(error)
    if "--decimal" in text:
        marks = ((".", "the point is the decimal mark"), (",", "the comma is the decimal mark"))
        return Unclear(Question("decimal", f"{field.place(index)}{text.partition(';')[0]}.", marks))
    if field.cells[index] == UNCALCULATED:
        return Unclear(
            Question(field.cell_key(index), f"{field.place(index)}{text}.", unit=source.meaning.unit or "-")
        )
    if isinstance(error, UnitMissing):
        return field.unclear(f"{text}.")
    return field.error(index, text)


def _with_usual_unit(source: Source) -> Meaning:
    meaning = source.meaning
    if meaning.unit or meaning.bad_unit or meaning.exact:
        return meaning
    if source.name == "temp":
        texts = [cell_text(cell).replace(",", ".") for cell in source.field.filled]
        if all(text.replace(".", "", 1).isdecimal() and float(text) <= _WARMEST_C for text in texts):
            return replace(meaning, unit="c")
    return replace(meaning, unit="cm/s") if source.name == "k" else meaning


def _value(cell: Cell, name: str, meaning: Meaning, style: Style) -> Any:
    dimension = dimension_of(name)
    if dimension == "text":
        text = getattr(cell, "whole", cell_text(cell))
        printable = "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text)
        if len(printable) > MAX_TEXT:
            raise ValueError(f"the text is longer than {MAX_TEXT} characters")
        return " ".join(printable.split())
    if dimension == "moment":
        return _moment(cell, name, meaning, style)
    if name == "gs" and meaning.unit:
        return to_base(read_number(cell, meaning, "number", style.marks, style.told), meaning.unit, "density")
    if name == "depth" and isinstance(cell, str):  # a range, such as 1.5-2.0, is known by its top
        top, _, bottom = cell.replace("–", "-").partition("-")
        cell = top.strip() + bottom.lstrip(" 0123456789.,") if top else cell
    return read_number(cell, meaning, dimension, style.marks, style.told)


def _moment(cell: Cell, name: str, meaning: Meaning, style: Style) -> Moment | float:
    """A date or a clock time. A stopwatch's reading, or a count of days, is given in seconds."""
    moment = parse_moment(cell)
    is_a_stopwatch = meaning.unit in ("s", "min", "m:ss", "d") or (meaning.unit and not moment)
    if is_a_stopwatch and not (moment and moment.days) and not _is_army_time(cell, meaning):
        return read_number(cell, meaning, "time", style.marks, style.told)
    if moment:
        return moment
    text = cell_text(cell)
    if len(text) == 8 and text.isdecimal() and (packed := parse_moment(f"{text[:4]}-{text[4:6]}-{text[6:]}")):
        return packed
    if "date" not in name and _is_army_time(cell, meaning):
        hours, minutes = divmod(int(text.replace(".", "")), 100)
        return Moment(None, 3600.0 * hours + 60 * minutes)
    try:
        number = cell if isinstance(cell, float) else parse_number(cell, style.marks, False)
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a date or a clock time") from None
    if serial := serial_moment(number):
        return serial
    if "date" in name and 0 <= number < 1000:
        return number * DAY_S
    raise UnitMissing("the header has no unit; use one of s, min, h, or write clock times such as 09:05")


def _is_army_time(cell: Cell, meaning: Meaning) -> bool:
    """Such as 0930, or 9.30 under a header that says it is a clock's."""
    text = cell_text(cell)
    is_clocks = meaning.unit == "h:mm" or (meaning.unit is None and "clock" in meaning.ideas)
    digits = text.replace(".", "", 1) if text[-3:-2] == "." else text
    return (
        is_clocks and digits.isdecimal() and 3 <= len(digits) <= 4 and int(digits) < 2400 and digits[-2] < "6"
    )


def check_limits(source: Source) -> None:
    quantity = QUANTITIES[source.name]
    given = source.given
    if quantity.dimension in ("text", "moment") or not given:
        return
    if quantity.low <= min(given) and max(given) <= quantity.high:
        return
    for index, value in enumerate(source.values):
        if value is not None and not quantity.low <= value <= quantity.high:
            limit = f"under {quantity.low:g}" if value < quantity.low else f"over {quantity.high:g}"
            raise source.field.error(
                index,
                f"{quoted(source.field.cells[index])} is impossible "
                f"({limit}{_BASE_UNITS.get(quantity.dimension, '')}); check the number and its unit",
            )
