"""`permctl specimen`: sends the details given, and shows the specimen that the rig now holds."""

import argparse

from permctl.commands import add_json_option, add_port_option, print_json, warn
from permctl.commands._details import add_specimen_options, typed_details
from permctl.commands.config import format_values
from permctl.errors import UserError
from permctl.quantities import details
from permeameter.records import CELLS, fields


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_specimen_options(parser, "the specimen", [*details.ON_RIG, *details.STRESSES])
    parser.epilog = f"{parser.epilog} On a flexible-wall bench, --cell takes the cell's number, from 1 to 4."
    add_port_option(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive.lasting import density_question
    from permctl.link import connect
    from permctl.page.details import carried_over

    typed = typed_details(args)
    cell = int(typed.pop("cell")) if typed.get("cell", "").strip().isdecimal() else None
    if cell is not None and cell not in CELLS:
        raise UserError("--cell must be from 1 to 4")
    given = details.parse_for_rig(typed, as_options=True)
    with connect(args.port) as client:
        is_bench = client.config()["settings"].get("rig") == "flexwall"
        if not is_bench and (cell or given.keys() & details.STRESSES):
            raise UserError(
                "a cell's number and its stresses are for a flexible-wall bench; this rig is not one"
            )
        if is_bench and cell is None:
            fitted = [each["cell"] for each in client.status().get("cells", ())]
            if len(fitted) > 1:
                raise UserError(f"say which cell with --cell: this bench has {', '.join(map(str, fitted))}")
            cell = fitted[0] if fitted else None
        before = client.config(cell)["specimen"]
        if given:
            client.configure({"specimen": given}, cell)
        specimen = client.config(cell)["specimen"]
    if args.json:
        print_json(specimen)
    else:
        shown = fields.of_rig(list(specimen), is_bench)
        print(
            f"Cell {cell}\n" * bool(cell)
            + format_values("specimen", {key: specimen.get(key) for key in shown})
        )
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
