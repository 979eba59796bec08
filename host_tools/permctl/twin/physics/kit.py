"""The kit's water: a standpipe and a funnel, a three-way cock to the tee, two more cocks, and a beaker."""

import math

from permctl.twin.clock import Clock
from permctl.twin.physics import heat
from permctl.twin.physics.circuit import Circuit
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.overflow import Overflow
from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.vessel import BEAKER, SINK, Vessel
from permctl.twin.spec import RigSpec

STANDPIPE_TOP_CM = 150.0
THREE_WAY = ("standpipe", "funnel", "fill", "shut")  # "fill" joins those two, and shuts off the tee
_FUNNEL_STEP_S = 1.0


class KitPlumbing(Circuit):
    def __init__(self, spec: RigSpec, errors: Errors, clock: Clock, faults: set[str]) -> None:
        kind = BEAKER if spec.load_cell else SINK
        vessel = Vessel(errors.effects, errors.dripping_s, spec.tailwater_area_cm2, kind)
        super().__init__(spec, errors, clock, faults, vessel, STANDPIPE_TOP_CM)
        self.funnel = Overflow(spec.funnel_cm, errors.effects, spec.random("tap"))
        self.three_way = "standpipe"
        self.spills["missed"] = self._missed = Ramp()
        self._ramps += (*self.funnel.ramps, self._missed)
        self._plan()

    @property
    def on_funnel(self) -> bool:
        return self.three_way in ("funnel", "fill")

    def turn_three_way(self, to: str) -> None:
        """The funnel has been overflowing for a while. The standpipe keeps its water and its film."""
        with self.changing():
            self.three_way = to
            self.funnel.rest()
            if self.on_funnel:
                self.heat.renew(heat.FUNNEL, self._clock.now_s)

    def _through_ml_s(self) -> float:
        return self._inlet.flow.start

    def _has_way_out(self) -> bool:
        return self.three_way in ("standpipe", "funnel")

    def _begin_step(self) -> float:
        if self.air_kpa or self.air_cm:
            self._find_air(self.bottle_ml_s > 0, self.three_way != "standpipe")
        longest_s = math.inf
        if self.on_funnel:
            longest_s = min(_FUNNEL_STEP_S, max(0.01, self.funnel.floor_in_s()))
        return self._step_s(longest_s, self.funnel.hose.flow.start)

    def _plan_heat(self, seconds: float) -> None:
        funnel, standpipe = self.funnel, self.standpipe
        self.heat.fill(funnel.water_ml, max(1.0, self.level.start), standpipe.area_cm2)
        flows = heat.Flows(
            fill=funnel.tap_ml_s,
            feed=funnel.hose.flow.start,
            up_standpipe=standpipe.inflow.start,
            cell=self._inlet.flow.start,
            restrictor=max(0.0, self.bottle_ml_s),
        )
        self.heat.plan(self.start_us * 1e-6, seconds, flows, frozenset())

    def _solve(self, step: Step) -> float:
        viscosity, swelling = self.heat.viscosity, self.heat.swelling_ml_s
        pipe, pipe_cm = self.standpipe.prepare(step, viscosity[heat.STANDPIPE], swelling[heat.STANDPIPE])
        funnel = funnel_cm = 0.0
        if self.on_funnel:
            funnel, funnel_cm = self.funnel.prepare(step, self.end_us * 1e-6, viscosity[heat.FUNNEL])
        to_pipe = self.three_way == "standpipe"
        feed, feed_cm = (pipe, pipe_cm + self.air_cm) if to_pipe else (funnel, funnel_cm)
        filling_ml_s = 0.0
        if self.three_way == "fill":
            feed, filling_ml_s = 0.0, (funnel_cm - pipe_cm) / (1 / funnel + 1 / pipe)
        walls, walls_cm = self._prepare_walls(step)
        inlet, inlet_cm = self._prepare_cell(step)
        leak = self.specimen.leak_conductance() if self._faults else 0.0
        head_cm = (swelling[heat.MANIFOLD] + feed * feed_cm + walls * walls_cm + inlet * inlet_cm) / (
            feed + walls + inlet + leak + self._seep
        )
        fed_ml_s = feed * (feed_cm - head_cm)
        self.dumped.grow(step, self._seep * head_cm)
        bend_cm = self.standpipe.commit(step, -fed_ml_s if to_pipe else filling_ml_s)
        if self.on_funnel:
            bend_cm = max(bend_cm, self.funnel.commit(step, fed_ml_s + filling_ml_s))
        return self._worst_bend(
            bend_cm,
            self._commit_walls(step, head_cm),
            self._commit_cell(step, inlet * (head_cm - inlet_cm), leak * head_cm),
        )

    def _lose(self, step: Step, leak_ml_s: float, missing_ml_s: float) -> None:
        self.bench.grow(step, leak_ml_s)
        self._missed.grow(step, missing_ml_s)
