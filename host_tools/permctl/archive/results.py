"""Working a result out, and whose arithmetic does it."""

import copy
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from math import isclose
from typing import NamedTuple, cast

from permctl.archive import logs, release1
from permctl.archive.laminar import from_laminar_part
from permctl.archive.specification import judge
from permctl.archive.types import FullResult, Terms
from permctl.archive.weighing import weighed
from permctl.quantities.dates import is_day, moment_of
from permctl.quantities.state import relative_density_pct
from permeameter import VERSION
from permeameter.analysis import flexible_wall
from permeameter.record_types import Json, Reading, Result, SoilTest
from permeameter.soil import result as rigid_wall

_UNKNOWN: Json = dict.fromkeys(FullResult.__annotations__)
_OF_SHEET = ("ignored", "read_as", "compared")


class Worked(NamedTuple):
    arithmetic: str  # the release that worked it out
    result: Result

    def flagged(self, flags: Iterable[str], note: str | None = None) -> "Worked":
        """With these flags too. The note is added if any of them is new."""
        result = self.result.copy()
        result["flags"] = list(dict.fromkeys([*result["flags"], *flags]))
        if result["flags"] != self.result["flags"]:
            result["notes"] = result["notes"] + ([note] if note and note not in result["notes"] else [])
            result["status"] = "failed" if result["status"] == "failed" else "flagged"
        return Worked(self.arithmetic, result)


def evaluate(test: SoilTest) -> Result:
    if "flexible_wall" in test:
        return flexible_wall.evaluate(test)
    return from_laminar_part(test, rigid_wall.evaluate(test))


def result_of(test: SoilTest) -> FullResult:
    """The JSON result of a test that is not in the archive."""
    return complete(weighed(evaluate(test), test), test, sheet_date(test), {})


def complete(result: Result, test: SoilTest, date: datetime | None, job: Terms) -> FullResult:
    """With every key, whichever release gave the result."""
    specimen, sheet = test["specimen"], test.get("sheet") or {}
    own = {key: test.get(key) for key in ("specimen", "measuring_s", "total_s")}
    own |= {key: sheet.get(key) or [] for key in _OF_SHEET}
    own |= {"simulated": False, "version": 1, "withdrawn": False, "brought_in": []}
    own["date"] = date.isoformat() if date else None
    own["has_time_of_day"] = date is not None and not is_day(sheet.get("date"))
    own["specification"] = judge(result, specimen, job)
    own["standard"] = specimen.get("standard") or job.get("standard")
    own["technician"] = specimen.get("technician") or sheet.get("technician")
    own["relative_density_pct"] = relative_density_pct(result, specimen)
    return cast(FullResult, {"id": None, **_UNKNOWN, **result, **own})


def sheet_date(test: SoilTest) -> datetime | None:
    moment = moment_of(str((test.get("sheet") or {}).get("date") or ""))
    return moment.astimezone() if moment else None


def without_commentary(test: SoilTest) -> Json:
    """A sheet's test, less the account of how it was read, which may change between releases."""
    sheet = {key: value for key, value in (test.get("sheet") or {}).items() if key not in _OF_SHEET}
    bare: Json = {**test, "sheet": sheet} if test.get("sheet") else {**test}
    return bare | {"readings": [*map(without_clock, test["readings"])]} if test.get("readings") else bare


def without_clock(reading: Reading) -> Json:
    """When a reading began has no part in k, and the first release did not keep it."""
    return {key: value for key, value in reading.items() if key != "clock"}


def first_result(test: SoilTest) -> Worked:
    """A test keeps what an earlier firmware gave it. From any other, it keeps the board's own flags too."""
    as_recorded = cast(SoilTest, {key: value for key, value in test.items() if key != "log"})
    worked = work_out(as_recorded, firmware := test.get("firmware") or VERSION)
    shown = test.get("board_result") or {}
    if worked.arithmetic == release1.VERSION:
        return worked
    is_whole = {"status", "flags", "k20_cm_s"} <= shown.keys() and "records_lost" not in worked.result[
        "flags"
    ]
    if is_whole and _numbers(firmware) < _numbers(VERSION):
        # The board stores no determinations, and its floats have fewer digits.
        differs = {key: value for key, value in shown.items() if not _agree(value, worked.result.get(key))}
        return Worked(firmware, worked.result | cast(Result, differs))
    return worked.flagged(shown.get("flags") or ())


def _numbers(release: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d{1,9}", str(release))]


def _agree(shown: object, worked: object) -> bool:
    return isinstance(shown, float) and isinstance(worked, float) and isclose(shown, worked, rel_tol=1e-5)


def from_log(test: SoilTest) -> tuple[Result, SoilTest]:
    """By the log alone. As with a correction, leaving a determination out clears no flag."""
    whole = logs.analysed(test)
    worked = Worked(VERSION, weighed(evaluate(whole), whole))
    for reading in (readings := copy.deepcopy(whole["readings"])):
        reading.pop("left_out", None)
    return worked.flagged(evaluate(whole | {"readings": readings})["flags"], "flags_kept").result, whole


def work_out(test: SoilTest, arithmetic: str) -> Worked:
    """With that release's arithmetic if it is still here, and otherwise with this one's. A log is used."""
    frozen = arithmetic == release1.VERSION
    arithmetic, of = (arithmetic, release1.evaluate) if frozen else (VERSION, evaluate)
    if "log" in test:
        with suppress(*logs.UNREADABLE):  # the readings that the board stored are then the best there is
            return Worked(arithmetic, weighed(of(logs.analysed(test)), test))
    try:
        return Worked(arithmetic, weighed(of(test), test))
    except logs.UNREADABLE:
        # One unreadable test must not keep the rest of a board's records out of the archive.
        faults = [*(test.get("faults") or ()), "records_lost"]
        blank = of({"method": test.get("method"), "specimen": {"area_cm2": 1}, "faults": faults})
        return Worked(arithmetic, blank | {"area_cm2": None})
