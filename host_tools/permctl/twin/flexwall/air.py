"""One cell's three regulators, the bridge between its tubes, and the relief beside that."""

import math
import random

from permctl.twin.flexwall.room import DAY_S, Room, Slide

KNOBS = ("cell", "inflow", "outflow")
TOP_KPA = 700.0
_CYCLE_KPA, _DAY_KPA = 0.3, 0.5
_SWINGS_FROM_KPA = 10.0  # a regulator that is wound right back is only a vent
_RELIEF_KPA = 170.0


class Regulator:
    def __init__(self, room: Room, swing: float, draws: random.Random) -> None:
        self._room, self.knob = room, Slide()
        self._cycle_kpa = swing * _CYCLE_KPA * draws.choice((-1, 1)) * draws.uniform(0.5, 1)
        self._day_kpa, self._day_phase = swing * _DAY_KPA, draws.uniform(0, math.tau)

    def kpa(self, time_s: float) -> float:
        """It gives no more than its supply, so the highest of the three is the first to fade."""
        room, set_kpa = self._room, self.knob.at(time_s)
        swing_kpa = self._cycle_kpa * math.sin(room.cycle * time_s) + self._day_kpa * math.sin(
            math.tau / DAY_S * time_s + self._day_phase
        )
        return min(room.supply_kpa.at(time_s), set_kpa + swing_kpa * min(1.0, set_kpa / _SWINGS_FROM_KPA))


class Air:
    def __init__(self, room: Room, swing: float, draws: random.Random) -> None:
        self.regulators = {name: Regulator(room, swing, draws) for name in KNOBS}
        self.cell, self.inflow, self._outflow = self.regulators.values()
        self.bridge = Slide(
            1.0
        )  # at 1 the outflow tube is cut off from its regulator, and shares the inflow's

    def tubes_kpa(self, time_s: float) -> tuple[float, float]:
        inflow_kpa, bridged = self.inflow.kpa(time_s), self.bridge.at(time_s)
        if bridged == 1:
            return inflow_kpa, inflow_kpa
        bias_kpa = (1 - bridged) * (inflow_kpa - self._outflow.kpa(time_s))
        return inflow_kpa, inflow_kpa - max(-_RELIEF_KPA, min(_RELIEF_KPA, bias_kpa))

    @property
    def still_from_s(self) -> float:
        return max(self.bridge.until_s, *(each.knob.until_s for each in self.regulators.values()))
