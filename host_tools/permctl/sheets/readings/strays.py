"""Single cells that are far from their neighbours. A stray trial needs no check here: the verdict sees it."""

from math import log
from statistics import median

from permctl.sheets.grid import ANSWERED
from permctl.sheets.questions import AS_READ, YES
from permctl.sheets.readings.rows import Row

_STRAY_C = 6
_HOTTEST_C = 50
_IS_FAR = "is far from its neighbours. Is it right?"


def among_temperatures(rows: list[Row]) -> None:
    """A probe that fails reads 85, 0 or -127 C. Such a reading gives way to the sound ones near it."""
    rows = [row for row in rows if "temp" in row.values]
    temps = [row.values["temp"] for row in rows]
    sound = [temp for temp in temps if 0 < temp < _HOTTEST_C]
    for n, row in enumerate(rows if len({*temps}) > 1 or not sound else ()):
        near = median(
            [t for t in temps[max(0, n - 3) : n + 4] if 0 < t < _HOTTEST_C] or sound[:1] or [temps[n]]
        )
        if temps[n] > 0 and temps[n] <= 100 and abs(temps[n] - near) <= _STRAY_C:
            continue
        is_replaced = sound and not 0 < temps[n] < _HOTTEST_C and row.mark("temp") != ANSWERED
        if is_replaced:
            row.values["temp"] = near
            row.pass_over("temp", "it is far from its neighbours")
        elif not 0 <= temps[n] <= 100:
            raise row.error("temp", f"{temps[n]:g} C is impossible; check the number and its unit")
        fate = "gave way to its neighbours" if is_replaced else "was used"
        row.ask("temp", f"is an unlikely {temps[n]:g} C, and {fate}. Is that right?", *YES)


def among_levels(rows: list[Row], levels: list[list[float]]) -> None:
    """One mistyped level bends the fit, and may leave its two halves alike."""
    triples = zip(levels, levels[1:], levels[2:], strict=False)
    misses = [abs(log(h / a) - log(b / a) * (t - ta) / (tb - ta)) for (ta, a), (t, h), (tb, b) in triples]
    if len(misses) > 4 and max(misses) > max(0.03, 10 * sorted(misses)[len(misses) // 3]):
        choices = (AS_READ, "it is right"), ("leave_out", "its row should be left out")
        rows[misses.index(max(misses)) + 1].ask("head", _IS_FAR, *choices)


def among_sizes(rows: list[Row], name: str) -> None:
    """One specimen's size that has lost its decimal mark, or is in another unit."""
    usual = median(row.values[name] for row in rows) if len(rows) > 2 else 0
    for row in rows if usual else ():
        if not 0.2 < row.values[name] / usual < 5:
            row.ask(name, _IS_FAR, (AS_READ, "it is right"))
