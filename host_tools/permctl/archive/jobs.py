"""What holds for every test of a job: its specification, and the standard that was ordered."""

import json
import time
from collections.abc import Mapping
from typing import cast

from permctl.archive.database import Database
from permctl.archive.specification import check_limits
from permctl.archive.types import Terms
from permctl.errors import UserError
from permctl.quantities import details
from permctl.quantities.text import folded


def read(database: Database, job: object) -> Terms:
    """Every change is kept, and the last one holds."""
    rows = database.read("jobs", folded(job)) if job else []
    terms = json.loads(max(rows)[2]) if rows else {}
    return cast(Terms, {key: value for key, value in terms.items() if key != "job"})


def names(database: Database) -> list[str]:
    """The jobs that have terms, as they were typed."""
    jobs = [job for (job,) in database.rows("SELECT DISTINCT job FROM jobs") if read(database, job)]
    return [json.loads(max(database.read("jobs", job))[2])["job"] for job in jobs]


def write(database: Database, job: str, values: Mapping[str, object], by: str) -> None:
    """An empty value, or 0, removes that term."""
    if not folded(job):
        raise UserError("name the job by its number")
    details.check({"job": job})
    if others := values.keys() - details.SPECIFICATION.keys():
        raise UserError(f"a job has limits on k and a standard, but no {min(others)!r}")
    details.check(values)
    before = read(database, job)
    terms = cast(Terms, {key: value for key, value in {**before, **values}.items() if value})
    check_limits(terms)
    if terms != before:
        last_ms = max(database.read("jobs", folded(job)), default=[0])[0]
        unix_ms = max(time.time_ns() // 10**6, last_ms + 1)  # the clock may have been put back
        row = folded(job), unix_ms, by, json.dumps({"job": job.strip(), **terms})
        database.rows("INSERT INTO jobs VALUES (?, ?, ?, ?)", *row)
