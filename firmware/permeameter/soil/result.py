"""The public name for `analysis.result`. The board does not hold this file."""

from ..analysis import flexible_wall, result
from ..hints import Result, SoilTest


def evaluate(test: SoilTest) -> Result:
    """`test` has method, specimen, apparatus and readings; from the rig also checks, faults and notes."""
    return flexible_wall.evaluate(test) if "flexible_wall" in test else result.evaluate(test)
