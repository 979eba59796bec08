"""`permctl replay`: a rig's test worked out again from its raw log. It changes nothing."""

import argparse
import json
import math
from pathlib import Path
from typing import TYPE_CHECKING

from permctl.commands import add_data_option, add_json_option, print_json
from permctl.errors import UserError

if TYPE_CHECKING:
    from permctl.archive.types import FullResult


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("test", metavar="ID|FILE", help="a test in the archive, or a log that --out wrote")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the log there, as JSON")
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive, logs, result_of
    from permctl.commands._terminal import format_result
    from permctl.outfile import write_whole

    path, stored = Path(args.test), None
    if path.is_file() or path.suffix or len(path.parts) > 1:
        test = logs.read(path)
    else:
        with Archive(args.data, create=False) as archive:
            entry = archive.get(args.test)
        test, stored = entry.test, entry.result
        if "log" not in test:
            raise UserError(f"{entry.id} has no log: {logs.why_no_log(test)}")
    if args.out:  # first, since a log that cannot be worked out is the one that most needs sending
        write_whole(args.out, json.dumps(logs.as_json(test)).encode())
    try:
        result = result_of(logs.analysed(test))
        json.dumps(result, allow_nan=False)
    except logs.UNREADABLE:
        raise UserError(f"the log of {args.test} is damaged: its numbers make no test") from None
    if stored:
        for key in ("id", "date", "simulated"):
            result[key] = stored[key]
    if args.json:
        print_json(result)
        return
    print(format_result(result))
    if stored:
        print(_comparison(stored, result))


def _comparison(stored: "FullResult", replayed: "FullResult") -> str:
    old, new = stored["k20_cm_s"], replayed["k20_cm_s"]
    flags = (
        "the same flags" if stored["flags"] == replayed["flags"] else ", ".join(stored["flags"]) or "no flags"
    )
    if not (old and new):
        return f"The stored result has {f'k20 = {old:.4g} cm/s' if old else 'no k20'}, and {flags}."
    apart = f"{abs(100 * math.log(new / old)):.3f} %"
    return f"The stored result has k20 = {old:.4g} cm/s, which is {apart} from this, and {flags}."
