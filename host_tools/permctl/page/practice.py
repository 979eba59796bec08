"""The automatic rig or the kit, to practise on."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from permctl.errors import UserError
from permctl.page.pacing import OPERATORS, SPEEDS, Practice, chosen
from permctl.quantities.numbers import parse_quantity
from permctl.twin import MISTAKES, REFERENCE_FAULTS, RigSpec, Script, Twin, faults_of
from permctl.twin.attendant import Attendant
from permctl.twin.operator import Lost
from permctl.twin.spec import HIGHEST_FUNNEL_CM, LOWEST_FUNNEL_CM

SOILS = {
    "Fine gravel": 5e-1,
    "Coarse sand": 1e-1,
    "Medium sand": 3e-2,
    "Fine sand": 3e-3,
    "Silt": 1e-4,
    "Clayey silt": 5e-6,
    "Clay": 2e-7,
}

_STAGES = ("PREPARING", "SATURATING", "MEASURING", "EMPTYING")  # some tools show these too
_COCK_TURNS = ("top open", "top shut", "base open", "base shut")


class Choices(NamedTuple):
    soil: str = "Medium sand"
    fault: str = ""
    speed: int = 10
    operator: str = "you"  # at the kit's bench


class PracticeRig(Practice):
    soils = SOILS
    choices: Choices
    _longest_step_s = 5.0  # so that no prompt runs out unseen

    def __init__(self, seed: int = 0, rig: str = "full", load_cell: bool = True) -> None:
        self.choices = Choices()
        try:
            spec = RigSpec(SOILS[self.choices.soil], seed=seed, rig=rig, load_cell=load_cell)
        except ValueError as error:
            raise UserError(str(error)) from None
        self._twin = Twin(spec)
        self.faults = {
            name: what for name, what in (MISTAKES | REFERENCE_FAULTS).items() if name in faults_of(spec)
        }
        self._assistant = Attendant(self._twin)
        self.name = "Practice kit" if spec.is_kit else "Practice rig"
        self._testing = False
        self.tested_k20_cm_s: float | None = None  # of the soil in the latest test
        self._fault = ""  # the one that has been caused in this test
        super().__init__(self._twin)

    @property
    def _heard_running(self) -> bool:
        return self._heard.get("state") == "running"

    def hold(self, button: str | None) -> None:
        is_asked_to_open = not self._twin.spec.is_kit and self.view["screen"][0].startswith(
            "OPEN THE TOP COCK"
        )
        if button == "ok" and is_asked_to_open and not self.view["cocks"]["top"]:
            raise UserError(
                "the top cock is still shut, and a real rig would not know. Open it, then press OK"
            )
        super().hold(button)

    def choose(self, name: str, text: str) -> None:
        """The soil, the fault, the speed or the operator."""
        value = chosen(
            name, text, {"soil": SOILS, "fault": ["", *self.faults], "speed": SPEEDS, "operator": OPERATORS}
        )
        if name == "soil" and self._heard_running:
            raise UserError("the soil cannot be changed during a test")
        self.choices = self.choices._replace(**{name: value})
        if name == "soil":
            self._actions.put(self._repack)

    def move_funnel(self, bottom_cm: float) -> None:
        if not LOWEST_FUNNEL_CM <= bottom_cm <= HIGHEST_FUNNEL_CM:
            raise UserError(f"the funnel's stand goes from {LOWEST_FUNNEL_CM:g} to {HIGHEST_FUNNEL_CM:g} cm")
        self._actions.put(lambda: self._twin.move_funnel(bottom_cm))

    def work(self, asked: Mapping[str, str]) -> None:
        for name, text in asked.items():
            if name == "do":
                self.work_by_hand(text)
            elif name == "syringe":
                self.work_by_hand(name, parse_quantity(text, "volume", "ml", "The syringe's stroke"))
            else:
                self.work_by_hand(name, parse_quantity(text, "length", "cm", "The height"))

    def work_by_hand(self, action: str, height_cm: float | None = None) -> None:
        """With no height, the kit's funnel is connected where it stands. The rig has only cocks and weir."""
        if action == "weir":
            self._actions.put(self._twin.top_up_weir)
            return
        if action in _COCK_TURNS and not self._twin.spec.is_kit:
            cock, way = action.split()
            self._actions.put(lambda: self._twin.set_cock(cock, float(way == "open")))
            return
        if action == "funnel" and height_cm is None:
            height_cm = self.view.get("overflow_cm")
        try:
            self._assistant.check(action, height_cm)
        except ValueError as error:
            raise UserError(str(error)) from None
        self._actions.put(lambda: self._twin.spawn(self._assistant.do(action, height_cm or 0.0)))

    def obey(self) -> None:
        """Does what the panel asks and presses OK, or opens a cock that was left shut."""
        if cock := self.view["left_shut"]:
            self.work_by_hand(f"{cock} open")
        else:
            self._actions.put(lambda: self._twin.spawn(self._obey()))

    def _tend(self, rows: list[str]) -> bool:
        self._assistant.tidy()
        self._follow_test(rows[0].startswith("MEASURING"))
        self._assistant.automatic = self.choices.operator == "automatic"
        self._assistant.look_up(rows)
        # Whenever it is a person's turn, the rig's time is theirs.
        working = self._testing or rows[7].startswith("Stop: cancel") or rows[0].startswith(_STAGES)
        waits = self._held or self._assistant.is_asked(rows) or self._left_shut(rows)
        return self._assistant.busy or (working and not waits)

    def _left_shut(self, rows: list[str]) -> str:
        """The cock that keeps the water from a test. The automatic rig cannot tell that from a tight clay."""
        if not self._testing or self._twin.spec.is_kit or self._assistant.is_asked(rows):
            return ""
        shut = [name for name, opening in self._twin.rig.water.cocks.items() if not opening]
        is_squeezing = any("saturation" in row.lower() for row in rows)
        return next((name for name in shut if not (name == "top" and is_squeezing)), "")

    def _follow_test(self, measuring: bool) -> None:
        was_testing, self._testing = self._testing, self._heard_running
        if self._testing:
            self.tested_k20_cm_s = self._twin.truth.k20_cm_s
        is_due = measuring or self._fault or self.choices.fault == "misread"
        if was_testing and not self._testing:
            self._cause("")
            self._repack()
        elif self._testing and self.choices.fault != self._fault and is_due:
            self._cause(self.choices.fault)

    def _cause(self, fault: str) -> None:
        self._twin.end_faults()
        self._fault = fault
        if fault:
            self._twin.start_fault(fault)

    def _repack(self) -> None:
        self._twin.set_specimen(k20_cm_s=SOILS[self.choices.soil])

    def _obey(self) -> Script:
        with suppress(Lost):  # a button was pressed meanwhile
            yield from self._assistant.oblige()

    def _describe(self, rows: list[str]) -> dict[str, Any]:
        asked = {"asks": self._assistant.is_asked(rows), "left_shut": self._left_shut(rows)}
        return self._twin.snapshot() | asked | {"caused": self._fault}
