"""Readings taken by hand or by another instrument, turned into tests for the firmware's arithmetic.

A file becomes grids of cells (`files`). A grid becomes labelled fields, and each table of readings is joined
by its details (`layout`). Each field is given a quantity (`language`, `roles`), and the table's lines become
specimens and their readings (`readings`). Every number that was not asked for on the way is then named
(`account`). `reader` leads through these steps.

The reader is imported when it is first used, so that `permctl reduce --help` stays quick.
"""

from pathlib import Path

from permctl.errors import UserError
from permctl.sheets.mapping import Mapping, read_mapping
from permctl.sheets.questions import Question, Unclear
from permctl.sheets.sheet import Sheet

__all__ = [
    "Mapping",
    "Question",
    "Sheet",
    "Unclear",
    "holds_readings",
    "read_file",
    "read_mapping",
    "read_sheet",
]


def read_file(
    path: Path, *, encoding: str | None = None, decimal: str | None = None, mapping: Mapping | None = None
) -> Sheet:
    from permctl.sheets.files import bytes_of

    return read_sheet(bytes_of(path), path.name, encoding=encoding, decimal=decimal, mapping=mapping)


def read_sheet(
    data: bytes,
    name: str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    mapping: Mapping | None = None,
) -> Sheet:
    """One test a specimen. `name` is for messages only; `decimal` is "." or "," where the user has said."""
    from permctl.sheets.whole import read_whole

    try:
        return read_whole(data, (mapping or Mapping()).under(Mapping(encoding=encoding, decimal=decimal)))
    except Unclear as error:
        raise Unclear(error.question, f"{name}: ") from None
    except UserError as error:
        raise UserError(f"{name}: {error}") from None


def holds_readings(path: Path) -> bool:
    """Whether the file is somebody's sheet, even one with mistakes. An export of ours is not."""
    from permctl.sheets.whole import is_a_sheet

    return is_a_sheet(path)
