"""Flexible-wall tests on the twin from end to end: the person at the bench, and a logger on the link."""

from collections.abc import Callable
from typing import Any

from permctl.archive import Archive
from permctl.errors import UserError
from permctl.link import Client
from permctl.twin.faults import Timed
from permctl.twin.fingers import Lost
from permctl.twin.flexwall.person import Person
from permctl.twin.flexwall.room import DAY_S
from permctl.twin.flexwall.twin import FlexTwin
from permctl.twin.hands import Steps
from permctl.twin.logger import Logger
from permctl.twin.plan import Plan
from permeameter.record_types import Status
from permeameter.records import fields

_LONGEST_S = 90 * DAY_S
_LOOK_S = (300.0, 6 * 3600.0)  # the link keeps the board awake, so a long test is looked at less often
_WATCH_S = 5.0


def enter(client: Client, plan: Plan) -> None:
    """The settings, and each cell's specimen."""
    settings = {name: value for name, value in plan.values().items() if name in dict(fields.SETTINGS)}
    client.configure({"settings": settings})
    for number in range(1, len(plan.rig().cells) + 1):
        specimen = {
            name: value for name, value in plan.values(number).items() if name in dict(fields.SPECIMEN)
        }
        client.configure({"cell": number, "specimen": specimen})


def operate(twin: FlexTwin, plan: Plan, person: Person) -> Steps:
    """Starts every cell, and then answers the panel for ever."""

    def cause(fault: Timed) -> Steps:
        while not fault.from_start and twin.cells[fault.cell].truth.permeating_since_s is None:
            yield _WATCH_S
        yield fault.after_s
        twin.start_fault(fault.name, fault.lasts_s, fault.cell)

    for number in twin.cells:
        yield from person.start(number)
        while person.is_served(twin.screen()):
            yield from person.oblige()
    for fault in plan.timed_faults():
        twin.spawn(cause(fault))
    yield from person.attend()


class FlexSession(Logger):
    """Use it within the twin's `with` block."""

    twin: FlexTwin

    def test(self, plan: Plan, longest_s: float = _LONGEST_S) -> list[dict[str, Any]]:
        """The archived results with their `truth`, cell by cell. It stops a test that lasts longer."""
        twin, began_s = self.twin, self.twin.now_s
        twin.advance(1.5)
        if not self.reach():
            raise UserError(f"the board does not answer: the panel shows {' '.join(twin.screen())!r}")
        enter(self.client, plan)
        self._earlier = set(self.ids)
        self._results: dict[str, dict[str, Any]] = {}
        person = operate(twin, plan, Person(twin))
        twin.spawn(person)
        try:
            while twin.now_s - began_s < longest_s:
                twin.advance(self._look_in_s(plan, twin.now_s - began_s))
                status = self.look()
                self._note_truths()
                if status and status["state"] != "running":
                    break
        except Lost as error:
            raise UserError(f"the twin's operator is lost: {error}") from None
        twin.dismiss(person)
        self._finish()
        results = sorted(self._results.values(), key=lambda result: result["truth"]["cell"])
        if not results:
            raise UserError(f"the test did not start: the panel shows {' '.join(twin.screen())!r}")
        return results

    def _look_in_s(self, plan: Plan, elapsed_s: float) -> float:
        """A first test's truth must be noted before water passes at the second stress."""
        soonest_s, latest_s = _LOOK_S
        return (
            soonest_s
            if plan.entries.get("next_stress_kpa")
            else max(soonest_s, min(latest_s, elapsed_s / 30))
        )

    def _note_truths(self, final: bool = False) -> None:
        for name in self.ids:
            if name in self._earlier or name in self._results:
                continue
            entry = self.archive.get(name)
            if final or entry.test.get("board_result"):
                number = entry.test["specimen"]["cell_number"]
                self._results[name] = entry.result | {"truth": {"cell": number, **self.twin.truth(number)}}

    def _finish(self) -> None:
        self.twin.end_faults()
        status: Any = self.reach()
        for cell in status["cells"] if status else ():
            if cell["state"] == "running":
                self.client.stop(cell["cell"])
                self.twin.advance(30)
        self.reach()
        self._note_truths(final=True)


def simulate(
    plan: Plan, archive: Archive, on_status: Callable[[Status], None] | None = None
) -> list[dict[str, Any]]:
    with FlexTwin(plan.rig()) as twin:
        twin.flash.entropy.seed()  # a journal id that the archive has seen would shift this run's timing
        return FlexSession(twin, archive, on_status).test(plan)
