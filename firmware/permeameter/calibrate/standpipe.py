"""The standpipe's area, by weighing what it delivers through a fine nozzle, as for a burette.

Points are [fall in cm, grams, water in C, the share of the bore that stayed on the wall].
"""

from math import sqrt

from ..control.activities import following
from ..control.steps import alongside
from ..hints import Part, Steps
from ..panel.guide import Guide, Refusal
from ..records.field import Field
from ..records.fields import CALIBRATION
from ..soil.fit import mean
from ..soil.standpipe import bore_cm
from ..soil.water import density_g_cm3
from . import ruler
from .film import film_left

_FALLS_TO = 0.3  # of the head; the fall slows as it goes
_FASTEST_CM_S = 4  # a quicker fall leaves so much on the wall that the allowance for it is in doubt
_USUAL_FALL_S, _LONGEST_FALL_S = 200, 900
_MOVED_CM = 1
_LEAST_G = 15  # in all, since each filling may be a drop more or less
_FILLINGS = (3, 8)
_U_AREA = 0.004
_OFF_BORE = 0.1
_SIGHT_TUBE_CM = 1.1  # the most capillary rise in the thin tube beside a wide pipe


def calibrate(guide: Guide) -> Steps[Part]:
    config, set_cm = guide.config, guide.config.settings["standpipe_cm"]
    guide.require_standpipe()
    guide.require_weir()
    guide.require("head")
    yield from guide.ask(
        "For a %.2f cm bore. Fit the cell empty, with its cocks open. Fetch the nozzle, a cup and a balance."
        % set_cm
    )
    yield from guide.zero(overflows=False)
    capillary_cm = yield from _capillary_cm(guide, set_cm)
    yield from guide.plumbing.shut()
    yield from guide.shut_top_cock("only the standpipe delivers")
    points: list[list[float]] = []
    while len(points) < _FILLINGS[1] and not _are_enough(points):
        points.append((yield from _weigh_a_filling(guide, len(points) + 1)))
    yield from guide.empty()
    yield from guide.open_top_cock()

    area_cm2, u_area = _area_cm2(points)
    if u_area > _U_AREA:
        raise Refusal("The fillings disagree. Bleed the lines, and weigh with care.")
    if abs(bore_cm(area_cm2) / set_cm - 1) > _OFF_BORE:
        raise Refusal("It weighs as a bore of %.2f cm. Check Standpipe under Settings." % bore_cm(area_cm2))
    if config.is_calibrated("blank"):  # in a test the cell gives way too, but has no head at its base
        area_cm2 += config.part("blank")["ml_per_cm"] / 2
    return {"bore_cm": set_cm, "area_cm2": round(area_cm2, 6), "capillary_cm": capillary_cm, "points": points}


def _capillary_cm(guide: Guide, set_cm: float) -> Steps[float]:
    """With the outlet open, the meniscus comes to rest this far above the tailwater."""
    yield from ruler.let_down(guide)
    rise_cm, _ = yield from ruler.read(guide, "Ruler, at rest", 0)
    most_cm = min(max(0.4 / set_cm, _SIGHT_TUBE_CM), CALIBRATION["standpipe"]["capillary_cm"][1])
    if rise_cm > most_cm or (set_cm < 1 and not rise_cm):
        text = "Water rises about %.2f cm in this bore. Check the ruler's 0, and that the outlet is open."
        raise Refusal(text % (0.3 / set_cm))
    return rise_cm


def _weigh_a_filling(guide: Guide, count: int) -> Steps[list[float]]:
    rig = guide.rig
    yield from guide.fill(guide.top_cm)
    yield from guide.ask(
        "Fit the nozzle on the side cock, and run it clear of air. Tare the cup, and stand it below."
    )
    from_cm = yield from ruler.still_cm(guide)
    left_undone, guide.left_undone = guide.left_undone, "Shut the side cock. " + guide.left_undone
    began_ms = yield from _let_out(guide, from_cm)
    guide.left_undone = left_undone
    fall_cm, temp_c = from_cm - (yield from ruler.still_cm(guide)), rig.probe.temp_c or 0
    left = film_left(guide.config.settings["standpipe_cm"] / 2, fall_cm, rig.seconds_since(began_ms), temp_c)
    yield from guide.ask("Touch the last drop into the cup, and weigh the water.")
    mass_g = yield from guide.number(Field("Water, filling %d" % count, 0, "g", (1, 4000), 2))
    return [round(fall_cm, 2), round(mass_g, 3), round(temp_c, 2), round(left, 5)]


def _let_out(guide: Guide, from_cm: float) -> Steps[int]:
    """Gives the time at which the level began to fall, which may be well before OK was pressed."""
    rig, to_cm = guide.rig, _FALLS_TO * from_cm
    began_ms = ended_ms = rig.now_ms

    def watch() -> None:
        nonlocal began_ms, ended_ms
        if rig.head.smoothed_cm > from_cm - _MOVED_CM:
            began_ms = rig.now_ms
        if rig.head.smoothed_cm > to_cm:
            ended_ms = rig.now_ms

    yield from alongside(watch, guide.ask("Open the side cock fully.", "OPEN THE SIDE COCK"))
    guide.say("Letting it out")
    with rig.doing(following(_USUAL_FALL_S)):
        yield from alongside(watch, _fall(guide, to_cm))
    if from_cm - to_cm > _FASTEST_CM_S * (ended_ms - began_ms) / 1000:
        raise Refusal("The level falls too fast. Fit a finer nozzle.")
    yield from guide.ask("Shut the side cock, with the cup still below.", "SHUT THE SIDE COCK")
    return began_ms


def _fall(guide: Guide, to_cm: float) -> Steps[None]:
    rig, began_ms = guide.rig, guide.rig.now_ms
    while rig.head.smoothed_cm > to_cm:
        if rig.seconds_since(began_ms) > _LONGEST_FALL_S:
            raise Refusal("The level falls too slowly. Clear the nozzle, or fit a wider one.")
        yield


def _are_enough(points: list[list[float]]) -> bool:
    if len(points) < _FILLINGS[0] or sum([point[1] for point in points]) < _LEAST_G:
        return False
    return _area_cm2(points)[1] < _U_AREA / 2


def _area_cm2(points: list[list[float]]) -> tuple[float, float]:
    """The mean, and its relative standard error."""
    areas_cm2 = [grams / density_g_cm3(temp_c) / cm / (1 - left) for cm, grams, temp_c, left in points]
    area_cm2, count = mean(areas_cm2), len(points)
    return area_cm2, sqrt(sum((each / area_cm2 - 1) ** 2 for each in areas_cm2) / count / (count - 1))
