"""Air trapped in the pores. It obeys Boyle and Charles, blocks the flow, and dissolves.

Passing water carries some off for good. The pore water takes up more under a raised head, by Henry's law,
and gives that back when the head falls.
"""

import math

from permctl.twin.physics.ramp import Step
from permctl.twin.physics.water import HENRY, LEAST_ABSOLUTE_CM

_RESIDUAL_SR = 0.2
_LEAST_SHARE = 1e-3  # of k, in a layer that has drained
_CONTACT = 0.005  # water that passes gas of this share of the pores gets 63 % of the way to saturation


class Pocket:
    """The gas at one of the specimen's nodes."""

    __slots__ = (
        "amount",
        "dissolving",
        "head_cm",
        "held",
        "kelvin",
        "ml",
        "ml_per_cm",
        "ml_s",
        "pores_ml",
        "taking",
        "taking_per_cm",
        "tangent_ml",
        "warming",
    )

    def __init__(self, pores_ml: float, sr: float, absolute_cm: float, kelvin: float) -> None:
        self.pores_ml, self.ml, self.kelvin = pores_ml, (1 - sr) * pores_ml, kelvin
        self.amount = self.ml * absolute_cm / kelvin
        self.ml_s = self.dissolving = self.warming = 0.0  # the rates of ml, amount and kelvin
        self.held = self.taking = self.taking_per_cm = 0.0  # the amount dissolved by the head, and its rate
        self.head_cm = self.tangent_ml = self.ml_per_cm = 0.0  # the tangent to Boyle's law for this step


class Gas:
    def __init__(
        self, pores_ml: list[float], sr: float, absolute_cm: float, kelvin: float, effects: dict[str, float]
    ) -> None:
        """`absolute_cm` is the pressure in the pores at the tailwater's head."""
        self._pockets = [Pocket(pore_ml, sr, absolute_cm, kelvin) for pore_ml in pores_ml]
        self._pores_ml = sum(pores_ml)
        self._exponent, self._uptake = effects["gas_exponent"], effects["gas_uptake"] / 100
        self._dissolving_s = effects["gas_dissolving"]
        self._absolute_cm, self._absolute_cm_s = absolute_cm, 0.0
        self.sr = sr

    @property
    def sr_at_rest(self) -> float:
        """With the pore water at the tailwater's head."""
        charge = sum((each.amount + each.held) * each.kelvin for each in self._pockets)
        return 1 - charge / self._absolute_cm / self._pores_ml

    def catch_up(self, seconds: float) -> None:
        self._absolute_cm += self._absolute_cm_s * seconds
        for pocket in self._pockets:
            pocket.ml += pocket.ml_s * seconds
            pocket.amount -= (pocket.dissolving + pocket.taking) * seconds
            pocket.held += pocket.taking * seconds
            pocket.kelvin += pocket.warming * seconds

    def plan(
        self, seconds: float, flow_ml_s: float, air_cm_s: float, warming_k_s: list[float]
    ) -> list[float]:
        """Sets the slow rates for this long ahead. Gives the share of k that is left at each node."""
        self._absolute_cm_s = air_cm_s
        hunger = self._uptake * max(0.0, flow_ml_s) * self._absolute_cm / self._pockets[0].kelvin
        shares, all_ml = [], 0.0
        for pocket, warming in zip(self._pockets, warming_k_s, strict=True):
            gas_ml = pocket.ml if pocket.ml > 0 else 0.0
            taken = -hunger * math.expm1(-gas_ml / _CONTACT / self._pores_ml)
            pocket.dissolving, pocket.warming = max(0.0, min(taken, pocket.amount / seconds)), warming
            hunger -= pocket.dissolving
            wet = max(0.0, 1 - gas_ml / pocket.pores_ml / (1 - _RESIDUAL_SR))
            shares.append(max(_LEAST_SHARE, wet**self._exponent))
            all_ml += gas_ml
        self.sr = 1 - all_ml / self._pores_ml
        return shares

    def prepare(
        self, step: Step, heads_cm: list[float], holds: list[float], sources_ml_s: list[float]
    ) -> None:
        """Adds to each node what its gas yields for each cm above `heads_cm`, and how fast it grows there."""
        seconds, carry_s, reach_s = step.seconds, step.carry_s, step.reach_s
        base_cm = self._absolute_cm + self._absolute_cm_s * seconds
        settles = seconds / (self._dissolving_s + seconds) if self._dissolving_s else 0.0
        for node, pocket in enumerate(self._pockets):
            amount, kelvin = (
                pocket.amount - pocket.dissolving * seconds,
                pocket.kelvin + pocket.warming * seconds,
            )
            per_cm = settles * HENRY * (pocket.pores_ml - pocket.ml) / kelvin
            taken = per_cm * heads_cm[node] - settles * pocket.held
            if taken >= amount or amount + pocket.held <= 0:  # there is no more to dissolve
                taken, per_cm = amount if settles else 0.0, 0.0
            pocket.taking, pocket.taking_per_cm = taken / seconds, per_cm / seconds
            charge = (amount - taken) * kelvin
            absolute_cm = touching_cm = base_cm + heads_cm[node]
            if charge <= 0:
                charge, touching_cm = 0.0, base_cm
            elif touching_cm * pocket.ml < charge / 2:  # after a violent swing the volume is the better guide
                touching_cm = max(
                    touching_cm, LEAST_ABSOLUTE_CM, min(base_cm, charge / 2 / max(pocket.ml, 1e-12))
                )
            ml_per_cm = charge / (touching_cm * touching_cm)
            pocket.head_cm, pocket.tangent_ml = heads_cm[node], ml_per_cm * (2 * touching_cm - absolute_cm)
            pocket.ml_per_cm = ml_per_cm + per_cm * kelvin / touching_cm
            holds[node] += pocket.ml_per_cm
            sources_ml_s[node] += (pocket.tangent_ml - pocket.ml - pocket.ml_s * carry_s) / reach_s

    def commit(self, step: Step, heads_cm: list[float]) -> None:
        seconds = step.seconds
        for pocket, head_cm in zip(self._pockets, heads_cm, strict=True):
            pocket.taking += pocket.taking_per_cm * (head_cm - pocket.head_cm)
            pocket.ml_s = (
                pocket.tangent_ml - pocket.ml_per_cm * (head_cm - pocket.head_cm) - pocket.ml
            ) / seconds
