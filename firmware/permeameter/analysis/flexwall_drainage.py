"""The curve of consolidation or of soaking, kept in a few numbers however long it runs."""

from math import log

from . import flexwall_assumptions as assume

_POINTS_APART = 1.15  # in time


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
            whole = abs(self.volume_ml)
            is_clear = whole > 50 * self._noise_ml or age_s > assume.QUIET_S
            if lately > max(assume.BEND_RATIO * before, assume.STEEP_SHARE * whole):
                self.bend_s = 0
            elif is_clear and not self.bend_s and lately <= assume.BEND_RATIO * before + self._noise_ml:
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
