"""The falling-head test: reach a steady fall, and then time three or more trials.

The first trial is at half the head of the others, which shows whether flow is proportional to gradient. Heads
only ever go up by filling and down through the soil. Dumping would leave a thick film on the standpipe's
wall, which would run down into the level for many minutes.
"""

from math import exp, log

from ..analysis import assumptions as assumed
from ..analysis.assumptions import GATE_MARGIN_CM
from ..analysis.log import Analysis
from ..control import water
from ..control.fault import Fault
from ..hints import TYPE_CHECKING, Step
from ..steps import level
from ..steps.cell import Cell
from . import heads
from .part import Part

if TYPE_CHECKING:
    from ..analysis.falls import Falls

DROPS = (0.04, 0.06)  # of the head, in a trial at the low head and at the high one
SETTLING = 4.5  # time constants after a step in head, which leave 2 % of the transient
_SHORTEST_S = 40  # of a trial, unless the head halves sooner
_FLOW_FOR_A_TREND_S = 120  # air or erosion needs this long to show
_LEAST_DROP_CM, _LEAST_HEAD_CM = 2, 4
_MOST_TRIALS, _MOST_REPEATS = 9, 3
_GATES_HALVING_S = (12, 7200)  # a quicker fall leaves over 2 % of its water on the wall
_AT_THE_HEAD = (0.84, 1.1)  # a trial may start from a level within these shares of its head
_LITRES_FROM_CM2 = 1
_PIECES = 8  # in which a long trial is logged


class FallingHead(Part):
    """What quick and slow falls share."""

    def __init__(self, cell: Cell, seen: Analysis) -> None:
        assert seen.falls
        super().__init__(cell, seen)
        self.can_refill = not heads.has_one_filling(seen)
        self.falls: Falls = seen.falls
        cell.rig.gauges.use_taps(0)
        if seen.area_cm2 > _LITRES_FROM_CM2 and not seen.settings["tailwater_cm2"]:
            cell.activity = cell.plumbing.collecting

    @property
    def halving_s(self) -> float:
        return log(2) / self.falls.rate_per_s

    @property
    def settling_s(self) -> float:
        return SETTLING * self.falls.time_constant_s

    @property
    def head_cm(self) -> float:
        """Now. The level has gone on falling while the last segment was fitted."""
        seen = self.seen
        since_s = (self.cell.t_ms - seen.last["end"]["t_ms"]) / 1000 if seen.is_open and seen.last else 0
        return seen.head_cm * exp(-min(3, self.falls.rate_per_s * since_s))

    def choose_heads(self, least_high_cm: float) -> tuple[float, float]:
        """Within the customary gradient, unless that would be under `least_high_cm`."""
        seen, (top_cm, _, bottom_cm) = self.seen, self.falls.gates_cm
        most_cm = heads.most_head_cm(seen, seen.conductance) - 1
        if most_cm < _LEAST_HEAD_CM:
            raise Fault("head_limit")
        usual_cm = max(least_high_cm, heads.customary_cm(seen, seen.conductance) - 1)
        high_cm = min(most_cm, usual_cm, top_cm + 2 * GATE_MARGIN_CM, self.cell.plumbing.top_cm)
        rate_per_s = self.falls.rate_per_s  # a film left by the last job runs down into any level below it
        film_cm_s = seen.film_cm_s(high_cm / 2, seen.t_ms + 1000 * DROPS[0] / rate_per_s)
        if film_cm_s > assumed.MOST_RISE / 3 * rate_per_s * high_cm / 2:
            high_cm = round(
                min(most_cm, max(high_cm, seen.wetted["head_um"] / 1e4), self.cell.plumbing.top_cm - 8), 2
            )
            return high_cm, high_cm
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
        least_cm = self.least_cm(stretch.rows[0][1] / 1e4 if stretch else self.head_cm)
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

    def trial(self) -> Step:
        seen, done, count = self.seen, len(self.falls.trials), self.trial_count()
        if "trials" not in seen.plan:
            return self.cell.plan(measuring=True, trials=count)
        if done >= count:
            return self.cell.plan(measured=True)
        trend_ms = 1000 * _FLOW_FOR_A_TREND_S * (done - 1) / (count - 1) if self.can_refill else 0
        use = seen.last["use"] if seen.last.get("unfinished") and seen.last["use"] in ("run", "trial") else ""
        if use == "run" or (
            not use and not self.falls.is_fresh and seen.t_ms - (seen.measuring_ms or 0) < trend_ms
        ):
            return self.fall(1, "run", "Running water")
        stage = 1 if done and seen.plan["low_cm"] < seen.plan["high_cm"] else 0
        return self.fall(stage, "trial", "Fall %d of %d" % (done + 1, count))

    def with_the_trials(self, least_s: float, most_s: float) -> tuple[float, float]:
        """Adds the trials that are still to come, and the checks after them, to a range of times."""
        seen, stretch, done = self.seen, self.seen.stretch, len(self.falls.trials)
        so_far_s = (
            stretch.seconds if stretch and stretch.use == "trial" and seen.last.get("unfinished") else 0
        )
        is_two_heads = seen.plan["low_cm"] < seen.plan["high_cm"]
        refills = (
            self.trial_count() - done if self.fall_s(1) > self.halving_s / 4 else is_two_heads and done < 2
        )
        falls_s = sum([self.fall_s(min(i, 1)) for i in range(done, self.trial_count())])
        plumbing = self.cell.plumbing
        falls_s = max(0, falls_s - so_far_s) + refills * (plumbing.refill_s + self.settling_s)
        least_s += falls_s - refills * plumbing.answer_s  # a person may come at once
        return heads.with_the_checks(seen, least_s, most_s + falls_s, plumbing.answer_s)
