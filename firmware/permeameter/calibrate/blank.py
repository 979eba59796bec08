"""What the empty cell takes up in a squeeze, which tests take off a specimen's share.

Its one point is [head before, head after, ml for each cm].
"""

from math import log

from ..analysis import assumptions as assumed
from ..control import water
from ..control.activities import WAITING
from ..control.fault import Fault
from ..hints import Part, Steps
from ..panel.guide import Guide, Refusal
from ..records.fields import CALIBRATION
from ..soil.fit import rss
from . import ruler

_TAKES_UP_S = 12  # a test watches a sand for 6 to 24 s, and tubes go on creeping meanwhile
_LINES_S = (10, 40)  # after the fill
_FILLING_S, _LOOK_S = 4, 8
_USUAL_ML_CM = (0.0001, 0.0015)  # from an acrylic cell with stiff hose, to one with 20 cm of soft tube
_HOLDS_AIR = "Open the vent until it runs clear, and take any soil out."


def calibrate(guide: Guide) -> Steps[Part]:
    rig = guide.rig
    guide.require_standpipe()
    yield from guide.ask(
        "Fit the cell empty, with its discs and screens. Fill it with water, and free every bubble."
    )
    yield from guide.zero(overflows=False)
    from_cm, to_cm, drop_cm = yield from _squeeze(guide)
    per_cm = guide.config.part("standpipe")["area_cm2"] / max(to_cm - from_cm, 1)
    ml_per_cm = drop_cm * per_cm
    doubt = rss(water.noise_cm(rig) * per_cm, 2 * assumed.U_SQUEEZE * ml_per_cm)
    if ml_per_cm > CALIBRATION["blank"]["ml_per_cm"][1]:
        raise Refusal("The cell holds air, or leaks. " + _HOLDS_AIR)
    yield from ruler.still_cm(guide)  # water that leaked would have read as taken up
    yield from guide.empty()

    if ml_per_cm - doubt > _USUAL_ML_CM[1]:
        yield from guide.doubt("The cell gives way as if it held air. " + _HOLDS_AIR, "It holds none")
    elif ml_per_cm + doubt < _USUAL_ML_CM[0]:
        yield from guide.doubt("The cell took up next to nothing. Was it really cut off?", "Yes, keep it")
    point = [round(from_cm, 2), round(to_cm, 2), round(ml_per_cm, 7)]
    return {"ml_per_cm": round(max(ml_per_cm, 0), 7), "points": [point]}


def _squeeze(guide: Guide) -> Steps[tuple[float, float, float]]:
    """The head in the cell before and after, and the drop in level that was the cell's doing.

    The lines above the cock creep too, for however long the operator takes. They give as much in each
    doubling of the time, so their pace is measured first, with the cell cut off.
    """
    rig, plumbing = guide.rig, guide.plumbing
    yield from plumbing.shut()
    yield from ruler.still_cm(guide)  # or the cell would be cut off in mid-swing
    from_cm = yield from plumbing.isolate()
    if from_cm is None:
        raise Fault("no_answer")
    guide.left_undone = "" if plumbing.has_inlet_valve else "Open the top cock."
    yield from water.stop_ringing(rig)
    # An inlet valve pushes water up the standpipe as it shuts, and takes it back as it opens.
    pushed_cm = (
        (yield from water.mean_head_cm(rig, water.READ_S)) - from_cm if plumbing.has_inlet_valve else 0
    )
    yield from guide.fill(guide.top_cm)  # the empty cell needs a far larger step than a soil does
    guide.say("Squeezing")
    filled_ms = rig.now_ms - 1000 * _FILLING_S  # the head was already high for the last of the fill
    early_s, late_s = _LINES_S
    early_cm = yield from _head_cm_at(guide, filled_ms, early_s)
    late_cm = yield from _head_cm_at(guide, filled_ms, late_s)
    if not (yield from plumbing.reconnect()):
        raise Fault("no_answer")
    guide.left_undone, seconds = "", rig.seconds_since(filled_ms) + _TAKES_UP_S
    to_cm = yield from _head_cm_at(guide, filled_ms, seconds)
    crept_cm = (early_cm - late_cm) * log(seconds / late_s) / log(late_s / early_s)
    return from_cm, to_cm, late_cm - crept_cm - pushed_cm - to_cm


def _head_cm_at(guide: Guide, from_ms: int, seconds: float) -> Steps[float]:
    rig = guide.rig
    with rig.doing(WAITING):
        yield from rig.wait(seconds - _LOOK_S / 2 - rig.seconds_since(from_ms) - 0.5)
    return (yield from water.mean_head_cm(rig, _LOOK_S))
