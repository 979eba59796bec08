"""The check tube's questions, and its verdict against Poiseuille's law (hardware/check-tube.md)."""

from ..hints import Json, Result, Settings, Specimen, Steps, cast
from ..panel.guide import Guide, Refusal
from ..panel.screen import spread, wrap
from ..panel.station import Station
from ..panel.words import describe
from ..records import fields
from ..records.field import Field
from ..soil.specimen import area_cm2
from ..soil.standpipe import bore_cm
from ..soil.water import density_g_cm3

_LIMIT_PCT = 4  # three standard uncertainties of the tube's conductance and the rig's result together
_WEIGHT_OVER_VISCOSITY = 97_700  # per cm and second, at 20 C: 0.9982 g/cm3 x 980.7 cm/s2 / 0.01002 poise
_LENGTH = Field("Tube's length", 200, "cm", (150, 400), 1)
_WATER = Field("Water it holds", 0, "g", (0.5, 9), 3)
_BORES_CM = (0.08, 0.115)  # a finer tube holds too little to weigh, and a wider one loses head at its ends
_COLLECT_S = 150  # for about 20 g
_OF_A_SOIL = ("air", "piping", "turbulent", "repeats_disagree", "halves_disagree", "not_steady")
_UNEVEN = "The trials differed. Look for a bubble or a half-open cock, and let the rig warm up."
_METHODS = (("Falling head", "falling"), ("Constant head", "constant"))


def ask(station: Station) -> Steps["tuple[Specimen, Settings] | None"]:
    """The tube as a specimen of its own length and bore, and the settings to test it with."""
    guide = Guide(station, "CHECK TUBE")
    return guide.run(_ask(guide))


def _ask(guide: Guide) -> Steps["tuple[Specimen, Settings]"]:
    guide.require_standpipe()
    guide.require_weir()
    choice = 0
    if guide.plumbing.can_weigh:
        choice = yield from guide.choose("CHECK WHICH METHOD?", [label for label, _ in _METHODS])
    if choice:
        guide.require("scale", "head", "loss")
    else:
        guide.require(*(("standpipe", "gates") if guide.plumbing.has_pump else ("standpipe",)))
    length_cm = yield from guide.number(_LENGTH)
    water_g = yield from guide.number(_WATER)
    tube = cast(Specimen, fields.defaults(fields.SPECIMEN))
    tube["length_cm"] = length_cm
    tube["diameter_cm"] = bore_cm(water_g / density_g_cm3(guide.rig.probe.temp_c) / length_cm)
    if not _BORES_CM[0] <= tube["diameter_cm"] <= _BORES_CM[1]:
        text = "That is a bore of %.2f mm, and the check needs one near 1 mm. Check the length and the mass."
        raise Refusal(text % (10 * tube["diameter_cm"]))
    yield from guide.ask(
        "Fit the tube in place of the cell, with no air in it. Lay it and the probe in a tray of water."
    )
    settings = guide.config.settings.copy()
    settings["method"], settings["saturation"] = _METHODS[choice][1], "already"
    settings["end_by"], settings["collect_s"], settings["max_gradient"] = "time", _COLLECT_S, 0
    if guide.plumbing.has_pump:  # on the kit, this setting also says how tall the standpipe is
        settings["top_head_cm"] = 0
    return tube, settings


def judge(station: Station, tube: Specimen, result: Result) -> Steps[None]:
    # A specimen's diameter is doubted by 0.1 mm, which makes any tube look imprecise. This bore was weighed.
    flags = [flag for flag in result["flags"] if flag != "imprecise"]
    to_ml_min = 60 * 100 * area_cm2(tube) / tube["length_cm"]  # at a metre of head
    expected = _WEIGHT_OVER_VISCOSITY * tube["diameter_cm"] ** 2 / 32 * to_ml_min
    measured = (result["k20_cm_s"] or 0) * to_ml_min
    off_pct = 100 * (measured / expected - 1)
    # At a tube's trickle the scale's wander can look like a trend, which is then only remarked on.
    excused = _OF_A_SOIL if result["method"] == "constant_head" else ()
    passed = abs(off_pct) <= _LIMIT_PCT and all([flag in excused for flag in flags])

    event: Json = {"what": "check_tube", "passed": passed, "method": result["method"], "flags": flags}
    event["length_cm"], event["bore_cm"] = tube["length_cm"], round(tube["diameter_cm"], 5)
    event["expected_ml_min"], event["measured_ml_min"] = round(expected, 3), round(measured, 3)
    station.journal.append("event", event)
    station.journal.flush()

    lines = []
    if measured:
        lines += [spread("Difference", "%+.1f %%" % off_pct), spread("Allowed", "±%d %%" % _LIMIT_PCT)]
        lines += [spread("Measured", "%.2f" % measured), spread("Poiseuille", "%.2f" % expected)]
        lines += wrap("ml a minute, at 1 m of head and 20 °C")
    for text in set([_UNEVEN if flag in _OF_A_SOIL else "%s. %s" % describe(flag) for flag in flags]):
        lines = lines + [""] + wrap(text) if passed else wrap(text) + [""] + lines
    if not passed and not flags:
        lines += [""] + wrap(
            "Look for a bubble or a kink, and weigh the tube again. Then calibrate the rig again."
        )
    station.panel.beep(1 if passed else 5)
    yield from station.panel.read(spread("CHECK TUBE", "PASS" if passed else "FAIL"), lines)
