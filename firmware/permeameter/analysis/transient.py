"""Fits a slow fall together with its transient, so that a clay need not have finished consolidating.

Everything is in centimetres of standpipe. The level drops by `rate` times the integral of the head, plus
`share` times the uptake, where `share` is the specimen's storage over the standpipe's area. Terzaghi's theory
gives the uptake from the history of the head, and ties its time constant to share / (pi^2 rate).
"""

from math import exp, log, pi, sqrt

from ..hints import Sequence, SeriesRow, Steps
from ..soil.fit import rss
from ..soil.regression import Regression
from ..soil.series import HEAD_UM, T_MS, TEMP_MC
from .assumptions import SOIL_LAG_S, U_SOIL_MODEL
from .readings import Trace

# Each term of Terzaghi's series: its weight, and how many times quicker it is than the first. The last one
# stands for all the rest, with their total weight and their mean time.
_MODES = ((0.202642, 1), (0.050661, 4), (0.022516, 9), (0.012665, 16), (0.044849, 62))
_KNOTS_A_STRETCH, _MOST_KNOTS = 8, 56
_GRID = 7
_MOST_ZOOMS = 5
_PLAUSIBLE_MISFIT = 12  # in chi squared, above that of the best fit


def lags(rows: Sequence[SeriesRow], column: int, time_constant_s: float) -> list[float]:
    """How far behind a column's value, at each row, is something that follows it with this time constant."""
    behind = [0.0]
    for i in range(1, len(rows)):
        x = (rows[i][T_MS] - rows[i - 1][T_MS]) / 1000 / time_constant_s
        left = exp(-x) if x < 30 else 0
        kept = (1 - left) / x if x > 0.02 else 1 - x / 2  # the quotient would lose its digits
        behind.append(behind[-1] * left + (rows[i][column] - rows[i - 1][column]) * kept)
    return behind


class History:
    """The head and the temperature since the specimen was last at rest with no head on it."""

    def __init__(self, first: SeriesRow) -> None:
        self._knots = [[first[T_MS], 0, 0, first[TEMP_MC]], first]
        self.has_a_gap = False  # in which the specimen has followed any change in the room

    def add(self, rows: Sequence[SeriesRow]) -> None:
        rows = [row for row in rows if row[T_MS] > self._knots[-1][T_MS]]
        if rows and self.has_a_gap:
            warmed_mc, self.has_a_gap = rows[0][TEMP_MC] - self._knots[-1][TEMP_MC], False
            self._knots = [knot[:TEMP_MC] + [knot[TEMP_MC] + warmed_mc] for knot in self._knots]
        step = len(rows) // _KNOTS_A_STRETCH + 1
        self._knots += [row for i, row in enumerate(rows) if i < 2 or (len(rows) - 1 - i) % step == 0]
        if len(self._knots) > _MOST_KNOTS:  # drop those that a line through their neighbours best replaces
            bends = sorted([(self._bend(i), i) for i in range(2, len(self._knots) - 1, 2)])
            for i in sorted([i for _, i in bends[: _KNOTS_A_STRETCH + 2]], reverse=True):
                del self._knots[i]

    def _bend(self, i: int) -> int:
        """Twice the area between a knot and that line. A kelvin counts as a centimetre."""
        a, b, c = self._knots[i - 1 : i + 2]
        near_ms, far_ms = b[T_MS] - a[T_MS], c[T_MS] - a[T_MS]
        head, temp = [abs((b[j] - a[j]) * far_ms - (c[j] - a[j]) * near_ms) for j in (HEAD_UM, TEMP_MC)]
        return head + 10 * temp

    def _before(self, rows: Sequence[SeriesRow]) -> list[SeriesRow]:
        return [knot for knot in self._knots if knot[T_MS] < rows[0][T_MS]] + list(rows)

    def uptakes_cm(self, rows: Sequence[SeriesRow], time_constant_s: float) -> list[float]:
        """At each row. It is a third of the head once the transient is over."""
        knots = self._before(rows)
        uptakes_um = [row[HEAD_UM] / 3 for row in rows]
        for weight, speed in _MODES:
            behind = lags(knots, HEAD_UM, time_constant_s / speed)[-len(rows) :]
            uptakes_um = [um - weight * lag for um, lag in zip(uptakes_um, behind)]
        return [um / 1e4 for um in uptakes_um]

    def soil_lags_k(self, rows: Sequence[SeriesRow]) -> list[float]:
        """By how much the pore water is cooler than the probe, as far as its expansion shows."""
        return [mk / 1000 for mk in lags(self._before(rows), TEMP_MC, SOIL_LAG_S)[-len(rows) :]]


class Transient:
    """What is known of the specimen and the rig, each as a value and its standard uncertainty."""

    def __init__(self, swell: tuple[float, float], seep_per_s: tuple[float, float]) -> None:
        self.swell_before, self._seep_before = swell, seep_per_s
        self.swell = swell  # the rise in level for each kelvin
        self.seep_per_s = seep_per_s  # the part of the rate that passes the shut valves, and not the soil
        self.lag_cm_k = 0.0  # the part of that rise which waits for the soil itself to warm
        self.rate_per_s = self.u_rate_per_s = 0.0
        self.share = self.u_share = 0.0
        self.u_shares = 0.3  # the relative doubt in the ends of the plausible range
        self.time_constant_s = self.u_time_constant = 0.0  # the second is relative

    def fit(
        self,
        history: History,
        rows: Sequence[SeriesRow],
        sigma_cm: float,
        shares: Sequence[float],
        disturbed_ms: "int | None" = None,
    ) -> Steps[None]:
        """`rows` follow one step in head, each good to `sigma_cm`. `shares` is the plausible range.

        For a given time constant the fit is linear. So this tries a grid of them, narrows the grid to those
        that fit, and averages over it. A transient too quick or too slow to show thus gets a wide interval.
        After a disturbance that the history does not hold, the level and the two slowest terms may have
        jumped by any amount. Rows from before it still tell of the specimen.
        """
        trace = Trace(rows)
        drive, lags_k = trace.drive(), history.soil_lags_k(rows)
        drops_cm = [trace.heads_cm[0] - head_cm for head_cm in trace.heads_cm]
        late = (self.swell_before[0] / 3, self.swell_before[1])
        priors: list[tuple[float, float] | None]
        priors = [(-self.swell_before[0], self.swell_before[1]), late, self._seep_before, None]
        low, high = widest = log(trace.time_s / 400), log(trace.time_s * 20)
        is_near = 0 < self.u_time_constant < 0.25  # a coarse grid could step over so narrow a minimum
        if is_near:
            low, high = log(self.time_constant_s) - 0.75, log(self.time_constant_s) + 0.75
        ages_s = [(row[T_MS] - (disturbed_ms or 0)) / 1000 for row in rows]
        speeds = () if disturbed_ms is None else (1, 4) if ages_s[0] > 0 else (0, 1, 4)
        priors = [(0, trace.heads_cm[0] / 4 if speed else 100) for speed in speeds] + priors
        before = 1e30
        for _ in range(_MOST_ZOOMS):
            step, tried = (high - low) / (_GRID - 1), []
            for i in range(_GRID):
                seconds = exp(low + i * step)
                uptakes_cm = history.uptakes_cm(rows, seconds)
                yield
                soil = [total + pi * pi * seconds * cm for total, cm in zip(drive, uptakes_cm)]
                columns = [
                    [exp(max(-30, -speed * s / seconds)) if s > 0 else 0 for s in ages_s] for speed in speeds
                ]
                fit = Regression(columns + [trace.warming_k, lags_k, drive, soil], priors, drops_cm, sigma_cm)
                share = max(pi * pi * seconds * fit.multiples[-1], 1e-9)
                beyond = max(0, log(shares[0] / share), log(share / shares[1]))
                tried.append((fit.misfit + (beyond / self.u_shares) ** 2, seconds, fit))
                yield
            least = min(misfit for misfit, _, _ in tried)
            # A misfit that no finer grid will cure shows more noise than was allowed for.
            scale = max(1, least / (len(rows) / 3)) if least > 0.7 * before else 1
            before = least
            good = [i for i in range(_GRID) if tried[i][0] < least + _PLAUSIBLE_MISFIT * scale]
            if is_near and min(tried[0][0], tried[-1][0]) < least + _PLAUSIBLE_MISFIT / 3:
                (low, high), before = widest, 1e30  # the last fit was misled
            elif len(good) > 3:
                break
            else:
                low, high = low + (good[0] - 1) * step, low + (good[-1] + 1) * step
            is_near = False
        self._average(tried, [exp(max(-40, (least - misfit) / scale / 2)) for misfit, _, _ in tried], scale)

    def _average(
        self, tried: "list[tuple[float, float, Regression]]", weights: list[float], scale: float
    ) -> None:
        total = sum(weights)

        def spread(values: Sequence[float]) -> tuple[float, float]:
            middle = sum([value * weight for value, weight in zip(values, weights)]) / total
            return middle, sqrt(sum([(value - middle) ** 2 * w for value, w in zip(values, weights)]) / total)

        fits = [fit for _, _, fit in tried]
        u_own = sqrt(scale) * spread([fit.u_last for fit in fits])[0]
        rate_per_s, u_rate_per_s = spread([fit.multiples[-1] for fit in fits])
        self.rate_per_s, self.u_rate_per_s = max(rate_per_s, 1e-10), rss(u_rate_per_s, u_own)
        share, u_share = spread([pi * pi * seconds * fit.multiples[-1] for _, seconds, fit in tried])
        self.share = max(share, 1e-6)
        self.u_share = rss(u_share, self.share * min(1, rss(U_SOIL_MODEL, u_own / self.rate_per_s)))
        middle, self.u_time_constant = spread([log(seconds) for _, seconds, _ in tried])
        self.time_constant_s = exp(middle)
        self.swell = (-spread([fit.multiples[-4] for fit in fits])[0], self.swell_before[1])
        self.lag_cm_k = spread([fit.multiples[-3] for fit in fits])[0]
        self.seep_per_s = (spread([fit.multiples[-2] for fit in fits])[0], self._seep_before[1])
