"""What was chosen for an issue, kept beside its documents so that the next revision can start from it."""

import html
import json
import re
from dataclasses import asdict, fields

from permctl.archive import Archive
from permctl.archive.types import Issue, Lab
from permctl.quantities.report_units import UNITS
from permctl.report.model import Job, Options, Printed
from permctl.report.words import NOT_GIVEN, unit_name

KIND = "json"
_FORMAT = 1
_DETAILS = ("name", "address", "phone", "email", "accreditation", "standard", "burettes", "gauges", "water")


def printed_details(lab: Lab) -> dict[str, str]:
    return {name: str(lab.get(name) or "") for name in _DETAILS}


def as_document(job: Job) -> bytes:
    kept = {"format": _FORMAT, "options": asdict(job.options), "lab": printed_details(job.lab)}
    return json.dumps(kept).encode()


def of_issue(archive: Archive, issue: Issue | None) -> Printed | None:
    if not issue:
        return None
    key = issue["report_number"], issue["revision"]
    if data := archive.signing.stored(*key, KIND):
        kept, known = json.loads(data), {each.name for each in fields(Options)}
        return Printed(Options(**{k: v for k, v in kept["options"].items() if k in known}), kept["lab"])
    page = archive.signing.stored(*key, "html") or b""
    return Printed(_as_printed(page.decode(errors="replace")), {})


def _as_printed(page: str) -> Options:
    """Release 0.2.0 kept no choices, but they can be read off the HTML that it issued."""

    def found(pattern: str) -> str:
        return html.unescape(match[1]) if (match := re.search(pattern, page)) else ""

    def fact(label: str) -> str:
        return found(f"<dt>{label}</dt> <dd><bdi>([^<]*)")

    def name(label: str) -> str:
        return found(f"<p>{label}: <b><bdi>([^<]*)")

    unit, e = found("k<sub>20</sub><br>([^<]*)</th>"), found(r"</sub> at e = (\d+\.\d+):")
    return Options(
        paper="letter" if "size: letter;" in page else "a4",
        units=next((units for units in UNITS if unit_name(units) == unit), ""),
        void_ratio=float(e) if e else None,
        client="" if fact("Client") == NOT_GIVEN else fact("Client"),
        technician=name("Technician"),
        computed_by=name("Computed by"),
        checked_by=name("Checked by"),
        remarks=fact("Remarks"),
    )
