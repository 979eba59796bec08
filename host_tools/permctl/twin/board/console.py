"""sys.stdin, sys.stdout, print and select.poll, on the USB link."""

from collections.abc import Iterator
from typing import Any

from permctl.twin.board.cpu import Cpu
from permctl.twin.usb import Usb

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
_BLOCK_MS = 500
_WRITE_US = 20
_TIMES_OUT_FROM = (1, 26, 1)  # an older MicroPython waits for ever on a suspended bus
_SOF_RD = 0x50110048


class RawStream:
    """sys.stdin.buffer and sys.stdout.buffer, which are one object on the board."""

    def __init__(self, cpu: Cpu, usb: Usb, release: tuple[int, int, int]) -> None:
        self._cpu, self._usb = cpu, usb
        self._hangs = release < _TIMES_OUT_FROM

    def write(self, data: Any) -> int:
        """Returns how many bytes left. The rest are dropped, after half a second without progress."""
        raw = data
        if type(raw) is not bytes:
            raw = data.encode() if isinstance(data, str) else bytes(memoryview(data))
        size = len(raw)
        self._cpu.spend(_WRITE_US + size)
        if self._usb.passes_at_once(raw):
            return size
        sent = waited_ms = 0
        while sent < size and waited_ms < _BLOCK_MS:
            if count := self._usb.offer(raw[sent:]):
                sent, waited_ms = sent + count, 0
            elif self._usb.suspended:
                self._cpu.spend(5000)  # it spins, so no pin's handler runs either
                waited_ms += 0 if self._hangs else 5
                self._usb.blocked_us += 5000
            else:
                self._cpu.sleep_ms(5)
                waited_ms += 5
                self._usb.blocked_us += 5000
        return sent

    def read(self, size: int) -> bytes:
        """Blocks until all of them have come."""
        self._cpu.spend()
        data = self._usb.take(size)
        while len(data) < size:
            self._cpu.sleep_ms(1)
            data += self._usb.take(size - len(data))
        return data

    def readinto(self, into: Any, size: int | None = None) -> int:
        data = self.read(len(into) if size is None else min(size, len(into)))
        into[: len(data)] = data
        return len(data)

    def readline(self) -> bytes:
        line = b""
        while not line.endswith(b"\n"):
            line += self.read(1)
        return line

    def flush(self) -> None:
        self._cpu.spend()


class Registers:
    """machine.mem32, with the one register that is modelled: the USB controller's frame number."""

    def __init__(self, cpu: Cpu, usb: Usb) -> None:
        self._cpu, self._usb = cpu, usb

    def __getitem__(self, address: int) -> int:
        if address != _SOF_RD:
            raise NotImplementedError(f"the twin has no register at {address:#x}")
        self._cpu.spend()
        return self._usb.frame


class TextStream:
    def __init__(self, buffer: RawStream) -> None:
        self.buffer = buffer
        self.flush = buffer.flush

    def write(self, text: Any) -> int:
        """Claims to have sent it all. A line's text and its ending are separate writes."""
        raw = text.encode() if isinstance(text, str) else bytes(text)
        for number, piece in enumerate(raw.split(b"\n")):
            if number:
                self.buffer.write(b"\r\n")
            if piece:
                self.buffer.write(piece)
        return len(raw)

    def read(self, size: int) -> str:
        return self.buffer.read(size).replace(b"\r", b"\n").decode()

    def print(self, *values: object, sep: str = " ", end: str = "\n", file: Any = None) -> None:
        (file or self).write(sep.join(map(str, values)) + end)


class Poll:
    def __init__(self, cpu: Cpu, usb: Usb) -> None:
        self._cpu, self._usb = cpu, usb
        self._wanted: dict[object, int] = {}
        self._asks_for_room = False
        self._ready: dict[int, list[tuple[object, int]]] = {}
        self._list_answers()

    def _list_answers(self) -> None:
        """For each state of the link, since the firmware polls for every byte."""
        self._asks_for_room = any(wanted & POLLOUT for wanted in self._wanted.values())
        for state in (0, POLLIN, POLLOUT, POLLIN | POLLOUT):
            self._ready[state] = [(s, wanted & state) for s, wanted in self._wanted.items() if wanted & state]

    def register(self, stream: object, events: int = POLLIN | POLLOUT) -> None:
        if not isinstance(stream, RawStream | TextStream):
            raise OSError("stream operation not supported")
        self._wanted[stream] = events
        self._list_answers()

    modify = register

    def unregister(self, stream: object) -> None:
        self._wanted.pop(stream, None)
        self._list_answers()

    def poll(self, timeout_ms: int = -1) -> list[tuple[object, int]]:
        return list(self.ipoll(timeout_ms))

    def ipoll(self, timeout_ms: int = -1) -> Iterator[tuple[object, int]]:
        self._cpu.spend()
        usb = self._usb
        while True:
            state = POLLIN if usb.ring else 0
            if self._asks_for_room and usb.writable():
                state |= POLLOUT
            ready = self._ready[state]
            if ready or timeout_ms == 0:
                return iter(ready)
            self._cpu.sleep_ms(1)
            timeout_ms -= 1
