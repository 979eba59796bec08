"""The constant-head test: flush, and then three collections at each of three heads."""

from ..analysis.assumptions import DRIED_CM, POOL_CM2
from ..analysis.log import Analysis
from ..control.fault import Fault
from ..control.weighing import FULL_G, TRIES
from ..hints import TYPE_CHECKING, Step
from ..soil.storage import time_constant_s
from ..steps import flow
from ..steps.cell import Cell
from . import heads, saturating
from .part import Part

if TYPE_CHECKING:
    from ..analysis.collections import Collections
    from .overflow import Overflow
    from .supply import Supply

WEIGHABLE_ML_S = 0.35  # gives the scale 5 g in the longest collection that Auto takes
LEAST_FLOW_ML_S = 0.015
# Which head each collection is at, from the lowest. Coming back to the first tells a change with time from a
# change with gradient. The flush is at the first.
_DOWN_AND_BACK, _UPWARDS = (2, 2, 0, 0, 0, 1, 1, 1, 2), (0, 0, 0, 1, 1, 1, 2, 2, 2)
_AUTO_S, _LONGEST_S = (8, 12), 600
_AUTO_G, _LOW_HEAD_G, _LEAST_G = 40, 10, 4  # at the highest head; at the lowest; at the least
_MOVE_S, _GLANCE_S = 22, 2.5
_DRIPS_S, _DRIPS_TELL_BELOW_ML_S = 30, 8  # the drain's spout drips for so long after it shuts
_FLUSH_LOOK_S = 30
_BEAKER_ML = 400


class ConstantHead(Part):
    def __init__(self, cell: Cell, seen: Analysis) -> None:
        assert seen.collections
        super().__init__(cell, seen)
        self._flow: Collections = seen.collections
        self._funnel: Supply | Overflow
        cell.activity = cell.plumbing.weighing
        if cell.plumbing.has_pump:
            from . import supply

            self._funnel = supply.Supply(cell, seen, self._flow, WEIGHABLE_ML_S)
        else:
            from . import overflow

            self._funnel = overflow.Overflow(cell, seen, self._flow)

    def next_step(self) -> "Step | None":
        cell, seen, stages = self.cell, self.seen, self._stages()
        if not seen.has("first") and self._flow.flow_ml_s(self._funnel.most_cm()) < LEAST_FLOW_ML_S:
            raise Fault("too_slow")
        if self._flow.tries >= TRIES:
            raise Fault("scale_unsteady")
        step = self._funnel.place() or self._find_the_flow() or self._funnel.plan_levels()
        if step or len(seen.readings) == len(stages):
            return step or cell.plan(measured=True)
        stage = stages[len(seen.readings)]
        if seen.measuring_ms is None:
            flow_ml_s = self._flow_ml_s(1)
            return (
                saturating.flush(cell, seen, lambda: self._collect(stage, "flush", "Flushing"))
                or self._steady_flow(stage)
                or self._make_room(2 * len(stages) * self._collection_s() * flow_ml_s, flow_ml_s)
                or cell.plan(measuring=True)
            )
        return self._collect(stage, "trial", "Collecting %d of %d" % (len(seen.readings) + 1, len(stages)))

    def _stages(self) -> tuple[int, ...]:
        return _DOWN_AND_BACK if self.seen.plan.get("can_lower") else _UPWARDS

    def _flow_ml_s(self, stage: int) -> float:
        known = self._flow.levels_cm if self.seen.is_kit else {}
        return self._flow.flow_ml_s(known.get(stage) or self.seen.plan["levels_cm"][stage])

    def _run(self, stage: int) -> "Step | None":
        """Until water runs at this stage."""
        seen, now = self.seen, self._flow
        if now.stage != stage or (now.is_running and now.is_steady and self._funnel.has_strayed()):
            return self._funnel.move_to(stage)
        if not now.is_running:
            settle_s = 4 * time_constant_s(seen.most_storage_ml_cm(), now.conductance)
            return flow.start_flow(self.cell, now.flow_ml_s(now.level_cm), settle_s if stage >= 0 else 0)
        return None

    def _find_the_flow(self) -> "Step | None":
        """At the least head. A large flow is too quick for the probe to have measured well."""
        seen, count = self.seen, self.seen.has("first")
        is_small = self._flow.flow_ml_s(self._flow.level_cm) < 1
        has_moved_on = seen.has("glance") or "can_lower" in seen.plan
        if count >= 2 or (count and is_small) or has_moved_on:
            return None
        step = self._run(0 if seen.is_kit else -1)
        if not step and not seen.has("arrive"):  # the tailwater's pool may have dried far below its rim
            seconds = 2 * POOL_CM2 * DRIED_CM[1] / self._flow.flow_ml_s(self._flow.level_cm)
            step = flow.await_outflow(self.cell, min(seconds + _GLANCE_S, 2 * _LONGEST_S))
        return step or flow.collect(self.cell, "", {"use": "first"}, None, _GLANCE_S, FULL_G, 12)

    def _expected_ml_s(self) -> float | None:
        return None if self.seen.last.get("disturbed") else self._flow.flow_ml_s(self._flow.level_cm)

    def _steady_flow(self, stage: int) -> "Step | None":
        step = self._run(stage)
        if step or self._flow.is_steady:
            return step
        return flow.collect(
            self.cell, "Settling", {"use": "glance"}, self._expected_ml_s(), _GLANCE_S, FULL_G, 14
        )

    def _make_room(self, for_g: float, flow_ml_s: float) -> "Step | None":
        seen = self.seen
        if seen.last.get("step") == "drain" or not self.cell.plumbing.lacks_room(for_g):
            return None
        drips_tell = flow_ml_s < _DRIPS_TELL_BELOW_ML_S and not seen.readings and not seen.is_kit
        return flow.drain(self.cell, _DRIPS_S if drips_tell else _GLANCE_S)

    def _collect(self, stage: int, use: str, phase: str) -> Step:
        step, settings, is_trial = self._steady_flow(stage), self.seen.settings, use == "trial"
        if step:
            return step
        seconds, flow_ml_s = self._collection_s(is_trial), self._flow_ml_s(stage)
        if not is_trial and flow_ml_s < _DRIPS_TELL_BELOW_ML_S / 2:  # few looks keep the log small
            seconds = max(seconds, _FLUSH_LOOK_S)
        if is_trial and settings["end_by"] == "auto":  # a person may have set the funnel lower than was asked
            seconds = max(
                seconds, min(_LONGEST_S, _LEAST_G / flow_ml_s), min(2 * _AUTO_S[0], 3 * _LEAST_G / flow_ml_s)
            )
        enough_g = settings["collect_ml"] if is_trial and settings["end_by"] == "volume" else FULL_G
        asked, rows = {"use": use, "stage": stage}, 24 if is_trial else 16
        step = self._make_room(min(enough_g, flow_ml_s * (seconds + 2 * _GLANCE_S)), flow_ml_s)
        return step or flow.collect(self.cell, phase, asked, self._expected_ml_s(), seconds, enough_g, rows)

    def _collection_s(self, is_trial: bool = False) -> float:
        """The longest that one may take. Only trials go by the operator's choice of time or volume."""
        settings = self.seen.settings
        if is_trial and settings["end_by"] != "auto":
            return settings["collect_s"] if settings["end_by"] == "time" else 3 * _LONGEST_S
        flows_ml_s = [self._flow_ml_s(stage) for stage in range(3)]
        if max(flows_ml_s) < WEIGHABLE_ML_S or max(self.seen.plan["levels_cm"]) < 8:  # little to go by
            low_head_g = _LOW_HEAD_G * (2 if max(self.seen.plan["levels_cm"]) < 8 and is_trial else 1)
            return max(_AUTO_S[0], min(_LONGEST_S, low_head_g / min(flows_ml_s)))
        return max(_AUTO_S[0], min(_AUTO_S[1], _AUTO_G / max(flows_ml_s)))

    def left_s(self) -> tuple[float, float] | None:
        seen, settings = self.seen, self.seen.settings
        if "levels_cm" not in seen.plan:
            return None
        stages = self._stages()[len(seen.readings) :]
        each_s = self._collection_s(True)
        if settings["end_by"] == "volume":
            each_s = min(each_s, settings["collect_ml"] / self._flow_ml_s(1))
        moves = len([1 for before, stage in zip((self._flow.stage,) + stages, stages) if before != stage])
        move_s = _MOVE_S + 3 * _GLANCE_S + self.cell.plumbing.answer_s
        seconds = saturating.flush_left_s(seen) + len(stages) * (each_s + 1) + moves * move_s
        # A person takes up to a minute over each beaker.
        answer_s = self.cell.plumbing.answer_s
        beakers_s = seconds * self._flow_ml_s(1) * 2 * answer_s / _BEAKER_ML
        return heads.with_the_checks(seen, seconds + beakers_s / 3, seconds + beakers_s, answer_s)
