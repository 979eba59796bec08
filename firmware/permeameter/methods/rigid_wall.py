"""A test in a rigid cell, from Start to its last check. Each choice is read off the log.

It has three parts: preparing, measuring and checking. The board holds the code of only one at a time.
"""

from ..analysis.log import Analysis
from ..control.fault import Fault
from ..steps.cell import Cell
from . import heads
from .part import Part

_MOST_TOP_UPS = 3


class RigidWall:
    def __init__(self, cell: Cell, seen: Analysis, finds_sr: bool = True) -> None:
        self.cell, self.seen, self._finds_sr = cell, seen, finds_sr

    def part_due(self) -> str | None:
        """Its name, or None once the test is over."""
        cell, seen = self.cell, self.seen
        cell.stage = "measuring" if seen.measuring_ms else "saturating" if seen.plan else "preparing"
        if seen.has("topped_up") > _MOST_TOP_UPS:
            raise Fault("level_raised")
        if "slower_than_per_s" in seen.checks:
            return None
        if seen.first.is_squeezing or heads.must_let_down(seen) or not (seen.has("zero") and seen.method):
            return "preparing"
        return "checking" if seen.plan.get("measured") else str(seen.plan["way"])

    def load(self, name: str) -> Part:
        cell, seen = self.cell, self.seen
        if name == "preparing":
            from .preparing import Preparing

            preparing = Preparing(cell, seen)
            preparing.finds_sr = self._finds_sr
            return preparing
        if name == "constant":
            from .constant_head import ConstantHead

            return ConstantHead(cell, seen)
        if name == "quick":
            from .quick_falls import QuickFalls

            return QuickFalls(cell, seen)
        if name == "slow":
            from .slow_falls import SlowFalls

            return SlowFalls(cell, seen)
        from .checking import Checking

        return Checking(cell, seen)
