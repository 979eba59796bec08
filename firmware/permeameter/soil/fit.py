"""Means and straight lines. Everything is centred first, so that 32-bit floats are enough."""

from math import sqrt

from ..hints import Sequence


def mean(values: Sequence[float]) -> float:
    first = values[0]
    return first + sum([value - first for value in values]) / len(values)


def weighted_mean(values: Sequence[float], weights: Sequence[float]) -> float:
    return sum(value * weight for value, weight in zip(values, weights)) / sum(weights)


def median(values: Sequence[float]) -> float:
    return sorted(values)[len(values) // 2]


def rss(*terms: float) -> float:
    """The root of the sum of squares: how independent uncertainties add."""
    return sqrt(sum(term * term for term in terms))


class Line:
    """The least-squares line through at least two points with different x."""

    def __init__(self, xs: Sequence[float], ys: Sequence[float]) -> None:
        self.x_mean = x_mean = mean(xs)
        self.y_mean = y_mean = mean(ys)
        dxs, dys = [x - x_mean for x in xs], [y - y_mean for y in ys]
        spread = sum([dx * dx for dx in dxs])
        self.slope = slope = sum([dx * dy for dx, dy in zip(dxs, dys)]) / spread
        self.residuals = [dy - slope * dx for dx, dy in zip(dxs, dys)]
        self.scatter = sqrt(sum([r * r for r in self.residuals]) / max(1, len(xs) - 2))
        self.u_slope = self.scatter / sqrt(spread)

    def at(self, x: float) -> float:
        return self.y_mean + self.slope * (x - self.x_mean)

    def roughness(self) -> float:
        """The scatter from one point to the next, to which a smooth bend adds next to nothing."""
        r = self.residuals
        return sqrt(mean([(r[i - 1] - 2 * r[i] + r[i + 1]) ** 2 for i in range(1, len(r) - 1)]) / 6)

    def u_at(self, x: float) -> float:
        return rss(self.scatter / sqrt(len(self.residuals)), self.u_slope * (x - self.x_mean))
