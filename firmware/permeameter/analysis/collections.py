"""A constant-head test's collections, and the watches on the scale between them."""

from math import sqrt

from ..hints import TYPE_CHECKING, Json, Reading, SeriesRow, Steps
from ..soil.darcy import loss_cm
from ..soil.fit import Line, mean, rss
from ..soil.regression import Regression
from ..soil.series import HEAD_UM, MASS_MG, T_MS
from . import assumptions as assumed
from .readings import MIN_ROWS, Trace, collection_in_steps

if TYPE_CHECKING:
    from .log import Analysis

_WATCH_S = 8  # of the scale, once the drips are over
_MOST_GLANCES = 8


def wander_g(seconds: float, is_running: bool) -> float:
    """How far the scale's zero strays by itself."""
    return assumed.SCALE_WANDER_G[is_running] * sqrt(seconds / 600)


class Collections:
    """It learns the flow through the feed, the soil and the outlet together."""

    def __init__(self, seen: "Analysis") -> None:
        self._seen = seen
        self.conductance = max(seen.conductance, 1e-9)  # the soil's alone
        self.feed_c = 0.0  # the feed's loss, in cm for each (ml/s)^2
        self.level_cm = self.floor_cm = 0.0  # of the funnel's water, and of its bottom
        self.levels_cm: dict[int, float] = {}  # as they were really set, by stage
        self.stage: int | None = None  # at which the funnel stands
        self.is_running = self.is_steady = False
        self.steady_ml_s = 0.0  # the flow when it was found steady
        self.tries = 0  # collections in a row that were disturbed
        self._glances: list[tuple[float, float]] = []
        self._drifts: list[tuple[float, float]] = []

    def flow_ml_s(self, level_cm: float) -> float:
        loss = self._seen.apparatus["loss"]
        b, c = loss["b"] + 1 / self.conductance, loss["c"] + self.feed_c
        return 2 * level_cm / (b + sqrt(b * b + 4 * c * level_cm))

    def level_for_cm(self, flow_ml_s: float) -> float:
        lost_cm = loss_cm(self._seen.apparatus, flow_ml_s) + self.feed_c * flow_ml_s**2
        return flow_ml_s / self.conductance + lost_cm

    def _learn(self, head_cm: float, flow_ml_s: float) -> None:
        seen = self._seen
        self.conductance = max(
            flow_ml_s / max(head_cm - loss_cm(seen.apparatus, flow_ml_s), head_cm / 50), 1e-9
        )
        seen.conductance = flow_ml_s / head_cm
        if flow_ml_s > 3 and not seen.is_kit:  # part of that loss is viscous, so this errs towards less flow
            self.feed_c = 0.7 * max(0, self.level_cm - head_cm) / flow_ml_s**2

    def take(self, use: str, segment: Json, rows: list[SeriesRow]) -> Steps[None]:
        step = segment["step"]
        if step in ("zero", "squeeze", "locate", "shut"):
            self.stage, self.is_running = None, False
            self.floor_cm = segment.get("floor_cm", self.floor_cm)
            self.level_cm = segment.get("level_cm", 0) if step == "locate" else self.level_cm
        elif step == "level":
            self.stage, self.level_cm, self.is_running = segment["stage"], segment["level_cm"], False
            self.levels_cm[segment["stage"]] = self.level_cm
        elif step == "flow":
            self.is_running, self.is_steady, self._glances = True, False, []
        elif step == "collect":
            yield from self._collect(use, segment, rows)
        elif use == "datum":
            self._find_the_tailwater(rows)
        is_watch = step == "level" or (use == "leak" and self._seen.has(use) == 1)
        if is_watch and not segment["open"] and self._seen.measuring_ms is not None:
            self._watch([row for row in rows if row[T_MS] > segment["t_ms"] + 1000 * assumed.DRIPS_S])

    def _collect(self, use: str, segment: Json, rows: list[SeriesRow]) -> Steps[None]:
        seen, expected_ml_s = self._seen, self.flow_ml_s(self.level_cm)
        is_whole = len(rows) >= MIN_ROWS and not segment.get("disturbed")
        if use != "glance" and use != "first" and (not is_whole or segment.get("knocked")):
            seen.note("scale_disturbed")
        self.tries = 0 if is_whole or use == "glance" else self.tries + 1
        if not is_whole:
            self._glance(0, 0)
            return
        reading = yield from collection_in_steps(
            rows, seen.apparatus if use in ("trial", "flush") else {}, False
        )
        flow_ml_s, u_fit = reading["volume_ml"] / reading["time_s"], reading["u_fit"] or 0
        if use == "first":  # a large flow was too quick for the probe; below 1 ml/s, the probe knows better
            if flow_ml_s < expected_ml_s / 10 and expected_ml_s > 1:
                seen.fault = "no_outflow"
            elif flow_ml_s > 1 or expected_ml_s > 1:
                self._learn(reading["head_cm"], flow_ml_s)
        elif use == "glance":
            if u_fit < assumed.MOST_FALL:
                self._learn(reading["head_cm"], flow_ml_s)
            self._glance(flow_ml_s / reading["head_cm"], u_fit)
        elif flow_ml_s < expected_ml_s / 5 or flow_ml_s <= 0:
            seen.fault = "no_outflow"
        else:
            self._complete(reading, rows)
            self._learn(reading["head_cm"], flow_ml_s)
            if use == "flush":
                seen.first.flush.add(segment["t_ms"], self.conductance, reading["u_fit"] or 0, seen.soil_c, 4)
            else:
                reading["stage"] = segment["stage"]
                seen.readings.append(seen.at_soil_temperature(reading))

    def _glance(self, conductance: float, u_share: float) -> None:
        """The water needs some seconds to get going and to reach the vessel, and the soil may need longer."""
        if self.is_steady:
            return
        last, u_last = self._glances[-1] if self._glances else (0, 0)
        self._glances.append((conductance, u_share * conductance))
        limit = assumed.STEADY_GLANCES * conductance + 2 * rss(u_share * conductance, u_last)
        self.is_steady = (last > 0 and abs(conductance - last) < limit) or len(self._glances) >= _MOST_GLANCES
        self.steady_ml_s = self.flow_ml_s(self.level_cm)

    def _complete(self, reading: Reading, rows: list[SeriesRow]) -> None:
        volume_ml, time_s = reading["volume_ml"], reading["time_s"]
        u_fit = rss(reading["u_fit"] or 0, wander_g(time_s, True) / volume_ml)
        if len(rows[0]) > 4:
            taps_cm = [mean([row[i] / 1e4 for row in rows]) for i in range(4, len(rows[0]))]
            reading["taps_cm"] = [round(cm, 4) for cm in taps_cm]
            u_taps_cm = self._seen.u_level_cm * sqrt(len(taps_cm) / time_s)  # they are read in turn
            u_fit = rss(u_fit, u_taps_cm / max(taps_cm[0] - taps_cm[-1], 0.01))
        reading["u_fit"] = round(u_fit, 5)
        reading["u_correction"] = round(assumed.U_SCALE_DRIFT_G_S * time_s / volume_ml, 5)

    def _watch(self, rows: list[SeriesRow]) -> None:
        """With the outlet shut, the scale should stand. A drift counts only where it is clear of noise."""
        rows = [
            row for row in rows if 2 * row[T_MS] > rows[0][T_MS] + rows[-1][T_MS] - 1000 * assumed.DRIPS_S
        ]
        seconds = (rows[-1][T_MS] - rows[0][T_MS]) / 1000 if rows else 0
        if len(rows) < MIN_ROWS or seconds < 0.75 * _WATCH_S:
            return
        line = Line(
            [row[T_MS] - rows[0][T_MS] for row in rows], [row[MASS_MG] - rows[0][MASS_MG] for row in rows]
        )
        drifts = self._drifts
        drifts.append((line.slope, rss(line.u_slope, wander_g(seconds, False) / seconds)))
        top_ml_s = self.flow_ml_s(max(self.levels_cm.values()))  # a share of it may still be trickling in
        clear_g_s = max(assumed.SCALE_WARMING_G_S, assumed.MOST_DRIFT * top_ml_s)
        mean_g_s, u_mean_g_s = mean([g_s for g_s, _ in drifts]), rss(*[u for _, u in drifts]) / len(drifts)
        checks = self._seen.checks
        checks.pop("drift_ml_s", None)
        checks.pop("wander_ml_s", None)
        is_clear = any([abs(g_s) > clear_g_s + (assumed.SURE + 1) * u for g_s, u in drifts])
        if is_clear or abs(mean_g_s) > clear_g_s + assumed.SURE * u_mean_g_s:
            # A zero that moves so much seldom moves evenly, even where the watches happen to agree.
            checks["wander_ml_s"] = max([abs(g_s - mean_g_s) for g_s, _ in drifts] + [abs(mean_g_s) / 2])
            checks["drift_ml_s"] = mean_g_s

    def _find_the_tailwater(self, rows: list[SeriesRow]) -> None:
        """The kit's zero was read by eye. The level that a fall is heading for is the tailwater itself."""
        seen, rows = self._seen, rows[len(rows) // 3 :]
        if len(rows) < MIN_ROWS:
            return
        trace, rate_per_s = Trace(rows), min(self.conductance / seen.area_cm2, 1)
        drops_cm = [(rows[0][HEAD_UM] - row[HEAD_UM]) / 1e4 for row in rows]
        rate = (rate_per_s, assumed.MOST_FALL * rate_per_s)
        fit = Regression([trace.drive(), trace.times_s], [rate, None], drops_cm, seen.u_level_cm)
        datum_cm = -fit.multiples[1] / fit.multiples[0]
        u_datum_cm = rss(fit.u_last / rate_per_s * sqrt(max(1, fit.misfit / len(rows))), assumed.U_RULER_CM)
        if abs(datum_cm) < assumed.SURE * rss(u_datum_cm, seen.checks["u_zero_cm"]):
            return
        seen.note("ruler_off")
        seen.checks["u_zero_cm"], seen.is_restated = u_datum_cm, True
        for reading in seen.readings:
            reading["head_cm"] = round(reading["head_cm"] - datum_cm, 3)
