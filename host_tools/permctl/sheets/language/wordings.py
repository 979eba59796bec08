"""Which quantity a set of ideas names: "inner diameter of the burette" and "Standrohrdurchmesser" alike.

A wording has the quantity's name, the ideas that it needs, and those that it also allows. A stroke parts
alternatives. The first wording that fits a label's ideas and its unit is the one that counts.
"""

from collections.abc import Iterator, Sequence

from permctl.sheets.columns import ASIDE, HEIGHT, LEVEL, TRIAL, dimension_of

_SOIL = "specimen/sample/soil/specimen_or_vessel"
_HOLDER = "mould/ring/cell"
_ITS = f"{_SOIL}/{_HOLDER} initial final upper lower middle trial number total corrected dry wet saturated"
_PIPE = "standpipe/manometer/capillary/tube"
_OF_PIPE = f"{_PIPE} inlet falling head water level load number trial"
_VESSEL = "vessel/specimen_or_vessel"
_LEVEL = "head/level/height/reading"
_IN_PIPE = f"{_LEVEL} water standpipe tube manometer corrected total time number trial balance"
_PASSED = (
    f"water collected flow total cumulative interval elapsed time trial corrected {_VESSEL} {_SOIL} ring"
)
_PASSED += " sampling"
_NAMED = "number id reference"

_WORDINGS = [
    # Identity. These have no unit.
    ("sample_type", "sample type", ""),
    ("description", "description", f"{_SOIL} type"),
    ("description", "soil type", ""),
    ("sample", "sample", f"{_NAMED} soil room"),
    ("specimen", "specimen/ring/soil/specimen_or_vessel", f"{_NAMED} soil sample"),
    ("specimen", "mould/tube number/id", ""),
    ("job", "job", f"{_NAMED} project room"),
    ("project", "project", _NAMED),
    ("client", "client", "number"),
    ("boring", "boring", _NAMED),
    ("location", "location", f"{_NAMED} sample project"),
    ("technician", "technician", "number"),
    ("stage", "stage", "number"),
    ("cell", "cell", "type number"),
    ("received", "received", "date sample"),
    ("start_date", "date initial", ""),
    ("end_date", "date final", ""),
    ("start", "initial", "clock time date"),
    ("end", "final", "clock time date"),
    ("clock", "clock", "time date plus"),
    ("clock", "date time", "plus"),
    ("date", "date", "trial"),
    ("gs", "gs", f"{_SOIL} property grain"),
    ("gradient", "gradient", "applied"),
    ("k_max", "k largest specified", f"{_SOIL} saturated"),
    ("k_min", "k statistic specified", f"{_SOIL} saturated"),
    ("k", "k", f"{_SOIL} temperature corrected reference saturated falling head trial water final load"),
    # The apparatus.
    ("standpipe_area", "area standpipe/manometer/capillary", _OF_PIPE),
    ("standpipe_area", f"volume/amount {_PIPE}", "interval length height unit"),  # in ml/cm
    ("standpipe_area", _PIPE, "ratio other correction"),
    ("standpipe_diameter", "diameter/id standpipe/manometer/capillary", f"{_OF_PIPE} diameter id"),
    ("standpipe_radius", f"radius {_PIPE}", _OF_PIPE),
    ("tailwater_area", "area outlet", f"{_PIPE} water flow vessel"),
    ("tailwater_diameter", "diameter outlet", "standpipe water flow vessel"),
    ("spacing1", "distance between standpipe/tube", ""),
    (
        "standpipe_length",
        f"length/distance {_PIPE}",
        "other correction between level above volume vessel",
        "manometer",
    ),
    ("standpipe_length", "length/distance between level", _PIPE),
    ("spacing1", "distance/length/height between", f"manometer tube trial outlet load flow {_SOIL} length"),
    ("spacing1", "distance/length manometer", f"tube outlet flow load {_SOIL} distance length"),
    ("spacing1", "distance", ""),
    ("spacing1", "length flow", f"{_SOIL} distance"),
    ("spacing1", "distance flow", ""),
    ("capillary", "capillary", "height correction head standpipe tube"),
    # The specimen.
    ("length", "length", f"{_ITS} height tube"),
    ("length", f"height {_SOIL}/{_HOLDER}", f"{_ITS} load"),
    ("length", "length/height final preparing", _ITS),
    ("diameter", "diameter/id", f"{_ITS} tube id diameter"),
    ("radius", "radius", _ITS),
    ("area", "area", f"{_ITS} tube flow"),
    ("depth", "depth", f"{_SOIL} upper other sampling above datum below"),
    ("max_grain", "largest grain", "diameter"),
    ("dial0", "dial initial", ""),
    ("dial", "dial", ""),
    ("compression", "settlement", ""),
    ("cell_soil_water", f"{_HOLDER} {_SOIL} water", "mass plus gross dry saturated"),
    ("cell_water", f"{_HOLDER} water", "mass plus gross", "ring"),
    ("mould_dry_mass", f"{_HOLDER} {_SOIL} dry plus", "mass final"),
    ("mould_wet_mass_after", f"{_HOLDER} {_SOIL} final/saturated plus", "mass wet"),
    ("mould_wet_mass", f"{_HOLDER} {_SOIL} plus", "mass wet initial"),
    ("mould_mass", _HOLDER, "mass empty tare"),
    ("dry_mass", "dry", f"mass {_SOIL} {_HOLDER} initial final total corrected", "vessel"),
    ("wet_mass_after", f"{_SOIL}/wet final/saturated", "mass wet corrected"),
    ("wet_mass", f"{_SOIL}/wet mass", f"wet initial total corrected {_HOLDER}"),
    ("water_content_after", "moisture final", _SOIL),
    ("water_content", "moisture", f"{_SOIL} initial"),
    # Pressures.
    ("back_pressure", "back pressure", "applied outlet"),
    ("chamber", "cell pressure", "applied"),
    ("load", "load", "pressure applied corrected head"),
    ("pressure_difference", "difference pressure/head", f"applied water {_SOIL} pressure head"),
    ("pressure_difference", "head", "water applied pressure total"),
    ("inlet_pressure", "inlet/lower pressure", "flow water back applied"),
    ("outlet_pressure", "outlet/upper pressure", "flow water back applied"),
    ("air_pressure", "pressure/air", "pressure air applied water standpipe"),
    # Temperature and time.
    ("ref_temp", "reference temperature", ""),
    ("temp", "temperature/water", "temperature water initial final outlet inlet flow trial collected sample"),
    ("start", "time initial", "clock"),
    ("end", "time final", "clock"),
    (
        "time",
        "time/interval/elapsed/clock",
        f"{_PASSED} difference volume amount head level above between clock",
    ),
    # Water.
    ("cumulative_volume", "inlet/outlet standpipe", "flow volume level"),
    ("start_volume", "initial", f"volume amount level standpipe {_PASSED} outlet"),
    ("end_volume", "final", f"volume amount level standpipe {_PASSED} outlet"),
    ("standpipe_volume", f"volume/amount {_PIPE}", "other correction between level water above"),
    ("standpipe_volume", "collected above standpipe", "volume amount water"),  # drained from it
    ("inflow", "inlet", f"volume amount {_PASSED}"),
    ("outflow", "outlet", f"volume amount {_PASSED}"),
    ("volume", "volume/amount/water/flow/collected/cumulative", f"volume amount difference {_PASSED}"),
    ("volume", f"reading {_VESSEL}/standpipe/ring", "level"),
    ("flow_rate", "flow/rate/volume", "flow rate volume water time outlet collected amount"),
    ("gross_mass", f"{_VESSEL}/tare water", "mass plus gross collected total final", "corrected"),
    ("gross_mass", "ring water plus", "mass collected"),  # a cylinder
    ("gross_mass", "gross/final", f"mass {_VESSEL} water balance collected"),
    ("tare", f"tare/empty/initial/{_VESSEL}", f"mass tare empty initial dry wet balance collected {_VESSEL}"),
    ("mass", "mass/water/balance/flow/collected/reading", f"mass amount balance outlet difference {_PASSED}"),
    # Heads.
    ("head_offset", "zero", "height level distance standpipe outlet above below datum"),
    ("head_offset", "air/applied pressure", "air applied head water standpipe"),  # as a column of water
    ("tailwater", "outlet", f"{_LEVEL} water flow tube lower vessel datum above", "manometer"),
    ("head", f"difference {_LEVEL}/manometer", f"{_IN_PIPE} between applied {_SOIL} inlet outlet plus flow"),
    ("h0", "initial", f"{_IN_PIPE} upper difference"),
    ("h1", "final", f"{_IN_PIPE} lower difference"),
    ("tap1", "manometer", f"{_IN_PIPE} upper lower middle inlet outlet flow"),
    ("h0", "upper", _IN_PIPE),
    ("h1", "lower", _IN_PIPE),
    (LEVEL, "inlet", f"{_IN_PIPE} upper flow"),
    ("head", "head", f"{_IN_PIPE} applied {_SOIL} pressure"),
    ("head", "difference", "water"),
    (LEVEL, "level/reading/water/standpipe/tube", _IN_PIPE),
    (LEVEL, f"level {_SOIL}/ring/inlet", f"{_IN_PIPE} ring {_SOIL}"),
    (HEIGHT, "height", "total initial final"),
    (TRIAL, "trial/number/test/id/reading", "trial number id"),
]
_ANYWHERE = {"average", "constant", "test", "reading", "plus", "ponding"}
# With one of these, a label names something that has no part in k, whatever its other words.
_BESIDE_THE_POINT = {"property", "room", "preparing", "statistic", "grain", "moisture"}
_PAPERWORK = {"ratio", "other", "sampling", "remarks"}
_OF_HEADS = {"head", "level", "outlet", "inlet", "manometer", "standpipe", "zero", "correction"}


def _groups(text: str) -> list[set[str]]:
    return [set(group.split("/")) for group in text.split()]


def rules_of(wordings: Sequence[tuple[str, ...]]) -> list[tuple[str, list[set[str]], set[str]]]:
    return [
        (name, _groups(needs), _ANYWHERE.union(*_groups(f"{needs} {allows}")) - set(barred))
        for name, needs, allows, *barred in wordings
    ]


_RULES = rules_of(_WORDINGS)


def names_for(ideas: frozenset[str]) -> Iterator[str]:
    """Each quantity that these ideas could name, whatever the unit."""
    for name, needs, allowed in _RULES:
        if ideas <= allowed and all(ideas & group for group in needs):
            yield name


def name_for(ideas: frozenset[str], dimension: str) -> str | None:
    """The quantity that these ideas name, with a unit of this dimension."""
    is_the_specimens = ideas & {"specimen", "sample", "soil", "mould", "ring", "cell"}
    if dimension == "volume" and is_the_specimens and not ideas & {"water", "collected", "flow", "reading"}:
        return ASIDE
    for name in names_for(ideas):
        if dimension_of(name) == dimension or (dimension, name) in _ALSO:
            return name
    is_a_tin = dimension == "mass" and "vessel" in ideas and ideas & {"soil", "sample", "plus"}
    is_a_tin = is_a_tin and ideas & {"soil", "sample", "wet", "dry"}
    is_worked_out = dimension in ("density", "speed", "percent")
    may_move_a_head = dimension in ("length", "pressure") and ideas & _OF_HEADS and "statistic" not in ideas
    is_beside_the_point = ideas & (_BESIDE_THE_POINT | _PAPERWORK) and not may_move_a_head
    return ASIDE if is_beside_the_point or is_a_tin or is_worked_out else None


def may_yet_matter(ideas: frozenset[str], dimension: str) -> bool:
    """Of a label that is set aside: a correction, a zero error, another k or a calibration's volume may."""
    if ideas & {"correction", "zero"}:
        return not ideas & {"property", "temperature", "date"}
    is_measured = dimension in ("length", "area", "volume", "mass", "time", "pressure", "flow")
    is_a_k = "k" in ideas and not ideas & {"statistic", "largest", "ratio"}
    return is_a_k or (is_measured and bool(ideas & _PAPERWORK - {"ratio"}) and not ideas & _BESIDE_THE_POINT)


_ALSO = {("time", "start"), ("time", "end"), ("density", "gs")}
