"""An I2C bus, and the TCA9548A that can stand on it."""

import random
from collections.abc import Callable, Sequence
from typing import Protocol

MUX_ADDRESS = 0x70  # with its three address pins low
_NOISY_SHARE = 0.005


class Device(Protocol):
    def answers(self) -> bool: ...
    def write(self, data: bytes) -> None: ...
    def read(self, size: int) -> bytes: ...


class Mux:
    """Bit n of its one register opens channel n."""

    def __init__(self, channels: list[dict[int, Device]]) -> None:
        self._channels = channels
        self._select(0)
        self._in_reset = False
        self.hung = False

    def _select(self, bits: int) -> None:
        self._selected = bits
        self._opened = [channel for number, channel in enumerate(self._channels) if bits >> number & 1]

    def set_reset(self, level: int | None) -> None:
        self._in_reset = level == 0
        if self._in_reset:
            self.power_on()

    def power_on(self) -> None:
        self._select(0)
        self.hung = False

    def behind(self, address: int) -> list[Device]:
        return [channel[address] for channel in self._opened if address in channel] if self._opened else []

    def answers(self) -> bool:
        return not self._in_reset

    def write(self, data: bytes) -> None:
        if data:
            self._select(data[-1])

    def read(self, size: int) -> bytes:
        return bytes([self._selected]) * size


class Bus:
    def __init__(
        self, devices: dict[int, Device], noise: random.Random, faults: set[str], muxes: Sequence[Mux] = ()
    ) -> None:
        self._devices = devices
        self._noise, self._faults, self._muxes = noise, faults, muxes
        self.in_burst: Callable[[], bool] = lambda: False

    def listening(self, address: int) -> Sequence[Device] | None:
        """None while the bus is jammed."""
        for mux in self._muxes:
            if mux.hung:
                return None
        if "i2c_noise" in self._faults and (self.in_burst() or self._noise.random() < _NOISY_SHARE):
            return None
        device = self._devices.get(address)
        if device is not None:
            return (device,) if device.answers() else ()
        return self._behind_muxes(address)

    def _behind_muxes(self, address: int) -> list[Device]:
        return [device for mux in self._muxes for device in mux.behind(address) if device.answers()]
