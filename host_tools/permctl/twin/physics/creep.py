"""Plastic tube, like clay, goes on yielding under a steady pressure, by as much in each tenfold of time."""

from permctl.twin.physics.ramp import Step

_TIMES_S = (2.0, 20.0, 200.0, 2e3, 2e4, 2e5)


class Creep:
    """A chain of springs with dashpots, one for each tenfold. It gives the water back as slowly."""

    def __init__(self, ml_per_head: float, times_s: tuple[float, ...] = _TIMES_S) -> None:
        """`ml_per_head` is its growth in one tenfold, for a unit of whatever the head is measured in."""
        self._ml_per_head = ml_per_head
        self._times_s = times_s if ml_per_head else ()
        self._held_ml = [0.0] * len(self._times_s)
        self._ml_s = self._held_ml.copy()
        self._lines: list[tuple[float, float]] = []

    @property
    def held_ml(self) -> float:
        """As the present step began."""
        return sum(self._held_ml)

    @property
    def ml_s(self) -> float:
        return sum(self._ml_s)

    def catch_up(self, seconds: float) -> None:
        self._held_ml = [ml + ml_s * seconds for ml, ml_s in zip(self._held_ml, self._ml_s, strict=True)]

    def prepare(self, step: Step) -> tuple[float, float]:
        """It takes in `conductance * head - offset`. Gives those two."""
        conductance = offset = 0.0
        reach_s, carry_s, lines = step.reach_s, step.carry_s, self._lines
        lines.clear()
        for time_s, ml, ml_s in zip(self._times_s, self._held_ml, self._ml_s, strict=True):
            per_s, carried_ml = 1 / (time_s + reach_s), ml + ml_s * carry_s
            lines.append((per_s, carried_ml))
            conductance += per_s
            offset += per_s * carried_ml
        return conductance * self._ml_per_head, offset

    def commit(self, step: Step, head: float) -> None:
        full_ml, memory = self._ml_per_head * head, step.memory
        self._ml_s = [
            (1 - memory) * per_s * (full_ml - carried_ml) + memory * ml_s
            for (per_s, carried_ml), ml_s in zip(self._lines, self._ml_s, strict=True)
        ]
