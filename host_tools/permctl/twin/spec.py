"""What rig to build, and what soil to put in it."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from permctl.twin.effects import check_effects, draw_mv_per_mpa

RIGS = ("full", "kit", "flexwall")
MOST_CELLS = 4
GATES_CM = (120.0, 84.9, 60.0)
LOWEST_FUNNEL_CM, HIGHEST_FUNNEL_CM = 2.0, 150.0
COUNTS_PER_G = 430.0
CAP_CM, BASE_CM = 4.0, 1.5  # of water in the cell, above and below the soil
POROSITY = (0.33, 0.48)
LIMITS = {
    "temp_c": (-10, 100),
    "sr": (0.6, 1),
    "mv_per_mpa": (0, 30),
    "porosity": (0.05, 0.95),
    "altitude_m": (-500, 6000),
    "standpipe_foot_cm": (-100, -3),
    "idle_days": (0, 365),
}


def circle_cm2(diameter_cm: float) -> float:
    return math.pi * diameter_cm**2 / 4


@dataclass(frozen=True)
class RigSpec:
    """Dimensions are as the operator enters them. The true ones differ by the seeded errors."""

    k20_cm_s: float = 3e-2
    length_cm: float = 13.2
    diameter_cm: float = 6.35
    standpipe_cm: float = 0.4
    temp_c: float = 22.0
    seed: int = 0
    porosity: float | None = None  # None: drawn by the seed
    taps: bool = False
    layering: float = 1.0  # k of the lower half over k of the upper; k20_cm_s is that of both in series
    falls_in_cell: bool = False
    tailwater_area_cm2: float | None = None  # the tailwater rises in a vessel of this area, with no weir
    sensor_psi: float = 5.0
    capacitive_gates: bool = False
    calibrated: bool = True  # False: fresh from the factory, with no calibration on its flash
    float32: bool = False
    start_ticks_ms: int = 0
    funnel_cm: float = LOWEST_FUNNEL_CM  # of its bottom, above the tailwater
    funnel_full: bool = False
    flash_image: bytes | None = field(default=None, repr=False)
    clock_chip: bool = False  # a DS3231 is fitted
    clock_set_to: datetime | None = None  # its time as the twin starts, in UTC; None if it is new
    micropython: tuple[int, int, int] = (1, 28, 0)  # its release
    mv_per_mpa: float | None = None  # None: drawn by the seed, for the class of soil that k suggests
    sr: float = 1.0  # at the start. k20_cm_s is the k of the soil when saturated
    effects: Mapping[str, float] = field(default_factory=dict, hash=False)  # sizes; the seed draws the rest
    altitude_m: float = 0.0
    inlet_valve: bool = False
    true_standpipe_cm: float | None = None  # the bore that is fitted, if it is not the one entered
    first_release_calibration: bool = False  # it has no blank for the squeeze
    rig: str = "full"  # or sensors alone: "kit" on a permeameter worked by hand, "flexwall" on triaxial cells
    load_cell: bool = True  # a kit may be built without one
    idle_days: float = 0.0  # it has stood this long unused, and its pools have dried further
    standpipe_foot_cm: float = -35.0  # air enters the manifold if the level swings below this
    spacings_cm: tuple[float, float] | None = None  # of the taps; None: a third of the length each
    cells_k20_cm_s: tuple[float, ...] = ()  # of each flexible-wall cell; none: one cell, of k20_cm_s
    stress_kpa: float = 35.0  # the effective stress at which a flexible-wall specimen has that k
    tube_cm2: float = 0.283  # the nominal area of each flexible-wall tube
    start_hour: float | None = None  # of the week, from Monday's midnight; None: a working hour, by the seed

    def __post_init__(self) -> None:
        for name in (
            "k20_cm_s",
            "length_cm",
            "diameter_cm",
            "standpipe_cm",
            "layering",
            "sensor_psi",
            "stress_kpa",
            "tube_cm2",
        ):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be a number above zero, not {getattr(self, name)}")
        if min(self.length_cm, self.diameter_cm) < 0.1:
            raise ValueError("the specimen must be at least 0.1 cm long and wide")
        if self.true_standpipe_cm is not None and not 0 < self.true_standpipe_cm < math.inf:
            raise ValueError(f"true_standpipe_cm must be a number above zero, not {self.true_standpipe_cm}")
        for name, (low, high) in LIMITS.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise ValueError(f"{name} must be from {low} to {high}, not {value}")
        check_effects(self.effects)
        if self.rig not in RIGS:
            raise ValueError(f"there is no rig {self.rig!r}: choose from {', '.join(RIGS)}")
        if self.cells_k20_cm_s and not self.is_flexwall:
            raise ValueError("only the flexible-wall bench has several cells")
        if len(self.cells_k20_cm_s) > MOST_CELLS or not all(0 < k < math.inf for k in self.cells_k20_cm_s):
            raise ValueError(f"there can be up to {MOST_CELLS} cells, each with a k above zero")
        if self.is_kit and self.inlet_valve:
            raise ValueError("the kit has no valves, so it cannot have an inlet valve")
        if not self.is_kit and not self.load_cell:
            raise ValueError("only the kit can do without a load cell")

    @property
    def is_kit(self) -> bool:
        return self.rig == "kit"

    @property
    def is_flexwall(self) -> bool:
        return self.rig == "flexwall"

    @property
    def cells(self) -> list["RigSpec"]:
        """Each cell as a rig of its own, with its own draws. The first has those of this seed."""
        return [
            replace(self, k20_cm_s=k_cm_s, cells_k20_cm_s=(), seed=self.seed + number * 2**32)
            for number, k_cm_s in enumerate(self.cells_k20_cm_s)
        ] or [self]

    @property
    def true_porosity(self) -> float:
        return self.random("porosity").uniform(*POROSITY) if self.porosity is None else self.porosity

    @property
    def true_mv_per_mpa(self) -> float:
        return (
            draw_mv_per_mpa(self.k20_cm_s, self.random("mv")) if self.mv_per_mpa is None else self.mv_per_mpa
        )

    @property
    def true_bore_cm(self) -> float:
        return self.true_standpipe_cm or self.standpipe_cm

    @property
    def tap_spacings_cm(self) -> list[float]:
        """Three taps, the outer two as far from either end."""
        return list(self.spacings_cm or [round(self.length_cm / 3, 1)] * 2) if self.taps else []

    @property
    def unique_id(self) -> bytes:
        return b"TWIN" + (self.seed % 2**32).to_bytes(4, "big")

    def random(self, purpose: str) -> random.Random:
        """A stream for each purpose, so that one part's noise never shifts another's."""
        return random.Random(f"{purpose} {self.seed}")
