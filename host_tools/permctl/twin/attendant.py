"""The hands that a person borrows at a terminal or on the page, for either rig."""

from permctl.twin.assistant import Assistant, asks
from permctl.twin.core import Twin
from permctl.twin.hands import Steps
from permctl.twin.physics.kit import STANDPIPE_TOP_CM
from permctl.twin.spec import HIGHEST_FUNNEL_CM, LOWEST_FUNNEL_CM

# What can be done at the kit's bench, and the heights in cm that each of those which need one can take.
ACTIONS: dict[str, tuple[float, float] | None] = {
    "top open": None,
    "top shut": None,
    "base open": None,
    "base shut": None,
    "fill": (0, STANDPIPE_TOP_CM),
    "funnel": (LOWEST_FUNNEL_CM, HIGHEST_FUNNEL_CM),
    "standpipe": None,
    "beaker": None,
    "tap": None,
    "weir": None,
    "syringe": (0, 60),  # in ml
}


class Attendant(Assistant):
    def __init__(self, twin: Twin) -> None:
        super().__init__(twin)
        self.automatic = False  # it answers the kit's prompts unbidden, as slowly as a person would

    def is_asked(self, rows: list[str]) -> bool:
        return asks(rows) or bool(self.at_kit and self.at_kit.is_asked(rows))

    def oblige(self) -> Steps:
        if self.at_kit and self.at_kit.is_asked(self._twin.screen()):
            if not self.busy:
                yield from self._occupy(self.at_kit.answer(0))
        else:
            yield from super().oblige()

    def look_up(self, rows: list[str]) -> None:
        if self.automatic and not self.busy and self.at_kit and self.at_kit.is_asked(rows):
            self._twin.spawn(self._occupy(self.at_kit.answer()))

    def check(self, action: str, height_cm: float | None = None) -> None:
        """Raises a ValueError that says why this cannot be done."""
        spec = self._twin.spec
        if not spec.is_kit:
            raise ValueError("only the kit is worked by hand")
        if action not in ACTIONS:
            raise ValueError(f"there is no action {action!r}: choose from {', '.join(ACTIONS)}")
        if (span_cm := ACTIONS[action]) and not (
            height_cm is not None and span_cm[0] <= height_cm <= span_cm[1]
        ):
            what, unit = ("volume", "ml") if action == "syringe" else ("height", "cm")
            raise ValueError(f"{action} needs a {what} from {span_cm[0]:g} to {span_cm[1]:g} {unit}")
        if action == "fill" and self._twin.connected == "funnel":
            raise ValueError("connect the standpipe before you fill it")
        if action == "beaker" and not spec.load_cell:
            raise ValueError("this kit has no beaker, since it has no load cell")

    def do(self, action: str, height_cm: float = 0.0) -> Steps:
        """One of ACTIONS, once the hands are free. They press no button, and turn no cock unasked."""
        hands = self._twin.hands
        while self.busy:
            yield 0.1
        if action == "weir":
            self._twin.top_up_weir()
            return
        if action == "fill" and height_cm < self._twin.ruler_cm():
            steps = hands.draw_off(height_cm)
        elif action == "fill":
            steps = hands.fill(height_cm)
        elif action == "funnel":
            steps = hands.connect_funnel(height_cm)
        elif action == "standpipe":
            steps = hands.turn_three_way("standpipe")
        elif action == "beaker":
            steps = hands.lift_beaker()
        elif action == "syringe":
            steps = hands.push_syringe(height_cm)
        elif action == "tap":
            steps = hands.turn_tap_up()
        else:
            cock, way = action.split()
            steps = hands.turn_cock(cock, way == "open")
        yield from self._occupy(steps)

    def _occupy(self, steps: Steps) -> Steps:
        self.busy = True
        try:
            yield from steps
        finally:
            self.busy = False
