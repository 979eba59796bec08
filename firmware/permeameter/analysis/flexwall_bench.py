"""A flexible-wall cell's knobs, valves and zeros, as the requests in its log have left them."""

from ..hints import Json, Sequence
from ..soil.water import CM_PER_KPA, density_g_cm3
from . import flexwall_assumptions as assume

_AIR_G_CM3_KPA = 1.18e-5


class Look:
    """One row of readings, calibrated and zeroed."""

    def __init__(self, row: Sequence[int], part: Json, zeros: Json) -> None:
        self.t_ms, self.temp_c = row[0], row[6] / 1000
        self.cell_kpa = row[4] / 1000 - zeros["cell_kpa"]
        self.pore_kpa = (row[5] / 1000 - zeros["pore_kpa"]) * part["pore_span"]
        self.bias_kpa = row[3] / 1000 - zeros["bias_kpa"]
        self.cm_per_kpa = CM_PER_KPA / density_g_cm3(self.temp_c)
        # A level sensor weighs its water less the air beside it, and so does the head.
        weight = 1 - _AIR_G_CM3_KPA * (101 + max(0, self.pore_kpa))
        per_um = 1e-4 * self.cm_per_kpa / CM_PER_KPA / weight
        self.inflow_cm = row[1] * per_um * part["inflow_span"] - zeros["level_cm"] / 2
        self.outflow_cm = row[2] * per_um * part["outflow_span"] + zeros["level_cm"] / 2
        self.head_cm = (self.inflow_cm - self.outflow_cm) * weight + self.bias_kpa * self.cm_per_kpa
        self.air_kpa = self.pore_kpa - self.inflow_cm / self.cm_per_kpa  # while the inflow valve is open
        self.effective_kpa = self.cell_kpa - self.pore_kpa + self.head_cm / self.cm_per_kpa / 2  # the mean

    def is_in_range(self) -> bool:
        low, high = assume.TUBE_CM
        return bool(low < self.inflow_cm < high and low < self.outflow_cm < high)


def _is_near(kpa: float, asked_kpa: float, slack_kpa: float = 0) -> bool:
    return abs(kpa - asked_kpa) <= assume.SET_KPA + assume.SET_SHARE * asked_kpa + slack_kpa


class Knobs:
    """`part` is the cell's calibration, and `earlier` what a test at a lower stress handed on."""

    def __init__(self, part: Json, earlier: Json) -> None:
        self.part = part
        self.zeros = dict(
            earlier.get("zeros") or {"cell_kpa": 0, "pore_kpa": 0, "bias_kpa": 0, "level_cm": 0}
        )
        self.asked = dict(earlier.get("asked") or {"cell_kpa": 0, "inflow_kpa": 0, "outflow_kpa": 0})
        self.is_bridged: bool = earlier.get("is_bridged", True)
        self.is_open = True  # both valves
        self.done: list[str] = []  # the requests of this round that were seen to be met
        self.misses = self.asked_ms = 0  # how many in a row were not; and when the last was answered
        self.has_missed = False  # the very last

    def look(self, row: Sequence[int]) -> Look:
        return Look(row, self.part, self.zeros)

    def take(self, asked: Json, row: Sequence[int], before: Look | None) -> bool:
        """Whether a request was met, by the row that was read once the person had pressed OK."""
        step, now, is_met, zeros = asked["step"], self.look(row), True, self.zeros
        if step == "ready":
            is_met = max(abs(now.cell_kpa), abs(now.pore_kpa), abs(now.bias_kpa)) < assume.VENTED_KPA
            if is_met:
                zeros.update(cell_kpa=now.cell_kpa, bias_kpa=now.bias_kpa)
                zeros["pore_kpa"] = now.air_kpa / self.part["pore_span"]
        elif step == "join":
            is_met = abs(now.inflow_cm - now.outflow_cm) < assume.JOINED_CM
            if not before or before.inflow_cm - before.outflow_cm < 2 * assume.JOINED_CM:
                # Levels that were equal already prove nothing.
                is_met, self.done = False, [name for name in self.done if name != "levels"]
            elif is_met:
                zeros["bias_kpa"] += now.bias_kpa
                zeros["level_cm"] += now.inflow_cm - now.outflow_cm
        elif step in ("open", "shut"):
            self.is_open = step == "open"
        elif step == "levels":
            is_met = now.is_in_range()
        elif step not in ("air", "sensors"):
            wanted = {name: asked.get(name, kpa) for name, kpa in self.asked.items()}
            is_met = self._holds(now, wanted, 0) and (step != "bias" or now.bias_kpa > 0)
            if is_met:
                self.asked = wanted
                self.is_bridged = step == "bridge" or (self.is_bridged and step != "bias")
        if step not in ("open", "air", "sensors"):
            self.misses = 0 if is_met else self.misses + 1
        self.done = [name for name in self.done if name != step] + [step] * is_met
        self.asked_ms, self.has_missed = now.t_ms, not is_met
        return is_met

    def has_drifted(self, now: Look) -> bool:
        """Whether the pressures are no longer those that were set."""
        is_set = self.asked["cell_kpa"] and not self.misses
        return bool(is_set) and not self._holds(now, self.asked, assume.DRIFT_KPA)

    def _holds(self, now: Look, asked: Json, slack_kpa: float) -> bool:
        bias_kpa = asked["inflow_kpa"] - asked["outflow_kpa"]
        if not _is_near(now.cell_kpa, asked["cell_kpa"], slack_kpa):
            return False
        if not _is_near(now.bias_kpa, bias_kpa, 1 + slack_kpa):
            return False
        if slack_kpa:  # behind a valve that was left shut, the pore gauge comes to follow the outflow
            slack_kpa += bias_kpa + assume.FULL_CM / CM_PER_KPA
        return not self.is_open or _is_near(now.air_kpa, asked["inflow_kpa"], slack_kpa)
