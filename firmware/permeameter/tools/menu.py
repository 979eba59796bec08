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
        return _check_tube(station)
    return run(station)


def _check_tube(station: Station) -> Steps[None]:
    """By the code that tests soils. The questions and the verdict are unloaded to leave it room."""
    from ..panel.guide import tell_fault

    with unloaded_afterwards():
        from .tube import ask

        entered = yield from ask(station)
        del ask
    if not entered:
        return
    tube, settings = entered
    with unloaded_afterwards():
        from ..methods.rigid_wall import RigidWall
        from . import unrecorded

        test = (
            yield from unrecorded.run(
                station, tube, settings, lambda cell, seen: RigidWall(cell, seen, False)
            )
        ).test()
    if "interrupted" in test["faults"]:
        yield from tell_fault(station.panel, test["faults"][-2])
        return
    from ..analysis.result import evaluate
    from .tube import judge

    yield from judge(station, tube, evaluate(test))
