"""The falling-head test: reach a steady fall, and then time three or more trials.

The first trial is at half the head of the others, which shows whether flow is proportional to gradient. Heads
only ever go up by filling and down through the soil. Dumping would leave a thick film on the standpipe's
wall, which would run down into the level for many minutes.
"""

from math import exp, log

from ..analysis import assumptions as assumed
from ..analysis.falls import GATE_MARGIN_CM, Falls
from ..analysis.log import Analysis
from ..control import water
from ..control.fault import Fault
from ..hints import Step
from ..soil.storage import time_constant_s
from ..steps import level
from ..steps.cell import Cell
from . import heads, saturating

DROPS = (0.04, 0.06)  # of the head, in a trial at the low head and at the high one
_SETTLING = 4.5  # time constants after a step in head, which leave 2 % of the transient
_SHORTEST_S = 40  # of a trial, unless the head halves sooner
_FLOW_FOR_A_TREND_S = 120  # air or erosion needs this long to show
_LEAST_DROP_CM, _LEAST_HEAD_CM = 2, 4
_MOST_TRIALS, _MOST_REPEATS = 9, 3
_GATES_HALVING_S = (12, 7200)  # a quicker fall leaves over 2 % of its water on the wall
_AT_THE_HEAD = (0.84, 1.1)  # a trial may start from a level within these shares of its head
_LITRES_FROM_CM2 = 1
_PIECES = 8  # in which a long trial is logged

_MOST_RATE_PER_S = 1  # in a quicker fall, the water's inertia is worth over 4 % of k
_FLUSHES_WITHIN_S = 150  # a level that takes longer to halve passes too little water to flush anything
_LEAST_HIGH_CM = 20


class FallingHead:
    """What quick and slow falls share."""

    can_refill = True

    def __init__(self, cell: Cell, seen: Analysis) -> None:
        assert seen.falls
        self.cell, self.seen = cell, seen
        self.falls: Falls = seen.falls
        cell.rig.gauges.use_taps(0)
        if seen.area_cm2 > _LITRES_FROM_CM2 and not seen.settings["tailwater_cm2"]:
            cell.activity = cell.plumbing.collecting

    def next_step(self) -> "Step | None":
        raise NotImplementedError

    def last_check(self) -> None:
        """There is none beyond the leak check."""

    def last_check_s(self) -> float:
        return 0

    @property
    def halving_s(self) -> float:
        return log(2) / self.falls.rate_per_s

    @property
    def settling_s(self) -> float:
        return _SETTLING * self.falls.time_constant_s

    def choose_heads(self, least_high_cm: float) -> tuple[float, float]:
        """Within the customary gradient, unless that would be under `least_high_cm`."""
        seen, (top_cm, _, bottom_cm) = self.seen, self.falls.gates_cm
        most_cm = heads.most_head_cm(seen, seen.conductance) - 1
        if most_cm < _LEAST_HEAD_CM:
            raise Fault("head_limit")
        usual_cm = max(least_high_cm, heads.customary_cm(seen, seen.conductance) - 1)
        high_cm = min(most_cm, usual_cm, top_cm + 2 * GATE_MARGIN_CM, self.cell.plumbing.top_cm)
        return round(max(high_cm / 2, min(high_cm / 1.9, bottom_cm + GATE_MARGIN_CM)), 2), round(high_cm, 2)

    def choose_gates(self) -> "Step | None":
        """If the operator asked for a falling head, the gates time it where they can, as in the manual."""
        cell, seen = self.cell, self.seen
        if "by_gates" in seen.plan:
            return None
        spent = exp(min(1, self.falls.rate_per_s * (6 * water.RING_S + self.settling_s)))
        start_cm = round((self.falls.gates_cm[0] + GATE_MARGIN_CM) * spent + 1, 2)
        is_wanted = seen.settings["method"] == "falling" and cell.plumbing.has_pump and self.can_refill
        if is_wanted and self.halving_s < _GATES_HALVING_S[0]:
            cell.notes.append("wider_standpipe")
        elif is_wanted and self.halving_s < _GATES_HALVING_S[1]:
            is_allowed = start_cm + 3 * GATE_MARGIN_CM < heads.most_head_cm(seen, seen.conductance)
            lacking = seen.plan["uncalibrated"] + (
                [] if cell.rig.config.is_calibrated("gates") else ["gates"]
            )
            if is_allowed:
                return cell.plan(by_gates=True, low_cm=start_cm, high_cm=start_cm, uncalibrated=lacking)
        return cell.plan(by_gates=False)

    def refill(self, head_cm: float, use: str, settle_s: float | None) -> Step:
        """With the outlet open if the restrictor can keep up, so that the soil feels one plain step."""
        shut_first = self.seen.conductance * head_cm > water.RESTRICTOR_ML_S / 3
        return level.fill(self.cell, head_cm, use, shut_first, settle_s)

    def wait(self, seconds: float, least_cm: float, use: str = "wait") -> Step:
        return level.follow(self.cell, "Settling", {"use": use}, seconds, self.falls.sensed_cm(least_cm))

    def go_to(self, head_cm: float) -> "Step | None":
        """Brings the level to this head with the outlet open, and lets the transient die away."""
        seen, falls = self.seen, self.falls
        if not falls.is_fresh and seen.head_cm < _AT_THE_HEAD[0] * head_cm:
            return self.refill(head_cm, "fill", self.settling_s)
        if not seen.is_open:
            return level.open_outlet(self.cell, {})
        if not falls.is_fresh and seen.head_cm > _AT_THE_HEAD[1] * head_cm:
            return self.wait(10 / falls.rate_per_s, head_cm, "lower")
        return None if falls.is_settled else self.wait(water.RING_S + self.settling_s, seen.head_cm / 2)

    def fall_s(self, stage: int) -> float:
        plan = self.seen.plan
        drop = max(DROPS[stage], _LEAST_DROP_CM / max(plan["high_cm" if stage else "low_cm"], _LEAST_HEAD_CM))
        seconds = max(_SHORTEST_S, drop / self.falls.rate_per_s)
        return self.halving_s if plan.get("by_gates") else min(self.halving_s, seconds)

    def least_cm(self, from_cm: float) -> float:
        """At which a trial ends, if its time has not."""
        return from_cm / 2

    def fall(self, stage: int, use: str, phase: str) -> Step:
        """At the low head, which is stage 0, or at the high one."""
        seen, falls, stretch = self.seen, self.falls, self.seen.stretch
        if not (stretch and stretch.use == use and seen.last.get("unfinished")):
            step, stretch = self.go_to(seen.plan["high_cm" if stage else "low_cm"]), None
            if step:
                return step
        whole_s = max(_SHORTEST_S, self.fall_s(stage))
        least_cm = self.least_cm(stretch.rows[0][1] / 1e4 if stretch else seen.head_cm)
        if seen.plan.get("by_gates"):
            whole_s, least_cm = 4 * self.halving_s, falls.gates_cm[2] - GATE_MARGIN_CM
        so_far_s = stretch.seconds if stretch else 0
        seconds = heads.piece_s(whole_s - so_far_s, 2 * self.fall_s(stage) / _PIECES)
        asked = {"use": use, "stage": stage, "unfinished": so_far_s + seconds < whole_s - 1}
        rows = heads.piece_rows(seconds, max(0, self.fall_s(stage) - seconds))
        gates_cm = (
            falls.gates_cm if use == "trial" and self.cell.plumbing.has_pump and self.can_refill else None
        )
        rows, pace_s = rows if use in ("trial", "steady") else max(rows, 16), self.fall_s(stage)
        return level.follow(
            self.cell, phase, asked, seconds, falls.sensed_cm(least_cm), rows, pace_s, gates_cm
        )

    def trial_count(self) -> int:
        """Enough to take up the time that a trend needs, and more if the last two differ."""
        trials, each_s = self.falls.trials, self.fall_s(1) + self.cell.plumbing.refill_s
        count = self.seen.plan.get("trials") or max(
            3, min(_MOST_TRIALS, int(_FLOW_FOR_A_TREND_S / each_s) + 2)
        )
        if not self.can_refill:
            return 3
        if count <= len(trials) < count + _MOST_REPEATS and self.fall_s(1) < _GATES_HALVING_S[1]:
            (before, _), (last, u_last) = trials[-2:]
            if abs(last / before - 1) > self.seen.settings["repeat_pct"] / 100 + assumed.SURE * u_last / last:
                return len(trials) + 1
        return int(count)

    def trial(self) -> "Step | None":
        seen, done, count = self.seen, len(self.falls.trials), self.trial_count()
        if "trials" not in seen.plan:
            return self.cell.plan(measuring=True, trials=count)
        if done >= count:
            return None
        trend_ms = 1000 * _FLOW_FOR_A_TREND_S * (done - 1) / (count - 1) if self.can_refill else 0
        use = seen.last["use"] if seen.last.get("unfinished") and seen.last["use"] in ("run", "trial") else ""
        if use == "run" or (
            not use and not self.falls.is_fresh and seen.t_ms - (seen.measuring_ms or 0) < trend_ms
        ):
            return self.fall(1, "run", "Running water")
        stage = 1 if done and seen.plan["low_cm"] < seen.plan["high_cm"] else 0
        return self.fall(stage, "trial", "Fall %d of %d" % (done + 1, count))

    def trials_s(self) -> float:
        """The time that the trials still need."""
        seen, stretch, done = self.seen, self.seen.stretch, len(self.falls.trials)
        so_far_s = (
            stretch.seconds if stretch and stretch.use == "trial" and seen.last.get("unfinished") else 0
        )
        is_two_heads = seen.plan["low_cm"] < seen.plan["high_cm"]
        refills = (
            self.trial_count() - done if self.fall_s(1) > self.halving_s / 4 else is_two_heads and done < 2
        )
        falls_s = sum([self.fall_s(min(i, 1)) for i in range(done, self.trial_count())])
        return max(0, falls_s - so_far_s) + refills * (self.cell.plumbing.refill_s + self.settling_s)

    def left_s(self) -> float | None:
        raise NotImplementedError


class QuickFalls(FallingHead):
    """On a fine sand or a coarse silt, whose transient is over within seconds."""

    def next_step(self) -> "Step | None":
        cell, seen = self.cell, self.seen
        if "high_cm" not in seen.plan:
            if self.falls.rate_per_s > _MOST_RATE_PER_S:
                raise Fault("too_fast")
            is_low = (
                cell.plumbing.has_pump
                and self._pool_s(heads.customary_cm(seen, seen.conductance)) is not None
            )
            low_cm, high_cm = self.choose_heads(_LEAST_HIGH_CM if is_low else cell.plumbing.least_high_cm)
            return cell.plan(low_cm=low_cm, high_cm=high_cm)
        if "trials" in seen.plan:
            return self.trial()
        step = self._find_storage() or self.choose_gates()
        if not step and not seen.has("steady") and self._can_flush():
            step = saturating.flush(cell, seen, lambda: self.fall(1, "flush", "Flushing"))
        if not step and not seen.has("steady") and self._pool_s(seen.plan["high_cm"]):
            step = self.fall(1, "run", "Filling the weir")
        if not step and not self.falls.steady:
            step = self.fall(0, "steady", "Finding steady flow")
        return step or self.trial()

    def _can_flush(self) -> bool:
        return self.cell.plumbing.has_pump and self.halving_s < _FLUSHES_WITHIN_S

    def _pool_s(self, head_cm: float) -> float | None:
        """Until the tailwater surely overflows. None if that is too long, and so a low head would not do."""
        seconds = self.seen.pool_ml / (self.seen.conductance * head_cm)
        return seconds if seconds < 2 * heads.FILLS_THE_POOL_S and self.cell.plumbing.has_pump else None

    def _find_storage(self) -> "Step | None":
        """Two falls from rest, at two heads. Once more, with more patience, if the specimen needs it."""
        cell, seen, falls, count = self.cell, self.seen, self.falls, self.seen.has("release")
        second_cm = seen.plan["high_cm" if self.halving_s < 60 or seen.plan["low_cm"] < 24 else "low_cm"]
        if (
            "by_gates" in seen.plan
            or not cell.plumbing.has_pump
            or second_cm < _LEAST_HIGH_CM / 2
            or count == 4
        ):
            return None
        if (
            not count
            and falls.u_share < 5 * falls.rate_per_s * assumed.doubt(assumed.VALVE_S) + assumed.REPEATABILITY
        ):
            return None  # the valve's timing would leave more doubt than there is
        allowed = seen.plan.get("wait_for_ml_cm") or seen.most_storage_ml_cm()
        if count % 2 == 0 and seen.plan.get("pair") != count:
            stored = falls.share * falls.area_cm2
            if count and stored < 1.3 * allowed:
                return None
            # The level can only come down through the soil, so one that is high already is used first.
            pair_cm = [second_cm / 2, second_cm][:: -1 if seen.head_cm > 0.75 * second_cm else 1]
            return cell.plan(
                pair=count, pair_cm=pair_cm, wait_for_ml_cm=round(1.5 * stored if count else allowed, 5)
            )
        head_cm = seen.plan["pair_cm"][count % 2]
        most_cm = max(head_cm, second_cm - 12)
        if head_cm < second_cm and seen.is_open and seen.head_cm > most_cm and seen.last["use"] != "lower":
            return self.wait(10 / falls.rate_per_s, most_cm, "lower")
        transient_s = water.RING_S + _SETTLING * time_constant_s(allowed, seen.conductance)
        rest_s, seconds = heads.rest_s(allowed, seen.conductance), transient_s + max(6, 1.5 * transient_s)
        return level.release(cell, head_cm, rest_s, seconds)

    def left_s(self) -> float | None:
        seen, plan = self.seen, self.seen.plan
        if "by_gates" not in plan:
            return None
        if "trials" in plan:
            return self.trials_s()
        before_s = max(
            saturating.flush_left_s(seen) if self._can_flush() else 0, self._pool_s(plan["high_cm"]) or 0
        )
        lower_s = (
            log(max(1, (plan["high_cm"] if before_s else seen.head_cm) / 1.4 / plan["low_cm"]))
            / self.falls.rate_per_s
        )
        return before_s + lower_s + self.fall_s(0) + self.cell.plumbing.refill_s + self.trials_s()
