"""The rows of a segment, and of several that follow one another without a break."""

from ..hints import Json, SeriesRow
from ..soil.series import MASS_MG, T_MS, unpack

_BLOCKS = 16  # two blocks are merged once they fit in this share of the stretch
_OF_ITS_AGE = 3  # or, where the start matters, once they also fit in this share of the time before them


def rows_of(segment: Json) -> list[SeriesRow]:
    """With a column for the mass, whether or not the step weighed anything."""
    rows = [[value or 0 for value in row] for row in unpack(segment.get("rows", ""))]
    if rows and "mass_mg" not in segment["channels"]:
        for row in rows:
            row.insert(MASS_MG, 0)
    return rows


class Stretch:
    """A level that was followed over several segments. Its rows are merged so that they stay few."""

    def __init__(self, segment: Json, use: str, keeps_its_start: bool) -> None:
        self.use, self.began_ms, self.first = use, segment["t_ms"], segment["n"]
        self.rows: list[SeriesRow] = []
        self.seconds = 0.0
        self.gates: list[Json] = []  # each moment at which one ran dry
        self._keeps_its_start = keeps_its_start
        self._widths_ms: list[int] = []

    def add(self, segment: Json, rows: list[SeriesRow]) -> None:
        end_ms = segment["end"]["t_ms"]
        self.seconds, self.last = (end_ms - self.began_ms) / 1000, segment["n"]
        self.gates += segment.get("gates", ())
        widths_ms = [max(1, (end_ms - segment["t_ms"]) // max(1, len(rows)))] * len(rows)
        blocks = list(zip(self.rows + rows, self._widths_ms + widths_ms))
        self.rows, self._widths_ms = [], []
        for row, width_ms in blocks:
            most_ms = (end_ms - self.began_ms) // _BLOCKS
            if self._keeps_its_start:
                most_ms = min(most_ms, (row[T_MS] - self.began_ms) // _OF_ITS_AGE)
            if self.rows and self._widths_ms[-1] + width_ms <= most_ms:
                self._widths_ms[-1] = total = self._widths_ms[-1] + width_ms
                self.rows[-1] = [
                    a + (2 * (b - a) * width_ms + total) // (2 * total) for a, b in zip(self.rows[-1], row)
                ]
            else:
                self.rows.append(row)
                self._widths_ms.append(width_ms)
