"""Methods A, B and C: the water that entered and left, and the head that drove it."""

from dataclasses import dataclass, replace
from math import log, sqrt
from typing import cast

from permctl.sheets.flexwall import steps as timed
from permctl.sheets.flexwall.pressures import Pressures, during, on_the_ends
from permctl.sheets.flexwall.roles import INLET, OUTLET
from permctl.sheets.flexwall.steps import Intervals, Step
from permctl.sheets.questions import YES
from permctl.sheets.readings.rows import Row
from permeameter.analysis.assumptions import EVEN
from permeameter.record_types import FlexibleSetup, Json, Reading
from permeameter.soil.specimen import circle_cm2
from permeameter.soil.water import kpa_to_cm

_UNSEEN_LEVELS_CM = 10  # how far two burettes' levels may differ, where the sheet does not show it
_UNSEEN_DATUM_CM = 20
_MOST_LEVELS_CM = 60  # a burette's length
_MOST_INTERVALS, _LEAST_GRADUATIONS = 40, 40
_CALIBRATION = 0.01  # of a burette's scale or area


def tube_area_cm2(row: Row, *prefixes: str) -> float | None:
    for prefix in prefixes:
        area, diameter = row.get(f"{prefix}_area"), row.values.get(f"{prefix}_diameter")
        if diameter and (not area or abs(circle_cm2(diameter) / area - 1) < 0.03):
            row.get(f"{prefix}_diameter")
        if area or diameter:
            return float(area or circle_cm2(diameter or 0))
    return None


@dataclass
class End:
    """One burette, or whatever else measured the water at one end of the specimen."""

    name: str
    area_cm2: float | None
    forwards: int = 1  # the sign of its reading's change when water passes through the specimen

    @property
    def is_scale(self) -> bool:
        return self.name.startswith(("burette", "level"))

    @property
    def ml_per_unit(self) -> float:
        return (self.area_cm2 or 0) if self.name.startswith("level") else 1.0

    def passed_ml(self, step: Step) -> float:
        if self.name in ("inflow", "outflow"):
            return step.row.need(self.name)
        if step.before is None and not self.is_scale:
            return step.row.need(self.name)
        return round(self.forwards * step.moved(self.name) * self.ml_per_unit, 9)

    def travels_cm(self, step: Step) -> list[float]:
        """How far its level is from its scale's zero, in the direction in which it moves."""
        return [
            self.forwards * value * self.ml_per_unit / (self.area_cm2 or 1) for value in step.pair(self.name)
        ]


class Burettes:
    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        amounts = {e[3]: (e[2], e[0]) for e in (INLET, OUTLET) if _name_among(rows, e) == e[3]}
        runs_on = timed.settle_amounts(rows, amounts) if amounts else timed.may_run_on(rows)[0]
        inlet, self._outlet = self._end(INLET, "inflow"), self._end(OUTLET, "outflow")
        if inlet is None:
            raise rows[0].missing("burette_in", "level_in")
        self._inlet, self._ends = inlet, [end for end in (inlet, self._outlet) if end]
        is_alone = all(not end.is_scale or f"start_{end.name}" in rows[0].values for end in self._ends)
        is_alone = is_alone and (runs_on or not any(end.name.startswith("cumul") for end in self._ends))
        self._steps = timed.steps_of(rows, runs_on, is_alone)
        self._find_directions()
        self._both_levels = len(self._ends) == 2 and all(
            end.is_scale and end.area_cm2 and end.name[0] == inlet.name[0] for end in self._ends
        )
        areas = [f"{name}_area" for name in ("inflow", "outflow") if f"{name}_area" in rows[0].values]
        is_pair = [end.name for end in self._ends] == ["burette_in", "burette_out"]
        if (
            is_pair
            and len(areas) == 1
            and not all(end.area_cm2 for end in self._ends)
            and "head" not in rows[-1].values
        ):
            problem = "is the only burette area, so the other level was taken to be constant. Is that right?"
            rows[0].ask(areas[0], problem, *YES)
        self._unseen_cm = 0.0
        self._is_stated = False
        self.notes: list[str] = []

    def _end(self, names: tuple[str, ...], prefix: str) -> End | None:
        first, name = self._rows[0], _name_among(self._rows, names)
        area_cm2 = tube_area_cm2(first, prefix, "pipette")
        if name and name.startswith("level") and not area_cm2:
            raise first.missing(f"{prefix}_area")
        if name and name.startswith("cumul"):
            first.values.setdefault(name, 0.0)
        return End(name, area_cm2) if name else None

    def _find_directions(self) -> None:
        """The inflow's level falls in the end, which tells which way the scales run."""
        steps = [step for step in self._steps if step.time_s]
        steps = [step for step in steps if not (step.before and timed.says_reset(step.row))] or steps
        scales = [end for end in self._ends if end.is_scale]
        for end in scales:
            signs = [(_sign(step.moved(end.name)), step.time_s) for step in steps]
            end.forwards = _sign(sum(s for s, _ in signs)) or _sign(sum(s * t for s, t in signs)) or 1
        if len(scales) < 2 or not steps or not all(end.area_cm2 for end in scales):
            return
        inlet, outlet = scales
        if inlet.name == "burette_in" and not any(self._rows[0].values.get(end.name) for end in scales):
            inlet.area_cm2 = outlet.area_cm2 = None  # both count from nothing, and so show no level
            return
        outlet.forwards = -inlet.forwards
        flows = [[end.passed_ml(step) / step.time_s for end in scales] for step in steps]
        if len(flows) < 2 or not all(entering > 0 > leaving for entering, leaving in flows):
            return
        # A clay may draw water at both ends, but ever more slowly, and less at the outlet.
        (first_in, first_out), (last_in, last_out) = flows[0], flows[-1]
        is_dying_away = last_out / first_out < 0.45 or -last_out / last_in < -0.7 * first_out / first_in
        if not is_dying_away and (-last_out > 0.6 * last_in or len(flows) > 6):
            problem = "the two levels move the same way throughout; one must rise as the other falls."
            source = steps[-1].row.source(outlet.name)
            if source and outlet.name == "burette_out":
                problem += " Check them, and look for a leak."
                raise source.field.unclear(problem, ("cumulative_outflow", "this scale runs the other way"))
            raise steps[-1].row.error(outlet.name, f"{problem} Check them, and look for a leak")

    def _resets(self) -> set[int]:
        """The steps within which a burette was refilled or drained, or the valves were shut."""
        steps = self._steps
        flows = [[end.passed_ml(step) for end in self._ends] if step.time_s else [] for step in steps]
        resets = {n for n, step in enumerate(steps) if not step.time_s}
        for n in resets:
            step = steps[n]
            is_a_start = not step.row.values.get("running_time", step.row.values.get("time"))
            if not is_a_start and all(end.is_scale and end.passed_ml(step) > 0 for end in self._ends):
                name = "running_time" if "running_time" in step.row.values else "time"
                raise step.row.error(name, "water has passed, so this must be later than the reading before")
        is_running = self._inlet.name != "inflow" and f"start_{self._inlet.name}" not in self._rows[0].values
        clear_ml = 5 * self._graduation_ml()
        for n, each in enumerate(flows) if is_running else ():
            around = flows[n - 1 : n + 2 : 2] if n else []
            is_paused = not any(each) and len(around) == 2 and all(min(ml or [0]) > clear_ml for ml in around)
            heads_cm = steps[n].pair("head") if "head" in steps[n].row.values else (1, 1)
            if is_paused or (heads_cm[1] > 1.02 * heads_cm[0] and self._inlet.area_cm2):
                resets.add(n)
            elif each and min(each) < 0:
                at = each.index(min(each))
                # Swelling draws water back from the start, and a leak does so time after time.
                is_lasting = n == 0 or any(near and near[at] < 0 for near in around)
                if max(each) < 0 and n or (not is_lasting and -min(each) > 1.5 * max(each)):
                    resets.add(n)
        for n, step in enumerate(steps) if is_running else ():
            if timed.says_reset(step.row) and not resets & {n, n + 1}:
                resets |= {n, n + 1} if n + 1 == len(steps) or step.time_s > steps[n + 1].time_s / 20 else {n}
        return resets

    def intervals(self) -> Intervals:
        found, resets = [], self._resets()
        for n, step in enumerate(self._steps):
            if (pressures := during(step)) and n not in resets:
                reading = step.reading() | on_the_ends(pressures)
                h0_cm, h1_cm = self._heads_cm(step, pressures, reading["temp_c"])
                if h0_cm <= 0:
                    raise step.row.missing("inflow_pressure", "pressure_difference", "head")
                flows_ml = [end.passed_ml(step) for end in self._ends]
                reading["inflow_ml"], reading["volume_ml"] = flows_ml[0], sum(flows_ml) / len(flows_ml)
                if self._outlet:
                    reading["outflow_ml"] = flows_ml[1]
                reading["h0_cm"], reading["h1_cm"] = round(h0_cm, 6), round(h1_cm, 6)
                found.append((step, reading))
        found = _pooled(found, self._graduation_ml()) if len(found) > _MOST_INTERVALS else found
        self._method = self._choose_method([reading for _, reading in found])
        for _, reading in found if self._method == "A" or self._is_stated else ():
            h0_cm, h1_cm = reading["h0_cm"], reading["h1_cm"]
            reading["head_cm"] = (
                (h0_cm - h1_cm) / log(h0_cm / h1_cm) if 0 < h1_cm < h0_cm else (h0_cm + h1_cm) / 2
            )
            if h0_cm == h1_cm:
                del reading["h0_cm"], reading["h1_cm"]
        if rows := [self._steps[n].row.name for n in sorted(resets) if n < len(self._steps)]:
            origin = (self._rows[0].stands_for or {}).get(self._inlet.name, self._inlet.name)
            self._rows[0].trail.how[origin] = "not counted across the reset before " + ", ".join(rows[:20])
        self.notes = ["levels_unknown"] if self._unseen_cm else []
        return found

    def _choose_method(self, readings: list[Reading]) -> str:
        hints = self._rows[0].origins.sources.hints
        falls = any(reading["h1_cm"] < reading["h0_cm"] for reading in readings) or not readings
        is_called_constant = "constant" in hints and "falling" not in hints and not self._is_stated
        if not falls or not self._inlet.area_cm2 or is_called_constant:
            return "A"
        return (
            "C" if self._both_levels or (self._is_stated and self._outlet and self._outlet.area_cm2) else "B"
        )

    def _heads_cm(self, step: Step, pressures: Pressures, temp_c: float | None) -> list[float]:
        """At the step's two ends: the pressures' share, and the levels'."""
        pushed_cm, row, inlet = kpa_to_cm(pressures.difference, temp_c), step.row, self._inlet
        levels_cm = None
        if self._both_levels and self._outlet:
            pairs = zip(inlet.travels_cm(step), self._outlet.travels_cm(step), strict=True)
            levels_cm = [-fallen - risen for fallen, risen in pairs]
        elif {"level_in", "level_out"} <= row.values.keys() and inlet.name != "level_in":
            pairs = zip(step.pair("level_in"), step.pair("level_out"), strict=True)
            self._is_stated, levels_cm = True, [upper - lower for upper, lower in pairs]
        if "head" in row.values:
            stated_cm = list(step.pair("head"))
            is_total = not pushed_cm or stated_cm[0] > pushed_cm / 2
            if is_total and pushed_cm and abs(stated_cm[0] - pushed_cm) > _MOST_LEVELS_CM:
                row.trail.guessed["head"] = ()
            elif levels_cm:
                is_total = abs(stated_cm[0] - levels_cm[0] - pushed_cm) <= abs(stated_cm[0] - levels_cm[0])
            elif 0 < pushed_cm < _MOST_LEVELS_CM:  # it could as well be the levels' share alone
                row.trail.guessed["head"] = ()
            if not levels_cm or len({each.values.get("head") for each in self._rows}) > 1:
                self._is_stated = True
                return [head_cm + pushed_cm * (not is_total) for head_cm in stated_cm]
        if "level_difference" in row.values:
            source = row.source("level_difference")
            if levels_cm and source and source.in_table and len(source.given) < len(self._rows) / 2:
                raise row.error("level_difference", "give this on every row, or leave it to the burettes")
            self._is_stated, levels_cm = True, list(step.pair("level_difference"))
        elif not levels_cm and inlet.name == "level_in" and inlet.forwards < 0:
            tail_cm = row.get("level_out") if "level_out" in row.values else row.get("tailwater")
            self._unseen_cm = _UNSEEN_DATUM_CM if tail_cm is None and pushed_cm else 0
            levels_cm = [level_cm - (tail_cm or 0) for level_cm in step.pair("level_in")]
        elif not levels_cm and not pushed_cm:
            return [0, 0]
        elif not levels_cm and inlet.is_scale and inlet.area_cm2:
            first_cm = inlet.travels_cm(self._steps[0])[0]
            self._unseen_cm, levels_cm = _UNSEEN_DATUM_CM, [first_cm - cm for cm in inlet.travels_cm(step)]
        elif not levels_cm:
            self._unseen_cm, levels_cm = _UNSEEN_LEVELS_CM, [0, 0]
        return [pushed_cm + level_cm for level_cm in levels_cm]

    def setup(self) -> FlexibleSetup:
        """After `intervals`. The gauges' share of the head's uncertainty is left to the caller."""
        setup: FlexibleSetup = {"method": self._method, "u_head_cm": EVEN * self._unseen_cm}
        if self._inlet.area_cm2:
            setup["inflow_area_cm2"] = self._inlet.area_cm2
        if self._outlet and self._outlet.area_cm2 and self._method != "B":
            setup["outflow_area_cm2"] = self._outlet.area_cm2
        # Each flow is the difference of two readings, each good to half a graduation.
        setup["u_volume_ml"] = EVEN * self._graduation_ml() / sqrt(2 * len(self._ends))
        setup["u_scale"] = EVEN * _CALIBRATION
        return setup

    def _graduation_ml(self) -> float:
        return max(end.ml_per_unit * timed.graduation(self._rows, end.name) for end in self._ends)


def _pooled(intervals: Intervals, graduation_ml: float) -> Intervals:
    """A logger's steps are too small to judge one by one, so they are joined until enough has passed."""
    pooled: Intervals = []
    left_ml = sum(reading["volume_ml"] for _, reading in intervals)
    enough_ml = min(_LEAST_GRADUATIONS * graduation_ml, left_ml / 8)
    for step, reading in intervals:
        first, open_ = pooled[-1] if pooled else (step, reading)
        follows = pooled and step.before is first.row and "left_out" not in open_ | reading
        if follows and min(open_["volume_ml"], left_ml) < enough_ml:
            time_s = open_["time_s"] + reading["time_s"]
            if open_["temp_c"] is not None and reading["temp_c"] is not None:
                open_["temp_c"] += (reading["temp_c"] - open_["temp_c"]) * reading["time_s"] / time_s
            for key in {"inflow_ml", "outflow_ml", "volume_ml"} & reading.keys():
                cast(Json, open_)[key] += cast(Json, reading)[key]
            open_.update({"time_s": time_s, "at_s": first.start_s + time_s / 2, "h1_cm": reading["h1_cm"]})
            pooled[-1] = replace(first, row=step.row), open_
        else:
            pooled.append((step, reading))
        left_ml -= reading["volume_ml"]
    return pooled


def _name_among(rows: list[Row], names: tuple[str, ...]) -> str | None:
    """A level measures water only in a tube of known area. One that never moves is a reservoir's."""
    given = [name for name in names if any(name in row.values for row in rows)]
    if given and given[0] == names[1]:
        is_still = len({row.values.get(names[1]) for row in rows} - {None}) == 1
        tubes = [name for name in rows[0].values if name.startswith((names[3] + "_", "pipette_"))]
        has_area = any(name.endswith(("_area", "_diameter")) for name in tubes)
        if given[1:] and (is_still or not has_area) or (names is OUTLET and is_still and not has_area):
            del given[0]
    return given[0] if given else None


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)
