"""What a correction may change, and what it does to the test."""

import getpass
from typing import cast

from permctl.archive.specification import check_limits
from permctl.archive.types import Change
from permctl.errors import UserError
from permctl.quantities import details
from permeameter import VERSION
from permeameter.record_types import Json, SoilTest, Specimen
from permeameter.soil.specimen import area_cm2


def computer_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # an account with no name, as in some containers
        return "unknown user"


def author(by: str | None) -> str:
    return checked_text(by or "", "the name") or computer_user()


def checked_text(text: str, what: str) -> str:
    if len(text := text.strip()) > details.MAX_PROSE:
        raise UserError(f"{what} may have at most {details.MAX_PROSE} characters")
    return text


def checked(test: SoilTest, arithmetic: str, change: Change, withdrawn: bool) -> Change:
    """The change as it is to be stored. `arithmetic` is the release that gave the test's result."""
    kinds = list(change)
    if kinds == ["specimen"] and isinstance(change["specimen"], dict):
        return {"specimen": _specimen(test["specimen"], change["specimen"])}
    if kinds == ["date"]:
        return {"date": details.parse_date(str(change["date"]), "the date")}
    if kinds == ["recompute"]:
        if arithmetic == VERSION:
            raise UserError(f"this release ({VERSION}) gave the result already, so it would not change")
        return {"recompute": VERSION}
    if kinds == ["withdraw"]:
        if bool(change["withdraw"]) == withdrawn:
            raise UserError(f"the test is {'withdrawn already' if withdrawn else 'not withdrawn'}")
        return {"withdraw": not withdrawn}
    if kinds not in (["leave_out"], ["restore"]):
        raise UserError(
            "a correction changes the specimen, the date or one determination, or it recomputes or withdraws"
        )
    [(action, number)] = change.items()
    count = len(test["readings"])
    if type(number) is not int or not 1 <= number <= count:
        raise UserError(f"there is no determination {number}: this test has {count}")
    if bool(test["readings"][number - 1].get("left_out")) == (action == "leave_out"):
        raise UserError(f"determination {number} is {'already' if action == 'leave_out' else 'not'} left out")
    return change


def _specimen(before: Specimen, values: Specimen) -> Specimen:
    details.check(values)
    if values.get("received"):
        values = values | {"received": details.parse_date(values["received"], "received")[:10]}
    if "area_cm2" in values and "diameter_cm" in values:
        raise UserError("give either a diameter or an area")
    after = before | values
    if all(
        str(after.get(key)) == str(before.get(key)) or after.get(key) == before.get(key) for key in values
    ):
        raise UserError("the test has these values already")
    if after.get("length_cm") and (after.get("dial_mm") or 0) >= 10 * after["length_cm"]:
        raise UserError("the dial reading must be less than the specimen's length")
    check_limits(after)
    for low, high in (("min_density_g_cm3", "max_density_g_cm3"), ("e_min", "e_max")):
        least, most = cast(Json, after).get(low), cast(Json, after).get(high)
        if least and most and least >= most:
            names = (details.DETAILS[key].field.label.lower() for key in (low, high))
            raise UserError("the {} must be under the {}".format(*names))
    return values


def apply(test: SoilTest, change: Change, reason: str) -> None:
    if "specimen" in change:
        if change["specimen"].get("diameter_cm"):
            test["specimen"].pop("area_cm2", None)  # it would overrule the diameter
        elif change["specimen"].get("area_cm2"):
            test["specimen"].pop("diameter_cm", None)
        test["specimen"].update(change["specimen"])
        if (test.get("apparatus") or {}).get("falls_in") == "cell":  # the cell is its own standpipe
            test["apparatus"]["standpipe_area_cm2"] = area_cm2(test["specimen"])
    elif "leave_out" in change:
        test["readings"][change["leave_out"] - 1]["left_out"] = reason
    elif "restore" in change:
        test["readings"][change["restore"] - 1].pop("left_out", None)


def describe_change(change: Change, before: Specimen | None = None) -> str:
    """In words. Given the specimen as it was, each detail has its old value too."""
    if "leave_out" in change:
        return f"Determination {change['leave_out']} left out"
    if "restore" in change:
        return f"Determination {change['restore']} restored"
    if "date" in change:
        return f"Date of the test: {change['date'][:16].replace('T', ' ')}"
    if "withdraw" in change:
        return "Withdrawn" if change["withdraw"] else "Reinstated"
    if "version" in change:
        return "A new version of the sheet"
    if "recompute" in change:
        return f"Worked out again by release {change['recompute']}"
    values, parts = change["specimen"], []
    for key, value in values.items():
        if key in details.DETAILS:
            old = "" if before is None else f"{_value(before, key)} → "
            parts.append(f"{details.DETAILS[key].field.label}: {old}{_value(values, key)}")
        elif key == "gs_measured":
            parts.append("Gs is measured" if value else "Gs is assumed")
        elif "depth_m" not in values:
            parts.append(f"{details.MARKS.get(key, key)}: {'yes' if value else 'no'}")
    return "; ".join(parts)


def numbered(numbers: list[int]) -> str:
    """Such as "determinations 4, 5 and 6"."""
    *others, last = map(str, numbers)
    return f"determinations {', '.join(others)} and {last}" if others else f"determination {last}"


def _value(specimen: Specimen, key: str) -> str:
    text, field = details.shown(specimen, key), details.DETAILS[key].field
    if not specimen.get(key):
        return text or field.zero or ("0" if field.limits else "none")
    return f"{text} {field.unit.replace('cm2', 'cm²').replace('cm3', 'cm³')}".rstrip()
