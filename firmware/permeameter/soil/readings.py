"""Public names for code in `analysis`. The board does not hold this file."""

from ..analysis.readings import Fall, Trace, collection

__all__ = ["Fall", "Trace", "collection"]
