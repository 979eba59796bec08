"""The pressures on a specimen's two ends and in its cell, however the form gives them."""

from typing import NamedTuple

from permctl.sheets.flexwall.steps import Step
from permctl.sheets.readings.rows import Row
from permeameter.record_types import Reading

_GAUGES_AGREE_KPA = 2.0
_NEW_STAGE_KPA = 5.0


class Pressures(NamedTuple):
    """In kPa. Those that the sheet does not give are None."""

    difference: float
    gauges: int  # how many were read for that difference
    outflow: float | None
    cell: float | None

    def is_another_stage(self, first: "Pressures") -> bool:
        """A greater gradient alone moves the effective stress at one end or in the middle, but not both."""
        if self.cell is None or first.cell is None:
            return False
        at_outlet = self.cell - (self.outflow or 0) - first.cell + (first.outflow or 0)
        in_middle = at_outlet - (self.difference - first.difference) / 2
        least_kpa = max(_NEW_STAGE_KPA, 0.1 * (first.cell - (first.outflow or first.cell)))
        return min(abs(at_outlet), abs(in_middle)) > least_kpa


def pressures_of(row: Row) -> Pressures:
    inflow, outflow, back = (row.get(f"{name}_pressure") for name in ("inflow", "outflow", "line"))
    stated, cell = row.get("pressure_difference"), row.get("cell_pressure")
    if outflow is None:
        outflow = inflow - stated if None not in (inflow, stated) and back in (None, inflow) else back
    elif inflow is None and stated is None and back is not None and back > outflow:
        inflow = back
    if stated is None and (inflow is None) != (outflow is None) and (inflow is not None or back is None):
        raise row.missing("outflow_pressure" if outflow is None else "inflow_pressure", "pressure_difference")
    difference, gauges = stated or 0.0, 1 if stated else 0
    if inflow is not None and outflow is not None:
        if inflow < outflow:
            problem = f"the inflow pressure is below the outflow's {outflow:.4g} kPa, so no water would enter"
            raise row.error("inflow_pressure", f"{problem}; check both, and their units")
        if stated is None:
            difference, gauges = inflow - outflow, 2 if inflow > outflow else 0
        elif abs(inflow - outflow - stated) > _GAUGES_AGREE_KPA:
            problem = (
                f"the inflow and outflow pressures differ by {inflow - outflow:.3g} kPa, and not by this"
            )
            raise row.error("pressure_difference", problem)
    if cell is not None and cell <= (outflow or 0) + difference + 1e-6:
        problem = f"the cell pressure must be above the inflow's {(outflow or 0) + difference:.4g} kPa"
        raise row.error(
            "cell_pressure", f"{problem}, or the membrane would lift; check both, and their units"
        )
    return Pressures(difference, gauges, outflow, cell)


def during(step: Step) -> Pressures | None:
    """The mean over a step. None if they were changed within it, since nobody can say when."""
    first, last = pressures_of(step.before or step.row), pressures_of(step.row)
    if last.is_another_stage(first) or abs(last.difference - first.difference) > max(
        1, 0.15 * first.difference
    ):
        return None
    return last._replace(difference=(first.difference + last.difference) / 2)


def on_the_ends(pressures: Pressures) -> Reading:
    if pressures.outflow is None:
        return {}
    return {
        "inflow_kpa": round(pressures.outflow + pressures.difference, 6),
        "outflow_kpa": pressures.outflow,
    }
