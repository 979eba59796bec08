"""The standpipe's area, by weighing what it delivers, as for a burette.

Points are [fall in cm, grams, water in C, the share of the bore that stayed on the wall].
"""

from math import sqrt

from ..control import water
from ..control.fault import Fault
from ..control.sensing import still_mass_g
from ..hints import Callable, Part, Steps
from ..panel.guide import Guide, Refusal
from ..records.fields import CALIBRATION, Field
from ..soil.fit import mean
from ..soil.standpipe import bore_cm
from ..soil.water import density_g_cm3
from . import RIG_SCALE, ruler
from .film import film_left

_FALL_TO_CM = 12
_SPEEDS_CM_S = (0.4, 2.2)  # a quicker fall leaves so much on the wall that the allowance for it is in doubt
_TRIAL_CM, _TRIAL_S, _TRIALS = 15, 8, 10
_LONGEST_FALL_S = 600
_BACK_S = 8  # what the outlet valve pushes back as it shuts must first get through the throttled cock
_ENOUGH_FOR_THE_SCALE_G = 140  # the rig's scale wanders by about 0.3 g during one fall
_LEAST_G = 30  # in all, since each filling may be a drop more or less
_FILLINGS = (3, 8)
_U_AREA = 0.004
_OFF_BORE = 0.1
_REOPEN = "Open the top cock fully again."
_SIGHT_TUBE_CM = 1.1  # the most capillary rise in the thin tube beside a wide pipe


def run(guide: Guide) -> Steps[Part | None]:
    return guide.run(_calibrate(guide), "head", "probe")


def _calibrate(guide: Guide) -> Steps[Part]:
    config, set_cm = guide.config, guide.config.settings["standpipe_cm"]
    guide.require_standpipe()
    guide.require_weir()
    guide.require("head")
    filling_g = (guide.top_cm - _FALL_TO_CM) * config.part("standpipe")["area_cm2"]
    has_scale = guide.plumbing.can_weigh and config.is_calibrated("scale")
    by_scale = has_scale and filling_g > _ENOUGH_FOR_THE_SCALE_G
    text = "For a %.2f cm bore. Fit the cell empty, with its cocks open." % set_cm
    yield from guide.ask(text + ("" if by_scale else " You need a cup, and a balance good to 0.01 g."))
    yield from guide.zero()
    capillary_cm = yield from _capillary_cm(guide, set_cm)
    guide.left_undone = _REOPEN
    yield from _throttle(guide)
    points = yield from _weigh_fillings(guide, _on_the_scale if by_scale else _on_a_balance)
    yield from guide.ask(_REOPEN)
    guide.left_undone = ""
    yield from guide.empty()

    area_cm2, u_area = _area_cm2(points)
    if u_area > _U_AREA:
        raise Refusal("The fillings disagree. Bleed the lines, and weigh with care.")
    if abs(bore_cm(area_cm2) / set_cm - 1) > _OFF_BORE:
        raise Refusal("It weighs as a bore of %.2f cm. Check Standpipe under Settings." % bore_cm(area_cm2))
    if config.is_calibrated("blank"):  # here the whole cell gave way, but a test has no head at its base
        area_cm2 -= config.part("blank")["ml_per_cm"] / 2
    values: Part = {"bore_cm": set_cm, "area_cm2": round(area_cm2, 6), "capillary_cm": capillary_cm}
    values["points"] = points
    if by_scale:
        values["reference"] = RIG_SCALE
    return values


def _capillary_cm(guide: Guide, set_cm: float) -> Steps[float]:
    """With the outlet open, the meniscus comes to rest this far above the tailwater."""
    yield from ruler.let_down(guide)
    rise_cm, _ = yield from ruler.read(guide, "Ruler, at rest", 0)
    most_cm = min(max(0.4 / set_cm, _SIGHT_TUBE_CM), CALIBRATION["standpipe"]["capillary_cm"][1])
    if rise_cm > most_cm or (set_cm < 1 and not rise_cm):
        text = "Water rises about %.2f cm in this bore. Check the ruler's 0, and that the outlet is open."
        raise Refusal(text % (0.3 / set_cm))
    return rise_cm


def _throttle(guide: Guide) -> Steps[None]:
    """Has the top cock set for a slow fall. The trials also wet the weir, which then passes every drop."""
    text = "Shut the top cock, then open it just a crack, so that the level will fall slowly."
    for _ in range(_TRIALS):
        yield from guide.plumbing.shut()
        yield from guide.ask(text)
        speed_cm_s = yield from _trial_cm_s(guide)
        if _SPEEDS_CM_S[0] <= speed_cm_s <= _SPEEDS_CM_S[1]:
            return
        way = "Open" if speed_cm_s < _SPEEDS_CM_S[0] else "Shut"
        text = "It fell %.1f cm a second; 0.5 to 2 is best. %s the top cock a little more." % (
            speed_cm_s,
            way,
        )
    raise Refusal("The level does not fall at the right speed. Check both cocks, and that the outlet opens.")


def _trial_cm_s(guide: Guide) -> Steps[float]:
    rig = guide.rig
    yield from guide.fill(guide.top_cm)
    shut_cm = yield from ruler.still_cm(guide)
    guide.say("Timing a fall")
    yield from guide.plumbing.open_outlet()
    yield from rig.wait(1)  # for the ringing
    from_cm, began_ms = rig.head.smoothed_cm, rig.now_ms
    if from_cm < shut_cm - _TRIAL_CM:
        return shut_cm - from_cm
    yield from _fall(guide, from_cm - _TRIAL_CM, _TRIAL_S)
    return max(0, from_cm - rig.head.smoothed_cm) / rig.seconds_since(began_ms)


def _fall(guide: Guide, to_cm: float, longest_s: float) -> Steps[None]:
    rig, began_ms = guide.rig, guide.rig.now_ms
    while rig.head.smoothed_cm > to_cm and rig.seconds_since(began_ms) < longest_s:
        yield


def _weigh_fillings(
    guide: Guide, weigh: "Callable[[Guide, Steps[None], int], Steps[float]]"
) -> Steps[list[list[float]]]:
    points: list[list[float]] = []
    while len(points) < _FILLINGS[1] and not _are_enough(points):
        point: list[float] = []
        yield from guide.fill(guide.top_cm)
        mass_g = yield from weigh(guide, _deliver(guide, point), len(points) + 1)
        points.append(point[:1] + [round(mass_g, 3)] + point[1:])
    return points


def _are_enough(points: list[list[float]]) -> bool:
    if len(points) < _FILLINGS[0] or sum([point[1] for point in points]) < _LEAST_G:
        return False
    return _area_cm2(points)[1] < _U_AREA / 2


def _deliver(guide: Guide, point: list[float]) -> Steps[None]:
    """Lets one filling out, and gives `point` all but its mass."""
    rig = guide.rig
    from_cm = yield from ruler.still_cm(guide)
    guide.say("Letting it out")
    yield from guide.plumbing.open_outlet()
    began_ms = rig.now_ms
    yield from _fall(guide, _FALL_TO_CM, _LONGEST_FALL_S)
    if rig.head.smoothed_cm > from_cm / 2:
        raise Refusal("The level falls too slowly. Look for dirt or a bubble in the top cock.")
    yield from guide.plumbing.shut()
    seconds = rig.seconds_since(began_ms)
    yield from rig.wait(_BACK_S)
    fall_cm = from_cm - (yield from water.mean_head_cm(rig, 1))
    temp_c = rig.probe.temp_c or 0
    left = film_left(guide.config.settings["standpipe_cm"] / 2, fall_cm, seconds, temp_c)
    point += [round(fall_cm, 2), round(temp_c, 2), round(left, 5)]


def _on_a_balance(guide: Guide, delivery: Steps[None], count: int) -> Steps[float]:
    yield from guide.ask("Tare the cup on the balance, and stand it under the outlet's spout.")
    yield from delivery
    yield from guide.ask("Wait for the last drop. Then weigh the water in the cup.")
    return (yield from guide.number(Field("Water, filling %d" % count, 0, "g", (1, 4000), 2)))


def _on_the_scale(guide: Guide, delivery: Steps[None], count: int) -> Steps[float]:
    rig, plumbing = guide.rig, guide.plumbing
    filling_g = guide.top_cm * guide.config.part("standpipe")["area_cm2"]
    with rig.doing(plumbing.weighing):
        if plumbing.lacks_room(filling_g):
            yield from plumbing.drain()
        guide.say("Weighing filling %d" % count)
        yield from rig.wait(2 * water.WEIR_S)
        before_g = yield from still_mass_g(rig, 3)
        yield from delivery
        guide.say("Weighing filling %d" % count)
        yield from rig.wait(2 * water.WEIR_S)
        gained_g = (yield from still_mass_g(rig, 3)) - before_g
    if gained_g < filling_g / 4:
        raise Fault("no_outflow")
    return gained_g


def _area_cm2(points: list[list[float]]) -> tuple[float, float]:
    """The mean, and its relative standard error."""
    areas_cm2 = [grams / density_g_cm3(temp_c) / cm / (1 - left) for cm, grams, temp_c, left in points]
    area_cm2, count = mean(areas_cm2), len(points)
    return area_cm2, sqrt(sum((each / area_cm2 - 1) ** 2 for each in areas_cm2) / count / (count - 1))
