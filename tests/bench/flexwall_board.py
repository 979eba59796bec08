"""Flexible wall on the board: accuracy, time to finish, faults, and four cells with no computer.

Specimens are 7 by 7 cm and 88 to 100 % saturated at first. `--rigs` sets how many of each kind are run.
"""

import argparse
import math
import random
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from permctl.archive import Archive
from permctl.link import Client, pull
from permctl.twin import RigSpec
from permctl.twin.faults import Timed
from permctl.twin.flexwall.person import Person
from permctl.twin.flexwall.session import FlexSession, enter, operate
from permctl.twin.flexwall.twin import FlexTwin
from permctl.twin.plan import Plan
from tests.bench.sweep import each, log_uniform, percentile, report, share
from tests.power_cuts import records_on

HOUR_S, DAY_S = 3600, 86_400
FINISH_S = {1e-7: 8 * HOUR_S, 1e-8: 3 * DAY_S, 1e-9: 14 * DAY_S}
# Each fault, and the flags or notes that name it.
CAUSES = {
    "membrane_leak": {"membrane_leak"},
    "fitting_leak": {"line_leak"},
    "compressor_off": {"pressure_lost"},
    "valve_left_shut": {"valve_shut", "valve_reopened"},
    "tube_runs_out": {"tube_ran_out"},
    "sensor_unplugged": {"sensor_unplugged"},
    "head_stuck": {"sensor_unplugged"},
    "temp_unplugged": {"temp_unplugged"},
    "power_cut": {"resumed"},
    "crash": {"resumed"},
}


def spec_of(k_cm_s, seed, **more):
    sr = min(1, random.Random(seed).uniform(0.88, 1.04))
    return RigSpec(k_cm_s, 7, 7, rig="flexwall", seed=seed, sr=sr, float32=True, **more)


def run(plan):
    began_s = time.process_time()
    with (
        tempfile.TemporaryDirectory() as folder,
        Archive(Path(folder)) as archive,
        FlexTwin(plan.rig()) as twin,
    ):
        [result] = FlexSession(twin, archive).test(plan)
    truth, wall = result["truth"], result["flexible_wall"]
    kept = {name: result[name] for name in ("status", "flags", "notes", "u95_pct", "measuring_s", "total_s")}
    error = result["k20_cm_s"] / truth["k20_cm_s"] - 1 if result["k20_cm_s"] else 1
    kept |= {"seed": plan.spec.seed, "k": plan.spec.k20_cm_s, "error": 100 * error, "truth": truth}
    kept["held"] = bool(result["k20_cm_s"]) and abs(100 * error) <= result["u95_pct"] * (1 + error)
    kept["b_error"] = abs(wall["b_value"] - truth["b_value"]) if wall["b_value"] else None
    kept["week_s"] = (time.process_time() - began_s) * 7 * DAY_S / twin.now_s
    print(
        f"  seed {kept['seed']}, k {kept['k']:.1e}: {100 * error:+.1f} % of ±{kept['u95_pct'] or 0:.1f},",
        f"{(kept['measuring_s'] or 0) / HOUR_S:.1f} h,",
        *(fault.name + ":" for fault in plan.faults),
        *(kept["flags"] or ["ok"]),
        *kept["notes"],
        flush=True,
    )
    return kept


def sound(seed):
    return run(Plan(spec_of(log_uniform(random.Random(-seed), 1e-8, 1e-5), seed)))


def timed(case):
    return run(Plan(spec_of(*case)))


def faulty(seed):
    draws = random.Random(-seed)
    name, k_cm_s = list(CAUSES)[seed % len(CAUSES)], log_uniform(draws, 3e-8, 1e-5)
    after_s = draws.choice((0, draws.uniform(0, 3e-4 / max(k_cm_s, 3e-7))))
    spec = replace(spec_of(k_cm_s, seed), sr=1)  # the faults strike in permeation, so saturation is cut short
    return run(Plan(spec, {"first_b_kpa": 50}, [Timed(name, after_s)])) | {"fault": name}


def by_hand_s(seed):
    """The soonest that four intervals can end, read at 9 and 16 on working days from a start at either."""
    readings = [day * DAY_S + hour * HOUR_S for day in range(14) for hour in (9, 16) if day % 7 < 5]
    first = random.Random(seed).randrange(10)
    return readings[first + 4] - readings[first]


def report_within(name, runs, limit_pct):
    errors = [abs(run["error"]) for run in runs if run["status"] == "ok"] or [math.inf]
    worst = percentile(errors, 0.95)
    report(name, f"{worst:.1f} %, of {len(errors)} in {len(runs)}", f"{limit_pct} %", worst <= limit_pct)


def accuracy(seeds):
    runs = each(sound, seeds)
    for k_cm_s, limit_s in FINISH_S.items():
        these = each(timed, [(k_cm_s, seed) for seed in seeds[: max(1, len(seeds) // 3)]])
        runs += these
        took_s = [run["measuring_s"] if run["status"] == "ok" else math.inf for run in these]
        nine_s = percentile(took_s, 0.9)
        text = f"{nine_s / HOUR_S:.1f} h, median {statistics.median(took_s) / HOUR_S:.1f}"
        report(f"Nine in ten finished at {k_cm_s:g}", text, f"{limit_s // HOUR_S} h", nine_s <= limit_s)
        if k_cm_s == 1e-7:
            times = percentile([by_hand_s(seed) for seed in range(100)], 0.9) / nine_s
            report("  sooner than reading twice a working day", f"{times:.1f} times", "5 times", times >= 5)
    report_within("95 % of Good results, 1e-5 to 1e-8", [run for run in runs if run["k"] >= 1e-8], 3)
    report_within("  at 1e-9", [run for run in runs if run["k"] < 1e-8], 10)
    good = [run for run in runs if run["status"] == "ok"]
    held, width = share(run["held"] for run in good), statistics.median(run["u95_pct"] for run in good)
    report(
        "The interval holds the truth",
        f"{100 * held:.1f} %, ±{width:.1f} %",
        "90 to 99 %",
        0.9 <= held <= 0.99,
    )
    b_error = max(run["b_error"] or 0 for run in runs)
    report("B is within", f"{b_error:.3f}", "0.02", b_error <= 0.02)
    week_s = statistics.median(run["week_s"] for run in runs if run["total_s"] > 5 * DAY_S)
    report("Processor time for a week of one cell", f"{week_s:.0f} s", "60 s", week_s <= 60)


def faults(seeds):
    runs = each(faulty, seeds)
    wrong = sum(run["status"] == "ok" and abs(run["error"]) > 10 for run in runs)
    report(f"Of {len(runs)} with faults: Good and over 10 % out", str(wrong), "none", not wrong)
    # A fault that the test finished before, or that did no harm, leaves nothing to name.
    struck = [run for run in runs if run["status"] != "ok" or not run["held"]]
    unnamed = sum(not CAUSES[run["fault"]] & {*run["flags"], *run["notes"]} for run in struck) / len(runs)
    report("  cause not named", f"{100 * unnamed:.1f} %", "5 %", unnamed <= 0.05)


def four_cells(seeds):
    """Clays so tight that none finishes early. The cable is out from the last Start until the pull."""
    spec = spec_of(1e-9, seeds[0], cells_k20_cm_s=(1e-9, 2e-9, 5e-9, 1e-8), start_hour=9)
    plan = Plan(spec, {}, [Timed("power_cut", 9 * DAY_S, 3600, from_start=True)])
    with (
        tempfile.TemporaryDirectory() as folder,
        Archive(Path(folder)) as archive,
        FlexTwin(plan.rig()) as twin,
    ):
        twin.advance(2)
        with Client(twin.open_port(timeout=0.5)) as client:
            enter(client, plan)
        twin.spawn(operate(twin, plan, Person(twin)))
        twin.advance(14 * DAY_S)
        with Client(twin.open_port(timeout=0.5)) as client:
            for cell in twin.cells:
                client.stop(cell)
            twin.advance(30)
            tests = [archive.get(name).test for name in pull(client, archive)]
        stored_kb = sum(len(record.line) + 1 for record in records_on(twin)) / 1000
    whole = sum("log" in test and "records_lost" not in test["faults"] for test in tests)
    report("Four cells for 14 days: whole logs", f"{whole}, in {stored_kb:.0f} kB", "4", whole == 4)


if __name__ == "__main__":
    parts = {"accuracy": (accuracy, 90), "faults": (faults, 200), "cells": (four_cells, 1)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--rigs", type=int)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    for name, (part, count) in parts.items():
        if args.only in (None, name):
            part(range(args.first_seed, args.first_seed + (args.rigs or count)))
