"""A test in a rigid cell, from Start to its last check. Each choice is read off the log."""

from ..analysis.first_look import QUICK_PER_S
from ..analysis.log import Analysis
from ..analysis.setup import typical_ml_cm
from ..control.fault import Fault
from ..hints import TYPE_CHECKING, Step
from ..steps import level, prepare
from ..steps.cell import Cell
from . import heads, leak_check, saturating

if TYPE_CHECKING:
    from .constant_head import ConstantHead
    from .falling_head import FallingHead

_SOAK_PIECE_S = 600
_PROBE_LOOKS_S = (6, 48)  # each is twice the last
_QUICKEST_FALL_S = 3.5  # the least time constant of a fall that can be followed once the ringing is over
_MUCH_STORAGE = 0.25  # of the standpipe's area: the correction to a quick fall would be in doubt
_LEAST_WEIGHED_ML_S_CM = 0.005  # under a high funnel, this gives the scale enough
_WEIR_PATIENCE_S = 120
_MOST_TOP_UPS = 3
_SYRINGE_ML = (2, 60)


class RigidWall:
    def __init__(self, cell: Cell, seen: Analysis, finds_sr: bool = True) -> None:
        self.cell, self.seen, self._finds_sr = cell, seen, finds_sr
        self._way: ConstantHead | FallingHead | None = None
        settings = seen.settings
        # With added air, a level in the cell itself or a rising tailwater, the rig cannot refill.
        self._has_one_filling = (
            seen.specimen["air_kpa"] or settings["falls_in"] == "cell" or settings["tailwater_cm2"]
        )

    def next_step(self) -> "Step | None":
        cell, seen = self.cell, self.seen
        if self._has_one_filling and seen.settings["method"] == "constant":
            raise Fault("wrong_setup")
        if seen.has("topped_up") > _MOST_TOP_UPS:
            raise Fault("level_raised")
        if seen.first.is_squeezing or "slower_than_per_s" in seen.checks:
            return saturating.watch_the_uptake(cell, seen)
        return (
            saturating.let_down(cell, seen)
            or self.get_ready()
            or (
                saturating.squeeze(cell, seen, "before")
                if self._finds_sr and not seen.has("before")
                else None
            )
            or self.probe()
            or self.measure()
        )

    def get_ready(self) -> "Step | None":
        cell, seen, settings = self.cell, self.seen, self.seen.settings
        cell.stage = "measuring" if seen.measuring_ms else "saturating" if seen.plan else "preparing"
        if self._soak_left_s() > 0:
            cell.stage = "saturating"
            return prepare.soak(cell, min(self._soak_left_s(), _SOAK_PIECE_S))
        if not seen.has("ready"):
            spacings_cm = seen.apparatus.get("spacings_cm")
            return prepare.get_ready(cell, len(spacings_cm) + 1 if spacings_cm and not seen.falls else 0)
        if not seen.has("prime"):
            if cell.plumbing.has_pump:
                return prepare.overflow_the_weir(cell)
            if settings["method"] != "constant" and self._finds_sr:
                ml = min(max(round(heads.STEP_CM * seen.area_cm2), _SYRINGE_ML[0]), _SYRINGE_ML[1])
                return prepare.push_the_syringe(cell, ml)
        return None if seen.has("zero") else prepare.zero(cell)

    def _soak_left_s(self) -> float:
        settings = self.seen.settings
        return (
            60 * settings["soak_min"] - self.seen.soaked_ms / 1000 if settings["saturation"] == "soak" else 0
        )

    def probe(self) -> "Step | None":
        """A short fall at a low head gives the specimen's conductance, roughly, with a few millilitres."""
        cell, seen = self.cell, self.seen
        if seen.first.is_probed or self._has_one_filling:
            return None
        cell.phase, head_cm = "Probing the soil", min(heads.STEP_CM, heads.most_head_cm(seen) - 1)
        if head_cm < heads.LEAST_STEP_CM:
            raise Fault("head_limit")
        if not seen.has("flood"):
            if seen.head_cm < head_cm / 2 and seen.last.get("step") != "fill":
                return level.fill_shut(cell, "", head_cm, "fill")
            if not seen.is_open:
                return prepare.glance_for_a_flood(cell)
        stretch = seen.stretch
        if not (stretch and stretch.use == "probe" and seen.last.get("unfinished")):
            return level.open_outlet(cell, {"use": "probe", "unfinished": True})
        seconds = max(_PROBE_LOOKS_S[0], stretch.seconds)
        asked = {"use": "probe", "unfinished": stretch.seconds + seconds < 0.9 * _PROBE_LOOKS_S[1]}
        least_cm = seen.first.rest_cm / 2
        return level.follow(cell, "", asked, seconds, least_cm, heads.piece_rows(seconds, stretch.seconds), 1)

    def _choose(self) -> Step:
        cell, seen, plumbing = self.cell, self.seen, self.cell.plumbing
        asked, conductance = seen.settings["method"], seen.conductance
        # There is flow enough to weigh, or the standpipe would empty too fast to follow.
        least = min(plumbing.constant_from_ml_s_cm, seen.area_cm2 / _QUICKEST_FALL_S)
        if typical_ml_cm(seen.specimen, seen.k_cm_s(conductance))[1] > _MUCH_STORAGE * seen.area_cm2:
            least = min(least, _LEAST_WEIGHED_ML_S_CM)
        if asked == "constant" or (asked == "auto" and plumbing.can_weigh and conductance >= least):
            way, parts = "constant", ["scale", "head"] + ([] if cell.rig.gauges.taps else ["loss"])
        else:
            is_quick = conductance > QUICK_PER_S * seen.area_cm2 and seen.first.is_even
            if seen.squeezed_ml_cm > _MUCH_STORAGE * seen.area_cm2:  # a slow fall follows its transient
                is_quick = is_quick and conductance > 20 * QUICK_PER_S * seen.area_cm2
            way, parts = (
                "quick" if is_quick else "slow",
                [] if seen.settings["falls_in"] == "cell" else ["standpipe"],
            )
        return cell.plan(
            way=way, uncalibrated=[part for part in parts if not cell.rig.config.is_calibrated(part)]
        )

    def measure(self) -> "Step | None":
        cell, seen, name = self.cell, self.seen, self.seen.plan.get("way")
        if not name:
            self._way, flow_ml_s = None, seen.conductance * min(heads.STEP_CM, heads.most_head_cm(seen))
            if (
                seen.pool_ml > heads.FILLS_THE_POOL_S * flow_ml_s
                and not seen.has("weir")
                and not self._has_one_filling
            ):
                return prepare.have_weir_filled(cell, _WEIR_PATIENCE_S)
            return self._choose()
        if not self._way:  # the heap holds only the method that is used
            if name == "constant":
                from .constant_head import ConstantHead

                self._way = ConstantHead(cell, seen)
            elif name == "quick":
                from .falling_head import QuickFalls

                self._way = QuickFalls(cell, seen)
            else:
                from .consolidating import SlowFalls

                self._way = SlowFalls(cell, seen, bool(self._has_one_filling))
        if not seen.plan.get("measured"):
            return self._way.next_step() or cell.plan(measured=True)
        return (
            leak_check.next_step(cell, seen)
            or self._way.last_check()
            or (None if self._has_one_filling else saturating.squeeze_again(cell, seen))
        )

    def left_s(self) -> float | None:
        """None until the soil has shown enough of itself."""
        seen, way = self.seen, self._way
        if self._soak_left_s() > 0 or not way or seen.has("after") or "slower_than_per_s" in seen.checks:
            return None
        measuring_s = 0 if seen.plan.get("measured") else way.left_s()
        checking_s = leak_check.left_s(self.cell, seen)
        return (
            None
            if measuring_s is None or checking_s is None
            else measuring_s + checking_s + way.last_check_s()
        )
