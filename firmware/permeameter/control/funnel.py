"""The funnel: finding it on its stand, bringing its water to a level, and running it at that level."""

from ..hints import Any, Steps
from .activities import TIMING
from .fault import Fault
from .gauges import LAG_S
from .regulator import FUNNEL_CM2, MOST_FLOW_ML_S, Regulator
from .rig import TOP_HEAD_CM, Rig
from .steps import alongside
from .water import Progress, mean_head_cm, slowness, start_pump, still_head_cm

LEAST_DEPTH_CM = 1.5
MOST_DEPTH_CM = 22  # its float trips at 24
_KNEE_CM_S = 1.1  # twice the speed at which the pump fills the funnel; it fills the tube below far faster
_LOOK_S = 0.7
_SWING_S = 2  # by which the period grows for each unit of `slowness`
_OVERSHOOT_S = 25  # the funnel takes this long to fill past the peak of the first swing
_NEAR_CM = 0.4
_LEAST_FLOOR_CM = 0.8
_STALL_CM = 2  # further than the level moves during a write to flash
_BLIND_S = 0.6
_GETS_GOING_S = 1.5  # the time that the water in the lines takes to come up to speed
_STRONGER = 0.25  # a pump may beat its rating by this share, at a low head
_TRIES = 6


class Funnel:
    """`level_cm` is the height of its surface. The outlet is shut, except after `run`."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.regulator = Regulator(rig)
        self.level_cm = 0.0

    def _fill(self, progress: Progress) -> Steps[None]:
        """One pass of filling, which waits while there is no news from the sensor."""
        rig = self._rig
        rig.outputs.set("fill", rig.seconds_since(rig.head.changed_ms) < _BLIND_S)
        progress.check()
        yield

    def locate(self) -> Steps[float]:
        """The height of its bottom, from empty: the level races up the tube, and then all but stops."""
        rig = self._rig
        rig.outputs.only("feed")
        yield from start_pump(rig)
        progress, from_cm = Progress(rig, 0.5, _OVERSHOOT_S, "no_fill"), rig.head.smoothed_cm
        last_cm, slow_looks = from_cm, 0
        swing_s = _SWING_S * (slowness(rig) - 1)  # a wide standpipe swings for long, and lags the funnel
        seen: list[tuple[int, float]] = []
        while slow_looks < 2:  # one could be the turn of a swing
            began_ms = rig.now_ms
            while rig.seconds_since(began_ms) < _LOOK_S + swing_s or not rig.head.fresh:
                yield from self._fill(progress)
                if rig.head.smoothed_cm > TOP_HEAD_CM:
                    raise Fault("standpipe_high")
                if not seen or rig.seconds_since(seen[-1][0]) > LAG_S + swing_s / 8:
                    seen = seen[-40:] + [(rig.now_ms, rig.head.smoothed_cm)]
            is_slow = abs(rig.head.smoothed_cm - last_cm) < _KNEE_CM_S * rig.seconds_since(began_ms)
            slow_looks = slow_looks + 1 if is_slow and rig.head.smoothed_cm > from_cm + _LEAST_FLOOR_CM else 0
            last_cm = rig.head.smoothed_cm
        rig.outputs.only("feed")
        stopped_ms = rig.now_ms
        self.level_cm = yield from still_head_cm(rig)
        # The funnel has been filling since the level first met the line of its steady rise.
        for at_ms, head_cm in seen:
            floor_cm = self.level_cm - self.regulator.fill_cm_s * ((stopped_ms - at_ms) / 1000 + LAG_S)
            if head_cm >= floor_cm - _STRONGER * (self.level_cm - floor_cm):
                break
        return floor_cm - self.regulator.fill_cm_s * swing_s / 3

    def move_to(self, target_cm: float) -> Steps[None]:
        rig = self._rig
        rig.outputs.only("feed", leaving="drain")
        for _ in range(_TRIES + int(2 * (slowness(rig) - 1))):
            self.level_cm = yield from still_head_cm(rig, _NEAR_CM / 2)
            if self.level_cm <= target_cm + _NEAR_CM:
                if self.level_cm < target_cm - _NEAR_CM / 2:
                    yield from self._raise(target_cm)
                return
            yield from self._lower(target_cm)
        raise Fault("head_unsteady")

    def _raise(self, target_cm: float) -> Steps[None]:
        """Leaves the pump on, ready for the regulator, and tells that how fast it fills."""
        rig, regulator, from_cm = self._rig, self.regulator, self.level_cm
        yield from start_pump(rig)
        if rig.head.smoothed_cm > from_cm + 1.5 * _NEAR_CM * slowness(rig):
            raise Fault("fill_valve_stuck_open")
        progress, began_ms = Progress(rig, 0.3, 5, "no_fill"), rig.now_ms
        while rig.head.smoothed_cm + LAG_S * regulator.fill_cm_s < target_cm:
            rig.defer_flash(rig.head.smoothed_cm > target_cm - _STALL_CM)
            yield from self._fill(progress)
        rig.outputs.set("fill", False)
        if target_cm - from_cm > _STALL_CM:
            regulator.fill_cm_s = (target_cm - from_cm) / rig.seconds_since(began_ms)
        self.level_cm = target_cm

    def _lower(self, target_cm: float) -> Steps[None]:
        """While the dump runs, the sensor reads only a share of the level, which this first measures.

        A short drop is over before the reading has stopped swinging, so that goes by time.
        """
        rig, drop_cm, fall_cm_s = self._rig, self.level_cm - target_cm, MOST_FLOW_ML_S / FUNNEL_CM2
        is_long = drop_cm > _STALL_CM * slowness(rig)
        swing_s = _SWING_S * (slowness(rig) - 1) * is_long
        rig.outputs.set("dump", True)
        with rig.doing(TIMING):
            yield from rig.wait(_GETS_GOING_S if is_long else drop_cm / fall_cm_s)
            first_cm = yield from mean_head_cm(rig, _LOOK_S / 2 + swing_s)
        stop_cm = first_cm * target_cm / (self.level_cm - (_GETS_GOING_S + swing_s / 2) * fall_cm_s)
        progress = Progress(rig, -0.1, 8 * slowness(rig) ** 2, "no_drain")  # a wide standpipe swings far
        if is_long or first_cm > self.level_cm - _NEAR_CM / 3:
            while rig.head.smoothed_cm > stop_cm:
                rig.defer_flash(rig.head.smoothed_cm < stop_cm + _STALL_CM)
                progress.check()
                yield
        rig.outputs.set("dump", False)

    def run(self, flow_ml_s: float) -> Steps[None]:
        """Opens the outlet, for about this flow. The regulator must then be stepped in each pass."""
        rig, began_ms = self._rig, self._rig.now_ms
        rig.outputs.set("outlet", True)
        rig.outputs.set("pump", flow_ml_s > MOST_FLOW_ML_S / 10)
        look_s = _LOOK_S + _SWING_S * (slowness(rig) - 1)  # a wide standpipe's whole swing
        with rig.doing(TIMING):
            yield from rig.wait(_GETS_GOING_S)
            head_cm = yield from mean_head_cm(rig, look_s)
        fall_cm_s = min(flow_ml_s, MOST_FLOW_ML_S) / FUNNEL_CM2
        level_cm = max(self.level_cm - (rig.seconds_since(began_ms) - look_s / 2) * fall_cm_s, head_cm)
        self.regulator.hold(self.level_cm, level_cm - look_s / 2 * fall_cm_s, max(head_cm / level_cm, 0.05))
        self.regulator.set_flow(flow_ml_s)

    def held(self, steps: Steps[Any]) -> Steps[Any]:
        return alongside(self.regulator.step, steps)
