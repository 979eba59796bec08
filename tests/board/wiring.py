"""The twin's chips, soldered to the emulator's pins and buses."""

from functools import partial

from rp2040py import sio
from rp2040py.gpio_pin import GPIOPinState

from permeameter import pins

_LEVELS = {GPIOPinState.LOW: 0, GPIOPinState.HIGH: 1}
_SPI_FUNCTION, _I2C_FUNCTION = 1, 3
_SYSTEM_MHZ = 125
_PERIPHERAL_MHZ = 48  # as MicroPython sets it; the emulator assumes 125, which would flatter the pulses


class Pins:
    def __init__(self, chip, wires):
        self._chip, self._wires, self._gpio = chip, wires, chip.rp2040.gpio
        for gpio in wires.loads:
            self._gpio[gpio].add_listener(partial(self._output_changed, gpio))
        for gpio, level in wires.levels.items():
            self._input_changed(gpio, None, level)
        wires.on_edge = self._input_changed
        self._read_sio, chip.rp2040.sio.read_uint32 = chip.rp2040.sio.read_uint32, self._read
        chip.on_reset.append(self._let_go)

    def _output_changed(self, gpio, state, _):
        self._chip.catch_up()
        self._wires.loads[gpio](_LEVELS.get(state))
        self._chip.catch_up()

    def _let_go(self):
        for gpio in self._wires.loads:
            self._output_changed(gpio, None, None)

    def _input_changed(self, gpio, _, level):
        pin = self._gpio[gpio]
        pin.release_input() if level is None else pin.set_input_value(bool(level))

    def _read(self, offset):
        if offset == sio.GPIO_IN:
            self._chip.catch_up()
            for gpio, reader in self._wires.readers.items():
                self._input_changed(gpio, None, reader())
        return self._read_sio(offset)


class ScaleSpi:
    def __init__(self, chip, scale):
        self._chip, self._scale, self._spi = chip, scale, chip.rp2040.spi[pins.SCALE_SPI]
        self._spi.on_transmit = self._transmit

    def _transmit(self, byte):
        chip, mcu = self._chip, self._chip.rp2040
        bit_us = mcu.clk_peri / self._spi.clock_frequency / _PERIPHERAL_MHZ
        clocking, listening = [
            mcu.gpio[gpio].function_select == _SPI_FUNCTION for gpio in (pins.SCALE_CLOCK, pins.SCALE_DOUT)
        ]
        chip.catch_up()
        floating = mcu.gpio[pins.SCALE_DOUT].pullup_enabled
        (seen,) = self._scale.shift(bytes([byte * clocking]), bit_us, floating)
        chip.stall(8 * bit_us)
        self._spi.complete_transmit(seen * listening)


class I2c:
    def __init__(self, chip, gpios, bus):
        self._chip, self._bus = chip, bus
        self._pins = [chip.rp2040.gpio[gpio] for gpio in gpios]
        self._block = block = chip.rp2040.i2c[gpios[0] >> 1 & 1]
        self._device, self._written, self._reply = None, bytearray(), iter(())
        chip.on_reset.append(self._written.clear)
        block.on_connect, block.on_stop = self._connect, self._stop
        block.on_write_byte, block.on_read_byte = self._write, self._read

    def _clock_a_byte(self):
        self._chip.stall(9 * (self._block.scl_low_period + self._block.scl_high_period) / _SYSTEM_MHZ)

    def _connect(self, address, reading):
        self._clock_a_byte()
        self._chip.catch_up()
        wired = all(pin.function_select == _I2C_FUNCTION for pin in self._pins)
        self._device = next(iter(self._bus.listening(address) or ()), None) if wired else None
        if self._device and reading:
            self._reply = iter(self._device.read(256))
        self._block.complete_connect(self._device is not None)

    def _write(self, byte):
        self._clock_a_byte()
        self._written.append(byte)
        self._block.complete_write(True)

    def _read(self, _):
        self._clock_a_byte()
        self._block.complete_read(next(self._reply))

    def _stop(self):
        if self._written:
            self._chip.catch_up()
            self._device.write(bytes(self._written))
            self._written.clear()
        self._block.complete_stop()


class OneWire:
    """The DS18B20's side of each time slot, with its datasheet's least times."""

    def __init__(self, chip, probe, wires):
        self._chip, self._probe = chip, probe
        self._fell_us = None
        self._held_low_us = (0, 0)
        self._bits = []
        chip.rp2040.gpio[pins.PROBE].add_listener(self._edge)
        wires.readers[pins.PROBE] = self._level

    def _level(self):
        from_us, to_us = self._held_low_us
        return int(self._fell_us is None and not from_us <= self._chip.now_us < to_us)

    def _edge(self, state, _):
        now_us = self._chip.now_us
        if state == GPIOPinState.LOW:
            self._fell_us = now_us
        elif self._fell_us is not None:
            fell_us, self._fell_us = self._fell_us, None
            self._chip.catch_up()
            self._slot(fell_us, now_us - fell_us)

    def _slot(self, fell_us, low_us):
        if low_us >= 479:  # the chip's timer counts whole microseconds
            self._bits.clear()
            if self._probe.reset():
                self._held_low_us = (fell_us + low_us + 60, fell_us + low_us + 120)
            return
        released = low_us < 15
        if released and not self._probe.read_bits(1):
            self._held_low_us = (fell_us, fell_us + 30)
        self._bits.append(released)
        if len(self._bits) == 8:
            self._probe.write_byte(sum(bit << place for place, bit in enumerate(self._bits)))
            self._bits.clear()


def solder(chip, rig):
    Pins(chip, rig.wires)
    if rig.hx711:
        ScaleSpi(chip, rig.hx711)
    OneWire(chip, rig.probe, rig.wires)
    for gpios, bus in rig.buses.items():
        I2c(chip, gpios, bus)
