"""What comes before measuring: the zero, the standpipe's bore, the squeeze, the probe and the flush."""

from math import log

from ..hints import TYPE_CHECKING, Checks, Json, SeriesRow, Squeeze
from ..soil.fit import Line, mean, rss
from ..soil.series import HEAD_UM, T_MS
from ..soil.water import nearest_r_t
from . import assumptions as assumed
from .readings import MIN_ROWS, Fall
from .setup import rough_sr
from .stretch import Stretch

if TYPE_CHECKING:
    from .log import Analysis

QUICK_PER_S = 1.5e-3  # a level that halves within eight minutes
SWINGS_PER_S = 2  # at this rate a level swings past the tailwater, so no fall can be quicker
SQUEEZES = ("before", "flushed", "after")
_NEGLIGIBLE, _NEARLY_OVER = 0.015, 0.1  # of a squeeze's drop so far; the second once the uptake is slowing
_EVEN = 0.1  # the flow just after a step falls by over a fifth from one half of a look to the other


def _cm(row: SeriesRow) -> float:
    return row[HEAD_UM] / 1e4


class Flush:
    """The last few conductances at 20 C while water is run through."""

    def __init__(self, within: float) -> None:
        self.began_ms: int | None = None
        self._values: list[float] = []
        self._within, self._best, self._u_share = within, 0.0, 0.0
        self.has_enough = False

    def add(self, began_ms: int, conductance: float, u_share: float, temp_c: float, count: int) -> None:
        self.began_ms = began_ms if self.began_ms is None else self.began_ms
        self._values = self._values[1 - count :] + [conductance * nearest_r_t(temp_c)]
        self._best = max(self._best, self._values[-1] * (1 - assumed.SURE * u_share))
        self._u_share, self.has_enough = u_share, len(self._values) == count

    def doubts(self) -> list[str]:
        """Air, if the flow has dropped, since waiting longer would only let it settle on a wrong k."""
        values, half = self._values, len(self._values) // 2
        if values and values[-1] < assumed.CLOGGED * self._best:
            return ["air"]
        is_level = half and abs(mean(values[half:]) / mean(values[:half]) - 1) < max(
            assumed.MOST_RISE / 2, assumed.SURE * self._u_share
        )
        is_steady = is_level and max([abs(value / mean(values) - 1) for value in values]) <= self._within
        return [] if is_steady else ["not_steady"]


class FirstLook:
    def __init__(self, seen: "Analysis") -> None:
        self._seen = seen
        self.flush = Flush(seen.settings["steady_pct"] / 100)
        self.srs: list[float] = []  # roughly, by the last two squeezes
        self.squeezed_ms = 0  # when the last one ended
        self.is_squeezing = self.is_probed = self.is_even = False
        self.opened: SeriesRow | None = None  # the level at rest, as the probe began
        self.probe_rows: list[SeriesRow] = []
        self._restrictor: tuple[float, float, float] | None = None  # its flow, the doubt in that, its head
        self._bore: tuple[float, float, bool] | None = None  # its area, the doubt, if the cell was cut off

    def restart(self) -> None:
        self.is_squeezing = False

    def take(self, use: str, segment: Json, rows: list[SeriesRow], stretch: Stretch) -> None:
        if "fill" in segment:
            self._time_the_fill(segment["fill"], use in SQUEEZES)
        if use == "prime":
            self._prime(segment, rows)
        elif use == "zero":
            self._zero(segment)
        elif use in SQUEEZES:
            self._squeeze(use, segment, rows)
        elif use == "uptake":
            self._take_up(segment, rows[-1])
        elif use == "weir" and segment["full"]:
            self._seen.pool_ml = 0
        elif use == "flood":
            self._flood(segment, rows)
        elif use == "probe":
            self._probe(segment, stretch)

    def _zero(self, segment: Json) -> None:
        seen = self._seen
        seen.zero = segment["zero"]
        if self._restrictor:  # its head was read before there was a zero
            self._restrictor = self._restrictor[:2] + (self._restrictor[2] - segment["shift_um"] / 1e4,)
        if seen.is_kit:
            doubt = assumed.U_CAPILLARY[not seen.apparatus["standpipe_calibrated"]]
            seen.checks["u_zero_cm"] = rss(assumed.U_RULER_CM, doubt * seen.apparatus["capillary_cm"])

    def _prime(self, segment: Json, rows: list[SeriesRow]) -> None:
        """A volume that does not depend on the standpipe: a syringe's stroke, or the funnel's filling."""
        seen, self._restrictor = self._seen, None
        if "pushed_ml" in segment:
            rise_cm = _cm(rows[-1]) - _cm(rows[0])
            if rise_cm * seen.area_cm2 > segment["pushed_ml"] / 8:  # else nothing was pushed
                self._bore = segment["pushed_ml"] / rise_cm, assumed.U_SYRINGE, True
        elif segment.get("into_funnel") and len(rows) >= MIN_ROWS:
            rows = rows[len(rows) // 5 :]
            line = Line([(row[T_MS] - rows[0][T_MS]) / 1000 for row in rows], [_cm(row) for row in rows])
            flow_ml_s = line.slope * (assumed.FUNNEL_CM2 + seen.area_cm2)
            if assumed.RESTRICTOR_ML_S[0] < flow_ml_s < assumed.RESTRICTOR_ML_S[1]:
                self._restrictor = flow_ml_s, rss(line.u_slope / line.slope, assumed.U_FUNNEL), line.y_mean

    def _time_the_fill(self, fill: list[Json], is_cut_off: bool) -> None:
        """The same restrictor now fills the standpipe alone."""
        before, after = fill
        seconds, rise_cm = (
            (after["t_ms"] - before["t_ms"]) / 1000,
            (after["head_um"] - before["head_um"]) / 1e4,
        )
        if not self._restrictor or self._bore or rise_cm < 1 or seconds <= 0:
            return
        flow_ml_s, u_flow, head_cm = self._restrictor
        higher_cm = (after["head_um"] + before["head_um"]) / 2e4 - head_cm
        slowing = (higher_cm / assumed.PUMP_SPARE_CM[1], higher_cm / assumed.PUMP_SPARE_CM[0])
        u_time = assumed.doubt(assumed.VALVE_S) / seconds
        area_cm2 = flow_ml_s * (1 - assumed.middle(slowing)) * seconds / rise_cm
        self._bore = area_cm2, rss(u_flow, assumed.doubt(slowing), u_time), is_cut_off

    def bore_checks(self) -> Checks:
        """Unless the cell was cut off, the specimen may have taken any part of its storage meanwhile."""
        if not self._bore:
            return {}
        seen, lines, (area_cm2, u_share, is_cut_off) = self._seen, assumed.LINES_ML_CM, self._bore
        taken = (0, 0 if is_cut_off else seen.most_storage_ml_cm())
        area_cm2 = max(area_cm2 - assumed.middle(lines) - assumed.middle(taken), area_cm2 / 2)
        u_share = rss(u_share, assumed.doubt(lines) / area_cm2, assumed.doubt(taken) / area_cm2)
        return {"bore_share": round(area_cm2 / seen.area_cm2, 4), "u_bore_share": round(u_share, 4)}

    def _squeeze(self, when: str, segment: Json, rows: list[SeriesRow]) -> None:
        """Its rows: the head in the cell, that head once the cell is cut off, and the raised level twice."""
        seen, self.squeezed_ms = self._seen, self._seen.t_ms
        self.srs = self.srs[-1:] * 2
        if len(rows) < 4:
            return
        from_cm, cut_off_cm, first_cm, high_cm = [_cm(row) for row in rows]
        if first_cm - high_cm > assumed.MOST_FALL * segment["level_cm"]:
            seen.fault = "leak"
        elif first_cm - high_cm < assumed.SURE * seen.u_level_cm:  # else the cock was not shut
            self.is_squeezing, self._when, self._began_ms = True, when, seen.t_ms
            self._from_cm, self._high_cm = from_cm, high_cm - (cut_off_cm - from_cm)  # a valve pushes water
            self._last_cm, self._last_drop_cm, self._looks = high_cm, 0.0, 0
            self._srs = self.srs[-1:]
            self._earlier = seen.checks.get("squeezes", [])[:1]

    def _take_up(self, segment: Json, row: SeriesRow) -> None:
        """Each look is as long as all those before it. What is left at the end is calculated."""
        seen, head_cm = self._seen, _cm(row)
        drop_cm, self._looks = abs(self._last_cm - head_cm), self._looks + 1
        share = _NEARLY_OVER if drop_cm < self._last_drop_cm / 2 else _NEGLIGIBLE
        is_over = self._looks > 1 and drop_cm < max(share * (self._high_cm - head_cm), 2 * seen.u_level_cm)
        # The first drop holds all that a loose specimen takes at once, so it says nothing of the pace.
        self._last_cm, self._last_drop_cm = head_cm, drop_cm if self._looks > 1 else 0
        self.is_squeezing, self.squeezed_ms = segment.get("unfinished", False) and not is_over, seen.t_ms
        seen.checks.pop("squeezes", None)
        if self._earlier:
            seen.checks["squeezes"] = self._earlier
        self.srs = self._srs * 2
        if segment.get("topped_up"):
            return
        per_cm = seen.area_cm2 / max(head_cm - self._from_cm, 0.5)
        taken = (self._high_cm - head_cm) * per_cm
        u_taken = rss(seen.u_level_cm * per_cm, assumed.U_SQUEEZE * taken)
        blank, u_blank = assumed.middle(assumed.BLANK_ML_CM), assumed.doubt(assumed.BLANK_ML_CM)
        took_nothing = taken < 2 * u_taken
        if "blank_ml_cm" in seen.apparatus:
            blank = seen.apparatus["blank_ml_cm"]
            u_blank = assumed.U_BLANK * blank
            if taken + u_taken < blank / 2 or (took_nothing and assumed.SURE * u_taken < blank):
                return  # not even the empty cell's share was taken up, so the cock was never shut
        elif took_nothing and not self.is_squeezing and (seen.is_kit or seen.settings["inlet_valve"] == "no"):
            seen.note("squeeze_unconfirmed")
        found: Squeeze = {
            "when": self._when,
            "from_cm": round(self._from_cm, 2),
            "to_cm": round(head_cm, 2),
            "seconds": round((row[T_MS] - self._began_ms) / 1000, 1),
            "ml_per_cm": taken - blank,
            "u_ml_per_cm": rss(u_taken, u_blank),
        }
        seen.checks["squeezes"] = self._earlier + [found]
        self.srs = self._srs + [rough_sr(found, seen.specimen, seen.apparatus) or 0]

    def _flood(self, segment: Json, rows: list[SeriesRow]) -> None:
        """A leak that would wet the floor. A specimen that is taking up water slows down; a leak does not."""
        seen = self._seen
        from_cm, between_cm, to_cm = [max(_cm(row), 0.1) for row in rows]
        rate_per_s = log(between_cm / to_cm) * 1000 / (rows[2][T_MS] - rows[1][T_MS])
        most = assumed.MOST_LEAK_ML_S_CM * (5 if seen.collections else 1)  # the water is then still swinging
        is_steady = from_cm > to_cm + 1 and between_cm - to_cm > (from_cm - between_cm) / 2
        if to_cm < 1 or (is_steady and rate_per_s * seen.area_cm2 > most):
            seen.fault = "leak"

    def _probe(self, segment: Json, stretch: Stretch) -> None:
        """A short fall from rest, which gives the conductance roughly."""
        seen, rows = self._seen, stretch.rows
        if segment["step"] == "open":
            rest = segment["rest"]
            self.rest_cm, self._rest_ms, self.is_even = rest["head_um"] / 1e4, rest["t_ms"], False
            self.opened = (
                [rest["t_ms"], rest["head_um"], 0, round(1000 * seen.temp_c)] if "seen" in rest else None
            )
        from_cm, seconds = self.rest_cm, (seen.t_ms - self._rest_ms) / 1000
        has_halved, self.probe_rows = seen.head_cm < from_cm / 2, rows
        if segment.get("topped_up") or (segment["step"] == "open" and not has_halved):
            return
        if len(rows) < 2 * MIN_ROWS:
            rate_per_s = log(from_cm / max(seen.head_cm, from_cm / 20)) / max(seconds - 0.15, 0.04)
            rate_per_s = SWINGS_PER_S if seen.head_cm < from_cm / 20 else min(rate_per_s, SWINGS_PER_S)
            self.is_even = has_halved
        else:
            fall = Fall(rows[len(rows) // 3 :], seen.swell(), (), seen.wander_cm(seconds))
            rate_per_s = fall.rate_per_s
            if rate_per_s > QUICK_PER_S / 2:
                reading = fall.reading()
                self.is_even = has_halved or abs(reading["halves"] - 1) + reading["u_halves"] < _EVEN
        seen.conductance = max(rate_per_s, 0) * seen.area_cm2
        self.is_probed = self.is_even or rate_per_s < QUICK_PER_S / 2 or not segment.get("unfinished")
