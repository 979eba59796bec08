"""A flexible-wall test's log, folded segment by segment into the bench's state, findings and a result."""

from ..hints import Budget, Json, Reading, Result, Sequence, SoilTest, Steps
from ..soil import flexible_wall
from ..soil.fit import rss
from ..soil.series import unpack
from ..soil.specimen import area_cm2
from ..soil.water import CM_PER_KPA, density_g_cm3
from . import flexwall_assumptions as assume
from .flexwall_drainage import Drainage
from .flexwall_flow import DAY_S, Flow, Storage

CHANNELS = "t_ms inflow_um outflow_um bias_pa cell_pa pore_pa temp_mc"  # as the sensors give them
B_WAIT_S = 120  # with the valves shut, before the cell pressure is raised and again after
_AIR_G_CM3_KPA = 1.18e-5
_EVEN = 0.57735

# What each finding earns: flags, and notes. A fault that ended the test is a flag under its own name.
_RULES = {
    "air_failed": (("pressure_lost",), ()),
    "stress_passed": (("overstressed",), ()),
    "level_out_of_range": (("tube_ran_out",), ()),
    "tube_stalled": (("valve_shut",), ()),
    "water_gained": (("flows_differ",), ("membrane_leak",)),
    "water_missing": (("flows_differ",), ("line_leak",)),
    "k_rose": (("piping",), ()),
    "nominal_tubes": (("uncalibrated",), ()),
    "tube_freed": ((), ("valve_reopened",)),
    "restarted": ((), ("resumed",)),
}


class Look:
    """One row of readings, calibrated and zeroed."""

    def __init__(self, row: Sequence[int], part: Json, zeros: Json) -> None:
        self.t_ms, self.temp_c = row[0], row[6] / 1000
        self.cell_kpa = row[4] / 1000 - zeros["cell_kpa"]
        self.pore_kpa = (row[5] / 1000 - zeros["pore_kpa"]) * part["pore_span"]
        self.bias_kpa = row[3] / 1000 - zeros["bias_kpa"]
        self.cm_per_kpa = CM_PER_KPA / density_g_cm3(self.temp_c)
        # A level sensor weighs its water less the air beside it, and so does the head.
        weight = 1 - _AIR_G_CM3_KPA * (101 + max(0, self.pore_kpa))
        per_um = 1e-4 * self.cm_per_kpa / CM_PER_KPA / weight
        self.inflow_cm = row[1] * per_um * part["inflow_span"] - zeros["level_cm"] / 2
        self.outflow_cm = row[2] * per_um * part["outflow_span"] + zeros["level_cm"] / 2
        self.head_cm = (self.inflow_cm - self.outflow_cm) * weight + self.bias_kpa * self.cm_per_kpa
        self.air_kpa = self.pore_kpa - self.inflow_cm / self.cm_per_kpa  # while the inflow valve is open
        self.effective_kpa = self.cell_kpa - self.pore_kpa + self.head_cm / self.cm_per_kpa / 2  # the mean

    def is_in_range(self) -> bool:
        low, high = assume.TUBE_CM
        return bool(low < self.inflow_cm < high and low < self.outflow_cm < high)


def _is_near(kpa: float, asked_kpa: float, slack_kpa: float = 0) -> bool:
    return abs(kpa - asked_kpa) <= assume.SET_KPA + assume.SET_SHARE * asked_kpa + slack_kpa


class Analysis:
    """`start` is the test's start record. For a second stress, its `earlier` is what `handed_on` gave."""

    def __init__(self, start: Json) -> None:
        self.start, self.specimen, self.settings = start, start["specimen"], start["settings"]
        earlier = start.get("earlier") or {}
        self.part, self.findings = start["calibration"].get("cell%d" % self.specimen["cell_number"]), []
        self.findings += earlier.get("findings", ())
        if not self.part:
            self._find("nominal_tubes")
            self.part = {"inflow_span": 1, "outflow_span": 1, "pore_span": 1}
            self.part["inflow_cm2"] = self.part["outflow_cm2"] = self.settings["tube_cm2"]
        self.zeros = dict(
            earlier.get("zeros") or {"cell_kpa": 0, "pore_kpa": 0, "bias_kpa": 0, "level_cm": 0}
        )
        self.asked = dict(earlier.get("asked") or {"cell_kpa": 0, "inflow_kpa": 0, "outflow_kpa": 0})
        self.b_checks = list(earlier.get("b_checks", ()))
        self.volume_change_ml: float = earlier.get("volume_change_ml", 0)
        self.is_bridged: bool = earlier.get("is_bridged", True)
        self.stage = "consolidating" if earlier else "preparing"
        self.is_open, self.fault = True, ""  # both valves; and what ended the test, if anything did
        self.count = self.t_ms = self.round = self.misses = self.restarts = self.falls = self.stalls = 0
        self.silence = ""  # the fault of a sensor that gives no reading
        self.is_adrift = False  # the pressures are not those that were set
        self.sound_ms = self.asked_ms = self.permeated_ms = 0
        self.storage, self._u_volume_ml = Storage(0, 0, 0, 0, 1), assume.U_LEVEL_CM * self.part["inflow_cm2"]
        self.consolidated_pore_kpa = self._unloaded_kpa = self._bias_wander_kpa = self._unseen_ml = 0.0
        self.now: Look | None = None
        self._begin_round()

    def _begin_round(self) -> None:
        self.done: list[str] = []  # the requests of this round that were seen to be met
        self._drift = (0, 0.0, 0.0)  # for B: a time, the effective stress then, and its rate
        self._before_b: Look | None = None
        self._restart_curves()

    def _restart_curves(self) -> None:
        self.began_ms = self.t_ms
        self._last: Look | None = None  # the row that the next may be compared with
        self.drainage, self.flow = Drainage(2 * self._u_volume_ml), Flow(self.storage)

    def _find(self, finding: str) -> None:
        if finding not in self.findings:
            self.findings.append(finding)

    def age_s(self) -> float:
        """Since the specimen was last disturbed."""
        return (self.t_ms - self.began_ms) / 1000

    def look(self, row: Sequence[int]) -> Look:
        return Look(row, self.part, self.zeros)

    def take(self, segment: Json) -> Steps[None]:
        step, self.count = segment["step"], self.count + 1
        self.restarts = self.restarts + 1 if step == "restart" else 0
        if step == "restart":
            self._last = None if self.stage == "permeating" else self._last  # a volume needs no clock
            self._find("restarted")
        if step == "stop":
            self.fault = segment["fault"]
        if "rows" not in segment:
            return
        if segment["channels"] != CHANNELS:
            raise ValueError("these are not the channels of a flexible-wall test")
        if segment.get("round", self.round) != self.round:
            self._enter(segment)
        self.silence = segment.get("silent", "")
        rows: list[list[int]] = unpack(segment["rows"])  # type: ignore[assignment]
        if step != "hold":
            self._take_request(segment, rows[-1] if rows else None)
        for row in rows if step == "hold" else ():
            self._take_row(self.look(row))
            yield
        self.t_ms = max(self.t_ms, segment["end"]["t_ms"])
        if self.silence:
            self._last = None
            if step == "sensors":
                self.fault = self.silence
        if not (self.silence or self.is_adrift or self.misses):
            self.sound_ms = self.t_ms
        elif self.t_ms - self.sound_ms > 1000 * DAY_S * assume.LOST_DAYS:
            self.fault = self.silence or "pressure_lost"
        if self.stage == "permeating" and step == "hold":
            self.flow.judge(flexible_wall.evaluate(self._measured()), self._u_volume_ml)
            if self.flow.is_stalled and self.stalls:
                self._find("tube_stalled")
            elif self.stalls and self.flow.is_precise:
                self._find("tube_freed")
            if self.flow.has_risen:
                self._find("k_rose")

    def _enter(self, segment: Json) -> None:
        now, drainage = self.now, self.drainage
        if self.stage == "consolidating" and now:
            self.permeated_ms, self.consolidated_pore_kpa = segment["t_ms"], now.pore_kpa
            self.volume_change_ml += drainage.volume_ml
            load_cm = max(now.effective_kpa - self._unloaded_kpa, assume.SET_KPA) * now.cm_per_kpa
            ml_per_cm = max(0, drainage.bend_ml) / assume.BEND_SHARE / load_cm
            creep_ml, age_s = max(0, drainage.creep_ml()), max(1, self.age_s())
            self.storage = Storage(ml_per_cm, drainage.tau_s(), now.effective_kpa, creep_ml, age_s)
        elif self.stage == "permeating":
            self.stalls += self.flow.is_stalled
            self.falls += not self.flow.is_stalled
        self.stage, self.round = segment["stage"], segment["round"]
        self._begin_round()

    def _take_request(self, asked: Json, row: "Sequence[int] | None") -> None:
        """`row` was read once the person had pressed OK."""
        step, before = asked["step"], self.now
        if step in ("ready", "levels", "join"):
            self._last = None
        if row is None:
            return
        now, is_met = self.look(row), True
        if step == "ready":
            self.zeros.update(cell_kpa=0, pore_kpa=0, bias_kpa=0)
            now = self.look(row)
            self.zeros.update(cell_kpa=now.cell_kpa, bias_kpa=now.bias_kpa)
            self.zeros["pore_kpa"] = now.air_kpa / self.part["pore_span"]
        elif step == "join":
            is_met = abs(now.inflow_cm - now.outflow_cm) < assume.JOINED_CM
            if not before or before.inflow_cm - before.outflow_cm < 2 * assume.JOINED_CM:
                # Levels that were equal already prove nothing.
                is_met, self.done = False, [name for name in self.done if name != "levels"]
            elif is_met:
                self.zeros["bias_kpa"] += now.bias_kpa
                self.zeros["level_cm"] += now.inflow_cm - now.outflow_cm
        elif step in ("open", "shut"):
            self.is_open = step == "open"
        elif step == "air":
            self.is_adrift = self.has_drifted(now)
        elif step == "levels":
            is_met = now.is_in_range()
        elif step != "sensors":
            wanted = dict(self.asked)
            wanted.update({name: asked[name] for name in wanted if name in asked})
            is_met = self._holds(now, wanted) and (step != "bias" or now.bias_kpa > 0)
            if is_met:
                self.asked, self.is_adrift = wanted, False
                self.is_bridged = step == "bridge" or (self.is_bridged and step != "bias")
        self.now, self.t_ms, self.asked_ms = self.look(row), now.t_ms, now.t_ms
        if step not in ("open", "air", "sensors"):
            self.misses = 0 if is_met else self.misses + 1
        self.done = [name for name in self.done if name not in (step, "retry")]
        self.done.append(step if is_met else "retry")
        if is_met and step in ("raise", "open", "shut", "cell", "bias"):
            self._restart_curves()
            self._before_b = before if step == "cell" else None
            if step == "open" and self.stage == "consolidating" and before:
                self._unloaded_kpa = before.effective_kpa
                self._last = before
        elif step == "levels" and not self.flow.readings() and self.stage == "permeating":
            self._restart_curves()

    def has_drifted(self, now: Look) -> bool:
        return self.stage != "preparing" and not self.misses and not self._holds(now, self.asked, 3)

    def _holds(self, now: Look, asked: Json, slack_kpa: float = 0) -> bool:
        bias_kpa = asked["inflow_kpa"] - asked["outflow_kpa"]
        if not _is_near(now.cell_kpa, asked["cell_kpa"], slack_kpa):
            return False
        if not _is_near(now.bias_kpa, bias_kpa, 1 + slack_kpa):
            return False
        # Behind a valve that was left shut, the pore gauge follows the outflow.
        slack_kpa += (bias_kpa + assume.FULL_CM / CM_PER_KPA) * bool(slack_kpa)
        return not self.is_open or _is_near(now.air_kpa, asked["inflow_kpa"], slack_kpa)

    def _take_row(self, now: Look) -> None:
        last, stage, since_s = self._last, self.stage, (now.t_ms - self.t_ms) / 1000
        if self.is_bridged and abs(now.bias_kpa) < assume.BIAS_WANDER_KPA:
            self._bias_wander_kpa = now.bias_kpa  # across an open bridge it can only be the sensor's own
        now.head_cm -= self._bias_wander_kpa * now.cm_per_kpa
        self.now = self._last = now
        self.t_ms, was_adrift = now.t_ms, self.is_adrift
        self.is_adrift = self.has_drifted(now)
        if self.is_open and stage != "preparing":
            if (
                now.effective_kpa > 1.15 * self.specimen["stress_kpa"] + 2 * assume.SET_KPA
                and not self.misses
            ):
                self._find("stress_passed")
            if self.is_adrift and stage in ("consolidating", "permeating"):
                self._find("air_failed")
        if stage == "permeating" and not last and since_s > 0:
            self.storage.follow(since_s, now.head_cm, now.effective_kpa)
        if self.is_adrift or was_adrift:
            if not self.is_adrift and stage != "consolidating":
                self._restart_curves()
        elif stage == "checking_b":
            self._take_b(now)
        elif stage == "permeating" and self.done and not now.is_in_range():
            self._find("level_out_of_range")
        elif last and now.t_ms > last.t_ms:
            inflow_ml = (last.inflow_cm - now.inflow_cm) * self.part["inflow_cm2"]
            outflow_ml = (now.outflow_cm - last.outflow_cm) * self.part["outflow_cm2"]
            if stage == "permeating":
                self._take_flow(last, now, inflow_ml, outflow_ml)
            elif self.is_open and (stage == "saturating" or "open" in self.done):
                self.drainage.add(self.age_s(), outflow_ml - inflow_ml)
                if stage == "consolidating" and not now.is_in_range():
                    self._unseen_ml = abs(self.drainage.volume_ml)

    def _take_b(self, now: Look) -> None:
        """With the valves shut, what the water does not take of the cell's rise is effective stress."""
        before, (then_ms, then_kpa, rate) = self._before_b, self._drift
        stress_kpa, seconds = now.cell_kpa - now.pore_kpa, (now.t_ms - then_ms) / 1000
        if not before:
            if not then_ms:
                self._drift = now.t_ms, stress_kpa, 0
            elif seconds > B_WAIT_S / 2:
                moved_kpa = stress_kpa - then_kpa
                clear_kpa = moved_kpa - max(-assume.U_EFFECTIVE_KPA, min(assume.U_EFFECTIVE_KPA, moved_kpa))
                self._drift = now.t_ms, stress_kpa, clear_kpa / seconds
        elif self.age_s() > B_WAIT_S / 2 and "b" not in self.done:
            taken_kpa = (
                stress_kpa - before.cell_kpa + before.pore_kpa - rate * (now.t_ms - before.t_ms) / 1000
            )
            b = 1 - taken_kpa / max(now.cell_kpa - before.cell_kpa, 1)
            self.b_checks.append([self.asked["inflow_kpa"], round(max(0, min(b, 1)), 3)])
            self.done.append("b")

    def _take_flow(self, last: Look, now: Look, inflow_ml: float, outflow_ml: float) -> None:
        seconds, since_ms = (now.t_ms - last.t_ms) / 1000, (now.t_ms + last.t_ms) // 2 - self.permeated_ms
        head_cm = (last.head_cm + now.head_cm) / 2
        piece = [seconds, inflow_ml, outflow_ml]
        piece += self.storage.follow(seconds, head_cm, (last.effective_kpa + now.effective_kpa) / 2)
        if max(now.inflow_cm - last.inflow_cm, last.outflow_cm - now.outflow_cm) > assume.JOINED_CM:
            self._restart_curves()  # a tube was reset unasked, and some row's mean straddles that
        elif now.head_cm > assume.LEAST_HEAD_CM and "levels" in self.done:
            means = since_ms / 1000, head_cm, (last.temp_c + now.temp_c) / 2, now.pore_kpa, now.cell_kpa
            self.flow.add(piece + [seconds * mean for mean in means] + [last.head_cm, now.head_cm])

    def _measured(self) -> SoilTest:
        part, readings, specimen = self.part, self.flow.readings(), self.specimen.copy()
        test: SoilTest = {"method": "falling_head", "specimen": specimen, "readings": readings}
        test["apparatus"], test["flexible_wall"] = self.start["apparatus"], {"method": "C"}
        setup = test["flexible_wall"]
        setup["inflow_area_cm2"], setup["outflow_area_cm2"] = part["inflow_cm2"], part["outflow_cm2"]
        if self.b_checks:
            setup["b_value"], setup["b_checks"] = self.b_checks[-1][1], self.b_checks
        specimen["back_kpa"] = (self.asked["inflow_kpa"] + self.asked["outflow_kpa"]) / 2
        if readings:
            specimen["chamber_kpa"] = self.flow.cell_kpa()
            setup["volume_change_ml"], setup["u_volume_ml"] = self.volume_change_ml, self._u_volume_ml
            u_bias_cm = assume.U_BIAS_CM["restarted" in self.findings]
            setup["u_head_cm"] = rss(assume.U_JOINED_CM, 0 if self.is_bridged else u_bias_cm)
            setup["budget"] = self._budget(readings)
        return test

    def _budget(self, readings: Sequence[Reading]) -> Budget:
        """The terms that the board knows better than a sheet does."""
        specimen, last, count = self.specimen, readings[-4:], len(readings)
        ml, seconds = abs(sum(row["volume_ml"] for row in last)), sum(row["time_s"] for row in last)
        drift_ml = assume.U_LEVEL_CM_DAY * self.part["inflow_cm2"] * seconds / DAY_S
        held = sum(row["correction"] - 1 for row in last) / len(last)
        # k is not linear in the effective stress, which differs between the two ends.
        swing, power = last[-1]["head_cm"] / CM_PER_KPA / 2 / specimen["stress_kpa"], assume.STRESS_POWER[1]
        unseen = assume.SWELLING[1] + self._unseen_ml / (area_cm2(specimen) * specimen["length_cm"])
        sizes = assume.U_LENGTH_CM / specimen["length_cm"], 2 * assume.U_DIAMETER_CM / specimen["diameter_cm"]
        gap, doubt, creep = self.flow.unexplained(readings, max(0, count - 4), count)
        return {
            "calibration": rss(
                assume.U_SPAN * (1 if self.is_bridged else 1.41), drift_ml / max(ml, drift_ml)
            ),
            "temperature": assume.U_VISCOSITY,
            "dimensions": rss(sizes[0], sizes[1], _EVEN * unseen / 3),
            "corrections": rss(assume.U_STORAGE * held, _EVEN * power * (power + 1) / 6 * swing * swing),
            # What storage and creep cannot account for may have entered or left at one end.
            "leak": _EVEN * min(1, max(0, -gap - doubt, gap - doubt - creep) / 2),
        }

    def is_over(self) -> bool:
        if self.fault or "tube_stalled" in self.findings or "level_out_of_range" in self.findings:
            return True
        flow, is_late = self.flow, self.t_ms - self.permeated_ms > 1000 * DAY_S * assume.MOST_DAYS
        return self.stage == "permeating" and bool(flow.is_precise or flow.leak or is_late or self.falls > 3)

    def test(self) -> SoilTest:
        """As it stands, with the flags and notes that its findings earn."""
        test, faults = self._measured(), [self.fault, "interrupted"] if self.fault else []
        notes: list[str] = []
        own = flexible_wall.evaluate(test)
        if not self.flow.is_precise and self.stage == "permeating":
            faults.append("not_finished")
        for finding in self.findings + ([self.flow.leak] if self.flow.leak else []):
            faults += _RULES[finding][0]
            notes += _RULES[finding][1]
        test["faults"] = [name for i, name in enumerate(faults) if name not in own["flags"] + faults[:i]]
        test["notes"] = [name for name in notes if name not in own["notes"]]
        test["total_s"] = self.t_ms // 1000
        test["measuring_s"] = (self.t_ms - self.permeated_ms) // 1000 if self.stage == "permeating" else None
        return test

    def result(self) -> Result:
        return flexible_wall.evaluate(self.test())

    def handed_on(self) -> Json:
        """What a test at the next stress needs to know of this one."""
        state = {"zeros": self.zeros, "asked": self.asked, "b_checks": self.b_checks}
        lasting = [finding for finding in self.findings if finding == "air_failed"]
        return dict(
            state, volume_change_ml=self.volume_change_ml, is_bridged=self.is_bridged, findings=lasting
        )
