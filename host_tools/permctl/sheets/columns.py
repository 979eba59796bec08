"""The quantities that a sheet may give. Their names are public: as headers, and for `--column`."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Quantity:
    dimension: str  # a key of units.FACTORS, or "number", "text" or "moment" (a date or a clock time)
    low: float = 0.0  # the limits of the possible, in the units used inside
    high: float = 0.0
    words: str = ""  # for people, where the name will not do


_TEXT = Quantity("text")
_HEAD = (-1e5, 1e5)

LABELS = dict.fromkeys(["specimen", "project", "job", "client", "location", "boring", "sample"], _TEXT)
LABELS |= dict.fromkeys(["sample_type", "sample_id", "stage", "description", "technician", "cell"], _TEXT)
LABELS |= {"standard": _TEXT, "equipment": _TEXT}
LABELS |= {"received": Quantity("text", words="date received"), "date": Quantity("moment")}
SIZES = {
    "length": Quantity("length", 0.1, 500, "specimen length"),
    "diameter": Quantity("length", 0.5, 200, "specimen diameter"),
    "area": Quantity("area", 0.2, 32_000, "specimen area"),
    "radius": Quantity("length", 0.25, 100, "specimen radius"),
    "standpipe_area": Quantity("area", 1e-4, 32_000),
    "standpipe_diameter": Quantity("length", 0.01, 200),
    "standpipe_radius": Quantity("length", 0.005, 100),
    "standpipe_volume": Quantity("volume", 1e-3, 1e6),
    "standpipe_length": Quantity("length", 0.1, 1000, "length of standpipe that holds that volume"),
    "tailwater_area": Quantity("area", 1e-4, 32_000),
    "tailwater_diameter": Quantity("length", 0.01, 200),
}
WEIGHINGS = {
    "dry_mass": Quantity("mass", 0.1, 1e7),
    "wet_mass": Quantity("mass", 0.1, 1e7, "wet mass before the test"),
    "wet_mass_after": Quantity("mass", 0.1, 1e7, "wet mass after the test"),
    "mould_mass": Quantity("mass", 0, 1e7, "mass of the empty mould"),
    "mould_dry_mass": Quantity("mass", 0.1, 1e7, "mould with dry soil"),
    "mould_wet_mass": Quantity("mass", 0.1, 1e7, "mould with wet soil before the test"),
    "mould_wet_mass_after": Quantity("mass", 0.1, 1e7, "mould with wet soil after the test"),
    "cell_water": Quantity("mass", 0.1, 1e7, "cell full of water"),
    "cell_soil_water": Quantity("mass", 0.1, 1e7, "cell with soil and water"),
    "water_content": Quantity("percent", 0, 2000, "water content before the test"),
    "water_content_after": Quantity("percent", 0, 2000, "water content after the test"),
}
LIMITS = {
    "k_max": Quantity("speed", 1e-13, 100, "greatest k that is specified"),
    "k_min": Quantity("speed", 1e-13, 100, "least k that is specified"),
    "min_density": Quantity("density", 0.1, 5, "least index density"),
    "max_density": Quantity("density", 0.1, 5, "greatest index density"),
    "e_min": Quantity("number", 0.05, 10, "least void ratio"),
    "e_max": Quantity("number", 0.05, 10, "greatest void ratio"),
}
SPECIMEN = SIZES | WEIGHINGS | LIMITS
SPECIMEN |= {
    "depth": Quantity("length", 0, 1e6),
    "gs": Quantity("number", 1, 6, "specific gravity"),
    "max_grain": Quantity("length", 1e-5, 30, "largest grain"),
    "coarse": Quantity("percent", 0, 100, "coarse fraction"),
    "dial0": Quantity("length", -50, 50, "first dial reading"),
    "ref_temp": Quantity("temperature", 0, 49.9, "reference temperature"),
}
STAGE = {  # a change in one of these starts another test of the same specimen
    "load": Quantity("pressure", 0.01, 1e5),
    "chamber": Quantity("pressure", 0.01, 1e5, "chamber pressure"),
    "back_pressure": Quantity("pressure", 0, 1e5),
    "dial": Quantity("length", -50, 50, "dial reading"),
    "compression": Quantity("length", -50, 50),
}
CARRIED = {  # these hold until the next row that gives them
    "temp": Quantity("temperature", -1e4, 1e4, "water temperature"),
    "capillary": Quantity("length", 0, 50, "capillary rise"),
    "tailwater": Quantity("length", -1e4, 1e4, "outlet level, taken off each head"),
    "head_offset": Quantity("length", -1e4, 1e4, "height added to each head"),
    "air_pressure": Quantity("pressure", 0, 1e4, "applied pressure"),
    "tare": Quantity("mass", 0, 1e7, "tare of the vessel"),
}
TIMES = {
    "time": Quantity("time", 0, 1e9),
    "running_time": Quantity("time", 0, 1e10, "time since the start"),
    "clock": Quantity("moment", words="clock time"),
    "start": Quantity("moment", words="start time"),
    "end": Quantity("moment", words="end time"),
    "start_date": Quantity("moment"),
    "end_date": Quantity("moment"),
}
WATER = {
    "volume": Quantity("volume", 0, 1e8, "volume of water"),
    "mass": Quantity("mass", 0, 1e8, "mass of water"),
    "gross_mass": Quantity("mass", 0, 1e8, "mass of water and vessel"),
    "cumulative_volume": Quantity("volume", -1e8, 1e8),
    "cumulative_mass": Quantity("mass", -1e8, 1e8),
    "start_volume": Quantity("volume", -1e8, 1e8, "volume at the start"),
    "end_volume": Quantity("volume", -1e8, 1e8, "volume at the end"),
    "inflow": Quantity("volume", -1e3, 1e8),  # a clay may draw water backwards at first
    "outflow": Quantity("volume", -1e3, 1e8),
    "flow_rate": Quantity("flow", 0, 1e6),
}
HEADS = {
    "head": Quantity("length", 0, 1e5),
    "h0": Quantity("length", 0, 1e5, "initial head"),
    "h1": Quantity("length", 0, 1e5, "final head"),
    "h2": Quantity("length", 0, 1e5),
    "drop": Quantity("length", 0, 1e5, "fall in level"),
    "pressure_difference": Quantity("pressure", 0, 1e4),
    "inlet_pressure": Quantity("pressure", 0, 1e5),
    "outlet_pressure": Quantity("pressure", 0, 1e5),
    "level_difference": Quantity("length", -500, 500),
    "gradient": Quantity("number", 0, 1e5, "hydraulic gradient"),
}
MAX_TAPS = 12
TAPS = [f"tap{n}" for n in range(1, MAX_TAPS + 1)]
for _n in range(1, MAX_TAPS + 1):
    HEADS[f"tap{_n}"] = Quantity("length", *_HEAD, f"manometer {_n}")
    SPECIMEN[f"spacing{_n}"] = Quantity("length", 0.1, 500, f"spacing of manometers {_n} and {_n + 1}")

# Only a flexible-wall sheet has these. On any other, a label such as "Pipette area" means something else.
_TUBES = ("inflow", "outflow", "pipette", "annulus")
_SCALES = dict.fromkeys(["level_in", "level_out", "pipette", "annulus"], Quantity("length", -1e4, 1e4))
_SCALES |= dict.fromkeys(["burette_in", "burette_out"], Quantity("volume", -1e6, 1e6))
_SCALES |= {f"start_{name}": quantity for name, quantity in _SCALES.items()}
_FLOWS = _SCALES | {"mercury_head": Quantity("length", 0, 200), "start_head": HEADS["head"]}
_FLOWS |= dict.fromkeys(["cumulative_inflow", "cumulative_outflow"], Quantity("volume", -1e6, 1e6))
_CONDITIONS = {f"{tube}_area": SIZES["standpipe_area"] for tube in _TUBES}
_CONDITIONS |= {f"{tube}_diameter": SIZES["standpipe_diameter"] for tube in _TUBES}
_CONDITIONS |= {
    f"{at}_pressure": Quantity("pressure", 0, 1e5) for at in ("cell", "line", "inflow", "outflow")
}
_CONDITIONS |= {f"final_{size}": replace(SIZES[size], words="") for size in ("length", "diameter", "area")}
_CONDITIONS |= {
    "line_pressure": Quantity("pressure", 0, 1e5, "back pressure"),
    "volume_change": Quantity("volume", -1e4, 1e4, "volume lost in consolidation"),
    "b_value": Quantity("number", 0, 110, "B"),
    "equilibrium": Quantity("length", -1e4, 1e4, "mercury's level at rest"),
    "gauge_accuracy": Quantity("pressure", 0, 100),
    "graduation": Quantity("volume", 1e-5, 10),
    "level_graduation": Quantity("length", 1e-4, 2),
}
_CRITERIA = {f"{name}_limit": Quantity("percent", 1, 100) for name in ("steady", "tight_steady", "trend")}
_CRITERIA |= {f"{name}_limit": Quantity("percent", 0, 100) for name in ("ratio", "head_loss", "precision")}
_CRITERIA |= dict.fromkeys(["least_b", "least_stiff_b"], Quantity("number", 0, 1))
_CRITERIA |= {"steady_count": Quantity("number", 3, 50), "tight_k": Quantity("speed", 0, 1)}
CRITERIA = {
    name: name.replace("_limit", "_pct").replace("_k", "_cm_s") for name in _CRITERIA
}  # to their keys
FLEXIBLE = [*_FLOWS, *_CONDITIONS, *_CRITERIA, "permeant"]
LABELS["permeant"] = _TEXT
SPECIMEN |= _CRITERIA
CARRIED |= _CONDITIONS
HEADS |= _FLOWS

READING = TIMES | WATER | HEADS | {"leave_out": Quantity("text", words="reason to leave the trial out")}
STATED = {  # what the sheet worked out for itself, to be compared with ours
    "k": Quantity("speed", 0, 1e4, "the sheet's own k"),
    "stated_time": Quantity("time", 0, 1e9, "the sheet's own elapsed time"),
    "stated_head": Quantity("length", *_HEAD, "the sheet's own head difference"),
    "stated_mass": Quantity("mass", 0, 1e8, "the sheet's own mass of water"),
}
QUANTITIES = LABELS | SPECIMEN | STAGE | CARRIED | READING | STATED
KINDS = {"ponded_head": "head", "step_time": "time"}  # answers that say what kind of head or time it is
QUANTITIES["ponded_head"] = Quantity("length", 0, 1e5, "water standing on a specimen that drains freely")
QUANTITIES["step_time"] = Quantity("time", 0, 1e9, "time since the level before")
# These have no part in k, or only sometimes. A fault in one is no reason to refuse the sheet.
OPTIONAL = {*STATED, *WEIGHINGS.keys() - {"dry_mass"}, "date", "received", "depth", "gradient", "coarse"}
OPTIONAL |= {"flow_rate", "standpipe_length", "standpipe_volume", "start_date", "end_date", "tare"}
GROUPS = {  # as a user is offered them
    "Heads": [
        *filter("h2".__ne__, HEADS),
        "ponded_head",
        "tailwater",
        "head_offset",
        "capillary",
        "air_pressure",
    ],
    "Water": [*WATER, "tare", "temp"],
    "Time": [*TIMES, "step_time", "date"],
    "Size": [*SIZES, *(name for name in SPECIMEN if name.startswith("spacing"))],
    "Specimen": [*WEIGHINGS, "gs", "depth", "max_grain", "coarse", "ref_temp", "dial0", *STAGE, *LIMITS],
    "Names": [*(name for name in LABELS if name != "date"), "leave_out"],
    "The sheet's own results": [*STATED],
}
GROUPS = {title: [name for name in names if name not in FLEXIBLE] for title, names in GROUPS.items()}
GROUPS["Flexible wall"] = [name for name in FLEXIBLE if name not in ("cell_pressure", "line_pressure")]

# What a label may mean besides. `roles` settles the first two, and the others are never used.
HEIGHT = "height"  # the specimen's, or the water's
LEVEL = "level"  # of water, above some datum
TRIAL = "trial"  # a trial's number
ASIDE = "aside"  # something known that has no part in k, such as a porosity
IGNORE = "ignore"  # by the user's own choice

SHOWS_A_TEST = (TIMES.keys() | WATER.keys() | HEADS.keys() | {LEVEL}) - {"gradient", "start_date", "end_date"}


def dimension_of(name: str) -> str:
    return QUANTITIES[name].dimension if name in QUANTITIES else "length" if name in (HEIGHT, LEVEL) else ""


def in_words(name: str) -> str:
    return (name in QUANTITIES and QUANTITIES[name].words) or name.replace("_", " ")
