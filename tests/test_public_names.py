"""What a program written for an earlier release could import is still there, and takes the same arguments.

Each data/public-*.txt was listed from its release, and never changes. An argument with = has a default.
"""

import inspect
import re
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

LISTS = sorted((Path(__file__).parent / "data").glob("public-*.txt"))
LINES = [line for path in LISTS for line in path.read_text(encoding="utf-8").splitlines()]
BY_MODULE = {}
for line in LINES:
    module, name, arguments = re.fullmatch(r"([\w.]+):([\w.]+)(?:\((.*)\))?", line).groups()
    BY_MODULE.setdefault(module, []).append((name, arguments))


def still_takes(function, arguments):
    """Whether every call that suited those arguments suits this function, and means the same."""
    now = inspect.signature(function).parameters
    words = arguments.split(", ") if arguments else []
    names = [word.strip("*=") for word in words]
    by_position = names[: words.index("*")] if "*" in words else names
    required = {word.strip("*") for word in words if not word.endswith("=")}
    kept_their_places = (
        by_position == [p.name for p in now.values() if p.kind != p.KEYWORD_ONLY][: len(by_position)]
    )
    asks_no_more = all(p.default is not p.empty or p.name in required for p in now.values())
    return kept_their_places and asks_no_more and set(filter(None, names)) <= set(now)


@pytest.mark.parametrize("module", BY_MODULE)
def test_each_releases_names_and_arguments(module):
    for name, arguments in BY_MODULE[module]:
        found = reduce(getattr, name.split("."), import_module(module))
        assert arguments is None or still_takes(found, arguments), (name, inspect.signature(found))


@pytest.mark.parametrize(
    ("now", "holds"),
    [
        (lambda a, b=0, d=0, *, c=0: 0, True),
        (lambda a, d=0, b=0, *, c=0: 0, False),
        (lambda a, b, *, c=0: 0, False),
        (lambda a, b=0, *, c=0, d: 0, False),
        (lambda a, b=0: 0, False),
    ],
)
def test_only_an_optional_argument_may_be_added(now, holds):
    assert still_takes(now, "a, b=, *, c=") == holds
