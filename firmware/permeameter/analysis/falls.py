"""The falls of a falling-head test, where the specimen's transient is over within seconds."""

from math import log

from ..hints import TYPE_CHECKING, Json, Reading, Sequence, SeriesRow, Steps
from ..soil.darcy import falling_area_cm2
from ..soil.fit import Line, rss
from ..soil.series import HEAD_UM, T_MS
from ..soil.standpipe import friction_cm
from ..soil.storage import early_uptake_ml_cm, time_constant_s
from . import assumptions as assumed
from .readings import MIN_ROWS, Fall, Trace
from .setup import lines_share, most_ml_cm, motion_factor, typical_ml_cm
from .stretch import Stretch

if TYPE_CHECKING:
    from .log import Analysis


class Falls:
    """`share` is the specimen's storage over `area_cm2`, which takes in the lines' give."""

    def __init__(self, seen: "Analysis") -> None:
        self.seen = seen
        self._lines, self._u_lines = lines_share(seen.apparatus)
        self.area_cm2 = falling_area_cm2(seen.apparatus) * (1 + self._lines)
        self.rate_per_s = max(seen.conductance / self.area_cm2, 1e-10)
        self.seep_per_s = seen.seep_per_s
        self.gates_cm = [cm - seen.apparatus["capillary_cm"] for cm in seen.apparatus["gates_cm"]]
        self.steady: Fall | None = None  # the steady state before measuring, at the first trial's head
        self.trials: list[tuple[float, float]] = []  # each one's rate, and its uncertainty
        self.is_fresh = False  # the level has been brought to a head, and has not been used since
        self.is_settled = False  # and the step in head has died away
        self._opened_cm: float | None = None
        self._releases: list[tuple[float, float, float]] = []
        self._wrong_gates = 0
        k_cm_s = seen.k_cm_s(seen.conductance)
        usual = max(assumed.middle(typical_ml_cm(seen.specimen, k_cm_s)), seen.squeezed_ml_cm)
        self.share, self.u_share = (
            usual / self.area_cm2,
            most_ml_cm(seen.specimen, k_cm_s) / 2 / self.area_cm2,
        )
        rows = seen.first.probe_rows
        is_at_rest = "squeezes" in seen.checks and seen.first.is_even and len(rows) >= 2 * MIN_ROWS
        if seen.is_kit and seen.first.opened and is_at_rest:
            # A cock pushes no water, so one fall from rest is enough. Its start is seen a little late.
            head_cm, offset_cm, u_cm = self._offset(seen.first.opened, rows, len(rows) // 2)
            slope, u_slope = (offset_cm - 2 * seen.noise_cm) / head_cm, rss(u_cm, 2 * seen.noise_cm) / head_cm
            fixed = seen.squeezed_ml_cm / self.area_cm2
            if slope + assumed.SURE * u_slope > -fixed / 5:  # else it began later
                unseen = (
                    0,
                    fixed / 6,
                )  # under a fixed load, the level stands for a while after the cock opens
                self._store(slope - assumed.middle(unseen), rss(u_slope, assumed.doubt(unseen)))

    def goes_on(self) -> bool:
        """After a restart. So quick a fall is simply begun again, from a new zero."""
        self.is_fresh = self.is_settled = False
        return False

    @property
    def time_constant_s(self) -> float:
        return time_constant_s(self.share, self.rate_per_s)

    def learn(self, rate_per_s: float) -> None:
        self.rate_per_s = max(rate_per_s, 1e-10)
        self.seen.conductance = self.rate_per_s * self.area_cm2

    def _rise(self) -> float:
        """How far a tailwater that has no weir rises for each centimetre that the level falls."""
        tailwater_cm2 = self.seen.apparatus.get("tailwater_area_cm2")
        return self.seen.area_cm2 / tailwater_cm2 if tailwater_cm2 and self.seen.is_open else 0

    def above_tailwater(self, segment: Json, rows: list[SeriesRow]) -> None:
        """Turns the sensor's readings into heads."""
        seen, rise = self.seen, self._rise()
        if rise:
            self._opened_cm = opened_cm = self._opened_cm or segment["rest"]["head_um"] / 1e4
            seen.head_cm -= (opened_cm - seen.head_cm) * rise
            for row in rows:
                row[HEAD_UM] -= round((1e4 * opened_cm - row[HEAD_UM]) * rise)

    def sensed_cm(self, head_cm: float) -> float:
        """What the sensor reads at this head."""
        return (head_cm + (self._opened_cm or 0) * self._rise()) / (1 + self._rise())

    def take(self, use: str, segment: Json, rows: list[SeriesRow], stretch: Stretch) -> Steps[None]:
        seen, step = self.seen, segment["step"]
        self._look_at_gates(segment)
        if step in ("fill", "open", "release", "squeeze", "shut") or segment.get("topped_up"):
            self.is_fresh, self.is_settled = step == "fill", bool(segment.get("settled"))
            seen.partial = None
        elif use in ("wait", "lower") and not segment.get("unfinished"):
            self.is_fresh = self.is_fresh or use == "lower"
            self.is_settled = True
        if segment.get("topped_up"):
            self.is_fresh = True
        elif step == "release":
            yield
            self._release(segment, rows)
            yield
        elif use in ("flush", "steady", "run", "trial"):
            if seen.plan["way"] == "quick" and self._has_stopped(rows):
                seen.fault = "no_flow"  # so short a test is as soon begun again
            else:
                yield from self._fall(use, segment, stretch)

    def _has_stopped(self, rows: list[SeriesRow]) -> bool:
        """As when a cock is shut. No change in the soil stops a fall so suddenly."""
        due_cm = self.rate_per_s * (rows[-1][T_MS] - rows[0][T_MS]) * rows[0][HEAD_UM] / 1e7 if rows else 0
        is_clear = due_cm > assumed.SURE * assumed.TELLING_CM
        return is_clear and rows[0][HEAD_UM] - rows[-1][HEAD_UM] < 1e4 * due_cm / 6

    def _look_at_gates(self, segment: Json) -> None:
        """One wrong look may be a bubble."""
        head_cm, wet = segment["end"]["head_um"] / 1e4, segment["end"].get("wet")
        margin_cm = (
            assumed.GATE_MARGIN_CM
            + assumed.GATE_EARLY_CM
            + 2 * assumed.GATE_LATE_S * self.rate_per_s * head_cm
        )
        for is_wet, gate_cm in zip(wet or (), self.gates_cm):
            self._wrong_gates += abs(head_cm - gate_cm) > margin_cm and is_wet != (head_cm > gate_cm)
        if (
            self._wrong_gates > 1
            and not self.seen.specimen["air_kpa"]
            and self.seen.settings["falls_in"] != "cell"
        ):
            self.seen.note("gate_stuck")

    def _offset(self, opened: SeriesRow, rows: Sequence[SeriesRow], first: int) -> tuple[float, float, float]:
        """The head at rest, the offset of the steady fall that follows, and that offset's uncertainty."""
        seen, rest_cm = self.seen, opened[HEAD_UM] / 1e4
        trace = Trace([opened] + [row for row in rows if row[0] > opened[0]])
        first = min(first, len(trace.rows) - MIN_ROWS)
        levels_cm = [
            cm
            + friction_cm(
                seen.area_cm2, cm + assumed.middle(assumed.DIP_CM), self.rate_per_s * cm, trace.temp_c
            )
            for cm in trace.heads_cm[first:]
        ]
        line = Line(trace.drive()[first:], [rest_cm - cm for cm in levels_cm])
        self.learn(line.slope)
        return rest_cm, line.at(0), rss(line.u_at(0), seen.wander_cm(trace.time_s))

    def _release(self, segment: Json, rows: list[SeriesRow]) -> None:
        """The transient is too quick to follow, but the water that it moved shows as an offset in the fall.

        The valve's own displacement does not depend on the head, so two heads tell it apart.
        """
        if len(rows) < MIN_ROWS:
            self.seen.fault = "too_fast"
            return
        rest = segment["rest"]
        opened = [rest["t_ms"] + round(1000 * assumed.middle(assumed.VALVE_S)), rest["head_um"]] + rows[0][2:]
        self._releases.append(self._offset(opened, rows, 2 * len(rows) // 5))
        if len(self._releases) == 2:
            (low_cm, low_offset_cm, u_low_cm), (high_cm, high_offset_cm, u_high_cm) = sorted(self._releases)
            apart_cm, self._releases = max(high_cm - low_cm, 2), []
            u_valve = self.rate_per_s * assumed.doubt(assumed.VALVE_S)
            self._store(
                (high_offset_cm - low_offset_cm) / apart_cm,
                rss(u_low_cm / apart_cm, u_high_cm / apart_cm, u_valve),
            )

    def _store(self, slope: float, u_slope: float) -> None:
        """The storage S, from the offset for each centimetre of head when the outlet opens at rest.

        A loose specimen then draws an extra S / 3 from the standpipe, and one under a fixed load draws S / 6
        less than the steady flow. The squeeze showed the part under a fixed load, which takes in any gas.
        That water moves the level as if the standpipe were wider by S / 3.
        """
        squeezed, slope = self.seen.squeezed_ml_cm, min(max(slope, -0.4), 0.9)
        fixed = squeezed / self.area_cm2 if squeezed else max(0, -6 * slope / (1 + 2 * slope))
        self.share = max((3 * slope + 1.5 * fixed) / (1 - slope), fixed / 2, 1e-4)
        u_model = assumed.U_SOIL_MODEL * (self.share - fixed / 2)
        self.u_share = rss(
            (1 if squeezed or slope > 0 else 2) * (3 + self.share) / (1 - slope) * u_slope, u_model
        )
        self.keep_storage()

    def keep_storage(self) -> None:
        checks = self.seen.checks
        checks["storage_ml_cm"], checks["u_storage_ml_cm"] = (
            self.share * self.area_cm2,
            self.u_share * self.area_cm2,
        )

    def storage(self) -> tuple[float, float, float]:
        """As `leak.leak_rate` takes it. With the outlet shut, it is no less than the squeeze showed."""
        more = max(1, self.seen.squeezed_ml_cm / self.area_cm2 / self.share)
        doubt = max(min(1, 2 * self.u_share / self.share), 1 - 1 / more)
        return more * self.share, max(more * self.time_constant_s, 0.01), doubt

    def fit(self, rows: list[SeriesRow]) -> Steps[Fall]:
        """In a steady fall, the specimen gives back a third of its storage by the inlet."""
        taken_cm = [self.share / 3 * (row[HEAD_UM] - rows[0][HEAD_UM]) / 1e4 for row in rows]
        fall = yield from Fall.in_steps(rows, self.seen.swell(), taken_cm, self.wander_cm(rows))
        fall.u_storage = self.u_share / (3 + self.share), 0
        return fall

    def wander_cm(self, rows: Sequence[SeriesRow]) -> float:
        return self.seen.wander_cm((rows[-1][0] - rows[0][0]) / 1000)

    def improve(self, rows: list[SeriesRow]) -> Steps[None]:
        """Learns more of the storage from a trial, where that can be done."""
        yield from ()

    def _fall(self, use: str, segment: Json, stretch: Stretch) -> Steps[None]:
        seen, is_over = self.seen, not segment.get("unfinished")
        if len(stretch.rows) < MIN_ROWS:
            seen.fault = "too_fast" if is_over else ""
            return
        if is_over and use == "trial":
            yield from self.improve(stretch.rows)
        fall = yield from self.fit(stretch.rows)
        if not is_over:
            if use == "trial" and fall.rate_per_s > 10 * fall.u_rate_per_s:
                partial = yield from self._reading(fall, segment, stretch)
                partial["cut_short"], seen.partial = True, partial
            return
        self.is_fresh, seen.partial = False, None
        if fall.rate_per_s <= 0:
            seen.fault = "no_flow"
            return
        if use == "flush":
            u_share = fall.u_rate_per_s / fall.rate_per_s
            seen.first.flush.add(stretch.began_ms, fall.rate_per_s, u_share, seen.soil_c, 2)
        elif use == "steady":
            self.steady = fall
        elif use == "trial":
            if self.steady and not self.trials:
                self._compare(self.steady, fall)
            self.steady = None
            self.trials.append((fall.rate_per_s, fall.u_rate_per_s))
            seen.readings.append((yield from self._reading(fall, segment, stretch)))
        self.learn(fall.rate_per_s)

    def _compare(self, steady: Fall, first: Fall) -> None:
        change = log(first.rate_per_s * first.r_t / (steady.rate_per_s * steady.r_t))
        doubts = [fall.u_rate_per_s / fall.rate_per_s for fall in (steady, first)]
        u_change = rss(*doubts + [steady.u_storage[1] - first.u_storage[1]])
        self.seen.checks.update({"since_settling": round(change, 4), "u_since_settling": round(u_change, 4)})

    def _reading(self, fall: Fall, segment: Json, stretch: Stretch) -> Steps[Reading]:
        seen, reading = self.seen, (yield from fall.reading_in_steps())
        reading["stage"] = segment["stage"]
        drop_cm = reading["h0_cm"] - reading["h1_cm"]
        mean_cm = drop_cm / (fall.seen_per_s * reading["time_s"]) if fall.seen_per_s > 0 else reading["h0_cm"]
        is_seen = self._time_by_gates(reading, stretch.gates, bool(seen.plan.get("by_gates")))
        motion, u_motion = motion_factor(seen.area_cm2, mean_cm, fall.seen_per_s, fall.temp_c, is_seen)
        u_common, u_own = fall.u_storage
        dried_cm, u_dried_cm = self._dried_cm(drop_cm * self.area_cm2)
        film = seen.film_cm_s(mean_cm, 1000 * reading["at_s"]) / (fall.rate_per_s * mean_cm)
        reading["correction"] *= (1 + self._lines) * motion * (1 + film / 2) * mean_cm / (mean_cm + dried_cm)
        reading["u_correction"] = round(
            rss(self._u_lines, u_motion, u_common, u_dried_cm / mean_cm, self._u_gas(), self._u_unseen()), 5
        )
        reading["u_fit"] = round(rss(reading["u_fit"] or 0, u_own, film / 2), 5)
        reading["u_halves"] = round(rss(reading["u_halves"], 2 * u_own, film), 4)
        if u_dried_cm:
            seen.checks["u_pool_cm"] = max(round(u_dried_cm, 3), seen.checks.get("u_pool_cm", 0))
        return seen.at_soil_temperature(reading)

    def _u_unseen(self) -> float:
        """A squeeze measures storage directly. Any that the falls did not show may still slow them."""
        squeezed = assumed.GAS_STIFFENS * self.seen.squeezed_ml_cm / self.area_cm2
        return max(0, squeezed - self.share - self.u_share) / (3 + self.share)

    def _u_gas(self) -> float:
        """Gas does not give its water back as a skeleton does, so its share of the correction is in doubt."""
        seen = self.seen
        k_cm_s, per_sr = seen.k_cm_s(seen.conductance), seen.pores_ml / seen.air_cm
        usual, softest = typical_ml_cm(seen.specimen, k_cm_s)[1], most_ml_cm(seen.specimen, k_cm_s)
        if "squeezes" not in seen.checks:
            return 0
        squeeze = seen.checks["squeezes"][-1]
        likely, sure = [
            squeeze["ml_per_cm"] - early_uptake_ml_cm(skeleton, seen.conductance, squeeze["seconds"])
            for skeleton in (usual, softest)
        ]
        gas_ml_cm = max(0, min(likely, assumed.WIDEST_SR * per_sr), sure)  # more would earn a flag
        if seen.plan["way"] == "slow" and sure > assumed.SOLUBILITY * per_sr / 2:
            gas_ml_cm = max(gas_ml_cm, usual / 2)  # the transient then misleads the fit of the storage too
        return assumed.U_GAS_STORAGE * gas_ml_cm / self.area_cm2

    def _dried_cm(self, fallen_ml: float) -> tuple[float, float]:
        """How far the tailwater may have stood below its weir, in the middle of a fall that passed this."""
        pool_ml, most_cm = self.seen.pool_ml, assumed.DRIED_CM[1]
        left_cm = min(most_cm, (pool_ml + fallen_ml / 2) / assumed.POOL_CM2) if pool_ml else 0
        return left_cm * left_cm / most_cm / 2, assumed.doubt((0, left_cm))

    def _time_by_gates(self, reading: Reading, gates: list[Json], is_wanted: bool) -> bool:
        """Compares the gates with the sensor. If they bear it out, restates the reading by their times."""
        last = {moment["gate"]: moment for moment in gates}  # so chatter and bubbles do not count
        agreed = []
        for gate, moment in last.items():
            head_cm = moment["head_um"] / 1e4
            late_s = assumed.GATE_LATE_S + (moment["t_ms"] - moment["wet"]["t_ms"]) / 1000
            within_cm = assumed.GATE_EARLY_CM + head_cm * (assumed.MOST_RISE / 2 + self.rate_per_s * late_s)
            agreed.append(abs(head_cm - self.gates_cm[gate]) < within_cm)
        if agreed:
            reading["sensors_agree"] = 2 * sum(agreed) > len(agreed)
        times_ms = {gate: (moment["t_ms"] + moment["wet"]["t_ms"]) // 2 for gate, moment in last.items()}
        if not (is_wanted and 0 in last and 2 in last and times_ms[2] > times_ms[0]):
            return False
        time_s, heights_cm = (times_ms[2] - times_ms[0]) / 1000, self.seen.apparatus["gates_cm"]
        sensed_rate = log(reading["h0_cm"] / reading["h1_cm"]) / reading["time_s"]
        apart = abs(log(self.gates_cm[0] / self.gates_cm[2]) / time_s / sensed_rate - 1)
        if apart > assumed.MOST_HALVES:
            reading["sensors_agree"] = False
        if apart > assumed.MOST_RISE / 2:  # the standpipe's friction alone parts the two by up to 1 %
            return False
        u_time_s = rss(*[(last[gate]["t_ms"] - last[gate]["wet"]["t_ms"]) / 2000 for gate in (0, 2)])
        reading["u_fit"] = rss(reading["u_fit"] or 0, assumed.EVEN * u_time_s / time_s)
        reading.update(
            {"h0_cm": heights_cm[0], "h1_cm": heights_cm[2], "time_s": time_s, "timed_by": "gates"}
        )
        reading["capillary_cm"] = self.seen.apparatus["capillary_cm"]
        if 1 in last:
            reading["middle_s"] = (times_ms[1] - times_ms[0]) / 1000
        return True
