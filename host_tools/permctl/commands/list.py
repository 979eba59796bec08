"""`permctl list`: the archive, a line a test."""

import argparse
import json

from permctl.commands import add_data_option, add_json_option
from permctl.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "words", nargs="*", metavar="WORD", help="find the tests that have words beginning so"
    )
    parser.add_argument("--project", metavar="NAME", help="only this project")
    parser.add_argument("--job", metavar="NUMBER", help="only this job")
    parser.add_argument("--since", metavar="DATE", help="from this day on, such as 2026-03-31")
    parser.add_argument("--until", metavar="DATE", help="up to and including this day")
    parser.add_argument("--withdrawn", action="store_true", help="only the tests that have been withdrawn")
    parser.add_argument("--limit", type=int, metavar="N", help="only the newest N")
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive
    from permctl.commands._terminal import summary_table

    if args.limit is not None and args.limit < 1:
        raise UserError("--limit must be at least 1")
    with Archive(args.data, create=False) as archive:
        terms = {
            key: getattr(args, key) for key in ("project", "job", "since", "until", "limit", "withdrawn")
        }
        found = archive.find(text=" ".join(args.words), **terms)
        if args.json:
            # A line a test: indenting every key takes Python's slow encoder.
            print("[" + ",\n ".join(map(json.dumps, found)) + "]")
        elif found:
            print(summary_table(found))
        elif archive.find(limit=1):
            print("No test matches.")
        elif archive.find(limit=1, withdrawn=True):
            print("No test matches. `permctl list --withdrawn` shows those that have been withdrawn.")
        else:
            print(f"The archive in {archive.folder} is empty. `permctl pull` fetches a rig's tests.")
