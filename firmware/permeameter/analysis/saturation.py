"""The degree of saturation, from a squeeze: gas gives way under a step in head, and water does not.

The skeleton of a specimen under a fixed load gives way too, and one squeeze cannot tell it from gas. So Sr
is a value only where little was taken up, or the skeleton's part is known to be small. Else it is a bound.
"""

from ..hints import Apparatus, Sequence, Specimen, Squeeze
from ..soil import specimen as cell
from ..soil.fit import rss
from ..soil.storage import completed_ml_cm, early_uptake_ml_cm
from . import assumptions as assumed
from .setup import atmosphere_cm, most_ml_cm, typical_ml_cm


def _gain(sr: float, power: float) -> float:
    """By how much k would rise on saturating, by Brooks and Corey's law."""
    return float((0.8 / (min(max(sr, 0.6), 1) - 0.2)) ** power)


class Saturation:
    """`sr` is None where only `least`, its lower bound, means anything. Even that needs `is_whole`.

    `conductance` is the specimen's, or 0 if it is not yet known. `storage` is that which it showed with the
    outlet open, with its uncertainty. `earlier` is an earlier squeeze of the same specimen.
    """

    def __init__(
        self,
        squeeze: Squeeze,
        specimen: Specimen,
        apparatus: Apparatus,
        conductance: float = 0,
        storage: "Sequence[float] | None" = None,
        earlier: "Saturation | None" = None,
    ) -> None:
        self.is_assumed = not (cell.void_ratio(specimen) or 0) > 0
        # By Boyle's law, and as the gas would be with no head on it.
        air_cm, pores_ml = atmosphere_cm(apparatus.get("altitude_m") or 0), cell.pore_volume_ml(specimen)
        per_storage = (air_cm + squeeze["from_cm"]) * (air_cm + squeeze["to_cm"]) / air_cm / pores_ml
        taken, doubt, seconds = squeeze["ml_per_cm"], 2 * squeeze["u_ml_per_cm"], squeeze["seconds"]
        low = completed_ml_cm(taken - doubt, conductance * (1 + assumed.WIDEST_STORAGE), seconds)
        high = completed_ml_cm(taken + doubt, conductance / (1 + assumed.WIDEST_STORAGE), seconds)
        self.is_whole = not conductance or conductance * seconds >= assumed.REACHES_THE_BASE * high
        low = low if self.is_whole else taken - doubt  # the rest would be a guess
        self._taken, self._per_storage, self._seconds = (low + high) / 2, per_storage, seconds
        spread = 2 * rss(assumed.U_POROSITY[self.is_assumed], assumed.U_WEATHER)

        # Gas lowers k, so a soil that holds some is coarser than it seems, and its skeleton is stiffer.
        k_cm_s = conductance * (cell.length_cm(specimen) or 0) / cell.area_cm2(specimen) or 1
        softest = most_ml_cm(specimen, k_cm_s)
        usual = softest if k_cm_s < assumed.CLAY_CM_S else typical_ml_cm(specimen, k_cm_s)[1]
        # With the headwater pressing on its top, a skeleton gives way only when the outlet is open.
        if (
            storage
            and self.is_whole
            and storage[0] - high > assumed.SURE * rss(storage[1], assumed.U_SOIL_MODEL * high)
        ):
            softest = usual = 0
        given = self._given_again(earlier) if earlier else None
        # Gas that dissolves draws a squeeze out, and makes it seem to give as much as before.
        is_alike = earlier and 0.4 < seconds / earlier._seconds < 2.5  # each look doubles the time
        self.is_soft = bool(is_alike and given and abs(given - 1) < assumed.SAME_UPTAKE)
        usual = softest if self.is_soft else usual
        dissolved = assumed.SOLUBILITY * pores_ml / air_cm
        # A skeleton swells only as fast as water reaches it, but gas under the headwater gives at once.
        at_once = taken - doubt - early_uptake_ml_cm(usual, 2 * conductance or 1, seconds)
        self._least_gas = max(low - usual, at_once) * per_storage * (1 - spread)
        self.holds_gas = self._least_gas > assumed.SOLUBILITY  # unless it is unusually soft
        least_gas = max(0, low - softest - dissolved) * per_storage * (1 - spread)
        most_gas = high * per_storage * (1 + spread) + assumed.BLANK_ML_CM[1] * per_storage / 2
        self.may_be_soft = not (given and given < assumed.STIFFER_UPTAKE) and (
            taken - doubt < early_uptake_ml_cm(softest, 2 * conductance or 1, seconds) + dissolved
        )
        self.least, self.u95 = max(0, 1 - most_gas), (most_gas - least_gas) / 2 + 0.001
        is_known = (
            self.is_whole and self.u95 < assumed.WIDEST_SR + spread * least_gas and k_cm_s > assumed.CLAY_CM_S
        )
        self.sr = max(0, 1 - (most_gas + least_gas) / 2) if is_known else None

    def _given_again(self, earlier: "Saturation") -> float | None:
        """Its uptake as a share of the earlier one, if the head was so much higher that gas would tell."""
        as_gas = earlier._per_storage / self._per_storage
        is_telling = earlier.is_whole and self.is_whole and as_gas < assumed.TELLING_STIFFNESS
        return self._taken / max(earlier._taken, 1e-9) if is_telling else None

    def most_gain(self) -> float:
        """The most that k could rise as the gas dissolves."""
        return (1 + assumed.MOST_FALL) * _gain(self.least, assumed.GAS_POWER[1])

    def is_under(self, target: float) -> bool:
        """By more than the skeleton of such a soil usually explains."""
        return self.holds_gas and 1 - self._least_gas < target
