"""Permeation in a flexible-wall test: its intervals, and whether more waiting would still improve k."""

from array import array
from math import exp, pi, sqrt

from ..hints import Determination, Json, Reading, Result, Sequence
from ..soil.fit import rss
from ..soil.flexible_criteria import change, k_of
from ..soil.water import CM_PER_KPA
from . import flexwall_assumptions as assume

DAY_S = 86400
_MOST_BINS = 10
# A bin's seconds and volumes, then integrals over time, and its first and last head.
_SECONDS, _IN, _OUT, _HELD, _SQUEEZED, _MIDDLE, _HEAD, _TEMP, _PORE, _CELL, _FIRST, _LAST = range(12)
# Terzaghi's series for the head and for the effective stress. Each has its first term, and the rest as one:
# the share of the specimen's storage, and how many times faster than its time constant it settles.
_TERMS = ((0.0507, 4), (0.0327, 31), (0.811, 1), (0.189, 16))


class Storage:
    """The water that the specimen holds, as it lags behind every step and wander of the regulators."""

    def __init__(
        self, ml_per_cm: float, tau_s: float, stress_kpa: float, creep_ml: float, age_s: float
    ) -> None:
        """All from consolidation, which began `age_s` before permeation."""
        self.ml_per_cm, self.tau_s, self._creep_ml, self._age_s = ml_per_cm, tau_s, creep_ml, age_s
        self.conductance = ml_per_cm / (pi * pi * tau_s) if tau_s else 0
        self._felt_cm = [0, 0, stress_kpa * CM_PER_KPA, stress_kpa * CM_PER_KPA]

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


class Flow:
    """Bins of equal length, which merge in pairs as time passes. They come to span whole days."""

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._bins: list[array[float]] = []
        self._width_s, self._seconds = DAY_S / 4096, 0.0
        self.is_precise = self.is_stalled = self.has_risen = False
        self.leak = ""  # the finding, once the two flows are seen to stay apart
        self.so_far: Json = {}  # of the result, for those who watch
        self.conductance = 0.0  # ml/s for each cm of head, of late

    def add(self, piece: Sequence[float]) -> None:
        bins, middle_s = self._bins, self._seconds + piece[_SECONDS] / 2
        self._seconds += piece[_SECONDS]
        while middle_s > _MOST_BINS * self._width_s:
            for i in range(len(bins) // 2):
                _extend(bins[i], bins.pop(i + 1))
            self._width_s *= 2
        if middle_s < len(bins) * self._width_s:
            _extend(bins[-1], piece)
        else:
            bins.append(array("f", piece))

    def _full_bins(self) -> "list[array[float]]":
        bins = self._bins
        return bins[:-1] if bins and bins[-1][_SECONDS] < 0.45 * self._width_s else bins

    def readings(self) -> list[Reading]:
        readings = []
        for sums in self._full_bins():
            seconds, ml = sums[_SECONDS], (sums[_IN] + sums[_OUT]) / 2
            reading: Reading = {"time_s": seconds, "at_s": sums[_MIDDLE] / seconds, "volume_ml": ml}
            reading["inflow_ml"], reading["outflow_ml"] = sums[_IN], sums[_OUT]
            reading["head_cm"], reading["temp_c"] = sums[_HEAD] / seconds, sums[_TEMP] / seconds
            reading["h0_cm"], reading["h1_cm"] = sums[_FIRST], sums[_LAST]
            reading["inflow_kpa"] = sums[_PORE] / seconds
            reading["outflow_kpa"] = (sums[_PORE] - sums[_HEAD] / CM_PER_KPA) / seconds
            # In the first moments it is most of the flow, and too rough to take off.
            reading["correction"] = 1 - sums[_HELD] / ml if abs(sums[_HELD]) < ml / 2 else 1
            readings.append(reading)
        return readings

    def cell_kpa(self) -> float:
        last = self._full_bins()[-4:]
        return sum(sums[_CELL] for sums in last) / sum(sums[_SECONDS] for sums in last)

    def unexplained(self, rows: Sequence[Reading], first: int, end: int) -> tuple[float, float, float]:
        """As shares of the flow: outflow less inflow, beyond what storage gives; its doubt; and creep."""
        bins, rows, storage = self._full_bins()[first:end], rows[first:end], self._storage
        ml = max(sum(row["volume_ml"] for row in rows), 1e-6)
        squeezed_ml, days = sum(s[_SQUEEZED] for s in bins), sum(s[_SECONDS] for s in bins) / DAY_S
        unseen_ml = storage.ml_per_cm * assume.U_STRESS_CM * min(1, 2 * pi * days)
        gap_ml = sum(sums[_OUT] - sums[_IN] for sums in bins) - squeezed_ml
        doubt_ml = rss(assume.U_STORAGE * squeezed_ml, unseen_ml)
        return gap_ml / ml, doubt_ml / ml, sum(storage.crept_ml(row) for row in rows) / ml

    def judge(self, result: Result, u_volume_ml: float) -> None:
        wall, rows, tau_s = result["flexible_wall"], result["determinations"], self._storage.tau_s
        assert wall
        self.so_far = {"k20_cm_s": result["k20_cm_s"], "u95_cm_s": result["u95_cm_s"]}
        self.so_far.update(flow_ratio=wall["flow_ratio"], waiting_for=wall["waiting_for"])
        self.is_precise, self.leak, last, count = False, "", rows[-4:], len(rows)
        self.is_stalled = count > 4 and self._has_stalled(last, u_volume_ml)
        if count < 5 or self.is_stalled or not all(row["used"] for row in last):
            return
        self.conductance = last[-1]["flow_ml_s"] / last[-1]["head_cm"]
        clear = [k_of(row) for row in rows if row["volume_ml"] > 30 * u_volume_ml and row["at_s"] > tau_s]
        self.has_risen = bool(clear) and clear[-1] > assume.PIPING_RISE * min(clear)
        allowed, u_fit = assume.STEADY * sqrt(1 + self._seconds / DAY_S), (result["budget"] or {})["fit"]
        is_steady = abs(change(last)[0]) < allowed and u_fit < allowed / 2 and self._seconds > tau_s
        # Water that the specimen still gives up must not hide as much that leaks away.
        gap, doubt, creep = self.unexplained(rows, count - 4, count)
        self.is_precise = is_steady and wall["finished"] and gap - doubt - creep > -assume.GAP
        has_waited = (
            self._seconds > max(3 * tau_s, 4 * 3600) or last[-1]["h1_cm"] < 1.5 * assume.LEAST_HEAD_CM
        )
        if has_waited and not self.is_precise and u_fit < 4 * allowed:
            early, late = (
                self.unexplained(rows, count - 4, count - 2),
                self.unexplained(rows, count - 2, count),
            )
            if min(gap - doubt - creep for gap, doubt, creep in (early, late)) > assume.GAP:
                self.leak = "water_gained"
            elif max(early[0] + early[1], late[0] + late[1]) < -assume.GAP and late[0] < 0.9 * early[0]:
                self.leak = "water_missing"  # and not dwindling, as it would into the last of the air

    def _has_stalled(self, rows: Sequence[Determination], u_volume_ml: float) -> bool:
        all_due_ml = 0.0
        for row in rows:
            ends_ml = abs(row["inflow_ml"]), abs(row["outflow_ml"])
            due_ml = max(self._storage.conductance * row["head_cm"] * row["time_s"], max(ends_ml))
            if min(ends_ml) > assume.STALLED * due_ml:
                return False
            all_due_ml += due_ml
        return all_due_ml > 100 * u_volume_ml


def _extend(sums: "array[float]", piece: Sequence[float]) -> None:
    for i in range(_FIRST):
        sums[i] += piece[i]
    sums[_LAST] = piece[_LAST]
