"""Every reading, with the formula that lets a person check it."""

from collections.abc import Sequence
from datetime import timedelta
from math import ceil, floor, log10
from typing import Any, cast

from permctl.archive import Entry
from permctl.quantities.text import plain
from permctl.report import flexible
from permctl.report.model import Block, Section, Table, Text
from permctl.report.words import UNKNOWN, k_number, number, unit_name
from permeameter.record_types import Determination, Result

MAX_ROWS = 2000
_LEVELS_ACROSS = 5
_FALL = (
    ("h_{0}\ncm", "h0_cm", ".2f"),
    ("h_{1}\ncm", "h1_cm", ".2f"),
    ("h_{c}\ncm", "capillary_cm", ".2f"),
)
_COLLECTION = (
    ("Head h\ncm", "head_cm", ".2f"),
    ("Water\ng", "mass_g", ".4s"),
    ("Q\ncm³", "volume_ml", ".4s"),
    ("Outflow\ncm³", "outflow_ml", ".4s"),
)
_BOTH = (
    ("Tailwater\ncm", "tailwater_cm", ".2f"),
    ("Air\nkPa", "air_kpa", ".1f"),
    ("Loss\ncm", "loss_cm", ".3f"),
    ("Time t\ns", "time_s", ".4s"),
    ("Gradient\ni", "gradient", ".3s"),
    ("T\n°C", "temp_c", ".1f"),
    ("R_{T}", "r_t", ".3f"),
    ("f", "correction", ".3f"),
)


class Row(Determination, total=False):
    name: str
    began: str


def _rows(entry: Entry, prefix: str = "") -> list[Row]:
    result, rows = entry.result, []
    for count, (row, began) in enumerate(zip(result["determinations"], _beginnings(entry), strict=True), 1):
        # Without a temperature, the reported k is the mean of every determination that gave one.
        used = row["used"] or (not result["k20_cm_s"] and bool(result["k_t_cm_s"] and row["k_t_cm_s"]))
        own = {"name": f"{prefix}{count}", "began": began, "used": used and not row.get("left_out")}
        rows.append(cast(Row, {**row, **own}))
    return rows


def _beginnings(entry: Entry) -> list[str]:
    """When each determination began: by the clock, or from Start if the test has no time of day."""
    times = []
    start = entry.date if entry.source == "rig" and entry.has_time_of_day else None
    for row in entry.result["determinations"]:
        if entry.source == "sheet" or row.get("at_s") is None:
            times.append(plain(row.get("clock") or ""))
            continue
        since = timedelta(seconds=max(0, round(row["at_s"] - row["time_s"] / 2)))
        if start:
            clock = (start + since).astimezone()
            same_day = clock.date() == start.astimezone().date()
            times.append(f"{clock:%H:%M:%S}" if same_day else f"{clock:%m-%d %H:%M}")
        else:
            minutes, seconds = divmod(round(since.total_seconds()), 60)
            times.append(f"+{minutes // 60}:{minutes % 60:02}:{seconds:02}")
    return times


def of_series(entries: Sequence[Entry], units: str) -> Section:
    """Every test's determinations in one table, or in two if both methods were used."""
    most = MAX_ROWS // len(entries)
    rows = [row for count, entry in enumerate(entries, 1) for row in _rows(entry, f"{count}.")[:most]]
    falls, collections = ([row for row in rows if ("h0_cm" in row) == falling] for falling in (True, False))
    blocks: list[Block] = [_determinations(part, units) for part in (collections, falls) if part]
    words = [each for entry in entries if entry.result["determinations"] for each in _formula(entry, rows)]
    if any(len(entry.result["determinations"]) > most for entry in entries):
        words.append(f"These are the first {most} of each test; an export has them all.")
    return Section("Readings", [*blocks, Text(" ".join(dict.fromkeys(words)), small=True)], len(rows) <= 12)


def sections(entry: Entry, units: str) -> list[Section]:
    if wall := entry.result["flexible_wall"]:
        return flexible.readings(entry, wall, units)
    rows = _rows(entry)
    if not rows:
        return []
    shown = rows[:MAX_ROWS]
    blocks: list[Block] = [_determinations(shown, units), Text(" ".join(_formula(entry, rows)), small=True)]
    if len(shown) < len(rows):
        blocks.append(Text(f"These are the first {MAX_ROWS} of {len(rows)}; an export has them all."))
    found = [Section("Readings", blocks, whole=len(shown) <= 12)]
    if rows[0].get("taps_cm"):
        found.append(Section("Manometer taps", _taps(shown, entry.result, units), whole=len(shown) <= 12))
    room = _LEVELS_ACROSS * MAX_ROWS
    for count, row in enumerate(shown, 1):
        if "levels" in row:
            title = f"Levels of determination {count}" if len(rows) > 1 else "Levels"
            found.append(Section(title, _levels(row["levels"], room // len(shown)), len(row["levels"]) <= 60))
    return found


def _determinations(rows: Sequence[Row], units: str) -> Table:
    rows = [row | {"head_cm": row["net_head_cm"]} if row.get("taps_cm") else row for row in rows]
    candidates = (*(_FALL if "h0_cm" in rows[0] else _COLLECTION), *_BOTH)
    columns = [c for c in candidates if c[1] in ("temp_c", "r_t") or any(row.get(c[1]) for row in rows)]
    columns = [(title, key, _even(form, [_value(row, key) for row in rows])) for title, key, form in columns]
    if any(row["h0_cm"] - row["h1_cm"] < 2 for row in rows if "h0_cm" in row):
        columns[:2] = [(title, key, ".4f") for title, key, _ in columns[:2]]  # to check a short fall by
    unit, timed = unit_name(units), any(row["began"] for row in rows)
    header = [
        "No.",
        *["Began"] * timed,
        *(title for title, _, _ in columns),
        f"k_{{T}}\n{unit}",
        f"k_{{20}}\n{unit}",
    ]
    cells = [
        [
            row["name"],
            *[row["began"] or UNKNOWN] * timed,
            *(number(_value(row, key), form) for _, key, form in columns),
        ]
        + [k_number(k_cm_s, units) for k_cm_s in (row["k_t_cm_s"], row["k20_cm_s"])]
        for row in rows
    ]
    muted = [index for index, row in enumerate(rows) if not row["used"]]
    for index in muted:
        cells[index][0] += " left out" if rows[index].get("left_out") else " not used"
    return Table(header, cells, "l" + "r" * (len(header) - 1), muted)


def _value(row: Determination, key: str) -> Any:
    return row.get(key)


def _even(form: str, values: Sequence[float | None]) -> str:
    """A whole column gets the decimals that its smallest value needs, unless they would all be zeros."""
    known = [value for value in values if value]
    if not form.endswith("s") or not known:
        return form
    decimals = max(0, int(form[1:-1]) - 1 - floor(log10(min(map(abs, known)))))
    while decimals and all(f"{value:.{decimals}f}".endswith("0") for value in known):
        decimals -= 1
    return f".{decimals}f"


def _formula(entry: Entry, whole_table: Sequence[Row]) -> list[str]:
    rows, apparatus = _rows(entry), entry.test.get("apparatus") or {}
    first = rows[0]
    if "h0_cm" in first:
        heads = "(h_{0} − h_{c}) / (h_{1} − h_{c})" if first.get("capillary_cm") else "h_{0} / h_{1}"
        factor = "f·" if any(row.get("correction") for row in rows) else ""
        words = [f"k_{{20}} = {factor}(a·L / (A·t))·ln({heads})·R_{{T}}, with heads above the tailwater."]
        if factor:
            words.append("f corrects for storage, and for the film, friction and seepage in the standpipe.")
        if first.get("capillary_cm"):
            words.append("h_{c} is the capillary rise.")
        if apparatus.get("tailwater_area_cm2"):
            words.append("As the tailwater rises, a stands for the two areas' product over their sum.")
    elif first.get("taps_cm"):
        words = ["k_{20} = Q·L_{1}·R_{T} / (h·A·t), with h between the outer taps."]
    else:
        words = ["k_{20} = Q·L·R_{T} / (h·A·t)."]
    words.append("R_{T} is the viscosity of water at T over that at 20 °C.")
    if probed := [_value(row, "probe_c") for row in whole_table if _value(row, "probe_c") is not None]:
        span = " to ".join(dict.fromkeys(f"{pick(probed):.1f}" for pick in (min, max)))
        words.append(f"T is the specimen's own, from a heat balance; the probe read {span} °C.")
    if any(row.get("tailwater_cm") for row in rows):
        words.append("The tailwater's level has been taken off the heads shown.")
    if entry.test["specimen"].get("air_kpa"):
        words.append("Heads include the air pressure.")
    if any(row["loss_cm"] for row in rows):
        words.append("The apparatus's own loss comes off the mean head.")
    if any(row.get("timed_by") == "gates" for row in rows):
        words.append("The level gates timed the fall.")
    elif "levels" in first or entry.source == "rig":
        words.append("Each row states the line fitted to a series of points.")
    if entry.source == "rig" and len(rows) > 1:
        words.append("Rows are weighted by their precision.")
    if drift_ml_s := (entry.test.get("checks") or {}).get("drift_ml_s"):
        words.append(f"The scale's drift, {number(drift_ml_s, '.2s')} cm³/s, comes off the flow.")
    if not all(row["used"] for row in rows):
        words.append("Grey rows do not count towards the reported k.")
    if first["began"].startswith("+"):
        words.append("The time of day is not known, so each beginning is counted from Start.")
    return words


def _taps(rows: Sequence[Determination], result: Result, units: str) -> list[Block]:
    taps = range(1, len(rows[0]["taps_cm"]) + 1)
    heads = [[number(head, ".2f") for head in row.get("taps_cm") or ()] for row in rows]
    ks = [[k_number(k, units) for k in row.get("segments_cm_s") or ()] for row in rows]
    if result["segments_cm_s"]:
        heads.append([""] * len(taps))
        ks.append([k_number(k, units) for k in result["segments_cm_s"]])
    names = [*map(str, range(1, len(rows) + 1)), "Mean"]
    parts = [
        ([f"Tap {n}\ncm" for n in taps], heads),
        ([f"k_{{T}}, {n} to {n + 1}\n{unit_name(units)}" for n in taps[:-1]], ks),
    ]
    if len(taps) <= 4:  # they fit side by side
        parts = [(parts[0][0] + parts[1][0], [left + right for left, right in zip(heads, ks, strict=True)])]
    return [
        Table(
            ["No.", *header],
            [[name, *(row or [UNKNOWN] * len(header))] for name, row in zip(names, cells, strict=False)],
            "l" + "r" * len(header),
        )
        for header, cells in parts
    ]


def _levels(levels: Sequence[Sequence[float]], room: int) -> list[Block]:
    step = ceil(len(levels) / room)
    shown = [[number(time_s, ".1f"), number(head_cm, ".2f")] for time_s, head_cm in levels[::step]]
    down = ceil(len(shown) / _LEVELS_ACROSS)
    across = ceil(len(shown) / down)
    shown += [["", ""]] * (across * down - len(shown))
    rows = [[cell for pair in shown[start::down] for cell in pair] for start in range(down)]
    table = Table(["t, s", "h, cm"] * across, rows, "rr" * across)
    thinned = Text(
        f"One in {step} of {len(levels)} levels is shown; all were fitted, and an export has them."
    )
    return [table, thinned] if step > 1 else [table]
