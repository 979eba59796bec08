"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.assumptions import usual_gradient
from ..analysis.verdict import Verdict, is_layered

__all__ = ["Verdict", "is_layered", "usual_gradient"]
