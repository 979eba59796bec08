"""The gates' heights. They come from the ruler, so that the gates can check the head sensor.

The rig then fills to just below and just above each one, to catch a slip in reading it.
Points are [head in cm, then 1 for each gate that was wet].
"""

from ..control import water
from ..control.activities import TIMING
from ..control.sensing import GATE_NAMES, wrong_gates
from ..hints import Part, Steps
from ..panel.guide import Guide, Refusal
from ..records.field import Field
from ..records.fields import CALIBRATION, check_calibration
from ..soil.standpipe import friction_cm

_MARGIN_CM = 1.2  # a clamp-on sensor trips a centimetre early
_CLEAR_CM = 0.7
_TOP_UPS = 12


def calibrate(guide: Guide) -> Steps[Part]:
    rig, heights_cm = guide.rig, []
    points: list[list[float]] = []
    guide.require_standpipe()
    guide.require("head")
    yield from guide.ask("Read the ruler at the middle of each gate's beam.")
    for name, height_cm in zip(GATE_NAMES, guide.config.part("gates")["heights_cm"]):
        field = Field(name + " gate", height_cm, "cm", CALIBRATION["gates"]["heights_cm"], 2)
        heights_cm.append((yield from guide.number(field)))
    values: Part = {"heights_cm": heights_cm}
    try:
        check_calibration({"gates": values})
    except ValueError as error:
        raise Refusal("The %s." % error)
    yield from guide.zero()
    for height_cm in reversed(heights_cm):
        for side in (-1, 1):
            yield from _fill_beside(guide, height_cm, side)
            for gate in (yield from wrong_gates(rig, heights_cm, _MARGIN_CM)):
                text = "The %s gate does not switch at %.1f cm. Read it again, or run the self-test."
                raise Refusal(text % (GATE_NAMES[gate], heights_cm[gate]))
            points.append([round(rig.head.cm, 2)] + [int(rig.is_wet(gate)) for gate in range(3)])
    yield from guide.empty()
    values["points"] = points
    return values


def _fill_beside(guide: Guide, height_cm: float, side: int) -> Steps[None]:
    """Brings the meniscus just clear of the margin below this height, for a `side` of -1, or above it."""
    rig, standpipe = guide.rig, guide.config.part("standpipe")
    area_cm2, gate_cm = standpipe["area_cm2"], height_cm - standpipe["capillary_cm"]
    wanted_cm = gate_cm + side * (_MARGIN_CM + _CLEAR_CM)
    if side < 0:  # while a fill runs, the sensor reads above the level by the friction
        ahead_cm = friction_cm(area_cm2, wanted_cm, water.RESTRICTOR_ML_S / area_cm2, 20)
        yield from guide.fill(wanted_cm + ahead_cm - 2 * _CLEAR_CM)
    for _ in range(_TOP_UPS):
        head_cm = yield from water.mean_head_cm(rig, 0.5)
        if head_cm > wanted_cm - _CLEAR_CM * 0.8:
            return
        yield from _top_up(guide, wanted_cm - head_cm)


def _top_up(guide: Guide, by_cm: float) -> Steps[None]:
    """By time, since the sensor rings for longer than so small a fill takes."""
    rig = guide.rig
    yield from water.start_pump(rig)
    rig.outputs.set("standpipe", True)
    with rig.doing(TIMING):
        yield from rig.wait(0.7 * by_cm * guide.config.part("standpipe")["area_cm2"] / water.RESTRICTOR_ML_S)
    rig.outputs.only()
    yield from water.stop_ringing(rig)
