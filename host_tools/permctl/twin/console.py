"""The twin's panel in a terminal: typed lines press its buttons, and its display is printed."""

import re
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from permctl.twin import FlexTwin, Twin
from permctl.twin.attendant import ACTIONS, Attendant
from permctl.twin.flexwall import attendant as cells
from permctl.twin.operator import Lost, Steps

_PANEL_HELP = """Type one of these, then Enter. Ctrl-C ends the twin.
  u, d, o, s   press Up, Down, OK or Stop; "ddo" presses three. Enter alone shows the display
  hold o 5     hold a button for 5 seconds
"""
HELP = f"""{_PANEL_HELP}\
  b            do at the bench what the display asks: the funnel, the mass, the ruler
  funnel 40    move the funnel's bottom to 40 cm"""
KIT_HELP = f"""{_PANEL_HELP}\
  b            do at the bench what the display asks. "auto on" does so from now on, until "auto off"
  top shut     turn a cock: top or base, then open or shut
  fill 100     fill the standpipe from below, or draw it off, to 100 cm
  funnel 40    set the funnel to overflow at 40 cm, and turn the three-way cock to it
  standpipe    turn the three-way cock to the standpipe
  beaker       lift the beaker, empty it and put it back
  syringe 5    push 5 ml into the side port
  weir         top up the tailwater weir
  tap          turn up the tap that feeds the funnel
  look         read the standpipe's scale, and see how the cocks stand"""
FLEXWALL_HELP = f"""{_PANEL_HELP}\
  b            do at the bench what the display asks. "auto on" does so from now on, until "auto off"
These act on cell 1, or on the cell whose number comes first, as in "2 cell 335":
  cell 335     set a regulator, in kPa: cell, inflow, outflow, or back for both of the last two
  valves shut  turn valves: inflow, outflow, valves for both, or bridge, then open or shut
  inflow level 50   reset the inflow or the outflow tube to 50 cm
  join         join the tubes until their levels are equal
  dummy        vent the cell and change what it holds: dummy, empty or soil
  look         read the pressures and the levels, and see how the valves stand"""

_BUTTONS = {"u": "up", "d": "down", "o": "ok", "s": "stop"}
_BUTTON = "up|down|ok|stop|[udos]"
_GLANCE_S = 0.1  # of real time
_LONGEST_STEP_S = 5.0  # of the rig's, so that no question runs out unseen


class Console:
    """All of it runs on the twin's clock. It costs nothing until the first line is typed."""

    def __init__(self, twin: Twin | FlexTwin, say: Callable[[str], None]) -> None:
        self._twin, self._say, self._speed = twin, say, twin.speed
        self._assistant = cells.FlexAttendant(twin) if isinstance(twin, FlexTwin) else Attendant(twin)
        self.help = {"full": HELP, "kit": KIT_HELP, "flexwall": FLEXWALL_HELP}[twin.spec.rig]
        self._lines: deque[str] = deque()
        self._attending = False
        self._shown = ""

    def hear(self, line: str) -> None:
        self._lines.append(line.strip().lower())
        if not self._attending:
            self._attending = True
            self._twin.spawn(self._attend())

    def show(self) -> None:
        rows = self._twin.screen()
        self._shown = self._gist(rows)
        self._say(panel_text(rows, self._twin.inverted_rows()))

    def _attend(self) -> Steps:
        twin = self._twin
        while True:
            if self._lines:
                twin.speed = self._speed
                yield from self._obey(self._lines.popleft())
            elif self._gist(twin.screen()) != self._shown:
                yield 0.5  # the rows come one by one
                self.show()
            else:
                # A question waits ten minutes, which must be the typist's.
                rows = twin.screen()
                self._assistant.look_up(rows)
                waits = self._assistant.is_asked(rows) or "OK" in rows[7] or rows[0].strip().endswith("?")
                speed = 1 if waits and not self._assistant.busy else self._speed
                if speed != twin.speed:
                    twin.speed = speed
                yield min(_GLANCE_S * (speed or 1), _LONGEST_STEP_S)
            self._assistant.tidy()

    def _obey(self, line: str) -> Steps:
        twin, words = self._twin, line.replace(",", ".").split()
        if all(re.fullmatch(f"{_BUTTON}|[udos]+", word) for word in words):
            for word in words:
                for key in word[0] if word in _BUTTONS.values() else word:
                    yield from self._assistant.tap(_BUTTONS[key])
                    self._assistant.tidy()
        elif held := re.fullmatch(rf"hold ({_BUTTON}) (\d{{1,2}}(\.\d+)?)", " ".join(words)):
            twin.press(_BUTTONS[held[1][0]])
            yield float(held[2])
            twin.release(_BUTTONS[held[1][0]])
        elif twin.spec.rig != "full" and words != ["b"]:
            yield from self._work_by_hand(words)
            return
        elif isinstance(twin, Twin) and (moved := re.fullmatch(r"funnel (\d+(\.\d+)?)", " ".join(words))):
            twin.move_funnel(float(moved[1]))
            self._say(f"The funnel's bottom is at {twin.snapshot()['funnel_bottom_cm']:g} cm.")
            return
        elif words == ["b"]:
            if not self._assistant.is_asked(twin.screen()):
                self._say("The display asks for nothing at the bench.")
                return
            try:
                yield from self._assistant.oblige()
            except Lost:
                self._say("The panel does not take that reading.")
        else:
            self._say(HELP)
            return
        yield 0.3
        self.show()

    def _work_by_hand(self, words: list[str]) -> Steps:
        if words in (["auto", "on"], ["auto", "off"]):
            self._assistant.automatic = words[1] == "on"
            self._say(
                f"{'An operator' if self._assistant.automatic else 'Nobody but you'} now obeys the panel."
            )
            return
        assistant, state = self._assistant, self._twin.snapshot
        at_cells = isinstance(assistant, cells.FlexAttendant)
        cell = [int(words.pop(0)) if words[1:] and re.fullmatch("[0-9]", words[0]) else 1] if at_cells else []
        if words != ["look"]:
            amount = float(words.pop()) if re.fullmatch(r"-?\d+(\.\d+)?", words[-1]) else None
            if (action := " ".join(words)) not in (cells.ACTIONS if at_cells else ACTIONS):
                self._say(self.help)
                return
            try:
                assistant.check(action, amount, *cell)
            except ValueError as error:
                self._say(f"Not done: {error}.")
                return
            yield from assistant.do(action, amount or 0.0, *cell)
        self._say("\n".join(map(_cell_text, state()["cells"])) if at_cells else _bench_text(state()))

    def _gist(self, rows: list[str]) -> str:
        """What tells one screen from the next, without the readings that keep changing."""
        details = "".join(rows[1:7]) if self._assistant.is_asked(rows) else "OK" * ("OK" in rows[7])
        if isinstance(self._twin, FlexTwin):  # its requests have live readings below them
            return rows[0][0] + re.sub(r"[-\d. ]+", "", rows[0] + details)
        return re.sub(r"[\d. ]+", "", rows[0]) + details


def _bench_text(kit: dict[str, Any]) -> str:
    if kit["connected"] == "standpipe":
        text = f"The standpipe's scale reads {kit['standpipe_cm']:.1f} cm."
    else:
        state = "overflows" if kit["flows_ml_s"]["overflow"] else "has stopped overflowing"
        text = f"The funnel {state} at {kit['overflow_cm']:.1f} cm."
    for name, opening in kit["cocks"].items():
        text += f" The {name} cock is {'open' if opening == 1 else 'part open' if opening else 'shut'}."
    return text + (f" The beaker holds {kit['vessel_ml']:.0f} ml." if kit["vessel_capacity_ml"] else "")


def _cell_text(cell: dict[str, Any]) -> str:
    shut = [name for name in ("inflow", "outflow", "bridge") if not cell["valves"][name]]
    return (
        "Cell {cell}: {cell_kpa:.0f} kPa. Inflow {inflow_kpa:.0f} kPa and {inflow_cm:.1f} cm; "
        "outflow {outflow_kpa:.0f} kPa and {outflow_cm:.1f} cm. Shut: {}.".format(
            ", ".join(shut) or "nothing", **cell
        )
    )


def panel_text(rows: Sequence[str], inverted: Sequence[int]) -> str:
    """The display in a frame, with brackets round a row that is dark on light."""
    edge = "+" + "-" * (len(rows[0]) + 2) + "+"
    framed = [f"|[{row}]|" if number in inverted else f"| {row} |" for number, row in enumerate(rows)]
    return "\n".join([edge, *framed, edge])
