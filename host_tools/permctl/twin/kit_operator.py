"""The person who is the kit's pump and valves. They know only what the display shows."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from permctl.twin.core import Twin
from permctl.twin.fingers import GLANCE_S, Fingers, Lost, first_number
from permctl.twin.hands import Steps

LOOK_UP_S = 2.0  # the longest that a prompt goes unnoticed
ANSWER_S = (3.0, 60.0)
_AWAY_S = 3600.0
_WITHIN_CM, _LOWEST_CM, _FREEBOARD_CM = 10.0, 4.0, 2.0
_LINGER_S = 3.0  # a prompt that stays this long after the thing was done is taken as asking again
_NUMBERED = (
    "FILL THE STANDPIPE",
    "FILL THE CELL",
    "CONNECT THE FUNNEL",
    "MOVE THE FUNNEL",
    "APPLY AIR",
    "PUSH THE SYRINGE",
)
_CELL_FILL_CM = 20.0

Prompt = tuple[str, float]  # the title, and the number that it asks for


def _prompt(rows: list[str]) -> Prompt:
    title = rows[0].strip()
    return title, first_number(" ".join(rows[1:7])) if title.startswith(_NUMBERED) else 0.0


class KitOperator(Fingers):
    _twin: Twin

    def __init__(self, twin: Twin) -> None:
        super().__init__(twin)
        self._hands, self._draws = twin.hands, twin.hands.draws
        self._actions: dict[str, Callable[[float], Steps]] = {
            "GET READY": self._get_ready,
            "LEVEL": self._type_level,
            "FILL THE STANDPIPE": self._fill,
            "FILL THE CELL": lambda cm: self._fill(cm or twin.spec.length_cm + _CELL_FILL_CM),
            "SHUT THE TOP COCK": partial(self._turn, "top", False),
            "OPEN THE TOP COCK": partial(self._turn, "top", True),
            "SHUT THE BASE COCK": partial(self._turn, "base", False),
            "OPEN THE BASE COCK": partial(self._turn, "base", True),
            "CONNECT THE FUNNEL": self._connect_funnel,
            "MOVE THE FUNNEL": lambda cm: self._hands.slide_funnel(self._near(cm)),
            "CONNECT THE STANDPIPE": self._connect_standpipe,
            "EMPTY THE BEAKER": lambda _: self._hands.empty_beaker(),
            "CHECK THE TAP": lambda _: self._hands.turn_tap_up(),
            "PUSH THE SYRINGE": self._hands.push_syringe,
            "FILL THE WEIR": self._fill_weir,
            "CHECK THE COCKS": self._open_both,
            "APPLY AIR": self._apply_air,
        }
        self._last_done: tuple[Prompt, float] | None = None

    def is_asked(self, rows: list[str]) -> bool:
        title = rows[0].strip()
        return title.startswith(tuple(self._actions)) and ("^" in rows[3] or not title.startswith("LEVEL"))

    def attend(self, delay_s: float | None = None) -> Steps:
        """A script that answers the kit's prompts for ever, and leaves every other screen alone."""
        while True:
            if self.is_asked(self._twin.screen()):
                yield from self.answer(delay_s)
            yield GLANCE_S

    def answer(self, delay_s: float | None = None) -> Steps:
        """Comes to the bench, and does what the display asks if it still asks it."""
        twin, truth = self._twin, self._twin.truth
        yield GLANCE_S  # the rows come one by one
        if not self.is_asked(twin.screen()):
            return
        prompt = _prompt(twin.screen())
        lingers = self._last_done and self._last_done[0] == prompt and twin.now_s - self._last_done[1] < 1
        if "no_answer" in twin.rig.faults and not lingers:
            twin.rig.faults.discard("no_answer")
            yield _AWAY_S
            prompt = _prompt(twin.screen())
            if not self.is_asked(twin.screen()):
                return
        began_s = twin.now_s
        if delay_s is None:
            delay_s = self._draws.uniform(ANSWER_S[0], ANSWER_S[1] - LOOK_UP_S)
        yield from self._while_shown(prompt, delay_s)
        acts = _prompt(twin.screen()) == prompt
        truth.prompts += bool(acts or not lingers)
        if acts:
            yield from self._act(prompt)
        truth.operator_s += twin.now_s - began_s
        if acts:
            yield from self._while_shown(prompt, _LINGER_S)
            self._last_done = (prompt, twin.now_s) if _prompt(twin.screen()) == prompt else None

    def _while_shown(self, prompt: Prompt, seconds: float) -> Steps:
        until_s = self._twin.now_s + seconds
        while self._twin.now_s < until_s - 1e-3 and _prompt(self._twin.screen()) == prompt:
            yield min(2 * GLANCE_S, until_s - self._twin.now_s)

    def _act(self, prompt: Prompt) -> Steps:
        """What is begun is finished, even if the panel moves on meanwhile."""
        title, number = prompt
        action = next(action for name, action in self._actions.items() if title.startswith(name))
        stayed = True
        for wait_s in action(number):
            yield wait_s
            stayed = stayed and _prompt(self._twin.screen()) == prompt
        if stayed and self._twin.screen()[7].rstrip().endswith("Then OK"):
            yield 1
            if _prompt(self._twin.screen()) == prompt:
                yield from self.tap("ok")

    def _near(self, asked_cm: float, lowest_cm: float = _LOWEST_CM) -> float:
        highest_cm = min(asked_cm + _WITHIN_CM, self._twin.kit.standpipe.top_cm - _FREEBOARD_CM)
        return self._draws.uniform(min(highest_cm, max(lowest_cm, asked_cm - _WITHIN_CM)), highest_cm)

    def _turn(self, name: str, to_open: bool, _: float) -> Steps:
        if name == "base" and to_open and self._twin.kit.cocks[name]:  # they look at its handle this time
            self._hands.base_stops_at = 0.0
            self._twin.rig.faults.discard("cock_half_open")
        yield from self._hands.turn_cock(name, to_open)

    def _fill_weir(self, _: float) -> Steps:
        yield 5
        self._twin.top_up_weir()
        yield 3

    def _open_both(self, _: float) -> Steps:
        self._hands.forgets_base = False
        yield from self._turn("top", True, 0)
        yield from self._turn("base", True, 0)

    def _get_ready(self, _: float) -> Steps:
        yield from self._hands.turn_cock("top", False)
        yield from self._hands.connect_standpipe(self._draws.uniform(0, _WITHIN_CM))
        yield from self._hands.turn_cock("base", True)
        if self._twin.spec.load_cell:
            yield from self._hands.lift_beaker()

    def _fill(self, asked_cm: float) -> Steps:
        yield 2  # to pick up the bottle
        yield from self._hands.fill(self._near(asked_cm, max(_LOWEST_CM, self._twin.ruler_cm())))

    def _connect_funnel(self, asked_cm: float) -> Steps:
        yield from self._hands.turn_cock("base", False)
        yield from self._hands.connect_funnel(self._near(asked_cm))

    def _connect_standpipe(self, _: float) -> Steps:
        yield from self._hands.turn_cock("base", False)
        if self._twin.connected == "funnel":
            yield from self._hands.connect_standpipe(self._draws.uniform(0, _WITHIN_CM))

    def _apply_air(self, air_kpa: float) -> Steps:
        yield 5
        self._twin.set_air_kpa(air_kpa)

    def _type_level(self, _: float) -> Steps:
        twin, title = self._twin, self._twin.screen()[0]
        yield 4  # to bring an eye level with the meniscus
        level_cm = max(0.0, self._hands.read_level_cm())
        if "misread" in twin.rig.faults:
            twin.rig.faults.discard("misread")
            level_cm = self._slip(level_cm)
        if twin.screen()[0] != title:
            return
        with suppress(Lost):  # then the panel has refused it, or moved on
            yield from self.dial(level_cm, 1)

    def _slip(self, level_cm: float) -> float:
        """The tens or the units are out by one."""
        place_cm = self._draws.choice((1, 10))
        digit = int(level_cm // place_cm) % 10
        return level_cm + place_cm * self._draws.choice([way for way in (-1, 1) if 0 <= digit + way <= 9])
