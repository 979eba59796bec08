"""The squeeze by itself, for somebody who is still soaking a specimen."""

from ..analysis.assumptions import QUICK_PER_S
from ..analysis.log import Analysis
from ..analysis.readings import Fall
from ..analysis.saturation import Saturation
from ..hints import Step, Steps
from ..methods import heads, saturating
from ..methods.preparing import Preparing
from ..methods.rigid_wall import RigidWall
from ..methods.task import start_record
from ..panel.guide import tell_fault
from ..panel.screen import spread, wrap
from ..panel.station import Station
from ..steps import level
from . import unrecorded

_LEAST_FALL_S = 60
_CANNOT = "The standpipe is too wide, the specimen too small or its head too limited for a squeeze to tell."
_NOT_MEASURED = "The level did not hold. Shut the top cock fully when the panel asks, and look for a leak."
_TOO_TIGHT = "This soil takes water too slowly for a squeeze to reach all of it. Find Sr by weighing."


def run(station: Station) -> Steps[None]:
    config, panel = station.config, station.panel
    seen = Analysis(start_record(station, config.specimen, config.settings))
    if (
        not saturating.can_tell(seen, min(heads.STEP_CM, heads.most_head_cm(seen) - 2))
        or config.specimen["air_kpa"]
    ):
        yield from panel.tell("REFUSED", _CANNOT)
        return
    text = "For specimen %(number)s, of %(length_cm).4g by %(diameter_cm).4g cm." % config.specimen
    if not (yield from panel.tell("SQUEEZE", text + " Connect the cell, and open both cocks.", "Then OK")):
        return
    settings = config.settings.copy()
    settings["saturation"] = "already"
    seen = yield from unrecorded.run(station, config.specimen, settings, _Squeeze)
    if seen.faults:
        yield from tell_fault(panel, seen.faults[-2])
    else:
        panel.beep()
        yield from panel.read("SATURATION", _lines(seen))


class _Squeeze(RigidWall):
    def load(self, name: str) -> Preparing:
        return _Probing(self.cell, self.seen)


class _Probing(Preparing):
    """A short fall follows the squeeze. Without k, there is no telling how far in it reached."""

    def choose(self) -> "Step | None":
        seen = self.seen
        if (
            "squeezes" in seen.checks
            and seen.conductance < QUICK_PER_S * seen.area_cm2
            and not seen.has("fade")
        ):
            seconds = max(_LEAST_FALL_S, seen.checks["squeezes"][0]["seconds"])
            return level.follow(self.cell, "Probing the soil", {"use": "fade"}, seconds, seen.head_cm / 2, 24)
        if seen.stretch and seen.stretch.use == "fade":
            rows = seen.stretch.rows
            fall = Fall(rows[len(rows) // 2 :], seen.swell(), (), seen.wander_cm(seen.stretch.seconds / 2))
            seen.conductance = max(0, fall.rate_per_s - 3 * fall.u_rate_per_s) * seen.area_cm2
        return level.shut(self.cell, "", -1e3, 0) if seen.is_open else None


def _lines(seen: Analysis) -> list[str]:
    if "squeezes" not in seen.checks:
        return [spread("Sr", "not measured")] + wrap(_NOT_MEASURED)
    found = Saturation(seen.checks["squeezes"][0], seen.specimen, seen.apparatus, seen.conductance)
    if not (seen.conductance and found.is_whole):
        return [spread("Sr", "not measured")] + wrap(_TOO_TIGHT)
    target = seen.settings["sr_target_pct"]
    if found.sr is None:
        shown = "at least %d %%" % (100 * found.least)
    else:
        shown = "%d ±%d %%" % (round(100 * found.sr), max(1, round(100 * found.u95)))
    if found.is_under(target / 100):
        advice = "It is under the target%s. Go on saturating it." % (", or very soft" * found.may_be_soft)
    elif 100 * (found.least if found.sr is None else found.sr) >= target:
        advice = "It has reached the target."
    else:
        advice = "It may be under the target."
    if "squeeze_unconfirmed" in seen.notes:
        advice += " A cock that was not shut would read the same, until Blank is calibrated."
    if found.is_assumed:
        advice += " With no dry mass, the porosity was taken as 0.4."
    return [spread("Sr", shown), spread("Target", "%d %%" % target), ""] + wrap(advice)
