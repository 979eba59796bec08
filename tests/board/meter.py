"""Times the firmware's loop and weighs its heap from outside. Each pass begins by feeding the watchdog."""

from typing import NamedTuple

from tests.board.heap import Heap

_QUICK_PACE_MS = 40
_CONVERSION_MS = 6  # the one sleep that a pass cannot do without
_WEIGH_EVERY_US = 50_000  # of waking time, so also in the middle of a pass
_OPERATOR_LAG_PASSES = 12  # before the operator sees that a collection has ended


class Pass(NamedTuple):
    ms: float  # until the next one began, or could have
    awake_ms: float
    wrote_flash: bool
    rested: bool  # it had nothing to watch, and slept on
    working: bool  # an output was on throughout. Code may be loaded, slowly, while none is
    lost_samples: int
    collecting: bool
    screen: str


def losing_passes(passes):
    """Those that lost one of the scale's samples during a collection."""
    pairs = zip(passes, passes[_OPERATOR_LAG_PASSES:], strict=False)
    return [each for each, later in pairs if each.lost_samples and each.collecting and later.collecting]


class Meter:
    def __init__(self, bench):
        self._bench, self._chip, self._heap = bench, bench.chip, Heap(bench.chip)
        self.passes, self.free_bytes, self.gaps_bytes = [], [], []
        self._last, self._energised = None, set()
        self.tightest = ""  # the screen when the heap was fullest
        self._weighed_us = self._woke_us = self._chip.awake_us
        self._stretches_us = []
        self._chip.on_feed, self._chip.on_sleep, self._chip.on_batch = self._fed, self._slept, self._weigh

    @property
    def awake_for_ms(self):
        return (self._chip.awake_us - self._woke_us) / 1000

    def _screen(self):
        return " / ".join(" ".join(row.split()) for row in self._bench.screen()[:2])

    def _slept(self):
        self._stretches_us.append(self._chip.awake_us - self._woke_us)
        self._woke_us = self._chip.awake_us

    def _weigh(self):
        if self._chip.awake_us > self._weighed_us + _WEIGH_EVERY_US:
            self._weighed_us = self._chip.awake_us
            free_bytes, gap_bytes = self._heap.free_bytes()
            self.free_bytes.append(free_bytes)
            self.gaps_bytes.append(gap_bytes)
            if self.free_bytes[-1] == min(self.free_bytes):
                self.tightest = self._screen()

    def _fed(self):
        bench, chip, scale = self._bench, self._chip, self._bench.rig.hx711
        now = (
            chip.now_us / 1000,
            chip.awake_us / 1000,
            chip.flash_writes,
            scale.lost_samples if scale else 0,
        )
        self._slept()
        if self._last:
            ms, awake_ms, writes, lost = [new - old for new, old in zip(now, self._last, strict=True)]
            rested = ms - awake_ms > _QUICK_PACE_MS + _CONVERSION_MS
            if rested:  # what it did between naps held nothing up
                first_us, *others_us = self._stretches_us
                ms = (first_us + max(others_us, default=0)) / 1000 + _CONVERSION_MS
            screen = self._screen()
            working = bool(self._energised & bench.rig.energised)
            self.passes.append(
                Pass(ms, awake_ms, writes > 0, rested, working, lost, bench.collecting, screen)
            )
        self._last, self._energised, self._stretches_us = now, set(bench.rig.energised), []
