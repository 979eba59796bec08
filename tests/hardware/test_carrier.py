"""The kit's committed board, read without KiCad, against the pin table and against its source."""

import math
import re
import zipfile
from itertools import combinations
from typing import NamedTuple

import pytest
from pypdf import PdfReader

from hardware.drawing import carrier, kit
from permeameter import pins
from tests.hardware.drawn import HARDWARE, HEADER_PIN

STALE = "out of date: run `make pcb`"
BOARD = (HARDWARE / "pcb" / "carrier.kicad_pcb").read_text(encoding="utf-8")
NET_NAMES = dict(re.findall(r'^  \(net (\d+) "(.*)"\)', BOARD, flags=re.MULTILINE))
GND, V3, VSYS = "U1.38", "U1.36", "U1.39"  # from the Pico's datasheet


class Copper(NamedTuple):
    """A track, or a pad as a track of no length on both layers. Places are complex, in millimetres."""

    name: str
    net: str | None
    layers: frozenset
    start: complex
    end: complex
    width: float


def place(x, y):
    return complex(round(float(x), 3), round(float(y), 3))


def read_pads():
    for part in BOARD.split("\n  (footprint ")[1:]:
        origin = complex(*map(float, re.search(r"\(at (\S+) (\S+)\)", part).groups()))
        reference = re.search(r'fp_text reference "(\w+)"', part)[1]
        pattern = r'\(pad "(\d+)" thru_hole circle \(at (\S+) (\S+)\) \(size (\S+) '
        pattern += r"[^\n]*?\.Mask\)\s*(?:\(net (\d+))?"
        for number, x, y, size, net in re.findall(pattern, part):
            at = place(origin.real + float(x), origin.imag + float(y))
            yield Copper(f"{reference}.{number}", NET_NAMES.get(net), frozenset("FB"), at, at, float(size))


def read_tracks():
    pattern = (
        r'\(segment \(start (\S+) (\S+)\) \(end (\S+) (\S+)\) \(width (\S+)\) \(layer "(.)\.Cu"\) \(net (\d+)'
    )
    for x0, y0, x1, y1, width, layer, net in re.findall(pattern, BOARD):
        yield Copper("", NET_NAMES[net], frozenset(layer), place(x0, y0), place(x1, y1), float(width))


PADS = {pad.name: pad for pad in read_pads()}
TRACKS = list(read_tracks())


def gap_mm(one, other):
    def from_line(point, line):
        along = line.end - line.start
        share = min(1, max(0, ((point - line.start) / along).real)) if along else 0
        return abs(point - line.start - share * along)

    def straddles(a, b):
        sides = [((end - b.start) * (b.end - b.start).conjugate()).imag for end in (a.start, a.end)]
        return sides[0] * sides[1] < 0

    ends = [from_line(end, b) for a, b in ((one, other), (other, one)) for end in (a.start, a.end)]
    crossing = straddles(one, other) and straddles(other, one)
    return (0 if crossing else min(ends)) - (one.width + other.width) / 2


@pytest.fixture(scope="module")
def gaps():
    pairs = combinations([*PADS.values(), *TRACKS], 2)
    return [(one, other, gap_mm(one, other)) for one, other in pairs if one.layers & other.layers]


@pytest.fixture(scope="module")
def joined(gaps):
    """For each pad, the pads that a meter would find joined to it: by copper, not by net names."""
    islands = {piece: {piece} for piece in (*PADS.values(), *TRACKS)}
    for one, other, gap in gaps:
        if gap < -0.2:
            island = islands[one] | islands[other]
            islands.update(dict.fromkeys(island, island))
    return {name: {piece.name for piece in islands[pad] if piece.name} for name, pad in PADS.items()}


def gpio(number):
    return f"U1.{HEADER_PIN[number]}"


# What each part must reach, from its pin 1 upwards, in the order that is printed on the module itself.
REACHES = {
    "J8": (V3, VSYS, gpio(pins.SCALE_DOUT), gpio(pins.SCALE_CLOCK), GND),
    "J9": (GND, V3, gpio(pins.SENSOR_SDA), gpio(pins.SENSOR_SCL)),
    "J10": (V3, gpio(pins.PROBE), GND),
    "J14": (GND, V3, gpio(pins.DISPLAY_SCL), gpio(pins.DISPLAY_SDA)),
    "J17": (GND, V3, gpio(pins.DISPLAY_SDA), gpio(pins.DISPLAY_SCL)),
    "J19": ("J18.1", "J18.2", "J18.3", "J18.4"),
    "R1": (gpio(pins.SENSOR_SDA), V3),
    "R2": (gpio(pins.SENSOR_SCL), V3),
    "R3": (gpio(pins.PROBE), V3),
    "R4": (gpio(pins.SCALE_DOUT), V3),
    "R5": (gpio(pins.SCALE_CLOCK), GND),
    "R6": (gpio(pins.BUZZER), "Q1.2"),
    "R7": ("Q1.2", GND),
    "Q1": (GND,),
    "BZ1": (VSYS, "Q1.3"),
    "D1": (VSYS, "Q1.3"),
    **{f"SW{n}": (gpio(pins.BUTTONS[name]), GND) for n, name in enumerate(("up", "down", "ok", "stop"), 1)},
}


@pytest.mark.parametrize("reference", REACHES)
def test_the_tracks_lead_each_part_to_the_pins_that_the_firmware_uses(joined, reference):
    for number, target in enumerate(REACHES[reference], start=1):
        assert target in joined[f"{reference}.{number}"], (number, target)


def test_every_pin_in_the_pin_table_has_its_net_and_a_spare_hole(joined):
    rows = re.findall(
        r"^\| GP\d+ \| (\d+) \| (\w+) \|", (HARDWARE / "pins.md").read_text("utf-8"), re.MULTILINE
    )
    assert len(rows) > 25
    for number, net in rows:
        if net != "SCALE_SPI_SCK":
            assert PADS[f"U1.{number}"].net == net, STALE
            assert any(name.startswith(kit.SPARE_ROWS) for name in joined[f"U1.{number}"])


def test_the_tracks_join_all_the_pads_of_a_net_and_no_others(joined):
    for name, pad in PADS.items():
        on_net = {other.name for other in PADS.values() if other.net == pad.net} if pad.net else {name}
        assert joined[name] == on_net, name


def test_different_nets_keep_their_distance(gaps):
    assert min(gap for one, other, gap in gaps if one.net != other.net or not one.net) >= 0.2


@pytest.mark.parametrize(
    ("one", "other", "apart_mm"),
    [
        ("U1.1", "U1.40", 17.78),  # the Pico's datasheet, with USB at the top
        ("U1.1", "U1.20", 48.26j),
        ("J18.1", "J8.1", 27.94j),  # SparkFun's board file, from above, with the load cell's side at the top
        ("J8.5", "J8.1", 10.16),
        ("J18.5", "J18.1", 10.16),
    ],
)
def test_the_modules_fit_and_are_not_mirrored(one, other, apart_mm):
    assert PADS[other].start - PADS[one].start == pytest.approx(apart_mm, abs=0.01)


def test_each_button_has_bare_holes_for_its_bosses_clear_of_every_track():
    with zipfile.ZipFile(HARDWARE / "pcb" / "carrier-gerbers.zip") as archive:
        drills = archive.read("carrier-NPTH.drl").decode()
    tool = re.search(r"^(T\d+)C1\.800", drills, re.MULTILINE)[1]
    holes = re.findall(r"X([\d.]+)Y-([\d.]+)", drills.split(f"\n{tool}\n")[1].split("T")[0])
    assert len(holes) == 8
    for number in range(1, 5):
        centre = (PADS[f"SW{number}.1"].start + PADS[f"SW{number}.2"].start) / 2
        for boss in (centre - 4.5j, centre + 4.5j):
            assert min(abs(place(x, y) - boss) for x, y in holes) < 0.01
            assert min(gap_mm(Copper("", None, frozenset(), boss, boss, 1.8), t) for t in TRACKS) > 0.25


def test_the_hx711_turned_round_meets_the_plugged_socket():
    sockets = [PADS[f"{row}.{number}"].start for row in ("J8", "J18") for number in range(1, 6)]
    plugged = sockets[5 + [name for name, _ in kit.PARTS["J18"].pins].index("PLUG (YLW)")]
    turned = [sum(sockets) / 5 - leg for leg in sockets if leg != plugged]
    assert min(abs(leg - plugged) for leg in turned) < 0.01


def test_the_print_is_full_size():
    drawn = PdfReader(HARDWARE / "pcb" / "carrier.pdf").pages[0].get_contents().operations
    unit_mm = next(float(values[0]) for values, name in drawn if name == b"cm") * 25.4 / 72
    corners = [values for values, name in drawn if name in (b"m", b"l")]
    size_mm = [unit_mm * float(max(each) - min(each)) for each in zip(*corners, strict=True)]
    assert size_mm == pytest.approx([2.54 * steps for steps in carrier.SIZE], abs=0.1)


def test_the_board_is_the_one_that_its_source_describes():
    corner = PADS["U1.1"].start - 2.54 * complex(*carrier.PLACES["U1"].at)

    def on_page(at):
        return place(corner.real + 2.54 * at[0], corner.imag + 2.54 * at[1])

    assert set(PADS) == set(carrier.pads()), STALE
    for name, pad in carrier.pads().items():
        assert PADS[name].net == pad.net and abs(PADS[name].start - on_page(pad.at)) < 0.002, STALE
    assert len(TRACKS) == len(carrier.tracks()), STALE
    for net, layer, start, end in carrier.tracks():
        near = [t for t in TRACKS if abs(t.start - on_page(start)) + abs(t.end - on_page(end)) < 0.004]
        assert (net, {layer[0]}) in [(track.net, track.layers) for track in near], STALE
    printed = re.findall(r'\(gr_text "(.*?)"', BOARD)
    assert sorted(printed) == sorted(label.words for label in carrier.labels()), STALE


def test_a_pin_that_has_moved_stops_the_board_from_being_made(monkeypatch):
    header = list(kit.PARTS["U1"].pins)
    header[3], header[4] = header[4], header[3]
    monkeypatch.setitem(kit.PARTS, "U1", kit.Part("Pico", tuple(header)))
    with pytest.raises(ValueError, match="no longer joins pads of one net"):
        carrier.tracks()


def test_the_files_to_order_from_have_the_boards_holes_and_tracks():
    with zipfile.ZipFile(HARDWARE / "pcb" / "carrier-gerbers.zip") as archive:
        files = {name.removeprefix("carrier-"): archive.read(name).decode() for name in archive.namelist()}
    assert {"F_Mask.gts", "B_Mask.gbs", "F_SilkS.gto", "Edge_Cuts.gm1", "NPTH.drl"} < set(files)
    holes = [place(x, y) for x, y in re.findall(r"^X([\d.]+)Y-([\d.]+)", files["PTH.drl"], re.MULTILINE)]
    assert len(holes) == len(PADS), STALE
    assert all(min(abs(hole - pad.start) for hole in holes) < 0.002 for pad in PADS.values()), STALE
    for layer, name in (("F", "F_Cu.gtl"), ("B", "B_Cu.gbl")):
        moves = re.findall(r"X(\d+)Y-(\d+)D02\*\nX(\d+)Y-(\d+)D01", files[name])
        strokes = [[int(nanometres) / 1e6 for nanometres in move] for move in moves]
        for track in (track for track in TRACKS if layer in track.layers):
            ends = (track.start.real, track.start.imag, track.end.real, track.end.imag)
            assert min(math.dist(ends, stroke) for stroke in strokes) < 0.002, STALE
