"""One test's pages: first what a client needs, then the manual's Plates VII-1 to VII-3 and the evidence."""

from collections.abc import Sequence

from permctl.archive import Entry
from permctl.report import (
    conformity,
    findings,
    flexible,
    history,
    method,
    plots,
    provenance,
    readings,
    specimen,
    standing,
)
from permctl.report.model import Block, Job, Plots, Section, Sheet, Text
from permctl.report.words import facts


def data_sheet(entry: Entry, trace: Sequence[Sequence[int | None]], chart: Section | None, job: Job) -> Sheet:
    result, options, units = entry.result, job.options, job.options.units
    found: list[Block] = [*conformity.of_test(result, units), findings.headline(result, units)]
    found += [findings.verdict(result), *findings.doubts(entry, units)]
    found += [Text(findings.SR_UNKNOWN)] * findings.lacks_saturation(result)
    found += filter(None, [provenance.calibration_warning(entry, job.lab)])
    if wall := result["flexible_wall"]:
        state, measured = flexible.front(entry, wall, job), flexible.measurements(entry, wall, options)
    else:
        pairs = specimen.packing(entry, options) | specimen.condition(entry, job)
        pairs |= specimen.pressures(entry, options)
        state = [Section("State of the specimen", [facts(pairs.items())], whole=False)]
        measured = specimen.measurements(entry, options)
    front = [
        *standing.notices([entry], job),
        Section("", [facts(specimen.identity(entry, job).items())], whole=False),
        Section("", found),
        *state,
        method.section([entry], findings.deviations(entry), job),
    ]
    drawn = plots.of_test(entry, trace, units)
    details = [
        Section("Measurements", [facts(measured.items())]),
        *readings.sections(entry, units),
        findings.notes(result),
        findings.storage(result, units),
        Section("Plots", [Plots(drawn)], whole=False) if drawn else None,
        chart,
        history.corrections(entry, units),
        findings.budget([result]),
        provenance.instrument(entry),
        provenance.calibration(entry, job.lab),
        provenance.sheet_reading(entry),
    ]
    title, signatures = method.title([entry]), standing.signatures([entry], job)
    return Sheet(f"Test {entry.id}", title, entry.simulated, front, signatures, [*filter(None, details)])
