"""The file that carries a test's log to another computer (docs/storage.md, "The log").

Two digests tell damage from an experiment. A log whose keys, words or order have changed is refused, since
it would be the log of another test. One whose numbers alone have changed is analysed, and said to be changed.
"""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple, cast

from permctl.archive import logs
from permctl.errors import UserError
from permctl.quantities import details
from permeameter.record_types import Json, Reading, SoilTest
from permeameter.records import fields
from permeameter.soil.series import pack, unpack

FORMAT, VERSION = "permeameter log", 1
_NEEDED = {"specimen": dict, "settings": dict, "apparatus": dict, "segments": list}
_KEYS = (*_NEEDED, "firmware", "left_out", "flexible_wall", "calibration", "earlier")
_NOT_NEEDED = {*details.NAMING, *details.PAPERWORK}  # so a log can be sent without naming its client
_MEASURED_BY_THE_BENCH = {"back_kpa", "chamber_kpa"}
_MOST_BYTES, _LARGEST = 50_000_000, 1e13


class Log(NamedTuple):
    test: SoilTest
    is_changed: bool


def as_json(test: SoilTest) -> Json:
    is_flexible = "flexible_wall" in test
    omitted = _NOT_NEEDED | (_MEASURED_BY_THE_BENCH if is_flexible else set())
    log: Json = {"format": FORMAT, "version": VERSION, "firmware": test.get("firmware")}
    log["specimen"] = {key: value for key, value in test["specimen"].items() if key not in omitted}
    log |= {"settings": test["settings"], "apparatus": test["apparatus"]}
    if is_flexible:
        log |= {"flexible_wall": {}} | {key: cast(Json, test).get(key) for key in ("calibration", "earlier")}
    log["left_out"] = list(logs.left_out(test))
    log["segments"] = [*map(_unpacked, test["log"])]
    return log | _digests(log)


def as_bytes(test: SoilTest) -> bytes:
    """A segment a line, so that a person can read it."""
    log = as_json(test)
    segments = ",\n".join(map(json.dumps, log.pop("segments")))
    lines = "".join(f'"{key}": {json.dumps(value)},\n' for key, value in log.items())
    return f'{{\n{lines}"segments": [\n{segments}\n]}}\n'.encode()


def _unpacked(segment: Json) -> Json:
    return segment | {
        "channels": segment.get("channels", "").split(),
        "rows": unpack(segment.get("rows", "")),
    }


def _digests(log: Json) -> Json:
    """Neither depends on how the JSON is laid out, or on whether 2 is written 2.0."""
    text = json.dumps({key: log[key] for key in _KEYS if key in log})
    whole = json.loads(text, parse_int=float)
    form = json.loads(text, parse_int=lambda _: 0, parse_float=lambda _: 0)
    for segment in form["segments"]:
        del segment["rows"]
    texts = {"form_sha256": json.dumps(form, sort_keys=True), "sha256": json.dumps(whole, sort_keys=True)}
    return {key: hashlib.sha256(text.encode()).hexdigest() for key, text in texts.items()}


def read(path: Path) -> Log:
    """The analysis may still find that its numbers make no test."""
    log = _parsed(path)
    try:
        return _checked(log)
    except ValueError as error:
        raise UserError(f"the log {path} is damaged: {error}") from None


def _parsed(path: Path) -> Json:
    hint = "`permctl replay ID --out FILE` writes one"
    try:
        log = (
            json.loads(path.read_bytes(), parse_float=_number) if path.stat().st_size <= _MOST_BYTES else None
        )
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise UserError(f"{path} is not a test's log, or is damaged: it is not whole JSON; {hint}") from None
    if not isinstance(log, dict) or log.get("format") != FORMAT:
        raise UserError(f"{path} is not a test's log; {hint}")
    if type(version := log.get("version")) is not int or version < VERSION:
        raise UserError(f"the log {path} is damaged: its version must be a whole number, such as {VERSION}")
    if version > VERSION:
        raise UserError(f"{path} is a log from a later release; update permctl to read it")
    return log


def _number(text: str) -> float:
    """Another program may have written 2 as 2.0."""
    return int(value) if (value := float(text)).is_integer() else value


def _checked(log: Json) -> Log:
    for key, kind in _NEEDED.items():
        if not (isinstance(log.get(key), kind) and log[key]):
            raise ValueError(f"it has no {key}")
    if not _has_only_usable_numbers([log.get(key) for key in _KEYS]):
        raise ValueError("it has a number that no rig could give")
    segments = [_packed(segment, number) for number, segment in enumerate(log["segments"])]
    digests = _digests(log)
    if log.get("form_sha256") != digests["form_sha256"]:
        raise ValueError("a segment, key or channel has been lost, added or altered since it was written")
    for group, known in (("specimen", fields.SPECIMEN), ("settings", fields.SETTINGS)):
        for key, field in known:
            if field.limits and key in log[group] and (complaint := field.complaint(log[group][key])):
                raise ValueError(f"its {key} must be {complaint}")
    test = cast(SoilTest, {key: log[key] for key in _KEYS if key in log and key != "segments"})
    test["log"], test["readings"] = segments, _blank_readings(cast(Json, test).pop("left_out"))
    return Log(test, log.get("sha256") != digests["sha256"])


def _has_only_usable_numbers(values: list[Any], depth: int = 0) -> bool:
    nested = [each for each in values if isinstance(each, list | dict)]
    inner = [value for each in nested for value in (each.values() if isinstance(each, dict) else each)]
    if not all(abs(each) < _LARGEST for each in values if isinstance(each, int | float)):  # NaN fails too
        return False
    return not inner or (depth < 9 and _has_only_usable_numbers(inner, depth + 1))


def _packed(segment: Any, number: int) -> Json:
    try:
        channels, rows = segment["channels"], segment["rows"]
        are_numbers = all(type(value) in (int, float) for row in rows for value in row)
        if not (are_numbers and isinstance(rows, list) and all(len(row) == len(channels) for row in rows)):
            raise TypeError
        table = {"channels": " ".join(channels), "rows": pack([[*map(round, row)] for row in rows])}
        is_in_place = segment["n"] == number
    except (KeyError, TypeError):
        raise ValueError(
            f"segment {number} needs its n, channels, and a number for each in every row"
        ) from None
    if not is_in_place:
        raise ValueError(f"segment {number} is missing, or out of its place")
    bare = {key: value for key, value in segment.items() if key not in table} | {"n": number}
    return bare | table if channels else bare


def _blank_readings(left_out: list[Any]) -> list[Reading]:
    """The analysis gives the readings, and takes from these only which are left out."""
    if not all(type(number) is int and 1 <= number < 10_000 for number in left_out):
        raise ValueError("left_out must list the numbers of determinations")
    numbers = range(1, max(left_out, default=0) + 1)
    return [{"left_out": "by a correction"} if number in left_out else {} for number in numbers]
