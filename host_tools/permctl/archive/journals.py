"""Copies of boards' journals, line for line, and the tests that they hold."""

import hashlib
from collections.abc import Collection, Sequence
from itertools import count

from permctl.archive import logs
from permctl.archive.clocks import Clocks, Witness
from permctl.archive.database import Damaged, Database
from permctl.archive.entry import Entry
from permctl.archive.history import History
from permctl.archive.index import Index
from permctl.quantities.dates import to_date
from permeameter.records import wire
from permeameter.records.assemble import TEST_KINDS, assemble
from permeameter.soil.series import unpack

_SIMULATED = "sim"  # as an id begins


def is_simulated(board: str) -> bool:
    return board.startswith(b"TWIN".hex())


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class Journals:
    """Each copy has a short name. A test's id is that name, a dash and the board's number for the test."""

    def __init__(self, database: Database, index: Index, history: History) -> None:
        self._db, self._index, self._history = database, index, history
        self._clocks = Clocks(database)

    def copies(self, board: str, journal: str) -> list[str]:
        """Newest first. There are several only if the board's flash was put back to an earlier state."""
        query = "SELECT name FROM copies WHERE board = ? AND journal = ? ORDER BY rowid DESC"
        return [row[0] for row in self._db.rows(query, board, journal)]

    def begin_copy(self, board: str, journal: str, avoid: Collection[str] = ()) -> str:
        prefix = _SIMULATED if is_simulated(board) else "r"
        with self._db.transaction():
            names = (prefix + digest(board, journal, attempt)[:6] for attempt in count())
            name = next(name for name in names if name not in avoid and not self._db.read("copies", name))
            self._db.rows("INSERT INTO copies VALUES (?, ?, ?, 0)", name, board, journal)
        return name

    def through(self, name: str) -> int:
        """The copy has every record up to this number that the board still had when asked."""
        return next((int(through) for _, _, through in self._db.read("copies", name)), -1)

    def records(self, name: str) -> list[wire.Record]:
        return self._read("SELECT line FROM records WHERE journal = ? ORDER BY seq", name)

    def landmarks(self, name: str) -> list[wire.Record]:
        """Records by which to know a journal again: the last time of day in it, and the newest two."""
        query = (
            "SELECT line FROM records WHERE journal = ? AND (? OR kind = 'clock') ORDER BY seq DESC LIMIT ?"
        )
        return self._read(query, name, False, 1) + self._read(query, name, True, 2)[::-1]

    def _read(self, query: str, *values: object) -> list[wire.Record]:
        return [record for row in self._db.rows(query, *values) if (record := wire.read_record(row[0]))]

    def add(self, name: str, after: int, records: Sequence[wire.Record], through: int) -> list[str] | None:
        """Stores one batch, whole or not at all. Gives the tests that it began or added to.

        None if the copy no longer ends at `after`: another program has added to it.
        """
        with self._db.transaction():
            if self.through(name) != after:
                return None
            numbers = set()
            for record in records:
                row = name, record.seq, record.test, record.kind, record.line
                self._db.rows("INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?, ?)", *row)
                if not self._db.value("SELECT changes()"):  # it was saved from a damaged archive
                    continue
                if record.kind in TEST_KINDS:
                    numbers.add(record.test)
                elif record.kind == "clock" and isinstance((body := record.body()).get("unix_ms"), int):
                    source, sure = (
                        "chip" if body.get("source") == "chip" else "host",
                        body.get("sure") is True,
                    )
                    self.hear(
                        name, record.boot, Witness(source, body["unix_ms"] - record.up_ms, record.up_ms, sure)
                    )
            self._db.rows("UPDATE copies SET through = ? WHERE name = ?", through, name)
            ids = [f"{name}-{number}" for number in sorted(numbers)]
            for test_id in ids:
                self._history.forget_results(test_id)
                self.relist(test_id)
        return ids

    def is_listed(self, test_id: str) -> bool:
        return bool(self._db.value("SELECT 1 FROM tests WHERE id = ?", test_id))

    def date_boot(
        self, name: str, boot: int, unix_ms: int, from_journal: bool = False, up_ms: int = 0
    ) -> None:
        """Notes when a clock says that the board started, which dates that boot's tests, earlier ones too."""
        self.hear(name, boot, Witness("host" if from_journal else "contact", unix_ms, up_ms))

    def clock_doubt(self, name: str, boot: int) -> str | None:
        return self._clocks.of_boot(name, boot)[1]

    def hear(self, name: str, boot: int, witness: Witness) -> None:
        with self._db.transaction():
            for changed in self._clocks.hear(name, boot, witness, simulated=name.startswith(_SIMULATED)):
                self.date_again(name, changed)

    def date_again(self, name: str, boot: int) -> None:
        query = "SELECT id FROM tests WHERE id > ? AND id < ? AND boot = ?"
        for (test_id,) in self._db.rows(query, name + "-", name + ".", boot):
            self.relist(test_id)

    def _of_test(self, test_id: str, kinds: Sequence[str] = TEST_KINDS) -> list[wire.Record]:
        name, _, number = test_id.partition("-")
        with self._db.transaction(writes=False):
            rows = sorted(row for kind in kinds for row in self._db.read("records", name, int(number), kind))
        return [record for _, line in rows if (record := wire.read_record(line))]

    def relist(self, test_id: str) -> None:
        """Brings a test's summary up to date, unless another copy holds the very same test."""
        records = self._of_test(test_id)
        entry = self._entry(test_id, records)
        fingerprint = digest(entry.board, self._dated(test_id, records[0])[0], [r.line for r in records])
        query = "SELECT id FROM tests WHERE fingerprint = ? AND id != ?"
        # The twin repeats itself for a seed, and each of its runs is still a test of its own.
        may_merge = entry.test["finished"] and not (entry.corrections or entry.issues or entry.simulated)
        if may_merge and self._db.value(query, fingerprint, test_id):
            self._db.rows("DELETE FROM tests WHERE id = ?", test_id)
        else:
            self._index.put(entry, records[0].boot, fingerprint)

    def entry(self, test_id: str) -> Entry:
        return self._entry(test_id, self._of_test(test_id))

    def _dated(self, test_id: str, record: wire.Record) -> tuple[int | None, str | None]:
        boot_ms, doubt = self._clocks.of_boot(test_id.partition("-")[0], record.boot)
        return None if boot_ms is None else boot_ms + record.up_ms, doubt

    def _entry(self, test_id: str, records: Sequence[wire.Record]) -> Entry:
        if not (records and (copies := self._db.read("copies", test_id.partition("-")[0]))):
            raise Damaged(self._db.path)
        board = copies[0][0]
        test = assemble([(record.kind, record.body()) for record in records])
        begun = records[0].kind == "start"
        count, starts = len(test["readings"]), sum(record.kind == "start" for record in records)
        if not begun or starts > 1 or count != test.get("reading_count", count):
            test["faults"] = [*test["faults"], "records_lost"]
        logs.attach(test, [record.body() for record in self._of_test(test_id, ["segment"])])
        unix_ms, doubt = self._dated(test_id, records[0]) if begun else (None, None)
        date = None if unix_ms is None else to_date(unix_ms)
        entry = Entry(test_id, "rig", is_simulated(board), date, board, test, [], clock_doubt=doubt)
        return self._history.attach(entry)

    def series(self, test_id: str) -> list[list[int | None]]:
        records = self._of_test(test_id, ["series"])
        return [row for record in records for row in unpack(record.body().get("rows", ""))]
