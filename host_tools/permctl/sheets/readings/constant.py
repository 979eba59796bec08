"""The readings of a constant-head test."""

from itertools import pairwise

from permctl.sheets.columns import TAPS
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.heads import conditions, net_head_cm, pressure_head_cm
from permctl.sheets.readings.rows import Row
from permctl.sheets.readings.specimens import Specimen
from permctl.sheets.readings.water import one_trial_a_row
from permeameter.record_types import Reading
from permeameter.soil.water import kpa_to_cm

_WATER = ("volume", "mass", "inflow", "outflow")


def collections(specimen: Specimen, checks: Checks) -> tuple[list[Reading], list[float]]:
    """The readings, and the spacings of the manometers that their heads were read on, if any."""
    rows = specimen.rows
    given = {name for row in rows for name in row.values}
    count = max((n for n, tap in enumerate(TAPS, 1) if tap in given), default=0)
    taps = TAPS[: max(2, count)] if count else []
    spacings = _spacings(specimen, len(taps) - 1) if taps else _spacing_of_a_difference(specimen, given)
    if (
        not given & {"head", "pressure_difference", "air_pressure", "inlet_pressure", *TAPS}
        and "gradient" in given
    ):
        if "length" not in specimen.facts:
            raise specimen.first.missing("length")
        for row in rows:
            row.derive("head", row.need("gradient") * specimen.peek("length"), "gradient")
    readings = []
    for row in one_trial_a_row(rows, [_rough_head(row, taps) for row in rows], checks):
        reading = _taps(row, taps, checks) if taps else _head(row)
        if spacings and not taps:
            reading = {"taps_cm": [reading["head_cm"], 0.0]}
        readings.append(reading | _water(row) | {"time_s": row.positive("time")} | conditions(row))
        checks.trials.append(row)
    return readings, spacings


def _rough_head(row: Row, taps: list[str]) -> float | None:
    """Enough to tell whether flow over head is steady."""
    values = row.values
    if taps:
        return abs(values.get(taps[0], 0) - values.get(taps[-1], 0)) or None
    kpa = values.get("pressure_difference", 0) + values.get("air_pressure", 0)
    kpa += abs(values.get("inlet_pressure", 0) - values.get("outlet_pressure", 0))
    return abs(values.get("head", 0) - values.get("tailwater", 0) + 10.2 * kpa) or values.get("gradient")


def _spacings(specimen: Specimen, count: int) -> list[float]:
    if f"spacing{count + 1}" in specimen.facts:
        raise specimen.rows[0].missing(f"tap{count + 2}")
    is_ours = all((source := specimen.first.origins.of(tap)) and source.meaning.exact for tap in TAPS[:2])
    if count == 1 and "spacing1" not in specimen.facts and "length" in specimen.facts and not is_ours:
        length, tap = specimen.first.origins.of("length"), specimen.first.origins.of("tap1")
        if length and tap and length.ideas & {"specimen", "sample", "soil"} and tap.field.name == "tap1":
            specimen.trail.how["length"], specimen.trail.guessed["length"] = "and for the taps' spacing", ()
        return [specimen.get("length")]
    names = [f"spacing{n}" for n in range(1, count + 1)]
    if count > 1 and not is_ours and specimen.facts.keys() & names == {"spacing1"}:
        names = ["spacing1"] * count
        specimen.trail.how["spacing1"] = "taken to be between each manometer and the next"
        specimen.trail.guessed["spacing1"] = ()
    for name in names:
        if name not in specimen.facts:
            raise specimen.first.missing(name)
    return _within_the_specimen(specimen, [specimen.get(name) for name in names])


def _spacing_of_a_difference(specimen: Specimen, given: set[str]) -> list[float]:
    """A head loss beside a manometer spacing was read between those manometers."""
    head, spacing = specimen.first.origins.of("head"), specimen.first.origins.of("spacing1")
    if "spacing1" not in specimen.facts or "spacing2" in specimen.facts or "head" not in given or not head:
        return []
    assert spacing
    is_plain = (
        head.ideas & {"difference", "manometer"} or spacing.ideas & {"manometer", "flow"} or spacing.chosen
    )
    if not is_plain or head.ideas & {"total", "inlet"} and "tailwater" not in given:
        if "length" in specimen.facts and (head.meaning.exact or head.ideas & {"total", "inlet"}):
            return []
        specimen.trail.guessed["spacing1"] = ()
    return _within_the_specimen(specimen, [specimen.get("spacing1")])


def _within_the_specimen(specimen: Specimen, spacings: list[float]) -> list[float]:
    if sum(spacings) > (specimen.peek("length") or sum(spacings)) * 1.001:
        raise specimen.facts["length"].error("length", "the taps are further apart than the specimen is long")
    return spacings


def _taps(row: Row, taps: list[str], checks: Checks) -> Reading:
    levels = [row.need(tap) for tap in taps]
    for upper, lower in pairwise(taps):
        if row.need(lower) >= row.need(upper):
            raise row.error(lower, f"this must be lower than {upper}; number the taps from the inlet")
    if "stated_head" in row.values:
        drops = [levels[0] - levels[-1], *(upper - lower for upper, lower in pairwise(levels))]
        checks.value(
            row, "stated_head", min(drops, key=lambda d: abs(d - abs(row.need("stated_head")))), "cm"
        )
    return {"taps_cm": levels}


def _head(row: Row) -> Reading:
    if "pressure_difference" in row.values:
        if "head" in row.values:
            raise row.error("head", "give the head or the pressure difference, not both")
        name, head_cm = "pressure_difference", kpa_to_cm(row.need("pressure_difference"))
        between_kpa = abs(row.values.get("inlet_pressure", 0) - row.values.get("outlet_pressure", 0))
        if "outlet_pressure" not in row.values or abs(between_kpa - row.need(name)) <= 0.05 * between_kpa:
            row.trail.used |= {"inlet_pressure", "outlet_pressure"}
    elif "head" in row.values:
        name, head_cm = "level_difference", net_head_cm(row, "head")
    elif "inlet_pressure" in row.values:
        name, head_cm = "inlet_pressure", pressure_head_cm(row)
    elif "air_pressure" in row.values and "head" not in row.origins.columns:
        name, head_cm = "air_pressure", kpa_to_cm(row.need("air_pressure"))
    else:
        raise row.missing("head", "pressure_difference", "tap1")
    head_cm += row.get("level_difference", 0.0)
    if head_cm <= 0:
        raise row.error(name, "the head must be above zero")
    return {"head_cm": head_cm}


def _water(row: Row) -> Reading:
    values, columns = row.values, row.origins.columns
    if "inflow" in values and ("outflow" in columns or "outflow" in values):
        return {"volume_ml": row.positive("inflow"), "outflow_ml": row.positive("outflow")}
    if "outflow" in values and "inflow" in columns:
        raise row.missing("inflow")
    names = [name for name in _WATER if name in values]
    if not names:
        raise row.missing(*_WATER)
    if names == ["volume", "outflow"]:
        return {"volume_ml": row.positive("volume"), "outflow_ml": row.positive("outflow")}
    for other in names[1:]:
        if abs(row.need(other) / row.positive(names[0]) - 1) > 0.03:
            raise row.error(other, f"this and {names[0]} are different amounts of water; keep the right one")
    return {"mass_g": row.positive("mass")} if names[0] == "mass" else {"volume_ml": row.positive(names[0])}
