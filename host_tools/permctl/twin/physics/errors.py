"""How one rig differs from its drawings, and the calibration that a careful owner would make of it."""

import math
from typing import Any

from permctl.twin.effects import ALL_EFFECTS, EFFECTS, FULL_RIG_EFFECTS, draw_effect
from permctl.twin.physics.pipes import loss_terms
from permctl.twin.physics.water import COMPRESSIBILITY_PER_CM, capillary_rise_cm, viscosity_mpa_s
from permctl.twin.physics.weir import pool_cm
from permctl.twin.spec import BASE_CM, CAP_CM, COUNTS_PER_G, GATES_CM, RigSpec, circle_cm2

_CELL_SHARE = 1 / 3  # of the soft tube: the outlet valve's is below the top cock, the feed's and dump's above
_EMPTY_CELL_ML_S = (10, 15, 20, 25, 30)
_BLANK_TENFOLDS = 1.5  # of creep, in the half minute of a squeeze
_NOZZLE_PER_S = (0.005, 0.02)  # the owner picks one that lets the level fall 0.5 to 2 cm/s from a metre
_DRYING_CM_DAY, _SLOW_CHANGE = (0.1, 0.2), (0.005, 0.02)


class Errors:
    """The truth about one rig. Each ± is drawn evenly, once."""

    def __init__(self, spec: RigSpec) -> None:
        draws = spec.random("errors")

        def within(limit: float) -> float:
            return draws.uniform(-limit, limit)

        self.effects = {
            name: spec.effects.get(name, draw_effect(name, spec.random(f"effect {name}")))
            for name in ALL_EFFECTS
        }
        if spec.is_kit:
            self.effects |= dict.fromkeys(FULL_RIG_EFFECTS, 0.0)
        soft_ml_per_cm = self.effects["compliance"] / 1000
        self.cell_ml_per_cm = _CELL_SHARE * soft_ml_per_cm
        self.manifold_ml_per_cm = soft_ml_per_cm - self.cell_ml_per_cm
        self.length_cm = within(0.05)
        self.diameter_cm = within(0.01)
        self.tap_cm = [within(0.025) for _ in range(3)]
        self.standpipe_area_cm2 = circle_cm2(spec.true_bore_cm) * (1 + within(0.005))
        self.counts_per_g = COUNTS_PER_G * (1 + within(0.10))
        self.scale_rate_hz = 10 * (1 + within(0.08))
        self.head_gain = 1 + within(0.01)
        self.tap_gains = [1 + within(0.002) for _ in range(3)]  # matched to the head sensor
        self.gates_cm = [height_cm + within(0.2) for height_cm in GATES_CM]
        self.probe_offset_k = within(0.5)
        self.hvac_phase, self.tide_phase = within(math.pi), within(math.pi)
        self.pump_start_s = 1.5 + within(0.5)
        self.day_phase = within(math.pi)
        self.loss_b, self.loss_c = self._empty_cell_loss(spec.temp_c)
        # What a careful owner would find. The probe keeps its whole offset.
        self.calibration: dict[str, Any] = {
            "scale": {"counts_per_g": self.counts_per_g * (1 + within(0.002))},
            "head": {"span": (1 + within(0.002)) / self.head_gain},
            "gates": {"heights_cm": [height_cm + within(0.05) for height_cm in self.gates_cm]},
            "standpipe": {
                "bore_cm": spec.standpipe_cm,
                "area_cm2": circle_cm2(spec.standpipe_cm),
                "capillary_cm": capillary_rise_cm(spec.standpipe_cm, 20.0),
            },
            "probe": {"offset_k": 0.0},
            "loss": {"b": self.loss_b * (1 + within(0.03)), "c": self.loss_c * (1 + within(0.03))},
        }
        self.hvac_period_s = 1800 + within(600)
        self.dripping_s = 20 + within(10)
        self._dry_mass_gain = 1 + within(0.001)
        length_cm, area_cm2 = self.size(spec)
        water_ml = area_cm2 * (length_cm + CAP_CM + BASE_CM)
        crept = 1 + _BLANK_TENFOLDS * self.effects["creep"]
        self.blank_ml_per_cm = crept * self.cell_ml_per_cm + COMPRESSIBILITY_PER_CM * water_ml
        if not spec.first_release_calibration:
            self.calibration["blank"] = {
                "ml_per_cm": self.blank_ml_per_cm * (1 + within(0.1)),
                "valve_ml": self.effects["pinch"] * (1 + within(0.1)) if spec.inlet_valve else 0.0,
            }
        bore_cm = spec.diameter_cm if spec.falls_in_cell else spec.true_bore_cm
        self.capillary_cm = capillary_rise_cm(bore_cm, spec.temp_c)
        self.ruler_zero_cm = self.sensor_depth_cm = 0.0  # both are measured down from the tailwater
        if spec.is_kit:
            self.ruler_zero_cm, self.sensor_depth_cm = within(0.1), 4 + within(2)
            del self.calibration["gates"]
        if not spec.load_cell:
            del self.calibration["scale"]
        self._draw_wear(spec)

    def _draw_wear(self, spec: RigSpec) -> None:
        draws, dried_cm = spec.random("wear"), self.effects["dried"]
        self.drying_cm_day = draws.uniform(*_DRYING_CM_DAY)
        dump_cm = (
            draws.uniform(*EFFECTS["dried"][:2]) if dried_cm and "dried" not in spec.effects else dried_cm
        )
        idle_cm = spec.idle_days * self.drying_cm_day
        self.tail_dried_cm, self.dump_dried_cm = dried_cm + idle_cm, dump_cm + idle_cm
        self.slow_change_per_minute = draws.uniform(*_SLOW_CHANGE)
        self.nozzle_ml_s_cm = self.standpipe_area_cm2 * draws.uniform(*_NOZZLE_PER_S)
        spread = self.effects["pump_spread"]
        # Each is over its rating: as the owner found it at calibration, and as it is today.
        self.pump_gain_calibrated = math.exp(spread * draws.uniform(-0.1, 0.1))
        self.pump_gain = self.pump_gain_calibrated * math.exp(spread * draws.uniform(-0.03, 0.03))
        self.restrictor_gain = math.exp(spread * draws.uniform(-0.2, 0.2))

    def size(self, spec: RigSpec) -> tuple[float, float]:
        """A specimen's true length in cm, and its true area in cm²."""
        return spec.length_cm + self.length_cm, circle_cm2(spec.diameter_cm + self.diameter_cm)

    def dry_mass_g(self, spec: RigSpec, gs: float) -> float:
        """As the operator's balance gives it."""
        return gs * (1 - spec.true_porosity) * math.prod(self.size(spec)) * self._dry_mass_gain

    def _empty_cell_loss(self, temp_c: float) -> tuple[float, float]:
        """The b and c of b·q + c·q² that best fit the head over an empty cell, from the dump weir's zero."""
        b, c = loss_terms(self.effects["outlet_loss"])
        b *= viscosity_mpa_s(temp_c) / viscosity_mpa_s(20.0)
        weirs_cm = [(q, pool_cm(q) - self.effects["weir_offset"]) for q in _EMPTY_CELL_ML_S]
        q2, q3, q4 = (sum(q**power for q in _EMPTY_CELL_ML_S) for power in (2, 3, 4))
        hq, hq2 = (sum(cm * q**power for q, cm in weirs_cm) for power in (1, 2))
        determinant = q2 * q4 - q3**2
        return max(0.0, b + (hq * q4 - hq2 * q3) / determinant), max(
            0.0, c + (hq2 * q2 - hq * q3) / determinant
        )
