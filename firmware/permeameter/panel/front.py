"""The front panel, and the dialogues that menus and procedures hold on it."""

from ..board import Board
from ..hints import Any, Callable, Sequence, Settings, Steps
from ..records.field import Field
from ..visiting import unloaded_afterwards
from .buttons import Buttons
from .buzzer import Buzzer
from .screen import ROWS, Screen, spread, wrap

MOVES = {"up": -1, "down": 1}
_CALL_AGAIN_MS, _MOST_CALLS = 60_000, 5


class Panel:
    """`key` is the button pressed in this pass. Stop leaves any dialogue, which then returns None."""

    def __init__(self, board: Board, settings: Settings) -> None:
        self._settings = settings
        self.buttons = Buttons(board.buttons)
        self.screen = Screen(board.display)
        self.buzzer = Buzzer(board.buzzer)
        self.key: str | None = None
        self.prompt: str | None = None  # what the operator is being asked to do
        self._now_ms = 0

    def poll(self, now_ms: int) -> None:
        self._now_ms = now_ms
        self.key = self.buttons.poll(now_ms)
        self.buzzer.step(now_ms)

    def beep(self, count: int = 1) -> None:
        if self._settings["buzzer"] == "on":
            self.buzzer.beep(count)

    def choose(
        self, title: "Callable[[], str]", items: Sequence[str], index: int = 0, above: Sequence[str] = ()
    ) -> Steps[int | None]:
        """`above` are rows of text between the title and the items."""
        while True:
            room = ROWS - 1 - len(above)
            first = max(0, min(index - room // 2, len(items) - room))
            rows = [title()] + list(above)
            self.screen.show(rows + list(items[first : first + room]), (len(rows) + index - first,))
            yield
            if self.key in MOVES:
                index = (index + MOVES[self.key]) % len(items)
            elif self.key:
                return index if self.key == "ok" else None

    def read(self, title: str, lines: Sequence[str], footer: str = "OK") -> Steps[bool]:
        """Lines that Up and Down scroll. True for OK."""
        first, room = 0, ROWS - 2
        while True:
            shown = list(lines[first : first + room])
            more = "Down: more" if first + room < len(lines) else ""
            self.screen.show([title] + shown + [""] * (room - len(shown)) + [spread(more, footer)])
            yield
            if self.key in MOVES:
                first = max(0, min(first + 3 * MOVES[self.key], len(lines) - room))
            elif self.key:
                return self.key == "ok"

    def tell(self, title: str, text: str, footer: str = "OK") -> Steps[bool]:
        return self.read(title, wrap(text), footer)

    def ask(
        self,
        title: str,
        text: str,
        patience_s: int,
        is_done: "Callable[[], bool] | None" = None,
        footer: "Callable[[], str] | None" = None,
    ) -> Steps[bool]:
        """Calls the operator to do something. It ends with OK, or once `is_done`. False if nobody comes."""

        def dialogue() -> Steps[bool]:
            rows = ([title] + wrap(text) + [""] * ROWS)[: ROWS - 1]
            while True:
                self.screen.show(rows + [spread("", footer() if footer else "Then OK")])
                yield
                if self.key in ("ok", "stop") or (is_done and is_done()):
                    return self.key != "stop"

        return bool((yield from self._call(text, dialogue(), patience_s)))

    def enter(self, field: Field, text: str, patience_s: int) -> Steps[Any]:
        """Calls the operator to enter a value. None if nobody comes."""
        return self._call(text, self.edit(field, field.default), patience_s)

    def _call(self, text: str, dialogue: Steps[Any], patience_s: int) -> Steps[Any]:
        began_ms, calls = self._now_ms, 0
        self.prompt = text
        try:
            while self._now_ms - began_ms < 1000 * patience_s and not self.screen.is_dead:
                if calls < _MOST_CALLS and self._now_ms - began_ms >= calls * _CALL_AGAIN_MS:
                    calls += 1
                    self.beep(2)
                next(dialogue)
                yield
        except StopIteration as end:
            return end.value
        finally:
            self.prompt = None
            dialogue.close()
        return None

    def edit(self, field: Field, value: Any) -> Steps[Any]:
        with unloaded_afterwards():
            from .entry import edit

            return (yield from edit(self, field, value))
