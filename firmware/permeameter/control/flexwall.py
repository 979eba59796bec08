"""The flexible-wall bench as steps see it: each cell's five sensors, and its word with the person."""

from time import sleep_ms

from ..board import Board
from ..drivers import abp2, tca9548a
from ..hints import Any, Callable, Json, Steps
from ..records import CELLS
from ..records.field import Field
from .rig import Rig

SLOWEST_MS = 60_000  # between samples: a tenth of a compressor's shortest cycle
READINGS = ("cell_kpa", "pore_kpa", "air_kpa", "bias_kpa", "effective_kpa", "inflow_cm", "outflow_cm")
_SO_FAR = "specimen stage warning b_value volume_change_ml k20_cm_s u95_cm_s flow_ratio waiting_for elapsed_s"
# By channel: the range in micrometres of water or in Pa, and what the lowest count stands for.
_LEVEL = (1_406_139, -703_070)  # +-1 psi
_RANGES = (_LEVEL, _LEVEL, (413_685, -206_843), (1_034_214, 0), (1_034_214, 0))  # +-30 psi; 150 psi
_MOST_MISSES = 35  # a second apart
_MOST_REPEATS = 6  # beyond this a sample counts as a miss: noise soon changes a working sensor's reading


class Cell:
    def __init__(self, number: int) -> None:
        self.number, self.address = number, tca9548a.ADDRESS + number - 1
        self.row: list[int] | None = None  # the five sensors and the temperature, when last all were read
        self.is_fresh = self.is_fitted = False
        self.silence = ""  # the fault, once a sensor has failed several times running
        self.due_ms = self.misses = self.crashes = 0
        self.counts, self.repeats = [0] * 5, [0] * 5
        self.release()

    def release(self) -> None:
        self.task: Steps[None] | None = None  # a test, or a calibration
        self.test = 0
        self.progress: Callable[[], Json] = dict
        self.period_ms = SLOWEST_MS
        self.request: tuple[str, str] | None = None  # its title and text, while a person is wanted
        self.field: Field | None = None  # if the request is for a number
        self.is_attended = False  # a person has opened this cell's requests
        self.is_asking = False  # the request may now be carried out
        self.answer: Any = None
        self.stop_asked = self.is_busy = False  # busy: it wants the next pass at once
        self.outcome: tuple[str, list[str]] | None = None  # a title and lines, on show until dismissed

    def status(self) -> Json:
        status: Json = {name: None for name in _SO_FAR.split() + list(READINGS)}
        status["state"] = "running" if self.task else "done" if self.outcome else "idle"
        status["cell"], status["test"] = self.number, self.test or None
        status["wants"], status["request"] = self.request or (None, None)
        status.update(self.progress())
        return status

    def pace(self, period_ms: int) -> None:
        self.due_ms, self.period_ms = 0, period_ms


class Bench:
    """It takes the rig's place in the loop, whose time and pace it keeps."""

    def __init__(self, board: Board, rig: Rig) -> None:
        self._sensor, self._mux, self.rig = board.pressure, board.mux, rig
        self.cells = [Cell(number) for number in CELLS]
        self.may_doze = False  # nobody is at the panel
        self._mux.restart()

    def sample(self) -> None:
        """One cell in a pass, so that a button is never missed."""
        rig, due = self.rig, self.cells[0]
        rig.now_ms = now_ms = rig.clock_ms()
        rig.probe.sample(now_ms, 4000)
        for cell in self.cells:
            cell.is_fresh = False
            if cell.due_ms < due.due_ms:
                due = cell
        if due.due_ms <= now_ms:
            self._read(due)
            wait_ms = 2 * SLOWEST_MS if self.may_doze and not due.task else due.period_ms
            due.due_ms = now_ms + (
                min(wait_ms, 1000) if due.is_fitted and 0 < due.misses <= _MOST_MISSES else wait_ms
            )

    def status(self) -> Json:
        cells = [cell.status() for cell in self.cells if cell.is_fitted or cell.task]
        states = [cell["state"] for cell in cells]
        state = "running" if "running" in states else "maintenance" if "maintenance" in states else "idle"
        return {"cells": cells, "state": state, "head_cm": None}

    def stop(self, number: int) -> None:
        """That cell's test, or the only one if the number is 0."""
        cells = [cell for cell in self.cells if cell.test and cell.task and number in (0, cell.number)]
        if len(cells) > 1:
            raise ValueError("several cells are running: say which to stop")
        for cell in cells:
            cell.stop_asked = True

    def is_using(self, changes: Json, number: int) -> bool:
        """Whether a test that is running relies on any of these values."""
        busy = [cell.number for cell in self.cells if cell.test and cell.task]
        parts = [n for n in busy if "cell%d" % n in changes.get("calibration", ())]
        return bool(parts or (busy and "settings" in changes) or (number in busy and "specimen" in changes))

    @property
    def is_busy(self) -> bool:
        """Whether some cell is reading its log."""
        return any([cell.is_busy for cell in self.cells])

    def set_pace(self) -> None:
        rig = self.rig
        soonest_ms = 0 if self.is_busy else min([cell.due_ms for cell in self.cells]) - rig.now_ms
        rig.pace_ms = max(1, min(soonest_ms, SLOWEST_MS if self.may_doze else 500))

    def _read(self, cell: Cell) -> None:
        sensor, mux, probe, row = self._sensor, self._mux, self.rig.probe, []
        try:
            for channel in range(5):
                mux.open(cell.address, channel)
                cell.is_fitted = True
                sensor.start()
            sleep_ms(abp2.CONVERSION_MS + 1)
            for channel, (span, least) in enumerate(_RANGES):
                mux.open(cell.address, channel)
                counts = sensor.read()
                if counts is None:
                    break
                is_same = counts + sensor.temp_counts == cell.counts[channel]
                cell.repeats[channel] = cell.repeats[channel] + 1 if is_same else 0
                cell.counts[channel] = counts + sensor.temp_counts
                row.append(least + (counts - abp2.ZERO_COUNTS) * span // abp2.SPAN_COUNTS)
        except OSError:
            mux.restart()  # a broken lead may hold the bus down for every cell
        is_read = len(row) == 5 and max(cell.repeats) < _MOST_REPEATS
        if is_read and probe.temp_c is not None:
            cell.row, cell.is_fresh = row + [round(1000 * probe.temp_c)], True
            cell.misses, cell.silence = 0, ""
        else:
            cell.misses += 1
            if cell.misses > _MOST_MISSES:
                cell.row, cell.silence = None, (probe.fault or "") if is_read else "sensor_unplugged"
