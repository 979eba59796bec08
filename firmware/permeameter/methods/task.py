"""One test as the loop's task: ask the method for a step, log its segment, and analyse that."""

from math import sqrt

from .. import VERSION
from ..analysis.log import Analysis
from ..control import water
from ..control.fault import Fault
from ..control.steps import alongside
from ..hints import Iterator, Json, Settings, SoilTest, Specimen, Status, Steps, cast
from ..panel import views
from ..panel.station import Station
from ..soil.darcy import determine
from ..soil.fit import mean
from ..steps.cell import Cell
from ..visiting import collect_early, unloaded_afterwards
from .rigid_wall import RigidWall
from .trace import Trace

_REDRAW_MS, _REDRAW_PASSES = 500, 10
_EMPTYING_S = 20
_COLLECTION_MS = 9000  # the longest that Auto takes for one, beyond the time that a write may be put off
_WIDEST_FORECAST = 3.5  # the middle of so wide a range is within a factor of two of both its ends


def start_record(station: Station, specimen: Specimen, settings: Settings) -> SoilTest:
    """With all that the analysis needs to know of the rig."""
    config = station.config
    apparatus = config.apparatus()
    apparatus["noise_cm"], apparatus["gates_cm"] = (
        water.noise_cm(station.rig),
        config.part("gates")["heights_cm"],
    )
    apparatus["capillary_cm"] = config.part("standpipe")["capillary_cm"]
    apparatus["standpipe_calibrated"] = config.is_calibrated("standpipe")
    if config.is_calibrated("blank"):
        apparatus["blank_ml_cm"] = config.part("blank")["ml_per_cm"]
    start: SoilTest = {
        "specimen": specimen.copy(),
        "settings": settings.copy(),
        "calibration": config.calibration,
    }
    start.update({"apparatus": apparatus, "firmware": VERSION, "asked": settings["method"]})
    return start


class Task:
    """`number` is the test's in the journal. A tool gives 0, and then nothing is stored."""

    def __init__(self, station: Station, seen: Analysis, number: int) -> None:
        self._station, self.seen, self._number = station, seen, number
        self.cell = Cell(station.rig, station.plumbing(), seen.t_ms)
        self._trace = Trace(station.rig, station.journal, station.rig.now_ms - seen.t_ms) if number else None
        self.stored_readings = len(seen.readings)
        self._stored_plan = (None, None)
        self._due_ms = [0, 0]  # the soonest and the latest that it is likely to end
        self._taking: Iterator[None] = iter(())
        self._draw_ms, self._drawn = 0, ""
        self._k20: tuple[float | None, float | None] = (None, None)

    def run(self, method: RigidWall) -> Steps[None]:
        """To the end of the log, however the test ends."""
        station, plumbing = self._station, self.cell.plumbing
        end: Json = {"step": "end", "faults": []}
        try:
            yield from station.rig.work(
                alongside(self.cell.tend, self._beside(self._follow(method))), "head", "probe"
            )
        except Fault as fault:
            end["faults"] = [fault.name, "interrupted"]
            self.cell.phase = "Working out k"
            self.draw()
            # A replay will analyse all of the last segment, so the board must too.
            yield from station.hurried(self._taking)
        if self._trace:
            self._trace.save()
        self.cell.notes += ["series_dropped"] * bool(self._number and station.journal.full)
        self.cell.notes += ["display_dead"] * station.panel.screen.is_dead
        end["t_ms"] = self.cell.t_ms
        yield from self._log(end)
        # A fault shuts every valve, but not a cock. Added air would blow through the dump.
        self._must_tidy = plumbing.is_outlet_open if end["faults"] else not self.seen.specimen["air_kpa"]

    def _follow(self, method: RigidWall) -> Steps[None]:
        cell, seen = self.cell, self.seen
        if seen.has("zero"):  # the board has restarted
            while cell.rig.probe.temp_c is None:
                yield
            cell.rig.restore_zeros(seen.zero["head_um"] / 1e4, seen.zero["scale_counts"])
            cell.plumbing.go_on(seen.is_open)
        while True:
            name = method.part_due()
            with unloaded_afterwards():
                if not (name and (yield from self._follow_part(method, name))):
                    return

    def _follow_part(self, method: RigidWall, name: str) -> Steps[bool]:
        """False if it ends the test."""
        part = method.load(name)
        while method.part_due() == name:
            step = part.next_step()
            if step is None:
                return False
            self._expect(part.left_s() or (0, 0))
            yield from self._log((yield from step))
            if self.seen.fault:
                raise Fault(self.seen.fault)
            yield
        return True

    def _expect(self, left_s: tuple[float, float]) -> None:
        self._due_ms = [self.cell.t_ms + int(seconds) * 1000 for seconds in left_s]

    def _log(self, segment: Json) -> Steps[None]:
        seen, journal = self.seen, self._station.journal
        segment["n"] = seen.count
        if self.cell.notes:
            segment["notes"], self.cell.notes = self.cell.notes, []
        if not segment.get("unfinished", True):
            del segment["unfinished"]
        if self._trace:
            journal.append("segment", segment)
            if segment.get("use") == "trial" or self.cell.t_ms > 600_000:
                self._trace.urgent = True
            elif segment["step"] == "collect":
                self._trace.save_if_due_within(_COLLECTION_MS)
        self._taking = seen.take(segment)
        if "rows" in segment:
            yield
        for _ in self._taking:  # with `yield from`, a fault would close it halfway
            yield
            if seen.falls:
                collect_early()
        if seen.partial or len(seen.readings) > self.stored_readings:
            yield
            self._estimate()
        if self._trace:
            self._store_news()
        self.stored_readings = len(seen.readings)

    def _store_news(self) -> None:
        """For a host that follows the test, and for a board that has to close it without its log."""
        seen, journal = self.seen, self._station.journal
        for reading in seen.readings[self.stored_readings :]:
            journal.append("reading", reading)
        plan = seen.plan.get("way"), seen.plan.get("measuring")
        if plan != self._stored_plan and not journal.full:
            self._stored_plan, test = plan, cast(Json, seen.test())
            journal.append(
                "progress", {key: test[key] for key in ("method", "total_s", "measuring_s", "prepared")}
            )

    def _estimate(self) -> None:
        """The running k, for show only."""
        seen = self.seen
        readings = seen.readings[-3:] + ([seen.partial] if seen.partial else [])
        rows = [determine(reading, seen.specimen, seen.apparatus) for reading in readings]
        rows = [row for row in rows if row["k20_cm_s"]]
        if rows:
            from ..analysis import budget

            ks = [row["k20_cm_s"] or 0 for row in rows]
            k = mean(ks)
            terms = budget.budget(rows, (max(ks) - min(ks)) / k / len(ks), seen.specimen, seen.apparatus)
            self._k20 = (k, k * budget.coverage(terms) * budget.combined(terms))

    def _beside(self, steps: Steps[None]) -> Steps[None]:
        """A flash write comes after the step, which would otherwise act on readings from before the stall."""
        try:
            for _ in steps:
                self.draw()
                if self._trace:  # an end that is still unknown after three hours is days away
                    t_ms, latest_ms = self.cell.t_ms, self._due_ms[1]
                    self._trace.step(latest_ms if latest_ms > t_ms else 8 * t_ms, bool(self.seen.has("zero")))
                    self.cell.is_saving = self._trace.urgent
                yield
        finally:
            steps.close()

    def progress(self) -> Status:
        cell, seen, rig, t_ms = self.cell, self.seen, self.cell.rig, self.cell.t_ms
        is_flowing = seen.conductance and cell.plumbing.is_outlet_open
        least_s, most_s = (self._due_ms[0] - t_ms) // 1000, (self._due_ms[1] - t_ms) // 1000
        is_known = 0 < most_s <= _WIDEST_FORECAST * least_s and not self._station.panel.prompt
        left_s = int(sqrt(least_s) * sqrt(most_s)) if is_known else None
        return {
            "state": "running",
            "stage": cell.stage,
            "phase": cell.phase,
            "test": self._number,
            "method": seen.method,
            "head_cm": rig.head.cm if seen.has("zero") else None,
            "flow_ml_s": max(0, seen.conductance * rig.head.smoothed_cm) if is_flowing else None,
            "sr": seen.first.srs[-1]
            if seen.first.srs and seen.plan.get("way") in ("constant", "quick")
            else None,
            "temp_c": rig.probe.temp_c,
            "k20_cm_s": self._k20[0],
            "u95_cm_s": self._k20[1],
            "progress": None if left_s is None else t_ms / (t_ms + 1000 * left_s + 1),
            "left_s": left_s,
            "most_left_s": most_s if most_s > 0 else None,
            "elapsed_s": t_ms // 1000,
        }

    def draw(self) -> None:
        rig, panel, words = self.cell.rig, self._station.panel, self.cell.phase
        if panel.prompt:
            self._draw_ms = 0
        elif rig.now_ms >= self._draw_ms or words is not self._drawn:
            self._draw_ms, self._drawn = rig.now_ms + max(_REDRAW_MS, _REDRAW_PASSES * rig.pace_ms), words
            panel.screen.show(views.running(self.progress(), self.seen.settings["units"]))

    def tidy(self) -> Steps[None]:
        cell = self.cell
        if self._must_tidy:
            cell.stage, cell.phase = "emptying", ""
            self._expect((_EMPTYING_S, _EMPTYING_S))
            try:
                yield from cell.rig.work(alongside(self.draw, cell.plumbing.empty()), "head")
            except Fault:
                pass  # the verdict stands, and the next test begins by emptying


def run(station: Station) -> Steps[None]:
    """From Start."""
    start = start_record(station, station.config.specimen, station.config.settings)
    return carry_on(station, Analysis(start), station.journal.begin(start))


def carry_on(station: Station, seen: Analysis, number: int) -> Steps[None]:
    task = Task(station, seen, number)
    station.progress = task.progress
    with unloaded_afterwards():
        yield from task.run(RigidWall(task.cell, seen))
        seen.release()
    with unloaded_afterwards():
        from . import ending

        ending.close(station, number, seen, task.stored_readings)
    yield from task.tidy()
    station.progress = None
