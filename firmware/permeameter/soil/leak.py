"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.leak import leak_rate

__all__ = ["leak_rate"]
