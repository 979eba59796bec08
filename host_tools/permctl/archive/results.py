"""Working a result out, and whose arithmetic does it."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple, cast

from permctl.archive import logs, release1
from permctl.archive.laminar import from_laminar_part
from permctl.archive.specification import judge
from permctl.archive.types import FullResult, Terms
from permctl.archive.weighing import weighed
from permctl.quantities.dates import is_day, moment_of
from permctl.quantities.state import relative_density_pct
from permeameter import VERSION
from permeameter.record_types import Json, Reading, Result, SoilTest
from permeameter.soil import flexible_wall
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
    """A board with the first firmware gets what that release gave. Any other keeps its own flags too."""
    as_recorded = cast(SoilTest, {key: value for key, value in test.items() if key != "log"})
    worked = work_out(as_recorded, test.get("firmware") or VERSION)
    shown = test.get("board_result") or {}
    return worked if worked.arithmetic == release1.VERSION else worked.flagged(shown.get("flags") or ())


def work_out(test: SoilTest, arithmetic: str) -> Worked:
    """With that release's arithmetic if it is still here, and otherwise with this one's. A log is used."""
    frozen = arithmetic == release1.VERSION
    arithmetic, of = (arithmetic, release1.evaluate) if frozen else (VERSION, evaluate)
    try:
        return Worked(arithmetic, weighed(of(logs.analysed(test) if "log" in test else test), test))
    except logs.UNREADABLE:
        # One unreadable test must not keep the rest of a board's records out of the archive.
        faults = [*(test.get("faults") or ()), "records_lost"]
        blank = of({"method": test.get("method"), "specimen": {"area_cm2": 1}, "faults": faults})
        return Worked(arithmetic, blank | {"area_cm2": None})
