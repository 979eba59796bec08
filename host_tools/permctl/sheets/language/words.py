"""The words of a label, in any of five languages, as the ideas that they stand for.

`words.csv` has a row for each idea. A laboratory's own table of the same form adds to it.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from anyascii import anyascii

from permctl.errors import UserError
from permctl.quantities.text import quoted

_SIGNS = {"Δ": " delta ", "∆": " delta ", "δ": " delta ", "+": " plus ", "&": " plus ", "#": " number "}
_SIGNS |= dict.fromkeys("Øø⌀∅φΦϕ", " diameter ") | {
    "θ": " t ",
    "ϑ": " t ",
    "Σ": " cumulative ",
    "√": " sqrt ",
}
_SIGNS |= dict.fromkeys("ργην", " density ") | {"°": " ", "º": " ", "∑": " cumulative ", "\ufffd": "?"}
_SIGN_TABLE = str.maketrans(_SIGNS)
_ENDINGS = ("s", "es", "n", "en", "e", "er", "em", "x")  # of plurals and adjectives
_LONGEST_PHRASE = 6


@dataclass(frozen=True)
class Words:
    ideas: tuple[str, ...]  # in the label's order
    symbols: tuple[str, ...]  # such as "h" or "kt"
    numbers: tuple[int, ...]
    unknown: tuple[str, ...]
    foreign: bool  # it has a word that is not English


def fold(text: str) -> str:
    """Lower-case ASCII, so that accents and letter case make no difference."""
    if not text.isascii():
        text = re.sub(r"\b[nN]\.? ?[°º]", " number ", text).translate(_SIGN_TABLE)
        text = anyascii(unicodedata.normalize("NFKC", text))
    return text.translate(_SIGN_TABLE).lower()


def _tokens(text: str) -> list[str]:
    if text.isascii() and text.strip().isalpha() and text[2:].islower():
        return [text.strip().lower()]
    parted = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text)  # as in RingID
    parted = re.sub(r"\b([A-Za-z])\.([A-Za-z])\b\.?", r"\1\2 ", parted)  # as in I.D.
    return re.findall(r"h2o|[a-z]+|\d{1,6}", re.sub(r"\b[ld]'(?=\w)", "de ", fold(parted)))


class Vocabulary:
    def __init__(self, own_table: str = "") -> None:
        self._ideas: dict[str, tuple[str, ...]] = {}
        self._english: set[str] = set()
        for meaning, english, *others in _built_in():
            self._learn(tuple(meaning.split()), [english, *others])
            self._english.update(" ".join(_tokens(phrase)) for phrase in english.split(";"))
        self._known = {idea for ideas in self._ideas.values() for idea in ideas}
        self._learn_own(own_table)
        self.words = lru_cache(maxsize=4096)(self._words)

    def _learn(self, ideas: tuple[str, ...], cells: Iterable[str], overrule: bool = False) -> None:
        for phrase in ";".join(cells).split(";"):
            umlauts_spelt_out = phrase.lower().replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
            spellings = [phrase] if phrase.isascii() else [phrase, umlauts_spelt_out]
            for key in {" ".join(_tokens(spelling)) for spelling in spellings} - {""}:
                if overrule or key not in self._ideas:
                    self._ideas[key] = ideas

    def _learn_own(self, table: str) -> None:
        heading = re.search(r"(?im)^.*\bmeaning\b.*", table[:5000])
        first_line = heading[0] if heading else table.partition("\n")[0]
        separator = next((mark for mark in "\t,;" if mark in first_line), ",")
        try:
            records = csv.reader(io.StringIO(table, newline=""), delimiter=separator)
            rows = [[cell.strip() for cell in row] for row in records]
        except csv.Error:
            raise UserError("this is not a table of words") from None
        headers = [
            (n, i) for n, row in enumerate(rows) for i, cell in enumerate(row) if cell.lower() == "meaning"
        ]
        top, column = headers[0] if headers else (0, 0)  # titles may stand above the header
        for number, cells in enumerate(rows[top:], top + 1):
            row = [*(cells[column : column + 1] or [""]), *cells[:column], *cells[column + 1 :]]
            if not any(row) or row[0].lower() == "meaning":
                continue
            meant = self._words(row[0])
            is_known = bool(row[0]) and self._known.issuperset(row[0].split())
            ideas = tuple(row[0].split()) if is_known else meant.ideas
            if not is_known and (meant.unknown or not ideas):
                raise UserError(
                    f"row {number}: {quoted(row[0])} is not a known meaning; begin each row with English "
                    "words such as length or initial head (`permctl reduce --show-words` lists them)"
                )
            self._learn(ideas, row[1:], overrule=True)

    def _words(self, text: str) -> Words:
        tokens = _tokens(text)
        ideas: list[str] = []
        symbols, numbers, unknown = [], [], []
        foreign, at = False, 0
        while at < len(tokens):
            token = tokens[at]
            size, keys = self._phrase(tokens[at : at + _LONGEST_PHRASE])
            at += size
            if keys:
                ideas += [idea for key in keys for idea in self._ideas[key] if idea != "filler"]
                foreign = foreign or any(len(key) > 4 and key not in self._english for key in keys)
            elif token.isdigit():
                numbers.append(int(token))
            elif len(token) <= 2:
                symbols.append(token)
            else:
                unknown.append(token)
        return Words(tuple(ideas), tuple(symbols), tuple(numbers), tuple(unknown), foreign)

    def _phrase(self, tokens: list[str]) -> tuple[int, list[str]]:
        """How many of these tokens make the longest known phrase, and its entries in the table."""
        for size in range(len(tokens), 0, -1):
            if key := self._entry(" ".join(tokens[:size])):
                return size, [key]
        return 1, self._compound(tokens[0]) if 6 < len(tokens[0]) < 45 else []

    def _entry(self, phrase: str) -> str | None:
        if phrase in self._ideas:
            return phrase
        stems = (phrase.removesuffix(ending) for ending in _ENDINGS)
        return next((stem for stem in stems if len(stem) > 2 and stem in self._ideas), None)

    def _compound(self, word: str) -> list[str]:
        """German joins its words: Standrohr-querschnitt-s-fläche."""
        if key := self._entry(word):
            return [key]
        for cut in range(len(word) - 3, 2, -1):
            if (first := self._entry(word[:cut])) and (rest := self._compound(word[cut:])):
                return [first, *rest]
        return []


vocabulary_with = lru_cache(maxsize=4)(Vocabulary)


def built_in_table() -> str:
    return files(__package__).joinpath("words.csv").read_text(encoding="utf-8")


@cache
def _built_in() -> list[list[str]]:
    return list(csv.reader(io.StringIO(built_in_table())))[1:]
