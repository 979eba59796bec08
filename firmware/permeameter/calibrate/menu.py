"""The Calibrate menu: runs a part's procedure, shows its result, and stores it."""

from ..hints import Json, Part, Steps, cast
from ..panel.guide import Guide
from ..panel.screen import spread
from ..panel.station import Station
from ..panel.words import describe
from ..records.field import Field
from ..visiting import unloaded_afterwards

# Each part may rely on those above it. It has its stored name, a label, and what it is compared with.
_PARTS = (
    ("scale", "Scale", "mass"),
    ("head", "Head sensor", "ruler"),
    ("gates", "Gates", "ruler"),
    ("probe", "Probe", "thermometer"),
    ("loss", "Empty cell", ""),
    ("blank", "Blank", ""),
    ("standpipe", "Standpipe", "balance"),
)
_UNNAMED, _ANOTHER = "Leave it unnamed", "Enter its name"
_NO_BALANCE = "the rig's own scale"  # which earlier releases stored as a reference
_SHOWN = (
    ("counts_per_g", "Counts a gram", "%.2f"),
    ("span", "Span", "%.4f"),
    ("area_cm2", "Area", "%.4f cm2"),
    ("capillary_cm", "Capillary", "%.2f cm"),
    ("offset_k", "Offset", "%+.2f K"),
    ("b", "Loss b", "%.4f"),
    ("c", "Loss c", "%.5f"),
    ("ml_per_cm", "Takes", "%.5f ml/cm"),
)


def run(station: Station) -> Steps[None]:
    panel, is_calibrated, index = station.panel, station.config.is_calibrated, 0
    plumbing = station.plumbing()
    lacks = ([] if plumbing.has_pump else ["gates"]) + ([] if plumbing.can_weigh else ["scale", "loss"])
    parts = [each for each in _PARTS if each[0] not in lacks]
    rows = [""] * len(parts)

    def title() -> str:
        # The host may restore a calibration while this is on show.
        rows[:] = [spread(label, "done" if is_calibrated(part) else "to do") for part, label, _ in parts]
        return spread("CALIBRATE", "Stop: back")

    while True:
        chosen = yield from panel.choose(title, rows, index)
        if chosen is None:
            return
        index = chosen
        part, label, compared_with = parts[index]
        guide = Guide(station, label.upper())
        with unloaded_afterwards():
            values = yield from _calibrate(part, guide)
        if values and (
            yield from panel.read(guide.title, _rows(cast(Json, values)), "Stop: drop   OK: keep")
        ):
            if compared_with:
                yield from _name_reference(station, part, compared_with, values)
            yield from _store(station, part, values)


def _calibrate(part: str, guide: Guide) -> Steps[Part | None]:
    if part in ("scale", "head", "probe"):
        from . import sensors

        if part == "scale":
            return guide.run(sensors.scale_counts(guide), "scale")
        if part == "probe":
            return guide.run(sensors.probe_offset(guide), "probe")
        return guide.run(sensors.head_span(guide), "head", "probe")
    if part == "loss":
        from .loss import calibrate

        return guide.run(calibrate(guide), "head", "probe", "scale")
    if part == "gates":
        from .gates import calibrate
    elif part == "blank":
        from .blank import calibrate
    else:
        from .standpipe import calibrate
    return guide.run(calibrate(guide), "head", "probe")


def _rows(values: Json) -> list[str]:
    rows = [spread(label, pattern % values[name]) for name, label, pattern in _SHOWN if name in values]
    gates = zip(("Top", "Middle", "Bottom"), values.get("heights_cm", ()))
    return [""] + rows + [spread(label, "%.2f cm" % height_cm) for label, height_cm in gates]


def _name_reference(station: Station, part: str, compared_with: str, values: Part) -> Steps[None]:
    """For the report. Stop leaves it unnamed, and does not cost the calibration."""
    panel, last = station.panel, station.config.calibration.get(part, {}).get("reference")
    names = ([last] if last and last != _NO_BALANCE else []) + [_UNNAMED, _ANOTHER]
    name = names[(yield from panel.choose(lambda: "WHICH %s?" % compared_with.upper(), names)) or 0]
    if panel.key == "ok" and name == _ANOTHER:
        name = yield from panel.edit(Field("Name of " + compared_with, ""), "")
    if panel.key == "ok" and name and name != _UNNAMED:
        values["reference"] = name


def _store(station: Station, part: str, values: Part) -> Steps[None]:
    values["unix_s"] = station.journal.unix_s()
    try:
        station.configure({"calibration": {part: values}})
    except ValueError as error:
        yield from station.panel.tell("REFUSED", "The %s. Nothing was saved." % error)
    except OSError:
        yield from station.panel.tell("NOT SAVED", "%s. %s" % describe("flash_full"))
