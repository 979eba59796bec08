"""The kit's constant head: the laboratory's own overflow funnel, at the heights that the person chooses."""

from math import sqrt

from ..analysis.log import Analysis
from ..control.fault import Fault
from ..hints import TYPE_CHECKING, Step
from ..steps import flow
from ..steps.cell import Cell
from . import heads

if TYPE_CHECKING:
    from ..analysis.collections import Collections

_LEAST_CM = 3
_LEAST_TOP_CM = 24  # the zero was read by eye, so the customary gradient is not worth a lower head
_FLOW_ML_S = (0.35, 7)  # at the top head: enough to weigh, and two minutes to fill the beaker
_MOST_ML_S = 11  # fills the beaker in a collection and the minute that a person may take to come
_STEP = 1.45  # from one head to the next
_LEAST_STEP, _LEAST_RANGE = 1.15, 1.7  # closer heads could hide a half-open cock, or flow that is not laminar


class Overflow:
    def __init__(self, cell: Cell, seen: Analysis, now: "Collections") -> None:
        self._cell, self._seen, self._flow = cell, seen, now

    def most_cm(self) -> float:
        return min(heads.soil_limit_cm(self._seen, self._flow.conductance), self._cell.plumbing.top_cm)

    def place(self) -> "Step | None":
        """Plans the three heads, and judges each one that has just been set."""
        seen, now = self._seen, self._flow
        if seen.last.get("step") == "level":
            if not self._is_allowed(now.level_cm):
                raise Fault("head_limit")
            if not self._is_apart(seen.last["stage"], now.level_cm):
                self._cell.notes.append("one_gradient")
        if "levels_cm" in seen.plan:
            return None
        usual_cm = max(
            _LEAST_TOP_CM, heads.customary_cm(seen, now.conductance), now.level_for_cm(_FLOW_ML_S[0])
        )
        top_cm = min(usual_cm, max(_LEAST_TOP_CM / 2, now.level_for_cm(_FLOW_ML_S[1])))
        top_cm = min(seen.settings["top_head_cm"] or top_cm, self.most_cm())
        if top_cm < _LEAST_RANGE * _LEAST_CM:
            raise Fault("head_limit")
        return self._cell.plan(levels_cm=[round(top_cm / _STEP**power, 1) for power in (2, 1, 0)])

    def plan_levels(self) -> None:
        """They were planned before the first flow."""

    def has_strayed(self) -> bool:
        return False

    def move_to(self, stage: int) -> Step:
        others_cm = self._others_cm(stage)
        level_cm = max([self._seen.plan["levels_cm"][stage]] + [_STEP * cm for cm in others_cm])
        most_cm = min(self.most_cm(), self._flow.level_for_cm(_FLOW_ML_S[1]))
        if level_cm > most_cm and others_cm:  # so go below the others, or between them
            lower_cm = max(_LEAST_CM, min(others_cm) / _STEP)
            choices_cm = [lower_cm, sqrt(min(others_cm) * max(others_cm)), _STEP * max(others_cm)]
            choices_cm = [cm for cm in choices_cm if cm <= self.most_cm() and self._is_apart(stage, cm)]
            level_cm = (choices_cm + [lower_cm])[0]

        def suits(set_cm: float) -> bool:
            is_too_much = set_cm > max(_LEAST_STEP * level_cm + 1, self._flow.level_for_cm(_MOST_ML_S))
            return self._is_allowed(set_cm) and self._is_apart(stage, set_cm) and not is_too_much

        return flow.have_funnel_set(self._cell, stage, level_cm, self._flow.flow_ml_s(level_cm), suits)

    def _others_cm(self, stage: int) -> list[float]:
        return [cm for other, cm in self._flow.levels_cm.items() if other != stage]

    def _is_allowed(self, level_cm: float) -> bool:
        return _LEAST_CM / 1.5 < level_cm < heads.soil_limit_cm(self._seen, self._flow.conductance) + 0.5

    def _is_apart(self, stage: int, level_cm: float) -> bool:
        others_cm = self._others_cm(stage)
        heads_cm = others_cm + [level_cm]
        is_wide = len(heads_cm) < 3 or max(heads_cm) > _LEAST_RANGE * min(heads_cm)
        return is_wide and all([max(cm / level_cm, level_cm / cm) > _LEAST_STEP for cm in others_cm])
