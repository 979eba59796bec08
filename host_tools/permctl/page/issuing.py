"""Reports: one panel of choices for the draft and for signing it, and each revision as it was issued."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flask import Blueprint, Response, request, url_for

from permctl import report
from permctl.archive.signing import Plan, Scope, Subject, needs_remark
from permctl.archive.types import Issue
from permctl.errors import UserError
from permctl.page.cautions import fingerprint, require_seen, warn
from permctl.page.downloads import download
from permctl.page.site import archive, go_to
from permctl.quantities.numbers import parse_quantity
from permctl.quantities.report_units import PAPERS

views = Blueprint("issuing", __name__)

_PRINTED = ("lab", "client", "technician", "computed_by", "checked_by", "remarks")


class Panel(NamedTuple):
    subject: list[tuple[str, str]]  # as a form's fields
    plan: Plan
    issues: Sequence[Issue]  # oldest first
    options: report.Options
    cautions: list[str]
    state: str

    @property
    def is_signed(self) -> bool:
        """A test stays signed while another test of its report is corrected."""
        named = [each for each in self.plan.entries if ("id", each.id) in self.subject]
        return self.plan.stands or (bool(named) and all(each.signed for each in named))

    @property
    def needs_remark(self) -> bool:
        return any(map(needs_remark, self.plan.entries))


def panel(subject: Subject) -> Panel:
    """Raises a UserError for tests that cannot be in one report."""
    plan = archive().signing.plan(subject)
    options = report.options_for(archive(), plan.scope or [plan.entries[0].id])
    if isinstance(subject, Scope):
        fields, issues = (
            [("job", subject.job), ("project", subject.project)],
            archive().signing.summaries(subject),
        )
    else:
        fields, issues = [("id", each) for each in subject], list(plan.entries[0].issues)
    cautions = report.signing_warnings(archive(), subject, options)
    return Panel(fields, plan, issues, options, cautions, _state(plan))


def _state(plan: Plan) -> str:
    tests = [(each.id, len(each.corrections), each.result["specification"]) for each in plan.entries]
    return fingerprint([tests, plan.last])


def scope_asked_for() -> Scope:
    return Scope(*(request.values.get(name, "").strip() for name in ("job", "project")))


def _subject() -> Subject:
    if ids := request.values.getlist("id"):
        return ids
    if "summary" not in request.values:
        raise UserError("tick the tests to report on")
    return scope_asked_for()


def _options(subject: Subject) -> report.Options:
    """What the request does not name stays as it was in the last revision."""
    values = request.values
    given: dict[str, Any] = {name: values[name] for name in _PRINTED if name in values}
    for name, words, choices in (
        ("paper", "paper", PAPERS),
        ("units", "unit of k", ("", *report.UNITS)),
        ("density_units", "unit of density", ("", *report.DENSITY_UNITS)),
    ):
        if name in values:
            if values[name] not in choices:
                raise UserError(f"the {words} is one of {', '.join(filter(None, choices))}")
            given[name] = values[name]
    if (text := values.get("void_ratio")) is not None:
        given["void_ratio"] = parse_quantity(text, "number", "", "Void ratio") if text.strip() else None
    return report.options_for(archive(), subject, **given)


@views.post("/sign")
def sign() -> Response:
    form, subject = request.form, _subject()
    if "state" in form:
        is_as_shown = form["state"] == _state(archive().signing.plan(subject))
    else:
        counts = [len(archive().get(each).corrections) for each in form.getlist("id")]
        is_as_shown = form.getlist("corrections", int) == counts
    if not is_as_shown:
        raise UserError("a test has changed since you opened this page; reload it, and look again")
    options = _options(subject)
    cautions = report.signing_warnings(archive(), subject, options)
    require_seen(cautions, "Sign and issue all the same")
    issue = report.sign(
        archive(),
        subject,
        form.get("by", ""),
        options,
        remark=form.get("remark", ""),
        reissue="reissue" in form,
        add="add" in form,
        warn=lambda message: None if message in cautions else warn(message),
    )
    if isinstance(subject, Scope):
        return go_to(url_for("jobs.job", job=subject.job or None, project=subject.project or None))
    return go_to(url_for("records.test", test_id=subject[0] if len(subject) == 1 else issue["ids"][0]))


def _issued(data: bytes, number: str, revision: int, kind: str) -> Response:
    return download(data, f"report-{number.replace('/', '-')}-revision-{revision}.{kind}")


@views.get("/tests/<test_id>/revision-<int:revision>.<any(html, pdf):kind>")
def issued_file(test_id: str, revision: int, kind: str) -> Response:
    data = archive().document(test_id, revision, kind)
    return _issued(data, archive().get(test_id).issues[-1]["report_number"], revision, kind)


@views.get("/job/revision-<int:revision>.<any(html, pdf):kind>")
def issued_summary(revision: int, kind: str) -> Response:
    scope = scope_asked_for()
    data = archive().document(scope, revision, kind)
    return _issued(data, archive().signing.summaries(scope)[-1]["report_number"], revision, kind)


@views.get("/report.<any(html, pdf):kind>")
def report_file(kind: str) -> Response:
    subject, name = _subject(), "summary"
    if not isinstance(subject, Scope):
        if "state" in request.args:  # the panel's draft holds all that signing would, in its order
            subject = [entry.id for entry in archive().signing.plan(subject).entries]
        else:
            subject = [test["id"] for test in reversed(archive().find(ids=subject))]
        name = subject[0] if len(subject) == 1 else f"{len(subject)}-tests"
    has_choices = request.args.keys() & {*_PRINTED, "paper", "units", "density_units", "void_ratio"}
    options, draft = _options(subject) if has_choices else None, "draft" in request.args
    data = report.report_bytes(archive(), subject, kind, options, draft=draft, warn=warn)
    return download(data, f"{'draft' if draft else 'report'}-{name}.{kind}")
