"""Who issues a report, and whether it is signed."""

import io
from base64 import b64encode
from collections.abc import Sequence

from PIL import Image, ImageOps

from permctl.archive import Entry
from permctl.archive.types import Lab
from permctl.quantities.moisture import water_contents_pct
from permctl.quantities.text import plain
from permctl.report import amendment
from permctl.report.model import Block, Job, Letterhead, Pair, Section, Text
from permctl.report.words import day

SIMULATED = "SIMULATED TEST: it ran on a simulated rig, and measured no real soil."
_SOME_SIMULATED = "SIMULATED TESTS: {} of these {} ran on a simulated rig, and measured no real soil."
_LOGO_MM = (40, 14)  # the greatest width and height
_PIXELS_PER_MM = 16


def letterhead(lab: Lab) -> Letterhead:
    address = ", ".join(line.strip(" ,") for line in lab.get("address", "").splitlines() if line.strip())
    contact = " · ".join(filter(None, (lab.get("phone"), lab.get("email"))))
    accredited = lab.get("accreditation") and f"Accreditation: {lab['accreditation']}"
    shown = [plain(line) for line in (address, contact, accredited) if line]
    return Letterhead(plain(lab.get("name", "")), shown, _logo(lab["logo"]) if lab.get("logo") else "")


def _logo(data: bytes) -> str:
    """Scaled down, so that a photograph does not add megabytes to every stored report."""
    image = ImageOps.exif_transpose(Image.open(io.BytesIO(data))).convert("RGBA")
    image.thumbnail((_LOGO_MM[0] * _PIXELS_PER_MM, _LOGO_MM[1] * _PIXELS_PER_MM))
    image.save(file := io.BytesIO(), "PNG")
    scale = min(most_mm / pixels for most_mm, pixels in zip(_LOGO_MM, image.size, strict=True))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{scale * image.width:.2f}mm" '
        f'height="{scale * image.height:.2f}mm"><image width="100%" height="100%" '
        f'href="data:image/png;base64,{b64encode(file.getvalue()).decode()}"/></svg>'
    )


def mark(job: Job) -> str:
    if issue := job.issue:
        return plain(f"Report {issue['report_number']}, revision {issue['revision']}")
    if last := job.replaces:
        return plain(f"DRAFT of report {last['report_number']}, revision {last['revision'] + 1}")
    return "DRAFT, not signed"


def missing(entries: Sequence[Entry], job: Job) -> str:
    """What a test report should state, and this one cannot."""
    specimens = [entry.test["specimen"] for entry in entries]
    given = {
        "the laboratory's name": job.lab.get("name"),
        "the laboratory's address": job.lab.get("address"),
        "the client": job.options.client or all(each.get("client") for each in specimens),
        "the sample's name": all(each.get("sample") or each.get("sample_id") for each in specimens),
        "a description": job.scope or all(each.get("description") for each in specimens),
        "the condition received": job.scope or all(each.get("condition") for each in specimens),
        "the date of receipt": all(each.get("received") for each in specimens),
        "the date of the test": all(entry.date for entry in entries),
    }
    if walls := [entry for entry in entries if entry.result["flexible_wall"]]:
        given["the permeant"] = job.lab.get("water") or all(e.test["specimen"].get("water") for e in walls)
    if walls and not job.scope:
        first_sizes = (
            wall and wall["initial_length_cm"] for wall in (e.result["flexible_wall"] for e in walls)
        )
        given["the size before consolidation"] = all(first_sizes)
        given["the water contents"] = all(all(water_contents_pct(e.test["specimen"])) for e in walls)
        given["the dry density"] = all(entry.result["dry_density_g_cm3"] for entry in walls)
    return ", ".join(name for name, value in given.items() if not value)


def notices(entries: Sequence[Entry], job: Job) -> list[Section]:
    """What a reader must know before reading anything else."""
    simulated = [entry.simulated for entry in entries]
    words = SIMULATED if len(entries) == 1 else _SOME_SIMULATED.format(sum(simulated), len(entries))
    blocks: list[Block] = [Text(words, tone="simulated")] if any(simulated) else []
    if gone := [entry.id for entry in entries if entry.withdrawn]:
        blocks.append(Text(f"Do not use the result of test {', '.join(gone)}.", "WITHDRAWN.", tone="warning"))
    if not job.issue:
        words = "This document is not signed, and is not an issued report."
        if job.is_copy or (any(entry.signed for entry in entries) and not (job.replaces or job.scope)):
            words += " It is a working copy, and does not replace the signed report."
        elif lacking := missing(entries, job):
            words += f" Still to be given: {lacking}."
        blocks.append(Text(words, lead="DRAFT.", tone="notice"))
    return [Section("", blocks)] * bool(blocks) + amendment.section(entries, job)


def signatures(entries: Sequence[Entry], job: Job) -> list[Pair]:
    options, issue = job.options, job.issue
    typed = dict.fromkeys(entry.result["technician"] for entry in entries)
    names = {
        "Technician": options.technician or ", ".join(filter(None, typed)),
        "Computed by": options.computed_by,
        "Checked by": options.checked_by,
        "Authorised by": f"{issue['by']}, {day(issue['date'])}" if issue else "",
    }
    return [(label, plain(name)) for label, name in names.items()]
