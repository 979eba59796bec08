"""`permctl job`: the specification and the standard that hold for all the tests of a job."""

import argparse
from collections import Counter
from typing import TYPE_CHECKING, Any

from permctl.commands import add_data_option, add_json_option, print_json, warn
from permctl.commands._details import add_specimen_options, typed_details
from permctl.errors import UserError
from permctl.quantities import details

if TYPE_CHECKING:
    from permctl.archive import Archive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NUMBER", help="the job (default: show them all)")
    add_specimen_options(parser, "for each test that has none of its own", details.SPECIFICATION)
    parser.epilog = 'A limit is in cm/s unless it carries a unit, as in 1e-9m/s. 0 or "" removes one.'
    parser.add_argument("--by", metavar="NAME", help="who sets them (default: the computer's user)")
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive

    values = details.parse(typed_details(args), as_options=True)
    if values and args.name is None:
        raise UserError("name the job, as in `permctl job J-1042 --k-max 1e-7`")
    with Archive(args.data, create=bool(values)) as archive:
        if values:
            _set(archive, args.name, dict(values), args.by)
        jobs = [_state(archive, name) for name in (archive.jobs() if args.name is None else [args.name])]
    if args.json:
        print_json(jobs if args.name is None else jobs[0])
    else:
        print(_table(jobs) if jobs else "No test has a job yet. `permctl correct ID --job NUMBER` gives one.")


def _set(archive: "Archive", job: str, values: dict[str, object], by: str | None) -> None:
    signed = sum(bool(test["signed"]) for test in archive.find(job=job))
    archive.set_job(job, values, by)
    tests = archive.find(job=job)
    if lapsed := signed - sum(bool(test["signed"]) for test in tests):
        warn(f"this changes what {lapsed} signed test{'s' * (lapsed > 1)} would report; sign again")
    if not tests:
        warn(f"job {job!r} has no test yet; this will hold for those that come")


def _state(archive: "Archive", job: str) -> dict[str, Any]:
    terms, tests = archive.job(job), archive.find(job=job)
    judged = Counter(each["meets"] or "not_judged" for test in tests if (each := test["specification"]))
    counts = {key: judged[key] for key in ("yes", "no", "too_close", "not_judged")}
    state = {"job": job} | {key: terms.get(key) for key in details.SPECIFICATION}
    return state | {"tests": len(tests), "meets": counts}


def _table(jobs: list[Any]) -> str:
    from permctl.archive.specification import limit_words
    from permctl.commands._terminal import table

    rows = [["job", "k at 20 C", "standard", "tests", "meet", "do not meet", "too close", "not judged"]]
    rows += [
        [job["job"], limit_words(job) or "-", job["standard"] or "-", job["tests"], *job["meets"].values()]
        for job in jobs
    ]
    return table(rows)
