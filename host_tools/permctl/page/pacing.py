"""A twin for a person to work: it runs in a thread of its own, and is logged as any other rig is."""

import queue
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from permctl.errors import UserError
from permctl.link import Event
from permctl.twin import Script
from permctl.twin.machine import Machine
from permeameter.record_types import Status

BUTTONS = ("up", "down", "ok", "stop")
SPEEDS = (1, 10, 100, 1000, 10000)
OPERATORS = ("you", "automatic")

_GLANCE_S = 0.04  # of real time
_PRESS_S = 0.1
_LONGEST_HOLD_S = 30.0  # the page may be closed with a button down

P = TypeVar("P", bound="Practice")


def chosen(name: str, text: str, allowed: Mapping[str, Collection[Any]]) -> Any:
    """The value of that name which is written so."""
    for value in allowed.get(name, ()):
        if str(value) == text:
            return value
    raise UserError(f"there is no {name} {text!r}")


class Practice(ABC):
    """Any thread may call its public methods. The private ones run on the twin's clock."""

    name: str
    choices: Any
    soils: Mapping[str, float]  # each with its true k
    faults: Mapping[str, str]  # each with what it does
    _longest_step_s: float  # of the rig's time, between two looks at its display

    def __init__(self, twin: Machine) -> None:
        self._machine = twin
        self._port = twin.serve_tcp()
        self.url = self._port.url
        self._thread = threading.Thread(target=self._live, daemon=True)
        self._actions: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._keys: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._held: str | None = None
        self._held_s = 0.0
        self._heard: Status = {}
        self.view = self._look(twin.screen())

    def __enter__(self: P) -> P:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._machine.stop()
        self._thread.join()
        self._port.close()

    def hear(self, event: Event) -> None:
        if event.kind == "status" and event.port == self.url:
            self._heard = event.value

    def hold(self, button: str | None) -> None:
        """Holds this button down, and no other. However quick, each press is long enough to count."""
        if button is not None and button not in BUTTONS:
            raise UserError(f"the buttons are {', '.join(BUTTONS)}")
        self._keys.put(button)

    def restart(self) -> None:
        self._actions.put(lambda: self._machine.cut_power(1.0))

    @abstractmethod
    def choose(self, name: str, text: str) -> None:
        """One of `choices`."""

    @abstractmethod
    def work(self, asked: Mapping[str, str]) -> None:
        """Does something by hand: `do` names an action, and any other name has its amount."""

    @abstractmethod
    def obey(self) -> None:
        """Does what the panel asks."""

    @abstractmethod
    def _tend(self, rows: list[str]) -> bool:
        """Looks after the bench, whose display shows these rows. Gives whether its time may be hurried."""

    @abstractmethod
    def _describe(self, rows: list[str]) -> dict[str, Any]:
        """What the page draws, and whether the panel `asks` for anything."""

    def _live(self) -> None:
        self._machine.speed = 1
        self._machine.run(self._attend())

    def _attend(self) -> Script:
        twin, looked_s = self._machine, 0.0
        while True:
            while not self._actions.empty():
                self._actions.get()()
            self._work_buttons()
            rows = twin.screen()
            speed = self.choices.speed if self._tend(rows) else 1
            if speed != twin.speed:
                twin.speed = speed
            if speed == 1 or time.monotonic() - looked_s >= _GLANCE_S:
                self.view, looked_s = self._look(rows), time.monotonic()
            yield min(_GLANCE_S * speed, self._longest_step_s)

    def _work_buttons(self) -> None:
        twin = self._machine
        held_s = twin.now_s - self._held_s
        if held_s >= _PRESS_S and not self._keys.empty():
            button = self._keys.get()
        elif self._held and held_s > _LONGEST_HOLD_S:
            button = None
        else:
            return
        if self._held:
            twin.release(self._held)
        if button:
            twin.press(button)
        self._held, self._held_s = button, twin.now_s

    def _look(self, rows: list[str]) -> dict[str, Any]:
        twin = self._machine
        panel = {"screen": rows, "inverted": twin.inverted_rows(), "held": self._held, "spec": twin.spec}
        return {"left_shut": ""} | self._describe(rows) | panel
