"""The leak in a fall of the level with the outlet shut, apart from what the specimen is still taking up."""

from math import e, exp, log, pi, sqrt

from ..hints import TYPE_CHECKING, Sequence, SeriesRow
from ..soil.fit import rss
from ..soil.regression import Regression
from ..soil.series import HEAD_UM, T_MS, TEMP_MC
from ..soil.storage import time_constant_s
from . import assumptions as assumed
from .readings import MIN_ROWS, Trace
from .stretch import Stretch
from .transient import lags

if TYPE_CHECKING:
    from .log import Analysis

_MODES = ((0.811, 1), (0.090, 9))  # of Terzaghi's series with the outlet shut: each share, and its speed


def leak_rate(
    rows: Sequence[SeriesRow],
    area_cm2: float,
    storage: tuple[float, float, float],
    swell: tuple[float, float],
    wander_cm: float,
) -> tuple[float, float]:
    """The rate of the leak and its uncertainty. `rows` begin as the outlet shuts.

    `storage` is the specimen's share, its time constant with the outlet open, and the relative doubt in that.
    A specimen under a fixed load goes on taking up water, ever more slowly, whereas a leak is steady.
    The first third of the rows is left out, since the quicker terms of that transient are not modelled.
    """
    share, open_s, doubt = storage
    skipped = len(rows) // 3
    trace = Trace(rows[skipped:])
    drive, drops_cm = trace.drive(), [trace.heads_cm[0] - head_cm for head_cm in trace.heads_cm]
    lags_k = [mk / 1000 for mk in lags(rows, TEMP_MC, assumed.SOIL_LAG_S + 2 * open_s)[skipped:]]
    warming = [trace.warming_k, lags_k]
    swelling: list[tuple[float, float] | None] = [(-swell[0], swell[1]), (swell[0] / 2, swell[1])]

    def solved(fit: Regression) -> tuple[float, float]:
        return fit.multiples[-1], fit.u_last * sqrt(max(1, 3 * fit.misfit / len(drive)))

    def with_uptake(shut_s: float) -> Regression:
        left = [exp(max(-30, (rows[0][T_MS] - row[T_MS]) / 1000 / shut_s)) for row in trace.rows]
        ys = [drop_cm - share * head_cm for drop_cm, head_cm in zip(drops_cm, trace.heads_cm)]
        for weight, speed in _MODES:
            behind_um = lags(rows, HEAD_UM, shut_s / speed)[skipped:]
            ys = [y + share * weight * um / 1e4 for y, um in zip(ys, behind_um)]
        uptake = (0, share * trace.heads_cm[0] / 2 + assumed.PINCH_ML / area_cm2)
        return Regression(warming + [left, drive], swelling + [uptake, None], ys, wander_cm)

    best = with_uptake(4 * open_s)
    rate_per_s, u_per_s = solved(best)
    u_per_s = rss(u_per_s, with_uptake(4 * open_s * (1 + doubt)).multiples[-1] - rate_per_s)
    soil_per_s = share / (pi * pi * open_s)
    if rows[-1][T_MS] - rows[0][T_MS] < 1000 * assumed.LEAST_HOLD * open_s:
        rate_per_s, u_per_s = 0, soil_per_s
    # A level that all but stands still shows that the specimen takes up nothing, which leaves less in doubt.
    plain = Regression(warming + [drive], swelling + [None], drops_cm, wander_cm)
    takes_nothing = plain.misfit < best.misfit + 2 and abs(plain.multiples[-1]) < min(
        u_per_s, assumed.STOPPED * soil_per_s
    )
    if not takes_nothing:
        return rate_per_s, u_per_s
    rate_per_s, u_per_s = solved(plain)
    return rate_per_s, rss(u_per_s, rate_per_s)  # the fall that remains could still be the soil's uptake


class Hold:
    """The leak check so far. `rate_per_s` is all that the level loses, beyond what the skeleton takes up."""

    def __init__(self, seen: "Analysis") -> None:
        self._seen = seen
        self.rate_per_s = self.u_rate_per_s = self.seconds = 0.0
        self.has_run_out = False
        self._seep: tuple[float, float] | None = None
        if seen.fell:
            self.soil_per_s, self._storage, self._seep = seen.fell
        else:
            assert seen.collections
            self.soil_per_s = seen.collections.conductance / seen.area_cm2
            share = seen.most_storage_ml_cm() / 2 / seen.area_cm2
            self._storage = share, max(0.01, time_constant_s(share, self.soil_per_s)), 1

    def begin_again(self) -> None:
        self.seconds = 0

    def take(self, stretch: Stretch) -> None:
        seen, rows, self.seconds = self._seen, stretch.rows, stretch.seconds
        from_cm = rows[0][HEAD_UM] / 1e4
        self.has_run_out = seen.head_cm < from_cm / 2.5 or len(rows) < 1.5 * MIN_ROWS
        if from_cm < 1:
            seen.fault = "leak"
            return
        if self.has_run_out:
            rate = log(from_cm / max(seen.head_cm, from_cm / 20)) / max(self.seconds, 0.04)
            u_rate = abs(rate) / 10
        else:  # the outlet valve's coil has just gone off, which disturbs the lines as much as the room does
            rate, u_rate = leak_rate(
                rows, seen.area_cm2, self._storage, seen.swell(1), 2 * seen.wander_cm(self.seconds)
            )
        self.rate_per_s, self.u_rate_per_s = rate, u_rate
        gas = min(max(rate, 0), self._dissolving_per_s())
        rate, u_rate = rate - gas / 2, rss(u_rate, gas * assumed.EVEN / 2)
        seen.checks["leak_per_s"], seen.checks["u_leak_per_s"] = rate, u_rate
        if self._seep:
            self._estimate_seepage(rate, u_rate, self._seep)

    def _dissolving_per_s(self) -> float:
        """The most that gas could still be drawing as it dissolves under the head, at whatever pace."""
        seen = self._seen
        squeezes = seen.checks.get("squeezes")
        reached = squeezes and squeezes[-1]["seconds"] > 2 * self._storage[1]
        if reached and seen.first.srs[-1] > 1 - assumed.SOLUBILITY:
            return 0
        share = assumed.SOLUBILITY * seen.pores_ml / seen.air_cm / seen.area_cm2
        return share / (e * self.seconds * 2 / 3)

    def _estimate_seepage(self, rate: float, u_rate: float, before: tuple[float, float]) -> None:
        """Combines the check with what was known before it. No more is taken off than bring-up allows."""
        checks, variance = self._seen.checks, u_rate**2 + before[1] ** 2
        most, trust = assumed.SEEP_ML_S_CM[1] / self._seen.area_cm2, before[1] ** 2 / variance
        if rate - 2 * u_rate > most:  # it is no seepage, and may have been no loss while the outlet was open
            checks["seep_per_s"], checks["u_seep_per_s"] = before[0], rss(before[1], (rate - before[0]) / 2)
        else:
            checks["seep_per_s"] = min(most, max(0, before[0] + trust * (rate - before[0])))
            checks["u_seep_per_s"] = u_rate * sqrt(trust)
