"""The cables between the controller and everything outside its box, drawn by WireViz."""

import re
from typing import Any

from wireviz import wireviz  # type: ignore[import-untyped]

from . import kit, nets

Wire = tuple[str, str, str]  # the pin at the near end, the wire's colour, the pin at the far end


class Harness:
    def __init__(self, stacked: bool = True) -> None:
        self.stacked = stacked  # Graphviz piles separate cables from the bottom up
        self.connectors: dict[str, dict[str, Any]] = {}
        self.cables: dict[str, dict[str, Any]] = {}
        self.connections: list[list[dict[str, list[Any]]]] = []

    def _pins(self, name: str, kind: str, labels: list[str]) -> list[int | str]:
        """A label that names a chip's leg takes that number. Others are counted from 1."""
        blank = {"type": kind, "pins": [], "pinlabels": [], "show_pincount": False}
        connector = self.connectors.setdefault(name, blank)
        known, numbers = connector["pinlabels"], connector["pins"]
        for label in (label for label in labels if label not in known):
            leg = re.search(r"\(leg (\d)\)", label)
            known.append(label)
            numbers.append(int(leg[1]) if leg else "nc" if label == "unused" else len(known))
        return [numbers[known.index(label)] for label in labels]

    def cable(self, near: tuple[str, str], far: tuple[str, str], wires: list[Wire], note: str) -> None:
        """Join two devices, each given as its name and what it is."""
        near_pins, colours, far_pins = (list(column) for column in zip(*wires, strict=True))
        name = f"W{len(self.cables) + 1}"
        self.cables[name] = {"colors": colours, "type": note, "show_name": False, "show_wirecount": False}
        self.connections.append(
            [
                {near[0]: self._pins(*near, near_pins)},
                {name: list(range(1, len(wires) + 1))},
                {far[0]: self._pins(*far, far_pins)},
            ]
        )

    def socket(self, socket: nets.Socket) -> None:
        wires = [(nets.label(net), colour, pin) for net, colour, pin in socket.wires]
        note = f"0.25 mm², at most {socket.length_m:g} m"
        self.cable((socket.name, "controller"), (socket.device, socket.part), wires, note)

    def load_cell(self, near: tuple[str, str]) -> None:
        self.cable(near, ("Load cell", "TAL220B, 5 kg"), list(nets.BRIDGE), "its own lead, extended to 1 m")

    def svg(self) -> str:
        connections = self.connections[::-1] if self.stacked else self.connections
        source = {"connectors": self.connectors, "cables": self.cables, "connections": connections}
        svg = str(wireviz.parse(source, return_types="svg"))
        # Graphviz leaves no room round a label, so at full size neighbours run together or are cut off.
        return svg.replace('font-size="14.00"', 'font-size="12"')


def loads() -> Harness:
    harness = Harness()
    supply = [("+12 V in", "RD", "+V"), ("0 V in", "BK", "−V")]
    harness.cable(("J0", "controller"), ("Supply", "12 V, 11.5 A"), supply, "1.5 mm²")
    for net, socket in nets.LOAD_SOCKETS.items():
        part, length_m = nets.LOAD_PARTS[net]
        wires = [("+12 V, fused", "RD", "+"), (f"switched by {nets.label(net)}", "BU", "−")]
        device = {"PUMP": "Pump", "INLET": "Inlet valve (optional)"}.get(net, f"{net.capitalize()} valve")
        harness.cable((socket, "controller"), (device, part), wires, f"0.5 mm², twisted, {length_m:g} m")
    return harness


def sensors() -> Harness:
    harness = Harness()
    for socket in (nets.SCALE, nets.HEAD, nets.PROBE, nets.GATE_BOARD, *nets.FLOAT_SOCKETS):
        harness.socket(socket)
    for socket in (nets.DISPLAY, nets.PANEL, nets.CLOCK):
        harness.socket(socket)
    harness.load_cell(("HX711 input", "same board"))
    return harness


def kit_cables() -> Harness:
    """The kit's three cables. Everything else plugs into its board."""
    harness = Harness()
    harness.socket(kit.HEAD)
    harness.socket(nets.PROBE)
    harness.load_cell((kit.LOAD_CELL, "controller"))
    return harness


def _multiplexed(address: str, note: str, sensors: dict[str, str], length_m: float) -> Harness:
    harness = Harness(stacked=False)
    names = ("GND", "VIN", "SDA", "SCL", "RST")
    wires = [
        (nets.label(net), colour, pin) for (net, colour, _), pin in zip(nets.HEAD.wires, names, strict=True)
    ]
    multiplexer = ("TCA9548A", address)
    harness.cable((nets.HEAD.name, "controller"), multiplexer, wires, note)
    for channel, (device, part) in enumerate(sensors.items()):
        near = ("GND", "VIN", f"SD{channel}", f"SC{channel}")
        wires = [
            (start, colour, pin) for start, (_, colour, pin) in zip(near, nets.HEAD.wires[:4], strict=True)
        ]
        kind = f"{part}, 100 nF\n4.7 kΩ from SDA to VDD\n4.7 kΩ from SCL to VDD"
        harness.cable(multiplexer, (device, kind), wires, f"at most {length_m:g} m")
    return harness


def taps() -> Harness:
    """With manometer taps, a multiplexer takes the head sensor's place at its socket."""
    sensors = dict.fromkeys(("Head sensor", "Top tap", "Middle tap", "Bottom tap"), "ABP2")
    return _multiplexed("A0, A1, A2 low: 0x70", "at most 0.8 m", sensors, 0.3)


def flexwall() -> Harness:
    """One cell. The next cell's multiplexer takes the same five wires from this one."""
    rows = []
    for cell, address in enumerate(nets.FLEXWALL_ADDRESSES, start=1):
        high = " and ".join(f"A{bit}" for bit in range(3) if address >> bit & 1)
        rows.append(f"cell {cell}, {address:#x}: " + (f"{high} to VIN" if high else "as sold"))
    return _multiplexed(
        "\n".join(rows),
        "on to each cell, 2 m in all\nwire 5 starts at the spare hole by GP17",
        nets.FLEXWALL_SENSORS,
        1,
    )
