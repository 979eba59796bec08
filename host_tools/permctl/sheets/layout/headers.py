"""A table's header: where it lies, and the label of each column when it takes several rows."""

import re
from dataclasses import dataclass, replace

from permctl.quantities.text import Cell, cell_text
from permctl.quantities.units import FACTORS
from permctl.sheets.columns import ASIDE, LABELS, SHOWS_A_TEST, TRIAL, dimension_of
from permctl.sheets.language.labels import Labels, unit_in
from permctl.sheets.language.meaning import LOOSE, Meaning
from permctl.sheets.language.values import BLANKS, is_text, is_value, number_and_unit
from permctl.sheets.layout.fields import Field, Title

Lines = list[tuple[int, list[Cell]]]

NAMING = {"specimen", "sample", "ring", "soil", "specimen_or_vessel", "boring", "location"}
IDENTIFYING = ("specimen", "sample", "boring", "location")
_NO_NOUNS = {"initial", "final", "upper", "lower", "dry", "wet", "ring", "water"}
_MOST_ROWS = 4
_LOOK_AHEAD = 6


@dataclass
class Heading:
    label: str
    meaning: Meaning
    group: str = ""


@dataclass
class Header:
    top: int  # positions in the grid's rows
    bottom: int
    span: range  # of columns
    headings: dict[int, Heading]


def cell_at(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def is_measured(meaning: Meaning) -> bool:
    return dimension_of(meaning.name) not in ("", "text")


def with_unit_of(cell: Cell, label: str, labels: Labels) -> Meaning:
    """A label's meaning, with the unit that is written in its value if it has none of its own."""
    meaning = labels.meaning(label)
    if (
        (meaning.unit and meaning.name)
        or meaning.bad_unit
        or labels.choice_for(label)
        or not isinstance(cell, str)
    ):
        return meaning
    suffix = number_and_unit(cell)[1] if is_value(cell) and dimension_of(meaning.name) != "text" else ""
    if not unit_in(suffix):
        return meaning
    found = labels.meaning(f"{label.strip(' :=')} ({suffix})")
    # Each cell keeps its own unit, and the next one may have another.
    return replace(found, unit=None) if not found.bad_unit else meaning


def labels_a_row(cells: list[Cell], index: int, labels: Labels) -> bool:
    """Whether this text names the values beside it. A trial's or a specimen's name does not."""
    text, after = cell_text(cells[index]), [cell for cell in cells[index + 1 : index + 4] if cell != ""]
    meaning = labels.meaning(text)
    if text.endswith((":", "=")) or re.search(r"[^\d(][:=] *\S", text) and not meaning.unit:
        return True
    if meaning.unit and (meaning.name or text.endswith((")", "]"))):
        return True
    if any(isinstance(cell, str) and len(cell) > 1 and unit_in(cell) for cell in after[:2]):
        return True
    is_known = is_measured(meaning) or meaning.name in ("project", "job", "client", "technician", "boring")
    needs_a_noun = meaning.name in ("start", "end") if not meaning.ideas else meaning.ideas <= _NO_NOUNS
    return is_known and meaning.sureness > LOOSE and not meaning.symbol and not needs_a_noun


def names_a_specimen(item: Field | Title, labels: Labels) -> bool:
    if isinstance(item, Field):
        return item.name in IDENTIFYING
    words = labels.vocabulary.words(item.text[:200])
    tells_which = words.symbols or words.numbers or words.unknown or len(words.ideas) > 1
    return bool(NAMING.intersection(words.ideas) and tells_which) and len(item.text) < 60


def find_header(lines: Lines, at: int, first_free: int, labels: Labels) -> Header | None:
    """The header whose last row of words is at this position, if values follow it."""
    if at + 1 >= len(lines) or not any(map(is_text, lines[at][1])):
        return None
    bottom = at + 1 if at + 2 < len(lines) and _numbers_the_columns(lines[at][1], lines[at + 1][1]) else at
    span = _span(lines, at, bottom, labels)
    if span is None:
        return _names_over_names(lines, at, labels)
    body = [cells for _, cells in lines[bottom + 1 : bottom + 1 + _LOOK_AHEAD]]
    samples = {i: next((c[i] for c in body if is_value(cell_at(c, i))), "") for i in span}
    lowest = bottom if any(cell_at(lines[bottom][1], i) == "" for i in span) else at
    best: tuple[int, Header] | None = None
    for top in range(at, max(first_free, at + 1 - _MOST_ROWS) - 1, -1):
        if top < at and not _may_head(lines[top][1], span):
            break
        headings = _headings([cells for _, cells in lines[top : lowest + 1]], samples, labels)
        score = _score(headings, samples)
        if best is None or score > best[0]:
            best = score, Header(top, bottom, span, headings)
    assert best
    header = best[1]
    first = header.headings[span[0]]
    if first.meaning.ideas in ({"tube"}, {"mould"}) and not first.meaning.unit and samples[span[0]] == "":
        first.meaning = Meaning("specimen")  # a column of codes, such as T41
    valued = [h.meaning for i, h in header.headings.items() if h.label and is_value(cell_at(body[0], i))]
    if len(span) == 1:
        return header if valued and valued[0].name in SHOWS_A_TEST and valued[0].unit else None
    is_measuring = any(is_measured(each) and (each.unit or not each.symbol) for each in valued)  # unlike D1
    return header if len(valued) > 1 or is_measuring else _names_over_names(lines, at, labels)


def _numbers_the_columns(above: list[Cell], cells: list[Cell]) -> bool:
    """A row of 1, 2, 3 under a header numbers its columns, or the repeats of a merged one."""
    texts = [cell_text(cell).strip("()") for cell in cells]
    filled = [text for text in texts if text]
    if len(filled) < 2 or filled != [str(n) for n in range(1, len(filled) + 1)]:
        return False
    start = texts.index("1")
    is_merged = cell_at(above, start) != "" and cell_at(above, start + 1) == ""
    return is_merged or (len(filled) > 3 and len(filled) == sum(cell != "" for cell in above))


def _span(lines: Lines, at: int, bottom: int, labels: Labels) -> range | None:
    """The table's columns. Details may stand beside it, beyond an empty column."""
    names, first = lines[at][1], lines[bottom + 1][1]
    if not any(map(is_value, first)):
        return None
    near = [cells for _, cells in lines[at : bottom + 1 + _LOOK_AHEAD]]
    runs: list[range] = []
    for index in range(max(map(len, near))):
        if any(cell_at(cells, index) != "" for cells in near[: 2 + bottom - at]):
            joins = runs and runs[-1].stop == index
            runs.append(range(runs.pop().start if joins else index, index + 1))
    table: list[range] = []
    for run in runs:
        value_at = next((i for i in run if is_value(cell_at(names, i))), None)
        own = run if value_at is None else range(run.start, value_at - 1)
        text_at = next((i for i in own if is_text(cell_at(first, i))), None)
        leads = text_at is not None and not any(
            is_value(cell_at(first, i)) for i in range(own.start, text_at)
        )
        is_details = (
            text_at is not None
            and not _are_readings(names, first, own, labels)
            and (
                _starts_details(names, first, text_at, labels) if leads else _is_item(first, text_at, labels)
            )
        )
        if is_details or len(own) < (1 if value_at is None else 3):
            if table:
                break
        elif table or any(is_value(cell_at(first, i)) for i in own) or _are_labels(names, own, labels):
            table += [own] if any(cell_at(names, i) != "" for i in own) or _is_headed(lines, at, own) else []
            if value_at is not None:
                break
    return range(table[0].start, table[-1].stop) if table else None


def _are_readings(names: list[Cell], first: list[Cell], run: range, labels: Labels) -> bool:
    """Whether numbers stand under the names of readings or sizes. Any text beside them is then only text."""
    meanings = {i: labels.meaning(cell_text(cell_at(names, i))) for i in run}
    measured = [i for i, meaning in meanings.items() if is_measured(meaning) and meaning.unit]
    under = [cell for i in measured if (cell := cell_at(first, i)) not in BLANKS]
    return len(under) > 1 and all(map(is_value, under))


def _is_item(cells: list[Cell], index: int, labels: Labels) -> bool:
    """A form may number its lines: 1, Length (cm), 12."""
    meaning = labels.meaning(cell_text(cells[index]))
    is_second = sum(cell != "" for cell in cells[:index]) == 1
    return (
        is_second and is_measured(meaning) and meaning.sureness > LOOSE and labels_a_row(cells, index, labels)
    )


def _is_headed(lines: Lines, at: int, run: range) -> bool:
    return at > 0 and all(is_text(cell_at(lines[at - 1][1], i)) for i in run)


def _are_labels(names: list[Cell], run: range, labels: Labels) -> bool:
    return all(labels.meaning(cell_text(cell_at(names, i))).name for i in run)


def _starts_details(names: list[Cell], first: list[Cell], index: int, labels: Labels) -> bool:
    above, text = cell_text(cell_at(names, index)), cell_text(first[index])
    if labels.meaning(above).name in LABELS and labels.meaning(above).exact:
        return bool(labels.meaning(text).unit and is_measured(labels.meaning(text)))
    return labels_a_row(first, index, labels) or (above.endswith(":") and cell_at(names, index + 1) != "")


def _may_head(cells: list[Cell], span: range) -> bool:
    filled = [cell for cell in cells[span.start : span.stop] if cell not in BLANKS]
    outside_brackets = (re.sub(r"\(.*?\)|\[.*?\]", "", cell_text(cell)) for cell in filled)
    is_a_detail = any(map(is_value, filled)) or any(re.search(r":$|: +\S|= ?\d", t) for t in outside_brackets)
    return bool(filled) and not is_a_detail


def _names_over_names(lines: Lines, at: int, labels: Labels) -> Header | None:
    """A row such as Project, Boring, Sample, over a row of their names."""
    cells = lines[at][1]
    headings = {i: Heading(str(c), labels.meaning(str(c))) for i, c in enumerate(cells) if c != ""}
    names = {heading.meaning.name for heading in headings.values()}
    if len(names) < max(2, len(headings)) or names - LABELS.keys():
        return None
    below = lines[at + 1][1]
    first = next(index for index, cell in enumerate(below) if cell != "")
    if any("soil" in h.meaning.ideas for h in [*headings.values()][1:]) or labels_a_row(below, first, labels):
        return None
    return Header(at, at, range(min(headings), max(headings) + 1), headings)


def _headings(rows: list[list[Cell]], samples: dict[int, Cell], labels: Labels) -> dict[int, Heading]:
    """A merged cell leaves its text in its first column only, so a blank may mean "as to the left"."""
    headings = {}
    to_the_left = [""] * len(rows)
    for index, sample in samples.items():
        own = [cell_text(cell) if (cell := cell_at(cells, index)) not in BLANKS else "" for cells in rows]
        for level, text in enumerate(own):
            if text:
                to_the_left[level:] = [text] + [""] * (len(rows) - level - 1)
        lowest = max((level for level, text in enumerate(own) if text), default=-1)
        spread = [text or to_the_left[level] for level, text in enumerate(own[: lowest + 1])]
        group = next((text for text in spread if len(spread) > 1 and _is_group(text, labels)), "")
        stacks = [[text for text in stack if text and text != group] for stack in (spread, own, own[1:])]
        stacks[2] = stacks[1] if all(map(unit_in, stacks[2])) else stacks[2]  # a unit alone is no label
        found = [Heading(label, with_unit_of(sample, label, labels), group) for label in map(_joined, stacks)]
        sound = (h for h in found if h.meaning.name and h.meaning.sureness > LOOSE and _is_whole(h.meaning))
        best = next(sound, None) or next((h for h in found if h.meaning.name), found[1])
        if best is found[2] and best.label != found[1].label:  # the words above it count too
            unread = (*best.meaning.unread, *labels.vocabulary.words(own[0]).unknown)
            best.meaning = replace(best.meaning, unread=unread)
        headings[index] = replace(best, label=max(best.label, found[1].label, key=len))
        if len(units := {unit_in(text) for text in own} - {None} | _unit_of(own[0], labels)) > 1:
            dimensions = {unit[0] for unit in units if unit}
            if len(dimensions) == 1 and not any(unit and ":" in unit[1] for unit in units):
                bad = Meaning(headings[index].meaning.name, bad_unit=own[lowest])  # two units, and no telling
                headings[index] = Heading(headings[index].label, bad)
    return headings


def _unit_of(text: str, labels: Labels) -> set[tuple[str, str]]:
    meaning = labels.meaning(text)
    return {(meaning.dimension, meaning.unit)} if meaning.unit and meaning.name else set()


def _is_group(text: str, labels: Labels) -> bool:
    words = labels.vocabulary.words(text)
    is_one_of_several = bool(words.numbers or words.symbols) and len(words.numbers + words.symbols) == 1
    if not words.ideas:
        return text.isdigit()
    return is_one_of_several and not words.unknown and {*words.ideas} <= NAMING | {"trial", "test", "number"}


def _joined(stack: list[str]) -> str:
    stack = list(dict.fromkeys(stack))
    if len(stack) > 1 and stack[-2].endswith(f"({stack[-1]})"):
        return " ".join(stack[:-1])
    if len(stack) > 1 and unit_in(stack[-1]) and stack[-1][0] not in "([":
        return " ".join([*stack[:-1], f"({stack[-1]})"])
    return " ".join(stack)


def _is_whole(meaning: Meaning) -> bool:
    return bool(meaning.dimension and not meaning.bad_unit) or dimension_of(meaning.name) not in FACTORS


def _score(headings: dict[int, Heading], samples: dict[int, Cell]) -> int:
    """How many different things the header names in full."""
    named = {
        (meaning.name, meaning.unit, meaning.index, meaning.ideas & {"initial", "final"}, heading.group)
        for heading in headings.values()
        if len(heading.label) < 2 or not unit_in(heading.label)
        if (meaning := heading.meaning).name and meaning.sureness > LOOSE and _is_whole(meaning)
    }
    labelled = sum(bool(heading.label) for index, heading in headings.items() if samples[index] != "")
    return sum(1 if name in (ASIDE, TRIAL) else 3 if unit else 2 for name, unit, *_ in named) + labelled
