"""A rig's specimen, settings and calibration on the host: checked, shown, and kept in a backup file."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict, cast

from permctl.errors import UserError
from permctl.link.client import Client
from permctl.quantities.entries import parse_entry
from permctl.quantities.text import plain
from permeameter.record_types import Calibration, Json, Settings, Specimen
from permeameter.records import fields
from permeameter.records.field import MAX_TEXT

_FORMAT, _VERSION = "permctl-config", 1
_MAX_FILE_BYTES = 100_000
_FIELDS = {"specimen": fields.SPECIMEN, "settings": fields.SETTINGS}


class _Saved(TypedDict):
    format: str
    version: int
    board: str
    firmware: str
    settings: Settings
    calibration: Calibration


class Snapshot(_Saved, total=False):
    """What `permctl config` shows, and its backup file holds."""

    specimen: Specimen  # only where it has just been changed


def check(groups: Json, where: str = "") -> None:
    """By the firmware's own limits."""
    try:
        for group, values in groups.items():
            if group == "calibration":
                fields.check_calibration(values)
            else:
                fields.check(_FIELDS[group], values)
    except ValueError as error:
        raise UserError(plain(f"{where}{error}")) from None


def parse_changes(words: Sequence[str]) -> Json:
    """NAME=VALUE words, checked and sorted into their groups."""
    if not words:
        raise UserError("give each setting as NAME=VALUE, such as ref_temp_c=15")
    changes: Json = {}
    for name, value in map(parse_entry, words):
        changes.setdefault("specimen" if name in dict(fields.SPECIMEN) else "settings", {})[name] = value
    check(changes)
    return changes


def parse_references(words: Sequence[str]) -> dict[str, str]:
    """Words such as scale.reference=TEXT, by the part's name."""
    references = {}
    for word in words:
        name, _, text = (part.strip() for part in word.partition("="))
        part = name.lower().removesuffix(".reference")
        if part not in fields.CALIBRATION:
            raise UserError(f"there is no part {part!r}; choose from {', '.join(fields.CALIBRATION)}")
        if len(text) > MAX_TEXT:
            raise UserError(f"{name} must be text of at most {MAX_TEXT} characters")
        references[part] = text
    return references


def set_references(client: Client, references: dict[str, str]) -> None:
    """Notes what each part was calibrated against. Its values and date stay as they are."""
    held = client.config()["calibration"]
    if missing := [part for part in references if not held.get(part)]:
        raise UserError(f"{missing[0]} is not calibrated yet; calibrate it, then give its reference")
    for part, text in references.items():
        client.configure({"calibration": {part: held[part] | {"reference": text}}})


def snapshot(client: Client) -> Snapshot:
    hello, config = client.hello(), client.config()
    about = {"format": _FORMAT, "version": _VERSION, "board": hello["board"], "firmware": hello["firmware"]}
    settings, calibration = (
        dict(sorted(group.items())) for group in (config["settings"], config["calibration"])
    )
    return cast(Snapshot, about | {"settings": settings, "calibration": calibration})


def write_backup(path: Path, values: Snapshot, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise UserError(f"{path} exists; choose another name, or add --overwrite")
    draft = path.parent / f"{path.name}.part"
    try:
        draft.write_text(json.dumps(values, indent=2) + "\n", encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def read_backup(path: Path) -> Snapshot:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    not_one = f"{path} is not a backup from `permctl config backup`"
    if len(data) > _MAX_FILE_BYTES:
        raise UserError(f"{not_one}: it is far too long")
    try:
        # Given bytes, json tells UTF-8, 16 and 32 apart, with or without a mark.
        backup = json.loads(data, object_pairs_hook=_once_each, parse_float=_finite, parse_constant=_finite)
    except json.JSONDecodeError as error:
        raise UserError(f"{not_one}: line {error.lineno}, column {error.colno}: {error.msg}") from None
    except (UnicodeError, RecursionError):
        raise UserError(f"{not_one}: it is not JSON in UTF-8 or UTF-16") from None
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    if not isinstance(backup, dict) or backup.get("format") != _FORMAT:
        raise UserError(not_one)
    if not isinstance(backup.get("version"), int):
        raise UserError(f"{path}: version must be a number, without quotation marks")
    if backup["version"] != _VERSION:
        raise UserError(f"{path} has version {backup['version']}, not {_VERSION}; update permctl")
    for group in ("settings", "calibration"):
        check({group: backup.get(group)}, f"{path}, in {group}: ")
    return cast(Snapshot, backup)


def _once_each(pairs: list[tuple[str, Any]]) -> Json:
    values: Json = {}
    for name, value in pairs:
        if name in values:
            raise ValueError(f"{name!r} is given twice")
        values[name] = value
    return values


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a number")
    return int(number) if number.is_integer() else number  # the firmware counts with some of them
