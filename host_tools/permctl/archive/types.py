"""The records that only the host keeps. Those that the board makes are in `permeameter.record_types`."""

from typing import TypedDict

from permeameter.record_types import Bound, Comparison, Provenance, Result, Specimen


class Signed(TypedDict):
    report_number: str
    revision: int  # the first is 1
    by: str
    date: str


class Terms(TypedDict, total=False):
    """What a job asks of each of its tests that has no such value of its own."""

    k_min_cm_s: float
    k_max_cm_s: float
    standard: str


class Specification(TypedDict):
    k_min_cm_s: float | None
    k_max_cm_s: float | None
    meets: str | None  # yes, no or too_close; None unless the test is Good and has a k20


class _OfSome(TypedDict, total=False):
    job_terms: dict[str, Terms]  # by test: what it took from its job when it was signed
    summary: dict[str, str]  # its job and project, if the report is a summary


class Issue(Signed, _OfSome):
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
    has_time_of_day: bool  # false where only the day is known, and `date` stands at its noon
    specification: Specification | None
    standard: str | None  # that was ordered
    technician: str | None
    relative_density_pct: float | None
    version: int  # of a sheet that has been saved again; the first is 1
    withdrawn: bool
    brought_in: list[int]  # determinations that count only because others were left out
    measuring_s: float | None
    total_s: float | None


class WallSummary(TypedDict):
    """What a list keeps of a result's `flexible_wall`."""

    method: str
    finished: bool
    waiting_for: list[str]
    b_value: float | None
    effective_stress_kpa: float | None
    flow_ratio: float | None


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
    issued: bool  # whether it has ever been signed
    has_time_of_day: bool
    stage: str | None
    specification: Specification | None
    flexible_wall: WallSummary | None
    version: int
    withdrawn: bool


class Change(TypedDict, total=False):
    """What one correction does. It has exactly one of these keys."""

    specimen: Specimen  # the values that replace the specimen's own
    leave_out: int  # a determination's number, from 1
    restore: int
    date: str  # a day, or the moment of Start
    recompute: str  # the release whose arithmetic is to give the result
    withdraw: bool  # false reinstates it
    version: str  # the stored sheet that is its next version; only saving a sheet makes this change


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
    accreditation: str
    standard: str
    water: str
    burettes: str
    gauges: str
    report_prefix: str
    calibration_months: int
    scale_reference: str
    head_reference: str
    gates_reference: str
    standpipe_reference: str
    probe_reference: str
    logo: bytes  # PNG or JPEG
