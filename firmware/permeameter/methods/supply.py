"""The rig's constant head: where its funnel should stand, and the three levels that it then gives."""

from ..analysis.assumptions import SWINGS_PER_S
from ..analysis.log import Analysis
from ..control import water
from ..control.fault import Fault
from ..control.funnel import LEAST_DEPTH_CM, MOST_DEPTH_CM
from ..control.regulator import FUNNEL_CM2, MOST_FLOW_ML_S
from ..control.rig import TOP_HEAD_CM
from ..hints import TYPE_CHECKING, Step
from ..steps import flow, level, prepare
from ..steps.cell import Cell
from . import heads

if TYPE_CHECKING:
    from ..analysis.collections import Collections

_LOWEST_CM = 2  # of the funnel's bottom, on its stand
_SHALLOWEST_CM = 0.9  # only where a limit on the head leaves no choice
_WORTH_MOVING_CM = 4
_LEAST_TOP_CM = 12  # the customary gradient is not worth a lower head than this
_HEAD_RATIO = 2.1  # of the highest to the lowest: enough to show flow that is not laminar
_LOSS_SHARE = 0.3  # the most head that the plumbing should take, beside the soil's
_SURGE_CM_PER_ML_S = 0.8  # how far the standpipe overshoots as a flow is stopped, by the water's inertia
_SURGES_ABOVE_CM = 100  # dumping from a higher funnel would throw water out of the standpipe
_MOST_FEED_C = 0.02  # cm for each (ml/s)^2: four velocity heads in the 6.4 mm bore of a pinch valve
_UNFED_S = 6  # from the outlet opening until the pump keeps up
_STRAY_CM = 0.7
_PATIENCE_S, _ASKS = 300, 2


class Supply:
    def __init__(self, cell: Cell, seen: Analysis, now: "Collections", weighable_ml_s: float) -> None:
        self._cell, self._seen, self._flow, self._weighable_ml_s = cell, seen, now, weighable_ml_s

    def most_cm(self) -> float:
        seen, now = self._seen, self._flow
        flow_ml_s = min(MOST_FLOW_ML_S, now.conductance * heads.soil_limit_cm(seen, now.conductance))
        most_cm = min(TOP_HEAD_CM - _SURGE_CM_PER_ML_S * flow_ml_s, now.level_for_cm(flow_ml_s))
        return min(most_cm, seen.settings["top_head_cm"] or most_cm)

    def place(self) -> "Step | None":
        """Finds the funnel, and asks for it to be moved if it must be."""
        cell, seen, last = self._cell, self._seen, self._seen.last
        if not seen.has("locate") or (last["use"] == "move" and last["answered"]):
            return flow.locate(cell)
        best_cm = self._better_floor_cm() if last["use"] in ("locate", "move") else None
        if best_cm is None:
            return None
        if last["use"] == "locate" and seen.has("move") < _ASKS:
            text = "Set the funnel's bottom %d cm above the tailwater." % round(best_cm)
            return level.ask(cell, "MOVE THE FUNNEL", text, _PATIENCE_S, "move")
        if best_cm < self._flow.floor_cm:
            raise Fault("no_answer")
        cell.notes.append("raise_funnel")  # a funnel that is too low only makes the test slower
        return None

    def _better_floor_cm(self) -> float | None:
        seen, now = self._seen, self._flow
        top_cm, reach_cm = self.most_cm(), now.floor_cm + MOST_DEPTH_CM
        if (
            not seen.has("first") and now.conductance >= 0.99 * SWINGS_PER_S * seen.area_cm2
        ):  # too quick to probe
            top_cm, suits = min(top_cm, _LOWEST_CM + MOST_DEPTH_CM), False
        elif seen.settings["top_head_cm"]:
            suits = reach_cm - 5 < top_cm < reach_cm + 1
        else:
            suits = top_cm > now.floor_cm + 10 and now.flow_ml_s(reach_cm) >= self._weighable_ml_s
            top_cm = min(top_cm, now.level_for_cm(2 * self._weighable_ml_s))
        best_cm = max(_LOWEST_CM, top_cm - MOST_DEPTH_CM)
        return None if suits or abs(best_cm - now.floor_cm) < _WORTH_MOVING_CM else best_cm

    def plan_levels(self) -> "Step | None":
        """From the first flow, and again if a flush changes the flow much."""
        seen, planned_cm = self._seen, self._seen.plan.get("levels_cm")
        if planned_cm and not (seen.measuring_ms is None and self._flow.is_steady and self.has_strayed()):
            return None
        levels_cm = [round(cm, 2) for cm in self._spread_levels_cm()]
        if planned_cm and abs(levels_cm[-1] - planned_cm[-1]) < _STRAY_CM:
            return None
        return self._cell.plan(levels_cm=levels_cm, can_lower=levels_cm[-1] < _SURGES_ABOVE_CM)

    def _spread_levels_cm(self) -> list[float]:
        seen, now, floor_cm = self._seen, self._flow, self._flow.floor_cm
        least_cm = floor_cm + _SHALLOWEST_CM
        if self.most_cm() < least_cm + 0.3 and now.flow_ml_s(least_cm) < 0.9 * MOST_FLOW_ML_S:
            raise Fault("head_limit")
        # If the flow grows, so does the feed's loss, and the level that is held rises by as much.
        spare_cm = min(_MOST_FEED_C * now.flow_ml_s(floor_cm + MOST_DEPTH_CM) ** 2, MOST_DEPTH_CM / 4)
        top_cm = min(self.most_cm(), floor_cm + MOST_DEPTH_CM - spare_cm)
        if not seen.settings["top_head_cm"]:
            usual_cm = max(_LEAST_TOP_CM, heads.customary_cm(seen, now.conductance))
            if floor_cm + _LEAST_TOP_CM / 2 < usual_cm and now.flow_ml_s(usual_cm) > self._weighable_ml_s:
                top_cm = min(top_cm, usual_cm)
            loss = seen.apparatus["loss"]
            if loss["c"] and not self._cell.rig.gauges.taps:  # the plumbing's share grows with the flow
                flow_ml_s = (_LOSS_SHARE / now.conductance - loss["b"]) / loss["c"]
                least_ml_s = _HEAD_RATIO * now.flow_ml_s(floor_cm + LEAST_DEPTH_CM)
                top_cm = min(top_cm, now.level_for_cm(max(flow_ml_s, least_ml_s)))
        top_cm = max(top_cm, least_cm + 0.3)
        depth_cm = LEAST_DEPTH_CM * water.slowness(self._cell.rig)  # a wide standpipe's swing could empty it
        depth_cm += now.flow_ml_s(least_cm) * _UNFED_S / FUNNEL_CM2
        shallow_cm = floor_cm + (
            min(depth_cm, top_cm / 3) if top_cm > _LEAST_TOP_CM / 1.5 else _SHALLOWEST_CM
        )
        low_cm = max(shallow_cm, top_cm / _HEAD_RATIO, top_cm - 20)
        if top_cm > _SURGES_ABOVE_CM:
            low_cm = max(low_cm, min(now.level_cm, top_cm - MOST_DEPTH_CM / 2))
        return [low_cm, (low_cm + top_cm) / 2, top_cm]

    def move_to(self, stage: int) -> Step:
        """Stage -1 is the least level, for the first flow."""
        cell, seen, now = self._cell, self._seen, self._flow
        if seen.is_open:
            return prepare.glance_for_a_flood(cell)
        if stage < 0:
            level_cm = min(max(now.level_cm, now.floor_cm + LEAST_DEPTH_CM), self.most_cm() - 0.5)
            return flow.pump_to(cell, stage, max(now.floor_cm + _SHALLOWEST_CM, level_cm), False)
        return flow.pump_to(cell, stage, seen.plan["levels_cm"][stage], seen.measuring_ms is not None)

    def has_strayed(self) -> bool:
        """The sensor is below the feed's loss. As that loss changes, the level that is held moves with it."""
        now = self._flow
        return _MOST_FEED_C * abs(now.flow_ml_s(now.level_cm) ** 2 - now.steady_ml_s**2) > _STRAY_CM
