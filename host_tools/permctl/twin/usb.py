"""The USB serial link, with the buffers at both ends and the ways in which it goes wrong."""

import threading
from collections.abc import Callable

from serial import SerialException

from permctl.twin.clock import Clock

FIFO_BYTES, RING_BYTES, HOST_BYTES = 256, 512, 4096
CTRL_C = 3
_LONG_LINE_BYTES = 160  # a status or a record is longer than this, and a short reply is not

Wait = Callable[[float | None, Callable[[], bool]], object]  # for at most so many seconds, until it holds


class HostPort:
    """The computer's end, used as a pyserial port is.

    A read waits by `wait`. With a timeout of 0 nothing waits, so a script on the twin's clock can use it too.
    """

    def __init__(self, usb: "Usb", timeout: float | None, wait: Wait) -> None:
        self._usb, self._wait = usb, wait
        self.timeout = timeout
        self.received = bytearray()
        self.is_open = True

    def _check(self) -> None:
        if not self.is_open or self._usb.host is not self:
            raise SerialException("the device has gone" if self.is_open else "the port is closed")

    @property
    def in_waiting(self) -> int:
        with self._usb.lock:
            if not self.received:
                self._check()
            return len(self.received)

    def read(self, size: int = 1) -> bytes:
        def done() -> bool:
            return len(self.received) >= min(size, HOST_BYTES) or self._usb.host is not self

        if self.timeout != 0 and not done():
            self._wait(self.timeout, done)
        with self._usb.lock:
            if not self.received:
                self._check()
            data = bytes(self.received[:size])
            del self.received[:size]
            self._usb.flow()
            return data

    def write(self, data: bytes) -> int:
        with self._usb.changed:
            self._check()
            self._usb.send_to_board(data)
        return len(data)

    def flush(self) -> None:
        self._check()

    def reset_input_buffer(self) -> None:
        self.read(self.in_waiting)

    def close(self) -> None:
        with self._usb.changed:
            self.is_open = False
            self.received.clear()
            if self._usb.host is self:
                self._usb.host = None
            self._usb.changed.notify_all()

    def __enter__(self) -> "HostPort":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Usb:
    def __init__(self, clock: Clock, faults: set[str]) -> None:
        self._clock, self._faults = clock, faults
        self.lock = threading.RLock()
        self.changed = threading.Condition(self.lock)
        self.host: HostPort | None = None
        self.powered = self.plugged = True
        self.suspended = False  # the cable came out while the port was open
        self.ring = bytearray()  # what the firmware can read
        self.interrupt_byte = CTRL_C
        self.on_interrupt: Callable[[], None] = lambda: None
        self.on_mid_line: Callable[[], None] | None = None  # called once, inside the next long line
        self.on_news: Callable[[], None] = lambda: None
        self.blocked_us = 0
        self._line_bytes = self._unplugged_us = self._waiting_threads = 0
        self._fifo = bytearray()
        self._held = bytearray()  # on its way to the board, and held back while the ring is full

    def open(self, timeout: float | None = 0, wait: Wait | None = None) -> HostPort:
        """Without `wait`, reads wait in real time for another thread to run the twin."""
        with self.changed:
            if not (self.powered and self.plugged):
                raise SerialException("could not open the port: there is no such device")
            if self.host:
                raise SerialException("could not open the port: it is busy")
            self.host = HostPort(self, timeout, wait or self._wait_in_real_time)
            self.send_to_board(bytes(self._fifo))  # as Linux does, in the moment before echo is turned off
            self.flow()
            return self.host

    def _wait_in_real_time(self, seconds: float | None, until: Callable[[], bool]) -> None:
        with self.changed:
            self._waiting_threads += 1
            try:
                self.changed.wait_for(until, seconds)
            finally:
                self._waiting_threads -= 1

    def disconnect(self, *, power_lost: bool) -> None:
        with self.changed:
            self.suspended = self._connected() and not power_lost
            self.host = None
            self._held.clear()
            if power_lost:
                self.powered = False
                self._fifo.clear()
                self.ring.clear()
            else:
                self.plugged, self._unplugged_us = False, self._clock.now_us
            self._tell_host()

    def plug_in(self) -> None:
        """The computer resets the bus, which closes the port and empties the board's buffer."""
        with self.changed:
            if not self.plugged:
                self._fifo.clear()
            self.plugged, self.suspended = True, False

    def _tell_host(self) -> None:
        if self._waiting_threads:
            self.changed.notify_all()
        self.on_news()

    # The host's side.

    def send_to_board(self, data: bytes) -> None:
        if data:
            with self.changed:
                self._held += data
            self._clock.call_soon(self._receive)

    def flow(self) -> None:
        """Pass on what the host has room for."""
        with self.lock:
            if not self._fifo or not self._connected() or "usb_stall" in self._faults:
                return
            room = HOST_BYTES - len(self.host.received) if self.host else FIFO_BYTES
            data = bytes(self._fifo[:room])
            del self._fifo[:room]
            if self.host:
                self.host.received += data
                self._tell_host()
            if "usb_echo" in self._faults and len(self._held) < HOST_BYTES:
                self.send_to_board(data)

    def _connected(self) -> bool:
        """Under these two faults some other program holds the port, if ours does not."""
        held = self.host is not None or "usb_stall" in self._faults or "usb_echo" in self._faults
        return held and self.plugged and self.powered

    # The board's side.

    def _receive(self) -> None:
        with self.changed:
            while self._held and len(self.ring) < RING_BYTES:
                byte = self._held.pop(0)
                if byte == self.interrupt_byte:
                    self.ring.clear()
                    self.on_interrupt()
                else:
                    self.ring.append(byte)

    def take(self, size: int) -> bytes:
        data = bytes(self.ring[:size])
        del self.ring[:size]
        if self._held:
            self._clock.call_soon(self._receive)
        return data

    @property
    def frame(self) -> int:
        """The number of the computer's last start-of-frame packet. It sends one each millisecond."""
        return (self._clock.now_us if self.plugged else self._unplugged_us) // 1000 % 2048

    def writable(self) -> bool:
        """MicroPython counts a suspended bus as not connected, and so says yes even with its buffer full."""
        return len(self._fifo) < FIFO_BYTES or not self._connected()

    def passes_at_once(self, data: bytes) -> bool:
        """The usual case of `offer`, made quick: nothing is in the way, and the host takes it all."""
        if self._fifo or self.on_mid_line or "usb_stall" in self._faults or "usb_echo" in self._faults:
            return False
        with self.lock:
            host, size = self.host, len(data)
            if host is None or not 0 < size <= FIFO_BYTES or len(host.received) + size > HOST_BYTES:
                return False
            host.received += data
            if self._waiting_threads:
                self.changed.notify_all()
        self.on_news()
        return True

    def offer(self, data: bytes) -> int:
        """Take as much as fits now."""
        with self.lock:
            host = self.host
            if self.on_mid_line and host:
                data = data[:1]
                self._line_bytes = 0 if data == b"\n" else self._line_bytes + 1
                if self._line_bytes > _LONG_LINE_BYTES:
                    action, self.on_mid_line, self._line_bytes = self.on_mid_line, None, 0
                    action()
            if not (self._connected() or self.suspended):
                self._fifo += data
                del self._fifo[:-FIFO_BYTES]
                return len(data)
            count = min(len(data), FIFO_BYTES - len(self._fifo))
            self._fifo += data[:count]
            self.flow()
            return count
