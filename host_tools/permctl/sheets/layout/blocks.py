"""Each table of readings, with the details that belong to it."""

from dataclasses import dataclass, field, replace

from permctl.errors import UserError
from permctl.quantities.text import cell_text
from permctl.sheets.columns import ASIDE, READING, SHOWS_A_TEST, SIZES, TIMES, TRIAL, WEIGHINGS
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.meaning import Meaning, label_key
from permctl.sheets.language.values import BLANKS
from permctl.sheets.layout.fields import Field, Item, Table, Title
from permctl.sheets.layout.headers import IDENTIFYING, names_a_specimen
from permctl.sheets.layout.scan import is_whole

_MOST_SHARED = 100_000
_ITS_OWN = {*WEIGHINGS, "k", "specimen", "depth", "description"}  # never taken over from another specimen
_SAME_THING = {"area": "diameter", "radius": "diameter", "height": "length", "level": "head"}
_SAME_THING |= {"standpipe_area": "standpipe_diameter", "standpipe_radius": "standpipe_diameter"}


@dataclass(eq=False)
class Block:
    table: Table
    details: list[Field]
    titles: list[Title]
    continues: bool = False  # its readings are more trials of the specimen before it
    borrowed: list[Field] = field(default_factory=list)  # sizes that only an earlier specimen gave


def find_blocks(items: list[Item], labels: Labels) -> tuple[list[Block], list[Item]]:
    """The blocks of a worksheet. Where it has no readings, its details are given back."""
    items = _only_readings_as_tables(items)
    blocks: list[Block] = []
    pending: list[Field | Title] = []
    above: list[list[Field | Title]] = []
    for item in items:
        if not isinstance(item, Table):
            pending.append(item)
            continue
        cut = _first_of_next(pending, blocks[-1], labels) if blocks else 0
        if blocks:
            _add(blocks[-1], pending[:cut])
        if blocks and _goes_on(blocks[-1].table, item, pending, labels):
            _add(blocks[-1], [*pending[cut:], *item.below])
            blocks[-1].table = _extended(blocks[-1].table, item)
        else:
            blocks.append(Block(item, [], []))
            _add(blocks[-1], [*pending[cut:], *item.below])
            above.append(pending[cut:])
        pending = []
    if not blocks:
        return [], list(pending)
    _add(blocks[-1], pending)
    _inherit(blocks, above, labels)
    return blocks, []


def _add(block: Block, items: list[Field | Title]) -> None:
    block.details += [item for item in items if isinstance(item, Field)]
    block.titles += [item for item in items if isinstance(item, Title)]


def _only_readings_as_tables(items: list[Item]) -> list[Item]:
    """Other tables, such as one of three diameters, become details or more columns of the readings."""
    tables = [item for item in items if isinstance(item, Table)]
    readings = [table for table in tables if is_whole(table)]
    readings = readings or [table for table in tables if table.size > 1 and table.names & SHOWS_A_TEST][:1]
    if not readings and not _lists_readings(items):
        readings = [table for table in tables if sum(f.has_numbers for f in table.fields if not f.name) > 1][
            -1:
        ]
    kept: list[Item] = []
    whole = set(readings)
    for item in items:
        if not isinstance(item, Table) or item in whole:
            kept.append(item)
        elif len(readings) == 1 and _join(readings[0], item):
            kept += item.below
        else:
            kept += [*_as_details(item), *item.below]
    return kept if readings else _as_single_trials(kept)


def _lists_readings(items: list[Item]) -> bool:
    names = {item.name for item in items if isinstance(item, Field)}
    names |= {name for item in items if isinstance(item, Table) for name in item.names}
    names |= {name for item in items if isinstance(item, Field) for name, _ in item.meaning.implies}
    return bool(names & {*TIMES, "flow_rate"}) and bool(names & SHOWS_A_TEST - {*TIMES, "flow_rate"})


def _join(readings: Table, other: Table) -> bool:
    """Adds a table that has a line for each specimen, or for each trial, to the readings."""
    for name in ("specimen", "sample"):
        keys = [next((f for f in table.fields if f.name == name), None) for table in (readings, other)]
        if keys[0] and keys[1] and other.size > 1:
            lines = {cell_text(cell): index for index, cell in enumerate(keys[1].cells)}
            names = filled_down([cell_text(cell) for cell in keys[0].cells])
            if len(lines) == other.size and lines.keys() == {*names}:
                indices = [lines[name] for name in names]
                readings.fields += [f.picked(indices) for f in other.fields if f is not keys[1]]
                return True
    shared = (other.names & readings.names) - {TRIAL, ASIDE, ""}
    if other.size == readings.size > 1 and other.names & READING.keys() and not shared:
        readings.fields += other.fields
        return True
    return False


def filled_down(texts: list[str]) -> list[str]:
    filled: list[str] = []
    for text in texts:
        filled.append(filled[-1] if text in BLANKS and filled else text)
    return filled


def _as_details(table: Table) -> list[Field]:
    details = []
    is_a_lookup = table.size > 1 and table.names == {"temp", ASIDE}  # of viscosities
    is_a_second = table.size > 1 and bool(table.names & (READING.keys() - {"gradient", "flow_rate"}))
    unknown = [field for field in table.fields if not field.name and field.has_numbers]
    for column in table.fields:
        if indices := [index for index, cell in enumerate(column.cells) if cell not in BLANKS]:
            meaning = column.meaning
            if is_a_lookup:
                meaning = Meaning(ASIDE)
            elif is_a_second and column.name not in ("k", ASIDE, TRIAL) or column in unknown and unknown[1:]:
                meaning = replace(meaning, name="", ideas=meaning.ideas | {"second table"})
            column.meaning, column.shape = meaning, "cell"
            column.rows, column.columns = (
                [column.rows[i] for i in indices],
                [column.columns[i] for i in indices],
            )
            column.cells = [column.cells[i] for i in indices]
            details.append(column)
    return details


def _as_single_trials(items: list[Item]) -> list[Item]:
    """A form may list one trial's readings as details. An empty table then stands for each such trial."""
    if not _lists_readings(items):
        return items
    listed: list[Item] = []
    seen: set[str] = set()
    last = 0
    for item in items:
        if isinstance(item, Field) and item.name in SHOWS_A_TEST:
            if label_key(item.label) in seen:
                listed.insert(last, Table(item.rows[0], [], 1))
                seen = set()
            seen.add(label_key(item.label))
            last = len(listed) + 1
        listed.append(item)
    listed.insert(last, Table(0, [], 1))
    return listed


def _ideas(title: Title, labels: Labels) -> set[str]:
    return {*labels.vocabulary.words(title.text[:200]).ideas}


def _first_of_next(pending: list[Field | Title], before: Block, labels: Labels) -> int:
    """Where the lines between two tables cease to belong to the first."""
    given = {_SAME_THING.get(f.name, f.name) for f in before.details} - {"", "k", ASIDE}
    for index, item in enumerate(pending):
        if names_a_specimen(item, labels):
            return index
        if isinstance(item, Title):
            is_last = all(isinstance(later, Title) or later.name != "k" for later in pending[index:])
            if _ideas(item, labels) & {"constant", "falling", "trial", "test"} or is_last:
                return index
        elif _SAME_THING.get(item.name, item.name) in given or item.name == TRIAL:
            return index
    return len(pending)


def _goes_on(before: Table, table: Table, between: list[Field | Title], labels: Labels) -> bool:
    """Whether this is the same table, after a remark or with its header repeated."""
    if not table.fields or any(isinstance(item, Field) for item in between):
        return False
    if [(f.label, f.shape) for f in before.fields] != [(f.label, f.shape) for f in table.fields]:
        return False
    sizes = [f for f in table.fields if f.name in SIZES]
    if any(names_a_specimen(item, labels) for item in between) or any(
        f.cells[0] not in BLANKS for f in sizes
    ):
        return any(f.name == "specimen" for f in table.fields)
    has_header = table.fields[0].label_at != before.fields[0].label_at
    return bool(sizes) or not (between and has_header)


def _extended(table: Table, more: Table) -> Table:
    for one, other in zip(table.fields, more.fields, strict=True):
        one.rows += other.rows
        one.columns += other.columns
        one.cells += other.cells
    table.size += more.size
    return table


def _inherit(blocks: list[Block], above: list[list[Field | Title]], labels: Labels) -> None:
    """What stands above the first specimen's name holds for all. Further trials keep their details."""
    names = [i for i, item in enumerate(above[0]) if names_a_specimen(item, labels)]
    is_named_later = any(names_a_specimen(item, labels) for own in above[1:] for item in own)
    first = {*above[0][names[-1] :]} if names and is_named_later else set()
    common = [f for f in blocks[0].details if f not in first and f.name not in _ITS_OWN]
    shared = {*common}
    if len(blocks) * len(common) > _MOST_SHARED:
        raise UserError("too many tables share too many details; split the file")
    for before, block, own in zip(blocks, blocks[1:], above[1:], strict=False):
        block.continues = not _is_another(before, block, own, labels)
        if not block.continues:
            _name_by_title(block, own, labels)
        lent = [f for f in before.details if f.name in SIZES and f not in shared]
        inherited = [f for f in before.details if f.name != "k"] if block.continues else [*common, *lent]
        block.borrowed = before.borrowed if block.continues else lent
        inherit(block, [f for f in inherited if f.name not in (ASIDE, TRIAL)])
    if any(not block.continues for block in blocks[1:]):
        _name_by_title(blocks[0], above[0], labels)
        for block in blocks[1:]:
            if not block.continues:
                break
            inherit(block, [f for f in blocks[0].details if f.name == "specimen"])


def inherit(block: Block, details: list[Field]) -> None:
    """Gives the block those of these details that it does not have itself."""
    own = {_SAME_THING.get(f.name, f.name) for f in block.details} - {""}
    block.details += [f for f in details if _SAME_THING.get(f.name, f.name) not in own]


def _is_another(before: Block, block: Block, own: list[Field | Title], labels: Labels) -> bool:
    earlier = {f.name: f.cells for f in before.details}
    for item in own:
        if isinstance(item, Field):
            if (
                item.name in (*IDENTIFYING, "description", *SIZES, *WEIGHINGS)
                and earlier.get(item.name) != item.cells
            ):
                return "standpipe" not in item.name
        elif names_a_specimen(item, labels):
            return True
    titles = [labels.vocabulary.words(item.text[:200]) for item in own if isinstance(item, Title)]
    return any(words.unknown and not {"trial", "test", "head"}.intersection(words.ideas) for words in titles)


def _name_by_title(block: Block, own: list[Field | Title], labels: Labels) -> None:
    titles = [item for item in own if isinstance(item, Title) and len(item.text) < 60]
    title = next((t for t in reversed(titles) if names_a_specimen(t, labels)), titles[-1] if titles else None)
    if title and not any(f.name in ("specimen", "sample") for f in [*block.details, *block.table.fields]):
        row, column = title.at
        name = Field(
            "", Meaning("specimen"), title.at, [row], [column], [title.text], worksheet=title.worksheet
        )
        block.details.append(name)
