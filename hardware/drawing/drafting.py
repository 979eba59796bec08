"""Dimensioned views, drawn in millimetres. A dimension prints the distance between the points that it joins,
so that no figure can disagree with the drawing."""

import math
import textwrap

from .sheet import Point, Sheet, Side, Style

SOLID = "#dfe7ec"
_INK = "#0d47a1"


def page(title: str, at: Point, notes: str, notes_at: Point, has_sizes: bool = True) -> Sheet:
    sheet = Sheet()
    sheet.title(at, f"{title} (sizes in mm)" if has_sizes else title)
    lines = textwrap.wrap(" ".join(notes.split()), 135)
    sheet.text((notes_at[0], notes_at[1] - 0.19 * len(lines)), "\n".join(lines))
    return sheet


class View:
    """One view of a part, with its own origin on the sheet and its own scale."""

    def __init__(self, sheet: Sheet, origin: Point, mm_per_unit: float) -> None:
        self.sheet, self.origin, self.mm_per_unit = sheet, origin, mm_per_unit

    def _on_sheet(self, at: Point) -> Point:
        return (self.origin[0] + at[0] / self.mm_per_unit, self.origin[1] + at[1] / self.mm_per_unit)

    def name(self, at: Point, words: str) -> None:
        self.sheet.text(self._on_sheet(at), words, "center", 13)

    def outline(self, *points: Point, fill: str | None = SOLID) -> None:
        self.sheet.polygon(*map(self._on_sheet, points), fill=fill)

    def box(self, corner: Point, opposite: Point, fill: str | None = SOLID) -> None:
        self.sheet.box(self._on_sheet(corner), self._on_sheet(opposite), fill)

    def circle(self, centre: Point, diameter: float, fill: str | None = "white") -> None:
        self.sheet.circle(self._on_sheet(centre), diameter / 2 / self.mm_per_unit, fill)

    def line(self, *points: Point, style: Style = "-") -> None:
        self.sheet.wire(*map(self._on_sheet, points), color=_INK, width=0.6, style=style)

    def note(self, target: Point, at: Point, words: str) -> None:
        self.line(target, at)
        self._arrowhead(target, at)
        x, y = self._on_sheet(at)
        align: Side = "left" if at[0] >= target[0] else "right"
        self.sheet.text((x + (0.1 if align == "left" else -0.1), y), words, align, color=_INK)

    def hole(self, centre: Point, diameter: float, at: Point, words: str = "{}") -> None:
        """A hole, with a note in which {} stands for its diameter."""
        self.circle(centre, diameter)
        reach = diameter / 2 / math.dist(centre, at)
        edge = (centre[0] + (at[0] - centre[0]) * reach, centre[1] + (at[1] - centre[1]) * reach)
        self.note(edge, at, words.format(f"Ø{diameter:g}"))

    def across(self, left: Point, right: Point, y: float, words: str = "{}") -> None:
        """The horizontal distance between two points, written above a line at the height y."""
        self._dimension(left, right, (left[0], y), (right[0], y))
        x, height = self._on_sheet(((left[0] + right[0]) / 2, y))
        self.sheet.text((x, height + 0.22), words.format(f"{right[0] - left[0]:g}"), "center", color=_INK)

    def up(self, low: Point, high: Point, x: float, words: str = "{}") -> None:
        """The vertical distance between two points, written beside a line at x, away from the part."""
        self._dimension(low, high, (x, low[1]), (x, high[1]))
        place, y = self._on_sheet((x, (low[1] + high[1]) / 2))
        align: Side = "left" if x >= low[0] else "right"
        at = (place + (0.12 if align == "left" else -0.12), y)
        self.sheet.text(at, words.format(f"{high[1] - low[1]:g}"), align, color=_INK)

    def _dimension(self, first: Point, second: Point, start: Point, end: Point) -> None:
        self.line(first, start, end, second)
        self._arrowhead(start, end)
        self._arrowhead(end, start)

    def _arrowhead(self, tip: Point, tail: Point) -> None:
        x, y = self._on_sheet(tip)
        length = min(0.22, math.dist(tip, tail) / self.mm_per_unit / 2.5)
        angle = math.atan2(tail[1] - tip[1], tail[0] - tip[0])
        barbs = [
            (x + length * math.cos(angle + turn), y + length * math.sin(angle + turn)) for turn in (-0.2, 0.2)
        ]
        self.sheet.polygon((x, y), *barbs, fill=_INK, color=_INK)
