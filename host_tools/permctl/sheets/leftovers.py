"""Whether a number that was not used is accounted for. Nothing is harmless just for being unknown."""

import re
from collections.abc import Iterator
from math import log

from permctl.quantities.text import cell_text
from permctl.quantities.units import to_base
from permctl.sheets.columns import ASIDE, IGNORE, LABELS, LIMITS, STATED, TRIAL, WEIGHINGS
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.moments import parse_moment
from permctl.sheets.language.values import is_value, plain_number, rounding
from permctl.sheets.language.wordings import may_yet_matter
from permctl.sheets.layout.fields import Field, Title
from permctl.sheets.layout.headers import is_measured
from permeameter.record_types import SoilTest
from permeameter.soil.result import evaluate

NO_PART_IN_K = {*LABELS, *LIMITS, *WEIGHINGS, *STATED, ASIDE, IGNORE, "gs", "depth", "max_grain", "coarse"}
_SPARE = {"standpipe_length", "start_date", "end_date", "start", "clock", "dial0"}
_AMOUNT = re.compile(
    r"\d ?(mm|cm|m|in|ft|ml|cc|l|g|kg|kpa|psi|bar|s|sec|min|h)[23²³]?\b|(?:\bx|×|\bby) ?[\d.,]+\b(?!-)", re.I
)
_DESCRIBES = {"preparing", "property", "depth", "boring", "grain", "soil", "sample", "location", "sampling"}
_MEASURES = {
    "head",
    "level",
    "height",
    "length",
    "diameter",
    "area",
    "volume",
    "outlet",
    "inlet",
    "standpipe",
}
_MEASURES |= {
    "mass",
    "pressure",
    "reading",
    "distance",
    "manometer",
    "tube",
    "tare",
    "vessel",
    "flow",
    "radius",
}
_OF_NO_ACCOUNT = re.compile(  # soil indices, places and paperwork
    r"(c[cu]|ll|pl|pi|sr|(lat|long)itude|(east|north)ing|chainage|rammer|batch|team|invoice|lift|layer|week)\b"
    r"[^a-z]*(\((m|kg|%|-)\))?|temp\w* corr\w*"
)
_MOST_CHECKED = 30


def is_harmless(field: Field, name: str) -> bool:
    """By its label, or because it only counts, dates or names something."""
    if name == field.name == ASIDE and may_yet_matter(field.meaning.ideas, field.meaning.dimension):
        return all(parse_moment(cell) or not is_value(cell) for cell in field.filled)
    if name in NO_PART_IN_K or name in _SPARE or _OF_NO_ACCOUNT.fullmatch(field.label.lower()):
        return True
    meaning, values = field.meaning, [cell for cell in field.filled[:1000] if is_value(cell)]
    numbers = [plain_number(cell_text(cell).strip("().")) for cell in values]
    is_whole = all(number is not None and number % 1 == 0 for number in numbers)
    if meaning.dimension or name not in ("", TRIAL):
        is_of_the_soil = meaning.dimension in ("percent", "density", "temperature") and not name
        return is_of_the_soil and "correction" not in meaning.ideas
    if not field.label and field.shape == "cell" and len(values) == 1:  # a form may number its lines
        return bool(parse_moment(values[0])) or (is_whole and field.columns[0] < 2 and (numbers[0] or 0) < 50)
    counts = len(numbers) > 1 and numbers == [*range(1, len(numbers) + 1)]
    is_a_date = field.shape == "cell" and all(map(parse_moment, values)) and not meaning.ideas & {"time"}
    return counts or is_a_date or (is_whole and (name == TRIAL or bool(meaning.ideas & {"number", "id"})))


def is_worked_out(field: Field, lines: list[int], test: SoilTest) -> bool:
    """Whether each number is one that follows from the readings, such as a volume or a gradient."""
    meaning, cells = field.meaning, [c for line in lines if is_value(c := field.cells[line])][:_MOST_CHECKED]
    is_a_mean = field.name in ("gradient", "flow_rate")  # which may be taken in several ways
    if is_a_mean and (test["method"] != "constant_head" or "flexible_wall" in test):
        return True
    is_telling = min(map(rounding, cells)) < 0.005 or (meaning.ideas and "correction" not in meaning.ideas)
    if meaning.dimension in ("length", "time", "pressure") or not (is_telling or is_a_mean):
        return False
    ours = [value for dimension, value in _figures(test) if value and meaning.dimension in ("", dimension)]
    for cell in cells:
        number = (plain_number(cell) or 0) * meaning.scale
        number = to_base(number, meaning.unit, meaning.dimension) if meaning.unit else number
        slack = 0.1 + rounding(cell) if is_a_mean else 0.005 + min(rounding(cell), 0.02)
        if (number or not is_a_mean) and not any(abs(number / value - 1) <= slack for value in ours):
            return False
    return True


def _figures(test: SoilTest) -> Iterator[tuple[str, float | None]]:
    result, pipe_cm2 = evaluate(test), test["apparatus"].get("standpipe_area_cm2") or 0
    area_cm2, length_cm = result["area_cm2"] or 0, test["specimen"].get("length_cm") or 0
    yield from (("area", area_cm2), ("area", pipe_cm2), ("volume", area_cm2 * length_cm))
    for row in result["determinations"][:_MOST_CHECKED]:
        h0, h1, time_s = row.get("h0_cm") or 1, row.get("h1_cm") or 1, row.get("time_s") or 1
        volume_ml = row.get("volume_ml") or row.get("mass_g") or pipe_cm2 * (h0 - h1)
        yield from (
            ("volume", volume_ml),
            ("flow", volume_ml / time_s),
            ("", row["gradient"]),
            ("", row["r_t"]),
        )
        yield from (("speed", row["k_t_cm_s"]), ("speed", row["k20_cm_s"]), ("", log(abs(h0 / h1))))


def in_remarks(titles: list[Title], labels: Labels) -> Iterator[tuple[Field, bool]]:
    """Each text that holds a quantity, such as "The outlet is 12 cm up", and whether it is harmless."""
    for before, title in zip([None, *titles], titles, strict=False):
        is_beside = before and before.at[0] == title.at[0] and re.search(r"\d", title.text[:30])
        label = labels.meaning(before.text if before and is_beside else "")
        is_unread = is_measured(label) and bool(label.unit) and not labels.meaning(title.text).name
        if is_unread or _AMOUNT.search(title.text[:1000]):  # the first as in: Tailwater (cm), about 12
            ideas = {*labels.vocabulary.words(title.text[:300]).ideas}
            describes = "preparing" in ideas or bool(ideas & _DESCRIBES and not ideas & _MEASURES)
            row, column = title.at
            holder = Field(
                title.text, labels.meaning(""), title.at, [row], [column], [""], "cell", title.worksheet
            )
            yield (
                holder,
                label.name in NO_PART_IN_K - {ASIDE}
                or (describes and not is_unread)
                or label.name == ASIDE
                and is_unread,
            )
