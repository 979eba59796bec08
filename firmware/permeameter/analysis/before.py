"""What the first look and the flush have shown. It outlasts their code, which the board unloads."""

from ..hints import Checks, SeriesRow, Squeeze
from ..soil.fit import mean, rss
from ..soil.water import nearest_r_t
from . import assumptions as assumed


class Flush:
    """The last few conductances at 20 C while water is run through."""

    def __init__(self, within: float) -> None:
        self.began_ms: int | None = None
        self._values: list[float] = []
        self._within, self._best, self._u_share = within, 0.0, 0.0
        self.has_enough = False

    def add(self, began_ms: int, conductance: float, u_share: float, temp_c: float, count: int) -> None:
        self.began_ms = began_ms if self.began_ms is None else self.began_ms
        self._values = self._values[1 - count :] + [conductance * nearest_r_t(temp_c)]
        self._best = max(self._best, self._values[-1] * (1 - assumed.SURE * u_share))
        self._u_share, self.has_enough = u_share, len(self._values) == count

    def doubts(self) -> list[str]:
        """Air, if the flow has dropped, since waiting longer would only let it settle on a wrong k."""
        values, half = self._values, len(self._values) // 2
        if values and values[-1] < assumed.CLOGGED * self._best:
            return ["air"]
        is_level = half and abs(mean(values[half:]) / mean(values[:half]) - 1) < max(
            assumed.MOST_RISE / 2, assumed.SURE * self._u_share
        )
        is_steady = is_level and max([abs(value / mean(values) - 1) for value in values]) <= self._within
        return [] if is_steady else ["not_steady"]


class Before:
    # Of the squeeze that is being watched.
    when: str
    began_ms: int
    looks: int
    from_cm: float
    high_cm: float
    last_cm: float
    last_drop_cm: float
    earlier: list[Squeeze]
    earlier_srs: list[float]
    # Of the level before the probe.
    rest_cm: float
    rest_ms: int

    def __init__(self, steady_within: float) -> None:
        self.flush = Flush(steady_within)
        self.srs: list[float] = []  # roughly, by the last two squeezes
        self.squeezed_ms = 0  # when the last one ended
        self.is_squeezing = self.is_probed = self.is_even = False
        self.opened: SeriesRow | None = None  # the level at rest, if the probe's start was seen
        self.probe_rows: list[SeriesRow] = []
        self.restrictor: tuple[float, float, float] | None = None  # its flow, the doubt in that, its head
        self.bore: tuple[float, float, bool] | None = None  # its area, the doubt, if the cell was cut off

    def bore_checks(self, entered_cm2: float, storage_ml_cm: float) -> Checks:
        """Unless the cell was cut off, the specimen may have taken any part of its storage meanwhile."""
        if not self.bore:
            return {}
        lines, (area_cm2, u_share, is_cut_off) = assumed.LINES_ML_CM, self.bore
        taken = (0, 0 if is_cut_off else storage_ml_cm)
        area_cm2 = max(area_cm2 - assumed.middle(lines) - assumed.middle(taken), area_cm2 / 2)
        u_share = rss(u_share, assumed.doubt(lines) / area_cm2, assumed.doubt(taken) / area_cm2)
        return {"bore_share": round(area_cm2 / entered_cm2, 4), "u_bore_share": round(u_share, 4)}
