"""One archived test: what was recorded, what was corrected, and the result of each."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import cast

from permctl.archive import versions
from permctl.archive.corrections import apply, describe_change, numbered
from permctl.archive.lasting import corrected_result, version_result
from permctl.archive.results import Worked, complete, first_result, sheet_date, work_out
from permctl.archive.types import Correction, FullResult, Issue, Signed, Summary, Terms, WallSummary
from permctl.quantities.dates import is_day, moment_of
from permeameter.record_types import Result, SoilTest, Specimen

_FROM_SPECIMEN = ("project", "boring", "sample", "number", "job", "stage")
_NO_AMENDMENTS = {"version", "withdraw"}


@dataclass(frozen=True)
class Entry:
    id: str
    source: str  # rig or sheet
    simulated: bool
    date: datetime | None  # of Start, as corrected
    board: str | None
    original: SoilTest
    corrections: list[Correction]  # a new version of a sheet is one, and so is a withdrawal
    source_name: str | None = None  # the file that a sheet first came from
    stored: Sequence[Worked] = field(default=(), repr=False)  # the first result, and one for each correction
    issues: Sequence[Issue] = ()  # the signed revisions of its report, oldest first
    recorded_date: datetime | None = None  # by the clocks or the sheet
    clock_doubt: str | None = None  # why that one may be wrong
    later_sheets: Sequence[tuple[str, SoilTest]] = field(default=(), repr=False)  # each with its file's name
    job_terms: Terms = field(default_factory=Terms)

    @property
    def sheet_ids(self) -> list[str]:
        """What each version is stored as. The first gave the test its id."""
        return [self.id, *filter(None, (each["change"].get("version") for each in self.corrections))]

    @property
    def version(self) -> int:
        return len(self.sheet_ids)

    @property
    def sheets(self) -> list[tuple[str, SoilTest]]:
        """Each version as it was saved, with its file's name."""
        return [(self.source_name or "", self.original), *self.later_sheets[: self.version - 1]]

    @property
    def withdrawn(self) -> bool:
        said = [each["change"]["withdraw"] for each in self.corrections if "withdraw" in each["change"]]
        return bool(said) and said[-1]

    @cached_property
    def test(self) -> SoilTest:
        test = copy.deepcopy(self.original) if self.corrections else self.original
        sheets = [sheet for _, sheet in self.sheets]
        for correction in self.corrections:
            if "version" in correction["change"]:
                test = versions.carried_over(test, sheets.pop(0), sheets[0])
                apply(test, {"specimen": {}}, "")  # a standpipe that is the cell follows a corrected bore
            else:
                apply(test, correction["change"], correction["reason"])
        return test

    @cached_property
    def worked(self) -> list[Worked]:
        """The stored results, and after them any that are still to be stored."""
        worked = list(self.stored[: len(self.corrections) + 1]) or [first_result(self.original)]
        for count in range(len(worked), len(self.corrections) + 1):
            then, change = self.as_of(count), self.corrections[count - 1]["change"]
            if "version" in change:
                worked.append(version_result(then.test, [sheet for _, sheet in then.sheets]))
            else:
                saved = [n for n, each in enumerate(then.corrections, 1) if "version" in each["change"]]
                since = max(saved, default=0)
                worked.append(corrected_result(self.as_of(since).test, then.test, change, worked[since:]))
        return worked

    def as_of(self, count: int) -> "Entry":
        """The test as it stood after that many corrections."""
        issues = [issue for issue in self.issues if issue["corrections"][self.id] <= count]
        then = replace(self, corrections=self.corrections[:count], issues=issues)
        if self.later_sheets:
            then = replace(then, recorded_date=sheet_date(then.sheets[-1][1]))
        elif not self._given_date:
            return then
        return replace(then, date=moment_of(then._given_date) if then._given_date else then.recorded_date)

    def as_issued(self, issue: Issue) -> "Entry":
        """The test as that issue gave it, under its job's specification of that day."""
        then = self.as_of(issue["corrections"][self.id])
        return replace(then, job_terms=issue.get("job_terms", {}).get(self.id, {}))

    def stands_as(self, issue: Issue) -> bool:
        """Whether nothing that it reports has changed since that issue."""
        terms = issue.get("job_terms", {}).get(self.id, {})
        return issue["corrections"].get(self.id) == len(self.corrections) and terms == self.terms_taken

    @property
    def terms_taken(self) -> Terms:
        """Those of its job's terms for which it has none of its own."""
        own = {key for key in Terms.__annotations__ if self.test["specimen"].get(key)}
        own |= {"k_min_cm_s", "k_max_cm_s"} if own - {"standard"} else set()
        return cast(Terms, {key: value for key, value in self.job_terms.items() if key not in own})

    @property
    def _given_date(self) -> str:
        """By a correction, unless a later version of the sheet has a new date of its own."""
        given, on_sheets = "", [(sheet.get("sheet") or {}).get("date") for _, sheet in self.sheets]
        for change in (each["change"] for each in self.corrections):
            if "version" in change and on_sheets.pop(0) != on_sheets[0] and on_sheets[0]:
                given = ""
            given = change.get("date", given)
        return given

    @property
    def has_time_of_day(self) -> bool:
        """False where only the day is known, and `date` stands at its noon."""
        text = self._given_date or (self.sheets[-1][1].get("sheet") or {}).get("date")
        return self.date is not None and not is_day(text)

    @property
    def date_doubt(self) -> str | None:
        return None if self._given_date else self.clock_doubt

    @property
    def arithmetic(self) -> str:
        """The release that worked the result out."""
        return self.worked[-1].arithmetic

    @property
    def analysed_by(self) -> str:
        """The release that did all of the arithmetic. None has while a log has only the board's analysis."""
        is_replayed = any(each["change"].get("recompute") == self.arithmetic for each in self.corrections)
        return self.arithmetic if is_replayed or "log" not in self.original else ""

    @property
    def signed(self) -> Signed | None:
        """The last signature, unless the test or its job's specification has changed since."""
        if not self.issues or not self.stands_as(self.issues[-1]):
            return None
        return cast(Signed, {key: self.issues[-1].get(key) for key in Signed.__annotations__})

    @cached_property
    def result(self) -> FullResult:
        since = [n for n, each in enumerate(self.corrections) if "leave_out" in each["change"]]
        saved = [n for n, each in enumerate(self.corrections) if "version" in each["change"]]
        first = next((n for n in since if n > max(saved, default=-1)), None)
        brought_in = [] if first is None else self._brought_in(first, len(self.corrections))
        return self.completed(self.worked[-1].result) | {"signed": self.signed, "brought_in": brought_in}

    def _brought_in(self, before: int, after: int) -> list[int]:
        """The determinations that count after so many corrections, and were passed over before."""
        was, now = (self.worked[count].result["determinations"] for count in (before, after))
        rows = enumerate(zip(was, now, strict=False), 1)
        return [n for n, (old, new) in rows if new["used"] and not (old["used"] or old.get("left_out"))]

    @cached_property
    def original_result(self) -> FullResult:
        return self.as_of(0).result | {"signed": None} if self.corrections else self.result

    @cached_property
    def result_with_all(self) -> FullResult | None:
        """What the determinations give with none left out. None if none is."""
        if not any(reading.get("left_out") for reading in self.test.get("readings") or ()):
            return None
        test = copy.deepcopy(self.test)
        for reading in test["readings"]:
            reading.pop("left_out", None)
        same = (
            self.worked[0] if test == self.original and self.arithmetic == self.worked[0].arithmetic else None
        )
        return self.completed((same or work_out(test, self.arithmetic)).result)

    def completed(self, result: Result) -> FullResult:
        """A result of this test, with all that the archive knows of it besides."""
        known: FullResult = {"id": self.id, "simulated": self.simulated, "date_doubt": self.date_doubt}
        known |= {"version": self.version, "withdrawn": self.withdrawn}
        known["has_time_of_day"] = self.has_time_of_day
        return complete(result, self.test, self.date, self.job_terms) | known

    def summary(self) -> Summary:
        summary = {key: self.result.get(key) for key in Summary.__annotations__}
        summary |= {key: self.test["specimen"].get(key) or None for key in _FROM_SPECIMEN}
        if wall := self.result["flexible_wall"]:
            summary["flexible_wall"] = {key: wall.get(key) for key in WallSummary.__annotations__}
        corrected = any(not each["change"].keys() & _NO_AMENDMENTS for each in self.corrections)
        summary.update(source=self.source, finished=self.test.get("finished", True))
        summary.update(corrected=corrected, issued=bool(self.issues))
        return cast(Summary, summary)

    def change_words(self, index: int) -> str:
        """One correction, with each value before and after, and with what it did besides."""
        change, before = self.corrections[index]["change"], self.as_of(index)
        if "version" in change:
            return f"Version {before.version + 1} of the sheet: {self.version_words(index)}"
        words = describe_change(change, before.test["specimen"])
        if change.keys() & {"leave_out", "restore"} and (numbers := self._brought_in(index, index + 1)):
            words += f", which brings {numbered(numbers)} into the result"
        return words

    def version_words(self, index: int) -> str:
        """How the version that this correction added differs from the one before."""
        old, new = self.as_of(index).test, self.as_of(index + 1).test
        words = versions.reading_words(old, new)
        if keys := versions.changed_details(old, new):
            values = cast(Specimen, {key: new["specimen"].get(key) for key in keys})
            words.append(describe_change({"specimen": values}, old["specimen"]))
        return "; ".join(words) or "other details changed"
