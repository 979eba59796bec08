"""What the commands ask of the archive."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from permctl.archive import corrections, lab, lasting, release1
from permctl.archive.database import Database, default_folder
from permctl.archive.entry import Entry
from permctl.archive.history import History
from permctl.archive.index import Index
from permctl.archive.journals import Journals, digest
from permctl.archive.results import first_result, sheet_date, without_commentary, work_out
from permctl.archive.signing import Signing
from permctl.archive.types import Change, Lab
from permctl.errors import UserError
from permeameter.record_types import SoilTest

_SHEET = "h"  # as an id begins


class Archive:
    """For one thread at a time. Any number of them, in any number of programs, may share a folder."""

    def __init__(self, folder: Path | None = None, create: bool = True) -> None:
        """What only reads should not `create`: a mistyped folder is then an error."""
        self.folder = Path(folder or default_folder()).expanduser()
        self._db = Database(self.folder, create)
        self._history = History(self._db)
        self._index = Index(self._db, self._history)
        self.journals = Journals(self._db, self._index, self._history)
        self.transaction = self._db.transaction
        self.find = self._index.find
        self.signing = Signing(self._db, self._index, self.get)
        self.sign, self.document = self.signing.sign, self.signing.document
        try:
            self._db.upgrade(self._list_again)
        except BaseException:
            self.close()
            raise

    def _list_again(self, format_found: int) -> None:
        """A release may add to the summaries. Format 1 stored no results, so it gets those that it showed."""
        for (test_id,) in self._db.rows("SELECT id FROM tests"):
            entry = self._entry(test_id)
            if format_found == 1:
                stages = map(entry.as_of, range(len(entry.corrections) + 1))
                entry = replace(entry, stored=[work_out(stage.test, release1.VERSION) for stage in stages])
            self._index.put(entry, fingerprint=_doubted_sheet(entry))

    def close(self) -> None:
        self._db.close()

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def get(self, test_id: str) -> Entry:
        with self.transaction(writes=False):
            return self._entry(self._index.resolve(test_id))

    def _entry(self, test_id: str) -> Entry:
        if not test_id.startswith(_SHEET):
            return self.journals.entry(test_id)
        [(source_name, text)] = self._db.rows("SELECT source_name, test FROM sheets WHERE id = ?", test_id)
        test = json.loads(text)
        return self._history.attach(
            Entry(test_id, "sheet", False, sheet_date(test), None, test, [], source_name)
        )

    def series(self, test_id: str) -> list[list[int | None]]:
        """The whole test's trace, as far as it was kept: rows of t_ms, head_um, mass_mg and temp_mc."""
        test_id = self._index.resolve(test_id)
        return [] if test_id.startswith(_SHEET) else self.journals.series(test_id)

    def add_sheet(self, test: SoilTest, source_name: str) -> str:
        test_id = _SHEET + digest(json.dumps(without_commentary(test), sort_keys=True))[:10]
        with self.transaction():
            row = test_id, source_name, json.dumps(test, allow_nan=False)
            self._db.rows("INSERT OR IGNORE INTO sheets VALUES (?, ?, ?)", *row)
            entry = self._entry(test_id)
            if not entry.stored:
                worked = first_result(entry.original)
                for saved in self._doubted_namesakes(entry.original):
                    worked = lasting.inherited(worked, entry.original, saved.original, saved.original_result)
                entry = replace(entry, stored=[worked])
            self._index.put(entry, fingerprint=_doubted_sheet(entry))
        return test_id

    def _doubted_namesakes(self, test: SoilTest) -> list[Entry]:
        """The flagged sheets of this specimen that may hold the same readings."""
        kept = [reading for reading in test.get("readings") or () if not reading.get("left_out")]
        sign = json.dumps({"time_s": kept[0]["time_s"]})[1:-1] if kept and "time_s" in kept[0] else ""
        query = (
            "SELECT id FROM tests JOIN sheets USING (id) WHERE fingerprint = ? AND instr(test, ?) LIMIT 50"
        )
        return [self._entry(test_id) for (test_id,) in self._db.rows(query, _specimen_print(test), sign)]

    def correct(self, test_id: str, change: Change, reason: str, by: str | None = None) -> Entry:
        """Adds to the test's corrections. What was recorded is never changed.

        `by` is the computer's user, unless somebody else is named.
        """
        reason = corrections.checked_text(reason, "the reason")
        by = corrections.checked_text(by or "", "the name") or corrections.computer_user()
        if not reason:
            raise UserError("a correction needs a reason")
        with self.transaction():
            entry = self.get(test_id)
            self._history.add(entry.id, corrections.checked(entry.test, entry.arithmetic, change), reason, by)
            entry = self._entry(entry.id)
            self._index.put(entry)
        return entry

    def lab(self) -> Lab:
        return lab.read(self._db)

    def set_lab(self, values: Mapping[str, str | int | bytes]) -> None:
        """An empty value removes a detail."""
        lab.write(self._db, values)


def _specimen_print(test: SoilTest) -> str:
    specimen = test["specimen"]
    return digest(*(specimen.get(key) or "" for key in ("project", "boring", "sample", "number", "stage")))


def _doubted_sheet(entry: Entry) -> str | None:
    """The fingerprint by which a flagged sheet is found, should its readings be saved again."""
    return (
        _specimen_print(entry.original)
        if entry.source == "sheet" and entry.worked[0].result["flags"]
        else None
    )
