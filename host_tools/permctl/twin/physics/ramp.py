"""How the water is carried through time: the second-order backward difference (BDF2), in uneven steps.

The rule is implicit, so that no soil is too stiff for it. Each quantity is worked out one step ahead,
and moves in a straight line through that step.
"""


class Step:
    """A quantity's slope is `memory` of its last slope, and the rest of its true rate at the step's end.

    So it ends at `start + per_s * carry_s + rate * reach_s`. With no `last_s` this is backward Euler,
    which is right after a sudden change.
    """

    __slots__ = ("carry_s", "memory", "reach_s", "seconds")

    def __init__(self, seconds: float, last_s: float | None = None) -> None:
        self.seconds = seconds
        self.memory = seconds / (last_s + 2 * seconds) if last_s else 0.0
        self.carry_s = self.memory * seconds
        self.reach_s = seconds - self.carry_s


class Ramp:
    """A quantity that moves in a straight line through the present step."""

    __slots__ = ("per_s", "start")

    def __init__(self, start: float = 0.0) -> None:
        self.start = start
        self.per_s = 0.0

    def carried(self, step: Step) -> float:
        """Where it would end the step if its rate there were zero."""
        return self.start + self.per_s * step.carry_s

    def grow(self, step: Step, rate: float) -> None:
        self.per_s = rate + step.memory * (self.per_s - rate)

    def aim(self, step: Step, end: float) -> float:
        """Gives how far a straight line through the step may be from the true curve."""
        old, self.per_s = self.per_s, (end - self.start) / step.seconds
        return abs(self.per_s - old) * step.seconds * 0.125
