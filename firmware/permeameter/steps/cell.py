"""A rigid cell as steps see it, and the making of a segment of the log (docs/storage.md, "The log")."""

from ..control.activities import Activity
from ..control.plumbing import Plumbing
from ..control.rig import Rig
from ..control.steps import alongside
from ..hints import TYPE_CHECKING, Any, Json, SeriesRow, Steps, cast
from ..soil.series import MASS_MG, Blocks, pack

if TYPE_CHECKING:
    from ..control.funnel import Funnel
    from ..control.operator import Operator
    from ..control.valves import Valves
    from ..soil.ramp import Ramp

FEW_ROWS = 3  # enough for the heat balance, where nothing will be fitted


class Cell:
    def __init__(self, rig: Rig, plumbing: Plumbing, t_ms: int) -> None:
        self.rig, self.plumbing = rig, plumbing
        self._start_ms = rig.now_ms - t_ms
        self.stage = self.phase = ""  # for the panel
        self.activity = Activity()  # what every step needs guarded, beyond the head and the probe
        self.funnel: Funnel | None = None  # the rig's own, once it has been found
        self.is_held = False  # its level is being regulated
        self.running_cm = 0.0  # on the kit: the head while the overflow runs
        self.ramp: Ramp | None = None  # while it is set, rows hold the mass too
        self.is_saving = False  # the log is about to be written to flash
        self.notes: list[str] = []  # for the next segment

    @property
    def t_ms(self) -> int:
        return self.rig.now_ms - self._start_ms

    @property
    def valves(self) -> "Valves":
        """For a step that only the automatic rig can take."""
        return cast("Valves", self.plumbing)

    @property
    def operator(self) -> "Operator":
        """For a step that only the kit can take."""
        return cast("Operator", self.plumbing)

    def tend(self) -> None:
        """Once a pass, during steps and between them."""
        if self.funnel and self.is_held:
            self.funnel.regulator.step()

    def moment(self, head_cm: float) -> Json:
        return {"t_ms": self.t_ms, "head_um": round(1e4 * head_cm)}

    def row(self, head_cm: float, ago_s: float = 0) -> SeriesRow:
        t_ms = self.t_ms - int(1000 * ago_s)
        return [t_ms, round(1e4 * head_cm), 0, round(1000 * (self.rig.probe.temp_c or 0))]

    def begin_rows(self) -> None:
        """Drops the rows so far. A long wait for a person would blur what follows it."""
        self._blocks, self._began_ms = Blocks(self._most_rows), self.t_ms

    def _sample(self) -> None:
        rig, ramp = self.rig, self.ramp
        if ramp and rig.scale.fresh:
            if ramp.is_lost(rig.now_ms):
                ramp.restart(rig.scale.mass_at_ms, rig.scale.mass_g)
            if ramp.accepts(rig.now_ms, rig.scale.sample_g):
                self._mass_mg = round(1000 * rig.scale.sample_g)
        if rig.head.fresh:
            temp_mc = round(1000 * (rig.probe.temp_c or 0))
            self._blocks.add(self.t_ms, round(1e4 * rig.head.cm), self._mass_mg, temp_mc)

    def record(
        self, step: str, phase: str, steps: Steps[Any], asked: Json, rows: int = FEW_ROWS
    ) -> Steps[Json]:
        """Takes the steps, with up to this many rows. They may return more keys, or their own `rows`."""
        self.phase, self._most_rows = phase or self.phase, rows
        self._mass_mg = round(1000 * self.rig.scale.mass_g)
        self.is_held = self.is_held and step in ("arrive", "collect", "drain")
        self.begin_rows()
        try:
            with self.rig.doing(self.activity):
                more = yield from alongside(self._sample, steps)
        finally:
            has_mass, self.ramp = bool(self.ramp) or step == "collect", None
        segment: Json = dict(asked, step=step, t_ms=self._began_ms, open=self.plumbing.is_outlet_open)
        segment["end"] = self.moment(self.rig.head.smoothed_cm)
        segment.update(more or {})
        taken = segment["rows"] if "rows" in segment else self._blocks.rows()
        taps = ["tap%d_um" % (i + 1) for i in range(len(taken[0]) - 4 if taken else 0)]
        segment["channels"] = " ".join(["t_ms head_um"] + ["mass_mg"] * has_mass + ["temp_mc"] + taps)
        segment["rows"] = pack(taken if has_mass else [row[:MASS_MG] + row[MASS_MG + 1 :] for row in taken])
        if self.plumbing.has_pump and (step == "fall" or "settled" in segment):
            segment["end"]["wet"] = [int(self.rig.is_wet(gate)) for gate in range(3)]
        return segment

    def plan(self, **asked: Any) -> Steps[Json]:
        """A choice that later steps must keep to. It is in the log, so that it outlasts a restart."""
        yield from ()
        return {"step": "plan", "t_ms": self.t_ms, "asked": asked}
