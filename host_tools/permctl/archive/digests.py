"""Digests of all that the archive keeps, since SQLite does not notice a damaged sector inside a row.

The rows of a table that are read together are a group. The table `digests` has, for each group, the sum of
its rows' digests. So a row that is missing shows as surely as one that has changed, and adding a row to a
damaged group does not make it look sound. Triggers keep the sums, whichever statement writes.
"""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b
from typing import NamedTuple

_BYTES = 7
_MODULUS = 1 << 8 * _BYTES  # two of these add up within SQLite's integers


class Kept(NamedTuple):
    group: tuple[str, ...]  # the columns that name a group; none if the table is only read whole
    others: tuple[str, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        return self.group + self.others


def _kept(group: str, others: str) -> Kept:
    return Kept(tuple(group.split()), tuple(others.split()))


# These columns, in this order, are a part of format 3. `marks` and `meta` can be made again, and have none.
TABLES = {
    "copies": _kept("name", "board journal through"),
    "records": _kept("journal test kind", "seq line"),
    "clocks": _kept("journal boot", "source boot_ms up_ms sure"),
    "boots": _kept("journal boot", "unix_ms doubt"),
    "sheets": _kept("id", "source_name test"),
    "corrections": _kept("id", "unix_ms change reason made_by"),
    "results": _kept("id", "corrections arithmetic result"),
    "signed": _kept("id", "number unix_ms"),
    "issues": _kept("number", "revision issue"),
    "documents": _kept("number revision kind", "data"),
    "numbers": _kept("", "serial number drawn_for"),
    "jobs": _kept("job", "unix_ms made_by terms"),
    "lab": _kept("", "name value"),
    "tests": _kept("", "id added_ms boot unix_ms fingerprint project words summary job withdrawn"),
}


def of_row(*values: object) -> int:
    digest = blake2b(digest_size=_BYTES)
    for value in values:
        data = value if isinstance(value, bytes) else str(value).encode()
        digest.update(b"%s %d " % (type(value).__name__.encode(), len(data)) + data)
    return int.from_bytes(digest.digest(), "big")


def total(rows: Iterable[Sequence[object]], start: int = 0) -> int:
    return (start + sum(of_row(*row) for row in rows)) % _MODULUS


def name(table: str, group: Iterable[object]) -> str:
    return " ".join([table, *map(str, group)])


def _adding(table: str, row: str, sign: str = "+") -> str:
    """The statement that adds a row to its group's sum, or takes it off."""
    group = " || ' ' || ".join([f"'{table}'", *(f"{row}.{column}" for column in TABLES[table].group)])
    values = ", ".join(f"{row}.{column}" for column in TABLES[table].columns)
    source = f"FROM {table}" if row == table else ""
    return (
        f"INSERT INTO digests SELECT {group}, ({_MODULUS} {sign} digest({values})) % {_MODULUS} {source}"
        f" WHERE true ON CONFLICT (name) DO UPDATE SET total = (total + excluded.total) % {_MODULUS};"
    )


def first_sums() -> Iterator[str]:
    """The statements for an archive that has had no digests."""
    return (_adding(table, table) for table in TABLES)


def triggers() -> Iterator[str]:
    """They belong to the connection, so that another program's change to the file counts as damage."""
    for table in TABLES:
        add, take = _adding(table, "new"), _adding(table, "old", "-")
        for event, body in (("INSERT", add), ("DELETE", take), ("UPDATE", take + add)):
            yield f"CREATE TEMP TRIGGER {table}_{event} AFTER {event} ON main.{table} BEGIN {body} END"
