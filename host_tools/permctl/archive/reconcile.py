"""One order for the corrections that two archives have made to the same test."""

import json
from typing import NamedTuple

from permctl.archive.types import Change
from permctl.errors import UserError
from permctl.quantities.details import DETAILS, MARKS

Row = tuple[int, str, str, str]  # of the table `corrections`: when, the change, the reason and by whom
_ROWS = "the determinations that count"
_SHEET = "its sheet"


class Side(NamedTuple):
    rows: list[Row]
    issued: int  # how many of them a report has stated, and so must stay first


def reconciled(test_id: str, ours: Side, theirs: Side) -> list[Row]:
    """All of both. Two that contradict each other are refused, since no order is the right one."""
    our_own = [row for row in ours.rows if row not in theirs.rows]
    their_own = [row for row in theirs.rows if row not in ours.rows]
    said, they_said = _outcome(our_own), _outcome(their_own)
    for key in sorted(said.keys() & they_said.keys()):
        if said[key] != they_said[key]:
            raise UserError(
                f"the two archives have changed test {test_id} in different ways ({key[0]}); "
                "make them agree, and merge again"
            )
    orders = [(ours.rows, their_own, said, they_said), (theirs.rows, our_own, they_said, said)]
    for first, then, earlier, later in orders if our_own or not their_own else orders[::-1]:
        rows = first + then
        # A determination is known by its number, which another version of the sheet may give to another.
        is_renumbered = (_SHEET, "") in earlier and any(what == _ROWS for what, _ in later)
        if not is_renumbered and all(rows[:n] == held[:n] for held, n in (ours, theirs)):
            return rows
    raise UserError(f"the two archives have each changed test {test_id}, and the changes cannot be combined")


def _outcome(rows: list[Row]) -> dict[tuple[str, str], object]:
    """The last word on each thing that these corrections touch."""
    said: dict[tuple[str, str], object] = {}
    for _, text, _, _ in rows:
        change: Change = json.loads(text)
        for key, value in change.get("specimen", {}).items():
            label = DETAILS[key].field.label if key in DETAILS else MARKS.get(key, key)
            said[label, ""] = value
        if number := change.get("leave_out") or change.get("restore"):
            said[_ROWS, str(number)] = "leave_out" in change
        for key, label in (("date", "its date"), ("withdraw", "its withdrawal"), ("version", _SHEET)):
            if key in change:
                said[label, ""] = change.get(key)
    return said
