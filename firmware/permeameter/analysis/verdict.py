"""What the checks found, and the one table that turns findings into flags and notes."""

from math import log

from ..hints import Apparatus, Checks, Determination, Sequence
from ..soil.fit import mean, rss
from . import assumptions as assumed
from . import budget
from .limits import limits_for
from .pattern import Pattern

_INSTRUMENT = "scale_wanders gates_differ "  # a faulty instrument can mimic any fault of the soil
_FELL = _INSTRUMENT + "fell_then_settled late_falls_speed_up fell_with_time "
_TIME = _FELL + "rose_with_time "
_ANY = "*"

# A finding, the flag or note that it earns, and the findings above it that would explain it. A finding that
# is explained earns nothing, since its cause has been named. The first finding of all is never explained.
RULES = (
    ("scale_wanders", "scale_drift", ""),
    ("gates_differ", "sensors_disagree", ""),
    ("holds_gas_in_a_clay", "unsaturated", ""),  # which goes on dissolving for hours
    ("level_fell_when_shut", "leak", "holds_gas_in_a_clay"),
    ("fell_then_settled", "air", _INSTRUMENT),
    ("late_falls_speed_up", "turbulent", _INSTRUMENT + "fell_then_settled"),
    ("fell_with_time", "air", _INSTRUMENT + "late_falls_speed_up"),
    ("rose_as_gas_dissolved", "not_steady", _FELL + "level_fell_when_shut"),
    ("rose_with_time", "piping", _FELL + "level_fell_when_shut rose_as_gas_dissolved"),
    ("fell_with_gradient", "turbulent", _TIME),
    ("fell_as_heads_fell", "air", _TIME),
    ("rose_with_gradient", "piping", _TIME + "level_fell_when_shut rose_as_gas_dissolved"),
    ("falls_speed_up", "turbulent", _TIME + "fell_as_heads_fell rose_with_gradient"),
    ("fell_since_settling", "air", _TIME + "fell_with_gradient rose_with_gradient falls_speed_up"),
    ("rose_since_settling", "piping", _ANY),
    ("halves_differ", "halves_disagree", _ANY),
    ("flow_wavers", "not_steady", _ANY),
    ("repeats_differ", "repeats_disagree", ""),
    ("in_and_out_differ", "flows_differ", ""),
    ("bore_differs", "standpipe_wrong", ""),
    ("plumbing_takes_most", "apparatus_loss", ""),
    ("segments_differ", "layered", ""),
    ("interval_is_wide", "imprecise", _ANY),
    ("holds_gas", "unsaturated", ""),
    ("too_loose_for_its_k", "unlikely_density", ""),
)
NOTES = (
    ("fell_slightly", "slight_fall", _FELL),
    ("plumbing_takes_some", "high_loss", "plumbing_takes_most"),
    ("leak_check_is_vague", "leak_unchecked", ""),
    ("gas_may_be_skeleton", "soft_or_gas", ""),
    ("gas_not_ruled_out", "saturation_unproved", "holds_gas"),
    ("gradient_is_high", "high_gradient", "late_falls_speed_up fell_with_gradient falls_speed_up"),
)


def earned(rules: "Sequence[tuple[str, str, str]]", found: Sequence[str]) -> dict[str, str]:
    """Each finding that nothing explains, with the flag or note that it earns."""
    names: dict[str, str] = {}
    for finding, name, causes in rules:
        is_explained = names if causes == _ANY else [cause for cause in causes.split() if cause in found]
        if finding in found and not is_explained:
            names[finding] = name
    return names


def named(rules: "Sequence[tuple[str, str, str]]", found: Sequence[str]) -> list[str]:
    """Those flags or notes, in the table's order."""
    names = earned(rules, found)
    return [name for finding, name, _ in rules if finding in names]


class Verdict:
    """`found` has the findings on k's pattern and on the checks. `used` says which rows give the k."""

    def __init__(self, pattern: Pattern, apparatus: Apparatus, checks: Checks) -> None:
        self.pattern, self.checks, self._apparatus = pattern, checks, apparatus
        self._limits = limits_for(apparatus)
        self.found: list[str] = []
        self.u_laminar = 0.0  # how far below its laminar value k may be, by a bend too slight to name
        self._look_at_the_rig(pattern.rows)
        self._look_at_time()
        self._look_at_gradient()
        self._look_at_repeats(pattern.rows)
        stands, self.notes = earned(RULES, self.found), named(NOTES, self.found)
        self.flags = named(RULES, self.found)
        self.used = list(range(len(pattern.rows)))
        self.extrapolated: tuple[float, float] | None = None
        if "fell_with_gradient" in stands:
            laminar = pattern.laminar_rows()
            self.used, self.extrapolated = laminar or self.used, None if laminar else pattern.at_no_flow()
            if laminar or self.extrapolated:
                self.notes.append("laminar_part")
        elif "air" in self.flags or "slight_fall" in self.notes:
            self.used = self.used[: (len(self.used) + 2) // 3]

    def find(self, finding: str, is_found: object) -> None:
        if is_found:
            self.found.append(finding)

    def _look_at_the_rig(self, rows: Sequence[Determination]) -> None:
        checks, find = self.checks, self.find
        flow_ml_s = mean([row["flow_ml_s"] for row in rows])
        find("scale_wanders", (checks.get("wander_ml_s") or 0) > assumed.MOST_DRIFT * flow_ml_s)
        compared = [row["sensors_agree"] for row in rows if "sensors_agree" in row]
        find("gates_differ", compared and 2 * sum(compared) <= len(compared))
        if checks.get("leak_per_s") is not None:
            area_cm2 = self._apparatus["standpipe_area_cm2"]
            through = min(row["flow_ml_s"] / row["net_head_cm"] for row in rows)
            allowed = min(
                max(assumed.MOST_LEAK * through, assumed.SEEP_ML_S_CM[1]), assumed.MOST_LEAK_ML_S_CM
            )
            find(
                "level_fell_when_shut",
                (checks["leak_per_s"] - 2.5 * checks["u_leak_per_s"]) * area_cm2 > allowed,
            )
            find("leak_check_is_vague", checks["u_leak_per_s"] * area_cm2 > assumed.UNSEEN_LEAK * through)
        if "h0_cm" in rows[0] and "bore_share" in checks:
            find(
                "bore_differs",
                abs(log(max(checks["bore_share"], 0.01))) > (assumed.SURE + 0.5) * checks["u_bore_share"],
            )
        # Release 0.2.0 checked the bore by weighing the outflow.
        off = abs(checks.get("weighed_share", 1) - 1) - assumed.SURE * checks.get("u_weighed_share", 0)
        find("bore_differs", off > assumed.MOST_HALVES)
        share = budget.loss_share(rows)
        find("plumbing_takes_some", share > assumed.LOSS_SHARES[0])
        find("plumbing_takes_most", share > assumed.LOSS_SHARES[1])

    def _look_at_time(self) -> None:
        pattern, limits, find, sure = self.pattern, self._limits, self.find, assumed.SURE
        change, u_change = pattern.with_time()
        bend = pattern.with_gradient()[0] if limits.knows_its_noise else 0
        if abs(change) < sure * u_change or -bend > max(2 * abs(change), limits.fall + sure * u_change):
            change = 0  # it is within the noise, or small compared with the change with gradient
        find("rose_with_time", change > limits.rise)
        find("late_falls_speed_up", change < 0 and self._speed_up(pattern.rows[-2:]))
        find("fell_with_time", -change > limits.fall)
        find("fell_slightly", -change > 0.4 * limits.fall)
        # A slow soil can finish changing within its first trial. Only the steady state before shows that.
        change, first = self.checks.get("since_settling") or 0, pattern.rows[0]
        if abs(change) > assumed.MOST_SINCE_SETTLING + sure * (self.checks.get("u_since_settling") or 0):
            slowing = -log(max(first.get("halves") or 1, 0.01)) - 2 * (first.get("u_halves") or 0)
            find("fell_then_settled", change < 0 and slowing > limits.halves)
            find("rose_since_settling" if change > 0 else "fell_since_settling", True)

    def _look_at_gradient(self) -> None:
        pattern, limits, checks = self.pattern, self._limits, self.checks
        change, u_change = pattern.with_gradient()
        u_change *= min(pattern.excess_scatter(), 2) if limits.knows_its_noise else 1
        low, high = pattern.rows[pattern.groups[0][0]], pattern.rows[pattern.groups[-1][0]]
        # Each of these errors tells more at one head than at the other, and so bends k by itself.
        u_loss = (
            assumed.U_LOSS * (high["loss_cm"] / high["net_head_cm"] + low["loss_cm"] / low["net_head_cm"]) / 2
        )
        u_zero_cm = rss(checks.get("u_zero_cm", assumed.U_WEIR_CM), checks.get("u_pool_cm", 0))
        u_zero = u_zero_cm * (1 / low["net_head_cm"] - 1 / high["net_head_cm"])
        drift_ml_s = limits.unseen_drift_ml_s if "volume_ml" in low else 0
        u_drift = drift_ml_s * (1 / low["flow_ml_s"] - 1 / high["flow_ml_s"])
        limit = limits.bend
        if change < 0 and limits.checks_its_datum:  # close gradients need a tighter limit
            limit = min(limit, assumed.MOST_SHORTFALL * max(1 - low["gradient"] / high["gradient"], 0.3))
        u_change = rss(u_change, u_loss, u_zero, u_drift)
        if limits.knows_its_noise and low is not high and pattern.ks[0] > assumed.CLAY_CM_S:
            lever = (high["gradient"] + low["gradient"]) / 2 / max(high["gradient"] - low["gradient"], 0.1)
            self.u_laminar = max(0, -change - u_change) * lever
        is_likely = -change > 2 * u_change and self.u_laminar > assumed.MOST_SHORTFALL
        if is_likely or abs(change) > max(limit, assumed.SURE * u_change):
            heads_fell = max(pattern.groups[-1]) < min(pattern.groups[0])  # each was lower than the last
            rose = "fell_as_heads_fell" if heads_fell else "rose_with_gradient"
            self.find("fell_with_gradient" if change < 0 else rose, True)
        self.find("falls_speed_up", self._speed_up(pattern.rows))

    def _speed_up(self, rows: Sequence[Determination]) -> bool:
        """Whether k rises within each fall as its head drops, as it does where the flow is not laminar."""
        least = [1 + max(self._limits.halves, 2.5 * (row.get("u_halves") or 0)) for row in rows]
        rising = all((row.get("halves") or 0) > limit for row, limit in zip(rows, least))
        return self._limits.checks_its_datum and len(rows) > 1 and rising

    def _look_at_repeats(self, rows: Sequence[Determination]) -> None:
        pattern, limits, find = self.pattern, self._limits, self.find
        for row in rows:
            if row.get("halves") is not None:
                limit = max(limits.halves, limits.halves_sigmas * (row.get("u_halves") or 0))
                find("halves_differ", abs(log(max(row["halves"], 0.01))) > limit)
        repeat = (self._apparatus.get("repeat_pct") or 10) / 100
        chance = (assumed.SURE + 1) * max(pattern.sigmas)  # in a tight clay, noise alone can pass the limit
        differ = pattern.worst_repeat() > max(repeat, chance if limits.knows_its_noise else 0)
        find("repeats_differ", differ)
        steady = (self._apparatus.get("steady_pct") or 25) / 100
        find("flow_wavers", not differ and Pattern.furthest(pattern.ks) > max(steady, chance))
        ratios = [row["outflow_ml"] / row["volume_ml"] for row in rows if row.get("outflow_ml") is not None]
        find("in_and_out_differ", any(abs(ratio - 1) > repeat for ratio in ratios))


def is_layered(segments_cm_s: Sequence[float | None]) -> bool:
    known = [k for k in segments_cm_s if k]
    return len(known) < len(segments_cm_s) or max(known) > assumed.LAYER_RATIO * min(known)
