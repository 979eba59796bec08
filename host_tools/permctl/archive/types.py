"""The records that only the host keeps. Those that the board makes are in `permeameter.record_types`."""

from typing import TypedDict

from permeameter.record_types import Bound, Comparison, Provenance, Result, Specimen


class Signed(TypedDict):
    report_number: str
    revision: int  # the first is 1
    by: str
    date: str


class _OfSummary(TypedDict, total=False):
    summary: dict[str, str]  # its job and project, if the report is a summary


class Issue(Signed, _OfSummary):
    """One signed revision of a report."""

    remark: str
    ids: list[str]  # its tests, in their order
    corrections: dict[str, int]  # how many each of them had when it was signed


class FullResult(Result, total=False):
    """A result as `--json` prints it. Every key is there, and is None where it is unknown."""

    id: str | None  # in the archive
    simulated: bool
    date: str | None  # of Start, in ISO 8601
    date_doubt: str | None  # why that date may be wrong
    signed: Signed | None  # while the result stands as it was signed
    ignored: list[str]  # of a sheet: the numbers that were not used
    read_as: list[Provenance]
    compared: list[Comparison]
    specimen: Specimen
    measuring_s: float | None
    total_s: float | None


class Summary(TypedDict):
    """A test's line in a list."""

    id: str
    date: str | None
    simulated: bool
    method: str | None
    status: str
    flags: list[str]
    k20_cm_s: float | None
    u95_cm_s: float | None
    u95_pct: float | None
    k_t_cm_s: float | None
    bound: Bound | None
    void_ratio: float | None
    project: str | None
    boring: str | None
    sample: str | None
    number: int | str | None
    source: str  # rig or sheet
    finished: bool
    corrected: bool
    job: str | None
    sr: float | None
    date_doubt: str | None
    signed: Signed | None


class Change(TypedDict, total=False):
    """What one correction does. It has exactly one of these keys."""

    specimen: Specimen  # the values that replace the specimen's own
    leave_out: int  # a determination's number, from 1
    restore: int
    date: str  # a day, or the moment of Start
    recompute: str  # the release whose arithmetic is to give the result


class Correction(TypedDict):
    when: str
    change: Change
    reason: str
    by: str  # empty for one that release 0.1.0 made


class Lab(TypedDict, total=False):
    """The laboratory's own details. `lab.DETAILS` explains each."""

    name: str
    address: str
    phone: str
    email: str
    water: str
    report_prefix: str
    calibration_months: int
    scale_reference: str
    head_reference: str
    gates_reference: str
    standpipe_reference: str
    probe_reference: str
    logo: bytes  # PNG or JPEG
