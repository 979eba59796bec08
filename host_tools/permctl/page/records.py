"""The archive: search it, look at a test, correct it, and compare several."""

from base64 import b64encode
from collections.abc import Callable, Iterator

from flask import Blueprint, Response, render_template, request, url_for

from permctl.archive import Entry
from permctl.archive.types import Change, Summary
from permctl.errors import UserError
from permctl.page import details, issuing, selection
from permctl.page.cautions import require_seen
from permctl.page.comparison import LETTERS, plot_intervals
from permctl.page.rigs import survey
from permctl.page.site import archive, browsing, go_to, site
from permctl.page.words import UNITS, k_of
from permctl.quantities.dates import date_words
from permctl.quantities.details import is_bare_zero, parse_date, parse_for_correction
from permctl.quantities.state import gs_is_assumed
from permctl.report import history, plots, readings
from permeameter import VERSION

views = Blueprint("records", __name__)

PAGE_LENGTH = 50


@views.app_template_filter()
def data_url(svg: str) -> str:
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()


@views.app_template_test()
def running(test: Summary) -> bool:
    """The archive alone cannot tell such a test from one that was cut short."""
    return test.get("finished") is False and any(
        rig.known["test_id"] == test["id"]
        or any(cell.running and f"{rig.copy}-{cell.status['test']}" == test["id"] for cell in rig.cells)
        for rig in survey(site(), archive())[0]
    )


@views.get("/archive")
@browsing()
def search() -> str:
    page, terms = max(1, request.args.get("page", 1, int)), selection.search_terms()
    tests = selection.found(terms, page * PAGE_LENGTH + 1)[(page - 1) * PAGE_LENGTH :]
    choices = {"project": archive().projects(), "job": archive().jobs()}
    for name, names in choices.items():  # a list must show the filter in force, however that is spelt
        if name in terms and terms[name] not in names:
            names.append(terms[name])
    unsorted = {name: text for name, text in terms.items() if name != "show"}
    return render_template(
        "archive.html",
        tests=tests[:PAGE_LENGTH],
        terms=terms,
        page=page,
        more=len(tests) > PAGE_LENGTH,
        choices=choices | {"show": [*selection.STANDINGS, "withdrawn"]},
        tally=selection.tally(selection.found(unsorted)) if terms.keys() & choices.keys() else None,
        has_withdrawn=not tests and archive().find(withdrawn=True, limit=1),
    )


@views.get("/tests/<test_id>")
def test(test_id: str) -> str:
    entry = archive().get(test_id)
    changes = history.corrections(entry, UNITS)
    return render_template(
        "test.html",
        entry=entry,
        panel=None if entry.withdrawn else issuing.panel([entry.id]),
        groups=details.groups(entry.test["specimen"], details.CORRECTABLE),
        date=_date_text(entry),
        gs_assumed=gs_is_assumed(entry.test),
        may_recompute=entry.arithmetic != VERSION,
        sections=readings.sections(entry, UNITS)[: None if entry.result["flexible_wall"] else 1]
        + ([changes] if changes else []),
    )


@views.get("/tests/<test_id>/plots")
def plots_of_test(test_id: str) -> str:
    entry = archive().get(test_id)
    return render_template("_plots.html", plots=plots.of_test(entry, archive().series(entry.id), UNITS))


def _amend(test_id: str, changes: Callable[[Entry], list[Change]], verb: str, reason: str = "") -> Response:
    """All the changes or none. Whatever follows from them unasked is shown first."""
    form = request.form
    with archive().transaction():
        before = after = archive().get(test_id)
        if form.get("corrections", type=int) != len(before.corrections):
            raise UserError("this test has been corrected since you opened it; reload the page")
        for change in changes(before):
            after = archive().correct(before.id, change, form.get("reason", reason), form.get("by"))
        require_seen(_consequences(before, after), verb)
    hint = "depth" if is_bare_zero(form.get("depth_m", "")) else None
    return go_to(url_for(".test", test_id=before.id, hint=hint))


def _consequences(before: Entry, after: Entry) -> Iterator[str]:
    rows = zip(before.result["determinations"], after.result["determinations"], strict=False)
    moved = [
        (number, now["used"])
        for number, (was, now) in enumerate(rows, 1)
        if was["used"] != now["used"] and not (was.get("left_out") or now.get("left_out"))
    ]
    for is_used, fate in ((True, "did not count before, and would now"), (False, "would no longer count")):
        if numbers := [str(number) for number, used in moved if used == is_used]:
            which = f"determination{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
            yield f"{which} {fate}. k would go from {k_of(before.result)} to {k_of(after.result)}"
    if after.withdrawn and not before.withdrawn and before.issues:
        number = before.issues[-1]["report_number"]
        yield f"this test is in report {number}, which stays as it was issued. Tell whoever has a copy"


@views.post("/tests/<test_id>/correct")
def correct(test_id: str) -> Response:
    return _amend(test_id, _changes, "Save the correction all the same")


@views.post("/tests/<test_id>/specification")
def specify(test_id: str) -> Response:
    """A first specification needs no reason. One that replaces another could hide a failure."""
    reason = "" if archive().get(test_id).result["specification"] else "The specification was given"
    return _amend(test_id, _changes, "Save the specification all the same", reason)


@views.post("/tests/<test_id>/withdraw")
def withdraw(test_id: str) -> Response:
    return _amend(
        test_id, lambda _: [{"withdraw": "reinstate" not in request.form}], "Withdraw it all the same"
    )


def _date_text(entry: Entry) -> str:
    return date_words(entry.result) if entry.date else ""


def _changes(entry: Entry) -> list[Change]:
    form, before = request.form, entry.test["specimen"]
    specimen = parse_for_correction(details.changed(form, before, details.CORRECTABLE), before)
    if "gs_is" in form and specimen.get("gs", before.get("gs")):
        measured = form["gs_is"] == "measured"
        if "gs" in specimen or measured == gs_is_assumed(entry.test):
            specimen["gs_measured"] = measured
    changes: list[Change] = [{"specimen": specimen}] if specimen else []
    if (date := form.get("date", "").strip()) and (date != _date_text(entry) or "date_is_right" in form):
        changes.append({"date": parse_date(date, "Date")})
    changes += [{"leave_out": n} for n in form.getlist("leave_out", int)]
    changes += [{"restore": n} for n in form.getlist("restore", int)]
    if "recompute" in form:
        changes.append({"recompute": VERSION})
    if not changes:
        raise UserError("nothing is changed: edit a detail, or tick a determination")
    return changes


@views.get("/compare")
def compare() -> str:
    ids = list(dict.fromkeys(request.args.getlist("id")))
    if not 2 <= len(ids) <= len(LETTERS):
        raise UserError(f"tick from 2 to {len(LETTERS)} tests to compare")
    entries = [archive().get(test_id) for test_id in ids]
    try:
        panel, refusal = issuing.panel([entry.id for entry in entries]), ""
    except UserError as error:
        panel, refusal = None, str(error)
    plot = plot_intervals(entries)
    return render_template(
        "compare.html", entries=entries, letters=LETTERS, plot=plot, panel=panel, refusal=refusal
    )
