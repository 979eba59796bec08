"""The automatic rig's self-test. It drives the pump and each valve, and looks for a sensor's response.

Each step relies only on parts that have already passed, so the first step to fail names the faulty part.
"""

from .. import pins
from ..control import water
from ..control.activities import WEIGHING, Activity
from ..control.fault import Fault
from ..control.sensing import GATE_NAMES, wrong_gates
from ..hints import Steps
from ..panel.station import Station
from .checking import WEIGHABLE_G, Check, Failed, stuck
from .findings import finding

_LOW_CM = 30
_MOVED_CM = 1.2
_LOOK_S = 0.1
_PINCH_ML = 0.5  # the most that two pinch valves push into the standpipe as they shut
_GATE_MARGIN_CM = 2
_TAPS_S = 4  # a silent tap has been given up on by then
_TO_DRAIN_G = 150  # less may stay on the vessel's flat floor
_FILLING_S, _COLLECTING_S, _ARRIVES_S = 15, 45, 8


def run(station: Station) -> Steps[None]:
    return _SelfTest(station).run()


class _SelfTest(Check):
    preparation = "Set the funnel's bottom at 50 cm or lower. The cell must be empty or hold a spare sand."
    passed = "The sensors, gates, pump and valves respond. The level holds."

    def sensor_faults(self) -> Steps[list[str]]:
        rig, settings = self.rig, self.guide.config.settings
        if settings["taps"] == "yes":
            rig.gauges.use_taps(3 if settings["spacing2_cm"] else 2)
            yield from rig.wait(_TAPS_S)
            self.found += [finding("tap", tap.channel) for tap in rig.gauges.taps if tap.fault()]
            rig.gauges.use_taps(0)
        faults = ["scale_unplugged"] if rig.scale.is_silent(rig.now_ms) else []
        return faults + (["sump_dry"] if rig.is_tripped("sump_low") else [])

    def with_water(self) -> Steps[None]:
        self._pushed_cm = _MOVED_CM + _PINCH_ML / self.area_cm2
        with self.rig.doing(Activity(needs=("head", "scale"))):
            yield from self._zero()
            with self.rig.doing(WEIGHING):  # the vessel can be guarded once it has its tare
                yield from self._funnel_float()
                yield from self._pump_side()
                yield from self._standpipe()
                yield from self._funnel()  # before a long fall wets the wall, whose film raises the level too
                yield from self._gates()
                yield from self._outlet()
                yield from self._drain()
                yield from self.guide.empty()

    def _zero(self) -> Steps[None]:
        try:
            yield from self.guide.zero(overflows=False)  # the pump has yet to be proved
        except Fault as fault:
            if fault.name == "funnel_high":
                raise Failed("funnel_float")
            raise stuck("shut", "dump") if fault.name == "no_drain" else fault
        self.zeroed_ms = self.rig.now_ms

    def _funnel_float(self) -> Steps[None]:
        """By hand, since water would have to come within a centimetre of the overflow."""
        if not (yield from self.guide.choose("LIFT FUNNEL'S FLOAT", ("I am holding it up", "Skip this"))):
            self.points["float_lifted"] = True
            if not self.rig.is_tripped("funnel_high"):
                raise Failed("funnel_float_stuck")
            yield from self.guide.ask("Let go of the float.")
            if self.rig.is_tripped("funnel_high"):
                raise Failed("funnel_float")
        else:
            self.untried.append("The funnel's float was not tried.")

    def _moves(self, by_cm: float, within_s: float, *outputs: str) -> Steps[bool]:
        """Whether the level goes that far, and stays there, with these on. They stay on."""
        rig = self.rig
        from_cm = yield from water.still_head_cm(rig)
        rig.outputs.only(*outputs)
        began_ms, looks = rig.now_ms, 0
        while rig.seconds_since(began_ms) < within_s:
            head_cm = yield from water.mean_head_cm(rig, _LOOK_S)
            looks = looks + 1 if (head_cm - from_cm) / by_cm > 1 else 0
            if looks > 2:  # fewer could be the ringing
                return True
        return False

    def _pump_side(self) -> Steps[None]:
        self.guide.say("Pump, valves shut")
        if (yield from self._moves(_MOVED_CM, 4 + self.area_cm2, "pump")):
            raise stuck("open", "standpipe")
        self.rig.outputs.only("feed")
        if (yield from self._moves(_MOVED_CM, 7, "pump", "feed")):
            raise stuck("open", "fill")

    def _standpipe(self) -> Steps[None]:
        yield from self._fill(_LOW_CM)
        self.guide.say("Dump valve")
        if not (yield from self._moves(-_LOW_CM / 2, 5 + self.area_cm2, "dump")):
            raise stuck("shut", "dump")

    def _fill(self, level_cm: float) -> Steps[None]:
        """The standpipe must reach the level, and stay there."""
        rig, before_g, reached = self.rig, self.rig.scale.mass_g, True
        try:
            yield from self.guide.fill(level_cm)
        except Fault as fault:
            if fault.name != "no_fill":
                raise
            reached = False
        rig.outputs.only()
        first_cm = rig.head.smoothed_cm
        holds = yield from self.holds("hold_%d_cm" % level_cm)
        if reached and holds:
            return
        if abs(rig.scale.mass_g - before_g) > WEIGHABLE_G:
            raise stuck("open", "outlet")
        if first_cm > self._pushed_cm:  # only the funnel can stop a rise and then hold it
            raise stuck("open", "feed") if holds else Failed("leak")
        if not (yield from self._fills_funnel()):
            raise Failed("pump")
        yield from rig.wait(15)  # an open dump has then emptied the funnel again
        raise stuck("shut", "standpipe") if rig.head.cm > _MOVED_CM else stuck("open", "dump")

    def _fills_funnel(self) -> Steps[bool]:
        """Leaves the feed open."""
        self.rig.outputs.only("feed")
        yield from water.start_pump(self.rig)
        rose = yield from self._moves(1.5 * _MOVED_CM, 8, "pump", "fill", "feed")
        self.rig.outputs.only("feed")
        return rose

    def _gates(self) -> Steps[None]:
        """With the level below all three, between each pair, and above all."""
        rig = self.rig
        named: list[int] = []
        top_cm, middle_cm, bottom_cm = heights_cm = self.guide.config.part("gates")["heights_cm"]
        for level_cm in (0, (bottom_cm + middle_cm) / 2, (middle_cm + top_cm) / 2, top_cm + 4):
            if level_cm:
                yield from self._fill(level_cm)
            else:
                yield from water.empty(rig, drains=False)
            for gate in (yield from wrong_gates(rig, heights_cm, _GATE_MARGIN_CM)):
                if gate not in named:
                    named.append(gate)
                    key = "gate_wet" if rig.is_wet(gate) else "gate_dry"
                    self.found.append(finding(key, GATE_NAMES[gate], pins.GATES[gate]))

    def _outlet(self) -> Steps[None]:
        rig = self.rig
        self.guide.say("Outlet and scale")
        from_cm, before_g = rig.head.cm, (yield from self.undrifted_g())
        if self.guide.plumbing.has_inlet_valve:
            yield from self._inlet()
        yield from self._moves(-from_cm / 2, 20, "outlet")
        rig.outputs.only()
        yield from water.stop_ringing(rig)
        fall_cm = from_cm - rig.head.cm
        if fall_cm * self.area_cm2 < 2 * WEIGHABLE_G and fall_cm < 0.4 * from_cm:
            raise Failed("outlet")
        yield from self.check_outflow(fall_cm, before_g, "vessel")

    def _inlet(self) -> Steps[None]:
        """It is normally open, and must hold the level against an open outlet."""
        outputs = self.rig.outputs
        outputs.set("inlet", True)
        if (yield from self._moves(-self._pushed_cm, 10, "outlet")):
            raise Failed("inlet")
        outputs.only()
        outputs.set("inlet", False)

    def _funnel(self) -> Steps[None]:
        self.guide.say("Fill and feed valves")
        yield from water.empty(self.rig, drains=False)
        if not (yield from self._fills_funnel()):
            yield from self.guide.fill(_LOW_CM)
            feed_opens = yield from self._moves(-_LOW_CM / 3, 3 + self.area_cm2, "feed")
            raise stuck("shut", "fill" if feed_opens else "feed")

    def _drain(self) -> Steps[None]:
        rig = self.rig
        self.guide.say("Drain valve")
        yield from water.start_pump(rig)
        began_ms, most_g = rig.now_ms, 0.0
        while rig.scale.mass_g < _TO_DRAIN_G and rig.seconds_since(began_ms) < _COLLECTING_S:
            filling = ("pump", "fill") if rig.seconds_since(began_ms) < _FILLING_S else ()
            rig.outputs.only("feed", "outlet", *filling)
            most_g = max(most_g, rig.scale.mass_g)
            yield
        yield from self.guide.plumbing.shut()
        yield from rig.wait(_ARRIVES_S)
        before_g = rig.scale.mass_g
        if before_g < 0.8 * most_g - WEIGHABLE_G:  # the few grams of the last step could stay on the floor
            raise stuck("open", "drain")
        rig.outputs.only("drain")
        yield from rig.wait(5)
        after_g = rig.scale.mass_g
        self.points["drain_g"] = [round(before_g, 1), round(after_g, 1)]
        if after_g > 0.7 * before_g - WEIGHABLE_G:
            if before_g >= _TO_DRAIN_G:
                raise stuck("shut", "drain")
            self.untried.append("Too little water passed to try the drain.")
