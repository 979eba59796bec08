"""`permctl export`: the archive, or a selection, as a file for another program."""

import argparse
from pathlib import Path

from permctl.commands import add_data_option, add_json_option, print_json, warn
from permctl.errors import UserError
from permctl.outfile import kind_of, write_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help=".csv, .xlsx, .json, .ags, or .xml for DIGGS"
    )
    parser.add_argument(
        "--table",
        choices=("results", "determinations", "series"),
        help="what a .csv (default: results) or .xlsx (default: the first two) holds",
    )
    parser.add_argument(
        "--decimal-comma",
        action="store_true",
        help="write a .csv with decimal commas, and semicolons between cells",
    )
    parser.add_argument(
        "--lab", default="", metavar="NAME", help="who produced an .ags or .xml file (default: see `lab`)"
    )
    parser.add_argument(
        "--client", default="", metavar="NAME", help="who receives it (default: the tests' client)"
    )
    select = parser.add_argument_group("selection (default: every test)")
    select.add_argument("ids", nargs="*", metavar="ID", help="only these tests")
    select.add_argument("--id", nargs="+", action="extend", default=[], help="the same, as an option")
    select.add_argument("--project", metavar="NAME")
    select.add_argument("--job", metavar="NUMBER")
    select.add_argument("--signed", action="store_true", help="only results that stand as they were signed")
    select.add_argument("--since", metavar="DATE", help="from this day on, as 2026-03-31")
    select.add_argument("--until", metavar="DATE", help="up to and including this day")
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive
    from permctl.export import MEDIA_TYPES, export_bytes
    from permctl.sheets import holds_readings

    kind = kind_of(args.out, MEDIA_TYPES)
    if kind in ("csv", "xlsx") and args.out.is_file() and holds_readings(args.out):
        raise UserError(
            f"{args.out} is a sheet of readings, which an export would replace; choose another name"
        )
    with Archive(args.data, create=False) as archive:
        found = archive.find(
            project=args.project, job=args.job, since=args.since, until=args.until, ids=args.ids + args.id
        )
        entries = [
            archive.get(summary["id"]) for summary in reversed(found) if summary["signed"] or not args.signed
        ]
        data = export_bytes(
            entries,
            kind,
            table=args.table,
            traces=archive.series,
            lab=args.lab,
            details=archive.lab(),
            client=args.client,
            decimal_comma=args.decimal_comma,
            warn=warn,
        )
    write_whole(args.out, data)
    if args.json:
        print_json({"out": str(args.out), "ids": [entry.id for entry in entries]})
        return
    simulated = sum(entry.simulated for entry in entries)
    count = f"{len(entries)} test{'s' * (len(entries) > 1)}"
    print(f"Wrote {count} to {args.out}" + (f" ({simulated} simulated)" if simulated else ""))
