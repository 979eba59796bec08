"""What every rig has outside the board: the panel, the probe and two buses, wired by the pin table."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from permctl.twin.chips import ds3231, ssd1306
from permctl.twin.chips.abp2 import Abp2
from permctl.twin.chips.ds18b20 import Ds18b20
from permctl.twin.chips.gpio import Level, Wires
from permctl.twin.chips.hx711 import Hx711
from permctl.twin.chips.i2c import MUX_ADDRESS, Bus, Device, Mux
from permctl.twin.chips.switches import Buttons
from permctl.twin.clock import Clock
from permctl.twin.spec import RigSpec
from permeameter import pins


class Edge(NamedTuple):
    time_s: float
    output: str
    on: bool


class Electronics:
    """Each kind of rig adds its `probe`, `sensors` and `muxes`, and then calls `_wire`."""

    probe: Ds18b20

    def __init__(self, spec: RigSpec, clock: Clock) -> None:
        self._clock = clock
        self.faults: set[str] = set()
        self.wires = Wires()
        self.buttons = Buttons(spec, clock, self.wires)
        self.display = ssd1306.Ssd1306(spec, self.faults)
        self.clock_chip = ds3231.Ds3231(clock, self.faults, spec.clock_set_to) if spec.clock_chip else None
        self.sensors: list[Abp2] = []
        self.muxes: list[Mux] = []
        self.energised: set[str] = set()
        self.edges: list[Edge] = []
        self.buzzing = False
        self.beeps = 0
        self.on_pump_start: Callable[[], None] = lambda: None
        self._burst_until_us = 0

    @property
    def hx711(self) -> Hx711 | None:
        return None

    def _wire(self, spec: RigSpec, unswitched: dict[int, Device]) -> None:
        noise = spec.random("i2c")
        switches = {MUX_ADDRESS + number: mux for number, mux in enumerate(self.muxes)}
        sensor_bus = Bus(unswitched | switches, noise, self.faults, self.muxes)
        on_panel: dict[int, Device] = {ds3231.ADDRESS: self.clock_chip} if self.clock_chip else {}
        display_bus = Bus({ssd1306.ADDRESS: self.display, **on_panel}, noise, self.faults)
        sensor_bus.in_burst = display_bus.in_burst = lambda: self._clock.now_us < self._burst_until_us
        self.buses = {
            (pins.SENSOR_SDA, pins.SENSOR_SCL): sensor_bus,
            (pins.DISPLAY_SDA, pins.DISPLAY_SCL): display_bus,
        }
        loads = self.wires.loads
        loads.update({gpio: partial(self._drive, name) for name, gpio in pins.OUTPUTS.items()})
        loads[pins.BUZZER], loads[pins.MUX_RESET] = self._buzz, self._reset_muxes

    def power_on(self, dark_s: float = 0.0) -> None:
        for sensor in self.sensors if dark_s else ():
            sensor.rest(dark_s)
        self.probe.power_on()
        self.display.power_on()
        for mux in self.muxes:
            mux.power_on()
        for sensor in self.sensors:
            sensor.power_on()

    def _reset_muxes(self, level: Level) -> None:
        for mux in self.muxes:
            mux.set_reset(level)

    def _buzz(self, level: Level) -> None:
        self.beeps += bool(level) and not self.buzzing
        self.buzzing = bool(level)

    def _drive(self, name: str, level: Level) -> None:
        on = bool(level)
        if on != (name in self.energised):
            (self.energised.add if on else self.energised.discard)(name)
            self.edges.append(Edge(self._clock.now_s, name, on))
            self._switched(name, on)

    def _switched(self, name: str, on: bool) -> None:
        """Only the automatic rig has anything on its outputs."""

    def set_fault(self, name: str, active: bool) -> None:
        (self.faults.add if active else self.faults.discard)(name)
