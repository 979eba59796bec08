"""The plots of a flexible-wall test."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from permctl.archive.types import FullResult
from permctl.quantities.report_units import UNITS
from permctl.report.axes import BAND, FIT, INK, LIMIT, MUTED, Drawn, new_axes, thinned, time_unit
from permctl.report.words import half_width_cm_s, unit_name
from permeameter.record_types import Determination, FlexibleWall


def of_result(result: FullResult, wall: FlexibleWall, units: str) -> list[Drawn]:
    rows = result["determinations"]
    drawn = [_k_in_time(result, units)] if any(row["k_t_cm_s"] for row in rows) else []
    if rows and all("inflow_ml" in row and "outflow_ml" in row for row in rows):
        share = wall["criteria"]["ratio_pct"] / 100
        drawn += [_out_against_in(rows), _passed_in_time(rows), _ratio_in_time(rows, share)]
    elif rows:
        drawn.append(_gradient_in_time(rows))
    return drawn


def _in_time(rows: Sequence[Determination], y_label: str) -> tuple[Axes, int]:
    unit, seconds = time_unit(rows[-1]["end_s"])
    axes = new_axes(f"Time of permeation, {unit}", y_label)
    axes.set_xlim(0, 1.04 * rows[-1]["end_s"] / seconds)
    return axes, seconds


def _dots(axes: Axes, points: Sequence[tuple[Determination, float, float]]) -> None:
    for used, label in ((True, "counted"), (False, "not counted")):
        if chosen := thinned([(x, y) for row, x, y in points if row["used"] == used]):
            colours: dict[str, Any] = {"color": INK} if used else {"color": MUTED, "markerfacecolor": "white"}
            axes.plot(*zip(*chosen, strict=True), "o", markersize=3.5, label=label, zorder=3, **colours)


def _k_in_time(result: FullResult, units: str) -> Drawn:
    rows, scale, is_corrected = result["determinations"], UNITS[units], bool(result["k20_cm_s"])
    axes, seconds = _in_time(rows, f"{'$k_{20}$' if is_corrected else '$k_T$'}, {unit_name(units)}")
    ks = [(row, row["k20_cm_s"] if is_corrected else row["k_t_cm_s"]) for row in rows]
    _dots(axes, [(row, row["end_s"] / seconds, scale * k) for row, k in ks if k])
    caption = "k against time."
    if k_cm_s := result["k20_cm_s"] or result["k_t_cm_s"]:
        half = half_width_cm_s(result)
        axes.axhspan(scale * (k_cm_s - half), scale * (k_cm_s + half), color=BAND, linewidth=0, zorder=0)
        axes.axhline(scale * k_cm_s, color=FIT, linewidth=1, label="reported")
        caption += " The band is the 95 % interval."
    if is_corrected and (limits := result["specification"]):
        top = axes.get_ylim()[1]
        # A limit far above the readings would flatten them against the axis.
        near = [scale * k for k in (limits["k_min_cm_s"], limits["k_max_cm_s"]) if k and scale * k < 4 * top]
        for count, level in enumerate(near):
            axes.axhline(level, color=LIMIT, linestyle="--", linewidth=1, label=None if count else "limit")
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    return axes, caption


def _totals(rows: Sequence[Determination]) -> list[tuple[Determination, float, float]]:
    return [(row, row["total_inflow_ml"] or 0, row["total_outflow_ml"] or 0) for row in rows]


def _out_against_in(rows: Sequence[Determination]) -> Drawn:
    axes, points = new_axes("Inflow so far, cm³", "Outflow so far, cm³"), _totals(rows)
    most_ml = 1.05 * max(max(inflow, outflow) for _, inflow, outflow in points)
    axes.plot([0, most_ml], [0, most_ml], color=FIT, linewidth=1, label="equal flows")
    _dots(axes, points)
    return axes, "Outflow against inflow. Steady flow runs parallel to the line."


def _passed_in_time(rows: Sequence[Determination]) -> Drawn:
    axes, seconds = _in_time(rows, "Water passed, cm³")
    points = [(0.0, 0.0, 0.0), *((row["end_s"] / seconds, *ml) for row, *ml in thinned(_totals(rows)))]
    times, inflows, outflows = zip(*points, strict=True)
    axes.plot(times, inflows, "o-", color=INK, markersize=2.5, linewidth=0.8, label="in")
    axes.plot(times, outflows, "s-", color=FIT, markersize=2.5, linewidth=0.8, label="out")
    return axes, "Inflow and outflow. Steady flow gives straight, parallel lines."


def _ratio_in_time(rows: Sequence[Determination], share: float) -> Drawn:
    axes, seconds = _in_time(rows, "Outflow over inflow")
    axes.axhspan(1 - share, 1 + share, color=BAND, linewidth=0, zorder=0)
    ratios = [(row, row["flow_ratio"]) for row in rows]
    _dots(axes, [(row, row["end_s"] / seconds, ratio) for row, ratio in ratios if ratio is not None])
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0.5), max(high, 1.5))
    return axes, "The ratio of the flows in each interval." + " The band is what is allowed." * bool(share)


def _gradient_in_time(rows: Sequence[Determination]) -> Drawn:
    axes, seconds = _in_time(rows, "Hydraulic gradient, i")
    _dots(axes, [(row, row["end_s"] / seconds, row["gradient"]) for row in rows])
    axes.set_ylim(min(0, axes.get_ylim()[0]), 1.1 * axes.get_ylim()[1])
    return axes, "The gradient in each interval."
