"""What was changed after a test was recorded, by whom, and what that did to the result."""

from permctl.archive import Entry
from permctl.quantities.dates import local_time
from permctl.quantities.text import plain
from permctl.report.model import Block, Section, Table, Text
from permctl.report.words import number, outcome
from permeameter.record_types import Result


def corrections(entry: Entry, units: str) -> Section | None:
    """Each change, with the result as it stood afterwards."""
    rows = [
        [local_time(each["when"]), each["by"] or "not recorded", entry.change_words(index), each["reason"]]
        + [_result(entry.as_of(index + 1).result, units)]
        for index, each in enumerate(entry.corrections)
    ]
    blocks: list[Block] = []
    if rows:
        rows.insert(0, ["", "", "As first recorded", "", _result(entry.original_result, units)])
        cells = [[plain(cell) for cell in row] for row in rows]
        blocks.append(Table(["When", "By", "Change", "Reason", "Result"], cells, "lwwww"))
        blocks.append(Text("The readings are kept as they were first recorded.", small=True))
    struck = [(n, row.get("left_out")) for n, row in enumerate(entry.original["readings"], 1)]
    if reasons := [[str(n), plain(reason)] for n, reason in struck if reason]:
        blocks.append(Table(["No.", "Left out when recorded, because"], reasons, "lw"))
    return Section("Corrections", blocks, whole=len(rows) + len(reasons) <= 10) if blocks else None


def _result(result: Result, units: str) -> str:
    e = "" if result["void_ratio"] is None else f"; e\u00a0{number(result['void_ratio'], '.3f')}"
    return outcome(result, units) + e
