"""What a flexible-wall specimen shows of itself before permeation: B, its drainage and its storage."""

from math import exp, log, pi

from ..hints import Reading
from ..soil.water import CM_PER_KPA
from . import flexwall_assumptions as assume
from .flexwall_bench import Look

POWER = sum(assume.STRESS_POWER) / 2
_POINTS_APART = 1.15  # in time
# Terzaghi's series for the head and for the effective stress. Each has its first term, and the rest as one:
# the share of the specimen's storage, and how many times faster than its time constant it settles.
_TERMS = ((0.0507, 4), (0.0327, 31), (0.811, 1), (0.189, 16))


class BCheck:
    """With the valves shut, whatever share of the cell's rise the pore water takes is B."""

    def __init__(self) -> None:
        self.is_calm = False  # enough for the cell pressure to be raised
        self.b: float | None = None
        self._before: Look | None = None
        self._drift_kpa_s = 0.0  # of the effective stress, before the rise

    def take(self, first: Look, now: Look, is_raised: bool, age_s: float) -> None:
        """The middle and the end of a hold. In a tight clay the gauge lags by minutes."""
        moved_kpa, before = now.cell_kpa - now.pore_kpa - first.cell_kpa + first.pore_kpa, self._before
        rate = 1000 * moved_kpa / (now.t_ms - first.t_ms) * (abs(moved_kpa) > 2 * assume.U_EFFECTIVE_KPA)
        is_late = age_s > assume.MOST_B_WAIT_S
        if not is_raised:
            self._before, self._drift_kpa_s = now, rate
            self.is_calm = self.is_calm or is_late or abs(rate) < assume.CALM_KPA_S
        elif before and (is_late or rate - self._drift_kpa_s > -assume.CALM_KPA_S):
            drift_kpa = self._drift_kpa_s * (now.t_ms - before.t_ms) / 1000
            b = (now.pore_kpa - before.pore_kpa + drift_kpa) / max(now.cell_kpa - before.cell_kpa, 1)
            self.b = round(max(0, min(b, 1)), 3)


class Drainage:
    """The volume that has left the specimen since its stress changed, and the bend of that on a log scale."""

    def __init__(self, noise_ml: float) -> None:
        self.volume_ml = self.age_s = 0.0
        self.bend_s = self.bend_ml = 0.0  # 0 while it still steepens
        self.lately_ml = 0.0  # in the last doubling of time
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
            whole, self.lately_ml = abs(self.volume_ml), self.volume_ml - half_ml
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


class Storage:
    """The water that the specimen holds, as it lags behind every step and wander of the regulators."""

    def __init__(self, drainage: Drainage, from_kpa: float, to_kpa: float, volume_ml: float) -> None:
        """From the specimen's consolidation between these effective stresses."""
        load_kpa = max(to_kpa - from_kpa, assume.SET_KPA)
        self.ml_per_cm = max(0, drainage.bend_ml) / assume.BEND_SHARE / load_kpa / CM_PER_KPA
        # It drained at a lower stress, on the whole, than it now has.
        self.tau_s: float = drainage.tau_s() / (1 - load_kpa / max(to_kpa, load_kpa) / 2) ** POWER
        self.conductance = self.ml_per_cm / (pi * pi * self.tau_s) if self.tau_s else 0
        # Some of what left in the last doubling of time was the end of the primary part.
        taus = min(30, drainage.age_s / drainage.tau_s()) if self.tau_s else 30
        primary_ml = _TERMS[2][0] * drainage.bend_ml / assume.BEND_SHARE * (exp(-taus / 2) - exp(-taus))
        self._creep_ml = max(0, min((drainage.lately_ml - primary_ml) / log(2), assume.CREEP[1] * volume_ml))
        self._age_s, self._felt_cm = max(1, drainage.age_s), [0, 0, to_kpa * CM_PER_KPA, to_kpa * CM_PER_KPA]

    def follow(self, seconds: float, head_cm: float, stress_kpa: float) -> list[float]:
        """What this adds meanwhile to the mean of the two flows, and to the outflow less the inflow."""
        ml = [0.0, 0.0]
        for i, (share, speed) in enumerate(_TERMS if self.tau_s else ()):
            behind_cm = (head_cm if i < 2 else stress_kpa * CM_PER_KPA) - self._felt_cm[i]
            moved_cm = behind_cm * (1 - exp(-min(30, speed * seconds / self.tau_s)))
            self._felt_cm[i] += moved_cm
            ml[i // 2] += share * self.ml_per_cm * moved_cm
        return ml

    def crept_ml(self, row: Reading) -> float:
        """At most."""
        return self._creep_ml * row["time_s"] / (self._age_s + row["at_s"])
