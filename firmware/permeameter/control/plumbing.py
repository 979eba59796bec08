"""What a step may ask of a rigid cell's plumbing. `Valves` does it by itself, and `Operator` by a person."""

from ..hints import Person, Steps
from .activities import Activity
from .rig import Rig


class Plumbing:
    """Methods plan by the attributes, which say what the one or the other can do."""

    has_pump: bool  # and with it the level gates, and valves whose moments are known
    has_inlet_valve: bool
    refill_s: float  # the time that a refill takes
    answer_s: float  # and that any other request takes
    longest_wait_s: float  # that is worth a better reading, before the first trial is set going
    refills_within_s: float  # a soil that takes longer to settle is tested on one filling
    fill_error_cm: float
    top_cm: float
    least_high_cm: float  # a fall's upper head, below which the doubt in the zero would tell
    constant_from_ml_s_cm: float  # the conductance from which a constant head is the better method
    weighing: Activity  # while the outflow is weighed
    collecting: Activity  # while it is only caught

    def __init__(self, rig: Rig, person: Person) -> None:
        self.rig, self.person = rig, person

    @property
    def can_weigh(self) -> bool:
        raise NotImplementedError

    @property
    def is_outlet_open(self) -> bool:
        """Whether water can pass through the specimen."""
        raise NotImplementedError

    def check_level(self) -> None:
        """Raises `level_raised` if water has been added unasked, which only a person can do."""

    def go_on(self, is_open: bool) -> None:
        """After a restart during a fall, with the outlet as the log last had it."""

    def get_ready(self) -> Steps[None]:
        """Brings the standpipe down to near the tailwater."""
        raise NotImplementedError

    def zero(self) -> Steps[None]:
        """Takes each sensor's zero, after `get_ready`."""
        raise NotImplementedError

    def empty(self) -> Steps[None]:
        """Leaves the rig so that no water runs."""
        raise NotImplementedError

    def open_outlet(self) -> Steps[None]:
        raise NotImplementedError

    def shut(self) -> Steps[None]:
        """Shuts the outlet, and then cuts the standpipe off from the funnel."""
        raise NotImplementedError

    def fill(self, level_cm: float) -> Steps[None]:
        """Raises the standpipe's level. The outlet stays as it is."""
        raise NotImplementedError

    def isolate(self) -> Steps[float | None]:
        """Cuts the cell off from the standpipe, and gives the head then in it. None if nobody does."""
        raise NotImplementedError

    def reconnect(self) -> Steps[bool]:
        raise NotImplementedError

    def lacks_room(self, for_g: float) -> bool:
        raise NotImplementedError

    def drain(self) -> Steps[None]:
        """Empties what stands on the scale."""
        raise NotImplementedError
