"""What the benchmarks that run many rigs have in common."""

import argparse
import math
import statistics
from concurrent.futures import ProcessPoolExecutor


def count_option(doc, default, first_seed=0):
    parser = argparse.ArgumentParser(description=doc)
    parser.add_argument("--rigs", type=int, default=default)
    parser.add_argument("--first-seed", type=int, default=first_seed)
    args = parser.parse_args()
    return range(args.first_seed, args.first_seed + args.rigs)


def each(function, seeds):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, seeds))


def log_uniform(draws, low, high):
    return math.exp(draws.uniform(math.log(low), math.log(high)))


def share(hits):
    hits = list(hits)
    return sum(map(bool, hits)) / len(hits)


def percentile(values, fraction):
    ordered = sorted(values)
    return ordered[max(0, math.ceil(fraction * len(ordered)) - 1)]


def report(name, measured, target, met):
    """`make bench` fails if any line ends in MISSED."""
    print(f"{name:<52} {measured:<26} {target:<20} {'' if met is None else 'met' if met else 'MISSED'}")


def figures(plan, outcome):
    """What most benchmarks keep of a run. Its error is in per cent, and 100 if it gave no k."""
    result = outcome.result
    kept = {name: result[name] for name in ("status", "flags", "u95_pct", "measuring_s", "total_s")}
    error = 100 * outcome.error if result["k20_cm_s"] else 100
    held = bool(result["k20_cm_s"]) and abs(error) <= result["u95_pct"] * (1 + error / 100)
    kept["replays"] = "log" in outcome.test and outcome.replays()
    return kept | {"seed": plan.spec.seed, "k": plan.spec.k20_cm_s, "error": error, "held": held}


def report_coverage(runs, by_decade=False):
    runs = [run for run in runs if run["u95_pct"]]
    held, width = share(run["held"] for run in runs), statistics.median(run["u95_pct"] for run in runs)
    report(
        "The interval holds the truth",
        f"{100 * held:.1f} %, ±{width:.1f} %",
        "90 to 99 %",
        0.9 <= held <= 0.99,
    )
    for decade in range(-8, 0) if by_decade else ():
        these = [run for run in runs if min(math.floor(math.log10(run["k"]) + 1e-9), -1) == decade]
        held, width = share(run["held"] for run in these), statistics.median(run["u95_pct"] for run in these)
        text = f"{100 * held:.0f} %, ±{width:.1f} %"
        report(f"  1e{decade} to 1e{decade + 1}, of {len(these)}", text, "85 %", held >= 0.85)


def report_replays(runs):
    count = sum(run["replays"] for run in runs)
    report(
        "Replay gives the board's flags, and k to 0.1 %", f"{count} of {len(runs)}", "all", count == len(runs)
    )


def list_runs(runs):
    for run in runs:
        flags = ", ".join(run["flags"]) or "ok"
        print(
            f"  seed {run['seed']}, k {run['k']:.2e}: {flags}; error {run['error']:+.1f} %",
            run.get("case", ""),
        )
