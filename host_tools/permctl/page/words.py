"""Values as the templates show them."""

import re
from collections.abc import Callable

from permctl.archive import specification
from permctl.archive.types import FullResult
from permctl.archive.words import findings, method_name, signature_words
from permctl.quantities.dates import date_words, duration
from permctl.quantities.flexible_wall import progress_words
from permctl.quantities.state import apparatus_words, other_notes
from permctl.quantities.text import plain
from permctl.report.formats import rich
from permctl.report.words import UNKNOWN, k_number, k_words, number, result_words
from permeameter.messages import VERDICTS, describe
from permeameter.record_types import Result, Specimen

UNITS = "cm/s"

_REWORDED = {
    "; `permctl list` shows what is there": "",
    "with `permctl correct`": "by a correction",
    "select with --job or --project": "choose one job or project first",
    ", or say which mark is the decimal one with --decimal": "",
    ", or leave out --port to search": "",
}
_TONES: dict[str | None, str] = {
    "yes": "ok",
    "no": "bad",
    "too_close": "warn",
    "failing": "bad",
    "in doubt": "warn",
    "running": "busy",
}


def sentence(message: str) -> str:
    """A command's message, less its options. A file's name or a port at its start keeps its letter case."""
    for for_a_terminal, for_the_page in _REWORDED.items():
        message = message.replace(for_a_terminal, for_the_page)
    first = message.partition(" ")[0]
    return (message[0].upper() + message[1:] if first.isalpha() else message).rstrip(".") + "."


def k_of(result: Result) -> str:
    if result.get("bound"):
        return result_words(result, UNITS)
    k_cm_s, u95_pct = result.get("k20_cm_s") or result.get("k_t_cm_s"), _u95_pct(result)
    return k_words(k_cm_s, UNITS, k_cm_s * u95_pct / 100 if k_cm_s and u95_pct else None)


def _u95_pct(result: Result) -> float | None:
    k20, u95 = result.get("k20_cm_s"), result.get("u95_cm_s")
    return 100 * u95 / k20 if k20 and u95 else result.get("u95_pct")


def interval_of(result: Result) -> str:
    u95_pct = _u95_pct(result)
    return f"±\u00a0{u95_pct:.1f}\u00a0%" if u95_pct else ""


def _number(value: float | None, form: str) -> str:
    text = number(value, form)
    return text if text.strip("−0.") else text.removeprefix("−")


def _limit(k_cm_s: float) -> str:
    """With the digits that it was given, and no zeros added."""
    return re.sub(r"\.?0+(?=\s×)", "", k_words(k_cm_s, UNITS))


def method_of(result: FullResult) -> str:
    name = method_name(result) or UNKNOWN
    return name[0].upper() + name[1:]


def name_of(specimen: Specimen) -> str:
    parts = [str(specimen.get(key)) for key in ("project", "boring", "sample") if specimen.get(key)]
    if specimen.get("number"):
        parts.append(f"{'no.' if parts else 'Specimen'}\u00a0{specimen['number']}")
    if specimen.get("stage"):
        parts.append(f"stage\u00a0{specimen['stage']}")
    return plain(" / ".join(parts)) or "Unnamed"


FILTERS: dict[str, Callable[..., object]] = {
    "k": k_of,
    "k_number": lambda k_cm_s: k_number(k_cm_s, UNITS),
    "interval": interval_of,
    "uncorrected": lambda result: bool(result.get("k_t_cm_s") and not result.get("k20_cm_s")),
    "name": name_of,
    "number": _number,
    "duration": lambda seconds: UNKNOWN if seconds is None else duration(seconds),
    "date": date_words,
    "method": method_of,
    "quality": specification.QUALITY.get,
    "judged": specification.headline,
    "judged_tone": lambda result: _TONES.get((result.get("specification") or {}).get("meets"), "sound"),
    "tone": lambda standing: _TONES.get(standing, "sound"),
    "limits": lambda limits: specification.limit_words(limits, _limit),
    "rule": lambda result: specification.rule_words(result, _limit),
    "progress": progress_words,
    "verdict": VERDICTS.get,
    "headline": lambda name: describe(name)[0],
    "advice": lambda name: describe(name)[1],
    "findings": lambda result: findings(result, lambda k_cm_s: k_words(k_cm_s, UNITS)),
    "notes": other_notes,
    "apparatus": apparatus_words,
    "signature": signature_words,
    "sentence": sentence,
    "in_words": lambda name: name.replace("_", " ").capitalize(),
    "first_capital": lambda text: text[:1].upper() + text[1:] if text.split(" ")[0].isalpha() else text,
    "rich": rich,
}
