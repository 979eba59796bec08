"""Each method on the emulated chip: a test's first part from Start, and later parts from the twin's log."""

import io
import json
from contextlib import redirect_stdout
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from permctl.archive import Archive
from permctl.cli import main
from permctl.link import Client, pull
from permctl.link.errors import NoAnswer
from permctl.twin import RigSpec
from permctl.twin.flash import Flash
from permctl.twin.flexwall import session as flexwall
from permctl.twin.flexwall.person import Person
from permctl.twin.session import Plan, operate
from tests.board.bench import EmulatedBench, EmulatedFlexBench
from tests.board.meter import Meter
from tests.power_cuts import journal_lines

_SOAKED = {"saturation": "already"}
PLANS = {
    "sand": Plan(RigSpec(3e-2), _SOAKED),
    "fine-sand": Plan(RigSpec(3e-3), _SOAKED | {"method": "falling"}),
    "silt": Plan(RigSpec(8e-6), _SOAKED),
    "clay": Plan(RigSpec(3e-7), _SOAKED),
    "kit-sand": Plan(RigSpec(1e-2, rig="kit"), _SOAKED),
    "kit-silt": Plan(RigSpec(8e-6, rig="kit"), _SOAKED),
    "flexwall": Plan(RigSpec(length_cm=7, diameter_cm=7, rig="flexwall", cells_k20_cm_s=(1e-7,) * 4)),
}
_LOOK_S = 5  # how often a logger asks for the status
_LONG_PASS_MS, _TAP_S, _HEARD_S = 50, 0.06, 300


class Leg(NamedTuple):
    meter: Meter
    chip_s: float
    ran_to_its_end: bool
    stop_heard: bool | None  # None if it was not pressed
    restarts: int
    results: list  # of each test: the board's own, the host's replay of its log, and any traceback


def _bench(plan):
    spec = plan.rig()
    return (EmulatedFlexBench if spec.is_flexwall else EmulatedBench)(spec)


def _start(bench, plan):
    """Gives a client, once a test is running."""
    bench.advance(3)
    client = Client(bench.open_port(0.5), "the board")
    if bench.spec.is_flexwall:
        flexwall.enter(client, plan)
        bench.spawn(flexwall.operate(bench, plan, Person(bench)))
    else:
        bench.spawn(operate(bench, plan))
    while not _is_running(client):
        bench.advance(1)
    return client


def _is_running(client):
    try:
        return client.status()["state"] == "running"
    except NoAnswer:
        return True  # it is reading its log


def _wait(bench, client, until):
    """Gives whether the tests ended first. Asking keeps a board awake, so it grows less frequent."""
    began_s = bench.now_s
    while not bench.advance(max(_LOOK_S, (bench.now_s - began_s) / 100), until):
        if not _is_running(client):
            return True
    return False


@cache
def _duration_s(name):
    """Until the first result."""
    with _bench(PLANS[name]) as bench:
        client = _start(bench, PLANS[name])
        began_s = bench.now_s
        while _is_running(client) and all(
            cell["state"] != "done" for cell in client.status().get("cells", ())
        ):
            bench.advance(max(_LOOK_S, (bench.now_s - began_s) / 200))
        return bench.now_s - began_s


def _stop(bench, client, meter):
    """A quick tap, in a long pass if one comes soon. Gives whether that ended the test."""
    if bench.spec.is_flexwall:
        for cell in client.status()["cells"]:
            if cell["state"] == "running":
                client.stop(cell["cell"])
        heard = None
    else:
        bench.advance(3, lambda: meter.awake_for_ms > _LONG_PASS_MS)
        bench.press("stop")
        bench.advance(_TAP_S)
        bench.release("stop")
        heard = True
    end_s = bench.now_s + _HEARD_S
    if not _wait(bench, client, lambda: bench.now_s > end_s) and heard:
        client.stop()
        bench.advance(_HEARD_S)
        return False
    return heard


def _results(bench, folder):
    """A twin reads the chip's flash out, since the emulated link is slow."""
    spec = replace(bench.spec, flash_image=bench.chip.file_system)
    with type(bench)(spec) as reader, Archive(folder) as archive:
        reader.advance(5)
        tests = {name: archive.get(name).original for name in pull(Client(reader.open_port(0.5)), archive)}
    for name, test in tests.items():
        with redirect_stdout(io.StringIO()) as printed:
            failed = main(["replay", name, "--json", "--data", str(folder)])
        assert test.get("board_result"), f"the test was never closed: {bench.screen()}"
        yield test["board_result"], None if failed else json.loads(printed.getvalue()), test.get("detail")


def leg(name, uf2, share, awake_s, folder):
    """The chip takes over at this share of the test's time, and is stopped once it has been awake so long."""
    plan = PLANS[name]
    with _bench(plan) as bench:
        client = _start(bench, plan) if share else None
        if share:
            bench.advance(share * _duration_s(name))
            client.close()
        began_s = bench.now_s
        bench.hand_over(uf2)
        bench.advance(0.2)
        chip, meter = bench.chip, Meter(bench)
        if share:
            bench.advance(5)
            assert bench.advance(300, lambda: not bench.screen()[0].startswith("RESTARTED")), (
                "it never resumed"
            )
            client = Client(bench.open_port(), "the chip")
        else:
            client = _start(bench, plan)
        spent_us = chip.awake_us + 1e6 * awake_s
        ended = _wait(bench, client, lambda: chip.awake_us > spent_us)
        heard = None if ended else _stop(bench, client, meter)
        bench.advance(3)
        crashes = [line for line in journal_lines(Flash(chip.file_system)) if b'"what":"crash"' in line]
        print(*[line.decode() + "\n" for line in crashes], end="")
        assert not bench.rig.energised, "an output was left on"
        results = list(_results(bench, folder))
        return Leg(meter, bench.now_s - began_s, ended, heard, chip.bites + len(crashes), results)
