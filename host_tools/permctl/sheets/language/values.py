"""Which cells hold values, and what number each one is."""

import re
import unicodedata
from functools import lru_cache

from permctl.quantities.numbers import parse_clock, parse_number, split_unit, tidy
from permctl.quantities.text import Cell, WorkbookHours, cell_text, quoted
from permctl.quantities.units import FACTORS, find_unit, to_base, unit_list
from permctl.sheets.grid import UNCALCULATED
from permctl.sheets.language.labels import unit_in
from permctl.sheets.language.meaning import Meaning
from permctl.sheets.language.moments import parse_moment

NOT_AVAILABLE = frozenset({"NA", "N/A", "n/a", "na", "N.A.", "n.a.", "#N/A", "NaN", "NULL", "null"})
BLANKS = frozenset({"", "-", "--", "---", "–", "—", *NOT_AVAILABLE})
DITTOS = frozenset({'"', "''", "〃", "”", "“", "„", ",,", "idem", "ditto", "do.", "-do-", "dito", "same"})

_NUMERIC = re.compile(r"[-+]?[\d.,:' ]*\d\.?(e[-+]?\d+)?", re.I)
_TIMES_TEN = re.compile(r"(?<=\d) ?[x×*·] ?10 ?\^? ?\(?([-−–+]?\d\d?)\)?", re.I)
_RATE = re.compile(r"([-+\d.,e]*\d) ?([a-z]+3? ?/.+)", re.I)
_PARTS = re.compile(
    r"(\d+(?:[.,]\d+)?) ?(days?|d|hours?|hrs?|h|minutes?|mins?|mn|m|'|seconds?|se[cg]s?|s|\")\.? ?"
)
_PART_S = {"d": 86400, "h": 3600, "m": 60, "'": 60, "s": 1, '"': 1}
_OFTEN_THOUSANDS = ("ml", "cm3", "mm3", "mm2", "g", "s", "min", "pa", "psf")


class UnitMissing(ValueError):
    """The fault is the label's, and not the cell's."""


def is_value(cell: Cell) -> bool:
    """Whether the cell is a number, with or without a unit, or a time or a date."""
    return isinstance(cell, float) or _is_value(cell)


@lru_cache(maxsize=65536)
def _is_value(cell: str) -> bool:
    if _NUMERIC.fullmatch(cell) or cell == UNCALCULATED:
        return True
    if len(cell) > 50 or not any(map(str.isdigit, cell)):
        return False
    number, suffix = number_and_unit(cell)
    if _NUMERIC.fullmatch(number) and (not suffix or (suffix[0] not in "([" and unit_in(suffix))):
        return True
    return _in_parts(cell) is not None or parse_moment(cell) is not None


def is_text(cell: Cell) -> bool:
    return cell not in BLANKS and not is_value(cell)


def number_and_unit(text: str) -> tuple[str, str]:
    text = tidy(text)
    if "10" in text and re.search("[x×*·]", text):
        raised = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda run: unicodedata.normalize("NFKC", run[0]), text)
        text = _TIMES_TEN.sub(lambda match: "e" + re.sub("[−–]", "-", match[1]), raised)
    rate = _RATE.fullmatch(text)
    return (rate[1], rate[2]) if rate else split_unit(text)


def _in_parts(text: str) -> float | None:
    """The seconds in "1 min 47 s", "2h 30m" or 1'47"."""
    text = tidy(text).lower().replace("′′", '"').replace("′", "'").replace("''", '"')
    parts = _PARTS.findall(text)
    if len(parts) < 2 or _PARTS.sub("", text):
        return None
    return sum(float(number.replace(",", ".")) * _PART_S[unit[0]] for number, unit in parts)


def read_number(cell: Cell, meaning: Meaning, dimension: str, marks: set[str], told: bool) -> float:
    """The cell in the units used inside. `told` says that the user gave the decimal mark."""
    unit = meaning.unit
    if cell == UNCALCULATED:
        raise ValueError("its formula was never calculated: open the workbook and save it again")
    if isinstance(cell, str):
        if dimension == "time" and (seconds := _in_parts(cell)) is not None:
            return seconds
        number, suffix = number_and_unit(cell)
        own = find_unit(suffix, dimension) if suffix and dimension in FACTORS else None
        # "30l" is as likely a slip for 301 as thirty litres, so a cell cannot overrule its header.
        if suffix and (own is None or unit not in (None, own) or meaning.bad_unit):
            raise ValueError(f"{quoted(cell)} is not a number" + (" in the header's unit" if own else ""))
        unit = unit or own
        if dimension == "time" and ":" in number:
            unit = unit or ("h:mm" if isinstance(cell, WorkbookHours) else None)
            if unit is None and number.count(":") < 2:
                raise UnitMissing(
                    "this may be minutes and seconds, or hours and minutes: "
                    "add (m:ss) or (h:mm) to the header"
                )
            return parse_clock(number if suffix else tidy(cell), unit or "h:mm:ss")
        cell = parse_number(number, marks, told or unit in _OFTEN_THOUSANDS)
    if dimension == "number":
        return cell
    if unit is None:
        bad = meaning.bad_unit
        problem = f"{quoted(bad)} is not a unit that fits here" if bad else "the header has no unit"
        raise UnitMissing(f"{problem}; use one of {unit_list(dimension)}")
    if ":" in unit and cell != 0:
        raise ValueError(f"{quoted(cell)} is not a time in the header's form, {unit}")
    return to_base(cell * meaning.scale, unit, dimension)


def plain_number(cell: Cell) -> float | None:
    """Without its unit, and whichever mark it has."""
    try:
        return float(number_and_unit(cell_text(cell))[0].replace(",", "."))
    except ValueError:
        return None


def rounding(cell: Cell) -> float:
    """Half a unit of the number's last figure, as a share of the number."""
    mantissa = re.match(r"[-+]?([\d.,]*)", number_and_unit(cell_text(cell))[0])
    figures = re.sub(r"\D", "", mantissa[1]).lstrip("0") if mantissa else ""
    return 0.5 / int(figures) if figures else 0.0
