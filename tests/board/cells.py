"""The heap that four flexible-wall tests leave free, on the emulated chip: `python -m tests.board.cells UF2`.

The twin runs four clays into permeation. The chip then starts on that flash, and goes on from their logs.
"""

import sys
from pathlib import Path

from tests.board.jobs import FILE_SYSTEM_OFFSET

from permctl.install.build import build
from permctl.link import Client
from permctl.twin import RigSpec
from permctl.twin.clock import Clock
from permctl.twin.flash import Flash
from permctl.twin.flexwall.person import Person
from permctl.twin.flexwall.session import enter, operate
from permctl.twin.flexwall.twin import FlexRig, FlexTwin
from permctl.twin.plan import Plan
from tests.bench.sweep import report
from tests.board.bench import EmulatedBench
from tests.board.chip import Chip
from tests.board.heap import Heap
from tests.board.usb import Usb
from tests.board.wiring import solder

LEAST_FREE_KB = 50


class EmulatedCells(EmulatedBench):
    def __init__(self, spec, uf2):
        self.spec, self.clock = spec, Clock()
        self.rig = FlexRig(spec, self.clock)
        self.chip = Chip(uf2, self.clock)
        self.usb = Usb(self.chip)
        solder(self.chip, self.rig)
        self.rig.power_on()


def flash_in_mid_test(plan):
    with FlexTwin(plan.rig()) as twin:
        twin.advance(2)
        with Client(twin.open_port(timeout=0.5)) as client:
            enter(client, plan)
        twin.spawn(operate(twin, plan, Person(twin)))
        while not all(cell.truth.permeating_since_s for cell in twin.cells.values()):
            twin.advance(600)
        twin.advance(3 * 3600)
        assert sum("Permeating" in row for row in twin.screen()) == 4, twin.screen()
        flash = Flash(twin.flash.image())
    flash.os.remove("/permeameter/firmware")
    for path, data in sorted(build().items()):
        flash.put(path, data)
    return flash.image()


def main(uf2):
    spec = RigSpec(2e-8, 7, 7, rig="flexwall", cells_k20_cm_s=(2e-8,) * 4, start_hour=8, mv_per_mpa=0.4)
    image = flash_in_mid_test(Plan(spec, {"first_b_kpa": 50}))
    bench = EmulatedCells(spec, uf2)
    bench.chip.rp2040.flash[FILE_SYSTEM_OFFSET : FILE_SYSTEM_OFFSET + len(image)] = image
    assert bench.advance(20, lambda: bench.screen()[0].startswith("FLEXIBLE")), bench.usb.received
    heap, free = Heap(bench.chip), []
    # These cells are vented, so each calls for its air once it has folded its log and read for a while.
    while sum("CHECK THE AIR" in row for row in bench.screen()) < 4 and bench.now_s < 60:
        bench.advance(0.05)
        free.append(heap.free_bytes() / 1e3)
    assert not bench.chip.bites and b"Error" not in bench.usb.received, bench.usb.received
    print("\n".join(bench.screen()), f"\n{bench.now_s:.0f} s after power-up; {free[-1]:.0f} kB free")
    report("Least free heap with four cells", f"{min(free):.0f} kB", "50 kB", min(free) >= LEAST_FREE_KB)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
