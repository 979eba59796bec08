"""A burette under air pressure, with the line that joins it to the specimen. Levels are from its foot."""

import math

from permctl.twin.flexwall.room import CM_PER_KPA, DAY_S, Room
from permctl.twin.physics.creep import Creep
from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.water import GRAVITY_CM_S2, KELVIN, PA_PER_CM, POISE_AT_20

HEIGHT_CM = 60.0
_LINE_CM, _LINE_BORE_CM = 150.0, 0.25
_LINE_ML = _LINE_CM * math.pi * _LINE_BORE_CM**2 / 4
# In cm for each ml/s, at 20 °C: Poiseuille's loss in the line, and a porous stone.
_RESISTANCE = 128 * POISE_AT_20 * _LINE_CM / (math.pi * GRAVITY_CM_S2 * _LINE_BORE_CM**4) + 15.0
_CREEP_SHARE = 0.2
_AIR_J_G_K = 0.28705


class Tube:
    def __init__(
        self, room: Room, area_cm2: float, swell_ul_kpa: float, ml_day: float, level_cm: float
    ) -> None:
        self._room, self.area_cm2 = room, area_cm2
        self._ml_per_kpa, self._evaporation_ml_s = swell_ul_kpa / 1000, ml_day / DAY_S
        self._creep = Creep(_CREEP_SHARE * self._ml_per_kpa)
        self.valve_open = False
        self.service_ml_s = 0.0  # in through its reset valve
        self._water = Ramp(level_cm * area_cm2)
        self.serviced, self.spilled = Ramp(), Ramp()  # spilled: into the trap at its top
        self.column = Ramp(level_cm * area_cm2)  # ml above its foot; below zero, air is going down the line
        self.ramps = (self._water, self.serviced, self.spilled, self.column)

    def level_cm(self, into_step_s: float = 0.0) -> float:
        return max(0.0, min(HEIGHT_CM, (self.column.start + self.column.per_s * into_step_s) / self.area_cm2))

    def weight_g_cm3(self, air_kpa: float, time_s: float) -> float:
        """Of its water, less that of the compressed air which would otherwise stand there."""
        room = self._room
        temp_c = room.tube_c(time_s)
        absolute_pa = 1000 * air_kpa + PA_PER_CM * room.air_cm
        return room.density_g_cm3(temp_c) - 1e-6 * absolute_pa / (_AIR_J_G_K * (temp_c + KELVIN))

    def head_cm(self, air_kpa: float, time_s: float) -> float:
        """At its foot, as the present step began."""
        return CM_PER_KPA * air_kpa + self.weight_g_cm3(air_kpa, time_s) * self.level_cm()

    def catch_up(self, seconds: float) -> None:
        for ramp in self.ramps:
            ramp.start += ramp.per_s * seconds
        self._creep.catch_up(seconds)

    def prepare(
        self, step: Step, end_s: float, air_kpa: float, viscosity: float, leak_ml_s: float, joined_ml_s: float
    ) -> tuple[float, float]:
        """Its conductance to the specimen, and the head there that would draw nothing from it."""
        room, seconds = self._room, step.seconds
        self._creep.prepare(step)
        self._creep.commit(step, air_kpa)
        self.serviced.per_s = self.service_ml_s + joined_ml_s
        warming_k_s = (room.tube_c(end_s + 0.5) - room.tube_c(end_s - 0.5)) * room.expansion_per_k
        wet_ml = max(0.0, self.column.start + _LINE_ML)
        self._gain_ml_s = wet_ml * warming_k_s - (self._evaporation_ml_s + leak_ml_s if wet_ml else 0.0)
        walls_ml = self._ml_per_kpa * air_kpa + self._creep.held_ml + self._creep.ml_s * seconds
        self._aside_ml = walls_ml + self.spilled.start - self.serviced.start - self.serviced.per_s * seconds
        level_cm = (
            self._water.carried(step) + self._gain_ml_s * step.reach_s - self._aside_ml
        ) / self.area_cm2
        weight = self.weight_g_cm3(air_kpa, end_s)
        give = weight * step.reach_s / self.area_cm2 if 0 < level_cm < HEIGHT_CM else 0.0
        # Air that has reached the stone cannot pass its fine pores.
        conductance = 1 / (_RESISTANCE * viscosity + give) if self.valve_open and wet_ml else 0.0
        return conductance, CM_PER_KPA * air_kpa + weight * max(0.0, min(HEIGHT_CM, level_cm))

    def commit(self, step: Step, drawn_ml_s: float) -> None:
        self._water.grow(step, self._gain_ml_s - drawn_ml_s)
        column_ml = self._water.start + self._water.per_s * step.seconds - self._aside_ml
        over_ml = max(0.0, column_ml - HEIGHT_CM * self.area_cm2)
        self.spilled.per_s = over_ml / step.seconds
        self.column.aim(step, column_ml - over_ml)
