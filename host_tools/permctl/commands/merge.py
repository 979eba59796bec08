"""`permctl merge`: take in another archive's tests and reports."""

import argparse
from pathlib import Path

from permctl.commands import add_data_option, add_json_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "the other archive, which is left as it is: its folder, or its file"
    parser.add_argument("place", type=Path, metavar="PLACE", help=text)
    text = "take all that is sound and clashes with nothing, and name the rest"
    parser.add_argument("--salvage", action="store_true", help=text)
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive.backup import merge
    from permctl.commands._merged import tell

    tell(merge(args.data, args.place, args.salvage), "Took in", args.json)
