"""Whether the soil meets its specification, which heads a report, apart from the test's quality."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from permctl.archive import Entry, specification
from permctl.archive.types import FullResult
from permctl.quantities.report_units import UNITS
from permctl.report.model import Conformity
from permctl.report.words import k_number, k_words, once_each
from permeameter.messages import VERDICTS

# By `Conformity.meets`, the gravest first: what is said of one test, of several, and of all.
_OUTCOMES = {
    "no": ("does not meet", "do not meet", "None of the {} tests meets the specification"),
    "too_close": ("is too close to call", "are too close to call", "All {} tests are too close to call"),
    "unjudged": ("is not judged", "are not judged", "None of the {} tests is judged"),
    "yes": ("meets", "meet", "All {} tests meet the specification"),
}
_RULE = (
    "A soil meets its limit if the whole 95 % interval does, and does not if none of it does; otherwise it "
    "is too close to call. Only tests that are finished and Good are judged."
)


def outcome(result: FullResult) -> str:
    """A `Conformity.meets`, or nothing where there is no specification."""
    return (limits["meets"] or "unjudged") if (limits := result["specification"]) else ""


def _digits(k_cm_s: float, units: str) -> float | None:
    """The half-width that gets a limit two figures, unless it has three."""
    return k_cm_s if f"{k_cm_s * UNITS[units]:.2e}"[3] == "0" else None


def _limit(k_cm_s: float, units: str) -> str:
    return k_words(k_cm_s, units, _digits(k_cm_s, units))


def limits_words(result: FullResult, units: str) -> str:
    limits = result["specification"]
    return specification.limit_words(limits, partial(_limit, units=units)) if limits else ""


def brief(result: FullResult, units: str) -> str:
    limits = limits_words(result, units)
    return limits and f"{specification.headline(result)} ({limits})"


def cell(result: FullResult, units: str) -> str:
    """For a table whose header has the unit: the outcome, and the limits below it."""
    if not (limits := result["specification"]):
        return "None given"
    sides = ("≥", limits["k_min_cm_s"]), ("≤", limits["k_max_cm_s"])
    stated = [f"{side}\u00a0{k_number(k, units, _digits(k, units))}" for side, k in sides if k]
    return "\n".join([specification.headline(result), *stated])


def quality(result: FullResult) -> str:
    is_running = "not_finished" in result["flags"] and "flows_differ" not in result["flags"]
    return "Not finished" if is_running else VERDICTS[result["status"]]


def of_test(result: FullResult, units: str) -> list[Conformity]:
    if not (meets := outcome(result)):
        return []
    joint = " the specification" if meets in ("yes", "no") else " against the specification"
    rule = specification.rule_words(result, partial(_limit, units=units))
    return [Conformity(meets, specification.headline(result) + joint, rule)]


def of_several(entries: Sequence[Entry], units: str) -> list[Conformity]:
    counts = Counter(outcome(entry.result) for entry in entries)
    if not (found := [meets for meets in _OUTCOMES if counts[meets]]):
        return []
    parts = [f"{counts[meets]} {_OUTCOMES[meets][counts[meets] > 1]}" for meets in found]
    parts += [f"{counts['']} {'have' if counts[''] > 1 else 'has'} no limit"] * bool(counts[""])
    limits = once_each(entries, lambda entry: [limits_words(entry.result, units)])
    stated = " ".join(f"{who}k at 20 °C must be {words}." for who, words in limits)
    stated = stated if len(limits) <= 3 else "The table has each limit on k at 20 °C."
    words = f"Of {len(entries)} test{'s' * (len(entries) > 1)}, {', '.join(parts)}"
    if counts[found[0]] == len(entries) > 1:
        words = _OUTCOMES[found[0]][2].format(len(entries))
    tone = "unjudged" if found[0] == "yes" and counts[""] else found[0]
    return [Conformity(tone, words, f"{stated} {_RULE}")]
