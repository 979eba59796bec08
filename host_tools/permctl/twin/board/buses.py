"""machine.SPI, machine.I2C and onewire.OneWire. Each transfer costs its time on the wire."""

from collections.abc import Sequence
from typing import Any

from permctl.twin.board.cpu import COLLECTION_US, Cpu
from permctl.twin.board.pads import ALT, OPEN_DRAIN, PULL_UP, Pin
from permctl.twin.chips import ds18b20
from permctl.twin.chips.i2c import Device
from permctl.twin.electronics import Electronics
from permctl.twin.signals import ERRNO, os_error
from permeameter import pins

_SET_UP_US = 20
_TRANSFERS_PER_COLLECTION = 97
_RESET_PULSE_US, _SLOT_US = 960, 70


class Peripheral:
    """Each boot makes subclasses that hold its own `cpu`, `rig` and `pin`."""

    cpu: Cpu
    rig: Electronics
    pin: type[Pin]

    def __init__(self) -> None:
        self._spend = self.cpu.spend  # CPython finds an object's own attributes faster than its class's

    def _claim(self, pin: Pin | int, role: str, fits: bool) -> Pin:
        claimed = self.pin(pin)
        if not fits:
            raise ValueError(f"bad {role} pin")
        claimed.pad.mode = ALT
        claimed.pad.drive()
        return claimed


class SPI(Peripheral):
    MSB = 1

    def __init__(
        self,
        block: int,
        baudrate: int = 1_000_000,
        *,
        sck: Pin | int,
        mosi: Pin | int,
        miso: Pin | int,
        polarity: int = 0,
        phase: int = 0,
        bits: int = 8,
        firstbit: int = MSB,
    ) -> None:
        super().__init__()
        self._spend()
        self._scale = self.rig.hx711
        self._bit_us = 1e6 / baudrate
        pads = []
        for role, pin, place in (("SCK", sck, 2), ("MOSI", mosi, 3), ("MISO", miso, 0)):
            gpio = self.pin(pin).pad.gpio
            pads.append(self._claim(pin, role, gpio & 3 == place and gpio >> 3 & 1 == block).pad)
        _, self._tx, self._rx = pads

    def write_readinto(self, out: Any, into: Any) -> None:
        if len(out) != len(into):
            raise ValueError("buffers must be the same length")
        self._spend(_SET_UP_US)
        # A pin that was set up again since has left the SPI, which then sends nothing or reads zeros.
        clocking = self._tx.mode == ALT and self._tx.gpio == pins.SCALE_CLOCK
        floating, pulses = self._rx.resolve(None), bytes(out) if clocking else bytes(len(out))
        scale = self._scale
        seen = scale.shift(pulses, self._bit_us, floating) if scale else bytes([255 * floating]) * len(out)
        into[:] = seen if self._rx.mode == ALT and self._rx.gpio == pins.SCALE_DOUT else bytes(len(into))
        self._spend(round(8 * len(out) * self._bit_us))

    def write(self, out: Any) -> None:
        self.write_readinto(out, bytearray(len(out)))


class _WireTimes(dict[int, int]):
    """In microseconds, by the number of bytes."""

    def __init__(self, byte_us: float) -> None:
        self._byte_us = byte_us

    def __missing__(self, size: int) -> int:
        return self.setdefault(size, int(self._byte_us * size))


class I2C(Peripheral):
    def __init__(
        self, block: int, *, scl: Pin | int, sda: Pin | int, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        super().__init__()
        self._spend()
        gpios = (self.pin(sda).pad.gpio, self.pin(scl).pad.gpio)
        self._sda = self._claim(sda, "SDA", gpios[0] & 3 == 2 * block).pad
        self._scl = self._claim(scl, "SCL", gpios[1] & 3 == 2 * block + 1).pad
        self._bus = self.rig.buses.get(gpios)
        self._wire_us = _WireTimes(9e6 / freq)
        self._timeout_us = timeout
        self._transfers = 0

    def _transfer(self, address: int, size: int) -> Sequence[Device]:
        self._transfers += 1
        if self._transfers % _TRANSFERS_PER_COLLECTION == 0:
            self._spend(COLLECTION_US)  # the heap fills with the work done, of which this is a measure
        devices = None
        if self._sda.mode == ALT and self._scl.mode == ALT:
            devices = self._bus.listening(address) if self._bus else ()
        if devices is None:
            self._spend(self._timeout_us)
            raise os_error(ERRNO["ETIMEDOUT"])
        if not devices:
            self._spend(_SET_UP_US + self._wire_us[1])
            raise os_error(ERRNO["EIO"])
        self._spend(_SET_UP_US + self._wire_us[1 + size])
        return devices

    def writeto(self, address: int, data: Any, stop: bool = True) -> int:
        if type(data) is not bytes:
            data = bytes(data)
        size = len(data)
        for device in self._transfer(address, size):
            device.write(data)
        return size

    def writevto(self, address: int, parts: Any, stop: bool = True) -> int:
        return self.writeto(address, b"".join(parts))

    def readfrom(self, address: int, size: int, stop: bool = True) -> bytes:
        devices = self._transfer(address, 0)
        data = devices[0].read(size)
        for device in devices[1:]:  # any of them can pull a bit low
            data = bytes(ours & theirs for ours, theirs in zip(data, device.read(size), strict=True))
        self._spend(self._wire_us[size])
        return data

    def readfrom_into(self, address: int, into: Any, stop: bool = True) -> None:
        into[:] = self.readfrom(address, len(into))

    def scan(self) -> list[int]:
        found = []
        for address in range(0x08, 0x78):
            try:
                self._transfer(address, 0)
            except OSError:
                continue
            found.append(address)
        return found


class OneWireError(Exception):
    pass


class OneWire(Peripheral):
    SEARCH_ROM, MATCH_ROM, SKIP_ROM = 0xF0, 0x55, 0xCC

    def __init__(self, pin: Pin) -> None:
        super().__init__()
        pin.init(OPEN_DRAIN, PULL_UP)
        self._probe = self.rig.probe if pin.pad.gpio == pins.PROBE else None

    def reset(self, required: bool = False) -> bool:
        self._spend(_RESET_PULSE_US)
        present = bool(self._probe and self._probe.reset())
        if required and not present:
            raise OneWireError
        return present

    def _read(self, bits: int) -> int:
        self._spend(bits * _SLOT_US)
        return self._probe.read_bits(bits) if self._probe else (1 << bits) - 1

    def readbit(self) -> int:
        return self._read(1)

    def readbyte(self) -> int:
        return self._read(8)

    def readinto(self, into: Any) -> None:
        for index in range(len(into)):
            into[index] = self._read(8)

    def writebyte(self, byte: int) -> None:
        self._spend(8 * _SLOT_US)
        if self._probe:
            self._probe.write_byte(byte & 255)

    def write(self, data: Any) -> None:
        for byte in data:
            self.writebyte(byte)

    def select_rom(self, rom: Any) -> None:
        self.reset()
        self.writebyte(self.MATCH_ROM)
        self.write(rom)

    def scan(self) -> list[bytearray]:
        present = self.reset()
        self._spend((8 + 3 * 64) * _SLOT_US)
        return [bytearray(self.rig.probe.rom)] if present else []

    def crc8(self, data: Any) -> int:
        return ds18b20.crc8(data)
