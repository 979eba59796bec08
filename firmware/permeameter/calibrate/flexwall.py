"""Calibrating and checking one flexible-wall cell. Each job is that cell's task, so the others go on."""

from ..analysis import flexwall_assumptions as assume
from ..analysis.flexwall_bench import Look
from ..analysis.flexwall_flow import DAY_S
from ..control.flexwall import READINGS, SLOWEST_MS, Cell
from ..hints import Json, Steps
from ..panel.screen import spread, wrap
from ..panel.station import Station
from ..records.field import Field
from ..soil.water import density_g_cm3
from ..steps import flexwall as steps

_TOP_CM, _FOOT_CM = 55, 5
_MASS = Field("Water weighed", 0, "g", (2, 99.99), 2)
_LEAK_S = 4 * 3600
_MOST_LEAK_ML_DAY = 0.15  # what four hours can tell from the room's warming
_MOST_SHIFT_CM = 2.0  # of the difference between the level sensors' zeros, with line pressure


class _Refusal(Exception):
    """Its one argument says what is wrong, in words for the panel."""


def run(station: Station, cell: Cell, name: str) -> Steps[None]:
    job = _Job(station, cell)
    try:
        work = job.tubes if "tubes" in name else job.gauges if "gauges" in name else job.self_test
        cell.outcome = yield from work()
    except (_Refusal, ValueError, OSError) as error:
        cell.outcome = "REFUSED", wrap("%s. Nothing was saved." % error)


class _Job:
    def __init__(self, station: Station, cell: Cell) -> None:
        self._station, self._cell, self._name = station, cell, "cell%d" % cell.number
        self._tube_cm2 = station.config.settings["tube_cm2"]
        self._part: Json = {"inflow_span": 1, "outflow_span": 1, "pore_span": 1}
        self._part.update(station.config.calibration.get(self._name, {}))
        self._zeros = {"cell_kpa": 0.0, "pore_kpa": 0.0, "bias_kpa": 0.0, "level_cm": 0.0}
        self._line_kpa = min(400, station.config.settings["top_kpa"] - 50)
        cell.progress = self._progress

    def _progress(self) -> Json:
        status: Json = {"stage": "checking", "state": "maintenance" if self._cell.task else "done"}
        if self._cell.row:
            now = Look([0] + self._cell.row, self._part, self._zeros)
            status.update({name: round(getattr(now, name), 2) for name in READINGS})
        return status

    def _pass(self) -> Steps[None]:
        yield
        if self._cell.stop_asked or self._cell.silence:
            raise _Refusal("A sensor gives no reading" if self._cell.silence else "Stop was pressed")

    def _read(self, count: int = 20) -> Steps[Look]:
        cell, sums = self._cell, [0] * 6
        for _ in range(count):
            yield from self._pass()
            while not (cell.is_fresh and cell.row):
                yield from self._pass()
            sums = [a + b for a, b in zip(sums, cell.row)]
        return Look([0] + [total // count for total in sums], self._part, self._zeros)

    def _do(self, step: str, **values: object) -> Steps[Look]:
        cell = self._cell
        cell.answer, cell.field = None, _MASS if step == "weigh" else None
        while cell.answer is None:
            cell.request, cell.period_ms = steps.words(dict(values, step=step)), SLOWEST_MS
            yield from self._pass()
            if cell.is_attended:
                yield from steps.await_answer(cell)
        return (yield from self._read())

    def _save(self, values: Json) -> tuple[str, list[str]]:
        part = dict(self._part, unix_s=self._station.journal.unix_s())
        part.update(values)
        part.pop("reference", None)
        self._station.configure({"calibration": {self._name: part}})
        return "SAVED", [spread(name.replace("_", " "), "%.4f" % values[name]) for name in sorted(values)]

    def tubes(self) -> Steps[tuple[str, list[str]]]:
        """Each sensor against its tube's scale, and the tube's area from the water between two marks."""
        values = {}
        yield from self._do("prepare")
        for end in ("inflow", "outflow"):
            top = yield from self._do("fill", end=end, cm=_TOP_CM)
            foot = yield from self._do("drain", end=end, cm=_FOOT_CM)
            yield from self._do("weigh")
            fall_cm = (getattr(top, end + "_cm") - getattr(foot, end + "_cm")) / self._part[end + "_span"]
            area_cm2 = self._cell.answer / density_g_cm3(foot.temp_c) / (_TOP_CM - _FOOT_CM)
            if not 0.96 < fall_cm / (_TOP_CM - _FOOT_CM) < 1.04:
                raise _Refusal("The %s level fell %.1f cm, not %d" % (end, fall_cm, _TOP_CM - _FOOT_CM))
            if not 0.85 < area_cm2 / self._tube_cm2 < 1.15:
                raise _Refusal(
                    "That makes the tube %.3f cm2. Check the mass, and Tubes in Settings" % area_cm2
                )
            values[end + "_span"], values[end + "_cm2"] = (_TOP_CM - _FOOT_CM) / fall_cm, area_cm2
        return self._save(values)

    def gauges(self) -> Steps[tuple[str, list[str]]]:
        """With no specimen or membrane, both gauges are on the cell's water."""
        if "inflow_cm2" not in self._part:
            raise _Refusal("Calibrate the tubes first")
        low = yield from self._do("empty")
        high = yield from self._do("cell", cell_kpa=self._line_kpa)
        cell_kpa, pore_kpa = high.cell_kpa - low.cell_kpa, high.pore_kpa - low.pore_kpa
        if cell_kpa < self._line_kpa / 2 or not 0.97 < pore_kpa / cell_kpa < 1.03:
            raise _Refusal("The cell gauge rose %d kPa, and the pore gauge %d" % (cell_kpa, pore_kpa))
        return self._save({"pore_span": self._part["pore_span"] * cell_kpa / pore_kpa})

    def self_test(self) -> Steps[tuple[str, list[str]]]:
        """On a solid dummy in a membrane: the zeros at line pressure, the bias sensor, and leaks."""
        cell, zeros, kpa = self._cell, self._zeros, self._line_kpa
        yield from self._do("dummy")
        yield from self._do("ready", inflow_cm=30)
        vented = yield from self._do("join")
        zeros.update(cell_kpa=vented.cell_kpa, bias_kpa=vented.bias_kpa)
        zeros.update(pore_kpa=vented.air_kpa / self._part["pore_span"])
        yield from self._do("cell", cell_kpa=50)
        yield from self._do("raise", cell_kpa=kpa + 50, inflow_kpa=kpa)
        joined = yield from self._do("join")
        if abs(joined.air_kpa - kpa) > 20 or joined.effective_kpa < 30:
            raise _Refusal("The gauges show cell %d, back %d kPa" % (joined.cell_kpa, joined.air_kpa))
        shift_cm = joined.inflow_cm - joined.outflow_cm - vented.inflow_cm + vented.outflow_cm
        biased = yield from self._do("bias", outflow_kpa=kpa, inflow_kpa=kpa + 25)
        checks = [("Zero shift", shift_cm, "%.1f cm", _MOST_SHIFT_CM)]
        checks.append(("Bias zero", joined.bias_kpa, "%.1f kPa", 1))
        checks.append(("Bias error", biased.bias_kpa - 25, "%.1f kPa", 2 * assume.SET_KPA))
        cell.is_attended, began_ms, looks = False, self._station.rig.now_ms, []
        cell.pace(SLOWEST_MS // 12)
        for quarters in (1, 2, 4):
            while self._station.rig.now_ms - began_ms < 250 * _LEAK_S * quarters:
                yield from self._pass()
            looks.append((yield from self._read()))
        for end in ("inflow", "outflow"):
            # The lines creep as much in each doubling of time, and a leak loses twice as much in the second.
            first, second, last = [getattr(look, end + "_cm") for look in looks]
            ml = (last - 2 * second + first) * self._part.get(end + "_cm2", self._tube_cm2)
            checks.append(
                (end[0].upper() + end[1:-4], ml * 4 * DAY_S / _LEAK_S, "%+.2f ml/d", _MOST_LEAK_ML_DAY)
            )
        lines = [spread("!" * (abs(value) > most) + name, form % value) for name, value, form, most in checks]
        is_sound = not any([line[0] == "!" for line in lines])
        self._station.journal.append("event", {"what": "self_test", "cell": cell.number, "lines": lines})
        self._station.journal.flush()
        return "SELF-TEST " + ("PASSED" if is_sound else "FAILED"), lines
