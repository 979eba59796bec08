"""What a running test and a result look like, as rows of text."""

from ..hints import Result, SoilTest, Status
from ..soil.digits import format_bound, format_k
from .screen import COLUMNS, spread, wrap
from .words import describe, look_up, verdict

_METHODS: dict[str | None, str] = {"constant_head": "constant", "falling_head": "falling"}


def duration(seconds: float) -> str:
    if seconds < 90:
        return "%d s" % seconds
    return "%d min" % round(seconds / 60) if seconds < 5400 else "%.1f h" % (seconds / 3600)


def _amount(label: str, value: float | None, pattern: str) -> str:
    return spread(label, "-" if value is None else pattern % value)


def _k_row(label: str, k_cm_s: float | None, u95_cm_s: float | None, units: str) -> str:
    text = format_k(k_cm_s, u95_cm_s, units)
    return spread(label, text + " " + units.replace("1e", "e") if k_cm_s else text)


def running(status: Status, units: str) -> list[str]:
    flow_ml_s, left_s, sr = status["flow_ml_s"], status["left_s"], status["sr"]
    done, most_s = int(COLUMNS * (status["progress"] or 0)), status.get("most_left_s")
    return [
        spread((status["stage"] or "").upper(), _METHODS.get(status["method"], "")),
        status["phase"] or "",
        _amount("Head", status["head_cm"], "%.1f cm"),
        spread("Flow", "-" if flow_ml_s is None else ("%.3g ml/s" % flow_ml_s).replace("e-0", "e-")),
        _amount("Water" if sr is None else "Sr min %d %%" % (100 * sr), status["temp_c"], "%.1f °C"),
        _k_row("k20", status["k20_cm_s"], status["u95_cm_s"], units),
        "Likely under " + duration(most_s)
        if most_s and left_s is None
        else "█" * done + "·" * (COLUMNS - done),
        "Time left: not known" if left_s is None else "About %s left" % duration(left_s),
    ]


def saturation(result: Result) -> str:
    sr, least = result.get("sr"), result.get("sr_at_least")
    if sr is not None:
        return "%d ±%d %%" % (round(100 * sr), max(1, round(100 * (result["u95_sr"] or 0))))
    return "not measured" if least is None else "at least %d %%" % (100 * least)


def result_title(number: int, result: Result) -> str:
    return spread("TEST %d" % number, verdict(result["status"]).upper())


def result(end: SoilTest) -> list[str]:
    """From a test's end record. Doubts come straight after k, so that they are on the first screen."""
    result, units = end["result"], end["apparatus"]["units"]
    k20, ref_c, lines = result["k20_cm_s"], result["ref_temp_c"], []
    look_up(result["flags"] + result["notes"])
    if result["bound"]:
        text = format_bound(result["bound"]["side"], result["bound"]["k20_cm_s"], units)
        lines.append(spread("k20", text + " " + units.replace("1e", "e")))
    elif result["k_t_cm_s"]:
        k, u95_pct = result["k_ref_cm_s"] or result["k_t_cm_s"], result["u95_pct"] or 0
        lines.append(_k_row("k%d" % ref_c if k20 else "kT", k, k * u95_pct / 100, units))
        lines.append(spread("95 % interval", "±%.1f %%" % u95_pct))
    wall = result.get("flexible_wall")
    if wall:
        lines.append(_amount("B", wall["b_value"], "%.2f"))
        lines.append(_amount("Eff. stress", wall["effective_stress_kpa"], "%.0f kPa"))
    elif result["k_t_cm_s"]:
        lines.append(spread("Sr", saturation(result)))
    lines += ["!" + describe(name)[0] for name in result["flags"]]
    if result["flags"]:
        lines += wrap(describe(result["flags"][0])[1]) + [""]
    if k20 and ref_c != 20:
        lines.append(_k_row("k20", k20, result["u95_cm_s"], units))
    for label, value, pattern in (
        ("Void ratio", result["void_ratio"], "%.3f"),
        ("Dry dens.", result["dry_density_g_cm3"], "%.3f g/cm3"),
        ("Water", result["temp_c"], "%.1f °C"),
    ):
        if value is not None:
            lines.append(_amount(label, value, pattern))
    if k20:
        lines.append(_k_row("kT", result["k_t_cm_s"], result["u95_cm_s"], units))
    storage = result.get("storage")
    if storage:
        lines.append(_amount("Corrections", storage["correction_pct"], "%+.1f %%"))
        if storage["mv_per_mpa"]:
            lines.append(_amount("mv, about", storage["mv_per_mpa"], "%.2g /MPa"))
    for i, segment in enumerate(result["segments_cm_s"] or ()):
        lines.append(_k_row("k%d-%d" % (i + 1, i + 2), segment, segment and segment / 20, units))
    lines.append(spread("Specimen %s" % end["number"], _METHODS.get(result["method"], "")))
    for name in result["flags"][1:] + result["notes"]:
        lines += [""] + wrap("%s. %s" % describe(name))
    return lines
