"""Runs under MicroPython. Puts the twin's hardware where the board's would be, and then serves the twin."""

import builtins
import io
import sys

from channel import Channel

_TICKS_HALF = 1 << 29


class Clock:
    """Time passes here, as it would in the twin's `Cpu`, until the twin has something due."""

    _now_us = _due_us = 0

    def hear(self, time):
        self._now_us, self._due_us = time

    def tell(self):
        return self._now_us

    def ticks_ms(self):
        if self._now_us + 1 >= self._due_us:
            return _ticks_ms()
        self._now_us += 1
        return self._now_us // 1000 & (2 * _TICKS_HALF - 1)

    def sleep_ms(self, ms):
        if ms | 0 <= 0 or self._now_us + 1000 * ms >= self._due_us:
            _sleep_ms(ms)
        else:
            self._now_us += 1000 * ms


clock = Clock()
channel = Channel(sys.stdin.buffer, sys.stdout.buffer, clock)
hardware, names, folder = channel.wait()
_ticks_ms, _sleep_ms = hardware["time"].ticks_ms, hardware["time"].sleep_ms
hardware["time"].ticks_ms, hardware["time"].sleep_ms = clock.ticks_ms, clock.sleep_ms
sys.path[:] = [folder]
scope = {"__name__": "__main__"}


def _text_of(error):
    text = io.StringIO()
    sys.print_exception(error, text)
    return text.getvalue()


def _print_exception(error, file=hardware["sys"].stdout):
    file.write(_text_of(error))


def run(path):
    """Gives the traceback that it ends with, if any."""
    try:
        with _open(folder + "/" + path) as file:
            exec(compile(file.read(), path, "exec"), scope)
    except (Exception, KeyboardInterrupt) as error:
        return _text_of(error)


# The Unix port's ticks are wider than the board's.
hardware["time"].ticks_diff = lambda a, b: ((a - b + _TICKS_HALF) & (2 * _TICKS_HALF - 1)) - _TICKS_HALF
hardware["sys"].print_exception = _print_exception
hardware["sys"].modules = sys.modules
sys.modules.update(hardware)
_open = open
builtins.open, builtins.print = names["open"], names["print"]
channel.ask("return", channel.pack(run))
