"""What the empty cell takes up in a squeeze, which tests take off a specimen's share.

Its one point is [head before, head after, ml for each cm].
"""

from ..analysis import assumptions as assumed
from ..control import water
from ..hints import Part, Steps
from ..panel.guide import Guide, Refusal
from ..records.fields import CALIBRATION
from ..soil.fit import rss
from ..steps.cell import Cell
from ..steps.prepare import squeeze_to
from . import ruler

_TAKES_UP_S = 4
_WATCH_S, _LEAK_CM = 20, 0.04
_USUAL_ML_CM = (0.0001, 0.0015)  # from an acrylic cell with stiff hose, to one with 20 cm of soft tube
_HOLDS_AIR = "Open the vent until it runs clear, and take any soil out."


def run(guide: Guide) -> Steps[Part | None]:
    return guide.run(_calibrate(guide), "head", "probe")


def _calibrate(guide: Guide) -> Steps[Part]:
    guide.require_standpipe()
    yield from guide.ask(
        "Fit the cell empty, with its discs and screens. Fill it with water, and free every bubble."
    )
    yield from guide.zero()
    yield from guide.plumbing.shut()
    yield from ruler.still_cm(guide)
    guide.say("Squeezing")
    # The empty cell takes so little that it needs a far larger step than a soil does.
    rig = guide.rig
    squeezed = yield from squeeze_to(Cell(rig, guide.plumbing, 0), guide.top_cm)
    from_cm, cut_off_cm, first_cm, high_cm = [row[1] / 1e4 for row in squeezed["rows"]] or (0, 0, 1, 0)
    if first_cm - high_cm > 1.5 * water.noise_cm(rig):
        raise Refusal(
            "The level did not hold with the cell cut off. Look for a leak, and shut the cock fully."
        )
    yield from rig.wait(_TAKES_UP_S)
    to_cm = yield from water.mean_head_cm(rig, water.READ_S)
    yield from _check_for_leaks(guide)
    yield from guide.empty()

    per_cm = guide.config.part("standpipe")["area_cm2"] / max(to_cm - from_cm, 1)
    ml_per_cm = (high_cm - (cut_off_cm - from_cm) - to_cm) * per_cm
    doubt = rss(water.noise_cm(rig) * per_cm, 2 * assumed.U_SQUEEZE * ml_per_cm)
    if ml_per_cm > CALIBRATION["blank"]["ml_per_cm"][1]:
        raise Refusal("The cell holds air, or leaks. " + _HOLDS_AIR)
    if ml_per_cm - doubt > _USUAL_ML_CM[1]:
        yield from guide.doubt("The cell gives way as if it held air. " + _HOLDS_AIR, "It holds none")
    elif ml_per_cm + doubt < _USUAL_ML_CM[0]:
        yield from guide.doubt("The cell took up next to nothing. Was it really cut off?", "Yes, keep it")
    point = [round(from_cm, 2), round(to_cm, 2), round(ml_per_cm, 7)]
    return {"ml_per_cm": round(max(ml_per_cm, 0), 7), "points": [point]}


def _check_for_leaks(guide: Guide) -> Steps[None]:
    """Water that was lost while the operator turned the cock would read as taken up by the cell."""
    rig = guide.rig
    guide.say("Checking for leaks")
    first_cm = yield from water.mean_head_cm(rig, 2)
    yield from rig.wait(_WATCH_S)
    if first_cm - (yield from water.mean_head_cm(rig, 2)) > max(_LEAK_CM, water.noise_cm(rig)):
        raise Refusal("The level will not stand. Look for a leak, and take any soil out of the cell.")
