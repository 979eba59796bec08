"""The committed diagrams against the firmware's pin table. Nothing here needs Graphviz."""

import re

import pytest

from hardware.drawing import (
    cut_cell,
    cut_rig,
    flexwall,
    kit_schematic,
    legs,
    nets,
    pictures,
    plumbing,
    schematic,
    wiring,
)
from permeameter import pins
from tests.hardware.drawn import HARDWARE, HEADER_PIN, committed, printed, texts

STALE = "out of date: run `make diagrams`"


def firmware_gpios():
    """Every GPIO in pins.py under its net's name, found without the drawings' help."""
    found = {name.upper(): gpio for name, gpio in (pins.OUTPUTS | pins.FLOATS).items()}
    found |= {f"BUTTON_{name.upper()}": gpio for name, gpio in pins.BUTTONS.items()}
    found |= dict(zip(("GATE_TOP", "GATE_MIDDLE", "GATE_BOTTOM"), pins.GATES, strict=True))
    for name, value in vars(pins).items():
        if name.isupper() and isinstance(value, int) and not name.endswith(("_I2C", "_SPI")):
            found[name] = value
    return found


GPIOS = firmware_gpios()
WIRED = {net: gpio for net, gpio in GPIOS.items() if net != "SCALE_SPI_SCK"}


def labels(*names):
    found = re.findall(r"([A-Z][A-Z_]+) GP(\d+)", "\n".join(printed(*names)))
    return {(net, int(gpio)) for net, gpio in found}


def test_each_gpio_has_one_use_and_is_on_the_header():
    assert len(set(WIRED.values())) == len(WIRED)
    assert [net for net, gpio in WIRED.items() if gpio == pins.SCALE_SPI_SCK] == ["INLET"]
    assert set(GPIOS.values()) <= set(HEADER_PIN)


@pytest.mark.parametrize("bus", ["SENSOR", "DISPLAY"])
def test_i2c_pins_belong_to_their_block(bus):
    # The RP2040's function table: I2C0 SDA, I2C0 SCL, I2C1 SDA, I2C1 SCL, over and over.
    block = getattr(pins, f"{bus}_I2C")
    assert (GPIOS[f"{bus}_SDA"] % 4, GPIOS[f"{bus}_SCL"] % 4) == (2 * block, 2 * block + 1)


def test_spi_pins_belong_to_their_block():
    # RX, CSn, SCK, TX, over and over; the block changes every eight pins.
    used = (pins.SCALE_DOUT, pins.SCALE_SPI_SCK, pins.SCALE_CLOCK)
    assert [gpio % 4 for gpio in used] == [0, 2, 3]
    assert {gpio // 8 % 2 for gpio in used} == {pins.SCALE_SPI}


def test_the_schematic_has_every_firmware_pin():
    assert labels("schematic-outputs", "schematic-inputs", "schematic-gates") == set(WIRED.items()), STALE


def test_the_wiring_has_every_pin_that_leaves_the_board():
    expected = {(net, gpio) for net, gpio in WIRED.items() if net != "BUZZER"}
    assert labels("wiring-loads", "wiring-sensors", "wiring-taps") == expected, STALE


def test_the_kit_has_the_full_rigs_pins_for_its_sensors_and_panel():
    cabled = {"SENSOR_SDA", "SENSOR_SCL", "PROBE"}
    on_board = {net for net in WIRED if net.startswith(("SCALE", "DISPLAY", "BUTTON", "BUZZER"))}
    assert labels("kit-schematic") == {(net, GPIOS[net]) for net in cabled | on_board}, STALE
    assert labels("kit-wiring") == {(net, GPIOS[net]) for net in cabled}, STALE


def test_the_plumbing_has_every_load_gate_and_float():
    wet = [name.upper() for name in (*pins.OUTPUTS, *pins.FLOATS)] + [*nets.GATES, "PROBE", "INLET"]
    assert labels("plumbing") == {(net, GPIOS[net]) for net in wet}, STALE


@pytest.mark.parametrize(("net", "gpio"), WIRED.items())
def test_each_net_is_drawn_at_its_header_pin(net, gpio):
    places = {words: (x, y) for words, x, y in committed("schematic-controller")}
    number = HEADER_PIN[gpio]
    pin_x, pin_y = places[f"{number} GP{gpio}" if number <= 20 else f"GP{gpio} {number}"]
    net_x, net_y = places[net]
    assert net_y == pytest.approx(pin_y, abs=2), STALE
    assert 0 < (pin_x - net_x if number <= 20 else net_x - pin_x) < 100, STALE


def test_the_pin_table_is_the_firmwares():
    page = (HARDWARE / "pins.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| GP(\d+) \| (\d+) \| (\w+) \|", page, flags=re.MULTILINE)
    assert set(rows) == {(str(gpio), str(HEADER_PIN[gpio]), net) for net, gpio in GPIOS.items()}, STALE
    assert page == nets.pin_table(), STALE


@pytest.mark.parametrize(
    ("name", "draw"),
    [
        ("schematic-controller", schematic.controller),
        ("schematic-outputs", schematic.outputs),
        ("schematic-inputs", schematic.inputs),
        ("schematic-gates", schematic.gates),
        ("plumbing", plumbing.diagram),
        ("rig", pictures.rig),
        ("kit", pictures.kit),
        ("kit-schematic", kit_schematic.diagram),
        ("flexwall", flexwall.diagram),
        ("sensor-legs", legs.diagram),
        ("cut-cell", cut_cell.tube),
        ("cut-caps", cut_cell.caps),
        *((f"cut-{name}", getattr(cut_rig, name)) for name in ("funnel", "weir", "scale", "vessel", "box")),
    ],
)
def test_a_drawing_says_what_its_source_does(name, draw):
    assert sorted(printed(name)) == sorted(words for words, _, _ in texts(draw())), STALE


@pytest.mark.parametrize(
    ("name", "harness"),
    [
        ("wiring-loads", wiring.loads()),
        ("wiring-sensors", wiring.sensors()),
        ("wiring-taps", wiring.taps()),
        ("kit-wiring", wiring.kit_cables()),
        ("flexwall-wiring", wiring.flexwall()),
    ],
)
def test_a_wiring_diagram_joins_what_its_source_does(name, harness):
    def label_of(connector, pin):
        return connector["pinlabels"][connector["pins"].index(pin)]

    ends = [
        f"{device}:{pin}:{label_of(harness.connectors[device], pin)}"
        for near, _, far in harness.connections
        for device, used in (near | far).items()
        for pin in used
    ]
    drawn = [words for words in printed(name) if re.fullmatch(r".+:(\d+|nc):.+", words)]
    assert sorted(drawn) == sorted(ends), STALE


@pytest.mark.parametrize("name", ["kit-wiring", "wiring-sensors"])
def test_a_chips_legs_have_its_makers_numbers(name):
    drawn = set(re.findall(r"(?:Probe|Head sensor):\d:\w+", " ".join(printed(name))))
    probe = {"Probe:1:GND", "Probe:2:DQ", "Probe:3:VDD"}
    assert drawn == probe | {f"Head sensor:{leg}" for leg in ("1:GND", "2:VDD", "5:SDA", "6:SCL")}
