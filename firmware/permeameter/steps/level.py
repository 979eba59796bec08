"""The steps that work the standpipe: fill it, open or shut the outlet, and follow the level."""

from ..control import water
from ..control.activities import TIMING, following
from ..control.fault import Fault
from ..control.steps import alongside
from ..hints import Json, SeriesRow, Steps
from ..soil.ramp import Ramp
from ..soil.series import HEAD_UM, MAX_BLOCKS
from ..soil.standpipe import friction_cm
from .cell import FEW_ROWS, Cell

_MOVED_CM = 0.4  # by more than noise or drift
_LATE_COCK_S = 12  # OK may be pressed so long before the cock is turned
_DRIFT_S = 6  # a level at rest is followed with this time constant
_GATE_DUE_S, _MOVING_CM_S = 1.5, 0.05


def mean_row(cell: Cell, seconds: float = water.READ_S) -> Steps[SeriesRow]:
    return cell.row((yield from water.mean_head_cm(cell.rig, seconds)), seconds / 2)


def timed_fill(cell: Cell, level_cm: float, before: SeriesRow) -> Steps[Json]:
    """From one level at rest to another. `fill` has each, with the moments at which the valve moved."""
    outputs = cell.rig.outputs
    used_ms = outputs.used_ms("standpipe")
    yield from cell.plumbing.fill(level_cm)
    shut_ms, open_ms = cell.t_ms, outputs.used_ms("standpipe") - used_ms
    yield from water.stop_ringing(cell.rig)
    after = yield from mean_row(cell)
    ends = ((shut_ms - open_ms, before), (shut_ms, after))
    return {"rows": [before, after], "fill": [{"t_ms": t_ms, "head_um": row[HEAD_UM]} for t_ms, row in ends]}


def fill_shut(cell: Cell, phase: str, level_cm: float, use: str) -> Steps[Json]:
    def steps() -> Steps[Json]:
        yield from cell.plumbing.shut()
        yield from water.stop_ringing(cell.rig)
        return (yield from timed_fill(cell, level_cm, (yield from mean_row(cell))))

    return cell.record("fill", phase, steps(), {"use": use})


def fill(cell: Cell, head_cm: float, use: str, shut_first: bool, settle_s: float | None) -> Steps[Json]:
    """Ends with the outlet open. With `settle_s` it waits for that long; else its rows show the step."""
    rig, plumbing = cell.rig, cell.plumbing
    area_cm2, from_cm = rig.config.part("standpipe")["area_cm2"], rig.head.smoothed_cm

    began_ms = cell.t_ms

    def wait_for_the_step() -> None:
        nonlocal from_cm, began_ms
        if rig.head.smoothed_cm < from_cm + _MOVED_CM / 2 and cell.t_ms > began_ms + 1000 * _DRIFT_S:
            from_cm, began_ms = rig.head.smoothed_cm, cell.t_ms
            cell.begin_rows()

    def steps() -> Steps[Json]:
        lacks_room = plumbing.lacks_room(head_cm * area_cm2)
        if shut_first or lacks_room:
            yield from plumbing.shut()
        if lacks_room:
            yield from plumbing.drain()
        # While it fills, the sensor reads above the level by the friction.
        ahead_cm = friction_cm(area_cm2, head_cm, water.RESTRICTOR_ML_S / area_cm2, 20)
        if rig.head.smoothed_cm < head_cm:  # else the least opening of the valve would overfill it
            yield from alongside(wait_for_the_step, plumbing.fill(head_cm + ahead_cm * plumbing.has_pump))
        if not plumbing.is_outlet_open:
            yield from plumbing.open_outlet()
        if settle_s is None:
            return {}
        cell.phase = "Settling"
        yield from water.stop_ringing(rig)
        return dict((yield from _watch(cell, settle_s, rig.head.smoothed_cm / 2)), settled=True)

    asked = {"use": use, "level_cm": round(head_cm, 2)}
    return cell.record("fill", "Refilling", steps(), asked, 16 if settle_s is None else FEW_ROWS)


def open_outlet(cell: Cell, asked: Json, lets_drain: bool = False) -> Steps[Json]:
    """`rest` is the last moment at which the level stood. It is `seen` if the sensor, not a coil, gave it."""
    rig, plumbing = cell.rig, cell.plumbing

    rest_cm = rig.head.smoothed_cm
    rest = cell.moment(rest_cm)

    def look() -> None:
        nonlocal rest_cm
        if rig.head.cm > rest_cm - 2 * water.noise_cm(rig):
            rest_cm += (rig.head.cm - rest_cm) * (rig.now_ms - rig.before_ms) / 1000 / _DRIFT_S
            rest.update(cell.moment(rest_cm))
            cell.begin_rows()

    def steps() -> Steps[Json]:
        nonlocal rest_cm
        if not plumbing.has_pump and cell.operator.is_cut_off:  # the cell's give is no part of the fall
            yield from plumbing.reconnect()
            yield from rig.wait(0 if plumbing.is_outlet_open else _DRIFT_S / 2)
        rest_cm = yield from water.mean_head_cm(rig, water.RING_S)
        yield from alongside(look, plumbing.open_outlet())
        if plumbing.has_pump:
            rest.update(cell.moment(rest_cm))
            cell.begin_rows()
        if lets_drain:
            cell.valves.let_drain()
        began_ms = rig.now_ms
        while not plumbing.has_pump and rig.seconds_since(began_ms) < _LATE_COCK_S and "seen" not in rest:
            look()
            if rig.head.smoothed_cm < rest_cm - _MOVED_CM:
                rest["seen"] = True
            yield
        return {"rest": rest}

    return cell.record("open", "", steps(), asked, 8)


def shut(cell: Cell, phase: str, least_cm: float, refill_cm: float) -> Steps[Json]:
    """A level that has run below `least_cm` is raised again."""

    def steps() -> Steps[None]:
        yield from cell.plumbing.shut()
        if cell.rig.head.smoothed_cm < least_cm:
            yield from cell.plumbing.fill(refill_cm)

    return cell.record("shut", phase, steps(), {})


def release(cell: Cell, least_cm: float, rest_s: float, seconds: float) -> Steps[Json]:
    """Lets the specimen come to rest under at least this head, opens the outlet, and follows the fall."""

    def steps() -> Steps[Json]:
        rig = cell.rig
        yield from cell.plumbing.shut()
        if rig.head.smoothed_cm < 0.9 * least_cm:
            yield from cell.plumbing.fill(least_cm)
        yield from rig.wait(rest_s)
        rest = cell.moment((yield from water.mean_head_cm(rig, 2)))
        yield from cell.plumbing.open_outlet()
        rest["t_ms"] += rig.clock_ms() - rig.now_ms
        yield
        cell.begin_rows()
        with rig.doing(TIMING):
            yield from _watch(cell, seconds, rest["head_um"] / 3e4)
        return {"rest": rest}

    return cell.record("release", "Measuring storage", steps(), {}, MAX_BLOCKS)


def follow(
    cell: Cell,
    phase: str,
    asked: Json,
    seconds: float,
    least_cm: float,
    rows: int = FEW_ROWS,
    pace_s: float = 0,
    gates_cm: "list[float] | None" = None,
    weighs: bool = False,
) -> Steps[Json]:
    """Follows the level for this long, or down to this head. It is read 500 times in `pace_s`."""
    rig = cell.rig

    def steps() -> Steps[Json]:
        cell.ramp = Ramp(rig.now_ms, rig.scale.mass_g, 0) if weighs else None
        watching = _watch(cell, seconds, least_cm, 1 if weighs else pace_s)
        if not gates_cm:
            return (yield from watching)
        gates = _Gates(cell, gates_cm)
        found: Json = yield from alongside(gates.look, watching)
        return dict(found, gates=gates.moments) if gates.moments else found

    return cell.record("fall" if cell.plumbing.is_outlet_open else "hold", phase, steps(), asked, rows)


def _watch(cell: Cell, seconds: float, least_cm: float, pace_s: float = 0) -> Steps[Json]:
    rig, began_ms = cell.rig, cell.rig.now_ms
    with rig.doing(following(pace_s or 2 * seconds)):
        while True:
            yield
            try:
                cell.plumbing.check_level()
            except Fault:
                return {"topped_up": True, "unfinished": False}
            elapsed_s = rig.seconds_since(began_ms)
            if rig.head.smoothed_cm < least_cm and elapsed_s > water.RING_S:
                return {"unfinished": False}
            if elapsed_s >= seconds:
                return {}


def ask(cell: Cell, title: str, text: str, patience_s: int, use: str, shuts: bool = True) -> Steps[Json]:
    """Calls the operator. The rig's valves are shut meanwhile, unless a fall is to go on."""

    def steps() -> Steps[Json]:
        if shuts:
            cell.rig.outputs.only()
        is_answered = yield from cell.plumbing.person.ask(title, text, patience_s)
        yield from cell.rig.wait(water.READ_S)  # for the head that follows from it
        return {"answered": is_answered}

    asked = {"use": use, "asked": title, "unfinished": not shuts}
    return cell.record("ask" if shuts else "fall", "", steps(), asked, 6)


class _Gates:
    """Each gate's last change to dry, with the moment before it at which the gate was still `wet`."""

    def __init__(self, cell: Cell, heads_cm: list[float]) -> None:
        self._cell, self._heads_cm = cell, heads_cm
        self._wet = [cell.rig.is_wet(gate) for gate in range(3)]
        self._seen_ms, self._from_cm, self._from_ms = cell.t_ms, cell.rig.head.smoothed_cm, cell.t_ms
        self.moments: list[Json] = []

    def look(self) -> None:
        cell, rig = self._cell, self._cell.rig
        now_ms, head_cm = cell.t_ms + rig.clock_ms() - rig.now_ms, rig.head.cm
        speed_cm_s = 1000 * (self._from_cm - rig.head.smoothed_cm) / (now_ms - self._from_ms + 500)
        for gate in range(3):
            wet = rig.is_wet(gate)
            if wet != self._wet[gate]:
                self._wet[gate] = wet
                self.moments = [moment for moment in self.moments if moment["gate"] != gate]
                if not wet:
                    dry = dict(cell.moment(head_cm), gate=gate, t_ms=now_ms, wet={"t_ms": self._seen_ms})
                    self.moments.append(dry)
            if wet and speed_cm_s > _MOVING_CM_S:  # a stall matters only if the level moves enough during it
                rig.defer_flash(-1 < head_cm - self._heads_cm[gate] < 1 + _GATE_DUE_S * speed_cm_s)
        self._seen_ms = now_ms
