"""Whether a sheet is an earlier one saved again, and what a new version keeps of the corrections before it.

Two tests taken for one would hide a result, whereas one test taken for two can be withdrawn. So a sheet is a
version only if its readings bear that out. Its name, or its file's, is never enough.
"""

import copy
import json
from collections import Counter
from collections.abc import Iterator
from math import gcd, isclose
from typing import cast

from permctl.archive.digests import of_row
from permctl.quantities.details import DETAILS
from permctl.quantities.text import folded
from permeameter.record_types import Json, Reading, SoilTest

_OF_SPECIMEN = ("boring", "sample", "number", "sample_id")
_NAMES = (*_OF_SPECIMEN, "project", "stage")
_NOT_MEASURED = {"left_out", "clock", "series", "levels", "stage", "temp_c", "at_s", "u_fit"}
_MARKED_ROWS = 3
_OTHER_DETAILS = (
    ("Date", "sheet", "date"),
    ("Technician", "sheet", "technician"),
    ("B", "flexible_wall", "b_value"),
    ("Inflow burette in cm²", "flexible_wall", "inflow_area_cm2"),
    ("Outflow burette in cm²", "flexible_wall", "outflow_area_cm2"),
    ("Standpipe in cm²", "apparatus", "standpipe_area_cm2"),
)

Row = tuple[tuple[str, float], ...]


def _rows(reading: Reading) -> list[Row]:
    """What was measured in it. A level series is one reading that grows, so each level is a row."""
    if levels := reading.get("levels"):
        return [(("time_s", float(time_s)), ("head_cm", float(head_cm))) for time_s, head_cm, *_ in levels]
    return [tuple(sorted(_numbers(cast(Json, reading))))]


def _numbers(values: Json) -> Iterator[tuple[str, float]]:
    for key, value in values.items():
        for place, each in enumerate(value if isinstance(value, list) else [value]):
            if key not in _NOT_MEASURED and isinstance(each, int | float):
                yield f"{key}{place or ''}", float(f"{each:.9g}")


def rows_of(test: SoilTest, counted_only: bool = False) -> list[Row]:
    readings = [each for each in test.get("readings") or () if not (counted_only and each.get("left_out"))]
    return [row for reading in readings for row in _rows(reading)]


def has_fewer(test: SoilTest, other: SoilTest, counted_only: bool = False) -> bool:
    """Whether it has only some of the other's readings, and none of its own."""
    return Counter(rows_of(test, counted_only)) < Counter(rows_of(other, counted_only))


def _names(test: SoilTest) -> list[str]:
    return [folded(test["specimen"].get(key) or "") for key in _NAMES]


def _is_named(test: SoilTest) -> bool:
    return any(test["specimen"].get(key) for key in _OF_SPECIMEN)


def mark(*parts: object) -> int:
    return of_row(json.dumps(parts))


def marks(test: SoilTest, source_name: str) -> list[int]:
    """The keys under which a sheet is filed."""
    return _marks(_names(test), rows_of(test), source_name)


def sought(test: SoilTest, source_name: str) -> list[int]:
    """The keys under which an earlier version may be filed, which may have lacked a name, or all of them."""
    names, rows = _names(test), rows_of(test)
    fewer = [[*names[:place], "", *names[place + 1 :]] for place, name in enumerate(names) if name]
    return [key for each in (names, *fewer, [""] * len(names)) for key in _marks(each, rows, source_name)]


def _marks(names: list[str], rows: list[Row], source_name: str) -> list[int]:
    if any(names[: len(_OF_SPECIMEN)]):
        return [mark(names)]
    return [mark(names, source_name), *(mark(names, row) for row in rows[:_MARKED_ROWS])]


def readings_mark(test: SoilTest) -> list[int]:
    """One key for all of its readings, unless they are so few that another test might have them too."""
    return [mark(rows)] if len({*(rows := rows_of(test))}) >= _MARKED_ROWS else []


def likeness(new: SoilTest, old: SoilTest, same_file: bool) -> float:
    """Above 0 if they are one test, and the higher the surer."""
    ours, theirs = rows_of(new), rows_of(old)
    if not (ours and theirs):  # on its first day, a test may have nothing but its details
        is_same = _names(new) == _names(old) and not _is_another_occasion(new, old)
        return 0.1 if is_same and not theirs and (_is_named(new) or same_file) else 0
    # A name may be filled in, but another name is another specimen.
    if any(was and was != name for name, was in zip(_names(new), _names(old), strict=True)):
        return 0
    shared = Counter(ours) & Counter(theirs)
    share = shared.total() / min(len(ours), len(theirs))
    # Every level series begins alike, and a laboratory may repeat one round figure in many tests.
    telling = sum(dict(row).get("time_s") != 0 for row in shared)
    if share >= 0.5 and telling >= 2:
        return share + (_names(new) == _names(old))
    if _names(new) != _names(old):
        return 0.5 if same_file and ours == theirs else 0
    if _is_another_occasion(new, old):
        return 0
    hints, is_same_size = _is_named(new) + same_file, _size(new) == _size(old)
    has_grown = is_same_size and len(ours) != len(theirs)
    if telling and ((share >= 0.5 and hints == 2) or (share == 1 and (hints or has_grown))):
        return share
    if hints and _were_timed_together(new, old):
        return 0.45
    mended, is_varied = _columns_mended(ours, theirs), min(len({*ours}), len({*theirs})) >= 3
    if hints == 2:
        return 0.4 if mended == 1 or (mended is not None and is_varied) else 0
    return 0.4 if hints and mended is not None and is_varied and is_same_size else 0


def _size(test: SoilTest) -> list[object]:
    return [test["specimen"].get(key) for key in ("length_cm", "diameter_cm", "area_cm2")]


def _were_timed_together(new: SoilTest, old: SoilTest) -> bool:
    """A mended burette or pressure changes every flexible-wall reading, but not when it was taken."""
    pairs = list(zip(new["readings"], old["readings"], strict=False))
    if len(pairs) < 2 or any(a.get("time_s") != b.get("time_s") for a, b in pairs):
        return False
    if all(a.get("clock") == b.get("clock") and "-" in a.get("clock", "") for a, b in pairs):
        return True
    # Times that were planned, such as 30, 60 and 120 s, are the same in every test.
    tenths = {round(10 * (reading.get("time_s") or 0)) for reading, _ in pairs}
    return len(tenths) >= 3 and min(tenths) > 20 * gcd(*tenths)


def _is_another_occasion(new: SoilTest, old: SoilTest) -> bool:
    def facts(test: SoilTest) -> tuple[object, ...]:
        specimen = test["specimen"]
        return (test.get("sheet") or {}).get("date"), specimen.get("depth_m"), specimen.get("job")

    return any(a and b and a != b for a, b in zip(facts(new), facts(old), strict=True))


def _columns_mended(ours: list[Row], theirs: list[Row]) -> int | None:
    """How many columns changed by one factor or one offset, as with a wrong unit or datum.

    None if any changed in another way, as the readings of another test would.
    """
    pairs = [(dict(a), dict(b)) for a, b in zip(ours, theirs, strict=False)]
    keys = [key for key in pairs[0][0] if all(key in a and key in b for a, b in pairs)]
    changed = 0
    for key in keys:
        column = [(a[key], b[key]) for a, b in pairs]
        x, y = max(column, key=lambda pair: abs(pair[0]))
        scaled = all(isclose(a * y, b * x, rel_tol=1e-6) for a, b in column)
        if not (scaled or all(isclose(a - b, x - y, rel_tol=1e-6) for a, b in column)):
            return None
        changed += any(a != b for a, b in column)
    return changed if changed < len(keys) else None


def carried_over(corrected: SoilTest, old: SoilTest, new: SoilTest) -> SoilTest:
    """The new version with the old one's corrections, except where the sheet itself has changed since."""
    test = copy.deepcopy(new)
    now, before, after = (cast(Json, each["specimen"]) for each in (corrected, old, test))
    is_resized = any(before.get(key) != after.get(key) for key in ("area_cm2", "diameter_cm"))
    for key in [*now, *(before.keys() - now.keys())]:
        is_changed = is_resized if key in ("area_cm2", "diameter_cm") else before.get(key) != after.get(key)
        is_changed |= key == "gs_measured" and before.get("gs") != new["specimen"].get("gs")
        if not is_changed and key in now:
            after[key] = now[key]
        elif not is_changed:
            after.pop(key, None)
    for place, (was, reading) in enumerate(zip(old.get("readings", []), corrected["readings"], strict=True)):
        if reading.get("left_out") != was.get("left_out") and (found := _counterpart(place, old, test)):
            found.pop("left_out", None)
            found.update({"left_out": reading["left_out"]} if reading.get("left_out") else {})
    return test


def _counterpart(place: int, old: SoilTest, new: SoilTest) -> Reading | None:
    """The same reading in the new version. None if it has been mended or removed."""
    before, after = ([_rows(each) for each in test["readings"]] for test in (old, new))
    if len(before) <= len(after) and not {*map(tuple, before)} & {
        *map(tuple, after)
    }:  # all have, as by a unit
        return new["readings"][place]
    alike = [reading for reading, rows in zip(new["readings"], after, strict=True) if rows == before[place]]
    repeats = before[:place].count(before[place])
    return alike[repeats] if repeats < len(alike) else None


def changed_details(old: SoilTest, new: SoilTest) -> list[str]:
    return [
        key for key in DETAILS if (old["specimen"].get(key) or None) != (new["specimen"].get(key) or None)
    ]


def reading_words(old: SoilTest, new: SoilTest) -> list[str]:
    """What became of the readings, and of what goes with them, from one version to the next."""
    before, after = Counter(rows_of(old)), Counter(rows_of(new))
    gone, come = (before - after).total(), (after - before).total()
    counts = {"changed": min(gone, come), "added": come - gone, "removed": gone - come}
    words = [f"{n} reading{'s' * (n > 1)} {what}" for what, n in counts.items() if n > 0]
    temps = [[each.get("temp_c") for each in test.get("readings") or ()] for test in (old, new)]
    if not gone and any(a != b for a, b in zip(*temps, strict=False)):
        words.append("temperatures changed")
    for label, part, key in _OTHER_DETAILS:
        was, now = ((cast(Json, test).get(part) or {}).get(key) for test in (old, new))
        words += [f"{label}: {_shown(was)} → {_shown(now)}"] * (was != now)
    return words


def _shown(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value or "none")
