"""The HX711, driven edge by edge on PD_SCK."""

from permctl.twin.chips.load_cell import LoadCell
from permctl.twin.clock import Clock
from permctl.twin.physics.errors import Errors
from permctl.twin.spec import RigSpec

_POWER_DOWN_US = 60
_SETTLING_SAMPLES = 4
_FULL_SCALE = 2**23
_GAIN_BY_PULSES = {25: 1.0, 26: 0.0, 27: 0.5}  # A×128; B, which has nothing on it; A×64
_USUAL_PULSES = b"\xaa" * 6 + b"\x80"
# One data bit lasts for two bits of the SPI, the clock's high and its low.
_DOUBLED = [int("".join(2 * bit for bit in f"{byte:08b}"), 2).to_bytes(2, "big") for byte in range(256)]


class Hx711:
    def __init__(self, spec: RigSpec, errors: Errors, clock: Clock, cell: LoadCell, faults: set[str]) -> None:
        self._clock, self._cell, self._faults = clock, cell, faults
        self._random = spec.random("hx711")
        self._counts_per_g = errors.counts_per_g
        self._period_us = round(1e6 / errors.scale_rate_hz)
        self._offset = self._random.randint(-250_000, 250_000)
        self._high_since_us: float | None = None
        self.lost_samples = 0
        self.longest_high_us = 0.0
        self.power_on()

    def power_on(self) -> None:
        self._started_us = self._clock.now_us
        self._taken = 0  # the number of the last conversion that was read
        self._pulses = 25
        self._word = 0

    def _newest(self) -> int:
        return (self._clock.now_us - self._started_us) // self._period_us

    def dout(self, at_us: float | None = None) -> int | None:
        """None while nothing drives the line."""
        if "scale_unplugged" in self._faults:
            return None
        high_since_us = self._high_since_us
        if high_since_us is not None and (at_us or self._clock.now_us) - high_since_us > _POWER_DOWN_US:
            return 1
        if self._clock.now_us - self._started_us >= (self._taken + 1) * self._period_us:
            return 0
        return (self._word >> (24 - self._pulses)) & 1 if self._pulses <= 24 else 1

    def set_clock(self, high: int, at_us: float) -> None:
        if high and self._high_since_us is None:
            self._high_since_us = at_us
            if self._newest() > self._taken:
                self._take()
            if self._taken:
                self._pulses += 1
        elif not high and self._high_since_us is not None:
            high_us, self._high_since_us = at_us - self._high_since_us, None
            self.longest_high_us = max(self.longest_high_us, high_us)
            if high_us > _POWER_DOWN_US:
                self.power_on()

    def shift(self, pulses: bytes, bit_us: float, floating: int) -> bytes:
        """Play an SPI's output into PD_SCK, and return what its input sees on DOUT."""
        usual = pulses == _USUAL_PULSES and bit_us <= _POWER_DOWN_US and self._high_since_us is None
        if usual and "scale_unplugged" not in self._faults and self._newest() > self._taken:
            self._take()
            self._pulses = 25
            if bit_us > self.longest_high_us:
                self.longest_high_us = bit_us
            word = self._word
            return _DOUBLED[word >> 16] + _DOUBLED[(word >> 8) & 255] + _DOUBLED[word & 255] + b"\xff"
        seen = 0
        for index, bit in enumerate("".join(f"{byte:08b}" for byte in pulses)):
            at_us = self._clock.now_us + index * bit_us
            self.set_clock(int(bit), at_us)
            level = self.dout(at_us + bit_us / 2)
            seen = seen << 1 | (floating if level is None else level)
        return seen.to_bytes(len(pulses), "big")

    def _take(self) -> None:
        newest, since_us = divmod(self._clock.now_us - self._started_us, self._period_us)
        if self._taken:
            self.lost_samples += newest - self._taken - 1
        # A conversion stands for the middle of the period before it was ready.
        ago_us = since_us + self._period_us // 2
        counts = self._offset + self._cell.sample_g(ago_us) * self._counts_per_g
        counts *= _GAIN_BY_PULSES.get(self._pulses, 1.0)
        if newest <= _SETTLING_SAMPLES:
            counts *= newest / (_SETTLING_SAMPLES + 1)
        word = round(self._spiked(counts))
        if not -_FULL_SCALE <= word < _FULL_SCALE:
            word = -_FULL_SCALE if word < 0 else _FULL_SCALE - 1
        self._word = word & 0xFFFFFF
        self._taken, self._pulses = newest, 0

    def _spiked(self, counts: float) -> float:
        chance = self._random.random()
        spiky = "scale_spikes" in self._faults
        if chance < (0.031 if spiky else 0.001):
            return self._random.choice((0, -1, (1 << self._random.randint(8, 23)) - 1, _FULL_SCALE - 1))
        if spiky and chance > 0.98:
            return counts + self._random.choice((-1, 1)) * self._random.uniform(4, 9) * self._counts_per_g
        return counts
