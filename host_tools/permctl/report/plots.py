"""The plots of one test."""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil, exp, log
from statistics import fmean, geometric_mean
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from permctl.archive import Entry
from permctl.quantities.report_units import UNITS
from permctl.report import flexible_plots
from permctl.report.axes import (
    BAND,
    FIT,
    INK,
    MAX_POINTS,
    MUTED,
    Drawn,
    finish,
    label_log_axis,
    new_axes,
    thinned,
    time_unit,
)
from permctl.report.model import Plot
from permctl.report.words import unit_name
from permeameter.record_types import Determination, Reading
from permeameter.soil.darcy import determine
from permeameter.soil.series import HEAD_UM, T_MS, TEMP_MC, unpack

Point = tuple[float, float]


class Dot(Determination, total=False):
    """A determination, or one stretch of a fall, as it is plotted."""

    number: int
    points: list[Point]
    k: float  # in cm/s: at 20 °C if every dot has a temperature
    part: bool  # whether it is a stretch


_MAX_CURVES = 20
_SERIES_STYLES = [*zip((INK, FIT, "#3a8f8f", "#7b4fa3", "#8c6d1f", "#555555"), "os^Dvp", strict=True)]
_PARTS_OF_A_FALL = 8
_LONG_FALL = 1.2  # the least ratio of first to last head that is worth cutting into stretches


def of_test(entry: Entry, trace: Sequence[Sequence[Any]], units: str) -> list[Plot]:
    result = entry.result
    pairs = zip(result["determinations"], entry.test["readings"], strict=False)
    rows = [
        cast(Dot, {**row, "number": count, "points": _points(reading), "k": row["k_t_cm_s"]})
        for count, (row, reading) in enumerate(pairs, 1)
        if row["k_t_cm_s"]
    ]
    drawn = []
    if wall := result["flexible_wall"]:
        drawn = flexible_plots.of_result(result, wall, units)
    elif rows:
        corrected = bool(result["k20_cm_s"]) and all(row["r_t"] for row in rows)
        k_cm_s = result["k20_cm_s"] if corrected else result["k_t_cm_s"]
        dots = thinned([row | {"k": row["k20_cm_s"] or 0} for row in rows] if corrected else rows)
        stretches = _stretches(dots) or dots
        drawn.append(_flow(stretches, k_cm_s, corrected))
        lone_series = len(dots) == 1 and "levels" in dots[0]
        in_time = stretches if lone_series else dots
        drawn.append(_k_in_time(in_time, k_cm_s, result["u95_pct"] or 0, corrected, units))
        if "h0_cm" in rows[0]:
            drawn.append(_falls(thinned(rows, _MAX_CURVES)))
        elif rows[0]["points"]:
            drawn.append(_head_held(rows))
        elif rows[0].get("taps_cm"):
            drawn.append(_head_along(thinned(rows, _MAX_CURVES), entry.test["apparatus"]["spacings_cm"]))
        else:
            drawn.append(_heads_read(dots))
        if all(row.get("outflow_ml") and row.get("volume_ml") for row in rows):
            drawn.append(_burettes(rows))
    if len(known := [row for row in trace if row[HEAD_UM] is not None]) > 1:
        drawn.append(_whole_test(thinned(known, 5 * MAX_POINTS)))
    return [finish(axes, caption, entry.simulated) for axes, caption in drawn]


def _points(reading: Reading) -> list[Point]:
    """Time and driving head. Capillary rise comes off a level that was seen, but not off a pressure."""
    if "levels" in reading:
        return [
            (time_s, head_cm - (reading.get("capillary_cm") or 0)) for time_s, head_cm in reading["levels"]
        ]
    rows: list[Any] = unpack(reading.get("series") or "")
    return [
        (row[T_MS] / 1000, row[HEAD_UM] / 1e4) for row in rows if "h0_cm" not in reading or row[HEAD_UM] > 0
    ]


def _fitted(points: Sequence[Point]) -> Any:
    levels = [list(point) for point in points]
    return determine({"levels": levels}, {"length_cm": 1, "area_cm2": 1}, {"standpipe_area_cm2": 1})


def _stretches(rows: Sequence[Dot]) -> list[Dot]:
    """Each long fall, cut into stretches that are fitted separately, to show whether k stayed constant."""
    if len(rows) > _MAX_CURVES or not all(
        "h0_cm" in row and len(row["points"]) > 2 and row["h0_cm"] > _LONG_FALL * row["h1_cm"] for row in rows
    ):
        return []
    parts = []
    for row in rows:
        points = row["points"]
        whole, step = _fitted(points), ceil((len(points) - 1) / _PARTS_OF_A_FALL)
        if not whole["k_t_cm_s"]:
            return []
        for start in range(0, len(points) - 1, step):
            stretch = points[start : start + step + 1]
            part = _fitted(stretch)
            k = row["k"] * (part["k_t_cm_s"] or 0) / whole["k_t_cm_s"]
            gradient = row["gradient"] * part["gradient"] / whole["gradient"]
            at_s = (stretch[0][0] + stretch[-1][0]) / 2
            parts.append(row | {"k": k, "gradient": gradient, "at_s": at_s, "part": True})
    return parts


def _dots(axes: Axes, rows: Sequence[Dot], xs: Sequence[float], ys: Sequence[float]) -> None:
    for used, label in ((True, "measured"), (False, "not used")):
        points = [(x, y) for x, y, row in zip(xs, ys, rows, strict=True) if row["used"] == used]
        if points:
            colours: dict[str, Any] = {"color": INK} if used else {"color": MUTED, "markerfacecolor": "white"}
            axes.plot(*zip(*points, strict=True), "o", markersize=3.5, label=label, zorder=3, **colours)


def _of_what(rows: Sequence[Dot]) -> str:
    return ", for stretches of the fall" if rows[0].get("part") else ""


def _flow(rows: Sequence[Dot], k_cm_s: float | None, corrected: bool) -> Drawn:
    axes = new_axes("Hydraulic gradient, i", f"Flow per area{' at 20 °C' * corrected}, cm/s")
    gradients = [row["gradient"] for row in rows]
    _dots(axes, rows, gradients, [row["k"] * row["gradient"] for row in rows])
    end = 1.08 * max(gradients)
    if k_cm_s:
        axes.plot([0, end], [0, k_cm_s * end], color=FIT, linewidth=1, label="reported k")
    axes.set_xlim(0, end)
    axes.set_ylim(bottom=0)
    return axes, f"Flow against gradient{_of_what(rows)}. Laminar flow follows a line through the origin."


def _k_in_time(
    rows: Sequence[Dot], k_cm_s: float | None, u95_pct: float, corrected: bool, units: str
) -> Drawn:
    timed = all(row.get("at_s") is not None for row in rows)
    unit, seconds = time_unit(rows[-1]["at_s"] if timed else 0)
    name = "$k_{20}$" if corrected else "$k_T$"
    axes = new_axes(f"Time, {unit}" if timed else "Determination, in order", f"{name}, {unit_name(units)}")
    scale = UNITS[units]
    xs = [row["at_s"] / seconds if timed else row["number"] for row in rows]
    _dots(axes, rows, xs, [row["k"] * scale for row in rows])
    if k_cm_s:
        k, half = k_cm_s * scale, k_cm_s * scale * u95_pct / 100
        axes.axhspan(k - half, k + half, color=BAND, linewidth=0, zorder=0)
        axes.axhline(k, color=FIT, linewidth=1, label="reported k")
        low, high = axes.get_ylim()
        axes.set_ylim(max(0, min(low, k - 2 * half)), max(high, k + 2 * half))
    if not timed:
        _count_along(axes, rows)
    return axes, f"k against time{_of_what(rows)}." + " The band is the 95 % interval." * bool(k_cm_s)


def _count_along(axes: Axes, rows: Sequence[Dot]) -> None:
    axes.set_xlim(0.5, rows[-1]["number"] + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _falls(rows: Sequence[Dot]) -> Drawn:
    unit, seconds = time_unit(max(row["time_s"] for row in rows))
    axes = new_axes(f"Time in the fall, {unit}", "Head, cm (log scale)")
    dots, xs, ys = [], [], []
    for row in rows:
        h0_cm, h1_cm = (head_cm - (row.get("capillary_cm") or 0) for head_cm in (row["h0_cm"], row["h1_cm"]))
        points = row["points"] or [(0, h0_cm), (row["time_s"], h1_cm)]
        times, heads = [time_s - points[0][0] for time_s, _ in points], [head_cm for _, head_cm in points]
        for time_s, head_cm in thinned(list(zip(times, heads, strict=True)), 60):
            dots.append(row)
            xs.append(time_s / seconds)
            ys.append(head_cm)
        # The line has the slope that gave k. It is centred on the points, as the gates keep their own time.
        rate, middle_s, middle_cm = log(h0_cm / h1_cm) / row["time_s"], fmean(times), geometric_mean(heads)
        ends = [middle_cm * exp(rate * (middle_s - time_s)) for time_s in (0, times[-1])]
        label = "fit" if row is rows[0] else None
        axes.plot([0, times[-1] / seconds], ends, color=FIT, linewidth=0.9, label=label, zorder=4)
    _dots(axes, dots, xs, ys)
    axes.set_yscale("log")
    label_log_axis(axes.yaxis, *axes.get_ylim())
    return axes, "The fall, with its fit. On this scale a constant k gives a straight line."


def _head_held(rows: Sequence[Dot]) -> Drawn:
    unit, seconds = time_unit(rows[-1].get("at_s") or 0)
    axes = new_axes(f"Time, {unit}", "Head less its mean, mm")
    for row in rows:
        times = [time_s / seconds for time_s, _ in row["points"]]
        errors_mm = [10 * (head_cm - row["head_cm"]) for _, head_cm in row["points"]]
        axes.plot(times, errors_mm, color=INK if row["used"] else MUTED, linewidth=0.9)
    reach = max(2.5, *map(abs, axes.get_ylim()))
    axes.set_ylim(-reach, reach)
    return axes, "The head held during each collection."


def _head_along(rows: Sequence[Dot], spacings_cm: Sequence[float]) -> Drawn:
    axes = new_axes("Distance from the first tap, cm", "Head, cm")
    for row in rows:
        colour = INK if row["used"] else MUTED
        axes.plot(
            [0, *accumulate(spacings_cm)], row["taps_cm"], "o-", color=colour, markersize=3.5, linewidth=0.8
        )
    return axes, "The head held at each tap. A uniform specimen gives straight lines."


def _heads_read(rows: Sequence[Dot]) -> Drawn:
    axes = new_axes("Determination, in order", "Head, cm")
    _dots(axes, rows, [row["number"] for row in rows], [row["head_cm"] for row in rows])
    _count_along(axes, rows)
    axes.set_ylim(0, 1.15 * max(row["head_cm"] for row in rows))
    return axes, "The head held for each determination."


def _burettes(rows: Sequence[Dot]) -> Drawn:
    times_s = [0, *accumulate(row["time_s"] for row in rows)]
    unit, seconds = time_unit(times_s[-1])
    axes = new_axes(f"Time, {unit}", "Water passed, cm³")
    for label, colour in (("in", INK), ("out", FIT)):
        passed_ml = [0, *accumulate(row["volume_ml"] if label == "in" else row["outflow_ml"] for row in rows)]
        times = thinned([time_s / seconds for time_s in times_s])
        axes.plot(times, thinned(passed_ml), "o-", color=colour, markersize=2.5, linewidth=0.8, label=label)
    return axes, "Inflow and outflow. Steady flow gives straight, parallel lines."


def velocities(entries: Sequence[Entry]) -> list[Plot]:
    """Of a series, by each test's number. Nothing unless a test was run at several gradients."""
    axes, shown = new_axes("Hydraulic gradient, i", "Velocity, cm/s"), []
    results = [entry.result for entry in entries]
    is_corrected = all(row["r_t"] for result in results for row in result["determinations"])
    for count, result in enumerate(results, 1):
        rows = thinned(
            [row for row in result["determinations"] if row["k_t_cm_s"] and not row.get("left_out")]
        )
        colour, marker = _SERIES_STYLES[(count - 1) % len(_SERIES_STYLES)]
        style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 3.5, "linestyle": ""}
        for used in (True, False):
            chosen = [row for row in rows if row["used"] == used]
            ks = [(row["k20_cm_s"] if is_corrected else row["k_t_cm_s"]) or 0 for row in chosen]
            gradients = [row["gradient"] for row in chosen]
            label = f"test {count}" if used and len(entries) <= len(_SERIES_STYLES) else None
            speeds = [k * i for k, i in zip(ks, gradients, strict=True)]
            axes.plot(gradients, speeds, markerfacecolor=colour if used else "white", label=label, **style)
            if used and chosen:
                end = max(row["gradient"] for row in rows)
                k_cm_s = is_corrected and result["k20_cm_s"] or fmean(ks)
                axes.plot([0, end], [0, k_cm_s * end], color=colour, linewidth=0.7, scaley=False)
        shown.append(len({round(row["gradient"], 3) for row in rows}))
    if max(shown) < 2:
        return []
    axes.set_ylabel(f"Velocity{' at 20 °C' * is_corrected}, cm/s")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    caption = "Velocity against gradient. Hollow points do not count."
    return [finish(axes, caption, entries[0].simulated)]


def _whole_test(trace: Sequence[Sequence[Any]]) -> Drawn:
    unit, seconds = time_unit(trace[-1][T_MS] / 1000)
    axes = new_axes(f"Time, {unit}", "Head, cm")
    times = [row[T_MS] / 1000 / seconds for row in trace]
    axes.plot(times, [row[HEAD_UM] / 1e4 for row in trace], color=INK, linewidth=0.9)
    temps_c = [row[TEMP_MC] / 1000 for row in trace if row[TEMP_MC] is not None]
    span = dict.fromkeys(f"{pick(temps_c):.1f}" for pick in (min, max) if temps_c)
    return axes, "The head through the whole test." + f" Water at {' to '.join(span)} °C." * bool(span)
