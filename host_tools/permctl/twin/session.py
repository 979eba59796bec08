"""One test on the twin from end to end: the operator at the buttons, and a logger on the serial link."""

from collections.abc import Callable
from typing import Any

from permctl.archive import Archive
from permctl.errors import UserError
from permctl.twin import Twin
from permctl.twin.faults import FROM_START, Timed
from permctl.twin.fingers import GLANCE_S, Lost
from permctl.twin.logger import Logger
from permctl.twin.operator import Operator, Steps
from permctl.twin.plan import Plan
from permeameter.record_types import Status
from permeameter.records import fields

__all__ = ["Plan", "Session", "operate", "simulate"]

_LONGEST_S = 120 * 3600
_LOOK_S = 10
_SPECIMEN, _SETTINGS = dict(fields.SPECIMEN), dict(fields.SETTINGS)


class Session(Logger):
    twin: Twin

    def __init__(
        self, twin: Twin, archive: Archive, on_status: Callable[[Status], None] | None = None
    ) -> None:
        super().__init__(twin, archive, on_status)
        self.operator = Operator(twin)
        self._over = False

    def test(self, plan: Plan) -> dict[str, Any]:
        """The archived result, with the twin's `truth`."""
        twin = self.twin
        twin.advance(1.5)
        self.look()
        before = len(self.ids)
        texts = {name: value for name, value in plan.entries.items() if _is_text(name, value)}
        if texts and self._link:
            self.client.configure({"specimen": texts})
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
        self.reach()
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
        try:
            return Session(twin, archive, on_status).test(plan)
        except Lost as error:
            raise UserError(f"the twin's operator is lost: {error}") from None
