"""What a sheet says of a specimen, checked for contradictions and named as a test names it."""

from typing import Any, cast

from permctl.quantities.text import cell_text
from permctl.sheets.language.moments import Moment, parse_moment
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.specimens import Specimen
from permeameter import record_types
from permeameter.record_types import Origin
from permeameter.soil.specimen import circle_cm2

_SAME = ["project", "boring", "sample", "stage", "description", "job", "client", "location", "sample_type"]
_SAME += ["sample_id", "gs", "standard", "equipment", "e_min", "e_max"]
_KEYS = {"specimen": "number"} | {name: name for name in _SAME}
_KEYS |= {"length": "length_cm", "diameter": "diameter_cm", "dry_mass": "dry_mass_g", "coarse": "coarse_pct"}
_KEYS |= {"load": "load_kpa", "chamber": "chamber_kpa", "back_pressure": "back_kpa"}
_KEYS |= {name: f"{name}_g" for name in ("wet_mass", "wet_mass_after", "cell_water", "cell_soil_water")}
_KEYS |= {"water_content": "water_content_pct", "water_content_after": "water_content_after_pct"}
_KEYS |= {"k_max": "k_max_cm_s", "k_min": "k_min_cm_s"}
_KEYS |= {"min_density": "min_density_g_cm3", "max_density": "max_density_g_cm3"}
_CELLS = {"permeameter": "permeameter", "tube": "tube", "sampling tube": "tube", "chamber": "chamber"}
_CELLS |= {"triaxial": "chamber", "consolidometer": "consolidometer", "oedometer": "consolidometer"}


def cross_section(specimen: Specimen, prefix: str, checks: Checks) -> float | None:
    """The area in cm², from `<prefix>diameter` or else `<prefix>area`. The two are compared."""
    area, diameter = specimen.get(prefix + "area"), specimen.get(prefix + "diameter")
    if diameter is None and (radius := specimen.get(prefix + "radius")):
        diameter = 2 * radius
    if diameter is None:
        return float(area) if area else None
    if area:
        checks.area(specimen.facts[prefix + "area"], prefix + "area", area, diameter)
    return circle_cm2(diameter)


def describe_specimen(specimen: Specimen, needs_length: bool, checks: Checks) -> record_types.Specimen:
    facts = specimen.facts
    if needs_length and "length" not in facts:
        raise specimen.first.missing("length")
    area = cross_section(specimen, "", checks)
    if area is None:
        raise specimen.first.missing("diameter", "area")
    described: dict[str, Any] = {key: specimen.get(name) for name, key in _KEYS.items() if name in facts}
    for least, most in (("k_min", "k_max"), ("min_density", "max_density"), ("e_min", "e_max")):
        if {least, most} <= facts.keys() and specimen.peek(least) >= specimen.peek(most):
            raise facts[least].error(least, f"this must be less than {most}")
    if "diameter" not in facts:
        described["area_cm2"] = area
    if specimen.stage:
        described.setdefault("stage", specimen.stage)
    if "depth" in facts:
        described["depth_m"] = round(specimen.get("depth") / 100, 6)
        described |= {"at_surface": True} if not described["depth_m"] else {}
    if "max_grain" in facts:
        described["max_grain_mm"] = round(specimen.get("max_grain") * 10, 6)
    if "received" in facts and (received := _iso(parse_moment(specimen.peek("received")), specimen)):
        described["received"] = specimen.get("received") and received[:10]
    if (compression := _compression_cm(specimen)) is not None:
        described["dial_mm"] = round(compression * 10, 6)
    if air := max(row.values.get("air_pressure", 0) for row in specimen.rows):
        described["air_kpa"] = air
    if cell := _cell(specimen):
        described["cell"] = cell
    ends = [row.values["outlet_pressure"] for row in specimen.rows[:1] if "outlet_pressure" in row.values]
    if ends and "chamber" in facts and "inlet_pressure" in specimen.rows[0].values:
        described.setdefault("back_kpa", min(ends[0], specimen.rows[0].values["inlet_pressure"]))
    return cast(record_types.Specimen, _net_of_the_mould(specimen) | described)


def _net_of_the_mould(specimen: Specimen) -> dict[str, float]:
    gross = [name for name in ("dry_mass", "wet_mass", "wet_mass_after") if f"mould_{name}" in specimen.facts]
    if "mould_mass" in specimen.facts:
        tare_g = specimen.get("mould_mass")
    elif gross and "tare" in specimen.carried and "tare" not in specimen.trail.used:
        tare_g = specimen.rows[0].need("tare")
    else:
        return {}
    masses = {f"{name}_g": round(specimen.get(f"mould_{name}") - tare_g, 6) for name in gross}
    for name in gross:
        if masses[f"{name}_g"] <= 0:
            raise specimen.facts[f"mould_{name}"].error(
                f"mould_{name}", "this is no more than the empty mould"
            )
    return masses | {"tare_g": tare_g}


def _compression_cm(specimen: Specimen) -> float | None:
    name, compression = "compression", specimen.get("compression")
    if "dial" in specimen.facts:
        name, row = "dial", specimen.facts["dial"]
        if "dial0" not in specimen.facts or compression is not None:
            raise row.error(name, "give either dial0 (the first reading) with dial, or compression alone")
        compression = specimen.get("dial0") - specimen.get("dial")
        if compression < 0:
            raise row.error(
                name, "the dial has risen: for a gauge that counts up, or swelling, give compression instead"
            )
    if compression is not None and abs(compression) >= 0.8 * (specimen.get("length") or 0):
        raise specimen.facts[name].error(name, "this is too much for the specimen's length; check the unit")
    return None if compression is None else float(compression)


def _cell(specimen: Specimen) -> str | None:
    # Any other word in this column is a laboratory's own name for its cell.
    if cell := _CELLS.get((specimen.get("cell") or "").lower()):
        return cell
    if "load" in specimen.facts:
        return "consolidometer"
    return "chamber" if specimen.facts.keys() & {"chamber", "back_pressure"} else None


def origin_of(specimen: Specimen) -> Origin:
    origin: Origin = {}
    if date := _date(specimen):
        origin["date"] = date
    if technician := specimen.get("technician"):
        origin["technician"] = technician
    return origin


def _date(specimen: Specimen) -> str | None:
    """The test's date in ISO form, or as it was written if it cannot be read in just one way."""
    first = specimen.rows[0]
    for name in ("date", "start_date", "start", "clock"):
        row = specimen.facts.get(name, first)
        moment, source = (
            row.values.get(name),
            row.source(name) if row.line >= 0 else row.origins.details.get(name),
        )
        if source and ((isinstance(moment, Moment) and moment.days) or (name == "date" and source.problem)):
            specimen.trail.used.add(name)
            cell = source.field.cells[row.line if source.in_table else 0]
            return _iso(moment, specimen) or cell_text(cell)[:80] or None
    return None


def _iso(moment: Moment | None, specimen: Specimen) -> str | None:
    orders = specimen.first.origins.sources.style.orders
    readings = {moment.iso(order) for order in orders} - {None} if moment else set()
    return readings.pop() if len(readings) == 1 else None
