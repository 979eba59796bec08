"""What Start asks, so that a result is never filed under the last test's soil."""

from ..control.steps import alongside
from ..hints import Json, Sequence, Specimen, Steps
from ..records import fields
from ..soil.specimen import length_cm
from . import date, forms
from .screen import COLUMNS, spread, wrap
from .station import Station

_NAMING = ("project", "boring", "sample", "sample_id", "number")
_OF_THE_SAMPLE = ("sample", "sample_id", "sample_type", "description", "gs", "max_grain_mm", "coarse_pct")
_FIELDS = dict(fields.SPECIMEN)
_LAST_NUMBER = 9999


class _Stopped(Exception):
    """The operator pressed Stop."""


class _Replaced(Exception):
    """The host sent other details while a question was on show."""


def confirm(station: Station) -> Steps[bool]:
    """True once the operator has seen the specimen that will be recorded, and said to test it."""
    while True:
        try:
            answers = ("Same specimen", "New specimen")
            is_new = _is_renamed(station.config.entered()) or not station.config.last_test()
            if not (yield from _ask(station, "SAME OR NEW SPECIMEN?", _card(station), answers, is_new)):
                return True
            changes = yield from _leave_the_last_behind(station)
            if changes and not (yield from forms.store(station, "specimen", changes)):
                return False
            answers = ("Begin the test", "Change details")
            while (yield from _ask(station, "IS ALL THIS RIGHT?", _card(station), answers, False)):
                yield from forms.specimen(station)
            return True
        except _Stopped:
            return False
        except _Replaced:
            pass


def _ask(station: Station, title: str, rows: list[str], answers: Sequence[str], second: bool) -> Steps[bool]:
    """Whether the second answer was chosen. `second` says whether it is the one offered."""
    panel, specimen = station.panel, station.config.specimen
    shown = specimen.copy()

    def watch() -> None:
        if specimen != shown:
            raise _Replaced

    panel.prompt = title[0] + title[1:].lower() + " " + "; ".join([" ".join(r.split()) for r in rows if r])
    try:
        rows = (rows + [""] * 5)[:5]
        answer = yield from alongside(watch, panel.choose(lambda: title, answers, int(second), rows))
        watch()
    finally:
        panel.prompt = None
    if answer is None:
        raise _Stopped
    return bool(answer)


def _is_renamed(entered: "dict[str, bool]") -> bool:
    return any([entered.get(name) for name in _NAMING])


def _fit(left: str, right: str) -> str:
    """Two names on a row. A long one gives way to a short one."""
    left = left[: max(COLUMNS // 2, COLUMNS - len(right) - 1)]
    return spread(left, right[: COLUMNS - len(left) - 1])


def _sample_row(specimen: Specimen) -> str:
    depth = "%.2f m" % specimen["depth_m"] if specimen["depth_m"] else ""
    return _fit(specimen["sample"] or specimen["sample_id"] or "No sample name", depth)


def _card(station: Station) -> list[str]:
    """The specimen's identity and size, and the date, in five rows."""
    specimen = station.config.specimen
    mass = "%.1f g" % specimen["dry_mass_g"] if specimen["dry_mass_g"] else "no dry mass"
    doubt = forms.packing_doubt(specimen)
    return [
        _fit(specimen["project"] or "No project", specimen["boring"]),
        _sample_row(specimen),
        _fit("#%s" % specimen["number"], mass),
        "%.2f x %.2f cm" % (length_cm(specimen) or 0, specimen["diameter_cm"]),
        "!" + doubt if doubt else date.summary(station.journal.time),
    ]


def _leave_the_last_behind(station: Station) -> Steps[Json]:
    """The changes that make a new specimen. Whatever was changed since the last test is meant for it."""
    specimen, entered = station.config.groups["specimen"], station.config.entered()
    changes: Json = {}

    def inherited(*names: str) -> list[str]:
        return [name for name in names if not entered.get(name) and specimen[name] != _FIELDS[name].default]

    def ask_to_keep(what: str, rows: list[str], names: list[str]) -> Steps[None]:
        """Keeping is offered first if the same value has been given again."""
        answers = ("No, forget it", "Yes, keep it")
        if not (yield from _ask(station, "SAME %s?" % what, rows, answers, names[0] in entered)):
            forget(names)

    def forget(names: Sequence[str]) -> None:
        changes.update({name: _FIELDS[name].default for name in names})

    def recall(name: str) -> list[str]:
        return wrap("The last specimen had %s." % _FIELDS[name].text(specimen[name]))

    if entered.get("sample") or entered.get("sample_id"):
        forget([name for name in inherited(*_OF_THE_SAMPLE) if name not in entered])
        if inherited("depth_m"):
            yield from ask_to_keep("DEPTH", recall("depth_m"), ["depth_m"])
    elif inherited("depth_m", *_OF_THE_SAMPLE):
        names = inherited(*(_OF_THE_SAMPLE + ("depth_m",)))
        rows = ["The last one was from", _sample_row(specimen), specimen["description"][:COLUMNS]]
        yield from ask_to_keep("SAMPLE", rows + ["Gs " + _FIELDS["gs"].text(specimen["gs"])], names)
    if inherited("dry_mass_g"):
        yield from ask_to_keep("DRY MASS", recall("dry_mass_g"), ["dry_mass_g"])
    if "dial_mm" not in entered:
        forget(inherited("dial_mm"))
    if station.config.last_test() and not ("number" in entered and _is_renamed(entered)):
        changes["number"] = _next_number(str(specimen["number"]))
    return changes


def _next_number(number: str) -> int:
    """After 7 or 7b comes 8. Tests with the same names would be taken for one specimen."""
    digits = number[: len(number) - len(number.lstrip("0123456789"))]
    return int(digits or 0) % _LAST_NUMBER + 1
