"""The Tools menu."""

from ..hints import Steps
from ..panel.screen import spread
from ..panel.station import Station
from ..visiting import unloaded_afterwards

_TOOLS = {  # by the setting `rig`: each one's label and name
    "full": (("Self-test", "self_test"), ("Bleed lines", "bleed"), ("Manual", "manual")),
    "kit": (("Self-test", "kit_test"), ("Manual", "manual")),
}
_ON_BOTH = (("Squeeze", "squeeze"), ("Check tube", "check_tube"))


def run(station: Station) -> Steps[None]:
    tools = _TOOLS[station.config.settings["rig"]] + _ON_BOTH
    labels, index = [label for label, _ in tools], 0
    while True:
        chosen = yield from station.panel.choose(lambda: spread("TOOLS", "Stop: back"), labels, index)
        if chosen is None:
            return
        index = chosen
        with unloaded_afterwards():
            yield from _use(tools[index][1], station)


def _use(tool: str, station: Station) -> Steps[None]:
    if tool == "self_test":
        from .self_test import run
    elif tool == "kit_test":
        from .kit_test import run
    elif tool == "bleed":
        from .bleed import run
    elif tool == "manual":
        from .manual import run
    elif tool == "squeeze":
        from .squeeze import run
    else:
        from .check_tube import run
    return run(station)
