"""A specimen's rows to the test that they describe."""

from itertools import pairwise
from math import pi

from permctl.quantities.flexible_wall import METHODS
from permctl.sheets.columns import HEADS, TAPS, WATER
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.constant import collections
from permctl.sheets.readings.describe import cross_section, describe_specimen, origin_of
from permctl.sheets.readings.falling import falls, level_series
from permctl.sheets.readings.rows import Row
from permctl.sheets.readings.specimens import Specimen
from permctl.sheets.readings.timing import read_clocks
from permctl.sheets.trends import spread
from permeameter.record_types import Apparatus, Reading, SoilTest

_AS_ABOVE = HEADS.keys() - {"drop"}


def build_test(specimen: Specimen, checks: Checks) -> SoilTest:
    """The input of `permeameter.soil.result.evaluate`."""
    rows, first = specimen.rows, specimen.rows[0]
    given = {name for row in rows for name in row.values}
    _check_carried(first, given)
    read_clocks(rows, checks)
    apparatus: Apparatus = {"by_hand": True}
    notes = []
    has_pipe = any(name.startswith("standpipe") and name != "standpipe_length" for name in specimen.facts)
    has_head = bool(given & {"head", "pressure_difference", *TAPS})
    has_water = bool(given & WATER.keys() - ({"flow_rate"} if has_pipe else set()))
    is_a_fall = bool(given & {"h1", "drop"}) or ("h0" in given and not has_head)
    if is_a_fall and has_head:
        row = next(row for row in rows if row.values.keys() & {"h0", "h1"})
        name = "h0" if "h0" in row.values else "h1"
        raise row.error(name, "one specimen has both constant and falling heads; give each test its own name")

    if has_water and not is_a_fall and not _drains_a_standpipe(specimen, has_pipe, checks):
        method = "constant_head"
        _fill_down(rows)
        readings, spacings = collections(specimen, checks)
        if spacings:
            apparatus["spacings_cm"] = spacings
        notes += ["taps_at_ends"] if "tap1" in given and "spacing1" not in specimen.facts else []
    else:
        method = "falling_head"
        if is_a_fall:
            _fill_down(rows)
        apparatus |= _standpipe(specimen, is_a_fall, checks)
        readings = falls(rows, checks) if is_a_fall else level_series(rows)
    if "ref_temp" in specimen.facts:
        apparatus["ref_temp_c"] = specimen.get("ref_temp")
    if 1 < specimen.temperatures < len(rows) and "levels" not in readings[0]:
        notes.append("temperature_carried")
    return {
        "method": method,
        "specimen": describe_specimen(specimen, "spacings_cm" not in apparatus, checks),
        "apparatus": apparatus,
        "readings": readings,
        "notes": notes,
        "sheet": origin_of(specimen),
    }


def method_in_words(test: SoilTest) -> str:
    if "flexible_wall" in test:
        return f"flexible wall, {METHODS[test['flexible_wall']['method']]}"
    reading: Reading = test["readings"][0]
    if test["method"] == "constant_head":
        return "constant head, between manometers" if "taps_cm" in reading else "constant head"
    return "falling head, from a series of levels" if "levels" in reading else "falling head, from two heads"


def _check_carried(first: Row, given: set[str]) -> None:
    """A value holds for the rows below it. Nothing can be assumed of those above."""
    for name in ("temp", "capillary", "tailwater", "air_pressure", "head_offset"):
        is_a_start = name == "temp" and not first.origins.is_ours
        if name in given and name not in first.values and not is_a_start:
            raise first.missing(name)


def _fill_down(rows: list[Row]) -> None:
    """A blank head is as above. A fall's last head is so only if its first is too."""
    for before, row in pairwise(rows):
        for name in _AS_ABOVE & before.values.keys() - row.values.keys():
            is_partial = name in TAPS and not row.values.keys().isdisjoint(TAPS[:2]) and row.origins.is_ours
            if name == "h1" and row.values.get("h0", before.values.get("h0")) != before.values.get("h0"):
                continue
            if not is_partial and not (
                name in ("head", "pressure_difference")
                and row.values.keys() & {"head", "pressure_difference"}
            ):
                row.values[name] = before.values[name]
                row.trail.how[name] = "a blank is as above"
    if any("temp" in row.values for row in rows):
        for row, after in reversed(list(pairwise(rows))):
            if "temp" in after.values:
                row.values.setdefault("temp", after.values["temp"])


def _drains_a_standpipe(specimen: Specimen, has_pipe: bool, checks: Checks) -> bool:
    """Whether a table with water in it is a series of falling levels all the same."""
    rows = specimen.rows
    time = "running_time" if "running_time" in rows[0].values else "time"
    levels = [(row.values.get(time, 0), row.values.get("head", 0)) for row in rows]
    if len(rows) < 2 or not all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(levels)):
        return False
    name = "cumulative_volume" if "cumulative_volume" in rows[-1].values else "volume"
    volumes = [row.values.get(name, 0.0) for row in rows]
    if not volumes[0]:
        each = [v / (a[1] - b[1]) for v, (a, b) in zip(volumes[1:], pairwise(levels), strict=True)]
        total = [v / (levels[0][1] - level[1]) for v, level in zip(volumes[1:], levels[1:], strict=True)]
        areas_cm2 = min(each, total, key=spread)
        if spread(areas_cm2) < 1.1 and (has_pipe or levels[-1][1] < 0.9 * levels[0][1]):
            rows[-1].derive("volume", sum(volumes) if areas_cm2 is each else volumes[-1], name)
            rows[-1].get(name)
            rows[-1].values |= {"fallen": levels[0][1] - levels[-1][1]}
            return True
    if has_pipe:
        raise rows[0].error("head", "a standpipe and water collected: keep the columns of one kind of test")
    return False


def _standpipe(specimen: Specimen, is_a_fall: bool, checks: Checks) -> Apparatus:
    area_cm2 = cross_section(specimen, "standpipe_", checks)
    if {"standpipe_volume", "standpipe_length"} <= specimen.facts.keys():
        by_volume = specimen.get("standpipe_volume") / specimen.get("standpipe_length")
        if area_cm2 is None:
            area_cm2 = by_volume
            specimen.trail.how["standpipe_volume"] = "over its length, for the standpipe's area"
        else:
            checks.standpipe(specimen.facts["standpipe_volume"], "standpipe_volume", by_volume, area_cm2)
    area_cm2 = _by_water_drained(specimen, area_cm2, checks)
    if area_cm2 is None:
        first = specimen.rows[0]
        if (
            is_a_fall
            or len(specimen.rows) > 1
            and not first.values.get("time", first.values.get("running_time"))
        ):
            raise first.missing("standpipe_area", "standpipe_diameter")
        raise first.missing("volume", "mass", "standpipe_area", "standpipe_diameter")
    apparatus: Apparatus = {"standpipe_area_cm2": area_cm2}
    diameter_cm = specimen.peek("diameter")
    if area_cm2 == (pi * diameter_cm * diameter_cm / 4 if diameter_cm else specimen.peek("area")):
        apparatus["falls_in"] = "cell"
    if tailwater_cm2 := cross_section(specimen, "tailwater_", checks):
        apparatus["tailwater_area_cm2"] = tailwater_cm2
    return apparatus


def _by_water_drained(specimen: Specimen, area_cm2: float | None, checks: Checks) -> float | None:
    """The water that left the standpipe, over the fall, is its area."""
    drained = []
    for row in specimen.rows:
        name = next((name for name in ("volume", "outflow", "mass") if name in row.values), None)
        fallen_cm = row.values.get("fallen") or row.values.get("h0", 0) - row.values.get("h1", 1e9)
        if name and fallen_cm > 0:
            drained.append((row, name, row.positive(name), fallen_cm))
    if not drained:
        return area_cm2
    ours = sum(volume for _, _, volume, _ in drained) / sum(fallen_cm for *_, fallen_cm in drained)
    if area_cm2 is not None:
        checks.standpipe(drained[0][0], drained[0][1], ours, area_cm2)
        return area_cm2
    for row, name, volume, fallen_cm in drained:
        if abs(volume / fallen_cm / ours - 1) > 0.1:
            raise row.error(name, "the volume for each cm of fall differs from trial to trial")
    specimen.trail.how[drained[0][1]] = "over the fall, for the standpipe's area"
    return ours
