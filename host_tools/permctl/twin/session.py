"""One test on the twin from end to end: the operator at the buttons, and a logger on the serial link."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

from serial import SerialException

from permctl.archive import Archive
from permctl.errors import UserError
from permctl.link import Client, Follower, LinkError
from permctl.twin import RigSpec, Twin
from permctl.twin.faults import FROM_START, Timed, check_fault
from permctl.twin.fingers import GLANCE_S
from permctl.twin.operator import Operator, Steps
from permctl.twin.physics.errors import Errors
from permeameter.record_types import Specimen, Status
from permeameter.records import fields

Values = dict[str, Any]  # specimen details and settings, by name

_LONGEST_S = 120 * 3600
_LOOK_S = 10
_GS = 2.65
_SPECIMEN, _SETTINGS = dict(fields.SPECIMEN), dict(fields.SETTINGS)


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
                check_fault(fault.name, spec, fault.lasts_s)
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
        )

    def values(self) -> Values:
        """All that the operator enters."""
        spec = self.rig()
        solids_g = Errors(spec).dry_mass_g(spec, self.entries.get("gs") or _GS)
        known: Values = (
            {} if _SPECIMEN["dry_mass_g"].complaint(solids_g) else {"dry_mass_g": round(solids_g, 1)}
        )
        known.update(zip(("spacing1_cm", "spacing2_cm"), spec.tap_spacings_cm, strict=False))
        return known | self._given()


class Session:
    """Use it within the twin's `with` block."""

    def __init__(
        self, twin: Twin, archive: Archive, on_status: Callable[[Status], None] | None = None
    ) -> None:
        self.twin, self.archive, self.on_status = twin, archive, on_status
        self.operator = Operator(twin)
        self.ids: list[str] = []
        self._link: tuple[Client, Follower] | None = None
        self._over = False

    def look(self) -> Status | None:
        """Connects if need be, and archives what is new. Gives the rig's status, if it answered."""
        try:
            if self._link is None:
                client = Client(self.twin.open_port(timeout=0.5), "the twin")
                try:
                    self._link = client, Follower(client, self.archive)
                except LinkError:
                    client.close()
                    raise
            client, follower = self._link
            status = client.status()
            if status["last"] > follower.through:
                self.ids += [name for name in follower.catch_up() if name not in self.ids]
        except (LinkError, SerialException):
            if self._link:
                self._link[0].close()
            self._link = None
            return None
        if self.on_status:
            self.on_status(status)
        return status

    def test(self, plan: Plan) -> dict[str, Any]:
        """The archived result, with the twin's `truth`."""
        twin = self.twin
        twin.advance(1.5)
        self.look()
        before = len(self.ids)
        texts = {name: value for name, value in plan.entries.items() if _is_text(name, value)}
        if texts and self._link:
            self._link[0].configure({"specimen": texts})
        self._over = False
        twin.spawn(self._operate(plan))
        began_s = twin.now_s
        longest_s = _LONGEST_S + sum(fault.lasts_s or 0 for fault in plan.timed_faults())
        while not self._over and twin.now_s - began_s < longest_s:
            twin.advance(max(_LOOK_S, (twin.now_s - began_s) / 20), lambda: self._over, poll=False)
            status = self.look()
            if status and status["state"] != "running" and len(self.ids) > before:
                break  # the display may be dead
        twin.advance(1)
        truth = twin.truth.summary()
        twin.end_faults()
        for _ in range(10):
            if self.look():
                break
            twin.advance(2)
        if len(self.ids) == before:
            raise UserError(f"the test did not start: the panel shows {' '.join(twin.screen())!r}")
        return self.archive.get(self.ids[-1]).result | {"truth": truth}

    def _operate(self, plan: Plan) -> Steps:
        yield from operate(self.twin, plan, is_first=not self.ids)
        self._over = True


def operate(twin: Twin, plan: Plan, is_first: bool = True) -> Steps:
    """Enters the plan's values at the panel, and runs its test. Text cannot be entered there."""
    operator, running = Operator(twin), True
    twin.truth.operator_s, twin.truth.prompts = 0.0, 0
    values = {
        name: value
        for name, value in plan.values().items()
        if not _is_text(name, value) and (value != (_SPECIMEN | _SETTINGS)[name].default or not is_first)
    }

    def cause(fault: Timed) -> Steps:
        yield fault.after_s
        if running:
            twin.start_fault(fault.name, fault.lasts_s)

    def start_faults(from_start: bool = False) -> None:
        for fault in plan.timed_faults():
            if (fault.from_start or fault.name in FROM_START) == from_start:
                twin.spawn(cause(fault))

    def from_start() -> Steps:
        """Start is when the panel's last question has been answered."""
        for is_asked in (False, True):
            while running and twin.screen()[0].startswith("SAME OR NEW") == is_asked:
                yield GLANCE_S / 5
        start_faults(from_start=True)

    specimen = {name: value for name, value in values.items() if name in _SPECIMEN}
    yield from operator.set_up(specimen, {name: v for name, v in values.items() if name in _SETTINGS})
    twin.spawn(from_start())
    yield from operator.run_test(start_faults)
    running = False


def _is_text(name: str, value: object) -> bool:
    return name in _SPECIMEN and isinstance(value, str) and not _SPECIMEN[name].choices


def simulate(
    plan: Plan, archive: Archive, on_status: Callable[[Status], None] | None = None
) -> dict[str, Any]:
    with Twin(plan.rig()) as twin:
        # A journal id that the archive has seen would cost extra reads, and so shift this run's timing.
        twin.flash.entropy.seed()
        return Session(twin, archive, on_status).test(plan)
