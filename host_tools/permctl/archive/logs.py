"""A rig test's log: whether it is whole, its analysis, and the file that carries it to another computer."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from permctl.errors import UserError
from permeameter.analysis import flexwall
from permeameter.analysis.log import Analysis
from permeameter.analysis.stretch import rows_of
from permeameter.record_types import Json, SoilTest
from permeameter.soil.series import pack, unpack

FORMAT, VERSION = "permeameter log", 1
UNREADABLE = (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError)
_HEADER = ("firmware", "specimen", "settings", "apparatus")
_OF_A_FLEXIBLE_WALL = ("flexible_wall", "calibration", "earlier")
_MOST_BYTES = 50_000_000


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


def analysed(test: SoilTest) -> SoilTest:
    """The test with its readings and checks worked out again from its log. What was left out stays out."""
    seen = flexwall.Analysis(cast(Json, test)) if "flexible_wall" in test else Analysis(test)
    for segment in test["log"]:
        for _ in seen.take(segment):
            pass
    again = test | seen.test()
    for reading, before in zip(again["readings"], test.get("readings") or (), strict=False):
        if "left_out" in before:
            reading["left_out"] = before["left_out"]
    attach(again, test["log"])
    return again


def why_no_log(test: SoilTest) -> str:
    if "firmware" not in test:
        return "it was read from a sheet"
    if not test.get("finished"):
        return "it has not ended, or its end has not been pulled"
    if "noise_cm" in test["apparatus"] or "segment_count" in test:
        return "the board ran short of memory, and kept only its readings"
    return f"firmware {test['firmware']} kept none, and its stored result stands"


def _header(test: "SoilTest | Json") -> list[str]:
    return [key for key in (*_HEADER, *_OF_A_FLEXIBLE_WALL * ("flexible_wall" in test)) if key in test]


def as_json(test: SoilTest) -> Json:
    def unpacked(segment: Json) -> Json:
        table = {"channels": segment.get("channels", "").split(), "rows": unpack(segment.get("rows", ""))}
        return {key: value for key, value in segment.items() if key != "n"} | table

    header = {key: cast(Json, test)[key] for key in _header(test)}
    return {"format": FORMAT, "version": VERSION, **header, "segments": [*map(unpacked, test["log"])]}


def read(path: Path) -> SoilTest:
    """From a file that `as_json` gave. The analysis may still find that its numbers make no test."""
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError
        log = json.loads(path.read_bytes())
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise UserError(f"{path} is not a test's log, or is cut short: it is not whole JSON") from None
    if not isinstance(log, dict) or log.get("format") != FORMAT:
        raise UserError(f"{path} is not a test's log; `permctl replay ID --out FILE` writes one")
    if log.get("version") != VERSION:
        raise UserError(
            f"{path} is a log of version {log.get('version')}; this permctl reads version {VERSION}"
        )
    for key in (*_HEADER[1:], "segments"):
        if not isinstance(log.get(key), list if key == "segments" else dict) or not log[key]:
            raise UserError(f"the log {path} is damaged: it has no {key}")
    test = cast(SoilTest, {key: log.get(key) for key in _header(log)})
    test["log"] = [_packed(segment, number, path) for number, segment in enumerate(log["segments"])]
    return test


def _packed(segment: Any, number: int, path: Path) -> Json:
    try:
        channels, rows = segment["channels"], [[round(value) for value in row] for row in segment["rows"]]
        if not isinstance(segment["step"], str) or any(len(row) != len(channels) for row in rows):
            raise ValueError
        return dict(segment, n=number, channels=" ".join(channels), rows=pack(rows))
    except UNREADABLE:
        text = "needs a step, channels, and rows with a number for each channel"
        raise UserError(f"the log {path} is damaged: segment {number + 1} {text}") from None
