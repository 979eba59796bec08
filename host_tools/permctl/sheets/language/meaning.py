"""What a label means: its quantity, its unit, and how sure that is."""

import unicodedata
from dataclasses import dataclass, replace

from permctl.sheets.columns import dimension_of

# How surely a label names its quantity. Where two give the same one, the surer is used.
LOOSE, INDIRECT, WORDED, CHOSEN = range(4)


@dataclass(frozen=True)
class Meaning:
    name: str = ""  # of a quantity; empty if the label is not understood
    unit: str | None = None
    dimension: str = ""  # of the unit
    ideas: frozenset[str] = frozenset()
    index: int | None = None  # as in "Volume 2" and "k20"
    sureness: int = WORDED
    symbol: str = ""  # as it was written, where the label has no word for the quantity
    scale: float = 1.0  # as in "k (×10⁻⁴ cm/s)"
    bad_unit: str = ""  # what stands where the unit should
    exact: bool = False  # one of our own column names, as a blank sheet has it
    foreign: bool = False
    implies: tuple[tuple[str, str], ...] = ()  # values within the label, as in "Time for 500 ml"
    unread: tuple[str, ...] = ()  # its words and numbers that were not understood
    above_datum: bool = False  # as a level above the bench is


def label_key(label: str) -> str:
    """A label as it is compared with those of a mapping."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).strip(" :=*")


def chosen_meaning(chosen: Meaning, found: Meaning) -> Meaning:
    """The user's choice of quantity, with the label's own unit unless the choice has one."""
    fits = found.dimension in (dimension_of(chosen.name), "time" if chosen.name in ("start", "end") else None)
    if chosen.unit or not fits:
        return chosen
    return replace(chosen, unit=found.unit, dimension=found.dimension, scale=found.scale)
