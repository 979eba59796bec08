"""The result after a correction, with the flags that no correction can clear.

Leaving out the determinations that show a fault does not undo the fault, and nor does a new load or a later
release's arithmetic. Only a flag that a mistyped size or mass caused by itself goes when that is mended.
"""

from typing import cast

from permctl.archive.corrections import apply
from permctl.archive.results import Worked, work_out
from permctl.archive.types import Change
from permctl.archive.versions import has_fewer
from permctl.quantities.details import INDEX, NAMING, PAPERWORK, SIZE, SPECIFICATION, WEIGHINGS
from permeameter import VERSION
from permeameter.record_types import Result, SoilTest, Specimen
from permeameter.soil.specimen import doubts, void_ratio

DENSITY_FLAGS = ("impossible_density", "unlikely_density")
_NOTE = "flags_kept"
_LABELS = {*NAMING, *PAPERWORK, *SPECIFICATION, *INDEX, "at_surface"}  # k and its flags depend on none
_SIZES = {*SIZE, *WEIGHINGS, "gs_measured", "dial_mm", "max_grain_mm", "coarse_pct"}
_OF_SIZE = {*DENSITY_FLAGS, "impossible_saturation", "cell_too_small", "imprecise", "unsaturated"}


def density_doubts(specimen: Specimen) -> list[str]:
    """The flags for a void ratio that no soil of that Gs could have."""
    return [name for name in doubts(specimen, 0) if name in DENSITY_FLAGS] if "length_cm" in specimen else []


def density_question(specimen: Specimen) -> str | None:
    """For the moment when such a void ratio is entered."""
    if not density_doubts(specimen):
        return None
    e, gs = void_ratio(specimen), specimen["gs"]
    return f"no soil with a Gs of {gs:.2f} has a void ratio of {e:.2f}; check the dry mass and the size"


def corrected_result(original: SoilTest, test: SoilTest, change: Change, earlier: list[Worked]) -> Worked:
    """`test` has the change already. `earlier` has the first result and each one since."""
    first, last = earlier[0], earlier[-1]
    if change.keys() & {"date", "withdraw"} or (
        "specimen" in change and change["specimen"].keys() <= _LABELS
    ):
        return last
    worked = work_out(test, change.get("recompute", last.arithmetic))
    sizes = _mended_sizes(original["specimen"], test["specimen"])
    if sizes.keys() & SIZE.keys():  # the first release did not know every unlikely density
        worked = worked.flagged(density_doubts(test["specimen"]))

    cleared = _cleared(original, sizes, first) if sizes and _OF_SIZE & {*first.result["flags"]} else set()
    lasting = [name for name in first.result["flags"] if name not in cleared]
    if test.get("readings") != original.get("readings"):
        lasting += work_out(test | {"readings": original["readings"]}, worked.arithmetic).result["flags"]
    if "unsaturated" in last.result["flags"] and worked.result.get("sr_by") != "weighing":
        lasting.append("unsaturated")  # rubbing out a weighing does not mend it
    return worked.flagged(lasting, _NOTE)


def _mended_sizes(before: Specimen, now: Specimen) -> Specimen:
    sizes = {key: value for key, value in now.items() if key in _SIZES and value != before.get(key)}
    if not sizes.get("max_grain_mm"):  # forgetting the largest grain does not make the cell wide enough
        sizes.pop("max_grain_mm", None)
    return cast(Specimen, sizes)


def _cleared(original: SoilTest, sizes: Specimen, first: Worked) -> set[str]:
    """The first result's flags that it would never have had with these sizes."""
    mended = original | {"specimen": original["specimen"].copy()}
    mended["apparatus"] = (original.get("apparatus") or {}).copy()
    apply(mended, {"specimen": sizes}, "")
    again = work_out(mended, first.arithmetic).result
    cleared = _OF_SIZE - {*again["flags"]}
    if not _size_sets_the_interval(first.result):
        cleared.discard("imprecise")
    if not first.result.get("sr_by") == again.get("sr_by") == "weighing":
        cleared.discard("unsaturated")
    return cleared


def _size_sets_the_interval(result: Result) -> bool:
    terms = cast(dict[str, float], result["budget"] or {})
    return bool(terms) and terms["dimensions"] == max(terms.values())


def version_result(test: SoilTest, sheets: list[SoilTest]) -> Worked:
    """For a sheet's latest version, `test`, with its corrections. `sheets` has every version as it was saved.

    It is judged afresh. But rubbing rows out is the same as leaving them out, and clears no flag.
    """
    fuller = [each for each in sheets if has_fewer(test, each, counted_only=True)]
    earned = (work_out(test | {"readings": each["readings"]}, VERSION).result["flags"] for each in fuller)
    return work_out(test, VERSION).flagged((name for flags in earned for name in flags), _NOTE)
