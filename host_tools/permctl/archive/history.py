"""What the archive keeps beside a test's readings: its corrections, each result, and its signatures."""

import json
import time
from collections.abc import Sequence
from dataclasses import replace

from permctl.archive import jobs
from permctl.archive.database import Damaged, Database
from permctl.archive.entry import Entry
from permctl.archive.results import Worked
from permctl.archive.types import Change, Correction, Issue
from permctl.quantities.dates import local_time, to_date
from permeameter.record_types import SoilTest


class History:
    def __init__(self, database: Database) -> None:
        self._db = database

    def attach(self, entry: Entry) -> Entry:
        corrections = [
            Correction(when=to_date(unix_ms).isoformat(), change=json.loads(change), reason=reason, by=by)
            for unix_ms, change, reason, by in self._db.read("corrections", entry.id)
        ]
        results = sorted(self._db.read("results", entry.id))
        stored = [Worked(release, json.loads(text)) for _, release, text in results]
        later = [self.sheet(each["change"]["version"]) for each in corrections if "version" in each["change"]]
        issues = []
        for number, unix_ms in self._db.read("signed", entry.id):
            entry = _dated_as_signed(entry, unix_ms) if entry.source == "rig" else entry
            issues = [issue for issue in self.issues(number) if entry.id in issue["ids"]]
        entry = replace(entry, corrections=corrections, stored=stored, issues=issues, later_sheets=later)
        return self.settled(replace(entry, recorded_date=entry.date))

    def settled(self, entry: Entry) -> Entry:
        """With the date that its corrections give it, and the terms of the job that they put it in."""
        entry = entry.as_of(len(entry.corrections)) if entry.corrections else entry
        terms = jobs.read(self._db, entry.test["specimen"].get("job"))
        return entry if terms == entry.job_terms else replace(entry, job_terms=terms)

    def sheet(self, sheet_id: str) -> tuple[str, SoilTest]:
        """The name of its file, and its test."""
        for source_name, text in self._db.read("sheets", sheet_id):
            return source_name, json.loads(text)
        raise Damaged(self._db.path)

    def issues(self, number: str) -> list[Issue]:
        return [json.loads(text) for _, text in sorted(self._db.read("issues", number))]

    def add(self, test_id: str, change: Change, reason: str, by: str) -> None:
        row = test_id, time.time_ns() // 10**6, json.dumps(change), reason, by
        self._db.rows("INSERT INTO corrections VALUES (?, ?, ?, ?, ?)", *row)

    def keep_results(self, entry: Entry, worked: Sequence[Worked]) -> None:
        """Stores those that are new, and never replaces one."""
        for count in range(len(entry.stored), len(worked)):
            arithmetic, result = worked[count]
            row = entry.id, count, arithmetic, json.dumps(result, separators=(",", ":"))
            self._db.rows("INSERT OR IGNORE INTO results VALUES (?, ?, ?, ?)", *row)

    def forget_results(self, test_id: str) -> None:
        """For a test that was still running, and now has more records."""
        self._db.rows("DELETE FROM results WHERE id = ? AND id NOT IN (SELECT id FROM signed)", test_id)


def _dated_as_signed(entry: Entry, unix_ms: int | None) -> Entry:
    """Once a test is signed, a better clock can question its date, but only a correction changes it."""
    date = None if unix_ms is None else to_date(unix_ms)
    if not entry.date or (date and abs(date - entry.date).total_seconds() < 300):
        return replace(entry, date=date)
    doubt = f"Since it was signed, another clock has dated this test {local_time(entry.date.isoformat())}."
    return replace(entry, date=date, clock_doubt=doubt)
