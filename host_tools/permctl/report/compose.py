"""Which sheets a report is made of."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from permctl.archive import Entry
from permctl.archive.signing import Plan
from permctl.archive.types import Issue, Lab
from permctl.errors import UserError
from permctl.quantities.report_units import DENSITY_UNITS, PAPERS, UNITS
from permctl.report import formats, standing, voids
from permctl.report.model import Job, Options, Printed, Report
from permctl.report.series import is_series, series_sheet
from permctl.report.sheet import data_sheet
from permctl.report.summary import summary_sheet
from permeameter import VERSION

MEDIA_TYPES = {"html": "text/html", "pdf": "application/pdf"}
MAX_TESTS = 50

Traces = Callable[[str], Sequence[Sequence[int | None]]]
Warn = Callable[[str], None]


def render(
    entries: Sequence[Entry],
    kind: str,
    options: Options | None = None,
    *,
    series: Sequence[Entry] = (),
    traces: Traces = lambda _: [],
    lab: Lab | None = None,
    warn: Warn = lambda _: None,
) -> bytes:
    """A draft. Its void-ratio chart is of `series`, by default the entries."""
    check(kind)
    issued = [entry.issues[-1] for entry in entries if entry.issues]
    last = issued[0] if len({issue["report_number"] for issue in issued}) == 1 else None
    job = job_of(Plan(list(entries), last), options or Options(), lab or {})
    return as_bytes(compose(entries, job, traces, series), kind, warn)


def check(kind: str, count: int = 0) -> None:
    if kind not in MEDIA_TYPES:
        raise UserError(f"a report is one of {', '.join(MEDIA_TYPES)}")
    if count > MAX_TESTS:
        raise UserError(f"a report holds at most {MAX_TESTS} tests; a summary holds any number")


def job_of(
    plan: Plan, options: Options, lab: Lab, issue: Issue | None = None, before: Printed | None = None
) -> Job:
    units = options.units or (plan.entries[0].test.get("apparatus") or {}).get("units") or "cm/s"
    density = options.density_units or ("pcf" if units == "ft/day" else "g/cm3")
    for value, choices in ((options.paper, PAPERS), (units, UNITS), (density, DENSITY_UNITS)):
        if value not in choices:
            raise UserError(f"a report cannot be set in {value!r}; choose from {', '.join(choices)}")
    return Job(
        options=replace(options, units=units, density_units=density),
        lab=lab | {"name": options.lab} if options.lab else lab,
        issue=issue,
        ids=[entry.id for entry in plan.entries],
        scope=plan.scope,
        replaces=plan.last if issue or not (plan.stands or plan.strangers) else None,
        before=before,
        is_copy=plan.stands and not issue,
    )


def compose(entries: Sequence[Entry], job: Job, traces: Traces, charted: Sequence[Entry] = ()) -> Report:
    if job.scope:
        sheets = [summary_sheet(entries, job)]
    elif is_series(entries):
        sheets = [series_sheet(entries, job)]
    else:
        chart = voids.section(charted or entries, job.options, reported=entries)
        sheets = [
            data_sheet(entry, traces(entry.id), chart if entry is entries[-1] else None, job)
            for entry in entries
        ]
    letterhead, signed = standing.letterhead(job.lab), bool(job.issue)
    return Report(letterhead, standing.mark(job), signed, sheets, job.options.paper, f"permctl {VERSION}")


def as_bytes(report: Report, kind: str, warn: Warn) -> bytes:
    return formats.html(report) if kind == "html" else formats.pdf(report, warn)
