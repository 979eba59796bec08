"""Plastic tube, like clay, goes on yielding under a steady pressure, by as much in each tenfold of time."""

from permctl.twin.physics.ramp import Step

_TIMES_S = (2.0, 20.0, 200.0, 2e3, 2e4, 2e5)


class _Spring:
    __slots__ = ("carried_ml", "ml", "ml_s", "per_s", "time_s")

    def __init__(self, time_s: float) -> None:
        self.time_s = time_s
        self.ml = self.ml_s = self.carried_ml = self.per_s = 0.0


class Creep:
    """A chain of springs with dashpots, one for each tenfold. It gives the water back as slowly."""

    def __init__(self, ml_per_head: float, times_s: tuple[float, ...] = _TIMES_S) -> None:
        """`ml_per_head` is its growth in one tenfold, for a unit of whatever the head is measured in."""
        self._ml_per_head = ml_per_head
        self._springs = [_Spring(time_s) for time_s in (times_s if ml_per_head else ())]

    @property
    def held_ml(self) -> float:
        """As the present step began."""
        return sum(spring.ml for spring in self._springs)

    @property
    def ml_s(self) -> float:
        return sum(spring.ml_s for spring in self._springs)

    def catch_up(self, seconds: float) -> None:
        for spring in self._springs:
            spring.ml += spring.ml_s * seconds

    def prepare(self, step: Step) -> tuple[float, float]:
        """It takes in `conductance * head - offset`. Gives those two."""
        conductance = offset = 0.0
        reach_s, carry_s = step.reach_s, step.carry_s
        for spring in self._springs:
            spring.per_s = per_s = 1.0 / (spring.time_s + reach_s)
            spring.carried_ml = carried_ml = spring.ml + spring.ml_s * carry_s
            conductance += per_s
            offset += per_s * carried_ml
        return conductance * self._ml_per_head, offset

    def commit(self, step: Step, head: float) -> None:
        full_ml, memory, fresh = self._ml_per_head * head, step.memory, 1.0 - step.memory
        for spring in self._springs:
            spring.ml_s = fresh * spring.per_s * (full_ml - spring.carried_ml) + memory * spring.ml_s
