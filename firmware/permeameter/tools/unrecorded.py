"""Runs a test, or a part of one, for a tool. The saved specimen and the tests' records stay as they are."""

from ..analysis.log import Analysis
from ..hints import Callable, Settings, Specimen, Steps
from ..methods.rigid_wall import RigidWall
from ..methods.task import Task, start_record
from ..panel.station import Station
from ..steps.cell import Cell


def run(
    station: Station, specimen: Specimen, settings: Settings, method: "Callable[[Cell, Analysis], RigidWall]"
) -> Steps[Analysis]:
    """Ends with the rig emptied. If it was cut short, the cause is the last of its faults but one."""
    start = start_record(station, specimen, settings)
    start["apparatus"].pop("spacings_cm", None)  # no tool uses the taps
    task = Task(station, Analysis(start), 0)
    yield from task.run(method(task.cell, task.seen))
    yield from task.tidy()
    return task.seen
