"""What `restore` and `merge` say that they did."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from permctl.commands import print_json, warn
from permctl.quantities.text import plain

if TYPE_CHECKING:
    from permctl.archive.merging import Merged


def _some(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def tell(merged: "Merged", verb: str, as_json: bool) -> None:
    if as_json:
        print_json(asdict(merged) | {"set_aside": merged.set_aside and str(merged.set_aside)})
    elif merged.tests or merged.updated or merged.issues or merged.set_aside:
        print(f"{verb} {_some(len(merged.tests), 'test')} and {_some(merged.issues, 'issued report')}.")
        if merged.updated:
            print(f"Added later records or changes to {_some(len(merged.updated), 'test')} that it had.")
        for old, new in merged.renamed.items():
            print(f"Test {old} is {new} here, since another test has that id.")
        if merged.set_aside:
            print(f"Saved {_some(len(merged.salvaged), 'later test')} from the damaged archive.")
            print(plain(f"The damaged file is kept as {merged.set_aside}."))
    else:
        print("The archive has all of its tests and reports already.")
    for what in merged.lost:
        warn(plain(f"could not save {what}"))
