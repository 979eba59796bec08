"""What can be entered for a specimen or as a setting, with its limits, for the panel and the host."""

from ..hints import Any, Json, Sequence, Specimen
from ..soil.digits import UNITS
from ..soil.specimen import length_cm
from . import CELLS
from .field import Field, is_number

# Lists, because MicroPython's dictionaries forget their order.
SPECIMEN = [
    ("number", Field("Number", 1, "", (1, 9999), is_name=True)),
    ("length_cm", Field("Length", 13.2, "cm", (0.5, 100), 2)),
    ("diameter_cm", Field("Diameter", 6.35, "cm", (1, 50), 2)),
    ("dry_mass_g", Field("Dry mass", 0, "g", (1, 99999), 1, "unknown")),
    ("gs", Field("Gs", 2.65, "", (1, 5.5), 2, "unknown")),
    ("max_grain_mm", Field("Top grain", 0, "mm", (0.1, 75), 1, "unknown")),
    ("coarse_pct", Field("Coarse part", 0, "%", (0, 100))),
    ("packing", Field("Packing", "unknown", choices=("unknown", "dense"))),
    ("cell", Field("Cell", "permeameter", choices=("permeameter", "tube", "chamber", "consolidometer"))),
    ("chamber_kpa", Field("Chamber", 0, "kPa", (1, 2000), 0, "none")),
    ("load_kpa", Field("Load", 0, "kPa", (1, 9999), 0, "none")),
    ("dial_mm", Field("Dial", 0, "mm", (-20, 50), 3)),
    ("air_kpa", Field("Air", 0, "kPa", (0.1, 400), 1, "none")),
    ("stress_kpa", Field("Stress", 35, "kPa", (15, 600), 1)),
    ("next_stress_kpa", Field("Next stress", 0, "kPa", (25, 600), 1, "none")),
    ("project", Field("Project", "")),
    ("boring", Field("Boring", "")),
    ("sample", Field("Sample", "")),
    ("depth_m", Field("Depth", 0, "m", (0.01, 999), 2, "unknown")),
    ("description", Field("Description", "")),
    ("job", Field("Job", "")),
    ("sample_type", Field("Sample type", "")),
    ("sample_id", Field("Sample ID", "")),
]
SETTINGS = [
    ("method", Field("Test", "auto", choices=("auto", "constant", "falling"))),
    ("standpipe_cm", Field("Standpipe", 0.4, "cm", (0.2, 5), 2)),
    ("saturation", Field("Saturate", "flush", choices=("flush", "soak", "already"))),
    ("flush_min", Field("Flush for", 3, "min", (1, 60))),
    ("soak_min", Field("Soak for", 60, "min", (1, 1440))),
    ("end_by", Field("Collect by", "auto", choices=("auto", "time", "volume"))),
    ("collect_s", Field("Time", 60, "s", (5, 600))),
    ("collect_ml", Field("Volume", 1000, "ml", (10, 3000))),
    ("top_head_cm", Field("Top head", 0, "cm", (8, 155), 0, "auto")),
    ("max_gradient", Field("Max gradient", 0, "", (0.1, 200), 1, "none", words=("customary",))),
    ("units", Field("Units", "cm/s", choices=sorted(UNITS, key=len))),
    ("ref_temp_c", Field("Reference", 20, "°C", choices=(10, 15, 20, 27))),
    ("falls_in", Field("Falls in", "standpipe", choices=("standpipe", "cell"))),
    ("tailwater_cm2", Field("Tailwater", 0, "cm2", (0.1, 2000), 1, "weir")),
    ("taps", Field("Taps", "no", choices=("no", "yes"))),
    ("spacing1_cm", Field("Taps 1-2", 4.4, "cm", (0.5, 50), 2)),
    ("spacing2_cm", Field("Taps 2-3", 4.4, "cm", (0.5, 50), 2, "no tap 3")),
    ("repeat_pct", Field("Repeats", 10, "%", (2, 25))),
    ("steady_pct", Field("Steady", 25, "%", (2, 50))),
    ("sensor_psi", Field("Sensor", 5, "psi", choices=(5, 15, 30, 60))),
    ("dead_volume_ml", Field("Lines hold", 60, "ml", (0, 2000))),
    ("sr_target_pct", Field("Sr target", 95, "%", (80, 99))),
    ("altitude_m", Field("Altitude", 0, "m", (-400, 5500))),
    ("inlet_valve", Field("Inlet valve", "no", choices=("no", "yes"))),
    ("tube_cm2", Field("Tubes", 0.283, "cm2", (0.1, 2), 3)),
    ("step_kpa", Field("Step", 50, "kPa", (20, 100))),
    ("first_b_kpa", Field("First B at", 300, "kPa", (50, 600))),
    ("top_kpa", Field("Supply", 700, "kPa", (200, 700))),
    ("buzzer", Field("Buzzer", "on", choices=("on", "off"))),
    ("rig", Field("Rig", "full", choices=("full", "kit", "flexwall"))),
]
_FLEXWALL = "stress_kpa next_stress_kpa tube_cm2 step_kpa first_b_kpa top_kpa"
_ANY_RIG = (
    " number length_cm diameter_cm dry_mass_g gs max_grain_mm project boring sample depth_m description"
)
_ANY_RIG += " job sample_type sample_id max_gradient units ref_temp_c buzzer rig"

# What a part's calibration must hold, and the range that is plausible for each value.
CALIBRATION: "dict[str, dict[str, tuple[float, float]]]" = {
    "scale": {"counts_per_g": (40, 4000)},
    "head": {"span": (0.95, 1.05)},
    "gates": {"heights_cm": (10, 150)},
    "standpipe": {"bore_cm": (0.2, 5), "area_cm2": (0.02, 25), "capillary_cm": (0, 3)},
    "probe": {"offset_k": (-3, 3)},
    "loss": {"b": (0, 1), "c": (0, 0.1)},
    "blank": {"ml_per_cm": (0, 0.02)},
}
_CELL = {name: (0.95, 1.05) for name in ("inflow_span", "outflow_span", "pore_span")}
_CELL["inflow_cm2"] = _CELL["outflow_cm2"] = (0.1, 2)
CALIBRATION.update({"cell%d" % cell: _CELL for cell in CELLS})


def of_rig(names: "Sequence[str]", is_flexwall: bool) -> "list[str]":
    """Those of these specimen values and settings that have a meaning on a rigid cell, or on the bench."""
    listed = (_FLEXWALL + _ANY_RIG if is_flexwall else _FLEXWALL).split()
    return [name for name in names if (name in listed) == is_flexwall]


def defaults(fields: "Sequence[tuple[str, Field]]") -> Json:
    return {name: field.default for name, field in fields}


def check(fields: "Sequence[tuple[str, Field]]", values: Any) -> None:
    """Raises ValueError, naming the first value that is wrong and what it may be."""
    if not isinstance(values, dict):
        raise ValueError("values must come by name")
    known = dict(fields)
    for name, value in values.items():
        if name not in known:
            raise ValueError("there is nothing called %s to set" % name)
        complaint = known[name].complaint(value)
        if complaint:
            raise ValueError("%s must be %s" % (name, complaint))


def check_specimen(specimen: Specimen) -> None:
    """Its values against each other."""
    if (length_cm(specimen) or 0) < 0.1:
        raise ValueError("the dial reading must be less than the length")
    if 0 < specimen.get("next_stress_kpa", 0) < specimen.get("stress_kpa", 0) + 10:
        raise ValueError("the next stress must be at least 10 kPa above the first")


def check_calibration(parts: Any) -> None:
    if not isinstance(parts, dict):
        raise ValueError("calibration must come by part")
    for part, values in parts.items():
        if part not in CALIBRATION or not isinstance(values, dict):
            raise ValueError("%s is not a part's calibration" % part)
        complaint = Field("", "").complaint(values.get("reference", ""))
        if complaint:
            raise ValueError("%s reference must be %s" % (part, complaint))
        for name, (low, high) in CALIBRATION[part].items():
            numbers = values.get(name) if part == "gates" else [values.get(name)]
            if not isinstance(numbers, list) or not all(is_number(n) and low <= n <= high for n in numbers):
                raise ValueError("%s %s must be from %g to %g" % (part, name, low, high))
            if part == "gates" and not (len(numbers) == 3 and numbers[0] - 5 > numbers[1] > numbers[2] + 5):
                raise ValueError("gates must be three, from the top down, over 5 cm apart")
