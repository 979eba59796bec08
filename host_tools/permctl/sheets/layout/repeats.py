"""Repeated trials in one line of a table, as in Time 1, Time 2, Time 3, given a line each."""

from collections import defaultdict
from dataclasses import replace

from permctl.quantities.text import Cell, cell_text
from permctl.sheets.columns import LABELS, LEVEL, READING, SIZES
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.meaning import Meaning, label_key
from permctl.sheets.language.values import BLANKS, plain_number
from permctl.sheets.layout.blocks import filled_down
from permctl.sheets.layout.fields import Field, Table
from permctl.sheets.layout.headers import NAMING
from permctl.sheets.trends import ascends

_TIMED = ("time", "volume", "mass", "gross_mass", "outflow")
_ALIKE = 1.5  # repeats lie within this ratio. The readings at a trial's start and end seldom do
_APART = 1.1  # two repeats seldom differ by this ratio


def one_trial_a_line(table: Table, labels: Labels) -> Table:
    sets = _repeated(table) or _under_one_heading(table)
    if not sets:
        return table
    count = len(sets[0])
    lines = [(line, repeat) for repeat in range(count) for line in range(table.size)]
    lines = [(line, n) for line, n in lines if any(each[n].cells[line] not in BLANKS for each in sets)]
    if table.names & LABELS.keys() - {"date"}:
        lines.sort()
    fields = []
    for field in table.fields:
        own = next((each for each in sets if field in each), None)
        if own is None:
            is_name = field.name in LABELS
            whole = replace(
                field, cells=[*filled_down([*map(cell_text, field.cells)])], parts=field.originals
            )
            fields.append((whole if is_name else field).picked([line for line, _ in lines]))
        elif field is own[0]:
            rows, columns = [own[n].rows[i] for i, n in lines], [own[n].columns[i] for i, n in lines]
            meaning = (
                field.meaning
                if field.name[-1:].isdigit() or field.group
                else replace(field.meaning, index=None)
            )
            cells = [own[n].cells[i] for i, n in lines]
            fields.append(replace(field, meaning=meaning, rows=rows, columns=columns, cells=cells, parts=own))
    first = sets[0]
    if all(NAMING.intersection(labels.vocabulary.words(field.group).ideas) for field in first):
        names: list[Cell] = [first[n].group for _, n in lines]
        rows, columns = [first[0].label_at[0]] * len(lines), [first[n].columns[0] for _, n in lines]
        fields.append(Field("", Meaning("specimen"), first[0].label_at, rows, columns, names, "row"))
    return Table(table.row, fields, len(lines))


def may_not_repeat(field: Field) -> bool:
    """Whether columns that were taken for repeats have no label, or may be a trial's start and end."""
    first, *others = field.originals
    if len(others) != 1 or first.group or first.label == others[0].label or first.name not in _TIMED:
        return any(not other.label for other in others)
    pairs = zip(map(plain_number, first.cells), map(plain_number, others[0].cells), strict=True)
    return not others[0].label or all(start < end for start, end in pairs if start and end)


def _repeated(table: Table) -> list[list[Field]]:
    """For each quantity that is repeated, its fields in order."""
    by_label, by_meaning = defaultdict(list), defaultdict(list)
    for field in table.fields:
        meaning = field.meaning
        if meaning.name:
            by_label[label_key(field.label)].append(field)
        if (
            meaning.name in (*_TIMED, "head", "temp", "k")
            and meaning.index is not None
            and meaning.index < 10
        ):
            by_meaning[meaning.name, meaning.unit, meaning.ideas].append(field)
    sets = [
        each for each in by_label.values() if len(each) > 1 and (each[0].name not in SIZES or each[0].group)
    ]
    readings = [each for each in sets if each[0].name in READING or each[0].name == LEVEL]
    if not (len(readings) > 1 or (readings and all(field.group for field in readings[0]))):
        sets = [each for each in by_meaning.values() if len({f.meaning.index for f in each}) == len(each) > 1]
        readings = [each for each in sets if each[0].name in _TIMED and _are_repeats(each)]
    if not readings:
        return []
    return [
        readings[0],
        *(each for each in sets if each is not readings[0] and len(each) == len(readings[0])),
    ]


def _under_one_heading(table: Table) -> list[list[Field]]:
    """A merged heading, saved as text, leaves its other columns with no label."""
    runs: list[list[Field]] = []
    for field in table.fields:
        runs += [[field]] if field.label or not runs else []
        runs[-1] += [field] if field not in runs[-1] else []
    sets = [run for run in runs if len(run) > 1 and run[0].name in _TIMED and _are_repeats(run, always=False)]
    return [run for run in sets if len(run) == len(sets[0])]


def _are_repeats(fields: list[Field], always: bool = True) -> bool:
    """With `always`, three or more are repeats however unlike they are."""
    cells = [
        [cell for cell in line if cell not in BLANKS] for line in zip(*(f.cells for f in fields), strict=True)
    ]
    lines = [[number for number in map(plain_number, line) if number is not None] for line in cells]
    if [*map(len, lines)] != [*map(len, cells)]:
        return always and len(fields) > 2 and fields[0].meaning.unit is not None
    if any(0 in line for line in lines):
        return False
    is_chained = len(lines) > 1 and all(a[-1:] == b[:1] for a, b in zip(lines, lines[1:], strict=False))
    in_order = [value for line in lines for value in line]
    if len(lines) > 1 and len(lines[0]) == 2 and ascends(in_order) and lines[0][1] > _APART * lines[0][0]:
        is_chained = True  # a stopwatch or a meter that ran on from one trial to the next
    alike = all(max(line) < _ALIKE * min(line) for line in lines if line) and not is_chained
    return (always and len(fields) > 2) or alike
