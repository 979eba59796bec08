"""What real water does that an ideal rig would not, and the range that each size is drawn from."""

import math
import random
from collections.abc import Mapping
from typing import NamedTuple


class Effect(NamedTuple):
    low: float
    high: float
    unit: str
    what: str

    @property
    def limits(self) -> tuple[float, float]:
        """The sizes that may be asked for: from none to far beyond the range."""
        return _FURTHEST * min(0.0, self.low), _FURTHEST * self.high


_FURTHEST = 10

EFFECTS = {
    "loose": Effect(0, 1, "", "At 1 the headwater presses on the specimen's top; at 0 its load is fixed"),
    "inertia": Effect(1, 1, "times", "Each column of water needs a head to accelerate it"),
    "pipe_loss": Effect(1, 1, "times", "Poiseuille's loss in the wet length of the standpipe"),
    "feed_loss": Effect(4, 15, "cm at 27 ml/s", "The loss from the funnel to the manifold"),
    "outlet_loss": Effect(4, 15, "cm at 27 ml/s", "The loss from the manifold to the tailwater weir"),
    "film": Effect(0.7, 1.3, "times", "Bretherton's film, left on the wall by a falling meniscus"),
    "compliance": Effect(0.5, 2, "microlitres per cm", "Soft tube swells under head"),
    "creep": Effect(0.1, 0.3, "times", "The tube's further swelling for each tenfold of time"),
    "bubble": Effect(0, 1, "ml", "Air left in the manifold"),
    "gulp": Effect(0.3, 1, "times", "The share that stays, of air drawn into the manifold"),
    "pinch": Effect(0.05, 0.2, "ml", "What a pinch valve pushes to each side as it shuts"),
    "seep": Effect(0, 0.02, "cm", "Lost through shut valves in 10 minutes, from a 4 mm standpipe at 120 cm"),
    "lag": Effect(0.5, 2, "s", "The time that water takes from the weir to the vessel"),
    "weir_offset": Effect(-0.05, 0.05, "cm", "The dump weir's height above the tailwater weir"),
    "dried": Effect(0, 1, "cm", "How far each weir's pool has dried. At 0 no pool evaporates"),
    "pump_spread": Effect(1, 1, "times", "How far the pump and restrictor are from their ratings"),
    "heel": Effect(1, 1, "times", "The time that the vessel's flat floor takes to empty"),
    "drain_drips": Effect(0, 0.5, "ml", "What hangs in the drain's spout after it shuts"),
    "warm_sump": Effect(0, 2, "K", "How much warmer than the specimen the supply starts"),
    "heat": Effect(0.3, 1.5, "W", "From each live coil. At 0 the pump gives no heat either"),
    "hvac": Effect(0, 0.7, "K", "The swing of the room's thermostat, either way"),
    "scale_noise": Effect(1, 2, "times", "The scale's noise. At 0 it is plain, with no extra wander"),
}
# These act only on a specimen that holds gas.
GAS_EFFECTS = {
    "gas_exponent": Effect(3, 5, "", "k falls as ((Sr - 0.2) / 0.8) to this power"),
    "gas_uptake": Effect(0, 1.8, "%", "The gas that passing water dissolves, by the water's volume"),
    "gas_dissolving": Effect(5, 300, "s", "The time that gas takes to dissolve under a raised head"),
}
FLEXWALL_EFFECTS = {
    "tube_swell": Effect(0.2, 1, "microlitres per kPa", "Each tube and its line swell, and then creep"),
    "tube_evaporation": Effect(0, 0.005, "ml a day", "From each tube"),
    "membrane": Effect(0, 0.02, "ml a day", "What the membrane passes from the cell"),
    "secondary": Effect(0, 0.3, "%", "Secondary compression for each tenfold of time"),
    "stress_k": Effect(1.5, 4, "times", "How far k falls from 10 to 45 kPa"),
    "air_dissolving": Effect(1, 12, "hours", "The time that the specimen's air takes to dissolve"),
    "regulators": Effect(1, 1, "times", "Their swing with the compressor's cycle, and over a day"),
}
ALL_EFFECTS = EFFECTS | GAS_EFFECTS | FLEXWALL_EFFECTS
# The kit has no part for these to act on.
FULL_RIG_EFFECTS = ("pinch", "weir_offset", "pump_spread", "heel", "drain_drips", "heat")
MV_PER_MPA = {"sand": (0.01, 0.05), "silt": (0.05, 0.3), "clay": (0.1, 1.0)}
_SAND_FROM_CM_S, _SILT_FROM_CM_S = 1e-3, 1e-6
_OVERLAP_DECADES = 0.25
_SOFT_SHARE, _SOFTEST = 0.2, 10.0


def check_effects(sizes: Mapping[str, float]) -> None:
    known = ALL_EFFECTS
    for name, size in sizes.items():
        if name not in known:
            raise ValueError(f"there is no effect {name!r}: choose from {', '.join(known)}")
        low, high = known[name].limits
        if not low <= size <= high:
            unit = f" ({known[name].unit})" if known[name].unit else ""
            raise ValueError(f"the effect {name} must be from {low:g} to {high:g}{unit}, not {size:g}")


def draw_effect(name: str, draws: random.Random) -> float:
    effect = ALL_EFFECTS[name]
    if name == "gas_dissolving":  # seconds are as likely as minutes
        return effect.low * math.pow(effect.high / effect.low, draws.random())
    return draws.choice((0.0, 1.0)) if name == "loose" else draws.uniform(effect.low, effect.high)


def draw_mv_per_mpa(k20_cm_s: float, draws: random.Random) -> float:
    """By the soil's class. Near the border between two classes, it may be of either."""
    k_cm_s = k20_cm_s * math.pow(10, draws.uniform(-_OVERLAP_DECADES, _OVERLAP_DECADES))
    soil = "sand" if k_cm_s > _SAND_FROM_CM_S else "silt" if k_cm_s > _SILT_FROM_CM_S else "clay"
    usual = draws.uniform(*MV_PER_MPA[soil])
    return usual * draws.uniform(1, _SOFTEST) if draws.random() < _SOFT_SHARE else usual
