"""`permctl twin`: a simulated rig behind a serial port, for the other commands to use as a board."""

import argparse
import signal
import sys
import threading
from collections.abc import Iterator
from functools import partial

from permctl.commands import add_json_option
from permctl.commands._rig_options import add_rig_options, plan_from
from permctl.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rig_options(parser)
    parser.add_argument("--listen", type=int, default=0, metavar="N", help="its TCP port (default: any free)")
    parser.add_argument("--speed", type=float, default=20, metavar="X", help="times real time (default 20)")
    parser.add_argument(
        "--tests", type=int, default=1, metavar="N", help="tests that its operator runs (default 1)"
    )
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    import json

    from permctl.link import Client
    from permctl.twin import FlexTwin, Twin
    from permctl.twin.console import Console
    from permctl.twin.flexwall import session as cells
    from permctl.twin.flexwall.person import Person
    from permctl.twin.operator import Lost
    from permctl.twin.session import operate
    from permeameter.records import fields

    if not args.speed > 0 or args.tests < 0 or not 0 <= args.listen < 65536:
        raise UserError("--speed must be above 0, --tests at least 0, and --listen from 0 to 65535")
    plan = plan_from(args)
    twin = FlexTwin(plan.rig()) if plan.rig().is_flexwall else Twin(plan.rig())
    twin.speed = args.speed
    # The buttons cannot enter text, and with --tests 0 nobody would enter the specimen's size.
    values = plan.values() | {"rig": twin.spec.rig}
    for group, known in (("specimen", fields.SPECIMEN), ("settings", fields.SETTINGS)):
        twin.store(group, {name: value for name, value in values.items() if name in dict(known)})

    def say(text: str) -> None:
        print(text, file=sys.stderr if args.json else sys.stdout, flush=True)

    console = Console(twin, say)

    def work() -> Iterator[float]:
        try:
            for number in range(args.tests):
                if isinstance(twin, FlexTwin):  # one test in each cell, and then its person stays on
                    yield from cells.operate(twin, plan, Person(twin))
                    return
                yield from operate(twin, plan, is_first=not number)
                console.show()
                twin.end_faults()
        except Lost:
            say("The twin's operator has lost its place, and leaves the buttons to you.")

    def read_lines() -> None:
        for line in sys.stdin or ():
            twin.call_soon(partial(console.hear, line))

    with twin, twin.serve_tcp(args.listen) as port:
        twin.advance(1)
        if isinstance(twin, FlexTwin):
            with Client(twin.open_port(timeout=0.5), "the twin") as client:
                cells.enter(client, plan)
        print(json.dumps({"port": port.url}) if args.json else f"The twin is at {port.url}", flush=True)
        say(f"Try: permctl log --port {port.url}\n{console.help}")
        twin.spawn(work())
        threading.Thread(target=read_lines, daemon=True).start()
        signal.signal(signal.SIGTERM, lambda *_: twin.stop())
        twin.run()
