"""What the user has said about the file in hand. It is dropped when another file takes its place."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from flask import request

from permctl.quantities.units import FACTORS, unit_list
from permctl.sheets import Mapping, Question, read_mapping
from permctl.sheets.columns import GROUPS, IGNORE, dimension_of, in_words
from permctl.sheets.preview import Preview

LISTS = {
    title: {name: in_words(name) for name in names if not re.fullmatch(r"\D+([5-9]|1\d)", name)}
    for title, names in GROUPS.items()
}
_OF_THE_FILE = ("dates", "decimal", "encoding")


class Asked(NamedTuple):
    """A question as the form carries it, for the reader asks no more once it is answered."""

    key: str
    text: str
    choices: list[tuple[str, str]]
    unit: str


def units_for(name: str) -> list[str]:
    dimension = "time" if name in ("start", "end") else dimension_of(name)
    return unit_list(dimension).split(", ") if dimension in FACTORS else []


class Picks:
    def __init__(self, digest: str) -> None:
        """A request with no digest is a script's, and means all that it says."""
        is_current = request.form.get("digest", digest) == digest
        self.form = {name: text for name, text in request.form.items() if text.strip() and is_current}
        if is_current and (file := request.files.get("mapping")) and file.filename:
            self.saved: tuple[str, bytes] | None = file.filename, file.read()
        elif "saved_mapping" in self.form:
            self.saved = self.form.get("mapping_name", "The mapping"), self.form["saved_mapping"].encode()
        else:
            self.saved = None
        self.answers = self._of("answer") | self._of("typed")
        for key in self.answers:  # a label that has been asked about has its list beside the question
            for kind in ("label:", "address:"):
                self.form.pop(key.replace("column:", kind, 1), None)
        self.columns = self._of("label") | self._of("address")

    def _of(self, kind: str) -> dict[str, str]:
        return {
            name[len(kind) + 1 :]: text for name, text in self.form.items() if name.startswith(kind + ":")
        }

    def saved_mapping(self) -> Mapping:
        return read_mapping(self.saved[1], self.saved[0]) if self.saved else Mapping()

    def _with_unit(self, key: str, choice: str) -> str:
        unit = self.form.get("unit:" + key)  # it may be left from another choice
        return f"{choice} {unit}" if unit in units_for(choice) else choice

    def over(self, base: Mapping) -> Mapping:
        columns = {key: self._with_unit(key, choice) for key, choice in self.columns.items()}
        answers = {key: self._with_unit(key.partition(":")[2], text) for key, text in self.answers.items()}
        dates, decimal, encoding = (self.form.get(name, "").strip() or None for name in _OF_THE_FILE)
        picked = Mapping(columns, dates, decimal, encoding)
        return base.under(self.saved_mapping()).under(picked).answered(answers)

    def questions(self, unanswered: Iterable[Question]) -> list[Asked]:
        """Those that have been answered stay, in their places, so that an answer can be changed."""
        new = {each.key: Asked(each.key, each.text, [*each.choices], each.unit) for each in unanswered}
        kept = {}
        for key, text in self._of("asked").items():
            with suppress(ValueError, TypeError):
                words, choices, unit = json.loads(text)
                if key in self.answers or key in new:
                    kept[key] = Asked(key, str(words), [(str(a), str(b)) for a, b in choices], str(unit))
        return list((kept | new).values())

    def without_a_list(self, previews: Iterable[Preview]) -> list[tuple[str, str, str]]:
        """A pick may so change the layout that its label loses its list. Gives each name, pick and words."""
        listed = {
            f"{'address' if pick.is_an_address else 'label'}:{pick.key}"
            for preview in previews
            for _, cells in preview.rows
            for cell in cells
            for pick in cell.picks
        }
        words = {name: said for names in LISTS.values() for name, said in names.items()}
        return [
            (name, choice, "has no part in k" if choice == IGNORE else f"is {words.get(choice, choice)}")
            for name, choice in self.form.items()
            if name.startswith(("label:", "address:")) and name not in listed
        ]
