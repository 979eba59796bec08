"""One cell's five ABP2s, with their errors, and the calibration that a careful owner would make."""

import random
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from permctl.twin.chips.abp2 import PA_PER_PSI, Abp2
from permctl.twin.clock import Clock
from permctl.twin.flexwall.air import TOP_KPA
from permctl.twin.flexwall.cell import TUBES, Cell
from permctl.twin.flexwall.room import CM_PER_KPA, DAY_S, Room

_KPA_PER_PSI, _MM = PA_PER_PSI / 1000, 0.1 / CM_PER_KPA
_POWER_UP_SHARE = 3e-4  # of its span, as for the head sensor of a rigid cell


class Kind(NamedTuple):
    """Pressures are in kPa."""

    low_psi: float
    high_psi: float
    noise: float
    offset: float
    per_k: float
    span_error: float
    by_line: float = 0.0  # the most that its offset moves with the full line pressure on both ports
    per_day: float = 0.0


_LEVEL = Kind(-1, 1, 0.15 * _MM, 10 * _MM, 0.1 * _MM, 0.01, 5 * _MM, 0.1 * _MM)
_BIAS = Kind(-30, 30, 0.04, 0.015 * 60 * _KPA_PER_PSI, 0.02, 0.005, 30 * 5 * _MM)
_GAUGE = Kind(0, 150, 0.1, 0.015 * 150 * _KPA_PER_PSI, 0.1, 0.005)
CHANNELS = {"inflow": _LEVEL, "outflow": _LEVEL, "bias": _BIAS, "cell": _GAUGE, "pore": _GAUGE}
_AREA_RESIDUAL, _LEVEL_RESIDUAL, _GAUGE_RESIDUAL = 0.005, 0.003, 0.001

Felt = Callable[[], tuple[float, float]]  # the pressure across a sensor, and that on both its ports


class Sensor(Abp2):
    def __init__(self, name: str, cell: Cell, felt: Felt, room: Room, clock: Clock) -> None:
        super().__init__(name, clock, cell.faults)
        self._felt, self._room, self._kind = felt, room, CHANNELS[name]
        self._random = draws = cell.spec.random(f"sensor {name}")
        kind = self._kind
        self._span_kpa = (kind.high_psi - kind.low_psi) * _KPA_PER_PSI
        self.gain = 1 + draws.uniform(-1, 1) * kind.span_error
        self._first_kpa = draws.uniform(-1, 1) * kind.offset - kind.low_psi * _KPA_PER_PSI
        self._by_line = draws.uniform(-1, 1) * kind.by_line / TOP_KPA
        self._per_k = draws.choice((-1, 1)) * kind.per_k
        self._per_s = draws.choice((-1, 1)) * kind.per_day / DAY_S
        self.power_on()

    def rest(self, seconds: float) -> None:
        """Its drift goes on alike with the power on or off."""

    def power_on(self) -> None:
        super().power_on()
        self._offset_kpa = self._first_kpa + self._random.uniform(-1, 1) * _POWER_UP_SHARE * self._span_kpa

    def _sense(self) -> tuple[float, float]:
        now_s, (across_kpa, line_kpa) = self._clock.now_s, self._felt()
        temp_c = self._room.air_c(now_s)
        kpa = (
            self.gain * across_kpa
            + self._offset_kpa
            + self._by_line * line_kpa
            + self._per_k * (temp_c - self._room.mean_c)
            + self._per_s * now_s
            + self._random.gauss(0.0, self._kind.noise)
        )
        return kpa / self._span_kpa, temp_c


def sensors_of(cell: Cell, room: Room, clock: Clock) -> dict[str, Sensor]:
    """In the order of their channels."""

    def level(tube: str) -> tuple[float, float]:
        air_kpa = cell.air_kpa(tube)
        return cell.level_cm(tube) * cell.tubes[tube].weight_g_cm3(air_kpa, clock.now_s) / CM_PER_KPA, air_kpa

    def bias() -> tuple[float, float]:
        inflow_kpa, outflow_kpa = cell.air.tubes_kpa(clock.now_s)
        return inflow_kpa - outflow_kpa, (inflow_kpa + outflow_kpa) / 2

    felt: dict[str, Felt] = {tube: partial(level, tube) for tube in TUBES}
    felt |= {"bias": bias, "cell": lambda: (cell.cell_kpa(), 0.0), "pore": lambda: (cell.pore_kpa(), 0.0)}
    return {name: Sensor(name, cell, felt[name], room, clock) for name in CHANNELS}


def calibration_of(cell: Cell, sensors: dict[str, Sensor], draws: random.Random) -> dict[str, float]:
    def within(residual: float) -> float:
        return 1 + draws.uniform(-residual, residual)

    return {
        **{f"{name}_cm2": tube.area_cm2 * within(_AREA_RESIDUAL) for name, tube in cell.tubes.items()},
        **{f"{name}_span": within(_LEVEL_RESIDUAL) / sensors[name].gain for name in TUBES},
        "pore_span": within(_GAUGE_RESIDUAL) * sensors["cell"].gain / sensors["pore"].gain,
    }
