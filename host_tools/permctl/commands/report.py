"""`permctl report`: a report or a summary, as a draft or as it was signed."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from permctl.commands import add_data_option, add_json_option, print_json, warn
from permctl.errors import UserError
from permctl.outfile import kind_of, write_whole
from permctl.quantities.report_units import DENSITY_UNITS, PAPERS, UNITS

if TYPE_CHECKING:
    from permctl.archive import Archive
    from permctl.archive.signing import Subject
    from permctl.report import Options

_NAMES = ("lab", "client", "technician", "computed_by", "checked_by")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=".html or .pdf")
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--revision", type=int, metavar="N", help="a signed revision, exactly as it was issued"
    )
    which.add_argument("--draft", action="store_true", help="a working copy, even of a test that is signed")
    add_report_options(parser)


def add_report_options(parser: argparse.ArgumentParser) -> None:
    tests = parser.add_argument_group("the tests")
    tests.add_argument(
        "ids", nargs="*", metavar="ID", help="a series at several void ratios makes one report"
    )
    tests.add_argument("--job", metavar="NUMBER", help="all the tests of this job")
    tests.add_argument("--project", metavar="NAME", help="all the tests of this project")
    tests.add_argument("--summary", action="store_true", help="one table of the job's or project's tests")
    printed = parser.add_argument_group("printed on the report (default: as in its last revision)")
    printed.add_argument("--paper", type=str.lower, choices=PAPERS)
    printed.add_argument("--units", choices=UNITS, help="of k (default: as set on the rig, else cm/s)")
    printed.add_argument(
        "--density-units", type=str.lower, choices=DENSITY_UNITS, help="pcf adds inches and psi"
    )
    printed.add_argument("--void-ratio", metavar="E", help="estimate k at this void ratio")
    for name in _NAMES:
        printed.add_argument("--" + name.replace("_", "-"), metavar="NAME")
    printed.add_argument("--remarks", metavar="TEXT")
    add_json_option(parser)
    add_data_option(parser)


def chosen(archive: "Archive", args: argparse.Namespace) -> tuple["Subject", "Options"]:
    from permctl.quantities.numbers import parse_quantity
    from permctl.report import options_for

    subject = _subject(archive, args)
    names = (*_NAMES, "remarks", "paper", "units", "density_units")
    given: dict[str, Any] = {name: value for name in names if (value := getattr(args, name)) is not None}
    if (e := args.void_ratio) is not None:
        given["void_ratio"] = parse_quantity(e, "number", "", "--void-ratio") if e.strip() else None
    return subject, options_for(archive, subject, **given)


def _subject(archive: "Archive", args: argparse.Namespace) -> "Subject":
    from permctl.report import Scope

    scope = Scope((args.job or "").strip(), (args.project or "").strip())
    if args.summary and (args.ids or scope == Scope()):
        raise UserError("a summary is of a whole job or project: give --job or --project, and no ids")
    if bool(args.ids) == (scope != Scope()):
        raise UserError("name the tests either by their ids, or with --job or --project")
    if args.summary:
        return scope
    if not (ids := args.ids or [entry.id for entry in archive.signing.tests_of(scope)]):
        raise UserError(f"the archive has no test of {scope}")
    return ids


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive
    from permctl.report import MEDIA_TYPES, Scope, report_bytes, summary_issues

    kind = kind_of(args.out, MEDIA_TYPES)
    with Archive(args.data, create=False) as archive:
        subject, options = chosen(archive, args)
        data = report_bytes(
            archive, subject, kind, options, revision=args.revision, draft=args.draft, warn=warn
        )
        if not isinstance(subject, Scope):
            ids = [archive.get(name).id for name in subject]
        elif args.revision:
            ids = summary_issues(archive, subject)[0][args.revision - 1]["ids"]
        else:
            ids = [entry.id for entry in archive.signing.tests_of(subject)]
    write_whole(args.out, data)
    if args.json:
        print_json({"out": str(args.out), "ids": ids})
    else:
        print(f"Wrote {args.out}")
