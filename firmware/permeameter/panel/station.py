"""The instrument as a whole: what the menus, the procedures and the host's commands all work on."""

from ..board import Board
from ..control.clock import Clock
from ..control.rig import Rig
from ..hints import TYPE_CHECKING, Callable, Configuration, Iterator, Json, SoilTest, Status, Steps, cast
from ..records.config import Config
from ..records.journal import Journal
from ..visiting import collect_early, unloaded_afterwards
from .front import Panel
from .words import has_fault

if TYPE_CHECKING:
    from ..control.flexwall import Bench
    from ..control.plumbing import Plumbing

_UNKNOWN = "stage phase test method flow_ml_s sr k20_cm_s u95_cm_s"
_UNKNOWN += " progress left_s most_left_s elapsed_s fault"


class Station:
    def __init__(self, board: Board, clock: Clock) -> None:
        self.journal = Journal(clock.read_ms)
        self.board = board
        self.journal.time.start(self._read_clock_chip, self._set_clock_chip)
        self.config = Config(self.journal)
        self.rig = Rig(board, clock, self.config)
        self.panel = Panel(board, self.config.settings)
        self.bench: Bench | None = None  # while the rig is a flexible-wall bench
        self.progress: Callable[[], Status] | None = None  # of the test that is running
        self.unseen: tuple[int, SoilTest] | None = None  # a test's number and end, until acknowledged

    def status(self) -> Status:
        rig, screen = self.rig, self.panel.screen
        status = cast(Status, {name: None for name in _UNKNOWN.split()})
        status["state"] = "maintenance" if rig.working else "idle"
        status["head_cm"] = None if rig.head.fault() else rig.head.cm
        status["mass_g"] = None if rig.scale.is_silent(rig.now_ms) else rig.scale.mass_g
        status["temp_c"], status["prompt"] = rig.probe.temp_c, self.panel.prompt
        status["outputs"] = sorted(rig.outputs.since_ms)
        status["screen"], status["inverted"] = screen.lines, list(screen.inverted)
        if self.progress:
            status.update(self.progress())
        elif self.unseen:
            status["test"], result = self.unseen[0], self.unseen[1]["result"]
            status["method"] = result["method"]
            status["k20_cm_s"], status["u95_cm_s"] = result["k20_cm_s"], result["u95_cm_s"]
            if has_fault(result["flags"]):
                status["state"], status["fault"] = "fault", result["flags"][0]
        return status

    def hurried(self, steps: "Iterator[None]") -> Steps[None]:
        """Each pass comes on at once. At the pace of a board at rest, a clay's fit would take minutes."""
        for _ in steps:
            self.panel.buttons.stirred = True
            yield
            collect_early()
        self.panel.buttons.stirred = True
        yield

    def plumbing(self) -> "Plumbing":
        """Who moves the water, for one job. Its code is loaded until that job ends."""
        if self.config.settings["rig"] == "kit":
            from ..control.operator import Operator

            return Operator(self.rig, self.panel)

        from ..control.valves import Valves

        return Valves(self.rig, self.panel)

    def _read_clock_chip(self) -> int | None:
        with unloaded_afterwards():
            from ..drivers import ds3231

            return ds3231.read_unix_s(self.board.panel_bus)

    def _set_clock_chip(self, unix_s: int) -> None:
        with unloaded_afterwards():
            from ..drivers import ds3231

            ds3231.set_unix_s(self.board.panel_bus, unix_s)

    def stop(self, cell: int = 0) -> None:
        if self.bench:
            self.bench.stop(cell)
            self.panel.buttons.stirred = True  # which brings the next pass on at once
        else:
            self.rig.stop_asked = self.rig.working

    def configuration(self, cell: int = 1) -> Configuration:
        return cast(Configuration, dict(self.config.groups, specimen=self.config.specimen_of(cell)))

    def configure(self, changes: Json, cell: int = 1) -> None:
        """Raises ValueError with the reason, or OSError if flash is full."""
        if self.rig.working and (not self.bench or self.bench.is_using(changes, cell)):
            raise ValueError("the rig is running a test: wait for it, or press Stop")
        self.config.change(changes, cell)
        self.rig.take_calibration()
        if "calibration" in changes:
            self.journal.append("event", {"what": "calibration", "parts": changes["calibration"]})
            self.journal.flush()
