"""A person at the twin's panel, who knows only what the display shows."""

from collections.abc import Callable, Mapping
from typing import Any

from permctl.twin.core import Twin
from permctl.twin.fingers import GLANCE_S, Fingers, Lost, first_number
from permctl.twin.hands import Steps
from permctl.twin.kit_operator import LOOK_UP_S, KitOperator
from permeameter.records import fields
from permeameter.records.field import Field

__all__ = ["MOVE_S", "Lost", "Operator", "Steps"]

MOVE_S = 20
_SAVE_S = 1.5  # the panel is deaf while flash is written
_POUR_CM = 20
_FIELDS = dict(fields.SPECIMEN + fields.SETTINGS)


def _is_home(rows: list[str]) -> bool:
    text = "\n" + "\n".join(rows)
    return ("\nStart " in text) + ("\nTest " in text) + ("\nSpecimen " in text) > 1


class Operator(Fingers):
    _twin: Twin

    def __init__(self, twin: Twin) -> None:
        super().__init__(twin)
        self.at_kit = KitOperator(twin) if twin.spec.is_kit else None
        self.measuring_since_s: float | None = None

    def _fill_in(self, field: Field, value: Any) -> Steps:
        if field.choices or value in field.words:
            yield from self.select(field.text(value))
            return
        if field.words:
            yield from self.select("A number")
        yield from self.dial(value, field.decimals)
        yield GLANCE_S
        if self._twin.screen()[0].startswith("IS THAT RIGHT"):  # as a void ratio can be, until all is in
            yield from self.select("Keep it")

    def enter(self, menu: str, values: Mapping[str, Any]) -> Steps:
        """Values by their stored names, from the home menu and back to it."""
        if not values:
            return
        yield from self.select(menu)
        for name, value in values.items():
            field = _FIELDS[name]
            yield from self.select(field.label)
            yield from self._fill_in(field, value)
            yield _SAVE_S
        yield from self.wait_for_home()

    def set_up(self, specimen: Mapping[str, Any], settings: Mapping[str, Any]) -> Steps:
        yield from self.wait_for_home()
        if "method" in settings:
            yield from self.select("Test")
            yield from self.select(settings["method"])
            yield _SAVE_S
        yield from self.enter("Specimen", specimen)
        yield from self.enter("Settings", {name: v for name, v in settings.items() if name != "method"})

    def is_home(self) -> bool:
        return _is_home(self._twin.screen())

    def wait_for_home(self) -> Steps:
        """Acknowledges whatever is in the way."""
        for _ in range(20):
            yield 0.5
            if self.is_home():
                return
            if self._twin.screen()[0].startswith("WHICH RIG"):
                yield from self.select("Kit" if self.at_kit else "Automatic rig")
                yield _SAVE_S
                continue
            yield from self.tap("ok" if self._twin.screen()[0].startswith("TEST") else "stop")
        raise Lost(f"no home menu on {self._twin.screen()}")

    def start(self) -> Steps:
        """Presses Start, and says to test the specimen just as it has been entered."""
        yield from self.select("Start")
        yield from self._await(lambda rows: rows[0].startswith("SAME OR NEW"))
        yield from self.select("Same specimen")

    def run_test(self, on_measuring: Callable[[], None] = lambda: None) -> Steps:
        """Presses Start and obeys the prompts, until the panel shows a result or the home menu."""
        twin = self._twin
        yield from self.start()
        yield 2
        self.measuring_since_s, collecting = None, False
        while True:
            rows = twin.screen()
            if rows[0].startswith("TEST") or _is_home(rows):
                twin.end_collection()
                twin.end_measuring()
                return
            if rows[0].startswith("MEASURING") and self.measuring_since_s is None:
                self.measuring_since_s = twin.now_s
                twin.begin_measuring()
                on_measuring()
            now_collecting = rows[1].startswith("Collecting")
            if now_collecting != collecting:
                collecting = now_collecting
                twin.begin_collection() if collecting else twin.end_collection()
            if self.at_kit and self.at_kit.is_asked(rows):
                yield from self.at_kit.answer()
            elif rows[7].endswith("Then OK"):
                yield from self._obey(rows[0], " ".join(rows[1:7]))
            if self.measuring_since_s and "falling" in rows[0]:
                yield LOOK_UP_S if self.at_kit else 5.0
            else:
                yield GLANCE_S

    def _obey(self, title: str, text: str) -> Steps:
        yield MOVE_S
        self.carry_out(title, text)
        yield 1
        yield from self.tap("ok")

    def carry_out(self, title: str, text: str) -> None:
        """Does at the bench what a prompt asks."""
        number = first_number(text)
        if title.startswith("MOVE THE FUNNEL"):
            self._twin.move_funnel(number)
        elif title.startswith("APPLY AIR"):
            self._twin.set_air_kpa(number)
        elif title.startswith(("SHUT THE TOP COCK", "OPEN THE TOP COCK")):
            self._twin.set_cock("top", float(title.startswith("OPEN")))
        elif title.startswith("FILL THE WEIR"):
            self._twin.top_up_weir()
        elif title.startswith("CHECK THE COCKS"):
            self._twin.set_cock("top", 1.0)
        elif title.startswith("FILL THE CELL"):
            self._twin.pour_to(self._twin.spec.length_cm + _POUR_CM)
