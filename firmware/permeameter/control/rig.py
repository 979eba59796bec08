"""The rig as steps see it: this pass's readings, the outputs, and the guards over both."""

from time import sleep_ms

from ..board import Board
from ..drivers.abp2 import CONVERSION_MS
from ..hints import Any, Callable, Steps
from ..records.config import Config
from ..soil.water import kpa_to_cm
from .activities import SLOW_MS, WAITING, Activity
from .clock import Clock
from .fault import Fault
from .gauges import KPA_PER_PSI, Gauges
from .outputs import Outputs
from .probe import Probe
from .scale import Scale
from .steps import alongside

TOP_HEAD_CM = 155
PUMP_START_MS = 2200  # its datasheet allows 2 s
_TOO_HIGH_CM = 158  # the standpipe overflows at 165, and the smoothed reading is a few cm behind
_VESSEL_G = (-200, 3500)  # the least and most that it may weigh, beyond its weight when empty
_FILM_S = 6 * 3600  # a film on the standpipe's wall has all but run down by then
_SPIKE_MS = 3  # a spike that a motor puts on a wire is over by then
_VESSEL_MS = 1000  # a knock on the scale is over by then


class Rig:
    def __init__(self, board: Board, clock: Clock, config: Config) -> None:
        self._board, self.clock_ms, self.config = board, clock.read_ms, config
        self.outputs = Outputs(board.outputs, clock.read_ms, self.check_floats)
        self.gauges = Gauges(board.pressure, board.mux)
        self.head = self.gauges.head
        self.scale = Scale(board.scale)
        self.probe = Probe(board.probe)
        self.now_ms = self.before_ms = 0  # of this pass and the last
        self.wetted: tuple[float, int] | None = (
            None  # the level from which the standpipe was let down, and when
        )
        self.working = False
        self.rest()
        self.take_calibration()

    def rest(self) -> None:
        self.outputs.reset()
        self.gauges.use_taps(0)
        self.working = self.stop_asked = False
        self.watch: Callable[[], None] | None = None  # called in each pass until the job ends
        self._activities = [WAITING]
        self._is_near: bool | None = None
        self._vessel_good_ms = self._high_passes = 0
        self._follow_activities()

    def doing(self, activity: Activity) -> "Rig":
        """For a `with` statement. The innermost activity sets the pace; the guards and bans of all apply."""
        self._activities.append(activity)
        self._follow_activities()
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        if len(self._activities) > 1:
            self._activities.pop()
            self._follow_activities()

    def _follow_activities(self) -> None:
        self.pace_ms = self._activities[-1].pace_ms
        self.needs = [sensor for activity in self._activities for sensor in activity.needs]
        self._may_stall = all(activity.may_stall for activity in self._activities)

    def defer_flash(self, is_near: bool) -> None:
        """Says, for this pass only, whether a valve must soon be switched or a gate soon be timed."""
        self._is_near = self._is_near or is_near

    @property
    def may_write_flash(self) -> bool:
        """Whether the loop may stall for a write to flash. With the pump on, only if a step has said so."""
        is_near = "pump" in self.outputs.since_ms if self._is_near is None else self._is_near
        return self._may_stall and not is_near

    def take_calibration(self) -> None:
        """Heads depend on the water's density, so call this between measurements and not within one."""
        config = self.config
        span_cm = kpa_to_cm(config.settings["sensor_psi"] * KPA_PER_PSI, self.probe.temp_c)
        self.gauges.set_span(span_cm * config.part("head")["span"])
        self.scale.counts_per_g = config.part("scale")["counts_per_g"]
        if config.settings["inlet_valve"] == "yes" and config.settings["rig"] == "full":
            self.outputs.fit("inlet", self._board.claim_inlet())
        self.probe.offset_k = config.part("probe")["offset_k"]

    def note_wetting(self) -> None:
        """The level is about to drop quickly, and leave a film. Only the worst film is remembered."""
        head_cm, old = self.head.smoothed_cm, self.wetted
        if not old or head_cm > old[0] * (1 - self.seconds_since(old[1]) / _FILM_S):
            self.wetted = head_cm, self.now_ms

    def restore_zeros(self, head_cm: float, scale_counts: int) -> None:
        """After a restart in the middle of a fall, where the level cannot be let down for a new zero."""
        self.take_calibration()
        self.head.shift_zero(head_cm - self.head.zero_cm)
        self.scale.tare(scale_counts)

    def sample(self) -> None:
        self.before_ms, self.now_ms = self.now_ms, self.clock_ms()
        self._is_near = None
        quick = self.pace_ms < SLOW_MS
        if quick or not self.working or "vessel" in self.needs:
            self.scale.sample(self.now_ms)
        self.gauges.start()
        self.probe.sample(self.now_ms, 1000 if quick else 4000)
        sleep_ms(CONVERSION_MS + 1)
        self.gauges.finish(self.now_ms)

    def is_wet(self, gate: int) -> bool:
        return bool(self._board.gates[gate].value())

    def is_tripped(self, name: str) -> bool:
        return bool(self._board.floats[name].value())

    def tripped_float(self) -> str | None:
        if self.is_tripped("sump_low"):
            return "sump_dry"
        return "funnel_high" if self.is_tripped("funnel_high") else None

    def check_floats(self) -> None:
        if self.tripped_float():
            sleep_ms(_SPIKE_MS)
            tripped = self.tripped_float()
            if tripped:
                raise Fault(tripped)

    def guard(self) -> None:
        """Raises the first Fault that it finds."""
        if self.stop_asked:
            raise Fault("stopped")
        if self.outputs.is_overdue(self.now_ms):
            raise Fault("overtime")
        if "pump" in self.outputs.since_ms:
            self.check_floats()
        fault = self._sensor_fault()
        if fault:
            raise Fault(fault)
        if self.watch:
            self.watch()

    def _sensor_fault(self) -> str | None:
        needs = self.needs
        if "head" in needs:
            too_high = self.head.smoothed_cm > _TOO_HIGH_CM and "pump" in self.outputs.since_ms
            self._high_passes = self._high_passes + 1 if too_high else 0
            if self._high_passes > 1:
                return "standpipe_high"
            for gauge in [self.head] + self.gauges.taps:
                if gauge.fault():
                    return gauge.fault()
        if "probe" in needs and self.probe.fault:
            return self.probe.fault
        if "scale" in needs and self.scale.is_silent(self.now_ms):
            return "scale_unplugged"
        if "vessel" not in needs or _VESSEL_G[0] < self.scale.mass_g < _VESSEL_G[1]:
            self._vessel_good_ms = self.now_ms
        elif self.now_ms - self._vessel_good_ms > _VESSEL_MS:
            return "vessel_removed" if self.scale.mass_g < 0 else "vessel_full"
        return None

    def work(self, steps: Steps[Any], *needs: str) -> Steps[Any]:
        """Runs a job under the guards. However it ends, every output is then off."""
        self.rest()
        self.working = True
        self.doing(Activity(needs=needs))
        try:
            return (yield from alongside(self.guard, steps))
        finally:
            self.rest()

    def wait(self, seconds: float) -> Steps[None]:
        until_ms = self.now_ms + int(1000 * seconds)
        while self.now_ms < until_ms:
            yield

    def seconds_since(self, then_ms: int) -> float:
        return (self.now_ms - then_ms) / 1000
