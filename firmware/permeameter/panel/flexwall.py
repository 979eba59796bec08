"""The flexible-wall bench on the panel: every cell on one screen, and each one's requests and readings."""

from ..control.flexwall import Bench, Cell
from ..hints import Callable, Json, Steps
from ..soil.digits import format_k
from ..visiting import unloaded_afterwards
from . import menus, views
from .front import MOVES
from .screen import ROWS, spread, wrap
from .station import Station

_MENU = ("Specimen", "Results", "Settings", "Calibrate tubes", "Calibrate gauges", "Self-test")
_LEFT_ALONE_MS = 20_000
_WALKED_OFF_MS = 7_200_000
_CALL_AGAIN_MS = 1_800_000


def _shout(name: str) -> str:
    return "!" + name.replace("_", " ").upper()


def _row(cell: Cell) -> str:
    if cell.request or cell.outcome:
        return "%d!%s" % (cell.number, cell.request[0] if cell.request else "Finished")
    now = cell.progress()
    if now.get("warning"):
        return "%d%s" % (cell.number, _shout(now["warning"]))
    stage = now.get("stage") or ("free" if cell.is_fitted else "not fitted")
    figure = format_k(now["k20_cm_s"], now["k20_cm_s"], "cm/s") if now.get("k20_cm_s") else ""
    if stage == "saturating":
        figure = "%d kPa" % round(now["pore_kpa"])
    return spread("%d %s" % (cell.number, stage[0].upper() + stage[1:].replace("_b", " B")), figure)


def _readings(now: Json) -> list[str]:
    if now.get("cell_kpa") is None:
        return [""] * 3
    ends = "Pore %(pore_kpa).1f" % now
    if now["air_kpa"] is not None:
        ends = spread("In %(air_kpa).1f" % now, "Out %.1f" % (now["air_kpa"] - now["bias_kpa"]))
    return [
        spread("Cell %(cell_kpa).1f" % now, "Eff. %(effective_kpa).1f" % now),
        ends,
        spread("In %(inflow_cm).1f" % now, "Out %(outflow_cm).1f cm" % now),
    ]


def home(station: Station, bench: Bench, begin: "Callable[[Cell, str], None]") -> Steps[None]:
    """`begin` gives a cell its task: "test", or the name of a job."""
    panel, rig, cells = station.panel, station.rig, bench.cells
    index, marked_ms, pressed_ms, called_ms = 0, -_LEFT_ALONE_MS, rig.now_ms, 0
    calling: list[Cell] = []
    while True:
        before, calling = calling, [cell for cell in cells if cell.request or cell.outcome]
        if calling and (len(calling) > len(before) or rig.now_ms - called_ms > _CALL_AGAIN_MS):
            called_ms = rig.now_ms
            panel.beep(2)
        is_called = index < 4 and cells[index] in calling
        if calling and not is_called and rig.now_ms - marked_ms >= _LEFT_ALONE_MS:
            index, is_called = calling[0].number - 1, True
        panel.prompt = "Cell %d wants you. Press OK." % (index + 1) if is_called else None
        temp_c = rig.probe.temp_c
        rows = [spread("FLEXIBLE WALL", "" if temp_c is None else "%.1f °C" % temp_c)]
        panel.screen.show(rows + [_row(cell) for cell in cells] + ["Menu"], (index + 1,))
        bench.may_doze = panel.buttons.remembers = rig.now_ms - pressed_ms > _LEFT_ALONE_MS
        yield
        if panel.key in MOVES:
            index, marked_ms, pressed_ms = (index + MOVES[panel.key]) % 5, rig.now_ms, rig.now_ms
        elif panel.key == "ok":
            bench.may_doze = panel.buttons.remembers = False
            panel.prompt = None
            with unloaded_afterwards():
                yield from _open(station, cells[index], begin) if index < 4 else _menu(station, bench, begin)
            marked_ms, pressed_ms = -_LEFT_ALONE_MS, rig.now_ms


def _open(station: Station, cell: Cell, begin: "Callable[[Cell, str], None]") -> Steps[None]:
    if cell.request or cell.outcome:
        yield from _attend(station, cell)
    elif cell.task:
        yield from _watch(station, cell)
    elif (yield from _is_free(station, cell)) and (yield from menus.may_start(station)):
        specimen = station.config.specimen
        if max(specimen["stress_kpa"], specimen["next_stress_kpa"]) + 60 > station.config.settings["top_kpa"]:
            yield from station.panel.tell("CANNOT START", "The supply must be 60 kPa above the stress.")
        else:
            begin(cell, "test")
            yield from _attend(station, cell)


def _is_free(station: Station, cell: Cell) -> Steps[bool]:
    station.config.select(cell.number)
    if cell.task or not cell.is_fitted:
        text = "It is in use." if cell.task else "Its switch does not answer. Check its cable and address."
        yield from station.panel.tell("CELL %d" % cell.number, text)
        return False
    return True


def _attend(station: Station, cell: Cell) -> Steps[None]:
    """Shows one request after another, for as long as the cell has any."""
    panel, rig = station.panel, station.rig
    cell.is_attended, pressed_ms = True, rig.now_ms
    while cell.is_attended and cell.task:
        rows, panel.prompt = ["CELL %d" % cell.number, "", "Reading the sensors"], None
        if cell.is_asking and cell.request and cell.answer is None:
            (title, text), now = cell.request, cell.progress()
            panel.prompt = "Cell %d: %s" % (cell.number, text)
            rows, live = ["%d %s" % (cell.number, title)] + wrap(text), _readings(now)
            live = live[2:] if "cm" in text or "levels" in text else live[:2]
            rows = (rows + [""] * ROWS)[: max(len(rows), ROWS - 1 - len(live))] + live
            warning = _shout(now["warning"]) if now.get("warning") else ""
            rows = rows[: ROWS - 1] + [spread(warning, "Then OK")]
            if warning and not panel.buzzer.edges_left and panel.screen.lines[-1] != rows[-1]:
                panel.beep(3)
        panel.screen.show(rows)
        yield
        if panel.key == "stop" or rig.now_ms - pressed_ms > _WALKED_OFF_MS:
            cell.is_attended, panel.prompt = False, None
            if panel.key:
                yield from _watch(station, cell)
            return
        if panel.key == "ok" and panel.prompt and cell.is_asking:
            pressed_ms = rig.now_ms
            cell.answer = (yield from panel.edit(cell.field, cell.field.default)) if cell.field else True
    panel.prompt, cell.is_attended = None, False
    if cell.outcome and not cell.task and (yield from panel.read(*cell.outcome)):
        cell.release()


def _watch(station: Station, cell: Cell) -> Steps[None]:
    panel, began_ms = station.panel, station.rig.now_ms
    while cell.task and station.rig.now_ms - began_ms < 30 * _LEFT_ALONE_MS:
        now = cell.progress()
        rows = [_row(cell)] + _readings(now)
        b, ml, ratio = now.get("b_value"), now.get("volume_change_ml"), now.get("flow_ratio")
        rows.append(spread("" if b is None else "B %.2f" % b, "" if ml is None else "Lost %.2f ml" % ml))
        rows.append(spread("Out/in", "%.2f" % ratio) if ratio else "")
        rows.append(spread("Running", views.duration(now["elapsed_s"])) if "elapsed_s" in now else "")
        panel.screen.show(rows + [spread("Stop: end", "OK: back")])
        yield
        if panel.key == "stop":
            answers = ("No, go on", "Yes, end it")
            if (yield from panel.choose(lambda: "END CELL %d'S TEST?" % cell.number, answers)):
                cell.stop_asked = True
        if panel.key:
            return


def _menu(station: Station, bench: Bench, begin: "Callable[[Cell, str], None]") -> Steps[None]:
    panel = station.panel
    chosen = yield from panel.choose(lambda: spread("MENU", "Stop: back"), _MENU)
    if chosen is None:
        return
    entry = _MENU[chosen]
    if entry not in ("Results", "Settings"):
        index = yield from panel.choose(lambda: "WHICH CELL?", [_row(cell) for cell in bench.cells])
        if index is None or not (yield from _is_free(station, bench.cells[index])):
            return
        if entry != "Specimen":
            begin(bench.cells[index], entry)
            yield from _attend(station, bench.cells[index])
            return
    yield from menus.form(station, entry)
