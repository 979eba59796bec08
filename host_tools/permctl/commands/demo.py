"""`permctl demo`: a sand and a silt on the twin, fetched through a serial port; a liner clay; a replay."""

import argparse
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from permctl.commands.replay import comparison, replayed
from permctl.commands.simulate import beside_truth

if TYPE_CHECKING:
    from permctl.archive import Archive

_SOILS = (("A sand, by constant head", 3e-2, "constant"), ("A silt, by falling head", 5e-4, "falling"))
_LINER = "A liner clay, in a flexible wall"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, metavar="DIR", help="keep the tests in this archive")


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive

    with tempfile.TemporaryDirectory() as folder, Archive(args.data or Path(folder)) as archive:
        results = {title: _show_test(archive, title, k, method) for title, k, method in _SOILS}
        results[_LINER] = _show_liner(archive)
        print("", *(f"{title}: {beside_truth(result)}" for title, result in results.items()), sep="\n")
        _show_replay(archive, results[_SOILS[1][0]]["id"])


def _show_replay(archive: "Archive", test_id: str) -> None:
    from permctl.archive.words import k_text

    entry = archive.get(test_id)
    log, again = entry.test["log"], replayed(entry)
    print(f"\nThe silt again, from the {len(log)} segments of its raw log (permctl replay {test_id})")
    print(k_text(again), comparison(entry.result, again), sep="\n")


def _show_liner(archive: "Archive") -> dict[str, Any]:
    from permctl.archive.types import FullResult
    from permctl.commands._terminal import Progress, print_result
    from permctl.twin import RigSpec
    from permctl.twin.flexwall.session import simulate
    from permctl.twin.plan import Plan

    print(f"\n{_LINER}: days of saturating, consolidating and permeating\n", flush=True)
    spec, progress = RigSpec(5e-8, 7, 7, rig="flexwall", sr=0.95, start_hour=9), Progress()
    [result] = simulate(Plan(spec), archive, progress.show if sys.stdout.isatty() else None)
    progress.close()
    print_result(cast(FullResult, result))
    return result


def _show_test(archive: "Archive", title: str, k_cm_s: float, method: str) -> dict[str, Any]:
    from permctl.commands._terminal import print_result
    from permctl.link import connect, pull
    from permctl.twin import RigSpec, Twin
    from permctl.twin.console import panel_text
    from permctl.twin.session import Plan, operate

    plan = Plan(RigSpec(k_cm_s, seed=int(1 / k_cm_s)), {"method": method})
    twin, done = Twin(plan.rig()), threading.Event()
    screens: list[str] = []

    def glance() -> Iterator[float]:
        while not twin.screen()[1].startswith(("Collecting 7", "Fall 3")):
            yield 1
        yield 5
        screens.append(panel_text(twin.screen(), twin.inverted_rows()))

    def test() -> Iterator[float]:
        twin.spawn(glance())
        yield from operate(twin, plan)
        screens.append(panel_text(twin.screen(), twin.inverted_rows()))
        twin.speed = 20
        done.set()

    def live() -> None:
        try:
            with twin:
                twin.spawn(test())
                twin.run()
        finally:
            done.set()

    with twin.serve_tcp() as port:
        print(f"\n{title}, on a simulated rig at {port.url}\n", flush=True)
        rig = threading.Thread(target=live, daemon=True)
        rig.start()
        done.wait()
        with connect(port.url) as client:
            result = archive.get(pull(client, archive)[-1]).result
        twin.stop()
        rig.join()
    for rows in zip(*(screen.splitlines() for screen in screens), strict=True):
        print("  ".join(rows))
    print_result(result)
    return result | {"truth": twin.truth.summary()}
