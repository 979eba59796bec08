"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.transient import History, Transient, lags

__all__ = ["History", "Transient", "lags"]
