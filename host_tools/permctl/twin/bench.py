"""What a person at a rigid cell's bench can see and do."""

import math
from dataclasses import replace
from typing import Any

from permctl.twin.clock import Clock
from permctl.twin.panel import Panel
from permctl.twin.physics import funnel, heat
from permctl.twin.physics.kit import THREE_WAY, KitPlumbing
from permctl.twin.rig import VALVES, Rig
from permctl.twin.spec import HIGHEST_FUNNEL_CM, LOWEST_FUNNEL_CM, RigSpec
from permeameter import pins

_MOST_BOTTLE_ML_S = 20


def _on_stand_cm(height_cm: float) -> float:
    return max(LOWEST_FUNNEL_CM, min(HIGHEST_FUNNEL_CM, height_cm))


class Bench(Panel):
    """Nothing here takes any time: the script does the waiting."""

    rig: Rig

    def __init__(self, spec: RigSpec) -> None:
        if spec.is_flexwall:
            raise ValueError("the flexible-wall bench is a FlexTwin")
        self.spec = spec
        self.clock = Clock()
        self.rig = Rig(spec, self.clock)
        self._water = self.rig.water

    def move_funnel(self, bottom_cm: float) -> None:
        """As near to there as the stand allows. On the kit, this is the height of the overflow's rim."""
        with self._water.changing():
            self._water.funnel.move(_on_stand_cm(bottom_cm))

    def lift_funnel_float(self, lifted: bool) -> None:
        if not self.spec.is_kit:
            self.rig.floats.funnel_lifted = lifted
        elif lifted:
            raise ValueError("the kit has no floats")

    @property
    def kit(self) -> KitPlumbing:
        if not isinstance(self._water, KitPlumbing):
            raise ValueError("only the kit has a wash bottle, a tap and a beaker")
        return self._water

    @property
    def connected(self) -> str:
        """What feeds the kit's tee: "standpipe" or "funnel"."""
        return "funnel" if self.kit.on_funnel else "standpipe"

    def set_three_way(self, to: str) -> None:
        """The kit's three-way cock stands at "standpipe", "funnel", "fill" or "shut"."""
        if to not in THREE_WAY:
            raise ValueError(f"the three-way cock has no position {to!r}: choose from {', '.join(THREE_WAY)}")
        self.kit.turn_three_way(to)

    def connect_standpipe(self, level_cm: float = 5.0) -> None:
        """In place of the kit's funnel, with its ruler showing this."""
        self.set_three_way("standpipe")
        self.pour_to(level_cm)

    def connect_funnel(self, overflow_cm: float) -> None:
        """In place of the kit's standpipe, and overflowing at this height."""
        self.move_funnel(overflow_cm)
        self.set_three_way("funnel")

    def squeeze_bottle(self, flow_ml_s: float) -> None:
        """Water goes in by the manifold's side port, or out if negative, until this is called with 0."""
        if not abs(flow_ml_s) <= _MOST_BOTTLE_ML_S:
            raise ValueError(f"a bottle or a syringe gives at most {_MOST_BOTTLE_ML_S} ml/s, not {flow_ml_s}")
        with self._water.changing(jolt=False):
            self._water.bottle_ml_s = flow_ml_s

    def set_nozzle(self, is_open: bool) -> None:
        """The side cock, with the fine nozzle on it."""
        with self._water.changing():
            self._water.nozzle_open = is_open

    def ported_ml(self) -> float:
        """All that has left by the side port, less all that has entered. A cup takes the difference."""
        return self._water.now(self._water.ported)

    def set_tap(self, flow_ml_s: float | None) -> None:
        """The tap that feeds the kit's funnel. None turns it up until the funnel overflows."""
        if flow_ml_s is not None and not 0 <= flow_ml_s < math.inf:
            raise ValueError(f"the tap's flow must be a number from zero up, not {flow_ml_s}")
        with self.kit.changing(jolt=False):
            self.kit.funnel.slack_ml_s = flow_ml_s

    def lift_beaker(self, lifted: bool) -> None:
        with self.kit.changing(jolt=False):
            self.kit.vessel.lifted = lifted

    def empty_beaker(self, left_ml: float = 2.0) -> None:
        """It stays wet."""
        with self.kit.changing(jolt=False):
            self.kit.vessel.water.start = min(left_ml, self.kit.vessel.water.start)

    def put_on_scale(self, mass_g: float) -> None:
        """In place of whatever was put there before."""
        self.rig.load_cell.added_g = mass_g

    def set_air_kpa(self, air_kpa: float) -> None:
        with self._water.changing():
            self._water.air_kpa = air_kpa

    def set_cock(self, name: str, opening: float) -> None:
        """The ball valve above the cell ("top") or below it ("base"), from 0 for shut to 1 for open."""
        if name not in self._water.cocks:
            raise ValueError(f"there is no cock {name!r}: choose from {', '.join(self._water.cocks)}")
        if not 0 <= opening <= 1:
            raise ValueError(f"a cock's opening must be from 0 to 1, not {opening}")
        with self._water.changing():
            self._water.cocks[name] = opening if opening > 1e-6 else 0.0

    def pour_to(self, level_cm: float) -> None:
        """Fill or draw off the standpipe by hand, until the ruler shows this."""
        with self._water.changing():
            self._water.standpipe.pour_to(level_cm - self._ruler_excess_cm, self.now_s)

    def pour_into_vessel(self, water_ml: float) -> None:
        """Or tip that much out, if it is negative."""
        with self._water.changing(jolt=False):
            held = self._water.vessel.water
            held.start = max(0.0, min(self._water.vessel.kind.capacity_ml, held.start + water_ml))

    def set_specimen(self, **changes: Any) -> None:
        """Put in a fresh specimen, which differs from the last by these fields of RigSpec."""
        self.spec = replace(self.spec, **changes)
        self._water.set_specimen(self.spec)

    def leave_idle(self, days: float) -> None:
        """As if it had stood unused for so long: the pools dry, and each sensor's offset moves."""
        if not 0 <= days < math.inf:
            raise ValueError(f"the days must be a number from zero up, not {days}")
        with self._water.changing():
            for weir in self._water.weirs:
                weir.dry(days * self.rig.errors.drying_cm_day)
        for sensor in self.rig.sensors:
            sensor.rest(days * 86_400)

    def top_up_weir(self, more_ml: float = 4.0) -> None:
        """Pours into the tailwater weir until this much has run over."""
        with self._water.changing():
            self._water.tail_weir.top_up(more_ml)

    def empty_cell(self) -> None:
        self._water.set_specimen(self.spec, empty=True)

    def begin_measuring(self) -> None:
        """The operator says when the panel shows that stage. Only a twin that keeps the truth listens."""

    def end_measuring(self) -> None:
        pass

    def ruler_cm(self) -> float:
        """The meniscus in the standpipe, exactly: the head, the capillary rise, and any error in the zero."""
        return self._water.now(self._water.level) + self._ruler_excess_cm

    @property
    def _ruler_excess_cm(self) -> float:
        return self.rig.errors.capillary_cm + self.rig.errors.ruler_zero_cm

    def thermometer_c(self) -> float:
        """A true thermometer beside the probe, in the water above the soil."""
        return self._water.temp_c(heat.CAP)

    @property
    def gate_heights_cm(self) -> list[float]:
        return list(self.rig.errors.gates_cm)

    def snapshot(self) -> dict[str, Any]:
        """Levels, valves and flows, as plain data for a drawing."""
        water = self._water
        either = {
            "rig": self.spec.rig,
            "time_s": self.now_s,
            "temp_c": self.thermometer_c(),
            "funnel_cm": water.now(water.funnel.level),
            "standpipe_cm": self.ruler_cm(),
            "standpipe_top_cm": water.standpipe.top_cm,
            "head_cm": water.head_cm(),
            "vessel_ml": max(0.0, water.now(water.vessel.water)),
            "vessel_capacity_ml": water.vessel.kind.capacity_ml if self.spec.load_cell else None,
            "bench_ml": water.now(water.bench),
            "spilled_ml": sum(water.spills_ml().values()),
            "cocks": dict(water.cocks),
            "buzzing": self.buzzing,
            "faults": sorted(self.rig.faults),
        }
        flows_ml_s = {"specimen": water.specimen.outflow.per_s, "bench": water.bench.per_s}
        if isinstance(water, KitPlumbing):
            flows_ml_s |= {
                "tap": water.funnel.tap_ml_s,
                "overflow": water.funnel.overflow_ml_s,
                "bottle": water.bottle_ml_s,
            }
            return either | {
                "connected": self.connected,
                "three_way": water.three_way,
                "overflow_cm": water.funnel.rim_cm,
                "beaker_lifted": water.vessel_lifted,
                "flows_ml_s": flows_ml_s,
            }
        flows_ml_s |= {"fill": water.fill_ml_s, "standpipe": water.restrictor_ml_s, "dump": water.dump_ml_s}
        return either | {
            "funnel_bottom_cm": water.funnel.bottom_cm,
            "funnel_top_cm": water.funnel.bottom_cm + funnel.DEPTH_CM,
            "gates_cm": self.gate_heights_cm,
            "gates_wet": [self.rig.wires.levels[gpio] != 0 for gpio in pins.GATES],
            "sump_ml": water.sump_ml,
            "pump": water.pump.on,
            "valves": {name: name in water.open for name in (*VALVES, "inlet")},
            "flows_ml_s": flows_ml_s,
        }
