"""What readings taken with a stopwatch, a ruler and a measuring cylinder can be trusted to show."""

from ..hints import Determination, Sequence
from ..soil.fit import rss
from . import assumptions as assumed
from .limits import Limits


class HandLimits(Limits):
    halves_sigmas = 3.5
    widest_interval = widest_for_a_liner = assumed.WIDEST_BY_HAND
    most_loss_share = 0  # a sheet never gets a bound
    unseen_drift_ml_s = 0
    least_rows_for_a_line = 5
    knows_its_noise = checks_its_datum = False

    def __init__(self, repeat_share: float) -> None:
        self.fall = self.rise = self.bend = self.halves = repeat_share

    def sigma(self, row: Determination) -> float:
        return assumed.HAND_REPEATABILITY

    def u_reading(self, row: Determination) -> float:
        if row.get("u_fit") is not None:
            return super().u_reading(row)
        if "h0_cm" in row:
            amount = assumed.U_EYE_CM / (row["h0_cm"] - row["h1_cm"])
        else:  # a small volume is read in a smaller cylinder, or a burette
            amount = max(
                min(assumed.U_CYLINDER_ML / row["volume_ml"], 0.02 * assumed.EVEN),
                assumed.U_BURETTE_ML / row["volume_ml"],
            )
        return rss(assumed.U_STOPWATCH_S / row["time_s"], amount)

    def u_scatter(self, u_scatter: float, count: int) -> float:
        return u_scatter * assumed.FEW[count - 2] if 2 <= count <= len(assumed.FEW) + 1 else u_scatter

    def u_calibration(self, per_cm: float, is_fall: bool, uncalibrated: Sequence[str]) -> float:
        return rss(assumed.U_EYE_CM * per_cm, assumed.U_STANDPIPE if is_fall else 0)
