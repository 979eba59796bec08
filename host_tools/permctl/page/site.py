"""What the page's views share."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from flask import Response, current_app, g

from permctl.archive import Archive
from permctl.link import Logger
from permctl.page.pacing import Practice
from permctl.page.watch import Watch

_CHECK_LASTS_S = 60


@dataclass(frozen=True)
class Site:
    logger: Logger
    watch: Watch
    practice: Practice | None = None
    checked_s: dict[str, float] = field(default_factory=dict)  # when the archive was last found sound


def site() -> Site:
    found: Site = current_app.extensions["site"]
    return found


def archive() -> Archive:
    """Open until this request ends."""
    if "archive" not in g:
        g.archive = Archive(site().logger.folder)
    opened: Archive = g.archive
    return opened


@contextmanager
def browsing() -> Iterator[None]:
    """For a list that is only looked at. Checking every test for damage takes longer than the search, so a
    recent check will do. An export, a summary or a signature always makes its own."""
    index, checked_s = archive().index, site().checked_s
    index.is_checked = is_recent = time.monotonic() - checked_s.get("list", -math.inf) < _CHECK_LASTS_S
    yield
    if index.is_checked and not is_recent:
        checked_s["list"] = time.monotonic()


def close_archive(_: BaseException | None) -> None:
    if opened := g.pop("archive", None):
        opened.close()


def go_to(address: str) -> Response:
    """The answer to a form that has done its work and leads to another page."""
    return Response(status=204, headers={"Go-To": address})
