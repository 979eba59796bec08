"""Runs the firmware in the real MicroPython, in place of the twin's own loader."""

import subprocess
from pathlib import Path

import mpy_cross

from permctl.firmware_files import firmware_files
from permctl.twin.board.console import POLLIN, POLLOUT
from tests.interpreter import MICROPYTHON
from tests.scenarios.real_interpreter.channel import Channel

# All else is MicroPython's own: json, struct, math, binascii, gc and the language itself.
HARDWARE = ("machine", "micropython", "onewire", "os", "select", "sys", "time")


def compile_firmware(folder):
    """Lays the firmware out as it is installed: the package as bytecode, beside boot.py and main.py."""
    for name, path in firmware_files().items():
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        command = [mpy_cross.mpy_cross, "-s", name, "-o", target.with_suffix(".mpy"), path]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        if "/" not in name:
            target.write_bytes(path.read_bytes())


class Shortcuts:
    """The twin's time, counted from the zero of the board's ticks, and what a poll of USB would find."""

    def __init__(self, cpu, usb):
        self._clock, self._zero_us, self._usb = cpu.clock, cpu.zero_us, usb

    def tell(self):
        events = POLLIN * bool(self._usb.ring) | POLLOUT * self._usb.writable()
        return self._clock.now_us - self._zero_us, self._clock.due_us - self._zero_us, events

    def hear(self, now_us):
        self._clock.now_us = now_us + self._zero_us


class Interpreters:
    """Called as the twin calls its Loader, once a boot. Each boot gets a process of its own."""

    def __init__(self, folder):
        self._folder = folder
        self._process = None
        self.boots = 0

    def __call__(self, sources, modules, names, float32):
        self.close()
        inside = Path(__file__).with_name("inside.py")
        command = [MICROPYTHON, inside]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.boots += 1
        channel = Channel(
            self._process.stdout, self._process.stdin.raw, Shortcuts(*modules["select"].poll.args)
        )
        hardware = {name: modules[name] for name in HARDWARE}
        self._run = channel.ask("return", channel.pack((hardware, names, str(self._folder))))
        return self

    def run(self, path):
        if traceback := self._run(path):
            raise RuntimeError(traceback)

    def close(self):
        if self._process:
            with self._process as process:
                process.kill()
            self._process = None
