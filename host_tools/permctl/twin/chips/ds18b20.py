"""The DS18B20 thermometer, on a 1-Wire bus of its own."""

from collections.abc import Callable, Iterable

from permctl.twin.clock import Clock
from permctl.twin.spec import RigSpec

_READ_ROM, _MATCH_ROM, _SKIP_ROM = 0x33, 0x55, 0xCC
_CONVERT, _READ, _WRITE = 0x44, 0xBE, 0x4E
_CONVERSION_US = 750_000
_RESET_VALUE, _FAKE_RESET_VALUE, _FAILED_VALUE = 85 * 16, 25 * 16, 0x07FF
_FAKE_SHARE = 0.25
_BYTES = [bytes([byte]) for byte in range(256)]


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ (0x8C if crc & 1 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc8(data: Iterable[int]) -> int:
    crc = 0
    for byte in data:
        crc = _CRC_TABLE[crc ^ byte]
    return crc


def _sealed(data: bytes) -> bytes:
    return data + bytes([crc8(data)])


class Ds18b20:
    def __init__(
        self, spec: RigSpec, offset_k: float, clock: Clock, temp_c: Callable[[], float], faults: set[str]
    ) -> None:
        self._clock, self._temp_c, self._faults = clock, temp_c, faults
        self._offset_k = offset_k
        draws = spec.random("probe")
        self._reset_value = _FAKE_RESET_VALUE if draws.random() < _FAKE_SHARE else _RESET_VALUE
        self.rom = _sealed(b"\x28" + draws.randbytes(6))
        self.power_on()

    def power_on(self) -> None:
        self._value = self._reset_value
        self._settings = b"\x4b\x46\x7f"
        self._ready_us: int | None = None
        self._heard: bytes | None = None  # since the last reset pulse
        self._reply = 0
        self._reply_bits = 0

    def reset(self) -> bool:
        """Whether the line shows a presence pulse, as a shorted one also does."""
        self._heard, self._reply_bits = b"", 0
        return "temp_unplugged" not in self._faults

    def write_byte(self, byte: int) -> None:
        if self._heard is None or "temp_unplugged" in self._faults:
            return
        self._heard += _BYTES[byte]
        if self._heard[0] == _MATCH_ROM and self._heard[1:] == self.rom:
            self._heard = bytes([_SKIP_ROM])
        if self._heard[0] == _READ_ROM:
            self._send(self.rom)
        elif self._heard[0] == _SKIP_ROM and len(self._heard) > 1:
            self._obey(self._heard[1], self._heard[2:])

    def read_bits(self, count: int) -> int:
        """The first to arrive is the lowest."""
        ones = (1 << count) - 1
        if "temp_zero" in self._faults:
            return 0
        if "temp_unplugged" in self._faults:
            return ones
        if self._reply_bits > 0:
            bits, self._reply = self._reply & ones, self._reply >> count
            self._reply_bits -= count
            return bits
        # It reports a conversion in progress only until the next reset pulse.
        return 0 if self._heard == bytes([_SKIP_ROM, _CONVERT]) and self._converting() else ones

    def _obey(self, command: int, arguments: bytes) -> None:
        if command == _CONVERT and not arguments and not self._converting():
            self._sensed_c = self._temp_c()
            self._ready_us = self._clock.now_us + (_CONVERSION_US >> self._unused_bits())
        elif command == _READ and not arguments:
            self._send(self._scratchpad())
        elif command == _WRITE and len(arguments) == 3:
            self._settings = arguments[:2] + bytes([arguments[2] & 0x60 | 0x1F])

    def _send(self, data: bytes) -> None:
        self._reply, self._reply_bits = int.from_bytes(data + b"\xff", "little"), 8 * len(data)

    def _unused_bits(self) -> int:
        return 3 - (self._settings[2] >> 5)

    def _converting(self) -> bool:
        if self._ready_us is not None and self._clock.now_us >= self._ready_us:
            temp_c = self._sensed_c + self._offset_k
            self._value = round(temp_c * 16) >> self._unused_bits() << self._unused_bits()
            self._ready_us = None
        return self._ready_us is not None

    def _scratchpad(self) -> bytes:
        self._converting()
        value = self._value
        if "temp_85" in self._faults:
            value = _RESET_VALUE
        elif "temp_127" in self._faults:
            value = _FAILED_VALUE
        return _sealed(value.to_bytes(2, "little", signed=True) + self._settings + b"\xff\x0c\x10")
