"""What the scale gains in a stretch of time, whatever knocks and spikes it suffers."""

from ..hints import Callable, Steps
from ..soil.fit import median
from ..soil.ramp import Ramp
from ..soil.series import MAX_BLOCKS, Blocks
from .rig import Rig

TRIES = 4
FULL_G = 3000
_BRIM_G = 300  # a collection that began on a little water may go this far beyond
_LEAST_S = 3
_KNOCK_SAMPLES = 4  # so many in a row are no spike


def rough_flow_g_s(rig: Rig) -> Steps[float]:
    """A first estimate of the flow, which a weighing needs in order to reject spikes."""
    scale, flows = rig.scale, []
    for _ in range(7):
        last_g, last_ms = scale.mass_g, scale.mass_at_ms
        yield from rig.wait(0.6)
        flows.append(1000 * (scale.mass_g - last_g) / max(1, scale.mass_at_ms - last_ms))
    return max(0, median(flows))


class Weighing:
    """`blocks` gathers a raw series, with a column for each tap."""

    def __init__(self, rig: Rig, t_ms: "Callable[[], int]", most_rows: int = MAX_BLOCKS) -> None:
        self._rig, self._t_ms = rig, t_ms
        self.blocks = Blocks(most_rows)
        self.was_knocked = False

    def run(self, flow_g_s: float, seconds: float, enough_g: float = FULL_G) -> Steps[bool]:
        """Until the time or the mass is reached. False if the mass stepped, and did not come back."""
        rig, scale, refused = self._rig, self._rig.scale, 0
        ramp = Ramp(scale.mass_at_ms, scale.mass_g, flow_g_s)
        began_ms, first_g = rig.now_ms, scale.mass_g
        while rig.seconds_since(began_ms) < seconds:
            rig.defer_flash(True)  # a write would cost a sample or two
            yield
            if scale.fresh and ramp.accepts(rig.now_ms, scale.sample_g):
                temp_mc, refused = round(1000 * (rig.probe.temp_c or 0)), 0
                taps_um = [round(1e4 * tap.cm) for tap in rig.gauges.taps]
                self.blocks.add(
                    self._t_ms(), round(1e4 * rig.head.cm), round(1000 * scale.sample_g), temp_mc, taps_um
                )
                is_enough = scale.sample_g - first_g >= enough_g or scale.sample_g > FULL_G + _BRIM_G
                if is_enough and rig.seconds_since(began_ms) > _LEAST_S:
                    break
            elif ramp.is_lost(rig.now_ms):
                return False
            elif scale.fresh:
                refused += 1
                self.was_knocked = self.was_knocked or refused >= _KNOCK_SAMPLES
        return True


def weigh(rig: Rig, flow_g_s: float, seconds: float) -> Steps[list[list[int]] | None]:
    """The rows of one weighing, for a calibration or a tool. None if the scale was disturbed."""
    weighing = Weighing(rig, lambda: rig.now_ms)
    rows = weighing.blocks.rows() if (yield from weighing.run(flow_g_s, seconds)) else []
    return rows if len(rows) > 5 else None
