"""The firmware's journal and link on real littlefs, with no rig: quick enough to cut the power often."""

import array
import binascii
import json
import math
import threading
from functools import cache
from types import SimpleNamespace

from serial import SerialException

from permctl.firmware_files import firmware_files
from permctl.link import Client
from permctl.twin.board.loader import Loader
from permctl.twin.flash import Flash
from permeameter.records import wire
from permeameter.soil.series import pack

SPECIMEN = {"number": 1, "length_cm": 10.0, "area_cm2": 50.0, "project": "Dam"}
K_CM_S = 0.02  # Q L / (A h t) for every reading below, at 20 C
IDLE = {"state": "idle", "phase": None, "test": None, "fault": None, "prompt": None}


def reading(number=0, rows=0):
    head_cm = 10.0 * (1 + number % 3)
    series = pack([[500 * i, 100_000 + i % 7, 900 * i, 20_000] for i in range(rows)])
    return {"head_cm": head_cm, "time_s": 20.0, "volume_ml": 2 * head_cm, "temp_c": 20.0, "series": series}


def end(**more):
    return {"checks": {}, "faults": [], "notes": [], "measuring_s": 60, "total_s": 90} | more


@cache
def _sources():
    return {name: path.read_text(encoding="utf-8") for name, path in firmware_files().items()}


class Board:
    """Also stands in for the rest of the firmware, as the link sees it. `orders` is all that it was told."""

    def __init__(self, image=None, seed=0, unique_id=b"\xe6\x61\x00\x01"):
        self.flash = Flash(image, seed)
        self.unique_id = unique_id
        self.lock = threading.RLock()
        self.orders = []
        self.state = dict(IDLE)
        self.may_write = True
        self.boot()

    def boot(self):
        with self.lock:
            self.flash.power_on()
            self.now_ms = 0
            self.port = None
            self.inbox, self.outbox = bytearray(), bytearray()
            self.room = 4096
            loader = Loader(_sources(), self._modules(), {"open": self.flash.open}, float32=False)
            self.load = loader.load
            self.load("sys").modules = loader.modules
            self.store = self.load("permeameter.records.store")
            self.journal = self.load("permeameter.records.journal").Journal(lambda: self.now_ms)
            self.values = self.load("permeameter.records.config").Config(self.journal)
            self.link = self.load("permeameter.records.link").Link(self.journal, self)

    def _modules(self):
        def read(size):
            assert self.inbox, "this read would block the loop"
            return bytes([self.inbox.pop(0)])

        def write(data):
            assert len(self.outbox) + len(data) <= self.room, "this write would block the loop"
            self.outbox += data
            return len(data)

        def poll():
            wanted = []

            def ipoll(timeout):
                ready = (1 if self.inbox else 0) | (4 if len(self.outbox) < self.room else 0)
                return [(None, ready & wanted[0])] if ready & wanted[0] else []

            return SimpleNamespace(register=lambda stream, mask: wanted.append(mask), ipoll=ipoll)

        stream = SimpleNamespace(buffer=SimpleNamespace(read=read, write=write))
        return {
            "gc": SimpleNamespace(threshold=lambda _: None),
            "os": self.flash.os,
            "json": json,
            "math": math,
            "time": SimpleNamespace(),
            "array": array,
            "binascii": binascii,
            "machine": SimpleNamespace(unique_id=lambda: self.unique_id),
            "select": SimpleNamespace(poll=poll, POLLIN=1, POLLOUT=4),
            "sys": SimpleNamespace(stdin=stream, stdout=stream),
        }

    def status(self):
        return self.state

    def stop(self):
        self.orders.append("stop")

    def configuration(self):
        return self.values.groups

    def configure(self, values):
        if self.state["state"] == "running":
            raise ValueError("a test is running")
        self.orders.append("configure")
        self.values.change(values)

    def record(self, kind, body):
        with self.lock:
            self.now_ms += 1000
            if kind == "start":
                self.journal.begin(body)
            else:
                self.journal.append(kind, body)
            self.journal.flush()

    def begin(self, **specimen):
        self.record("start", {"specimen": SPECIMEN | specimen, "apparatus": {}, "firmware": "0.1.0"})

    def run_test(self, readings=3, rows=0, **specimen):
        """With `rows` of raw series beside each reading."""
        self.begin(**specimen)
        for number in range(readings):
            if rows:
                self.record("series", {"rows": reading(number, rows)["series"]})
            self.record("reading", reading(number, min(rows, 24)))
        self.record("end", end())

    def lines(self):
        return journal_lines(self.flash)

    def turn(self):
        """Runs the link until it has nothing more to do."""
        with self.lock:
            while self.link.poll(self.may_write):
                self.now_ms += 1

    def open(self):
        self.port = Port(self)
        return self.port

    def client(self):
        return Client(self.open())


class Port:
    """`to_board` and `to_host` may be replaced, to spoil what passes."""

    timeout = 0.1

    def __init__(self, board):
        self.board = board
        self.received = b""
        self.to_board = self.to_host = bytes

    @property
    def in_waiting(self):
        return len(self.received)

    def _check(self):
        if self.board.port is not self:
            raise SerialException("the device has gone")

    def read(self, size=1):
        with self.board.lock:
            self._check()
            if not self.received:
                self.board.turn()
                self.received = self.to_host(bytes(self.board.outbox))
                self.board.outbox.clear()
            data, self.received = self.received[:size], self.received[size:]
            return data

    def write(self, data):
        with self.board.lock:
            self._check()
            self.board.inbox += self.to_board(data)
        return len(data)

    def close(self):
        if self.board.port is self:
            self.board.port = None


def journal_lines(flash):
    """What is on the flash, read without the firmware's help, in order."""
    flash = Flash(flash.image())  # the board may be off
    names = [name for name in flash.os.listdir("journal") if name.startswith(("results", "series"))]
    lines = [line for name in names for line in flash.get("journal/" + name).splitlines()]
    return sorted(lines, key=lambda line: int(line.split()[1]))


def archived_lines(archive, test_id):
    return [record.line for record in archive.journals.records(test_id.partition("-")[0])]


def command(name, body="{}", tag=7):
    return wire.message_line(wire.COMMAND, tag, name, body)
