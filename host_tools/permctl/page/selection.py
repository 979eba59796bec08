"""Which of the archive's tests a request asks for. The list and its export take the same ones."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from flask import request

from permctl.archive.types import Summary
from permctl.errors import UserError
from permctl.page.site import archive

_FILTERS = ("text", "project", "job", "since", "until", "show")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def is_under_way(test: Summary) -> bool:
    """On a rig, or on a flexible-wall sheet that still wants readings."""
    wall = test.get("flexible_wall")
    return not test["finished"] or bool(wall and not wall["finished"] and test["source"] == "sheet")


def _meets(test: Summary) -> str | None:
    return specification["meets"] if (specification := test.get("specification")) else None


STANDINGS: dict[str, Callable[[Summary], bool]] = {
    "running": is_under_way,
    "finished": lambda test: not is_under_way(test),
    "failing": lambda test: _meets(test) == "no",
    "in doubt": lambda test: (
        not is_under_way(test) and (test["status"] != "ok" or _meets(test) == "too_close")
    ),
    "unsigned": lambda test: not is_under_way(test) and not test["signed"],
}


def tally(tests: Sequence[Summary]) -> dict[str, int]:
    return {name: sum(map(holds, tests)) for name, holds in STANDINGS.items()}


def search_terms() -> dict[str, str]:
    return {name: text for name in _FILTERS if (text := request.args.get(name, "").strip())}


def _as_listed(text: str) -> str:
    """The archive holds a test's words as the terminal lists them, and the page sets some otherwise."""
    text = re.sub(r"\s*×\s*10([⁻⁰¹²³⁴-⁹]+)", lambda power: "e" + power[1].translate(_LOWERED), text)
    text = re.sub(r"(?i)\bnot finished\b", "unfinished", text)
    return re.sub(
        r"(?i)±\s*[\d.]+\s*%|\bat test temperature\b|\b(no\.|(job|stage|specimen|unnamed)\b)", " ", text
    )


def found(terms: dict[str, str], limit: int | None = None) -> list[Summary]:
    """Newest first."""
    query: dict[str, Any] = dict(terms)
    show, query["text"] = query.pop("show", ""), _as_listed(terms.get("text", ""))
    if show in STANDINGS:
        return [*filter(STANDINGS[show], archive().find(**query))][:limit]
    if show not in ("", "withdrawn"):
        raise UserError(f"the list can show tests that are {', '.join(STANDINGS)} or withdrawn")
    return archive().find(**query, withdrawn=bool(show), limit=limit)
