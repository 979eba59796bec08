"""Honeywell's ABP2 gauge pressure sensor, on I2C."""

import math
from collections.abc import Callable

from permctl.twin.clock import Clock
from permctl.twin.physics.circuit import Circuit
from permctl.twin.physics.heat import ROOM
from permctl.twin.physics.water import PA_PER_CM
from permctl.twin.spec import RigSpec

ADDRESS = 0x28
_MEASURE = b"\xaa\x00\x00"
_GOOD, _BUSY = b"\x40", b"\x60"
_CONVERSION_US = 5000
_ZERO_COUNTS, _SPAN_COUNTS, _TOP_COUNTS = 1_677_722, 13_421_772, 2**24 - 1
_STEP_COUNTS = 1024  # 14 bits: 0.27 mm of water in 5 psi
_PA_PER_PSI = 6894.757
_NOISE_CM, _RIPPLE_CM, _CM_PER_K, _OFFSET_CM = 0.03, 0.03, 0.03, 3.0
_RIPPLE_HZ = 2.7
_POWER_UP_CM, _DAYS_CM, _NIGHT_S = 0.1, 1.0, 8 * 3600  # its offset moves so far, after so long a rest


class Abp2:
    """`name` is the first word of its faults: "head" answers to head_stuck."""

    def __init__(
        self,
        name: str,
        spec: RigSpec,
        gain: float,
        head_cm: Callable[[], float],
        clock: Clock,
        water: Circuit,
        faults: set[str],
    ) -> None:
        self._head_cm, self._clock, self._water, self._faults = head_cm, clock, water, faults
        self._unplugged, self._stuck, self._latched = f"{name}_unplugged", f"{name}_stuck", f"{name}_latched"
        self._random = spec.random(name)
        self._counts_per_cm = gain * PA_PER_CM * _SPAN_COUNTS / (spec.sensor_psi * _PA_PER_PSI)
        self._coarseness = max(1.0, spec.sensor_psi / 5)  # its errors are shares of its range
        self._cm_per_k = self._random.choice((-1, 1)) * _CM_PER_K
        self._data = self._next_data = bytes(6)
        self._first_cm = self._today_cm = self._random.uniform(-_OFFSET_CM, _OFFSET_CM)
        self.power_on()

    def rest(self, seconds: float) -> None:
        """It was out of use for this long."""
        another_day_cm = self._first_cm + self._random.uniform(-_DAYS_CM, _DAYS_CM)
        moved_cm = min(1.0, seconds / _NIGHT_S) * (another_day_cm - self._today_cm)
        self._today_cm += moved_cm
        self._offset_cm += moved_cm

    def power_on(self) -> None:
        self._offset_cm = self._today_cm + self._random.uniform(-_POWER_UP_CM, _POWER_UP_CM)
        self._ready_us = 0
        if self._stuck not in self._faults:
            self._data = self._next_data = bytes(6)

    def answers(self) -> bool:
        return self._unplugged not in self._faults

    def write(self, data: bytes) -> None:
        if data != _MEASURE or self._clock.now_us < self._ready_us:
            return
        self._ready_us = self._clock.now_us + _CONVERSION_US
        self._data = self._next_data
        if self._stuck not in self._faults or not any(self._data):
            self._next_data = self._measure()

    def read(self, size: int) -> bytes:
        busy = self._clock.now_us < self._ready_us
        data = _BUSY + self._data if busy else _GOOD + self._next_data
        if self._latched in self._faults:
            data = _GOOD + bytes(6)
        return data[:size].ljust(size, b"\xff")

    def _measure(self) -> bytes:
        water, room_c = self._water, self._water.temp_c(ROOM)
        felt_cm = self._head_cm() * water.heat.density_g_cm3 + self._coarseness * (
            self._offset_cm
            + self._cm_per_k * (room_c - water.heat.mean_c)
            + self._random.gauss(0.0, _NOISE_CM)
        )
        if water.pump_delivers:
            felt_cm += _RIPPLE_CM * math.sqrt(2) * math.sin(math.tau * _RIPPLE_HZ * self._clock.now_s)
        counts = round((_ZERO_COUNTS + felt_cm * self._counts_per_cm) / _STEP_COUNTS) * _STEP_COUNTS
        temp_counts = int((room_c + 50) / 200 * _TOP_COUNTS)
        return (max(0, min(_TOP_COUNTS, counts)) << 24 | temp_counts).to_bytes(6, "big")
