"""What the load cell feels, in grams: the water, and everything that a real scale adds to it."""

import math

from permctl.twin.chips.noise import normals
from permctl.twin.clock import Clock
from permctl.twin.physics.circuit import Circuit
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.heat import ROOM
from permctl.twin.physics.vessel import DROP_ML
from permctl.twin.spec import RigSpec

_NOISE_G, _PUMP_NOISE_G = 0.06, 0.2
_WARM_UP_G, _WARM_UP_S = 1.0, 150.0
_WANDER_G, _DRIFT_G, _WANDER_S = 0.3, 30.0, 600.0
# A recording of a real HX711 wanders further: its Allan deviation is 0.08 g at 26 s and 0.17 g at 86 s.
_REAL_WANDER_G, _REAL_WANDER_S = 0.6, 1000.0
_SWELL, _SWELL_S = 0.8, 300.0
_G_PER_K = 0.5
_CREEP, _CREEP_S = 0.0005, 100.0
_DRIPS_BELOW_ML_S = 1.0
_JET_G = 4 / 30**2  # for each (ml/s)²
_KNOCK_G = 200.0


class LoadCell:
    def __init__(self, spec: RigSpec, errors: Errors, clock: Clock, water: Circuit, faults: set[str]) -> None:
        self._clock, self._water, self._faults = clock, water, faults
        self._random = spec.random("load cell")
        self._normal = normals(self._random)
        self._warm_up_g = self._random.choice((-1, 1)) * _WARM_UP_G
        self._g_per_k = self._random.choice((-1, 1)) * _G_PER_K
        self._drift_g_s = self._random.choice((-1, 1)) * _DRIFT_G / _WANDER_S
        self._swell_phase = self._random.uniform(0, math.tau)
        self._turn_in_s = 2 * _WANDER_S
        self._zero_g = self._real_wander_g = 0.0
        self._noisiness = errors.effects["scale_noise"]
        self._real_normal = normals(spec.random("real wander"))
        self._creep_g = _CREEP * water.vessel.kind.empty_g
        self._last_s = self._powered_s = 0.0
        self.added_g = 0.0
        self.hand_g = 0.0  # the push of a hand that is setting the beaker down

    def power_on(self) -> None:
        self._powered_s = self._clock.now_s

    def catch_up(self) -> float:
        """Move the zero on to the present. Returns the time since the last call."""
        seconds = self._clock.now_us * 1e-6 - self._last_s
        if seconds <= 0:
            return 0.0
        self._last_s += seconds
        self._zero_g += next(self._normal) * (_WANDER_G * math.sqrt(seconds / _WANDER_S))
        if self._noisiness:
            kept = math.exp(-seconds / _REAL_WANDER_S)
            fresh_g = next(self._real_normal) * (_REAL_WANDER_G * math.sqrt(1.0 - kept * kept))
            self._real_wander_g = kept * self._real_wander_g + fresh_g
        if "scale_drift" in self._faults:
            # The rate swells and fades, so that no straight line between two checks takes the drift off.
            swell_s = self._swell_s(self._last_s) - self._swell_s(self._last_s - seconds)
            self._zero_g += self._drift_g_s * (seconds + swell_s)
            self._turn_in_s -= seconds
            if self._turn_in_s < 0:
                self._drift_g_s *= -1
                self._turn_in_s = self._random.uniform(1, 3) * _WANDER_S
        return seconds

    def _swell_s(self, time_s: float) -> float:
        return _SWELL * _SWELL_S / math.tau * math.sin(math.tau * time_s / _SWELL_S + self._swell_phase)

    def _load_g(self, ago_us: int) -> float:
        water = self._water
        if water.vessel_lifted:
            return 0.0
        vessel, density = water.vessel, water.heat.density_g_cm3
        flow_ml_s = vessel.arrived.per_s
        water_ml = max(0.0, water.now(vessel.water, ago_us)) + vessel.hanging_ml(self._last_s)
        load_g = vessel.kind.empty_g + self.added_g + self.hand_g + water_ml * density
        if flow_ml_s < _DRIPS_BELOW_ML_S:
            return load_g - water.now(vessel.arrived, ago_us) % DROP_ML * density
        return load_g + _JET_G * flow_ml_s**2

    def sample_g(self, ago_us: int) -> float:
        seconds = self.catch_up()
        load_g = self._load_g(ago_us)
        self._creep_g += (self._creep_g - _CREEP * load_g) * math.expm1(-seconds / _CREEP_S)
        noise_g = (_PUMP_NOISE_G if self._water.pump_runs else _NOISE_G) * (self._noisiness or 1.0)
        return (
            load_g
            + self._creep_g
            + self._zero_g
            + self._real_wander_g
            + self._warm_up_g * math.exp((self._powered_s - self._last_s) / _WARM_UP_S)
            + self._g_per_k * (self._water.temp_c(ROOM) - self._water.heat.mean_c)
            + next(self._normal) * noise_g
            + (_KNOCK_G if "knock" in self._faults else 0.0)
        )
