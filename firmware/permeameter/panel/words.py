"""The few of `messages` that the panel needs just now. All of them would take 13 kB of heap."""

from ..hints import Sequence
from ..visiting import unloaded_afterwards

_known: "dict[str, tuple[tuple[str, str], bool]]" = {}
_verdicts: "dict[str, str]" = {}


def look_up(names: Sequence[str]) -> None:
    """This reads flash unless all the names were in the last look-up, so ask for several at once."""
    if not _verdicts or not all(name in _known for name in names):
        with unloaded_afterwards():
            from .. import messages

            _verdicts.update(messages.VERDICTS)
            _known.clear()
            for name in names:
                _known[name] = (messages.describe(name), name in messages.FAULTS)


def describe(name: str) -> tuple[str, str]:
    look_up((name,))
    return _known[name][0]


def verdict(status: str) -> str:
    look_up(())
    return _verdicts[status]


def has_fault(names: Sequence[str]) -> bool:
    look_up(names)
    return any(_known[name][1] for name in names)
