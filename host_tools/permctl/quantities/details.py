"""A specimen's details as people type them, on the command line or on the page."""

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple, cast

from permctl.errors import UserError
from permctl.quantities.numbers import exponent_form, parse_quantity, tidy
from permctl.quantities.text import quoted
from permctl.quantities.units import FACTORS
from permeameter.record_types import Json, Specimen
from permeameter.records.field import Field
from permeameter.records.fields import SPECIMEN

MAX_PROSE = 1000
SURFACE_HINT = "a depth of 0 is stored as unknown; write 0m for a sample taken at the surface"

_ON_RIG = dict(SPECIMEN)
_MAX_NAME = 200
_K_LIMITS = (1e-13, 1000)
_RELATIVE = "For the relative density"


class Detail(NamedTuple):
    option: str  # on the command line, without its dashes
    field: Field
    hint: str = ""
    is_prose: bool = False


def _of_rig(key: str, option: str, hint: str = "") -> dict[str, Detail]:
    return {key: Detail(option, _ON_RIG[key], hint)}


def _text(key: str, label: str, hint: str = "", is_prose: bool = False) -> dict[str, Detail]:
    return {key: Detail(key.replace("_", "-"), Field(label, ""), hint, is_prose)}


def _weighed(key: str, label: str, hint: str) -> dict[str, Detail]:
    option, _, unit = key.replace("_", "-").rpartition("-")
    unit, limits = ("g", (0.01, 999_999)) if unit == "g" else ("%", (0.01, 1500))
    return {key: Detail(option, Field(label, 0, unit, limits, 2, "unknown"), hint)}


def _optional(
    key: str, option: str, label: str, unit: str, limits: tuple[float, float], hint: str
) -> dict[str, Detail]:
    return {key: Detail(option, Field(label, 0, unit, limits, 3, "none"), hint)}


NAMING = (
    _text("project", "Project")
    | _text("boring", "Boring")
    | _text("sample", "Sample")
    | _text("number", "Number", "Of the specimen, within its sample")
    | _of_rig("depth_m", "depth", "0 m is the surface")
    | _text("description", "Description", is_prose=True)
)
SIZE = (
    _of_rig("length_cm", "length")
    | _of_rig("diameter_cm", "diameter")
    | {"area_cm2": Detail("area", Field("Area", 0, "cm2", (0.1, 1e5), 2))}
    | _of_rig("dry_mass_g", "dry-mass", "For the void ratio")
    | _of_rig("gs", "gs", "Specific gravity of the solids")
)
SET_UP = (
    _of_rig("max_grain_mm", "max-grain", "The largest particle")
    | _of_rig("coarse_pct", "coarse", "Held on the 2 mm sieve")
    | _of_rig("packing", "packing", "Dense, if it is known not to be soft; a squeeze can then give Sr")
    | _of_rig("cell", "cell")
    | _of_rig("chamber_kpa", "chamber", "Confining pressure")
    | _of_rig("load_kpa", "load", "In a consolidometer")
    | _of_rig("dial_mm", "compression", "Compression so far")
    | _of_rig("air_kpa", "air", "Added to the head")
)
PAPERWORK = (
    _text("job", "Job number")
    | _text("client", "Client")
    | _text("sample_type", "Sample type", "The client's AGS4 code, such as U or B")
    | _text("sample_id", "Sample ID", "The client's own")
    | _text("location", "Location")
    | _text("received", "Received", "The day, such as 2026-03-31")
    | _text("condition", "Condition", "Of the sample, as received", is_prose=True)
    | _text("preparation", "Preparation", "How the specimen was made", is_prose=True)
    | _text("water", "Permeant", "Such as de-aired tap water")
    | _text("technician", "Technician", "Who ran the test")
    | _text("equipment", "Equipment", "The cell, burettes and gauges that were used")
    | _text("remarks", "Remarks", "Deviations from the method", is_prose=True)
)
WEIGHINGS = (
    _weighed("tare_g", "Tare", "The container, for the record")
    | _weighed("wet_mass_g", "Wet mass before", "Without the tare")
    | _weighed("water_content_pct", "Water content before", "Over the dry mass")
    | _weighed("wet_mass_after_g", "Wet mass after", "Without the tare")
    | _weighed("water_content_after_pct", "Water content after", "Over the dry mass")
    | _weighed("cell_water_g", "Cell with water", "Full of water alone")
    | _weighed("cell_soil_water_g", "Cell with soil and water", "As it was tested")
)
SPECIFICATION = (
    _optional("k_max_cm_s", "k-max", "Greatest k", "cm/s", _K_LIMITS, "At 20 °C, such as 1e-7 for a liner")
    | _optional("k_min_cm_s", "k-min", "Least k", "cm/s", _K_LIMITS, "At 20 °C, such as 1e-2 for a drain")
    | _text("standard", "Standard ordered", "As the client names it")
)
INDEX = (
    _optional("min_density_g_cm3", "min-density", "Least dry density", "g/cm3", (0.1, 5), _RELATIVE)
    | _optional("max_density_g_cm3", "max-density", "Greatest dry density", "g/cm3", (0.1, 5), _RELATIVE)
    | _optional("e_min", "e-min", "Least void ratio", "", (0.05, 10), "In place of the two densities")
    | _optional("e_max", "e-max", "Greatest void ratio", "", (0.05, 10), "In place of the two densities")
)
DETAILS = NAMING | SIZE | SET_UP | PAPERWORK | WEIGHINGS | SPECIFICATION | INDEX
STRESSES = (  # what a flexible-wall bench is to do, which no correction can change
    _of_rig("stress_kpa", "stress", "Flexible wall: the effective stress to consolidate to")
    | _of_rig("next_stress_kpa", "next-stress", "Flexible wall: a higher one, for a second test")
)
TYPED = DETAILS | STRESSES
ON_RIG = [key for key in DETAILS if key in _ON_RIG]
MARKS = {"at_surface": "At the surface", "gs_measured": "Gs measured"}  # each is true or false


def parse(typed: Mapping[str, str], as_options: bool = False) -> Specimen:
    """The values of these details, checked. `as_options` names them in messages as the command line does."""
    values: Json = {}
    for key, text in typed.items():
        option, field, _, _ = TYPED[key]
        what, text = f"--{option}" if as_options else field.label, " ".join(text.split())
        if field.limits:
            values[key] = _number(text, field, what)
        elif key == "received" and text:
            values[key] = parse_date(text, what)[:10]
        else:
            values[key] = text.lower() if field.choices else text
        if problem := complaint(key, values[key]):
            raise UserError(f"{what} must be {problem}")
    return cast(Specimen, values)


def parse_for_rig(typed: Mapping[str, str], as_options: bool = False) -> Specimen:
    """The rig has room only for short texts and whole numbers."""
    values = parse(typed, as_options)
    if (number := str(values.get("number"))).isdecimal():
        values["number"] = int(number)
    for key, value in values.items():
        if problem := _ON_RIG[key].complaint(value):
            what = f"--{TYPED[key].option}" if as_options else TYPED[key].field.label
            raise UserError(f"{what} must be {problem} on the rig; a correction can give more after the test")
    return values


def parse_for_correction(typed: Mapping[str, str], before: Specimen, as_options: bool = False) -> Specimen:
    values = parse(typed, as_options)
    if "depth_m" in values:
        at_surface = not values["depth_m"] and bool(re.search(r"[^\d\s.,+-]", typed["depth_m"]))
        if at_surface or before.get("at_surface"):
            values["at_surface"] = at_surface
    if values.get("gs"):
        values["gs_measured"] = True
    return values


def is_bare_zero(depth: str) -> bool:
    return bool(re.fullmatch(r"0*[.,]?0+[.,]?", tidy(depth.strip())))


def check(values: Mapping[str, object]) -> None:
    """For values that a program gives, which have not been through `parse`."""
    for key, value in values.items():
        if key not in DETAILS and key not in MARKS:
            raise UserError(f"there is nothing called {key} to set")
        if problem := complaint(key, value):
            raise UserError(f"{MARKS.get(key) or TYPED[key].field.label} must be {problem}")


def complaint(key: str, value: object) -> str:
    """What the value must be, or nothing for a good one."""
    if key in MARKS:
        return "" if isinstance(value, bool) else "true or false"
    _, field, _, is_prose = TYPED[key]
    if field.limits or field.choices:
        return field.complaint(value)
    if key == "number" and type(value) is int:
        return _ON_RIG[key].complaint(value)
    most = MAX_PROSE if is_prose else _MAX_NAME
    return "" if isinstance(value, str) and len(value) <= most else f"text of at most {most} characters"


def shown(specimen: Specimen, key: str) -> str:
    """A value as it would be typed, in its field's unit. Empty if it is unknown."""
    value, choices = specimen.get(key), TYPED[key].field.choices
    if key == "depth_m" and not value and specimen.get("at_surface"):
        return "0 m"
    if not value:
        return str(choices[0]) if choices else ""
    if key in SPECIFICATION and not isinstance(value, str):
        return exponent_form(cast(float, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def parse_date(text: str, what: str) -> str:
    """A day, or a moment with its offset from UTC, in ISO 8601. 3/4/2026 is refused, being two dates."""
    typed = tidy(text.strip()).upper().replace("Z", "+00:00")
    match = re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]+(\d\d?)(:.+))?", typed, re.A)
    try:
        if not match:
            raise ValueError(text)
        day = date(*map(int, match.groups()[:3]))
        if not date(1971, 1, 1) <= day <= date.today() + timedelta(days=1):
            raise UserError(f"{what}: {day} is {'in the future' if day.year > 1970 else 'too long ago'}")
        if not match[4]:
            return day.isoformat()
        moment = datetime.fromisoformat(f"{day}T{match[4]:0>2}{match[5]}")
    except ValueError:
        raise UserError(
            f"{what}: {quoted(text)} is not a usable date; write it as 2026-03-31, or 2026-03-31 14:05"
        ) from None
    return (moment if moment.tzinfo else moment.astimezone()).isoformat(timespec="seconds")


def _number(text: str, field: Field, what: str) -> float:
    unit = field.unit.lower()
    dimension = next((name for name, units in FACTORS.items() if unit in units), "number")
    signed = tidy(text)
    value = parse_quantity(signed.removeprefix("-") if text else "0", dimension, unit, what)
    value = float(f"{value / FACTORS[dimension][unit]:.12g}") if unit else value
    value = -value if signed.startswith("-") else value
    return int(value) if value == int(value) and not field.decimals else value
