"""Raw series: rows of integers, since floats have 32 bits. A rigid cell's begin with the columns below."""

from ..hints import Sequence
from .fit import median

T_MS, HEAD_UM, MASS_MG, TEMP_MC = range(4)
MAX_BLOCKS = 24


def pack(rows: Sequence[Sequence[int | None]]) -> str:
    """Each value as its change from the last one in its column: `0,51200,,22000;500,-3,,0`."""
    last = [0] * (len(rows[0]) if rows else 0)
    pattern, lines = ",".join(["%s"] * len(last)), []
    for row in rows:
        cells: list[int | str] = []
        for column, value in enumerate(row):
            cells.append("" if value is None else value - last[column])
            if value is not None:
                last[column] = value
        lines.append(pattern % tuple(cells))  # on the chip, making a string is slow
    return ";".join(lines)


def unpack(packed: str) -> list[list[int | None]]:
    last = [0] * (packed.split(";", 1)[0].count(",") + 1)
    rows = []
    for line in packed.split(";") if packed else ():
        row: list[int | None] = []
        for column, change in enumerate(line.split(",")):
            last[column] += int(change or 0)
            row.append(last[column] if change else None)
        rows.append(row)
    return rows


class Blocks:
    """Averages any number of samples into a few blocks of equal length, by merging pairs as time passes."""

    def __init__(self, most: int = MAX_BLOCKS) -> None:
        self._most = most
        self._start_ms = 0
        self._width_ms = 100
        self._sums: list[list[int]] = []  # the count, and then each column

    def add(self, t_ms: int, head_um: int, mass_mg: int, temp_mc: int, more: Sequence[int] = ()) -> None:
        """Any channels may stand in the place of those three, and `more` may follow them."""
        if not self._sums:
            self._start_ms = t_ms
        t_ms -= self._start_ms
        while t_ms >= self._most * self._width_ms:
            self._merge()
        while len(self._sums) <= t_ms // self._width_ms:
            self._sums.append([0] * (5 + len(more)))
        sums = self._sums[t_ms // self._width_ms]
        sums[0] += 1
        sums[1] += t_ms
        sums[2] += head_um
        sums[3] += mass_mg
        sums[4] += temp_mc
        if more:
            for i, value in enumerate(more):
                sums[5 + i] += value

    def _merge(self) -> None:
        old = self._sums + [[0] * len(self._sums[0])]
        self._sums = [[a + b for a, b in zip(old[i], old[i + 1])] for i in range(0, len(old) - 1, 2)]
        self._width_ms *= 2

    def rows(self) -> list[list[int]]:
        """Block means. One with under half the usual samples is too noisy to count as the others do."""
        enough = median([sums[0] for sums in self._sums if sums[0]] or [1]) / 2
        rows = [[(2 * v + s[0]) // (2 * s[0]) for v in s[1:]] for s in self._sums if s[0] >= enough]
        for row in rows:
            row[T_MS] += self._start_ms
        return rows
