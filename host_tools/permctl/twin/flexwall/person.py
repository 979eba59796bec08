"""The technician at a flexible-wall bench. They keep office hours, and know only what the display shows."""

import re
from collections.abc import Callable

from permctl.twin.fingers import GLANCE_S, Fingers, Lost
from permctl.twin.flexwall.air import KNOBS
from permctl.twin.flexwall.cell import TUBES
from permctl.twin.flexwall.twin import FlexTwin
from permctl.twin.hands import Steps
from permctl.twin.physics.water import density_g_cm3

_LOOK_UP_S, _ANSWER_S = 20.0, 1800.0
_STAYS_S, _AT_HAND_S = 300.0, (2.0, 10.0)  # they wait at the bench this long for another request
_WAKE_S, _READ_S = 1.5, (2.0, 6.0)
_PUT_OFF_S, _REFIT_S = 4 * 3600.0, 600.0
_FAR_OFF_KPA = 4.0
_OUTCOMES = ("TEST", "SAVED", "REFUSED", "SELF-TEST")
_REQUEST = re.compile(r"([1-4]) ([A-Z][A-Z ]+)")
_AMOUNT = re.compile(r"\b(?:to|exactly|cell|inflow|outflow) (\d+(?:\.\d+)?)(?:,| kPa| cm)")


class Person(Fingers):
    _twin: FlexTwin

    def __init__(self, twin: FlexTwin) -> None:
        super().__init__(twin)
        self.busy = False
        self._draws = twin.spec.random("person")
        self._text, self._cup_ml = "", 0.0
        self._put_off_until_s: dict[int, float] = {}
        self._actions: dict[str, Callable[..., Steps]] = {
            "GET READY": self._get_ready,
            "SET THE CELL": lambda n, kpa: twin.hands[n].turn(cell=kpa),
            "RAISE PRESSURES": lambda n, kpa, back: twin.hands[n].turn(cell=kpa, inflow=back, outflow=back),
            "SET THE LEVELS": self._set_levels,
            "SHUT THE VALVES": lambda n: twin.hands[n].set_valves(False),
            "OPEN THE VALVES": lambda n: twin.hands[n].set_valves(True),
            "JOIN THE TUBES": lambda n: twin.hands[n].join_tubes(),
            "SET THE BIAS": self._set_bias,
            "OPEN THE BRIDGE": self._open_bridge,
            "CHECK THE AIR": self._check_air,
            "CHECK THE SENSORS": self._look_it_over,
            "FILL THE TUBE": self._to_the_mark,
            "DRAIN THE TUBE": self._to_the_mark,
            "WEIGH THE WATER": self._look_it_over,
            "EMPTY THE CELL": lambda n: self._refit(n, "empty"),
            "FIT THE DUMMY": lambda n: self._refit(n, "dummy"),
        }

    def is_home(self, rows: list[str]) -> bool:
        return any(row.startswith("Menu") for row in rows)

    def _calling(self, rows: list[str]) -> list[int]:
        """The cells that are marked on the home screen, but for those that they have put off."""
        marked = (
            [int(row[0]) for row in rows[1:] if row[0].isdigit() and "!" in row] if self.is_home(rows) else []
        )
        return [number for number in marked if self._put_off_until_s.get(number, 0) <= self._twin.now_s]

    def _request(self, rows: list[str]) -> tuple[int, str] | None:
        shown = _REQUEST.match(rows[0])
        return (int(shown[1]), shown[2].strip()) if shown and shown[2].strip() in self._actions else None

    def is_asked(self, rows: list[str]) -> bool:
        return bool(self._request(rows) or rows[0].startswith(_OUTCOMES) or self._calling(rows))

    def is_served(self, rows: list[str]) -> bool:
        """The panel is showing one cell's requests, or reading its sensors between two of them."""
        return bool(self._request(rows)) or "Reading the sensors" in "".join(rows)

    def start(self, number: int) -> Steps:
        """Starts this cell's test, on the specimen just as it has been entered."""
        yield from self._go_home()
        yield from self._choose(str(number))
        yield from self._await(lambda rows: rows[0].startswith("SAME OR NEW"))
        if not self._twin.screen()[0].startswith("SAME OR NEW"):
            raise Lost(f"cell {number} does not start: the panel shows {self._twin.screen()}")
        yield from self.select("Same specimen")
        yield _WAKE_S

    def start_job(self, number: int, entry: str) -> Steps:
        """Starts this entry of the menu, such as "Self-test", on this cell."""
        yield from self._go_home()
        yield from self._choose("Menu")
        yield from self.select(entry)
        yield GLANCE_S
        yield from self.select(str(number))
        yield _WAKE_S

    def _go_home(self) -> Steps:
        for _ in range(20):
            yield _WAKE_S
            rows = self._twin.screen()
            if self.is_home(rows):
                return
            yield from self.tap(
                "ok" if rows[7].endswith("OK: back") or rows[0].startswith(_OUTCOMES) else "stop"
            )
        raise Lost(f"no home screen on {self._twin.screen()}")

    def _choose(self, label: str) -> Steps:
        """The home screen may be asleep, so each press is given time to show."""
        for _ in range(12):
            rows = self._twin.screen()
            if not self.is_home(rows):
                return
            marked = rows[max(self._twin.inverted_rows(), default=0)].startswith(label)
            yield from self.tap("ok" if marked else "down")
            yield _WAKE_S
            if marked:
                return

    def attend(self, at_hand: bool = True) -> Steps:
        """A script that answers the panel for ever. `at_hand`: they are at the bench as it begins."""
        twin = self._twin
        stays_until_s = twin.now_s + _STAYS_S * at_hand
        while True:
            if away_s := twin.room.wait_for_staff_s(twin.now_s):
                yield away_s + GLANCE_S
            at_hand = twin.now_s < stays_until_s
            if not self.is_asked(twin.screen()):
                yield _AT_HAND_S[0] if at_hand else _LOOK_UP_S
                continue
            yield (
                self._draws.uniform(*_AT_HAND_S)
                if at_hand
                else self._draws.uniform(0, _ANSWER_S - _LOOK_UP_S)
            )
            if not twin.room.wait_for_staff_s(twin.now_s):
                yield from self.oblige()
                stays_until_s = twin.now_s + _STAYS_S

    def oblige(self) -> Steps:
        """Does the one thing that the panel wants, at once and at any hour."""
        if self.busy:
            return
        self.busy = True
        try:
            if calling := self._calling(self._twin.screen()):
                yield from self._choose(str(calling[0]))
            yield self._draws.uniform(*_READ_S)
            if request := self._request(self._twin.screen()):
                yield from self._obey(*request)
            elif self._twin.screen()[0].startswith(_OUTCOMES):
                yield from self.tap("ok")
            yield _WAKE_S
        finally:
            self.busy = False

    def _obey(self, number: int, title: str) -> Steps:
        """What is begun is finished, even if the power goes meanwhile."""
        twin, cell = self._twin, self._twin.cells[number]
        if title == "SET THE LEVELS" and "tube_runs_out" in cell.faults:
            self._put_off_until_s[number] = twin.now_s + _PUT_OFF_S
            yield from self._go_home()
            return
        self._text = text = " ".join(" ".join(twin.screen()[1:]).split())
        began_s = twin.now_s
        amounts = [float(amount) for amount in _AMOUNT.findall(text)]
        try:
            steps = self._actions[title](number, *amounts)
        except TypeError:
            raise Lost(f"cannot follow {title}: {text}") from None
        yield from steps
        cell.truth.operator_s += twin.now_s - began_s
        cell.truth.prompts += 1
        if self._request(twin.screen()) == (number, title):
            yield from self.tap("ok")
            if title == "WEIGH THE WATER":
                yield from self.dial(self._cup_ml * density_g_cm3(twin.room.tube_c(twin.now_s)), 2)

    def _to_the_mark(self, number: int, level_cm: float) -> Steps:
        cell, tube = self._twin.cells[number], "inflow" if "inflow" in self._text else "outflow"
        before_ml = cell.serviced_ml(tube)
        yield from self._twin.hands[number].set_level(tube, level_cm, exactly=True)
        self._cup_ml = before_ml - cell.serviced_ml(tube)

    def _refit(self, number: int, contents: str) -> Steps:
        yield from self._twin.hands[number].set_valves(False)
        yield from self._twin.hands[number].turn(**dict.fromkeys(KNOBS, 0.0))
        yield _REFIT_S
        self._twin.cells[number].fit(contents)

    def _get_ready(self, number: int, amount: float) -> Steps:
        """For a test the amount is the tubes' level, and for their calibration the back pressure."""
        hands = self._twin.hands[number]
        if "Shut both valves" in self._text:
            yield from hands.set_valves(False)
            yield from self._open_bridge(number, amount)
            return
        yield from hands.turn(**dict.fromkeys(KNOBS, 0.0))
        yield from hands.set_bridge(True)
        yield from self._set_levels(number, amount, amount)
        yield from hands.set_valves(True)

    def _set_levels(self, number: int, inflow_cm: float, outflow_cm: float) -> Steps:
        for tube, level_cm in zip(TUBES, (inflow_cm, outflow_cm), strict=True):
            yield from self._twin.hands[number].set_level(tube, level_cm)

    def _set_bias(self, number: int, outflow_kpa: float, inflow_kpa: float) -> Steps:
        hands = self._twin.hands[number]
        yield from hands.set_bridge(False)
        yield from hands.turn(outflow=outflow_kpa)
        yield from hands.turn(inflow=inflow_kpa)

    def _open_bridge(self, number: int, back_kpa: float) -> Steps:
        yield from self._twin.hands[number].turn(inflow=back_kpa, outflow=back_kpa)
        yield from self._twin.hands[number].set_bridge(True)

    def _check_air(self, number: int, cell_kpa: float, inflow_kpa: float, outflow_kpa: float) -> Steps:
        """They can put a knob right, but cannot mend the compressor."""
        yield from self._look_it_over(number)
        regulators = self._twin.cells[number].air.regulators
        wanted = zip(KNOBS, (cell_kpa, inflow_kpa, outflow_kpa), strict=True)
        wrong = {knob: kpa for knob, kpa in wanted if abs(regulators[knob].knob.to - kpa) > _FAR_OFF_KPA}
        yield from self._twin.hands[number].turn(**wrong)

    def _look_it_over(self, number: int) -> Steps:
        yield 30
