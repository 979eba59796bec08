"""A block's fields to its sources, step by step."""

from collections import Counter
from collections.abc import Callable, Sequence
from difflib import get_close_matches

from permctl.errors import UserError
from permctl.quantities.text import cell_text
from permctl.sheets.columns import (
    ASIDE,
    HEIGHT,
    LABELS,
    LEVEL,
    LIMITS,
    OPTIONAL,
    QUANTITIES,
    SIZES,
    TIMES,
    WATER,
    dimension_of,
)
from permctl.sheets.grid import UNCALCULATED
from permctl.sheets.language.labels import Labels
from permctl.sheets.language.meaning import LOOSE, Meaning
from permctl.sheets.language.values import NOT_AVAILABLE, is_value
from permctl.sheets.layout.blocks import Block
from permctl.sheets.layout.fields import Field
from permctl.sheets.layout.repeats import may_not_repeat, one_trial_a_line
from permctl.sheets.roles.heads import settle_heads
from permctl.sheets.roles.names import settle_names
from permctl.sheets.roles.rivals import keep_one, one_value
from permctl.sheets.roles.sizes import settle_sizes
from permctl.sheets.roles.sources import Source, Sources, Style, check_limits, read_cells
from permctl.sheets.roles.times import settle_times
from permctl.sheets.roles.water import settle_water
from permctl.sheets.roles.withdrawn import set_aside_withdrawn

_IN_PLACE_OF = [set(WATER), {"area", "diameter", "radius"}, set(TIMES)]
_NOUNS = {"length", "diameter", "area", "head", "time", "volume", "mass", "temperature", "pressure"}
_NOUNS |= {"capillary"}
_MOST_ALIKE = 60  # labels of one quantity for one table. Each is weighed against the others


def settle(
    block: Block, labels: Labels, style: Style, own_roles: Sequence[Callable[[Sources], None]] = ()
) -> Sources:
    """The block's sources. Each quantity has at most one column and one detail, with sound values.

    Another kind of test brings `own_roles`: a step to take before the times are settled, and those after.
    """
    table = one_trial_a_line(block.table, labels)
    found = [Source(field.name, field, True, guessed=may_not_repeat(field)) for field in table.fields]
    _keep_names(found)
    found += [Source(field.name, field, False, guessed=field in block.borrowed) for field in block.details]
    found += [implied for source in found for implied in _implied_by(source.field)]
    texts = [title.text for title in block.titles]
    texts += [cell_text(f.cells[0]) for f in block.details if not f.has_numbers]
    hints = {idea for text in texts for idea in labels.vocabulary.words(text[:200]).ideas}
    sources = Sources([source for source in found if source.field.filled], table.size, hints, style)
    set_aside_withdrawn(sources)
    _refuse_crowds(sources)
    for source in sources:
        read_cells(source, style)
    for source in (s for s in sources.named(*LIMITS) if not (s.meaning.exact or s.chosen)):
        # Under the readings, "k max" is their largest.
        is_a_result = not source.in_table and source.field.rows[0] > table.row and not source.ideas
        source.name = ASIDE if is_a_result or source.problem else source.name
    _refuse_misspellings(sources)
    (own_roles[0] if own_roles else _by_unit_alone)(sources)
    settle_times(sources)
    _set_aside_faulty(sources)
    settle_names(sources)
    for settle_roles in own_roles[1:] or (settle_sizes, settle_water, settle_heads):
        settle_roles(sources)
    for name in {source.name for source in sources} & QUANTITIES.keys() - {"k"}:
        keep_one(sources.columns(name), sources)
        keep_one([source for source in sources.named(name) if not source.in_table], sources)
    for source in sources:
        if source.name in QUANTITIES:
            _check(source, sources)
    sources.all += [source for source in found if not source.field.filled and source.name in QUANTITIES]
    for source in sources:
        source.values = source.values or [None] * len(source.field.cells)
    return sources


def _implied_by(field: Field) -> list[Source]:
    """The 500 ml of "Time to collect 500 ml"."""
    row, column = field.label_at
    return [
        Source(name, Field(field.label, Meaning(name), field.label_at, [row], [column], [text]), False)
        for name, text in field.meaning.implies
    ]


def _keep_names(columns: list[Source]) -> None:
    """NA is a blank, but beside a size of its own it is a specimen's name."""
    sizes = [source.field.cells for source in columns if source.name in SIZES]
    for cells in (
        source.field.cells for source in columns if source.name in ("specimen", "sample", "boring")
    ):
        for line, cell in enumerate(cells):
            if cell in NOT_AVAILABLE and (
                f"{cell} " in cells[line - 1 : line] or any(is_value(s[line]) for s in sizes)
            ):
                cells[line] = f"{cell} "


def _refuse_crowds(sources: Sources) -> None:
    counts = Counter[str]()
    for source in sources:
        counts[source.name] += bool(dimension_of(source.name)) and source.name != "k"
        if counts[source.name] > _MOST_ALIKE:
            raise source.error(None, f"over {_MOST_ALIKE} labels give this quantity; keep the right one")


def _refuse_misspellings(sources: Sources) -> None:
    """A column of text holds no number to be asked about, and these two change k."""
    for source in sources.columns(""):
        for meant in get_close_matches(source.field.label[:40].lower(), ("specimen", "leave_out"), 1, 0.74):
            if not sources.has(meant):
                raise source.field.unclear(f"is this {meant}?", (meant, "it is"), ("ignore", "it is not"))


def _by_unit_alone(sources: Sources) -> None:
    """The only column in millilitres is the water, whatever it is called."""
    has_standpipe = sources.has("h0", "h1") or any(source.name.startswith("standpipe") for source in sources)
    for name, others in (("volume", WATER), ("time", TIMES), ("temp", ["temp"])):
        unknown = [s for s in sources.columns("") if s.meaning.dimension == dimension_of(name)]
        if len(unknown) == 1 and not sources.has(*others) and not (name == "volume" and has_standpipe):
            sources.rename(unknown[0], name, guessed=True)


def _set_aside_faulty(sources: Sources) -> None:
    """ "Mass of cell (furlongs)" beside a volume is only one more column. A head with no unit is refused."""
    for source in sources:
        if not source.problem:
            continue
        rivals = next((names for names in _IN_PLACE_OF if source.name in names), {source.name})
        has_rival = any(not other.problem for other in sources.named(*rivals))
        is_unsure = source.meaning.unit is None and dimension_of(source.name) != "text"
        is_vague = (
            source.meaning.sureness == LOOSE or source.name in (LEVEL, HEIGHT) or not source.ideas & _NOUNS
        )
        is_vague = is_vague and not source.meaning.exact and not source.meaning.symbol and bool(source.ideas)
        is_drained = source.name in WATER and not source.in_table and sources.has("h0", "h1")
        if source.name in ("k", "date") or (source.name in LABELS and not source.in_table):
            source.name = source.name if source.name in ("k", "date") else ASIDE
        elif source.name in OPTIONAL and not source.chosen:
            source.name = "" if source.name in ("tare", "start_date", "end_date") else ASIDE
        elif {*source.field.filled} == {UNCALCULATED} and (has_rival or source.name in ("dry_mass", "gs")):
            source.name, source.how = ASIDE, "its formula was never calculated"
        elif is_unsure and (has_rival or is_vague or is_drained) and not source.chosen:
            source.name = ""
        else:
            raise source.problem


def _check(source: Source, sources: Sources) -> None:
    if source.name == "k":
        return
    try:
        check_limits(source)
    except UserError:
        if source.name not in OPTIONAL or source.chosen:
            raise
        source.name = ASIDE if source.name != "tare" else ""
        return
    if not source.in_table and len(source.given) > 1 and dimension_of(source.name) not in ("text", "moment"):
        one_value(source, sources.style)
