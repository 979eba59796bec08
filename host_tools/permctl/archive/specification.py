"""Whether the soil meets its limits, which is another question from whether the test was sound."""

from collections.abc import Callable

from permctl.archive.types import FullResult, Specification, Summary, Terms
from permctl.errors import UserError
from permctl.quantities.numbers import exponent_form
from permeameter.record_types import Result, Specimen

KWords = Callable[[float], str]  # writes a k in cm/s with its unit

QUALITY = {"ok": "Good test", "flagged": "Doubtful test", "failed": "No result"}
_HEADLINES = {"yes": "Meets", "no": "Does not meet", "too_close": "Too close to call", None: "Not judged"}


def judge(result: Result, specimen: Specimen, job: Terms) -> Specification | None:
    """A test with a limit of its own takes neither limit from its job."""
    source = specimen if specimen.get("k_min_cm_s") or specimen.get("k_max_cm_s") else job
    least, most = source.get("k_min_cm_s") or None, source.get("k_max_cm_s") or None
    if not (least or most):
        return None
    meets = None
    if result["status"] == "ok" and (k := result["k20_cm_s"]):
        low, high = k - (result["u95_cm_s"] or 0), k + (result["u95_cm_s"] or 0)
        if (most and low > most) or (least and high < least):
            meets = "no"
        else:
            meets = "too_close" if (most and high > most) or (least and low < least) else "yes"
    return Specification(k_min_cm_s=least, k_max_cm_s=most, meets=meets)


def check_limits(limits: Specimen | Terms) -> None:
    least, most = limits.get("k_min_cm_s"), limits.get("k_max_cm_s")
    if least and most and least >= most:
        raise UserError(f"the least k, {in_cm_s(least)}, must be under the greatest, {in_cm_s(most)}")


def headline(result: FullResult | Summary) -> str:
    """Empty where there is no specification."""
    specification = result.get("specification")
    return _HEADLINES[specification["meets"]] if specification else ""


def in_cm_s(k_cm_s: float) -> str:
    return f"{exponent_form(k_cm_s)} cm/s"


def limit_words(limits: Specification | Terms, k_words: KWords = in_cm_s) -> str:
    """Such as "at most 1e-7 cm/s"."""
    sides = ("at least", limits.get("k_min_cm_s")), ("at most", limits.get("k_max_cm_s"))
    return " and ".join(f"{side} {k_words(limit)}" for side, limit in sides if limit)


def rule_words(result: FullResult | Summary, k_words: KWords = in_cm_s) -> str:
    """The limit, and the rule that gave the headline, in whole sentences."""
    if not (specification := result.get("specification")):
        return ""
    return f"k at 20 °C must be {limit_words(specification, k_words)}. {_reason(result, specification)}"


def _reason(result: FullResult | Summary, specification: Specification) -> str:
    if specification["meets"]:
        return (
            "The soil meets this if the whole 95 % interval does, and does not if none of it does. "
            "If the limit lies inside the interval, it is too close to call."
        )
    if result["status"] == "ok":
        return "The soil is not judged, since without a temperature there is no k at 20 °C."
    return "The soil is judged only by a test that is finished and Good, and this one is not."
