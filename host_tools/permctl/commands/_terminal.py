"""Results, lists and live progress as text for a terminal."""

import re
import shutil
import sys
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TextIO

from permctl.archive import Entry
from permctl.archive.specification import QUALITY, headline, limit_words, rule_words
from permctl.archive.types import FullResult, Summary
from permctl.archive.words import (
    findings,
    k20_text,
    k_text,
    marks,
    method_name,
    quality_words,
    signature_words,
)
from permctl.quantities import details, flexible_wall, state
from permctl.quantities.dates import date_words, duration, local_time
from permctl.quantities.text import plain
from permeameter.messages import describe
from permeameter.record_types import Determination, FlexibleWall, Json, Specimen, Status
from permeameter.records import CELLS
from permeameter.soil.digits import format_k

_DETERMINATION_COLUMNS = (
    ("head cm", "head_cm", ".2f"),
    ("h0 cm", "h0_cm", ".2f"),
    ("h1 cm", "h1_cm", ".2f"),
    ("volume ml", "volume_ml", ".2f"),
    ("time s", "time_s", ".1f"),
    ("gradient", "gradient", ".3f"),
    ("temp C", "temp_c", ".1f"),
    ("R_T", "r_t", ".3f"),
    ("k_T cm/s", "k_t_cm_s", ".3e"),
    ("k20 cm/s", "k20_cm_s", ".3e"),
)
_INTERVAL_COLUMNS = (
    ("time s", "time_s", ".0f"),
    ("head cm", "net_head_cm", ".1f"),
    ("in ml", "inflow_ml", ".3f"),
    ("out ml", "outflow_ml", ".3f"),
    ("mean ml", "volume_ml", ".3f"),
    ("out/in", "flow_ratio", ".2f"),
    ("gradient", "gradient", ".1f"),
    ("f", "correction", ".3f"),
    ("temp C", "temp_c", ".1f"),
    ("k_T cm/s", "k_t_cm_s", ".3e"),
    ("k20 cm/s", "k20_cm_s", ".3e"),
)
_DERIVED = ("standard", "technician")  # details that a result may have from its job or its sheet
_WALL_PRESSURES = (
    ("cell_kpa", "cell {:.0f} kPa"),
    ("back_kpa", "back {:.0f} kPa"),
    ("effective_stress_kpa", "mean effective stress {:.1f} kPa"),
)
_WALL_CHECKS = (
    ("b_value", "B {:.2f}"),
    ("flow_ratio", "outflow {:.2f} of inflow"),
    ("gradient", "gradient {:.1f}"),
)
_CELL_FIGURES = (
    ("flow_ratio", "outflow {:.2f} of inflow"),
    ("b_value", "B {:.2f}"),
    ("effective_kpa", "effective stress {:.0f} kPa"),
    ("pore_kpa", "pore pressure {:.0f} kPa"),
)
_SPECIMEN_SIZES = (
    ("length_cm", "length {:.4g} cm"),
    ("area_cm2", "area {:.4g} cm2"),
    ("dry_density_g_cm3", "dry density {:.3f} g/cm3"),
    ("void_ratio", "void ratio {:.3f}"),
)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def table(rows: Sequence[Sequence[object]], indent: str = "") -> str:
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    padded = ([c + " " * (width - _width(c)) for c, width in zip(row, widths, strict=True)] for row in cells)
    return "\n".join((indent + "  ".join(row)).rstrip() for row in padded)


def _known(values: FullResult | FlexibleWall, forms: Sequence[tuple[str, str]]) -> str:
    return ", ".join(form.format(values.get(key)) for key, form in forms if values.get(key) is not None)


def _in_ascii(words: str) -> str:
    """Our own signs, for a console that lacks them."""
    return words.replace("±", "+/-").replace("²", "2").replace("³", "3").replace("→", "->").replace("°", "")


def _specimen_name(specimen: Specimen | Summary) -> str:
    names = map(specimen.get, ("project", "boring", "sample", "number", "stage"))
    return " / ".join(str(name) for name in names if name)


def summary_table(summaries: Sequence[Summary], cells: Mapping[str, int] | None = None) -> str:
    """A column that no test has anything in is left out. `cells` has the bench's cell for a test's id."""
    rows = [
        ["id", "specification", "date", "job", "cell", "specimen", "method", "result", "verdict on the test"]
    ]
    for test in summaries:
        limits = test["specification"]
        row = [test["id"], f"{headline(test)} ({limit_words(limits)})" if limits else "", date_words(test)]
        row += [test["job"] or "", str((cells or {}).get(test["id"], ""))]
        row += [_specimen_name(test), method_name(test) or "-", k_text(test)]
        rows.append([*row, quality_words(test) + "".join(f" ({mark})" for mark in marks(test))])
    filled = [any(column) for column in zip(*rows[1:], strict=True)] or [True] * len(rows[0])
    return table([list(compress(row, filled)) for row in rows])


def format_result(result: FullResult, determinations: bool = True) -> str:
    specimen = result.get("specimen") or {}
    wall = result["flexible_wall"]
    method = flexible_wall.method_words(wall) if wall else method_name(result)
    title = [result.get("id"), method, result.get("date") and date_words(result)]
    sizes = _known(result, _SPECIMEN_SIZES) + ", after consolidation" * bool(wall)
    rows = [
        ("WITHDRAWN", "This test is left out of lists, exports and summaries." * result["withdrawn"]),
        ("Specification", headline(result).upper()),
        *(("", sentence) for sentence in re.split(r"(?<=\.) ", _in_ascii(rule_words(result)))),
        ("Test", ", ".join(filter(None, [*title, "SIMULATED" * result["simulated"]]))),
        ("Specimen", _specimen_name(specimen)),
        ("Cell", str(specimen.get("cell_number", ""))),
        ("", specimen.get("description")),
        ("Size", sizes),
        ("Result", k_text(result) + (" (95 % interval)" if result["u95_cm_s"] else "")),
    ]
    if wall:
        rows.append(("Progress", flexible_wall.progress_words(result)))
        rows += [("Pressures", _known(wall, _WALL_PRESSURES)), ("Checks", _known(wall, _WALL_CHECKS))]
    elif as_tested := state.at_test_temperature(result):
        rows.append(("", f"{format_k(as_tested[0])} cm/s at the test's {as_tested[1]:.1f} C"))
    if result["k_ref_cm_s"] and result["ref_temp_c"] != 20:
        k_text_at_reference = format_k(result["k_ref_cm_s"], result["u95_cm_s"])
        rows.append(("At reference", f"{k_text_at_reference} cm/s at {result['ref_temp_c']} C"))
    if len(result["segments_cm_s"] or ()) > 1:
        rows.append(
            (
                "Segments",
                ", ".join(map(format_k, result["segments_cm_s"] or ())) + " cm/s, at test temperature",
            )
        )
    if result["measuring_s"] and result["total_s"]:
        rows.append(
            ("Time", f"{duration(result['measuring_s'])} measuring, {duration(result['total_s'])} in all")
        )
    rows += [(label, _in_ascii(words)) for label, words in findings(result, lambda k: f"{format_k(k)} cm/s")]
    sound = ": it was sound, which is no verdict on the soil" * (result["status"] == "ok")
    rows.append(("Verdict", QUALITY[result["status"]] + sound))
    for label, names in (("Flag", result["flags"]), ("Note", state.other_notes(result))):
        rows += [(label, f"{describe(name)[0]} ({name}). {describe(name)[1]}") for name in names]
    rows.append(("Likely slip", result["sr_slip"]))
    text = table([row for row in rows if row[1]])
    if determinations and result["determinations"]:
        text += "\n\n" + _determination_table(result["determinations"], wall is not None)
    return text


def format_reading(result: FullResult) -> str:
    """Which cell or column of a sheet gave each quantity."""
    return "How the sheet was read\n" + table(
        [(each["quantity"], each["source"]) for each in result["read_as"]], "  "
    )


def _determination_table(determinations: Sequence[Determination], are_intervals: bool) -> str:
    possible = _INTERVAL_COLUMNS if are_intervals else _DETERMINATION_COLUMNS
    columns = [c for c in possible if any(row.get(c[1]) is not None for row in determinations)]
    if any(row.get("taps_cm") for row in determinations):
        columns.insert(0, ("between taps cm", "net_head_cm", ".2f"))
    rows = [["#", *(title for title, _, _ in columns), ""]]
    for number, row in enumerate(determinations, 1):
        cells = ["-" if row.get(key) is None else format(row.get(key), form) for _, key, form in columns]
        remark = flexible_wall.standing(row) if are_intervals else "" if row["used"] else "not used"
        remark = f"left out: {row['left_out']}" if row.get("left_out") else remark
        rows.append([str(number), *cells, remark])
    return table(rows)


def format_entry(entry: Entry, original: bool = False) -> str:
    """The result, and where it came from."""
    test = entry.test
    file_name = entry.sheets[0 if original else -1][0]
    origin = file_name or f"board {entry.board}, firmware {test.get('firmware', 'unknown')}"
    rows = [("Source", origin), ("Apparatus", state.apparatus_words(test))]
    if not test.get("finished", True):
        rows.append(("No end", "It was cut short, or was still running when last pulled."))
    rows += [("Detail", line) for line in str(test.get("detail") or "").splitlines()]
    result = entry.original_result if original else entry.result
    specimen = result["specimen"]
    rows += [(details.DETAILS[key].field.label, str(result.get(key))) for key in _DERIVED if result.get(key)]
    rows += [
        (detail.field.label, f"{details.shown(specimen, key)} {detail.field.unit}")
        for key, detail in (details.PAPERWORK | details.WEIGHINGS | details.INDEX).items()
        if specimen.get(key) and key not in ("remarks", *_DERIVED)
    ]
    if not original:
        rows += _history(entry)
    return "\n\n".join(
        [format_result(result), table(rows), *[format_reading(result)] * bool(result["read_as"])]
    )


def _history(entry: Entry) -> list[tuple[str, str]]:
    others = {"As first recorded": entry.original_result if entry.corrections else None}
    others["With none left out"] = entry.result_with_all
    rows = [
        (label, f"{k_text(result)}, {quality_words(result)}") for label, result in others.items() if result
    ]
    for count, correction in enumerate(entry.corrections):
        what = _in_ascii(entry.change_words(count))
        when = local_time(correction["when"]) + (f" by {correction['by']}" if correction["by"] else "")
        label = "Saved again" if "version" in correction["change"] else "Corrected"
        rows.append((label, f"{when}: {what} ({correction['reason']})"))
    rows += [("Issued", signature_words(issue)) for issue in entry.issues]
    if entry.issues and not entry.signed:
        rows.append(
            ("Draft", f"Changed since then. Signing issues revision {entry.issues[-1]['revision'] + 1}.")
        )
    return rows


def print_result(result: FullResult, determinations: bool = True) -> None:
    print(format_result(result, determinations))


def format_status(status: Status) -> str:
    """One line of what a rig is doing, the most urgent first."""
    parts = [status.get("phase") or status["state"]]
    if fault := status.get("fault"):
        parts = ["FAULT: " + describe(fault)[0]]
    if status.get("prompt"):
        parts.append(f"waiting: {status['prompt']}")
    if (k20 := status.get("k20_cm_s")) and status["state"] == "running":  # afterwards it needs its verdict
        parts.append(k20_text(k20, status.get("u95_cm_s")))
    if (left_s := status.get("left_s")) is not None:
        parts.append(duration(left_s) + " left")
    for key, form in (("head_cm", "head {:.1f} cm"), ("flow_ml_s", "{:.3g} ml/s"), ("temp_c", "{:.1f} C")):
        if status.get(key) is not None:
            parts.append(form.format(status.get(key)))
    return plain(", ".join(parts).replace(" -0.0 ", " 0.0 "))


def format_cell(cell: Json) -> str:
    """One line of what a flexible-wall cell is doing, the most urgent first."""
    is_running = cell["state"] == "running"
    parts = [(cell["stage"] if is_running else cell["state"]).replace("_b", " B")]
    if cell["warning"]:
        parts.append("WARNING: " + cell["warning"].replace("_", " "))
    if cell["request"]:
        parts.append("waiting: " + cell["request"].removesuffix("."))
    if is_running and cell["k20_cm_s"]:
        parts.append(k20_text(cell["k20_cm_s"], cell["u95_cm_s"]))
    if is_running:
        parts += [form.format(cell[key]) for key, form in _CELL_FIGURES if cell[key] is not None]
    return plain(", ".join(parts))


class Progress:
    """Live lines below the ordinary output. A file or pipe gets one only as its phase changes."""

    def __init__(self, stream: TextIO | None = None) -> None:
        self._stream = stream or sys.stdout
        self._live = self._stream.isatty()
        self._lines: dict[str, str] = {}
        self._phases: dict[str, object] = {}
        self._said: set[str] = set()
        self._drawn = 0
        if self._live and sys.platform == "win32":
            from colorama import just_fix_windows_console

            just_fix_windows_console()

    def show(self, status: Status, name: str = "") -> None:
        for cell in status.get("cells") or ():
            phase = [cell[key] for key in ("state", "stage", "warning", "request")]
            self._show(f"{name} cell {cell['cell']}".strip(), format_cell(cell), phase)
        if not status.get("cells"):
            phase = [status.get(key) for key in ("state", "phase", "fault", "prompt")]
            self._show(name, format_status(status), phase)

    def _show(self, name: str, text: str, phase: object) -> None:
        line = (f"{plain(name)}: " if name else "") + text
        if self._live and self._lines.get(name) != line:
            self._lines[name] = line
            self._draw("")
        elif not self._live and self._phases.get(name) != phase:
            self._phases[name] = phase
            self.say(line)

    def say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self.say(text)

    def forget(self, name: str = "") -> None:
        for each in [name, *(f"{name} cell {cell}".strip() for cell in CELLS)]:
            self._phases.pop(each, None)
            if self._lines.pop(each, None):
                self._draw("")

    def say(self, text: str) -> None:
        """Text that stays."""
        self._draw(text + "\n")

    def close(self) -> None:
        self._lines.clear()
        self._draw("")

    def _draw(self, text: str) -> None:
        columns = shutil.get_terminal_size().columns - 1  # a line that wrapped could not be erased
        erase = f"\x1b[{self._drawn}A\x1b[J" if self._drawn else ""
        self._stream.write(erase + text + "".join(line[:columns] + "\n" for line in self._lines.values()))
        self._stream.flush()
        self._drawn = len(self._lines)
