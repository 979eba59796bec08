"""Fits a slow fall together with its transient, so that a clay need not have finished consolidating.

Everything is in centimetres of standpipe. The level drops by `rate` times the integral of the head, plus
`share` times the uptake, where `share` is the specimen's storage over the standpipe's area. Terzaghi's theory
gives the uptake from the history of the head, and ties its time constant to share / (pi^2 rate).
"""

from math import exp, log, pi, sqrt

from ..hints import TYPE_CHECKING, Sequence, SeriesRow, Steps
from ..soil.fit import rss
from ..soil.regression import Regression
from ..soil.series import HEAD_UM, T_MS, TEMP_MC
from .assumptions import SOIL_LAG_S, U_SOIL_MODEL
from .readings import Trace

if TYPE_CHECKING:
    # A point of the grid, its misfit, the uncertainty of its rate, and its multiples.
    Tried = tuple[int, float, float, list[float]]

# Each term of Terzaghi's series: its weight, and how many times quicker it is than the first. The last three
# stand for terms 5 to 8, 9 to 20 and all the rest, with their total weight and their mean time.
_MODES = ((0.202642, 1), (0.050661, 4), (0.022516, 9), (0.012665, 16))
_LUMPS = ((0.021036, 34.2), (0.01393, 137), (0.009883, 1263))
_KNOTS_A_STRETCH, _MOST_KNOTS = 8, 56
_GRID, _FINE, _MOST_TRIES = 13, 32, 28  # points at first; the steps between two of them; points in all
_STEP = 0.0234  # in the logarithm of the time constant
_PLAUSIBLE_MISFIT = 12  # in chi squared, above that of the best fit


def lags(rows: Sequence[SeriesRow], column: int, time_constant_s: float) -> list[float]:
    """How far behind a column's value, at each row, is something that follows it with this time constant."""
    scale = 1000 * time_constant_s
    return _behind([((b[T_MS] - a[T_MS]) / scale, b[column] - a[column]) for a, b in zip(rows, rows[1:])], 1)


def _behind(steps: "Sequence[tuple[float, int]]", speed: float) -> list[float]:
    """Each step is a time, in time constants, and a change. The board spends most of a fit in this loop."""
    lag, behind = 0.0, [0.0]
    for x, change in steps:
        x *= speed
        if x > 12:
            lag = change / x
        else:
            left = exp(-x)
            lag = lag * left + change * ((1 - left) / x if x > 0.02 else 1 - x / 2)  # which keeps its digits
        behind.append(lag)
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
        found: list[float] = []
        for _ in self.find_uptakes(rows, time_constant_s, found):
            pass
        return found

    def find_uptakes(
        self, rows: Sequence[SeriesRow], time_constant_s: float, found_cm: list[float]
    ) -> Steps[None]:
        """The same, a term in each pass of the board's loop."""
        knots, scale = self._before(rows), 1000 * time_constant_s
        steps = [((b[T_MS] - a[T_MS]) / scale, b[HEAD_UM] - a[HEAD_UM]) for a, b in zip(knots, knots[1:])]
        uptakes_um = [row[HEAD_UM] / 3 for row in rows]
        for weight, speed in _MODES + _LUMPS:
            yield
            behind = _behind(steps, speed)[-len(rows) :]
            uptakes_um = [um - weight * lag for um, lag in zip(uptakes_um, behind)]
        found_cm += [um / 1e4 for um in uptakes_um]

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
        self.rate_per_s = self.u_rate_per_s = self.most_per_s = 0.0
        self.share = self.u_share = 0.0
        self.u_shares = 0.3  # the relative doubt in the ends of the plausible range
        self.time_constant_s = self.u_time_constant = 0.0  # the second is relative

    def fit(
        self,
        history: History,
        rows: Sequence[SeriesRow],
        sigma_cm: float,
        shares: Sequence[float],
        disturbed: "tuple[int, float, float] | None" = None,
    ) -> Steps[None]:
        """`rows` follow one step in head, each good to `sigma_cm`. `shares` is the plausible range.

        For a given time constant the fit is linear. So this tries a grid of them, fills that in wherever a
        good fit could lie, and averages over it. A transient too quick or too slow to show thus gets a wide
        interval. `disturbed` is a break in the history: its time, the head that may have acted otherwise
        meanwhile, and the drop that went unseen. The level and the two slowest terms may then have jumped.
        """
        yield
        drive, warming_k, drops_cm = _columns(Trace(rows))
        yield
        lags_k = history.soil_lags_k(rows)
        yield
        late = (self.swell_before[0] / 3, self.swell_before[1])
        priors: list[tuple[float, float] | None]
        priors = [(-self.swell_before[0], self.swell_before[1]), late, self._seep_before, None]
        disturbed_ms, head_cm, unseen_cm = disturbed or (0, 0, 0)
        ages_s = [(row[T_MS] - disturbed_ms) / 1000 for row in rows] if disturbed else [0.0]
        steps = [[float(s > 0) for s in ages_s]] * (ages_s[0] < 0)
        priors = [None] + priors if steps else priors
        # The grid is of whole numbers, so that the board and a replay choose alike.
        least_s, waiting = (rows[-1][T_MS] - rows[0][T_MS]) / 4e5, list(range(0, _GRID * _FINE, _FINE))
        if least_s < self.time_constant_s < least_s * exp(waiting[-1] * _STEP):
            waiting += [x for x in [4 * round(log(self.time_constant_s / least_s) / _STEP / 4)] if x % _FINE]
        tried: list[Tried] = []
        while waiting:
            x = waiting.pop()
            seconds = least_s * exp(x * _STEP)
            uptakes_cm: list[float] = []
            yield from history.find_uptakes(rows, seconds, uptakes_cm)
            yield
            soil = [total + pi * pi * seconds * cm for total, cm in zip(drive, uptakes_cm)]
            columns = steps + [warming_k, lags_k, drive, soil]
            fit = yield from Regression.in_steps(columns, priors, drops_cm, sigma_cm)
            if disturbed:
                share = min(shares[1], pi * pi * seconds * abs(fit.multiples[-1]))
                first_cm, second_cm = [unseen_cm + share * weight * head_cm for weight, _ in _MODES[:2]]
                jumps = [[exp(max(-30, -n * s / seconds)) if s > 0 else 0 for s in ages_s] for n in (1, 4)]
                plain, sizes = fit, [(0, first_cm), (0, second_cm)] + priors
                yield
                fit = yield from Regression.in_steps(jumps + columns, sizes, drops_cm, sigma_cm)
                # Slow terms of any size can mimic any fall, so a fit pays for the freedom that it is given.
                fit.misfit += fit.log_volume - plain.log_volume + 2 * log(first_cm * second_cm / sigma_cm**2)
            share = max(pi * pi * seconds * fit.multiples[-1], 1e-9)
            beyond = max(0, log(shares[0] / share), log(share / shares[1]))
            tried.append((x, fit.misfit + (beyond / self.u_shares) ** 2, fit.u_last, fit.multiples[-4:]))
            tried.sort()
            # A misfit that no time constant will cure shows more noise than was allowed for.
            least = min([each[1] for each in tried])
            scale = max(1, least / (len(rows) / 3))
            yield
            if not waiting and len(tried) < _MOST_TRIES:
                waiting = _most_promising(tried, least, scale)
        yield
        yield from self._average(tried, least_s, least, scale)
        yield

    def _average(self, tried: "list[Tried]", least_s: float, least: float, scale: float) -> Steps[None]:
        ends = [each[0] for each in tried[:1] + tried + tried[-1:]]
        weights = [
            (ends[i + 2] - ends[i]) * exp(max(-40, (least - each[1]) / scale / 2))
            for i, each in enumerate(tried)
        ]
        total = sum(weights)

        def spread(values: Sequence[float]) -> tuple[float, float]:
            middle = sum([value * weight for value, weight in zip(values, weights)]) / total
            return middle, sqrt(sum([(value - middle) ** 2 * w for value, w in zip(values, weights)]) / total)

        u_own = sqrt(scale) * spread([each[2] for each in tried])[0]
        swell, lag, seep, rate = [spread([each[3][i] for each in tried]) for i in range(4)]
        yield
        self.rate_per_s, self.u_rate_per_s = max(rate[0], 1e-10), rss(rate[1], u_own)
        # A bound must hold even if the soil was misjudged, so it goes as far as a fit that is ruled out.
        first = min([i for i, each in enumerate(tried) if each[1] < least + 4 * _PLAUSIBLE_MISFIT * scale])
        self.most_per_s = max([each[3][3] for each in tried[max(0, first - 1) :]])
        share, u_share = spread([pi * pi * least_s * exp(each[0] * _STEP) * each[3][3] for each in tried])
        self.share = max(share, 1e-6)
        self.u_share = rss(u_share, self.share * min(1, rss(U_SOIL_MODEL, u_own / self.rate_per_s)))
        middle, self.u_time_constant = spread([each[0] * _STEP for each in tried])
        self.time_constant_s = least_s * exp(middle)
        self.swell, self.lag_cm_k = (-swell[0], self.swell_before[1]), lag[0]
        self.seep_per_s = (seep[0], self._seep_before[1])


def _columns(trace: Trace) -> tuple[list[float], list[float], list[float]]:
    """The drive, the warming and the drop. The rest of a trace would only take up the board's heap."""
    return trace.drive(), trace.warming_k, [trace.heads_cm[0] - head_cm for head_cm in trace.heads_cm]


def _most_promising(tried: "list[Tried]", least: float, scale: float) -> list[int]:
    """The middle of the widest gap that could hide a good fit, if any still could.

    The root of the misfit falls straight towards a minimum, so a narrow one lies below a steep side.
    A gap with level ends is steep too, if it is the floor of a valley.
    """
    gaps, misfits = [], [each[1] for each in tried[:1] + tried + tried[-1:]]
    for i in range(len(tried) - 1):
        x, next_x = tried[i][0], tried[i + 1][0]
        before, left, right, after = misfits[i : i + 4]
        rise = max(abs(left - right), min(before - left, after - right))
        could_be = max(0, 1.5 * sqrt(min(left, right)) - sqrt(max(left, right)) / 2) ** 2
        is_open = next_x - x > (1 if rise > 4 * scale else _FINE)
        if is_open and could_be < least + _PLAUSIBLE_MISFIT * scale:
            gaps.append((next_x - x, -x))
    return [max(gaps)[0] // 2 - max(gaps)[1]] if gaps else []
