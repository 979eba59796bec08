"""The item tested: whose it is, what state it was in, and its measurements."""

from datetime import timedelta

from permctl.archive import Entry
from permctl.archive.weighing import saturation_words
from permctl.quantities import state
from permctl.quantities.dates import date_words
from permctl.quantities.moisture import water_contents_pct
from permctl.report.model import Job, Options
from permctl.report.words import NOT_GIVEN, UNKNOWN, amount, day, density, number, pressure, size
from permeameter.soil import specimen as cell

Pairs = dict[str, object]  # values by their labels; an empty one is not printed


def identity(entry: Entry, job: Job) -> Pairs:
    specimen, depth_m = entry.test["specimen"], state.depth_m(entry.test["specimen"])
    return {
        "Client": specimen.get("client") or job.options.client or NOT_GIVEN,
        "Job number": specimen.get("job") or UNKNOWN,
        "Project": specimen.get("project") or UNKNOWN,
        "Location": specimen.get("location") or UNKNOWN,
        "Boring": specimen.get("boring") or UNKNOWN,
        "Depth": UNKNOWN if depth_m is None else f"{depth_m:.2f} m",
        "Sample": specimen.get("sample") or UNKNOWN,
        "Specimen": specimen.get("number") or UNKNOWN,
        "Sample type": specimen.get("sample_type") or (specimen.get("sample_id") and UNKNOWN),
        "Sample ID": specimen.get("sample_id") or (specimen.get("sample_type") and UNKNOWN),
        "Date received": specimen.get("received") or NOT_GIVEN,
        "Condition received": specimen.get("condition") or NOT_GIVEN,
        "Date tested": tested(entry),
        "Date issued": day(job.issue["date"]) if job.issue else "not yet issued",
        "Stage": specimen.get("stage"),
        "Description": specimen.get("description") or NOT_GIVEN,
    }


def tested(entry: Entry) -> str:
    if not entry.date:
        return (entry.test.get("sheet") or {}).get("date") or "not known"
    return " to ".join(found) if len(found := days(entry)) > 1 else date_words(entry.result)


def days(entry: Entry) -> list[str]:
    """The day on which the test began, and the one on which it ended if that is known to be another."""
    if not entry.date:
        return []
    wall = entry.result["flexible_wall"]
    seconds = (entry.result["total_s"] or (wall and wall["elapsed_s"]) or 0) * entry.has_time_of_day
    moments = entry.date, entry.date + timedelta(seconds=seconds)
    return [*dict.fromkeys(day(moment.isoformat()) for moment in moments)]


def gs_words(entry: Entry) -> str:
    gs = amount(entry.test["specimen"].get("gs"), ".2f") or UNKNOWN
    return gs + " (assumed)" * state.gs_is_assumed(entry.test)


def packing(entry: Entry, options: Options) -> Pairs:
    """What changes between the tests of a series."""
    result, relative_pct = entry.result, entry.result["relative_density_pct"]
    return {
        "Void ratio, e": "not known" if result["void_ratio"] is None else number(result["void_ratio"], ".3f"),
        "Dry density": density(result["dry_density_g_cm3"], options) or "not known",
        "Relative density": "" if relative_pct is None else f"{number(relative_pct, '.0f')} %",
        "Length, L": size(result["length_cm"], options),
    }


def condition(entry: Entry, job: Job) -> Pairs:
    specimen, result = entry.test["specimen"], entry.result
    waters = dict(zip(("before", "after"), water_contents_pct(specimen), strict=True))
    on_the_rig = state.preparation_words(result) or ("not recorded" if entry.source == "rig" else "")
    return {
        "Diameter, D": size(result["area_cm2"] and cell.bore_cm(specimen), job.options),
        "Specific gravity, G_{s}": gs_words(entry),
        "Saturation, S_{r}": saturation_words(result),
        "Water content, w": ", ".join(f"{pct:.1f} % {when}" for when, pct in waters.items() if pct),
        "Preparation": specimen.get("preparation") or NOT_GIVEN,
        "Packing": "dense, as stated by the laboratory" * (specimen.get("packing") == "dense"),
        "Before measuring": on_the_rig,
        "Water used": specimen.get("water") or job.lab.get("water") or NOT_GIVEN,
    }


def measurements(entry: Entry, options: Options) -> Pairs:
    """The upper part of the manual's plates, apart from what the first page has."""
    specimen, result, apparatus = entry.test["specimen"], entry.result, entry.test.get("apparatus") or {}
    area, length, falling = result["area_cm2"], result["length_cm"], result["method"] == "falling_head"
    dry_g, tare_g, gs = specimen.get("dry_mass_g"), specimen.get("tare_g"), specimen.get("gs")
    dial_mm, first_e = specimen.get("dial_mm"), area and cell.void_ratio(specimen | {"dial_mm": 0})
    spacings = " + ".join(f"{spacing:.2f}" for spacing in apparatus.get("spacings_cm") or ())
    before_pct, after_pct = water_contents_pct(specimen)
    return {
        "Area, A": amount(area, ".2f", "cm²"),
        "Volume, V": amount(length and area and area * length, ".1f", "cm³"),
        "Tare plus dry soil": amount(tare_g and dry_g and tare_g + dry_g, ".1f", "g"),
        "Tare": amount(tare_g, ".1f", "g") or UNKNOWN,
        "Dry mass, W_{s}": amount(dry_g, ".1f", "g") or UNKNOWN,
        "Volume of solids, V_{s}": amount(dry_g and gs and dry_g / gs / cell.WATER_G_CM3, ".1f", "cm³"),
        "Wet mass, before": amount(specimen.get("wet_mass_g"), ".1f", "g") or UNKNOWN,
        "Water content, before": amount(before_pct, ".1f", "%") or UNKNOWN,
        "Wet mass, after": amount(specimen.get("wet_mass_after_g"), ".1f", "g"),
        "Water content, after": amount(after_pct, ".1f", "%"),
        "Cell full of water": amount(specimen.get("cell_water_g"), ".1f", "g"),
        "Cell, soil and water": amount(specimen.get("cell_soil_water_g"), ".1f", "g"),
        "Initial length": amount(dial_mm and specimen.get("length_cm"), ".3f", "cm"),
        "Initial void ratio": amount(dial_mm and first_e, ".3f"),
        "Compression, ΔD": amount(dial_mm, ".3f", "mm"),
        "Length under load": amount(dial_mm and length, ".3f", "cm"),
        "Least dry density": density(specimen.get("min_density_g_cm3"), options),
        "Greatest dry density": density(specimen.get("max_density_g_cm3"), options),
        "Greatest void ratio": amount(specimen.get("e_max"), ".3f"),
        "Least void ratio": amount(specimen.get("e_min"), ".3f"),
        "Largest grain": amount(specimen.get("max_grain_mm"), "g", "mm"),
        "Between taps, L_{1}": spacings and spacings + " cm",
        "Standpipe area, a": falling and amount(apparatus.get("standpipe_area_cm2"), ".4s", "cm²"),
        "Tailwater area": amount(apparatus.get("tailwater_area_cm2"), ".4s", "cm²"),
    }


def pressures(entry: Entry, options: Options) -> Pairs:
    specimen = entry.test["specimen"]
    return {
        "Vertical load": pressure(specimen.get("load_kpa"), options),
        "Chamber pressure": pressure(specimen.get("chamber_kpa"), options),
        "Back pressure": pressure(specimen.get("back_kpa"), options),
        "Air pressure": pressure(specimen.get("air_kpa"), options),
    }
