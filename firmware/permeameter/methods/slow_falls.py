"""Falling head on a silt or a clay, which must first finish most of its consolidation."""

from ..analysis.assumptions import STEADY_DROP
from ..analysis.log import Analysis
from ..control.fault import Fault
from ..control.gauges import KPA_PER_PSI
from ..hints import TYPE_CHECKING, Step, cast
from ..soil.storage import time_constant_s
from ..soil.water import kpa_to_cm
from ..steps import level
from ..steps.cell import Cell
from . import heads
from .falling_head import DROPS, FallingHead

if TYPE_CHECKING:
    from ..analysis import slow_falls

_HOUR_S = 3600
_FIRST_LOOK_S = 6
_LOOK_GROWTH = (1.25, 3)
_STEP_TIME_CONSTANTS = (1.3, 2.5)  # the least and most wait after a later step
_REFILL_BELOW, _LAST_REFILL_BELOW = 0.6, 0.1  # of the high head
# It must have settled by the first time if its rate is then known to a tenth, and else by the second. The
# trials end by the third, which leaves the leak check a whole day's cycle of temperature.
_SETTLED_BY_S, _TRIALS_BY_S = (26 * _HOUR_S, 40 * _HOUR_S), 47 * _HOUR_S
_BAROMETER_SHARE = 0.02  # of k: the doubt that the weather may leave
_PATIENCE_S, _COCKS_S = 1800, 300


class SlowFalls(FallingHead):
    def __init__(self, cell: Cell, seen: Analysis) -> None:
        super().__init__(cell, seen)
        self._slow: slow_falls.SlowFalls = cast("slow_falls.SlowFalls", seen.falls)

    def next_step(self) -> "Step | None":
        seen = self.seen
        if not seen.last:  # the board has restarted, and the level may be anywhere
            return self.wait(_FIRST_LOOK_S, -1e3, "glance")
        if seen.last["use"] == "glance" and self.can_refill and seen.head_cm < seen.plan.get("low_cm", 0) / 2:
            return self.refill(seen.plan["high_cm" if self.falls.trials else "low_cm"], "step", None)
        step = self._step_up() if self.can_refill else self._fill_once()
        if step:
            return step
        if not seen.is_open:
            lets_drain = seen.settings["falls_in"] == "cell" and not seen.settings["tailwater_cm2"]
            return level.open_outlet(self.cell, {}, lets_drain)
        if not self.can_refill and not seen.has("wait"):
            # A quick soil took up its water with the outlet shut, which is not the step that the fit assumes.
            return self.wait(2 * _FIRST_LOOK_S, seen.head_cm - (seen.head_cm - seen.plan["least_cm"]) / 8)
        if not self._slow.is_steady:
            return self._look_until_steady()
        if "by_gates" not in seen.plan:
            self.cell.notes += ["one_gradient"] * (seen.plan["low_cm"] == seen.plan["high_cm"])
            self.cell.notes += ["thinner_standpipe"] * (self.fall_s(1) > 4 * _HOUR_S and seen.area_cm2 > 0.08)
        return self.choose_gates() or self.trial()

    def _elapsed_s(self) -> float:
        """A restart costs a clay its settling, so its deadlines run from then."""
        return (self.seen.t_ms - self.seen.restarted_ms) / 1000

    def _step_up(self) -> "Step | None":
        """The squeeze and the probe have loaded the soil in an unknown way, so let that fade first."""
        cell, seen, plan = self.cell, self.seen, self.seen.plan
        if not seen.has("fade"):
            loaded_s = 20 + sum([30 + squeeze["seconds"] for squeeze in seen.checks.get("squeezes", ())])
            fade_s = 4 * time_constant_s(seen.most_storage_ml_cm(), max(seen.conductance, 1e-12))
            seconds = max(_FIRST_LOOK_S, min(fade_s, 3 * loaded_s, cell.plumbing.longest_wait_s, _COCKS_S))
            return level.follow(cell, "Settling", {"use": "fade"}, seconds, seen.head_cm / 2, 24)
        if "high_cm" not in plan:
            low_cm, high_cm = self.choose_heads(cell.plumbing.least_high_cm)
            most_per_s = self.falls.rate_per_s + 2 * self._slow.u_fade_per_s
            is_slow = most_per_s * cell.plumbing.refills_within_s < STEADY_DROP + DROPS[0]
            is_small = low_cm < 1.3 * seen.head_cm  # too small a step to show the storage
            return cell.plan(low_cm=high_cm if is_slow or is_small else low_cm, high_cm=high_cm)
        if "by_gates" not in plan and self._slow.filled_cm != plan["low_cm"]:
            return self.refill(plan["low_cm"], "step", None)
        return None

    def _fill_once(self) -> "Step | None":
        cell, seen, in_cell = self.cell, self.seen, self.seen.settings["falls_in"] == "cell"
        air_kpa, last = seen.specimen["air_kpa"], seen.last
        if "least_cm" in seen.plan:
            return None
        air_cm = kpa_to_cm(air_kpa)
        level_cm = min(heads.soil_limit_cm(seen) - air_cm - 1, self.falls.gates_cm[0], cell.plumbing.top_cm)
        if level_cm < 5 or air_cm + level_cm > kpa_to_cm(KPA_PER_PSI * seen.settings["sensor_psi"]):
            raise Fault("head_limit")
        if last.get("step") == "ask" and not last["answered"]:
            raise Fault("no_answer")
        if not seen.has("step") and in_cell:
            text = "Pour water on the specimen, as high as the cell allows."
            return level.ask(cell, "FILL THE CELL", text, _PATIENCE_S, "step")
        if not seen.has("step"):
            return level.fill_shut(cell, "Filling", level_cm, "step")
        if "level_cm" not in seen.plan:
            return cell.plan(level_cm=round(seen.head_cm, 2))
        if air_cm and last.get("use") != "air":
            return level.ask(cell, "APPLY AIR", "Set the air to %g kPa." % air_kpa, _PATIENCE_S, "air")
        level_cm = seen.plan["level_cm"]
        if level_cm < 2.5 or seen.head_cm < level_cm + 0.7 * air_cm - 2:
            raise Fault("no_fill")
        # The air must never reach the specimen, so this much is left after the last trial.
        return cell.plan(least_cm=round(air_cm + level_cm / 5, 2), low_cm=0, high_cm=0)

    def _look_until_steady(self) -> Step:
        """Looks at longer and longer stretches, and steps up if the soil is too slow for two heads."""
        cell, seen, slow, stretch = self.cell, self.seen, self._slow, self.seen.stretch
        if not (stretch and stretch.use == "settle" and seen.last.get("unfinished")):
            stretch = None
        so_far_s, needs_s, plan = stretch.seconds if stretch else 0, slow.needs_s or 1e9, seen.plan
        low_s = min(4 * so_far_s, needs_s + DROPS[0] / slow.rate_per_s)
        if (
            plan["low_cm"] < plan["high_cm"]
            and "trials" not in plan
            and low_s > cell.plumbing.refills_within_s
        ):
            return cell.plan(low_cm=plan["high_cm"])
        if slow.is_standing and not plan.get("asked"):
            return cell.plan(asked=seen.count + 1)
        if plan.get("asked") == seen.count:
            text = "The level hardly falls. Unless this is a tight clay, check that both cocks are open."
            return level.ask(
                cell, "CHECK THE COCKS", text, _COCKS_S, "ask" if "trials" in plan else "settle", False
            )
        is_rough = slow.needs_s and slow.transient.u_rate_per_s < slow.rate_per_s / 10
        spare_s = max(_SETTLED_BY_S[0 if is_rough else 1] - self._elapsed_s(), _FIRST_LOOK_S)
        until_s = max(
            _FIRST_LOOK_S, _LOOK_GROWTH[0] * so_far_s, min(_LOOK_GROWTH[1] * so_far_s, 1.05 * needs_s)
        )
        seconds = heads.piece_s(min(until_s - so_far_s, spare_s), so_far_s)
        from_cm, least_cm = stretch.rows[0][1] / 1e4 if stretch else seen.head_cm, plan.get("least_cm", 0)
        least_cm = slow.sensed_cm(least_cm + (from_cm - least_cm) * (0.5 if least_cm else 0.15))
        phase = "No fall. Cocks open?" if slow.is_standing and not slow.needs_s else "Settling"
        asked, rows = {"use": "settle", "unfinished": seconds < spare_s}, heads.piece_rows(seconds, so_far_s)
        return level.follow(cell, phase, asked, seconds, least_cm, rows, 2 * until_s)

    @property
    def settling_s(self) -> float:
        """The fit takes out what is left of the transient."""
        least_s, most_s = [count * self.falls.time_constant_s for count in _STEP_TIME_CONSTANTS]
        return max(least_s, min(most_s, 0.75 * STEADY_DROP / self.falls.rate_per_s))

    def go_to(self, head_cm: float) -> "Step | None":
        """Each step costs a transient, so one filling serves for as many trials as it can."""
        seen, falls, plan = self.seen, self.falls, self.seen.plan
        is_high = (
            plan["low_cm"] < head_cm or seen.is_kit
        )  # a low head would magnify an error in the kit's ruler
        share = 0.97 if plan.get("by_gates") else _REFILL_BELOW if is_high else 1 / 3
        spare_s = _TRIALS_BY_S - self._elapsed_s()
        if self.settling_s > spare_s / 2 and not plan.get("by_gates"):  # there is no time for another step
            share = _LAST_REFILL_BELOW
        if not falls.is_fresh and self.head_cm < share * head_cm:
            return self.refill(head_cm, "fill", None)
        if plan.get("by_gates") and seen.last.get("use") == "settle":
            return self.refill(head_cm, "fill", None)
        if not falls.is_settled:
            seconds = 2 + min(self.settling_s, max(_HOUR_S, spare_s / 2))
            return level.follow(self.cell, "Settling", {"use": "wait"}, seconds, self.head_cm / 2, 8)
        return None

    def fall_s(self, stage: int) -> float:
        plan, stretch = self.seen.plan, self.seen.stretch
        so_far_s = (
            stretch.seconds if stretch and stretch.use == "trial" and self.seen.last.get("unfinished") else 0
        )
        spare_s = (_TRIALS_BY_S - self._elapsed_s() + so_far_s) / max(1, 3 - len(self.falls.trials))
        seconds = super().fall_s(1 if plan["low_cm"] == plan["high_cm"] else stage)
        allowed_cm_s = _BAROMETER_SHARE * self.falls.rate_per_s * _REFILL_BELOW * plan["high_cm"]
        if (
            self._slow.barometer_cm(seconds) > allowed_cm_s * seconds > 0
        ):  # only a longer fall averages it out
            seconds = min(self._slow.barometer_cm(_TRIALS_BY_S) / allowed_cm_s, self.halving_s / 2)
        return min(seconds, max(spare_s, _HOUR_S))

    def least_cm(self, from_cm: float) -> float:
        least_cm: float = self.seen.plan.get("least_cm", 0)
        return from_cm - (from_cm - least_cm) / max(2, 3 - len(self.falls.trials))

    def left_s(self) -> tuple[float, float] | None:
        slow, stretch = self._slow, self.seen.stretch
        if not self.can_refill:  # then a trial may end at any time, as its share of the one filling runs out
            return None
        transient = slow.transient
        if transient.u_rate_per_s > slow.rate_per_s / 5:
            return None
        if slow.is_steady:
            return self.with_the_trials(0, 0)
        if not (slow.needs_s and stretch):
            return None
        # A soil that is slower than it seems also settles more slowly.
        doubt = 1 + 2 * (transient.u_time_constant + transient.u_rate_per_s / slow.rate_per_s)
        settling_s = max(0, min(slow.needs_s - stretch.seconds, _SETTLED_BY_S[0] - self._elapsed_s()))
        least_s, most_s = self.with_the_trials(settling_s, settling_s)
        return least_s / doubt, min(most_s * doubt, heads.LONGEST_TEST_S - self._elapsed_s())
