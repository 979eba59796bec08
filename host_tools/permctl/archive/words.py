"""What the terminal and the page both say of a result, beyond its k and verdict."""

from collections.abc import Callable

from permctl.archive.corrections import numbered
from permctl.archive.specification import QUALITY, headline, limit_words
from permctl.archive.types import FullResult, Signed, Summary
from permctl.archive.weighing import saturation_words
from permctl.quantities import state
from permctl.quantities.dates import date_words, local_time
from permeameter.messages import describe
from permeameter.record_types import Comparison
from permeameter.soil.digits import format_bound, format_k

_MOST_IGNORED = 40
_METHODS = {"constant_head": "constant head", "falling_head": "falling head"}


def method_name(result: FullResult | Summary) -> str:
    wall = result.get("flexible_wall")
    return f"flexible wall {wall['method']}" if wall else _METHODS.get(result["method"] or "", "")


def k_text(result: FullResult | Summary) -> str:
    """k20 with its interval; or its bound; or k at test temperature."""
    if bound := result["bound"]:
        return f"k20 {format_bound(bound['side'], bound['k20_cm_s'])} cm/s"
    if k20 := result["k20_cm_s"]:
        return k20_text(k20, result["u95_cm_s"])
    return f"k_T {format_k(result['k_t_cm_s'])} cm/s" if result["k_t_cm_s"] else "no k"


def k20_text(k20: float, u95: float | None) -> str:
    return f"k20 {format_k(k20, u95)} cm/s" + (f" +/- {100 * u95 / k20:.1f} %" if u95 else "")


def quality_words(result: FullResult | Summary) -> str:
    """The verdict on the test, which is none on the soil, with its reasons."""
    reasons = "; ".join(describe(name)[0] for name in result["flags"])
    return QUALITY[result["status"]] + (f": {reasons}" if reasons else "")


def marks(test: Summary) -> list[str]:
    """What else the reader of a list must know of a test."""
    found = {
        "withdrawn": test["withdrawn"],
        "simulated": test["simulated"],
        f"version {test['version']}": test["version"] > 1,
        "corrected": test["corrected"],
        "no end yet": not test["finished"],
        "date in doubt": test["date_doubt"],
        f"signed {test['signed'] and test['signed']['report_number']}": test["signed"],
        "changed since its report": test["issued"] and not test["signed"],
    }
    return [mark for mark, applies in found.items() if applies]


def listed_words(test: Summary) -> list[object]:
    """All that the terminal's list or the page's may show of a test, so that a search finds it."""
    wall, limits = test["flexible_wall"], test["specification"]
    words: list[object] = [test["id"], date_words(test), method_name(test), quality_words(test), *marks(test)]
    words += [test.get(key) for key in ("project", "job", "boring", "sample", "number", "stage")]
    words += [
        k_text(test).partition(" +/-")[0],
        headline(test),
        limits and limit_words(limits),
        "" if test["signed"] else "unsigned draft",
    ]
    words += ["finished" if test["finished"] and (not wall or wall["finished"]) else "unfinished running"]
    return words


def findings(result: FullResult, k_words: Callable[[float], str]) -> list[tuple[str, str]]:
    """Each with its label. `k_words` writes a k in cm/s with its unit."""
    rows = [("Saturation", saturation_words(result)), ("Prepared", state.preparation_words(result))]
    if (relative := result["relative_density_pct"]) is not None:
        rows.append(("Relative density", f"{relative:.0f} %"))
    if result["brought_in"]:
        rows.append(("Brought in", brought_in_words(result["brought_in"])))
    if storage := result["storage"]:
        textbook = k_words(storage["textbook_k20_cm_s"])
        corrected = f"k20 is corrected by {storage['correction_pct']:+.1f} % for storage and the standpipe"
        rows += [
            ("Storage", f"{corrected}; the textbook formula gives {textbook}"),
            ("m_v", _estimate(storage["mv_per_mpa"], storage["u95_mv_per_mpa"], "per MPa")),
            ("c_v", _estimate(storage["cv_cm2_s"], storage["u95_cv_cm2_s"], "cm²/s")),
        ]
    deviations = [name for name in state.deviations(result) if name not in result["flags"]]
    rows += [("Deviation", "{}. {}".format(*describe(name))) for name in deviations]
    rows += [("Checked", _comparison(each, k_words)) for each in result["compared"]]
    ignored = result["ignored"]
    # Those that may change k come first, since a long list is cut short.
    ignored = sorted(ignored, key=lambda entry: not entry.endswith("change k"))
    more = [f"and {len(ignored) - _MOST_IGNORED} more"] if len(ignored) > _MOST_IGNORED else []
    rows += [
        ("Not used", "; ".join(ignored[:_MOST_IGNORED] + more)),
        ("Remarks", result["specimen"].get("remarks") or ""),
        ("Date in doubt", result["date_doubt"] or ""),
    ]
    return [row for row in rows if row[1]]


def brought_in_words(numbers: list[int]) -> str:
    return f"With others left out, k now rests on {numbered(numbers)} too, which did not count before."


def _comparison(each: Comparison, k_words: Callable[[float], str]) -> str:
    stated, ours = (
        k_words(value)
        if each["unit"] == "cm/s" and value > 0
        else f"{value:.5g} {each['unit'].replace('cm2', 'cm²')}"
        for value in (each["stated"], each["ours"])
    )
    verdict = "They agree." if each["agrees"] else "They differ."
    figures = f"{each['source']} gives {each['quantity']} as {stated}, and ours is {ours}."
    return f"{figures} {verdict} {each['reason']}".strip()


def _estimate(value: float | None, u95: float | None, unit: str) -> str:
    if not value:
        return ""
    return (
        f"{value:.2g} {unit}"
        + (f" ± {100 * u95 / value:.0f} %" if u95 else "")
        + ", estimated from the transient"
    )


def signature_words(signed: Signed) -> str:
    number, revision = signed["report_number"], signed["revision"]
    return f"Report {number}, revision {revision}, signed by {signed['by']} on {local_time(signed['date'])}"
