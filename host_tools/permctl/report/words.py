"""Numbers and facts as a report writes them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import TypeVar

from permctl.archive import Entry
from permctl.quantities.dates import local_time
from permctl.quantities.report_units import KPA_PER_PSI, PCF_PER_G_CM3, UNITS
from permctl.quantities.text import plain
from permctl.report.model import Facts, Options
from permeameter.messages import VERDICTS
from permeameter.record_types import Bound, Result
from permeameter.soil import digits

Item = TypeVar("Item")

UNKNOWN = "–"
NOT_GIVEN = "not given"
_HALF_LINE = 56  # characters that two lines of half the width hold
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _powered(text: str) -> str:
    figures, _, exponent = text.partition("e")
    return figures if exponent in ("", "0") else f"{figures}\u00a0×\u00a010{exponent.translate(_RAISED)}"


def unit_name(units: str) -> str:
    scale, _, unit = units.rpartition(" ")
    return _powered(scale).removeprefix("1\u00a0×\u00a0") + "\u00a0" + unit if scale else unit


def _with_unit(text: str, units: str) -> str:
    return text + ("\u00a0×\u00a0" if " " in units else "\u00a0") + unit_name(units)


def k_number(k_cm_s: float | None, units: str, u95_cm_s: float | None = None) -> str:
    if not k_cm_s:
        return UNKNOWN
    scale, form = _for_digits(k_cm_s, units)
    return _powered(digits.format_k(scale * k_cm_s, u95_cm_s and scale * u95_cm_s, form))


def _for_digits(k_cm_s: float, units: str) -> tuple[float, str]:
    """The board does not know every unit. Others are scaled here, and borrow a form that it does know."""
    if units in digits.UNITS:
        return 1, units
    form = "1e-4 cm/s" if k_cm_s * UNITS[units] >= 0.01 else "cm/s"  # without an exponent, or with one
    return UNITS[units] / UNITS[form], form


def bound_number(bound: Bound, units: str) -> str:
    scale, form = _for_digits(bound["k20_cm_s"], units)
    return _powered(digits.format_bound(bound["side"], scale * bound["k20_cm_s"], form))


def k_words(k_cm_s: float | None, units: str, u95_cm_s: float | None = None) -> str:
    return _with_unit(k_number(k_cm_s, units, u95_cm_s), units) if k_cm_s else UNKNOWN


def half_width_cm_s(result: Result) -> float:
    return (result["k20_cm_s"] or result["k_t_cm_s"] or 0) * (result["u95_pct"] or 0) / 100


def result_words(result: Result, units: str) -> str:
    """k20, or its bound, or k at test temperature, with the digits that its interval supports."""
    if bound := result["bound"]:
        return _with_unit(bound_number(bound, units), units)
    k_cm_s = result["k20_cm_s"] or result["k_t_cm_s"]
    return k_words(k_cm_s, units, half_width_cm_s(result)) if k_cm_s else "no result"


def number(value: float | None, form: str) -> str:
    """A form such as `.3s` gives three figures, without an exponent where that is practical."""
    if value is None:
        return UNKNOWN
    if not form.endswith("s"):
        return format(value, form).replace("-", "−")
    figures = int(form[1:-1])
    mantissa, exponent = f"{value:.{figures - 1}e}".split("e")
    if int(exponent) < -3:
        return _powered(f"{mantissa}e{int(exponent)}")
    return number(value, f".{max(0, figures - 1 - int(exponent))}f")


def amount(value: float | None, form: str, unit: str = "") -> str:
    """Empty text for an unknown value, which a specimen's record gives as 0."""
    return f"{number(value, form)} {unit}".strip() if value else ""


def density(g_cm3: float | None, options: Options) -> str:
    if options.density_units == "pcf":
        return amount(g_cm3 and g_cm3 * PCF_PER_G_CM3, ".1f", "pcf")
    return amount(g_cm3, ".3f", "g/cm³")


def size(cm: float | None, options: Options) -> str:
    """The formulas are in centimetres, so inches only stand beside them."""
    inches = f" ({cm / 2.54:.2f} in)" if cm and options.density_units == "pcf" else ""
    return amount(cm, ".2f", "cm") + inches


def pressure(kpa: float | None, options: Options) -> str:
    psi = f" ({number(kpa / KPA_PER_PSI, '.1f')} psi)" if kpa and options.density_units == "pcf" else ""
    return amount(kpa, ".1f", "kPa") + psi


def span(values: Iterable[float], form: str) -> str:
    """From the least to the greatest, or one value if they are written alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(number(value, form) for value in ordered[:1] + ordered[-1:]))


def facts(pairs: Iterable[tuple[str, object]]) -> Facts:
    """The pairs that have a value; the others are not printed. A long value gets a line of its own."""
    known = [(label, plain(value)) for label, value in pairs if value]
    wide = [pair for pair in known if len(pair[1]) > _HALF_LINE]
    return Facts([pair for pair in known if pair not in wide], wide)


def lines(pairs: Iterable[tuple[str, object]]) -> Facts:
    """Facts that each get a line of their own."""
    return Facts([], [(label, plain(value)) for label, value in pairs if value])


def once_each(
    entries: Sequence[Entry], of: Callable[[Entry], Iterable[Item | None]]
) -> list[tuple[str, Item]]:
    """What the tests say, without repeats, each after the numbers of its tests unless all share it."""
    said: dict[str, tuple[Item, dict[int, None]]] = {}
    for count, entry in enumerate(entries, 1):
        for item in filter(None, of(entry)):
            said.setdefault(repr(item), (item, {}))[1][count] = None
    return [("" if len(own) == len(entries) else f"{_tests([*own])}: ", item) for item, own in said.values()]


def _tests(numbers: Sequence[int]) -> str:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    parts = (f"{run[0]} to {run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs)
    return f"Test{'s' * (len(numbers) > 1)} {', '.join(parts)}"


def merged(each: Iterable[Mapping[str, object]]) -> Facts:
    """A value that all the tests share stands once. Otherwise each has the numbers of its tests after it."""
    tests, pairs = list(each), []
    for label in dict.fromkeys(label for test in tests for label in test):
        values: dict[str, list[int]] = {}
        for count, test in enumerate(tests, 1):
            values.setdefault(str(test.get(label) or ""), []).append(count)
        differing = (f"{value or UNKNOWN} ({_tests(own).lower()})" for value, own in values.items())
        pairs.append((label, next(iter(values)) if len(values) == 1 else "; ".join(differing)))
    return facts(pairs)


def day(iso_date: str) -> str:
    return iso_date if len(iso_date) == len("2026-03-31") else local_time(iso_date)[:10]


def outcome(result: Result, units: str) -> str:
    """k with its interval and its verdict, in one phrase."""
    verdict = VERDICTS[result["status"]]
    if result["bound"]:
        return f"{result_words(result, units)}, {verdict}"
    if not result["k_t_cm_s"]:
        return verdict
    return f"{result_words(result, units)} ±\u00a0{result['u95_pct']:.1f}\u00a0%, {verdict}"
