"""One triaxial cell, with its regulators, tubes and valves. Nothing that is done to it takes any time.

Its water is worked out one step ahead, only when somebody looks, and read by interpolation within that step.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from permctl.twin.clock import Clock
from permctl.twin.flexwall.air import KNOBS, TOP_KPA, Air
from permctl.twin.flexwall.room import CM_PER_KPA, Room
from permctl.twin.flexwall.specimen import CONTENTS, Specimen
from permctl.twin.flexwall.truth import Truth
from permctl.twin.flexwall.tube import HEIGHT_CM, Tube
from permctl.twin.physics.damage import LEAK_SHARE
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.ramp import Step
from permctl.twin.physics.water import viscosity_mpa_s
from permctl.twin.spec import RigSpec

TUBES = ("inflow", "outflow")
_BORE_ERROR = 0.02  # of a tube's area, before it is calibrated
_WATER_OVER_MIDDLE_CM = (5.0, 15.0)  # in the cell, where its air presses on it
_JOIN_S = 4.0  # the time constant of two tubes' levels, with both reset valves open
_SHORTEST_S, _TURNING_S, _LONGEST_S, _GROWTH = 0.1, 1.0, 60.0, 1.3
_MOST_TRAVEL_CM = 0.5  # of a level, in one step
_PERMEATES_FROM_CM, _SET_APART_CM, _LEFT_ALONE_S = 2.0, 15.0, 30.0
_PRESSURISED_KPA = 20.0
_BAD_LEAK_SHARE = 0.5
_VISCOSITY_20 = viscosity_mpa_s(20.0)


def _check(name: str, kind: str, names: tuple[str, ...]) -> None:
    if name not in names:
        raise ValueError(f"there is no {kind} {name!r}: choose from {', '.join(names)}")


class Cell:
    def __init__(self, spec: RigSpec, room: Room, clock: Clock) -> None:
        self.spec, self._room, self._clock = spec, room, clock
        self.errors, draws = Errors(spec), spec.random("cell")
        self.faults: set[str] = set()
        self.air = Air(room, self.errors.effects["regulators"], draws)
        self._water_cm = draws.uniform(*_WATER_OVER_MIDDLE_CM)
        # The two tubes are no more alike than those of two benches.
        others = Errors(replace(spec, seed=-1 - spec.seed)).effects
        self.tubes = {
            name: Tube(
                room,
                spec.tube_cm2 * (1 + draws.uniform(-_BORE_ERROR, _BORE_ERROR)),
                effects["tube_swell"],
                effects["tube_evaporation"],
                draws.uniform(0.1, 0.9) * HEIGHT_CM,
            )
            for name, effects in zip(TUBES, (self.errors.effects, others), strict=True)
        }
        self.joined = False
        self._start_s = self._end_s = self._touched_s = clock.now_s
        self._last_s: float | None = None
        self._next_s, self._leak_head_cm = _SHORTEST_S, 0.0
        self._mount("soil")
        self._plan()

    # What can be seen.

    def cell_kpa(self) -> float:
        return self._cell_cm(self._clock.now_s) / CM_PER_KPA

    def pore_kpa(self) -> float:
        into_step_s = self._sync()
        return self.specimen.base_cm(into_step_s) / CM_PER_KPA

    def air_kpa(self, tube: str) -> float:
        return self.air.tubes_kpa(self._clock.now_s)[TUBES.index(tube)]

    def level_cm(self, tube: str) -> float:
        return self.tubes[tube].level_cm(self._sync())

    def serviced_ml(self, tube: str) -> float:
        """All that has gone in by its reset valve, less all that has come out."""
        into_step_s, serviced = self._sync(), self.tubes[tube].serviced
        return serviced.start + serviced.per_s * into_step_s

    @property
    def truth(self) -> Truth:
        self._sync()
        return self._truth

    @property
    def spilled_ml(self) -> float:
        self._sync()
        return sum(tube.spilled.start for tube in self.tubes.values())

    def snapshot(self) -> dict[str, Any]:
        """Plain data for a drawing."""
        return {
            "contents": self.specimen.contents,
            "k20_cm_s": self.truth.k20_cm_s,
            "cell_kpa": self.cell_kpa(),
            "pore_kpa": self.pore_kpa(),
            **{f"{name}_kpa": self.air_kpa(name) for name in TUBES},
            **{f"{name}_cm": self.level_cm(name) for name in TUBES},
            "tube_height_cm": HEIGHT_CM,
            "valves": {name: tube.valve_open for name, tube in self.tubes.items()}
            | {"bridge": bool(self.air.bridge.to), "joined": self.joined},
            "faults": sorted(self.faults),
        }

    # What can be done.

    def turn(self, knob: str, kpa: float, seconds: float = 1.0) -> None:
        """Starts a regulator on its way to exactly this pressure."""
        _check(knob, "regulator", KNOBS)
        if not 0 <= kpa <= TOP_KPA:
            raise ValueError(f"a regulator gives from 0 to {TOP_KPA:g} kPa, not {kpa:g}")
        with self.changing():
            slide = self.air.regulators[knob].knob
            if knob == "cell" and kpa > slide.to and not any(tube.valve_open for tube in self.tubes.values()):
                self._truth.b_value = self.specimen.b_value((kpa - slide.to) * CM_PER_KPA)
            slide.move(kpa, self._start_s, seconds)
            self._truth.turn_knob()

    def set_valve(self, tube: str, is_open: bool) -> None:
        _check(tube, "valve", TUBES)
        with self.changing():
            self.tubes[tube].valve_open = is_open

    def set_bridge(self, is_open: bool, seconds: float = 2.0) -> None:
        with self.changing():
            self.air.bridge.move(float(is_open), self._start_s, seconds)

    def set_joined(self, joined: bool) -> None:
        """Both reset valves, with the service cock shut."""
        with self.changing():
            self.joined = joined

    def service(self, tube: str, flow_ml_s: float) -> None:
        """Water runs into a tube, or out of it if negative, until this is called with 0."""
        _check(tube, "tube", TUBES)
        with self.changing():
            self.tubes[tube].service_ml_s = flow_ml_s

    def fit(self, contents: str = "soil", **changes: Any) -> None:
        """A solid "dummy", nothing ("empty"), or fresh "soil" that differs by these fields of RigSpec."""
        _check(contents, "filling for a cell", CONTENTS)
        with self.changing():
            self.spec = replace(self.spec, **changes)
            self._mount(contents)

    def set_fault(self, name: str, active: bool) -> None:
        with self.changing():
            (self.faults.add if active else self.faults.discard)(name)
            if not self.faults:
                self._leak_head_cm = 0.0

    @contextmanager
    def changing(self) -> Iterator[None]:
        self._catch_up(self._sync())
        yield
        self._last_s, self._next_s, self._touched_s = None, _SHORTEST_S, self._start_s
        self._plan()

    # How it moves.

    def _cell_cm(self, time_s: float) -> float:
        return CM_PER_KPA * self.air.cell.kpa(time_s) + self._water_cm

    def _mount(self, contents: str) -> None:
        cell_cm = self._cell_cm(self._start_s)
        self.specimen = Specimen(
            self.spec, self.errors, self._room, self.faults, contents, cell_cm, self._start_s
        )
        self._truth = Truth(self.specimen)

    def _sync(self) -> float:
        """Gives how far into the present step the clock is."""
        now_s = self._clock.now_s
        while now_s > self._end_s:
            self._catch_up(self._end_s - self._start_s)
            self._plan()
        return now_s - self._start_s

    def _catch_up(self, seconds: float) -> None:
        if seconds <= 0:
            return
        specimen, air = self.specimen, self.air
        specimen.catch_up(seconds)
        for tube in self.tubes.values():
            tube.catch_up(seconds)
        permeating = self._is_permeating()
        if permeating:
            specimen.damage.pass_water(seconds)
        self._truth.follow(self._start_s, seconds, permeating, air.inflow.knob.to > _PRESSURISED_KPA)
        self._start_s += seconds

    def _is_permeating(self) -> bool:
        """Under a bias, or with the bridge open and levels that were set well apart."""
        inflow, outflow = self.tubes.values()
        if not (inflow.valve_open and outflow.valve_open) or self._start_s < self._touched_s + _LEFT_ALONE_S:
            return False
        if inflow.service_ml_s or outflow.service_ml_s:
            return False
        by_levels = self.air.bridge.to and not self._truth.is_in_a_spell
        head_cm = self._head_between_tubes_cm(self.air.tubes_kpa(self._start_s))
        return abs(head_cm) > (_SET_APART_CM if by_levels else _PERMEATES_FROM_CM)

    def _step_s(self) -> float:
        now_s, seconds = self._start_s, self._next_s
        if now_s < self.air.still_from_s or self.joined:
            seconds = min(seconds, _TURNING_S)
        elif now_s < self._room.supply_kpa.until_s or self.specimen.damage.changing:
            seconds = min(seconds, 10 * _TURNING_S)
        for tube in self.tubes.values():
            if abs(tube.column.per_s) * seconds > _MOST_TRAVEL_CM * tube.area_cm2:
                seconds = max(_SHORTEST_S, _MOST_TRAVEL_CM * tube.area_cm2 / abs(tube.column.per_s))
        return seconds

    def _leaks(self, air_kpa: tuple[float, float], viscosity: float) -> tuple[float, float]:
        """The conductance of a hole in the membrane, and the flow out of the inflow line.

        Each is sized by the most that the specimen has passed since the fault began.
        """
        specimen, faults = self.specimen, self.faults
        if not faults:
            return 0.0, 0.0
        if all(tube.valve_open for tube in self.tubes.values()) and self._start_s >= self.air.still_from_s:
            self._leak_head_cm = max(self._leak_head_cm, abs(self._head_between_tubes_cm(air_kpa)))
        flow_ml_s = specimen.sound_conductance(viscosity) * max(self._leak_head_cm, specimen.length_cm)
        hole = _BAD_LEAK_SHARE * ("membrane_leak" in faults) / (CM_PER_KPA * self.spec.stress_kpa)
        share = _BAD_LEAK_SHARE * ("fitting_leak" in faults) + LEAK_SHARE * ("leak" in faults)
        return hole * flow_ml_s, share * flow_ml_s * min(1.0, air_kpa[0] / _PRESSURISED_KPA)

    def _head_between_tubes_cm(self, air_kpa: tuple[float, float]) -> float:
        inflow, outflow = self.tubes.values()
        return inflow.head_cm(air_kpa[0], self._start_s) - outflow.head_cm(air_kpa[1], self._start_s)

    def _plan(self) -> None:
        step = Step(self._step_s(), self._last_s)
        self._end_s = end_s = self._start_s + step.seconds
        self._last_s, self._next_s = step.seconds, min(_LONGEST_S, _GROWTH * step.seconds)
        inflow, outflow = self.tubes.values()
        air_kpa, viscosity = (
            self.air.tubes_kpa(end_s),
            viscosity_mpa_s(self._room.cell_c(end_s)) / _VISCOSITY_20,
        )
        hole, leak_ml_s = self._leaks(air_kpa, viscosity)
        across_ml_s = 0.0
        if self.joined:
            evened_ml = self._head_between_tubes_cm(air_kpa) / (1 / inflow.area_cm2 + 1 / outflow.area_cm2)
            across_ml_s = -evened_ml * math.expm1(-step.seconds / _JOIN_S) / step.seconds
            across_ml_s *= (inflow if across_ml_s > 0 else outflow).level_cm() > 0
        ends = [
            inflow.prepare(step, end_s, air_kpa[0], viscosity, leak_ml_s, -across_ml_s),
            outflow.prepare(step, end_s, air_kpa[1], viscosity, 0.0, across_ml_s),
        ]
        flows_ml_s = self.specimen.solve(step, end_s, self._cell_cm(end_s), ends, viscosity, hole)
        for tube, flow_ml_s in zip((inflow, outflow), flows_ml_s, strict=True):
            tube.commit(step, flow_ml_s)
