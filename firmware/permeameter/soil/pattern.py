"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.pattern import Pattern

__all__ = ["Pattern"]
