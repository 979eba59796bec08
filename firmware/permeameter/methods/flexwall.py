"""Flexible wall with back pressure (EM 1110-2-1906, Appendix VII, 7): what to ask for next, and when.

A stage may come round several times. Each round opens with its requests, and then waits for the specimen.
"""

from ..analysis import flexwall_assumptions as assume
from ..analysis.assumptions import usual_gradient
from ..analysis.flexible_criteria import USUAL, b_verdict
from ..analysis.flexwall import Analysis
from ..analysis.flexwall_bench import Look
from ..analysis.flexwall_flow import DAY_S
from ..hints import Json
from ..soil.specimen import area_cm2
from ..soil.water import CM_PER_KPA

_HOUR_S = 3600
_WEEKEND_S = 66 * _HOUR_S  # from five on Friday until somebody has answered on Monday
_LEAST_BIAS_KPA = 4  # two regulators cannot be trusted with less
_MOST_BIAS_KPA = 60
_LEAST_GRADIENT = 10  # the levels alone give about this much
_SHORT = 0.9  # of a limit on the gradient, since regulators are set by hand
_FALL_CM = assume.FULL_CM - assume.LOW_CM


def next_step(log: Analysis) -> Json | None:
    """A request for the person, a hold, or None once the test is over."""
    if log.is_over():
        return None
    if log.silence:
        return {"step": "sensors"}
    was_just_asked = log.t_ms - log.knobs.asked_ms < 1000 * _HOUR_S
    if log.is_adrift:
        is_due = "air" not in log.knobs.done or not was_just_asked
        return dict(log.knobs.asked, step="air") if is_due else hold(log)
    for request in _requests(log, log.stage, log.knobs.done):
        if request["step"] not in log.knobs.done:
            if log.stage == "checking_b" and request["step"] == "cell" and not log.b_check.is_calm:
                return hold(log)
            if log.knobs.misses > 2 and log.knobs.has_missed and was_just_asked:
                return hold(log)  # it cannot be done just now
            if log.knobs.misses == 2 and log.knobs.has_missed and request["step"] in ("raise", "bias"):
                return {"step": "open"}  # the pore gauge shows the back pressure only through an open valve
            return request
    stage = _next_stage(log)
    if stage:
        return dict(_requests(log, stage, [])[0], stage=stage, round=log.round + 1)
    return _reset(log) or hold(log)


def hold(log: Analysis) -> Json:
    """Segments lengthen as the specimen slows, so that a fortnight's log stays small."""
    age_s, stage = log.age_s(), log.stage
    seconds = max(age_s / 6, 60) if stage == "permeating" else max(age_s, 60)
    if stage == "saturating":
        seconds = max(age_s, 600)
    elif stage == "checking_b":
        seconds = max(age_s / 2, assume.B_WAIT_S)
    elif stage == "consolidating" and log.drainage.bend_s and not _has_consolidated(log):
        seconds = max(assume.PRIMARY_TAUS * log.drainage.tau_s() - age_s, age_s / 4, 60)
    return {"step": "hold", "seconds": int(min(seconds, 3 * _HOUR_S))}


def seat_kpa(log: Analysis) -> float:
    """The effective stress during saturation."""
    stress_kpa: float = log.specimen["stress_kpa"]
    return max(7, min(0.4 * stress_kpa, 35))


def _levels(inflow_cm: int, outflow_cm: int) -> Json:
    return {"step": "levels", "inflow_cm": inflow_cm, "outflow_cm": outflow_cm}


def _cell(kpa: float) -> Json:
    return {"step": "cell", "cell_kpa": round(kpa)}


def _ends(step: str, inflow_kpa: float, outflow_kpa: float) -> Json:
    return {"step": step, "inflow_kpa": round(inflow_kpa), "outflow_kpa": round(outflow_kpa)}


def _requests(log: Analysis, stage: str, done: list[str]) -> list[Json]:
    back_kpa = (log.knobs.asked["inflow_kpa"] + log.knobs.asked["outflow_kpa"]) / 2
    seated_kpa = seat_kpa(log) + assume.FULL_CM / CM_PER_KPA  # the water in the tubes presses too
    stress_kpa, full = log.specimen["stress_kpa"], _levels(assume.FULL_CM, assume.FULL_CM)
    if stage == "preparing":
        return [{"step": "ready", "inflow_cm": assume.LOW_CM}, _cell(seated_kpa), full]
    if stage == "saturating":
        requests = [] if log.knobs.is_open else [_cell(back_kpa + seated_kpa), {"step": "open"}]
        higher_kpa = min(back_kpa + log.settings["step_kpa"], _top_back_kpa(log))
        if higher_kpa > back_kpa + 2 * assume.SET_KPA:
            requests.append(
                dict(_ends("raise", higher_kpa, higher_kpa), cell_kpa=round(higher_kpa + seated_kpa))
            )
        return requests
    if stage == "checking_b":  # a rise so small that even a B of 0 would not overstress the specimen
        return [{"step": "shut"}, _cell(back_kpa + seated_kpa + max(10, min(stress_kpa - seat_kpa(log), 70)))]
    if stage == "consolidating":
        requests = [] if log.knobs.is_bridged else [_ends("bridge", back_kpa, back_kpa)]
        requests += [{"step": "shut"}] if log.knobs.is_open and "open" not in done else []
        loaded = _cell(back_kpa + stress_kpa + 16 / CM_PER_KPA)
        return requests + [_levels(24, assume.LOW_CM), {"step": "join"}, loaded, {"step": "open"}]
    requests = [{"step": "open"}] if log.flow.is_stalled and not done else []
    requests.append(_levels(assume.FULL_CM, assume.LOW_CM))
    bias_kpa = _bias_kpa(log) if log.stage == "permeating" and log.knobs.is_bridged else 0
    if bias_kpa:  # half up and half down, which settles four times sooner and keeps the mean stress
        middle_kpa = log.consolidated_pore_kpa - (assume.FULL_CM + assume.LOW_CM) / 2 / CM_PER_KPA
        requests.append(_ends("bias", middle_kpa + bias_kpa / 2, middle_kpa - bias_kpa / 2))
    return requests


def _top_back_kpa(log: Analysis) -> float:
    top_kpa: float = log.settings["top_kpa"] - max(
        log.specimen["stress_kpa"], log.specimen["next_stress_kpa"]
    )
    return top_kpa - 10


def _next_stage(log: Analysis) -> str:
    """Empty while this round must go on."""
    stage, age_s, back_kpa = log.stage, log.age_s(), log.knobs.asked["inflow_kpa"]
    is_at_top = back_kpa + 2 * assume.SET_KPA >= _top_back_kpa(log)
    if stage == "preparing":
        return "saturating"
    if stage == "saturating":
        is_full = (
            age_s > assume.QUIET_S / 2 and abs(log.drainage.volume_ml) < assume.FULL_SHARE * log.volume_ml
        )
        if back_kpa < log.settings["first_b_kpa"] and not is_at_top:
            return stage if is_full or log.drainage.bend_s or age_s > 8 * _HOUR_S else ""
        is_quiet = (is_full or log.drainage.has_lasted(3)) and (
            "raise" in log.knobs.done or age_s > DAY_S / 2
        )
        return "checking_b" if is_quiet or age_s > 2 * DAY_S else ""
    if stage == "checking_b":
        if log.b_check.b is None:
            return ""
        is_low = b_verdict(log.b_checks[-1][1], log.b_checks, USUAL) == "low_b"
        tries = sum(kpa == back_kpa for kpa, _ in log.b_checks)
        return "saturating" if is_low and tries < 3 else "consolidating"
    if stage == "consolidating":
        return "permeating" if _has_consolidated(log) else ""
    return stage if log.flow.is_stalled or log.has_fallen() else ""


def _has_consolidated(log: Analysis) -> bool:
    age_s = log.age_s()
    return (age_s > 600 and log.drainage.has_lasted(assume.PRIMARY_TAUS)) or age_s > assume.MOST_DAYS * DAY_S


def _bias_kpa(log: Analysis) -> float:
    """0 where the levels alone give head enough. Then the bridge stays open, and no tube can run out."""
    conductance, measured = log.storage.conductance, log.flow.conductance
    if measured and log.age_s() > _HOUR_S and not 0 < conductance < 3 * measured:
        conductance = measured
    if not conductance:
        return 0
    length_cm, limit = log.specimen["length_cm"], log.settings["max_gradient"]
    k_cm_s = 1.4 * conductance * length_cm / area_cm2(log.specimen)  # consolidation gives it only roughly
    head_cm = _SHORT * length_cm * max(usual_gradient(k_cm_s), _LEAST_GRADIENT)
    if not limit:  # the flow must stand clear of what a sound membrane lets through
        head_cm = max(head_cm, 10 * assume.MEMBRANE_ML_DAY[1] / DAY_S / conductance)
    elif limit != "customary":
        head_cm = min(head_cm, _SHORT * length_cm * limit)
    bias_kpa: float = min(head_cm / CM_PER_KPA, 0.8 * log.specimen["stress_kpa"]) - _FALL_CM / CM_PER_KPA
    return min(bias_kpa, _MOST_BIAS_KPA) if bias_kpa > _LEAST_BIAS_KPA else 0


def _reset(log: Analysis) -> Json | None:
    """Asked for while the tubes would still last a weekend, unless they have hardly been used."""
    now = log.now
    if not now or not log.knobs.is_open:
        return None
    if log.stage == "saturating" and min(now.inflow_cm, now.outflow_cm) < 25:
        return _levels(assume.FULL_CM, assume.FULL_CM)
    if log.stage == "consolidating" and not 5 < (now.inflow_cm + now.outflow_cm) / 2 < 45:
        return _levels(16, 16)
    if log.stage == "permeating" and not log.knobs.is_bridged:
        left_cm = min(now.inflow_cm - assume.TUBE_CM[0], assume.TUBE_CM[1] - now.outflow_cm)
        cm_s = log.flow.conductance * now.head_cm / log.knobs.part["inflow_cm2"]
        if left_cm < max(10, min(cm_s * _WEEKEND_S, 0.7 * _FALL_CM)):
            return _levels(assume.FULL_CM, assume.LOW_CM)
    return None


def warning(log: Analysis, now: Look) -> str | None:
    """For the readings of this moment. The effective stress is least at the inflow end."""
    if log.stage == "preparing":
        return None
    swing_kpa = abs(now.head_cm) / now.cm_per_kpa / 2
    if now.effective_kpa - swing_kpa < seat_kpa(log) / 2 and log.knobs.is_open:
        return "stress_low"
    if now.effective_kpa > 1.1 * log.specimen["stress_kpa"] + assume.SET_KPA:
        return "stress_high"
    if min(now.inflow_cm, now.outflow_cm) < assume.TUBE_CM[0] + 2:
        return "tube_low"
    return "tube_high" if max(now.inflow_cm, now.outflow_cm) > assume.TUBE_CM[1] - 2 else None
