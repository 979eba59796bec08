"""`permctl serve`: logs as `permctl log` does, and shows rigs and the archive in a browser."""

import argparse
import queue
import sys
import threading
import webbrowser
from contextlib import ExitStack, closing, suppress

from permctl.commands import add_data_option, add_port_option
from permctl.commands._rig_options import add_which_rig
from permctl.errors import UserError

_HTTP_PORT = 8642  # always the same, so that an open page finds the server again
_SWITCH_S = 0.0005  # a hurried twin would otherwise hold up a request for 5 ms at each of its reads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_option(parser, several=True)
    parser.add_argument("--twin", action="store_true", help="add a simulated rig to practise on")
    add_which_rig(parser)
    parser.add_argument("--seed", type=int, default=0, help="draws that rig's errors and noise (default 0)")
    parser.add_argument(
        "--http-port",
        type=int,
        default=_HTTP_PORT,
        metavar="N",
        help=f"the page's port on 127.0.0.1; 0 takes any free one (default {_HTTP_PORT})",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    if not 0 <= args.http_port <= 65535:
        raise UserError(f"--http-port must be from 0 to 65535, not {args.http_port}")
    if (args.rig != "full" or args.no_load_cell) and not args.twin:
        raise UserError("--rig and --no-load-cell describe the practice rig, so they need --twin")
    if args.rig == "flexwall" and args.no_load_cell:
        raise UserError("only the kit can do without a load cell")
    from permctl.commands._terminal import Progress
    from permctl.commands.log import show_event
    from permctl.link import Event, Logger
    from permctl.page.pacing import Practice
    from permctl.page.practice import PracticeRig
    from permctl.page.practice_bench import PracticeBench
    from permctl.page.server import listen, serving
    from permctl.page.site import Site
    from permctl.page.watch import Watch

    events: queue.SimpleQueue[Event] = queue.SimpleQueue()
    watch = Watch()
    practice: Practice | None = None

    def hear(event: Event) -> None:
        watch.hear(event)
        if practice:
            practice.hear(event)
        events.put(event)

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        listener = stack.enter_context(listen(args.http_port))
        progress = stack.enter_context(closing(Progress()))
        if args.twin:
            sys.setswitchinterval(_SWITCH_S)
            if args.rig == "flexwall":
                practice = stack.enter_context(PracticeBench(args.seed))
            else:
                practice = stack.enter_context(PracticeRig(args.seed, args.rig, not args.no_load_cell))
        logger = stack.enter_context(
            Logger(args.data, ([practice.url] if practice else []) + args.port, hear)
        )
        address = stack.enter_context(serving(Site(logger, watch, practice), listener))
        progress.say(f"The page is at {address}")
        progress.say(f"Logging into {logger.folder}. Ctrl-C stops the page, and never a real rig's test.")
        if not args.no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        while True:
            with suppress(queue.Empty):
                show_event(events.get(timeout=0.2), progress, as_json=False)
