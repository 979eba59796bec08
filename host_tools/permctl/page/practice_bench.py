"""A flexible-wall bench of four cells to practise on."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from permctl.errors import UserError
from permctl.page.pacing import OPERATORS, SPEEDS, Practice, chosen
from permctl.quantities.numbers import parse_quantity
from permctl.twin import FlexTwin, RigSpec, Script
from permctl.twin.faults import FLEXWALL_FAULTS
from permctl.twin.fingers import Lost
from permctl.twin.flexwall.air import KNOBS
from permctl.twin.flexwall.attendant import FlexAttendant
from permeameter.records import CELLS

_SIZE_CM = 7.0
_SOILS = {"Silt": 1e-5, "Clayey silt": 1e-6, "Lean clay": 2e-7, "Liner clay": 3e-8, "Fat clay": 3e-9}
_TURN_S = 3.0


class Choices(NamedTuple):
    cell: int = 1  # the one that the controls work
    soils: tuple[str, ...] = tuple(_SOILS)[: len(CELLS)]
    faults: tuple[str, ...] = ("",) * len(CELLS)
    speed: int = 1000
    operator: str = "you"

    @property
    def soil(self) -> str:
        return self.soils[self.cell - 1]

    @property
    def fault(self) -> str:
        return self.faults[self.cell - 1]


class PracticeBench(Practice):
    name, soils, faults = "Practice bench", _SOILS, FLEXWALL_FAULTS
    choices: Choices
    _longest_step_s = 30.0  # no request here runs out

    def __init__(self, seed: int = 0) -> None:
        self.choices = Choices()
        ks = tuple(map(_SOILS.__getitem__, self.choices.soils))
        self._twin = twin = FlexTwin(
            RigSpec(ks[0], _SIZE_CM, _SIZE_CM, seed=seed, rig="flexwall", cells_k20_cm_s=ks)
        )
        for cell in CELLS:
            specimen = {"number": cell, "length_cm": _SIZE_CM, "diameter_cm": _SIZE_CM}
            twin.store(f"specimen{cell if cell > 1 else ''}", specimen)
        self._person = FlexAttendant(twin)
        self._to_start: list[int] = []
        self._in_use: set[int] = set()
        self._caused = dict.fromkeys(CELLS, "")
        self._served = 0  # the cell whose request was last on show
        self.tested_k20_cm_s: dict[int, float] = {}  # of each cell's latest test
        super().__init__(twin)

    def _state(self, cell: int) -> str:
        return next((each["state"] for each in self._heard.get("cells") or () if each["cell"] == cell), "")

    def choose(self, name: str, text: str) -> None:
        """The soil and the fault are those of the cell that has been chosen."""
        allowed = {"cell": CELLS, "soil": _SOILS, "fault": ["", *self.faults]}
        value = chosen(name, text, {**allowed, "speed": SPEEDS, "operator": OPERATORS})
        choices, cell = self.choices, self.choices.cell
        if name == "soil" and self._state(cell) != "idle":
            raise UserError("the soil cannot be changed while the cell is in use")
        if name == "soil":
            self._actions.put(lambda: self._twin.cells[cell].fit("soil", k20_cm_s=_SOILS[value]))
        if name in ("soil", "fault"):
            name, before = name + "s", getattr(choices, name + "s")
            value = (*before[: cell - 1], value, *before[cell:])
        self.choices = choices._replace(**{name: value})

    def work(self, asked: Mapping[str, str]) -> None:
        """Regulators that are named at once are turned together."""
        cell = chosen("cell", asked.get("at", str(self.choices.cell)), {"cell": CELLS})
        if asked.get("do") == "start":
            if self._state(cell) != "idle":
                raise UserError(f"cell {cell} is not free")
            self._to_start.append(cell)
            return
        actions = {asked["do"]: None} if "do" in asked else {}
        amounts = {
            name: parse_quantity(text, "number", "", name.capitalize())
            for name, text in asked.items()
            if name not in ("at", "do")
        }
        try:
            for name, amount in {**actions, **amounts}.items():
                self._person.check(name, amount, cell)
        except ValueError as error:
            raise UserError(str(error)) from None
        knobs = {name: amounts.pop(name) for name in KNOBS if name in amounts}
        self._actions.put(lambda: self._turn(cell, knobs))
        self._actions.put(lambda: self._twin.spawn(self._do(cell, dict.fromkeys(actions, 0.0) | amounts)))

    def obey(self) -> None:
        self._actions.put(lambda: self._twin.spawn(self._obey()))

    def _turn(self, cell: int, knobs: Mapping[str, float]) -> None:
        for knob, kpa in knobs.items():
            self._twin.cells[cell].turn(knob, kpa, _TURN_S)

    def _do(self, cell: int, actions: Mapping[str, float]) -> Script:
        for action, amount in actions.items():
            yield from self._person.do(action, amount, cell)

    def _obey(self) -> Script:
        with suppress(Lost):  # a button was pressed meanwhile
            yield from self._person.oblige()

    def _start(self, cell: int) -> Script:
        try:
            with suppress(Lost):
                yield from self._person.start(cell)
        finally:
            self._person.busy = False

    def _tend(self, rows: list[str]) -> bool:
        person = self._person
        for cell in CELLS:
            self._follow_test(cell)
        if self._to_start and not person.busy:
            person.busy = True
            self._twin.spawn(self._start(self._to_start.pop(0)))
        person.automatic = self.choices.operator == "automatic"
        person.look_up(rows)
        served = int(rows[0][0]) if person.is_served(rows) and rows[0][0].isdigit() else 0
        if served and served != self._served:
            self.choices = self.choices._replace(cell=served)
        self._served = served
        # Whenever it is a person's turn, the rig's time is theirs.
        works = person.is_home(rows) and self._heard.get("state") == "running" or person.is_served(rows)
        return person.busy or (works and not (self._held or person.is_asked(rows)))

    def _follow_test(self, number: int) -> None:
        twin, state = self._twin, self._state(number)
        cell = twin.cells[number]
        if state == "running":
            self._in_use.add(number)
            self.tested_k20_cm_s[number] = cell.truth.k20_cm_s
            if cell.truth.permeating_since_s is not None:
                self._cause(number, self.choices.faults[number - 1])
        elif state == "idle" and number in self._in_use:
            self._in_use.remove(number)
            self._cause(number, "")
            twin.spawn(self._refit(number))

    def _cause(self, number: int, fault: str) -> None:
        """The twin mends all its faults or none, so those of the other cells begin again."""
        if fault == self._caused[number]:
            return
        if must_mend := bool(self._caused[number]):
            self._twin.end_faults()
        self._caused[number] = fault
        for cell, name in self._caused.items():
            if name and (must_mend or cell == number):
                self._twin.start_fault(name, cell=cell)

    def _refit(self, number: int) -> Script:
        """The next test gets a fresh specimen, in a cell that has been vented."""
        self._turn(number, dict.fromkeys(KNOBS, 0.0))
        yield _TURN_S
        self._twin.cells[number].fit("soil")

    def _describe(self, rows: list[str]) -> dict[str, Any]:
        twin, cell = self._twin, self.choices.cell
        regulators = twin.cells[cell].air.regulators
        return twin.snapshot() | {
            "asks": self._person.is_asked(rows),
            "caused": self._caused[cell],
            "knobs_kpa": {name: regulator.knob.to for name, regulator in regulators.items()},
        }
