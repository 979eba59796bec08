"""The specimen in its cell: Terzaghi's equation in layers, and the ways in which a real soil departs from it.

Heads are held at the nodes between the layers. The first node is also the water above the soil, and the
last is the water below it.
"""

import math
from itertools import accumulate, pairwise

from permctl.twin.physics import heat
from permctl.twin.physics.creep import Creep
from permctl.twin.physics.damage import LEAK_SHARE, Damage
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.gas import Gas
from permctl.twin.physics.ramp import Ramp, Step
from permctl.twin.physics.water import COMPRESSIBILITY_PER_CM, KELVIN, PA_PER_CM
from permctl.twin.spec import RigSpec

_DEPTH_CM = 24.0  # of the specimen's middle, below the tailwater
_EMPTY_CONDUCTANCE = 1e5
_RESOLVED_S, _FINEST, _GRADING = 0.1, 2e-4, 1.35


def _layers(tau_s: float, has_gas: bool) -> list[float]:
    """Their shares of the length. At each face they are as thin as a step in head goes in a moment."""
    widest = 1 / 16 if tau_s > 1 else 1 / 12 if has_gas else 1 / 8 if tau_s > 0.05 else 1 / 4
    half, width = [], max(_FINEST, math.sqrt(_RESOLVED_S / tau_s) / math.pi)
    while width < widest:
        half.append(width)
        width *= _GRADING
    rest = 0.5 - sum(half)
    count = math.ceil(rest / widest - 1e-9)
    half += [rest / count] * count
    return half + half[::-1]


class Specimen:
    def __init__(
        self, spec: RigSpec, errors: Errors, faults: set[str], warmth: heat.Heat, empty: bool = False
    ) -> None:
        self._faults, self._warmth, self._empty = faults, warmth, empty
        self.k20_cm_s, self.mv_per_mpa = spec.k20_cm_s, spec.true_mv_per_mpa
        self.length_cm, self.area_cm2 = errors.size(spec)
        volume_ml = self.length_cm * self.area_cm2
        self.pores_ml = volume_ml * (1.0 if empty else spec.true_porosity)
        self.storage_cm2 = 0.0 if empty else self.mv_per_mpa * PA_PER_CM * 1e-6 * volume_ml
        self._conductance = _EMPTY_CONDUCTANCE if empty else spec.k20_cm_s * self.area_cm2 / self.length_cm
        self._loose = errors.effects["loose"] >= 0.5
        self.damage = Damage(faults, errors.slow_change_per_minute)
        self.gas_share = 1.0  # k now over k when saturated
        warmth.fit_cell(self.area_cm2, self.length_cm, self.pores_ml)

        absolute_cm = warmth.now[heat.BAROMETER] + _DEPTH_CM
        gas_ml = 0.0 if empty else (1 - spec.sr) * self.pores_ml
        yielding_cm2 = self.storage_cm2 + gas_ml / absolute_cm + COMPRESSIBILITY_PER_CM * self.pores_ml
        widths = _layers(yielding_cm2 / self._conductance / math.pi**2, gas_ml > 0)
        self._depths = [0.0, *accumulate(widths)]
        self._shares = [(above + below) / 2 for above, below in pairwise([0.0, *widths, 0.0])]
        self._slices = [heat.SOIL + min(heat.SLICES - 1, int(heat.SLICES * depth)) for depth in self._depths]
        upper = 1.0 if empty else 2 / (1 + 1 / spec.layering)  # its resistance, over a uniform specimen's
        self._resistances = [
            width * (upper if 2 * layer < len(widths) else 2 - upper) / self._conductance
            for layer, width in enumerate(widths)
        ]
        self._skeleton = [share * self.storage_cm2 for share in self._shares]
        self._pressed = self._skeleton if self._loose else [0.0] * len(self._shares)
        self._own = [share * (yielding_cm2 - gas_ml / absolute_cm) for share in self._shares]
        for end, water_ml in ((0, warmth.water_ml[heat.CAP]), (-1, warmth.water_ml[heat.BASE])):
            self._own[end] += errors.cell_ml_per_cm / 2 + COMPRESSIBILITY_PER_CM * water_ml
        self.creeps = [
            Creep(errors.effects["creep"] * errors.cell_ml_per_cm / 2) for _ in range(2)
        ]  # top, base
        self.gas = None
        if gas_ml:
            pores_ml = [share * self.pores_ml for share in self._shares]
            self.gas = Gas(pores_ml, spec.sr, absolute_cm, warmth.now[heat.SOIL] + KELVIN, errors.effects)

        self.heads_cm, self._heads_cm_s = [0.0] * len(self._shares), [0.0] * len(self._shares)
        self._chain: list[tuple[float, float, float]] = []  # how each node follows the one above it
        upper_cm, lower_cm = spec.tap_spacings_cm or (0.0, 0.0)
        places_cm = (-(upper_cm + lower_cm) / 2, (upper_cm - lower_cm) / 2, (upper_cm + lower_cm) / 2)
        self._tap_depths = [
            0.5 + (place_cm + error_cm) / self.length_cm
            for place_cm, error_cm in zip(places_cm, errors.tap_cm, strict=True)
        ]
        self.inflow, self.outflow = Ramp(), Ramp()  # all that has crossed the cell's two ends, in ml

    def tap_head_cm(self, tap: int, into_step_s: float) -> float:
        depth = max(0.0, min(1.0, self._tap_depths[tap]))
        below = next((node for node, at in enumerate(self._depths) if at > depth), len(self._depths) - 1)
        share = (depth - self._depths[below - 1]) / (self._depths[below] - self._depths[below - 1])
        upper, lower = (self.heads_cm[n] + self._heads_cm_s[n] * into_step_s for n in (below - 1, below))
        return upper + share * (lower - upper)

    def leak_conductance(self) -> float:
        sound = self.k20_cm_s * self.area_cm2 / self.length_cm / self._warmth.viscosity[heat.SOIL]
        return LEAK_SHARE * sound if "leak" in self._faults else 0.0

    def catch_up(self, seconds: float) -> None:
        self.heads_cm = [
            cm + cm_s * seconds for cm, cm_s in zip(self.heads_cm, self._heads_cm_s, strict=True)
        ]
        self.inflow.start += self.inflow.per_s * seconds
        self.outflow.start += self.outflow.per_s * seconds
        for creep in self.creeps:
            creep.catch_up(seconds)
        if self.gas:
            self.gas.catch_up(seconds)

    def plan(self, seconds: float) -> None:
        """Take in what changes slowly, for this long ahead: the temperatures, the barometer and the gas."""
        warmth, slices = self._warmth, self._slices
        swelling, viscosity = warmth.swelling_ml_s, warmth.viscosity
        self._sources = [
            heat.SLICES * share * swelling[at] for share, at in zip(self._shares, slices, strict=True)
        ]
        self._sources[0] += swelling[heat.CAP]
        self._sources[-1] += swelling[heat.BASE]
        resistances = self._resistances
        if self.gas:
            flow_ml_s = min(self.inflow.per_s, self.outflow.per_s)
            warming = [warmth.per_s[at] for at in slices]
            shares = self.gas.plan(seconds, flow_ml_s, warmth.per_s[heat.BAROMETER], warming)
            resistances = [
                r * (0.5 / a + 0.5 / b) for r, (a, b) in zip(resistances, pairwise(shares), strict=True)
            ]
            self.gas_share = 1 / (self._conductance * sum(resistances))
        self._links = [
            2 / (r * (viscosity[a] + viscosity[b]))
            for r, (a, b) in zip(resistances, pairwise(slices), strict=True)
        ]

    def prepare(self, step: Step, outlet: float, tail_cm: float, pushed_ml_s: float) -> tuple[float, float]:
        """The cell takes in `conductance * head - offset` at its top. Gives those two.

        The outlet has a conductance and leads to a head, and `pushed_ml_s` is forced into the base.
        The nodes are eliminated from the base upwards. A loose specimen feels the change in the top's head
        in every layer (`load`), and the water above follows its top down as it shrinks (`room`).
        """
        per_s, carry_s = 1 / step.reach_s, step.carry_s
        carried = [cm + cm_s * carry_s for cm, cm_s in zip(self.heads_cm, self._heads_cm_s, strict=True)]
        holds, sources = self._own, self._sources
        if self.gas:
            holds, sources = holds.copy(), sources.copy()
            self.gas.prepare(step, carried, holds, sources)
        gradient = abs(self.heads_cm[0] - self.heads_cm[-1]) / self.length_cm
        k_share = 1.0 if self._empty else self.damage.share_at(gradient)
        links, pressed = self._links, self._pressed
        (top, top_ml_s), (base, base_ml_s) = self.creeps[0].prepare(step), self.creeps[1].prepare(step)
        conductance, offset = outlet + base, outlet * tail_cm + pushed_ml_s + base_ml_s
        load = room = room_fixed = room_load = 0.0
        chain = self._chain
        chain.clear()
        for node in range(len(links), 0, -1):
            hold, skeleton, link = holds[node] * per_s, pressed[node] * per_s, links[node - 1] * k_share
            conductance += hold
            offset += hold * carried[node] + sources[node]
            load += skeleton
            whole = link + conductance
            follows, fixed, loaded = link / whole, offset / whole, load / whole
            chain.append((follows, fixed, loaded))
            if skeleton:
                room += skeleton
                room_fixed += room * fixed - skeleton * carried[node]
                room_load += room * loaded - skeleton
                room *= follows
            conductance *= follows
            offset *= follows
            load *= follows
        hold, self._carried_cm = (holds[0] - pressed[0]) * per_s, carried[0]
        self._outlet, self._tail_cm = outlet, tail_cm
        load += room_load
        offset += (hold - load) * carried[0] + sources[0] + room_fixed
        return conductance + hold - room - load + top, offset + top_ml_s

    def commit(self, step: Step, top_cm: float, inflow_ml_s: float) -> float:
        """Gives the flow through the outlet."""
        head_cm, rise_cm, ends_cm = top_cm, top_cm - self._carried_cm, [top_cm]
        for follows, fixed, loaded in reversed(self._chain):
            head_cm = follows * head_cm + fixed + loaded * rise_cm
            ends_cm.append(head_cm)
        if self.gas:
            self.gas.commit(step, ends_cm)
        self.creeps[0].commit(step, top_cm)
        self.creeps[1].commit(step, head_cm)
        per_s = 1 / step.seconds
        self._heads_cm_s = [(end - cm) * per_s for end, cm in zip(ends_cm, self.heads_cm, strict=True)]
        outflow_ml_s = self._outlet * (head_cm - self._tail_cm)
        self.inflow.grow(step, inflow_ml_s)
        self.outflow.grow(step, outflow_ml_s)
        return outflow_ml_s
