"""What a user has said about a form: the meaning of its labels, and how it writes numbers and dates."""

import difflib
import json
import re
from dataclasses import dataclass, field, replace

from permctl.errors import UserError
from permctl.quantities.numbers import parse_quantity
from permctl.quantities.text import quoted
from permctl.quantities.units import FACTORS, find_unit, unit_list
from permctl.sheets.columns import GROUPS, IGNORE, KINDS, dimension_of
from permctl.sheets.language.meaning import CHOSEN, Meaning, label_key
from permctl.sheets.questions import AS_READ

FORMAT = "permctl sheet mapping"
VERSION = 1
MAX_BYTES = 200_000
_CHOICES = [*(name for names in GROUPS.values() for name in names), IGNORE]
_TWO_WAYS = {"clock": ("12", "24"), "hidden": ("in", "out"), "form": ("same",)}
_CELL = re.compile(r"cell:(.+!)?[A-Z]{1,2}\d{1,7}", re.I)
_CELL_ANSWER = re.compile(rf"{AS_READ}|{IGNORE}|leave_out|[-+.,]?\d.{{0,30}}")


@dataclass(frozen=True)
class Mapping:
    columns: dict[str, str] = field(default_factory=dict)  # a label or an address, to such as h0_cm
    dates: str | None = None  # dmy or mdy
    decimal: str | None = None
    encoding: str | None = None
    words: str = ""  # the text of a table that adds to words.csv
    answers: dict[str, str] = field(default_factory=dict)  # to the other questions, by their keys
    forms: tuple[str, ...] = ()  # those for which it was saved
    remembered: tuple[str, ...] = ()  # the keys of the answers that were given for an earlier sheet

    def __post_init__(self) -> None:
        if self.dates not in (None, "dmy", "mdy"):
            raise UserError("the order of dates is dmy (day first) or mdy (month first)")
        if self.decimal not in (None, ".", ","):
            raise UserError("the decimal mark is a point or a comma")
        self.meanings()
        for key, text in self.answers.items():
            if key in _TWO_WAYS and text not in _TWO_WAYS[key]:
                raise UserError(f"the answer to {key} is {' or '.join(_TWO_WAYS[key])}")
            if key not in (*_TWO_WAYS, "temp") and not (
                _CELL.fullmatch(key) and _CELL_ANSWER.fullmatch(text)
            ):
                raise UserError(f"{quoted(key.removeprefix('cell:') + '=' + text)} answers no question")
        if not 0 <= (self.temp_c() or 0) <= 100:
            raise UserError("the water's temperature must be from 0 to 100 C")

    def temp_c(self) -> float | None:
        text = self.answers.get("temp")
        return parse_quantity(text.replace(",", "."), "temperature", "c", "temperature") if text else None

    def meanings(self) -> dict[str, Meaning]:
        return {label_key(label): _meaning(text) for label, text in self.columns.items() if text != AS_READ}

    def confirms(self, *labels: str) -> bool:
        """Whether the user has said that one of these was rightly read, or rightly passed over."""
        keys = {label_key(label) for label, text in self.columns.items() if text in (AS_READ, IGNORE)}
        return not keys.isdisjoint(map(label_key, labels))

    def said(self) -> dict[str, str]:
        """Every answer, by its question's key."""
        said = {f"column:{label}": text for label, text in self.columns.items()} | self.answers
        return said | {key: text for key in ("dates", "decimal") if (text := getattr(self, key))}

    def answered(self, answers: dict[str, str]) -> "Mapping":
        """With these answers, each under its question's key."""
        rest = {key: text.strip() for key, text in answers.items() if text.strip()}
        columns = {key[7:]: rest.pop(key) for key in [*rest] if key.startswith("column:")}
        return self.under(Mapping(columns, rest.pop("dates", None), rest.pop("decimal", None), answers=rest))

    def under(self, other: "Mapping") -> "Mapping":
        """This mapping, with whatever the other one says in place of its own."""
        keys = {label_key(key) for key in other.said()}
        columns = {
            name: text for name, text in self.columns.items() if label_key(f"column:{name}") not in keys
        }
        said = {name: value for name, value in vars(other).items() if value}
        said |= {"columns": columns | other.columns, "answers": self.answers | other.answers}
        kept = [key for key in self.remembered if label_key(key) not in keys]
        return replace(replace(self, **said), remembered=(*kept, *other.remembered))

    def to_bytes(self) -> bytes:
        """Less the answers that hold for one sheet only."""
        said = vars(self) | {"answers": None, "remembered": None, "clock": self.answers.get("clock")}
        whole = {"format": FORMAT, "version": VERSION, "columns": {}} | {k: v for k, v in said.items() if v}
        return (json.dumps(whole, indent=2, ensure_ascii=False) + "\n").encode(errors="replace")


def parse_columns(options: list[str]) -> dict[str, str]:
    """From texts such as "Reading A=h0"."""
    columns = {}
    for option in options:
        label, _, meaning = option.rpartition("=")
        if not label.strip() or not meaning.strip():
            raise UserError(
                f'--column takes a label and a quantity, as in "Reading A=h0", and not {quoted(option)}'
            )
        columns[label.strip()] = meaning.strip()
    return columns


def _meaning(text: str) -> Meaning:
    typed = text.strip().lower()
    names = [name for name in _CHOICES if re.match(name.replace("_", "[_ ]") + r"($|[_ (\[])", typed)]
    if not names:
        near = difflib.get_close_matches(re.split(r"[ (\[]", typed)[0], _CHOICES, 3)
        hint = f"did you mean {' or '.join(near)}? " if near else ""
        raise UserError(
            f"{quoted(text)} is not a quantity: {hint}`permctl reduce --show-quantities` lists them"
        )
    name = max(names, key=len)
    written = typed[len(name) :].strip("_ ()[]")
    dimension = "time" if name in ("start", "end", "clock") else dimension_of(name)
    unit = find_unit(written, dimension) if written and dimension in FACTORS else None
    if written and not unit:
        units = f"use one of {unit_list(dimension)}" if dimension in FACTORS else "it takes none"
        raise UserError(f"{quoted(written)} is not a unit of {name}: {units}")
    kind = frozenset({name} & KINDS.keys())
    return Meaning(KINDS.get(name, name), unit, dimension if unit else "", kind, sureness=CHOSEN)


def read_mapping(data: bytes, name: str) -> Mapping:
    try:
        saved = json.loads(data) if len(data) <= MAX_BYTES else None
    except json.JSONDecodeError as error:
        if FORMAT in error.doc:
            raise UserError(f"{name}: this mapping is damaged at line {error.lineno}: {error.msg}") from None
        saved = None
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise UserError(f"{name}: this is not a saved mapping; make one with --save-mapping")
    if type(saved.get("version")) is not int:
        raise UserError(f"{name}: this mapping is damaged: its version must be a whole number, such as 1")
    if saved["version"] > VERSION:
        raise UserError(f"{name}: this mapping is from a later release of permctl; update, or make it again")
    columns, forms, words = saved.get("columns", {}), saved.get("forms", []), saved.get("words", "")
    texts = {
        key: saved[key] for key in ("dates", "decimal", "encoding", "clock") if saved.get(key) is not None
    }
    is_sound = isinstance(columns, dict) and isinstance(forms, list)
    if not is_sound or not all(
        isinstance(v, str) for v in (*columns.values(), *forms, *texts.values(), words)
    ):
        raise UserError(f"{name}: this mapping is damaged: each of its entries must be text")
    try:
        answers = {"clock": texts.pop("clock")} if "clock" in texts else {}
        return Mapping(columns, **texts, words=words, answers=answers, forms=tuple(forms))
    except UserError as error:
        raise UserError(f"{name}: {error}") from None
