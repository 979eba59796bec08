"""An ABP2 in the water of a rigid cell's rig, with all that it adds to the head."""

import math
from collections.abc import Callable

from permctl.twin.chips.abp2 import PA_PER_PSI, Abp2
from permctl.twin.chips.noise import normals
from permctl.twin.clock import Clock
from permctl.twin.physics.circuit import Circuit
from permctl.twin.physics.heat import ROOM
from permctl.twin.physics.water import PA_PER_CM
from permctl.twin.spec import RigSpec

_NOISE_CM, _RIPPLE_CM, _CM_PER_K, _OFFSET_CM = 0.03, 0.03, 0.03, 3.0
_RIPPLE_HZ = 2.7
_POWER_UP_CM, _DAYS_CM, _NIGHT_S = 0.1, 1.0, 8 * 3600  # its offset moves so far, after so long a rest


class HeadSensor(Abp2):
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
        super().__init__(name, clock, faults)
        self._head_cm, self._water = head_cm, water
        self._random = spec.random(name)
        self._normal = normals(self._random)
        self._share_per_cm = gain * PA_PER_CM / (spec.sensor_psi * PA_PER_PSI)
        self._coarseness = max(1.0, spec.sensor_psi / 5)  # its errors are shares of its range
        self._cm_per_k = self._random.choice((-1, 1)) * _CM_PER_K
        self._first_cm = self._today_cm = self._random.uniform(-_OFFSET_CM, _OFFSET_CM)
        self.power_on()

    def rest(self, seconds: float) -> None:
        another_day_cm = self._first_cm + self._random.uniform(-_DAYS_CM, _DAYS_CM)
        moved_cm = min(1.0, seconds / _NIGHT_S) * (another_day_cm - self._today_cm)
        self._today_cm += moved_cm
        self._offset_cm += moved_cm

    def power_on(self) -> None:
        super().power_on()
        self._offset_cm: float = self._today_cm + self._random.uniform(-_POWER_UP_CM, _POWER_UP_CM)

    def _sense(self) -> tuple[float, float]:
        water, heat = self._water, self._water.heat
        room_c = heat.at(ROOM, self._clock.now_us * 1e-6)
        felt_cm = self._head_cm() * heat.density_g_cm3 + self._coarseness * (
            self._offset_cm + self._cm_per_k * (room_c - heat.mean_c) + next(self._normal) * _NOISE_CM
        )
        if water.pump_delivers:
            felt_cm += _RIPPLE_CM * math.sqrt(2) * math.sin(math.tau * _RIPPLE_HZ * self._clock.now_s)
        return felt_cm * self._share_per_cm, room_c
