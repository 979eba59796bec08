"""What reports and exports both say about a specimen and the way it was tested."""

from statistics import fmean

from permeameter.record_types import Result, SoilTest, Specimen
from permeameter.records.fields import SPECIMEN

M2_YEAR_PER_CM2_S = 1e-4 * 365.25 * 86400  # for c_v

_DEFAULT_GS = dict(SPECIMEN)["gs"].default
_PREPARED = {
    "flush": "Flushed with water on the rig",
    "soak": "Soaked on the rig",
    "none": "Neither flushed nor soaked on the rig",
}
_RIGS = {"full": "Automatic rig", "kit": "Permeameter worked by hand, with the sensor kit"}
_RIGS["flexwall"] = "Triaxial cell, with sensors on its burettes and pressure lines"
# Hand sheets and the first release's results give these departures from the method only as notes or flags.
_DEVIATING = ("high_gradient", "odd_length", "cell_too_small", "chamber_pressure", "pore_pressure")
_SETTLED_BY_WEIGHING = ("saturation_unknown", "saturation_unproved", "squeeze_unconfirmed")


def depth_m(specimen: Specimen) -> float | None:
    """A stored depth of 0 means unknown, unless the specimen is marked as taken at the surface."""
    return specimen.get("depth_m") or (0.0 if specimen.get("at_surface") else None)


def gs_is_assumed(test: SoilTest) -> bool:
    """The rig fills in a default Gs, whereas somebody has typed a sheet's."""
    specimen, by_hand = test["specimen"], (test.get("apparatus") or {}).get("by_hand")
    if not specimen.get("gs"):
        return False
    if "gs_measured" in specimen:
        return not specimen["gs_measured"]
    return not by_hand and abs(specimen["gs"] - _DEFAULT_GS) < 1e-4


def relative_density_pct(result: Result, specimen: Specimen) -> float | None:
    """Where the specimen lies between its soil's loosest state, at 0, and its densest, at 100."""
    density, e = result.get("dry_density_g_cm3"), result.get("void_ratio")
    least, most = specimen.get("min_density_g_cm3") or 0, specimen.get("max_density_g_cm3") or 0
    if density and 0 < least < most:
        return 100 * most * (density - least) / (density * (most - least))
    least, most = specimen.get("e_min") or 0, specimen.get("e_max") or 0
    return 100 * (most - e) / (most - least) if e is not None and 0 < least < most else None


def rig_kind(test: SoilTest) -> str | None:
    """`full` or `kit`, or None for readings from a sheet. The first release had only the full rig."""
    settings = test.get("settings")
    return (
        None if (test.get("apparatus") or {}).get("by_hand") else (settings and settings.get("rig")) or "full"
    )


def apparatus_words(test: SoilTest) -> str:
    if kind := rig_kind(test):
        return _RIGS.get(kind, kind)
    return (test.get("sheet") or {}).get("instrument") or "Permeameter worked and read by hand"


def preparation_words(result: Result) -> str:
    """What the rig did to saturate the specimen. Empty if that is not on record."""
    return _PREPARED.get(result.get("prepared") or "", "")


def deviations(result: Result) -> list[str]:
    """Departures from the method, by their names in `messages`."""
    noted = [name for name in (*result["flags"], *result["notes"]) if name in _DEVIATING]
    settled = _SETTLED_BY_WEIGHING if result.get("sr_by") == "weighing" else ()
    return [
        name for name in dict.fromkeys([*(result.get("deviations") or ()), *noted]) if name not in settled
    ]


def other_notes(result: Result) -> list[str]:
    """The notes that are no deviations, and that no later weighing has answered."""
    elsewhere = {*deviations(result), *(result.get("deviations") or ())}
    return [name for name in result["notes"] if name not in elsewhere]


def at_test_temperature(result: Result) -> tuple[float, float] | None:
    """The reported k20 carried back to the temperature of the determinations that gave it, and that T.

    `k_t_cm_s` will not do beside k20: it is the plain mean of every determination, used or not.
    """
    used = [row for row in result["determinations"] if row["used"]]
    known = [(row["r_t"], row["temp_c"]) for row in used if row["r_t"] and row["temp_c"] is not None]
    if not (result["k20_cm_s"] and known):
        return None
    return result["k20_cm_s"] * fmean(1 / r_t for r_t, _ in known), fmean(temp_c for _, temp_c in known)
