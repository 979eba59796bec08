"""Drives the air out of each line in turn."""

from ..control.funnel import Funnel
from ..control.rig import TOP_HEAD_CM
from ..hints import Steps
from ..panel.guide import Guide
from ..panel.station import Station

_DEPTH_CM = 10  # 0.8 l: many times what the lines hold, and a fifth of the vessel
_STANDPIPE_CM = 30  # a taller film would run down into the next test for hours
_FLUSHES = 3
_OUTLET_S = 5


def run(station: Station) -> Steps[None]:
    guide = Guide(station, "BLEED LINES")
    if (yield from guide.run(_bleed(guide), "head")):
        yield from station.panel.tell("LINES ARE BLED", "The funnel and the standpipe are empty again.")


def _bleed(guide: Guide) -> Steps[bool]:
    guide.require_standpipe()
    yield from guide.ask("Fill the sump. Set the funnel's bottom near 50 cm. Shut the vent.")
    is_empty = bool((yield from guide.choose("IS THE CELL EMPTY?", ("No, it holds soil", "Yes"))))
    if not is_empty:  # these heads would load a specimen, and a clay takes hours to recover
        yield from guide.shut_top_cock("the specimen is not loaded")
    while True:
        yield from guide.zero(overflows=False)
        yield from _from_the_funnel(guide, is_empty)
        for _ in range(_FLUSHES):
            yield from guide.empty()
            yield from guide.fill(_STANDPIPE_CM)
        if not (yield from guide.choose("ANY BUBBLES LEFT?", ("No", "Yes, bleed again"))):
            break
    yield from guide.empty()
    if not is_empty:
        yield from guide.open_top_cock()
    return True


def _from_the_funnel(guide: Guide, is_empty: bool) -> Steps[None]:
    rig = guide.rig
    guide.say("Filling the funnel")
    funnel = Funnel(rig)
    floor_cm = yield from funnel.locate()
    yield from funnel.move_to(min(floor_cm + _DEPTH_CM, TOP_HEAD_CM))
    rig.outputs.only("feed")
    yield from guide.ask("Tap the manifold and every sensor's tube.")
    if is_empty:
        yield from guide.ask("Open the vent until it runs clear, and shut it.")
        guide.say("Flushing the outlet")
        rig.outputs.only("feed", "outlet", "drain")
        yield from rig.wait(_OUTLET_S)
    else:  # the head cannot build up while the vent is open
        yield from guide.ask(
            "Open the vent, then the top cock. When it runs clear, shut the top cock, then the vent."
        )
