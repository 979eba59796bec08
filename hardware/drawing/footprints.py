"""The holes and outline of each kind of part on the kit's board, seen from above, with y downwards.

Places are in steps of 2.54 mm, the pitch of a header. The sizes of pads and holes are in millimetres.
"""

import math
from typing import NamedTuple

Point = tuple[float, float]
Line = tuple[Point, ...]

STEP_MM = 2.54
BOSS_HOLE_MM = 1.8


class Footprint(NamedTuple):
    holes: tuple[Point, ...]  # from pin 1 upwards; any beyond the part's pins only hold it in place
    pad_mm: float
    drill_mm: float
    body: Line  # the room that it takes on the board, which no other part may share
    marks: tuple[Line, ...]  # what is printed
    bosses: tuple[Point, ...] = ()  # bare holes, for plastic pegs


def rectangle(left: float, top: float, right: float, bottom: float) -> Line:
    return ((left, top), (right, top), (right, bottom), (left, bottom), (left, top))


def _arc(x: float, radius: float, start_deg: int = 0, end_deg: int = 360) -> Line:
    angles = [math.radians(degrees) for degrees in range(start_deg, end_deg + 1, 10)]
    return tuple((x + radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)


def socket(ways: int) -> Footprint:
    body = rectangle(-0.48, -0.48, ways - 0.52, 0.48)
    return Footprint(tuple((x, 0) for x in range(ways)), 1.7, 1.0, body, (body,))


def terminal(ways: int) -> Footprint:
    """Screw terminals at a pitch of 3.81 mm. The wires enter from below."""
    body = rectangle(-0.75, -1.45, 1.5 * ways - 0.75, 1.45)
    return Footprint(tuple((1.5 * x, 0) for x in range(ways)), 2.3, 1.2, body, (body,))


SPARE_ROW = socket(20)._replace(marks=())
_PICO_BODY = rectangle(-0.48, -0.48, 7.48, 19.48)
PICO = Footprint(
    (*((0, y) for y in range(20)), *((7, y) for y in range(19, -1, -1))),
    1.7,
    1.0,
    _PICO_BODY,
    (_PICO_BODY, rectangle(2.4, -0.48, 4.6, 1.2)),
)
RESISTOR = Footprint(
    ((0, 0), (4, 0)), 1.7, 0.8, rectangle(-0.4, -0.55, 4.4, 0.55), (rectangle(0.5, -0.5, 3.5, 0.5),)
)
DIODE = RESISTOR._replace(marks=(*RESISTOR.marks, ((0.65, -0.5), (0.65, 0.5)), ((0.8, -0.5), (0.8, 0.5))))
_TO92 = _arc(1, 1.5, 150, 390)
TRANSISTOR = Footprint(((0, 0), (1, 0), (2, 0)), 1.7, 0.8, (*_TO92, _TO92[0]), ((*_TO92, _TO92[0]),))
_PLUS = (((0.6, -0.9), (1.2, -0.9)), ((0.9, -1.2), (0.9, -0.6)))
BUZZER = Footprint(((0, 0), (3, 0)), 2.0, 1.0, _arc(1.5, 2.4), (_arc(1.5, 2.4), *_PLUS))
# A 12 mm button's legs are joined in pairs inside it. Opposite corners are never a pair.
_X, _Y = 6.25 / STEP_MM, 2.5 / STEP_MM
BUTTON = Footprint(
    ((_X, -_Y), (-_X, _Y), (-_X, -_Y), (_X, _Y)),
    2.2,
    1.3,
    rectangle(-2.95, -2.4, 2.95, 2.4),
    (
        _arc(0, 1.2),
        *(((-2.4, 1.7 * side), (-2.4, 2.4 * side), (2.4, 2.4 * side), (2.4, 1.7 * side)) for side in (-1, 1)),
    ),
    ((0, -4.5 / STEP_MM), (0, 4.5 / STEP_MM)),
)
