"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.by_hand import HandLimits

__all__ = ["HandLimits"]
