"""The cells of a flexible-wall bench, as the page shows them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from permctl.archive import Archive, Entry
from permctl.archive.types import FullResult
from permctl.errors import UserError
from permctl.page import pictures
from permctl.page.watch import Point, Seen
from permeameter.analysis.flexwall import Analysis
from permeameter.record_types import Json
from permeameter.records.wire import Record

STAGES = {
    "saturating": "Saturate",
    "checking_b": "Check B",
    "consolidating": "Consolidate",
    "permeating": "Permeate",
}
WARNINGS = {
    "stress_low": "The effective stress is too low",
    "stress_high": "The effective stress is too high",
    "tube_low": "A tube is nearly empty",
    "tube_high": "A tube is nearly full",
    "no_reading": "A sensor gives no reading",
}
_STATES = {"idle": "Free", "running": "Testing", "done": "Ended", "maintenance": "Being checked"}
_WANTING = {
    "count": "more values of k",
    "steady": "values that agree",
    "trend": "no trend in k",
    "flow_ratio": "outflow equal to inflow",
    "head_loss": "a steadier head",
    "precision": "a narrower interval",
}


@dataclass
class Cell:
    status: Json  # only its number, once the bench is out of touch
    seen: Seen
    archive: Archive
    copy: str | None  # the archive's name for the board's journal
    is_fetched: bool  # the archive has all that the board has stored

    @property
    def number(self) -> int:
        return int(self.status["cell"])

    @property
    def running(self) -> bool:
        return self.status.get("state") == "running"

    @property
    def state(self) -> str:
        return (
            "Wants you"
            if self.status.get("request")
            else _STATES.get(self.status.get("state", ""), "No contact")
        )

    @property
    def warning(self) -> str:
        name = self.status.get("warning") or ""
        return WARNINGS.get(name, name.replace("_", " ").capitalize())

    @property
    def wanting(self) -> list[str]:
        return [_WANTING.get(name, name.replace("_", " ")) for name in self.status.get("waiting_for") or ()]

    @cached_property
    def entry(self) -> Entry | None:
        """Of the test that is running, or else of the last one seen."""
        with suppress(UserError):  # it is not archived yet
            return (
                self.archive.get(f"{self.copy}-{self.seen.test[1]}") if self.seen.test and self.copy else None
            )
        return None

    @cached_property
    def result(self) -> FullResult | None:
        if self.running or not (self.entry and self.entry.test.get("finished")):
            return None
        return cast(FullResult, {**self.entry.summary(), **self.entry.result})

    @cached_property
    def charts(self) -> dict[str, pictures.Chart | None]:
        history = self.seen.history
        if self.running and self.copy and self.is_fetched and not history.has_beginning and history.points():
            records = [
                each for each in self.archive.journals.records(self.copy) if each.test == self.status["test"]
            ]
            history.begin_with(_course(records))
        points = history.points() if self.running else []
        loaded, flowing = (_from_first(points, name) for name in ("volume_change_ml", "k20_cm_s"))
        levels = next(part for part in (flowing, loaded, points) if len(part) > 1 or part is points)
        return {
            "pressures": pictures.chart(points, lambda p: p.cell_kpa, beside=lambda p: p.pore_kpa),
            "levels": pictures.chart(levels, lambda p: p.inflow_cm, beside=lambda p: p.outflow_cm),
            "volume": pictures.chart(loaded, lambda p: p.volume_change_ml),
            "k": pictures.chart(flowing, lambda p: p.k20_cm_s, lambda p: p.u95_cm_s),
        }


def _from_first(points: list[Point], name: str) -> list[Point]:
    """From when that value was first known. Days of saturating would squeeze hours of flow to nothing."""
    began_s = next((point.elapsed_s for point in points if getattr(point, name) is not None), math.inf)
    return [p._replace(elapsed_s=p.elapsed_s - began_s) for p in points if p.elapsed_s >= began_s]


def _course(records: list[Record]) -> Iterator[Point]:
    """What the board would have said on the way, from its log. A test may run for days with no computer."""
    if not records or records[0].kind != "start":
        return
    log = Analysis(records[0].body())
    with suppress(ValueError, LookupError):  # a later firmware's log is drawn as far as it can be read
        for segment in (record.body() for record in records if record.kind == "segment"):
            for _ in log.take(segment):
                pass
            if now := log.now:
                values = vars(now) | log.flow.so_far | {"elapsed_s": now.t_ms / 1000}
                if log.stage in ("consolidating", "permeating"):
                    values["volume_change_ml"] = log.volume_change_ml + log.drainage.volume_ml
                yield Point.of(values)
