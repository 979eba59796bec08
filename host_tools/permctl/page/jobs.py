"""A job: how its tests stand, its specification, and its summary."""

from collections import defaultdict
from typing import cast

from flask import Blueprint, Response, render_template, request, url_for

from permctl.archive.types import Summary
from permctl.errors import UserError
from permctl.page import details, issuing, selection
from permctl.page.cautions import require_seen
from permctl.page.site import archive, browsing, go_to
from permctl.quantities.details import SPECIFICATION, parse
from permctl.quantities.text import folded
from permeameter.record_types import Specimen

views = Blueprint("jobs", __name__)


@views.get("/jobs")
@browsing()
def jobs() -> str:
    """The job with the latest test comes first."""
    tests: dict[str, list[Summary]] = defaultdict(list)
    for test in archive().find():
        tests[folded(test["job"] or "")].append(test)
    loose = tests.pop("", [])
    names = {folded(name): name for name in archive().jobs()}
    rows = [
        (names[key], tests[key], selection.tally(tests[key]), archive().job(names[key]))
        for key in dict.fromkeys([*tests, *names])
        if key in names
    ]
    projects = dict.fromkeys(test["project"] for test in loose if test["project"])
    return render_template("jobs.html", rows=rows, loose=len(loose), projects=projects)


@views.get("/job")
def job() -> str:
    """A project has the same view, but no specification."""
    scope = issuing.scope_asked_for()
    terms = {name: value for name, value in vars(scope).items() if value}
    if not terms:
        raise UserError("give the job's number")
    tests, ordered = selection.found(terms), cast(Specimen, archive().job(scope.job))
    return render_template(
        "job.html",
        scope=scope,
        terms=terms,
        tests=tests,
        tally=selection.tally(tests),
        ordered=ordered,
        inputs=details.groups(ordered, SPECIFICATION)["specification"],
        panel=issuing.panel(scope) if tests else None,
    )


@views.post("/job")
def specify() -> Response:
    name = request.form.get("job", "").strip()
    with archive().transaction():
        values = parse(details.changed(request.form, cast(Specimen, archive().job(name)), SPECIFICATION))
        before = archive().find(job=name)
        archive().set_job(name, values, by=request.form.get("by"))
        still = {test["id"] for test in archive().find(job=name) if test["signed"]}
        count = sum(bool(test["signed"]) and test["id"] not in still for test in before)
        words = (
            f"this changes {count} signed test{'s' * (count > 1)}, whose reports must then be issued again"
        )
        require_seen([words] if count else [], "Change the specification")
    return go_to(url_for(".job", job=name))
