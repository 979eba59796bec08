"""What the probe's driver needs of `onewire`, which Debian's MicroPython does not include."""

import _onewire
from machine import Pin


class OneWire:
    def __init__(self, pin: Pin) -> None:
        pin.init(Pin.OPEN_DRAIN, Pin.PULL_UP)
        self._pin = pin

    def reset(self) -> bool:
        return _onewire.reset(self._pin)

    def write(self, data: bytes) -> None:
        for byte in data:
            _onewire.writebyte(self._pin, byte)

    def readinto(self, buffer: bytearray) -> None:
        for index in range(len(buffer)):
            buffer[index] = _onewire.readbyte(self._pin)

    def crc8(self, data: bytearray) -> int:
        return _onewire.crc8(data)
