"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.heat import SoilHeat

__all__ = ["SoilHeat"]
