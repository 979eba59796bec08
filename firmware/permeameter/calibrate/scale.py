"""The scale, against a known mass. Points are [grams, counts]: empty, loaded, and empty again."""

from ..control import water
from ..control.sensing import still_mass_g
from ..hints import Part, Steps
from ..panel.guide import Guide, Refusal
from ..records.fields import CALIBRATION, Field

_MASS = Field("Known mass", 500, "g", (200, 3000), 1)
_DRIPS_S = 10  # most of what hangs in the drain's spout has fallen by then
_RETURN_G, _RETURN_SHARE = 0.5, 0.001
_NEW_CELL_SHARE, _SAME_CELL_SHARE = 0.15, 0.02


def run(guide: Guide) -> Steps[Part | None]:
    return guide.run(_calibrate(guide), "scale")


def _calibrate(guide: Guide) -> Steps[Part]:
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
