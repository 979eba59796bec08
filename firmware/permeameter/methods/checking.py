"""The last checks. With all shut, the level must stand, once the specimen has stopped taking up water."""

from ..analysis import assumptions as assumed
from ..analysis.log import Analysis
from ..hints import Step
from ..steps import level
from ..steps.cell import Cell
from . import heads
from .part import Part

_PHASE = "Checking for leaks"
_LEAST_S = 7  # the first third of a look is left out, and must cover the ringing
_LEAST_HEAD_CM = 12
_GROWTH = 0.35
# Times are in time constants of the specimen's own fall. The check ends at the first of these whose
# uncertainty, as a share of that fall's rate, has been reached.
_ENOUGH = ((0.02, 0.004), (heads.LEAK_CHECK_TIMES[0], 0.04), (heads.LEAK_CHECK_TIMES[1], 1e6))


def _soil_per_s(seen: Analysis) -> float:
    return seen.hold.soil_per_s if seen.hold else max(seen.conductance / seen.area_cm2, 1e-10)


def _most_s(seen: Analysis, held_s: float) -> float:
    """The longest that the check may last."""
    spare_s = heads.LONGEST_TEST_S - (seen.t_ms - seen.restarted_ms) / 1000 + held_s
    if seen.is_kit:  # the person may have come late
        spare_s = max(spare_s, heads.LONGEST_TEST_S / 3)
    return max(_LEAST_S, min(spare_s, _ENOUGH[-1][0] / _soil_per_s(seen)))


def _is_over(seen: Analysis) -> bool:
    hold = seen.hold
    if not hold or not hold.seconds:
        return False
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


def _leak_check(cell: Cell, seen: Analysis) -> "Step | None":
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
    first_s = max(heads.WEIGHED_HOLD_S if weighs else _LEAST_S, _ENOUGH[0][0] / _soil_per_s(seen))
    until_s = max(first_s, min(held_s * (1 + _GROWTH), _most_s(seen, held_s)))
    seconds = heads.piece_s(until_s - held_s, max(held_s, first_s))
    least_cm = (stretch.rows[0][1] / 1e4 if stretch and held_s else seen.head_cm) / 3
    asked, rows = {"use": "leak", "unfinished": True}, heads.piece_rows(seconds, held_s)
    return level.follow(cell, _PHASE, asked, seconds, least_cm, rows, 2 * until_s, weighs=weighs)


class Checking(Part):
    def next_step(self) -> "Step | None":
        cell, seen = self.cell, self.seen
        step = _leak_check(cell, seen) or (self._check_the_bench() if seen.collections else None)
        if step or heads.has_one_filling(seen):
            return step
        from . import saturating

        return saturating.squeeze_again(cell, seen)

    def _check_the_bench(self) -> "Step | None":
        """The rig tries its drain. The kit lets its level fall to the tailwater, which checks the ruler."""
        cell, seen = self.cell, self.seen
        if not seen.is_kit:
            from ..steps import flow

            return None if seen.has("drain_check") else flow.check_the_drain(cell)
        if seen.has("datum"):
            return None
        if not seen.is_open:
            return level.open_outlet(cell, {})
        return level.follow(cell, "Finding the tailwater", {"use": "datum"}, heads.datum_s(seen), -1e3, 24)

    def left_s(self) -> tuple[float, float] | None:
        seen = self.seen
        if seen.collections:
            return None if seen.hold else heads.with_the_checks(seen, 0, 0, self.cell.plumbing.answer_s)
        held_s = seen.hold.seconds if seen.hold else 0
        return None if seen.plan.get("checked") else (0, _most_s(seen, held_s) - held_s)
