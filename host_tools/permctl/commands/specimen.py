"""`permctl specimen`: sends the details given, and shows the specimen that the rig now holds."""

import argparse

from permctl.commands import add_json_option, add_port_option, print_json, warn
from permctl.commands._details import add_specimen_options, typed_details
from permctl.commands.config import format_values
from permctl.quantities import details


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_specimen_options(parser, "the specimen", details.ON_RIG)
    add_port_option(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive.lasting import density_question
    from permctl.link import connect
    from permctl.page.details import carried_over

    given = details.parse_for_rig(typed_details(args), as_options=True)
    with connect(args.port) as client:
        before = client.config()["specimen"]
        if given:
            client.configure({"specimen": given})
        specimen = client.config()["specimen"]
    if args.json:
        print_json(specimen)
    else:
        print(format_values("specimen", specimen))
    left = [words for key, words in carried_over(before, specimen).items() if key not in given]
    if "number" not in given and any(before[key] != specimen[key] for key in ("project", "boring", "sample")):
        left.append(f"Number: {specimen['number']}")
    if left:
        warn(
            "unless they were given since the last test, these are the last specimen's, and Start will drop "
            f"them or move the number on; give them again to keep them. {'; '.join(left)}"
        )
    if args.depth_m and not given["depth_m"]:
        warn("the rig takes a depth of 0 as unknown; for the surface, use `permctl correct --depth 0m` later")
    if doubt := density_question(specimen):
        warn(doubt)
