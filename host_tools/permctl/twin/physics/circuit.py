"""The water that both rigs have: the standpipe, the manifold, the cell, the weir and the vessel.

Heights are in cm above the tailwater weir. The water is worked out one step ahead, and read by
interpolation within that step. A step is as long as keeps the interpolation true: 4 ms while a valve moves,
and half a minute in a clay.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from permctl.twin.clock import Clock, Timer
from permctl.twin.physics import heat
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.manifold import DEPTH_CM, Manifold
from permctl.twin.physics.pipes import Pipe, inertance
from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.soil import Specimen
from permctl.twin.physics.standpipe import Standpipe
from permctl.twin.physics.vessel import DROP_ML, Vessel
from permctl.twin.physics.water import KELVIN, PA_PER_CM
from permctl.twin.physics.weir import Weir
from permctl.twin.spec import RigSpec, circle_cm2

_INLET_CM, _OUTLET_CM = 30.0, 70.0  # the lengths of these hoses
_INLET_SHARE = 0.35  # of `outlet_loss`, above the soil
_SEEP_PER_CM = circle_cm2(0.4) / (600 * 120)
_RESEAL_CM = 5.0  # of water in the standpipe, before air that has blown through holds its pressure again

_SHORTEST_S, _GENTLE_S, _GROWTH = 0.004, 0.05, 1.3
_RINGING_SHARE = 0.04  # of the time since a jolt: no step need be shorter, since the fastest waves die first
_LEVEL_BEND_CM, _HEAD_BEND_CM, _VESSEL_BEND_ML = 0.002, 0.005, 0.01
_POURING_STEP_S = 0.1
_HEAT_S = 1.0  # temperatures are planned at least this far ahead
_HEAT_STRIDE_ML = 20.0  # the most water that one step may carry heat with


class Circuit(ABC):
    """Each rig adds what supplies the water, and then calls `_plan`."""

    def __init__(
        self, spec: RigSpec, errors: Errors, clock: Clock, faults: set[str], vessel: Vessel, top_cm: float
    ) -> None:
        """`top_cm` is the standpipe's."""
        self._errors, self._clock, self._faults = errors, clock, faults
        self._tailwater_cm2 = spec.tailwater_area_cm2
        effects = errors.effects
        self.heat = heat.Heat(spec, errors)
        self.specimen = Specimen(spec, errors, faults, self.heat)
        area_cm2 = self.specimen.area_cm2 if spec.falls_in_cell else errors.standpipe_area_cm2
        self.standpipe = Standpipe(area_cm2, effects, spec, top_cm)
        air_cm, kelvin = self.heat.now[heat.BAROMETER], self.heat.now[heat.MANIFOLD] + KELVIN
        self.manifold = Manifold(errors.manifold_ml_per_cm, effects, air_cm, kelvin)
        self.weirs: list[Weir] = []
        self.tail_weir, self.vessel = self._add_weir(0.0, errors.tail_dried_cm), vessel
        inertia, loss_cm = effects["inertia"], effects["outlet_loss"]
        self._inlet = Pipe(_INLET_SHARE * loss_cm, inertia * inertance(_INLET_CM))
        self._outlet = Pipe((1 - _INLET_SHARE) * loss_cm, inertia * inertance(_OUTLET_CM))
        self._seep = effects["seep"] * _SEEP_PER_CM

        self.cocks = {"top": 1.0, "base": 1.0}
        self.air_kpa = self.air_cm = 0.0
        self.level = self.standpipe.level
        self.bench, self.dumped = Ramp(), Ramp()  # dumped: over the dump weir, or seeped through a valve
        self.bottle_ml_s = 0.0  # into the manifold's side port from a syringe, or out of it if negative
        self.nozzle_open = False  # on the same port
        self.ported = Ramp()  # all that has come out of that port, less all that has gone in
        self.spills = {"standpipe": self.standpipe.spilled, "vessel": vessel.spilled}
        self._ramps: tuple[Ramp, ...] = (
            *(self.standpipe.ramps + self.manifold.ramps + vessel.ramps),
            *(
                *self.tail_weir.ramps,
                self.bench,
                self.dumped,
                self.ported,
                self._inlet.flow,
                self._outlet.flow,
            ),
        )
        self.on_step: list[Callable[[], None]] = []
        self.start_us = self.end_us = self._jolt_us = clock.now_us
        self._blown_through = False
        self._next_s, self.longest_step_s = _GENTLE_S, 30.0
        self._last_s: float | None = None
        self._timer = Timer()

    def _add_weir(self, rim_cm: float, dried_cm: float) -> Weir:
        weir = Weir(rim_cm)
        weir.dry(dried_cm)
        weir.keep_drying(self._errors.drying_cm_day if self._errors.effects["dried"] else 0.0)
        self.weirs.append(weir)
        return weir

    def now(self, ramp: Ramp, ago_us: int = 0) -> float:
        return ramp.start + ramp.per_s * (self._clock.now_us - ago_us - self.start_us) * 1e-6

    def temp_c(self, body: int) -> float:
        return self.heat.at(body, self._clock.now_us * 1e-6)

    def head_cm(self) -> float:
        """In the manifold, where the sensor is."""
        return self.now(self.manifold.head)

    def tap_head_cm(self, tap: int) -> float:
        return self.specimen.tap_head_cm(tap, (self._clock.now_us - self.start_us) * 1e-6)

    def spills_ml(self) -> dict[str, float]:
        """Less than a drop only hangs on a rim."""
        spills_ml = {name: self.now(ramp) for name, ramp in self.spills.items()}
        return {name: ml if ml >= DROP_ML else 0.0 for name, ml in spills_ml.items()}

    @property
    def pump_runs(self) -> bool:
        return False

    @property
    def pump_delivers(self) -> bool:
        return False

    @property
    def vessel_lifted(self) -> bool:
        return self.vessel.lifted or "vessel_removed" in self._faults

    @contextmanager
    def changing(self, jolt: bool = True) -> Iterator[None]:
        """Anything that acts on the water from outside does so within this. A jolt sets the water ringing."""
        self._catch_up()
        yield
        if jolt:
            self._blown_through = False
            self._jolt()
        self._last_s, self._next_s = None, min(self._next_s, _GENTLE_S)
        self.heat.until_s = 0.0
        self._plan()

    def set_specimen(self, spec: RigSpec, empty: bool = False) -> None:
        with self.changing():
            self.specimen = Specimen(spec, self._errors, self._faults, self.heat, empty)

    def _jolt(self) -> None:
        self._jolt_us, self._last_s, self._next_s = self.start_us, None, _SHORTEST_S

    def _catch_up(self) -> None:
        seconds = (self._clock.now_us - self.start_us) * 1e-6
        if not seconds:
            return
        if self._faults and self._flowing():
            self.specimen.damage.pass_water(seconds)
        for ramp in self._ramps:
            ramp.start += ramp.per_s * seconds
        self.specimen.catch_up(seconds)
        self.manifold.creep.catch_up(seconds)
        if air_ml := self.standpipe.air_drawn_ml():
            self.manifold.draw_in(air_ml)
        if self.manifold.gulped_ml:
            self.manifold.sweep(self._through_ml_s(), seconds)
        self.start_us = self._clock.now_us
        self.standpipe.film.follow(self.level.start, self.start_us * 1e-6)

    def _through_ml_s(self) -> float:
        """What runs the whole length of the manifold."""
        return 0.0

    def _flowing(self) -> bool:
        return all(self.cocks.values()) and self.manifold.head.start > 0.05

    def _next_step(self) -> None:
        self._catch_up()
        self._plan()

    def _find_air(self, refilling: bool, vented: bool) -> None:
        """It presses on the water that feeds the manifold, unless it has a way out."""
        level_cm = self.level.start
        refilled = level_cm > _RESEAL_CM and refilling
        self._blown_through = level_cm <= 0 or (self._blown_through and not refilled)
        vented = vented or self._blown_through
        air_cm = 0.0 if vented else 1000 * self.air_kpa / PA_PER_CM / self.heat.density_g_cm3
        if abs(air_cm - self.air_cm) > 1:
            self._jolt()
        self.air_cm = air_cm

    def _step_s(self, longest_s: float, feed_ml_s: float) -> float:
        """What is held still through a step must not have time to change."""
        seconds = min(self._next_s, longest_s, _POURING_STEP_S if self.bottle_ml_s else math.inf)
        if self._faults and self.specimen.damage.changing and self._flowing():
            seconds = min(seconds, 0.5)
        flow_ml_s = abs(feed_ml_s) + abs(self._inlet.flow.start)
        return _HEAT_STRIDE_ML / flow_ml_s if flow_ml_s * seconds > _HEAT_STRIDE_ML else seconds

    @abstractmethod
    def _begin_step(self) -> float:
        """Sets what is held still through the next step, and gives that step's length."""

    @abstractmethod
    def _plan_heat(self, seconds: float) -> None: ...

    @abstractmethod
    def _solve(self, step: Step) -> float:
        """Each branch's flow is linear in the manifold's head, so one division balances them all.

        Gives the worst bend as a share of what is allowed.
        """

    def _plan(self) -> None:
        step_us = round(self._begin_step() * 1e6)
        seconds = step_us * 1e-6
        self.end_us = self.start_us + step_us
        if self.end_us * 1e-6 > self.heat.until_s + 1e-6:
            self._plan_heat(max(seconds, _HEAT_S))
            self.specimen.plan(max(seconds, _HEAT_S))
        bend = self._solve(Step(seconds, self._last_s))

        wanted_s = seconds * (_GROWTH if bend * _GROWTH**2 < 1 else max(0.3, 1 / math.sqrt(bend)))
        ringing_s = min(_GENTLE_S, _SHORTEST_S + _RINGING_SHARE * (self.end_us - self._jolt_us) * 1e-6)
        self._last_s, self._next_s = (
            seconds,
            min(self.longest_step_s, max(wanted_s, min(ringing_s, 2 * seconds))),
        )
        self._timer.cancel()
        self._timer = self._clock.after_us(step_us, self._next_step)
        for listener in self.on_step:
            listener()

    def _prepare_walls(self, step: Step) -> tuple[float, float]:
        """The manifold's walls and its side port, as one conductance that leads to one head."""
        warmth, end_s = self.heat, self.end_us * 1e-6
        kelvin = warmth.at(heat.MANIFOLD, end_s) + KELVIN
        walls, walls_cm = self.manifold.prepare(step, warmth.at(heat.BAROMETER, end_s), kelvin)
        nozzle = self._errors.nozzle_ml_s_cm / warmth.viscosity[heat.MANIFOLD] if self.nozzle_open else 0.0
        self._port = nozzle, self.bottle_ml_s if self._has_way_out() else 0.0
        return walls + nozzle, (walls * walls_cm - nozzle * DEPTH_CM + self._port[1]) / (walls + nozzle)

    def _has_way_out(self) -> bool:
        """No thumb can push a syringe into a manifold that is shut."""
        return True

    def _commit_walls(self, step: Step, head_cm: float) -> float:
        nozzle, pushed_ml_s = self._port
        self.ported.grow(step, nozzle * (head_cm + DEPTH_CM) - pushed_ml_s)
        return self.manifold.commit(step, head_cm)

    def _prepare_cell(
        self,
        step: Step,
        gaps: tuple[float, float] = (1.0, 1.0),
        pushes_ml_s: tuple[float, float] = (0.0, 0.0),
        draining: bool = False,
    ) -> tuple[float, float]:
        """The conductance from the manifold into the cell, and the head that would send nothing that way.

        `gaps` and `pushes_ml_s` are those of the valves above and below the cell, where there are any.
        """
        viscosity = self.heat.viscosity
        # What a shut cock keeps out of the cell goes the other way.
        outlet_side = pushes_ml_s[1] + self.heat.swelling_ml_s[heat.OUTLET]
        into_base = outlet_side if self.cocks["base"] else 0.0
        outlet = tail_cm = 0.0
        if opening := gaps[1] * self.cocks["base"]:
            resistance, push_cm = self._outlet.line(step, viscosity[heat.BASE], opening)
            if area_cm2 := self._tailwater_cm2:
                pool_cm, pool_resistance = self.vessel.water.carried(step) / area_cm2, step.reach_s / area_cm2
                if draining:
                    pool_cm, pool_resistance = self.vessel.water.start / area_cm2, 0.0
            else:
                pool_cm, pool_resistance = self.tail_weir.prepare(step)
            outlet, tail_cm = 1 / (resistance + pool_resistance), pool_cm - push_cm
        cell, cell_ml_s = self.specimen.prepare(step, outlet, tail_cm, into_base)
        cell_ml_s += pushes_ml_s[0] if self.cocks["top"] else 0.0
        self._cell = cell, cell_ml_s, pushes_ml_s[1] + outlet_side - into_base, draining
        if opening := gaps[0] * self.cocks["top"]:
            resistance, push_cm = self._inlet.line(step, viscosity[heat.MANIFOLD], opening)
            return 1 / (resistance + 1 / cell), cell_ml_s / cell - push_cm
        return 0.0, 0.0

    def _commit_cell(self, step: Step, inlet_ml_s: float, leak_ml_s: float) -> float:
        """Through the cell, over the weir and down to the vessel. Gives the bend in the vessel's contents."""
        cell, cell_ml_s, beyond_ml_s, draining = self._cell
        self._inlet.flow.aim(step, inlet_ml_s)
        outflow_ml_s = self.specimen.commit(step, (inlet_ml_s + cell_ml_s) / cell, inlet_ml_s)
        self._outlet.flow.aim(step, outflow_ml_s)
        outflow_ml_s += beyond_ml_s
        if not self._tailwater_cm2:
            self.tail_weir.commit(step, outflow_ml_s)
            outflow_ml_s = self.tail_weir.spill_ml_s
        arriving_ml_s = self.vessel.arriving_ml_s(step, outflow_ml_s)
        missing_ml_s = arriving_ml_s if self.vessel_lifted else 0.0
        self._lose(step, leak_ml_s, missing_ml_s)
        draining = draining and not self.vessel_lifted
        return self.vessel.commit(step, arriving_ml_s - missing_ml_s, draining, self.start_us * 1e-6)

    def _lose(self, step: Step, leak_ml_s: float, missing_ml_s: float) -> None:
        """What leaks, and what finds no vessel under the spout."""
        self.bench.grow(step, leak_ml_s + missing_ml_s)

    @staticmethod
    def _worst_bend(level_cm: float, head_cm: float, vessel_ml: float) -> float:
        return max(level_cm / _LEVEL_BEND_CM, head_cm / _HEAD_BEND_CM, vessel_ml / _VESSEL_BEND_ML)
