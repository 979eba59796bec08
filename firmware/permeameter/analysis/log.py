"""A test's log to its readings and checks, one segment at a time (docs/storage.md, "The log").

The board gives it each segment as that is made. A replay, or a board that has restarted, gives it the
stored ones. A rate is the fall of a level in a second over the head that drives it. A conductance is the flow
for each centimetre of head.
"""

from ..hints import TYPE_CHECKING, Checks, Json, Reading, SeriesRow, SoilTest, Steps
from ..soil.fit import mean, rss
from ..soil.series import HEAD_UM, T_MS, TEMP_MC
from ..soil.standpipe import draining_cm_s
from . import assumptions as assumed
from .before import Before
from .heat import SoilHeat
from .setup import Setup, typical_ml_cm
from .stretch import Stretch, rows_of

if TYPE_CHECKING:
    from .collections import Collections
    from .falls import Falls
    from .leak import Hold

_OF_A_ZERO = ("ready", "prime", "zero", "locate", "shut")  # what a restart undoes, outside a slow fall
_OF_A_FIRST_LOOK = ("prime", "zero", "before", "flushed", "after", "uptake", "weir", "flood", "probe")
_FEW_ROWS = 8  # more than so many take a good part of a pass to go through


class Analysis(Setup):
    def __init__(self, start: SoilTest) -> None:
        super().__init__(start["specimen"], start["settings"], start["apparatus"].copy())
        self.count = self.t_ms = self.restarted_ms = self.soaked_ms = 0
        self.plan: Json = {}  # what the method has asked for so far
        self.last: Json = {}  # the newest segment that moved or watched water, without its rows
        self.wetted: Json = {
            "head_um": 0,
            "t_ms": 0,
        }  # when an earlier job let the level down, and from where
        self.zero: Json = {}  # the sensors' zeros, which a restart loses
        self.stretch: Stretch | None = None  # the level that is being followed
        self.head_cm = self.conductance = self.passed_ml = 0.0
        # The most that the tailwater's pool may still need before it overflows its weir.
        self.pool_ml = 0 if self.settings["tailwater_cm2"] else assumed.POOL_CM2 * assumed.DRIED_CM[1]
        self.is_open = False  # whether water can pass through the specimen
        self.readings: list[Reading] = []
        self.partial: Reading | None = None  # a trial that is not yet over
        self.is_restated = False  # readings have changed since they were first given
        self.checks: Checks = {}
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.fault = ""  # a finding that must end the test
        self.first = Before(self.settings["steady_pct"] / 100)
        self.falls: Falls | None = None
        self.fell: tuple[float, tuple[float, float, float], tuple[float, float]] | None = None
        self.collections: Collections | None = None
        self.hold: Hold | None = None
        self.measuring_ms: int | None = None
        self._uses: dict[str, int] = {}
        self._heat, self._heated_ms = SoilHeat(self.specimen), 0
        self._behind_k: list[tuple[int, float]] = []

    @property
    def method(self) -> str | None:
        way = self.plan.get("way")
        return way and ("constant_head" if way == "constant" else "falling_head")

    def has(self, use: str) -> int:
        """How many segments there have been for this purpose."""
        return self._uses.get(use, 0)

    def forget(self, *uses: str) -> None:
        """What those segments achieved has been undone, so the method will ask for them again."""
        for use in uses:
            self._uses.pop(use, None)

    def note(self, name: str) -> None:
        if name not in self.notes:
            self.notes.append(name)

    def take(self, segment: Json) -> Steps[None]:
        """It yields between the parts of a long fit, so that the board's loop can go on."""
        step, self.count = segment["step"], self.count + 1
        self.t_ms = segment.get("end", segment)["t_ms"]
        self.faults += segment.get("faults", ())
        for name in segment.get("notes", ()):
            self.note(name)
        if step == "plan":
            self._take_plan(segment["asked"])
        elif step == "restart":
            self._take_restart()
        elif step != "end" and not self.fault:
            yield from self._take_water(segment, rows_of(segment))

    def _take_plan(self, asked: Json) -> None:
        self.plan.update(asked)
        if "uncalibrated" in asked:
            self.apparatus["uncalibrated"] = asked["uncalibrated"]
        if asked.get("measuring") and self.measuring_ms is None:
            self.measuring_ms = self.t_ms
        if asked.get("flushed"):
            self.faults += self.first.flush.doubts()
        if (
            asked.get("measured") and self.falls
        ):  # the leak check needs no more of them, and the heap is small
            self.fell = self.falls.rate_per_s, self.falls.storage(), self.falls.seep_per_s
            self.falls, self.first.probe_rows = None, []
        if asked.get("way") == "constant":
            from .collections import Collections

            self.collections = Collections(self)
        elif asked.get("way") == "quick":
            from .falls import Falls

            self.falls = Falls(self)
        elif asked.get("way") == "slow":
            from .slow_falls import SlowFalls

            self.falls = SlowFalls(self)

    def _take_restart(self) -> None:
        """Nobody knows for how long the board was off. The rig's valves shut meanwhile; cocks did not."""
        self.note("resumed")
        self._heat.skip_a_gap()
        self.restarted_ms, self.stretch, self.partial, self.last = self.t_ms, None, None, {}
        self.is_open = self.is_open and self.is_kit
        self.first.is_squeezing = False
        if self.falls.goes_on() if self.falls else self.plan.get("way") == "slow":
            self.checks["u_zero_cm"] = rss(self.checks.get("u_zero_cm", 0), assumed.U_POWER_UP_CM)
        else:
            self.forget(*_OF_A_ZERO)
            self.is_open = False
            if not self.readings:
                self.begin_again()
        if self.hold:
            self.hold.begin_again()

    def begin_again(self) -> None:
        """What was learnt of the flow no longer holds, so the soil must be probed afresh."""
        self.forget("flood", "open", "probe", "arrive", "first", "fade", "step", "release", "steady", "ask")
        self.plan, self.falls, self.collections, self.stretch = {}, None, None, None
        self.first.is_probed = False

    def _take_water(self, segment: Json, rows: list[SeriesRow]) -> Steps[None]:
        step = segment["step"]
        use = segment.get("use", step)
        # A valve opens as its step begins, but a person comes only as it ends.
        flowed = self.is_open if self.is_kit or step in ("open", "shut") else segment["open"]
        self._uses[use] = self.has(use) + 1
        self.is_open, self.head_cm = segment["open"], segment["end"]["head_um"] / 1e4
        if len(rows) > _FEW_ROWS:
            yield
        self._follow_heat(rows, flowed, segment["end"]["t_ms"])
        if self.falls:
            self.falls.above_tailwater(segment, rows)
        stretch = self.stretch
        if not (stretch and stretch.use == use and self.last.get("unfinished")):
            stretch = self.stretch = Stretch(segment, use, use == "settle")
        if step in ("fall", "hold", "open"):
            stretch.add(segment, rows)
        if len(rows) > _FEW_ROWS:
            yield
        self.last = {key: value for key, value in segment.items() if key not in ("rows", "channels")}
        self.last["use"] = use
        if segment.get("topped_up"):
            self.note("topped_up")
            self._uses["topped_up"] = self.has("topped_up") + 1
        self.wetted = segment.get("wetted", self.wetted)
        if use == "soak":
            self.soaked_ms += self.t_ms - segment["t_ms"]
        if use in _OF_A_FIRST_LOOK or "fill" in segment:
            from . import first_look

            yield from first_look.take(self, use, segment, rows, stretch)
        if self.collections:
            yield from self.collections.take(use, segment, rows)
        elif self.falls:
            yield from self.falls.take(use, segment, rows, stretch)
        if use == "leak" and not segment.get("topped_up"):
            from .leak import Hold

            yield
            self.hold = self.hold or Hold(self)
            self.hold.take(stretch)

    def _follow_heat(self, rows: list[SeriesRow], flowed: bool, end_ms: int) -> None:
        """By a few of the rows, each of which stands for the time up to it."""
        some = rows[len(rows) // 8 :: len(rows) // 4 + 1]
        for i, row in enumerate(some):
            t_ms = end_ms if i == len(some) - 1 else (row[T_MS] + some[i + 1][T_MS]) // 2
            seconds, self._heated_ms = max(0, t_ms - self._heated_ms) / 1000, t_ms
            passed_ml = max(0, self.conductance * row[HEAD_UM] / 1e4 * seconds) if flowed else 0
            self.passed_ml, self.pool_ml = self.passed_ml + passed_ml, max(0, self.pool_ml - passed_ml)
            if row[TEMP_MC]:  # else the probe had not yet answered
                self.temp_c = row[TEMP_MC] / 1000
                self._heat.step(seconds, self.temp_c, passed_ml)
            if not self._behind_k or t_ms > self._behind_k[-1][0] * 51 // 50:
                self._behind_k = self._behind_k[-11:] + [(t_ms, self._heat.behind_k)]

    def film_cm_s(self, head_cm: float, t_ms: float) -> float:
        """The most that the film above this level could then be raising it."""
        height_cm, age_s = self.wetted["head_um"] / 1e4 - head_cm, (t_ms - self.wetted["t_ms"]) / 1000
        return draining_cm_s(self.area_cm2, max(0, height_cm), max(1, age_s), self.temp_c)

    def newest_row(self) -> SeriesRow:
        return [self.t_ms, round(1e4 * self.head_cm), 0, round(1000 * self.temp_c)]

    @property
    def soil_c(self) -> float:
        return self.temp_c - self._heat.behind_k

    def at_soil_temperature(self, reading: Reading) -> Reading:
        """A reading that has just ended. It names the segments that hold its rows."""
        since_ms = self.t_ms - int(1000 * reading["time_s"])
        behind_k = mean([k for t_ms, k in self._behind_k if t_ms >= since_ms] + [self._heat.behind_k])
        reading["probe_c"] = reading["temp_c"] or 0
        reading["temp_c"] = round(reading["probe_c"] - behind_k, 3)
        reading["u_temp_k"] = round(assumed.U_SOIL_LAG * abs(behind_k), 3)
        assert self.stretch
        reading["segments"] = [self.stretch.first, self.count - 1]
        return reading

    @property
    def squeezed_ml_cm(self) -> float:
        """What the specimen was seen to take up with the outlet shut."""
        return max([0] + [squeeze["ml_per_cm"] for squeeze in self.checks.get("squeezes", ())])

    def most_storage_ml_cm(self) -> float:
        """As far as it has been measured, or else the most that a soil of this k usually has."""
        if "storage_ml_cm" in self.checks:
            return self.checks["storage_ml_cm"] + 2 * self.checks["u_storage_ml_cm"]
        return max(typical_ml_cm(self.specimen, self.k_cm_s(self.conductance))[1], self.squeezed_ml_cm)

    def release(self) -> None:
        """Once the log has ended, frees the heap that only a further segment would need."""
        self.falls = self.collections = self.hold = self.stretch = None
        self.first.probe_rows = []

    def test(self) -> SoilTest:
        """The test so far, for `result.evaluate`. A fall that was cut short counts as far as it went."""
        notes, checks, measuring_ms = self.notes[:], self.checks.copy(), self.measuring_ms
        faults = self.faults + ([self.fault, "interrupted"] if self.fault not in self.faults + [""] else [])
        prepared = "flush" if self.has("flush") else "soak" if self.soaked_ms else "none"
        checks.update(self.first.bore_checks(self.area_cm2, self.most_storage_ml_cm()))
        if measuring_ms is not None:
            if self.settings["saturation"] == "flush" and prepared != "flush":
                notes.append("flush_skipped")
            if "squeezes" not in checks:
                notes.append("saturation_unknown")
            if (
                self.method == "falling_head"
                and checks.get("u_bore_share", 1) > assumed.WIDEST
                and self.settings["falls_in"] != "cell"
            ):
                notes.append("bore_unchecked")
        if self.conductance > 0 and self.first.is_probed:
            checks["conductance_ml_s_cm"] = self.conductance
        test: SoilTest = {"specimen": self.specimen, "apparatus": self.apparatus, "checks": checks}
        test["method"] = self.method
        test["readings"] = self.readings + ([self.partial] if self.partial else [])
        test["faults"], test["notes"], test["prepared"] = faults, notes, prepared
        test["total_s"] = round(self.t_ms / 1000, 1)
        test["measuring_s"] = None if measuring_ms is None else round((self.t_ms - measuring_ms) / 1000, 1)
        return test
