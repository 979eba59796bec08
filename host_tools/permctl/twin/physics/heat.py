"""The temperature of each body of water, from the sump down to the outlet, and the room around them.

Each body is well mixed. It takes heat from the water that flows in, from the room and from a coil beside
it. Like the flows, the temperatures are worked out a little ahead and move in straight lines until then.
"""

import math
from collections.abc import Set
from typing import NamedTuple

from permctl.twin.physics import manifold
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.water import barometer_cm, density_g_cm3, viscosity_mpa_s
from permctl.twin.spec import BASE_CM, CAP_CM, RigSpec

SLICES = 6  # of the specimen
SUMP, FUNNEL, MANIFOLD, STANDPIPE, CAP, SOIL = range(6)
BASE, OUTLET, PROBE, ROOM, BAROMETER = range(SOIL + SLICES, SOIL + SLICES + 5)

_DAY_S, _DAY_SWING_K = 86_400, 1.0
_TIDE_S, _TIDE_CM = 43_200, 1.53  # the barometer: 1.5 hPa either way
_PUMP_W, _PROBE_LAG_S = 12.0, 10.0
_WATER_J_ML_K, _GRAINS_J_ML_K, _WALL_J_CM2_K = 4.18, 2.1, 0.9  # the wall is 5 mm of acrylic
_SURFACE_W_CM2_K = 8e-4  # to still air, by convection and radiation
_SOIL_W_CM_K, _WATER_W_CM_K = 0.02, 0.006
_MANIFOLD_COILS = frozenset(("feed", "dump", "standpipe", "inlet"))
_VISCOSITY_20 = viscosity_mpa_s(20.0)
_HOTTEST_C = 100.0


class Flows(NamedTuple):
    """In ml/s."""

    fill: float = 0.0
    restrictor: float = 0.0  # or from a syringe
    feed: float = 0.0
    up_standpipe: float = 0.0
    cell: float = 0.0


class Heat:
    def __init__(self, spec: RigSpec, errors: Errors) -> None:
        self._errors, self.mean_c = errors, spec.temp_c
        self._coil_w = errors.effects["heat"]
        self._recycles = not spec.is_kit  # the kit's supply is a tank, and its outflow goes to the sink
        self._air_cm = barometer_cm(spec.altitude_m)
        self.now = [self._day_c(0.0)] * ROOM + [self.room_c(0.0), self._barometer_cm(0.0)]
        self.now[SUMP] += errors.effects["warm_sump"]
        if spec.funnel_full:
            self.now[FUNNEL] = self.now[SUMP]
        self.per_s = [0.0] * len(self.now)
        self.since_s = self.until_s = 0.0
        self.density_g_cm3 = density_g_cm3(self.now[STANDPIPE])
        self.viscosity = [viscosity_mpa_s(temp_c) / _VISCOSITY_20 for temp_c in self.now[:PROBE]]
        self.swelling_ml_s = [0.0] * PROBE
        # The water's expansion for each kelvin is close to a straight line over the range of one test.
        colder, middle, warmer = (1 / density_g_cm3(self.mean_c + k) for k in (-2, 0, 2))
        self._expansion = (warmer - colder) / 4 / middle, (warmer - 2 * middle + colder) / 4 / middle
        # Each body's water, the heat capacity of its walls and grains, and its loss to the room.
        self.water_ml, self._solid_j_k, self._loss_w_k = [0.0] * PROBE, [0.0] * PROBE, [0.0] * PROBE
        self._below_w_k = [0.0] * PROBE  # conduction to the next body down
        self._fit(SUMP, 20_000, 2000, 3.0)
        self._fit(FUNNEL, 0, 300, 0.8)
        self._fit(MANIFOLD, manifold.WATER_ML, 60, 0.3)
        self._fit(OUTLET, 15, 25, 0.15)

    def _fit(self, body: int, water_ml: float, solid_j_k: float, loss_w_k: float) -> None:
        self.water_ml[body], self._solid_j_k[body], self._loss_w_k[body] = water_ml, solid_j_k, loss_w_k

    def fit_cell(self, area_cm2: float, length_cm: float, pores_ml: float) -> None:
        girth_cm, slice_cm = math.sqrt(4 * math.pi * area_cm2) + math.pi, length_cm / SLICES
        for body, height_cm in ((CAP, CAP_CM), (BASE, BASE_CM)):
            wall_cm2 = girth_cm * height_cm + area_cm2
            self._fit(body, area_cm2 * height_cm, _WALL_J_CM2_K * wall_cm2, _SURFACE_W_CM2_K * wall_cm2)
        wall_cm2, grains_ml = girth_cm * slice_cm, area_cm2 * slice_cm - pores_ml / SLICES
        for body in range(SOIL, BASE):
            solid_j_k = _WALL_J_CM2_K * wall_cm2 + _GRAINS_J_ML_K * grains_ml
            self._fit(body, pores_ml / SLICES, solid_j_k, _SURFACE_W_CM2_K * wall_cm2)
            self._below_w_k[body] = _SOIL_W_CM_K * area_cm2 / slice_cm
        for body, height_cm in ((CAP, CAP_CM), (BASE - 1, BASE_CM)):
            self._below_w_k[body] = area_cm2 / (height_cm / 2 / _WATER_W_CM_K + slice_cm / 2 / _SOIL_W_CM_K)

    def fill(self, funnel_ml: float, standpipe_cm: float, standpipe_cm2: float) -> None:
        """How much water these two now hold."""
        self.water_ml[FUNNEL] = funnel_ml
        wall_cm2 = (math.sqrt(4 * math.pi * standpipe_cm2) + 0.7) * standpipe_cm
        self._fit(STANDPIPE, standpipe_cm2 * standpipe_cm, 0.2 * wall_cm2, 1.5 * _SURFACE_W_CM2_K * wall_cm2)

    def renew(self, body: int, now_s: float) -> None:
        """Its water is changed for the supply's."""
        self.now[body], self.per_s[body] = self.at(SUMP, now_s), 0.0

    def _day_c(self, time_s: float) -> float:
        return self.mean_c + _DAY_SWING_K * math.sin(math.tau * time_s / _DAY_S + self._errors.day_phase)

    def room_c(self, time_s: float) -> float:
        errors = self._errors
        cycle = math.sin(math.tau * time_s / errors.hvac_period_s + errors.hvac_phase)
        return self._day_c(time_s) + errors.effects["hvac"] * cycle

    def _barometer_cm(self, time_s: float) -> float:
        return self._air_cm + _TIDE_CM * math.sin(math.tau * time_s / _TIDE_S + self._errors.tide_phase)

    def at(self, body: int, time_s: float) -> float:
        return self.now[body] + self.per_s[body] * (time_s - self.since_s)

    def plan(self, now_s: float, seconds: float, flows: Flows, live: Set[str]) -> None:
        """`live` names the coils that are energised, and the pump if it turns."""
        elapsed_s = now_s - self.since_s
        self.now = now = [
            value + per_s * elapsed_s for value, per_s in zip(self.now, self.per_s, strict=True)
        ]
        self.since_s, self.until_s = now_s, now_s + seconds
        room_c, end = self.room_c(now_s + seconds / 2), now.copy()

        def warm(body: int, watts: float, *inflows: tuple[float, int]) -> None:
            capacity = (_WATER_J_ML_K * self.water_ml[body] + self._solid_j_k[body]) / seconds
            weight = capacity + self._loss_w_k[body]
            total = capacity * now[body] + self._loss_w_k[body] * room_c + watts
            for flow_ml_s, source in inflows:
                if flow_ml_s > 0:
                    weight += _WATER_J_ML_K * flow_ml_s
                    total += _WATER_J_ML_K * flow_ml_s * end[source]
            end[body] = min(_HOTTEST_C, total / weight)

        coil_w = self._coil_w
        warm(SUMP, _PUMP_W if coil_w and "pump" in live else 0.0, (flows.cell * self._recycles, OUTLET))
        warm(FUNNEL, coil_w * ("fill" in live), (flows.fill, SUMP), (-flows.feed, MANIFOLD))
        inflows = (flows.feed, FUNNEL), (flows.restrictor, SUMP), (-flows.up_standpipe, STANDPIPE)
        warm(MANIFOLD, coil_w * len(_MANIFOLD_COILS & live), *inflows)
        warm(STANDPIPE, 0.0, (flows.up_standpipe, MANIFOLD))
        self._warm_cell(seconds, _WATER_J_ML_K * max(0.0, flows.cell), room_c, end)
        warm(OUTLET, coil_w * ("outlet" in live), (flows.cell, BASE))
        end[PROBE] -= ((now[CAP] + end[CAP]) / 2 - now[PROBE]) * math.expm1(-seconds / _PROBE_LAG_S)
        end[ROOM], end[BAROMETER] = self.room_c(self.until_s), self._barometer_cm(self.until_s)

        self.per_s = [(later - value) / seconds for later, value in zip(end, now, strict=True)]
        per_k, per_k2 = self._expansion
        for body, water_ml in enumerate(self.water_ml):
            middle_c = (now[body] + end[body]) / 2
            self.viscosity[body] = viscosity_mpa_s(middle_c) / _VISCOSITY_20
            self.swelling_ml_s[body] = (
                water_ml * (per_k + per_k2 * (middle_c - self.mean_c)) * self.per_s[body]
            )
        self.density_g_cm3 = density_g_cm3(now[STANDPIPE])

    def _warm_cell(self, seconds: float, flow_w_k: float, room_c: float, end: list[float]) -> None:
        """Heat is carried down by the water, and conducted both ways."""
        now, above_c, above_w_k = self.now, end[MANIFOLD], flow_w_k
        for body in range(CAP, OUTLET):
            capacity = (_WATER_J_ML_K * self.water_ml[body] + self._solid_j_k[body]) / seconds
            loss_w_k, below_w_k = self._loss_w_k[body], self._below_w_k[body]
            total = capacity * now[body] + loss_w_k * room_c + above_w_k * above_c + below_w_k * now[body + 1]
            end[body] = above_c = total / (capacity + loss_w_k + above_w_k + below_w_k)
            above_w_k = flow_w_k + below_w_k
