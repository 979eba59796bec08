"""A table's lines as values by quantity. Asking for a value is what marks its source as used."""

from dataclasses import dataclass, field
from typing import Any

from permctl.errors import UserError
from permctl.quantities.units import FACTORS, unit_list
from permctl.sheets.columns import QUANTITIES, dimension_of, in_words
from permctl.sheets.grid import ANSWERED
from permctl.sheets.questions import Choices, Question, Unclear
from permctl.sheets.roles.heads import PONDED
from permctl.sheets.roles.sources import Source, Sources


class Origins:
    """Where a block's values come from, by quantity."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        named = [source for source in sources if source.name in QUANTITIES and source.name != "k"]
        self.columns = {s.name: s for s in reversed(named) if s.in_table}
        self._empty = {name for name, source in self.columns.items() if not source.given}
        self.details = {s.name: s for s in named if not s.in_table and s.given}
        self.is_ours = all(s.meaning.exact for s in self.columns.values())  # headed as a blank sheet is

    def of(self, name: str, line: int | None = None) -> Source | None:
        column = self.columns.get(name)
        if column is None or name in self._empty:
            return self.details.get(name, column)
        is_blank = line is not None and column.values[line] is None
        return self.details.get(name, column) if is_blank else column

    def line_name(self, line: int) -> str:
        source = next(iter(self.columns.values()), None)
        if source is None or source.field.shape == "row":
            return f"trial {line + 1}"
        return f"row {source.field.rows[line]}"


@dataclass
class Trail:
    """What became of one specimen's sources."""

    used: set[str] = field(default_factory=set)  # the quantities that were asked for
    how: dict[str, str] = field(default_factory=dict)  # what was done to some of them
    guessed: dict[str, Choices] = field(default_factory=dict)  # and what between, if it is known
    questions: list[Question] = field(default_factory=list)  # about single cells
    passed_over: list[tuple[Source, int, str]] = field(default_factory=list)  # single cells, and why


@dataclass(slots=True)
class Row:
    line: int  # its position in the table
    values: dict[str, Any]  # without the blank cells
    origins: Origins
    trail: Trail
    stands_for: dict[str, str] | None = (
        None  # for a value that was worked out, the quantity that it came from
    )

    @property
    def name(self) -> str:
        return self.origins.line_name(self.line)

    def source(self, name: str) -> Source | None:
        return self.origins.of((self.stands_for or {}).get(name, name), self.line)

    def error(self, name: str, problem: str) -> UserError:
        source = self.source(name)
        return source.error(self.line, problem) if source else UserError(f"{self.name}, {name}: {problem}")

    def missing(self, *names: str) -> UserError:
        """The error for a value that any of these quantities could have given."""
        for name in names:
            if name in self.origins.columns:
                return self.error(name, "the cell is empty")
        dimension = dimension_of(names[0])
        units = f", with its unit ({unit_list(dimension)})" if dimension in FACTORS else ""
        problem = f"{self.name} needs a column {' or '.join(names)}{units}"
        unknown = [s for s in self.origins.sources.named("") if s.field.has_numbers]
        if problem_of := next((s.problem for s in unknown if s.problem and s.field.name in names), None):
            return problem_of
        candidates = [s for s in unknown if s.meaning.dimension in (dimension, "")][:4]
        if not candidates:
            return UserError(problem)
        # An answer is offered only where no rival, no known word and no doubt of the unit speaks against it.
        first, choices = candidates[0], list[tuple[str, str]]()
        if names[0] == "head" and "above" in first.ideas and first.ideas & {"soil", "sample", "specimen"}:
            choices = [PONDED]
        elif len(candidates) == 1 and first.in_table and first.meaning.unit and first.ideas <= {"reading"}:
            choices = [(names[0], f"it is the {in_words(names[0])}")]
        text = f"{problem}. What is {' or '.join(source.field.where for source in candidates)}?"
        return Unclear(Question(f"column:{first.field.handle}", text, (*choices,)))

    def get(self, name: str, default: Any = None) -> Any:
        self.trail.used.add(name)
        return self.values.get(name, default)

    def need(self, name: str) -> float:
        if name not in self.values:
            raise self.missing(name)
        self.trail.used.add(name)
        return float(self.values[name])

    def positive(self, name: str) -> float:
        if (value := self.need(name)) <= 0:
            raise self.error(name, f"{name.replace('_', ' ')} must be more than zero")
        return value

    def derive(self, name: str, value: Any, origin: str) -> None:
        """Sets a value that was worked out from another, whose cell any error will then name."""
        stands_for = self.stands_for or {}
        self.values[name] = value
        self.stands_for = stands_for | {name: stands_for.get(origin, origin)}

    def mark(self, name: str) -> str:
        source = self.source(name)
        return source.field.mark(self.line if source.in_table else 0) if source else ""

    def ask(self, name: str, problem: str, *choices: tuple[str, str]) -> None:
        """About this row's own cell, unless the user has typed it."""
        source = self.source(name)
        if source and source.at(self.line) is not None and self.mark(name) != ANSWERED:
            each, line = source.field, self.line if source.in_table else 0
            text = f"The number in {each.cell_where(line)} {problem}"
            self.trail.questions.append(
                Question(each.cell_key(line), text, choices, source.meaning.unit or "-")
            )

    def pass_over(self, name: str, reason: str) -> None:
        if (source := self.source(name)) and source.in_table and source.values[self.line] is not None:
            self.trail.passed_over.append((source, self.line, reason))


def lines_of(origins: Origins) -> list[tuple[int, dict[str, Any]]]:
    names = list(origins.columns)
    if not names:
        return [(0, {})]
    cells = zip(*(origins.columns[name].values for name in names), strict=True)
    lines = ({name: v for name, v in zip(names, line, strict=True) if v is not None} for line in cells)
    found = {number: values for number, values in enumerate(lines) if values}
    for number, reason in origins.sources.withdrawn.items():
        found.get(number, {}).setdefault("leave_out", reason)
    return [*found.items()]
