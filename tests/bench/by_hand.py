"""The manual's method on the twin's water and soils, with a stopwatch, a ruler, a cylinder and a thermometer.

The person is careful: the head is read on the standpipe, its capillary rise and the empty cell's loss are
taken off, and nothing is misread. A bench worked by hand has cocks and a tap, so no valve displaces water,
lets it seep or warms it. Every other effect is there, at the size that the same seed gives the rig.
"""

import math
from dataclasses import replace

from permctl.twin.clock import Clock
from permctl.twin.physics import funnel, heat
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.plumbing import Plumbing
from permctl.twin.physics.pump import Pump
from permctl.twin.physics.water import viscosity_mpa_s
from permctl.twin.spec import circle_cm2
from permeameter.soil.water import r_t

STOPWATCH_S, RULER_CM, CYLINDER_ML = 0.2, 0.1, 1.0
CONSTANT_HEAD_FROM_CM_S = 1e-3
FLUSH_S, SETTLE_S, COLLECTION_S, CYLINDER_HOLDS_ML = 600, 30, 60, 1000
FILL_TO_CM, FIRST_MARK_CM, LAST_MARK_CM = 125, 120, 60
STEPS_IN_A_HALVING = 100
THERMOSTAT_MATTERS_S = 30_000  # a longer halving averages it away, and the steps grow too long to follow it


class Tap(Pump):
    """It keeps the funnel overflowing at any flow."""

    def fill_ml_s(self, head_cm):
        return 100.0


class Hand:
    def __init__(self, spec):
        self.entered_per_cm = spec.length_cm / circle_cm2(spec.diameter_cm)
        self.pipe_cm2 = circle_cm2(spec.standpipe_cm)
        self.halving_s = math.log(2) * self.pipe_cm2 * self.entered_per_cm / spec.k20_cm_s
        off = {"pinch": 0, "seep": 0, "heat": 0}
        if self.halving_s > THERMOSTAT_MATTERS_S:
            off["hvac"] = 0
        self.spec = replace(spec, effects={**spec.effects, **off}, funnel_full=True)
        self.errors, self.draws, self.clock = Errors(self.spec), spec.random("hand"), Clock()
        self.water = Plumbing(self.spec, self.errors, self.clock, set())

    def _off(self, limit):
        return self.draws.uniform(-limit, limit)

    def _thermometer_c(self):
        return self.water.temp_c(heat.CAP) + self.errors.probe_offset_k

    def _open(self, *names):
        with self.water.changing():
            self.water.open = {"inlet", *names}

    def _level_cm(self):
        return self.water.now(self.water.level)

    def floor_error(self):
        """With perfect readings: what the entered dimensions and the thermometer leave."""
        length_cm, area_cm2 = self.errors.size(self.spec)
        fluidity = viscosity_mpa_s(20) / viscosity_mpa_s(self.water.temp_c(heat.CAP))
        return area_cm2 / length_cm * self.entered_per_cm * fluidity * r_t(self._thermometer_c()) - 1

    def test(self):
        """The error of k20, and the time spent measuring."""
        constant = self.spec.k20_cm_s >= CONSTANT_HEAD_FROM_CM_S
        if constant:
            self.water.pump = Tap(start_s=1.0, gain=1.0)
            self._open("fill", "feed", "outlet", "drain")
            self.clock.skip(FLUSH_S)
        began_s = self.clock.now_s
        if constant:
            ks = [k for head_cm in (60, 70, 80) for k in self._three_collections(head_cm)]
        else:
            self.water.longest_step_s = max(30, self.halving_s / STEPS_IN_A_HALVING)
            ks = [self._halve() for _ in range(3)]
        true_k = self.spec.k20_cm_s * self.water.specimen.gas_share
        return sum(ks) / len(ks) / true_k - 1, self.clock.now_s - began_s

    def _three_collections(self, head_cm):
        water, loss = self.water, self.errors.calibration["loss"]
        with water.changing():
            water.funnel.move(head_cm - funnel.DEPTH_CM)
        self.clock.skip(SETTLE_S)
        for _ in range(3):
            before_ml = water.now(water.vessel.arrived)
            seconds = min(COLLECTION_S, CYLINDER_HOLDS_ML / water.vessel.arrived.per_s)
            self.clock.skip(seconds)
            read_ml = water.now(water.vessel.arrived) - before_ml + self._off(CYLINDER_ML)
            flow_ml_s = read_ml / (seconds + self._off(STOPWATCH_S))
            net_cm = self._level_cm() + self._off(RULER_CM) - (loss["b"] + loss["c"] * flow_ml_s) * flow_ml_s
            yield flow_ml_s / net_cm * self.entered_per_cm * r_t(self._thermometer_c())

    def _wait_for(self, mark_cm):
        """Gives the time at which the level passes the mark, and the temperature then."""
        water = self.water
        while (above_cm := self._level_cm() - mark_cm) > 1e-4:
            step_s = (water.end_us - self.clock.now_us) / 1e6
            falls_in_s = above_cm / -water.level.per_s if water.level.per_s < 0 else math.inf
            self.clock.skip(max(1e-6, min(step_s, falls_in_s)))
        return self.clock.now_s, self._thermometer_c()

    def _halve(self):
        with self.water.changing():
            self.water.standpipe.pour_to(FILL_TO_CM, self.clock.now_s)
        self._open("outlet")
        self.clock.skip(1)
        while self._level_cm() < FIRST_MARK_CM + 1:  # the soil and the tubes have taken some up
            with self.water.changing():
                self.water.standpipe.pour_to(FILL_TO_CM, self.clock.now_s)
            self.clock.skip(0.1)
        (first_s, first_c), (last_s, last_c) = self._wait_for(FIRST_MARK_CM), self._wait_for(LAST_MARK_CM)
        fall = math.log((FIRST_MARK_CM + self._off(RULER_CM)) / (LAST_MARK_CM + self._off(RULER_CM)))
        k_t = self.pipe_cm2 * self.entered_per_cm * fall / (last_s - first_s + self._off(STOPWATCH_S))
        return k_t * r_t((first_c + last_c) / 2)
