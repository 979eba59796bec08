"""Entering one value: a choice from a list, a number digit by digit, or a short name letter by letter."""

from ..hints import Any, Callable, Sequence, Steps
from ..records.field import Field
from .front import MOVES, Panel
from .screen import COLUMNS, spread

_DIGITS = "0123456789"
_SIGNS = "+-"
_SUFFIXES = " abcdefghijklmnopqrstuvwxyz"
_LETTERS = " " + _DIGITS + "ABCDEFGHIJKLMNOPQRSTUVWXYZ-/."
_MARGIN = "  "
_MOST_LETTERS = COLUMNS - len(_MARGIN)
_A_NUMBER = "A number"


def edit(panel: Panel, field: Field, value: Any) -> Steps[Any]:
    """The new value, or None for Stop."""
    if field.choices:
        items = [field.text(choice) for choice in field.choices]
        index = yield from panel.choose(lambda: field.label.upper(), items, field.choices.index(value))
        return None if index is None else field.choices[index]
    if not field.limits:
        return (yield from _name(panel, field, value))
    if field.words:
        items = list(field.words) + [_A_NUMBER]
        index = items.index(value if value in items else _A_NUMBER)
        index = yield from panel.choose(lambda: field.label.upper(), items, index)
        if index is None or index < len(field.words):
            return None if index is None else items[index]
    return (yield from _number(panel, field, value))


def _turn(
    panel: Panel,
    title: str,
    cells: list[str],
    wheels: Sequence[str],
    view: "Callable[[int], tuple[str, str, bool]]",
) -> Steps[int]:
    """Up and Down turn the marked cell through its wheel, and OK moves on.

    For the marked cell, `view` gives the unit to show, a remark, and whether OK ends the entry.
    The answer is the number of cells that were passed, or 0 for Stop.
    """
    at = 0
    while True:
        if not wheels[at]:  # the decimal point
            at += 1
        unit, remark, is_last = view(at)
        rows = [title.upper(), "", _MARGIN + "".join(cells) + unit, _MARGIN + " " * at + "^", remark, ""]
        footer = spread("Stop: back", "OK: keep" if is_last else "OK: next")
        panel.screen.show(rows + ["Up, Down: change it", footer])
        yield
        if panel.key in MOVES:
            wheel = wheels[at]
            cells[at] = wheel[(max(0, wheel.find(cells[at])) - MOVES[panel.key]) % len(wheel)]
        elif panel.key == "ok" and not is_last:
            at += 1
        elif panel.key:
            return at + 1 if panel.key == "ok" else 0


def _cells(field: Field, value: Any) -> "tuple[list[str], list[str]]":
    """As many digits as the field's limits can need, with a wheel for each."""
    assert field.limits
    low, high = field.limits
    suffix = ""
    if field.is_name:
        value = str(value) + " "
        digits = len(value) - len(value.lstrip(_DIGITS))
        value, suffix = int(value[:digits] or 0), value[digits]
    value = 0 if isinstance(value, str) else value
    width = len("%.*f" % (field.decimals, max(high, -low)))
    text = ("0" * width + "%.*f" % (field.decimals, abs(value)))[-width:]
    cells, wheels = list(text), ["" if cell == "." else _DIGITS for cell in text]
    if low < 0:
        cells, wheels = [_SIGNS[value < 0]] + cells, [_SIGNS] + wheels
    if suffix:
        cells, wheels = cells + [suffix if suffix in _SUFFIXES else " "], wheels + [_SUFFIXES]
    return cells, wheels


def _number(panel: Panel, field: Field, value: Any) -> Steps[Any]:
    assert field.limits
    low, high = field.limits
    cells, wheels = _cells(field, value)
    remark = "0 means " + field.zero if field.zero else "Then a letter, if any" if field.is_name else ""

    def view(at: int) -> "tuple[str, str, bool]":
        return " " + field.unit, remark, at == len(cells) - 1

    while (yield from _turn(panel, field.label, cells, wheels, view)):
        text = "".join(cells)
        suffix = text[-1].strip() if field.is_name else ""
        number = float(text) if field.decimals else int(text[:-1] if field.is_name else text)
        if not field.complaint(number):
            return "%d%s" % (number, suffix) if suffix else number or 0  # never a minus zero
        remark = "At most " + field.text(high) if number > high else "At least " + field.text(low)
        panel.beep()
    return None


def _name(panel: Panel, field: Field, value: str) -> Steps["str | None"]:
    cells = list((value + " " * _MOST_LETTERS)[:_MOST_LETTERS])
    before = cells[:]

    def view(at: int) -> "tuple[str, str, bool]":
        is_gap = before[at] == " " and "".join(cells[at:]).strip()  # between two words that were there
        return "", "A blank ends the name", at == len(cells) - 1 or (cells[at] == " " and not is_gap)

    count = yield from _turn(panel, field.label, cells, [_LETTERS] * len(cells), view)
    if not count:
        return None
    return value if cells == before else "".join(cells[:count]).strip()  # the display may cut a long one
