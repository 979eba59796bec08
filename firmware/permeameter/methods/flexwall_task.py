"""One task for each cell: it runs the method, keeps the log, and takes a test up again from that log."""

import io
import sys

from .. import VERSION
from ..analysis.flexwall import Analysis
from ..control.flexwall import READINGS, SLOWEST_MS, Bench, Cell
from ..hints import Callable, Json, Status, Steps, cast
from ..panel import flexwall as screens
from ..panel import views
from ..panel.station import Station
from ..records.fields import of_rig
from ..steps import flexwall as steps
from ..visiting import collect_early
from . import flexwall as method

_MOST_RESTARTS = 3
_LEAST_HOLD_MS = 900_000  # so that a reading on a limit cannot fill the flash


def run(station: Station, fault: str, job: "Callable[[Cell, str], Steps[None]]") -> Steps[None]:
    """For as long as the rig is a flexible-wall bench. `fault` is what cut short any open test."""
    journal, rig = station.journal, station.rig
    bench = Bench(station.board, rig)
    for number in journal.running[:]:
        _take_up(station, bench, number, fault)
        yield

    def begin(cell: Cell, name: str) -> None:
        cell.task = _begin(station, cell) if name == "test" else job(cell, name)

    desk = screens.home(station, bench, begin)
    station.bench, station.progress = bench, lambda: cast(Status, bench.status())
    try:
        for _ in desk:
            for cell in bench.cells:
                _step(station, bench, cell)
            rig.working = any([cell.task for cell in bench.cells])
            bench.set_pace()
            yield
            collect_early()
    finally:
        desk.close()
        station.bench = station.progress = None
        station.panel.buttons.remembers = False
        station.config.select(1)
        rig.rest()


def _take_up(station: Station, bench: Bench, number: int, fault: str) -> None:
    for _, start in station.journal.read_test(number, ("start",)):
        cell = bench.cells[start["specimen"]["cell_number"] - 1]
        cell.task = _Test(station, cell, number, start).go_on(fault)
        return
    station.journal.running.remove(number)  # its start record is damaged


def _step(station: Station, bench: Bench, cell: Cell) -> None:
    try:
        if cell.task:
            next(cell.task)
    except StopIteration:
        cell.task = cell.request = None
        cell.pace(SLOWEST_MS)
    except Exception as error:  # one cell's trouble is not the others'
        trace, number = io.StringIO(), cell.test
        sys.print_exception(error, trace)
        station.journal.append("event", {"what": "crash", "detail": trace.getvalue()[-600:]}, number)
        cell.release()
        if number in station.journal.running:
            cell.crashes += 1
            _take_up(station, bench, number, "crash")


def _begin(station: Station, cell: Cell) -> Steps[None]:
    config = station.config
    specimen, settings = [
        {name: values[name] for name in of_rig(list(values), True)}
        for values in (config.groups["specimen"], config.groups["settings"])
    ]
    start: Json = {"specimen": dict(specimen, cell="chamber", cell_number=cell.number), "firmware": VERSION}
    start["apparatus"] = {"ref_temp_c": config.settings["ref_temp_c"], "units": config.settings["units"]}
    part = "cell%d" % cell.number
    start["calibration"] = {part: config.calibration[part]} if part in config.calibration else {}
    start.update(settings=settings, asked="falling", flexible_wall={"method": "C"})
    if specimen["next_stress_kpa"]:
        start["specimen"]["stage"] = "%.0f kPa" % specimen["stress_kpa"]
    number, cell.crashes = station.journal.begin(start, True), 0
    station.journal.flush()
    try:
        config.note_test(number)
    except OSError:
        pass  # the next Start asks its questions as if this test had not been
    return _Test(station, cell, number, start).run()


class _Test:
    def __init__(self, station: Station, cell: Cell, number: int, start: Json) -> None:
        self._station, self._cell, self._number = station, cell, number
        self._log = Analysis(start)
        self._zero_ms = station.rig.now_ms
        self._news: tuple[str | None, bool] = (None, False)
        cell.test, cell.progress = number, self._progress

    def _clock_ms(self) -> int:
        return self._station.rig.now_ms - self._zero_ms

    def go_on(self, fault: str) -> Steps[None]:
        """The test's clock stands still over the gap, whose length is unknown."""
        log, cell = self._log, self._cell
        cell.is_busy, bench = True, self._station.bench
        while bench and any([other.is_busy for other in bench.cells[: cell.number - 1]]):
            yield  # the heap has room to read only one log at a time
        for segment in self._station.journal.segments(self._number) if cell.crashes <= _MOST_RESTARTS else ():
            if segment["n"] != log.count:
                fault = log.fault = "records_lost"
                break
            yield from log.take(segment)
        self._zero_ms, cell.is_busy = self._station.rig.now_ms - log.t_ms, False
        if log.restarts >= _MOST_RESTARTS or cell.crashes > _MOST_RESTARTS:
            self._keep({"step": "stop", "fault": fault})
        elif not log.is_over():
            self._keep({"step": "restart"})
        yield from self.run()

    def _keep(self, segment: Json) -> None:
        journal = self._station.journal
        segment.setdefault("t_ms", self._clock_ms())
        segment["n"] = self._log.count
        journal.append("segment", segment, self._number)
        journal.flush(True)
        list(self._log.take(segment))

    def run(self) -> Steps[None]:
        cell, log = self._cell, self._log
        while True:
            if cell.stop_asked:
                self._keep({"step": "stop", "fault": "stopped"})
                cell.stop_asked = False
            step = method.next_step(log)
            if not step:
                break
            cell.request = None if step["step"] == "hold" else steps.words(step)
            if cell.request and cell.is_attended:
                segment = yield from steps.ask(cell, step, self._clock_ms)
            else:  # the specimen does not wait for the person, so neither does the log
                segment = yield from steps.hold(cell, method.hold(log), self._clock_ms, self._has_news)
            self._keep(segment)
        start = self._close()
        if start:
            journal = self._station.journal
            self._number = cell.test = journal.begin(start, True)
            self._log, self._zero_ms = Analysis(start), self._station.rig.now_ms
            journal.flush()
            yield from self.run()
            return
        cell.answer = None
        while cell.answer is None and not cell.stop_asked:  # else the bias would go on emptying a tube
            cell.request, cell.period_ms = steps.words({"step": "shut"}), SLOWEST_MS
            yield
            if cell.is_attended:
                yield from steps.await_answer(cell)

    def _close(self) -> Json | None:
        """Stores the result. It gives the start record of a test at the next stress, if one is to follow."""
        log, journal = self._log, self._station.journal
        end, result = log.test(), log.result()
        del result["determinations"]
        end["intervals"], end["result"], end["number"] = end.pop("readings"), result, log.specimen["number"]
        journal.append("end", dict(cast(Json, end), segment_count=log.count), self._number)
        journal.flush()
        self._cell.outcome = views.result_title(self._number, result), views.result(end)
        log.flow.so_far = {"k20_cm_s": result["k20_cm_s"], "u95_cm_s": result["u95_cm_s"], "state": "done"}
        stress_kpa = log.specimen["next_stress_kpa"]
        if not (stress_kpa and log.flow.is_precise and not log.fault):
            return None
        specimen = dict(log.specimen, stress_kpa=stress_kpa, next_stress_kpa=0, stage="%.0f kPa" % stress_kpa)
        self._cell.outcome = None
        return dict(log.start, specimen=specimen, earlier=log.handed_on())

    def _has_news(self) -> bool:
        """A new warning cuts a hold short, so that the method hears of it at once."""
        log, row, before = self._log, self._cell.row, self._news
        if row and self._clock_ms() - log.t_ms > _LEAST_HOLD_MS:
            now = log.knobs.look([0] + row)
            self._news = method.warning(log, now), log.knobs.has_drifted(now)
        return self._news != before

    def _progress(self) -> Json:
        log, row = self._log, self._cell.row
        status = dict(log.flow.so_far, stage=log.stage, specimen=str(log.specimen["number"]))
        status["elapsed_s"], status["warning"] = self._clock_ms() // 1000, "no_reading"
        status["b_value"] = log.b_checks[-1][1] if log.b_checks else None
        if log.stage in ("consolidating", "permeating"):
            status["volume_change_ml"] = log.volume_change_ml + log.drainage.volume_ml
        if row:
            now = log.knobs.look([0] + row)
            status["warning"] = method.warning(log, now)
            for name in READINGS:
                status[name] = round(getattr(now, name), 2)
        if not log.knobs.is_open:
            status["air_kpa"] = None
        return status
