"""Whether a flexible-wall test is finished, and if not, what is wanting and for about how long."""

from math import ceil, log, sqrt

from ..hints import Criteria, Determination, Sequence
from ..soil.fit import Line, mean
from .flexwall_assumptions import CLEAR, CLOSING

# Modelled on ASTM D5084 from memory. The trend, the precision and the stiff specimen's B are our own.
USUAL: Criteria = {
    "steady_count": 4,
    "steady_pct": 25,
    "tight_steady_pct": 50,
    "tight_cm_s": 1e-8,
    "trend_pct": 10,
    "ratio_pct": 25,
    "head_loss_pct": 25,
    "precision_pct": 20,
    "least_b": 0.95,
    "least_stiff_b": 0.8,
}


def k_of(row: Determination) -> float:
    return row["k20_cm_s"] or row["k_t_cm_s"] or 0


def u_reading(row: Determination) -> float:
    """Relative."""
    return row["u_volume_ml"] / row["volume_ml"]


def change(rows: Sequence[Determination]) -> tuple[float, float]:
    """How far k moved over these rows, as a share of its mean, and the uncertainty of that."""
    if len(rows) < 2:
        return 0, 0
    middle, first_s = mean([k_of(row) for row in rows]), rows[0]["at_s"]
    span_s = rows[-1]["at_s"] - first_s
    line = Line([(row["at_s"] - first_s) / span_s for row in rows], [k_of(row) / middle for row in rows])
    # A few coarse readings can fall on a line by luck, so the graduations set a floor.
    return line.slope, max(line.u_slope, mean([u_reading(row) for row in rows]) * 2 / sqrt(len(rows)))


def b_verdict(b: float | None, checks: Sequence[Sequence[float]], criteria: Criteria) -> str | None:
    """The name of the flag or note that B earns, if any."""
    if b is None:
        return "b_unknown"
    if b >= criteria["least_b"] - 1e-6:
        return None
    earlier = [then for kpa, then in checks if kpa <= checks[-1][0] - 30]  # by a whole step of pressure
    is_level = earlier and abs(b - earlier[-1]) < 0.0101
    return "b_levelled" if is_level and b >= criteria["least_stiff_b"] else "low_b"


class Progress:
    """The criteria, applied to a test's intervals in their order."""

    def __init__(self, rows: Sequence[Determination], criteria: Criteria, has_ratio: bool) -> None:
        self._rows, self._criteria = rows, criteria
        self._count = count = int(criteria["steady_count"])
        self._last = last = rows[-count:]
        self.counted = counted = [row for row in last if row["k_t_cm_s"]]
        self._checks_ratio = has_ratio and criteria["ratio_pct"] > 0
        self.waiting_for = waiting = ["count"] if len(counted) < count else []
        self.leak: str | None = None  # the note that names the likely cause of flows that stay apart
        self.drift = 0.0  # how far k has moved of late, as a share of it
        self.widest_pct = criteria["precision_pct"]  # of the interval; scatter beyond it may hide a trend
        if counted:
            middle = mean([k_of(row) for row in counted])
            band = criteria["tight_steady_pct"] if middle < criteria["tight_cm_s"] else criteria["steady_pct"]
            if max(abs(k_of(row) / middle - 1) for row in counted) > band / 100:
                waiting.append("steady")
            # Readings close together hide a slow change, so the later part of the time is judged too.
            since, times = (0.65, 1.5) if has_ratio else (0.5, 1)
            late = [row for row in rows if row["k_t_cm_s"] and row["at_s"] > rows[-1]["at_s"] * since]
            moved, u_moved = change(counted)
            slow, u_slow = change(late) if len(late) > count else (0, 0)
            self.drift = max(abs(moved), abs(slow) - CLEAR * u_slow)
            most = criteria["trend_pct"] / 100
            is_young = _lag(rows, middle) > 1.5 * most
            self.widest_pct *= (1.25 if is_young else 2) if has_ratio else 1
            if abs(moved) > max(most, CLEAR * u_moved) or abs(slow) > max(times * most, CLEAR * u_slow):
                waiting.append("trend")
            elif is_young and not has_ratio:
                waiting.append("trend")  # with no ratio to tell, the test must far outlast its transient
        if not all(self._is_balanced(row) for row in last):
            waiting.append("flow_ratio")
        if not all(self._keeps_head(row) for row in last):
            waiting.append("head_loss")
        self.readings_wanted = self._wanted() if waiting else 0

    def wait_s(self) -> float | None:
        """If readings go on as they have of late."""
        if self.readings_wanted is None or not self._last:
            return None
        return self.readings_wanted * mean([row["time_s"] for row in self._last])

    def _is_balanced(self, row: Determination) -> bool:
        most = self._criteria["ratio_pct"] / 100 + 1e-6
        return not self._checks_ratio or abs((row["flow_ratio"] or -9) - 1) <= most

    def _keeps_head(self, row: Determination) -> bool:
        return row.get("h1_cm", 1) >= (1 - self._criteria["head_loss_pct"] / 100) * row.get("h0_cm", 1)

    def _wanted(self) -> int | None:
        """The newest values that agree may be the start of the run that finishes the test."""
        run, newest = 0, k_of(self._last[-1]) if self._last else 0
        for row in reversed(self._last):
            if not (row["k_t_cm_s"] and self._is_balanced(row) and self._keeps_head(row)):
                break
            if abs(k_of(row) / newest - 1) > self._criteria["trend_pct"] / 100:
                break
            run += 1
        more = self._until_balanced() if "flow_ratio" in self.waiting_for else 0
        return None if more is None else max(1, self._count - run) + more

    def _until_balanced(self) -> int | None:
        """Readings until the two flows meet, from how fast their difference is dying away."""
        rows = self._rows[-max(self._count, len(self._rows) // 2) :]
        if "inflow_ml" not in rows[-1] or "outflow_ml" not in rows[-1]:
            return None
        half = len(rows) // 2
        if len(rows) < 3 or all(self._is_balanced(row) for row in rows[-half:]):
            return 0
        before, now = _gap_ml_s(rows[:half]), _gap_ml_s(rows[-half:])
        inflow_ml_s = sum(row["inflow_ml"] for row in rows[-half:]) / _seconds(rows[-half:])
        allowed = self._criteria["ratio_pct"] / 100 * inflow_ml_s
        if abs(now) <= allowed:
            return 0
        if allowed > 0 and 0 < now / (before or now) < CLOSING:
            return min(ceil((len(rows) - half) * log(allowed / abs(now)) / log(now / before)), 99)
        self.leak = "membrane_leak" if now > 0 else "line_leak"
        return None


def _lag(rows: Sequence[Determination], k: float) -> float:
    """The time constant with which k came down to this value, as a share of the test's length."""
    return sum(row["time_s"] * (1 - k / k_of(row)) for row in rows if row["k_t_cm_s"]) / _seconds(rows)


def _seconds(rows: Sequence[Determination]) -> float:
    return sum(row["time_s"] for row in rows)


def _gap_ml_s(rows: Sequence[Determination]) -> float:
    return sum(row.get("outflow_ml", 0) - row.get("inflow_ml", 0) for row in rows) / _seconds(rows)
