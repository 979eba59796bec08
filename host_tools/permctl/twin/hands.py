"""A person's hands at the kit's bench. Each action is a script, which takes as long as they would."""

import math
from collections.abc import Generator

from permctl.twin.bench import Bench

Steps = Generator[float, None, None]  # yields the seconds to wait

_TURN_S, _TURN_STEPS = 1.0, 8
_SHUT_FROM = 0.9  # of the handle's quarter turn
_CONTRACTION = 0.62  # of a jet past a sharp edge
_BOTTLE_ML, _BOTTLE_ML_S = 500.0, (2.0, 5.0)
_FASTEST_RISE_CM_S = 20.0  # in a narrow tube they squeeze more gently
_SLOWEST_RISE_CM_S, _EASING_S = 1.0, 0.3  # and they ease off near the mark
_SEEN_RISE_CM, _GIVES_UP_S = 0.2, 10.0
_SLIDE_CM_S, _SLIDE_STEP_S = 15.0, 0.2
_DRIPPING_ML_S, _SPOUT_WAIT_S = 0.1, 15.0
_READ_CM = 0.05
_SYRINGE_GAIN, _SYRINGE_READ_ML, _STROKE_S = 0.02, 0.03, (2.0, 6.0)


def cock_opening(turned: float) -> float:
    """The opening, as `set_cock` takes it, of a plug cock that is turned this share of the way to shut.

    The bore and the plug's hole overlap in a lens. The jet through that loses its speed by Borda and Carnot's
    law, once on its way into the plug and once on its way out.
    """
    apart = turned / _SHUT_FROM
    if apart >= 1:
        return 0.0
    lens = 2 / math.pi * (math.acos(apart) - apart * math.sqrt(1 - apart**2))
    jet = lens * (_CONTRACTION + (1 - _CONTRACTION) * lens**3)
    return 1 / math.sqrt(1 + 2 * (1 / jet - 1) ** 2)


class Hands:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self.draws = bench.spec.random("hands")
        self.base_stops_at = 0.0  # the share of its turn by which they leave the base cock short of open
        self.forgets_base = False  # the next time that they should open it, they will not
        self._syringe_gain = 1 + bench.spec.random("syringe").uniform(-_SYRINGE_GAIN, _SYRINGE_GAIN)

    def turn_cock(self, name: str, to_open: bool) -> Steps:
        bench = self._bench
        if name == "base" and to_open:
            forgets, self.forgets_base = self.forgets_base, False
            if forgets:
                return
            bench.rig.faults.discard("base_cock_shut")
        for step in range(1, _TURN_STEPS + 1):
            least = self.base_stops_at if name == "base" else 0.0
            if bench.kit.cocks[name] == cock_opening(least if to_open else 1):
                return
            yield _TURN_S / _TURN_STEPS
            least = self.base_stops_at if name == "base" else 0.0
            share = 1 - step / _TURN_STEPS if to_open else step / _TURN_STEPS
            opening, was = cock_opening(least + (1 - least) * share), bench.kit.cocks[name]
            if opening > was if to_open else opening < was:
                bench.set_cock(name, opening)

    def fill(self, level_cm: float) -> Steps:
        """From below, until the ruler shows this, the supply is used up, or the level will rise no more."""
        yield from self.turn_three_way("standpipe")
        bench, pipe = self._bench, self._bench.kit.standpipe
        level_cm, left_ml = min(level_cm, pipe.top_cm), _BOTTLE_ML
        strongest_ml_s = self.draws.uniform(*_BOTTLE_ML_S)
        best_cm, best_s = bench.ruler_cm(), bench.now_s
        while left_ml > 0 and bench.now_s - best_s < _GIVES_UP_S:
            short_cm = level_cm - bench.ruler_cm()
            if short_cm < _READ_CM:
                break
            if bench.ruler_cm() > best_cm + _SEEN_RISE_CM:
                best_cm, best_s = bench.ruler_cm(), bench.now_s
            draining_ml_s = max(0.0, bench.kit.specimen.inflow.per_s)
            rise_cm_s = min(_FASTEST_RISE_CM_S, max(_SLOWEST_RISE_CM_S, short_cm / _EASING_S))
            flow_ml_s = min(strongest_ml_s, draining_ml_s + rise_cm_s * pipe.area_cm2)
            seconds = max(0.05, min(0.5, short_cm * pipe.area_cm2 / flow_ml_s / 2))
            bench.squeeze_bottle(flow_ml_s)
            left_ml -= flow_ml_s * seconds
            yield seconds
        bench.squeeze_bottle(0)

    def draw_off(self, level_cm: float) -> Steps:
        """Through the side port, until the ruler shows this. The wall stays wet."""
        bench, area_cm2 = self._bench, self._bench.kit.standpipe.area_cm2
        yield from self.turn_three_way("standpipe")
        left_ml = _BOTTLE_ML
        while left_ml > 0 and (over_cm := bench.ruler_cm() - max(0.0, level_cm)) > _READ_CM:
            fall_cm_s = min(_FASTEST_RISE_CM_S, max(_SLOWEST_RISE_CM_S, over_cm / _EASING_S))
            flow_ml_s = min(_BOTTLE_ML_S[1], fall_cm_s * area_cm2)
            seconds = max(0.05, min(0.5, over_cm * area_cm2 / flow_ml_s / 2))
            bench.squeeze_bottle(-flow_ml_s)
            left_ml -= flow_ml_s * seconds
            yield seconds
        bench.squeeze_bottle(0)

    def push_syringe(self, marked_ml: float) -> Steps:
        """Into the side port, or out of it if negative. Neither the marks nor the eye are exact."""
        water_ml = marked_ml * self._syringe_gain + self.draws.uniform(-_SYRINGE_READ_ML, _SYRINGE_READ_ML)
        seconds = max(self.draws.uniform(*_STROKE_S), abs(water_ml) / _BOTTLE_ML_S[1])
        self._bench.squeeze_bottle(water_ml / seconds)
        yield seconds
        self._bench.squeeze_bottle(0)

    def read_level_cm(self) -> float:
        return round(self._bench.ruler_cm() + self.draws.uniform(-_READ_CM, _READ_CM), 1)

    def slide_funnel(self, overflow_cm: float) -> Steps:
        from_cm = self._bench.kit.funnel.rim_cm
        yield 2  # to loosen the clamp
        count = math.ceil(abs(overflow_cm - from_cm) / _SLIDE_CM_S / _SLIDE_STEP_S)
        for step in range(1, count + 1):
            self._bench.move_funnel(from_cm + (overflow_cm - from_cm) * step / count)
            yield _SLIDE_STEP_S
        yield 2

    def turn_three_way(self, to: str) -> Steps:
        """Its handle passes through shut."""
        for position in ("shut", to) if self._bench.kit.three_way != to else ():
            yield _TURN_S / 2
            self._bench.set_three_way(position)

    def connect_funnel(self, overflow_cm: float) -> Steps:
        yield from self.slide_funnel(overflow_cm)
        yield from self.turn_three_way("funnel")

    def connect_standpipe(self, level_cm: float) -> Steps:
        """Drawn off or filled to this level."""
        yield from self.turn_three_way("standpipe")
        yield 3
        yield from self.draw_off(level_cm) if level_cm < self._bench.ruler_cm() else self.fill(level_cm)
        yield 1

    def lift_beaker(self, empties: bool = True) -> Steps:
        """And puts it back, with a push on the scale."""
        bench, draws = self._bench, self.draws
        yield 1
        bench.lift_beaker(True)
        yield draws.uniform(4, 12)
        if empties:
            bench.empty_beaker(draws.uniform(1, 3))
        bench.rig.load_cell.hand_g = draws.uniform(30, 200)
        bench.lift_beaker(False)
        yield draws.uniform(0.2, 0.6)
        bench.rig.load_cell.hand_g = 0.0
        yield 1

    def empty_beaker(self) -> Steps:
        """With the base cock shut meanwhile, and once the spout only drips."""
        was_open = self._bench.kit.cocks["base"] > 0
        yield from self.turn_cock("base", False)
        until_s = self._bench.now_s + _SPOUT_WAIT_S
        while self._bench.kit.vessel.arrived.per_s > _DRIPPING_ML_S and self._bench.now_s < until_s:
            yield 0.5
        yield from self.lift_beaker()
        if was_open:
            yield from self.turn_cock("base", True)

    def turn_tap_up(self) -> Steps:
        yield 3
        self._bench.set_tap(None)
