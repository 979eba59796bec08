"""What all the cells share: the week's calendar, the room's temperature, and the compressor."""

import math

from permctl.twin.physics.errors import Errors
from permctl.twin.physics.water import PA_PER_CM, barometer_cm, density_g_cm3
from permctl.twin.spec import RigSpec

CM_PER_KPA = 1000 / PA_PER_CM  # every pressure here is a head of a liquid of 1 g/cm³
HOUR_S, DAY_S = 3600.0, 86_400.0
_WORKING_HOURS, _WORKING_DAYS = (8, 17), 5
_DAY_SWING_K, _WARMEST_HOUR = 1.0, 15
_CELL_LAG_S, _TUBE_LAG_S = 3600.0, 300.0
_SUPPLY_KPA, _FADING_S, _RECOVERY_S = 750.0, 3600.0, 300.0
_CYCLE_S = (600, 2400)


class Slide:
    """A value that a hand moves evenly from one setting to another."""

    def __init__(self, value: float = 0.0) -> None:
        self._from = self.to = value
        self._since_s = self.until_s = -math.inf

    def at(self, time_s: float) -> float:
        if time_s >= self.until_s:
            return self.to
        return self.to + (self._from - self.to) * (self.until_s - time_s) / (self.until_s - self._since_s)

    def move(self, to: float, now_s: float, seconds: float) -> None:
        self._from, self.to = self.at(now_s), to
        self._since_s, self.until_s = now_s, now_s + seconds


class Room:
    def __init__(self, spec: RigSpec, errors: Errors) -> None:
        draws = spec.random("room")
        drawn_hour = 24 * draws.randrange(_WORKING_DAYS) + draws.uniform(8, 14)
        self._start_s = HOUR_S * (drawn_hour if spec.start_hour is None else spec.start_hour)
        self.mean_c, self.air_cm = spec.temp_c, barometer_cm(spec.altitude_m)
        self._density = density_g_cm3(spec.temp_c)
        self.expansion_per_k = density_g_cm3(spec.temp_c - 0.5) / density_g_cm3(spec.temp_c + 0.5) - 1
        day_phase = math.tau * ((self._start_s - _WARMEST_HOUR * HOUR_S) / DAY_S + 0.25)
        waves = (
            (_DAY_SWING_K, math.tau / DAY_S, day_phase),
            (errors.effects["hvac"], math.tau / errors.hvac_period_s, errors.hvac_phase),
        )
        # A body that lags behind the air swings less, and later.
        self._air, self._tube, self._cell = (
            [(k / math.hypot(1, rate * lag_s), rate, at - math.atan(rate * lag_s)) for k, rate, at in waves]
            for lag_s in (0.0, _TUBE_LAG_S, _CELL_LAG_S)
        )
        self.supply_kpa = Slide(_SUPPLY_KPA)
        self.cycle = math.tau / draws.uniform(*_CYCLE_S)  # the compressor's, in radians a second

    def _temp_c(self, waves: list[tuple[float, float, float]], time_s: float) -> float:
        (day_k, day, day_at), (hvac_k, hvac, hvac_at) = waves
        return (
            self.mean_c + day_k * math.sin(day * time_s + day_at) + hvac_k * math.sin(hvac * time_s + hvac_at)
        )

    def air_c(self, time_s: float) -> float:
        return self._temp_c(self._air, time_s)

    def tube_c(self, time_s: float) -> float:
        return self._temp_c(self._tube, time_s)

    def cell_c(self, time_s: float) -> float:
        return self._temp_c(self._cell, time_s)

    def density_g_cm3(self, temp_c: float) -> float:
        return self._density * (1 - self.expansion_per_k * (temp_c - self.mean_c))

    def run_compressor(self, runs: bool, now_s: float) -> None:
        self.supply_kpa.move(_SUPPLY_KPA * runs, now_s, _RECOVERY_S if runs else _FADING_S)

    def hour_of_week(self, time_s: float) -> float:
        return (self._start_s + time_s) / HOUR_S % (7 * 24)

    def wait_for_staff_s(self, time_s: float) -> float:
        """Zero in working hours."""
        day, hour = divmod(self.hour_of_week(time_s), 24)
        opens, closes = _WORKING_HOURS
        if day < _WORKING_DAYS and hour < closes:
            return max(0.0, opens - hour) * HOUR_S
        days = 1 if day < _WORKING_DAYS - 1 else 7 - day
        return (24 * days + opens - hour) * HOUR_S
