"""What only a flexible-wall test reports: the specimen before and after, the pressures, and each interval."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import pi
from typing import cast

from permctl.archive import Entry
from permctl.quantities import flexible_wall
from permctl.quantities.dates import duration
from permctl.quantities.moisture import water_contents_pct
from permctl.quantities.report_units import PCF_PER_G_CM3
from permctl.quantities.text import plain
from permctl.report import specimen
from permctl.report.model import Block, Job, Options, Section, Table, Text
from permctl.report.words import (
    NOT_GIVEN,
    UNKNOWN,
    amount,
    facts,
    k_number,
    number,
    pressure,
    span,
    unit_name,
)
from permeameter.analysis.flexible_wall import MERCURY
from permeameter.record_types import Determination, FlexibleWall, Result

_MAX_ROWS = 2000
_COLUMNS = (
    ("Inflow\ncm³", "inflow_ml", ".2f"),
    ("Outflow\ncm³", "outflow_ml", ".2f"),
    ("Out\nover in", "flow_ratio", ".2f"),
    ("Q\ncm³", "volume_ml", ".3s"),
    ("Head h\ncm", "head_cm", ".1f"),
    ("h_{0}\ncm", "h0_cm", ".2f"),
    ("h_{1}\ncm", "h1_cm", ".2f"),
    ("i", "gradient", ".1f"),
    ("f", "correction", ".3f"),
    ("T\n°C", "temp_c", ".1f"),
    ("R_{T}", "r_t", ".3f"),
)
_BY_VOLUME = "k_{20} = Q·L·R_{T} / (h·A·t)"
_BY_FALL = "k_{20} = (a·L / (A·t))·ln(h_{0} / h_{1})·R_{T}"
_BOTH_TUBES = "a is the product of the two tubes' areas over their sum"
_ON_THE_BOARD = (
    "k_{20} = f·Q·L·R_{T} / (h·A·t), where Q is the mean of inflow and outflow, and h is the mean head. "
    "f allows for the water that the specimen stores, and refers k to the mean effective stress."
)
_FORMULAS = {
    "A": f"{_BY_VOLUME}, where Q is the mean of inflow and outflow.",
    "B": f"{_BY_FALL}, where a is the area of the burette in which the level moves.",
    "C": f"{_BY_FALL}, where {_BOTH_TUBES}.",
    "D": f"{_BY_VOLUME}, where Q is what the pump delivered.",
    "E": f"{_BY_VOLUME}, where h is {MERCURY} times the difference in the mercury's levels.",
    "F": f"{_BY_FALL}, where h is {MERCURY} times the difference in the mercury's levels, and {_BOTH_TUBES}, "
    f"divided by {MERCURY}.",
}


def front(entry: Entry, wall: FlexibleWall, job: Job) -> list[Section]:
    own = entry.test["specimen"]
    about = {
        "Specific gravity, G_{s}": specimen.gs_words(entry),
        "Dry mass, W_{s}": amount(own.get("dry_mass_g"), ".1f", "g") or UNKNOWN,
        "Preparation": own.get("preparation") or NOT_GIVEN,
        "Permeant": own.get("water") or job.lab.get("water") or NOT_GIVEN,
    }
    return [
        Section("State of the specimen", [_before_and_after(entry, wall, job.options), facts(about.items())]),
        Section("Conditions of the test", [facts(_conditions(wall, job.options).items())]),
    ]


def _before_and_after(entry: Entry, wall: FlexibleWall, options: Options) -> Table:
    result, own, in_pcf = entry.result, entry.test["specimen"], options.density_units == "pcf"
    sizes = (
        (wall["initial_length_cm"], wall["initial_diameter_cm"]),
        (result["length_cm"], wall["diameter_cm"]),
    )
    stages = zip(
        ("Before the test", "After consolidation and test"),
        sizes,
        (own.get("wet_mass_g"), own.get("wet_mass_after_g")),
        water_contents_pct(own),
        (wall["initial_dry_density_g_cm3"], result["dry_density_g_cm3"]),
        (wall["initial_void_ratio"], result["void_ratio"]),
        (result["sr_before"] if wall["initial_length_cm"] else None, result["sr"]),
        strict=True,
    )

    def dense(g_cm3: float | None) -> str:
        return amount(g_cm3 and g_cm3 * PCF_PER_G_CM3, ".1f") if in_pcf else amount(g_cm3, ".3f")

    rows = []
    for name, (length_cm, diameter_cm), wet_g, water_pct, dry_g_cm3, e, sr in stages:
        volume_ml = length_cm and diameter_cm and pi / 4 * diameter_cm**2 * length_cm
        cells = [
            amount(cm and cm / (2.54 if in_pcf else 1), ".3f" if in_pcf else ".2f")
            for cm in (length_cm, diameter_cm)
        ]
        cells += [
            amount(wet_g, ".1f"),
            amount(water_pct, ".1f"),
            dense(wet_g and volume_ml and wet_g / volume_ml),
        ]
        cells += [dense(dry_g_cm3), amount(e, ".3f"), amount(sr and 100 * sr, ".0f")]
        rows.append([name, *(cell or UNKNOWN for cell in cells)])
    length, heavy = ("in", "pcf") if in_pcf else ("cm", "g/cm³")
    header = ["", f"Length\n{length}", f"Diameter\n{length}", "Wet mass\ng", "Water\ncontent, %"]
    header += [f"Wet density\n{heavy}", f"Dry density\n{heavy}", "Void\nratio", "Saturation\n%"]
    return Table(header, rows, "w" + "r" * 8)


def _conditions(wall: FlexibleWall, options: Options) -> specimen.Pairs:
    def kpa(value: float | None) -> str:
        return "0 kPa" if value == 0 else pressure(value, options) or "not recorded"

    gradients = [i for i in (wall["least_gradient"], wall["greatest_gradient"]) if i is not None]
    return {
        "B value": amount(wall["b_value"], ".2f") or "not recorded",
        "Effective stress, mean": kpa(wall["effective_stress_kpa"]),
        "Cell pressure": kpa(wall["cell_kpa"]),
        "Effective stress, greatest": kpa(wall["greatest_stress_kpa"]),
        "Back pressure": kpa(wall["back_kpa"]),
        "Effective stress, least": kpa(wall["least_stress_kpa"]),
        "Hydraulic gradient": span(gradients, ".1f") or UNKNOWN,
        "Outflow over inflow": amount(wall["flow_ratio"], ".2f"),
        "Time of permeation": duration(wall["elapsed_s"]),
        "Pore volumes passed": amount(wall["pore_volumes"], ".2s"),
    }


def measurements(entry: Entry, wall: FlexibleWall, options: Options) -> specimen.Pairs:
    result, setup = entry.result, entry.test["flexible_wall"]
    inlet, outlet = (
        ("Pipette", "Annulus") if wall["method"] in "EF" else ("Inflow burette", "Outflow burette")
    )
    checks = (f"{b:.2f} at {kpa:.0f} kPa" for kpa, b in setup.get("b_checks") or ())
    return {
        "Length, L": amount(result["length_cm"], ".3f", "cm"),
        "Area, A": amount(result["area_cm2"], ".2f", "cm²"),
        f"{inlet}'s area": amount(wall["inflow_area_cm2"], ".3s", "cm²"),
        f"{outlet}'s area": amount(wall["outflow_area_cm2"], ".3s", "cm²"),
        "Inflow pressure": pressure(wall["inflow_kpa"], options),
        "Outflow pressure": pressure(wall["outflow_kpa"], options),
        "Lost in consolidation": amount(setup.get("volume_change_ml"), ".1f", "cm³"),
        "B, by back pressure": "; ".join(checks),
    }


def readings(entry: Entry, wall: FlexibleWall, units: str) -> list[Section]:
    if not (every := entry.result["determinations"]):
        return []
    skipped = max(0, len(every) - _MAX_ROWS)  # it is the last that count
    rows = every[skipped:]
    is_corrected = any(row["k20_cm_s"] for row in rows)
    formula, hidden = _FORMULAS[wall["method"]], ["volume_ml"] * (wall["method"] in "BCF")
    if "correction" in rows[0]:
        formula, hidden = _ON_THE_BOARD, ["h0_cm", "h1_cm"]
    columns = [c for c in _COLUMNS if c[1] not in hidden and any(row.get(c[1]) is not None for row in rows)]
    began, when = _beginnings(rows)
    header = ["No.", began, "t\ns", *(title for title, _, _ in columns)]
    header += [f"k_{{{'20' if is_corrected else 'T'}}}\n{unit_name(units)}", ""]
    cells = [
        [str(count), when(row), f"{row['time_s']:.0f}"]
        + [number(cast(float | None, row.get(key)), form) for _, key, form in columns]
        + [k_number(row["k20_cm_s"] if is_corrected else row["k_t_cm_s"], units), flexible_wall.standing(row)]
        for count, row in enumerate(rows, skipped + 1)
    ]
    muted = [index for index, row in enumerate(rows) if not row["used"]]
    words = (
        f"{formula} Heads include the difference in pressure, i is the gradient, and "
        "R_{T} is the viscosity of water at T over that at 20 °C. The reported k is the mean of the values "
        "that are counted. Early values are shown but not counted, as the specimen may still be adjusting."
    )
    if any(b["at_s"] - b["time_s"] / 2 > a["end_s"] + 1 for a, b in pairwise(rows)):
        words += " The time in which the burettes were reset is left out."
    if skipped:
        words += f" These are the last {len(rows)} of {len(every)}; an export has them all."
    table = Table(header, cells, "ll" + "r" * (len(header) - 3) + "l", muted)
    return [
        Section("Readings", [table, Text(words, small=True)], len(rows) <= 12),
        _criteria(entry.result, wall),
    ]


def _beginnings(rows: Sequence[Determination]) -> tuple[str, Callable[[Determination], str]]:
    if all(row.get("clock") for row in rows):
        return "Began", lambda row: plain(re.sub(r"^\d{4}-(.{5})[T ](.{5}).*", r"\1 \2", row["clock"]))
    unit, seconds = ("h", 3600) if rows[-1]["end_s"] > 5 * 3600 else ("min", 60)
    return f"Began\n{unit}", lambda row: f"{abs(row['end_s'] - row['time_s']) / seconds:.1f}"


def _criteria(result: Result, wall: FlexibleWall) -> Section:
    waiting = wall["waiting_for"]
    rows = [
        [
            words[0].upper() + words[1:],
            "Not met" if name in waiting else "Too few values" if "count" in waiting else "Met",
        ]
        for name, words in flexible_wall.criteria_words(result).items()
    ]
    blocks: list[Block] = [Table(["The test is finished when it has", ""], rows, "wl")]
    return Section("Criteria for ending the test", blocks)
