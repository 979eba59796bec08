"""What a source of readings can be trusted to show. This is the rig's table; `by_hand` has that of sheets."""

from ..hints import Apparatus, Determination, Sequence
from ..soil.fit import rss
from . import assumptions as assumed


class Limits:
    # Changes in k that earn a flag: with time, with hydraulic gradient, and between the halves of a fall.
    fall, rise, bend, halves = assumed.MOST_FALL, assumed.MOST_RISE, assumed.MOST_RISE, assumed.MOST_HALVES
    halves_sigmas = 1.5 * assumed.SURE  # more than for other findings, since every fall is tried

    widest_interval, widest_for_a_liner = assumed.WIDEST, assumed.WIDEST_FOR_A_LINER
    most_loss_share: float = assumed.LOSS_SHARES[2]
    unseen_drift_ml_s = assumed.U_SCALE_DRIFT_G_S
    least_rows_for_a_line = 3
    knows_its_noise = True  # each reading brings its own uncertainty, so scatter need not stand in for it
    checks_its_datum = True  # so a fall that speeds up cannot be put down to a wrong zero

    def sigma(self, row: Determination) -> float:
        """How far a determination may lie from its fellows by chance."""
        return rss(row.get("u_fit") or 0, assumed.REPEATABILITY)

    def u_reading(self, row: Determination) -> float:
        return row.get("u_fit") or 0

    def u_scatter(self, u_scatter: float, count: int) -> float:
        return u_scatter

    def u_calibration(self, per_cm: float, is_fall: bool, uncalibrated: Sequence[str]) -> float:
        """`per_cm` is the mean of one over the head."""
        parts = [assumed.U_STANDPIPE, assumed.U_GATES] if is_fall else [assumed.U_SPAN] * 2
        parts += [assumed.UNCALIBRATED.get(name, 0) * assumed.EVEN for name in uncalibrated]
        return rss(assumed.U_WEIR_CM * per_cm, *parts)


def limits_for(apparatus: Apparatus) -> Limits:
    if not apparatus.get("by_hand"):
        return Limits()
    from .by_hand import HandLimits  # only sheets need it, so the board never loads it

    return HandLimits((apparatus.get("repeat_pct") or 10) / 100)
