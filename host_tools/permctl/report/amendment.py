"""What a revision changes in the one that it replaces."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

from permctl.archive import Entry
from permctl.archive.lab import DETAILS
from permctl.archive.types import FullResult, Issue
from permctl.archive.weighing import saturation_words
from permctl.report import choices, conformity
from permctl.report.model import Job, Options, Pair, Section
from permctl.report.words import day, density, k_words, lines, number, once_each, outcome
from permeameter.messages import describe

_CHOICES = {
    "client": "Client",
    "technician": "Technician",
    "computed_by": "Computed by",
    "checked_by": "Checked by",
    "remarks": "Remarks",
    "units": "Units of k",
    "density_units": "Units of density",
    "void_ratio": "Void ratio to estimate k at",
}


def section(entries: Sequence[Entry], job: Job) -> list[Section]:
    if not (last := job.replaces):
        return []
    replaced = f"Report {last['report_number']}, revision {last['revision']}"
    pairs = [("Replaces", f"{replaced}, signed by {last['by']} on {day(last['date'])}")]
    changes = once_each(entries, lambda entry: _of_test(entry, last, job.options))
    pairs += [(label, who + words) for who, (label, words) in changes]
    if gone := [test_id for test_id in last["ids"] if test_id not in job.ids]:
        pairs.append(("Removed", f"Test{'s' * (len(gone) > 1)} {', '.join(gone)}"))
    if job.before:
        then, now = asdict(job.before.options), asdict(job.options)
        for key in ("units", "density_units"):  # an earlier release's may not be known
            then[key] = then[key] or now[key]
        pairs += _differences(_CHOICES, then, now)
        labels = {key: f"Laboratory's {DETAILS[key][0].lower()}" for key in job.before.lab if key in DETAILS}
        pairs += _differences(labels, job.before.lab, choices.printed_details(job.lab))
    if len(pairs) == 1:
        others = len(job.ids) > len(entries)
        pairs.append(("Changed", f"Nothing of this test; see {'the others' if others else 'the remark'}"))
    return [Section("Amended report", [lines(pairs)], whole=False)]


def _differences(
    labels: Mapping[str, str], then: Mapping[str, object], now: Mapping[str, object]
) -> list[Pair]:
    return [
        ("Changed", f"{label}: {then[key] or 'none'} → {now.get(key) or 'none'}")
        for key, label in labels.items()
        if (then[key] or None) != (now.get(key) or None)
    ]


def _of_test(entry: Entry, last: Issue, options: Options) -> Iterator[Pair]:
    if entry.id not in last["corrections"]:
        yield "Added", "not in that revision"
        return
    then = last["corrections"][entry.id]
    for count, correction in enumerate(entry.corrections[then:], then):
        by = f" (corrected by {correction['by']})" if correction["by"] else ""
        yield "Changed", f"{entry.change_words(count)}. Reason: {correction['reason']}{by}"
    before, after = _stated(entry.as_issued(last).result, options), _stated(entry.result, options)
    for label, now in after.items():
        if before[label] != now:
            yield label, f"was {before[label] or 'none'}; is now {now or 'none'}"
        elif label == "k and verdict" and then < len(entry.corrections):
            yield label, "as before"


def _stated(result: FullResult, options: Options) -> dict[str, str]:
    """Each thing that is worked out and that a client may have used, as the report writes it."""
    e, relative, units = result["void_ratio"], result.get("relative_density_pct"), options.units
    at_reference = result["k_ref_cm_s"] if result["ref_temp_c"] != 20 else None
    return {
        "k and verdict": outcome(result, units),
        "k at reference temperature": k_words(at_reference, units) if at_reference else "",
        "Specification": conformity.brief(result, units),
        "Standard ordered": result["standard"] or "",
        "Reasons for doubt": ", ".join(describe(name)[0] for name in result["flags"]),
        "Void ratio": "" if e is None else number(e, ".3f"),
        "Dry density": density(result["dry_density_g_cm3"], options),
        "Relative density": "" if relative is None else f"{number(relative, '.0f')} %",
        "Saturation": saturation_words(result),
    }
