"""What the page remembers of each rig between one status and the next."""

import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from permctl.link import Event

MAX_POINTS = 300


class Point(NamedTuple):
    elapsed_s: float
    head_cm: float | None = None
    flow_ml_s: float | None = None
    k20_cm_s: float | None = None
    u95_cm_s: float | None = None
    cell_kpa: float | None = None  # this and the rest are a flexible-wall cell's
    pore_kpa: float | None = None
    inflow_cm: float | None = None
    outflow_cm: float | None = None
    volume_change_ml: float | None = None

    @classmethod
    def of(cls, status: Mapping[str, Any]) -> "Point":
        return cls(status["elapsed_s"], *map(status.get, cls._fields[1:]))


class History:
    """One test's course, in no more points after three days than after three minutes."""

    def __init__(self) -> None:
        self._points: list[Point] = []
        self._latest: Point | None = None
        self._gap_s = 1.0
        self._lock = threading.Lock()
        self.has_beginning = False

    def add(self, point: Point) -> None:
        with self._lock:
            self._add(point)

    def begin_with(self, earlier: Iterable[Point]) -> None:
        """Fills in what went on before anyone was watching."""
        with self._lock:
            watched = self._all()
            self._points, self.has_beginning = [], True
            for point in sorted((p for p in earlier if p[0] < watched[0][0]), key=lambda p: p[0]) + watched:
                self._add(point)

    def points(self) -> list[Point]:
        with self._lock:
            return self._all()

    def _all(self) -> list[Point]:
        latest = self._latest
        return [*self._points, latest] if latest and latest is not self._points[-1] else [*self._points]

    def _add(self, point: Point) -> None:
        self._latest = point
        if not self._points or point.elapsed_s >= self._points[-1].elapsed_s + self._gap_s:
            self._points.append(point)
        while len(self._points) >= MAX_POINTS:
            self._gap_s *= 2
            by_slot = {kept.elapsed_s // self._gap_s: kept for kept in self._points}
            self._points = list(by_slot.values())


@dataclass
class Seen:
    heard_s: float = field(default_factory=time.monotonic)
    test: tuple[str, int] | None = None  # the journal and number of the latest
    history: History = field(default_factory=History)
    cells: "dict[int, Seen]" = field(default_factory=dict)

    def after(self, journal: str, status: Mapping[str, Any]) -> "Seen":
        """Takes the status of a rig, or of one cell. Another test begins another history."""
        seen, test = self, (journal, status["test"]) if status.get("test") else None
        if test and test != self.test or self.test and self.test[0] != journal:
            seen = Seen(test=test)
        if status["state"] == "running" and status.get("elapsed_s") is not None:
            seen.history.add(Point.of(status))
        seen.heard_s = time.monotonic()
        return seen


class Watch:
    """Hears the logger's events, from any of its threads."""

    def __init__(self) -> None:
        self._ports: dict[str, Seen] = {}

    def hear(self, event: Event) -> None:
        if event.kind == "connected":  # days may have passed, which each cell's log will fill in
            for cell in self.of(event.port).cells.values():
                cell.history = History()
        if event.kind != "status":
            return
        status = event.value
        seen = self.of(event.port).after(status["journal"], status)
        seen.cells = {
            cell["cell"]: seen.cells.get(cell["cell"], Seen()).after(status["journal"], cell)
            for cell in status.get("cells") or ()
        }
        self._ports[event.port] = seen

    def of(self, port: str) -> Seen:
        return self._ports.get(port) or Seen()
