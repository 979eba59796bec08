"""Numbers and times as people type them. Whatever could be read in two ways is refused."""

import re
import unicodedata
from collections.abc import Iterable

from permctl.errors import UserError
from permctl.quantities.text import Cell, WorkbookClock, quoted
from permctl.quantities.units import FACTORS, find_unit, to_base, unit_list

_PLAIN = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d{1,3})?", re.I | re.A)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.A)  # 1,250: a thousand and more, or one and a bit
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.A)
_CLOCK = re.compile(r"(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]\d(?:[.,]\d+)?)", re.A)
_WITH_UNIT = re.compile(r"(.*?\d\.?) ?([^\d\s.,:+-][^\d]*[23]?)", re.S)
_TIMES_TEN = re.compile(r"(?<=\d) ?[xX×*·] ?10(?:\^|(?=[-⁻]))([-⁻]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]+)")  # as in 1 x 10^-7
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_OTHER = {".": ",", ",": "."}


def tidy(text: str) -> str:
    """Full-width digits, typographic signs and odd spaces as plain ones. Raised digits stay as they are."""
    if text.isascii():
        return text
    text = re.sub(r"[^²³¹⁰-₟]+", lambda run: unicodedata.normalize("NFKC", run[0]), text)
    return text.replace("−", "-").replace("’", "'").strip(" \u200b\ufeff")


def exponent_form(value: float) -> str:
    """Such as 2.5e-7, with no more digits than it needs."""
    digits, _, exponent = f"{value:.5e}".partition("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"


def split_unit(text: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(text) if len(text) < 60 and not _PLAIN.fullmatch(text) else None
    return (match[1], match[2]) if match else (text, "")


def decimal_marks(cells: Iterable[Cell], separator: str) -> set[str]:
    """The marks that the file uses, beyond doubt, before decimals."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str):
            text = split_unit(tidy(cell))[0]
            if _PLAIN.fullmatch(text) and not _EITHER.fullmatch(text):
                marks |= {mark for mark in ".," if mark in text}
    return marks or ({"."} if separator == "," else set())


def parse_number(text: str, marks: set[str], may_be_thousands: bool) -> float:
    """Raises ValueError with the reason."""
    if either := _EITHER.fullmatch(text):
        mark = either[1]
        whole, fraction = text.replace(mark, ""), text.replace(mark, ".")
        if marks == {mark}:
            return float(fraction)
        if marks == {_OTHER[mark]} and may_be_thousands:
            return float(whole)
        raise ValueError(
            f"{quoted(text)} may mean {float(fraction):g} or {whole}; write it without a thousands mark, "
            "or say which mark is the decimal one with --decimal"
        )
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] not in marks:
        return float(text.replace(grouped[1], "").replace(",", "."))
    raise ValueError(f"{quoted(text)} is not a number")


def parse_clock(text: str, unit: str) -> float:
    """Seconds from m:ss or h:mm:ss. Raises ValueError with the reason."""
    match = _CLOCK.fullmatch(text)
    if not match:
        raise ValueError(f"{quoted(text)} is not a time: write m:ss or h:mm:ss")
    seconds = int(match[2]) * 60 + float(match[3].replace(",", "."))
    if match[1] is not None:
        if unit == "m:ss" and int(match[1]) and seconds % 60 == 0:  # what a spreadsheet makes of 25:30
            raise ValueError(f"{quoted(text)} has hours, but the header says m:ss; retype it in seconds")
        return int(match[1]) * 3600 + seconds
    if unit == "h:mm":
        return seconds * 60
    if unit == "m:ss" or (unit in ("s", "min") and not isinstance(text, WorkbookClock)):
        return seconds
    raise ValueError(
        f"{quoted(text)} may be minutes and seconds, or hours and minutes; "
        'head the column "time (m:ss)" or "time (h:mm)"'
    )


def parse_quantity(text: str, dimension: str, bare_unit: str | None, what: str) -> float:
    """An option's value, such as "15.21 lb", in the units used inside. `what` names it in a message."""
    typed = _TIMES_TEN.sub(lambda match: "e" + match[1].translate(_RAISED), tidy(text.strip()))
    match = re.fullmatch(r"([-+\d.,]+(?:[eE][-+]?\d+)?)\s*([a-zA-Z]+/.+)", typed)
    number, suffix = (match[1], match[2]) if match else split_unit(typed)
    try:
        value = parse_number(number, {"."}, may_be_thousands=False)
    except ValueError:
        if _EITHER.fullmatch(number):
            either = " or ".join(number.replace(",", mark) for mark in (".", ""))
            raise UserError(f"{what}: {quoted(text)} may mean {either}; write the one you mean") from None
        raise UserError(f"{what}: {quoted(text)} is not a number; write it like 1250.5") from None
    if not 0 <= value < 1e9:
        raise UserError(f"{what}: {quoted(text)} is impossible")
    if dimension not in FACTORS:
        if suffix:
            raise UserError(f"{what}: {quoted(text)} is not a number")
        return value
    unit = find_unit(suffix, dimension) if suffix else bare_unit
    if unit is None:
        problem = f"{quoted(suffix)} is not a unit that fits here" if suffix else f"{number} has no unit"
        raise UserError(f"{what}: {problem}; write one of {unit_list(dimension)} after the number")
    return to_base(value, unit, dimension)
