"""Holds the funnel's level with an on/off valve.

A filter would lag, and the level would overshoot. So the regulator predicts the level from the known flows,
corrects that by the sensor, and switches early by the time that the valve takes.
"""

from ..analysis.assumptions import FUNNEL_CM2 as FUNNEL_CM2
from .fault import Fault
from .rig import PUMP_START_MS, Rig
from .water import noise_cm, slowness

MOST_FLOW_ML_S = 27  # leaves the pump enough to refill the funnel
_CYCLE_MS = 2030  # the fill valve may open 30 times a minute
_EARLY_MS = 600  # one cycle may borrow this from the next, and a minute still holds at most 30
_LEAD_S = 0.07  # the valve's travel, and half a pass
_TRUST_S = 0.7  # how long a prediction outweighs the sensor: long enough to ride out a swing of the water
_LEAST_BAND_CM = 0.08
_STRAY_CM = 1.0
_TOO_HIGH_MS = 1000  # a valve that is stuck open raises the level by only half a centimetre in that time
_TOO_LOW_MS = 6000
_GAINED_CM = 0.3  # a rise with the fill valve shut, which is more than a swing of the water
_FEED_MATTERS = 0.95  # below this share of the level, the sensor's reading depends on the flow
_SHUT_MS = 1000  # by then the valve has shut, and the prediction has caught up with the sensor
_SWINGS_MS = 6000  # three swings of a wide standpipe, for each unit of `slowness`
_BLIND_MS = 600  # the fill valve shuts when the sensor has said nothing new for so long
_STALL_S = 0.6  # longer than a write to flash
_PUMP_ON_S, _PUMP_OFF_S = 3, 8  # before the next fill


class Regulator:
    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.fill_cm_s = 0.5  # the pump's flow over the funnel's area, until it has been timed
        self.target_cm = self._level_cm = 0.0
        self._share, self._may_have_slowed = 1.0, False
        self._turn_ms = self._near_ms = self._filled_ms = 0
        self._lowest_cm = 0.0  # since the last fill
        self.set_flow(0)

    def hold(self, target_cm: float, level_cm: float, share: float) -> None:
        """The sensor is below the feed's loss, so while water runs it reads only a `share` of the level."""
        self.target_cm, self._level_cm, self._share = target_cm, level_cm, share
        self._may_have_slowed = share < _FEED_MATTERS
        self._near_ms = self._filled_ms = self._rig.now_ms + int(_SWINGS_MS * (slowness(self._rig) - 1))

    def set_flow(self, flow_ml_s: float) -> None:
        """Sets the narrowest band that keeps the valve within its cycles."""
        self._fall_cm_s = fall = min(max(flow_ml_s, 0) / FUNNEL_CM2, 0.9 * self.fill_cm_s)
        self.band_cm = max(_LEAST_BAND_CM, fall * (1 - fall / self.fill_cm_s) * 1.05)

    def is_steady(self) -> bool:
        return abs(self._level_cm - self.target_cm) < self.band_cm + 0.01

    def step(self) -> None:
        rig, outputs = self._rig, self._rig.outputs
        now_ms, filling = rig.now_ms, "fill" in outputs.since_ms
        seconds = (now_ms - rig.before_ms) / 1000
        speed_cm_s = (self.fill_cm_s if filling else 0) - self._fall_cm_s
        self._level_cm += speed_cm_s * seconds
        if rig.head.fresh:
            self._level_cm += (rig.head.cm / self._share - self._level_cm) * min(1, seconds / _TRUST_S)
        above_cm = self._level_cm + speed_cm_s * _LEAD_S - self.target_cm
        spare_s = (above_cm + self.band_cm) / max(self._fall_cm_s, 1e-4)  # until the next fill

        # The pump shakes the scale, so it rests between fills that are far apart.
        if not filling and not _PUMP_ON_S < spare_s < _PUMP_OFF_S:
            outputs.set("pump", spare_s <= _PUMP_ON_S)
        primed = now_ms - outputs.since_ms.get("pump", now_ms) > PUMP_START_MS
        if now_ms - rig.head.changed_ms > _BLIND_MS or above_cm > self.band_cm:
            outputs.set("fill", False)
        elif not filling and spare_s <= 0 and primed and now_ms > self._turn_ms - _EARLY_MS:
            outputs.set("fill", True)
            self._turn_ms = max(self._turn_ms, now_ms) + _CYCLE_MS
        rig.defer_flash(spare_s <= _STALL_S or "fill" in outputs.since_ms)
        self._check(above_cm)

    def _doubt_the_valve(self) -> None:
        """If a large flow drops, the feed's loss drops too, and the sensor rises. It does so only once."""
        if not self._may_have_slowed:
            raise Fault("fill_valve_stuck_open")
        self.hold(self.target_cm, self.target_cm, min(1, self._rig.head.smoothed_cm / self.target_cm))
        self._may_have_slowed = False

    def _check(self, above_cm: float) -> None:
        rig, swings = self._rig, slowness(self._rig)
        if "fill" in rig.outputs.since_ms:
            self._filled_ms = max(self._filled_ms, rig.now_ms)
        if rig.now_ms - self._filled_ms < _SHUT_MS or self._level_cm < self._lowest_cm:
            self._lowest_cm = self._level_cm
        elif self._level_cm - self._lowest_cm > _GAINED_CM * swings + 2 * noise_cm(rig) / self._share:
            self._doubt_the_valve()  # switching the pump alone would hold the level, and hide it
        if abs(above_cm) < _STRAY_CM * swings or rig.now_ms - rig.head.changed_ms > _BLIND_MS:
            self._near_ms = max(self._near_ms, rig.now_ms)
        elif rig.now_ms - self._near_ms > (_TOO_HIGH_MS if above_cm > 0 else _TOO_LOW_MS):
            raise Fault("fill_valve_stuck_open" if above_cm > 0 else "head_unsteady")
