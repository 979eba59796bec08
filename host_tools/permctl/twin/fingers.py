"""Working the panel's four buttons by what its display shows."""

import re
from collections.abc import Callable

from permctl.twin.hands import Steps
from permctl.twin.panel import Panel

GLANCE_S = 0.25
_PRESS_S = 0.15
_MOST_TAPS = 999


class Lost(RuntimeError):
    """The display does not show what the operator needs."""


def _is_name(rows: list[str]) -> bool:
    return "ends the name" in rows[4]


def _as_shown(value: float | str, rows: list[str]) -> str:
    """The row that the display will have once the value is in."""
    text = str(value)
    shown = re.match(r"  ([+-]?)(\d+)(?:\.(\d+))?", rows[2])
    if not _is_name(rows) and shown:
        if not isinstance(value, str):
            text = f"{abs(value):.{len(shown[3] or '')}f}"
        whole = re.match(r"\d*", text)
        text = "0" * (len(shown[2]) - len(whole[0] if whole else "")) + text
        text = (shown[1] and ("-" if str(value).startswith("-") else "+")) + text
    return f"  {text}".ljust(len(rows[2]))


def _way(shown: str, wanted: str) -> str:
    """The button that gets there sooner."""
    if shown.isdigit() and wanted.isdigit():
        return "up" if (int(wanted) - int(shown)) % 10 <= 5 else "down"
    return "up"


def first_number(text: str) -> float:
    """The height or the pressure that a prompt asks for."""
    number = re.search(r"\d+(?:\.\d+)?", text)
    return float(number[0]) if number else 0.0


class Fingers:
    def __init__(self, twin: Panel) -> None:
        self._twin = twin

    def tap(self, button: str) -> Steps:
        self._twin.press(button)
        yield _PRESS_S
        self._twin.release(button)
        yield _PRESS_S

    def select(self, label: str) -> Steps:
        """Moves to the row that begins with `label`, and presses OK."""
        pattern = re.compile(re.escape(label) + r"( (?!\d-\d)|$)")  # "Taps 1-2" is another label than "Taps"
        for _ in range(100):
            rows = self._twin.screen()
            wanted = [i for i, row in enumerate(rows) if i and pattern.match(row)]
            at = max(self._twin.inverted_rows(), default=0)
            if at in wanted:
                yield from self.tap("ok")
                return
            yield from self.tap("up" if wanted and wanted[0] < at else "down")
        raise Lost(f"no {label!r} on {self._twin.screen()}")

    def _await(self, is_shown: Callable[[list[str]], bool]) -> Steps:
        """Gives a display that lags a few seconds to show something, and then to finish drawing it."""
        for glances in range(20):
            if is_shown(self._twin.screen()):
                if glances:
                    yield GLANCE_S
                return
            yield GLANCE_S

    def dial(self, value: float | str, decimals: int = 0) -> Steps:
        """Enters a number digit by digit, or a name letter by letter, with OK after each."""
        yield from self._await(lambda rows: "^" in rows[3] and rows[7].startswith("Stop: back"))
        rows = self._twin.screen()
        wanted = _as_shown(value if isinstance(value, str) else round(value, decimals), rows)
        for _ in range(_MOST_TAPS):
            at = rows[3].find("^")
            if at < 0:
                break
            shown, cell = rows[2][at], wanted[at]
            if shown != cell:
                yield from self.tap("up" if _is_name(rows) else _way(shown, cell))
            else:
                yield from self.tap("ok")
                if rows[7].endswith("keep"):
                    return
            yield from self._await(rows.__ne__)
            rows = self._twin.screen()
        raise Lost(f"cannot enter {value} on {rows}")
