"""A board at its raw REPL, through mpremote."""

import io
from base64 import b64encode
from contextlib import redirect_stdout, suppress
from typing import Any, NamedTuple

from mpremote.transport import TransportError as TransportError  # type: ignore[import-untyped]
from mpremote.transport_serial import SerialTransport  # type: ignore[import-untyped]

from permctl.link.ports import TERMINAL_ERRORS

_TIMEOUT_S = 10
_CHUNK_BYTES = 2048

# A watchdog that is running cannot be stopped, so every step feeds it. Starting one in any case
# means that a board left in mid-install restarts by itself.
_HELPERS = """
import binascii, hashlib, machine, os
feed = machine.WDT(timeout=8300).feed
def describe(path):
    feed()
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(512):
            digest.update(chunk)
    return os.stat(path)[6], digest.digest()
def entries(folder):
    feed()
    return [(entry[0], entry[1] == 0x4000) for entry in os.ilistdir(folder)]
def put(text):
    feed()
    file.write(binascii.a2b_base64(text))
"""


class Interpreter(NamedTuple):
    platform: str
    version: tuple[int, ...]
    bytecode: int
    machine: str  # such as "Raspberry Pi Pico W with RP2040"

    @property
    def release(self) -> str:
        return ".".join(map(str, self.version))


class File(NamedTuple):
    size: int
    sha256: bytes


class Console:
    """Every method raises TransportError or OSError if the board fails or goes away."""

    def __init__(self, url: str) -> None:
        try:
            self._transport = SerialTransport(url, timeout=_TIMEOUT_S)
            self._transport.serial.write_timeout = _TIMEOUT_S
        except TERMINAL_ERRORS as error:
            raise OSError(*error.args) from None

    def close(self) -> None:
        with suppress(OSError):
            self._transport.serial.close()

    def interrupt(self) -> Interpreter:
        """Ends whatever runs. The soft reset that follows runs boot.py, and not main.py."""
        with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
            self._transport.enter_raw_repl()
        self._transport.exec("import sys; it = sys.implementation")
        facts = "sys.platform, it.version[:3], getattr(it, '_mpy', 0) & 255, getattr(it, '_machine', '')"
        return Interpreter(*self._ask(facts))

    def take_over(self) -> None:
        self._transport.exec(_HELPERS)

    def _ask(self, expression: str) -> Any:
        try:
            return self._transport.eval(f"({expression})")
        except (SyntaxError, ValueError):
            raise TransportError("its answer was garbled") from None

    def value_of(self, module: str, name: str) -> Any:
        return self._ask(f"__import__({module!r}).{name}")

    def _do(self, statements: str) -> None:
        self._transport.exec("feed()\n" + statements)

    def entries(self, folder: str) -> dict[str, bool]:
        """Whether each is a folder, by name."""
        return dict(self._ask(f"entries({folder!r})"))

    def describe(self, path: str) -> File:
        return File(*self._ask(f"describe({path!r})"))

    def mentions(self, path: str, word: bytes) -> bool:
        return bool(self._ask(f"{word!r} in open({path!r}, 'rb').read(4096)"))

    def free_blocks(self) -> int:
        return int(self._ask("os.statvfs('/')[3]"))

    def make_folder(self, path: str) -> None:
        self._do(f"os.mkdir({path!r})")

    def remove(self, path: str, is_folder: bool = False) -> None:
        self._do(f"os.{'rmdir' if is_folder else 'remove'}({path!r})")

    def rename(self, old: str, new: str) -> None:
        self._do(f"os.rename({old!r}, {new!r})")

    def write(self, path: str, data: bytes) -> None:
        """As base64, which is half as long as the escapes of mpremote's own copy."""
        self._do(f"file = open({path!r}, 'wb')")
        for start in range(0, len(data), _CHUNK_BYTES):
            self._transport.exec(f"put({b64encode(data[start : start + _CHUNK_BYTES])!r})")
        self._do("file.close()")

    def restart(self) -> None:
        """A hard reset, which alone ends the watchdog."""
        self._transport.exec_raw_no_follow("import machine, time; time.sleep_ms(100); machine.reset()")
