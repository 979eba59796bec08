"""The firmware on an emulated RP2040, on stock MicroPython or its own image: `make test-board UF2=<file>`."""

import argparse
import math
import sys
import tempfile
from pathlib import Path
from statistics import median

from tests.board import installing, testing
from tests.board.bench import is_frozen
from tests.board.meter import losing_passes

_PARTS = ("install", *testing.PLANS)
_UF2_MAGIC, _RP2040_FAMILY = b"UF2\nWQ]\x9e", bytes.fromhex("56ff8be4")
_MOST = {"first screen": 3}
missed = []


def judge(name, value, unit="", least=-math.inf, most=math.inf):
    met = least <= value <= most
    target = f"at most {most}" if most < math.inf else f"at least {least}" if least > -math.inf else ""
    print(f"  {name:<52}{value:9.4g} {unit:<3} {target}{'' if met else '   MISSED'}")
    if not met:
        missed.append(name)


def judge_the_loop(leg, least_kb):
    passes = leg.meter.passes
    awake_ms = median(each.awake_ms for each in passes)
    ending = "to its end" if leg.ran_to_its_end else "and was stopped"
    print(f"  It ran {leg.chip_s:.0f} s, {ending}: {len(passes)} passes, usually {awake_ms:.1f} ms awake")
    judge(
        f"least heap free ({leg.meter.tightest[:32]})", min(leg.meter.free_bytes) / 1000, "kB", least=least_kb
    )
    judge("  its widest gap, at the least", min(leg.meter.gaps_bytes) / 1000, "kB")
    judge("restarts by the watchdog or a crash", leg.restarts, most=0)
    longest = max(passes)
    judge(f"longest pass of any kind ({longest.screen[:24]})", longest.ms, "ms")
    if plain := sorted(each for each in passes if each.working and not each.wrote_flash):
        judge("longest pass with an output on and no flash write", plain[-1].ms, "ms", most=50)
        for each in (each for each in plain[-8:] if each.ms > 50):
            print(f"    {each.ms:.0f} ms at {each.screen}")
    if any(each.collecting for each in passes):
        losing = losing_passes(passes)
        judge("scale samples lost in a collection", sum(each.lost_samples for each in losing), most=0)
        for each in losing:
            print(f"    {each}")
    if leg.stop_heard is not None:
        judge("presses of Stop unheard", not leg.stop_heard, most=0)


def judge_the_results(leg):
    for own, replayed, traceback in leg.results:
        print(f"  k20 {own['k20_cm_s']}, flags {own['flags']}, notes {own['notes']} {traceback or ''}")
        judge("crashes, or logs that cannot be replayed", "crash" in own["flags"] or not replayed, most=0)
        if replayed and (own["k20_cm_s"] or replayed["k20_cm_s"]):
            ratio = (own["k20_cm_s"] or 0) / (replayed["k20_cm_s"] or math.inf)
            judge("the chip's k from the host's replay", 100 * abs(ratio - 1), "%", most=0.1)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.board", description=__doc__)
    parser.add_argument("uf2", type=Path, help="the Pico's, from micropython.org or from `make uf2`")
    parser.add_argument("--only", choices=_PARTS, action="append", help="run this part alone; repeatable")
    parser.add_argument(
        "--at",
        type=float,
        action="append",
        metavar="SHARE",
        help="the share of each test that the twin runs before the chip takes over; repeatable (0 and 0.95)",
    )
    parser.add_argument(
        "--awake",
        type=float,
        default=20,
        metavar="S",
        help="the chip's waking time in each; inf for all (20)",
    )
    args = parser.parse_args()
    try:
        header = args.uf2.read_bytes()[:32]
    except OSError as error:
        parser.exit(2, f"cannot read {args.uf2}: {error.strerror}\n")
    if not (header.startswith(_UF2_MAGIC) and header.endswith(_RP2040_FAMILY)):
        parser.exit(2, f"{args.uf2} is not a UF2 image for the RP2040; take the one for RPI_PICO\n")
    sys.stdout.reconfigure(line_buffering=True, errors="replace")
    for part in args.only or _PARTS:
        for share in [0] if part == "install" else args.at or (0, 0.95):
            print(part + (f", taken over at {share:.0%} of its time" if share else ""))
            with tempfile.TemporaryDirectory() as folder:
                if part == "install":
                    for name, value, unit in installing.trial(args.uf2, Path(folder)):
                        judge(name, value, unit, most=_MOST.get(name, math.inf))
                else:
                    leg = testing.leg(part, args.uf2, share, args.awake, Path(folder))
                    judge_the_loop(leg, 120 if is_frozen(args.uf2) else 50)
                    judge_the_results(leg)
    print("Missed: " + "; ".join(dict.fromkeys(missed)) if missed else "Every target was met.")
    sys.exit(bool(missed))


main()
