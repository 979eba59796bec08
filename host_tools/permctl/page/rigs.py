"""Each rig as the page shows it: its status, its latest test, and whatever needs a person."""

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, cast

from permctl.archive import Archive
from permctl.archive.types import FullResult, Summary
from permctl.errors import UserError
from permctl.link.logger import KnownRig
from permctl.page import pictures
from permctl.page.cells import Cell
from permctl.page.lessons import OF_A_CELL, lesson
from permctl.page.pacing import Practice
from permctl.page.site import Site
from permctl.page.watch import Point, Seen
from permeameter.messages import describe
from permeameter.record_types import Status
from permeameter.soil.series import HEAD_UM

SILENT_S = 4.0
_STATES = {"idle": "Ready", "running": "Testing", "fault": "Fault", "maintenance": "In use at the panel"}


class Alert(NamedTuple):
    tone: str  # bad or warn
    title: str
    text: str


def _how_to_answer(prompt: str, screen: list[str]) -> str:
    """The kit sees some things for itself, and then asks for no button."""
    if not prompt.endswith("."):
        return f"Answer on the panel: {prompt}"
    if any(row.strip() == "^" for row in screen):
        return f"{prompt} Enter it on the panel."
    if screen and "OK" not in screen[-1]:
        return prompt
    return f"{prompt} Then press OK on the panel."


@dataclass
class Rig:
    known: KnownRig
    seen: Seen
    archive: Archive
    problem: str | None
    practice: Practice | None

    @property
    def name(self) -> str:
        if self.practice:
            return self.practice.name
        return f"{'Simulated rig' if self.known['simulated'] else 'Rig'} {self.known['board'][-4:]}"

    @cached_property
    def status(self) -> Status:
        """Empty once the rig is out of touch: an old reading must not pass for a live one."""
        in_touch = self.known["connected"] and time.monotonic() - self.seen.heard_s < SILENT_S
        return self.known["status"] if in_touch and self.known["status"] else {}

    @property
    def running(self) -> bool:
        return self.status.get("state") == "running"

    @property
    def state(self) -> str:
        if self.status.get("fault") == "stopped":
            return "Stopped"
        return (
            "Waiting for you"
            if self.status.get("prompt")
            else _STATES.get(self.status.get("state", ""), "No contact")
        )

    @cached_property
    def copy(self) -> str | None:
        """The archive's name for the rig's journal, with which its tests' ids begin."""
        last = self.known["status"]
        return (
            next(iter(self.archive.journals.copies(self.known["board"], last["journal"])), None)
            if last
            else None
        )

    @property
    def is_fetched(self) -> bool:
        last = self.known["status"]
        return bool(self.copy and last and self.archive.journals.through(self.copy) >= last["last"])

    @property
    def is_bench(self) -> bool:
        return "cells" in (self.known["status"] or ()) or bool(
            self.practice and self.practice.view["spec"].is_flexwall
        )

    @cached_property
    def cells(self) -> list[Cell]:
        last = self.known["status"]
        return [
            Cell(
                cell if self.status else {"cell": cell["cell"]},
                self.seen.cells.get(cell["cell"], Seen()),
                self.archive,
                self.copy,
                self.is_fetched,
            )
            for cell in (last.get("cells") or () if last else ())
        ]

    @cached_property
    def test(self) -> Summary | None:
        """The summary of the test that is running, or else of the last one seen."""
        if self.seen.test and self.copy:
            with suppress(UserError):  # it is not archived yet
                return self.archive.get(f"{self.copy}-{self.seen.test[1]}").summary()
        return None

    @cached_property
    def result(self) -> FullResult | None:
        """With its summary's keys too."""
        if self.running or not (self.test and self.test["finished"]):
            return None
        return cast(FullResult, {**self.test, **self.archive.get(self.test["id"]).result})

    @cached_property
    def alert(self) -> Alert | None:
        status = self.status
        if not status:
            if not self.known["status"] or self.known["status"]["state"] != "running":
                return None  # a rig at rest may be unplugged on purpose
            text = "A test goes on without the computer, and is fetched when the rig is back."
            return Alert("bad", "No contact", text if self.practice else f"Check its cable and power. {text}")
        if fault := status.get("fault"):
            title, advice = describe(fault)
            then = f"{advice} Press OK on the panel to go on."
            return Alert("warn", title, then) if fault == "stopped" else Alert("bad", f"Fault: {title}", then)
        if warned := [f"Cell {cell.number}: {cell.warning}" for cell in self.cells if cell.warning]:
            return Alert("bad", ". ".join(warned), status.get("prompt") or "")
        if prompt := status.get("prompt"):
            return Alert("warn", "Waiting for you", _how_to_answer(prompt, status.get("screen") or []))
        if calling := [f"Cell {cell.number}" for cell in self.cells if cell.status["request"]]:
            return Alert("warn", "Waiting for you", f"{', '.join(calling)}: see the panel's home screen.")
        if self.practice and (cock := self.practice.view["left_shut"]):
            text = "No water can pass, and the rig would take the soil for a tight clay. Open the cock."
            return Alert("warn", f"The {cock} cock is shut", text)
        if status.get("test") and self.result and self.result["flags"]:
            title, advice = describe(self.result["flags"][0])
            return Alert("warn", f"Check the result: {title}", advice)
        return None

    @property
    def lesson(self) -> str:
        if self.practice and self.is_bench:
            stages = {cell.number: cell.status.get("stage") for cell in self.cells if cell.running}
            return OF_A_CELL.get(stages.get(self.practice.choices.cell) or "", "")
        return lesson(self.status, self.practice.view["spec"].is_kit) if self.practice else ""

    @property
    def wants_hands(self) -> bool:
        """Whether "Do it for me" has anything to do."""
        return bool(self.practice and (self.practice.view["asks"] or self.practice.view["left_shut"]))

    @property
    def display(self) -> tuple[list[str], str]:
        """The rows of text, and their pixels."""
        panel = self.practice.view if self.practice else self.status
        lines = panel.get("screen") or []
        return lines, pictures.display_path(lines, panel.get("inverted") or ())

    @cached_property
    def charts(self) -> dict[str, pictures.Chart | None]:
        history = self.seen.history
        if self.running and self.test and not history.has_beginning and history.points() and self.is_fetched:
            trace = self.archive.series(self.test["id"])
            history.begin_with(
                Point((row[0] or 0) / 1000, um / 1e4) for row in trace if (um := row[HEAD_UM]) is not None
            )
        points = history.points() if self.status else []
        return {
            "head": pictures.chart(points, lambda p: p.head_cm),
            "flow": pictures.chart(points, lambda p: p.flow_ml_s),
            "k": pictures.chart(points, lambda p: p.k20_cm_s, lambda p: p.u95_cm_s),
        }


def survey(site: Site, archive: Archive) -> tuple[list[Rig], list[str]]:
    """The rigs, and what is wrong at ports where there is none."""
    problems, rigs = site.logger.problems(), []
    for known in site.logger.rigs():
        port = known["port"]
        practice = site.practice if site.practice and site.practice.url == port else None
        rigs.append(Rig(known, site.watch.of(port), archive, problems.pop(port, None), practice))
    if site.practice:
        problems.pop(site.practice.url, None)
    return rigs, list(problems.values())
