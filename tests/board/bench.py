"""A twin whose board can be swapped for the emulated chip, at any moment of a test.

The emulator skips the chip's sleep, but its waking hours are far too slow. So the twin does the waiting. Then
the power is cut, the chip is given the twin's flash and its water, and the firmware resumes from its log.
"""

import subprocess
import sys
import tempfile
import time
from functools import cache

from permctl.install.build import build
from permctl.install.image import MACHINE
from permctl.twin import Twin
from permctl.twin.flash import Flash
from permctl.twin.flexwall.twin import FlexTwin
from tests.board.chip import Chip
from tests.board.usb import Port, Usb
from tests.board.wiring import solder

_SLICE_S = 0.0005
_FOR_EVER_S = 1e9
# The emulated chip is some 30 times slower than a real one, and slower still on a busy computer.
_PATIENT_PERMCTL = """
import sys
from permctl.cli import main
from permctl.link import client, ports
client._PATIENCE_S *= 8
ports._HANDSHAKE_S *= 8
sys.exit(main())
"""


built = cache(build)


def is_frozen(uf2):
    data = uf2.read_bytes()
    return MACHINE.encode() in b"".join(data[at + 32 : at + 288] for at in range(0, len(data), 512))


def remove_tree(flash, folder):
    for name, kind, *_ in flash.os.ilistdir(folder):
        remove_tree(flash, f"{folder}/{name}") if kind == 0x4000 else flash.os.remove(f"{folder}/{name}")
    flash.os.remove(folder)


class _Swappable:
    chip = None
    collecting = False

    def hand_over(self, uf2, files=None):
        """Unless `files` are given, stock MicroPython finds the firmware installed."""
        self.board.cut_power(_FOR_EVER_S)
        flash = Flash(self.flash.image())
        remove_tree(flash, "/permeameter")  # it only stands for the firmware's size
        if files is None:
            files = {} if is_frozen(uf2) else built()
        for path, data in sorted(files.items()):
            flash.put(path, data)
        self.chip = Chip(uf2, flash.image(), self.clock)
        self.usb = Usb(self.chip)
        solder(self.chip, self.rig)
        self.rig.power_on()

    def open_port(self, timeout=0):
        return Port(self) if self.chip else super().open_port(timeout)

    def begin_collection(self):
        self.collecting = True

    def end_collection(self):
        self.collecting = False

    def power_cycle(self):
        self.chip.reset()
        self.chip.catch_up()
        self.rig.power_on()

    def advance(self, seconds, until=None, poll=True):
        if not self.chip:
            return super().advance(seconds, until, poll)
        until = until or (lambda: False)
        timer = self.clock.after(seconds, self._pause)
        end_s = self.now_s + seconds
        while self.now_s < end_s and not until():
            self.chip.stopped = False
            self.chip.run_a_little()
        timer.cancel()
        return bool(until())

    def _pause(self):
        self.chip.stopped = True

    def begin(self, script):
        """Runs a script of the operator's as time passes. Gives a function that tells if it has ended."""
        ended = []

        def watched():
            yield from script
            ended.append(True)

        self.spawn(watched())
        return lambda: bool(ended)

    def act(self, script, seconds=60):
        assert self.advance(seconds, self.begin(script)), self.screen()

    def permctl(self, *words, kill_when=lambda: False):
        """Runs the real command on the chip's port. Gives its exit status and all that it printed."""
        command = [sys.executable, "-c", _PATIENT_PERMCTL, *words, "--port", self.usb.url]
        with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
            with subprocess.Popen(command, stdout=output, stderr=output) as process:
                while process.poll() is None:
                    due_s = time.monotonic() + _SLICE_S
                    self.usb.serve()
                    self.advance(_SLICE_S)
                    # Never faster than a real chip, or its watchdog would not wait for the command.
                    time.sleep(max(0, due_s - time.monotonic()))
                    if kill_when():
                        process.kill()
            self.usb.serve()
            self.usb.hang_up()
            output.seek(0)
            return process.returncode, output.read()


class EmulatedBench(_Swappable, Twin):
    pass


class EmulatedFlexBench(_Swappable, FlexTwin):
    pass
