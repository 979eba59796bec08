"""Heads, from the pressure sensor on the manifold and those on the taps."""

from ..drivers.abp2 import SPAN_COUNTS, ZERO_COUNTS, Abp2
from ..drivers.tca9548a import Tca9548a

KPA_PER_PSI = 6.894757
LAG_S = 0.15
NOISE_CM_PER_PSI = 0.006  # rms, from the datasheet's resolution; it goes with the sensor's range
_SMOOTHING = 0.35  # applied twice, it cuts a 4 Hz oscillation to a fifth
_MOST_MISSES = 20
_MOST_REPEATS = 40  # noise changes a working sensor's reading well within this many samples


class Gauge:
    """One sensor. `cm` is its last good reading, which was new at `changed_ms`.

    When a valve moves, the water's inertia makes the reading spike and ring. `smoothed_cm` is smoothed, so
    that guards and fills judge what lasts. It follows a steady rise LAG_S late.
    """

    def __init__(self, channel: int) -> None:
        self.channel = channel
        self.cm = self.zero_cm = self.smoothed_cm = self._halfway_cm = 0.0
        self.fresh = False
        self.changed_ms = 0
        self.misses = self.repeats = 0
        self.last = (0, 0)

    def take(self, head_cm: float) -> None:
        self.cm, self.fresh = head_cm, True
        self._halfway_cm += _SMOOTHING * (head_cm - self._halfway_cm)
        self.smoothed_cm += _SMOOTHING * (self._halfway_cm - self.smoothed_cm)

    def shift_zero(self, by_cm: float) -> None:
        self.zero_cm += by_cm
        self.cm = self.smoothed_cm = self._halfway_cm = self.cm - by_cm

    def fault(self) -> str | None:
        if self.misses > _MOST_MISSES:
            return "tap_unplugged" if self.channel else "head_unplugged"
        if self.repeats > _MOST_REPEATS:
            return "tap_unplugged" if self.channel else "head_stuck"
        return None


class Gauges:
    """Each pass measures the head and, in turn, one tap."""

    def __init__(self, sensor: Abp2, mux: Tca9548a) -> None:
        self._sensor, self._mux = sensor, mux
        self.head = Gauge(0)
        self.taps: list[Gauge] = []
        self._turn = 0
        self._started: list[Gauge] = []
        self._cm_per_count = 0.0

    def set_span(self, span_cm: float) -> None:
        self._cm_per_count = span_cm / SPAN_COUNTS

    def use_taps(self, count: int) -> None:
        self.taps = [Gauge(channel + 1) for channel in range(count)]

    def start(self) -> None:
        self._started.clear()
        self._start(self.head)
        if self.taps:
            for tap in self.taps:
                tap.fresh = False
            self._turn = (self._turn + 1) % len(self.taps)
            self._start(self.taps[self._turn])

    def _start(self, gauge: Gauge) -> None:
        gauge.fresh = False
        try:
            self._mux.select(gauge.channel)
            self._sensor.start()
            self._started.append(gauge)
        except OSError:
            self._miss(gauge)

    def finish(self, now_ms: int) -> None:
        """At least a conversion's time after `start`."""
        for gauge in self._started:
            try:
                self._mux.select(gauge.channel)
                counts = self._sensor.read()
            except OSError:
                counts = None
            if counts is None:
                self._miss(gauge)
                continue
            gauge.misses = 0
            reading = (counts, self._sensor.temp_counts)
            if reading == gauge.last:
                gauge.repeats += 1
            else:
                gauge.last, gauge.repeats, gauge.changed_ms = reading, 0, now_ms
            gauge.take((counts - ZERO_COUNTS) * self._cm_per_count - gauge.zero_cm)

    def _miss(self, gauge: Gauge) -> None:
        gauge.misses += 1
        if gauge.misses % 4 == 0:
            self._mux.restart()
