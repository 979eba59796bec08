"""Least squares in a few unknowns, some of which are roughly known beforehand."""

from math import log, sqrt

from ..hints import Sequence, Steps
from ..stepwise import at_once


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    return sum([a * b for a, b in zip(first, second)])


class Regression:
    """Fits `ys` as a constant plus a multiple of each column. Each value of `ys` is good to `sigma`.

    `priors` has, for each column, what its multiple is expected to be and the uncertainty of that; or None.
    The columns are made orthogonal one by one, which 32-bit floats bear far better than normal equations.
    Only the last multiple gets an uncertainty, so put the one that matters last.
    """

    def __init__(
        self,
        columns: Sequence[Sequence[float]],
        priors: "Sequence[tuple[float, float] | None]",
        ys: Sequence[float],
        sigma: float,
    ) -> None:
        at_once(self._solve(columns, priors, ys, sigma))

    @staticmethod
    def in_steps(
        columns: Sequence[Sequence[float]],
        priors: "Sequence[tuple[float, float] | None]",
        ys: Sequence[float],
        sigma: float,
    ) -> "Steps[Regression]":
        fit = object.__new__(Regression)
        yield from fit._solve(columns, priors, ys, sigma)
        return fit

    def _solve(
        self,
        columns: Sequence[Sequence[float]],
        priors: "Sequence[tuple[float, float] | None]",
        ys: Sequence[float],
        sigma: float,
    ) -> Steps[None]:
        count = len(columns)
        vectors = []
        for values in list(columns) + [ys]:
            middle = sum(values) / len(values)
            vectors.append([value - middle for value in values])
        for i, prior in enumerate(priors):
            if prior:  # it counts as one more observation, of that multiple alone
                for j, vector in enumerate(vectors):
                    vector.append((1 if j == i else prior[0] if j == count else 0) * sigma / prior[1])
        overlaps = [[0.0] * (count + 1) for _ in range(count)]
        size, self.log_volume = 1.0, 0.0  # the more that the columns could explain by chance, the larger
        for i in range(count):
            if i < count - 1:
                yield
            size = max(_dot(vectors[i], vectors[i]), 1e-30)
            self.log_volume += log(size)
            for j in range(i + 1, count + 1):
                overlaps[i][j] = overlap = _dot(vectors[i], vectors[j]) / size
                vectors[j] = [b - overlap * a for a, b in zip(vectors[i], vectors[j])]
        self.multiples = [0.0] * count
        for i in range(count - 1, -1, -1):
            self.multiples[i] = overlaps[i][count] - _dot(overlaps[i][i + 1 : count], self.multiples[i + 1 :])
        self.misfit = _dot(vectors[count], vectors[count]) / sigma**2  # chi squared
        self.u_last = sigma / sqrt(size)
