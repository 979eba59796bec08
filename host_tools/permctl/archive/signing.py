"""Issuing reports: their numbers, their revisions, and the documents as they were signed."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import NamedTuple

from permctl.archive import lab
from permctl.archive.corrections import checked_text
from permctl.archive.database import Database
from permctl.archive.entry import Entry
from permctl.archive.index import Index
from permctl.archive.types import Issue
from permctl.errors import UserError
from permctl.quantities.text import folded, quoted
from permeameter.messages import VERDICTS, describe

Render = Callable[[list[Entry], Issue], Mapping[str, bytes]]  # gives each document by its kind


@dataclass(frozen=True)
class Scope:
    """All the tests of a job or a project, as the subject of a summary."""

    job: str = ""
    project: str = ""

    def __str__(self) -> str:
        return " of ".join(f"{name} {quoted(value)}" for name, value in asdict(self).items() if value)


Subject = Sequence[str] | Scope  # what a report is of: these tests, or a summary


class Plan(NamedTuple):
    """What signing a subject would issue."""

    entries: list[Entry]
    last: Issue | None  # the revision that it would replace
    scope: Scope | None = None

    @property
    def added(self) -> list[Entry]:
        """The tests that would join an issued report."""
        return [entry for entry in self.entries if self.last and entry.id not in self.last["ids"]]

    @property
    def strangers(self) -> list[Entry]:
        """Those of them whose job or project that report does not have."""
        added = [] if self.scope else self.added
        works = {_work(entry) for entry in self.entries[: len(self.entries) - len(added)]}
        return [entry for entry in added if _work(entry) not in works]

    @property
    def stands(self) -> bool:
        """Whether the last revision has these tests and no other, as they are now."""
        if not self.last or len(self.last["ids"]) != len(self.entries):
            return False
        return all(entry.stands_as(self.last) for entry in self.entries)


def _counts(entries: Sequence[Entry]) -> dict[str, int]:
    return {entry.id: len(entry.corrections) for entry in entries}


def _work(entry: Entry) -> Scope:
    specimen = entry.test["specimen"]
    return Scope(folded(specimen.get("job") or ""), folded(specimen.get("project") or ""))


def _drawn_for(scope: Scope) -> str:
    return json.dumps({"job": folded(scope.job), "project": folded(scope.project)})


def needs_remark(entry: Entry) -> bool:
    """Release 0.1.0 let a determination that was left out take its flag with it, so those count too."""
    was_cleared = entry.result_with_all and entry.result_with_all["flags"] and entry.original_result["flags"]
    return entry.result["status"] != "ok" or bool(was_cleared)


class Signing:
    def __init__(self, database: Database, index: Index, get: Callable[[str], Entry]) -> None:
        self._db, self._index, self._get = database, index, get

    def sign(
        self,
        ids: Subject,
        by: str,
        render: Render,
        remark: str = "",
        reissue: bool = False,
        add: bool = False,
    ) -> Issue:
        """Issues these tests as one report. If some are in a report already, this is its next revision.

        Tests of another job or project join that report only with `add`.
        """
        by, remark = checked_text(" ".join(by.split()), "the name"), checked_text(remark, "the remark")
        if not by:
            raise UserError("signing needs the name of the person who authorises the report")
        with self._db.transaction():
            plan = self.plan(ids)
            _check(plan, remark, reissue, add)
            issue = self._next_issue(plan, by, remark)
        # Setting the documents takes seconds, during which a logger must be able to write.
        documents = render(plan.entries, issue)
        with self._db.transaction():
            now = self.plan(ids)
            _check(now, remark, reissue, add)
            if now != plan:
                raise UserError("a test changed while it was being signed; look at it, and sign again")
            self._store(plan.entries, issue, documents)
        return issue

    def check(self, subject: Subject, remark: str, reissue: bool, add: bool) -> None:
        """Refuses what `sign` would refuse."""
        _check(self.plan(subject), remark.strip(), reissue, add)

    def plan(self, subject: Subject) -> Plan:
        """A revision replaces a whole report, so it has all the tests of the one before."""
        if isinstance(subject, Scope):
            return Plan(self.tests_of(subject), next(reversed(self.summaries(subject)), None), subject)
        named = {entry.id: entry for entry in map(self._get, subject)}
        if withdrawn := [entry.id for entry in named.values() if entry.withdrawn]:
            raise UserError(f"test {withdrawn[0]} is withdrawn; reinstate it first, or leave it out")
        reports = {
            each.issues[-1]["report_number"]: each.issues[-1] for each in named.values() if each.issues
        }
        if len(reports) > 1:
            raise UserError(
                f"these tests are in different reports ({', '.join(reports)}); sign each by itself"
            )
        last = self._issues_of(*reports)[-1] if reports else None
        ids = dict.fromkeys([*(last["ids"] if last else ()), *named])
        entries = (named.get(test_id) or self._get(test_id) for test_id in ids)
        return Plan([entry for entry in entries if not entry.withdrawn], last)

    def tests_of(self, scope: Scope) -> list[Entry]:
        """Oldest first."""
        if not (scope.job.strip() or scope.project.strip()):
            raise UserError("a summary needs a job or a project")
        with self._db.transaction(writes=False):
            found = self._index.find(project=scope.project or None, job=scope.job or None)
            return [self._get(summary["id"]) for summary in reversed(found)]

    def summaries(self, scope: Scope) -> list[Issue]:
        """The signed revisions of its summary, oldest first."""
        number = self._number_for(_drawn_for(scope))
        return self._issues_of(number) if number else []

    def _issues_of(self, number: str) -> list[Issue]:
        return [json.loads(text) for _, text in sorted(self._db.read("issues", number))]

    def _next_issue(self, plan: Plan, by: str, remark: str) -> Issue:
        now, ids, last = datetime.now().astimezone(), [entry.id for entry in plan.entries], plan.last
        purpose = _drawn_for(plan.scope) if plan.scope else json.dumps(sorted(ids))
        issue = Issue(
            report_number=last["report_number"] if last else self._draw_number(purpose, now.year),
            revision=last["revision"] + 1 if last else 1,
            by=by,
            date=now.isoformat(timespec="seconds"),
            remark=remark,
            ids=ids,
            corrections=_counts(plan.entries),
        )
        if terms := {entry.id: entry.terms_taken for entry in plan.entries if entry.terms_taken}:
            issue["job_terms"] = terms
        if plan.scope:
            issue["summary"] = asdict(plan.scope)
        return issue

    def _number_for(self, purpose: str) -> str | None:
        return {drawn_for: number for _, number, drawn_for in self._db.read("numbers")}.get(purpose)

    def _draw_number(self, purpose: str, year: int) -> str:
        """A signing that fails keeps its number for the next attempt, so that the numbers have no gap."""
        if (number := self._number_for(purpose)) is None:
            taken = {number: serial for serial, number, _ in self._db.read("numbers")}
            prefix = lab.read(self._db).get("report_prefix", "")
            serial = max([0, *taken.values()]) + 1
            while (number := f"{prefix}{year}-{serial:04}") in taken:  # by an archive that was merged in
                serial += 1
            self._db.rows("INSERT INTO numbers VALUES (?, ?, ?)", serial, number, purpose)
        return str(number)

    def _store(self, entries: list[Entry], issue: Issue, documents: Mapping[str, bytes]) -> None:
        key = issue["report_number"], issue["revision"]
        self._db.rows("INSERT INTO issues VALUES (?, ?, ?)", *key, json.dumps(issue))
        for kind, data in documents.items():
            self._db.rows("INSERT INTO documents VALUES (?, ?, ?, ?)", *key, kind, data)
        if "summary" in issue:  # it lists the tests, each of which keeps a report of its own
            return
        for entry in entries:
            unix_ms = round(entry.recorded_date.timestamp()) * 1000 if entry.recorded_date else None
            self._db.rows("INSERT OR IGNORE INTO signed VALUES (?, ?, ?)", entry.id, key[0], unix_ms)
            self._index.put(self._get(entry.id))

    def document(self, test_id: str | Scope, revision: int, kind: str) -> bytes:
        """That revision of the test's report, or of a summary, byte for byte as it was issued."""
        if isinstance(test_id, Scope):
            name, issues = f"the summary of {test_id}", self.summaries(test_id)
        else:
            entry = self._get(test_id)
            name, issues = f"test {entry.id}", list(entry.issues)
        if not issues:
            raise UserError(f"{name} has not been signed, so it has no revision {revision}")
        number = issues[-1]["report_number"]
        last = self._issues_of(number)[-1]["revision"]
        if not 1 <= revision <= last:
            known = "only revision 1" if last == 1 else f"revisions 1 to {last}"
            raise UserError(f"report {number} has no revision {revision}: it has {known}")
        if (data := self.stored(number, revision, kind)) is None:
            raise UserError(
                f"revision {revision} of report {number} was not issued as .{kind}; ask for .html"
            )
        return data

    def stored(self, number: str, revision: int, kind: str) -> bytes | None:
        return next((data for (data,) in self._db.read("documents", number, revision, kind)), None)


def _check(plan: Plan, remark: str, reissue: bool, add: bool) -> None:
    entries, last, scope = plan
    if not entries:
        raise UserError(f"the archive has no test of {scope}" if scope else "name the tests to sign")
    if last and plan.stands and not reissue:
        raise UserError(
            f"this is signed already, as report {last['report_number']}, revision {last['revision']}, "
            f"by {last['by']}; correct it first, or ask to reissue it with a remark"
        )
    if last and plan.strangers and not add:
        raise UserError(
            f"test {plan.strangers[0].id} is of another job or project than report {last['report_number']}, "
            "which has been issued; sign it by itself, or ask to add it to that report"
        )
    if reissue and not remark:
        raise UserError("a reissue needs a remark that says why")
    for entry in entries:
        if not entry.test.get("finished", True):
            raise UserError(f"test {entry.id} has no end yet; pull it from the rig once it has ended")
        if needs_remark(entry) and not remark:
            result = entry.result if entry.result["status"] != "ok" else entry.original_result
            reasons = "; ".join(describe(name)[0] for name in result["flags"])
            raise UserError(
                f"test {entry.id} has the verdict {VERDICTS[result['status']]} ({reasons}), "
                "so signing it needs a remark"
            )
