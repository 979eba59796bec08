"""What the faults of the soil do to its k."""

import math

# i = v/k + _FORCHHEIMER (v/k)² leaves v/i a quarter short of k at i = 2.
_FORCHHEIMER = 2 / 9
_QUICK_PER_MINUTE, _LEAST, _MOST = 0.05, 0.3, 3.0
LEAK_SHARE = 0.2  # of the specimen's conductance


class Damage:
    def __init__(self, faults: set[str], slow_per_minute: float) -> None:
        self._faults, self._slow = faults, slow_per_minute
        self.share = 1.0  # k now over k at the start

    def _per_minute(self) -> float:
        faults = self._faults
        falls = _QUICK_PER_MINUTE if "air" in faults else self._slow if "slow_air" in faults else 0.0
        rises = _QUICK_PER_MINUTE if "piping" in faults else self._slow if "slow_piping" in faults else 0.0
        return (1 - falls) * (1 + rises)

    @property
    def changing(self) -> bool:
        change = self._per_minute()
        return (change < 1 and self.share > _LEAST) or (change > 1 and self.share < _MOST)

    def pass_water(self, seconds: float) -> None:
        self.share = max(_LEAST, min(_MOST, self.share * math.pow(self._per_minute(), seconds / 60)))

    def share_at(self, gradient: float) -> float:
        if "turbulent" in self._faults:
            return self.share * 2 / (1 + math.sqrt(1 + 4 * _FORCHHEIMER * gradient))
        return self.share
