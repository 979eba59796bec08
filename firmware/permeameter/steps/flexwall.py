"""The two steps of a flexible-wall test: to hold and watch, and to have the person do something."""

from ..control.flexwall import SLOWEST_MS, Cell
from ..hints import Callable, Json, Steps
from ..soil.series import Blocks, pack

CHANNELS = "t_ms inflow_um outflow_um bias_pa cell_pa pore_pa temp_mc"
_WATCHING_MS = 300  # while a knob is turned
_REQUESTS = {
    "ready": (
        "GET READY",
        "Vent all three regulators. Open the bridge. Set both tubes to %(inflow_cm)d cm. Open both valves.",
    ),
    "cell": ("SET THE CELL", "Set the cell pressure to %(cell_kpa)d kPa."),
    "raise": (
        "RAISE PRESSURES",
        "Raise together: cell pressure to %(cell_kpa)d kPa, back pressure to %(inflow_kpa)d kPa.",
    ),
    "levels": (
        "SET THE LEVELS",
        "Set the inflow tube to %(inflow_cm)d cm and the outflow tube to %(outflow_cm)d cm.",
    ),
    "shut": ("SHUT THE VALVES", "Shut both valves."),
    "open": ("OPEN THE VALVES", "Open both valves fully."),
    "join": ("JOIN THE TUBES", "Open both reset valves until the levels stop moving. Then shut them."),
    "bias": (
        "SET THE BIAS",
        "Shut the bridge. Set the outflow to %(outflow_kpa)d kPa and the inflow to %(inflow_kpa)d kPa.",
    ),
    "bridge": ("OPEN THE BRIDGE", "Set the back pressure to %(inflow_kpa)d kPa. Then open the bridge."),
    "air": (
        "CHECK THE AIR",
        "Check the air supply. "
        "Wanted: cell %(cell_kpa)d, inflow %(inflow_kpa)d, outflow %(outflow_kpa)d kPa.",
    ),
    "sensors": ("CHECK THE SENSORS", "A sensor gives no reading. Check its cable."),
    # These are for calibrating and for the self-test.
    "prepare": ("GET READY", "Shut both valves. Open the bridge. Set the back pressure to 50 kPa."),
    "fill": ("FILL THE TUBE", "Set the %(end)s tube to exactly %(cm)d cm on its scale."),
    "drain": ("DRAIN THE TUBE", "Drain the %(end)s tube into a weighed cup, to exactly %(cm)d cm."),
    "weigh": ("WEIGH THE WATER", "Weigh the water in the cup, and enter its mass."),
    "empty": (
        "EMPTY THE CELL",
        "Fill the cell, with no specimen or membrane. Shut both valves. Vent all three regulators.",
    ),
    "dummy": ("FIT THE DUMMY", "Fit the solid dummy in a membrane, and fill the cell."),
}


def words(request: Json) -> tuple[str, str]:
    title, text = _REQUESTS[request["step"]]
    return title, text % request if "%" in text else text


def hold(
    cell: Cell, asked: Json, clock_ms: "Callable[[], int]", has_news: "Callable[[], bool]"
) -> Steps[Json]:
    """Reads for the seconds asked. It ends early if a person comes, a sensor fails, or there is news."""
    cell.is_attended, silence = False, cell.silence
    cell.pace(max(500, min(SLOWEST_MS, 10 * asked["seconds"])))

    def is_cut() -> bool:
        return cell.is_attended or cell.silence != silence or (cell.is_fresh and has_news())

    return _read(cell, dict(asked, t_ms=clock_ms()), asked["seconds"], 8, clock_ms, is_cut)


def ask(cell: Cell, asked: Json, clock_ms: "Callable[[], int]") -> Steps[Json]:
    """With a person at the panel. It has one row, read after their OK, or none if they put it off."""
    segment = dict(asked, t_ms=clock_ms())
    yield from await_answer(cell)
    seconds = 0 if cell.answer is None else 10 if asked["step"] in ("ready", "join") else 3
    return (yield from _read(cell, segment, seconds, 1, clock_ms, bool))


def await_answer(cell: Cell) -> Steps[None]:
    cell.pace(_WATCHING_MS)
    cell.answer, cell.is_asking = None, True
    while cell.is_attended and cell.answer is None and not cell.stop_asked:
        yield
    cell.request, cell.is_asking = None, False


def _read(
    cell: Cell,
    segment: Json,
    seconds: int,
    most: int,
    clock_ms: "Callable[[], int]",
    is_cut: "Callable[[], bool]",
) -> Steps[Json]:
    blocks, until_ms = Blocks(most), clock_ms() + 1000 * seconds
    while clock_ms() < until_ms and not cell.stop_asked:
        yield
        row = cell.row
        if cell.is_fresh and row:
            blocks.add(clock_ms(), row[0], row[1], row[2], row[3:])
        if is_cut():
            break
    segment.update(channels=CHANNELS, rows=pack(blocks.rows()), end={"t_ms": clock_ms()})
    if cell.silence:
        segment["silent"] = cell.silence
    return segment
