"""Void ratio against log k (the manual's Figure 6), and k at a void ratio that was not tested."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log

from permctl.archive import Archive, Entry
from permctl.errors import UserError
from permctl.quantities.report_units import UNITS
from permctl.quantities.text import plain
from permctl.report.axes import FIT, INK, MUTED, finish, label_log_axis, new_axes
from permctl.report.model import Block, Options, Plot, Plots, Section, Table, Text
from permctl.report.words import UNKNOWN, half_width_cm_s, k_words, result_words, unit_name
from permeameter.messages import VERDICTS
from permeameter.soil.fit import Line

LEAST_SPREAD = 0.02  # void ratios closer than this count as repeats of one packing
_NAMES = ("project", "boring", "sample", "number")
_MAX_SERIES = 30


@dataclass
class Point:
    entry: Entry
    e: float
    k_cm_s: float
    counts: bool


def same_specimen(archive: Archive, entry: Entry) -> list[Entry]:
    """This test and the latest others on its specimen, oldest first."""
    own = entry.summary()
    others = []
    for summary in archive.find(project=own["project"] or ""):
        alike = all(str(summary.get(key)) == str(own.get(key)) for key in (*_NAMES, "simulated"))
        if alike and summary["void_ratio"] and summary["id"] != entry.id:
            other = archive.get(summary["id"])
            # Without a sample's name, the same specimen number may belong to another soil.
            if own["sample"] or _solids(other) == _solids(entry):
                others.append(other)
        if len(others) == _MAX_SERIES:
            break
    return [*reversed(others), entry]


def _solids(entry: Entry) -> list[object]:
    return [entry.test["specimen"].get(key) for key in ("dry_mass_g", "gs", "diameter_cm", "area_cm2")]


def scaled(k_cm_s: float, e_tested: float, e_wanted: float) -> tuple[float, float, float]:
    """k at another void ratio, in proportion to e²/(1+e), to e² and to e³/(1+e)."""
    ratio, swell = e_wanted / e_tested, (1 + e_wanted) / (1 + e_tested)
    return k_cm_s * ratio**2 / swell, k_cm_s * ratio**2, k_cm_s * ratio**3 / swell


def section(entries: Sequence[Entry], options: Options, reported: Sequence[Entry]) -> Section | None:
    """For a report that is not a series. `entries` may hold tests besides those `reported`."""
    blocks, charts = estimate_and_chart(entries, options)
    if not charts:
        return None
    points = _points(entries)[0]
    blocks.append(_table(points, options.units))
    if len(entries) > len(reported):
        words = "The other tests are shown for information. A signed report shows only its own tests."
        blocks.append(Text(words, small=True))
    return Section("Void ratio and permeability", [*blocks, Plots(charts)], whole=len(points) <= 12)


def estimate_and_chart(entries: Sequence[Entry], options: Options) -> tuple[list[Block], list[Plot]]:
    wanted = options.void_ratio
    if wanted is not None and not 0.05 <= wanted <= 15:
        raise UserError("the void ratio to estimate k at must be from 0.05 to 15")
    points, corrected = _points(entries)
    if not points and wanted:
        raise UserError("k at another void ratio needs a k and the tested void ratio: give dry mass and Gs")
    if not wanted and (not points or _spread(points) < LEAST_SPREAD):
        return [], []
    fitted = [point for point in points if point.counts]
    line = None
    if _spread(fitted) >= LEAST_SPREAD:
        line = Line([point.e for point in fitted], [log(point.k_cm_s) for point in fitted])
    blocks: list[Block] = []
    estimate = None
    if wanted:
        k_cm_s, words = _estimate(fitted, line, wanted, options.units)
        estimate = wanted, k_cm_s
        name = "k_{20}" if corrected else "k_{T}"
        lead = f"Estimated {name} at e = {wanted:.3f}: {k_words(k_cm_s, options.units, k_cm_s)}."
        blocks.append(Text(words, lead=lead))
    if line and line.slope <= 0:
        blocks.append(Text("That is not how one soil behaves.", lead="k does not rise with e."))
    if any(point.entry.result["flags"] for point in fitted):
        blocks.append(Text("Their doubts carry over to it.", lead="This rests on doubtful tests."))
    return blocks, [_chart(points, line, estimate, corrected, options.units)]


def _points(entries: Sequence[Entry]) -> tuple[list[Point], bool]:
    """The tests that can be charted together, and whether their k is k20."""
    known = [(entry, e) for entry in entries if (e := entry.result["void_ratio"] or 0) > 0]
    corrected = any(entry.result["k20_cm_s"] for entry, _ in known)
    points = [
        Point(entry, e, k_cm_s, entry.result["status"] == "ok")
        for entry, e in known
        if (k_cm_s := entry.result["k20_cm_s"] if corrected else entry.result["k_t_cm_s"])
    ]
    if not any(point.counts for point in points):
        for point in points:
            point.counts = True
    return sorted(points, key=lambda point: -point.e), corrected


def _spread(points: Sequence[Point]) -> float:
    return points[0].e - points[-1].e


def _estimate(points: Sequence[Point], line: Line | None, e: float, units: str) -> tuple[float, str]:
    if line:
        if abs(line.at(e) - line.y_mean) > log(1e4):
            raise UserError(f"a void ratio of {e:g} is too far from those tested to estimate k at")
        within = points[-1].e - 0.001 <= e <= points[0].e + 0.001
        caution = "" if within else " It lies outside the void ratios tested, so treat it as a rough guide."
        return exp(line.at(e)), "It is read from the line of log k against e, and was not measured." + caution
    mean_k = exp(sum(log(point.k_cm_s) for point in points) / len(points))
    ks = scaled(mean_k, sum(point.e for point in points) / len(points), e)
    first, second = (k_words(k, units, k) for k in ks[:2])
    return ks[2], (
        "It is scaled from one void ratio in proportion to e³/(1+e), a rule for sands, and was not measured. "
        f"By e²/(1+e) it would be {first}, and by e², {second}."
    )


def _table(points: Sequence[Point], units: str) -> Table:
    rows = []
    for point in points:
        result, specimen = point.entry.result, point.entry.test["specimen"]
        name = " / ".join(str(part) for key in (*_NAMES[1:], "stage") if (part := specimen.get(key)))
        if kpa := specimen.get("load_kpa") or specimen.get("chamber_kpa"):
            name = f"{name} at {kpa:.0f} kPa".strip()
        rows.append(
            [point.entry.id, plain(name) or UNKNOWN, f"{result['length_cm']:.2f}", f"{point.e:.3f}"]
            + [
                result_words(result, units),
                VERDICTS[result["status"]] + ", simulated" * point.entry.simulated,
            ]
        )
    muted = [index for index, point in enumerate(points) if not point.counts]
    return Table(["Test", "Specimen", "L, cm", "e", "k", "Quality"], rows, "lwrrrl", muted)


def _chart(
    points: Sequence[Point],
    line: Line | None,
    estimate: tuple[float, float] | None,
    corrected: bool,
    units: str,
) -> Plot:
    scale = UNITS[units]
    axes = new_axes(
        f"{'$k_{20}$' if corrected else '$k_T$'}, {unit_name(units)} (log scale)", "Void ratio, e"
    )
    for counts, label, colour in ((True, "measured", INK), (False, "doubtful, not fitted", MUTED)):
        if chosen := [point for point in points if point.counts == counts]:
            ks = [point.k_cm_s * scale for point in chosen]
            errors = [scale * min(half_width_cm_s(p.entry.result), 0.9 * p.k_cm_s) for p in chosen]
            es = [point.e for point in chosen]
            axes.errorbar(
                ks, es, xerr=errors, fmt="o", markersize=3.5, linewidth=0.7, color=colour, label=label
            )
    if line:
        es = sorted([point.e for point in points if point.counts] + ([estimate[0]] if estimate else []))
        axes.plot([exp(line.at(e)) * scale for e in es], es, color=FIT, linewidth=1, label="fit")
    if estimate:
        axes.plot(
            estimate[1] * scale, estimate[0], "D", color=FIT, markerfacecolor="white", label="estimated"
        )
    axes.set_xscale("log")
    axes.margins(0.12)
    label_log_axis(axes.xaxis, *axes.get_xlim())
    simulated = any(point.entry.simulated for point in points)
    return finish(axes, "Void ratio against log k. The bars are 95 % intervals.", simulated)
