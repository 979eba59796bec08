"""A stand-in for a Pico as `permctl install` meets it: a serial port, a raw REPL, a watchdog and littlefs."""

import binascii
import hashlib
import json
from types import SimpleNamespace

from serial import SerialException

from permctl.twin.flash import BLOCK_BYTES, BLOCKS, Flash
from permctl.twin.signals import PowerCut
from permeameter import VERSION
from permeameter.records import wire

URL = "COM7"
_RAW = b"raw REPL; CTRL-B to exit\r\n>"


class Pico:
    """`running` is "firmware", "other" (someone's own program), "prompt", "raw" or "paste"."""

    def __init__(self, image=b"\xff" * BLOCK_BYTES * BLOCKS):
        self.flash = Flash(image)
        self.name = self.next_name = URL
        self.platform, self.version, self.mpy = "rp2", (1, 26, 1, ""), 0x1306
        self.protocol, self.board, self.state = wire.VERSION, "e661385283457925", "idle"
        self.machine = "Raspberry Pi Pico with RP2040"
        self.stop_held = False
        self.frozen = None  # the stamp of an image's firmware
        self.on_command = lambda code: code
        self.now_s, self.bites = 0.0, 0
        self.flash.on_stall = lambda stall_us: self.sleep(stall_us / 1e6)
        self.reset()

    def reset(self):
        self.flash.power_on()
        self._port, self._bites_at_s, self._typed, self.name = None, None, b"", self.next_name
        self.running = "prompt"
        if (self.frozen or self.flash.exists("main.py")) and not self.stop_held:
            self.running = (
                "firmware" if self.frozen or b"permeameter" in self.flash.get("main.py") else "other"
            )
            self._start_watchdog(5000)

    def monotonic(self):
        return self.now_s

    def sleep(self, seconds):
        self.now_s += seconds
        if self.running in ("firmware", "other"):
            self._feed()

    def check_watchdog(self):
        if self._bites_at_s is not None and self.now_s > self._bites_at_s:
            self.bites += 1
            self.reset()

    def _start_watchdog(self, timeout):
        assert timeout <= 8388
        self._period_s = timeout / 1000
        self._bites_at_s = self.now_s + self._period_s
        return SimpleNamespace(feed=self._feed)

    def _feed(self):
        if self.running in ("firmware", "other") or self.now_s <= self._bites_at_s:
            self._bites_at_s = self.now_s + self._period_s

    def open(self, url, *_, **__):
        self.check_watchdog()
        if url != self.name:
            raise SerialException(2, "could not open port")
        self._port = _Port(self)
        return self._port

    def is_on(self, port):
        self.check_watchdog()
        return port is self._port

    def hear(self, byte):
        """Gives what it answers."""
        if byte == b"\x03" and self.state == "idle":
            self._typed = b""
            self.running = "raw" if self.running in ("raw", "paste") else "prompt"
        elif byte == b"\x01" and self._typed == b"\x05A":
            self.running, self._typed = "paste", b""
            return b"R\x01\xff\x7f"
        elif byte == b"\x01" and self.running in ("prompt", "raw"):
            self.running, self._typed = "raw", b""
            return _RAW
        elif byte == b"\x04" and self.running == "raw":
            self._names = {"__builtins__": {**__builtins__, **self._builtins()}}
            return b"OK\r\nMPY: soft reboot\r\n" + _RAW
        elif byte == b"\x04" and self.running == "paste":
            code, self._typed, self.running = self._typed.decode(), b"", "raw"
            return b"\x04" + self._execute(self.on_command(code))
        elif byte == b"\r" and self.running in ("firmware", "prompt"):
            line, self._typed = self._typed, b""
            return self._reply(line) if self.running == "firmware" else line + b"\r\n>>> "
        else:
            self._typed += byte
        return b""

    def _reply(self, line):
        command = wire.read_message(wire.COMMAND, line)
        if not command:
            return b""
        body = json.dumps({"board": self.board, "firmware": VERSION, "status": {"state": self.state}})
        text = f"={self.protocol} {command[1]} ok {body}".encode()
        return text + b" %08x\n" % binascii.crc32(text)

    def _builtins(self):
        os = self.flash.os
        implementation = SimpleNamespace(version=self.version, _mpy=self.mpy, _machine=self.machine)
        modules = {
            "binascii": binascii,
            "hashlib": hashlib,
            "machine": SimpleNamespace(WDT=self._start_watchdog, reset=self.reset),
            "os": os,
            "permeameter_image": SimpleNamespace(STAMP=self.frozen),
            "sys": SimpleNamespace(platform=self.platform, implementation=implementation),
            "time": SimpleNamespace(sleep_ms=lambda ms: self.sleep(ms / 1000)),
        }
        return {
            "__import__": lambda name, *_: modules[name],
            "open": self.flash.open,
            "print": lambda text: self._printed.extend(text.encode() + b"\r\n"),
        }

    def _execute(self, code):
        self._printed, error = bytearray(), b""
        try:
            exec(code, self._names)
        except OSError as raised:
            error = b"Traceback (most recent call last):\r\nOSError: %d\r\n" % raised.errno
        except PowerCut:
            self.reset()
        return self._printed + b"\x04" + error + b"\x04>"


class _Port:
    timeout = 0.1

    def __init__(self, pico):
        self._pico, self._waiting = pico, bytearray()

    def _check(self):
        if not self._pico.is_on(self):
            raise SerialException("the device is gone")

    def inWaiting(self):
        if not self._waiting:
            self._check()
        return len(self._waiting)

    in_waiting = property(inWaiting)

    def isOpen(self):
        return True

    def read(self, size=1):
        if not self.inWaiting():
            self._pico.sleep(self.timeout)
        data = bytes(self._waiting[:size])
        del self._waiting[:size]
        return data

    def write(self, data):
        self._check()
        for byte in data:
            self._waiting += self._pico.hear(bytes([byte]))

    def close(self):
        pass
