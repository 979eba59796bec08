"""The sensors' noise."""

from collections.abc import Iterator
from math import cos, log, sin, sqrt, tau
from random import Random


def normals(draws: Random) -> Iterator[float]:
    """Box and Muller's pairs: the numbers that `draws.gauss(0, 1)` would give, at less cost."""
    uniform = draws.random
    while True:
        angle, radius = uniform() * tau, sqrt(-2.0 * log(1.0 - uniform()))
        yield cos(angle) * radius
        yield sin(angle) * radius
