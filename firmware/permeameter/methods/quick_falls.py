"""Falling head on a fine sand or a coarse silt, whose transient is over within seconds."""

from math import log

from ..analysis import assumptions as assumed
from ..control import water
from ..control.fault import Fault
from ..hints import Step
from ..soil.storage import time_constant_s
from ..steps import level
from . import heads, saturating
from .falling_head import SETTLING, FallingHead

_MOST_RATE_PER_S = 1  # in a quicker fall, the water's inertia is worth over 4 % of k
_FLUSHES_WITHIN_S = 150  # a level that takes longer to halve passes too little water to flush anything
_LEAST_HIGH_CM = 20
_MOST_PAIRS = 3


class QuickFalls(FallingHead):
    def next_step(self) -> "Step | None":
        cell, seen = self.cell, self.seen
        if "high_cm" not in seen.plan:
            if self.falls.rate_per_s > _MOST_RATE_PER_S:
                raise Fault("too_fast")
            if not cell.plumbing.has_pump and self.falls.u_share > assumed.WIDEST:
                return cell.plan(way="slow")  # the probe missed the storage, so the transient must show it
            is_low = (
                cell.plumbing.has_pump
                and self._pool_s(heads.customary_cm(seen, seen.conductance)) is not None
            )
            low_cm, high_cm = self.choose_heads(_LEAST_HIGH_CM if is_low else cell.plumbing.least_high_cm)
            cell.notes += ["one_gradient"] * (low_cm == high_cm)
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
        """Two falls from rest, at two heads. Too short a rest hides storage, so it may try again."""
        cell, seen, falls, count = self.cell, self.seen, self.falls, self.seen.has("release")
        second_cm = seen.plan["high_cm" if self.halving_s < 60 or seen.plan["low_cm"] < 24 else "low_cm"]
        if (
            "by_gates" in seen.plan
            or not cell.plumbing.has_pump
            or second_cm < _LEAST_HIGH_CM / 2
            or count == 2 * _MOST_PAIRS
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
            if count and stored < (1.3 if count == 2 else 0.6) * allowed:
                return None
            # The level can only come down through the soil, so one that is high already is used first.
            pair_cm = [second_cm / 2, second_cm][:: -1 if seen.head_cm > 0.75 * second_cm else 1]
            return cell.plan(
                pair=count, pair_cm=pair_cm, wait_for_ml_cm=round(3 * stored if count else allowed, 5)
            )
        head_cm = seen.plan["pair_cm"][count % 2]
        most_cm = max(head_cm, second_cm - 12)
        if head_cm < second_cm and seen.is_open and seen.head_cm > most_cm and seen.last["use"] != "lower":
            return self.wait(10 / falls.rate_per_s, most_cm, "lower")
        transient_s = water.RING_S + SETTLING * time_constant_s(allowed, seen.conductance)
        rest_s, seconds = heads.rest_s(allowed, seen.conductance), transient_s + max(6, 1.5 * transient_s)
        return level.release(cell, head_cm, rest_s, seconds)

    def left_s(self) -> tuple[float, float] | None:
        seen, plan = self.seen, self.seen.plan
        if "by_gates" not in plan:
            return None
        if "trials" in plan:
            return self.with_the_trials(0, 0)
        before_s = max(
            saturating.flush_left_s(seen) if self._can_flush() else 0, self._pool_s(plan["high_cm"]) or 0
        )
        lower_s = (
            log(max(1, (plan["high_cm"] if before_s else seen.head_cm) / 1.4 / plan["low_cm"]))
            / self.falls.rate_per_s
        )
        seconds = before_s + lower_s + self.fall_s(0) + self.cell.plumbing.refill_s
        return self.with_the_trials(seconds, seconds)
