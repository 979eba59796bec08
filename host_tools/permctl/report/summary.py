"""All the tests of a job or a project: one table, and one chart of k against the limit."""

import re
from collections.abc import Iterator, Sequence
from math import nan
from typing import cast

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from permctl.archive import Entry
from permctl.quantities import state
from permctl.quantities.moisture import water_contents_pct
from permctl.quantities.report_units import KPA_PER_PSI, UNITS
from permctl.quantities.text import plain
from permctl.report import conformity, findings, method, provenance, specimen, standing
from permctl.report.axes import INK, LIMIT, TONES, finish, label_log_axis, new_axes
from permctl.report.model import Block, Job, Options, Plot, Plots, Section, Sheet, Table, Text
from permctl.report.words import (
    NOT_GIVEN,
    UNKNOWN,
    amount,
    bound_number,
    day,
    density,
    facts,
    half_width_cm_s,
    k_number,
    once_each,
    unit_name,
)
from permeameter.record_types import Json

_MARKS = {  # by the outcome: its label and its marker, so that a grey copy can be read too
    "yes": ("meets", "o"),
    "no": ("does not meet", "X"),
    "too_close": ("too close to call", "D"),
    "unjudged": ("not judged", "s"),
    "": ("measured", "o"),
}
_MOST_NAMES = 3


def summary_sheet(tests: Sequence[Entry], job: Job) -> Sheet:
    entries, units = sorted(tests, key=_place), job.options.units
    chart = _chart(entries, units)
    found: list[Block] = [*conformity.of_several(entries, units), *([Plots([chart])] if chart else [])]
    doubts = once_each(entries, lambda entry: _doubts(entry, job))
    notes = [Text(text.words, (who + text.lead).strip()) for who, text in doubts]
    deviations = [who + words for who, words in once_each(entries, findings.deviations)]
    key = (
        "The test's quality says whether k can be relied on, and not whether the soil is suitable. "
        "Density and stress are those at which k was measured. Each "
        "test's own report has the specimen's description and state, and every reading."
    )
    front = [
        *standing.notices(entries, job),
        Section("", [facts(_identity(entries, job).items())], whole=False),
        Section("", found),
        Section("Results", [_table(entries, job.options), Text(key, small=True), *notes], whole=False),
        method.section(entries, deviations, job),
    ]
    name = f"Summary of {len(entries)} test{'s' * (len(entries) > 1)}"
    simulated = any(entry.simulated for entry in entries)
    title = "Summary of permeability tests"
    return Sheet(name, title, simulated, front, standing.signatures(entries, job), [])


def _place(entry: Entry) -> list[object]:
    """By boring, depth, sample and number, with S9 before S10."""
    own = entry.test["specimen"]
    boring, *rest = (
        re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(own.get(key) or "").casefold())
        for key in ("boring", "sample", "number", "stage")
    )
    return [boring, own.get("depth_m") or 0, *rest]


def _identity(entries: Sequence[Entry], job: Job) -> specimen.Pairs:
    def values(key: str, otherwise: str = "") -> list[str]:
        return sorted({str(entry.test["specimen"].get(key) or otherwise) for entry in entries} - {""})

    def names(key: str, otherwise: str = "") -> str:
        found = values(key, otherwise)
        return "; ".join(found) if len(found) <= _MOST_NAMES else "various"

    def period(days: Sequence[str]) -> str:
        return " to ".join(dict.fromkeys([*days[:1], *days[-1:]]))

    return {
        "Client": names("client", job.options.client) or NOT_GIVEN,
        "Job number": names("job") or UNKNOWN,
        "Project": names("project") or UNKNOWN,
        "Location": names("location") or UNKNOWN,
        "Dates received": period(values("received")) or NOT_GIVEN,
        "Dates tested": period(sorted(day for entry in entries for day in specimen.days(entry)))
        or "not known",
        "Date issued": day(job.issue["date"]) if job.issue else "not yet issued",
        "Water used": names("water", job.lab.get("water", "")) or NOT_GIVEN,
        "Description": names("description") if len(values("description", UNKNOWN)) == 1 else "",
    }


def _doubts(entry: Entry, job: Job) -> Iterator[Text | None]:
    yield from findings.doubts(entry, job.options.units)
    if not entry.test.get("finished", True):
        yield Text("The rig's record has no end yet.", lead="Still running.")
    yield provenance.calibration_warning(entry, job.lab)


def _table(entries: Sequence[Entry], options: Options) -> Table:
    unit, in_psi = unit_name(options.units), options.density_units == "pcf"
    columns: dict[tuple[str, str], list[str]] = {}
    for count, entry in enumerate(entries, 1):
        result, own = entry.result, entry.test["specimen"]
        wall, depth_m, water_pct = result["flexible_wall"], state.depth_m(own), water_contents_pct(own)[0]
        name = " / ".join(
            str(part) for key in ("boring", "sample", "number", "stage") if (part := own.get(key))
        )
        stress_kpa, b = (wall["effective_stress_kpa"], wall["b_value"]) if wall else (None, None)
        stress = amount(stress_kpa and stress_kpa / KPA_PER_PSI, ".1f", "psi") if in_psi else ""
        row = {
            ("Test", "l"): [str(count)],
            ("Specimen\nId", "w"): [plain(name or own.get("sample_id") or UNKNOWN), entry.id],
            ("Depth\nm", "r"): ["" if depth_m is None else f"{depth_m:.2f}"],
            ("Tested\nMethod", "l"): [specimen.tested(entry)[:10] if entry.date else "", method.brief(entry)],
            ("Dry density\nWater, before", "r"): [
                density(result["dry_density_g_cm3"], options),
                amount(water_pct, ".1f", "%"),
            ],
            ("Eff. stress\nB", "r"): [stress or amount(stress_kpa, ".0f", "kPa"), amount(b, ".2f")],
            (f"k_{{20}}, {unit}\n95 % interval", "r"): _k_lines(entry, options.units),
            ("Quality of\nthe test", "l"): [conformity.quality(result), *["SIMULATED"] * entry.simulated],
            ("Specification\nLimit", "l"): [conformity.cell(result, options.units)]
            * bool(result["specification"]),
        }
        for column, lines in row.items():
            columns.setdefault(column, []).append("\n".join(line or UNKNOWN for line in lines) * any(lines))
    kept = {column: cells for column, cells in columns.items() if any(cells)}
    rows = [[cell or UNKNOWN for cell in row] for row in zip(*kept.values(), strict=True)]
    tones = [conformity.outcome(entry.result) for entry in entries]
    return Table([title for title, _ in kept], rows, "".join(align for _, align in kept), tones=tones)


def _k_lines(entry: Entry, units: str) -> list[str]:
    result = entry.result
    if bound := result["bound"]:
        return [bound_number(bound, units)]
    if not (k_cm_s := result["k20_cm_s"] or result["k_t_cm_s"]):
        return [UNKNOWN]
    uncorrected = "" if result["k20_cm_s"] else ", not at 20 °C"
    return [k_number(k_cm_s, units, half_width_cm_s(result)), f"± {result['u95_pct']:.1f} %{uncorrected}"]


def _chart(entries: Sequence[Entry], units: str) -> Plot | None:
    scale, size = UNITS[units], 4.5 if len(entries) <= 60 else 2.5
    axes = new_axes("Test", f"$k_{{20}}$, {unit_name(units)} (log scale)", wide=True)
    points: dict[tuple[str, bool], list[tuple[int, float, float]]] = {}
    for count, result in enumerate((entry.result for entry in entries), 1):
        if bound := result["bound"]:
            marker = "v" if bound["side"] == "<" else "^"
            axes.plot(count, scale * bound["k20_cm_s"], marker, color=TONES["unjudged"], markersize=size)
        elif k := result["k20_cm_s"]:
            point = count, scale * k, scale * min(half_width_cm_s(result), 0.9 * k)
            points.setdefault((conformity.outcome(result), result["status"] == "ok"), []).append(point)
    if not (points or axes.lines):
        return None
    for (meets, is_good), own in sorted(points.items(), key=lambda item: [*_MARKS].index(item[0][0])):
        (label, marker), (xs, ks, errors) = _MARKS[meets], zip(*own, strict=True)
        colour = TONES.get(meets, INK)
        axes.errorbar(
            *(xs, ks, errors),
            fmt=marker,
            color=colour,
            markerfacecolor=colour if is_good else "white",
            markersize=size,
            linewidth=0.7,
            label=label if meets or is_good else "in doubt",
        )
    is_bound = any(entry.result["bound"] for entry in entries)
    _draw_limits(axes, entries, scale)
    axes.set_yscale("log")
    axes.set_xlim(0.5, len(entries) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(21, integer=True, steps=(1, 2, 5, 10), min_n_ticks=1))
    label_log_axis(axes.yaxis, *axes.get_ylim())
    caption = "k of each test, with its 95 % interval." + " A triangle is only a bound." * is_bound
    return finish(axes, caption, any(entry.simulated for entry in entries), wide=True)


def _draw_limits(axes: Axes, entries: Sequence[Entry], scale: float) -> None:
    edges = [count + 0.5 for count in range(len(entries) + 1)]
    for key, label, style in (("k_max_cm_s", "upper limit", "--"), ("k_min_cm_s", "lower limit", "-.")):
        limits = [cast(Json, entry.result["specification"] or {}).get(key) for entry in entries]
        if any(limits):
            levels = [scale * limit if limit else nan for limit in limits]
            axes.stairs(levels, edges, baseline=None, color=LIMIT, linestyle=style, linewidth=1, label=label)
