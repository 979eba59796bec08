"""The three sensors, each against the laboratory's own reference."""

from ..control import water
from ..control.sensing import still_mass_g
from ..hints import Part, Steps
from ..panel.guide import Guide, Refusal
from ..records.field import Field
from ..records.fields import CALIBRATION
from ..soil.fit import Line, mean
from . import ruler

_MASS = Field("Known mass", 500, "g", (200, 3000), 1)
_DRIPS_S = 10  # most of what hangs in the drain's spout has fallen by then
_RETURN_G, _RETURN_SHARE = 0.5, 0.001
_NEW_CELL_SHARE, _SAME_CELL_SHARE = 0.15, 0.02

_LEVELS = (0.14, 0.42, 0.72, 1)  # as shares of the highest
_OFF_LINE_CM = 0.12
_OFF_DATUM_CM = 1.5

_WATCH_S = 15
_STEADY_K = 0.05
_WATCHES = 20
_USUAL_K = 1


def scale_counts(guide: Guide) -> Steps[Part]:
    """Against a known mass. Points are [grams, counts]: empty, loaded, and empty again."""
    rig, config = guide.rig, guide.config
    yield from guide.ask(
        "Let the rig warm up for ten minutes. Have a known mass ready: 500 g or more is best."
    )
    known_g = yield from guide.number(_MASS)
    place = "in the middle of the empty beaker"
    if guide.plumbing.has_pump:
        place = "on the middle of the vessel's lid"
        guide.say("Draining")
        yield from water.drain_vessel(rig)
        rig.outputs.only()
        yield from rig.wait(_DRIPS_S)
    rig.scale.tare(rig.scale.counts)
    before = yield from _counts(guide)
    yield from guide.ask("Put the %g g %s." % (known_g, place))
    loaded = yield from _counts(guide)
    yield from guide.ask("Take the mass off.")
    after = yield from _counts(guide)

    counts_per_g = (loaded - (before + after) / 2) / known_g
    least, most = CALIBRATION["scale"]["counts_per_g"]
    if counts_per_g < -least:
        raise Refusal("The reading fell. Swap the load cell's green and white leads.")
    if not least <= counts_per_g <= most:
        raise Refusal("The scale did not feel that mass. Check it, and that the scale moves freely.")
    off_g = abs(after - before) / counts_per_g
    if off_g > _RETURN_G + _RETURN_SHARE * known_g:
        raise Refusal("The zero moved by %.1f g. Check that nothing touches the scale." % off_g)
    change = counts_per_g / config.part("scale")["counts_per_g"] - 1
    if abs(change) > (_SAME_CELL_SHARE if config.is_calibrated("scale") else _NEW_CELL_SHARE):
        text = "That is %+.0f %% from what was expected. Was the mass really %g g?"
        yield from guide.doubt(text % (100 * change, known_g), "Yes, keep it")
    return {"counts_per_g": round(counts_per_g, 3), "points": [[0, before], [known_g, loaded], [0, after]]}


def _counts(guide: Guide) -> Steps[int]:
    scale = guide.rig.scale
    guide.say("Weighing: keep still")
    mass_g = yield from still_mass_g(guide.rig, 3)
    return scale.zero_counts + round(mass_g * scale.counts_per_g)


def head_span(guide: Guide) -> Steps[Part]:
    """Against the ruler. Points are [ruler, sensor at a span of 1], in cm."""
    config = guide.config
    points: list[list[float]] = []
    guide.require_standpipe()
    yield from guide.ask(
        "Fix a ruler by the standpipe, with 0 at the tailwater. Read the meniscus at each beep."
    )
    yield from guide.zero()
    levels_cm = [round(share * guide.top_cm) for share in _LEVELS]
    for level_cm in levels_cm:  # upwards, since a falling level leaves a film that goes on running down
        yield from guide.fill(level_cm)
        label = "Ruler, %d of %d" % (len(points) + 1, len(levels_cm))
        ruler_cm, head_cm = yield from ruler.read(guide, label, level_cm)
        points.append([ruler_cm, round(head_cm / config.part("head")["span"], 3)])
    yield from guide.empty()

    if [ruler_cm for ruler_cm, _ in points] == levels_cm:
        raise Refusal("No reading was entered. Set each number to what the ruler shows.")
    line = Line([sensed_cm for _, sensed_cm in points], [ruler_cm for ruler_cm, _ in points])
    off_cm = max(abs(residual) for residual in line.residuals)
    if off_cm > _OFF_LINE_CM:
        raise Refusal("A reading is %.1f mm out of line. Bleed the lines, and read again." % (10 * off_cm))
    least, most = CALIBRATION["head"]["span"]
    if not least <= line.slope <= most:
        raise Refusal("The span comes to %.2f, not 1. Check Sensor under Settings." % line.slope)
    datum_cm = line.at(0) - config.part("standpipe")["capillary_cm"]
    if abs(datum_cm) > _OFF_DATUM_CM:
        raise Refusal("The ruler's 0 is %.1f cm from the tailwater. Move it." % abs(datum_cm))
    return {"span": round(line.slope, 5), "psi": config.settings["sensor_psi"], "points": points}


def probe_offset(guide: Guide) -> Steps[Part]:
    """Against a thermometer. Its one point is [thermometer, probe as read], in C."""
    yield from guide.ask(
        "Stand the probe and a good thermometer in a jug of water at room temperature. Stir it."
    )
    read_c = yield from _settled_c(guide)
    shown_c = round(read_c + guide.rig.probe.offset_k, 1)
    true_c = yield from guide.number(Field("Thermometer", shown_c, "°C", (-5, 75), 2))
    if abs((yield from _mean_c(guide, 3)) - read_c) > 4 * _STEADY_K:
        raise Refusal("The temperature moved as you read it. Use more water, at room temperature.")
    offset_k = true_c - read_c
    text = "The probe is %.1f K from the thermometer." % abs(offset_k)
    if abs(offset_k) > CALIBRATION["probe"]["offset_k"][1]:
        raise Refusal(text + " Read again; else replace the probe.")
    if abs(offset_k) > _USUAL_K:
        yield from guide.doubt(text + " A genuine one is within 0.5 K.", "Yes, keep it")
    yield from guide.ask("Put the probe back in the cell.")
    return {"offset_k": round(offset_k, 2), "points": [[true_c, round(read_c, 3)]]}


def _settled_c(guide: Guide) -> Steps[float]:
    guide.say("Letting it settle")
    last_c = yield from _mean_c(guide, _WATCH_S)
    for _ in range(_WATCHES):
        read_c = yield from _mean_c(guide, _WATCH_S)
        if abs(read_c - last_c) < _STEADY_K:
            return read_c
        last_c = read_c
    raise Refusal("The temperature will not settle. Use more water, at room temperature.")


def _mean_c(guide: Guide, seconds: int) -> Steps[float]:
    probe = guide.rig.probe
    temps_c: list[float] = []
    while len(temps_c) < seconds:
        yield from guide.rig.wait(1)
        if probe.temp_c is not None:
            temps_c.append(probe.temp_c - probe.offset_k)
    return mean(temps_c)
