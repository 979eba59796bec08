"""Tests a fine tube as if it were a specimen, by the code that tests soils (hardware/check-tube.md).

The questions and the verdict are in `tube`, which is unloaded meanwhile to leave the test its heap.
"""

from ..hints import Steps
from ..panel.guide import tell_fault
from ..panel.station import Station
from ..visiting import unloaded_afterwards


def run(station: Station) -> Steps[None]:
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
