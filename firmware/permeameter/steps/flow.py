"""The steps of a constant head: find the funnel, set its level, let the water run, and collect it."""

from ..control import water, weighing
from ..control.fault import Fault
from ..hints import Callable, Json, Steps
from ..soil.ramp import Ramp
from .cell import Cell

_ASKS = 3
_ARRIVES_G = 2
_SAVING_S = 1.5  # a collection waits so long for a write to flash, which would stall it
_DRY_CM = 1  # the level over an overflow wanders by a millimetre or two
_SAGS_CM_ML = 0.001  # for each ml that passes. A funnel with no supply sinks ten times as fast


def locate(cell: Cell) -> Steps[Json]:
    def steps() -> Steps[Json]:
        from ..control.funnel import Funnel

        cell.funnel = funnel = Funnel(cell.rig)
        yield from water.empty(cell.rig)
        floor_cm = yield from funnel.locate()
        return {"floor_cm": round(floor_cm, 2), "level_cm": round(funnel.level_cm, 2)}

    return cell.record("locate", "Finding the funnel", steps(), {})


def pump_to(cell: Cell, stage: int, level_cm: float, watches_scale: bool) -> Steps[Json]:
    """The outlet is shut meanwhile, so the scale should stand still."""

    def steps() -> Steps[Json]:
        assert cell.funnel
        cell.ramp = Ramp(cell.rig.now_ms, cell.rig.scale.mass_g, 0) if watches_scale else None
        yield from cell.funnel.move_to(level_cm)
        return {"level_cm": round(cell.funnel.level_cm, 2)}

    return cell.record(
        "level", "Head to %.1f cm" % level_cm, steps(), {"stage": stage}, 24 if watches_scale else 3
    )


def have_funnel_set(
    cell: Cell, stage: int, level_cm: float, flow_ml_s: float, suits: "Callable[[float], bool]"
) -> Steps[Json]:
    """The person chooses the height, and is asked again if it does not suit."""

    def steps() -> Steps[Json]:
        operator = cell.operator
        for _ in range(_ASKS):
            yield from operator.make_way(flow_ml_s)
            set_cm = yield from operator.set_funnel(level_cm)
            if suits(set_cm):
                break
        if not operator.is_outlet_open and operator.lacks_room(3 * operator.answer_s * flow_ml_s):
            yield from operator.drain()
        cell.running_cm = 0
        return {"level_cm": round(set_cm, 2)}

    return cell.record("level", "Setting the head", steps(), {"stage": stage})


def start_flow(cell: Cell, flow_ml_s: float, settle_s: float) -> Steps[Json]:
    def steps() -> Steps[None]:
        if cell.funnel:
            yield from cell.funnel.run(flow_ml_s)
            cell.is_held = True
        else:
            yield from _run_the_overflow(cell)
        yield from cell.rig.wait(settle_s)

    return cell.record("flow", "Settling", steps(), {})


def await_outflow(cell: Cell, longest_s: float) -> Steps[Json]:
    def steps() -> Steps[None]:
        rig, from_g, began_ms = cell.rig, cell.rig.scale.mass_g, cell.rig.now_ms
        while rig.scale.mass_g < from_g + _ARRIVES_G and rig.seconds_since(began_ms) < longest_s:
            yield

    return cell.record("arrive", "Filling the weir", steps(), {})


def _run_the_overflow(cell: Cell) -> Steps[None]:
    yield from cell.plumbing.open_outlet()
    yield from cell.rig.wait(water.WEIR_S)
    cell.running_cm = cell.running_cm or cell.rig.head.smoothed_cm


def _until_level_is_right(cell: Cell) -> Steps[None]:
    head, running_cm = cell.rig.head, cell.running_cm
    if cell.funnel:
        while not cell.funnel.regulator.is_steady():
            yield
    elif head.smoothed_cm < running_cm - _DRY_CM:
        text = "The funnel's overflow has run dry. Turn the tap up."
        yield from cell.operator.request(
            "CHECK THE TAP", text, lambda: head.smoothed_cm > running_cm - _DRY_CM / 3, "Now # cm"
        )
        cell.running_cm = 0
        yield from _run_the_overflow(cell)


def collect(
    cell: Cell, phase: str, asked: Json, flow_ml_s: float | None, seconds: float, enough_g: float, rows: int
) -> Steps[Json]:
    """Weighs the outflow. Spikes are told by the expected flow, which is first found if it is None."""

    def steps() -> Steps[Json]:
        rig = cell.rig
        flow_g_s = (yield from weighing.rough_flow_g_s(rig)) if flow_ml_s is None else flow_ml_s
        if cell.funnel:
            cell.funnel.regulator.set_flow(flow_g_s)
        if asked["use"] in ("trial", "flush"):
            yield from _until_level_is_right(cell)
        began_ms = rig.now_ms
        while cell.is_saving and rig.seconds_since(began_ms) < _SAVING_S:
            yield
        cell.phase = phase or cell.phase
        cell.begin_rows()
        weighed = weighing.Weighing(rig, lambda: cell.t_ms, rows)
        is_whole = yield from weighed.run(flow_g_s, seconds, enough_g)
        if cell.running_cm > rig.head.smoothed_cm:  # as k rises, the feed loses more of the head
            cell.running_cm = max(rig.head.smoothed_cm, cell.running_cm - _SAGS_CM_ML * flow_g_s * seconds)
        cell.phase = "Working out k" if asked["use"] == "trial" else cell.phase
        found: Json = {"rows": weighed.blocks.rows()}
        if not is_whole or weighed.was_knocked:
            found["knocked" if is_whole else "disturbed"] = True
        return found

    return cell.record("collect", "", steps(), asked)


def drain(cell: Cell, wait_s: float) -> Steps[Json]:
    def steps() -> Steps[None]:
        yield from cell.plumbing.drain()
        yield from cell.rig.wait(wait_s)

    return cell.record("drain", "Draining", steps(), {})


def check_the_drain(cell: Cell) -> Steps[Json]:
    """A vessel that does not empty would leave the next test no room."""

    def steps() -> Steps[Json]:
        try:
            yield from cell.plumbing.drain()
        except Fault as fault:
            if fault.name != "drain_shut":
                raise
            return {"faults": [fault.name]}
        return {}

    return cell.record("drain", "Checking the scale", steps(), {"use": "drain_check"})
