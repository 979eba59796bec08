"""A rigid cell's rig: the water, the sensors in it, and the pump and valves if it has them."""

from functools import partial

from permctl.twin.chips import abp2
from permctl.twin.chips.ds18b20 import Ds18b20
from permctl.twin.chips.gates import Gates
from permctl.twin.chips.head_sensor import HeadSensor
from permctl.twin.chips.hx711 import Hx711
from permctl.twin.chips.i2c import Mux
from permctl.twin.chips.load_cell import LoadCell
from permctl.twin.chips.switches import Floats
from permctl.twin.clock import Clock
from permctl.twin.electronics import Electronics
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.heat import PROBE
from permctl.twin.physics.kit import KitPlumbing
from permctl.twin.physics.plumbing import PINCH_VALVES, Plumbing
from permctl.twin.spec import RigSpec
from permeameter import pins

VALVES = tuple(name for name in pins.OUTPUTS if name != "pump")
_VALVE_US, _PINCH_US = 50_000, 10_000  # a pinch valve then takes 40 ms over its travel
_NOISE_BURST_US = 200_000
_NO_SCALE = {"scale_unplugged"}


class Rig(Electronics):
    def __init__(self, spec: RigSpec, clock: Clock) -> None:
        super().__init__(spec, clock)
        self._has_inlet = spec.inlet_valve
        self.errors = errors = Errors(spec)
        water = (KitPlumbing if spec.is_kit else Plumbing)(spec, errors, clock, self.faults)
        self.water: Plumbing | KitPlumbing = water
        if isinstance(water, Plumbing):  # on the kit, nothing is wired to these pins
            self.floats = Floats(spec, water, self.wires, self.faults)
            self.gates = Gates(spec, errors, clock, water, self.wires, self.faults)
        self.load_cell = LoadCell(spec, errors, clock, water, self.faults)
        self.scale = Hx711(spec, errors, clock, self.load_cell, self.faults if spec.load_cell else _NO_SCALE)
        self.probe = Ds18b20(spec, errors.probe_offset_k, clock, partial(water.temp_c, PROBE), self.faults)
        self.sensors.append(
            HeadSensor("head", spec, errors.head_gain, self._sensed_cm, clock, water, self.faults)
        )
        for tap, gain in enumerate(errors.tap_gains if spec.taps else ()):
            head_cm = partial(water.tap_head_cm, tap)
            self.sensors.append(
                HeadSensor(f"tap{tap + 1}", spec, errors.head_gain * gain, head_cm, clock, water, self.faults)
            )
        self.mux = Mux([{abp2.ADDRESS: sensor} for sensor in self.sensors]) if spec.taps else None
        self.muxes += [self.mux] if self.mux else []
        self._pulled_in: set[str] = set()
        self._wire(spec, {} if self.mux else {abp2.ADDRESS: self.sensors[0]})
        if spec.inlet_valve:
            self.wires.loads[pins.INLET] = partial(self._drive, "inlet")
        self.wires.loads[pins.SCALE_CLOCK] = lambda level: self.scale.set_clock(level or 0, clock.now_us)
        self.wires.readers[pins.SCALE_DOUT] = self.scale.dout

    @property
    def hx711(self) -> Hx711:
        return self.scale

    def _sensed_cm(self) -> float:
        water = self.water
        return water.now(water.manifold.head) + self.errors.sensor_depth_cm

    def power_on(self, dark_s: float = 0.0) -> None:
        super().power_on(dark_s)
        self.load_cell.power_on()
        self.scale.power_on()

    def set_fault(self, name: str, active: bool) -> None:
        self.load_cell.catch_up()
        self.apply()
        super().set_fault(name, active)
        self.apply()

    def _switched(self, name: str, on: bool) -> None:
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
