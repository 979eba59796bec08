"""The raw series of a whole test, and when to put it and the log on flash."""

from ..control.activities import SLOW_MS
from ..control.fault import Fault
from ..control.rig import Rig
from ..records.journal import Journal
from ..soil.series import pack

# Between rows, and between writes. Each write costs an erase, and a power cut loses what is unwritten.
_AT_FIRST_MS = (3000, 21_000)
_LATER_MS = (11_000, 21_000)
_FOR_DAYS_MS = (60_000, 540_000)
_FIRST_MS = 1_200_000
_OVERDUE_MS = 7000  # only a slow fall delays a write so long, and a stall hardly harms its timing
_DAY_MS = 86_400_000


class Trace:
    def __init__(self, rig: Rig, journal: Journal, start_ms: int) -> None:
        self._rig, self._journal, self._start_ms = rig, journal, start_ms
        self._rows: list[list[int | None]] = []
        self._row_ms = self._saved_ms = rig.now_ms
        self.urgent = True  # write at the first calm moment

    def step(self, expected_ms: int, has_zero: bool) -> None:
        rig = self._rig
        t_ms = rig.now_ms - self._start_ms
        row_ms, save_ms = _AT_FIRST_MS if t_ms < _FIRST_MS else _LATER_MS
        if t_ms > _FIRST_MS and max(t_ms, expected_ms) > _DAY_MS:
            row_ms, save_ms = _FOR_DAYS_MS
        late_ms = rig.now_ms - self._saved_ms - save_ms
        saving = late_ms >= _OVERDUE_MS or (rig.may_write_flash and (self.urgent or late_ms >= 0))
        if has_zero and rig.now_ms - self._row_ms >= (500 if saving else row_ms):
            self._row_ms, temp_c = rig.now_ms, rig.probe.temp_c
            mass_mg = round(100 * rig.scale.mass_g) * 10 if rig.pace_ms < SLOW_MS else None
            self._rows.append(
                [t_ms, round(1e4 * rig.head.cm), mass_mg, temp_c and round(1000 * temp_c) or None]
            )
        if saving:
            self.save()
            if self._journal.waiting:
                raise Fault("flash_full")

    def save_if_due_within(self, ms: int) -> None:
        """At the first calm moment, since a stall would do more harm by then."""
        self.urgent = self.urgent or self._rig.now_ms + ms > self._saved_ms + _AT_FIRST_MS[1]

    def save(self) -> None:
        if self._rows:
            self._journal.append("series", {"rows": pack(self._rows)})
        self._journal.flush()
        self._rows, self._saved_ms, self.urgent = [], self._rig.now_ms, False
