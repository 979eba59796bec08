"""The loop: sample, step the task under its guards, then draw and talk until the next pass is due."""

import gc
import io
import sys
from time import sleep_ms

import machine
from micropython import kbd_intr

from .board import Board
from .control.activities import QUICK_MS
from .control.clock import Clock
from .hints import Any, Steps
from .panel import menus
from .panel.buttons import SETTLE_MS
from .panel.station import Station
from .records.link import Link
from .visiting import unloaded_afterwards

_CTRL_C = 3
_NAPS_A_POLL = 5
_TURN_MS = 12  # a row to the display, a few bytes to the host, or one command
_STARVED_MS = 500
_DOZE_MS = 1000  # a nap while the buttons remember a press; the host waits longer than this for an answer
_AWAKE_MS = 2000  # after the host was last heard
_COLLECTION_MS = 26
_TURNS_A_COLLECTION = 24  # a pass or a turn leaves a kilobyte or two of garbage
_MOST_CRASHES = 3
_CRASH_MEMORY_MS = 60_000


class App:
    def __init__(self) -> None:
        self._board = Board()
        self._watchdog = self._board.start_watchdog()
        self.station = Station(self._board, Clock())
        self._link = Link(self.station.journal, self.station)
        self._shielded = False
        self._turns = self._listened_ms = self._heard_ms = 0
        self._crashes_ms: list[int] = []
        self._begin("watchdog" if machine.reset_cause() == machine.WDT_RESET else "power_cut")

    def _begin(self, fault: str, detail: str = "") -> None:
        """Makes the loop's task. `fault` is what cut short any test that is open."""
        self._is_bench = self.station.config.settings["rig"] == "flexwall"
        self._task = self._run_bench(fault) if self._is_bench else self._run_rig(fault, detail)

    def _run_rig(self, fault: str, detail: str) -> Steps[None]:
        self.station.progress, number = None, self.station.journal.unfinished()
        if number is not None:
            with unloaded_afterwards():
                from .methods.resume import go_on

                yield from go_on(self.station, number, fault, detail)
                del go_on
            self.station.progress = None
        yield from menus.home(self.station, self._run_job)

    def _run_bench(self, fault: str) -> Steps[None]:
        def job(cell: Any, name: str) -> Steps[None]:
            with unloaded_afterwards():  # its code lives on in the task, and goes with it
                from .calibrate.flexwall import run

                return run(self.station, cell, name)

        with unloaded_afterwards():
            from .methods.flexwall_task import run

            yield from run(self.station, fault, job)

    def _run_job(self, name: str) -> Steps[None]:
        with unloaded_afterwards():
            if name == "test":
                from .methods.task import run
            elif name == "calibrate":
                from .calibrate.menu import run
            else:
                from .tools.menu import run
            yield from run(self.station)

    def run(self) -> None:
        try:
            while True:
                try:
                    self._pass()
                    self._rest()
                except Exception as error:
                    self._recover("crash", error)
                except KeyboardInterrupt as error:
                    self._recover("stopped", error)
                    raise
        finally:
            self.station.rig.outputs.reset()
            self._board.buzzer.value(0)
            kbd_intr(_CTRL_C)

    def _pass(self) -> None:
        station = self.station
        rig, panel = station.rig, station.panel
        self._watchdog.feed()
        if self._is_bench != (station.config.settings["rig"] == "flexwall"):
            self._task.close()
            self._begin("stopped")
        (station.bench or rig).sample()
        panel.poll(rig.clock_ms())
        if panel.key == "stop" and rig.working and not station.bench:
            rig.stop_asked, panel.key = True, None
        next(self._task)
        gc.threshold(-1)  # any code that the task needed has been loaded
        if self._shielded != rig.working:  # another program that opens the port may send Ctrl-C
            self._shielded = rig.working
            kbd_intr(-1 if rig.working else _CTRL_C)

    def _rest(self) -> None:
        rig, panel = self.station.rig, self.station.panel
        buttons, clock_ms = panel.buttons, rig.clock_ms
        pace_ms = rig.pace_ms
        if buttons.held or panel.buzzer.edges_left:
            pace_ms = QUICK_MS
        bench = self.station.bench
        if bench and bench.is_busy and rig.now_ms - self._heard_ms < _STARVED_MS:
            pace_ms = _DOZE_MS  # else the host would get no answer until every log had been read
        due_ms = rig.now_ms + (SETTLE_MS if buttons.unsettled else pace_ms)
        now_ms = clock_ms()
        self._turns += 1
        while True:
            # Left to itself, a collection of garbage would fall in the busiest pass.
            if self._turns >= _TURNS_A_COLLECTION and due_ms - now_ms >= _COLLECTION_MS:
                self._turns = 0
                gc.collect()
            elif self._take_turn(now_ms, due_ms):
                self._turns += 1
                sleep_ms(1)
            elif buttons.remembers and now_ms - self._heard_ms > _AWAKE_MS:
                sleep_ms(max(0, min(due_ms - now_ms, _DOZE_MS)))
            else:
                left_ms = min(due_ms - now_ms, _NAPS_A_POLL * QUICK_MS)
                while left_ms > 0 and not buttons.stirred:
                    sleep_ms(QUICK_MS if left_ms > QUICK_MS else left_ms)
                    left_ms -= QUICK_MS
            if pace_ms > _DOZE_MS:
                self._watchdog.feed()
            now_ms = clock_ms()
            if now_ms >= due_ms or buttons.stirred:
                return

    def _take_turn(self, now_ms: int, due_ms: int) -> bool:
        """Only if there is time, unless slow passes would starve the display and the host."""
        starved = now_ms - self._listened_ms > _STARVED_MS
        if due_ms - now_ms < _TURN_MS and not starved:
            return False
        drew = self.station.panel.screen.send(now_ms)
        if drew and not starved:
            return True
        self._listened_ms = now_ms
        try:
            if not self._link.poll(self.station.rig.may_write_flash):
                return drew
        except MemoryError:  # the host will ask again, and a test must not end for want of an answer
            return drew
        self._heard_ms = now_ms
        return True

    def _recover(self, fault: str, error: BaseException) -> None:
        station = self.station
        station.rig.outputs.reset()
        self._task.close()
        station.rig.rest()
        trace = io.StringIO()
        sys.print_exception(error, trace)
        detail = trace.getvalue()[-600:]
        number = station.journal.unfinished()
        if (
            fault == "stopped" and number is not None and not self._is_bench
        ):  # else it would go on at the next boot
            from .methods.ending import close_without_its_log

            close_without_its_log(station, number, fault, detail)
        elif fault == "crash":
            station.journal.append("event", {"what": "crash", "detail": detail})
            station.journal.flush()
        now_ms = station.rig.clock_ms()
        self._crashes_ms = [ms for ms in self._crashes_ms if now_ms - ms < _CRASH_MEMORY_MS] + [now_ms]
        if len(self._crashes_ms) > _MOST_CRASHES:
            machine.reset()
        self._begin(fault, detail)
