"""Runs under MicroPython. Puts the twin's hardware where the board's would be, and then serves the twin."""

import builtins
import io
import sys

from channel import Channel

_TICKS_HALF = 1 << 29
_CALL_US = 5


class Shortcuts:
    """Until the twin has something due, time passes here and USB stays as it was, which saves most calls."""

    _now_us = _due_us = usb_events = 0

    def hear(self, news):
        self._now_us, self._due_us, self.usb_events = news

    def tell(self):
        return self._now_us

    def spends(self, us):
        is_free = 0 < us < self._due_us - self._now_us
        self._now_us += us * is_free
        return is_free

    def ticks_ms(self):
        return self._now_us // 1000 & (2 * _TICKS_HALF - 1) if self.spends(1) else _ticks_ms()

    def sleep_ms(self, ms):
        if not self.spends(1000 * (ms | 0)):  # `| 0` refuses a float
            _sleep_ms(ms)


class Poll:
    def __init__(self):
        self._twins, self._wanted = _poll(), []

    def register(self, stream, events):
        self._twins.register(stream, events)
        self._wanted.append((stream, events))

    def ipoll(self, timeout_ms):
        if timeout_ms or not shortcuts.spends(_CALL_US):
            return self._twins.ipoll(timeout_ms)
        ready = shortcuts.usb_events
        return iter([(stream, events & ready) for stream, events in self._wanted if events & ready])


shortcuts = Shortcuts()
channel = Channel(sys.stdin.buffer, sys.stdout.buffer, shortcuts)
hardware, names, folder = channel.wait()
time, select = hardware["time"], hardware["select"]
_ticks_ms, _sleep_ms, _poll = time.ticks_ms, time.sleep_ms, select.poll
time.ticks_ms, time.sleep_ms, select.poll = shortcuts.ticks_ms, shortcuts.sleep_ms, Poll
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
time.ticks_diff = lambda a, b: ((a - b + _TICKS_HALF) & (2 * _TICKS_HALF - 1)) - _TICKS_HALF
hardware["sys"].print_exception = _print_exception
hardware["sys"].modules = sys.modules
sys.modules.update(hardware)
_open = open
builtins.open, builtins.print = names["open"], names["print"]
channel.ask("return", channel.pack(run))
