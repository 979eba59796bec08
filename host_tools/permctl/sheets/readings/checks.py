"""The sheet checks us: what it worked out for itself is compared with what we make of its readings."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import pi
from statistics import fmean
from typing import Any, cast

from permctl.sheets.columns import in_words
from permctl.sheets.language.values import rounding
from permctl.sheets.readings.rows import Row
from permctl.sheets.roles.sources import Source
from permeameter.record_types import Comparison, Result, SoilTest
from permeameter.soil.result import evaluate
from permeameter.soil.specimen import circle_cm2
from permeameter.soil.water import r_t

_K_TOLERANCE = 0.03  # besides the rounding of the sheet's figure
_SERIES_TOLERANCE = 0.1  # a sheet seldom fits a line to a series, as we do
_AREA_TOLERANCE = 0.02
_NO_REASON = "Check the sheet's arithmetic, and how the sheet was read."
_K_SLIPS = {
    2.303: "the factor 2.303 between ln and log10 is missing or applied twice",
    10: "a unit is wrong, such as mm for cm",
    100: "a unit is wrong, such as m/s for cm/s, or mm² for cm²",
    1000: "a unit is wrong, such as litres for ml, or mm/s for m/s",
    10_000: "a unit is wrong, such as m² for cm²",
    60: "a unit is wrong, such as minutes for seconds",
    3600: "a unit is wrong, such as hours for seconds",
    864: "a unit is wrong, such as m/d for cm/s",
    86_400: "a unit is wrong, such as days for seconds",
    2.54: "a unit is wrong, such as inches for cm",
    4: "an area was worked out with the diameter in place of the radius",
}
_AREA_SLIPS = {
    4: "the diameter and the radius are mixed up",
    4 / pi: "the factor π/4 is missing",
    100: "a unit is wrong, such as mm² for cm²",
    10_000: "a unit is wrong, such as m² for cm²",
    6.4516: "a unit is wrong, such as in² for cm²",
}
_TIME_SLIPS = {
    60: "a unit is wrong, such as minutes for seconds",
    3600: "a unit is wrong, such as hours for seconds",
}


def _slip(stated: float, ours: float, slips: dict[Any, str], tolerance: float) -> str:
    if stated <= 0 or ours <= 0:
        return ""
    ratio = max(stated / ours, ours / stated)
    factor = min(slips, key=lambda factor: abs(ratio / factor - 1))
    return f"Most likely {slips[factor]}." if abs(ratio / factor - 1) <= tolerance else ""


def _cell(source: Source, line: int) -> tuple[str, float]:
    """Where a value stands, and how far it may have been rounded."""
    index = line if source.in_table else 0
    return source.field.cell_where(index), rounding(source.field.cells[index])


@dataclass
class Checks:
    """One specimen's comparisons. Each of the sheet's quantities is shown once, where it agrees least."""

    trials: list[Row] = field(default_factory=list)  # the row of each reading, unless they are a series
    _worst: dict[object, Comparison] = field(default_factory=dict)
    _method: str | None = None

    @property
    def compared(self) -> list[Comparison]:
        return list(self._worst.values())

    def add(self, key: object, found: Comparison) -> bool:
        def badness(each: Comparison) -> tuple[bool, float]:
            return not each["agrees"], abs(each["stated"] - each["ours"]) / (abs(each["ours"]) or 1)

        if key not in self._worst or badness(found) > badness(self._worst[key]):
            self._worst[key] = found
        return found["agrees"]

    def _compare(
        self, row: Row, name: str, stated: float, ours: float, unit: str, slack: float, reason: str
    ) -> bool:
        source = row.source(name) if row.line >= 0 else row.origins.details.get(name)
        assert source
        row.trail.used.add(name)
        where, rounded = _cell(source, row.line)
        agrees = abs(stated - ours) <= slack + rounded * abs(stated) + 1e-9
        quantity = in_words(name).removeprefix("the sheet's own ")
        quantity = {"time": "elapsed time", "standpipe volume": "standpipe area"}.get(quantity, quantity)
        found: Comparison = {
            "quantity": "standpipe area" if unit == "cm2" and "area" not in quantity else quantity,
            "source": where,
            "stated": stated,
            "ours": ours,
            "unit": unit,
            "agrees": agrees,
            "reason": "" if agrees else reason,
        }
        return self.add(source, found)

    def time(self, row: Row, name: str, ours_s: float | None, resolution_s: float) -> bool:
        if name not in row.values or ours_s is None:
            return True
        stated = row.values[name]
        reason = _slip(stated, ours_s, _TIME_SLIPS, 0.03) or "Check the clock times and the dates."
        return self._compare(row, name, stated, ours_s, "s", resolution_s + 0.005 * ours_s, reason)

    def value(self, row: Row, name: str, ours: float, unit: str) -> None:
        if name in row.values:
            reason = "Check the subtraction, and the two readings."
            self._compare(row, name, abs(row.values[name]), ours, unit, 0.01 * abs(ours), reason)

    def area(self, row: Row, name: str, stated: float, diameter_cm: float) -> None:
        ours = circle_cm2(diameter_cm)
        reason = _slip(stated, ours, _AREA_SLIPS, 0.03) or "Check the diameter."
        self._compare(
            row, name, stated, ours, "cm2", _AREA_TOLERANCE * ours, reason + " k is from the diameter."
        )

    def standpipe(self, row: Row, name: str, by_volume: float, ours: float) -> None:
        reason = "The volume over the fall is not the standpipe's area. Check its bore, and look for a leak."
        self._compare(row, name, by_volume, ours, "cm2", 0.1 * ours, reason)

    def k(self, test: SoilTest, source: Source, lines: list[int]) -> bool:
        """Compares a k that the sheet gives for these lines, or for the whole test. Says whether it could."""
        self._method = test["method"]
        indices = lines if source.in_table else range(len(source.values))
        stated = [(n, source.values[n]) for n in indices if source.values[n]]
        result: Result = evaluate(test) if stated else {}
        rows = [row for row in result.get("determinations", []) if row["k_t_cm_s"]]
        if not rows or len(rows) < len(result["determinations"]):
            return False
        pairs = [(row.get("textbook_k_t_cm_s") or row["k_t_cm_s"], row["r_t"]) for row in cast(Any, rows)]
        by_line = {row.line: [pair] for row, pair in zip(self.trials, pairs, strict=False)}
        if not source.in_table:
            by_line = {n: [pair] for n, pair in enumerate(pairs)} if len(stated) == len(pairs) else {}
        is_each = "average" not in source.ideas or len(stated) > 1
        if (
            is_each
            and by_line
            and all(line in by_line for line, _ in stated)
            and (len(stated) > 1 or source.in_table)
        ):
            # A column with one k in it may hold the mean, in a merged cell.
            mean = [pairs] if len(stated) == 1 else []
            for line, value in stated:
                self._k(source, line, value, [by_line[line], *mean], _K_TOLERANCE)
        else:
            tolerance = _K_TOLERANCE if self.trials and len(stated) == 1 else _SERIES_TOLERANCE
            used = [pair for pair, row in zip(pairs, rows, strict=True) if row["used"]] or pairs
            self._k(
                source,
                stated[0][0],
                fmean(value for _, value in stated),
                [pairs, used],
                tolerance,
                len(stated),
            )
        return source.name == "k"

    def _k(
        self,
        source: Source,
        line: int,
        stated: float,
        trials: list[list[Any]],
        tolerance: float,
        count: int = 1,
    ) -> None:
        where, rounded = source.field.cell_where(line), rounding(source.field.cells[line])
        tolerance += rounded
        labelled, others = _temperatures_meant(source)

        def ours_at(temperatures: Iterable[float | None]) -> list[tuple[float, float | None]]:
            return [(k, at) for at in temperatures for each in trials if (k := _mean_at(each, at))]

        expected = ours_at(labelled) or ours_at([None])
        if source.meaning.unit is None and source.field.filled and not source.meaning.dimension:
            stated = min(stated, 100 * stated, key=lambda k: abs(k / expected[0][0] - 1))  # in cm/s or in m/s
        ours, at = next((pair for pair in expected if abs(stated / pair[0] - 1) <= tolerance), expected[0])
        agrees, reason = abs(stated / ours - 1) <= tolerance, ""
        if not agrees:
            reason = _k_reason(stated, ours, ours_at(others), trials[0], tolerance)
            reason = _NO_REASON if "2.303" in reason and self._method == "constant_head" else reason
            if not ours_at(labelled) and 0.7 < stated / ours < 1.5:
                agrees, reason = True, "It may be corrected for a temperature that the sheet does not give."
        found: Comparison = {
            "quantity": "k" if at is None else f"k at {at:g} C",
            "source": where if count == 1 else f"the mean of {source.field.where}",
            "stated": stated,
            "ours": ours,
            "unit": "cm/s",
            "agrees": agrees,
            "reason": reason,
        }
        if agrees or not source.meaning.unread:
            self.add(source, found)
        else:
            source.name = ""  # it may be the k of something else, such as a porous stone


def _temperatures_meant(source: Source) -> tuple[list[float | None], list[float | None]]:
    """Those that the label allows, and others that the sheet may have used. None is the test's own."""
    index = source.meaning.index
    if index is not None and 4 <= index <= 40:
        return [index], [None, 20, 10, 27]
    if source.ideas & {"corrected", "reference"}:
        return [20, 27, 10, 15], [None]
    is_at_test = "temperature" in source.ideas or source.meaning.symbol.lower() == "kt"
    return ([None], [20, 10, 27]) if is_at_test else ([None, 20], [10, 27])


def _mean_at(trials: list[tuple[float, float | None]], temp_c: float | None) -> float | None:
    if temp_c is None:
        return fmean(k for k, _ in trials)
    ratios = [k * ratio for k, ratio in trials if ratio]
    return fmean(ratios) / (r_t(temp_c) or 1) if len(ratios) == len(trials) else None


def _k_reason(
    stated: float, ours: float, others: list[tuple[float, float | None]], trials: list[Any], tolerance: float
) -> str:
    for k, at in others:
        if abs(stated / k - 1) <= tolerance:
            how = "is at the test's temperature" if at is None else f"is corrected to {at:g} C"
            return f"Most likely it is the temperature: the sheet's figure {how}."
    inverted = [k / ratio for k, ratio in trials if ratio]
    if inverted and abs(stated / fmean(inverted) - 1) <= tolerance:
        return "Most likely it is the temperature: the sheet divides by R_T where it should multiply."
    reasons = (_slip(stated, k, _K_SLIPS, tolerance) for k in (ours, *(k for k, _ in others)))
    return next(filter(None, reasons), _NO_REASON)
