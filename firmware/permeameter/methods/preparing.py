"""From Start to the choice of method: soak, zero, squeeze and probe."""

from ..analysis.assumptions import QUICK_PER_S
from ..analysis.setup import typical_ml_cm
from ..control.fault import Fault
from ..hints import Step
from ..steps import level, prepare
from . import heads, saturating
from .part import Part

_SOAK_PIECE_S = 600
_PROBE_LOOKS_S = (6, 48)  # each is twice the last
_QUICKEST_FALL_S = 3.5  # the least time constant of a fall that can be followed once the ringing is over
_MUCH_STORAGE = 0.25  # of the standpipe's area: the correction to a quick fall would be in doubt
_LEAST_WEIGHED_ML_S_CM = 0.005  # under a high funnel, this gives the scale enough
_WEIR_PATIENCE_S = (120, 900)  # a slow soil loses little by the longer wait
_SYRINGE_ML = (2, 60)
_BY_HAND_PER_S = 0.024  # a quicker fall would have to be refilled every half minute


class Preparing(Part):
    finds_sr = True

    def next_step(self) -> "Step | None":
        cell, seen = self.cell, self.seen
        if heads.has_one_filling(seen) and seen.settings["method"] == "constant":
            raise Fault("wrong_setup")
        must_squeeze = self.finds_sr and not seen.has("before")
        return (
            saturating.watch_the_uptake(cell, seen)
            or saturating.let_down(cell, seen)
            or self._get_ready()
            or (saturating.squeeze(cell, seen, "before") if must_squeeze else None)
            or self._probe()
            or self.choose()
        )

    def _get_ready(self) -> "Step | None":
        cell, seen, settings = self.cell, self.seen, self.seen.settings
        if self._soak_left_s() > 0:
            cell.stage = "saturating"
            return prepare.soak(cell, min(self._soak_left_s(), _SOAK_PIECE_S))
        if not seen.has("ready"):
            spacings_cm = seen.apparatus.get("spacings_cm")
            return prepare.get_ready(
                cell, len(spacings_cm) + 1 if spacings_cm and seen.method != "falling_head" else 0
            )
        if not seen.has("prime"):
            if cell.plumbing.has_pump:
                return prepare.overflow_the_weir(cell)
            if settings["method"] != "constant" and self.finds_sr:
                ml = min(max(round(heads.STEP_CM * seen.area_cm2), _SYRINGE_ML[0]), _SYRINGE_ML[1])
                return prepare.push_the_syringe(cell, ml)
        return None if seen.has("zero") else prepare.zero(cell)

    def _soak_left_s(self) -> float:
        settings = self.seen.settings
        return (
            60 * settings["soak_min"] - self.seen.soaked_ms / 1000 if settings["saturation"] == "soak" else 0
        )

    def _probe(self) -> "Step | None":
        """A short fall at a low head gives the specimen's conductance, roughly, with a few millilitres."""
        cell, seen = self.cell, self.seen
        if seen.first.is_probed or heads.has_one_filling(seen):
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

    def choose(self) -> "Step | None":
        cell, seen, plumbing = self.cell, self.seen, self.cell.plumbing
        asked, conductance = seen.settings["method"], seen.conductance
        flow_ml_s = conductance * min(heads.STEP_CM, heads.most_head_cm(seen))
        is_dry = seen.pool_ml > heads.FILLS_THE_POOL_S * flow_ml_s and not heads.has_one_filling(seen)
        if is_dry and not seen.has("weir"):
            return prepare.have_weir_filled(cell, _WEIR_PATIENCE_S[conductance < QUICK_PER_S * seen.area_cm2])
        # There is flow enough to weigh, or the standpipe would empty too fast to follow.
        least = min(plumbing.constant_from_ml_s_cm, seen.area_cm2 / _QUICKEST_FALL_S)
        if not plumbing.has_pump:  # a wider standpipe falls slowly enough to be refilled by hand
            least = max(least, min(_BY_HAND_PER_S * seen.area_cm2, 2 * _LEAST_WEIGHED_ML_S_CM))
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
