"""A sheet of readings, dropped on the page."""

import hashlib
import re
from contextlib import suppress
from dataclasses import replace

from flask import Blueprint, Response, abort, render_template, request

from permctl import sheets
from permctl.archive.sheets import Saved
from permctl.errors import UserError
from permctl.page.cautions import fingerprint
from permctl.page.downloads import download
from permctl.page.picks import LISTS, Picks, units_for
from permctl.page.site import archive, site
from permctl.sheets import forms
from permctl.sheets.blank import BLANKS, blank_sheet
from permctl.sheets.columns import QUANTITIES, in_words
from permctl.sheets.grid import LIMITS
from permctl.sheets.own_words import own_words
from permctl.sheets.preview import previews

views = Blueprint("reduce", __name__)

_MOST_SHOWN, _MOST_QUESTIONS = 50, 12
_CONTROLS = {
    "--dates dmy or --dates mdy": "“Dates”",
    "--decimal": "“Decimal mark”",
    "--encoding": "“Encoding”",
    "make one with --save-mapping": "make one with “Save these choices”",
}


def _for_page(message: str) -> str:
    """A message for the terminal names options. The page has lists in their place."""

    def picked(match: re.Match[str]) -> str:
        name = max((name for name in QUANTITIES if match[2].startswith(name)), key=len, default="")
        words = in_words(name) if name else "has no part in k"
        return f"“{words}” in the list at {match[1]}"

    for option, label in _CONTROLS.items():
        message = message.replace(option, label)
    message = re.sub(r'--column "(.*?)=([^="]*)"', picked, re.sub(r"\bgive (?=--column)", "pick ", message))
    return re.sub(
        r"\w+_\w+", lambda key: key[0].replace("_", " ") if key[0] in QUANTITIES else key[0], message
    )


def _upload() -> tuple[str, bytes, str]:
    file = request.files.get("sheet")
    if not file or not file.filename:
        raise UserError("choose a file of readings first")
    data = file.read()
    return file.filename, data, hashlib.sha256(data).hexdigest()[:16]


def _mapping(data: bytes, picks: Picks) -> sheets.Mapping:
    folder = site().logger.folder
    mapping = picks.over(sheets.Mapping(words=own_words(folder)))
    if "forget" in picks.form:
        forms.forget(folder, data, mapping)
    return forms.recall(folder, data, mapping)


def _save(sheet: sheets.Sheet, name: str, data: bytes, picks: Picks) -> tuple[list[Saved], str, bool]:
    """What saving gives, a fingerprint of that, and whether it was done. It is, if that is what was shown."""

    def save(dry_run: bool) -> list[Saved]:
        replaces, new = picks.form.get("replaces"), "new" in picks.form
        return archive().save_sheets(
            sheet.tests, name, data=data, replaces=replaces, new=new, dry_run=dry_run
        )

    is_asked = "save" in request.form
    with archive().transaction(writes=is_asked):
        outcomes = save(dry_run=True)
        shown = fingerprint([(each.outcome, each.entry.version, each.entry.result) for each in outcomes])
        if is_asked and request.form.get("shown", shown) == shown:
            return save(dry_run=False), shown, True
    return outcomes, shown, False


@views.get("/sheet")
def form() -> str:
    return render_template("sheet.html", blanks=BLANKS, limits=LIMITS)


@views.post("/sheet")
def reduce() -> tuple[str, int]:
    """Only shows the results, unless asked to save."""
    name, data, digest = _upload()
    picks, mapping, sheet, questions = Picks(digest), sheets.Mapping(), None, []
    outcomes, shown, saved, refusal, mapping_text = list[Saved](), "", False, "", ""
    try:
        with suppress(UserError):  # the next line says why
            mapping_text = picks.saved_mapping().to_bytes().decode() if picks.saved else ""
        mapping = _mapping(data, picks)
        sheet = sheets.read_sheet(data, name, mapping=mapping)
        questions = sheet.questions[:_MOST_QUESTIONS]
        outcomes, shown, saved = _save(sheet, name, data, picks)
        if saved and "remember" in picks.form:
            forms.remember(site().logger.folder, data, mapping)
    except sheets.Unclear as error:
        refusal, questions = f"{name} cannot be read until this is answered", [error.question]
    except UserError as error:
        refusal = _for_page(str(error))
    shown_sheets = previews(data, mapping)
    page = render_template(
        "_reduced.html",
        name=name,
        digest=digest,
        shown=shown,
        refusal=refusal,
        outcomes=outcomes[:_MOST_SHOWN],
        count=len(outcomes),
        kinds={each.outcome for each in outcomes},
        remarks=[_for_page(remark) for remark in sheet.remarks] if sheet else [],
        remembered=sheet.remembered if sheet else [],
        saved=saved,
        has_changed=bool(outcomes) and "save" in request.form and not saved,
        questions=picks.questions(replace(each, text=_for_page(each.text)) for each in questions),
        previews=shown_sheets,
        unlisted=picks.without_a_list(shown_sheets),
        picks=picks,
        mapping_text=mapping_text,
        lists=LISTS,
        units_for=units_for,
    )
    return page, 400 if refusal else 200


@views.post("/sheet/mapping")
def save_mapping() -> Response:
    _, data, digest = _upload()
    mapping = _mapping(data, Picks(digest))
    known = dict.fromkeys([*mapping.forms, forms.form_of(data, mapping)[0]])
    return download(replace(mapping, forms=(*known,)).to_bytes(), "sheet-mapping.json")


@views.get("/blank/<kind>.xlsx")
def blank(kind: str) -> Response:
    if kind not in BLANKS:
        abort(404)
    return download(blank_sheet(kind, as_workbook=True), f"{kind}.xlsx")
