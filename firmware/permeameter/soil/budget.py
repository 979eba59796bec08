"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.budget import budget, combined, coverage, loss_share

__all__ = ["budget", "combined", "coverage", "loss_share"]
