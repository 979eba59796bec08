"""`permctl simulate`: one test on the twin, through the buttons and the serial link."""

import argparse
import sys
from typing import Any, cast

from permctl.commands import add_data_option, add_json_option, print_json
from permctl.commands._rig_options import add_rig_options, plan_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rig_options(parser)
    add_data_option(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive
    from permctl.archive.types import FullResult
    from permctl.commands._terminal import Progress, print_result
    from permctl.twin.flexwall.session import simulate as simulate_cells
    from permctl.twin.session import simulate

    plan, progress = plan_from(args), Progress()
    on_status = progress.show if sys.stdout.isatty() and not args.json else None
    with Archive(args.data) as archive:
        is_flexwall = plan.rig().is_flexwall
        results = (
            simulate_cells(plan, archive, on_status) if is_flexwall else [simulate(plan, archive, on_status)]
        )
    if args.json:
        print_json(results if args.cells or len(results) > 1 else results[0])
        return
    progress.close()
    for number, result in enumerate(results):
        print(end="\n" * bool(number))
        print_result(cast(FullResult, result))
        print("\n" + beside_truth(result))


def beside_truth(result: dict[str, Any]) -> str:
    true_k, k20 = result["truth"]["k20_cm_s"], result["k20_cm_s"]
    measured = f"{k20:.3e} cm/s ({100 * (k20 / true_k - 1):+.1f} %)" if k20 else "none"
    return f"True k20 {true_k:.3e} cm/s; measured {measured}"
