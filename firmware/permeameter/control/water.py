"""Moving water about: the small steps that tests, calibrations and tools are made of."""

from ..hints import Steps
from .activities import TIMING
from .fault import Fault
from .gauges import LAG_S, NOISE_CM_PER_PSI
from .rig import PUMP_START_MS, Rig
from .steps import alongside

_STILL_CM = 0.025  # three times the noise in the difference between two one-second means
_DUMP_S = 300
_OFFSET_CM_PER_PSI = 1.1  # the datasheet's total error band
_MOUNTING_CM = 9  # the sensor may sit this far from the tailwater's level
RESTRICTOR_ML_S = 2.0  # as bring-up cuts it
_BLIND_CM = 3  # how far the level may rise with no news from the sensor
_VALVE_S = 0.06  # its travel, and half a pass
RING_S = 0.5  # the reading means little for this long after a valve has moved
READ_S = 1.5  # a level at rest is averaged for this long
WEIR_S = 6  # the outflow follows a change within this time
_LONGEST_SLOSH_S = 20
_QUICK_BORE_CM = 0.45  # up to this bore, the water swings to and fro within a second and a half
_TRICKLE_G_S = 3  # a flat floor never quite empties, so a drain is over once it has slowed to this
_SURELY_DRAINS_G = 150  # this covers the vessel's floor by more than half a centimetre


class Progress:
    """Raises a Fault unless the level keeps moving in the direction of `least_cm`."""

    def __init__(self, rig: Rig, least_cm: float, within_s: float, fault: str) -> None:
        self._rig, self._least_cm, self._within_s, self._fault = rig, least_cm, within_s, fault
        self._from_cm, self._from_ms = rig.head.smoothed_cm, rig.now_ms

    def check(self) -> None:
        rig = self._rig
        if (rig.head.smoothed_cm - self._from_cm) / self._least_cm > 1:
            self._from_cm, self._from_ms = rig.head.smoothed_cm, rig.now_ms
        elif rig.seconds_since(self._from_ms) > self._within_s:
            raise Fault(self._fault)


class HeadMeans:
    """At the manifold, then at each tap."""

    def __init__(self, rig: Rig) -> None:
        self._gauges = [rig.head] + rig.gauges.taps
        self._firsts_cm = [gauge.cm for gauge in self._gauges]  # sums stay small, for 32-bit floats
        self._sums_cm = [0.0] * len(self._gauges)
        self.counts = [0] * len(self._gauges)

    def step(self) -> None:
        for i, gauge in enumerate(self._gauges):
            if gauge.fresh:
                self._sums_cm[i] += gauge.cm - self._firsts_cm[i]
                self.counts[i] += 1

    def means_cm(self) -> list[float]:
        return [cm + total / max(n, 1) for cm, total, n in zip(self._firsts_cm, self._sums_cm, self.counts)]


def mean_heads_cm(rig: Rig, seconds: float) -> Steps[list[float]]:
    means, began_ms = HeadMeans(rig), rig.now_ms
    while rig.seconds_since(began_ms) < seconds or not min(means.counts):
        yield
        means.step()
    return means.means_cm()


def mean_head_cm(rig: Rig, seconds: float) -> Steps[float]:
    heads_cm = yield from mean_heads_cm(rig, seconds)
    return heads_cm[0]


def noise_cm(rig: Rig) -> float:
    return NOISE_CM_PER_PSI * rig.config.settings["sensor_psi"]


def slowness(rig: Rig) -> float:
    """By how much to lengthen a look at swinging water. A U-tube's period goes with the standpipe's bore."""
    return max(1, rig.config.settings["standpipe_cm"] / _QUICK_BORE_CM)


def still_head_cm(rig: Rig, within_cm: float = 0.1) -> Steps[float]:
    """The head once the water has stopped swinging between the standpipe and the funnel."""
    began_ms = rig.now_ms
    within_cm = max(within_cm, 2 * noise_cm(rig))
    heads_cm: list[float] = []
    while True:
        heads_cm = heads_cm[-3:] + [(yield from mean_head_cm(rig, RING_S * 0.75 * slowness(rig)))]
        is_still = len(heads_cm) > 3 and max(heads_cm) - min(heads_cm) < 2 * within_cm
        if is_still or rig.seconds_since(began_ms) > _LONGEST_SLOSH_S * slowness(rig):
            return sum(heads_cm) / len(heads_cm)


def empty(rig: Rig, drains: bool = True) -> Steps[None]:
    """Lets the funnel and standpipe down to the tailwater, and the vessel drain. Leaves its valves open."""
    rig.note_wetting()
    rig.outputs.only("dump", leaving="drain")
    rig.outputs.set("drain", drains)
    rig.outputs.set("feed", rig.config.settings["falls_in"] != "cell")  # a tall cell would flood the funnel
    began_ms, last_cm, still = rig.now_ms, -1e3, 0
    while still < 2:  # once could be the turn of a swing
        head_cm = yield from mean_head_cm(rig, 1)
        still = still + 1 if abs(head_cm - last_cm) < _STILL_CM * rig.config.settings["sensor_psi"] / 5 else 0
        if rig.seconds_since(began_ms) > _DUMP_S:
            raise Fault("no_drain")
        last_cm = head_cm
    if (
        abs(head_cm + rig.head.zero_cm)
        > _MOUNTING_CM + _OFFSET_CM_PER_PSI * rig.config.settings["sensor_psi"]
    ):
        raise Fault("no_drain")


def drain_vessel(rig: Rig) -> Steps[bool]:
    """Until the scale stands nearly still. Leaves the drain open. False if the water would not leave."""
    scale, first_g = rig.scale, rig.scale.mass_g
    rig.outputs.set("drain", True)
    yield from rig.wait(RING_S)
    while True:
        last_g = scale.mass_g
        yield from rig.wait(0.5)
        if last_g - scale.mass_g < 0.5 * _TRICKLE_G_S:
            return first_g < _SURELY_DRAINS_G or scale.mass_g < 0.8 * first_g


def zero(rig: Rig) -> Steps[None]:
    """Empties the rig, and takes every sensor's zero as it then stands. Leaves all shut."""
    rig.take_calibration()
    yield from empty(rig)
    yield from drain_vessel(rig)
    counts: list[int] = []
    means = mean_heads_cm(rig, 3 if rig.gauges.taps else 2)
    heads_cm = yield from alongside(lambda: counts.append(rig.scale.counts), means)
    for gauge, head_cm in zip([rig.head] + rig.gauges.taps, heads_cm):
        gauge.shift_zero(head_cm)
    rig.scale.tare(sorted(counts)[len(counts) // 2])  # a knock is shorter than half of them
    rig.outputs.only()


def start_pump(rig: Rig) -> Steps[None]:
    """A valve that opens before the pump is up to speed lets water siphon back."""
    rig.outputs.set("pump", True)
    while rig.now_ms - rig.outputs.since_ms["pump"] < PUMP_START_MS:
        yield


def fill_standpipe(rig: Rig, level_cm: float, leaving: str = "") -> Steps[None]:
    """Shuts every other valve but that named by `leaving`, and ends as the pump stops."""
    rig.outputs.only(leaving=leaving)
    speed_cm_s = RESTRICTOR_ML_S / rig.config.part("standpipe")["area_cm2"]
    yield from start_pump(rig)
    progress, head = Progress(rig, 0.5, 4 + 3 / speed_cm_s, "no_fill"), rig.head
    from_cm, began_ms = head.smoothed_cm, rig.now_ms
    while True:
        # The reading overshoots just after the valve opens, so go by the restrictor's flow at first.
        seconds = rig.seconds_since(began_ms)
        now_cm = head.smoothed_cm + LAG_S * speed_cm_s if seconds > RING_S else from_cm + seconds * speed_cm_s
        if now_cm + _VALVE_S * speed_cm_s >= level_cm:
            break
        rig.outputs.set("standpipe", rig.seconds_since(head.changed_ms) * speed_cm_s < _BLIND_CM)
        rig.defer_flash(now_cm + 3 * speed_cm_s >= level_cm)
        progress.check()
        yield
    rig.outputs.only(leaving=leaving)


def stop_ringing(rig: Rig) -> Steps[None]:
    """Until the readings lie on a smooth curve again, however fast the level may be falling."""
    heads_cm: list[float] = []
    began_ms = rig.now_ms
    with rig.doing(TIMING):
        while rig.seconds_since(began_ms) < _LONGEST_SLOSH_S / 4:
            yield
            heads_cm = heads_cm[-7:] + [rig.head.cm]
            bends_cm = [abs(a - 2 * b + c) for a, b, c in zip(heads_cm, heads_cm[1:], heads_cm[2:])]
            if len(heads_cm) > 7 and max(bends_cm) < 8 * noise_cm(rig):
                return
