"""What a person must know before something is done that cannot be taken back.

A form says in its `seen` fields which cautions it has shown. A request that has no such field is a script's,
which gets them afterwards, as a download's warnings are given.
"""

import hashlib
import json
import re
from collections.abc import Iterable

from flask import Response, g, render_template, request

from permctl.page.words import sentence

_MOST_WARNINGS, _MAX_WARNING = 8, 500


class Unseen(Exception):
    """Nothing has been done. `verb` is for the button that does it after all."""

    def __init__(self, cautions: list[str], verb: str) -> None:
        self.cautions, self.verb = cautions, verb


def fingerprint(value: object) -> str:
    """By which a form says what it showed."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:16]


def require_seen(cautions: Iterable[str], verb: str) -> None:
    cautions = list(cautions)
    if "seen" not in request.form:
        for caution in cautions:
            warn(caution)
    elif not all(map(_was_seen, cautions)):
        raise Unseen(cautions, verb)


def _was_seen(caution: str) -> bool:
    """One that has only grown shorter, as a list of missing details does, tells nothing new."""
    words = {*re.findall(r"\w+", caution)}
    return any(words <= {*re.findall(r"\w+", seen)} for seen in request.form.getlist("seen"))


def ask_again(unseen: Unseen) -> tuple[str, int]:
    return render_template("_unseen.html", cautions=unseen.cautions, verb=unseen.verb), 409


def warn(message: str) -> None:
    g.setdefault("warnings", {})[sentence(message)[:_MAX_WARNING]] = None


def add_warnings(response: Response) -> Response:
    """The body is a file or nothing, so the page's script takes them from a header."""
    if "warnings" in g:
        response.headers["Warnings"] = json.dumps(list(g.warnings)[:_MOST_WARNINGS])
    return response
