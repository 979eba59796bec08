"""A specimen's details as a form, and back again."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from permctl.quantities import details
from permctl.quantities.details import Detail
from permeameter.record_types import Specimen
from permeameter.records.fields import SPECIMEN, defaults

_GROUPS = {
    "naming": details.NAMING,
    "size": details.SIZE | details.STRESSES,
    "set_up": details.SET_UP,
    "paperwork": details.PAPERWORK,
    "weighings": details.WEIGHINGS,
    "index": details.INDEX,
    "specification": details.SPECIFICATION,
}
# The stored heads include the air pressure, so k would not follow a change to it.
CORRECTABLE = [key for key in details.DETAILS if key != "air_kpa"]
_OF_A_SPECIMEN = ("dry_mass_g", "dial_mm", "packing")
_OF_A_SAMPLE = ("sample_id", "depth_m", "description", "gs", "max_grain_mm", "coarse_pct")


class Input(NamedTuple):
    name: str
    detail: Detail
    text: str


def groups(specimen: Specimen, keys: Collection[str]) -> dict[str, list[Input]]:
    unused = "diameter_cm" if specimen.get("area_cm2") and not specimen.get("diameter_cm") else "area_cm2"
    return {
        title: [
            Input(key, group[key], details.shown(specimen, key))
            for key in group
            if key in keys and key != unused
        ]
        for title, group in _GROUPS.items()
    }


def changed(form: Mapping[str, str], specimen: Specimen, keys: Collection[str]) -> dict[str, str]:
    """Only these are checked: a sheet's other values may lie outside the limits."""
    return {
        key: form[key]
        for key in keys
        if key in form and form[key].split() != details.shown(specimen, key).split()
    }


def carried_over(before: Specimen, now: Specimen) -> dict[str, str]:
    """In words, what a new sample or specimen shares with the last one, perhaps only by oversight."""
    renamed = {key for key in ("project", "boring", "sample", "number") if before.get(key) != now.get(key)}
    keys = (_OF_A_SAMPLE if renamed - {"number"} else ()) + (_OF_A_SPECIMEN if renamed else ())
    blank, fields = defaults(SPECIMEN), dict(SPECIMEN)
    return {
        key: f"{fields[key].label}: {details.shown(now, key)} {fields[key].unit}".rstrip()
        for key in keys
        if key in now and before.get(key) == now.get(key) != blank[key]
    }
