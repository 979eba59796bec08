"""One part of a test in a rigid cell."""

from ..analysis.log import Analysis
from ..hints import Step
from ..steps.cell import Cell


class Part:
    def __init__(self, cell: Cell, seen: Analysis) -> None:
        self.cell, self.seen = cell, seen

    def next_step(self) -> "Step | None":
        """None ends the test."""
        raise NotImplementedError

    def left_s(self) -> tuple[float, float] | None:
        """The least and the most time that the test is likely to need. None until the soil has shown that."""
        return None
