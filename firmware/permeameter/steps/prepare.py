"""The steps that get a rigid cell ready: soak, prime, zero and squeeze."""

from ..control import water
from ..control.activities import TIMING, WAITING
from ..control.fault import Fault
from ..hints import Json, SeriesRow, Steps
from .cell import Cell
from .level import mean_row, timed_fill

_ZEROING = "Zeroing the sensors"
_LOOK_S, _LONGEST_DRIFT_S = 3, 120
_LOWERING_S = 60
_GLANCE_S = 0.5
_DRIPS_G = 1  # more than the scale wanders


def soak(cell: Cell, seconds: float) -> Steps[Json]:
    def steps() -> Steps[None]:
        yield from cell.plumbing.open_outlet()
        with cell.rig.doing(WAITING):
            yield from cell.rig.wait(seconds)

    return cell.record("soak", "Soaking from below", steps(), {})


def get_ready(cell: Cell, taps: int) -> Steps[Json]:
    def steps() -> Steps[Json]:
        while cell.rig.probe.temp_c is None:
            yield
        cell.rig.gauges.use_taps(taps)
        yield from cell.plumbing.get_ready()
        head_cm, at_ms = cell.rig.wetted or (0, 0)
        return {"wetted": dict(cell.moment(head_cm), t_ms=cell.t_ms - cell.rig.now_ms + at_ms)}

    return cell.record("ready", _ZEROING, steps(), {})


def overflow_the_weir(cell: Cell) -> Steps[Json]:
    """The water for it comes through the restrictor into the funnel, whose rise measures that flow."""

    def steps() -> Steps[Json]:
        return {"into_funnel": (yield from cell.valves.overflow_weir(cell.begin_rows))}

    return cell.record("prime", "Filling the weir", steps(), {}, 24)


def push_the_syringe(cell: Cell, ml: int) -> Steps[Json]:
    """With the top cock shut, so that all of the stroke goes up the standpipe."""

    def steps() -> Steps[Json]:
        rows = [(yield from mean_row(cell))]
        yield from cell.operator.push_syringe(ml)
        return {"rows": rows + [(yield from mean_row(cell))]}

    return cell.record("prime", "Checking the bore", steps(), {"pushed_ml": ml})


def zero(cell: Cell) -> Steps[Json]:
    def steps() -> Steps[Json]:
        rig, before_cm = cell.rig, cell.rig.head.zero_cm
        yield from cell.plumbing.zero()
        zeros = {"head_um": round(1e4 * rig.head.zero_cm), "scale_counts": rig.scale.zero_counts}
        return {"zero": zeros, "shift_um": round(1e4 * (rig.head.zero_cm - before_cm)), "rows": [cell.row(0)]}

    return cell.record("zero", _ZEROING, steps(), {})


def squeeze(cell: Cell, when: str, step_cm: float, most_cm: float, rest_s: float) -> Steps[Json]:
    """Raises the standpipe by a step with the cell cut off, and joins the two again with the outlet shut."""

    def steps() -> Steps[Json]:
        rig, plumbing, head = cell.rig, cell.plumbing, cell.rig.head
        yield from plumbing.shut()
        if rest_s and head.smoothed_cm + step_cm / 2 > most_cm:
            yield from plumbing.open_outlet()
            began_ms = rig.now_ms
            while head.smoothed_cm > most_cm / 4 and rig.seconds_since(began_ms) < _LOWERING_S:
                yield
            yield from plumbing.shut()
            if head.smoothed_cm + step_cm / 2 > most_cm:
                return {"rows": []}
        yield from rig.wait(rest_s)
        level_cm = min(most_cm, step_cm + (head.smoothed_cm if rest_s else 0))
        return (yield from squeeze_to(cell, level_cm))

    return cell.record("squeeze", "Measuring saturation", steps(), {"use": when})


def squeeze_to(cell: Cell, level_cm: float) -> Steps[Json]:
    """Its rows are the head in the cell, that head once the cell is cut off, and the raised level twice."""
    rig, plumbing = cell.rig, cell.plumbing
    from_cm = (yield from plumbing.isolate()) if (yield from _comes_to_rest(cell)) else None
    if from_cm is None:
        return {"rows": []}
    rows = [cell.row(from_cm)] * 2
    if plumbing.has_inlet_valve:  # as it shuts, it pushes water to both sides; a cock does not
        yield from water.stop_ringing(rig)
        rows[1] = yield from mean_row(cell)
    found = yield from timed_fill(cell, level_cm, rows[1])
    rows += found["rows"][1:] + [(yield from mean_row(cell))]
    if not (yield from plumbing.reconnect()):
        raise Fault("no_answer")
    return dict(found, rows=rows, level_cm=round(level_cm, 1))


def _comes_to_rest(cell: Cell) -> Steps[bool]:
    """An earlier job may have left a film running down the standpipe, or the specimen giving water back."""
    rig, began_ms = cell.rig, cell.rig.now_ms
    last_cm = yield from water.mean_head_cm(rig, _LOOK_S / 2)
    while rig.seconds_since(began_ms) < _LONGEST_DRIFT_S:
        head_cm = yield from water.mean_head_cm(rig, _LOOK_S)
        if abs(head_cm - last_cm) < water.noise_cm(rig) / 2:
            return True
        last_cm = head_cm
    return False


def have_weir_filled(cell: Cell, patience_s: int) -> Steps[Json]:
    """A tight soil cannot make the tailwater overflow. It is `full` once the scale has felt the drips."""

    def steps() -> Steps[Json]:
        rig, plumbing, from_g = cell.rig, cell.plumbing, cell.rig.scale.mass_g
        text = "Pour water gently into the tailwater weir, until it runs over."
        is_answered = yield from plumbing.person.ask("FILL THE WEIR", text, patience_s)
        yield from rig.wait(water.WEIR_S * is_answered)
        is_weighed = rig.scale.mass_g > from_g + _DRIPS_G or rig.scale.is_silent(rig.now_ms)
        return {"full": is_answered and is_weighed}

    return cell.record("weir", "Filling the weir", steps(), {})


def let_down(cell: Cell, level_cm: float) -> Steps[Json]:
    return cell.record("dump", "", cell.valves.let_down(level_cm), {})


def glance_for_a_flood(cell: Cell) -> Steps[Json]:
    """Shuts everything, and reads the level three times."""

    def steps() -> Steps[Json]:
        rows: list[SeriesRow] = []
        yield from cell.plumbing.shut()
        with cell.rig.doing(TIMING):
            while len(rows) < 3:
                rows.append((yield from mean_row(cell, _GLANCE_S)))
        return {"rows": rows}

    return cell.record("shut", "", steps(), {"use": "flood"})
