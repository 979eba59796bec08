"""A twin for a person to work: it runs in a thread of its own, and is logged as any other rig is."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from permctl.errors import UserError
from permctl.link import Event
from permctl.twin import MISTAKES, REFERENCE_FAULTS, RigSpec, Script, Twin, faults_of
from permctl.twin.attendant import Attendant
from permctl.twin.operator import Lost
from permctl.twin.spec import HIGHEST_FUNNEL_CM, LOWEST_FUNNEL_CM

BUTTONS = ("up", "down", "ok", "stop")
SOILS = {
    "Fine gravel": 5e-1,
    "Coarse sand": 1e-1,
    "Medium sand": 3e-2,
    "Fine sand": 3e-3,
    "Silt": 1e-4,
    "Clayey silt": 5e-6,
    "Clay": 2e-7,
}
SPEEDS = (1, 10, 100, 1000, 10000)
OPERATORS = ("you", "automatic")

_GLANCE_S = 0.04  # of real time
_LONGEST_STEP_S = 5.0  # of the rig's, so that no prompt runs out unseen
_STAGES = ("PREPARING", "SATURATING", "MEASURING", "EMPTYING")  # some tools show these too
_COCK_TURNS = ("top open", "top shut", "base open", "base shut")
_PRESS_S = 0.1
_LONGEST_HOLD_S = 30.0  # the page may be closed with a button down


class Choices(NamedTuple):
    soil: str = "Medium sand"
    fault: str = ""
    speed: int = 10
    operator: str = "you"  # at the kit's bench


class PracticeRig:
    """Any thread may call its public methods. The private ones run on the twin's clock."""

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
        self._port = self._twin.serve_tcp()
        self.url = self._port.url
        self._thread = threading.Thread(target=self._live, daemon=True)
        self._actions: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._keys: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._held: str | None = None
        self._held_s = 0.0
        self._heard_running = self._testing = False
        self.tested_k20_cm_s: float | None = None  # of the soil in the latest test
        self._fault = ""  # the one that has been caused in this test
        self.view = self._look(self._twin.screen())

    def __enter__(self) -> "PracticeRig":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._twin.stop()
        self._thread.join()
        self._port.close()

    def hear(self, event: Event) -> None:
        if event.kind == "status" and event.port == self.url:
            self._heard_running = event.value["state"] == "running"

    def hold(self, button: str | None) -> None:
        """Holds this button down, and no other. However quick, each press is long enough to count."""
        if button is not None and button not in BUTTONS:
            raise UserError(f"the buttons are {', '.join(BUTTONS)}")
        is_asked_to_open = not self._twin.spec.is_kit and self.view["screen"][0].startswith(
            "OPEN THE TOP COCK"
        )
        if button == "ok" and is_asked_to_open and not self.view["cocks"]["top"]:
            raise UserError(
                "the top cock is still shut, and a real rig would not know. Open it, then press OK"
            )
        self._keys.put(button)

    def choose(self, name: str, text: str) -> None:
        """The soil, the fault, the speed or the operator."""
        allowed: dict[str, Any] = {
            "soil": SOILS,
            "fault": ["", *self.faults],
            "speed": SPEEDS,
            "operator": OPERATORS,
        }
        values = [value for value in allowed.get(name, ()) if str(value) == text]
        if not values:
            raise UserError(f"there is no {name} {text!r}")
        if name == "soil" and self._heard_running:
            raise UserError("the soil cannot be changed during a test")
        self.choices = self.choices._replace(**{name: values[0]})
        if name == "soil":
            self._actions.put(self._repack)

    def move_funnel(self, bottom_cm: float) -> None:
        if not LOWEST_FUNNEL_CM <= bottom_cm <= HIGHEST_FUNNEL_CM:
            raise UserError(f"the funnel's stand goes from {LOWEST_FUNNEL_CM:g} to {HIGHEST_FUNNEL_CM:g} cm")
        self._actions.put(lambda: self._twin.move_funnel(bottom_cm))

    def work_by_hand(self, action: str, height_cm: float | None = None) -> None:
        """With no height, the kit's funnel is connected where it stands. The automatic rig has only cocks."""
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

    def restart(self) -> None:
        self._actions.put(lambda: self._twin.cut_power(1.0))

    def _live(self) -> None:
        self._twin.speed = 1
        self._twin.run(self._attend())

    def _attend(self) -> Script:
        twin, looked_s = self._twin, 0.0
        while True:
            while not self._actions.empty():
                self._actions.get()()
            self._work_buttons()
            self._assistant.tidy()
            rows = twin.screen()
            self._follow_test(rows[0].startswith("MEASURING"))
            self._assistant.automatic = self.choices.operator == "automatic"
            self._assistant.look_up(rows)
            # Whenever it is a person's turn, the rig's time is theirs.
            working = self._testing or rows[7].startswith("Stop: cancel") or rows[0].startswith(_STAGES)
            waits = self._held or self._assistant.is_asked(rows) or self._left_shut(rows)
            hurries = self._assistant.busy or (working and not waits)
            speed = self.choices.speed if hurries else 1
            if speed != twin.speed:
                twin.speed = speed
            if speed == 1 or time.monotonic() - looked_s >= _GLANCE_S:
                self.view, looked_s = self._look(rows), time.monotonic()
            yield min(_GLANCE_S * speed, _LONGEST_STEP_S)

    def _left_shut(self, rows: list[str]) -> str:
        """The cock that keeps the water from a test. The automatic rig cannot tell that from a tight clay."""
        if not self._testing or self._twin.spec.is_kit or self._assistant.is_asked(rows):
            return ""
        shut = [name for name, opening in self._twin.rig.water.cocks.items() if not opening]
        is_squeezing = any("saturation" in row.lower() for row in rows)
        return next((name for name in shut if not (name == "top" and is_squeezing)), "")

    def _work_buttons(self) -> None:
        twin = self._twin
        held_s = twin.now_s - self._held_s
        if held_s >= _PRESS_S and not self._keys.empty():
            button = self._keys.get()
        elif self._held and held_s > _LONGEST_HOLD_S:
            button = None
        else:
            return
        if self._held:
            twin.release(self._held)
        if button:
            twin.press(button)
        self._held, self._held_s = button, twin.now_s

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

    def _look(self, rows: list[str]) -> dict[str, Any]:
        twin = self._twin
        panel: dict[str, Any] = {"screen": rows, "inverted": twin.inverted_rows(), "held": self._held}
        panel["asks"], panel["left_shut"] = self._assistant.is_asked(rows), self._left_shut(rows)
        return twin.snapshot() | panel | {"spec": twin.spec, "speed": twin.speed, "caused": self._fault}
