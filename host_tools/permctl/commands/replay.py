"""`permctl replay`: a rig's test worked out again from its raw log. It changes nothing."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from permctl.commands import add_data_option, add_json_option, print_json, warn
from permctl.errors import UserError

if TYPE_CHECKING:
    from permctl.archive import Entry
    from permctl.archive.types import FullResult
    from permeameter.record_types import Result, SoilTest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("test", metavar="ID|FILE", help="a test in the archive, or a log that --out wrote")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the test's log there, as JSON")
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.commands._terminal import format_result

    path = Path(args.test)
    if path.suffix or len(path.parts) > 1 or (args.test and path.is_file()):
        result, after = _of_file(path, args.out), []
    else:
        entry = _fetched(args)
        result = replayed(entry)
        after = [comparison(entry.result, result), *[f"Wrote the log to {args.out}"] * bool(args.out)]
    if args.json:
        print_json(result)
    else:
        print(format_result(result), *after, sep="\n\n")


def _of_file(path: Path, out: Path | None) -> "FullResult":
    from permctl.archive import log_file, results

    if out:
        raise UserError("--out writes the log of a test in the archive, so give that test's id")
    test, is_changed = log_file.read(path)
    result = results.complete(*_worked_out(test, f"the log {path}"), None, {})
    if is_changed:
        warn(
            f"numbers in {path} have been changed since it was written, so this is not what the rig measured"
        )
    return result


def _fetched(args: argparse.Namespace) -> "Entry":
    """The log is written before it is analysed, since one that cannot be most needs sending."""
    from permctl.archive import Archive, log_file, logs
    from permctl.outfile import write_whole

    with Archive(args.data, create=False) as archive:
        entry = archive.get(args.test)
        if args.out and str(args.out.resolve()).startswith(str(archive.database.path.resolve())):
            raise UserError(f"{args.out} is the archive itself; give --out another name")
    if "log" not in entry.test:
        raise UserError(f"{entry.id} has no log: {logs.why_no_log(entry.test)}")
    if args.out:
        write_whole(args.out, log_file.as_bytes(entry.test))
    return entry


def replayed(entry: "Entry") -> "FullResult":
    return entry.completed(_worked_out(entry.test, f"the log of {entry.id}")[0])


def _worked_out(test: "SoilTest", name: str) -> tuple["Result", "SoilTest"]:
    from permctl.archive import logs, results

    try:
        result, whole = results.from_log(test)
        json.dumps(result, allow_nan=False)
    except logs.UNREADABLE:
        raise UserError(f"{name} is damaged: its numbers make no test") from None
    return result, whole


def comparison(stored: "FullResult", again: "FullResult") -> str:
    old, new = stored["k20_cm_s"], again["k20_cm_s"]
    flags = f"the flags {', '.join(stored['flags'])}" if stored["flags"] else "no flags"
    flags = "the same flags" if stored["flags"] == again["flags"] else flags
    k20 = f"k20 = {old:.3e} cm/s" if old else "no k20"
    apart = f", which is {abs(100 * (old / new - 1)):.3f} % from this" if old and new else ""
    return f"The stored result has {k20}{apart}, and {flags}."
