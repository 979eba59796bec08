"""The full rig's water: the pump, the funnel and the valves, around the circuit that both rigs have."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from permctl.twin.clock import Clock
from permctl.twin.physics import heat
from permctl.twin.physics.circuit import Circuit
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.funnel import DEPTH_CM, Funnel
from permctl.twin.physics.pipes import PinchValve, Pipe, inertance
from permctl.twin.physics.pump import Pump
from permctl.twin.physics.ramp import Step
from permctl.twin.physics.standpipe import TOP_CM
from permctl.twin.physics.vessel import Vessel
from permctl.twin.spec import RigSpec

SUMP_ML, SUMP_FLOAT_ML, SUMP_INLET_ML = 20_000.0, 4000.0, 2000.0
PINCH_VALVES = ("feed", "dump", "outlet", "inlet")
_DUMP_CM = 30.0  # the length of its hose
_DUMP_LOSS_CM = 8.0  # at 27 ml/s


class Plumbing(Circuit):
    def __init__(self, spec: RigSpec, errors: Errors, clock: Clock, faults: set[str]) -> None:
        effects = errors.effects
        vessel = Vessel(effects, errors.dripping_s, spec.tailwater_area_cm2)
        super().__init__(spec, errors, clock, faults, vessel, TOP_CM)
        self.pump = Pump(errors.pump_start_s, errors.pump_gain)
        self.funnel = Funnel(
            spec.funnel_cm, spec.funnel_cm + DEPTH_CM - 0.5 if spec.funnel_full else 0.0, effects
        )
        self.dump_weir = self._add_weir(effects["weir_offset"], errors.dump_dried_cm)
        self._dump = Pipe(_DUMP_LOSS_CM, effects["inertia"] * inertance(_DUMP_CM))
        self._valves = {name: PinchValve(effects["pinch"], is_open=name == "inlet") for name in PINCH_VALVES}
        self.open = {"inlet"}  # the valves; a rig with no inlet valve has plain hose there
        self.live: set[str] = set()  # the coils that give off heat
        self.spills = {"funnel": self.funnel.spilled} | self.spills
        self._ramps += (*self.funnel.ramps, *self.dump_weir.ramps, self._dump.flow)
        self.fill_ml_s = self.restrictor_ml_s = 0.0
        self._valves_moving = False
        self._plan()

    @property
    def dump_ml_s(self) -> float:
        return self.now(self._dump.flow)

    @property
    def sump_ml(self) -> float:
        if "sump_dry" in self._faults:
            return 0.0
        return SUMP_ML - self.bench.start - self.vessel.water.start - max(0.0, self.funnel.water.start)

    @property
    def pump_runs(self) -> bool:
        return self.pump.on

    @property
    def pump_delivers(self) -> bool:
        return self.fill_ml_s > 0 or self.restrictor_ml_s > 0

    @contextmanager
    def changing(self, jolt: bool = True) -> Iterator[None]:
        if self._valves_moving:
            for valve in self._valves.values():
                valve.take_back((self.end_us - self._clock.now_us) * 1e-6)
        with super().changing(jolt):
            was_open = set(self.open)
            yield
            moved = was_open ^ self.open
            if not moved.isdisjoint(PINCH_VALVES):
                self._valves_moving = True
            if "standpipe" in moved:
                self._jolt()

    def _catch_up(self) -> None:
        if seconds := (self._clock.now_us - self.start_us) * 1e-6:
            self.pump.run(seconds)
            super()._catch_up()

    def _through_ml_s(self) -> float:
        return self.funnel.hose.flow.start

    def _flowing(self) -> bool:
        return self.open >= {"outlet", "inlet"} and super()._flowing()

    def _find_pump_flows(self) -> None:
        self.pump.primed = self.sump_ml > SUMP_INLET_ML
        self.fill_ml_s = self.restrictor_ml_s = 0.0
        # A siphon breaks once it has drawn the water down to its mouth.
        if "fill" in self.open:
            funnel = self.funnel
            self.fill_ml_s = self.pump.fill_ml_s(max(funnel.level.start, funnel.bottom_cm) + self.air_cm)
            self.fill_ml_s = max(self.fill_ml_s, min(0.0, -funnel.water.start / 0.5))
        if "standpipe" in self.open:
            if self._errors.effects["pump_spread"]:  # it is a fine tube, so the water's viscosity rules it
                self.pump.restrictor_gain = self._errors.restrictor_gain / self.heat.viscosity[heat.SUMP]
            self.restrictor_ml_s = self.pump.restrictor_ml_s(self.manifold.head.start)
            if self.level.start <= 0:
                self.restrictor_ml_s = max(0.0, self.restrictor_ml_s)

    def _begin_step(self) -> float:
        if self.air_kpa or self.air_cm:
            self._find_air(not self.open.isdisjoint(("standpipe", "feed")), "dump" in self.open)
        self._find_pump_flows()
        if self._valves_moving:
            self._jolt()
        longest_s = math.inf
        if "fill" in self.open or "standpipe" in self.open:
            longest_s = 0.1 if self.restrictor_ml_s or not self.pump.steady else 0.5
        return min(self._step_s(longest_s, self.funnel.hose.flow.start), max(0.01, self.funnel.floor_in_s()))

    def _plan_heat(self, seconds: float) -> None:
        funnel, standpipe = self.funnel, self.standpipe
        self.heat.fill(max(0.0, funnel.water.start), max(1.0, self.level.start), standpipe.area_cm2)
        flows = heat.Flows(
            self.fill_ml_s,
            self.restrictor_ml_s + max(0.0, self.bottle_ml_s),
            funnel.hose.flow.start,
            standpipe.inflow.start,
            self._inlet.flow.start,
        )
        self.heat.plan(self.start_us * 1e-6, seconds, flows, self.live)

    def _solve(self, step: Step) -> float:
        valves, viscosity, swelling = self._valves, self.heat.viscosity, self.heat.swelling_ml_s
        if self._valves_moving:
            self._valves_moving = any([valve.move(step, name in self.open) for name, valve in valves.items()])
        feed, feed_cm = self.funnel.prepare(step, self.fill_ml_s, viscosity[heat.FUNNEL], valves["feed"].gap)
        pipe, pipe_cm = self.standpipe.prepare(step, viscosity[heat.STANDPIPE], swelling[heat.STANDPIPE])
        walls, walls_cm = self._prepare_walls(step)
        feed_cm += self.air_cm
        pipe_cm += self.air_cm
        dump = dump_cm = 0.0
        if valves["dump"].gap:
            resistance, push_cm = self._dump.line(step, viscosity[heat.MANIFOLD], valves["dump"].gap)
            pool_cm, pool_resistance = self.dump_weir.prepare(step)
            dump, dump_cm = 1 / (resistance + pool_resistance), pool_cm - push_cm

        # A valve pushes to both sides. What a shut cock keeps out of the cell goes the other way.
        feed_push, dump_push = valves["feed"].pushing_ml_s, valves["dump"].pushing_ml_s
        outlet_push, inlet_push = valves["outlet"].pushing_ml_s, valves["inlet"].pushing_ml_s
        into_top = inlet_push if self.cocks["top"] else 0.0
        inlet, inlet_cm = self._prepare_cell(
            step, (valves["inlet"].gap, valves["outlet"].gap), (inlet_push, outlet_push), "drain" in self.open
        )

        leak = self.specimen.leak_conductance() if self._faults else 0.0
        restrictor = self.pump.restrictor_conductance if self.restrictor_ml_s else 0.0
        forced_ml_s = (
            self.restrictor_ml_s + swelling[heat.MANIFOLD] + feed_push + dump_push + 2 * inlet_push - into_top
        )
        head_cm = (
            forced_ml_s
            + feed * feed_cm
            + pipe * pipe_cm
            + walls * walls_cm
            + dump * dump_cm
            + restrictor * self.manifold.head.start
            + inlet * inlet_cm
        ) / (feed + pipe + walls + dump + inlet + restrictor + leak + self._seep)

        self.funnel.commit(step, feed * (feed_cm - head_cm), feed_push)
        dump_ml_s, inlet_ml_s = dump * (head_cm - dump_cm), inlet * (head_cm - inlet_cm)
        self._dump.flow.aim(step, dump_ml_s)
        self.dump_weir.commit(step, dump_ml_s + dump_push)
        self.dumped.grow(step, self.dump_weir.spill_ml_s + self._seep * head_cm)
        return self._worst_bend(
            self.standpipe.commit(step, pipe * (head_cm - pipe_cm)),
            self._commit_walls(step, head_cm),
            self._commit_cell(step, inlet_ml_s, leak * head_cm),
        )
