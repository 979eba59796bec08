"""Everything outside the board, wired as the pin table says."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from permctl.twin.chips import abp2, ds3231, ssd1306
from permctl.twin.chips.ds18b20 import Ds18b20
from permctl.twin.chips.gates import Gates
from permctl.twin.chips.gpio import Level, Wires
from permctl.twin.chips.hx711 import Hx711
from permctl.twin.chips.i2c import Bus, Device, Mux
from permctl.twin.chips.load_cell import LoadCell
from permctl.twin.chips.switches import Buttons, Floats
from permctl.twin.clock import Clock
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.kit import KitPlumbing
from permctl.twin.physics.plumbing import PINCH_VALVES, Plumbing
from permctl.twin.spec import RigSpec
from permeameter import pins

VALVES = tuple(name for name in pins.OUTPUTS if name != "pump")
_VALVE_US, _PINCH_US = 50_000, 10_000  # a pinch valve then takes 40 ms over its travel
_NOISE_BURST_US = 200_000
_NO_SCALE = {"scale_unplugged"}


class Edge(NamedTuple):
    time_s: float
    output: str
    on: bool


class Rig:
    def __init__(self, spec: RigSpec, clock: Clock) -> None:
        self._clock, self._has_inlet = clock, spec.inlet_valve
        self.faults: set[str] = set()
        self.errors = errors = Errors(spec)
        water = (KitPlumbing if spec.is_kit else Plumbing)(spec, errors, clock, self.faults)
        self.water: Plumbing | KitPlumbing = water
        self.wires = Wires()
        self.buttons = Buttons(spec, clock, self.wires)
        if isinstance(water, Plumbing):  # on the kit, nothing is wired to these pins
            self.floats = Floats(spec, water, self.wires, self.faults)
            self.gates = Gates(spec, errors, clock, water, self.wires, self.faults)
        self.load_cell = LoadCell(spec, errors, clock, water, self.faults)
        self.scale = Hx711(spec, errors, clock, self.load_cell, self.faults if spec.load_cell else _NO_SCALE)
        self.probe = Ds18b20(spec, errors, clock, water.heat, self.faults)
        self.display = ssd1306.Ssd1306(spec, self.faults)
        self.clock_chip = ds3231.Ds3231(clock, self.faults, spec.clock_set_to) if spec.clock_chip else None
        self.sensors = [abp2.Abp2("head", spec, errors.head_gain, self._sensed_cm, clock, water, self.faults)]
        for tap, gain in enumerate(errors.tap_gains if spec.taps else ()):
            head_cm = partial(water.tap_head_cm, tap)
            self.sensors.append(
                abp2.Abp2(f"tap{tap + 1}", spec, errors.head_gain * gain, head_cm, clock, water, self.faults)
            )
        self.mux = Mux([{abp2.ADDRESS: sensor} for sensor in self.sensors]) if spec.taps else None

        self.energised: set[str] = set()
        self.edges: list[Edge] = []
        self.buzzing = False
        self.beeps = 0
        self.on_pump_start: Callable[[], None] = lambda: None
        self._pulled_in: set[str] = set()
        self._burst_until_us = 0
        self._wire(spec)

    def _sensed_cm(self) -> float:
        return self.water.head_cm() + self.errors.sensor_depth_cm

    def _wire(self, spec: RigSpec) -> None:
        noise = spec.random("i2c")
        sensor_bus = Bus({} if self.mux else {abp2.ADDRESS: self.sensors[0]}, noise, self.faults, self.mux)
        on_panel: dict[int, Device] = {ds3231.ADDRESS: self.clock_chip} if self.clock_chip else {}
        display_bus = Bus({ssd1306.ADDRESS: self.display, **on_panel}, noise, self.faults)
        sensor_bus.in_burst = display_bus.in_burst = lambda: self._clock.now_us < self._burst_until_us
        self.buses = {
            (pins.SENSOR_SDA, pins.SENSOR_SCL): sensor_bus,
            (pins.DISPLAY_SDA, pins.DISPLAY_SCL): display_bus,
        }
        loads = self.wires.loads
        loads.update({gpio: partial(self._drive, name) for name, gpio in pins.OUTPUTS.items()})
        if spec.inlet_valve:
            loads[pins.INLET] = partial(self._drive, "inlet")
        loads[pins.BUZZER] = self._buzz
        loads[pins.SCALE_CLOCK] = lambda level: self.scale.set_clock(level or 0, self._clock.now_us)
        if self.mux:
            loads[pins.MUX_RESET] = self.mux.set_reset
        self.wires.readers[pins.SCALE_DOUT] = self.scale.dout

    def power_on(self, dark_s: float = 0.0) -> None:
        for sensor in self.sensors if dark_s else ():
            sensor.rest(dark_s)
        for part in (self.load_cell, self.scale, self.probe, self.display, self.mux, *self.sensors):
            if part:
                part.power_on()

    def _buzz(self, level: Level) -> None:
        self.beeps += bool(level) and not self.buzzing
        self.buzzing = bool(level)

    def _drive(self, name: str, level: Level) -> None:
        on = bool(level)
        if on == (name in self.energised):
            return
        (self.energised.add if on else self.energised.discard)(name)
        self.edges.append(Edge(self._clock.now_s, name, on))
        if isinstance(self.water, KitPlumbing):
            return
        if name != "pump":
            delay_us = _PINCH_US if name in PINCH_VALVES else _VALVE_US
            self._clock.after_us(delay_us, partial(self._move_valve, name, on))
            return
        self.apply()
        if on:
            self._burst_until_us = self._clock.now_us + _NOISE_BURST_US
            if "i2c_noise" in self.faults:
                self._clock.after_us(1000, self.buttons.glitch)
            self.on_pump_start()

    def _move_valve(self, name: str, on: bool) -> None:
        (self._pulled_in.add if on else self._pulled_in.discard)(name)
        self.apply()

    def apply(self) -> None:
        """Let the water feel the coils and the faults as they now are."""
        water = self.water
        with water.changing(jolt=False):
            if isinstance(water, KitPlumbing):
                return
            water.pump.on = "pump" in self.energised and "pump_dead" not in self.faults
            water.live = self._pulled_in | ({"pump"} if water.pump.on else set())
            water.open = {name for name in (*VALVES, "inlet") if self._is_open(name)}

    def _is_open(self, name: str) -> bool:
        """The inlet valve alone is open without power."""
        if name == "inlet" and not self._has_inlet:
            return True
        if f"{name}_valve_stuck_shut" in self.faults:
            return False
        return (name in self._pulled_in) != (name == "inlet") or f"{name}_valve_stuck_open" in self.faults
