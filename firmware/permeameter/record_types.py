"""The fields of every record, each explained once. The board never loads this module.

The firmware takes these names from `hints`, and the host imports them from here. A field may be absent
wherever its class says `total=False`. Heads are in cm above the tailwater. A name that begins with `u_`
is a standard uncertainty, and one that begins with `u95_` is the half-width of a 95 % interval.
"""

from collections.abc import Callable, Generator
from typing import Any, Protocol, TypedDict

Json = dict[str, Any]  # a JSON object in transit, before anything has said which record it is
SeriesRow = list[int]  # ms since Start, head in micrometres, mass in mg, temperature in mK above 0 C


class Specimen(TypedDict, total=False):
    """What was entered for a specimen. On the rig, 0 or empty text means that a value is unknown."""

    number: int | str  # within its sample
    project: str
    boring: str
    sample: str
    depth_m: float
    description: str
    sample_id: str  # the client's own
    sample_type: str  # as AGS4 codes it, such as U or B
    job: str  # the laboratory's own number for the work
    stage: str  # hand sheets: one of several states of the same specimen
    length_cm: float  # before any compression
    diameter_cm: float
    area_cm2: float  # hand sheets: in place of the diameter
    dry_mass_g: float
    gs: float  # the specific gravity of the solids
    max_grain_mm: float
    coarse_pct: float  # the share held on the 2 mm sieve, or on 9.5 mm for grains above that size
    packing: str  # dense, if whoever made it vouches that it is not soft; else unknown
    cell: str  # permeameter, tube, chamber or consolidometer
    chamber_kpa: float
    back_kpa: float  # hand sheets: the back pressure
    load_kpa: float
    dial_mm: float  # how much shorter the specimen has become under its load
    air_kpa: float  # air pressure added to the standpipe
    stress_kpa: float  # flexible wall on the board: the effective stress to consolidate to
    next_stress_kpa: float  # a higher one, for a second test
    cell_number: int  # which of the bench's cells held it

    # These are entered only on the host.
    client: str
    location: str
    received: str  # the day on which the sample came, in ISO 8601
    condition: str  # of the sample, as received
    preparation: str  # how the specimen was made
    water: str  # the permeant
    technician: str  # in place of the one that a sheet names
    equipment: str  # the cell, burettes and gauges
    k_max_cm_s: float  # the specification, at 20 C
    k_min_cm_s: float
    standard: str  # that the client ordered
    min_density_g_cm3: float  # the soil's index dry densities, which give the relative density
    max_density_g_cm3: float
    e_min: float  # its index void ratios, in place of those
    e_max: float
    remarks: str  # deviations from the method that a person has noted
    at_surface: bool  # a depth of 0 is the surface, and not unknown
    gs_measured: bool
    tare_g: float  # for the record: the wet masses are without it
    wet_mass_g: float  # before the test
    water_content_pct: float  # before the test, over the dry mass
    wet_mass_after_g: float
    water_content_after_pct: float
    cell_water_g: float  # the cell, full of water alone
    cell_soil_water_g: float  # the cell with its soil and water


class Settings(TypedDict):
    """How the rig is set up, and how it is to test. `records.fields` has each one's limits."""

    method: str  # auto, constant or falling
    standpipe_cm: float  # its bore
    saturation: str  # flush, soak or already
    flush_min: int
    soak_min: int
    end_by: str  # what ends a collection: auto, time or volume
    collect_s: int
    collect_ml: int
    top_head_cm: float  # 0 leaves it to the rig
    max_gradient: float | str  # 0 for no limit, or "customary"
    units: str  # in which k is shown
    ref_temp_c: int
    falls_in: str  # standpipe or cell
    tailwater_cm2: float  # the area in which the tailwater rises; 0 for a weir
    taps: str  # yes or no
    spacing1_cm: float
    spacing2_cm: float  # 0 if there is no third tap
    repeat_pct: float  # how far repeats may differ
    steady_pct: float  # how far successive values may lie from their mean
    sensor_psi: int  # the head sensor's range
    dead_volume_ml: float  # water in the lines, shut in with the specimen
    sr_target_pct: int  # the degree of saturation that a specimen should have
    altitude_m: int
    inlet_valve: str  # yes or no
    tube_cm2: float  # flexible wall: the area of a tube that has no calibration
    step_kpa: int  # flexible wall: each rise in back pressure
    first_b_kpa: int  # flexible wall: the back pressure at which B is first checked
    top_kpa: int  # flexible wall: the most that the air supply gives
    buzzer: str  # on or off
    rig: str  # full; kit: sensors alone, on a permeameter that a person works; or flexwall


class Part(TypedDict, total=False):
    """The calibration of one part. Each part has only its own values."""

    counts_per_g: float  # scale
    span: float  # head sensor: the true change in head over the indicated one
    psi: int  # head sensor: the range that it was calibrated with
    heights_cm: list[float]  # gates, from the top down
    bore_cm: float  # standpipe: the setting that it was calibrated with
    area_cm2: float  # standpipe
    capillary_cm: float  # standpipe
    offset_k: float  # probe: added to its reading
    b: float  # empty cell: a flow of q ml/s loses b q + c q^2 cm of head
    c: float
    ml_per_cm: float  # blank: what the empty cell takes up in a squeeze
    inflow_cm2: float  # flexible-wall cell: each tube's area
    outflow_cm2: float
    inflow_span: float  # the true change in its level over the indicated one
    outflow_span: float
    pore_span: float  # the cell gauge's rise over the pore gauge's
    points: list[list[float]]  # the raw readings, as the part's module in `calibrate` describes them
    reference: str  # what it was calibrated against: which mass, which thermometer
    unix_s: int | None  # when it was made, if the rig knew the time


Calibration = dict[str, Part]  # by the part's name: scale, head, gates, standpipe, probe, loss or blank


class Configuration(TypedDict):
    specimen: Specimen
    settings: Settings
    calibration: Calibration


class Loss(TypedDict):
    b: float  # cm for each ml/s
    c: float  # cm for each (ml/s)^2


class Apparatus(TypedDict, total=False):
    """What the arithmetic needs to know of the permeameter."""

    by_hand: bool  # the readings come from a sheet, and not from the rig
    standpipe_area_cm2: float
    standpipe_weighed: bool  # its area came from weighing, and so takes in the lines' give
    standpipe_calibrated: bool
    capillary_cm: float  # the rise in the standpipe
    gates_cm: list[float]  # their heights, from the top down
    noise_cm: float  # the head sensor's, rms
    blank_ml_cm: float  # what the empty cell takes up in a squeeze; absent if that was never calibrated
    tailwater_area_cm2: float  # absent for a weir
    falls_in: str  # standpipe or cell
    spacings_cm: list[float]  # between the manometer taps, from the inlet down
    loss: Loss  # the head that the plumbing takes
    altitude_m: float
    sr_target_pct: float
    uncalibrated: list[str]  # parts that the test relied on, and that had no calibration
    ref_temp_c: float
    units: str
    repeat_pct: float
    steady_pct: float


class Reading(TypedDict, total=False):
    """The textbook quantities of one trial: a collection under a constant head, or a fall."""

    time_s: float  # how long it lasted
    at_s: float  # from Start to its middle
    temp_c: float | None  # on the rig, the specimen's own, from a heat balance
    probe_c: float  # what the probe read meanwhile
    u_temp_k: float  # of the difference between those two
    u_fit: float | None  # relative, of the k that it gives
    stage: int  # which of the test's heads it aimed at, from the lowest
    series: str  # the packed rows that it was fitted to
    segments: list[int]  # the first and the last segment of the log that hold those rows
    left_out: str  # the reason, if somebody has left it out

    head_cm: float  # collection: the mean head
    volume_ml: float  # collection: from the fitted slope, at the water's density
    mass_g: float  # collection: in place of the volume
    outflow_ml: float  # collection: where the volume is that of the inflow
    taps_cm: list[float]  # collection: the head at each tap, in place of `head_cm`

    h0_cm: float  # fall: the head at its start
    h1_cm: float  # fall: the head at its end
    capillary_cm: float  # fall: to be taken off both, where they are levels that were seen
    levels: list[list[float]]  # fall: pairs of time in s and head, in place of those three
    halves: float  # fall: k in its second half over k in its first
    u_halves: float
    u_warming: float  # slow fall: the doubt that expansion leaves in k, negative if the water cooled
    swell_cm_k: float  # fall: the rise in level for each kelvin, which the fit took out
    correction: float  # fall: the factor on the textbook's k, for storage, film, friction and expansion
    u_correction: float  # relative; the part that all of a test's falls share
    timed_by: str  # fall: "gates", where their times are the ones reported
    middle_s: float  # fall: from the top gate to the middle one
    sensors_agree: bool  # fall: whether the gates bore out the head sensor
    cut_short: bool  # fall: the test ended before it did
    clock: str  # hand sheets: the time at which it began, as ISO 8601 or a time of day
    tailwater_cm: float  # hand sheets: already taken off the heads
    air_kpa: float  # hand sheets: already added to the heads

    # In a flexible-wall test a reading is the interval between two looks at the burettes. It has `head_cm`
    # with `volume_ml`, the mean of the two flows; or else it is a fall from `h0_cm` to `h1_cm`.
    inflow_ml: float  # this and `outflow_ml` are negative where the water ran backwards
    inflow_kpa: float  # the pressure on each end
    outflow_kpa: float
    u_volume_ml: float  # where it has one of its own


class Determination(Reading, total=False):
    """A reading, with the k that it gives."""

    k_t_cm_s: float | None  # at test temperature; None where nothing flowed
    k20_cm_s: float | None
    textbook_k_t_cm_s: float  # before the reading's correction, which here also takes in the seepage
    r_t: float | None  # the water's viscosity over its viscosity at 20 C
    gradient: float
    flow_ml_s: float
    loss_cm: float  # in the apparatus
    net_head_cm: float  # across the soil
    segments_cm_s: list[float | None]  # k between each pair of taps
    used: bool  # whether it counts towards the reported k
    flow_ratio: float | None  # flexible wall: outflow over inflow
    end_s: float  # flexible wall: from the first reading to this one's end
    total_inflow_ml: float | None  # flexible wall: so far
    total_outflow_ml: float | None
    pore_volumes: float | None  # flexible wall: passed so far, where the void ratio is known


class Squeeze(TypedDict):
    """One step in head with the outlet shut, which shows how much gas the specimen holds."""

    when: str  # before, flushed or after
    from_cm: float
    to_cm: float
    seconds: float  # for which the specimen was left to take water up
    ml_per_cm: float  # what it took up, less the empty cell's share
    u_ml_per_cm: float


class Checks(TypedDict, total=False):
    """What the rig measured besides k. A rate is the fall of a level in a second, over its head."""

    drift_ml_s: float  # of the scale's zero; it is taken off each flow
    wander_ml_s: float  # the doubt in that drift
    leak_per_s: float  # the rate with every valve shut
    u_leak_per_s: float
    seep_per_s: float  # the best estimate of that rate, which is taken off each fall
    u_seep_per_s: float
    storage_ml_cm: float  # what the specimen takes up for each cm of head, where that was measured
    u_storage_ml_cm: float
    bore_share: float  # the standpipe's area as a known volume showed it, over the area entered
    u_bore_share: float
    u_pool_cm: float  # of the tailwater's level, where too little water passed to fill its weir
    conductance_ml_s_cm: float  # the flow for each cm of head, as far as it was known at the end
    weighed_share: float  # release 0.2.0: the water weighed over that which the standpipe's area implies
    u_weighed_share: float
    u_zero_cm: float  # where the zero came from levels that a person read, or from before a restart
    squeezes: list[Squeeze]
    since_settling: float  # the change in ln k from the steady state to the first trial, at the same head
    u_since_settling: float
    slower_than_per_s: float  # for a soil too tight to measure: a rate at 20 C that it did not reach


class Budget(TypedDict, total=False):
    """The relative standard uncertainties of k20."""

    fit: float
    calibration: float
    temperature: float
    dimensions: float
    apparatus_loss: float
    corrections: float  # falls on the rig: storage, the lines, the wall film, friction and seepage
    gauges: float  # flexible wall: the pressure difference, and levels that were not recorded
    leak: float  # flexible wall: half the difference between inflow and outflow
    drift: float  # flexible wall: the change over the values that were counted


class Criteria(TypedDict, total=False):
    """When a flexible-wall test is finished and sound. `flexible_criteria.USUAL` has the defaults."""

    steady_count: float  # how many values in a row are judged, and averaged for k
    steady_pct: float  # how far each may lie from their mean
    tight_steady_pct: float  # the same, for a k under `tight_cm_s`
    tight_cm_s: float
    trend_pct: float  # a change over them is a trend if it is larger, and clear of their scatter
    ratio_pct: float  # how far outflow may be from inflow; 0 waives the check
    head_loss_pct: float  # the most of a falling head that may be lost within one interval
    precision_pct: float  # the widest 95 % interval that the gauges and graduations may leave
    least_b: float
    least_stiff_b: float  # enough, if B no longer rises with the back pressure


class FlexibleSetup(TypedDict, total=False):
    """What makes a test a flexible-wall test, at one stress. Its specimen has the cell and back pressures."""

    method: str  # A to F
    b_value: float
    b_checks: list[list[float]]  # pairs of back pressure in kPa and B, in their order
    initial_length_cm: float  # before consolidation, where the specimen's own size is that after it
    initial_diameter_cm: float
    volume_change_ml: float  # lost in consolidation, where the specimen's own size is that before it
    inflow_area_cm2: float  # of the burette; with mercury, of the pipette
    outflow_area_cm2: float  # of the burette; with mercury, of the annulus
    u_head_cm: float  # the part of the head's error that every reading shares
    u_scale: float  # relative: the calibration of the burettes or the pump
    u_volume_ml: float  # of each interval's water, from the graduations
    budget: Budget  # terms that the instrument knows better
    gauge_kpa: float  # for the record: each gauge is good to plus or minus this
    criteria: Criteria  # those that differ from the usual


class FlexibleWall(TypedDict):
    """The part of a result that only a flexible-wall test has. Unknown values are None."""

    method: str  # A to F
    finished: bool
    waiting_for: list[str]  # any of count, steady, trend, flow_ratio, head_loss, precision and scatter
    readings_wanted: int | None  # about how many more; None if waiting will not finish it
    wait_s: float | None  # about how long after the last reading
    criteria: Criteria  # all of them, as they were applied
    b_value: float | None
    flow_ratio: float | None  # outflow over inflow, in the intervals that were counted
    cell_kpa: float | None
    back_kpa: float | None
    inflow_kpa: float | None  # the mean over the intervals that were counted, as are the next two
    outflow_kpa: float | None
    effective_stress_kpa: float | None  # the cell pressure less the mean of the two ends'
    least_stress_kpa: float | None  # effective, at the inflow end, over the whole test
    greatest_stress_kpa: float | None  # at the outflow end
    gradient: float | None  # the mean over the intervals that were counted
    least_gradient: float | None  # over the whole test
    greatest_gradient: float | None
    inflow_area_cm2: float | None
    outflow_area_cm2: float | None
    diameter_cm: float  # after consolidation, as are the result's length, area, density and void ratio
    initial_length_cm: float | None  # before consolidation
    initial_diameter_cm: float | None
    initial_dry_density_g_cm3: float | None
    initial_void_ratio: float | None
    elapsed_s: float  # of permeation
    pore_volumes: float | None


class Storage(TypedDict, total=False):
    """What the corrections to a falling-head test came to, and what the specimen's storage implies."""

    textbook_k20_cm_s: float  # by the plain formula
    correction_pct: float  # k20 over that, less one
    mv_per_mpa: float | None  # None unless the test determined the storage
    u95_mv_per_mpa: float | None
    cv_cm2_s: float | None
    u95_cv_cm2_s: float | None


class Bound(TypedDict):
    side: str  # "<" or ">"
    k20_cm_s: float


class Result(TypedDict, total=False):
    """What `soil.result.evaluate` makes of a test. Unknown values are None."""

    method: str | None  # constant_head or falling_head
    status: str  # ok, flagged or failed
    flags: list[str]  # reasons to doubt k, by their names in `messages`
    notes: list[str]  # advice that casts no doubt on k
    k20_cm_s: float | None  # the value to report
    u95_cm_s: float | None
    u95_pct: float | None
    budget: Budget | None
    coverage: float | None  # the factor on the budget's root sum of squares
    k_t_cm_s: float | None  # the plain mean of the determinations at test temperature
    temp_c: float | None
    k_ref_cm_s: float | None  # at the reference temperature
    ref_temp_c: float
    bound: Bound | None  # for a soil beyond the rig's range
    segments_cm_s: list[float | None] | None
    length_cm: float | None  # as tested
    area_cm2: float | None
    dry_density_g_cm3: float | None
    void_ratio: float | None
    sr: float | None  # the degree of saturation, from 0 to 1
    u95_sr: float | None
    sr_at_least: float | None  # where only a lower bound is known
    sr_by: str | None  # squeeze or weighing
    sr_when: str | None  # before or after measuring
    porosity_assumed: bool | None  # for Sr, since the dry mass is unknown
    sr_before: float | None  # of the specimen as it was prepared, by weighing
    u95_sr_before: float | None
    sr_slip: str | None  # the likely cause of a weighing that is impossible
    prepared: str | None  # what the rig did to saturate the specimen: flush, soak or none
    deviations: list[str] | None  # from the method, by their names in `messages`
    storage: Storage | None
    flexible_wall: FlexibleWall | None
    determinations: list[Determination]  # left out of the rig's end record


class Provenance(TypedDict):
    """Where on a sheet a quantity was read. Both are in words, for people."""

    quantity: str
    source: str


class Comparison(TypedDict):
    """A figure that a sheet or an instrument worked out for itself, beside ours."""

    quantity: str
    source: str  # its cell
    stated: float
    ours: float
    unit: str  # of both
    agrees: bool
    reason: str  # the likely one for a difference, or empty


class Origin(TypedDict, total=False):
    """What a hand sheet or an instrument's file says about itself."""

    instrument: str
    date: str | None  # in ISO form, or as it was written if it could be read in two ways
    technician: str
    read_as: list[Provenance]  # the method first
    ignored: list[str]  # each cell or column with a number that was not used
    compared: list[Comparison]


class SoilTest(TypedDict, total=False):
    """A whole test. The rig's start, progress and end records each hold a part of it."""

    method: str | None
    asked: str  # the method that the operator chose, which may be auto
    specimen: Specimen
    settings: Settings
    calibration: Calibration
    apparatus: Apparatus
    firmware: str  # its version
    readings: list[Reading]
    intervals: list[Reading]  # end record of a flexible-wall test: its readings
    log: list[Json]  # on the host: its segments, if the archive has them all
    segment_count: int  # end record: so that a reader can tell a loss
    partial: Reading | None  # release 0.2.0: a slow fall so far, in case the power fails
    checks: Checks
    prepared: str  # flush, soak or none
    faults: list[str]  # what the rig raised while it ran
    notes: list[str]
    measuring_s: float | None  # from the end of saturation and first settling to the verdict
    total_s: float | None  # from Start to the verdict
    result: Result  # end record: what the panel showed
    board_result: Result | None  # the same, once the records are assembled
    number: int | str  # end record: the specimen's
    reading_count: int  # end record: so that a reader can tell a loss
    detail: str  # end record: the traceback of a crash
    finished: bool  # whether its end record has been seen
    sheet: Origin
    flexible_wall: FlexibleSetup


class ClockRecord(TypedDict, total=False):
    """What one clock said at the moment of this record. A boot may have several."""

    unix_ms: int  # since 1970, in UTC
    source: str  # host or chip; the first release gave none, and had only the host
    doubt: str  # impossible, or disagrees: the rig did not believe it
    sure: bool  # a person vouched for this clock


class Status(TypedDict, total=False):
    """The answer to the host's `status` command (docs/protocol.md). Unknown values are None."""

    state: str  # idle, running, fault or maintenance
    stage: str | None  # preparing, saturating, measuring or emptying
    phase: str | None  # the step, in the panel's words
    test: int | None
    method: str | None
    head_cm: float | None
    flow_ml_s: float | None
    temp_c: float | None
    mass_g: float | None
    sr: float | None  # by the last squeeze
    k20_cm_s: float | None
    u95_cm_s: float | None
    progress: float | None  # from 0 to 1
    left_s: int | None
    most_left_s: int | None
    elapsed_s: int | None
    fault: str | None
    prompt: str | None
    cells: list[Json]  # on a flexible-wall bench (docs/flexible-wall-board.md)
    outputs: list[str]  # those that are on
    screen: list[str]
    inverted: list[int]  # the numbers of the highlighted rows


class Person(Protocol):
    """The operator, as the code that moves water sees them. The front panel is one."""

    def beep(self, count: int = 1) -> None: ...

    def ask(
        self,
        title: str,
        text: str,
        patience_s: int,
        is_done: Callable[[], bool] | None = None,
        footer: Callable[[], str] | None = None,
    ) -> Generator[None, None, bool]: ...

    def enter(self, field: Any, text: str, patience_s: int) -> Generator[None, None, Any]: ...
