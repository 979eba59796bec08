"""Following a mass as it grows."""

_LOST_MS = 2000


class Ramp:
    """Passes the samples that lie near a steady rise, and so drops spikes and knocks."""

    def __init__(self, at_ms: int, mass_g: float, flow_g_s: float) -> None:
        self._at_ms, self._mass_g, self._flow_g_s = at_ms, mass_g, flow_g_s

    def restart(self, at_ms: int, mass_g: float) -> None:
        self._at_ms, self._mass_g = at_ms, mass_g

    def accepts(self, at_ms: int, mass_g: float) -> bool:
        gained_g = self._flow_g_s * (at_ms - self._at_ms) / 1000
        off_g = mass_g - self._mass_g - gained_g
        # Noise; a sample stamped up to a pass late; and a flow that is only roughly known.
        if abs(off_g) > 1.3 + 0.08 * self._flow_g_s + 0.5 * gained_g:
            return False
        self._at_ms, self._mass_g = at_ms, mass_g - off_g / 3
        return True

    def is_lost(self, now_ms: int) -> bool:
        """The mass has stepped, and not come back."""
        return now_ms - self._at_ms > _LOST_MS
