"""The Results menu: the tests that are still on the board, newest first."""

from ..hints import SoilTest, Specimen, Steps, cast
from ..soil.digits import format_bound, format_k
from . import views
from .front import MOVES
from .screen import COLUMNS, ROWS, spread
from .station import Station
from .words import verdict

_ROOM = ROWS - 2  # between the title, and the row that names the marked test in full


def browse(station: Station) -> Steps[None]:
    panel, numbers = station.panel, station.journal.tests()
    if not numbers:
        yield from panel.tell("RESULTS", "There are none yet.")
        return
    numbers.reverse()
    units = "m/s" if station.config.settings["units"] == "m/s" else "cm/s"  # the others are too long
    known: dict[int, tuple[str, str]] = {}
    index = 0
    while True:
        first = max(0, min(index - _ROOM // 2, len(numbers) - _ROOM))
        shown = numbers[first : first + _ROOM]
        known = {number: known[number] for number in shown if number in known}
        for number in shown:
            if number not in known:  # one a pass, so that the buttons are heard meanwhile
                known[number] = _summary(station, number, units)
                break
        rows = [known[number][0] if number in known else "" for number in shown] + [""] * _ROOM
        detail = known[numbers[index]][1] if numbers[index] in known else ""
        panel.screen.show(
            [spread("RESULTS", "k20, " + units)] + rows[:_ROOM] + [detail], (index - first + 1,)
        )
        if len(known) < len(shown):
            panel.buttons.stirred = True  # which brings the next pass on at once
        yield
        if panel.key in MOVES:
            index = (index + MOVES[panel.key]) % len(numbers)
        elif panel.key == "ok":
            yield from _show(station, numbers[index])
        elif panel.key:
            return


def _read(station: Station, number: int) -> "tuple[Specimen, SoilTest]":
    """Its specimen and its end record. Either is empty if it is no longer on the board."""
    records = dict(station.journal.read_test(number, ("start", "end")))
    start, end = records.get("start", {}), records.get("end", {})
    if end and "apparatus" not in end:
        end["apparatus"] = start.get("apparatus") or station.config.apparatus()
    return start.get("specimen", {}), cast(SoilTest, end)


def _summary(station: Station, number: int, units: str) -> "tuple[str, str]":
    """Its row in the list, and the row that names it in full."""
    specimen, end = _read(station, number)
    outcome = "lost"
    if end:
        result = end["result"]
        k20, bound = result["k20_cm_s"], result["bound"]
        k = format_bound(bound["side"], bound["k20_cm_s"], units).replace(" ", "") if bound else ""
        outcome = (format_k(k20, k20, units) if k20 else k) + " " + verdict(result["status"])
    name = str(specimen.get("number", "?"))
    in_full = (specimen.get("sample") or "") + "#" + name
    row = spread(in_full if len(in_full) + len(outcome) < COLUMNS else "#" + name, outcome)
    source = " ".join([text for text in (specimen.get("boring"), specimen.get("sample")) if text])
    return row, ("Test %d %s" % (number, source or specimen.get("project") or "")).strip()


def _show(station: Station, number: int) -> Steps[bool]:
    end = _read(station, number)[1]
    if not end:
        return station.panel.tell("TEST %d" % number, "Its result is no longer on this board.")
    return station.panel.read(views.result_title(number, end["result"]), views.result(end))
