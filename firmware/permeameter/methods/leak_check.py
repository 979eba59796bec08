"""With everything shut, the level must stand, once the specimen has stopped taking up water."""

from ..analysis import assumptions as assumed
from ..analysis.log import Analysis
from ..hints import Step
from ..steps import level
from ..steps.cell import Cell
from . import heads

_PHASE = "Checking for leaks"
_LEAST_S, _WITH_SCALE_S = 7, 15.5  # the first third of a look is left out, and must cover the ringing
_LEAST_HEAD_CM = 12
_GROWTH = 0.35
# Times are in time constants of the specimen's own fall. The check ends at the first of these whose
# uncertainty, as a share of that fall's rate, has been reached.
_ENOUGH = ((0.02, 0.004), (0.1, 0.04), (0.5, 1e6))


def _soil_per_s(seen: Analysis) -> float:
    return seen.hold.soil_per_s if seen.hold else max(seen.conductance / seen.area_cm2, 1e-10)


def _most_s(seen: Analysis, held_s: float) -> float:
    """The longest that the check may last."""
    spare_s = heads.LONGEST_TEST_S - (seen.t_ms - seen.restarted_ms) / 1000 + held_s
    return max(_LEAST_S, min(spare_s, _ENOUGH[-1][0] / _soil_per_s(seen)))


def _is_over(seen: Analysis) -> bool:
    hold = seen.hold
    if seen.plan.get("checked") or not hold or not hold.seconds:
        return bool(seen.plan.get("checked"))
    soil_per_s, seep_per_s = hold.soil_per_s, seen.seep_per_s[0]
    time, leak_per_s = hold.seconds * soil_per_s, seen.checks["leak_per_s"]
    if hold.has_run_out or hold.seconds > _most_s(seen, hold.seconds) - 1:
        return True
    if time < _ENOUGH[0][0]:
        return False
    if leak_per_s > max(5 * seen.checks["u_leak_per_s"], assumed.MOST_FALL * soil_per_s, 4 * seep_per_s):
        return True
    is_suspect = hold.rate_per_s > seep_per_s + 2 * hold.u_rate_per_s + assumed.MOST_LEAK * soil_per_s / 3
    return not is_suspect and any(
        [time >= least and hold.u_rate_per_s <= u * soil_per_s for least, u in _ENOUGH]
    )


def next_step(cell: Cell, seen: Analysis) -> "Step | None":
    if seen.plan.get("checked"):
        return None
    stretch = seen.stretch
    held_s = stretch.seconds if stretch and stretch.use == "leak" and not seen.last.get("topped_up") else 0
    if held_s and _is_over(seen):
        return cell.plan(checked=True)
    if seen.is_open or seen.last.get("use") not in ("shut", "leak"):
        # On the kit it may have run down while the person came. On the rig, that would be a leak.
        least_cm = _LEAST_HEAD_CM if seen.is_kit or seen.restarted_ms else -1e3
        refill_cm = min(2 * _LEAST_HEAD_CM + cell.plumbing.fill_error_cm, heads.pressure_limit_cm(seen))
        return level.shut(cell, _PHASE, least_cm, refill_cm)
    weighs = bool(seen.collections) and not seen.has("leak")
    first_s = max(_WITH_SCALE_S if weighs else _LEAST_S, _ENOUGH[0][0] / _soil_per_s(seen))
    until_s = max(first_s, min(held_s * (1 + _GROWTH), _most_s(seen, held_s)))
    seconds = heads.piece_s(until_s - held_s, max(held_s, first_s))
    least_cm = (stretch.rows[0][1] / 1e4 if stretch and held_s else seen.head_cm) / 3
    asked, rows = {"use": "leak", "unfinished": True}, heads.piece_rows(seconds, held_s)
    return level.follow(cell, _PHASE, asked, seconds, least_cm, rows, 2 * until_s, weighs=weighs)


def left_s(cell: Cell, seen: Analysis) -> float | None:
    """It must outlast the specimen's uptake. None once it has run longer than that suggested."""
    if seen.plan.get("checked"):
        return 0
    held_s, soil_per_s = seen.hold.seconds if seen.hold else 0, _soil_per_s(seen)
    expected_s = max(
        _WITH_SCALE_S, _ENOUGH[1][0] / soil_per_s, 8 * seen.falls.time_constant_s if seen.falls else 0
    )
    expected_s = min(expected_s, max(_WITH_SCALE_S, _most_s(seen, held_s)))
    if seen.hold:
        return None if seen.falls else max(0, expected_s - held_s)
    return expected_s + cell.plumbing.answer_s
