"""TCA9548A I2C switch. One is fitted with manometer taps, and one for each flexible-wall cell."""

from time import sleep_us

from machine import I2C, Pin

from . import bus

ADDRESS = 0x70


class Tca9548a:
    def __init__(self, i2c: I2C, reset: Pin) -> None:
        self._i2c, self._reset = i2c, reset
        self._open: int | None = None
        self._address = ADDRESS
        self.fitted = False
        self.restart()

    def restart(self) -> None:
        """Frees a bus that a channel or sensor holds down, and looks again for the switch."""
        self._reset.value(0)
        sleep_us(1)
        self._reset.value(1)
        self._open = None
        bus.free(self._i2c)
        try:
            bus.send(self._i2c, ADDRESS, b"\x00")
            self.fitted = True
        except OSError:
            pass

    def select(self, channel: int) -> None:
        """Without a switch there is channel 0 alone. Raises OSError for a channel out of reach."""
        if not self.fitted:
            if channel:
                raise OSError("no switch")
        elif channel != self._open or self._address != ADDRESS:
            self.open(ADDRESS, channel)

    def open(self, address: int, channel: int) -> None:
        """One channel of one switch. Sensors share an address, so the last switch is shut first."""
        if address != self._address and self._open is not None:
            self._set(0)
        self._open, self._address = None, address
        self._set(1 << channel)
        self._open = channel

    def _set(self, channels: int) -> None:
        register = bytes((channels,))
        bus.send(self._i2c, self._address, register)
        if self._i2c.readfrom(self._address, 1) != register:  # else one sensor would pass for another
            raise OSError("wrong channel")
