"""`permctl pull`: fetches what rigs have stored."""

import argparse
import sys

from permctl.commands import add_data_option, add_json_option, add_port_option, print_json, warn
from permctl.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_option(parser, several=True)
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive
    from permctl.commands._terminal import summary_table
    from permctl.link import Follower, ports
    from permctl.link.errors import NoAnswer

    ids: list[str] = []
    problems: list[UserError] = []
    pulled = False
    with Archive(args.data) as archive:
        for url in dict.fromkeys(args.port) or ports.pico_ports():
            try:
                with ports.greet(url) as client:
                    follower = Follower(client, archive)
                    ids += follower.catch_up()
                if warning := follower.clock_warning():
                    warn(f"{url}: {warning}")
                pulled = True
            except UserError as error:
                problems.append(error)
        message = ". ".join(map(str, problems))
        if not pulled:
            raise UserError(message or ports.NO_RIG)
        summaries = archive.find(ids=ids) if ids else []
        specimens = {test_id: archive.get(test_id).test["specimen"] for test_id in ids}
    cells = {test_id: held["cell_number"] for test_id, held in specimens.items() if "cell_number" in held}
    if args.json:
        print_json(
            [test | {"cell": cells[test["id"]]} if test["id"] in cells else test for test in summaries]
        )
    else:
        print(summary_table(summaries, cells) if summaries else "Nothing new.")
    # Some other Pico on the desk is no failure, but a rig that was not pulled is.
    if any(args.port or not isinstance(problem, NoAnswer) for problem in problems):
        raise UserError(message)
    if problems:
        print(f"permctl: {message}", file=sys.stderr)
