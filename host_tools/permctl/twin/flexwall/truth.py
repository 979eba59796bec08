"""What really happened in one cell. The firmware never sees any of it."""

import math
from typing import Any

from permctl.twin.flexwall.room import CM_PER_KPA
from permctl.twin.flexwall.specimen import Specimen


class Truth:
    def __init__(self, specimen: Specimen) -> None:
        self._specimen = specimen
        self.b_value: float | None = None  # when the cell's pressure was last raised with both valves shut
        self.permeating_since_s: float | None = None
        self.least_stress_kpa, self.greatest_stress_kpa = math.inf, -math.inf  # at either end, under pressure
        self.operator_s, self.prompts = 0.0, 0
        self._flowed_s = self._stress_cm_s = 0.0
        self._gas_share: float | None = None
        self._knob_turned = False

    def turn_knob(self) -> None:
        """The stress is now another, so the next water to pass begins a new mean."""
        self._knob_turned = True

    @property
    def is_in_a_spell(self) -> bool:
        """Water has been passing since a knob was last turned."""
        return bool(self._flowed_s) and not self._knob_turned

    def follow(self, now_s: float, seconds: float, permeating: bool, pressurised: bool) -> None:
        specimen = self._specimen
        if pressurised:
            ends_kpa = [(specimen.cell.start - specimen.heads_cm[end]) / CM_PER_KPA for end in (0, -1)]
            self.least_stress_kpa = min(self.least_stress_kpa, *ends_kpa)
            self.greatest_stress_kpa = max(self.greatest_stress_kpa, *ends_kpa)
        if permeating:
            if self.permeating_since_s is None:
                self.permeating_since_s = now_s
            if self._knob_turned:
                self._flowed_s, self._stress_cm_s, self._knob_turned = 0.0, 0.0, False
            self._flowed_s += seconds
            self._stress_cm_s += seconds * specimen.stress_cm
            self._gas_share = specimen.gas_share

    @property
    def stress_kpa(self) -> float:
        """The mean effective stress of the latest permeation, or the present one if there has been none."""
        mean_cm = self._stress_cm_s / self._flowed_s if self._flowed_s else self._specimen.stress_cm
        return mean_cm / CM_PER_KPA

    @property
    def k20_cm_s(self) -> float:
        """Of the sound specimen at that stress, with the air that it held as that permeation ended.

        Before any permeation, it is k at the stress of consolidation.
        """
        specimen = self._specimen
        gas_share = specimen.gas_share if self._gas_share is None else self._gas_share
        stress_share = specimen.k_share(self.stress_kpa * CM_PER_KPA) if self._flowed_s else 1.0
        return specimen.k20_cm_s * stress_share * gas_share

    def summary(self) -> dict[str, Any]:
        gas, pressurised = self._specimen.gas, self.least_stress_kpa < math.inf
        return {
            "k20_cm_s": self.k20_cm_s,
            "sr": gas.sr if gas else 1.0,
            "b_value": self.b_value,
            "effective_stress_kpa": self.stress_kpa,
            "least_stress_kpa": self.least_stress_kpa if pressurised else None,
            "greatest_stress_kpa": self.greatest_stress_kpa if pressurised else None,
            "volume_change_ml": -self._specimen.shrunk_ml,
            "permeating_since_s": self.permeating_since_s,
            "operator_s": self.operator_s,
            "prompts": self.prompts,
        }
