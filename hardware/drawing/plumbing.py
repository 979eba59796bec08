"""The water's path. Heights are in order but not to scale."""

import schemdraw.elements as elm
from schemdraw.segments import SegmentPoly

from . import nets
from .scene import PIPE, RETURN, WATER
from .sheet import Point, Sheet

SUMP_LEVEL = -12.0
DIP_CM = 35  # a dump swings the standpipe's level below the tailwater, and air must not reach the manifold


class Valve(elm.Element):
    def __init__(self, fill: str) -> None:
        super().__init__()
        bow_tie = [(-0.45, -0.3), (-0.45, 0.3), (0.45, -0.3), (0.45, 0.3)]
        self.segments.append(SegmentPoly(bow_tie, fill=fill, zorder=5))


def _pipe(sheet: Sheet, *points: Point) -> None:
    sheet.wire(*points, color=PIPE, width=2.6)


def _to_sump(sheet: Sheet, *points: Point) -> None:
    end = (points[-1][0], SUMP_LEVEL - 0.6)
    sheet.wire(*points, end, color=RETURN, width=1.6, style="--")
    sheet.add(elm.Arrow(color=RETURN).endpoints(end, (end[0], end[1] - 0.4)))


def _valve(sheet: Sheet, at: Point, net: str, upright: bool = False) -> None:
    sheet.add(Valve("black").at(at).theta(90 if upright else 0))
    if upright:
        sheet.text((at[0] + 0.5, at[1]), nets.label(net), color="darkred")
    else:
        sheet.text((at[0], at[1] - 0.7), nets.label(net), "center", color="darkred")


def _tank(sheet: Sheet, corner: Point, opposite: Point, level: float) -> None:
    (left, bottom), (right, top) = corner, opposite
    sheet.box(corner, (right, level), fill=WATER, color=WATER)
    sheet.wire((left, top), corner, (right, bottom), opposite)


def diagram() -> str:
    sheet = Sheet()
    sheet.title((-2, 17.5), "Plumbing (not to scale)")
    sheet.text((20, 14), _KEY)
    _tank(sheet, (-2, -14.5), (31, -11.3), SUMP_LEVEL)
    sheet.text((13.5, -13.8), "sump: 20 l, with a floating lid; every return ends under water", "center")
    sheet.box((3.2, -12.9), (3.8, -12.5), fill="orange")
    sheet.text((4, -12.7), nets.label("SUMP_LOW"), color="darkred")
    sheet.wire((11.5, 0), (31, 0), color="gray", width=0.8, style=":")
    sheet.text((31, 0.9), "tailwater: head 0,\n85 cm above the floor", "right")
    _supply(sheet)
    _standpipe(sheet)
    _specimen(sheet)
    _scale(sheet)
    return sheet.svg()


_KEY = """Black valve: solenoid, shut without power
Grey valve: solenoid, open without power
White valve: by hand
Blue: 10 mm bore, unless marked
Dashed: open return, 19 mm bore, falling all the way
Lines join only at dots"""


def _supply(sheet: Sheet) -> None:
    sheet.box((0, -14.2), (2, -13), fill="white")
    sheet.text((1, -13.6), "pump", "center")
    sheet.text((2.2, -13.8), nets.label("PUMP"), color="darkred")
    _tank(sheet, (4, 8), (7, 12.5), 10.5)
    _pipe(sheet, (1, -13), (1, 13.5), (4.6, 13.5), (4.6, 8.6))
    _valve(sheet, (1, 1.5), "FILL", upright=True)
    sheet.add(Valve("white").at((1, 3.5)).theta(90))
    sheet.text((1.5, 3.5), "trim: 35 ml/s")
    sheet.text((5.5, 14.3), "funnel: 10 cm × 25 cm,\nslides from 0 to 150 cm", "center")
    sheet.box((6.2, 11.1), (6.8, 11.5), fill="orange")
    sheet.text((7.2, 11.3), nets.label("FUNNEL_HIGH"), color="darkred")
    _to_sump(sheet, (4, 12), (-1, 12))
    sheet.text((-0.8, 12.4), "overflow")
    _pipe(sheet, (5.5, 8), (5.5, -2), (19, -2))
    _valve(sheet, (5.5, -0.8), "FEED", upright=True)
    sheet.text((14.5, -1.6), "manifold", "center")

    sheet.dot((1, -6), PIPE)
    _pipe(sheet, (1, -6), (7.5, -6), (7.5, -2))
    sheet.dot((7.5, -2), PIPE)
    _valve(sheet, (4, -6), "STANDPIPE")
    sheet.box((7.25, -5), (7.75, -3.6), fill="white")
    sheet.text((7, -4.3), "restrictor:\n1 mm bore, cut to suit", "right")


def _standpipe(sheet: Sheet) -> None:
    x = 12
    sheet.dot((x - 0.8, -2), PIPE)
    _pipe(sheet, (x - 0.8, -2), (x - 0.8, -6.2), (x, -6.2), (x, -2.25))
    _pipe(sheet, (x, -1.75), (x, 16.5))
    sheet.text((x - 0.4, -6.9), f"dip, to\n−{DIP_CM} cm", "center")
    sheet.text((x, 17), "standpipe: 4 mm bore, open top", "center")
    sheet.dot((x, 15.5), PIPE)
    _to_sump(
        sheet, (x, 15.5), (18.5, 15.5), (18.5, 11), (30.3, 11), (30.3, 2), (31.6, 2), (31.6, -9), (30.3, -9)
    )
    sheet.text((x + 0.5, 15.9), "overflow, 165 cm")
    for net, y, height in zip(nets.GATES, (12.5, 9, 6.3), ("120", "84.9", "60"), strict=True):
        sheet.box((x - 0.4, y - 0.2), (x + 0.4, y + 0.2), fill="orange")
        sheet.text((x + 0.6, y + 0.25), nets.label(net), color="darkred")
        sheet.text((x + 0.6, y - 0.25), f"{height} cm")


def _specimen(sheet: Sheet) -> None:
    sheet.dot((9.5, -2), PIPE)
    _pipe(sheet, (9.5, -3), (9.5, -0.2))
    sheet.box((9.1, -3.6), (9.9, -3), fill="orange")
    sheet.text((9.5, -4.2), "head sensor,\nport upward", "center")
    sheet.add(Valve("white").at((9.5, -1)).theta(90))
    sheet.text((9.5, 0.6), "side cock,\nfor the nozzle", "center")

    sheet.dot((14, -2), PIPE)
    _pipe(sheet, (14, -2), (14, -5.5))
    sheet.add(Valve("silver").at((14, -3.4)).theta(90))
    sheet.text((14.5, -3.4), f"{nets.label('INLET')} (optional)", color="darkred")
    sheet.box((12.8, -8.7), (15.2, -5.5), fill=WATER)
    sheet.box((12.8, -8.4), (15.2, -6.3), fill="tan")
    sheet.text((14, -7.35), "specimen", "center")
    sheet.box((14.7, -6.05), (15.5, -5.75), fill="orange")
    sheet.text((15.7, -5.9), nets.label("PROBE"), color="darkred")
    _pipe(sheet, (13.1, -5.5), (13.1, -4.1))
    sheet.add(Valve("white").at((13.1, -4.8)).theta(90))
    sheet.text((13, -3.8), "vent", "center")
    for y, words in ((-4.8, "top cock, in easy reach"), (-9.3, "base cock")):
        sheet.add(Valve("white").at((14, y)).theta(90))
        sheet.text((14.5, y), words)
    for y in (-6.7, -7.35, -8):
        _pipe(sheet, (15.2, y), (15.8, y))
    sheet.text((16, -7.35), "three taps (optional),\neach to its own sensor")

    _valve(sheet, (16.5, -2), "DUMP")
    _pipe(sheet, (19, -2), (19, -1))
    _tank(sheet, (18.4, -1), (19.6, 0), 0)
    sheet.text((19, 0.5), "dump weir", "center")
    _to_sump(sheet, (19.6, 0), (20.3, -0.4))

    _pipe(sheet, (14, -8.7), (14, -10), (22.5, -10), (22.5, -1))
    _valve(sheet, (18, -10), "OUTLET")
    _tank(sheet, (21.9, -1), (23.1, 0), 0)
    sheet.text((22.5, 0.5), "tailwater weir", "center")


def _scale(sheet: Sheet) -> None:
    sheet.add(elm.Arrow(color=PIPE).endpoints((23.1, 0), (24.6, -1.9)))
    sheet.text((24.4, -0.9), "free fall, through a lid")
    _tank(sheet, (23.6, -5), (28, -2), -3.6)
    sheet.text((25.8, -4.3), "vessel, 4 l", "center")
    sheet.box((25.6, -5.5), (28, -5.1), fill="orange")
    sheet.text((26.8, -5.9), "load cell", "center")
    _pipe(sheet, (24.3, -5), (24.3, -8))
    _valve(sheet, (24.3, -6.9), "DRAIN", upright=True)
    sheet.wire((28, -2.4), (28.8, -2.4), (28.8, -8), color=RETURN, width=1.6, style="--")
    sheet.text((28.2, -2), "overflow")
    sheet.text((26.5, -8), "air gaps", "center")
    sheet.text((24.8, -7.4), "rides on the scale")
    sheet.wire((23.4, -8.4), (23.8, -9.1), (29.2, -9.1), (29.6, -8.4))
    sheet.text((26.7, -9.5), "tundish")
    _to_sump(sheet, (26.5, -9.1))
