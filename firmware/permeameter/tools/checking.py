"""What the automatic rig's self-test and the kit's have in common."""

from .. import pins
from ..control import water
from ..control.fault import Fault
from ..control.sensing import still_mass_g
from ..hints import Json, Steps
from ..panel.guide import Guide
from ..panel.screen import wrap
from ..panel.station import Station
from ..panel.words import describe
from .findings import finding

WEIGHABLE_G = 1.5
_SENSOR_FINDINGS = {
    "head_unplugged": "head",
    "head_stuck": "head_stuck",
    "temp_unplugged": "probe",
    "temp_wrong": "probe_wrong",
    "sump_dry": "sump_float",
    "scale_unplugged": "scale",
}
_GIVEN_UP_S = 6  # a silent sensor has been given up on by then
_DRIFT_G, _DRIFT_G_S = 1, 0.01  # more than a drain's drips, and than warming up gives


class Failed(Exception):
    """Its arguments are those of `finding`."""


def stuck(state: str, valve: str) -> Failed:
    return Failed(state, valve, pins.OUTPUTS[valve])


class Check:
    """A subclass says how to prepare, what a pass means, and what to do with water."""

    preparation = passed = ""

    def __init__(self, station: Station) -> None:
        self._station, self.rig = station, station.rig
        self.guide = Guide(station, "SELF-TEST")
        self.found: list[tuple[str, str]] = []
        self.untried: list[str] = []
        self.points: Json = {}
        self._drifts = False
        self.zeroed_ms, self.area_cm2 = 0, station.config.part("standpipe")["area_cm2"]

    def sensor_faults(self) -> Steps[list[str]]:
        """Those of the sensors that only this rig has."""
        raise NotImplementedError

    def with_water(self) -> Steps[None]:
        raise NotImplementedError

    def run(self) -> Steps[None]:
        station = self._station
        if not (yield from self.guide.run(self._check())):
            return
        titles = [title for title, _ in self.found]
        station.journal.append("event", {"what": "self_test", "found": titles, "points": self.points})
        station.journal.flush()
        paragraphs = ["%s. %s" % each for each in self.found]
        if titles:
            paragraphs.append("Mend that and test again: one fault can hide another.")
        else:
            paragraphs += [self.passed] + self.untried
        lines = [line for paragraph in paragraphs for line in wrap(paragraph) + [""]][:-1]
        station.panel.beep(5 if titles else 1)
        yield from station.panel.read("SELF-TEST FAILED" if titles else "SELF-TEST PASSED", lines)

    def _check(self) -> Steps[bool]:
        rig, guide = self.rig, self.guide
        guide.require_standpipe()
        yield from guide.ask(self.preparation)
        try:
            guide.say("Sensors")
            yield from rig.wait(_GIVEN_UP_S)
            faults = yield from self.sensor_faults()
            faults += [name for name in (rig.head.fault(), rig.probe.fault) if name]
            self.found += [finding(_SENSOR_FINDINGS[name]) for name in faults]
            if not self.found:
                yield from guide.fill_weir(both=guide.plumbing.has_pump)
                yield from self.with_water()
                if self._drifts:  # said last, since a valve that lets water by looks the same
                    raise Failed("scale_drift")
        except Failed as failure:
            self.found.append(finding(*failure.args))
        except Fault as fault:
            if fault.name in ("stopped", "no_answer"):
                raise
            key = _SENSOR_FINDINGS.get(fault.name)
            self.found.append(finding(key) if key else describe(fault.name))
        return True

    def holds(self, name: str) -> Steps[bool]:
        """Whether the level stands for a few seconds. `name` is for the record."""
        rig = self.rig
        first_cm = yield from water.mean_head_cm(rig, 0.5)
        yield from rig.wait(3)
        last_cm = yield from water.mean_head_cm(rig, 0.5)
        self.points[name] = [round(first_cm, 2), round(last_cm, 2)]
        return first_cm - last_cm < 0.25 + 2 * water.noise_cm(rig)

    def undrifted_g(self) -> Steps[float]:
        """The mass, while no water has reached the scale since its zero, and its drain has stayed shut."""
        mass_g = yield from still_mass_g(self.rig, 1)
        self._drifts = abs(mass_g) > _DRIFT_G + _DRIFT_G_S * self.rig.seconds_since(self.zeroed_ms)
        return mass_g

    def check_outflow(self, fall_cm: float, before_g: float, unweighed: str) -> Steps[None]:
        """The scale must gain about what the standpipe has lost. If not, the finding is `unweighed`."""
        yield from self.rig.wait(2)  # for the water to arrive
        gained_g = (yield from still_mass_g(self.rig, 1)) - before_g
        passed_g = fall_cm * self.area_cm2
        self.points["outlet_g"] = [round(passed_g, 1), round(gained_g, 1)]
        if gained_g < passed_g / 3:
            raise Failed("scale_reversed" if gained_g < -passed_g / 3 else unweighed)
