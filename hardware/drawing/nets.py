"""What joins what: the firmware's pins as named nets, and the controller's sockets."""

from typing import NamedTuple

from permeameter import pins

# A Pico's header, from pin 1 to pin 40.
HEADER = (
    *("GP0", "GP1", "GND", "GP2", "GP3", "GP4", "GP5", "GND", "GP6", "GP7"),
    *("GP8", "GP9", "GND", "GP10", "GP11", "GP12", "GP13", "GND", "GP14", "GP15"),
    *("GP16", "GP17", "GND", "GP18", "GP19", "GP20", "GP21", "GND", "GP22", "RUN"),
    *("GP26", "GP27", "AGND", "GP28", "ADC_VREF", "3V3", "3V3_EN", "GND", "VSYS", "VBUS"),
)


class Signal(NamedTuple):
    gpio: int
    meaning: str


class Socket(NamedTuple):
    """A socket on the controller, its cable and the device at the far end."""

    name: str
    device: str
    part: str
    length_m: float
    wires: tuple[tuple[str, str, str], ...]  # net, wire colour, the device's own name for the pin


LOADS = tuple(name.upper() for name in pins.OUTPUTS)
BUTTONS = tuple(f"BUTTON_{name.upper()}" for name in pins.BUTTONS)
GATES = ("GATE_TOP", "GATE_MIDDLE", "GATE_BOTTOM")
FLOATS = tuple(name.upper() for name in pins.FLOATS)


def _group(nets: tuple[str, ...], gpios: list[int], meaning: str) -> dict[str, Signal]:
    return {net: Signal(gpio, meaning) for net, gpio in zip(nets, gpios, strict=True)}


SIGNALS = {
    **_group(LOADS, [*pins.OUTPUTS.values()], "Output: high switches the load on"),
    "BUZZER": Signal(pins.BUZZER, "Output: high sounds it"),
    **_group(BUTTONS, [*pins.BUTTONS.values()], "Input: low while pressed"),
    **_group(GATES, [*pins.GATES], "Input: high with water in the tube, or with the cable cut"),
    **_group(
        FLOATS, [*pins.FLOATS.values()], "Input: low while all is well; high, or a cut wire, means stop"
    ),
    "SCALE_DOUT": Signal(pins.SCALE_DOUT, f"SPI{pins.SCALE_SPI} RX, from the HX711's DOUT"),
    "SCALE_CLOCK": Signal(pins.SCALE_CLOCK, f"SPI{pins.SCALE_SPI} TX (not SCK), to the HX711's PD_SCK"),
    "SCALE_SPI_SCK": Signal(
        pins.SCALE_SPI_SCK,
        f"Driven by SPI{pins.SCALE_SPI}: leave it unconnected, unless the inlet valve is fitted",
    ),
    "INLET": Signal(pins.INLET, "Optional output: high shuts the normally open inlet valve"),
    "SENSOR_SDA": Signal(pins.SENSOR_SDA, f"I2C{pins.SENSOR_I2C} data: head sensor, or the multiplexers"),
    "SENSOR_SCL": Signal(pins.SENSOR_SCL, f"I2C{pins.SENSOR_I2C} clock"),
    "MUX_RESET": Signal(pins.MUX_RESET, "Output: low resets the multiplexers of taps or flexible-wall cells"),
    "DISPLAY_SDA": Signal(
        pins.DISPLAY_SDA, f"I2C{pins.DISPLAY_I2C} data: display, and the optional DS3231 clock"
    ),
    "DISPLAY_SCL": Signal(pins.DISPLAY_SCL, f"I2C{pins.DISPLAY_I2C} clock"),
    "PROBE": Signal(pins.PROBE, "1-Wire: DS18B20"),
}
UNCONNECTED = "SCALE_SPI_SCK"

# Each resistor that holds a net at a rail while nothing drives it: its value, and that rail.
PULLS = {
    "SENSOR_SDA": ("4.7 kΩ", "3V3"),
    "SENSOR_SCL": ("4.7 kΩ", "3V3"),
    "PROBE": ("4.7 kΩ", "3V3"),
    "SCALE_DOUT": ("10 kΩ", "3V3"),
    "SCALE_CLOCK": ("4.7 kΩ", "GND"),
    **dict.fromkeys(GATES, ("10 kΩ", "3V3")),
}

_POWER_3V3 = ("3V3", "RD")
_GROUND = ("GND", "BK", "GND")

LOAD_PARTS = {
    "PUMP": ("DC40-1250", 2.0),
    "FILL": ("2W-040-10", 1.5),
    "FEED": ("pinch valve, normally closed", 1.0),
    "STANDPIPE": ("2W-040-10", 1.0),
    "OUTLET": ("pinch valve, normally closed", 1.0),
    "DUMP": ("pinch valve, normally closed", 1.0),
    "DRAIN": ("2W-160-15", 1.5),
    "INLET": ("pinch valve, normally open", 1.0),
}
LOAD_SOCKETS = {net: f"J{number}" for number, net in enumerate(LOADS, start=1)} | {"INLET": "J16"}

SCALE = Socket(
    "J8",
    "HX711",
    "SparkFun SEN-13879",
    0.5,
    (
        (*_POWER_3V3, "VDD"),
        ("VSYS", "OG", "VCC"),
        ("SCALE_DOUT", "WH", "DAT"),
        ("SCALE_CLOCK", "YE", "CLK"),
        _GROUND,
    ),
)
HEAD = Socket(
    "J9",
    "Head sensor",
    "ABP2\n100 nF across legs 1 and 2",
    0.8,
    (
        ("GND", "BK", "GND (leg 1)"),
        (*_POWER_3V3, "VDD (leg 2)"),
        ("SENSOR_SDA", "BU", "SDA (leg 5)"),
        ("SENSOR_SCL", "YE", "SCL (leg 6)"),
        ("MUX_RESET", "WH", "unused"),
    ),
)
PROBE = Socket(
    "J10",
    "Probe",
    "DS18B20\nits leads' colours vary",
    1.0,
    ((*_POWER_3V3, "VDD (leg 3)"), ("PROBE", "YE", "DQ (leg 2)"), ("GND", "BK", "GND (leg 1)")),
)
GATE_BOARD = Socket(
    "J11",
    "Gate board",
    "LM339, on the standpipe",
    1.5,
    (
        (*_POWER_3V3, "3V3"),
        ("GATE_TOP", "WH", "top"),
        ("GATE_MIDDLE", "YE", "middle"),
        ("GATE_BOTTOM", "BU", "bottom"),
        _GROUND,
    ),
)
FLOAT_SOCKETS = (
    Socket("J12", "Funnel float", "opens as it rises", 2.5, (("FUNNEL_HIGH", "WH", "a"), ("GND", "BK", "b"))),
    Socket("J13", "Sump float", "opens as it falls", 2.0, (("SUMP_LOW", "WH", "a"), ("GND", "BK", "b"))),
)
DISPLAY = Socket(
    "J14",
    "Display",
    "SSD1306\ngo by its printed names",
    0.2,
    (_GROUND, (*_POWER_3V3, "VCC"), ("DISPLAY_SCL", "YE", "SCL"), ("DISPLAY_SDA", "BU", "SDA")),
)
PANEL = Socket(
    "J15",
    "Buttons",
    "four, normally open",
    0.2,
    (
        ("BUTTON_UP", "WH", "Up"),
        ("BUTTON_DOWN", "YE", "Down"),
        ("BUTTON_OK", "GN", "OK"),
        ("BUTTON_STOP", "OG", "Stop"),
        ("GND", "BK", "common"),
    ),
)


CLOCK = Socket(
    "J17",
    "Clock (optional)",
    "DS3231 module\ntake off its charging resistor",
    0.1,
    (_GROUND, (*_POWER_3V3, "VCC"), ("DISPLAY_SDA", "BU", "SDA"), ("DISPLAY_SCL", "YE", "SCL")),
)
# The HX711 board's name for each of the load cell's leads, the lead's colour, and what it carries.
BRIDGE = (("RED", "RD", "E+"), ("BLK", "BK", "E−"), ("WHT", "WH", "S−"), ("GRN", "GN", "S+"))

# The flexible-wall kit: each cell's multiplexer, and its sensors from channel 0 upwards.
FLEXWALL_ADDRESSES = (0x70, 0x71, 0x72, 0x73)
FLEXWALL_SENSORS = {
    "Inflow level": "ABP2DRRT001PD2A3XX",
    "Outflow level": "ABP2DRRT001PD2A3XX",
    "Bias": "ABP2DRRT030PD2A3XX",
    "Cell gauge": "ABP2DANT150PG2A3XX",
    "Pore gauge": "ABP2DANT150PG2A3XX",
}


def header_nets() -> list[str | None]:
    """The net on each of the Pico's 40 pins, or None where nothing is joined to it."""
    on_pin = {f"GP{signal.gpio}": net for net, signal in SIGNALS.items() if net != UNCONNECTED}
    on_pin |= {"GND": "GND", "AGND": "GND", "3V3": "3V3", "VSYS": "VSYS"}
    return [on_pin.get(name) for name in HEADER]


def label(net: str) -> str:
    """A net as every diagram prints it: with its GPIO, if it has one."""
    return f"{net} GP{SIGNALS[net].gpio}" if net in SIGNALS else net


def pin_table() -> str:
    """The pin table, as a Markdown page."""
    rows = [
        f"| GP{signal.gpio} | {HEADER.index(f'GP{signal.gpio}') + 1} | {net} | {signal.meaning} |"
        for net, signal in sorted(SIGNALS.items(), key=lambda item: item[1].gpio)
    ]
    lines = [
        "# Pin table",
        "",
        "For a Pico or a Pico 2. `make diagrams` writes this page from",
        "[pins.py](../firmware/permeameter/pins.py). No pin may see more than 3.3 V.",
        "",
        "| GPIO | Header pin | Net | Meaning |",
        "|---|---|---|---|",
        *rows,
        "",
        "Every pressure sensor is at 0x28. Flexible-wall cells 1 to 4 have multiplexers at "
        + ", ".join(map(hex, FLEXWALL_ADDRESSES))
        + ".",
        "",
        "| Channel | Flexible-wall sensor |",
        "|---|---|",
        *(f"| {channel} | {name} |" for channel, name in enumerate(FLEXWALL_SENSORS)),
    ]
    return "\n".join(lines) + "\n"
