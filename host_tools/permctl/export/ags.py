"""AGS 4.1.1: one PTST row a test, under its sample and location."""

import csv
import datetime as dt
import io
from collections.abc import Callable, Sequence
from typing import Any

from anyascii import anyascii

from permctl.archive import Entry
from permctl.archive.types import Lab
from permctl.errors import UserError
from permctl.export.abbreviations import ABBREVIATIONS
from permctl.export.ptst import HEADINGS, Row, ptst_row
from permctl.quantities.state import depth_m
from permctl.quantities.text import plain, quoted
from permeameter import VERSION

# Each heading is name:type:unit, in the dictionary's order.
_SAMPLE_KEYS = "LOCA_ID:ID: SAMP_TOP:2DP:m SAMP_REF:X: SAMP_TYPE:PA: SAMP_ID:ID:"
_TYPED_KEYS = ("boring", "sample", "sample_type", "sample_id")
_GROUPS = {
    "PROJ": "PROJ_ID:ID: PROJ_NAME:X: PROJ_LOC:X: PROJ_CLNT:X: PROJ_MEMO:X:",
    "TRAN": "TRAN_ISNO:X: TRAN_DATE:DT:yyyy-mm-dd TRAN_PROD:X: TRAN_STAT:X: TRAN_AGS:X: TRAN_RECV:X: "
    "TRAN_DLIM:X: TRAN_RCON:X: TRAN_REM:X:",
    "ABBR": "ABBR_HDNG:X: ABBR_CODE:X: ABBR_DESC:X:",
    "TYPE": "TYPE_TYPE:X: TYPE_DESC:X:",
    "UNIT": "UNIT_UNIT:X: UNIT_DESC:X:",
    "LOCA": "LOCA_ID:ID:",
    "SAMP": _SAMPLE_KEYS,
    "PTST": f"{_SAMPLE_KEYS} {HEADINGS}",
}
_TYPES = {
    "ID": "Unique identifier",
    "X": "Text",
    "XN": "Text or numeric",
    "DT": "Date time",
    "PA": "Text listed in ABBR group",
    "2SF": "Value; 2 significant figures",
    "1SCI": "Scientific notation; 1 decimal place",
} | {f"{places}DP": f"Value; {places} decimal places" for places in range(4)}
_UNITS = {
    "yyyy-mm-dd": "year month day",
    "%": "per cent",
    "m": "metre",
    "mm": "millimetre",
    "Mg/m3": "megagrams per cubic metre",
    "m/s": "metres per second",
    "kPa": "kilopascal",
    "DegC": "degree Celsius",
}


def ags_bytes(entries: Sequence[Entry], lab: Lab, client: str, warn: Callable[[str], None]) -> bytes:
    of_lab = {"PTST_LAB": lab.get("name"), "PTST_CRED": lab.get("accreditation")}
    usual = lab.get("water", ""), lab.get("standard", "")
    tests = [_sample_keys(entry) | ptst_row(entry, *usual) | of_lab for entry in entries]
    client = client or _shared(entries, "client")
    rows: dict[str, list[Row]] = {
        "PROJ": [_project(entries, warn) | {"PROJ_LOC": _shared(entries, "location"), "PROJ_CLNT": client}],
        "TRAN": [_transmission(entries, lab.get("name", ""), client)],
        "ABBR": _abbreviations(tests),
        "TYPE": [{"TYPE_TYPE": name, "TYPE_DESC": text} for name, text in _TYPES.items()],
        "UNIT": [{"UNIT_UNIT": name, "UNIT_DESC": text} for name, text in _UNITS.items()],
        "LOCA": list({row["LOCA_ID"]: row for row in tests}.values()),
        "SAMP": _samples(tests),
        "PTST": tests,
    }
    typed = (str(entry.test["specimen"].get(key) or "") for entry in entries for key in _TYPED_KEYS)
    if altered := next((text for text in typed if _ascii(text) != text.strip()), None):
        warn(
            f"AGS4 cannot hold the key {quoted(altered)}, so it is written {quoted(_ascii(altered))}; "
            "check that the client's file spells it the same way"
        )
    return "\r\n".join(_group(name, rows[name]) for name in _GROUPS).encode("ascii")


def _ascii(value: object) -> str:
    text = " ".join(anyascii(plain(value or "").replace(" °C", " DegC")).split())
    return text.replace(",|", ", |").rstrip(", ")  # both are legal, but the AGS's checker trips over them


def _group(name: str, rows: Sequence[Row]) -> str:
    headings, types, units = zip(*(heading.split(":") for heading in _GROUPS[name].split()), strict=True)
    file = io.StringIO(newline="")
    writer = csv.writer(file, quoting=csv.QUOTE_ALL)
    writer.writerows([["GROUP", name], ["HEADING", *headings], ["UNIT", *units], ["TYPE", *types]])
    for row in rows:
        writer.writerow(["DATA", *map(_field, map(row.get, headings), types)])
    return file.getvalue()


def _field(value: Any, kind: str) -> str:
    if value is None:
        return ""
    if kind == "1SCI":
        figures, exponent = f"{value:.1E}".split("E")
        return f"{figures}E{int(exponent)}"
    if kind == "2SF":
        rounded = float(f"{value:.2g}")
        return f"{rounded:.0f}" if abs(rounded) >= 10 else f"{rounded:#.2g}"
    if kind.endswith("DP"):
        return f"{value:.{kind[0]}f}"
    return _ascii(value)


def _sample_keys(entry: Entry) -> Row:
    """Exactly as they were entered, whatever else is exported, or they would not match the client's."""
    specimen = entry.test["specimen"]
    boring, sample, sample_type, sample_id = (_ascii(specimen.get(key)) for key in _TYPED_KEYS)
    return {
        "LOCA_ID": boring or entry.id,
        "SAMP_TOP": depth_m(specimen),
        "SAMP_REF": sample if boring or sample or sample_id else entry.id,
        "SAMP_TYPE": "+".join(filter(None, map(_ascii, sample_type.split("+")))),  # + joins several codes
        "SAMP_ID": sample_id,
    }


def _samples(tests: Sequence[Row]) -> list[Row]:
    samples = {
        (
            row["LOCA_ID"],
            _field(row["SAMP_TOP"], "2DP"),
            row["SAMP_REF"],
            row["SAMP_TYPE"],
            row["SAMP_ID"],
        ): row
        for row in tests
    }
    owners: dict[str, Row] = {}
    for row in samples.values():
        if row["SAMP_ID"] and (first := owners.setdefault(row["SAMP_ID"], row)) is not row:
            raise UserError(
                f"tests {first['PTST_TESN']} and {row['PTST_TESN']} share the sample ID "
                f"{quoted(row['SAMP_ID'])}, so AGS4 needs the same boring, depth, sample and sample type for "
                "both: give them with `permctl correct`, or export the tests separately"
            )
    return list(samples.values())


def _abbreviations(tests: Sequence[Row]) -> list[Row]:
    used = {("PTST_TYPE", "CONSTANT HEAD")}  # the group may not be empty
    for heading in ABBREVIATIONS:
        used |= {(heading, code) for row in tests for code in (row[heading] or "").split("+") if code}
    return [
        {
            "ABBR_HDNG": heading,
            "ABBR_CODE": code,
            "ABBR_DESC": ABBREVIATIONS[heading].get(code, "As given with the sample"),
        }
        for heading, code in sorted(used)
    ]


def _values(entries: Sequence[Entry], key: str) -> set[str]:
    return {_ascii(entry.test["specimen"].get(key)) for entry in entries}


def _shared(entries: Sequence[Entry], key: str) -> str:
    """A detail that every test has in common, or else nothing."""
    values = _values(entries, key)
    return values.pop() if len(values) == 1 else ""


def _project(entries: Sequence[Entry], warn: Callable[[str], None]) -> Row:
    jobs, names = _values(entries, "job"), _values(entries, "project") - {""}
    if len(jobs - {""}) > 1 or (len(names) > 1 and not _shared(entries, "job")):
        warn(
            "an AGS4 file is for one job, and this one mixes several, so any borings of the same name "
            "have become one; for a client, select with --job or --project"
        )
        memo = "Tests of several jobs or projects: PTST_REM names each test's own"
        return {"PROJ_ID": "VARIOUS", "PROJ_NAME": "Several projects", "PROJ_MEMO": memo}
    return {"PROJ_ID": max(jobs) or "UNKNOWN", "PROJ_NAME": " / ".join(sorted(names))}


def _transmission(entries: Sequence[Entry], lab: str, client: str) -> Row:
    simulated = any(entry.simulated for entry in entries)
    return {
        "TRAN_ISNO": "1",
        "TRAN_DATE": dt.date.today().isoformat(),
        "TRAN_PROD": _ascii(lab) or f"permctl {VERSION}",
        "TRAN_STAT": "Final" if all(entry.result["signed"] for entry in entries) else "Draft",
        "TRAN_AGS": "4.1.1",
        "TRAN_RECV": _ascii(client) or "Not stated",
        "TRAN_DLIM": "|",
        "TRAN_RCON": "+",
        "TRAN_REM": "Holds SIMULATED tests, which measured no real soil" if simulated else "",
    }
