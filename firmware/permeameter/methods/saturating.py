"""Measuring how saturated the specimen is, and flushing it until its flow is steady."""

from ..analysis import assumptions as assumed
from ..analysis.log import Analysis
from ..analysis.setup import Setup
from ..hints import Callable, Step
from ..steps import level, prepare
from ..steps.cell import Cell
from . import heads

_LOOKS_S = (3, 384)  # at the uptake; each is twice the last
_HIGH_CM = 95  # for a second squeeze that tells gas from a skeleton; only the rig reaches so high
_TELLING_RISE = 0.003  # in Sr, from one squeeze to the next


def can_tell(setup: Setup, step_cm: float) -> bool:
    """Whether a squeeze could find Sr closely enough to be worth the operator's time."""
    all_gas_cm = setup.pores_ml * step_cm / setup.air_cm / setup.area_cm2
    is_fitted = setup.settings["falls_in"] == "standpipe" and step_cm >= heads.LEAST_STEP_CM
    return is_fitted and setup.u_level_cm < assumed.WIDEST_SR * all_gas_cm


def squeeze(cell: Cell, seen: Analysis, when: str) -> "Step | None":
    plumbing = cell.plumbing
    # With the outlet shut there is no gradient to limit, provided that the level can be let down afterwards.
    most_cm = (
        min(plumbing.top_cm, heads.pressure_limit_cm(seen)) if plumbing.has_pump else heads.most_head_cm(seen)
    )
    step_cm = min(heads.STEP_CM, most_cm - 2)
    if not can_tell(seen, step_cm):
        return None
    rest_s = 0 if when == "before" else heads.rest_s(seen.most_storage_ml_cm(), seen.conductance)
    return prepare.squeeze(cell, when, step_cm, most_cm - 1, rest_s)


def watch_the_uptake(cell: Cell, seen: Analysis) -> "Step | None":
    if not seen.first.is_squeezing:
        return None
    so_far_s = seen.stretch.seconds if seen.stretch and seen.stretch.use == "uptake" else 0
    seconds = max(_LOOKS_S[0], so_far_s)
    asked = {
        "use": "uptake",
        "unfinished": so_far_s + seconds < min(_LOOKS_S[1], cell.plumbing.longest_wait_s),
    }
    return level.follow(cell, "", asked, seconds, -1e3, 3 if seconds < 10 else 6)


def let_down(cell: Cell, seen: Analysis) -> "Step | None":
    return prepare.let_down(cell, heads.most_head_cm(seen) / 4) if heads.must_let_down(seen) else None


def squeeze_again(cell: Cell, seen: Analysis) -> "Step | None":
    """After measuring, if gas enough to matter could have dissolved, or to tell gas from a soft skeleton."""
    if seen.has("raise"):
        return _squeeze_higher(cell, seen)
    is_quick = heads.rest_s(seen.most_storage_ml_cm(), seen.conductance) < heads.LONGER_FLUSH_S
    if seen.has("after") or not seen.first.srs or not is_quick:
        return None
    has_room = cell.plumbing.has_pump and heads.pressure_limit_cm(seen) > _HIGH_CM + 2 * heads.STEP_CM
    if has_room and heads.may_be_soft(seen):
        return level.fill_shut(cell, "Measuring saturation", _HIGH_CM, "raise")
    if cell.plumbing.has_inlet_valve or heads.could_rise(seen, seen.passed_ml) > heads.WORTH_A_SQUEEZE:
        return squeeze(cell, seen, "after")
    return None


def _squeeze_higher(cell: Cell, seen: Analysis) -> "Step | None":
    """A stiffer answer shows gas at once. Any other may be gas dissolving, so that is waited out."""
    if seen.has("after") <= seen.has("dissolve"):
        return squeeze(cell, seen, "after")
    taken = [each["ml_per_cm"] for each in seen.checks.get("squeezes", ())]
    if seen.has("dissolve") or (len(taken) > 1 and taken[-1] < assumed.STIFFER_UPTAKE * taken[0]):
        return None
    return level.follow(cell, "Measuring saturation", {"use": "dissolve"}, assumed.DISSOLVING_S, -1e3)


def flush_left_s(seen: Analysis) -> float:
    """Of its set time."""
    if seen.settings["saturation"] != "flush" or seen.plan.get("flushed"):
        return 0
    began_ms = seen.first.flush.began_ms
    return max(
        0, 60 * seen.settings["flush_min"] - (0 if began_ms is None else (seen.t_ms - began_ms) / 1000)
    )


def flush(cell: Cell, seen: Analysis, look: "Callable[[], Step]") -> "Step | None":
    """Runs water through for the set time, and then until the flow is steady.

    With an inlet valve, it also goes on for as long as Sr is under its target and still rising.
    """
    first, settings = seen.first, seen.settings
    if settings["saturation"] != "flush" or seen.plan.get("flushed"):
        return None
    if first.flush.began_ms is None or not first.flush.has_enough or flush_left_s(seen):
        return look()
    round_ms, doubts = 60_000 * settings["flush_min"], first.flush.doubts()
    if "air" in doubts or seen.t_ms > first.flush.began_ms + round_ms + 1000 * heads.LONGER_FLUSH_S:
        return cell.plan(flushed=True)
    if cell.plumbing.has_inlet_valve and first.srs:
        is_rising = first.srs[0] + _TELLING_RISE < first.srs[-1] < settings["sr_target_pct"] / 100
        if not seen.has("flushed") or (is_rising and seen.t_ms > first.squeezed_ms + round_ms):
            return squeeze(cell, seen, "flushed") or look()
        if is_rising:
            return look()
    return look() if doubts else cell.plan(flushed=True)
