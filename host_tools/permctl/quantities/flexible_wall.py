"""What the terminal, the page, reports and exports all say of a flexible-wall test."""

from datetime import datetime, timedelta

from permeameter.record_types import Determination, FlexibleWall, Result

METHODS = {
    "A": "constant head",
    "B": "falling head",
    "C": "falling head with rising tailwater",
    "D": "constant rate of flow",
    "E": "constant volume and constant head, by mercury",
    "F": "constant volume and falling head, by mercury",
}


def method_words(wall: FlexibleWall) -> str:
    return f"Flexible wall, method {wall['method']}: {METHODS[wall['method']]}"


def criteria_words(result: Result) -> dict[str, str]:
    """Each criterion that applies to this test, by its name in `waiting_for`."""
    if not (wall := result.get("flexible_wall")):
        return {}
    limits, k_cm_s = wall["criteria"], result["k20_cm_s"] or result["k_t_cm_s"] or 1
    band = limits["tight_steady_pct"] if k_cm_s < limits["tight_cm_s"] else limits["steady_pct"]
    ratio = limits["ratio_pct"] / 100
    words = {
        "count": f"{limits['steady_count']:g} values of k in a row",
        "steady": f"each value within {band:g} % of their mean",
        "trend": f"no trend of over {limits['trend_pct']:g} % in k",
    }
    if wall["method"] in "ABC" and ratio:
        words["flow_ratio"] = f"outflow from {1 - ratio:.2f} to {1 + ratio:.2f} of inflow in each interval"
        if wall["inflow_area_cm2"] != wall["outflow_area_cm2"]:
            words["flow_ratio"] += f", and k within {80 * ratio:g} % of that from either flow"
    if wall["method"] in "BCF" or "head_loss" in wall["waiting_for"]:
        words["head_loss"] = f"no more than {limits['head_loss_pct']:g} % of the head lost in an interval"
    words["precision"] = f"instruments that give k to within {limits['precision_pct']:g} %"
    return words | {"scatter": "too little scatter to hide a trend"}


def progress_words(result: Result) -> str:
    """For the technician: finished, or what is wanting and about when. Empty for any other kind of test."""
    if not (wall := result.get("flexible_wall")):
        return ""
    if wall["finished"]:
        return f"Finished. k is the mean of the last {wall['criteria']['steady_count']:g} values."
    criteria = criteria_words(result)
    wanting = "; ".join(criteria.get(name, name) for name in wall["waiting_for"])
    return f"Not finished. Still wanting: {wanting}. {_outlook(result, wall)}"


def due(result: Result) -> datetime | None:
    """About when an unfinished test should finish, by the sheet's own clock, where it has dates."""
    wall, rows = result.get("flexible_wall"), result["determinations"]
    if not (wall and wall["wait_s"] and rows and "-" in rows[-1].get("clock", "")):
        return None
    return datetime.fromisoformat(rows[-1]["clock"]) + timedelta(seconds=rows[-1]["time_s"] + wall["wait_s"])


def standing(row: Determination) -> str:
    """Whether an interval counts towards k, in a word or two."""
    if row.get("left_out"):
        return "left out"
    if row["used"]:
        return "counted"
    if min(row.get("inflow_ml", 0), row.get("outflow_ml", 0)) < 0:
        return "backflow"
    return "early" if row["k_t_cm_s"] else "no flow"


def _outlook(result: Result, wall: FlexibleWall) -> str:
    waiting, wanted, wait_s = wall["waiting_for"], wall["readings_wanted"], wall["wait_s"]
    if "flows_differ" in result["flags"]:
        return "The two flows are not coming together, so waiting alone is unlikely to finish it."
    if "precision" in waiting:
        budget = result["budget"] or {}
        if budget.get("corrections", 0) > max(budget["gauges"], budget["fit"]):
            if wall["method"] == "D":
                return "The pore water's expansion rivals the pump's flow: steady the temperature."
            return "The specimen is too compressible for this pipette, so k reads low: use a constant head."
        if budget["gauges"] > budget["fit"]:
            return "The head is known too roughly: raise it, or give the gauges' accuracy and the levels."
        return "Too little water passes between readings: read less often, or use more head."
    if wanted is None:
        return "Only one flow is recorded: read both burettes."
    words = f"Expect about {wanted} more reading{'s' * (wanted > 1)}"
    if wait_s:
        words += f", or {_duration(wait_s)} after the last"
    if moment := due(result):
        words += f" ({moment:%A} {moment:%Y-%m-%d})"
    return words + (". Read or reset the burettes more often." if "head_loss" in waiting else ".")


def _duration(seconds: float) -> str:
    if seconds < 2 * 3600:
        return f"{max(2, round(seconds / 60))} minutes"
    return f"{seconds / 3600:.0f} hours" if seconds < 36 * 3600 else f"{seconds / 86400:.0f} days"
