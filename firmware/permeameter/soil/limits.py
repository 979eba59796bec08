"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.assumptions import usual_gradient
from ..analysis.limits import Limits, limits_for

__all__ = ["Limits", "limits_for", "usual_gradient"]
