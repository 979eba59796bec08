"""A report on its way from a draft to an issue, and on to the next revision."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from importlib.util import find_spec
from typing import Any

from permctl.archive import Archive, Entry
from permctl.archive.signing import Plan, Scope, Subject
from permctl.archive.types import Issue
from permctl.errors import UserError
from permctl.report import choices, fonts, formats, standing, voids
from permctl.report.compose import Warn, as_bytes, check, compose, job_of
from permctl.report.model import Job, Options

_ONLY_HTML = "only the HTML report is issued, because a PDF needs the typst package"
_MOST_NAMED = 5


def options_for(archive: Archive, subject: Subject, **given: Any) -> Options:
    """The choices of the last revision, if there is one, with those `given` in their place."""
    before = choices.of_issue(archive, _plan(archive, subject).last)
    return replace(before.options if before else Options(), **given)


def summary_issues(archive: Archive, scope: Scope) -> tuple[list[Issue], bool]:
    """The summary's signed revisions, oldest first, and whether the last has the tests as they are now."""
    issues = archive.signing.summaries(scope)
    return issues, bool(issues) and archive.signing.plan(scope).stands


def report_bytes(
    archive: Archive,
    ids: Subject,
    kind: str,
    options: Options | None = None,
    *,
    revision: int | None = None,
    draft: bool = False,
    warn: Warn = lambda _: None,
) -> bytes:
    """The document as it was issued, if it stands signed or `revision` is given; otherwise a draft.

    `ids` may be a `Scope`, for a summary. `draft` asks for a draft in any case. Without `options`, a draft
    has those of the last revision. `warn` is given a sentence for anything that the user should know.
    """
    check(kind, 0 if isinstance(ids, Scope) else len(ids))
    if revision is not None and draft:
        raise UserError("a revision comes back as it was issued, so it cannot also be a draft")
    if revision is None and not draft:
        revision = _signed_revision(archive, ids, warn)
    if revision is None:
        return _draft(archive, ids, kind, options, draft, warn)
    names: Sequence[str | Scope] = [ids] if isinstance(ids, Scope) else ids
    documents = {archive.document(name, revision, kind) for name in names}
    if len(documents) > 1:
        raise UserError("these tests were issued in different reports; ask for one report at a time")
    if options not in (None, Options()) and options != options_for(archive, ids):
        warn("this report is signed, so it comes back as it was issued; the options apply only to a draft")
    return documents.pop()


def _signed_revision(archive: Archive, subject: Subject, warn: Warn) -> int | None:
    if isinstance(subject, Scope):
        issues, stands = summary_issues(archive, subject)
        return issues[-1]["revision"] if stands else None
    signatures = [archive.get(name).signed for name in subject]
    if not any(signatures):
        return None
    if not (signed := signatures[0]) or any(other != signed for other in signatures):
        warn("these tests were not signed together, so this is a draft; a signed test has its own report")
        return None
    if not archive.signing.plan(subject).stands:
        warn(f"another test of report {signed['report_number']} has changed since, so a revision is due")
    return signed["revision"]


def _draft(
    archive: Archive, subject: Subject, kind: str, options: Options | None, as_named: bool, warn: Warn
) -> bytes:
    plan = _plan(archive, subject)
    if not plan.entries:
        raise UserError(f"the archive has no test of {subject}" if plan.scope else "name the tests to report")
    entries = plan.entries
    if as_named and not isinstance(subject, Scope):
        entries = _named(archive, subject)
    series = voids.same_specimen(archive, entries[0]) if len(entries) == 1 and not plan.scope else ()
    return as_bytes(compose(entries, _job(archive, plan, options), archive.series, series), kind, warn)


def _named(archive: Archive, ids: Sequence[str]) -> list[Entry]:
    return list({entry.id: entry for entry in map(archive.get, ids)}.values())


def _plan(archive: Archive, subject: Subject) -> Plan:
    """As it would be signed. Tests that could not be signed together are only compared, and amend nothing."""
    if isinstance(subject, Scope):
        return archive.signing.plan(subject)
    entries = _named(archive, subject)
    numbers = {entry.issues[-1]["report_number"] for entry in entries if entry.issues}
    if len(numbers) == 1 and not any(entry.withdrawn for entry in entries):
        plan = archive.signing.plan(subject)
        if not plan.strangers:
            return plan
    return Plan(entries, None)


def _job(archive: Archive, plan: Plan, options: Options | None, issue: Issue | None = None) -> Job:
    before = choices.of_issue(archive, plan.last)
    return job_of(plan, options or (before.options if before else Options()), archive.lab(), issue, before)


def signing_warnings(archive: Archive, subject: Subject, options: Options | None = None) -> list[str]:
    """What a person should know before signing. It changes nothing."""
    plan = archive.signing.plan(subject)
    if not plan.entries:
        return []
    job = _job(archive, plan, options)
    named = [] if isinstance(subject, Scope) else _named(archive, subject)
    return [*_of_other_tests(plan, named), *_of_content(plan.entries, job)]


def _of_other_tests(plan: Plan, named: Sequence[Entry]) -> Iterator[str]:
    if not plan.last or plan.scope:
        return
    report = f"report {plan.last['report_number']}, revision {plan.last['revision'] + 1}"
    if plan.added:
        whose = ", which is of another job or project" * bool(plan.strangers)
        yield f"signing adds {_listed(plan.added)} to an issued report{whose}; it becomes {report}"
    if along := [entry for entry in plan.entries if entry.id not in {each.id for each in named}]:
        yield f"{report} also holds {_listed(along)}, as the revision before it did"


def _listed(entries: Sequence[Entry]) -> str:
    more = f" and {len(entries) - _MOST_NAMED} more" * (len(entries) > _MOST_NAMED)
    return f"test{'s' * (len(entries) > 1)} {', '.join(entry.id for entry in entries[:_MOST_NAMED])}{more}"


def _of_content(entries: Sequence[Entry], job: Job) -> Iterator[str]:
    if missing := standing.missing(entries, job):
        yield f"the report does not give {missing}"
    if not find_spec("typst"):
        yield _ONLY_HTML
        return
    typed: list[object] = [asdict(job.options), choices.printed_details(job.lab)]
    typed += [[entry.test["specimen"], entry.test.get("sheet"), entry.corrections] for entry in entries]
    if lacking := fonts.fonts_for(json.dumps(typed, ensure_ascii=False))[1]:
        yield fonts.lack_warning(lacking)


def sign(
    archive: Archive,
    subject: Subject,
    by: str,
    options: Options | None = None,
    *,
    remark: str = "",
    reissue: bool = False,
    add: bool = False,
    warn: Warn = lambda _: None,
) -> Issue:
    """Issues the report or summary. `add` lets tests of another job or project join an issued report."""

    def render(entries: list[Entry], issue: Issue) -> dict[str, bytes]:
        said = signing_warnings(archive, subject, options)
        for sentence in said:
            warn(sentence)
        return documents_for_issue(
            archive, entries, issue, options, lambda sentence: None if sentence in said else warn(sentence)
        )

    return archive.sign(subject, by, render, remark, reissue, add)


def documents_for_issue(
    archive: Archive,
    entries: Sequence[Entry],
    issue: Issue,
    options: Options | None = None,
    warn: Warn = lambda _: None,
) -> dict[str, bytes]:
    """The signed report by its kind, for `Archive.sign` to store. It shows no test but those signed."""
    scope = Scope(**issue["summary"]) if "summary" in issue else None
    check("html", 0 if scope else len(entries))
    last = archive.signing.plan(scope or issue["ids"]).last
    job = _job(archive, Plan(list(entries), last, scope), options, issue)
    report = compose(entries, job, archive.series)
    documents = {"html": formats.html(report), choices.KIND: choices.as_document(job)}
    if find_spec("typst"):
        documents["pdf"] = formats.pdf(report, warn)
    else:
        warn(_ONLY_HTML)
    if missing := standing.missing(entries, job):
        warn(f"the report does not give {missing}")
    return documents
