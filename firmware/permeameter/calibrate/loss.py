"""The empty cell's loss of head, b q + c q^2, from steady flows. Points are [ml/s, cm]."""

from ..analysis.readings import collection
from ..control import water, weighing
from ..control.fault import Fault
from ..control.funnel import LEAST_DEPTH_CM, MOST_DEPTH_CM, Funnel
from ..control.operator import Operator
from ..control.regulator import FUNNEL_CM2, MOST_FLOW_ML_S
from ..hints import Part, Sequence, Steps, cast
from ..panel.guide import Guide, Refusal
from ..records.fields import CALIBRATION
from . import ruler

_FLOWS = 4
_BY_HAND_CM = (2, 25, 10, 2, 25)  # the last two only if the first three came out too much alike
_LEAST_RANGE = 1.4  # of the flows, without which the two terms cannot be told apart
_STARTING_S, _STARTING_S_PER_CM2 = 2, 1.5
_SETTLE_S, _WEIGH_S = 3, 15
_HIGHEST_FLOOR_CM = 4  # any higher, and the empty cell may pass more than the pump can
_LEAST_FLOW_ML_S = 1.5
_TOP_FLOW_ML_S = 0.9 * MOST_FLOW_ML_S
_POWER = 0.6  # of the head, that the flow goes with: between the viscous 1 and the turbulent 0.5
_ZERO_OVER_SHARE_CM = 5  # a head is in doubt by 0.5 mm for its zero, and by 1 % of itself
_USUAL_B = 0.2
_OFF_CURVE_CM, _OFF_CURVE_SHARE = 0.15, 0.03
_NOT_EMPTY = "The cell holds the water back. Take the soil out, and open both cocks."


def calibrate(guide: Guide) -> Steps[Part]:
    guide.require_standpipe()
    guide.require_weir()
    guide.require("scale", "head")
    has_pump = guide.plumbing.has_pump
    yield from guide.ask(
        "Fit the cell empty, with its discs and screens. Open its cocks. "
        + ("Set the funnel at its lowest." if has_pump else "Stay close: the beaker fills fast.")
    )
    yield from guide.zero()
    with guide.rig.doing(guide.plumbing.weighing):
        points = yield from (_pumped_flows(guide) if has_pump else _flows_by_hand(guide))
    yield from guide.empty()

    b, c = fit(points)
    if b > CALIBRATION["loss"]["b"][1] or c > CALIBRATION["loss"]["c"][1]:
        raise Refusal(_NOT_EMPTY)
    if any(abs((b + c * q) * q - cm) > _OFF_CURVE_CM + _OFF_CURVE_SHARE * cm for q, cm in points):
        raise Refusal("The flows do not lie on one curve. Bleed the lines, and check the weirs.")
    if b > _USUAL_B:
        yield from guide.doubt("The loss is as high as a gravel's. Is the cell empty?", "Yes, keep it")
    return {"b": round(b, 5), "c": round(c, 6), "points": points}


def _flows_by_hand(guide: Guide) -> Steps[list[list[float]]]:
    """The base cock is shut after each flow, since a beaker holds only a minute of it."""
    plumbing, points = cast(Operator, guide.plumbing), []
    yield from ruler.let_down(guide)
    rest_cm = yield from ruler.still_cm(guide)
    guide.rig.head.shift_zero(rest_cm)  # these heads need a closer zero than the eye's
    for level_cm in _BY_HAND_CM:
        yield from plumbing.set_funnel(level_cm)
        yield from plumbing.open_outlet()
        guide.say("Weighing the flow")
        flow_ml_s = yield from _settled_flow_ml_s(guide)
        points.append((yield from _measure(guide, flow_ml_s, _WEIGH_S / 2)))
        yield from plumbing.empty()
        if len(points) > 2 and max(points)[0] > _LEAST_RANGE * min(points)[0]:
            return points
        yield from plumbing.drain()
    raise Refusal("The flows were too much alike. Let the funnel's heights differ more.")


def _pumped_flows(guide: Guide) -> Steps[list[list[float]]]:
    guide.say("Finding the funnel")
    funnel = Funnel(guide.rig)
    floor_cm = yield from funnel.locate()
    if floor_cm > _HIGHEST_FLOOR_CM:
        raise Refusal("The funnel is at %d cm. Set it at its lowest." % round(floor_cm))
    least_cm = max(floor_cm + LEAST_DEPTH_CM, funnel.level_cm)
    points = [(yield from _from_funnel(guide, funnel, least_cm, MOST_FLOW_ML_S / 3))]
    first_ml_s = points[0][0]
    most_cm = least_cm * max(1.8, (_TOP_FLOW_ML_S / first_ml_s) ** (1 / _POWER))
    most_cm = min(most_cm, floor_cm + MOST_DEPTH_CM - 2)
    for step in range(1, _FLOWS):
        level_cm = least_cm * (most_cm / least_cm) ** (step / (_FLOWS - 1))
        flow_ml_s = first_ml_s * (level_cm / least_cm) ** _POWER
        points.append((yield from _from_funnel(guide, funnel, level_cm, flow_ml_s)))
    return points


def fit(points: Sequence[Sequence[float]]) -> tuple[float, float]:
    """Least squares, with neither term below zero."""
    rows = [(q, cm, 1 / (_ZERO_OVER_SHARE_CM**2 + cm * cm)) for q, cm in points]
    q2, q3, q4 = [sum(weight * q**power for q, _, weight in rows) for power in (2, 3, 4)]
    hq, hq2 = [sum(weight * cm * q**power for q, cm, weight in rows) for power in (1, 2)]
    c = (hq2 - hq * q3 / q2) / (q4 - q3 * q3 / q2)
    b = (hq - c * q3) / q2
    return (0, hq2 / q4) if b < 0 else (hq / q2, 0) if c < 0 else (b, c)


def _from_funnel(guide: Guide, funnel: Funnel, level_cm: float, flow_ml_s: float) -> Steps[list[float]]:
    """`flow_ml_s` is about what this level will give."""
    guide.say("Head to %.1f cm" % level_cm)
    # A wide standpipe swings against the funnel for some seconds, and the funnel runs down meanwhile.
    starting_s = _STARTING_S + _STARTING_S_PER_CM2 * guide.config.part("standpipe")["area_cm2"]
    yield from funnel.move_to(level_cm + starting_s * flow_ml_s / FUNNEL_CM2)
    if guide.plumbing.lacks_room(flow_ml_s * 2 * _WEIGH_S):
        yield from guide.plumbing.drain()
    yield from water.start_pump(guide.rig)
    yield from guide.plumbing.open_outlet()
    yield from guide.rig.wait(starting_s)
    head_cm = yield from water.mean_head_cm(guide.rig, 0.7)
    funnel.regulator.hold(level_cm, level_cm, min(1, max(head_cm / level_cm, 0.05)))
    funnel.regulator.set_flow(flow_ml_s)
    guide.say("Weighing the flow")
    flow_ml_s = yield from funnel.held(_settled_flow_ml_s(guide))
    funnel.regulator.set_flow(flow_ml_s)
    point: list[float] = yield from funnel.held(_measure(guide, flow_ml_s, _WEIGH_S))
    return point


def _settled_flow_ml_s(guide: Guide) -> Steps[float]:
    rig = guide.rig
    yield from rig.wait(_SETTLE_S)
    flow_ml_s = yield from weighing.rough_flow_g_s(rig)
    if flow_ml_s < _LEAST_FLOW_ML_S:
        raise Refusal(
            "Too little water is weighed. Take the soil out, open both cocks, and catch the outflow."
        )
    return flow_ml_s


def _measure(guide: Guide, flow_g_s: float, seconds: float) -> Steps[list[float]]:
    rig = guide.rig
    yield from rig.wait(_SETTLE_S)
    for _ in range(weighing.TRIES):
        rows = yield from weighing.weigh(rig, flow_g_s, seconds)
        if rows:
            reading = collection(rows, {})
            return [round(reading["volume_ml"] / reading["time_s"], 3), reading["head_cm"]]
        flow_g_s = yield from weighing.rough_flow_g_s(rig)
    raise Fault("scale_unsteady")
