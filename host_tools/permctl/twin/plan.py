"""What is to be tested on the twin, what the operator enters, and what then goes wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

from permctl.errors import UserError
from permctl.twin.faults import Timed, check_fault
from permctl.twin.physics.errors import Errors
from permctl.twin.spec import RigSpec
from permeameter.record_types import Specimen
from permeameter.records import fields

Values = dict[str, Any]  # specimen details and settings, by name

_GS = 2.65
_SPECIMEN = dict(fields.SPECIMEN)


@dataclass(frozen=True)
class Plan:
    """A rig and its soil, what the operator enters beyond their dimensions, and what then goes wrong."""

    spec: RigSpec
    entries: Mapping[str, Any] = field(default_factory=dict)  # specimen details and settings, by name
    faults: Sequence[tuple[str, float] | Timed] = ()  # with the seconds from the start of measuring

    def __post_init__(self) -> None:
        try:
            fields.check(fields.SPECIMEN + fields.SETTINGS, self._given())
            fields.check_specimen(cast(Specimen, self._given()))
            spec = self.rig()
            for fault in self.timed_faults():
                check_fault(fault.name, spec, fault.lasts_s, fault.cell)
        except ValueError as error:
            raise UserError(str(error)) from None

    def timed_faults(self) -> list[Timed]:
        return [Timed(*fault) for fault in self.faults]

    def _given(self) -> Values:
        given = {name: getattr(self.spec, name) for name in ("length_cm", "diameter_cm", "standpipe_cm")}
        return given | dict(self.entries)

    def rig(self) -> RigSpec:
        """With the parts that the settings call for."""
        entries, third_cm = self.entries, round(self.spec.length_cm / 3, 1)
        spacings_cm = entries.get("spacing1_cm") or third_cm, entries.get("spacing2_cm") or third_cm
        return replace(
            self.spec,
            rig=entries.get("rig", self.spec.rig),
            taps=self.spec.taps or entries.get("taps") == "yes",
            spacings_cm=self.spec.spacings_cm or spacings_cm,
            falls_in_cell=entries.get("falls_in") == "cell",
            tailwater_area_cm2=entries.get("tailwater_cm2") or None,
            inlet_valve=self.spec.inlet_valve or entries.get("inlet_valve") == "yes",
            altitude_m=self.spec.altitude_m or entries.get("altitude_m", 0.0),
            sensor_psi=entries.get("sensor_psi", self.spec.sensor_psi),
            stress_kpa=entries.get("stress_kpa", self.spec.stress_kpa),
            tube_cm2=entries.get("tube_cm2", self.spec.tube_cm2),
        )

    def values(self, cell: int = 1) -> Values:
        """All that the operator enters."""
        spec = self.rig().cells[cell - 1]
        solids_g = Errors(spec).dry_mass_g(spec, self.entries.get("gs") or _GS)
        known: Values = (
            {} if _SPECIMEN["dry_mass_g"].complaint(solids_g) else {"dry_mass_g": round(solids_g, 1)}
        )
        known.update(zip(("spacing1_cm", "spacing2_cm"), spec.tap_spacings_cm, strict=False))
        if spec.is_flexwall:
            known.update(stress_kpa=spec.stress_kpa, tube_cm2=spec.tube_cm2)
        return known | self._given()
