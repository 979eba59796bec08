"""Taking in another archive's tests and reports. Nothing is ever dropped, so doing it twice does no harm."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from permctl.archive import digests, jobs
from permctl.archive.archive import Archive
from permctl.archive.clocks import Witness
from permctl.archive.database import Damaged, Database
from permctl.archive.reconcile import Side, reconciled
from permctl.archive.sheets import PREFIX
from permctl.archive.types import Issue
from permctl.errors import UserError
from permctl.quantities.dates import local_time
from permeameter.records import wire
from permeameter.records.assemble import TEST_KINDS


@dataclass
class Merged:
    tests: list[str] = field(default_factory=list)  # that are new to the archive
    updated: list[str] = field(default_factory=list)  # that gained records, corrections or an issue
    issues: int = 0
    renamed: dict[str, str] = field(default_factory=dict)  # tests whose id was another test's here
    salvaged: list[str] = field(default_factory=list)  # by a restore, from the damaged archive
    lost: list[str] = field(default_factory=list)  # in words: what could not be read
    set_aside: Path | None = None  # the damaged archive


class _Clash(UserError):
    """The two archives contradict each other."""


def take_in(archive: Archive, other: Archive, is_own: bool = False, salvage: bool = False) -> Merged:
    """All or nothing, unless it is to `salvage` what is sound. `is_own` says that `other` is a backup."""
    merge = _Merge(archive, other.database, salvage)
    try:
        with archive.transaction(), other.transaction(writes=False):
            merge.run(is_own or not archive.database.read("tests"))
    except _Clash as clash:
        advice = ". The backup can still be restored to another folder, with --data" * is_own
        raise UserError(f"nothing was taken from {other.database.path}: {clash}{advice}") from None
    if other.database.may_hold_more:
        merge.merged.lost.append("a part so damaged that what it held cannot be named")
    return merge.merged


class _Merge:
    def __init__(self, archive: Archive, theirs: Database, salvage: bool) -> None:
        self.merged = Merged()
        self._archive, self._ours, self._theirs, self._salvage = archive, archive.database, theirs, salvage
        self._their_copies = [name for (name,) in theirs.groups("copies")]
        self._prefix = archive.lab().get("report_prefix", "")
        self._purposes: dict[str, str] = {}  # what each of their report numbers was drawn for
        self._copies: dict[str, str] = {}  # their name for each copy of a journal, and ours
        self._grown: set[str] = set()  # our tests that gained records
        self._unread: set[str] = set()  # their tests that lack some
        self._reissued: set[str] = set()  # our tests that gained an issue

    def run(self, takes_lab: bool) -> None:
        our_counts = _issued(self._our_issues())
        if takes_lab:
            with self._part("the laboratory's details"):
                held = {} if self._salvage else dict(self._ours.read("lab"))
                for row in (dict(self._theirs.read("lab")) | held).items():
                    self._ours.rows("INSERT OR REPLACE INTO lab VALUES (?, ?)", *row)
        with suppress(Damaged):
            self._purposes = {number: purpose for _, number, purpose in self._theirs.read("numbers")}
        records, boots, documents = map(self._groups, ("records", "boots", "documents"))
        for name in self._their_copies:
            with self._part(f"the tests whose ids begin {name}"):
                self._take_copy(
                    name, records[name], sorted(int(boot) for (boot,) in boots[name] if boot.isdecimal())
                )
        their_issues: list[Issue] = []
        for (number,) in self._theirs.groups("issues"):
            with self._part(f"report {number}"):
                their_issues += self._take_report(number, documents[number])
            self._reserve(number, takes_lab)
        for (job,) in self._theirs.groups("jobs"):
            with self._part(f"the specification of job {job}"):
                self._take_job(job)
        their_counts = _issued(their_issues)
        for their_id, added_ms in self._their_tests():
            test_id = self._id(their_id)
            has_it = self._archive.journals.is_listed(test_id)
            with self._part(f"any later change to test {test_id}" if has_it else f"test {their_id}"):
                self._take_test(their_id, added_ms, our_counts.get(test_id), their_counts.get(test_id))

    def _groups(self, table: str) -> defaultdict[str, list[tuple[str, ...]]]:
        """Their groups, by the first column that names them."""
        groups = defaultdict(list)
        for first, *rest in self._theirs.groups(table):
            groups[first].append(tuple(rest))
        return groups

    @contextmanager
    def _part(self, name: str) -> Iterator[None]:
        """In a salvage, a part that cannot be read is noted and passed over."""
        if not self._salvage:
            yield
            return
        self._ours.rows("SAVEPOINT part")
        try:
            yield
        except (Damaged, _Clash) as error:
            if isinstance(error, Damaged) and error.path != self._theirs.path:
                raise
            self._ours.rows("ROLLBACK TO part")
            self.merged.lost.append(name if isinstance(error, Damaged) else f"{name}, since {error}")
        self._ours.rows("RELEASE part")

    def _insert(self, table: str, group: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
        columns = digests.TABLES[table].columns
        statement = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
        for row in rows:
            self._ours.rows(statement, *group, *row)

    def _id(self, their_id: str) -> str:
        name, dash, number = their_id.partition("-")
        return self._copies.get(name, name) + dash + number

    def _take_copy(self, name: str, groups: list[tuple[str, ...]], boots: list[int]) -> None:
        [(board, journal, through)] = self._theirs.read("copies", name)
        records: dict[tuple[str, ...], list[Any]] = {}
        for number, kind in groups:
            try:
                records[number, kind] = self._theirs.read("records", name, number, kind)
            except Damaged:
                if not self._salvage:
                    raise
                through = 0  # so that the next pull fetches them, if the rig still has them
                if kind in TEST_KINDS:
                    self._unread.add(f"{name}-{number}")
                elif number != "0":
                    self.merged.lost.append(f"the trace or log of test {name}-{number}, unless it was here")
        ours = self._same_history(name, board, journal)
        held = {seq for (seq,) in self._ours.rows("SELECT seq FROM records WHERE journal = ?", ours)}
        for (number, kind), rows in records.items():
            if f"{name}-{number}" not in self._unread and (new := [r for r in rows if r[0] not in held]):
                self._insert("records", (ours, int(number), kind), new)
                self._grown |= {f"{ours}-{number}"} if kind in TEST_KINDS else set()
        self._ours.rows("UPDATE copies SET through = max(through, ?) WHERE name = ?", through, ours)
        for boot in boots:
            with self._part(f"the dates of some tests whose ids begin {name}, unless they were here"):
                self._take_boot(name, ours, boot)
        self._copies[name] = ours

    def _same_history(self, name: str, board: str, journal: str) -> str:
        """Our copy of that journal, or a new one.

        The twin repeats a seed's names, and a board's flash can be put back, so a name alone is no proof.
        """
        free = sorted({*self._archive.journals.copies(board, journal)} - {*self._copies.values()})
        if name in free and all(self._agreements(name, name)):
            return name
        for each in free:
            is_spoken_for = each in self._their_copies and all(self._agreements(each, each))
            if not is_spoken_for and set(self._agreements(each, name)) == {True}:
                return each
        if self._ours.read("copies", name):
            return self._archive.journals.begin_copy(board, journal, avoid=self._their_copies)
        self._insert("copies", [name], [(board, journal, 0)])
        return name

    def _agreements(self, ours: str, theirs: str) -> Iterator[bool]:
        """For each sound record that both copies have, whether it is the same."""
        query = "SELECT seq, line FROM records WHERE journal = ?"
        held = {seq: hash(line) for seq, line in self._ours.each(query, ours)}
        with suppress(Damaged):
            for seq, line in self._theirs.each(query, theirs):
                record = wire.read_record(line) if seq in held and isinstance(line, bytes) else None
                if (
                    record
                    and record.seq == seq
                    and (held[seq] == hash(line) or self._is_sound(theirs, record))
                ):
                    yield held[seq] == hash(line)

    def _is_sound(self, name: str, record: wire.Record) -> bool:
        """A whole line from another journal may have been written in its place."""
        with suppress(Damaged):
            return (record.seq, record.line) in self._theirs.read("records", name, record.test, record.kind)
        return False

    def _take_boot(self, name: str, ours: str, boot: int) -> None:
        witnesses, held = self._theirs.read("clocks", name, boot), self._ours.read("clocks", ours, boot)
        if not self._ours.read("boots", ours, boot):
            self._insert("clocks", (ours, boot), witnesses)
            self._insert("boots", (ours, boot), self._theirs.read("boots", name, boot))
            self._archive.journals.date_again(ours, boot)
            return
        for witness in witnesses:
            if witness not in held:
                self._archive.journals.hear(ours, boot, Witness(*witness))

    def _our_issues(self) -> list[Issue]:
        return [json.loads(text) for (text,) in self._ours.rows("SELECT issue FROM issues")]

    def _take_report(self, number: str, documents: list[tuple[str, ...]]) -> list[Issue]:
        held = {revision: json.loads(text) for revision, text in self._ours.read("issues", number)}
        issues = [self._renamed(json.loads(text)) for _, text in sorted(self._theirs.read("issues", number))]
        for issue in issues:
            if (ours := held.get(issue["revision"], issue)) != issue:
                raise _Clash(
                    f"both archives have issued a report {number}, revision {issue['revision']}: here "
                    f"{_signature(ours)}, and there {_signature(issue)}. An issued number cannot be changed; "
                    "so that this does not recur, give each archive its own report prefix"
                )
        purpose = self._purpose(number)
        for (other,) in self._ours.rows("SELECT number FROM numbers WHERE drawn_for = ?", purpose):
            if other != number and self._ours.read("issues", other):
                raise _Clash(f"one summary has been issued as report {other} here, and as {number} there")
        for issue in (each for each in issues if each["revision"] not in held):
            self._insert("issues", [number], [(issue["revision"], json.dumps(issue))])
            self._reissued.update(issue["ids"])
            self.merged.issues += 1
        for revision, kind in documents:
            if not self._ours.read("documents", number, revision, kind):
                with self._part(f"the .{kind} of report {number}, revision {revision}"):
                    rows = self._theirs.read("documents", number, revision, kind)
                    self._insert("documents", (number, int(revision), kind), rows)
        if not held:  # a number that was drawn here, for a signing that failed, is free
            self._ours.rows("DELETE FROM numbers WHERE number = ? OR drawn_for = ?", number, purpose)
        return issues

    def _renamed(self, issue: Any) -> Issue:
        """Its documents stay as they were issued, with the ids that the tests had then."""
        issue["ids"] = [*map(self._id, issue["ids"])]
        for key in {"corrections", "job_terms"} & issue.keys():
            issue[key] = {self._id(test_id): value for test_id, value in issue[key].items()}
        renamed: Issue = issue
        return renamed

    def _purpose(self, number: str) -> str:
        """What a number was drawn for. Once it is issued, only a summary is found by that."""
        purpose = self._purposes.get(number, "")
        return purpose if purpose.startswith("{") else json.dumps(f"report {number}")

    def _reserve(self, number: str, is_own: bool) -> None:
        """Keeps a number from being drawn again. Another laboratory's leaves no gap in our series."""
        is_issued, spare = bool(self._ours.read("issues", number)), json.dumps(f"report {number}")
        if self._is_drawn("number", number):
            if not is_issued:  # its issue is lost, and a second first revision must not take its place
                self._ours.rows("UPDATE numbers SET drawn_for = ? WHERE number = ?", spare, number)
            return
        prefix = ".*" if is_own else re.escape(self._prefix)
        serial = int(match[1]) if (match := re.fullmatch(rf"{prefix}\d{{4}}-(\d{{1,9}})", number)) else 0
        if not serial or self._is_drawn("serial", serial):
            serial = min(0, self._ours.value("SELECT min(serial) FROM numbers") or 0) - 1
        purpose = self._purpose(number)
        is_free = is_issued and not self._is_drawn("drawn_for", purpose)
        self._insert("numbers", (), [(serial, number, purpose if is_free else spare)])

    def _is_drawn(self, column: str, value: object) -> bool:
        return bool(self._ours.rows(f"SELECT 1 FROM numbers WHERE {column} = ?", value))

    def _take_job(self, job: str) -> None:
        ours, theirs = self._ours.read("jobs", job), self._theirs.read("jobs", job)
        if not (new := [row for row in theirs if row not in ours]):
            return
        if any(row not in theirs for row in ours) and jobs.read(self._ours, job) != jobs.read(
            self._theirs, job
        ):
            name = json.loads(new[0][2])["job"]
            raise _Clash(
                f"the two archives specify job {name} differently; make them agree with `permctl job`"
            )
        self._insert("jobs", [job], new)
        self._archive.list_job(job)

    def _their_tests(self) -> list[tuple[str, int | None]]:
        """Each with the time at which it was added."""
        try:
            return [(test_id, added_ms) for test_id, added_ms, *_ in self._theirs.read("tests")]
        except Damaged:
            return [(test_id, None) for (test_id,) in self._theirs.groups("results")]

    def _take_test(
        self, their_id: str, added_ms: int | None, issued: int | None, they_issued: int | None
    ) -> None:
        """The last two say how many of its corrections each archive's reports state, if any has it."""
        test_id, is_sheet = self._id(their_id), their_id.startswith(PREFIX)
        if not is_sheet and (their_id in self._unread or their_id.partition("-")[0] not in self._copies):
            raise Damaged(self._theirs.path)
        ours, theirs = self._ours.read("corrections", test_id), self._theirs.read("corrections", their_id)
        try:
            rows = reconciled(test_id, Side(ours, issued or 0), Side(theirs, they_issued or 0))
        except UserError as error:
            raise _Clash(error) from None
        for sheet_id in filter(
            None, [is_sheet and their_id, *(json.loads(r[1]).get("version") for r in theirs)]
        ):
            if not self._ours.read("sheets", sheet_id):
                self._insert("sheets", [sheet_id], self._theirs.read("sheets", sheet_id))
        is_signed_now = self._take_signature(their_id, test_id)
        is_new = not self._archive.journals.is_listed(test_id)
        if not (is_new or is_signed_now or rows != ours or test_id in self._grown | self._reissued):
            return

        # Each result stays as it was first given. Where the two differ, a signed one stands, or else ours.
        sources = [] if test_id in self._grown and issued is None else [(self._ours, test_id, ours)]
        if is_sheet or self._count(self._theirs, their_id) == self._count(self._ours, test_id):
            place = 0 if issued is None and they_issued is not None else 1
            sources.insert(place, (self._theirs, their_id, theirs))
        results = {
            count: (count, *result)
            for database, name, made in reversed(sources)
            for count, *result in database.read("results", name)
            if made[:count] == rows[:count]
        }
        for table, kept in (("corrections", rows), ("results", sorted(results.values()))):
            self._ours.rows(f"DELETE FROM {table} WHERE id = ?", test_id)
            self._insert(table, [test_id], kept)
        self._list(their_id, test_id, is_new, added_ms)

    @staticmethod
    def _count(database: Database, test_id: str) -> int:
        return sum(len(database.read("records", *test_id.split("-"), kind)) for kind in TEST_KINDS)

    def _take_signature(self, their_id: str, test_id: str) -> bool:
        ours = self._ours.read("signed", test_id)
        for number, unix_ms in self._theirs.read("signed", their_id):
            if ours and ours[0][0] != number:
                raise _Clash(
                    f"test {test_id} has been issued as report {ours[0][0]} here, and as {number} there"
                )
            if not ours and self._ours.read("issues", number):
                self._insert("signed", [test_id], [(number, unix_ms)])
                return True
        return False

    def _list(self, their_id: str, test_id: str, is_new: bool, added_ms: int | None) -> None:
        if test_id.startswith(PREFIX):
            self._archive.index.put(self._archive.entry(test_id))
        else:
            self._archive.journals.relist(test_id)
        if not self._archive.journals.is_listed(test_id):  # another copy of its journal has it
            return
        if is_new and added_ms:
            self._ours.rows("UPDATE tests SET added_ms = ? WHERE id = ?", added_ms, test_id)
        (self.merged.tests if is_new else self.merged.updated).append(test_id)
        if is_new and test_id != their_id:
            self.merged.renamed[their_id] = test_id


def _issued(issues: list[Issue]) -> dict[str, int]:
    """For each test that a report has, how many of its corrections that report states."""
    counts: dict[str, int] = {}
    for issue in issues:
        for test_id, count in issue["corrections"].items():
            counts[test_id] = max(count, counts.get(test_id, 0))
    return counts


def _signature(issue: Issue) -> str:
    return f"of {', '.join(issue['ids'][:3])}, signed by {issue['by']} on {local_time(issue['date'])}"
