"""Exports, the same files as the command writes."""

import io

from flask import Blueprint, Response, request, send_file

from permctl import export
from permctl.page import selection
from permctl.page.cautions import warn
from permctl.page.site import archive

views = Blueprint("downloads", __name__)


def download(data: bytes, name: str) -> Response:
    return send_file(io.BytesIO(data), "application/octet-stream", as_attachment=True, download_name=name)


@views.get("/export")
def export_file() -> Response:
    """The ticked tests, or else all that the search finds."""
    chosen, _, decimal = request.args.get("format", "csv").partition(";")
    table, _, kind = chosen.rpartition(".")
    ids = request.args.getlist("id")
    found = archive().find(ids=ids) if ids else selection.found(selection.search_terms())
    entries = [archive().get(test["id"]) for test in reversed(found)]
    data = export.export_bytes(
        entries,
        kind,
        table=table or None,
        traces=archive().series,
        details=archive().lab(),
        client=request.args.get("client", ""),
        decimal_comma=decimal == "comma",
        warn=warn,
    )
    return download(data, f"permeability{'-' + table if table else ''}.{kind}")
