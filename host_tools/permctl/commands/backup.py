"""`permctl backup`: a copy of the whole archive, safe to make while a logger runs."""

import argparse
from pathlib import Path

from permctl.commands import add_data_option, add_json_option, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    place = parser.add_mutually_exclusive_group(required=True)
    text = "a folder, which --data can then open; or a file whose name ends in .sqlite"
    place.add_argument("place", nargs="?", type=Path, metavar="PLACE", help=text)
    place.add_argument("--out", type=Path, metavar="PLACE", help="the same, as an option")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace an earlier copy, if it has nothing more"
    )
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive.backup import back_up

    path = back_up(args.data, args.place or args.out, args.overwrite)
    if args.json:
        print_json({"out": str(path)})
    else:
        print(f"Copied the archive to {path}, and checked the copy.")
