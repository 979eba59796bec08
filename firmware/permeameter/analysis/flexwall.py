"""A flexible-wall test's log, folded segment by segment into findings and a result."""

from ..hints import Json, Result, Sequence, SoilTest, Steps
from ..soil.fit import rss
from ..soil.series import unpack
from ..soil.specimen import area_cm2
from . import flexwall_assumptions as assume
from .assumptions import EVEN, U_DIAMETER_CM, U_LENGTH_CM
from .flexible_wall import evaluate
from .flexwall_bench import Knobs, Look
from .flexwall_flow import DAY_S, Flow
from .flexwall_soil import BCheck, Drainage, Storage

CHANNELS = "t_ms inflow_um outflow_um bias_pa cell_pa pore_pa temp_mc"  # as the sensors give them

# What each finding earns: flags, and notes. A fault that ended the test is a flag under its own name.
_RULES = {
    "air_failed": (("pressure_lost",), ()),
    "stress_passed": (("overstressed",), ()),
    "level_out_of_range": (("tube_ran_out",), ()),
    "tube_stalled": (("valve_shut",), ()),
    "water_gained": (("flows_differ",), ("membrane_leak",)),
    "water_missing": (("flows_differ",), ("line_leak",)),
    "lines_too_narrow": (("apparatus_loss",), ()),
    "k_rose": (("piping",), ()),
    "nominal_tubes": (("uncalibrated",), ()),
    "tube_freed": ((), ("valve_reopened",)),
    "restarted": ((), ("resumed",)),
}


class Analysis:
    """`start` is the test's start record. For a second stress, its `earlier` is what `handed_on` gave."""

    def __init__(self, start: Json) -> None:
        self.start, self.specimen, self.settings = start, start["specimen"], start["settings"]
        self.volume_ml = area_cm2(self.specimen) * self.specimen["length_cm"]
        earlier, part = (
            start.get("earlier") or {},
            start["calibration"].get("cell%d" % self.specimen["cell_number"]),
        )
        self.findings = list(earlier.get("findings", ()))
        if not part:
            self._find("nominal_tubes")
            part = {"inflow_span": 1, "outflow_span": 1, "pore_span": 1}
            part["inflow_cm2"] = part["outflow_cm2"] = self.settings["tube_cm2"]
        self.knobs, self._u_ml = Knobs(part, earlier), assume.U_LEVEL_CM * part["inflow_cm2"]
        self.b_checks, self.b_check = list(earlier.get("b_checks", ())), BCheck()
        self.volume_change_ml: float = earlier.get("volume_change_ml", 0)
        self.stage = "consolidating" if earlier else "preparing"
        self.fault = self.silence = ""  # what ended the test; and the fault of a sensor that gives no reading
        self.is_adrift = False  # the pressures are not those that were set
        self.count = self.t_ms = self.round = self.restarts = 0
        self._falls = self._stalls = self._sound_ms = self._permeated_ms = 0
        self.consolidated_pore_kpa = self._unloaded_kpa = self._bias_wander_kpa = self._unseen_ml = 0.0
        self.storage = Storage(Drainage(0), 0, 0, 0)
        self.now: Look | None = None
        self._restart_curves()

    def _restart_curves(self) -> None:
        self._began_ms = self.t_ms
        self._last: Look | None = None  # the row that the next may be compared with
        self.drainage, self.flow = Drainage(2 * self._u_ml), Flow(self.storage, self.specimen["stress_kpa"])

    def _find(self, finding: str, is_so: object = True) -> None:
        if is_so and finding not in self.findings:
            self.findings.append(finding)

    def age_s(self) -> float:
        """Since the specimen was last disturbed."""
        return (self.t_ms - self._began_ms) / 1000

    def take(self, segment: Json) -> Steps[None]:
        step, self.count = segment["step"], self.count + 1
        self.restarts = self.restarts + 1 if step == "restart" else 0
        if step == "restart":
            self._last = None if self.stage == "permeating" else self._last  # a volume needs no clock
            self.b_check.is_calm = False
            self._find("restarted")
        elif step == "stop":
            self.fault = segment["fault"]
        else:
            self._take_readings(segment)
        yield

    def _take_readings(self, segment: Json) -> None:
        step, knobs = segment["step"], self.knobs
        if segment["channels"] != CHANNELS:
            raise ValueError("not the channels of a flexible-wall test")
        if segment["rows"] and segment.get("round", self.round) != self.round:  # unless it was put off
            self._enter(segment)
        rows: list[list[int]] = unpack(segment["rows"])  # type: ignore[assignment]
        self.silence = segment.get("silent", "")
        if step == "hold":
            self._take_hold([knobs.look(row) for row in rows])
        elif rows:
            self._take_request(segment, rows[-1])
        self.t_ms = max(self.t_ms, segment["end"]["t_ms"])
        if self.silence or step in ("ready", "levels", "join"):
            self._last = None
        if not (self.silence or self.is_adrift or knobs.misses):
            self._sound_ms = self.t_ms
        elif (
            self.silence and step == "sensors"
        ) or self.t_ms - self._sound_ms > 1000 * DAY_S * assume.LOST_DAYS:
            self.fault = self.silence or "pressure_lost"

    def _enter(self, segment: Json) -> None:
        now = self.now
        if self.stage == "consolidating" and now:
            self._permeated_ms, self.consolidated_pore_kpa = segment["t_ms"], now.pore_kpa
            self.volume_change_ml += self.drainage.volume_ml
            self.storage = Storage(self.drainage, self._unloaded_kpa, now.effective_kpa, self.volume_ml)
        elif self.stage == "permeating":
            self._stalls += self.flow.is_stalled
            self._falls += not self.flow.is_stalled
        self.stage, self.round, self.knobs.done, self.b_check = (
            segment["stage"],
            segment["round"],
            [],
            BCheck(),
        )
        self._restart_curves()

    def _take_request(self, asked: Json, row: Sequence[int]) -> None:
        step, before, knobs = asked["step"], self.now, self.knobs
        is_met = knobs.take(asked, row, before)
        self.now, self.t_ms = knobs.look(row), row[0]
        self.is_adrift = knobs.has_drifted(self.now)
        if is_met and step in ("raise", "open", "shut", "cell", "bias"):
            self._restart_curves()
            if step == "open" and self.stage == "consolidating" and before:
                self._last, self._unloaded_kpa = before, before.effective_kpa
        elif step == "levels" and self.stage == "permeating" and not self.flow.readings():
            self._restart_curves()

    def _take_hold(self, looks: Sequence[Look]) -> None:
        done, check = self.knobs.done, self.b_check
        for now in looks:
            self._take_row(now)
        if self.stage == "permeating":
            flow = self.flow
            flow.judge(evaluate(self._measured()), self._u_ml)
            self._find("tube_stalled", self._stalls and flow.is_stalled)
            self._find("tube_freed", self._stalls and flow.is_precise)
            self._find("level_out_of_range", self.has_fallen() and self.age_s() > DAY_S * assume.LOST_DAYS)
            self._find("k_rose", flow.has_risen)
            loss = flow.conductance * assume.LINES_CM_S_ML[1]
            self._find("lines_too_narrow", flow.is_precise and loss > assume.MOST_LOSS)
        elif self.stage == "checking_b" and "shut" in done and check.b is None and not self.is_adrift:
            if len(looks) > 2 and looks[-1].t_ms - looks[0].t_ms > 500 * assume.B_WAIT_S:
                check.take(looks[(len(looks) - 2) // 2], looks[-1], "cell" in done, self.age_s())
            if check.b is not None:
                self.b_checks.append([self.knobs.asked["inflow_kpa"], check.b])

    def _take_row(self, now: Look) -> None:
        knobs, last, stage, since_s = self.knobs, self._last, self.stage, (now.t_ms - self.t_ms) / 1000
        if knobs.is_bridged and abs(now.bias_kpa) < assume.BIAS_WANDER_KPA:
            self._bias_wander_kpa = now.bias_kpa  # across an open bridge it can only be the sensor's own
        now.head_cm -= self._bias_wander_kpa * now.cm_per_kpa
        self.now = self._last = now
        self.t_ms, was_adrift, self.is_adrift = now.t_ms, self.is_adrift, knobs.has_drifted(now)
        if knobs.is_open and stage != "preparing":
            most_kpa = assume.OVERSTRESS * self.specimen["stress_kpa"] + 2 * assume.SET_KPA
            self._find("stress_passed", now.effective_kpa > most_kpa and not knobs.misses)
            if stage in ("consolidating", "permeating"):
                self._find("air_failed", self.is_adrift)
                self._find("level_out_of_range", min(now.inflow_cm, now.outflow_cm) < assume.TUBE_CM[0])
        if stage == "permeating" and not last and since_s > 0:
            self.storage.follow(since_s, now.head_cm, now.effective_kpa)
        if self.is_adrift or was_adrift:
            if not self.is_adrift and stage != "consolidating":
                self._restart_curves()
        elif stage == "permeating" and knobs.done and not now.is_in_range():
            self._find("level_out_of_range")
        elif last and now.t_ms > last.t_ms:
            inflow_ml = (last.inflow_cm - now.inflow_cm) * knobs.part["inflow_cm2"]
            outflow_ml = (now.outflow_cm - last.outflow_cm) * knobs.part["outflow_cm2"]
            if stage == "permeating":
                self._take_flow(last, now, inflow_ml, outflow_ml)
            elif knobs.is_open and (stage == "saturating" or "open" in knobs.done):
                self.drainage.add(self.age_s(), outflow_ml - inflow_ml)
                if stage == "consolidating" and not now.is_in_range():
                    self._unseen_ml = abs(self.drainage.volume_ml)

    def _take_flow(self, last: Look, now: Look, inflow_ml: float, outflow_ml: float) -> None:
        seconds, since_ms = (now.t_ms - last.t_ms) / 1000, (now.t_ms + last.t_ms) // 2 - self._permeated_ms
        head_cm = (last.head_cm + now.head_cm) / 2
        piece = [seconds, inflow_ml, outflow_ml]
        piece += self.storage.follow(seconds, head_cm, (last.effective_kpa + now.effective_kpa) / 2)
        if max(now.inflow_cm - last.inflow_cm, last.outflow_cm - now.outflow_cm) > assume.JOINED_CM:
            self._restart_curves()  # a tube was reset unasked, and some row's mean straddles that
        elif now.head_cm > assume.LEAST_HEAD_CM and "levels" in self.knobs.done:
            means = since_ms / 1000, head_cm, (last.temp_c + now.temp_c) / 2, now.pore_kpa, now.cell_kpa
            self.flow.add(piece + [seconds * mean for mean in means] + [last.head_cm, now.head_cm])

    def _measured(self) -> SoilTest:
        part, readings, specimen = self.knobs.part, self.flow.readings(), self.specimen.copy()
        test: SoilTest = {"method": "falling_head", "specimen": specimen, "readings": readings}
        test["apparatus"], test["flexible_wall"] = self.start["apparatus"], {"method": "C"}
        setup = test["flexible_wall"]
        setup["inflow_area_cm2"], setup["outflow_area_cm2"] = part["inflow_cm2"], part["outflow_cm2"]
        if self.b_checks:
            setup["b_value"], setup["b_checks"] = self.b_checks[-1][1], self.b_checks
        specimen["back_kpa"] = (self.knobs.asked["inflow_kpa"] + self.knobs.asked["outflow_kpa"]) / 2
        if readings:
            specimen["chamber_kpa"] = self.flow.cell_kpa()
            setup["volume_change_ml"], setup["u_volume_ml"] = self.volume_change_ml, self._u_ml
            u_bias_cm = assume.U_BIAS_CM["restarted" in self.findings]
            setup["u_head_cm"] = rss(assume.U_JOINED_CM, 0 if self.knobs.is_bridged else u_bias_cm)
            setup["budget"] = budget = self.flow.budget(readings, part["inflow_cm2"])
            unseen = EVEN * (assume.SWELLING[1] + self._unseen_ml / self.volume_ml) / 3
            u_area = 2 * U_DIAMETER_CM / specimen["diameter_cm"]
            budget["dimensions"] = rss(U_LENGTH_CM / specimen["length_cm"], u_area, unseen)
            budget["temperature"] = assume.U_VISCOSITY
        return test

    def has_fallen(self) -> bool:
        """Whether the levels alone gave the head, and have met."""
        return bool(self.knobs.is_bridged and self.now and self.now.head_cm < assume.LEAST_HEAD_CM)

    def is_over(self) -> bool:
        if self.fault or "tube_stalled" in self.findings or "level_out_of_range" in self.findings:
            return True
        flow, is_late = self.flow, self.t_ms - self._permeated_ms > 1000 * DAY_S * assume.MOST_DAYS
        return self.stage == "permeating" and bool(
            flow.is_precise or flow.leak or is_late or (self._falls > 2 and self.has_fallen())
        )

    def test(self) -> SoilTest:
        """As it stands, with the flags and notes that its findings earn."""
        test, faults = self._measured(), [self.fault, "interrupted"] if self.fault else []
        notes: list[str] = []
        if sum(row["time_s"] for row in test["readings"]) < self.storage.tau_s / 2:
            test["readings"] = []  # so soon after the step in head, k would read many times too high
        own = evaluate(test)
        if not self.flow.is_precise and self.stage == "permeating":
            faults.append("not_finished")
        for finding in self.findings + ([self.flow.leak] if self.flow.leak else []):
            faults += _RULES[finding][0]
            notes += _RULES[finding][1]
        test["faults"] = [name for i, name in enumerate(faults) if name not in own["flags"] + faults[:i]]
        test["notes"] = [name for name in notes if name not in own["notes"]]
        test["total_s"] = self.t_ms // 1000
        test["measuring_s"] = (self.t_ms - self._permeated_ms) // 1000 if self.stage == "permeating" else None
        return test

    def result(self) -> Result:
        return evaluate(self.test())

    def handed_on(self) -> Json:
        """What a test at the next stress needs to know of this one."""
        state = {"zeros": self.knobs.zeros, "asked": self.knobs.asked, "b_checks": self.b_checks}
        lasting = [finding for finding in self.findings if finding == "air_failed"]
        return dict(
            state, volume_change_ml=self.volume_change_ml, is_bridged=self.knobs.is_bridged, findings=lasting
        )
