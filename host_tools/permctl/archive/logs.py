"""A rig test's log: whether it is whole, and its analysis."""

from collections.abc import Sequence
from typing import cast

from permeameter.analysis import flexwall
from permeameter.analysis.log import Analysis
from permeameter.analysis.stretch import rows_of
from permeameter.record_types import Json, SoilTest
from permeameter.soil.series import pack

UNREADABLE = (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError)


def attach(test: SoilTest, segments: Sequence[Json]) -> None:
    """Gives a finished test its log, if none of it is missing, and each reading its rows."""
    numbers = [segment.get("n") for segment in segments]
    if segments and numbers == list(range(test.get("segment_count", -1))):
        test["log"] = list(segments)
    by_number = dict(zip(numbers, segments, strict=True))
    for reading in test["readings"]:
        first, last = reading.get("segments") or (0, -1)
        if first <= last and all(number in by_number for number in range(first, last + 1)):
            pieces = (rows_of(by_number[number]) for number in range(first, last + 1))
            reading["series"] = pack([row[:4] for rows in pieces for row in rows])


def left_out(test: SoilTest) -> dict[int, str]:
    """The reasons, by the determination's number."""
    readings = enumerate(test.get("readings") or (), 1)
    return {number: reading["left_out"] for number, reading in readings if reading.get("left_out")}


def analysed(test: SoilTest) -> SoilTest:
    """The test with its readings and checks worked out again from its log. What was left out stays out."""
    seen = flexwall.Analysis(cast(Json, test)) if "flexible_wall" in test else Analysis(test)
    for segment in test["log"]:
        for _ in seen.take(segment):
            pass
    again = test | seen.test()
    for number, reason in left_out(test).items():
        again["readings"][number - 1]["left_out"] = reason
    attach(again, test["log"])
    return again


def why_no_log(test: SoilTest) -> str:
    if "firmware" not in test and "calibration" not in test:
        return "its start was lost" if "finished" in test else "it was read from a sheet"
    if not ("noise_cm" in test["apparatus"] or "flexible_wall" in test):
        return f"firmware {test.get('firmware', 'of that release')} kept none, and its stored result stands"
    if not test.get("finished"):
        return "it has not ended, or its end has not been pulled"
    return "the board dropped it for want of room, or part of it was damaged; its stored result stands"
