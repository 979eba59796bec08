"""Raw series to readings, by fitting the volume passed against the integral of head / R_T.

That slope is right whatever head and temperature did meanwhile. A reading states it as the textbook's
quantities, so that the textbook's formula gives the fitted k and a person can check the row by hand.
"""

from math import exp, sqrt

from ..hints import Apparatus, Reading, Sequence, Steps
from ..soil.darcy import loss_cm
from ..soil.fit import Line, mean, rss
from ..soil.series import HEAD_UM, MASS_MG, T_MS, TEMP_MC, pack
from ..soil.water import density_g_cm3, nearest_r_t
from ..stepwise import at_once
from .assumptions import ROOM_S, SURE, U_PROBE_STEP_K

MIN_ROWS = 6


class Trace:
    """The columns of a raw series, in the units of the formulas."""

    def __init__(self, rows: Sequence[Sequence[int]]) -> None:
        self.rows = rows
        self.times_s = [(row[T_MS] - rows[0][T_MS]) / 1000 for row in rows]
        self.heads_cm = [row[HEAD_UM] / 1e4 for row in rows]
        self.warming_k = [(row[TEMP_MC] - rows[0][TEMP_MC]) / 1000 for row in rows]
        self.temp_c = round(rows[0][TEMP_MC] / 1000 + mean(self.warming_k), 2)
        self.time_s = self.times_s[-1]

    def drive(self, lost_cm: float = 0) -> list[float]:
        """The running integral of head over time, as if the water had stayed at its mean temperature."""
        ratio = nearest_r_t(self.temp_c)
        pushes = [
            (head_cm - lost_cm) * ratio / nearest_r_t(row[TEMP_MC] / 1000)
            for head_cm, row in zip(self.heads_cm, self.rows)
        ]
        totals = [0.0]
        for i in range(1, len(pushes)):
            step_s = (self.rows[i][T_MS] - self.rows[i - 1][T_MS]) / 1000
            totals.append(totals[-1] + (pushes[i - 1] + pushes[i]) / 2 * step_s)
        return totals

    def reading(self, values: Reading, with_series: bool = True) -> Reading:
        """The board leaves the series out, since its log has the rows."""
        reading: Reading = {"time_s": self.time_s, "temp_c": self.temp_c}
        if with_series:
            reading["series"] = pack(self.rows)
        reading["at_s"] = (self.rows[0][T_MS] + self.rows[-1][T_MS]) // 2000
        reading.update(values)
        return reading


def collection(rows: Sequence[Sequence[int]], apparatus: Apparatus, with_series: bool = True) -> Reading:
    """A constant-head reading."""
    reading: Reading = at_once(collection_in_steps(rows, apparatus, with_series))
    return reading


def collection_in_steps(
    rows: Sequence[Sequence[int]], apparatus: Apparatus, with_series: bool
) -> Steps[Reading]:
    trace = Trace(rows)
    mg_per_ml = 1000 * density_g_cm3(trace.temp_c)
    volumes_ml = [(row[MASS_MG] - rows[0][MASS_MG]) / mg_per_ml for row in rows]
    head_cm = round(mean(trace.heads_cm), 3)
    line = Line(trace.times_s, volumes_ml)
    flow_ml_s = line.slope
    lost_cm = loss_cm(apparatus, flow_ml_s)
    if head_cm > 2 * lost_cm > 0 or lost_cm <= 0 < head_cm:  # else the plumbing sets the flow, not the soil
        yield
        line = Line(trace.drive(lost_cm), volumes_ml)
        yield
        flow_ml_s = line.slope * (head_cm - lost_cm)
    u_fit = line.u_slope / line.slope if line.slope > 0 else 1
    volume_ml = round(flow_ml_s * trace.time_s, 3)
    return trace.reading({"head_cm": head_cm, "volume_ml": volume_ml, "u_fit": round(u_fit, 5)}, with_series)


class Fall:
    """The rate at which a level falls, over the head that drives it, with the water's expansion taken out.

    `swell` is the rise in level for each kelvin, with its uncertainty. Where the temperature turned during
    the fall, the series itself improves on it. `taken_cm` has, for each row, the part of the drop that did
    not pass through the specimen. `wander_cm` is how far the level may move for reasons that no sensor shows.
    """

    def __init__(
        self,
        rows: list[list[int]],
        swell: tuple[float, float],
        taken_cm: Sequence[float] = (),
        wander_cm: float = 0,
    ) -> None:
        at_once(self._solve(rows, swell, taken_cm, wander_cm))

    @staticmethod
    def in_steps(
        rows: list[list[int]], swell: tuple[float, float], taken_cm: Sequence[float], wander_cm: float
    ) -> "Steps[Fall]":
        fall = object.__new__(Fall)
        yield from fall._solve(rows, swell, taken_cm, wander_cm)
        return fall

    def _solve(
        self, rows: list[list[int]], swell: tuple[float, float], taken_cm: Sequence[float], wander_cm: float
    ) -> Steps[None]:
        self.rows, self._wander_cm = rows, wander_cm
        self._trace = trace = Trace(rows)
        self._drive = trace.drive()
        yield
        self._drops_cm = [(rows[0][HEAD_UM] - row[HEAD_UM]) / 1e4 for row in rows]
        self.seen_per_s = self.rate_of(self._drops_cm)  # as the textbook's formula has it
        if taken_cm:
            self._drops_cm = [drop_cm - cm for drop_cm, cm in zip(self._drops_cm, taken_cm)]
        self.swell = yield from self._learn(*swell)
        yield
        self._line, self.u_rate_per_s = self._fit(0, len(rows))
        self.rate_per_s = self._line.slope
        self.u_storage = 0.0, 0.0  # the storage's share in that doubt: common to all falls, and its own
        self.temp_c = trace.temp_c
        self.r_t = nearest_r_t(trace.temp_c)

    def _learn(self, cm_per_k: float, u_cm_per_k: float) -> Steps[tuple[float, float]]:
        warming = Line(self._drive, self._trace.warming_k)
        bends_k, self._warming_k_per_cm_s = warming.residuals, warming.slope
        bend_k = sqrt(mean([bend * bend for bend in bends_k]))
        if bend_k < SURE * U_PROBE_STEP_K or u_cm_per_k <= 0:
            return cm_per_k, u_cm_per_k
        yield
        seen = Line(bends_k, Line(self._drive, self._drops_cm).residuals)
        u_seen = rss(2 * seen.u_slope, cm_per_k * U_PROBE_STEP_K / 2 / bend_k)
        if abs(seen.slope + cm_per_k) > SURE * rss(u_seen, u_cm_per_k):
            return cm_per_k, u_cm_per_k  # the bend is the soil's doing
        trust = u_cm_per_k**2 / (u_cm_per_k**2 + u_seen**2)
        return cm_per_k + trust * (-seen.slope - cm_per_k), u_cm_per_k * sqrt(1 - trust)

    def _fit(self, start: int, end: int) -> tuple[Line, float]:
        cm_per_k, u_cm_per_k = self.swell
        drive, warming_k = self._drive[start:end], self._trace.warming_k[start:end]
        line = Line(drive, [drop + cm_per_k * k for drop, k in zip(self._drops_cm[start:end], warming_k)])
        span = drive[-1] - drive[0]
        # The room cannot move by a step of the probe within a short fall.
        unseen_k = U_PROBE_STEP_K * min(
            1, (self._trace.times_s[end - 1] - self._trace.times_s[start]) * 1.5 / ROOM_S
        )
        u_swell = rss(u_cm_per_k * Line(drive, warming_k).slope, cm_per_k * unseen_k / span)
        return line, rss(line.u_slope, u_swell, self._wander_cm / span)

    def rate_of(self, drops_cm: Sequence[float]) -> float:
        """The rate that these drops alone, one for each row, would show."""
        return Line(self._drive, drops_cm).slope

    def u_warming_per_s(self) -> float:
        """The doubt that the water's expansion leaves in the rate. It is negative if the water cooled."""
        return self.swell[1] * self._warming_k_per_cm_s

    def forget(self) -> None:
        """Frees the raw series, and keeps only the rate."""
        self.rows = []
        del self._trace, self._drive, self._drops_cm, self._line

    def reading(self, with_series: bool = True) -> Reading:
        """A falling-head reading. The level must have fallen."""
        reading: Reading = at_once(self.reading_in_steps(with_series))
        return reading

    def reading_in_steps(self, with_series: bool = False) -> Steps[Reading]:
        trace, rate = self._trace, self.rate_per_s
        yield
        middle = len(trace.rows) // 2
        (first, u_first), (second, u_second) = self._fit(0, middle + 1), self._fit(middle, len(trace.rows))
        yield
        # The few rows of a half can fit well by luck, so the noise of them all sets a floor.
        u_noise = self._line.u_slope * self._line.roughness() / max(self._line.scatter, 1e-9)
        u_halves = max(rss(u_first, u_second), 4 * u_noise)
        reading = trace.reading(
            {"h0_cm": trace.heads_cm[0], "swell_cm_k": round(self.swell[0], 4)}, with_series
        )
        seen_per_s = self.seen_per_s if self.seen_per_s > rate / 3 else rate
        reading["h1_cm"] = reading["h0_cm"] * exp(-seen_per_s * trace.time_s)
        reading["correction"] = rate / seen_per_s
        reading["halves"] = round(second.slope / first.slope, 4) if first.slope > 0 else 0
        reading["u_fit"], reading["u_halves"] = round(self.u_rate_per_s / rate, 5), round(u_halves / rate, 4)
        return reading
