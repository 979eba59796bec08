"""The quick trial: how much heap each job leaves free once its code is loaded.

Running a whole test on the emulated chip takes minutes. So each job is first run on the twin, from the
buttons, to learn which modules the firmware holds at once. The chip then loads just those.
"""

import tempfile
from pathlib import Path
from unittest.mock import patch

from permctl.archive import Archive
from permctl.firmware_files import firmware_files
from permctl.install.build import build
from permctl.twin import RigSpec, Twin
from permctl.twin.board.loader import Loader
from permctl.twin.flash import BLOCK_BYTES, BLOCKS, Flash
from permctl.twin.operator import Operator
from permctl.twin.session import Plan, Session
from tests.board.menus import visit_every_entry
from tests.scenarios.owner import Owner

TESTS = {
    "Kit: constant head on a sand": Plan(RigSpec(1e-2, rig="kit"), {"saturation": "already"}),
    "Kit: falling head on a silt": Plan(RigSpec(2e-5, rig="kit"), {"saturation": "already"}),
    "Test: constant head on a sand": Plan(RigSpec(3e-2), {"method": "constant"}),
    "Test: falling head on a fine sand": Plan(RigSpec(3e-3), {"method": "falling"}),
    "Test: falling head on a silt": Plan(RigSpec(2e-5), {"saturation": "already"}),
}
_LARGEST = 6
FILE_SYSTEM_OFFSET = 0xA0000
# It builds the firmware's App as main.py does, and then loads each job in place of running the loop.
_MAIN = """
import gc, machine, sys
from permeameter import visiting
app = visiting.load("app").App()
feed = machine.WDT(timeout=8300).feed
def weigh(names):
    before = list(sys.modules)
    for name in names.split():
        feed()
        visiting.load(name)
    gc.collect()
    print("free", gc.mem_free())
    for name in sorted(sys.modules, reverse=True):
        if name not in before and name.startswith("permeameter."):
            del sys.modules[name]
            package, _, child = name.rpartition(".")
            delattr(sys.modules[package], child)
with open("jobs.txt") as jobs:
    for line in jobs:
        weigh(line)
print("the end", len(held))
"""


class _Watcher:
    """Notes the largest set of modules that the firmware holds during each job."""

    def __init__(self, files):
        self._bytes = {_module(path): len(data) for path, data in files.items() if "/" in path}
        self.jobs, self.seen = {}, set()
        self.job = None
        self._depth = 0

    def size(self, names):
        return sum(self._bytes[name] for name in names)

    def loader(self, *arguments):
        loader = Loader(*arguments)
        load = loader.load

        def watched(name):
            self._depth += 1
            try:
                return load(name)
            finally:
                self._depth -= 1
                if not self._depth:
                    self._note([each for each in loader.modules if each in self._bytes])

        loader.load = watched
        return loader

    def _note(self, names):
        self.seen.update(names)
        if self.job and self.size(names) > self.size(self.jobs.get(self.job, ())):
            self.jobs[self.job] = names

    @property
    def unseen(self):
        return [name for name in self._bytes if name not in self.seen]


def _path(module):
    return module.replace(".", "/") + ".mpy"


def _module(path):
    return path.rpartition(".")[0].removesuffix("/__init__").replace("/", ".")


def _visit_the_rest(twin, watcher, prefix):
    """The check tube loads a test's code as it goes, so it is run to its end."""
    twin.run(
        visit_every_entry(twin, Operator(twin), lambda job: setattr(watcher, "job", job and prefix + job))
    )
    for method in ("Falling head", "Constant head"):
        watcher.job = f"{prefix}Tools: Check tube"
        twin.run(Owner(twin, answers={"CHECK WHICH METHOD?": method}).do("Tools", "Check tube"))


def find_jobs(files):
    """The modules at rest; those of each job at its largest, in order of loading; and those never loaded."""
    watcher = _Watcher(files)
    with patch("permctl.twin.board.pico.Loader", watcher.loader):
        for job, plan in TESTS.items():
            with (
                tempfile.TemporaryDirectory() as folder,
                Archive(Path(folder)) as archive,
                Twin(plan.rig()) as twin,
            ):
                watcher.job = None
                twin.run(Operator(twin).wait_for_home())
                resident = set(twin.board.modules)
                watcher.job, watcher.jobs[job] = job, []
                Session(twin, archive).test(plan)
                if "silt" in job:
                    _visit_the_rest(twin, watcher, "Kit, " if twin.spec.is_kit else "")
                assert not twin.board.tracebacks, twin.board.tracebacks[0]
    return resident, watcher.jobs, watcher.unseen


def put_on_flash(chip, files, held_bytes):
    """Installs the files in no time at all. `held_bytes` of heap are taken before the firmware starts."""
    flash = Flash(b"\xff" * BLOCK_BYTES * BLOCKS)
    for path, data in sorted(files.items()):
        held = f"held = bytearray({held_bytes})\n".encode() if path == "boot.py" else b""
        flash.put(path, data + held)
    image = flash.image()
    chip.rp2040.flash[FILE_SYSTEM_OFFSET : FILE_SYSTEM_OFFSET + len(image)] = image


def weigh_jobs(bench, held_bytes):
    """For each job, the free heap in bytes and the modules that it adds to those that always stay."""
    files = build()
    resident, found, unseen = find_jobs(files)
    unseen = [name for name in unseen if name.replace(".", "/") + ".py" in firmware_files()]
    # Loading a job takes the emulator many seconds, and the smaller ones cannot be the worst.
    largest = sorted(found, key=lambda job: sum(len(files.get(_path(name), b"")) for name in found[job]))
    found = {job: found[job] for job in found if job in largest[-_LARGEST:]}
    jobs = {"At rest": []} | found | {f"Not reached: {name.partition('.')[2]}": [name] for name in unseen}
    added = [
        " ".join(name.partition(".")[2] for name in names if name not in resident) for names in jobs.values()
    ]
    lines = [names + "\n" for names in added]
    put_on_flash(
        bench.chip, files | {"main.py": _MAIN.encode(), "jobs.txt": "".join(lines).encode()}, held_bytes
    )
    printed = bench.usb.received
    bench.advance(30, lambda: printed.endswith(b"the end %d\r\n" % held_bytes) or b">>>" in printed)
    free = [int(line[5:]) for line in printed.decode().splitlines() if line.startswith("free ")]
    assert len(free) == len(jobs), f"{list(jobs)[len(free)]} did not load:\n{printed.decode()}"
    assert b"the end %d" % held_bytes in printed, "the heap was not held back"
    return dict(zip(jobs, zip(free, added, strict=True), strict=True))
