"""The kit's self-test: a person moves the water, and each sensor must respond."""

from ..control import water
from ..control.activities import Activity
from ..hints import Steps
from ..panel.station import Station
from .checking import Check, Failed

_FALL_S = 30
_FALLS_TO, _PLAIN_FLOW_ML = 0.6, 10  # the level must fall to this share, or give up this much water


def run(station: Station) -> Steps[None]:
    return _KitTest(station).run()


class _KitTest(Check):
    preparation = "The cell must be full of water, and be empty of soil or hold a spare sand."
    passed = "The sensors respond. Both cocks shut and open, and the level holds."

    def sensor_faults(self) -> Steps[list[str]]:
        if self.guide.plumbing.can_weigh:
            return []
        if (yield from self.guide.choose("IS A SCALE FITTED?", ("Yes", "No"))):
            self.untried.append("With no scale, the kit tests by falling head only.")
            return []
        return ["scale_unplugged"]

    def with_water(self) -> Steps[None]:
        rig, guide, plumbing = self.rig, self.guide, self.guide.plumbing
        has_scale = plumbing.can_weigh
        with rig.doing(Activity(needs=("head", "scale") if has_scale else ("head",))):
            yield from guide.zero()  # whose two readings of the standpipe check the head sensor
            self.zeroed_ms = rig.now_ms
            yield from plumbing.fill(guide.top_cm)
            yield from self._hold("Top cock", "leak_above")
            yield from plumbing.shut()
            yield from plumbing.reconnect()
            yield from self._hold("Cell and base cock", "leak_below")
            from_cm, before_g = rig.head.cm, (yield from self.undrifted_g()) if has_scale else 0
            yield from plumbing.open_outlet()
            guide.say("Outlet")
            began_ms = rig.now_ms
            while rig.seconds_since(began_ms) < _FALL_S and rig.head.smoothed_cm > from_cm / 10:
                yield
            to_cm = rig.head.smoothed_cm
            if to_cm > _FALLS_TO * from_cm and (from_cm - to_cm) * self.area_cm2 < _PLAIN_FLOW_ML:
                raise Failed("cocks")
            if has_scale:
                yield from plumbing.shut()
                yield from self.check_outflow(from_cm - to_cm, before_g, "beaker")

    def _hold(self, doing: str, finding: str) -> Steps[None]:
        self.guide.say(doing)
        yield from water.stop_ringing(self.rig)
        yield from self.rig.wait(2)  # a sand takes up a little water
        if not (yield from self.holds(finding)) or self.rig.head.cm < self.guide.top_cm / 3:
            raise Failed(finding)
