"""A file's grids to its tests, each with an account of how it was read."""

from dataclasses import dataclass, field

from permctl.errors import UserError
from permctl.quantities.numbers import decimal_marks
from permctl.sheets.account import Account, Accountant
from permctl.sheets.columns import ASIDE, TRIAL, dimension_of
from permctl.sheets.files import labels_for
from permctl.sheets.flexwall import roles as flexwall
from permctl.sheets.flexwall.build import build_tests as build_flexible
from permctl.sheets.flexwall.labels import FlexibleLabels
from permctl.sheets.grid import Grid, cell_name
from permctl.sheets.language.meaning import chosen_meaning, label_key
from permctl.sheets.language.moments import ORDERS, order_named, parse_moment, possible_orders
from permctl.sheets.layout.blocks import Block, find_blocks, inherit
from permctl.sheets.layout.fields import Field, Item, Title
from permctl.sheets.layout.scan import fields_of, scan
from permctl.sheets.leftovers import in_remarks, is_harmless
from permctl.sheets.mapping import Mapping
from permctl.sheets.questions import AS_READ, Question, about_dates
from permctl.sheets.readings.build import build_test, method_in_words
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.rows import Origins
from permctl.sheets.readings.specimens import Specimen, group_rows
from permctl.sheets.roles.settle import settle
from permctl.sheets.roles.sources import Source, Style
from permeameter.record_types import SoilTest

_MOST_NAMED = 1000


@dataclass(eq=False)
class _Draft:
    """A test whose account must wait until it is known what the other tests used."""

    test: SoilTest
    specimen: Specimen
    checks: Checks
    accountant: Accountant
    block: Block
    compared: list[Source] = field(default_factory=list)
    overall: list[Source] = field(default_factory=list)  # the sheet's own k, where it is outside the table


class Reader:
    def __init__(self, grids: list[Grid], mapping: Mapping) -> None:
        self.grids, self._mapping = grids, mapping
        self.labels = labels_for(mapping)
        self._flexible_labels = FlexibleLabels(self.labels.vocabulary, mapping.meanings())
        self._is_flexible: list[bool] = []  # for each grid
        self.items = [self._scan(grid) for grid in grids]
        self.matched: set[str] = set()  # the mapping's keys that name something on the sheet
        self.roles: dict[Field, str] = {}  # what each field was taken for, as far as the reading got
        self.used: set[Field] = set()
        self.remarks: list[str] = []
        self.questions: list[Question] = []
        self._choose_by_address()

    def _scan(self, grid: Grid) -> list[Item]:
        try:
            items = scan(grid, self._flexible_labels) if flexwall.may_be_flexible(grid, self._mapping) else []
            self._is_flexible.append(flexwall.is_flexible(fields_of(items), grid, self._mapping))
            return items if self._is_flexible[-1] else scan(grid, self.labels)
        except UserError as error:
            raise UserError(f"sheet {grid.name!r}, {error}" if grid.name else str(error)) from None

    def _choose_by_address(self) -> None:
        """A key that is no label on the sheet may be a column's letter, a row's number or a cell."""
        meanings = self._mapping.meanings()
        items = [item for items in self.items for item in items] if self._mapping.columns else []
        self.matched = {key for each in fields_of(items) if (key := self.labels.choice_for(each.label))}
        by_address = meanings.keys() - self.matched
        for each in fields_of(items):
            keys = {label_key(each.address), label_key(f"{each.shape} {each.address}")}
            for key in keys & by_address:
                each.meaning = chosen_meaning(meanings[key], each.meaning)
            self.matched |= {
                *keys,
                label_key(each.label),
                *(label_key(c) for c in each.cells if isinstance(c, str)),
            }
        for title in (item for item in items if isinstance(item, Title)):
            self.matched |= {label_key(title.text), label_key(cell_name(title.at))}

    def tests(self) -> list[SoilTest]:
        found = [find_blocks(items, self.labels) for items in self.items]
        spare = [item for _, items in found for item in items]
        spare_fields = [item for item in spare if isinstance(item, Field)]
        drafts: list[_Draft] = []
        for grid, items, (blocks, _), is_flexible in zip(
            self.grids, self.items, found, self._is_flexible, strict=True
        ):
            if not blocks and grid.name and grid.rows:
                self.remarks.append(f"sheet {grid.name!r} has no table of readings")
            style = self._style(grid, fields_of(items) + spare_fields) if blocks else None
            for block in blocks:
                assert style
                inherit(block, [f for f in spare_fields if f.name not in ("", ASIDE, TRIAL, "k")])
                own = self._drafts(block, style, is_flexible)
                if sum(bool(blocks) for blocks, _ in found) > 1:
                    _name_by_worksheet(own, grid.name)
                drafts += own
        return self._finished(drafts, spare)

    def _style(self, grid: Grid, fields: list[Field]) -> Style:
        decimal, dates, clock = (
            self._mapping.decimal,
            self._mapping.dates,
            self._mapping.answers.get("clock", ""),
        )
        numeric = [f for f in fields if dimension_of(f.name) not in ("", "text", "moment")]
        marks = decimal_marks({cell for each in numeric for cell in each.cells}, grid.separator)
        dated = [f for f in fields if dimension_of(f.name) == "moment" or f.name in ("received", ASIDE)]
        cells = {cell for field in dated for cell in field.cells if isinstance(cell, str) and len(cell) > 3}
        orders = possible_orders(filter(None, map(parse_moment, cells))) or list(ORDERS)
        # What this sheet itself shows counts for more than an answer about an earlier one.
        decimal = None if marks and "decimal" in self._mapping.remembered else decimal
        orders = [dates] if dates and (dates in orders or "dates" not in self._mapping.remembered) else orders
        if len(told := {order_named(field.label) for field in dated}.intersection(orders)) == 1:
            orders = [order for order in orders if order in told]
        if len(orders) > 1 and sum(field.meaning.foreign for field in fields) > 1:
            orders = ["dmy"]  # as Spanish, Portuguese, French and German are written
        return Style({decimal} if decimal else marks, bool(decimal), orders, grid.separator, clock)

    def _drafts(self, block: Block, style: Style, is_flexible: bool) -> list[_Draft]:
        sources = settle(block, self.labels, style, flexwall.ROLES if is_flexible else ())
        self.roles |= {field: source.name for source in sources for field in source.fields}
        origins = Origins(sources)
        accountant = Accountant(origins, block.titles, self.labels, self._mapping)
        drafts = []
        for specimen in group_rows(origins):
            checks = Checks()
            tests = build_flexible(specimen, checks) if is_flexible else [build_test(specimen, checks)]
            drafts += [_Draft(test, specimen, checks, accountant, block) for test in tests]
        stated = [] if is_flexible else sources.named("k")
        for draft in drafts if stated else ():
            own = [source for source in stated if source.in_table]
            draft.compared = [s for s in own if draft.checks.k(draft.test, s, draft.specimen.lines)]
        if len(drafts) == 1:
            drafts[0].overall = [source for source in stated if not source.in_table]
        if unknown := [s.field.label for s in sources.columns("") if s.field.label]:
            self._remark("columns not used: " + ", ".join(repr(label[:120]) for label in unknown))
        for source in sources.named("date"):
            moment = next(filter(None, map(parse_moment, source.field.filled[:1])), None)
            if moment and len({moment.iso(order) for order in sources.style.orders} - {None}) > 1:
                self._remark(str(about_dates(source.field.filled[0], f"{source.field.where}: ")))
        return drafts

    def _remark(self, text: str) -> None:
        if text not in self.remarks[-20:]:
            self.remarks.append(text)

    def _finished(self, drafts: list[_Draft], spare: list[Item]) -> list[SoilTest]:
        groups = _same_specimens(drafts)
        tests = [_merged(group) for group in groups]
        for test, group in zip(tests, groups, strict=True):
            _compare_overall_k(test, group)
        used = {d: frozenset([*d.accountant.sources_of(d.specimen), *d.compared]) for d in drafts}
        self.used = {each for s in frozenset().union(*used.values()) for each in (s.field, *s.fields)}
        rest = Account(ignored=[entry for grid in self.grids for entry in grid.unread])
        unused = [
            (f, is_harmless(f, f.name)) for f in fields_of(spare) if f.has_numbers and f not in self.used
        ]
        for each, harmless in (*unused, *in_remarks([t for t in spare if isinstance(t, Title)], self.labels)):
            rest.pass_over(each, harmless, self._mapping)
        for test, group in zip(tests, groups, strict=True):
            accounts = [
                a for d in group for a in d.accountant.accounts(d.specimen, d.test, used[d], self.used)
            ]
            self._sign_off(test, group, [*accounts, rest])
        return tests

    def _sign_off(self, test: SoilTest, group: list[_Draft], accounts: list[Account]) -> None:
        sheet, said = test["sheet"], {key.upper(): text for key, text in self._mapping.answers.items()}
        entries = {(e["quantity"], e["source"]): e for account in accounts for e in account.read_as}
        sheet["read_as"] = [{"quantity": "method", "source": method_in_words(test)}, *entries.values()]
        named = sheet["ignored"] = [
            *dict.fromkeys(e for account in accounts for e in account.ignored[:_MOST_NAMED])
        ]
        if any(len(account.ignored) > _MOST_NAMED for account in accounts):
            named.append(f"and more, as far as {max(accounts, key=lambda a: len(a.ignored)).ignored[-1]}")
        if compared := list({str(each): each for draft in group for each in draft.checks.compared}.values()):
            sheet["compared"] = compared
        asked = [
            q
            for a in accounts
            for q in a.questions[:_MOST_NAMED]
            if said.get(q.key.upper()) not in (AS_READ, "out")
        ]
        self.questions += asked
        sheet["read_as"] += [
            {"quantity": "question", "source": text} for text in {q.text: q for q in asked[:10]}
        ]
        faults = sorted({question.flag for question in asked}, reverse=True)
        if faults := faults + ["sheet_disagrees"] * (not all(each["agrees"] for each in compared)):
            test["faults"] = faults


def _name_by_worksheet(drafts: list[_Draft], name: str) -> None:
    for draft in drafts:
        if not draft.test["specimen"].keys() & {"number", "sample"}:
            draft.test["specimen"]["number"] = name


def _same_specimens(drafts: list[_Draft]) -> list[list[_Draft]]:
    """Tables of further trials, such as one for each head, make one test."""
    groups: list[list[_Draft]] = []
    for draft in drafts:
        last = groups[-1][-1] if groups and draft.block.continues else None
        alike = ("method", "specimen", "apparatus")
        if (
            last
            and last.block is not draft.block
            and "flexible_wall" not in draft.test
            and all(last.test.get(k) == draft.test.get(k) for k in alike)
        ):
            groups[-1].append(draft)
        else:
            groups.append([draft])
    return groups


def _merged(group: list[_Draft]) -> SoilTest:
    if len(group) == 1:
        return group[0].test
    return group[0].test | {"readings": [reading for draft in group for reading in draft.test["readings"]]}


def _compare_overall_k(test: SoilTest, group: list[_Draft]) -> None:
    """A k beneath a table is that table's, or beneath the last of several tables, the whole test's."""
    for draft in group:
        for source in draft.overall:
            trial = Checks(draft.checks.trials)
            is_last = len(group) > 1 and draft is group[-1]
            if is_last and trial.k(test, source, []) and all(each["agrees"] for each in trial.compared):
                draft.checks.k(test, source, [])
                draft.compared.append(source)
            elif draft.checks.k(draft.test, source, []):
                draft.compared.append(source)
