"""One sample at several void ratios, as one report: a table of the tests, and its chart."""

from collections.abc import Sequence
from dataclasses import replace

from permctl.archive import Entry
from permctl.quantities import state
from permctl.quantities.text import plain
from permctl.report import (
    conformity,
    findings,
    history,
    method,
    plots,
    provenance,
    readings,
    specimen,
    standing,
    voids,
)
from permctl.report.model import Block, Job, Options, Plots, Section, Sheet, Table, Text
from permctl.report.words import (
    UNKNOWN,
    bound_number,
    density,
    half_width_cm_s,
    k_number,
    k_words,
    merged,
    number,
    once_each,
    unit_name,
)

_SAMPLE = ("job", "project", "boring", "sample", "sample_id", "depth_m")
_SHORT_STAGE = 10  # characters
_LEAST_SPREAD_PCT = 5  # of relative density


def is_series(entries: Sequence[Entry]) -> bool:
    """The stages of a flexible-wall test are not one: each needs its own pressures, criteria and plots."""
    results = [entry.result for entry in entries]
    if len(set(map(_sample, entries))) > 1 or any(result["flexible_wall"] for result in results):
        return False
    ratios = [e for result in results if (e := result["void_ratio"] or 0) > 0] or [0]
    relative = [pct for result in results if (pct := result["relative_density_pct"]) is not None] or [0]
    return (
        max(ratios) - min(ratios) >= voids.LEAST_SPREAD or max(relative) - min(relative) >= _LEAST_SPREAD_PCT
    )


def _sample(entry: Entry) -> tuple[object, ...]:
    """Tests that name no sample can be of one only if they were made in the same cell."""
    own = entry.test["specimen"]
    cell = None if own.get("sample") or own.get("sample_id") else round(entry.result["area_cm2"] or 0, 1)
    return entry.simulated, cell, *(own.get(key) or "" for key in _SAMPLE)


def series_sheet(entries: Sequence[Entry], job: Job) -> Sheet:
    units = job.options.units

    def remarks(entry: Entry) -> list[Text | None]:
        unknown = [Text(findings.SR_UNKNOWN)] * findings.lacks_saturation(entry.result)
        return [*findings.doubts(entry, units), *unknown, provenance.calibration_warning(entry, job.lab)]

    def own_sections(entry: Entry) -> list[Section | None]:
        return [
            *readings.sections(entry, units)[1:],
            findings.notes(entry.result),
            findings.storage(entry.result, units),
            history.corrections(entry, units),
            provenance.calibration(entry, job.lab),
            provenance.sheet_reading(entry),
        ]

    found: list[Block] = [_table(entries, job.options), *_at_reference(entries, units)]
    found += [replace(text, lead=f"{who}{text.lead}".strip()) for who, text in once_each(entries, remarks)]
    estimate, charts = voids.estimate_and_chart(entries, job.options)
    found += estimate
    if charts := charts + plots.velocities(entries):
        found.append(Plots(charts))
    deviations = [who + words for who, words in once_each(entries, findings.deviations)]
    front = [
        *standing.notices(entries, job),
        Section("", [merged(_identity(entry, job, entries) for entry in entries)], whole=False),
        *(Section("", [block]) for block in conformity.of_several(entries, units)),
        Section("Void ratio and permeability", found, whole=False),
        Section("State of the specimen", [merged(specimen.condition(entry, job) for entry in entries)]),
        method.section(entries, deviations, job),
    ]
    measured = (
        specimen.measurements(entry, job.options) | specimen.pressures(entry, job.options)
        for entry in entries
    )
    details = [
        Section("The tests", [_sources(entries)], whole=False),
        Section("Measurements of the specimen", [merged(measured)], whole=False),
        readings.of_series(entries, units),
        findings.budget([entry.result for entry in entries]),
        *(replace(part, title=who + part.title) for who, part in once_each(entries, own_sections)),
    ]
    name, signatures = f"Series of {len(entries)} tests", standing.signatures(entries, job)
    return Sheet(
        name, method.title(entries), entries[0].simulated, front, signatures, [*filter(None, details)]
    )


def _identity(entry: Entry, job: Job, entries: Sequence[Entry]) -> specimen.Pairs:
    """The stage and the time of each test stand in the tables."""
    days = sorted({day for each in entries for day in specimen.days(each)})
    span = " to ".join(dict.fromkeys(days[:1] + days[-1:])) or specimen.tested(entry)
    return specimen.identity(entry, job) | {"Stage": "", "Date tested": span}


def _table(entries: Sequence[Entry], options: Options) -> Table:
    units, unit, rows = options.units, unit_name(options.units), []
    for count, entry in enumerate(entries, 1):
        result, own = entry.result, entry.test["specimen"]
        kpa, u95 = own.get("load_kpa") or own.get("chamber_kpa"), half_width_cm_s(result)
        stage = ", ".join(filter(None, [own.get("stage"), f"{kpa:.0f} kPa" if kpa else ""]))
        k_t, temp_c = state.at_test_temperature(result) or (result["k_t_cm_s"], result["temp_c"])
        bound, dense = result["bound"], density(result["dry_density_g_cm3"], options).partition(" ")[0]
        k20 = bound_number(bound, units) if bound else k_number(result["k20_cm_s"], units, u95)
        rows.append(
            [str(count), plain(stage) or UNKNOWN, number(result["length_cm"], ".2f"), dense or UNKNOWN]
            + [number(result["void_ratio"], ".3f"), number(result["relative_density_pct"], ".0f")]
            + [number(temp_c, ".1f"), k_number(k_t, units, u95), k20, number(result["u95_pct"], ".1f")]
            + [
                conformity.quality(result),
                conformity.cell(result, units) if result["specification"] else UNKNOWN,
            ]
        )
    header = ["Test", "Stage", "L\ncm", f"Dry density\n{options.density_units.replace('3', '³')}"]
    header += ["Void\nratio, e", "Relative\ndensity, %", "T\n°C", f"k_{{T}}\n{unit}", f"k_{{20}}\n{unit}"]
    header += ["±\n%", "Quality of\nthe test", "Specification\nLimit"]
    align = "lwrrrrrrrrll" if max(len(row[1]) for row in rows) > _SHORT_STAGE else "llrrrrrrrrll"
    kept = [index for index in range(len(header)) if any(row[index] != UNKNOWN for row in rows)]
    return Table(
        [header[index] for index in kept],
        [[row[index] for index in kept] for row in rows],
        "".join(align[index] for index in kept),
        tones=[conformity.outcome(entry.result) for entry in entries],
    )


def _at_reference(entries: Sequence[Entry], units: str) -> list[Text]:
    """For a laboratory that refers k to another temperature than 20 °C."""
    ks = [
        k_words(result["k_ref_cm_s"], units, half_width_cm_s(result))
        + f" at {result['ref_temp_c']:g} °C (test {n})"
        for n, result in enumerate((entry.result for entry in entries), 1)
        if result["k_ref_cm_s"] and result["ref_temp_c"] != 20
    ]
    return [Text(f"At the reference temperature, k is {'; '.join(ks)}.")] if ks else []


def _sources(entries: Sequence[Entry]) -> Table:
    rows = [
        [str(count), entry.id, plain(specimen.tested(entry)), plain(provenance.source(entry))]
        for count, entry in enumerate(entries, 1)
    ]
    return Table(["Test", "Id", "Date", "Readings"], rows, "lllw")
