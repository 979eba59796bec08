"""Auto on sound specimens from clay to gravel, beside the hand method. Draws docs/images/accuracy.png."""

import math
import random
import statistics
import time
from pathlib import Path

import matplotlib.pyplot as plt

from tests import rigs
from tests.bench.by_hand import Hand
from tests.bench.sweep import (
    count_option,
    each,
    figures,
    list_runs,
    log_uniform,
    percentile,
    report,
    report_coverage,
    report_replays,
)

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "accuracy.png"
CORE = (1e-6, 1e-1)
ENDS = {0: (1e-8, 1e-7), 1: (1e-7, 1e-6), 2: (1e-1, 1)}  # by the seed's remainder in twelve


def one(seed):
    draws = random.Random(seed)
    low, high = ENDS.get(seed % 12, CORE)
    k = {0: low, 2: high}.get(seed % 96) or log_uniform(draws, low, high)
    plan = rigs.plan(
        k, seed=seed, float32=True, temp_c=draws.uniform(10, 35), **(rigs.MOULD if low < CORE[0] else {})
    )
    began_s = time.process_time()
    outcome = rigs.run(plan)
    cpu_s, hand = time.process_time() - began_s, Hand(plan.spec)
    floor = hand.floor_error()
    hand_error, hand_s = hand.test()
    return figures(plan, outcome) | {
        "head_error_mm": outcome.result["truth"]["head_error_mm"] or 0,
        "cycles": outcome.twin.truth.cycles_per_minute("fill"),
        "cpu_s": cpu_s,
        "floor": 100 * floor,
        "hand_error": 100 * hand_error,
        "hand_s": hand_s,
    }


def summarise(runs):
    core = [run for run in runs if CORE[0] <= run["k"] <= CORE[1]]
    for name, key in (("the floor", "floor"), ("by hand", "hand_error"), ("the rig", "error")):
        p95 = percentile([abs(run[key]) for run in core], 0.95)
        judged = ("within 2 %", p95 <= 2) if key == "error" else ("", None)
        report(f"1e-6 to 1e-1, 95 % of {len(core)}: {name}", f"{p95:.2f} %", *judged)
    for low, high in ENDS.values():
        ends = [run for run in runs if low <= run["k"] <= high]
        rig, hand = (statistics.median(abs(run[key]) for run in ends) for key in ("error", "hand_error"))
        text = f"{rig:.2f} % (by hand {hand:.2f})"
        report(f"{low:.0e} to {high:.0e}, median error of {len(ends)}", text, "3 %", rig < 3)
    longest_h = max(run["total_s"] for run in runs) / 3600
    report("Longest test, from Start", f"{longest_h:.1f} h", "72 h", longest_h <= 72)
    report_coverage(runs, by_decade=True)
    report_replays(runs)
    flagged = [run for run in runs if run["status"] != "ok"]
    text = f"{len(flagged)} of {len(runs)}"
    report("Sound specimens flagged or failed", text, "3 %", len(flagged) <= 0.03 * len(runs))
    sands_s = [run["measuring_s"] for run in runs if run["k"] >= 1e-3]
    text = f"{max(sands_s):.0f} s, median {statistics.median(sands_s):.0f}"
    report("1e-3 and above, longest measuring", text, "300 s", max(sands_s) <= 300)
    for name, these in (("1e-6 to 1e-5", core), ("Below 1e-6", [run for run in runs if run not in core])):
        gains = [run["hand_s"] / (run["measuring_s"] or run["total_s"]) for run in these if run["k"] <= 1e-5]
        text = f"{min(gains):.1f}, median {statistics.median(gains):.1f}"
        report(f"{name}, least gain on three halvings", text, "5 times", min(gains) >= 5)
    off_mm, cycles = max(run["head_error_mm"] for run in runs), max(run["cycles"] for run in runs)
    report("Level in a collection, worst", f"{off_mm:.2f} mm", "2 mm", off_mm <= 2)
    report("  valve cycles in a minute, most", str(cycles), "30", cycles <= 30)
    cpu_s = max(run["cpu_s"] * 72 * 3600 / run["total_s"] for run in runs if run["total_s"] > 24 * 3600)
    report("The twin, processor time for 72 h", f"{cpu_s:.0f} s", "180 s", cpu_s <= 180)
    list_runs(flagged)


def draw(runs):
    def column(key, scale=1):
        return [run["k"] for run in runs], [(run[key] or math.nan) * scale for run in runs]

    figure, (errors, times) = plt.subplots(2, sharex=True, figsize=(8, 7), layout="constrained")
    floor = percentile([abs(run["floor"]) for run in runs], 0.95)
    errors.axhspan(-floor, floor, color="0.9", label="floor: dimensions and thermometer (95 %)")
    errors.plot(*column("hand_error"), "x", color="tab:orange", ms=4, label="by hand")
    errors.plot(*column("error"), "o", color="tab:blue", ms=3, label="the rig, Auto")
    errors.set(ylabel="Error of k20, %", ylim=(-12, 12), title=f"{len(runs)} simulated rigs, 10 to 35 °C")
    times.plot(*column("hand_s", 1 / 60), "x", color="tab:orange", ms=4, label="by hand, measuring")
    times.plot(*column("total_s", 1 / 60), "o", color="0.6", ms=3, label="the rig, from Start")
    times.plot(*column("measuring_s", 1 / 60), "o", color="tab:blue", ms=3, label="the rig, measuring")
    times.set(xscale="log", yscale="log", ylabel="Time")
    times.set_xlabel("True k20, cm/s (below 1e-6: a 10 cm mould and a 3 mm standpipe)")
    times.set_yticks((1, 10, 60, 600, 4320, 20160), ("1 min", "10 min", "1 h", "10 h", "3 days", "2 weeks"))
    for axes in (errors, times):
        axes.grid(alpha=0.3)
        axes.legend(loc="upper right", fontsize="small", ncols=3 if axes is errors else 1)
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    results = each(one, count_option(__doc__, 192))
    summarise(results)
    draw(results)
