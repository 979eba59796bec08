"""The archive's file: where it is, reading it with its digests, and its errors in plain words."""

import logging
import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from permctl.archive import digests
from permctl.archive.tables import FORMAT, FORMATS
from permctl.errors import UserError
from permeameter import VERSION
from permeameter.records import wire

FILE_NAME = "archive.sqlite"
_APPLICATION_ID = 0x5045524D  # "PERM"
_FIRST_WITH_DIGESTS = 3
_QUIET_WAIT_S = 2
_LOCK_WAIT_S = 20
_SIGNS_OF_DAMAGE = ("Could not decode", "no such table", "no such column", "unsupported file format")


class Damaged(UserError):
    """`failure` is the message for a disk that failed, where the file itself may be sound."""

    def __init__(self, path: Path, failure: str = "") -> None:
        advice = "`permctl restore` brings back a backup, and keeps whatever is still sound"
        super().__init__(failure or f"{path} is damaged, or is not an archive; {advice}")
        self.path, self.failure = path, failure


def default_folder() -> Path:
    if named := os.environ.get("PERMCTL_DATA"):
        return Path(named)
    from platformdirs import user_data_path

    return user_data_path("permctl", appauthor=False)


def _connect(path: Path | str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=_QUIET_WAIT_S, isolation_level=None, check_same_thread=False)
    connection.create_function("digest", -1, digests.of_row, deterministic=True)
    connection.execute("PRAGMA recursive_triggers = ON")  # or a row that is replaced would stay in its sum
    connection.execute("PRAGMA cell_size_check = ON")
    return connection


class Database:
    def __init__(self, folder: Path, create: bool = True, name: str = FILE_NAME) -> None:
        """Without `create`, a folder that has no archive reads as an empty one, and is left as it is."""
        self.path = folder / name
        if os.path.isfile(folder):
            raise UserError(f"cannot keep the archive in {folder}: it is a file, not a folder")
        self._is_copy = not (create or os.path.exists(self.path))
        self._has_triggers = False
        self.may_hold_more = False  # than `groups` could name
        if self._is_copy and not os.path.isdir(folder) and folder != default_folder().expanduser():
            raise UserError(f"there is no archive in {folder}, and no such folder; check --data")
        try:
            if create:
                folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(f"cannot keep the archive in {folder}: {error.strerror}") from None
        with self._explained():
            self._connection = _connect(":memory:" if self._is_copy else self.path)

    def format(self) -> int:
        """0 for a file that is still empty."""
        query = (
            "SELECT * FROM pragma_application_id, pragma_user_version,"
            " (SELECT count(*), max(name = 'digests') FROM sqlite_master)"
        )
        [(application, version, tables, has_digests)] = self.rows(query)
        if tables and application != _APPLICATION_ID:
            raise UserError(f"{self.path} is another program's database; choose another folder with --data")
        if version > FORMAT:
            raise UserError(f"{self.path} was written by a newer permctl; update permctl to open it")
        if tables and (version < 1 or (has_digests and version < _FIRST_WITH_DIGESTS)):
            raise Damaged(self.path)
        return int(version) if tables else 0

    def has_digests(self) -> bool:
        return self.format() >= _FIRST_WITH_DIGESTS

    def upgrade(self, fill: Callable[[int], None], in_place: bool = True) -> None:
        """Brings the file up to this release in one transaction. `fill` is given the format that it had."""
        if not (self._is_current() if in_place else self.format() == FORMAT):
            may_write = all(os.access(path, os.W_OK) for path in (self.path, self.path.parent))
            if not (self._is_copy or (in_place and may_write)):
                self._work_on_a_copy()
            with self._transaction("BEGIN IMMEDIATE"):
                if not self._is_current():  # another program may have been quicker
                    self._add_formats(fill)
        self.rows(f"PRAGMA query_only = {self._is_copy or not in_place}")

    def _add_formats(self, fill: Callable[[int], None]) -> None:
        found = self.format()
        for statement in ";".join(FORMATS[found:]).split(";"):
            self.rows(statement)
        for statement in digests.first_sums() if found < _FIRST_WITH_DIGESTS else ():
            self.rows(statement)
        self._add_triggers()
        fill(found)
        self.rows("INSERT OR REPLACE INTO meta VALUES ('summarised_by', ?)", VERSION)
        self.rows(f"PRAGMA application_id = {_APPLICATION_ID}")
        self.rows(f"PRAGMA user_version = {FORMAT}")

    def _add_triggers(self) -> None:
        for statement in digests.triggers():
            self.rows(statement)
        self._has_triggers = True

    def _is_current(self) -> bool:
        query = "SELECT value FROM meta WHERE key = 'summarised_by'"
        return self.format() == FORMAT and bool(self.value(query) == VERSION)

    def _work_on_a_copy(self) -> None:
        """An old archive that is read-only, or is somebody else's, can still be read."""
        copy = _connect("")
        self._copy_into(copy)
        self._connection.close()
        self._connection, self._is_copy = copy, True

    def copy_to(self, path: Path) -> None:
        """A whole copy as of one moment, whatever other programs are writing."""
        with self._explained(path), closing(_connect(path)) as copy:
            self._copy_into(copy, path)

    def _copy_into(self, copy: sqlite3.Connection, path: Path | None = None) -> None:
        with self.transaction(writes=False):
            self.format()  # takes the lock, for which `backup` itself would wait in silence for ever
            with self._explained(path):
                self._connection.backup(copy)

    @contextmanager
    def _explained(self, written: Path | None = None) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            if str(error).startswith(_SIGNS_OF_DAMAGE):
                raise Damaged(self.path) from None
            message = _cause(str(error), written or self.path)
            if str(error) == "disk I/O error" and not written:  # as a sector that cannot be read gives
                raise Damaged(self.path, message) from None
            raise UserError(message) from None
        except (sqlite3.DatabaseError, UnicodeDecodeError, MemoryError) as error:
            if isinstance(error, sqlite3.ProgrammingError):
                raise
            raise Damaged(self.path) from None

    def rows(self, statement: str, *values: Any) -> list[Any]:
        """Unchecked. What a person is shown comes through `read`."""
        # Bytes that the command line could not decode match nothing, and SQLite would refuse them.
        bound = [v.encode(errors="replace").decode() if isinstance(v, str) else v for v in values]
        deadline = None
        with self._explained():
            while True:
                try:
                    return self._connection.execute(statement, bound).fetchall()
                except sqlite3.OperationalError as error:
                    if str(error) != "database is locked" or (deadline and time.monotonic() > deadline):
                        raise
                if deadline is None:
                    logging.getLogger("permctl").warning(f"Waiting: another program is using {self.path}")
                    deadline = time.monotonic() + _LOCK_WAIT_S - 2 * _QUIET_WAIT_S
                time.sleep(0.05)

    def value(self, statement: str, *values: Any) -> Any:
        rows = self.rows(statement, *values)
        return rows[0][0] if rows else None

    def each(self, query: str, *values: object) -> Iterator[Any]:
        """For more rows than memory should hold."""
        with self._explained():
            yield from self._connection.execute(query, values)

    def groups(self, table: str) -> list[tuple[str, ...]]:
        """What to `read` it by. The table and its digests both name them, so either may be damaged."""
        columns, found = digests.TABLES[table].group, dict[tuple[str, ...], None]()
        names = f"name > '{table} ' AND name < '{table}!' AND total != 0"
        whole = 0
        with suppress(Damaged):
            for (name,) in self.each(f"SELECT name FROM digests WHERE {names}"):
                found[tuple(str(name).split(" ", len(columns))[1:])] = None
            whole += 1
        with suppress(Damaged):
            for row in self.each(f"SELECT DISTINCT {', '.join(columns)} FROM {table}"):
                found[tuple(map(str, row))] = None
            whole += 1
        self.may_hold_more |= not whole
        return [group for group in found if len(group) == len(columns)]

    def read(self, table: str, *group: str | int) -> list[Any]:
        """One group of `digests.TABLES`, checked, and without the columns that name it. Oldest row first."""
        kept = digests.TABLES[table]
        where = " AND ".join(f"{column} = ?" for column in kept.group) or "true"
        query = f"SELECT {', '.join(kept.columns)} FROM {table} WHERE {where} ORDER BY +rowid"
        with self.transaction(writes=False):
            rows = self.rows(query, *group)
            stored = self.value("SELECT total FROM digests WHERE name = ?", digests.name(table, group))
        if digests.total(rows) != (stored or 0):
            raise Damaged(self.path)
        return [row[len(group) :] for row in rows]

    def check(self) -> None:
        """Reads the whole file, and raises `Damaged` unless all of it is sound."""
        with self.transaction(writes=False):
            if self.rows("PRAGMA integrity_check(1)") != [("ok",)]:
                raise Damaged(self.path)
            if not (self._sums_agree() if self.has_digests() else self._is_readable()):
                raise Damaged(self.path)

    def _sums_agree(self) -> bool:
        sums: dict[str, int] = {}
        for table, kept in digests.TABLES.items():
            for row in self.each(f"SELECT {', '.join(kept.columns)} FROM {table}"):
                name = digests.name(table, row[: len(kept.group)])
                sums[name] = digests.total([row], sums.get(name, 0))
        return sums == dict(self.rows("SELECT name, total FROM digests WHERE total IS NOT 0"))

    def _is_readable(self) -> bool:
        """Of an earlier format. Only its records carry a checksum."""
        if not (found := self.format()):
            return True
        texts = [("sheets", "test"), ("corrections", "change"), ("tests", "summary")]
        texts += [("results", "result"), ("issues", "issue")] if found > 1 else []
        if any(self.rows(f"SELECT 1 FROM {table} WHERE NOT json_valid({text})") for table, text in texts):
            return False
        lines = (line for (line,) in self.each("SELECT line FROM records"))
        return all(isinstance(line, bytes) and wire.unframe(wire.RECORD, line) for line in lines)

    def define(self, name: str, function: Callable[..., Any]) -> None:
        """Lets queries call a function."""
        self._connection.create_function(name, -1, function, deterministic=True)

    @contextmanager
    def transaction(self, writes: bool = True) -> Iterator[None]:
        """All of it or none, even if the program is killed. An inner one joins the outer.

        One that only reads sees the archive as it was at one moment.
        """
        if writes and not self._has_triggers:
            if self._connection.in_transaction:
                raise RuntimeError("a transaction that only reads cannot begin to write")
            with self._transaction("BEGIN"):
                self._add_triggers()
        with self._transaction("BEGIN IMMEDIATE" if writes else "BEGIN", commit=writes):
            yield

    @contextmanager
    def _transaction(self, begin: str, commit: bool = True) -> Iterator[None]:
        if self._connection.in_transaction:
            yield
            return
        try:
            self.rows(begin)
            yield
            if commit:
                self.rows("COMMIT")
        finally:
            with self._explained():
                self._connection.rollback()

    def close(self) -> None:
        self._connection.close()


def _cause(said: str, path: Path) -> str:
    if said == "database is locked":
        return (
            f"another program has kept {path} locked for {_LOCK_WAIT_S} s; "
            "let it finish, or close it, and try again"
        )
    if said == "database or disk is full":
        return f"the disk that holds {path} is full, so nothing was stored; free some space and try again"
    if said == "disk I/O error":
        return f"cannot read or write {path}, so nothing was stored; its disk may be full or failing"
    if said == "attempt to write a readonly database":
        return f"cannot write to {path}: it is read-only, or it has been replaced since this program began"
    return f"cannot use the archive {path}: {said}"
