"""Cells that were hidden or struck through count only where the sheet has nothing in their place."""

from permctl.sheets.columns import IGNORE, LEVEL, READING
from permctl.sheets.grid import HIDDEN, LEFT_OUT, WITHDRAWN
from permctl.sheets.language.values import BLANKS
from permctl.sheets.roles.sources import Source, Sources


def set_aside_withdrawn(sources: Sources) -> None:
    gone: dict[Source, list[int]] = {}
    for source in (source for source in sources if source.field.marks):
        field = source.field
        gone[source] = [
            n for n, cell in enumerate(field.cells) if cell not in BLANKS and field.mark(n) in WITHDRAWN
        ]
    whole = {source for source, cells in gone.items() if len(cells) == len(source.field.filled)}
    standing = {source.name for source in sources if source not in whole} - {""}
    for source, cells in gone.items():
        field = source.field
        if source.in_table:
            is_a_trial = source.name in (*READING, LEVEL) and source not in whole
            marks = {n: field.mark(n) for n in cells if is_a_trial or field.mark(n) == LEFT_OUT}
            sources.withdrawn |= {n: f"it {mark}" for n, mark in marks.items()}
        elif cells and source not in whole:
            sources.all.append(Source(IGNORE, field.picked(cells), False, how=f"it {field.mark(cells[0])}"))
            source.field = field.picked([n for n in range(len(field.cells)) if n not in cells])
            source.field.parts = sources.all[-1].field.parts = []
        if source in whole and (
            source.name in standing or not source.name and field.mark(cells[0]) != HIDDEN
        ):
            source.name, source.how = IGNORE, f"it {field.mark(cells[0])}"
