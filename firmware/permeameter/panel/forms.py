"""The Specimen and Settings menus, which list values and change them one at a time."""

from ..hints import Any, Sequence, Specimen, Steps
from ..records import fields
from ..records.field import Field
from ..soil.specimen import doubts, void_ratio
from ..visiting import unloaded_afterwards
from .screen import COLUMNS, spread, wrap
from .station import Station
from .words import describe

_PACKING = ("length_cm", "diameter_cm", "dry_mass_g", "gs", "dial_mm")
# In the order of use. Of the texts, only the short ones are here: the others come by USB.
_FIRST = ("number", "length_cm", "diameter_cm", "dry_mass_g", "gs", "sample", "depth_m", "boring")


def specimen(station: Station) -> Steps[None]:
    rest = [name for name, field in fields.SPECIMEN if name not in _FIRST and (field.limits or field.choices)]
    return _form(station, "specimen", list(_FIRST) + rest)


def settings(station: Station) -> Steps[None]:
    return _form(station, "settings", [name for name, _ in fields.SETTINGS if name != "method"], ["Clock"])


def _field(group: str, name: str) -> Field:
    return dict(fields.SPECIMEN if group == "specimen" else fields.SETTINGS)[name]


def _row(field: Field, value: Any) -> str:
    return spread(field.label, field.text(value)[: COLUMNS - len(field.label) - 1] or "none")


def _form(station: Station, group: str, names: Sequence[str], more: Sequence[str] = ()) -> Steps[None]:
    values, index = station.config.groups[group], 0
    names = fields.of_rig(names, bool(station.bench))
    known = dict(fields.SPECIMEN if group == "specimen" else fields.SETTINGS)
    while True:
        rows = [_row(known[name], values[name]) for name in names] + list(more)
        chosen = yield from station.panel.choose(lambda: spread(group.upper(), "Stop: back"), rows, index)
        if chosen is None:
            return
        index = chosen
        if index < len(names):
            yield from change(station, group, names[index])
        else:
            with unloaded_afterwards():
                from . import date

                yield from date.show(station)


def change(station: Station, group: str, name: str) -> Steps[None]:
    panel, values = station.panel, station.config.groups[group]
    value = values[name]
    while True:
        value = yield from panel.edit(_field(group, name), value)
        if value is None:
            return
        wanted = values.copy()
        wanted[name] = value
        doubt = packing_doubt(wanted) if name in _PACKING else ""
        if not doubt:
            break
        panel.beep()
        text = wrap(doubt + " is unlikely for a soil. Check length, diameter, dry mass and Gs.")
        answer = yield from panel.choose(lambda: "IS THAT RIGHT?", ("Enter it again", "Keep it"), 0, text)
        if answer is None:
            return
        if answer:
            break
    yield from store(station, group, {name: value})


def packing_doubt(specimen: Specimen) -> str:
    """The void ratio in words if no soil would have it, and else nothing."""
    if 10 * specimen["length_cm"] - specimen["dial_mm"] < 1:
        return ""  # it has no length, and is refused for that
    flags = doubts(specimen, 0)
    if "unlikely_density" in flags or "impossible_density" in flags:
        return "Void ratio %.2f" % (void_ratio(specimen) or 0)
    return ""


def store(station: Station, group: str, values: "dict[str, Any]") -> Steps[bool]:
    """False, once the panel has said why, if the values were not kept."""
    try:
        station.configure({group: values}, station.config.cell)
        return True
    except ValueError as error:
        yield from station.panel.tell("REFUSED", str(error))
    except OSError:
        yield from station.panel.tell("NOT SAVED", "%s. %s" % describe("flash_full"))
    return False
