"""The specimen's own temperature. The probe is in the water above it, which may be warmer or cooler."""

from ..hints import Specimen
from ..soil import specimen as cell
from ..soil.fit import mean
from . import assumptions as assumed

_LAYERS = 3


class SoilHeat:
    """A heat balance: the water that passes carries the probe's temperature down through a few layers."""

    def __init__(self, specimen: Specimen) -> None:
        pores_ml = cell.pore_volume_ml(specimen)
        solids_ml = cell.area_cm2(specimen) * (cell.length_cm(specimen) or 0) - pores_ml
        self._layer_ml = (pores_ml + assumed.SOLIDS_HEAT * solids_ml) / _LAYERS
        self._behind_k = [0.0] * _LAYERS  # differences keep their digits in 32-bit floats
        self._probe_c: float | None = None

    @property
    def behind_k(self) -> float:
        """By how much the specimen is cooler than the probe."""
        return mean(self._behind_k)

    def skip_a_gap(self) -> None:
        """If the room has changed much meanwhile, the gap was long, and the specimen has followed it."""
        self._probe_c = None

    def step(self, seconds: float, probe_c: float, passed_ml: float) -> None:
        warmed_k = 0 if self._probe_c is None else probe_c - self._probe_c
        self._probe_c, above_k = probe_c, 0.0
        exchanged, conducted = passed_ml / self._layer_ml, seconds / assumed.SOIL_LAG_S
        for i in range(_LAYERS):
            above_k = (self._behind_k[i] + warmed_k + exchanged * above_k) / (1 + exchanged + conducted)
            self._behind_k[i] = above_k
