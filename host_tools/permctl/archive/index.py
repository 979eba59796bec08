"""A summary of each test, so that listing never has to compute one."""

import json
import re
import time
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from datetime import time as time_of_day
from functools import lru_cache

from permctl.archive import versions
from permctl.archive.database import Damaged, Database
from permctl.archive.entry import Entry
from permctl.archive.history import History
from permctl.archive.types import Summary
from permctl.archive.words import listed_words
from permctl.errors import UserError
from permctl.quantities.text import folded

When = date | str | None
_SEARCHED = ("description", "sample_id", "client", "location")  # besides what a list shows
_LETTER = "[a-z\u00e0-\u052f]"  # of the scripts that put spaces between words


class Index:
    def __init__(self, database: Database, history: History) -> None:
        self._db, self._history, self.is_checked = database, history, False
        database.define("begins_a_word", _begins_a_word)

    def put(self, entry: Entry, boot: int | None = None, fingerprint: str | None = None) -> None:
        self._history.keep_results(entry, entry.worked)
        summary, specimen = entry.summary(), entry.test["specimen"]
        words: list[object] = [*listed_words(summary), *(name for name, _ in entry.sheets)]
        words += [summary["method"], summary["status"], *summary["flags"], entry.result["technician"]]
        words += [specimen.get(key) for key in _SEARCHED]
        words += [issue["report_number"] for issue in entry.issues[-1:]]
        self._db.rows(
            "INSERT INTO tests VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET"
            " boot = coalesce(excluded.boot, boot),"
            " fingerprint = coalesce(excluded.fingerprint, fingerprint),"
            " unix_ms = excluded.unix_ms, project = excluded.project, words = excluded.words,"
            " summary = excluded.summary, job = excluded.job, withdrawn = excluded.withdrawn",
            entry.id,
            time.time_ns() // 10**6,
            boot,
            entry.date and round(entry.date.timestamp()) * 1000,
            fingerprint,
            folded(summary["project"] or ""),
            folded("\n".join(str(word) for word in words if word)),
            json.dumps(summary),
            folded(summary["job"] or ""),
            entry.withdrawn,
        )
        if entry.source == "sheet":
            known = entry.sheets + [(entry.sheets[-1][0], entry.test)] * bool(entry.corrections)
            marks = {mark for name, test in known for mark in versions.marks(test, name)}
            self.mark(
                entry.id, [*marks, *map(versions.mark, entry.sheet_ids), *versions.readings_mark(entry.test)]
            )

    def mark(self, test_id: str, marks: Iterable[int]) -> None:
        """Notes keys by which a sheet is found, should it be saved again."""
        for mark in marks:
            self._db.rows("INSERT OR IGNORE INTO marks VALUES (?, ?)", mark, test_id)

    def _check(self) -> None:
        """A query would pass over a damaged row in silence, so all are checked before the first."""
        if not self.is_checked:
            self._db.read("tests")
            self.is_checked = True

    def names(self, column: str) -> list[str]:
        """The projects or the jobs of the tests that are not withdrawn, each as it was first written."""
        self._check()
        query = f"SELECT summary, min(rowid) FROM tests NOT INDEXED WHERE {column} != '' AND NOT withdrawn"
        rows = self._db.rows(f"{query} GROUP BY {column} ORDER BY {column}")
        return [str(json.loads(text)[column]) for text, _ in rows]

    def resolve(self, name: str) -> str:
        """The id that is this name, or alone begins with it."""
        start = name.strip().lower()
        query = "SELECT id FROM tests WHERE id >= ? AND id < ? ORDER BY id LIMIT 4"
        found: list[str] = [row[0] for row in self._db.rows(query, start, start + "~")] if start else []
        if found[:1] != [start]:
            whole = [row[0] for row in self._db.read("tests") if start <= row[0] < start + "~"]
            if start and sorted(whole)[:4] != found:
                raise Damaged(self._db.path)
        if not found:
            raise UserError(f"no test {name!r} in {self._db.path.parent}; `permctl list` shows what is there")
        # r12ab34-1 is a whole id, and must never stand for r12ab34-10.
        if found[0] != start and start.rpartition("-")[2].isdigit() and "-" in start:
            raise UserError(f"no test {name!r}; the nearest is {found[0]}")
        if found[0] != start and len(found) > 1:
            raise UserError(f"{name!r} begins several ids ({', '.join(found[:3])}...); give more of it")
        return found[0]

    def find(
        self,
        project: str | None = None,
        since: When = None,
        until: When = None,
        ids: Sequence[str] | None = None,
        text: str | None = None,
        limit: int | None = None,
        job: str | None = None,
        withdrawn: bool = False,
    ) -> list[Summary]:
        """Newest first. A day is the user's own, and counts whole; a test without a date is in no period.

        A withdrawn test is found only by its id, or with `withdrawn`, which finds no other.
        """
        self._check()
        terms: list[tuple[str, object]] = [("withdrawn = ?", withdrawn)] if withdrawn or not ids else []
        if project is not None:
            terms.append(("project = ?", folded(project)))
        if job is not None:
            terms.append(("job = ?", folded(job)))
        if since:
            terms.append(("unix_ms >= ?", _unix_ms(since, end_of_day=False)))
        if until:
            terms.append(("unix_ms <= ?", _unix_ms(until, end_of_day=True)))
        if ids:
            wanted = json.dumps([self.resolve(name) for name in ids])
            terms.append(("id IN (SELECT value FROM json_each(?))", wanted))
        for word in filter(None, (each.strip("():;,/") for each in folded(text or "").split()[:50])):
            terms += [("instr(words, ?)", word), ("begins_a_word(words, ?)", word)]
        rows = self._db.rows(
            f"SELECT summary FROM tests NOT INDEXED WHERE {' AND '.join(term for term, _ in terms)}"
            " ORDER BY coalesce(unix_ms, added_ms) DESC, rowid DESC LIMIT ?",
            *(value for _, value in terms),
            -1 if limit is None else min(limit, 2**62),
        )
        return [json.loads(row[0]) for row in rows]


def _begins_a_word(words: str, wanted: str) -> bool:
    """So that "dam" does not find Amsterdam, nor "signed" an unsigned test."""
    return bool(_beginning(wanted).search(words))


@lru_cache(maxsize=64)
def _beginning(wanted: str) -> re.Pattern[str]:
    before = "".join(f"(?<!{kind})" for kind in (_LETTER, "[0-9]") if re.match(kind, wanted))
    return re.compile(before + re.escape(wanted))


def _unix_ms(when: date | str, end_of_day: bool) -> int:
    try:
        if isinstance(when, str):
            text = when.strip().replace("Z", "+00:00")
            when = date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
        if isinstance(when, datetime):
            return round(when.timestamp() * 1000)
        day = when + timedelta(days=end_of_day)
        return round(datetime.combine(day, time_of_day()).timestamp() * 1000) - end_of_day
    except (ValueError, OverflowError, OSError):
        raise UserError(f"{str(when)!r} is not a usable date; write it as 2026-03-31") from None
