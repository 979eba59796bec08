"""Methods D, E and F, in which a pump or a thread of mercury sets the flow, so that there is only one."""

from math import sqrt

from permctl.sheets.flexwall import steps as timed
from permctl.sheets.flexwall.burettes import tube_area_cm2
from permctl.sheets.flexwall.pressures import during, on_the_ends, pressures_of
from permctl.sheets.flexwall.steps import Intervals, Step
from permctl.sheets.readings.rows import Row
from permeameter.analysis.assumptions import EVEN
from permeameter.analysis.flexible_wall import MERCURY
from permeameter.record_types import FlexibleSetup
from permeameter.soil.water import kpa_to_cm

_CALIBRATION = 0.02  # of a pump's rate, or of a fine pipette's area
_MERCURY_CM = 0.1  # how well the difference in its levels is known


def constant_flow(rows: list[Row]) -> tuple[FlexibleSetup, Intervals]:
    """Each row gives a k from the pressure difference of that moment."""
    found = []
    for step in timed.steps_of(rows, timed.may_run_on(rows)[0], is_alone=True):
        if step.time_s:
            pressures, step.before = pressures_of(step.row), None
            if not pressures.gauges and "pressure_difference" not in step.row.values:
                raise step.row.missing("pressure_difference")
            reading = step.reading() | on_the_ends(pressures)
            reading["head_cm"] = kpa_to_cm(pressures.difference, reading["temp_c"])
            reading["volume_ml"] = step.row.positive("flow_rate") * step.time_s
            found.append((step, reading))
    return {"method": "D", "u_scale": EVEN * _CALIBRATION}, found


def mercury(rows: list[Row]) -> tuple[FlexibleSetup, Intervals]:
    first, last = rows[0], rows[-1]
    pipette_cm2, annulus_cm2 = (
        tube_area_cm2(first, "pipette", "inflow"),
        tube_area_cm2(first, "annulus", "outflow"),
    )
    runs_on = timed.may_run_on(rows)[0]
    if "volume" in last.values:
        runs_on = timed.settle_amounts(rows, {"volume": ("cumulative_volume", "cumulative_volume")})
    water = next((name for name in ("volume", "cumulative_volume") if name in last.values), None)
    is_held = water or (
        "pipette" in last.values and len({row.values.get("mercury_head") for row in rows} - {None}) == 1
    )
    if not water and not pipette_cm2:
        raise first.missing("pipette_area")
    if not is_held and not annulus_cm2:
        raise first.missing("annulus_area")
    share = (pipette_cm2 or 0) / (annulus_cm2 or 1)
    steps = timed.steps_of(rows, runs_on, is_alone=water == "volume" or "start_pipette" in first.values)
    steps = [step for step in steps if step.time_s]
    forwards = (
        1 if is_held and not water and 2 * sum(s.moved("pipette") > 0 for s in steps) > len(steps) else -1
    )
    found = []
    for step in steps:
        h0_cm, h1_cm = (MERCURY * height_cm for height_cm in _heights_cm(step, first, share))
        if h0_cm <= 0:
            raise (step.before or step.row).error(
                "pipette", "the mercury must stand higher than in the annulus"
            )
        if water:
            volume_ml = step.row.need(water) if water == "volume" else step.moved(water)
        elif "pipette" in step.row.values:
            volume_ml = forwards * step.moved("pipette") * (pipette_cm2 or 0)
        else:
            volume_ml = (h0_cm - h1_cm) / MERCURY * (pipette_cm2 or 0) / (1 + share)
        if volume_ml >= 0 and (pressures := during(step)):  # else the mercury was raised again
            if pressures.outflow is not None:  # a closed loop raises one end as much as it lowers the other
                kpa = h0_cm / kpa_to_cm(1)
                pressures = pressures._replace(difference=kpa, outflow=round(pressures.outflow - kpa / 2, 6))
            reading = step.reading() | on_the_ends(pressures) | {"volume_ml": round(volume_ml, 9)}
            reading |= {"head_cm": (h0_cm + h1_cm) / 2} if is_held else {"h0_cm": h0_cm, "h1_cm": h1_cm}
            found.append((step, reading))
    if len(steps) > 1 and not found and "pipette" in last.values:
        raise last.error("pipette", "the mercury rises throughout, but it must fall as water passes")
    if not is_held and len(found) > 1 and all(_sinks(step) for step, _ in found):
        problem = "the two levels move the same way throughout; one must rise as the other falls"
        raise last.error("annulus", problem)
    scale = "pipette" if "pipette" in last.values else "mercury_head"
    step_ml = (pipette_cm2 or 0) * timed.graduation(rows, scale)
    setup: FlexibleSetup = {"method": "E" if is_held else "F", "u_scale": EVEN * _CALIBRATION}
    setup["u_volume_ml"] = sqrt(2) * EVEN / 2 * (timed.graduation(rows, water) if water else step_ml)
    setup["u_head_cm"] = EVEN * MERCURY * _MERCURY_CM
    if pipette_cm2:
        setup["inflow_area_cm2"] = pipette_cm2
    if annulus_cm2:
        setup["outflow_area_cm2"] = annulus_cm2
    return setup, found


def _sinks(step: Step) -> bool:
    return (
        all("annulus" in row.values for row in (step.before or step.row, step.row))
        and step.moved("annulus") < 0
    )


def _heights_cm(step: Step, first: Row, share: float) -> list[float]:
    """Of the pipette's mercury over the annulus's, which rises by `share` of the other's fall."""
    row = step.row
    if "mercury_head" in row.values:
        return list(step.pair("mercury_head"))
    pipettes_cm, source = step.pair("pipette"), row.source("annulus")
    if source and source.in_table and all("annulus" in each.values for each in (step.before or row, row)):
        return [pipette - annulus for pipette, annulus in zip(pipettes_cm, step.pair("annulus"), strict=True)]
    if "equilibrium" in row.values:
        level_cm = row.need("equilibrium")
        first.get("annulus"), first.get("start_annulus")
    else:
        start = "start_" if "start_pipette" in first.values else ""
        annulus_cm = first.need("start_annulus" if "start_annulus" in first.values else "annulus")
        level_cm = (annulus_cm + share * first.need(f"{start}pipette")) / (1 + share)
    return [(pipette_cm - level_cm) * (1 + share) for pipette_cm in pipettes_cm]
