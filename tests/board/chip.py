"""An emulated Pico with any image, on the same clock as the twin's water."""

import operator

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.peripherals import ssi, timer, watchdog
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

_CYCLE_US = 1 / 125
_FILE_SYSTEM = slice(0xA0000, 0x200000)
# The W25Q16's typical times. The emulator's own flash takes none.
_FLASH_US = {ssi.CMD_SECTOR_ERASE: 45_000, ssi.CMD_BLOCK_ERASE: 150_000, ssi.CMD_PAGE_PROGRAM: 400}


class Chip:
    def __init__(self, uf2, file_system, water_clock):
        self.rp2040 = mcu = RP2040()
        self.clock, self._water_clock = mcu.clock, water_clock
        self._born_us = water_clock.now_us
        self.stopped = False  # `execute_batch` reads this, `rp2040` and `clock`
        self.on_reset = []
        self.on_feed = self.on_sleep = self.on_batch = lambda: None
        self.bites = self.flash_writes = 0
        self._stalled_us = 0
        mcu.logger = ConsoleLogger(LogLevel.ERROR)
        mcu.load_bootrom(BOOTROM_B1)
        self.file_system = file_system
        load_uf2(uf2, mcu)  # afterwards, as when it is dragged to a used board
        mcu.core.bl_taken = operator.is_  # a debugger's hook on every call: a built-in costs less
        mcu.on_break = self._panic
        mcu.watchdog.on_watchdog_trigger = self._watchdog_fired
        self._write_watchdog, mcu.watchdog.write_uint32 = mcu.watchdog.write_uint32, self._watch_feeds
        self._write_timer, mcu.timer.write_uint32 = mcu.timer.write_uint32, self._watch_alarms
        self._obey_flash, mcu.ssi._apply_command = mcu.ssi._apply_command, self._time_flash
        # Asking its two PIO blocks whether they run is much of an instruction's cost, and neither is used.
        self._pio, mcu.pio = mcu.pio, ()
        self._water_alarm = self.clock.create_alarm(self.catch_up)
        mcu.leave_reset()

    @property
    def now_us(self):
        return self.clock.nanos / 1000

    @property
    def awake_us(self):
        return self.rp2040.core.cycles * _CYCLE_US + self._stalled_us

    @property
    def file_system(self):
        return bytes(self.rp2040.flash[_FILE_SYSTEM])

    @file_system.setter
    def file_system(self, image):
        self.rp2040.flash[_FILE_SYSTEM] = image

    def run_a_little(self):
        self.catch_up()
        execute_batch(self, 1)
        self.catch_up()
        self.on_batch()

    def catch_up(self):
        """Brings the water to the chip's time. Call it before touching the rig, and after."""
        now_us = self._born_us + int(self.now_us)
        while self._water_clock.step(now_us):
            pass
        self._water_alarm.schedule(1000 * (self._water_clock.due_us - now_us))

    def stall(self, duration_us):
        """Time that the processor would spend polling a bus."""
        self._stalled_us += duration_us
        self.clock.tick(1000 * duration_us)

    def reset(self, from_watchdog=False):
        mcu = self.rp2040
        self._write_watchdog(watchdog.CTRL, 0)
        mcu.pio = self._pio
        mcu.enter_reset(from_watchdog=from_watchdog)
        mcu.pio = ()
        if not from_watchdog:
            mcu.watchdog.reset()
        mcu.core.waiting = False
        for listener in self.on_reset:
            listener()
        mcu.leave_reset()

    def _watchdog_fired(self):
        self.bites += self.rp2040.watchdog.read_uint32(watchdog.REASON) == watchdog.TIMER
        self.reset(from_watchdog=True)

    def _watch_feeds(self, offset, value):
        self._write_watchdog(offset, value)
        if offset == watchdog.LOAD:
            self.on_feed()

    def _watch_alarms(self, offset, value):
        self._write_timer(offset, value)
        if offset in timer.ALARM_REGS:
            self.on_sleep()

    def _time_flash(self):
        command = self.rp2040.ssi._tx_buffer
        if command and command[0] in _FLASH_US:
            self.flash_writes += 1
            self.stall(_FLASH_US[command[0]])
        self._obey_flash()

    def _panic(self, code):
        raise RuntimeError(f"the chip hit breakpoint {code} at {self.rp2040.core.pc:#x}")
