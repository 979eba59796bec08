"""The display and the live charts, as paths for SVG."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from permctl.page.watch import Point
from permeameter.panel.font import glyph

CHART_WIDTH, CHART_HEIGHT = 300, 60
_CELL_HEIGHT, _ROW_WIDTH = 8, 128
_LEAST_SPAN = 0.02  # of the largest value, or noise would fill the chart


def display_path(lines: Sequence[str], inverted: Sequence[int]) -> str:
    """The lit pixels, in the firmware's own font."""
    return "".join(_row_path(row, text, row in inverted) for row, text in enumerate(lines))


@lru_cache(maxsize=256)
def _row_path(row: int, text: str, inverted: bool) -> str:
    cells = (glyph(character) for character in text)
    columns = (b"\0" + b"".join(cells)).ljust(_ROW_WIDTH, b"\0")
    strokes = []
    for bit in range(_CELL_HEIGHT):
        lit = "".join("#" if (column >> bit & 1) != inverted else " " for column in columns)
        strokes += [
            f"M{run.start()} {row * _CELL_HEIGHT + bit}h{len(run[0])}" for run in re.finditer("#+", lit)
        ]
    return "".join(strokes)


class Chart(NamedTuple):
    line: str
    band: str
    low: float
    high: float
    seconds: float  # that it spans
    beside: str  # a second line, to the same scale


def chart(
    points: Sequence[Point],
    value: Callable[[Point], float | None],
    half_width: Callable[[Point], float | None] = lambda _: None,
    beside: Callable[[Point], float | None] = lambda _: None,
) -> Chart | None:
    """From the start of the test to now."""
    known = [(p.elapsed_s, y, half_width(p) or 0.0) for p in points if (y := value(p)) is not None]
    if len(known) < 2 or not points[-1].elapsed_s:
        return None
    low, high = min(y - u for _, y, u in known), max(y + u for _, y, u in known)
    others = [y for point in points if (y := beside(point)) is not None]
    low, high = min([low, *others]), max([high, *others])
    if any(u for _, _, u in known):  # a first, wide interval must not flatten the rest
        reach = 3 * known[-1][2]
        low = max(low, min(y for _, y, _ in known) - reach)
        high = min(high, max(y for _, y, _ in known) + reach)
    span = max(high - low, _LEAST_SPAN * max(abs(low), abs(high))) or 1.0

    def place(elapsed_s: float, y: float) -> str:
        across, up = elapsed_s / points[-1].elapsed_s, 0.9 * (y - (low + high) / 2) / span
        return f"{CHART_WIDTH * across:.1f},{CHART_HEIGHT * (0.5 - up):.1f}"

    def line(of: Callable[[Point], float | None]) -> str:
        path, pen = "", "M"
        for point in points:
            y = of(point)
            if y is not None:
                path += pen + place(point.elapsed_s, y) + ("h0" if pen == "M" else "")
            pen = "M" if y is None else "L"  # no line where nothing was measured
        return path

    band = [place(t, y + u) for t, y, u in known] + [place(t, y - u) for t, y, u in reversed(known)]
    return Chart(
        line(value), " ".join(band) if known[-1][2] else "", low, high, points[-1].elapsed_s, line(beside)
    )
