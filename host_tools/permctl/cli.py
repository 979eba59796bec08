"""The `permctl` command: picks a subcommand and turns errors into one message."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from permctl.errors import UserError
from permeameter import VERSION

COMMANDS = {
    "demo": "run a sand and a silt on the simulated rig, and show the panel",
    "simulate": "run one test on the simulated rig, into the archive",
    "twin": "keep a simulated rig running behind a serial port",
    "log": "follow rigs live and archive their records",
    "pull": "fetch what rigs have stored",
    "list": "list the archive",
    "show": "show one test",
    "replay": "work a rig's test out again from its raw log",
    "correct": "correct a test's details, leave a determination out, or withdraw the test",
    "job": "show jobs, or set the specification for all the tests of one",
    "sign": "issue a report, with its number and revision",
    "lab": "show or set the laboratory's details, which every report carries",
    "backup": "copy the whole archive, even while a logger runs",
    "restore": "bring back a backup, and keep whatever has been added since",
    "merge": "take in another archive's tests and reports",
    "reduce": "turn readings taken by hand into results",
    "density": "field density from a sand cone or nuclear gauge",
    "report": "write a report or a job's summary as HTML or PDF",
    "export": "write the archive as CSV, XLSX, JSON, AGS4 or DIGGS",
    "config": "show, back up and restore a rig's settings and calibration",
    "specimen": "send the next specimen's details to a rig",
    "install": "put the firmware on a board",
    "serve": "log, and show rigs and the archive in a browser",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """The parser, with the options of the chosen command only: the others are never imported."""
    parser = _Parser(prog="permctl", description="The host tool of the open soil permeameter.")
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if name == chosen:
            module = importlib.import_module(f"permctl.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console cannot show every name
    parser = build_parser(words[0] if words else None)
    if words and words[0].partition("=")[0] in ("--data", "--json", "--port"):
        parser.error(f"the command comes first, and {words[0]} after it")
    args = parser.parse_args(words)
    try:
        args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (UserError, OSError) as error:
        print(f"permctl: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
