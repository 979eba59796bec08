"""What the commands ask of the archive."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from permctl.archive import corrections, jobs, lab, release1, sheets
from permctl.archive.database import FILE_NAME, Damaged, Database, default_folder
from permctl.archive.entry import Entry
from permctl.archive.history import History
from permctl.archive.index import Index
from permctl.archive.journals import Journals
from permctl.archive.results import work_out
from permctl.archive.signing import Signing
from permctl.archive.types import Change, Lab, Terms
from permctl.errors import UserError
from permctl.quantities.text import folded
from permeameter.record_types import SoilTest


class Archive:
    """For one thread at a time. Any number of them, in any number of programs, may share a folder."""

    def __init__(
        self, folder: Path | None = None, create: bool = True, *, file: str = FILE_NAME, ours: bool = True
    ) -> None:
        """What only reads should not `create`: a mistyped folder is then an error.

        A file that is not `ours`, such as a backup, is never written to, even to upgrade it.
        """
        self.folder = Path(folder or default_folder()).expanduser()
        self.database = self._db = Database(self.folder, create, file)
        self._history = History(self._db)
        self.index = Index(self._db, self._history)
        self._sheets = sheets.Sheets(self._db, self.index, self._history)
        self.journals = Journals(self._db, self.index, self._history)
        self.signing = Signing(self._db, self.index, self.get)
        self.transaction, self.save_sheets = self._db.transaction, self._sheets.save
        self.find, self.sign, self.document = self.index.find, self.signing.sign, self.signing.document
        try:
            self._db.upgrade(self._list_again, in_place=ours)
        except BaseException:
            self.close()
            raise

    def _list_again(self, format_found: int) -> None:
        """A release may add to the summaries. Format 1 stored no results, so it gets those that it showed."""
        for (test_id,) in self._db.rows("SELECT id FROM tests ORDER BY rowid"):
            try:
                entry = self.entry(test_id)
            except (ValueError, TypeError, AttributeError):  # the earlier formats had no digests
                raise Damaged(self._db.path) from None
            if format_found == 1:
                stages = map(entry.as_of, range(len(entry.corrections) + 1))
                worked = [work_out(stage.test, release1.VERSION) for stage in stages]
                self._history.keep_results(entry, worked)
                entry = replace(entry, stored=worked)
            self.index.put(entry)

    def close(self) -> None:
        self._db.close()

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def get(self, test_id: str) -> Entry:
        """By its id, or enough of its beginning."""
        with self.transaction(writes=False):
            return self.entry(self.index.resolve(test_id))

    def entry(self, test_id: str) -> Entry:
        """By its whole id, whether or not it is listed yet."""
        return (self._sheets if test_id.startswith(sheets.PREFIX) else self.journals).entry(test_id)

    def series(self, test_id: str) -> list[list[int | None]]:
        """The whole test's trace, as far as it was kept: rows of t_ms, head_um, mass_mg and temp_mc."""
        test_id = self.index.resolve(test_id)
        return [] if test_id.startswith(sheets.PREFIX) else self.journals.series(test_id)

    def add_sheet(self, test: SoilTest, source_name: str) -> str:
        """Gives the id of the test that it became. `save_sheets` takes a whole file, and says more."""
        return self.save_sheets([test], source_name)[0].entry.id

    def correct(self, test_id: str, change: Change, reason: str, by: str | None = None) -> Entry:
        """Adds to the test's corrections. What was recorded is never changed.

        `by` is the computer's user, unless somebody else is named.
        """
        reason, by = corrections.checked_text(reason, "the reason"), corrections.author(by)
        if not reason:
            raise UserError("a correction needs a reason")
        with self.transaction():
            entry = self.get(test_id)
            change = corrections.checked(entry.test, entry.analysed_by, change, entry.withdrawn)
            self._history.add(entry.id, change, reason, by)
            entry = self.entry(entry.id)
            self.index.put(entry)
        return entry

    def projects(self) -> list[str]:
        return self.index.names("project")

    def jobs(self) -> list[str]:
        """Those that have tests, and those that have only a specification so far."""
        named = {folded(name): name for name in [*jobs.names(self._db), *self.index.names("job")]}
        return [named[key] for key in sorted(named)]

    def job(self, name: str) -> Terms:
        return jobs.read(self._db, name)

    def set_job(self, name: str, values: Mapping[str, object], by: str | None = None) -> None:
        """Sets limits on k, and the standard, for each test of the job that has none of its own.

        An empty value removes one. They hold for the job's later tests too.
        """
        with self.transaction():
            jobs.write(self._db, name, values, corrections.author(by))
            self.list_job(name)

    def list_job(self, name: str) -> None:
        for (test_id,) in self._db.rows("SELECT id FROM tests WHERE job = ?", folded(name)):
            self.index.put(self.entry(test_id))

    def lab(self) -> Lab:
        return lab.read(self._db)

    def set_lab(self, values: Mapping[str, str | int | bytes]) -> None:
        """An empty value removes a detail."""
        lab.write(self._db, values)
