"""A person's hands at one cell. Each action is a script, which takes as long as they would."""

import math
from collections.abc import Iterable

from permctl.twin.flexwall.air import TOP_KPA
from permctl.twin.flexwall.cell import TUBES, Cell
from permctl.twin.flexwall.tube import HEIGHT_CM
from permctl.twin.hands import Steps

_WITHIN_KPA, _TURNING_S = 2.0, (8.0, 25.0)
_WITHIN_CM, _READ_CM = 2.0, 0.05
_VALVE_S, _JOINED_S = (1.0, 4.0), (25.0, 45.0)
_ORIFICE_ML_S = (0.4, 2.0)  # of the service cock, at the least and at the greatest pressure


class Hands:
    def __init__(self, cell: Cell) -> None:
        self._cell, self._draws = cell, cell.spec.random("hands")
        self.forgets: str | None = None  # the valve that they will leave shut, the next time

    def turn(self, **kpa: float) -> Steps:
        """These regulators together, each to within 2 kPa. One that is vented is at exactly zero."""
        seconds = self._draws.uniform(*_TURNING_S)
        for knob, asked_kpa in kpa.items():
            set_kpa = asked_kpa and asked_kpa + self._draws.uniform(-_WITHIN_KPA, _WITHIN_KPA)
            self._cell.turn(knob, max(0.0, min(TOP_KPA, set_kpa)), seconds)
        yield seconds + 1

    def set_valves(self, is_open: bool, tubes: Iterable[str] = TUBES) -> Steps:
        forgotten = self.forgets if is_open else None
        for tube in tubes:
            yield self._draws.uniform(*_VALVE_S)
            if tube != forgotten:
                self._cell.set_valve(tube, is_open)
        if is_open:
            self.forgets = None
            if "valve_left_shut" in self._cell.faults and not forgotten:
                self._cell.set_fault("valve_left_shut", False)

    def set_bridge(self, is_open: bool) -> Steps:
        yield self._draws.uniform(*_VALVE_S)
        self._cell.set_bridge(is_open)
        yield 3

    def set_level(self, tube: str, level_cm: float, exactly: bool = False) -> Steps:
        """By the tube's reset valve: to within 2 cm, or as exactly as its scale can be read."""
        cell, (least, most) = self._cell, _ORIFICE_ML_S
        level_cm += self._draws.uniform(-1, 1) * (_READ_CM if exactly else _WITHIN_CM)
        level_cm = max(0.5, min(HEIGHT_CM - 0.5, level_cm))
        yield self._draws.uniform(*_VALVE_S)
        flow_ml_s = max(least, most * math.sqrt(max(0.0, cell.air_kpa(tube)) / TOP_KPA))
        area_cm2 = cell.tubes[tube].area_cm2
        for _ in range(10):  # air in the line has to come back first, and the soil may be drawing water
            short_ml = (level_cm - cell.level_cm(tube)) * area_cm2
            if abs(short_ml) < (0.01 if exactly else 0.2) * area_cm2:
                break
            cell.service(tube, math.copysign(flow_ml_s, short_ml))
            yield abs(short_ml) / flow_ml_s
            cell.service(tube, 0.0)

    def join_tubes(self) -> Steps:
        yield self._draws.uniform(*_VALVE_S)
        self._cell.set_joined(True)
        yield self._draws.uniform(*_JOINED_S)
        self._cell.set_joined(False)
