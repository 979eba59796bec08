"""What a test found: k, the verdict, the departures from the method, and how far k can be trusted."""

from collections.abc import Sequence
from typing import cast

from permctl.archive import Entry
from permctl.archive.types import FullResult
from permctl.archive.words import brought_in_words
from permctl.quantities import state
from permctl.report import conformity, reasons
from permctl.report.model import Block, Headline, Section, Table, Text
from permctl.report.words import UNKNOWN, facts, half_width_cm_s, k_words, number, outcome, result_words
from permeameter.messages import describe
from permeameter.record_types import Result

_SOILS = (
    (1, "clean gravel"),
    (1e-2, "coarse sand"),
    (1e-3, "fine sand"),
    (1e-5, "silty clay"),
    (1e-6, "silty clay to clay"),
    (0, "clay"),
)
_TERMS = {
    "fit": ("Readings and fit", "their own precision, or their scatter if that is larger"),
    "calibration": ("Calibration", "of the instruments that measured head and water"),
    "temperature": ("Temperature", "the thermometer, and the viscosity table"),
    "dimensions": ("Dimensions", "the specimen's length and diameter"),
    "gauges": ("Gauges", "the difference in pressure, and any levels that were not recorded"),
    "leak": ("Unequal flows", "half the unexplained difference between inflow and outflow"),
    "drift": ("Drift", "the change in k over the values that were counted"),
    "apparatus_loss": ("Apparatus loss", "the head that is lost outside the soil"),
    "corrections": (
        "Corrections",
        "for storage in the specimen, and for any drift, wall film or seepage",
    ),
}
_NOT_COVERED = (
    "The interval is for this specimen, as it was packed and at the saturation that it had. It leaves out "
    "the soil's variability and sampling disturbance. Laboratories differ by a factor of 1.5 to 4 on one "
    "fine soil."
)
_IN_A_RIGID_CELL = (
    " k is never corrected for trapped air, and a specimen that is 80 to 85 % saturated reads three to four "
    "times low. No test sees a steady leak along the cell's wall, which can raise k severalfold."
)
_IN_A_MEMBRANE = (
    " k holds for this permeant at this effective stress, and is usually higher at a lower stress."
)
_CAUSES = ("membrane_leak", "line_leak")  # notes that explain a flag, and so stand beside it
_MAX_DISAGREEMENTS = 2  # on the first page; a later one lists them all
_ACROSS = 8  # tests to a table
SR_UNKNOWN = "Saturation was not measured. If air was trapped in the specimen, its saturated k is higher."


def headline(result: FullResult, units: str) -> Headline:
    k_cm_s, u95, lines = result["k20_cm_s"] or result["k_t_cm_s"], half_width_cm_s(result), []
    if k_cm_s:
        others = ["cm/s", "m/s"] + (["1e-4 cm/s"] if 1e-5 <= k_cm_s < 1 else ["1e-9 cm/s"] * (k_cm_s < 1e-5))
        shown = dict.fromkeys(k_words(k_cm_s, other, u95) for other in [units, *others])
        same = " = ".join(list(shown)[1:])
        lines.append(f"± {result['u95_pct']:.1f} % (95 % interval). In other units, {same}.")
    if at_test := state.at_test_temperature(result):
        k_t = k_words(at_test[0], units, u95)
        lines.append(f"At the test's {at_test[1]:.1f} °C, the same determinations give k_{{T}} = {k_t}.")
        if result["ref_temp_c"] != 20:
            lines[-1] += f" At {result['ref_temp_c']:g} °C, k is {k_words(result['k_ref_cm_s'], units, u95)}."
    if k_cm_s and (storage := result["storage"]):
        textbook, change = (
            k_words(storage["textbook_k20_cm_s"], units, u95),
            _signed(storage["correction_pct"]),
        )
        lines.append(f"Corrected by {change} for storage and the standpipe; the textbook gives {textbook}.")
    if k_cm_s and not result["flexible_wall"]:
        e, soil = result["void_ratio"], next(name for least, name in _SOILS if k_cm_s >= least)
        packed = "Void ratio not known." if e is None else f"Void ratio e = {number(e, '.3f')}."
        lines.append(f"{packed} This k is typical of {soil}.")
    uncorrected = k_cm_s and not result["k20_cm_s"]
    label = "at test temperature, k_{T} (not corrected to 20 °C)" if uncorrected else "at 20 °C, k_{20}"
    value = result_words(result, units) if k_cm_s or result["bound"] else "not determined"
    quality = f"Test quality: {conformity.quality(result)}"
    return Headline(result["status"], quality, f"Coefficient of permeability {label}", value, lines)


def _signed(pct: float) -> str:
    return f"{number(round(pct, 1) + 0.0, '+.1f')}\u00a0%"


def verdict(result: Result) -> Text:
    opening = {
        "ok": "Good speaks only of the test: the checks that its readings allow found no reason to doubt k.",
        "flagged": "Use this k with caution: the test gives reason to doubt it.",
        "failed": "The test gave only a bound on k." if result["bound"] else "The test gave no k.",
    }
    return Text(opening[result["status"]])


def doubts(entry: Entry, units: str) -> list[Text]:
    """Each flag, and the result as it would be with nothing left out."""
    result = entry.result
    found = reasons.for_client([*result["flags"], *(name for name in result["notes"] if name in _CAUSES)])
    for each in [each for each in result["compared"] if not each["agrees"]][:_MAX_DISAGREEMENTS]:
        stated, ours = (
            f"{number(value, '.3s')}\u00a0{each['unit'].replace('cm2', 'cm²')}"
            for value in (each["stated"], each["ours"])
        )
        found.append(Text(f"The file gives {each['quantity']} as {stated}, and its readings give {ours}."))
    if result["sr_slip"]:
        found.append(Text(result["sr_slip"].partition(". ")[0].rstrip(".") + "."))  # the rest is advice
    if whole := entry.result_with_all:
        flags = "; ".join(describe(name)[0] for name in whole["flags"])
        words = f"With every determination, the result is {outcome(whole, units)}" + f" ({flags})" * bool(
            flags
        )
        found.append(Text(words + ".", lead=f"{_left_out(result)}."))
    if result["brought_in"]:
        found.append(Text(brought_in_words(result["brought_in"])))
    if "flags_kept" in result["notes"]:
        found.append(Text(describe("flags_kept")[1]))
    if entry.date_doubt:
        found.append(Text(entry.date_doubt, lead="The test's date is in doubt."))
    return found


def _left_out(result: Result) -> str:
    numbers = [str(n) for n, row in enumerate(result["determinations"], 1) if row.get("left_out")]
    if len(numbers) == 1:
        return f"Determination {numbers[0]} was left out"
    listed = (
        f"Determinations {', '.join(numbers)}" if len(numbers) <= 12 else f"{len(numbers)} determinations"
    )
    return f"{listed} were left out"


def lacks_saturation(result: FullResult) -> bool:
    """In a membrane it is B that shows saturation, and a missing B is a deviation."""
    is_unknown = result["sr"] is None and result["sr_at_least"] is None
    return bool(result["k_t_cm_s"]) and is_unknown and not result["flexible_wall"]


def deviations(entry: Entry) -> list[str]:
    result = entry.result
    found = [
        f"{title}." if name in result["flags"] else f"{title}. {words}"
        for name in state.deviations(result)
        for title, words in [reasons.finding(name)]
    ]
    if result["k_t_cm_s"] and not result["k20_cm_s"]:
        found.append("k is not corrected to 20 °C.")
    if entry.result_with_all:
        found.append(f"{_left_out(result)}.")
    return found + list(filter(None, [entry.test["specimen"].get("remarks")]))


def notes(result: Result) -> Section | None:
    named = reasons.for_client(
        [name for name in state.other_notes(result) if name not in ("flags_kept", *_CAUSES)]
    )
    return Section("Notes", [*named]) if named else None


def storage(result: FullResult, units: str) -> Section | None:
    if not (found := result["storage"]):
        return None
    mv, cv, per_year = found["mv_per_mpa"], found["cv_cm2_s"], state.M2_YEAR_PER_CM2_S
    pairs = [
        ("Textbook k_{20}", k_words(found["textbook_k20_cm_s"], units)),
        ("Reported k_{20}", k_words(result["k20_cm_s"], units)),
        ("Correction", _signed(found["correction_pct"])),
        ("m_{v}, estimated", _estimate(mv, found["u95_mv_per_mpa"], "per MPa") or "not determined"),
        ("c_{v}, estimated", _estimate(cv, found["u95_cv_cm2_s"], "cm²/s") or "not determined"),
        ("c_{v} by the year", _estimate(cv, found["u95_cv_cm2_s"], "m²/year", per_year)),
    ]
    words = (
        "A specimen takes up water when the head rises and gives it back as the head falls, so the standpipe "
        "does not show only the flow through it. The textbook formula leaves that storage out. The "
        "correction also covers the film left on the standpipe's wall, friction in it, and any seepage."
    )
    if mv or cv:
        words += (
            " m_{v} and c_{v} are estimates from the transient, with 95 % intervals. They hold only for "
            "this small change in pore pressure, and do not replace a consolidation test."
        )
    return Section("Storage", [facts(pairs), Text(words, small=True)])


def _estimate(value: float | None, u95: float | None, unit: str, factor: float = 1) -> str:
    if not value:
        return ""
    interval = f" ± {100 * u95 / value:.0f} %" if u95 else ""
    return f"{number(float(f'{factor * value:.2g}'), '.2s')} {unit}{interval}"


def budget(results: Sequence[Result]) -> Section | None:
    """A column for each result. A term from a later release is listed under its own name."""
    shares = [cast(dict[str, float], result["budget"] or {}) for result in results]
    if not any(shares):
        return None
    rows = [
        [*_TERMS.get(name, (name.replace("_", " ").capitalize(), ""))]
        + [f"{100 * own[name]:.2f} %" if name in own else UNKNOWN for own in shares]
        for name in dict.fromkeys(name for own in shares for name in own)
    ]
    totals = [_totals(result["u95_pct"], result["coverage"]) for result in results]
    labels = [["Combined", "the root of the sum of squares"], ["Coverage factor", ""], ["95 % interval", ""]]
    rows += [[*label, *values] for label, values in zip(labels, zip(*totals, strict=True), strict=True)]
    blocks: list[Block] = []
    if len(results) == 1:
        blocks.append(Table(["Source", "", "Standard uncertainty"], rows, "lwr"))
    else:
        for start in range(0, len(results), _ACROSS):
            names = [f"Test {n + 1}" for n in range(start, min(start + _ACROSS, len(results)))]
            cells = [[row[0], *row[2 + start :][:_ACROSS]] for row in rows]
            blocks.append(Table(["Standard uncertainty", *names], cells, "l" + "r" * len(names)))
    beyond = _NOT_COVERED + (_IN_A_MEMBRANE if results[0].get("flexible_wall") else _IN_A_RIGID_CELL)
    blocks.append(Text(beyond, lead="What the interval does not cover."))
    return Section("Uncertainty budget", blocks, whole=len(results) <= _ACROSS)


def _totals(u95_pct: float | None, coverage: float | None) -> list[str]:
    if not (u95_pct and coverage):
        return [UNKNOWN] * 3
    return [f"{u95_pct / coverage:.2f} %", f"{coverage:.2f}", f"± {u95_pct:.1f} %"]
