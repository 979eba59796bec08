"""What the specimen and the standpipe are expected to do, before a test has measured it."""

from ..hints import Apparatus, Settings, Specimen, Squeeze
from ..soil import specimen as cell
from ..soil.fit import rss
from ..soil.standpipe import film_share, friction_cm, inertia_share
from ..soil.storage import storage_ml_cm
from ..soil.water import expansion_per_k
from . import assumptions as assumed


def typical_ml_cm(specimen: Specimen, k_cm_s: float) -> tuple[float, float]:
    """The least and the most storage that the skeleton of a soil with this k usually has."""
    finer = min(assumed.SAND_CM_S / max(k_cm_s, 1e-12), assumed.SAND_CM_S / assumed.LINER_CM_S)
    factor = max(finer, 1) ** assumed.MV_POWER
    least, most = assumed.SAND_MV_PER_MPA
    return storage_ml_cm(specimen, least * factor), storage_ml_cm(specimen, most * factor)


def most_ml_cm(specimen: Specimen, k_cm_s: float) -> float:
    """The most that it could plausibly have. Only the person who made the specimen can rule that out."""
    is_dense = specimen.get("packing") == "dense"
    return typical_ml_cm(specimen, k_cm_s)[1] * (1 if is_dense else assumed.SOFTEST)


def atmosphere_cm(altitude_m: float) -> float:
    """Of water, by the standard atmosphere."""
    return float(1033 * (1 - 2.25577e-5 * altitude_m) ** 5.25588)


def rough_sr(squeeze: Squeeze, specimen: Specimen, apparatus: Apparatus) -> float | None:
    """By Boyle's law, as if all of the uptake were gas. The specimen is at least as saturated."""
    air_cm = atmosphere_cm(apparatus.get("altitude_m") or 0)
    gas_ml = squeeze["ml_per_cm"] * (air_cm + squeeze["from_cm"]) * (air_cm + squeeze["to_cm"]) / air_cm
    return min(1, max(0, 1 - gas_ml / cell.pore_volume_ml(specimen)))


def lines_share(apparatus: Apparatus) -> tuple[float, float]:
    """What the lines add to the standpipe's area, as a share of it, and the uncertainty of that."""
    area_cm2 = apparatus["standpipe_area_cm2"]
    if apparatus.get("standpipe_weighed"):
        return 0, assumed.U_WEIGHED_LINES_ML_CM / area_cm2
    return assumed.middle(assumed.LINES_ML_CM) / area_cm2, assumed.doubt(assumed.LINES_ML_CM) / area_cm2


def motion_factor(
    area_cm2: float, head_cm: float, rate_per_s: float, temp_c: float, is_seen: bool
) -> tuple[float, float]:
    """The factor on k for the wall film and for the column's friction and inertia, and its uncertainty.

    Friction lowers the head across the soil, and a column that is slowing down adds to it. Where the fall is
    sensed as a pressure and not seen as a level, each counts twice, since it also parts the two falls.
    """
    speed_cm_s, times = rate_per_s * head_cm, 1 if is_seen else 2
    film = film_share(speed_cm_s, temp_c)
    wet_cm = times * head_cm + assumed.middle(assumed.DIP_CM)
    friction = friction_cm(area_cm2, wet_cm, speed_cm_s, temp_c) / head_cm
    inertia = inertia_share(wet_cm, rate_per_s)
    u_dip = assumed.doubt(assumed.DIP_CM) / wet_cm * (friction - inertia)
    u_factor = rss(assumed.U_FILM * film, assumed.U_FRICTION * friction, assumed.U_INERTIA * inertia, u_dip)
    return (1 - film) * (1 + friction) / (1 + inertia), u_factor


class Setup:
    """The specimen and the apparatus. Heads and their changes are in centimetres of standpipe."""

    def __init__(self, specimen: Specimen, settings: Settings, apparatus: Apparatus) -> None:
        self.specimen, self.settings, self.apparatus = specimen, settings, apparatus
        self.area_cm2, self.noise_cm = apparatus["standpipe_area_cm2"], apparatus["noise_cm"]
        self.length_cm, self.pores_ml = cell.length_cm(specimen) or 0, cell.pore_volume_ml(specimen)
        self.air_cm = atmosphere_cm(apparatus["altitude_m"])
        self.is_kit = settings["rig"] == "kit"
        self.temp_c = 20.0  # the probe's, in the newest segment
        seep = assumed.SEEP_ML_S_CM
        self.seep_per_s = assumed.middle(seep) / self.area_cm2, assumed.doubt(seep) / self.area_cm2
        self.u_level_cm = self.noise_cm / 2  # of the difference between two means of a second or so

    def k_cm_s(self, conductance: float) -> float:
        return conductance * self.length_cm / cell.area_cm2(self.specimen)

    def swell(self, pore_share: float = 0.5) -> tuple[float, float]:
        """The rise in level for each kelvin as the water expands, and its uncertainty.

        With the outlet open, half of the pore water's expansion leaves that way.
        """
        water_ml = pore_share * self.pores_ml + assumed.HEADWATER_CM * cell.area_cm2(self.specimen)
        cm_per_k = (water_ml + self.settings["dead_volume_ml"]) * expansion_per_k(self.temp_c) / self.area_cm2
        return cm_per_k, rss(assumed.U_SWELL * cm_per_k, assumed.U_HEAD_CM_PER_K)

    def wander_cm(self, seconds: float) -> float:
        """How far the level may seem to move in this time, for reasons that no sensor shows."""
        lines_cm_k = abs(self.settings["dead_volume_ml"] * expansion_per_k(self.temp_c)) / self.area_cm2
        room_k = assumed.ROOM_K * min(1, seconds / assumed.ROOM_S)
        return rss(room_k * (lines_cm_k + assumed.U_HEAD_CM_PER_K), self.noise_cm / 5)
