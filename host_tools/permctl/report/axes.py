"""The look that all plots share. It does without pyplot, so that a server's threads can draw."""

import io
from collections.abc import Sequence
from math import ceil
from threading import Lock
from typing import Any, TypeVar

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from permctl.report.model import Plot
from permctl.report.words import number

Drawn = tuple[Axes, str]  # with its caption
Item = TypeVar("Item")

INK, FIT, MUTED, BAND = "#17507e", "#c2571a", "#8a939b", "#dce9f4"
LIMIT = "#1c2329"
TONES = {"yes": "#1d7044", "no": "#b3261e", "too_close": "#a85a00", "unjudged": "#5b6670"}
MAX_POINTS = 400
_POINTS = 7.5
_SAVING = Lock()


def thinned(items: Sequence[Item], most: int = MAX_POINTS) -> Sequence[Item]:
    return items[:: ceil(len(items) / most) or 1]


def time_unit(longest_s: float) -> tuple[str, int]:
    return ("h", 3600) if longest_s > 3 * 3600 else ("min", 60) if longest_s > 300 else ("s", 1)


def new_axes(x_label: str, y_label: str, wide: bool = False) -> Axes:
    axes = Figure(figsize=(7.2 if wide else 3.5, 2.2), layout="constrained").add_subplot()
    axes.set_xlabel(x_label, fontsize=_POINTS)
    axes.set_ylabel(y_label, fontsize=_POINTS)
    axes.tick_params(which="both", labelsize=_POINTS - 0.5, width=0.5, color=MUTED)
    axes.grid(color="#e4e7ea", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.ticklabel_format(useOffset=False, useMathText=True, scilimits=(-3, 5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_offset_text().set_fontsize(_POINTS - 0.5)
    for spine in axes.spines.values():
        spine.set(linewidth=0.5, color=MUTED)
    return axes


def label_log_axis(axis: Axis, low: float, high: float) -> None:
    """Plain numbers at round values, however little of a decade the axis spans."""
    if high < 6 * low:
        axis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 30 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_formatter(NullFormatter())


def _tick(value: float, _: object) -> str:
    if value >= 1e-3:
        return f"{value:.4g}"
    return number(value, ".2s").replace(".0", "").removeprefix("1\u00a0×\u00a0")


def finish(axes: Axes, caption: str, simulated: bool, wide: bool = False) -> Plot:
    if len(axes.get_legend_handles_labels()[1]) > 1:
        # Above the frame, where its marks cannot pass for readings.
        close: dict[str, Any] = {
            "borderpad": 0,
            "borderaxespad": 0.3,
            "handletextpad": 0.3,
            "columnspacing": 0.9,
        }
        place: dict[str, Any] = {
            "loc": "lower right",
            "bbox_to_anchor": (1, 1),
            "ncols": 8 if wide else 4,
            "handlelength": 1.3,
        }
        axes.legend(fontsize=_POINTS - 1, frameon=False, **close, **place)
    if simulated:  # a plot may be copied out of its report
        middle: dict[str, Any] = {"ha": "center", "va": "center", "transform": axes.transAxes}
        axes.text(0.5, 0.5, "SIMULATED", fontsize=20, color="#6b3fa0", alpha=0.13, zorder=1, **middle)
    file, figure = io.StringIO(), axes.figure
    assert isinstance(figure, Figure)
    with _SAVING, rc_context({"svg.fonttype": "path", "svg.hashsalt": "permctl"}):
        figure.savefig(file, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = file.getvalue()
    return Plot(svg[svg.index("<svg") :], caption, wide)
