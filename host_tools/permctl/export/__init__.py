"""The archive as files for other programs (docs/reports.md)."""

import csv
import datetime as dt
import io
import json
from collections.abc import Callable, Sequence
from typing import Any

from permctl.archive import Entry
from permctl.archive.types import Lab
from permctl.errors import UserError
from permctl.export import tables
from permctl.export.tables import TABLES, Traces
from permctl.quantities.state import gs_is_assumed, rig_kind

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "ags": "text/plain",
    "xml": "application/xml",
}


def export_bytes(
    entries: Sequence[Entry],
    kind: str,
    *,
    table: str | None = None,
    traces: Traces = lambda _: [],
    lab: str = "",
    client: str = "",
    water: str = "",
    details: Lab | None = None,
    decimal_comma: bool = False,
    warn: Callable[[str], None] = lambda _: None,
) -> bytes:
    """`kind` is a key of MEDIA_TYPES, `table` one of TABLES, and `traces` is `Archive.series`.

    `details` is `Archive.lab()`, in which `lab` replaces the name and `water` what is usually used. `warn` is
    given a sentence for anything that the user should check in the file.
    """
    if not entries:
        raise UserError("no test is selected, so nothing was written; `permctl list` shows what is there")
    if gone := next((entry for entry in entries if entry.withdrawn), None):
        raise UserError(f"test {gone.id} has been withdrawn, so it cannot be exported")
    if table and (kind not in ("csv", "xlsx") or table not in TABLES):
        raise UserError(f"a table ({', '.join(TABLES)}) can be chosen for .csv and .xlsx only")
    if decimal_comma and kind != "csv":
        raise UserError("a decimal comma can be chosen for .csv only")
    if kind == "csv":
        return _csv(tables.build(table or "results", entries, traces), decimal_comma)
    if kind == "xlsx":
        from permctl.export.workbook import workbook_bytes

        names = [table] if table else ["results", "determinations"]
        return workbook_bytes({name: tables.build(name, entries, traces) for name in names})
    if kind == "json":
        lines = (json.dumps(_record(entry), allow_nan=False) for entry in entries)
        return ("[\n" + ",\n".join(lines) + "\n]\n").encode()
    details = details or {}
    details = details | {"name": lab or details.get("name", ""), "water": water or details.get("water", "")}
    if kind == "xml":
        from permctl.export.diggs import diggs_bytes

        return diggs_bytes(entries, details, client)
    if kind == "ags":
        from permctl.export.ags import ags_bytes

        return ags_bytes(entries, details, client, warn)
    raise UserError(f"an export is one of {', '.join(MEDIA_TYPES)}")


def _record(entry: Entry) -> dict[str, Any]:
    record = {**entry.result, "source": entry.source, "board": entry.board, "corrections": entry.corrections}
    record |= {key: entry.test.get(key) for key in ("apparatus", "calibration", "firmware")}
    record |= {
        "rig": rig_kind(entry.test),
        "gs_assumed": gs_is_assumed(entry.test),
        "with_all": entry.result_with_all,
        "issues": entry.issues,
    }
    return record | {"original": entry.original_result if entry.corrections else None}


def _csv(table: tables.Table, decimal_comma: bool) -> bytes:
    file = io.StringIO(newline="")
    writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
    writer.writerow(table[0])
    point = "," if decimal_comma else "."
    writer.writerows(
        [None if value is None else _csv_cell(value, point) for value in row] for row in table[1]
    )
    text = file.getvalue()
    # Excel needs a byte-order mark to recognise UTF-8. Plain ASCII gets none, as it can trip up scripts.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _csv_cell(value: Any, point: str) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}".replace(".", point)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tables.Numbers):
        return value.replace(".", point)
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value  # so that a spreadsheet does not run it as a formula
    return value
