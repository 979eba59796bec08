"""`permctl restore`: bring back a backup, and keep whatever has been added since."""

import argparse
from pathlib import Path

from permctl.commands import add_data_option, add_json_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("place", type=Path, metavar="PLACE", help="the backup: its folder, or its file")
    parser.epilog = "Tests, corrections and reports that are newer than the backup are kept."
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive.backup import restore
    from permctl.commands._merged import tell

    tell(restore(args.data, args.place), "Brought back", args.json)
