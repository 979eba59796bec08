"""The two curves of a flexible-wall test, each kept in a few numbers however long it runs."""

from array import array
from math import log

from ..hints import Sequence
from . import flexwall_assumptions as assume

_POINTS_APART = 1.15  # in time
_MOST_BINS = 12
SECONDS, MIDDLE, INFLOW, OUTFLOW, HEAD, TEMP, PORE, CELL, FIRST_HEAD, LAST_HEAD = range(10)


class Drainage:
    """The volume that has left the specimen since its stress changed, and the bend of that on a log scale."""

    def __init__(self, noise_ml: float) -> None:
        self.volume_ml = self.age_s = 0.0
        self.bend_s = self.bend_ml = 0.0  # 0 while it still steepens
        self._noise_ml = noise_ml
        self._points: list[tuple[float, float]] = []

    def add(self, age_s: float, ml: float) -> None:
        self.volume_ml += ml
        self.age_s, points = age_s, self._points
        if age_s <= 0 or (points and age_s < _POINTS_APART * points[-1][0]):
            return
        points.append((age_s, self.volume_ml))
        while len(points) > 2 and points[1][0] <= age_s / 4:
            del points[0]
        if points[0][0] <= age_s / 4:
            half_ml = self._at(age_s / 2)
            before, lately = abs(half_ml - self._at(age_s / 4)), abs(self.volume_ml - half_ml)
            if lately > assume.BEND_RATIO * before + self._noise_ml * bool(self.bend_s):
                self.bend_s = 0
            elif not self.bend_s:
                self.bend_s, self.bend_ml = age_s, self.volume_ml

    def _at(self, age_s: float) -> float:
        points = self._points
        for (then_s, then_ml), (next_s, next_ml) in zip(points, points[1:]):
            if age_s <= next_s:
                return then_ml + (next_ml - then_ml) * log(age_s / then_s) / log(next_s / then_s)
        return points[-1][1]

    def tau_s(self) -> float:
        return self.bend_s / assume.BEND_TAUS

    def has_lasted(self, taus: float) -> bool:
        return 0 < taus * self.tau_s() <= self.age_s

    def creep_ml(self) -> float:
        """The latest rate times the age. It is constant in secondary compression, and falls in primary."""
        if len(self._points) < 3:
            return 0
        (then_s, then_ml), (now_s, now_ml) = self._points[-3], self._points[-1]
        return (now_ml - then_ml) / log(now_s / then_s)


class Flow:
    """Permeation in bins of equal length, which merge in pairs as time passes.

    A bin holds its seconds and its two volumes, then integrals over time, and its first and last head.
    """

    def __init__(self) -> None:
        self._bins: list[array[float]] = []
        self._width_s = 15

    def add(self, piece: Sequence[float]) -> None:
        bins = self._bins
        if bins and bins[-1][SECONDS] + piece[SECONDS] / 2 < self._width_s:
            _extend(bins[-1], piece)
            return
        if len(bins) == _MOST_BINS:
            for i in range(_MOST_BINS // 2):
                _extend(bins[i], bins.pop(i + 1))
            self._width_s = round(bins[-1][SECONDS])
            self.add(piece)
        else:
            bins.append(array("f", piece))

    def bins(self) -> "list[array[float]]":
        """Without a last one that has barely begun."""
        bins = self._bins
        return bins[:-1] if bins and bins[-1][SECONDS] < 0.45 * self._width_s else bins


def _extend(sums: "array[float]", piece: Sequence[float]) -> None:
    for i in range(FIRST_HEAD):
        sums[i] += piece[i]
    sums[LAST_HEAD] = piece[LAST_HEAD]
