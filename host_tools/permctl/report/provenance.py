"""Where a test's numbers came from: the rig and its calibration, or the sheet and how it was read."""

import datetime as dt
from calendar import monthrange

from permctl.archive import Entry
from permctl.archive.types import Lab
from permctl.quantities.dates import duration, to_date
from permctl.quantities.state import rig_kind
from permctl.quantities.text import plain
from permctl.report.model import Block, Section, Table, Text
from permctl.report.words import NOT_GIVEN, UNKNOWN, facts, lines, number
from permeameter.record_types import Part

_PARTS = {
    "scale": ("Scale", "{counts_per_g:.2f} counts/g"),
    "head": ("Head sensor", "span {span:.4f}"),
    "gates": ("Gates", "at {heights_cm[0]:.2f}, {heights_cm[1]:.2f} and {heights_cm[2]:.2f} cm"),
    "standpipe": ("Standpipe", "area {area_cm2:.4f} cm², capillary rise {capillary_cm:.2f} cm"),
    "probe": ("Temperature probe", "offset {offset_k:+.2f} K"),
    "loss": ("Empty cell's loss", "{b:.3g}·q + {c:.3g}·q² cm of head, with q in cm³/s"),
}
# Tests of the first release cannot have these, so they are listed only where they were calibrated.
_TUBES = "tubes of {inflow_cm2:.4f} and {outflow_cm2:.4f} cm², pore gauge × {pore_span:.4f}"
_LATER_PARTS = {f"cell{cell}": (f"Cell {cell}", _TUBES) for cell in (1, 2, 3, 4)} | {
    "blank": ("Empty cell's squeeze", "takes up {ml_per_cm:.4f} cm³ for each cm of head")
}
_NEED_NO_REFERENCE = ("loss", "blank")  # the rig measures these with its own instruments
_NOT_IN_EVERY_KIT = ("gates", "scale")
_MAX_IGNORED = 40


def source(entry: Entry) -> str:
    if entry.source == "rig":
        name = "Kit" if rig_kind(entry.test) == "kit" else "Rig"
        return f"{name} {entry.board}, firmware {entry.test.get('firmware') or 'not known'}"
    by = (entry.test.get("sheet") or {}).get("instrument") or "Taken by hand"
    return f"{by}, from {entry.source_name}. No calibration is on record."


def instrument(entry: Entry) -> Section:
    test = entry.test
    if entry.source == "sheet":
        by = (test.get("sheet") or {}).get("instrument") or "Taken by hand"
        words = "No calibration is on record. The budget allows for ±1 mm, ±0.2 s, ±1 ml and ±0.5 °C."
        if "flexible_wall" in test:
            gauge_kpa = test["flexible_wall"].get("gauge_kpa")
            words = "The budget allows for the graduations, for the thermometer, and for the specimen's size."
            words += f" Each gauge is taken to be good to ±{gauge_kpa:.2g} kPa." if gauge_kpa else ""
        about = facts([("Readings", by), ("From file", entry.source_name)])
        return Section("Instrument", [about, Text(words, small=True)])
    pairs = [
        ("Rig", f"{entry.board} (simulated)" if entry.simulated else entry.board),
        ("Firmware version", test.get("firmware") or UNKNOWN),
        ("Measuring time", (seconds := test.get("measuring_s")) and duration(seconds)),
        ("Time from Start", (seconds := test.get("total_s")) and duration(seconds)),
    ]
    return Section("Instrument", [facts(pairs)])


def calibration(entry: Entry, lab: Lab) -> Section | None:
    if entry.source == "sheet":
        return None
    parts, rows = entry.test.get("calibration") or {}, []
    relied_on = (entry.test.get("apparatus") or {}).get("uncalibrated") or ()
    absent = {*_NOT_IN_EVERY_KIT} - {*relied_on} if rig_kind(entry.test) == "kit" else set()
    if "flexible_wall" in entry.test:
        absent = {*_PARTS} - {*relied_on}
    others = {name: (name.replace("_", " ").capitalize(), "calibrated") for name in parts}
    known = _PARTS | _LATER_PARTS
    for name, (label, form) in (known | others | known).items():
        if part := parts.get(name):
            reference = part.get("reference") or lab.get(f"{name}_reference")
            reference = reference or (
                "the rig's own instruments" if name in _NEED_NO_REFERENCE else NOT_GIVEN
            )
            made, due = _made(part), _due(part, lab)
            late = " OVERDUE" if due and due < _tested(entry) else ""
            dates = [str(made or "not known"), f"{due or UNKNOWN}{late}"]
            rows.append([label, form.format(**part), plain(reference), *dates])
        elif name in _PARTS and name not in absent:
            rows.append([label, "not calibrated", UNKNOWN, UNKNOWN, UNKNOWN])
    if not rows:
        return None
    width = 5 if lab.get("calibration_months") else 4
    header = ["Part", "Calibration", "Reference", "Date", "Due"]
    return Section("Calibration", [Table(header[:width], [row[:width] for row in rows], "lwwll"[:width])])


def calibration_warning(entry: Entry, lab: Lab) -> Text | None:
    """For calibrations that were older than the laboratory allows on the day of the test."""
    if not (months := lab.get("calibration_months")):
        return None
    late, undated = [], []
    for name, part in (entry.test.get("calibration") or {}).items():
        label = (_PARTS | _LATER_PARTS).get(name, (name,))[0].lower()
        if not (due := _due(part, lab)):
            undated.append(label)
        elif due < _tested(entry):
            late.append(f"{label} (due {due})")
    if not late and not undated:
        return None
    words = f"The laboratory calibrates every {months} month{'s' * (months > 1)}."
    if late:
        when = "on the day of the test" if entry.date else "today, and the test has no date"
        words += f" Overdue {when}: {', '.join(late)}."
    if undated:
        words += f" No date is on record for: {', '.join(undated)}."
    return Text(words, lead="Calibration overdue." if late else "Calibration not dated.", tone="warning")


def _tested(entry: Entry) -> dt.date:
    return entry.date.astimezone().date() if entry.date else dt.date.today()


def _made(part: Part) -> dt.date | None:
    return to_date(1000 * unix_s).astimezone().date() if (unix_s := part.get("unix_s")) else None


def _due(part: Part, lab: Lab) -> dt.date | None:
    made, months = _made(part), lab.get("calibration_months")
    if not (made and months):
        return None
    year, month = divmod(12 * made.year + made.month - 1 + months, 12)
    return dt.date(year, month + 1, min(made.day, monthrange(year, month + 1)[1]))


def sheet_reading(entry: Entry) -> Section | None:
    """Which cells gave each quantity, which numbers were not used, and what the sheet itself worked out."""
    read_as, ignored, compared = entry.result["read_as"], entry.result["ignored"], entry.result["compared"]
    blocks: list[Block] = []
    if read_as:
        blocks.append(facts((plain(each["quantity"]).capitalize(), each["source"]) for each in read_as))
    if read_as or ignored:
        more = [f"and {len(ignored) - _MAX_IGNORED} more, which a JSON export lists"] * (
            len(ignored) > _MAX_IGNORED
        )
        blocks.append(lines([("Numbers not used", "; ".join(ignored[:_MAX_IGNORED] + more) or "none")]))
    if compared:
        rows = [
            [plain(each["quantity"]), plain(each["source"])]
            + [
                f"{number(value, '.3s')} {each['unit'].replace('cm2', 'cm²')}"
                for value in (each["stated"], each["ours"])
            ]
            + ["Yes" if each["agrees"] else plain(f"No. {each['reason']}")]
            for each in compared
        ]
        blocks.append(
            Table(["Checked", "Against", "Its value", "Our value", "Do they agree?"], rows, "lwrrw")
        )
    return Section("How the sheet was read", blocks, whole=len(compared) <= 10) if blocks else None
