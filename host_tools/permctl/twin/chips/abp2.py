"""Honeywell's ABP2 pressure sensor, on I2C."""

from abc import ABC, abstractmethod

from permctl.twin.clock import Clock

ADDRESS = 0x28
_MEASURE = b"\xaa\x00\x00"
_GOOD, _BUSY = b"\x40", b"\x60"
_CONVERSION_US = 5000
_REPLY_BYTES = 7
_ZERO_COUNTS, _SPAN_COUNTS, _TOP_COUNTS = 1_677_722, 13_421_772, 2**24 - 1
_STEP_COUNTS = 1024  # 14 bits: 0.27 mm of water in 5 psi
PA_PER_PSI = 6894.757


class Abp2(ABC):
    def __init__(self, name: str, clock: Clock, faults: set[str]) -> None:
        """`name` is the first word of its faults: "head" answers to head_stuck."""
        self._clock, self._faults = clock, faults
        self._unplugged, self._stuck, self._latched = f"{name}_unplugged", f"{name}_stuck", f"{name}_latched"
        self._data = self._next_data = bytes(6)
        self._ready_us = 0

    @abstractmethod
    def _sense(self) -> tuple[float, float]:
        """The pressure with all its errors, as a share of the way up its range, and its own temperature."""

    @abstractmethod
    def rest(self, seconds: float) -> None:
        """It was out of use for this long."""

    def power_on(self) -> None:
        self._ready_us = 0
        if self._stuck not in self._faults:
            self._data = self._next_data = bytes(6)

    def answers(self) -> bool:
        return self._unplugged not in self._faults

    def write(self, data: bytes) -> None:
        if data != _MEASURE or self._clock.now_us < self._ready_us:
            return
        self._ready_us = self._clock.now_us + _CONVERSION_US
        self._data = self._next_data
        if self._stuck not in self._faults or not any(self._data):
            self._next_data = self._measure()

    def read(self, size: int) -> bytes:
        busy = self._clock.now_us < self._ready_us
        data = _BUSY + self._data if busy else _GOOD + self._next_data
        if self._latched in self._faults:
            data = _GOOD + bytes(6)
        return data if size == _REPLY_BYTES else data[:size].ljust(size, b"\xff")

    def _measure(self) -> bytes:
        share, room_c = self._sense()
        counts = round((_ZERO_COUNTS + share * _SPAN_COUNTS) / _STEP_COUNTS) * _STEP_COUNTS
        temp_counts = int((room_c + 50) / 200 * _TOP_COUNTS)
        if not 0 <= counts <= _TOP_COUNTS:
            counts = 0 if counts < 0 else _TOP_COUNTS
        return (counts << 24 | temp_counts).to_bytes(6, "big")
