"""Freezes what this release writes, for later ones to open: `python -m tests.make_samples`.

It makes tests/data/firmware-RELEASE from simulated tests, and never replaces one that is there.
"""

import json
import sys
from pathlib import Path

from permctl.archive import log_file
from permctl.twin.flash import Flash
from permeameter import VERSION
from tests import rigs

FOLDER = Path(__file__).parent / "data" / f"firmware-{VERSION}"
SATURATED = {"saturation": "already"}
LOGS = {
    "sand": rigs.plan(3e-2, seed=11, entries=SATURATED, float32=True),
    "silt": rigs.plan(1e-4, seed=12, float32=True),
    "clay": rigs.plan(2e-7, seed=13, float32=True, **rigs.MOULD),
    "kit": rigs.plan(2e-4, seed=14, rig="kit", float32=True),
    "resumed": rigs.plan(2e-6, ("power_cut", 600), seed=18, float32=True),
    "leak": rigs.plan(1e-4, "leak", seed=16, float32=True),
}


def write(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def copy_flash(twin, to):
    flash = Flash(image=twin.flash.image())
    for folder in ("", "journal/"):
        for name, kind, *_ in flash.os.ilistdir(folder or "/"):
            if kind == 0x8000 and name != "reserve":
                write(to / folder / name, flash.get(folder + name))


def main():
    if FOLDER.exists():
        sys.exit(f"{FOLDER} is frozen")
    truths = {}
    for name, plan in LOGS.items():
        outcome = rigs.run(plan)
        write(FOLDER / "logs" / f"{name}.json", log_file.as_bytes(outcome.test))
        truths[name] = {key: outcome.result["truth"][key] for key in ("k20_cm_s", "sr")}
        if name == "silt":
            copy_flash(outcome.twin, FOLDER / "ended")

    def copy_in_mid_test(twin):
        yield from rigs.until_shown(twin, "Fall 3")
        yield 60
        copy_flash(twin, FOLDER / "running")

    rigs.run(rigs.plan(3e-6, seed=17, float32=True), copy_in_mid_test)
    write(FOLDER / "truth.json", json.dumps(truths, indent=1).encode() + b"\n")
    write(FOLDER / ".gitattributes", b"* -text\n")


if __name__ == "__main__":
    main()
