"""The layout of the kit's carrier board: where each part stands, every track, and what is printed.

Places are in steps of 2.54 mm from the top left corner, seen from the parts' side. A track has no net
written beside it. It takes the net of the pads that it joins, so a changed pin cannot pass unnoticed.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from . import footprints, kit
from .footprints import Footprint, Line, Point

SIZE = (39, 35.5)
SCREWS = ((1.6, 1.6), (37.4, 1.6), (1.6, 33.9), (37.4, 33.9))
SCREW_HOLE_MM = 3.2
TRACK_MM = 0.4
CLEARANCE_MM = 0.2
FRONT, BACK = "F.Cu", "B.Cu"


class Place(NamedTuple):
    footprint: Footprint
    at: Point
    clockwise_deg: int = 0

    def on_board(self, point: Point) -> Point:
        angle = math.radians(self.clockwise_deg)
        cos, sin = round(math.cos(angle)), round(math.sin(angle))
        return (self.at[0] + point[0] * cos - point[1] * sin, self.at[1] + point[0] * sin + point[1] * cos)


class Pad(NamedTuple):
    reference: str
    number: int
    net: str | None
    at: Point


class Track(NamedTuple):
    net: str
    layer: str
    start: Point
    end: Point


class Label(NamedTuple):
    words: str
    at: Point  # of its middle
    height_mm: float = 1.0
    upright: bool = False


PLACES = {
    "U1": Place(footprints.PICO, (16, 2)),
    "J20": Place(footprints.SPARE_ROW, (15, 2), 90),
    "J21": Place(footprints.SPARE_ROW, (24, 21), 270),
    "J8": Place(footprints.socket(5), (34, 18), 180),
    "J18": Place(footprints.socket(5), (34, 7), 180),
    "J19": Place(footprints.terminal(4), (34.75, 2), 180),
    "J9": Place(footprints.terminal(4), (10, 2), 180),
    "J10": Place(footprints.terminal(3), (37, 25), 270),
    "J14": Place(footprints.socket(4), (6, 15.5)),
    "J17": Place(footprints.socket(6), (6, 12)),
    "R1": Place(footprints.RESISTOR, (7, 6)),
    "R2": Place(footprints.RESISTOR, (7, 9)),
    "R3": Place(footprints.RESISTOR, (35, 16), 270),
    "R4": Place(footprints.RESISTOR, (32.5, 16), 270),
    "R5": Place(footprints.RESISTOR, (31, 16), 270),
    "R6": Place(footprints.RESISTOR, (14.5, 23.5)),
    "R7": Place(footprints.RESISTOR, (18.5, 25.5), 180),
    "Q1": Place(footprints.TRANSISTOR, (20.5, 24.5)),
    "BZ1": Place(footprints.BUZZER, (29.5, 24.5), 180),
    "D1": Place(footprints.DIODE, (32, 22.5), 90),
    "SW1": Place(footprints.BUTTON, (7, 30.5)),
    "SW2": Place(footprints.BUTTON, (14.5, 30.5)),
    "SW3": Place(footprints.BUTTON, (22, 30.5)),
    "SW4": Place(footprints.BUTTON, (31.5, 30.5)),
}

# The outlines of the modules that stand on sockets, above the low parts.
MODULES = {
    "display": footprints.rectangle(2, 14.8, 13, 25.8),
    "HX711": footprints.rectangle(27.5, 6.35, 36.5, 18.65),
}

# Each route is a layer and its stops: pads, as "part.pin", and places between them. From one stop to
# the next, a track runs straight and then at 45°. Tracks change layer only at pads, so there are no vias.
Stop = str | Point
ROUTES: list[tuple[str, list[Stop]]] = [
    # Ground. The copper that is poured over both sides joins these pads again.
    (BACK, ["U1.38", "U1.3"]),
    (BACK, ["U1.33", "U1.8"]),
    (BACK, ["U1.28", "U1.13"]),
    (FRONT, ["U1.18", "U1.23"]),
    (BACK, [(19.5, 4), (19.5, 24.5), "Q1.1"]),
    (BACK, ["U1.18", (19.5, 19)]),
    (BACK, ["Q1.1", "R7.2"]),
    (BACK, ["J20.3", "J9.1", (9, 4.5), (9, 9.5), (8, 10.5), (6, 11), "J17.1", "J14.1"]),
    (BACK, ["J14.1", (3, 20), "SW1.2"]),
    (BACK, ["SW1.2", (6.15, 33.1), (34.15, 33.1), (35.5, 31.75), (38.2, 26), "J10.3"]),
    (BACK, [(12, 33.1), "SW2.2"]),
    (BACK, [(19.5, 33.1), "SW3.2"]),
    (BACK, [(29, 33.1), "SW4.2"]),
    (FRONT, ["J21.3", "J8.5"]),
    (BACK, ["J8.5", "R5.2"]),
    # 3V3 and VSYS
    (FRONT, ["U1.36", (18.5, 3.5), "R1.2"]),
    (FRONT, ["R1.2", (8.5, 3.5), "J9.2"]),
    (BACK, ["R1.2", "R2.2"]),
    (FRONT, ["R2.2", (9.5, 10.5), (7, 11.5), "J17.2", "J14.2"]),
    (FRONT, ["J21.16", (26, 7), (27.5, 11), "R4.2", "R3.2", (37, 14), (37, 19.5), (38.1, 20.6), "J10.1"]),
    (BACK, ["J8.1", "J10.1"]),
    (BACK, ["J21.19", (27, 5), (28, 10), (33.75, 11.25), (33, 17.25), "J8.2", "D1.1"]),
    (FRONT, ["D1.1", "BZ1.1"]),
    # Head sensor, display and clock
    (FRONT, ["J20.6", "R1.1", "J9.3"]),
    (FRONT, ["J20.7", (5.5, 6.5), "J9.4"]),
    (FRONT, [(7, 8), "R2.1"]),
    (BACK, ["J20.4", (12.5, 6), (11.5, 15.5), "J14.4", (8, 13), "J17.3"]),
    (BACK, ["J20.5", (13.5, 6.5), (12.5, 17), (8, 16), "J14.3"]),
    (FRONT, ["J14.3", (9, 13), "J17.4"]),
    # Scale and probe
    (FRONT, ["J21.5", (30, 16), "R5.1", "J8.4"]),
    (FRONT, ["J21.1", (32, 20), "J8.3", "R4.1"]),
    (FRONT, ["J18.1", "J19.1"]),
    (FRONT, ["J18.2", "J19.2"]),
    (FRONT, ["J18.3", "J19.3"]),
    (FRONT, ["J18.4", "J19.4"]),
    (FRONT, ["J21.9", (25, 14), "R3.1", "J10.2"]),
    # Buzzer and buttons
    (FRONT, ["J20.17", (14, 18.5), "R6.1"]),
    (FRONT, ["R7.1", "R6.2", "Q1.2"]),
    (FRONT, ["Q1.3", "BZ1.2", (28.5, 26.5), "D1.2"]),
    (BACK, ["J20.19", (9.5, 25), "SW1.1"]),
    (BACK, ["J20.20", (13, 23), (14.5, 27.5), "SW2.1"]),
    (BACK, ["J21.6", (25, 17), (24, 23), "SW3.1"]),
    (BACK, ["J21.7", (26, 17), (25.25, 22.75), (27.25, 28), "SW4.1"]),
]


def pads() -> dict[str, Pad]:
    """Every hole that takes a leg, as "part.pin"."""
    found = {}
    for reference, place in PLACES.items():
        pins = kit.PARTS[reference].pins
        for index, hole in enumerate(place.footprint.holes):
            net = pins[index][1] if index < len(pins) else None
            if net or reference not in kit.SPARE_ROWS:
                found[f"{reference}.{index + 1}"] = Pad(reference, index + 1, net, place.on_board(hole))
    return found


def _bend(start: Point, end: Point) -> Line:
    across, down = end[0] - start[0], end[1] - start[1]
    slant = min(abs(across), abs(down))
    corner = (end[0] - math.copysign(slant, across), end[1] - math.copysign(slant, down))
    return (start, corner, end)


def tracks() -> list[Track]:
    """Every straight piece of track. Raises ValueError if a route joins pads of different nets."""
    known = pads()
    to_spare_holes: list[tuple[str, list[Stop]]] = [
        (BACK, [f"U1.{pad.number + 20 * kit.SPARE_ROWS.index(pad.reference)}", name])
        for name, pad in known.items()
        if pad.reference in kit.SPARE_ROWS
    ]
    found = []
    for layer, stops in ROUTES + to_spare_holes:
        net, *others = {known[stop].net for stop in stops if isinstance(stop, str)}
        if others or not net:
            raise ValueError(f"the route {stops} no longer joins pads of one net: lay it again in carrier.py")
        for start, end in pairwise(known[stop].at if isinstance(stop, str) else stop for stop in stops):
            found += [
                Track(net, layer, a, b) for a, b in pairwise(_bend(start, end)) if math.dist(a, b) > 1e-6
            ]
    return found


def labels() -> Iterator[Label]:
    """What is printed on the parts' side."""
    yield from (
        Label("USB", (19.5, 2.4)),
        Label("U1 Pico", (19.5, 6), 1.5, True),
        Label("Open permeameter kit, board 2", (19.5, 15), 1.2, True),
        Label("J9 HEAD", (12.4, 2), 1.0, True),
        Label("J19 LOAD", (27, 1.6)),
        Label("CELL", (27, 2.4)),
        Label("J10 PROBE", (36.6, 26.6)),
        Label("J17", (3.6, 11.6)),
        Label("CLOCK", (3.6, 12.4)),
        Label("J14 DISPLAY", (7.5, 21), 1.5),
        Label("HX711", (29, 12.5), 1.5, True),
        Label("J18", (28.5, 7)),
        Label("J8", (28.5, 18)),
        Label("Q1 2N3904", (21.8, 26)),
        Label("BZ1", (28, 23.3)),
    )
    for reference, place in PLACES.items():
        value = kit.PARTS[reference].value
        if place.footprint in (footprints.RESISTOR, footprints.DIODE):
            words = reference if reference == "D1" else f"{reference} {value.replace(' kΩ', 'k')}"
            yield Label(words, place.on_board((2, 0)), 1.0, place.clockwise_deg in (90, 270))
        elif place.footprint == footprints.BUTTON:
            yield Label(value.upper(), place.on_board((0, 3.4)), 2.0)
    for (name, net), (x, y) in zip(kit.PARTS["U1"].pins, footprints.PICO.holes, strict=True):
        if net:
            yield Label(name, PLACES["U1"].on_board((1.4 if x == 0 else 5.6, y)))
    for reference, (across, down), upright in _PIN_NAMES:
        place = PLACES[reference]
        for (name, _), hole in zip(kit.PARTS[reference].pins, place.footprint.holes, strict=True):
            x, y = place.on_board(hole)
            yield Label(name.split()[0], (x + across, y + down), 1.0, upright)


# The connectors whose pins are named on the board: how far each name lies from its pin, and whether upright.
_PIN_NAMES = (
    ("J8", (0, 1.5), True),
    ("J18", (0, 1.4), True),
    ("J19", (0, 2), False),
    ("J9", (0, 2), False),
    ("J10", (-2.3, 0), False),
    ("J14", (0, 1.4), True),
    ("J17", (0, 1.4), True),
)
