"""What is in the membrane: Terzaghi's equation in layers, under a cell pressure that can change.

Pore pressures are held at the nodes between the layers, from the base up. They are heads in cm, at the
height of the specimen's middle.
"""

import math
from itertools import accumulate, pairwise

from permctl.twin.flexwall.room import CM_PER_KPA, DAY_S, HOUR_S, Room
from permctl.twin.physics.creep import Creep
from permctl.twin.physics.damage import Damage
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.gas import Gas
from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.water import COMPRESSIBILITY_PER_CM, KELVIN
from permctl.twin.spec import RigSpec

CONTENTS = ("soil", "dummy", "empty")  # an empty cell has no membrane either
_HALF = (0.005, 0.015, 0.035, 0.065, 0.1, 0.13, 0.15)  # the layers' shares of the length, thin at each face
_WIDTHS = (*_HALF, *reversed(_HALF))
_HEIGHTS = (0.0, *accumulate(_WIDTHS))
_SHARES = [(below + above) / 2 for below, above in pairwise((0.0, *_WIDTHS, 0.0))]
_SECONDARY_S = (1e2, 1e3, 1e4, 1e5, 1e6, 1e7)
_SUCTION_KPA = (5.0, 15.0)  # the effective stress of a specimen as it is trimmed
_SLACK_KPA = 3.0  # k rises no further as the stress falls below this
_END_ML, _END_ML_PER_CM = 5.0, 5e-6  # the water between a valve and the soil, and the give of that line
_MEMBRANE_ML_PER_CM = 2e-5  # it beds into a dummy's joints
_TIGHT, _OPEN = 1e-16, 1.0  # conductances


class Specimen:
    def __init__(
        self,
        spec: RigSpec,
        errors: Errors,
        room: Room,
        faults: set[str],
        contents: str,
        cell_cm: float,
        now_s: float,
    ) -> None:
        effects, draws = errors.effects, spec.random("flexible specimen")
        self._room, self.contents, is_soil = room, contents, contents == "soil"
        self.k20_cm_s, self._stress_cm = spec.k20_cm_s, CM_PER_KPA * spec.stress_kpa
        self.length_cm, area_cm2 = errors.size(spec)
        self.volume_ml = self.length_cm * area_cm2
        self.damage = Damage(faults if is_soil else set(), errors.slow_change_per_minute)
        self._exponent = math.log(max(1.0, effects["stress_k"])) / math.log(45 / 10) * is_soil
        self._shape_cm = area_cm2 / self.length_cm
        self._conductance = {"soil": self.k20_cm_s * self._shape_cm, "dummy": _TIGHT, "empty": _OPEN}[
            contents
        ]
        self._pores_ml = self.volume_ml * spec.true_porosity * is_soil
        soil_ml_per_cm = spec.true_mv_per_mpa / 1000 / CM_PER_KPA * self.volume_ml
        self._skeleton_ml_per_cm = soil_ml_per_cm if is_soil else _MEMBRANE_ML_PER_CM
        secondary_ml_per_cm = effects["secondary"] / 100 * self.volume_ml / self._stress_cm * is_soil
        self._creeps = [Creep(share * secondary_ml_per_cm, _SECONDARY_S) for share in _SHARES]
        self._water_ml = [share * self._pores_ml for share in _SHARES]
        self._own = [COMPRESSIBILITY_PER_CM * water_ml for water_ml in self._water_ml]
        for end in (0, -1):
            self._water_ml[end] += _END_ML
            self._own[end] += _END_ML_PER_CM + COMPRESSIBILITY_PER_CM * _END_ML
        self._membrane = _OPEN if contents == "empty" else effects["membrane"] / DAY_S / self._stress_cm
        # What passes the membrane runs along a dummy's side to its ends.
        self._wetted = [0.5, *[0.0] * (len(_SHARES) - 2), 0.5] if contents == "dummy" else _SHARES
        hole_at = draws.uniform(0.05, 0.95)
        self._hole_node = min(range(len(_HEIGHTS)), key=lambda node: abs(_HEIGHTS[node] - hole_at))

        self._first_stress_cm = CM_PER_KPA * draws.uniform(*_SUCTION_KPA) * is_soil
        self._first_cm = cell_cm - self._first_stress_cm
        self.cell = Ramp(cell_cm)
        self.heads_cm, self._heads_cm_s = [self._first_cm] * len(_SHARES), [0.0] * len(_SHARES)
        self.gas, self.gas_share = None, 1.0
        if is_soil and spec.sr < 1:
            sizes = effects | {"gas_uptake": 0.0, "gas_dissolving": HOUR_S * effects["air_dissolving"]}
            pores_ml = [share * self._pores_ml for share in _SHARES]
            self.gas = Gas(
                pores_ml, spec.sr, room.air_cm + self._first_cm, room.cell_c(now_s) + KELVIN, sizes
            )

    def base_cm(self, into_step_s: float) -> float:
        return self.heads_cm[0] + self._heads_cm_s[0] * into_step_s

    @property
    def stress_cm(self) -> float:
        """The cell's pressure, less the mean of the two ends'."""
        return self.cell.start - (self.heads_cm[0] + self.heads_cm[-1]) / 2

    @property
    def _mean_cm(self) -> float:
        return sum(share * cm for share, cm in zip(_SHARES, self.heads_cm, strict=True))

    @property
    def shrunk_ml(self) -> float:
        """Since it was trimmed."""
        primary_ml = self._skeleton_ml_per_cm * (self.cell.start - self._mean_cm - self._first_stress_cm)
        return primary_ml + sum(creep.held_ml for creep in self._creeps)

    def k_share(self, stress_cm: float) -> float:
        """k at this effective stress, over k at the stress of consolidation."""
        return math.pow(self._stress_cm / max(CM_PER_KPA * _SLACK_KPA, stress_cm), self._exponent)

    def sound_conductance(self, viscosity: float) -> float:
        return self.k20_cm_s * self._shape_cm * self.k_share(self.stress_cm) / viscosity

    def b_value(self, rise_cm: float) -> float:
        """Skempton's B for this rise in the cell's pressure, if no water could leave and no air dissolve."""
        gas_ml = (1 - self.gas.sr) * self._pores_ml if self.gas else 0.0
        skeleton, absolute_cm, b = self._skeleton_ml_per_cm, self._room.air_cm + self._mean_cm, 1.0
        for _ in range(20):
            b = skeleton / (skeleton + sum(self._own) + gas_ml / (absolute_cm + b * rise_cm))
        return b

    def catch_up(self, seconds: float) -> None:
        self.heads_cm = [
            cm + cm_s * seconds for cm, cm_s in zip(self.heads_cm, self._heads_cm_s, strict=True)
        ]
        self.cell.start += self.cell.per_s * seconds
        for creep in self._creeps:
            creep.catch_up(seconds)
        if self.gas:
            self.gas.catch_up(seconds)

    def _links(self, stresses_cm: list[float], wet: list[float] | None, viscosity: float) -> list[float]:
        """Each layer's conductance. A specimen that shrinks alike in all directions loses area faster."""
        gradient = abs(self.heads_cm[0] - self.heads_cm[-1]) / self.length_cm
        size = math.pow(max(0.1, 1 - self.shrunk_ml / self.volume_ml), 1 / 3)
        whole = self._conductance * size * self.damage.share_at(gradient) / viscosity
        links = [
            whole / width * self.k_share((below + above) / 2)
            for width, (below, above) in zip(_WIDTHS, pairwise(stresses_cm), strict=True)
        ]
        if wet:
            drags = [0.5 / below + 0.5 / above for below, above in pairwise(wet)]
            self.gas_share = 1 / sum(width * drag for width, drag in zip(_WIDTHS, drags, strict=True))
            links = [link / drag for link, drag in zip(links, drags, strict=True)]
        return links

    def solve(
        self,
        step: Step,
        end_s: float,
        cell_cm: float,
        ends: list[tuple[float, float]],
        viscosity: float,
        hole: float,
    ) -> list[float]:
        """Each of `ends` is a conductance and the head that it leads to. Gives the flows in by them.

        `hole` is the conductance of a hole in the membrane.
        """
        room, per_s = self._room, 1 / step.reach_s
        carried = [cm + cm_s * step.carry_s for cm, cm_s in zip(self.heads_cm, self._heads_cm_s, strict=True)]
        loading_cm_s = (cell_cm - self.cell.carried(step)) * per_s
        warming_k_s = room.cell_c(end_s + 0.5) - room.cell_c(end_s - 0.5)
        skeleton = self._skeleton_ml_per_cm
        holds = [own + share * skeleton for own, share in zip(self._own, _SHARES, strict=True)]
        sources = [
            water_ml * room.expansion_per_k * warming_k_s + share * skeleton * loading_cm_s
            for water_ml, share in zip(self._water_ml, _SHARES, strict=True)
        ]
        wet = None
        if self.gas:
            wet = self.gas.plan(step.seconds, 0.0, 0.0, [warming_k_s] * len(holds))
            self.gas.prepare(step, [cm - self._first_cm for cm in carried], holds, sources)
        links = self._links([self.cell.start - cm for cm in self.heads_cm], wet, viscosity)

        # Each node takes in `conductance * head - offset`, besides what passes to its neighbours.
        conductances, offsets, unstressed_cm = [], [], cell_cm - self._first_stress_cm
        for node, creep in enumerate(self._creeps):
            creeping, crept_ml_s = creep.prepare(step)
            seeping = self._membrane * self._wetted[node] + (hole if node == self._hole_node else 0.0)
            hold = holds[node] * per_s
            conductances.append(hold + creeping + seeping)
            offsets.append(
                hold * carried[node]
                + sources[node]
                + creeping * unstressed_cm
                - crept_ml_s
                + seeping * cell_cm
            )
        for node, (conductance, head_cm) in zip((0, -1), ends, strict=True):
            conductances[node] += conductance
            offsets[node] += conductance * head_cm
        heads_cm = _solve_chain(links, conductances, offsets)

        for creep, head_cm in zip(self._creeps, heads_cm, strict=True):
            creep.commit(step, unstressed_cm - head_cm)
        if self.gas:
            self.gas.commit(step, [cm - self._first_cm for cm in heads_cm])
        self._heads_cm_s = [
            (end - cm) / step.seconds for end, cm in zip(heads_cm, self.heads_cm, strict=True)
        ]
        self.cell.aim(step, cell_cm)
        return [
            each * (head_cm - heads_cm[node]) for node, (each, head_cm) in zip((0, -1), ends, strict=True)
        ]


def _solve_chain(links: list[float], conductances: list[float], offsets: list[float]) -> list[float]:
    """Thomas's algorithm, in a form that subtracts nothing."""
    for node, link in enumerate(links):
        follows = link / (link + conductances[node])
        conductances[node + 1] += follows * conductances[node]
        offsets[node + 1] += follows * offsets[node]
    heads_cm = [offsets[-1] / conductances[-1]]
    for node in reversed(range(len(links))):
        heads_cm.append((offsets[node] + links[node] * heads_cm[-1]) / (links[node] + conductances[node]))
    return heads_cm[::-1]
