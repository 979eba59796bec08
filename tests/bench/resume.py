"""Silts and clays on the rig and the kit, each cut at a random moment after its first half hour."""

import random

from tests import rigs
from tests.bench.sweep import (
    count_option,
    each,
    figures,
    list_runs,
    log_uniform,
    report,
    report_replays,
    share,
)

CAUSES = ("power_cut", "power_cut", "watchdog_reset", "crash")
AFTER_S = 1900


def run(seed):
    """None if the test was over before it could be cut."""
    draws = random.Random(f"resume {seed}")
    k, rig, cause = log_uniform(draws, 1e-7, 1e-5), draws.choice(("full", "kit")), draws.choice(CAUSES)
    plan = rigs.plan(k, seed=seed, rig=rig, float32=True, **(rigs.MOULD if k < 1e-6 else {}))
    whole_s = (0.005 if k < 1e-6 else 0.025) / k  # roughly how long it would take
    at_s = draws.uniform(AFTER_S, whole_s)
    off_s = log_uniform(draws, 5, 8 * 3600) if cause == "power_cut" else None

    was_cut = []

    def cut(twin):
        yield from rigs.until_shown(twin, "PREPARING")
        yield at_s
        if not twin.screen()[0].startswith(("EMPTYING", "TEST")):
            was_cut.append(True)
            twin.start_fault(cause, off_s)

    case = f"{rig}, {cause} at {at_s:.0f} s, off for {off_s or 0:.0f} s"
    outcome = rigs.run(plan, cut)
    return (plan, outcome, case) if was_cut else None


def one(seed):
    if not (ran := run(seed)):
        return None
    plan, outcome, case = ran
    result = outcome.result
    more = {
        "case": case,
        "is_soft": plan.spec.true_mv_per_mpa > 1,
        "resumed": "resumed" in result["notes"],
        "spilled": result["truth"]["spilled_ml"] > 0,
    }
    return figures(plan, outcome) | more


def summarise(runs):
    good = [run for run in runs if run["status"] == "ok" and run["resumed"]]
    report("Went on, and ended Good", f"{len(good)} of {len(runs)}", "90 %", len(good) >= 0.9 * len(runs))
    firm = [run in good for run in runs if not run["is_soft"]]
    report("  of those with an m_v of up to 1 per MPa", f"{sum(firm)} of {len(firm)}", "", None)
    held = share(run["held"] for run in good)
    report("Their intervals hold the truth", f"{100 * held:.0f} %", "90 %", held >= 0.9)
    report("The worst error among them", f"{max(abs(run['error']) for run in good):.1f} %", "", None)
    spilled = [run for run in runs if run["spilled"]]
    report("Runs that spilled", str(len(spilled)), "none", not spilled)
    report_replays(runs)
    list_runs([run for run in runs if run not in good or not run["held"]])


if __name__ == "__main__":
    summarise([run for run in each(one, count_option(__doc__, 120)) if run])
