"""Saving hand sheets: each as a new test, or as the next version of one that is there."""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from permctl.archive import versions
from permctl.archive.corrections import computer_user
from permctl.archive.database import Database
from permctl.archive.digests import of_row
from permctl.archive.entry import Entry
from permctl.archive.history import History
from permctl.archive.index import Index
from permctl.archive.journals import digest
from permctl.archive.results import sheet_date, without_commentary
from permctl.archive.types import Change, Correction
from permctl.errors import UserError
from permeameter.record_types import SoilTest

PREFIX = "h"  # of an id
_MOST_CANDIDATES = 20  # for each mark, newest first


class Saved(NamedTuple):
    entry: Entry
    outcome: str  # new, version, same, or older: the archive has a later version, which stays
    words: str  # that, in a sentence
    double: str | None = None  # for a new test, another that has the very same readings


def id_of(test: SoilTest) -> str:
    return PREFIX + digest(json.dumps(without_commentary(test), sort_keys=True))[:10]


class Sheets:
    def __init__(self, database: Database, index: Index, history: History) -> None:
        self._db, self._index, self._history = database, index, history

    def entry(self, test_id: str) -> Entry:
        source_name, test = self._history.sheet(test_id)
        return self._first(test_id, test, source_name)

    def _first(self, test_id: str, test: SoilTest, source_name: str) -> Entry:
        return self._history.attach(
            Entry(test_id, "sheet", False, sheet_date(test), None, test, [], source_name)
        )

    def save(
        self,
        tests: Sequence[SoilTest],
        source_name: str,
        *,
        data: bytes | None = None,
        replaces: str | None = None,
        new: bool = False,
        dry_run: bool = False,
    ) -> list[Saved]:
        """Archives the tests of one file, whose bytes are `data`.

        `replaces` names the test that the sheet is a version of, and `new` says that it is none.
        A dry run writes nothing, and gives the very entries that saving would.
        """
        if replaces and (new or len(tests) != 1):
            raise UserError("only a sheet of one specimen can replace a test, and it is then not a new one")
        tests = json.loads(json.dumps(tests, allow_nan=False))  # as they will be read back
        ids, file = [*map(id_of, tests)], data and of_row(data)
        with self._db.transaction(writes=not dry_run):
            holders = [self._holder(each) for each in ids]
            # Two specimens of one file are never versions of each other.
            taken, done = {*filter(None, holders)}, dict[str, Saved]()
            for place, (test, own_id, holder) in enumerate(zip(tests, ids, holders, strict=True)):
                if own_id in done:
                    continue
                of_file = [versions.mark(file, place, len(tests))] if file else []
                if replaces:
                    earlier: Entry | None = self._named(replaces)
                elif holder and (holder == own_id or not new):
                    earlier = self.entry(holder)
                else:
                    earlier = None if new else self._likeliest(test, source_name, of_file, taken)
                saved = self._outcome(test, own_id, source_name, earlier, bool(replaces))
                if saved.outcome == "new" and not new:
                    saved = self._with_double(saved, taken)
                done[own_id] = saved
                taken.add(saved.entry.id)
                if not dry_run and saved.outcome in ("new", "version"):
                    self._store(saved.entry, test, own_id, source_name, earlier)
                    self._index.mark(saved.entry.id, of_file)
        return [done[each] for each in ids]

    def _named(self, name: str) -> Entry:
        if not (test_id := self._index.resolve(name)).startswith(PREFIX):
            raise UserError(f"test {test_id} came from a rig, so a sheet cannot replace it")
        return self.entry(test_id)

    def _marked(self, mark: int) -> list[str]:
        query = "SELECT id FROM marks WHERE mark = ? ORDER BY rowid DESC LIMIT ?"
        return [row[0] for row in self._db.rows(query, mark, _MOST_CANDIDATES)]

    def _holder(self, own_id: str) -> str | None:
        """The test that has this very sheet as one of its versions. One that is not withdrawn comes first."""
        holders = sorted(self._marked(versions.mark(own_id)), key=lambda each: each != own_id)
        return min(holders, key=lambda each: self.entry(each).withdrawn) if holders else None

    def _likeliest(
        self, test: SoilTest, source_name: str, of_file: list[int], taken: Collection[str]
    ) -> Entry | None:
        read_otherwise = [each for mark in of_file for each in self._marked(mark)]
        alike = [
            each for mark in dict.fromkeys(versions.sought(test, source_name)) for each in self._marked(mark)
        ]
        scored = []
        for test_id in dict.fromkeys(each for each in [*read_otherwise, *alike] if each not in taken):
            entry = self.entry(test_id)
            known = [*entry.sheets, (entry.sheets[-1][0], entry.test)]
            score = max(versions.likeness(test, old, name == source_name) for name, old in known)
            if score := score + 2 * (test_id in read_otherwise):
                scored.append((not entry.withdrawn, score, entry))
        return max(scored, key=lambda each: each[:2])[2] if scored else None

    def _with_double(self, saved: Saved, taken: Collection[str]) -> Saved:
        """A mended name cannot be told from readings that were copied to another specimen's sheet."""
        doubles = (each for mark in versions.readings_mark(saved.entry.test) for each in self._marked(mark))
        if not (other := next((each for each in doubles if each not in taken), None)):
            return saved
        words = f"Test {other} has the very same readings; if the two are one test, withdraw that one."
        return saved._replace(words=f"{saved.words} {words}", double=other)

    def _outcome(
        self, test: SoilTest, own_id: str, source_name: str, earlier: Entry | None, insist: bool
    ) -> Saved:
        if earlier is None:
            entry = self._first(own_id, test, source_name)
            return Saved(entry, "new", f"This sheet is a new test, {own_id}.")
        ids = earlier.sheet_ids
        withdrawn = " That test is withdrawn, and stays so until it is reinstated." * earlier.withdrawn
        if own_id == ids[-1]:
            return Saved(earlier, "same", f"The archive has this sheet already, as {earlier.id}.{withdrawn}")
        if own_id in ids and not insist and versions.has_fewer(test, earlier.sheets[-1][1]):
            words = f"This is version {ids.index(own_id) + 1} of {earlier.id}. Version {len(ids)} has more"
            return Saved(earlier, "older", f"{words} readings, so that one stands.{withdrawn}")
        changes: list[Change] = [{"withdraw": False}] if earlier.withdrawn else []
        when, reason = datetime.now().astimezone().isoformat(), f"Saved from {source_name}"
        added = [
            Correction(when=when, change=change, reason=reason, by=computer_user())
            for change in [*changes, Change(version=own_id)]
        ]
        later = [*earlier.later_sheets, (source_name, test)]
        entry = replace(earlier, corrections=earlier.corrections + added, later_sheets=later)
        entry = self._history.settled(entry)
        changed = entry.version_words(len(entry.corrections) - 1)
        words = f"This sheet is version {entry.version} of {entry.id} ({changed}). The earlier ones are kept."
        return Saved(entry, "version", words + " The test is no longer withdrawn." * earlier.withdrawn)

    def _store(
        self, entry: Entry, test: SoilTest, own_id: str, source_name: str, earlier: Entry | None
    ) -> None:
        self._db.rows("INSERT OR IGNORE INTO sheets VALUES (?, ?, ?)", own_id, source_name, json.dumps(test))
        for each in entry.corrections[len(earlier.corrections) :] if earlier else ():
            self._history.add(entry.id, each["change"], each["reason"], each["by"])
        self._index.put(entry)
