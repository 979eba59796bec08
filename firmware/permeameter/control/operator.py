"""The kit's plumbing: a person is the pump and the valves. The panel asks, and the sensors watch."""

from ..hints import Callable, Person, Steps
from ..records.field import Field
from . import water
from .activities import Activity
from .fault import Fault
from .plumbing import Plumbing
from .rig import Rig

_BEAKER_G = 950  # of water, in a beaker of one litre
_SYRINGE_S = 150  # the test goes on without that check if nobody comes
_PATIENCE_S = 72 * 3600  # a clay may finish on a Friday evening
_ALARM_G, _ALARM_MS = 800, 5000
_AWAY_G, _WET_G = -30, 60  # the scale reads less without its beaker, and no more with an emptied one
_TOP_CM = 100  # a laboratory's standpipe is usually a metre long
_FILL_ERROR_CM = 12
_APART_CM, _SECOND_LEVEL_CM = 15, 24  # for the two readings that give the zero
_SAME_ZERO_CM = 0.5
_PAUSE_S = 1.5  # a level that has stopped rising for so long has been filled
_FOLLOW_S, _FALLS_CM = 2, 0.4  # a level this far below its recent mean is running through the soil
_ARRIVES_G, _ARRIVES_S = 2, 30
_NO_FLOW_G_S = 0.15  # what the scale's noise can seem to gain
_RAISED_CM = 0.25  # in a second; the water's expansion takes minutes to do as much
_RINGS_MS = 2500
_SWINGS_BELOW_CM = 3  # a level that runs out through a gravel swings about the tailwater
_LEVEL = Field("Level in standpipe", 0.0, "cm", (0, 199.9), 1)


class Operator(Plumbing):
    has_pump = has_inlet_valve = False
    refill_s, answer_s, longest_wait_s, refills_within_s = 45, 35, 45, 600
    fill_error_cm = _FILL_ERROR_CM
    least_high_cm = 90  # a ruler whose zero is 2 cm off then costs k only 3 %
    constant_from_ml_s_cm = 0.003  # with a 4 mm standpipe, which must else be refilled every half minute
    weighing, collecting = Activity(needs=("scale",)), Activity()

    def __init__(self, rig: Rig, person: Person) -> None:
        super().__init__(rig, person)
        self.top_cm = rig.config.settings["top_head_cm"] or _TOP_CM
        self._is_open = self._has_funnel = False
        self._cell_cm: float | None = None  # the head in the cell, while the top cock is shut
        self._head_cm = self._read_cm = self._mass_g = self._flow_g_s = 0.0
        self._looked_ms = self._alarm_ms = self._raised_ms = 0
        self._quiet_from_ms: int | None = None  # None while the person is at work

    @property
    def is_outlet_open(self) -> bool:
        """Only if both cocks are."""
        return self._is_open and self._cell_cm is None

    @property
    def is_cut_off(self) -> bool:
        return self._cell_cm is not None

    @property
    def can_weigh(self) -> bool:
        return not self.rig.scale.is_silent(self.rig.now_ms)

    def request(
        self, title: str, text: str, is_done: "Callable[[], bool] | None" = None, shown: str = ""
    ) -> Steps[None]:
        """Until OK is pressed, or the sensors show it done. `shown` is the last row, with # for the head."""
        rig = self.rig
        rig.watch, self._quiet_from_ms = self._watch, None
        footer = (lambda: shown.replace("#", str(round(rig.head.smoothed_cm)))) if shown else None
        with rig.doing(Activity()):
            if not (yield from self.person.ask(title, text, _PATIENCE_S, is_done, footer)):
                raise Fault("no_answer")
        self._quiet_from_ms = rig.now_ms + _RINGS_MS

    def _watch(self) -> None:
        """Beside every step: for a beaker that is nearly full, and for a top-up that nobody asked for."""
        rig, seconds = self.rig, self.rig.seconds_since(self._looked_ms)
        if seconds < 1:
            return
        head_cm, mass_g = rig.head.cm, rig.scale.mass_g
        is_quiet = self._quiet_from_ms is not None and self._looked_ms > self._quiet_from_ms
        has_risen = head_cm - self._head_cm > max(_RAISED_CM, 8 * water.noise_cm(rig))
        if has_risen and is_quiet and not self._has_funnel and self._head_cm > _SWINGS_BELOW_CM:
            self._raised_ms = rig.now_ms
        gained_g = min(max(mass_g - self._mass_g, 0), 20 * seconds)  # more would be the beaker put down
        self._flow_g_s += (gained_g / seconds - self._flow_g_s) / 3
        if mass_g > _ALARM_G and self._is_open and self._has_funnel and rig.now_ms > self._alarm_ms:
            self._alarm_ms = rig.now_ms + _ALARM_MS
            self.person.beep(3)
        self._head_cm, self._mass_g, self._looked_ms = head_cm, mass_g, rig.now_ms

    def check_level(self) -> None:
        """It waits for the pouring to end, so that one top-up counts once."""
        if self._raised_ms and self.rig.seconds_since(self._raised_ms) > _PAUSE_S:
            self._raised_ms = 0
            raise Fault("level_raised")

    def go_on(self, is_open: bool) -> None:
        self._is_open, self._quiet_from_ms = is_open, self.rig.now_ms + _RINGS_MS
        self.rig.watch = self._watch

    def get_ready(self) -> Steps[None]:
        """No weir stands in for the tailwater, so the person reads the standpipe, twice in case of a slip."""
        rig, settings = self.rig, self.rig.config.settings
        if settings["falls_in"] == "cell" or settings["taps"] == "yes":
            raise Fault("not_for_the_kit")
        rig.take_calibration()
        rig.note_wetting()
        text = "Connect the %g mm standpipe, filled to 0-10 cm. Shut the top cock, open the base cock"
        yield from self.request(
            "GET READY", text % round(10 * settings["standpipe_cm"], 1) + " and empty the beaker."
        )
        self._is_open, self._has_funnel, self._cell_cm = True, False, 0
        rig.scale.tare(rig.scale.counts)
        rig.head.shift_zero((yield from self._read_error_cm()))
        self._read_cm = rig.head.smoothed_cm

    def push_syringe(self, ml: int) -> Steps[None]:
        text = "Push exactly %d ml into the side port with the syringe, and shut the side cock." % ml
        self._quiet_from_ms = None
        with self.rig.doing(Activity()):
            yield from self.person.ask("PUSH THE SYRINGE", text, _SYRINGE_S)

    def zero(self) -> Steps[None]:
        rig = self.rig
        for _ in range(3):
            from_cm = rig.head.smoothed_cm
            if from_cm < self._read_cm + _APART_CM / 2:
                yield from self._fill(max(_SECOND_LEVEL_CM, from_cm + _APART_CM), from_cm + 3)
            error_cm = yield from self._read_error_cm()
            agrees = abs(error_cm) < _SAME_ZERO_CM
            rig.head.shift_zero(error_cm / 2 if agrees else error_cm)
            self._read_cm = rig.head.smoothed_cm
            if agrees:
                return
        raise Fault("levels_disagree")

    def _read_error_cm(self) -> Steps[float]:
        """By how much the sensor reads above the standpipe's scale."""
        rig, self._quiet_from_ms = self.rig, None
        level_cm = yield from self.person.enter(_LEVEL, "Read the standpipe's level.", _PATIENCE_S)
        if level_cm is None:
            raise Fault("no_answer")
        sensed_cm = yield from water.mean_head_cm(rig, 1)
        return sensed_cm - (float(level_cm) - rig.config.part("standpipe")["capillary_cm"])

    def empty(self) -> Steps[None]:
        """Only a running funnel needs seeing to."""
        if self._has_funnel:
            yield from self._shut_base()

    def open_outlet(self) -> Steps[None]:
        if self._cell_cm is not None:
            yield from self.reconnect()
        if self._is_open:
            return
        rig, began_ms, from_g = self.rig, self.rig.now_ms, self.rig.scale.mass_g
        recent_cm = rig.head.smoothed_cm

        def runs() -> bool:
            nonlocal recent_cm
            if self._has_funnel:
                return _ARRIVES_G < rig.scale.mass_g - from_g < _WET_G
            # At first a specimen may still be taking up the water of the last fill.
            share = (rig.now_ms - rig.before_ms) / 1000 / _FOLLOW_S if rig.seconds_since(began_ms) > 2 else 1
            recent_cm += (rig.head.smoothed_cm - recent_cm) * min(1, share)
            return recent_cm - rig.head.smoothed_cm > _FALLS_CM

        yield from self.request("OPEN THE BASE COCK", "Open the base cock fully.", runs)
        self._is_open = True

    def _shut_base(self) -> Steps[None]:
        if self._is_open:
            yield from self.request("SHUT THE BASE COCK", "Shut the base cock, below the cell.")
            self._is_open = False

    def shut(self) -> Steps[None]:
        if self._has_funnel:
            text = "Shut the base cock. Connect the standpipe in place of the funnel, for the last checks."
            for _ in range(2):  # once more, if water is still arriving
                flow_g_s = self._flow_g_s
                yield from self.request("CONNECT THE STANDPIPE", text)
                yield from self.rig.wait(2 * water.WEIR_S)
                if self._flow_g_s < flow_g_s / 2 + _NO_FLOW_G_S:
                    break
            self._is_open = self._has_funnel = False
        yield from self._shut_base()

    def fill(self, level_cm: float) -> Steps[None]:
        least_cm = max(level_cm / 2, level_cm - _FILL_ERROR_CM)
        if self.rig.head.smoothed_cm < least_cm:
            yield from self._fill(level_cm, least_cm)

    def _fill(self, level_cm: float, least_cm: float) -> Steps[None]:
        rig, head = self.rig, self.rig.head
        peak_cm, peak_ms = head.smoothed_cm, rig.now_ms

        def is_filled() -> bool:
            nonlocal peak_cm, peak_ms
            if head.smoothed_cm > peak_cm + 4 * water.noise_cm(rig):
                peak_cm, peak_ms = head.smoothed_cm, rig.now_ms
            return peak_cm > least_cm and rig.seconds_since(peak_ms) > _PAUSE_S

        text = "Fill the standpipe to about %d cm." % round(level_cm)
        yield from self.request("FILL THE STANDPIPE", text, is_filled, "Now # cm")

    def set_funnel(self, level_cm: float) -> Steps[float]:
        """Gives the head that the person chose. The first call leaves the outlet shut."""
        height = "about %d cm above the tailwater." % round(level_cm)
        if self._has_funnel:
            title, text = "MOVE THE FUNNEL", "Set the funnel's overflow " + height
        else:
            title, text = (
                "CONNECT THE FUNNEL",
                "Shut the base cock. Connect the funnel, overflowing " + height,
            )
            self._is_open, self._has_funnel = False, True
        yield from self.request(title, text, None, "Now # cm; Then OK")
        return (yield from water.still_head_cm(self.rig))

    def isolate(self) -> Steps[float | None]:
        if self._cell_cm is None:
            yield from self.request("SHUT THE TOP COCK", "Shut the top cock, above the cell.")
            self._cell_cm = yield from water.mean_head_cm(self.rig, 1)
        return self._cell_cm

    def reconnect(self) -> Steps[bool]:
        yield from self.request("OPEN THE TOP COCK", "Open the top cock fully, and leave it open.")
        self._cell_cm = None
        return True

    def lacks_room(self, for_g: float) -> bool:
        """With room kept for the water that comes while the person is on the way."""
        held_g = self.rig.scale.mass_g
        is_full = held_g > 2 * _WET_G and held_g + for_g + 2 * self.answer_s * self._flow_g_s > _BEAKER_G
        return is_full or held_g < _AWAY_G

    def make_way(self, flow_ml_s: float) -> Steps[None]:
        """Before a request during which this flow may run. One that could fill the beaker is shut off."""
        if self._has_funnel and 4 * self.answer_s * max(flow_ml_s, self._flow_g_s) > _BEAKER_G - 2 * _WET_G:
            yield from self._shut_base()
        elif self.lacks_room(2 * self.answer_s * flow_ml_s):
            yield from self.drain()

    def drain(self) -> Steps[None]:
        rig, scale = self.rig, self.rig.scale
        most_g = max(_WET_G, scale.mass_g / 2) if scale.mass_g > 0 else _BEAKER_G
        away_ms = rig.now_ms

        def is_back() -> bool:
            nonlocal away_ms
            if not _AWAY_G < scale.mass_g < most_g:
                away_ms = rig.now_ms
            return rig.seconds_since(away_ms) > 1

        text = "Empty the beaker, and put it back. Shut the base cock while it is away."
        yield from self.request("EMPTY THE BEAKER", text, is_back, " ")
        if self._is_open and self._has_funnel:
            from_g, began_ms = scale.mass_g, rig.now_ms
            while scale.mass_g < from_g + _ARRIVES_G / 2 and self._is_open:
                self._is_open = rig.seconds_since(began_ms) < _ARRIVES_S
                yield
            yield from self.open_outlet()
            yield from rig.wait(water.WEIR_S)
