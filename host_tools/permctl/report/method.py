"""How the tests were made, which ends the client's part of any report."""

from collections.abc import Iterable, Sequence

from permctl.archive import Entry
from permctl.quantities.flexible_wall import METHODS
from permctl.quantities.state import apparatus_words
from permctl.report.model import Job, Section, Text
from permctl.report.words import lines, once_each

_METHODS = {"constant_head": "Constant-head", "falling_head": "Falling-head"}
_CELLS = {"tube": "sampling tube", "chamber": "pressure chamber", "consolidometer": "consolidometer"}
_MANUAL = "modelled on US Army Corps of Engineers EM 1110-2-1906, Appendix VII"
_SCOPE = (
    "The results relate only to the item tested, as it was received. The 95 % interval covers the "
    "instruments and the specimen's dimensions, not the soil's variability. Reproduce this report only in "
    "full."
)


def _kind(entry: Entry) -> str:
    return (
        "Flexible-wall" if entry.result["flexible_wall"] else _METHODS.get(entry.result["method"] or "", "")
    )


def title(entries: Sequence[Entry]) -> str:
    kinds = set(map(_kind, entries))
    return f"{kinds.pop() if len(kinds) == 1 else ''} permeability test report".strip().capitalize()


def brief(entry: Entry) -> str:
    wall = entry.result["flexible_wall"]
    return _kind(entry).replace("-", " ") + (f", {wall['method']}" if wall else "")


def _in_full(entry: Entry) -> str:
    if wall := entry.result["flexible_wall"]:
        pressed = " with back pressure" * bool(wall["back_kpa"])
        return f"Flexible-wall test{pressed}, method {wall['method']} ({METHODS[wall['method']]})"
    cell = _CELLS.get(entry.test["specimen"].get("cell", ""), "permeameter cylinder")
    return f"{_kind(entry) or 'Permeability'} test in a {cell}"


def section(entries: Sequence[Entry], deviations: Sequence[str], job: Job) -> Section:
    def listed(names: Iterable[str | None]) -> str:
        return "; ".join(dict.fromkeys(filter(None, names)))

    ordered = once_each(entries, lambda entry: [entry.result["standard"] or job.lab.get("standard")])
    pairs = [
        ("Standard ordered", listed(who + name for who, name in ordered)),
        ("Method", f"{listed(map(_in_full, entries))}, {_MANUAL}"),
        ("Apparatus", listed(apparatus_words(entry.test) for entry in entries)),
        ("Equipment", listed(entry.test["specimen"].get("equipment") for entry in entries)),
    ]
    if any(entry.result["flexible_wall"] and entry.source == "sheet" for entry in entries):
        pairs += [("Burettes", job.lab.get("burettes", "")), ("Gauges", job.lab.get("gauges", ""))]
    pairs += [("" if n else "Deviations", words) for n, words in enumerate(deviations or ["None recorded"])]
    pairs += [("Remarks", job.options.remarks), ("Signer's remark", job.issue["remark"] if job.issue else "")]
    return Section("Method and remarks", [lines(pairs), Text(_SCOPE, small=True)], whole=False)
