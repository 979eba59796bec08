"""The kit's circuit: each part on its board, and the net on each pin.

The kit's schematic and its circuit board are both made from this table. KiCad's own Python reads it,
so it imports nothing that has to be installed.
"""

from typing import NamedTuple

from . import nets

Pin = tuple[str, str | None]  # its name, and its net if it has one


class Part(NamedTuple):
    value: str
    pins: tuple[Pin, ...]  # from pin 1 upwards


def _socket(socket: nets.Socket, *unused: str) -> dict[str, Part]:
    pins: list[Pin] = [(name, net) for net, _, name in socket.wires]
    return {socket.name: Part(socket.device, (*pins, *((name, None) for name in unused)))}


def _two_legs(value: str, first: str, second: str) -> Part:
    return Part(value, (("1", first), ("2", second)))


HEAD = nets.HEAD._replace(wires=nets.HEAD.wires[:4])  # the fifth wire is only for manometer taps
LOAD_CELL = "J19"
PULLED = ("SENSOR_SDA", "SENSOR_SCL", "PROBE", "SCALE_DOUT", "SCALE_CLOCK")
SPARE_ROWS = ("J20", "J21")

_HEADER = tuple(zip(nets.HEADER, nets.header_nets(), strict=True))
_BRIDGE = tuple((name, f"BRIDGE_{name}") for name, _, _ in nets.BRIDGE)

PARTS = {
    "U1": Part("Pico", _HEADER),
    **_socket(nets.SCALE),
    # The module has no pin at YLW, and that socket is plugged. Turned round, its VDD pin meets the plug.
    "J18": Part("HX711, bridge side", (*_BRIDGE, ("PLUG (YLW)", None))),
    LOAD_CELL: Part("Load cell", _BRIDGE),
    **_socket(HEAD),
    **_socket(nets.PROBE),
    **_socket(nets.DISPLAY),
    **_socket(nets.CLOCK, "SQW", "32K"),
    **{
        f"R{number}": _two_legs(nets.PULLS[net][0], net, nets.PULLS[net][1])
        for number, net in enumerate(PULLED, start=1)
    },
    **{
        f"SW{number}": _two_legs(name, net, "GND")
        for number, (net, _, name) in enumerate(nets.PANEL.wires[:4], start=1)
    },
    # The full rig's MOSFET has no legs, so a transistor that has takes its place for the buzzer.
    "R6": _two_legs("1 kΩ", "BUZZER", "BUZZER_BASE"),
    "R7": _two_legs("4.7 kΩ", "BUZZER_BASE", "GND"),
    "Q1": Part("2N3904", (("E", "GND"), ("B", "BUZZER_BASE"), ("C", "BUZZER_LOW"))),
    "D1": Part("1N4148", (("K", "VSYS"), ("A", "BUZZER_LOW"))),
    "BZ1": Part("Buzzer", (("+", "VSYS"), ("-", "BUZZER_LOW"))),
    # A spare hole beside each of the Pico's pins, for the wires to a full rig's drivers, gates and floats.
    SPARE_ROWS[0]: Part("Spare holes", _HEADER[:20]),
    SPARE_ROWS[1]: Part("Spare holes", _HEADER[20:]),
}


def nets_of(reference: str) -> list[str]:
    """The nets on a part's pins, in order, leaving out the pins that have none."""
    return [net for _, net in PARTS[reference].pins if net]
