"""The simulated rig. It stands in for the board and everything wired to it, on a virtual clock."""

from permctl.twin.core import Twin
from permctl.twin.effects import EFFECTS, MV_PER_MPA
from permctl.twin.faults import FAULTS, MISTAKES, REFERENCE_FAULTS, faults_of
from permctl.twin.flexwall.twin import FlexTwin
from permctl.twin.machine import Script
from permctl.twin.spec import RigSpec

__all__ = [
    "EFFECTS",
    "FAULTS",
    "MISTAKES",
    "MV_PER_MPA",
    "REFERENCE_FAULTS",
    "FlexTwin",
    "RigSpec",
    "Script",
    "Twin",
    "faults_of",
]
