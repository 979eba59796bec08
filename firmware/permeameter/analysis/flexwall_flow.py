"""Permeation in a flexible-wall test: its intervals, and whether more waiting would still improve k."""

from array import array
from math import pi, sqrt

from ..hints import Budget, Determination, Json, Reading, Result, Sequence
from ..soil.fit import rss
from ..soil.water import CM_PER_KPA
from . import flexwall_assumptions as assume
from .assumptions import EVEN
from .flexible_criteria import change, k_of
from .flexwall_soil import POWER, Storage

DAY_S = 86400
_MOST_BINS = 20
# A bin's seconds and volumes, then integrals over time, and its first and last head.
_SECONDS, _IN, _OUT, _HELD, _SQUEEZED, _MIDDLE, _HEAD, _TEMP, _PORE, _CELL, _FIRST, _LAST = range(12)


class Flow:
    """Bins of equal length, which merge in pairs as time passes. They come to span whole days."""

    def __init__(self, storage: Storage, stress_kpa: float) -> None:
        self._storage, self._stress_kpa = storage, stress_kpa
        self._bins: list[array[float]] = []
        self._width_s, self._seconds = DAY_S / 8192, 0.0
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

    def _intervals(self) -> "list[array[float]]":
        """Pairs of bins, counted from the newest. Any that is left over is the first, and stands alone."""
        bins, pairs = self._bins, []
        for end in range(len(bins), 0, -2):
            pairs.append(array("f", bins[max(0, end - 2)]))
            if end > 1:
                _extend(pairs[-1], bins[end - 1])
        pairs.reverse()
        return pairs

    def readings(self) -> list[Reading]:
        readings = []
        for sums in self._intervals():
            seconds, ml = sums[_SECONDS], (sums[_IN] + sums[_OUT]) / 2
            reading: Reading = {"time_s": seconds, "at_s": sums[_MIDDLE] / seconds, "volume_ml": ml}
            reading["inflow_ml"], reading["outflow_ml"] = sums[_IN], sums[_OUT]
            reading["head_cm"], reading["temp_c"] = sums[_HEAD] / seconds, sums[_TEMP] / seconds
            reading["h0_cm"], reading["h1_cm"] = sums[_FIRST], sums[_LAST]
            reading["inflow_kpa"] = sums[_PORE] / seconds
            reading["outflow_kpa"] = (sums[_PORE] - sums[_HEAD] / CM_PER_KPA) / seconds
            # In the first moments it is most of the flow, and too rough to take off.
            held = sums[_HELD] / ml if abs(sums[_HELD]) < ml / 2 else 0
            reading["correction"] = (1 - held) / (1 + self._bowing(reading, POWER))
            readings.append(reading)
        return readings

    def _bowing(self, row: Reading, power: float) -> float:
        """k is not linear in the effective stress, so its mean between the ends is above the middle's."""
        swing = row["head_cm"] / CM_PER_KPA / 2 / self._stress_kpa
        return power * (power + 1) / 6 * swing * swing

    def budget(self, rows: Sequence[Reading], tube_cm2: float) -> Budget:
        """The terms that go with the flow."""
        last = rows[-4:]
        ml, seconds = abs(sum(row["volume_ml"] for row in last)), sum(row["time_s"] for row in last)
        drift_ml = assume.U_LEVEL_CM_DAY * tube_cm2 * seconds / DAY_S
        least, most, likely = [self._bowing(last[-1], power) for power in assume.STRESS_POWER + (POWER,)]
        held = sum(row["correction"] for row in last) / len(last) * (1 + likely) - 1
        gap, doubt, creep = self._unexplained(rows, len(rows) - len(last), len(rows))
        return {
            "calibration": rss(assume.U_SPAN, drift_ml / max(ml, drift_ml)),
            "apparatus_loss": EVEN * assume.LINES_CM_S_ML[1] * ml / seconds / last[-1]["head_cm"],
            "corrections": rss(assume.U_STORAGE * held, EVEN * (most - least) / 2),
            # What storage and creep cannot account for may have entered or left at one end.
            "leak": EVEN * min(1, max(0, -gap - doubt, gap - doubt - creep) / 2),
        }

    def cell_kpa(self) -> float:
        last = self._intervals()[-4:]
        return sum(sums[_CELL] for sums in last) / sum(sums[_SECONDS] for sums in last)

    def _unexplained(self, rows: Sequence[Reading], first: int, end: int) -> tuple[float, float, float]:
        """As shares of the flow: outflow less inflow, beyond what storage gives; its doubt; and creep."""
        bins, rows, storage = self._intervals()[first:end], rows[first:end], self._storage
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
        is_steady = abs(change(last)[0]) < allowed and u_fit < 0.8 * allowed
        is_steady = is_steady and sum(row["time_s"] for row in rows[:-4]) > tau_s  # the step has died away
        has_moved = last[-2]["volume_ml"] > 500 * u_volume_ml or last[-1]["h1_cm"] < 2 * assume.LEAST_HEAD_CM
        is_steady = is_steady and (has_moved or self._seconds > assume.LEAST_S)
        # Water that the specimen still gives up must not hide as much that leaks away.
        gap, doubt, creep = self._unexplained(rows, count - 4, count)
        self.is_precise = is_steady and wall["finished"] and gap - doubt - creep > -assume.GAP
        has_waited = (
            self._seconds > max(3 * tau_s, 4 * 3600) or last[-1]["h1_cm"] < 1.5 * assume.LEAST_HEAD_CM
        )
        if has_waited and not self.is_precise and u_fit < 4 * allowed:
            early, late = (
                self._unexplained(rows, count - 4, count - 2),
                self._unexplained(rows, count - 2, count),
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
