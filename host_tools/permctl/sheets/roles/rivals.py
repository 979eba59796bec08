"""Several numbers for one quantity: the surest counts, or they are averaged, or the sheet is refused."""

from statistics import fmean

from permctl.quantities.text import cell_text
from permctl.sheets.columns import ASIDE, HEADS, LABELS, OPTIONAL, READING, SIZES, in_words
from permctl.sheets.language.meaning import LOOSE
from permctl.sheets.language.values import number_and_unit
from permctl.sheets.roles.sources import Source, Sources, Style

_SAME_SPECIMEN = 1.1  # the largest ratio between measurements of one size
_DRIFT_C = 8  # more than water is likely to change in a test
_HOLDERS = {"mould", "ring", "cell"}


def keep_one(rivals: list[Source], sources: Sources) -> None:
    """Of several sources for one quantity, the surest counts. Equal ones are averaged, or refused."""
    if len(rivals) < 2:
        return
    name = rivals[0].name
    best = max(map(_rank, rivals))
    first, *equals = [source for source in rivals if _rank(source) == best]
    for source in rivals:
        if source is not first:
            is_plain = name in LABELS or source.meaning.sureness > LOOSE or name in OPTIONAL
            source.name = ASIDE if is_plain and _is_harmless(source, first) else ""
    for other in equals:
        if (
            name in LABELS.keys() - {"specimen", "stage"}
            or name in OPTIONAL
            or _agree(first, other, 0.001)
            or name in LABELS
            and not (first.meaning.exact and other.meaning.exact)
        ):
            other.name = ASIDE
        elif _is_remeasured(first, other):
            first.also.append(other.field)
            other.name = "averaged"
        else:
            raise other.field.unclear(f"{first.field.where} already gives {in_words(name)}. What is this?")
    if averaged := [other for other in equals if other.name == "averaged"]:
        _average(first, averaged)
        sources.all = [source for source in sources if source not in averaged]


def _rank(source: Source) -> tuple[int, bool, bool, bool]:
    is_later = "final" in source.ideas and source.name in SIZES
    is_specific = bool(source.ideas & {"corrected", "difference"}) and source.name in HEADS
    is_specific = is_specific or (
        source.name in SIZES and bool(source.ideas & {"specimen", "sample", "soil"})
    )
    return source.meaning.sureness, not is_later, "average" not in source.ideas, is_specific


def _is_harmless(source: Source, used: Source) -> bool:
    """Whether a second value for a quantity casts no doubt on the one that is used."""
    if source.name in LABELS or source.name in OPTIONAL or source.ideas & (_HOLDERS | {"average"}):
        return True
    return _agree(source, used, 0.02) or ("corrected" in used.ideas and "corrected" not in source.ideas)


def _agree(one: Source, other: Source, tolerance: float) -> bool:
    if not one.given or not other.given or not isinstance(one.given[0], float):
        return one.values == other.values
    if len(one.values) != len(other.values):
        return bool(abs(fmean(one.given) - fmean(other.given)) <= tolerance * abs(fmean(one.given)))
    pairs = ((a, b) for a, b in zip(one.values, other.values, strict=True) if a is not None and b is not None)
    return all(abs(a - b) <= tolerance * abs(a) for a, b in pairs)


def _is_remeasured(one: Source, other: Source) -> bool:
    """As Diameter 1 and Diameter 2 are, and the temperatures at the start and at the end."""
    if one.name == "temp":
        return not one.meaning.exact and (one.field.label != other.field.label or not one.in_table)
    if one.name == "head":
        return False
    is_beside = (
        one.field.label == other.field.label and not one.in_table and one.field.rows == other.field.rows
    )
    return one.name in SIZES and not (one.meaning.exact and other.meaning.exact) and not is_beside


def _average(first: Source, others: list[Source]) -> None:
    if first.in_table:
        lines = [
            [v for v in line if v is not None]
            for line in zip(*(s.values for s in (first, *others)), strict=True)
        ]
    else:
        lines = [[value for source in (first, *others) for value in source.given]]
    for line in lines:
        if first.name != "temp" and line and max(line) > _SAME_SPECIMEN * min(line):
            raise others[0].field.unclear(f"this is too far from {first.field.where} to average. What is it?")
    first.values = [fmean(line) if line else None for line in lines]
    first.how = "averaged"
    first.guessed |= first.name == "temp" and any(max(line) - min(line) > _DRIFT_C for line in lines if line)


def one_value(source: Source, style: Style) -> None:
    """Several measurements beside one label."""
    given, cells = source.given, [cell_text(cell) for cell in source.field.filled]
    is_cut = (
        style.separator == ","
        and len(cells) == 2
        and cells[0].isdigit()
        and source.field.rows[0] == source.field.rows[-1]
    )
    is_cut = (
        is_cut
        and number_and_unit(cells[1])[0].isdigit()
        and (len(cells[1]) == 1 or max(given) > 1.03 * min(given))
    )
    if is_cut or (source.name != "temp" and max(given) > _SAME_SPECIMEN * min(given)):
        if source.name in OPTIONAL - {"tare"} and not is_cut:
            source.name = ASIDE
            return
        hint = (
            "a decimal comma needs semicolons between the columns"
            if is_cut
            else "they are too far apart to average"
        )
        raise source.error(0, f"{'two' if len(given) == 2 else 'several'} numbers follow one name; {hint}")
    if source.name in READING and max(given) != min(given):
        raise source.error(0, "several numbers follow one name, and they are not in a table of trials")
    source.values, source.how = [fmean(given)], "averaged"
    source.guessed |= source.name == "temp" and max(given) - min(given) > _DRIFT_C
