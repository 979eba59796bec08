"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.saturation import Saturation
from ..analysis.setup import atmosphere_cm, rough_sr

__all__ = ["Saturation", "atmosphere_cm", "rough_sr"]
