"""Following the standpipe's level with the head sensor.

A rate is the fall in a second over the head that drives it, so it is one over the fall's time constant.
"""

from math import log

from ..control import water
from ..control.activities import TIMING, following
from ..control.fault import Fault
from ..control.steps import alongside
from ..hints import Any, Callable, Sequence, SeriesRow, Steps
from ..soil.fit import rss
from ..soil.limits import MAX_LEAK_ML_S_CM
from ..soil.readings import MIN_ROWS, Fall
from ..soil.series import Blocks
from ..soil.specimen import area_cm2, pore_volume_ml
from ..soil.water import expansion_per_k
from .run import Run

_SWELLING_SHARE = 0.5  # of the pore water's expansion goes up the standpipe; the rest leaves by the outlet
_HEADWATER_CM = 5  # of water in the cell above the soil (hardware/specimen.md), less its spring and disc
_SWELL_DOUBT = 0.6  # the cell expands too, and the soil does not warm as the probe does
_SENSOR_CM_PER_K = 0.03  # its zero moves with temperature, by the datasheet
_ROOM_K = 0.3  # what a thermostat does to the lines and the sensor, unseen by the probe in the cell
_ROOM_S = 600  # about a third of such a cycle
_GLANCE_S = 0.5
_MOST_TOP_UPS = 3
_FLOOD_ML_S_CM = 5 * MAX_LEAK_ML_S_CM


class Level:
    def __init__(self, run: Run) -> None:
        self._run, self._rig = run, run.rig
        self.area_cm2 = run.apparatus["standpipe_area_cm2"]
        self._cm_per_ml_k = expansion_per_k(run.rig.probe.temp_c or 0) / self.area_cm2
        self._tailwater_share = self._opened_cm = 0.0
        self._blocks = Blocks()
        self._began_ms = 0
        self.longest_fall_s = 1e9  # set where gates time the fall, so that they are read often enough

    def swell(self, pore_share: float = _SWELLING_SHARE) -> tuple[float, float]:
        """The rise in level for each kelvin as the water expands, and its uncertainty."""
        specimen = self._run.specimen
        water_ml = pore_share * pore_volume_ml(specimen) + _HEADWATER_CM * area_cm2(specimen)
        water_ml += self._run.settings["dead_volume_ml"]
        cm_per_k = water_ml * self._cm_per_ml_k
        return cm_per_k, rss(_SWELL_DOUBT * cm_per_k, _SENSOR_CM_PER_K)

    def wander_cm(self, seconds: float) -> float:
        """How far the level may seem to move in this time, for reasons that no sensor shows."""
        cm_per_k = abs(self._run.settings["dead_volume_ml"] * self._cm_per_ml_k) + _SENSOR_CM_PER_K
        return rss(_ROOM_K * cm_per_k * min(1, seconds / _ROOM_S), water.noise_cm(self._rig) / 5)

    def open_outlet(self) -> Steps[None]:
        """From here on, what leaves the standpipe raises the tailwater, unless that has a weir."""
        tailwater_cm2 = self._run.apparatus.get("tailwater_area_cm2")
        self._tailwater_share = self.area_cm2 / tailwater_cm2 if tailwater_cm2 else 0
        self._opened_cm = self._rig.head.lasting_cm
        return self._run.works.open_outlet()

    def shut(self) -> Steps[None]:
        self._tailwater_share = 0
        return self._run.works.shut()

    def _above_tailwater_cm(self, level_cm: float) -> float:
        return level_cm - (self._opened_cm - level_cm) * self._tailwater_share

    @property
    def head_cm(self) -> float:
        """Smoothed, so that it can be judged by just after a valve has moved."""
        return self._above_tailwater_cm(self._rig.head.lasting_cm)

    def row(self) -> SeriesRow:
        head_cm = self._above_tailwater_cm(self._rig.head.cm)
        return [self._run.t_ms, round(1e4 * head_cm), 0, round(1000 * (self._rig.probe.temp_c or 0))]

    def recording(self, steps: Steps[Any]) -> Steps[Any]:
        """Takes a new raw series while the steps run. They may look at its `rows` and `seconds` so far."""
        self.restart()
        return alongside(self._sample, steps)

    def restart(self) -> None:
        self._blocks, self._began_ms = Blocks(), self._rig.now_ms

    def _sample(self) -> None:
        if self._rig.head.fresh:
            t_ms, head_um, mass_mg, temp_mc = self.row()
            self._blocks.add(t_ms, head_um, mass_mg, temp_mc)

    def rows(self) -> list[SeriesRow]:
        return self._blocks.rows()

    @property
    def seconds(self) -> float:
        return self._rig.seconds_since(self._began_ms)

    def until(self, is_over: "Callable[[], bool]", lasting_s: float) -> Steps[None]:
        """`lasting_s` is about how long that will take, and sets how often the level is read."""
        with self._rig.doing(following(lasting_s)):
            while not is_over():
                self._run.works.check_level()
                yield

    def until_look(self, seconds: float, least_cm: float = 0) -> Steps[None]:
        def is_over() -> bool:
            return self.seconds >= seconds or (self.head_cm < least_cm and self.seconds > _GLANCE_S)

        return self.until(is_over, min(2 * seconds, self.longest_fall_s))

    def follow(self, seconds: float, least_cm: float = 0) -> Steps[list[SeriesRow]]:
        """A raw series that ends after this time, or at this head."""
        yield from self.recording(self.until_look(seconds, least_cm))
        return self.rows()

    def despite_top_ups(
        self, steps: "Callable[[], Steps[Any]]", settle: "Callable[[], Steps[None]] | None" = None
    ) -> Steps[Any]:
        """Begins the steps again if somebody adds water unasked."""
        for attempt in range(_MOST_TOP_UPS):
            try:
                if attempt and settle:
                    yield from settle()
                return (yield from steps())
            except Fault as fault:
                if fault.name != "level_raised":
                    raise
            self._run.note("topped_up")
        raise Fault("level_raised")

    def fit(
        self,
        rows: list[SeriesRow],
        taken_cm: Sequence[float] = (),
        swell: "tuple[float, float] | None" = None,
    ) -> Fall:
        if len(rows) < MIN_ROWS:
            raise Fault("too_fast")
        wander_cm = self.wander_cm((rows[-1][0] - rows[0][0]) / 1000)
        return Fall(rows, swell or self.swell(), taken_cm, wander_cm)

    def check_flood(self, most_ml_s_cm: float = _FLOOD_ML_S_CM) -> Steps[None]:
        """Shuts everything, and glances for a leak that would wet the floor before the test was over."""
        rig = self._rig
        yield from self.shut()
        with rig.doing(TIMING):
            from_cm = yield from water.mean_head_cm(rig, _GLANCE_S)
            between_cm = yield from water.mean_head_cm(rig, _GLANCE_S)
            to_cm = max((yield from water.mean_head_cm(rig, _GLANCE_S)), 0.1)
        # A specimen that is taking up water slows down, and a leak does not.
        is_fast = between_cm > to_cm and log(between_cm / to_cm) / _GLANCE_S * self.area_cm2 > most_ml_s_cm
        if to_cm < 1 or (is_fast and from_cm > to_cm + 1 and between_cm - to_cm > (from_cm - between_cm) / 2):
            raise Fault("leak")
