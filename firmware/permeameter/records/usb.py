"""Lines over the USB serial port, without ever waiting for it."""

import select
import sys
import time

import machine

from permeameter.records import wire

BYTES_A_TURN = 32  # each way; a byte costs a poll and a call, 0.2 ms
_SOF_RD = 0x50110048  # the USB controller's frame number, on the RP2040 and the RP2350 alike
_LOOK_US = 250
_LOOKS = 12  # 3 ms without a frame is what USB calls a suspended bus


class Usb:
    def __init__(self) -> None:
        self._in, self._out = sys.stdin.buffer, sys.stdout.buffer
        self._readable, self._writable = select.poll(), select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable.register(sys.stdout, select.POLLOUT)
        self._line = bytearray()
        self._skipping = False
        self._registers = getattr(machine, "mem32", None)
        self._first_frame = self._frame()

    def _frame(self) -> int:
        return self._registers[_SOF_RD] if self._registers else 0

    def _cable_is_out(self) -> bool:
        """A computer numbers a new frame each millisecond. Nothing else tells that it has gone.

        With the cable out, POLLOUT stays true while the buffer fills. The next write then takes half a
        second, or never returns before MicroPython 1.26.1, and all that time the pump may be running.
        """
        frame = self._frame()
        if frame == self._first_frame:  # a number that has never been seen to change proves nothing
            return False
        self._first_frame = -1
        for _ in range(_LOOKS):
            time.sleep_us(_LOOK_US)
            if self._frame() != frame:
                return False
        return True

    def has_input(self) -> bool:
        for event in self._readable.ipoll(0):
            return bool(event[1] & select.POLLIN)
        return False

    def receive(self) -> "bytes | None":
        """A whole line that begins as a command does, if one has come. The rest is never stored."""
        for _ in range(BYTES_A_TURN):
            byte = self._in.read(1) if self.has_input() else None
            if not byte:
                break
            if byte in b"\r\n":
                self._skipping = False
                if self._line:
                    line, self._line = bytes(self._line), bytearray()
                    return line
            elif self._skipping or not (self._line or byte == wire.COMMAND):
                self._skipping = True
            elif len(self._line) < wire.MAX_COMMAND_BYTES:
                self._line.extend(byte)
            else:
                self._line, self._skipping = bytearray(), True
        return None

    def send(self, data: bytes, start: int) -> "int | None":
        """Sends on from `start`, and returns how far it got, or None if the computer has gone.

        It goes byte by byte, because POLLOUT promises room for one byte only.
        """
        end = min(len(data), start + BYTES_A_TURN)
        if self._cable_is_out():
            return None
        poll, write, has_room = self._writable.ipoll, self._out.write, select.POLLOUT
        for at in range(start, end):
            events = 0
            for event in poll(0):
                events = event[1]
            if not events & has_room:
                return at
            if not write(data[at : at + 1]):
                return None
        return end
