"""The board's life: power, resets, the watchdog, boot.py and main.py, and the REPL after them."""

import traceback
from collections import deque
from collections.abc import Mapping
from typing import Any

from permctl.optional import require
from permctl.twin.board import console
from permctl.twin.board.cpu import Cpu
from permctl.twin.board.loader import Loader
from permctl.twin.board.modules import PWRON_RESET, WDT_RESET, stand_ins
from permctl.twin.board.pads import Pads
from permctl.twin.board.watchdog import Watchdog
from permctl.twin.clock import Clock
from permctl.twin.electronics import Electronics
from permctl.twin.signals import Halt, PowerCut, Reset, SoftReset
from permctl.twin.spec import RigSpec
from permctl.twin.usb import CTRL_C, Usb

_START_UP_US = 300_000
_CTRL_D = b"\x04"
_PROMPT = ">>> "


class Pico:
    def __init__(self, spec: RigSpec, clock: Clock, rig: Electronics, sources: Mapping[str, str]) -> None:
        require("littlefs")  # only now, so that the page can be served without it
        from permctl.twin.flash import Flash

        self.spec, self.rig, self._clock, self.sources = spec, rig, clock, sources
        self.flash = Flash(spec.flash_image, spec.seed)
        self.usb = Usb(clock, rig.faults)
        self.pads = Pads(rig.wires)
        self.watchdog = Watchdog(clock, lambda: self.halt(Reset))
        self.state = "off"
        self.boots = 0
        self.reset_cause = PWRON_RESET
        self.tracebacks: deque[str] = deque(maxlen=20)
        self.modules: dict[str, Any] = {}
        self._reset_us = 0
        self.dark_until_us = self._cut_us = 0
        self._last_end: type[Halt] = PowerCut
        self.cpu = Cpu(clock, 0, 0, self._report)
        self.cpu.halt(PowerCut)
        self.flash.on_stall = lambda stall_us: self.cpu.stall(stall_us)
        self.flash.on_power_cut = self.cut_power
        self.usb.on_interrupt = lambda: self.cpu.throw(KeyboardInterrupt())

    def halt(self, why: type[Halt]) -> None:
        """Stop the firmware where it is. Only a reset or a power cut lets go of the pins."""
        self.cpu.halt(why)
        self.flash.power_off()
        self.pads.forget_handlers()
        if why is Halt or (self.state == "off" and why is not PowerCut):
            return
        self.state, self._last_end = "off", why
        if why is not SoftReset:
            self.pads.reset()
            self.watchdog.disarm()
            self.usb.disconnect(power_lost=True)

    def cut_power(self, seconds: float = 5.0) -> None:
        if self._clock.now_us >= self.dark_until_us:
            self._cut_us = self._clock.now_us
        self.dark_until_us = self._clock.now_us + round(seconds * 1e6)
        self.halt(PowerCut)
        self.rig.display.power_on()  # which leaves it dark
        if self.rig.clock_chip:
            self.rig.clock_chip.power_cut()

    def boot(self) -> None:
        """Returns when this boot is over."""
        if self._last_end is PowerCut:
            self.rig.power_on((self._clock.now_us - self._cut_us) / 1e6)
        if self._last_end is not SoftReset:
            self.reset_cause = PWRON_RESET if self._last_end is PowerCut else WDT_RESET
            self._reset_us = self._clock.now_us
        self.flash.power_on()
        self.usb.interrupt_byte = -1
        self.state = "running"
        self.boots += 1
        self.cpu = cpu = Cpu(self._clock, self._reset_us, self.spec.start_ticks_ms, self._report)
        self._stream = console.TextStream(console.RawStream(cpu, self.usb, self.spec.micropython))
        try:
            cpu.spend(1 if self._last_end is SoftReset else _START_UP_US)
            self.usb.powered, self.usb.interrupt_byte = True, CTRL_C
            self._run_files()
            self._repl()
        except (SystemExit, KeyboardInterrupt):
            self.halt(SoftReset)
        except Halt:
            pass
        if cpu.twin_error:
            raise cpu.twin_error

    def _run_files(self) -> None:
        self.modules, names = stand_ins(self, self.cpu, self._stream)
        loader = Loader(self.sources, self.modules, names, self.spec.float32)
        try:
            loader.run("boot.py")
            loader.run("main.py")
        except (Exception, KeyboardInterrupt) as error:
            self._report(error)

    def _repl(self) -> None:
        """It echoes and restarts on Ctrl-D, but runs no code. Pins hold, and the watchdog runs on."""
        self.cpu.spend()
        self.state = "repl"
        self.usb.interrupt_byte = -1
        release = ".".join(map(str, self.spec.micropython))
        self._stream.write(
            f'MicroPython v{release}; Raspberry Pi Pico with RP2040\nType "help()".\n{_PROMPT}'
        )
        while True:
            try:
                self.cpu.sleep_ms(20)
                typed = self.usb.take(len(self.usb.ring))
                if _CTRL_D in typed:
                    raise SystemExit
                if typed:
                    self._stream.write(typed.replace(b"\n", b"").replace(b"\r", f"\n{_PROMPT}".encode()))
            except (Exception, KeyboardInterrupt) as error:
                self._report(error)

    def _report(self, error: BaseException) -> None:
        self._stream.write(self.note_traceback(error))

    def note_traceback(self, error: BaseException) -> str:
        """Keep the whole of it for whoever is debugging, and return it as the board would print it."""
        self.tracebacks.append("".join(traceback.format_exception(error)))
        lines = [
            f'  File "{frame.f_code.co_filename}", line {line}, in {frame.f_code.co_name}\n'
            for frame, line in traceback.walk_tb(error.__traceback__)
            if frame.f_code.co_filename in self.sources
        ]
        return f"Traceback (most recent call last):\n{''.join(lines)}{type(error).__name__}: {error}\n"
