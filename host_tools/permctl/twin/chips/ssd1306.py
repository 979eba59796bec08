"""The SSD1306 display controller, and a reader for the text that its pixels show."""

from functools import cache, lru_cache
from struct import Struct

from permctl.twin.spec import RigSpec

ADDRESS = 0x3C
WIDTH, PAGES, COLUMNS, CELL = 128, 8, 21, 6
UNREADABLE = "\ufffd"
_ARGUMENTS = {0x20: 1, 0x21: 2, 0x22: 2, 0x26: 6, 0x27: 6, 0x29: 5, 0x2A: 5, 0xA3: 2} | dict.fromkeys(
    (0x81, 0x8D, 0xA8, 0xAD, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB), 1
)
_HORIZONTAL, _VERTICAL, _PAGED = 0, 1, 2
_MARGINS = (1, 0, 2)  # the columns that can be left of the text, the likeliest first
_CELLS, _PAGES = Struct(f"{CELL}s" * COLUMNS), Struct(f"{WIDTH}s" * PAGES)
_INVERTED = bytes(255 - byte for byte in range(256))
_UPSIDE_DOWN = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Ssd1306:
    def __init__(self, spec: RigSpec, faults: set[str]) -> None:
        self._faults = faults
        self._random = spec.random("display")
        self._read: tuple[list[bytes], list[str]] = [], []
        self.power_on()

    def power_on(self) -> None:
        self._ram = bytearray(self._random.randbytes(WIDTH * PAGES))
        self._on = self._charge_pump = self._inverse = self._remapped = self._scans_up = False
        self._mode = _PAGED
        self._column = self._page = 0
        self._columns, self._pages = (0, WIDTH - 1), (0, PAGES - 1)
        self._command: list[int] = []
        self._shown: list[bytes] | None = None

    def answers(self) -> bool:
        return "display_dead" not in self._faults

    def read(self, size: int) -> bytes:
        return (b"\x00" if self._on else b"\x40") * size

    def write(self, data: bytes) -> None:
        self._shown = None
        while len(data) > 1:
            control = data[0]
            payload, data = (data[1:2], data[2:]) if control & 0x80 else (data[1:], b"")
            if control & 0x40:
                self._store(payload)
            else:
                command = self._command
                for byte in payload:
                    command.append(byte)
                    if len(command) > _ARGUMENTS.get(command[0], 0):
                        self._obey(command[0], command[1:])
                        command.clear()

    def _obey(self, code: int, arguments: list[int]) -> None:
        if code == 0x20:
            self._mode = arguments[0] & 3
        elif code == 0x21 and self._mode != _PAGED:
            self._columns = (arguments[0] & 127, arguments[1] & 127)
            self._column = self._columns[0]
        elif code == 0x22 and self._mode != _PAGED:
            self._pages = (arguments[0] & 7, arguments[1] & 7)
            self._page = self._pages[0]
        elif code < 0x20 and self._mode == _PAGED:
            self._column = (code & 7) << 4 | self._column & 15 if code & 16 else self._column & 0x70 | code
        elif 0xB0 <= code <= 0xB7 and self._mode == _PAGED:
            self._page = code & 7
        elif code == 0x8D:
            self._charge_pump = bool(arguments[0] & 4)
        elif code in (0xAE, 0xAF):
            self._on = code == 0xAF
        elif code in (0xA6, 0xA7):
            self._inverse = code == 0xA7
        elif code in (0xA0, 0xA1):
            self._remapped = code == 0xA1
        elif code in (0xC0, 0xC8):
            self._scans_up = code == 0xC8

    def _store(self, data: bytes) -> None:
        first, last = (0, WIDTH - 1) if self._mode == _PAGED else self._columns
        while data:
            count = 1 if self._mode == _VERTICAL else max(1, min(len(data), last + 1 - self._column))
            start = self._page * WIDTH + self._column
            self._ram[start : start + count], data = data[:count], data[count:]
            if self._mode != _VERTICAL or self._next_page():
                self._column += count
            if self._column > last:
                self._column = first
                if self._mode == _HORIZONTAL:
                    self._next_page()

    def _next_page(self) -> bool:
        wraps = self._page >= self._pages[1]
        self._page = self._pages[0] if wraps else self._page + 1
        return wraps

    def shown(self) -> list[bytes]:
        """The lit pixels: for each page from the top, a byte a column with bit 0 on top."""
        if not (self._on and self._charge_pump and self.answers()):
            return [bytes(WIDTH)] * PAGES
        if self._shown is None:
            pages = list(_PAGES.unpack(self._ram.translate(_INVERTED) if self._inverse else self._ram))
            # The usual module is built so that the picture is upright only with both flips set.
            if not self._remapped:
                pages = [page[::-1] for page in pages]
            if not self._scans_up:
                pages = [page.translate(_UPSIDE_DOWN) for page in reversed(pages)]
            self._shown = pages
        return self._shown

    def rows(self) -> list[str]:
        if (pages := self.shown()) is not self._read[0]:
            self._read = pages, [read_row(page)[0] for page in pages]
        return self._read[1].copy()


@cache
def _characters() -> dict[bytes, str]:
    from permeameter.panel.font import CHARACTERS, glyph

    light = {glyph(character): character for character in reversed(CHARACTERS)}
    return {cell.translate(_INVERTED): character for cell, character in light.items()} | light


@lru_cache(maxsize=1024)
def read_row(page: bytes) -> tuple[str, bool]:
    """The text on one page, and whether it is dark on light."""
    known = _characters()
    readings = []
    for margin in _MARGINS:
        text = "".join([known.get(cell, UNREADABLE) for cell in _CELLS.unpack_from(page, margin)])
        readings.append((text, page[margin + CELL - 1 :: CELL].count(255) > COLUMNS // 2))
        if UNREADABLE not in text:
            break
    return min(readings, key=lambda reading: reading[0].count(UNREADABLE))
