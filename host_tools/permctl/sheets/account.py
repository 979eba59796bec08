"""The account of a test: what gave each quantity, what was not used, and what is left to ask."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from permctl.quantities.text import quoted
from permctl.quantities.units import find_unit
from permctl.sheets.columns import ASIDE, QUANTITIES, SPECIMEN, STAGE, in_words
from permctl.sheets.grid import HIDDEN, RAISED, SHOWN_IN, STRUCK
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.values import is_text, is_value
from permctl.sheets.layout.fields import Field, Title
from permctl.sheets.layout.tables import is_statistic
from permctl.sheets.leftovers import NO_PART_IN_K, in_remarks, is_harmless, is_worked_out
from permctl.sheets.mapping import Mapping
from permctl.sheets.questions import AS_READ, YES, Question, leftover
from permctl.sheets.readings.rows import Origins, Trail
from permctl.sheets.readings.specimens import Specimen
from permctl.sheets.roles.sources import Source
from permctl.sheets.roles.times import TWELVE_HOURS
from permeameter.record_types import Provenance, SoilTest

MAY_MATTER = ", which may change k"
_CLOCKS = (("12", "it is a 12-hour clock"), ("24", "it is a 24-hour clock, so the test ran past midnight"))
_FIGURE = " If it changes the readings, work it into them. If not, what is this?"
_COUNTS = ((AS_READ, "it counts"), ("leave_out", "it does not"))
_HIDDEN = (("out", "they are withdrawn"), ("in", "they should count"))


@dataclass
class Account:
    read_as: list[Provenance] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def pass_over(
        self, each: Field, harmless: bool, mapping: Mapping, handle: str = "", why: str = ""
    ) -> None:
        harmless = harmless or mapping.confirms(each.handle, each.address)
        self.ignored.append(each.where + (f": {why}" if why else "" if harmless else MAY_MATTER))
        self.questions += [] if harmless else [leftover(each.where, handle or each.handle)]


class Accountant:
    """For one block. Specimens that used the same sources share an account, since there may be thousands."""

    def __init__(self, origins: Origins, titles: list[Title], labels: Labels, mapping: Mapping) -> None:
        self._origins, self._mapping, texts = origins, mapping, origins.sources.named("", ASIDE)
        self._objections = [(s.field, _objections(s.field, labels)) for s in texts if s.in_table]
        self._remarks = Account()
        for group in (titles, *map(_sentences, texts)):
            for holder, harmless in in_remarks(group, labels):
                self._remarks.pass_over(holder, harmless, mapping)
        self._counts = Counter(each.label for source in origins.sources for each in source.fields[:1])
        self._known: dict[object, Account] = {}

    def sources_of(self, specimen: Specimen) -> Iterator[Source]:
        for name in specimen.trail.used:
            column, detail = self._origins.columns.get(name), self._origins.details.get(name)
            fact = specimen.facts.get(name)
            lines = [fact.line] if fact and fact.line >= 0 else specimen.lines
            if column and any(column.values[line] is not None for line in lines):
                yield column
                is_default = name in specimen.carried and column.values[specimen.lines[0]] is None
                yield from [detail] if detail and (is_default or name == "date") else []
            elif detail:
                yield detail
            elif column and (name in specimen.trail.how or column.problem):
                yield column

    def accounts(
        self, specimen: Specimen, test: SoilTest, used: frozenset[Source], elsewhere: set[Field]
    ) -> list[Account]:
        """`elsewhere` has the fields that any test of the file used."""
        trail, own, unused = specimen.trail, {source.field for source in used}, []
        for source in self._origins.sources:
            lines = specimen.lines if source.in_table else [*range(len(source.field.cells))]
            is_spare = source.field not in (own if source.in_table else elsewhere)
            if is_spare and any(is_value(source.field.cells[line]) for line in lines):
                unused.append((source, self._is_harmless(source, lines, test)))
        key = (used, *unused, *trail.how.items(), *trail.guessed)
        if key not in self._known:
            self._known[key] = self._account(trail, used, unused)
        return [self._known[key], self._of_cells(specimen, used), self._remarks]

    def _is_harmless(self, source: Source, lines: list[int], test: SoilTest) -> bool:
        sources, column = self._origins.sources, self._origins.columns.get(source.name)
        if source.name == "tare":
            return sources.has("volume") or not sources.has("mass", "gross_mass")
        if column and not source.in_table and source.given[0] in column.given:
            return True
        if source.name == "time" and not source.in_table and "levels" in test["readings"][0]:
            return bool(source.given[0] == test["readings"][0]["levels"][-1][0])
        return is_harmless(source.field, source.name) or is_worked_out(source.field, lines, test)

    def _handle(self, each: Field) -> str:
        """An answer by its label would be taken for another field's too."""
        return each.address if self._counts[each.label] > 1 else each.handle

    def _account(self, trail: Trail, used: frozenset[Source], unused: list[tuple[Source, bool]]) -> Account:
        account = Account()
        for source in sorted(used, key=lambda source: (source.field.label_at, source.name)):
            where = " and ".join(dict.fromkeys(each.where for each in source.fields))
            how = [*filter(None, (source.how, trail.how.get(source.name)))]
            questions = [*self._doubts(source, trail, where, how)]
            guess = ["a guess"] * bool(questions)
            account.read_as.append(
                {"quantity": in_words(source.name), "source": ", ".join([where, *how, *guess])}
            )
            account.questions += questions[:1]
        for source, harmless in sorted(unused, key=lambda pair: pair[0].field.label_at):
            for each in source.fields:
                why = source.how if source.name not in QUANTITIES else ""
                account.pass_over(each, harmless, self._mapping, self._handle(each), why)
        return account

    def _doubts(self, source: Source, trail: Trail, where: str, how: list[str]) -> Iterator[Question]:
        """About a label that was used."""
        each, name, sources = source.field, source.name, self._origins.sources
        if self._mapping.confirms(each.handle, each.address):
            return
        key = f"column:{self._handle(each)}"
        taken = ", ".join([f"{where[0].upper()}{where[1:]} was taken for the {in_words(name)}", *how])
        if source.guessed and source.how == TWELVE_HOURS:
            yield Question("clock", f"The times in {where} go back. Is it a 12-hour clock?", _CLOCKS)
        if source.guessed or name in trail.guessed:
            yield Question(key, f"{taken}. Is that right?", source.either or trail.guessed.get(name) or YES)
        unread = [word for part in source.fields for word in part.meaning.unread]
        if unread and name not in NO_PART_IN_K:
            text = f"{taken}, but {quoted(unread[0])} was not understood."
            is_a_word = unread[0].isalpha()  # a number most likely changes the readings
            yield Question(key, text + " Is that right?", YES) if is_a_word else Question(key, text + _FIGURE)
        is_a_level = name in ("head", "h0", "h1") and "difference" not in source.ideas
        has_a_datum = source.meaning.above_datum or source.ideas >= {"inlet", "level"}
        if is_a_level and has_a_datum and not sources.has("tailwater", "head_offset"):
            yield Question(key, f"{taken}, but the outlet's height is not given. Is it zero?", YES)
        marks = {each.mark(n) for n, cell in enumerate(each.cells) if each.marks and is_value(cell)}
        for mark in marks if name not in NO_PART_IN_K else ():
            shown = find_unit(mark.removeprefix(SHOWN_IN), source.meaning.dimension or "temperature")
            if marks == {HIDDEN} or (mark.startswith(SHOWN_IN) and shown != (source.meaning.unit or "c")):
                yield Question(key, f"{taken}, but it {mark}. Is that right?", YES)

    def _of_cells(self, specimen: Specimen, used: Iterable[Source]) -> Account:
        """What is peculiar to single cells of this specimen."""
        trail, withdrawn = specimen.trail, self._origins.sources.withdrawn
        ignored = [f"{source.field.cell_where(line)}: {why}" for source, line, why in trail.passed_over]
        account = Account([], ignored, [*trail.questions])
        left = {self._origins.line_name(n): withdrawn[n] for n in specimen.lines if n in withdrawn}
        account.ignored += [f"{name}: {why}" for name, why in left.items()]
        if hidden := [name for name, why in left.items() if HIDDEN in why]:
            text = f"Hidden readings were left out: {', '.join(hidden[:10])}. Are they withdrawn?"
            account.questions.append(Question("hidden", text, _HIDDEN, flag="unused_numbers"))
        for source in (source for source in used if source.field.marks and source.name not in NO_PART_IN_K):
            lines = [n for n in specimen.lines if n not in withdrawn or source.name in SPECIMEN | STAGE]
            for each in (source.field, *source.also):
                cells = lines if source.in_table else range(len(each.cells))
                for n in (n for n in cells if each.mark(n) in (STRUCK, RAISED) and is_value(each.cells[n])):
                    text = (
                        f"The number in {each.cell_where(n)} {each.mark(n)}. Is it {quoted(each.cells[n])}?"
                    )
                    account.questions.append(Question(each.cell_key(n), text, YES, "-"))
        for each, lines_in_doubt in self._objections:
            for n in sorted(lines_in_doubt.intersection(specimen.lines) - withdrawn.keys()):
                text = (
                    f"The remark in {each.cell_where(n)} is {quoted(each.cells[n])}. Does that trial count?"
                )
                account.questions.append(Question(each.cell_key(n), text, _COUNTS))
        return account


def _objections(each: Field, labels: Labels) -> set[int]:
    """The lines whose remark speaks against them, as Discard does, or a No among Yeses."""
    texts = {cell: cell[:200].lower() for cell in {*each.cells} if isinstance(cell, str) and is_text(cell)}
    noes = ("n", "no", "false", "fail") if {"y", "yes", "true", "ok", "pass"} & {*texts.values()} else ()
    against = {cell for cell, text in texts.items() if "withdrawn" in labels.vocabulary.words(text).ideas}
    against |= {cell for cell, text in texts.items() if text in noes or is_statistic(text, labels)}
    return {n for n, cell in enumerate(each.cells) if cell in against}


def _sentences(source: Source) -> list[Title]:
    each = source.field
    cells = zip(each.cells, each.rows, each.columns, strict=True)
    return [
        Title(c, (row, n), each.worksheet) for c, row, n in cells if isinstance(c, str) and not is_value(c)
    ]
