"""What really happened, from the twin's own water and pins. The firmware never sees any of it."""

from bisect import bisect_left
from typing import Any

from permctl.twin.board.pico import Pico
from permctl.twin.clock import Clock
from permctl.twin.electronics import Edge
from permctl.twin.physics.plumbing import Plumbing
from permctl.twin.rig import Rig


class Truth:
    def __init__(self, clock: Clock, rig: Rig, pico: Pico) -> None:
        self._clock, self._rig, self._pico, self._water = clock, rig, pico, rig.water
        self.head_errors_mm: list[float] = []  # one for each collection
        self.operator_s, self.prompts = 0.0, 0  # the kit's operator counts these
        self._collecting = False
        self._measuring = False
        self._passed_ml = self._share_ml = self._sr_ml = 0.0
        self._since_us = 0
        self._rates = 0.0, 1.0, 1.0
        rig.water.on_step += [self._follow_funnel, self._follow_gas]

    @property
    def k20_cm_s(self) -> float:
        """Of the sound specimen, before `air` or `piping`, at the saturation that it was measured at.

        That is the mean over the water that passed while measuring, or the present value if none has.
        """
        specimen = self._water.specimen
        return specimen.k20_cm_s * (
            self._share_ml / self._passed_ml if self._passed_ml else specimen.gas_share
        )

    @property
    def sr(self) -> float:
        """Now, as it would be with the pore water at the tailwater's head."""
        gas = self._water.specimen.gas
        return gas.sr_at_rest if gas else 1.0

    @property
    def measured_sr(self) -> float:
        """The mean over the water that passed while measuring, under the heads that then pressed the gas."""
        return self._sr_ml / self._passed_ml if self._passed_ml else self.sr

    @property
    def mv_per_mpa(self) -> float:
        return self._water.specimen.mv_per_mpa

    @property
    def spills_ml(self) -> dict[str, float]:
        return self._water.spills_ml()

    @property
    def spilled_ml(self) -> float:
        return sum(self.spills_ml.values())

    @property
    def bench_ml(self) -> float:
        return self._water.now(self._water.bench)

    @property
    def outputs_off(self) -> bool:
        return not self._rig.energised

    @property
    def pump_dry_s(self) -> float:
        if not isinstance(self._water, Plumbing):
            return 0.0
        pump = self._water.pump
        in_this_step_s = (self._clock.now_us - self._water.start_us) / 1e6
        return pump.dry_s + (in_this_step_s if pump.on and not pump.primed else 0.0)

    @property
    def edges(self) -> list[Edge]:
        return self._rig.edges

    def cycles_per_minute(self, output: str, since_s: float = 0.0) -> int:
        """The most times that it was switched on in any minute."""
        starts_s = [edge.time_s for edge in self.edges if edge.output == output and edge.on]
        starts_s = starts_s[bisect_left(starts_s, since_s) :]
        return max(
            (bisect_left(starts_s, at_s + 60) - index for index, at_s in enumerate(starts_s)), default=0
        )

    @property
    def lost_scale_samples(self) -> int:
        """Conversions that were never read, whether the firmware wanted them or not."""
        return self._rig.scale.lost_samples

    @property
    def longest_clock_high_us(self) -> float:
        return self._rig.scale.longest_high_us

    @property
    def usb_blocked_s(self) -> float:
        return self._pico.usb.blocked_us / 1e6

    @property
    def watchdog_resets(self) -> int:
        return self._pico.watchdog.bites

    @property
    def head_error_mm(self) -> float | None:
        return max(self.head_errors_mm, default=None)

    def summary(self) -> dict[str, Any]:
        """The `truth` of a simulated result."""
        names = ("k20_cm_s", "sr", "head_error_mm", "spilled_ml", "outputs_off", "bench_ml", "pump_dry_s")
        by_hand = () if isinstance(self._water, Plumbing) else ("operator_s", "prompts")
        return {name: getattr(self, name) for name in names + by_hand}

    def begin_measuring(self) -> None:
        self._measuring, self._since_us = True, self._clock.now_us
        self._passed_ml = self._share_ml = self._sr_ml = 0.0
        self._rates = 0.0, 1.0, 1.0

    def end_measuring(self) -> None:
        self._measuring = False

    def _follow_gas(self) -> None:
        specimen = self._water.specimen
        if self._measuring and specimen.gas:
            flow_ml_s, share, sr = self._rates
            passed_ml = flow_ml_s * (self._clock.now_us - self._since_us) * 1e-6
            self._passed_ml += passed_ml
            self._share_ml += passed_ml * share
            self._sr_ml += passed_ml * sr
            flow_ml_s = max(0.0, min(specimen.inflow.per_s, specimen.outflow.per_s))
            self._since_us, self._rates = self._clock.now_us, (flow_ml_s, specimen.gas_share, specimen.gas.sr)

    def begin_collection(self) -> None:
        self._collecting = True
        self._began_us = self._last_us = self._clock.now_us
        self._lowest_cm = self._highest_cm = self._last_cm = self._water.now(self._water.funnel.level)
        self._integral_cm_us = 0.0

    def end_collection(self) -> None:
        if self._collecting and self._clock.now_us > self._began_us:
            self._follow_funnel()
            mean_cm = self._integral_cm_us / (self._last_us - self._began_us)
            self.head_errors_mm.append(10 * max(self._highest_cm - mean_cm, mean_cm - self._lowest_cm))
        self._collecting = False

    def _follow_funnel(self) -> None:
        if self._collecting:
            level_cm = self._water.now(self._water.funnel.level)
            self._integral_cm_us += (level_cm + self._last_cm) / 2 * (self._clock.now_us - self._last_us)
            self._last_us, self._last_cm = self._clock.now_us, level_cm
            self._lowest_cm, self._highest_cm = (
                min(self._lowest_cm, level_cm),
                max(self._highest_cm, level_cm),
            )
