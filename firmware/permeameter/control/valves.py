"""The automatic rig's plumbing: a pump and solenoid valves."""

from ..hints import Callable, Person, Steps
from . import water
from .activities import FILLING_THE_VESSEL, WEIGHING
from .fault import Fault
from .plumbing import Plumbing
from .rig import TOP_HEAD_CM, Rig
from .weighing import FULL_G

_COCK_S = 90  # the operator has only just pressed Start, or has left
_REOPEN_S = 1800
_WIDE_CELL_S = 30  # a cell is far wider than the standpipe, and drains slowly to the tailwater
_VALVE_S = 0.25  # no two valves close at the same pace
_UNPROVEN_ROOM_G = 450  # a vessel whose drain is stuck may hold up to 3.5 of its 4 litres at Start
_PROOF_G = 150
_DRAIN_ML_S = 100
_WEIR_FILL_CM = 0.6  # of the funnel: what a weir's pool may lose in a fortnight
_WEIR_FILL_S = (35, 70)  # for as much to go straight over the weir; and the longest for the funnel
_LEAST_SWINGS = 5  # of the water between funnel and standpipe, which would hide a shorter rise
_TRICKLE_S = 4
_IN_THE_HOSE_CM_S = 0.12  # the restrictor cannot raise the funnel so fast
_MOST_RISE_CM = 15  # on the way to the funnel; more would load the specimen


class Valves(Plumbing):
    has_pump = True
    refill_s, answer_s, longest_wait_s, refills_within_s = 8, 0, 3600, 3 * 3600
    fill_error_cm, top_cm, least_high_cm = 0, TOP_HEAD_CM, 64
    constant_from_ml_s_cm = 0.028  # gives the scale over half a gram a second, with the funnel at its lowest
    weighing, collecting = WEIGHING, FILLING_THE_VESSEL

    def __init__(self, rig: Rig, person: Person) -> None:
        super().__init__(rig, person)
        self.has_inlet_valve = rig.config.settings["inlet_valve"] == "yes"
        self._is_in_cell = rig.config.settings["falls_in"] == "cell"
        self._drain_is_proven = self._can_trickle = False

    @property
    def can_weigh(self) -> bool:
        """The automatic rig always has a scale, so a silent one is a fault."""
        return True

    def _ask(self, title: str, text: str, patience_s: int) -> Steps[bool]:
        """Calls the operator, with every valve shut. False if nobody answers."""
        self.rig.outputs.only()
        return self.person.ask(title, text, patience_s)

    @property
    def is_outlet_open(self) -> bool:
        return "outlet" in self.rig.outputs.since_ms

    def get_ready(self) -> Steps[None]:
        self.rig.take_calibration()
        yield from water.empty(self.rig)
        self.rig.check_floats()

    def overflow_weir(self, on_reaching: "Callable[[], None]" = lambda: None) -> Steps[bool]:
        """The dump weir gives the zero, but its pool dries. So water is run up, to be dumped over it.

        True if the restrictor ran steadily into the funnel, from when `on_reaching` was last called.
        """
        rig, head = self.rig, self.rig.head
        into_funnel, from_cm = not self._is_in_cell, head.smoothed_cm
        rig.outputs.only("feed" if into_funnel else "dump", leaving="drain")
        yield from water.start_pump(rig)
        began_ms = looked_ms = rig.now_ms
        floor_cm = looked_cm = from_cm
        means, looks = water.HeadMeans(rig), 0
        while rig.seconds_since(began_ms) < _WEIR_FILL_S[into_funnel]:
            is_blind = rig.seconds_since(head.changed_ms) > water.RING_S
            if is_blind or head.smoothed_cm > from_cm + _MOST_RISE_CM:
                into_funnel = False
                rig.outputs.set("dump", True)
            rig.outputs.set("standpipe", not is_blind and head.smoothed_cm < from_cm + 2 * _MOST_RISE_CM)
            means.step()
            if into_funnel and rig.seconds_since(looked_ms) > 2 * water.READ_S * water.slowness(rig):
                head_cm, means = means.means_cm()[0], water.HeadMeans(rig)  # over a whole swing
                if head_cm - looked_cm > _IN_THE_HOSE_CM_S * rig.seconds_since(looked_ms):
                    floor_cm, looks = head_cm, 0
                    on_reaching()
                elif looks >= _LEAST_SWINGS and head_cm > floor_cm + _WEIR_FILL_CM:
                    break
                looked_ms, looked_cm, looks = rig.now_ms, head_cm, looks + 1
            yield
        rig.outputs.only(leaving="feed")
        self._can_trickle = True
        return into_funnel

    def zero(self) -> Steps[None]:
        rig = self.rig
        yield from water.empty(rig)
        if self._can_trickle:  # a dump overshoots, and draws the weir's pool a millimetre below its rim
            yield from water.start_pump(rig)
            rig.outputs.set("standpipe", True)
            began_ms, from_cm = rig.now_ms, rig.head.smoothed_cm
            while rig.seconds_since(began_ms) < _TRICKLE_S and rig.head.smoothed_cm < from_cm + _MOST_RISE_CM:
                yield
            rig.outputs.only("dump", "drain", leaving="feed")
        yield from rig.wait(_WIDE_CELL_S * self._is_in_cell)
        yield from water.zero(self.rig)

    def empty(self) -> Steps[None]:
        yield from water.empty(self.rig)
        yield from water.drain_vessel(self.rig)

    def open_outlet(self) -> Steps[None]:
        self.rig.outputs.set("outlet", True)
        yield from ()

    def shut(self) -> Steps[None]:
        outputs = self.rig.outputs
        outputs.only(leaving="feed")
        if "feed" in outputs.since_ms:
            yield from self.rig.wait(_VALVE_S)
            outputs.only()

    def let_down(self, level_cm: float) -> Steps[None]:
        """Lowers the standpipe without passing water through the soil. Leaves everything shut."""
        rig = self.rig
        rig.outputs.only("dump")
        progress = water.Progress(rig, -0.1, _WIDE_CELL_S, "no_drain")
        while (yield from water.mean_head_cm(rig, water.READ_S)) > level_cm:
            progress.check()
        rig.outputs.only()

    def fill(self, level_cm: float) -> Steps[None]:
        return water.fill_standpipe(self.rig, level_cm, leaving="outlet")

    def isolate(self) -> Steps[float | None]:
        text = "Shut the top cock, so that the rig can measure the saturation."
        if not self.has_inlet_valve and not (yield from self._ask("SHUT THE TOP COCK", text, _COCK_S)):
            return None
        yield from water.stop_ringing(self.rig)
        head_cm = yield from water.mean_head_cm(self.rig, water.READ_S)
        if self.has_inlet_valve:
            self.rig.outputs.set("inlet", True)
        return head_cm

    def reconnect(self) -> Steps[bool]:
        if not self.has_inlet_valve:
            text = "Open the top cock fully, and leave it open."
            return (yield from self._ask("OPEN THE TOP COCK", text, _REOPEN_S))
        self.rig.outputs.set("inlet", False)
        return True

    def lacks_room(self, for_g: float) -> bool:
        held_g = self.rig.scale.mass_g
        room_g = FULL_G if self._drain_is_proven else _UNPROVEN_ROOM_G
        return held_g > _PROOF_G and held_g + for_g > room_g

    def drain(self) -> Steps[None]:
        """Empties the vessel, and shuts its drain again."""
        rig, held_g = self.rig, self.rig.scale.mass_g
        if rig.scale.is_silent(rig.now_ms):  # a falling-head test can do without it
            rig.outputs.set("drain", True)
            yield from rig.wait(1 + TOP_HEAD_CM * rig.config.part("standpipe")["area_cm2"] / _DRAIN_ML_S)
        elif not (yield from water.drain_vessel(rig)):
            raise Fault("drain_shut")
        self._drain_is_proven = self._drain_is_proven or held_g > _PROOF_G
        rig.outputs.set("drain", False)

    def let_drain(self) -> None:
        """For litres that are not weighed: the drain stays open."""
        self.rig.outputs.set("drain", True)
