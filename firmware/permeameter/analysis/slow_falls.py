"""Falls through a silt or a clay, each fitted together with the specimen's consolidation."""

from math import exp

from ..hints import TYPE_CHECKING, Json, Reading, Sequence, SeriesRow, Steps
from ..soil.fit import rss
from ..soil.series import HEAD_UM, T_MS
from ..soil.storage import completed_ml_cm, time_constant_s
from . import assumptions as assumed
from .assumptions import TELLING_CM
from .falls import Falls
from .readings import MIN_ROWS, Fall
from .setup import most_ml_cm, typical_ml_cm
from .stretch import Stretch
from .transient import History, Transient

if TYPE_CHECKING:
    from .log import Analysis

_RINGING_MS = 1200
_EARLIER_ROWS = 16
_REFIT_GROWTH = 1.2
_MOST_EXTRA_LOOKS = 3  # a change that outlasts these is a trend, which the trials will show


class SlowFalls(Falls):
    def __init__(self, seen: "Analysis") -> None:
        self._squeezed_share = 1e9
        super().__init__(seen)
        self._swell = seen.swell()
        self.transient = Transient(self._swell, self.seep_per_s)
        self._history = History(seen.first.probe_rows[0] if seen.first.probe_rows else seen.newest_row())
        self._history.add(seen.first.probe_rows)
        least = max(typical_ml_cm(seen.specimen, 1)[0], 0.75 * seen.squeezed_ml_cm)  # gas stiffens with head
        self._shares = [
            least / self.area_cm2,
            max(2 * least, most_ml_cm(seen.specimen, 0)) / self.area_cm2,
        ]
        self.u_fade_per_s = 0.0  # of the first rough rate
        self.filled_cm = 0.0  # as the last fill was asked for
        self.is_steady = self.is_standing = False
        self._earlier: list[SeriesRow] = []  # those that followed the last step, up to a disturbance
        self._disturbed: tuple[int, float, float] | None = None
        self._begin_settling()

    def _begin_settling(self) -> None:
        self.needs_s: float | None = None  # how long this stretch must be, once that is known
        self._fitted: list[SeriesRow] = []
        self._fitted_s = self._extra_looks = 0.0

    def goes_on(self) -> bool:
        """The transient is now in an unknown state, but what it showed before still counts."""
        if not self.seen.has("step"):
            return False
        self._disturb()
        self._history.has_a_gap = True
        return True

    def _disturb(self) -> None:
        self._earlier = self._earlier or self._fitted[:: len(self._fitted) // _EARLIER_ROWS + 1]
        self.seen.partial = None
        self._disturbed, self._left_cm = (self.seen.t_ms, self.seen.head_cm, TELLING_CM), self.seen.head_cm
        self.is_steady, self.steady = False, None
        self._begin_settling()

    @property
    def time_constant_s(self) -> float:
        return time_constant_s(self.share, max(self.rate_per_s - self.seep_per_s[0], self.rate_per_s / 4))

    def take(self, use: str, segment: Json, rows: list[SeriesRow], stretch: Stretch) -> Steps[None]:
        if self._history.has_a_gap and self._disturbed:
            # The kit's cocks stayed open, so its specimen can have changed only as far as the level did.
            unseen_cm = abs(self._left_cm - self.seen.head_cm) + TELLING_CM
            self._disturbed = self._disturbed[0], unseen_cm if self.seen.is_kit else self._left_cm, unseen_cm
        self._history.add(rows)
        yield
        if segment["step"] == "fill" or segment.get("topped_up"):
            if self.u_share < self.share / 3 and (self.is_steady or self._earlier):
                self._shares, self.transient.u_shares = [self.share] * 2, self.u_share / self.share
            self._begin_settling()  # earlier and later rows no longer follow one step in head
            self._earlier, self.is_standing = [], False
            self.filled_cm = segment.get("level_cm", self.filled_cm)
        elif use == "fade" and len(rows) >= MIN_ROWS:
            fall = Fall(rows[-MIN_ROWS:], self.seen.swell(), (), self.seen.wander_cm(stretch.seconds / 3))
            self.learn(fall.rate_per_s)
            self.u_fade_per_s = fall.u_rate_per_s
        elif use == "trial" and not self.is_standing and self._has_stopped(rows):
            self._disturb()
            self.is_standing, self.seen.stretch = True, None
            return
        elif use == "settle" and self._goes_as_before(rows):
            yield from self._settle(segment, stretch)
        yield from super().take(use, segment, rows, stretch)

    def _goes_as_before(self, rows: list[SeriesRow]) -> bool:
        """A level that stood, and now falls, had been held back by a cock."""
        seen, seconds = self.seen, (rows[-1][T_MS] - rows[0][T_MS]) / 1000 if rows else 0
        if not seconds:
            return True
        drop_cm = (rows[0][HEAD_UM] - rows[-1][HEAD_UM]) / 1e4
        standing_cm = assumed.STANDING_PER_S * seconds * rows[0][HEAD_UM] / 1e4
        if self.is_standing and drop_cm > assumed.SURE * max(standing_cm, TELLING_CM):
            seen.begin_again()
            return False
        self.is_standing = self.is_standing or (seconds > assumed.STANDING_S and drop_cm < standing_cm)
        return True

    def _settle(self, segment: Json, stretch: Stretch) -> Steps[None]:
        transient, seconds, is_last = self.transient, stretch.seconds, not segment.get("unfinished")
        from_ms = max(_RINGING_MS, 1000 * max(seconds / 80, min(seconds, transient.time_constant_s) / 12))
        if self._disturbed is not None:
            from_ms = max(from_ms, 1000 * min(seconds, transient.time_constant_s) / 4)
        rows = [row for row in stretch.rows if row[T_MS] - stretch.began_ms >= from_ms]
        if len(rows) < 1.5 * MIN_ROWS:
            self.seen.fault = "too_fast" if is_last else ""
            return
        self._fitted = rows
        late = [row for row in rows if 2 * (row[T_MS] - stretch.began_ms) > 1000 * seconds]
        is_due = seconds > min(
            _REFIT_GROWTH * self._fitted_s, max(self.needs_s or 1e9, 1.04 * self._fitted_s)
        )
        if not is_last and not (is_due and late and late[0][HEAD_UM] - late[-1][HEAD_UM] > 1e4 * TELLING_CM):
            return
        yield from self._refit(rows)
        count = assumed.STEADY_TIME_CONSTANTS[self._disturbed is not None]
        needs_s = count * transient.time_constant_s * exp(transient.u_time_constant)
        self.needs_s, self._fitted_s = max(needs_s, assumed.STEADY_DROP / self.rate_per_s), seconds
        if seconds < self.needs_s and not is_last:
            return
        steady = yield from self.fit(rows[-max(MIN_ROWS, len(late)) :])
        self._extra_looks += 1
        is_known = self._disturbed is None
        if not (
            is_last or self._extra_looks > _MOST_EXTRA_LOOKS or not is_known or (yield from _is_even(steady))
        ):
            self.needs_s = _REFIT_GROWTH * seconds
            return
        self.is_steady = self.is_settled = self.is_fresh = True
        self.steady = steady if is_known and steady.rate_per_s > 0 else None
        self.keep_storage()
        rate_per_s, u_per_s = transient.rate_per_s, transient.u_rate_per_s
        is_measured = rate_per_s > assumed.SLOWEST_PER_S and u_per_s < assumed.WIDEST_BY_HAND * rate_per_s
        if not self.trials and not (is_measured and steady.rate_per_s > 0):
            most_per_s = max(self.rate_per_s + (assumed.SURE + 1) * u_per_s, transient.most_per_s)
            most_per_s = max(most_per_s, assumed.SLOWEST_PER_S)
            self.seen.checks["slower_than_per_s"] = most_per_s * steady.r_t * (1 + assumed.WIDEST)

    def _refit(self, rows: list[SeriesRow]) -> Steps[None]:
        seen, transient, self._fitted = self.seen, self.transient, rows
        # Neighbouring rows wander together, so each tells less than it would alone.
        rows = self._earlier + rows
        sigma_cm = rss(1.3 * self.wander_cm(rows), seen.noise_cm / 3)
        # Gas swells far more than water as it warms, and half of that leaves by the inlet.
        gas_cm_k = self._gas_share() / 2 * seen.air_cm / (273 + seen.temp_c)
        transient.swell_before = self._swell[0], rss(self._swell[1], assumed.EVEN * gas_cm_k)
        yield from transient.fit(self._history, rows, sigma_cm, self._shares, self._disturbed)
        self.share, self.u_share, self.seep_per_s = transient.share, transient.u_share, transient.seep_per_s
        self.learn(transient.rate_per_s + transient.seep_per_s[0])

    def learn(self, rate_per_s: float) -> None:
        super().learn(rate_per_s)
        for squeeze in self.seen.checks.get("squeezes", ())[:1]:
            taken_ml_cm = completed_ml_cm(squeeze["ml_per_cm"], self.seen.conductance, squeeze["seconds"])
            self._squeezed_share = taken_ml_cm / self.area_cm2

    def _gas_share(self) -> float:
        """The part of the storage that may be gas, since the squeeze did not rule that out."""
        return min(self.share, self._squeezed_share)

    def barometer_cm(self, seconds: float) -> float:
        """How far the weather may move the level in each of three trials of this length, by squeezing gas."""
        moved_cm = assumed.U_BAROMETER_CM * min(1 / 3, seconds / assumed.BAROMETER_S)
        return assumed.EVEN * self._gas_share() / 2 * moved_cm

    def _reading(self, fall: Fall, segment: Json, stretch: Stretch) -> Steps[Reading]:
        """The room and the barometer change so slowly that neighbouring trials share their effects."""
        reading = yield from super()._reading(fall, segment, stretch)
        drop_cm = max(reading["h0_cm"] - reading["h1_cm"], TELLING_CM)
        u_barometer = self.barometer_cm(reading["time_s"]) / drop_cm
        reading["u_correction"] = round(rss(reading["u_correction"], u_barometer), 5)
        reading["u_warming"] = round(fall.u_warming_per_s() / fall.rate_per_s, 4)
        return reading

    def improve(self, rows: list[SeriesRow]) -> Steps[None]:
        transient = self.transient
        if self._fitted and transient.u_rate_per_s > self.rate_per_s / 100:
            fall = yield from self.fit(rows)
            apart = abs(fall.rate_per_s - self.rate_per_s) / rss(fall.u_rate_per_s, transient.u_rate_per_s)
            if apart < assumed.SURE:  # the specimen is unchanged
                yield from self._refit(self._fitted + rows[3::4])
                self.keep_storage()

    def _taken_cm(self, rows: Sequence[SeriesRow], factor: float) -> Steps[list[float]]:
        uptakes_cm: list[float] = []
        yield from self._history.find_uptakes(rows, factor * self.time_constant_s, uptakes_cm)
        yield
        lags_k, lag_cm_k = self._history.soil_lags_k(rows), self.transient.lag_cm_k
        yield
        return [factor * self.share * cm + lag_cm_k * lag_k for cm, lag_k in zip(uptakes_cm, lags_k)]

    def fit(self, rows: list[SeriesRow]) -> Steps[Fall]:
        taken_cm = yield from self._taken_cm(rows, 1)
        more_cm = yield from self._taken_cm(rows, 1 + min(1, self.u_share / self.share))
        swell = self.transient.swell[0], self.transient.swell[1] / 2
        fall = yield from Fall.in_steps(rows, swell, taken_cm, self.wander_cm(rows))
        yield
        rate_per_s = max(fall.rate_per_s, 1e-10)
        change = fall.rate_of([more - cm for more, cm in zip(more_cm, taken_cm)]) / rate_per_s
        # Its two parts may cancel, but each is only as good as Terzaghi's model.
        u_model = assumed.U_SOIL_MODEL * self.share / (3 + self.share)
        u_own = abs(change + self.u_share / 3 * fall.seen_per_s / rate_per_s)
        fall.u_storage = max(abs(change), u_model), u_own
        yield
        return fall


def _is_even(fall: Fall) -> Steps[bool]:
    """Whether its two halves agree once the transient is taken out, as far as their own noise can tell."""
    if fall.rate_per_s <= 0:
        return False
    reading = yield from fall.reading_in_steps()
    return abs(reading["halves"] - 1) < assumed.MOST_HALVES / 2 + 2 * reading["u_halves"]
