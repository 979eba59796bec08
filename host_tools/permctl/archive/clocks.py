"""When each boot of a board began, from clocks that may disagree.

A board counts only the time since it started. Each computer that connects, and the rig's clock chip if it has
one, is a witness to when that was. The archive keeps them all, and dates the boot by the most credible.
"""

import time
from typing import NamedTuple

from permctl.archive.database import Database
from permctl.quantities.dates import local_time, to_date

_DAY_MS = 86_400_000
_YEAR_MS = 366 * _DAY_MS
POSSIBLE_MS = range(1_672_531_200_000, 4_102_444_800_000)  # 2023 to 2099; outside it a clock has been reset
_LIKELY_MS = range(1_767_225_600_000, 2_840_140_800_000)  # 2026, when the first rig ran, to 2059
_AGREE_MS = 300_000
_DRIFT = 1e-4  # of a board's crystal, generously


class Witness(NamedTuple):
    source: str  # host or chip, from the journal; contact, where this archive's own computer met the board
    boot_ms: int  # when it says that the boot began
    up_ms: int  # how long after that it spoke
    sure: bool = False  # a person has vouched for it


def complaint(unix_ms: int) -> str | None:
    """Of this computer's clock."""
    return (
        None
        if unix_ms in _LIKELY_MS
        else f"This computer's clock says {_day(unix_ms)}, which cannot be right."
    )


class Clocks:
    def __init__(self, database: Database) -> None:
        self._db = database

    def of_boot(self, journal: str, boot: int) -> tuple[int | None, str | None]:
        """When it began, and any reason to doubt that."""
        rows = self._db.read("boots", journal, boot)
        return (rows[0][0] or None, rows[0][1]) if rows else (None, None)

    def hear(self, journal: str, boot: int, witness: Witness, simulated: bool) -> list[int]:
        """Gives the boots whose date or doubt this has changed."""
        # The twin's time runs faster than the world's, by any factor.
        drift = 1 if simulated else _DRIFT
        query = (
            "UPDATE clocks SET up_ms = max(up_ms, ?) WHERE journal = ? AND boot = ? AND source = ?"
            " AND sure = ? AND abs(boot_ms - ?) <= ?"
        )
        slack_ms = 0 if witness.source != "contact" else _AGREE_MS + drift * witness.up_ms
        witness = witness._replace(boot_ms=min(max(witness.boot_ms, -(2**43)), 2**43))
        self._db.rows(
            query, witness.up_ms, journal, boot, witness.source, witness.sure, witness.boot_ms, slack_ms
        )
        if not self._db.value("SELECT changes()"):
            self._db.rows("INSERT INTO clocks VALUES (?, ?, ?, ?, ?, ?)", journal, boot, *witness)
        query = (
            "SELECT boot FROM boots WHERE journal = ? AND (doubt IS NOT NULL"
            " OR boot = (SELECT max(boot) FROM boots WHERE journal = ? AND boot < ?))"
        )
        boots = sorted({boot, *(row[0] for row in self._db.rows(query, journal, journal, boot))})
        return [each for each in boots if self._judge(journal, each, drift)]

    def _judge(self, journal: str, boot: int, drift: float) -> bool:
        witnesses = [Witness(*row) for row in self._db.read("clocks", journal, boot)]
        now_ms = time.time_ns() // 10**6
        now_ms = now_ms if now_ms in _LIKELY_MS else _LIKELY_MS.stop
        query = "SELECT unix_ms FROM boots WHERE journal = ? AND boot < ? AND unix_ms BETWEEN 1 AND ?"
        earlier_ms = self._db.value(query + " ORDER BY boot DESC", journal, boot, now_ms + _YEAR_MS) or 0
        verdict = _weigh(witnesses, earlier_ms, now_ms, drift)
        if verdict == self.of_boot(journal, boot):
            return False
        row = journal, boot, verdict[0] or 0, verdict[1]
        self._db.rows("INSERT OR REPLACE INTO boots VALUES (?, ?, ?, ?)", *row)
        return True


def _weigh(
    witnesses: list[Witness], earlier_ms: int, now_ms: int, drift: float
) -> tuple[int | None, str | None]:
    """`earlier_ms` is when the boot before began, and `now_ms` is this computer's time."""
    possible = [each for each in witnesses if each.boot_ms in POSSIBLE_MS]
    if not possible:
        said = _day(witnesses[-1].boot_ms + witnesses[-1].up_ms)
        return None, f"The only clock that the rig met said {said}, which cannot be right."
    soonest_ms = min([now_ms, *(each.boot_ms for each in possible if each.boot_ms in _LIKELY_MS)])

    def is_out_of_order(witness: Witness) -> bool:
        return witness.boot_ms < earlier_ms - _AGREE_MS - drift * witness.up_ms

    def credit(witness: Witness) -> tuple[int, ...]:
        """The weightiest test comes first. Where all are equal, the clock that spoke last is taken."""
        is_far_ahead = witness.boot_ms > soonest_ms + _YEAR_MS
        sound = witness.boot_ms in _LIKELY_MS, not is_out_of_order(witness), not is_far_ahead
        return witness.up_ms if witness.sure else -1, *sound, witness.source == "chip", witness.up_ms

    def agrees(witness: Witness) -> bool:
        return abs(witness.boot_ms - best.boot_ms) <= _AGREE_MS + drift * max(witness.up_ms, best.up_ms)

    best = max(reversed(possible), key=credit)
    # The journal's word is preferred, so that every archive gives a test the same date.
    boot_ms = min(filter(agrees, possible), key=lambda each: each.source == "contact").boot_ms
    others = [each for each in possible if not agrees(each)]
    if best.sure:
        return best.boot_ms, None
    if others:
        by = "the rig's own clock" if best.source == "chip" else "the more credible"
        return boot_ms, (
            f"Clocks disagree on when the rig was switched on: {_moment(boot_ms)} or "
            f"{_moment(others[-1].boot_ms)}. The first is used, being {by}."
        )
    if boot_ms not in _LIKELY_MS:
        return boot_ms, f"The rig was told that it was {_day(boot_ms)}, which cannot be right."
    if boot_ms > now_ms + _DAY_MS:
        return (
            boot_ms,
            f"The rig was told that it was {_day(boot_ms)}, but this computer said {_day(now_ms)}.",
        )
    if is_out_of_order(best):
        return boot_ms, f"The rig had been dated {_moment(earlier_ms)} before this, so one clock was wrong."
    return boot_ms, None


def _moment(unix_ms: int) -> str:
    return local_time(to_date(unix_ms).isoformat())


def _day(unix_ms: int) -> str:
    return to_date(unix_ms).date().isoformat()
