"""The hands that a person borrows at a terminal or on the page, for the flexible-wall bench."""

from contextlib import suppress

from permctl.twin.fingers import Lost
from permctl.twin.flexwall.air import TOP_KPA
from permctl.twin.flexwall.cell import TUBES
from permctl.twin.flexwall.person import Person
from permctl.twin.flexwall.tube import HEIGHT_CM
from permctl.twin.flexwall.twin import FlexTwin
from permctl.twin.hands import Steps

# What can be done at a cell. Those that need an amount have its greatest value, and its unit.
ACTIONS: dict[str, tuple[float, str] | None] = {
    **dict.fromkeys(("cell", "back", *TUBES), (TOP_KPA, "kPa")),
    **{f"{tube} level": (HEIGHT_CM, "cm") for tube in TUBES},
    **{f"{valve} {way}": None for valve in ("valves", *TUBES, "bridge") for way in ("open", "shut")},
    **dict.fromkeys(("join", "soil", "dummy", "empty")),
}


class FlexAttendant(Person):
    def __init__(self, twin: FlexTwin) -> None:
        super().__init__(twin)
        self.automatic = False  # it answers the panel unbidden, at once and at any hour

    def tidy(self) -> None:
        """Whatever is put in a cell stays there."""

    def look_up(self, rows: list[str]) -> None:
        if self.automatic and not self.busy and self.is_asked(rows):
            self._twin.spawn(self._answer())

    def _answer(self) -> Steps:
        with suppress(Lost):  # somebody pressed a button meanwhile
            yield from self.oblige()

    def check(self, action: str, amount: float | None = None, cell: int = 1) -> None:
        """Raises a ValueError that says why this cannot be done."""
        if cell not in self._twin.cells:
            raise ValueError(f"there is no cell {cell} on this bench")
        if action not in ACTIONS:
            raise ValueError(f"there is no action {action!r}: choose from {', '.join(ACTIONS)}")
        if (most := ACTIONS[action]) and not (amount is not None and 0 <= amount <= most[0]):
            raise ValueError(f"{action} needs an amount from 0 to {most[0]:g} {most[1]}")

    def do(self, action: str, amount: float = 0.0, cell: int = 1) -> Steps:
        """One of ACTIONS, once the hands are free. They press no button."""
        while self.busy:
            yield 0.1
        hands, (part, _, way) = self._twin.hands[cell], action.partition(" ")
        self.busy = True
        try:
            if way == "level":
                yield from hands.set_level(part, amount)
            elif part == "bridge":
                yield from hands.set_bridge(way == "open")
            elif way:
                yield from hands.set_valves(way == "open", TUBES if part == "valves" else (part,))
            elif ACTIONS[action]:
                yield from hands.turn(**dict.fromkeys(TUBES if part == "back" else (part,), amount))
            else:
                yield from hands.join_tubes() if part == "join" else self._refit(cell, part)
        finally:
            self.busy = False
