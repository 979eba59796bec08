"""What the reader asks when it does not know, in words for any place and as options for the terminal."""

from dataclasses import dataclass

from permctl.errors import UserError
from permctl.quantities.text import Cell, quoted

AS_READ = "as_read"  # the answer that confirms a reading
Choices = tuple[tuple[str, str], ...]  # each answer, and what it says
YES: Choices = ((AS_READ, "that is right"),)


@dataclass(frozen=True)
class Question:
    key: str  # for Mapping.answered: column:LABEL, cell:B4, dates, decimal, clock, hidden or temp
    text: str
    choices: Choices = ()  # of a label, any quantity is an answer too
    unit: str = ""  # if a typed number is an answer, its unit or "-"
    optional: bool = False  # the result is sound without an answer
    flag: str = "reading_guessed"

    def __str__(self) -> str:
        ways = [f"{self._option(value)} if {words}" for value, words in self.choices]
        if self.unit:
            ways.append(f"the right number, as {self._option('NUMBER')}")
        elif self.key.startswith("column:") and self.choices in ((), YES):
            ways.append(f"{self._option('QUANTITY')} (--show-quantities lists them, with ignore and units)")
        return f"{self.text} To answer, give {', or '.join(ways)}"

    def _option(self, value: str) -> str:
        kind, _, name = self.key.partition(":")
        if kind == "column":
            return '--column "{}={}"'.format(name.replace('"', '\\"'), value)
        return f"--{kind} {value}" if kind in ("dates", "decimal") else f'--answer "{name or kind}={value}"'


class Unclear(UserError):
    """A refusal that an answer would lift."""

    def __init__(self, question: Question, prefix: str = "") -> None:
        super().__init__(f"{prefix}{question}")
        self.question = question


def leftover(where: str, handle: str) -> Question:
    text = f"What is {where}? It was not used, and may change k."
    return Question(f"column:{handle}", text, flag="unused_numbers")


def about_dates(cell: Cell, prefix: str = "") -> Question:
    text = f"{prefix}{quoted(cell)} may have the day or the month first."
    return Question("dates", text, (("dmy", "the day comes first"), ("mdy", "the month comes first")))
