"""The kit with an unhurried operator: sound specimens, and then each of the mistakes that people make."""

import random
import statistics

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

# Each with the range of k whose test it can spoil.
MISTAKES = {
    "cock_half_open": (1e-3, 1e-1),
    "top_up": (3e-6, 1e-3),
    "beaker_lifted": (1e-4, 1e-1),
    "overflow_dry": (2e-3, 1e-1),
    "no_answer": (3e-6, 1e-1),
    "misread": (3e-6, 1e-1),
}
# By hand, a person stays through a test of up to an hour. A longer one takes a visit for each fill and mark.
STAYS_S, VISITS, VISIT_S = 3600, 9, 120


def one(seed):
    """Every third run has a mistake in it."""
    draws = random.Random(seed)
    mistake = list(MISTAKES)[seed // 3 % len(MISTAKES)] if seed % 3 == 2 else ""
    k = log_uniform(draws, *MISTAKES.get(mistake, (1e-6, 1e-1)))
    faults = [(mistake, draws.uniform(0, 150))] if mistake else []
    plan = rigs.plan(k, *faults, seed=seed, rig="kit", float32=True, temp_c=draws.uniform(10, 35))
    outcome = rigs.run(plan)
    _, hand_s = Hand(rigs.plan(k, seed=seed).spec).test()
    return figures(plan, outcome) | {
        "case": mistake,
        "operator_s": outcome.result["truth"]["operator_s"],
        "spilled_ml": outcome.result["truth"]["spilled_ml"],
        "hand_s": hand_s if hand_s < STAYS_S else VISITS * VISIT_S,
    }


if __name__ == "__main__":
    runs = each(one, count_option(__doc__, 126))
    sound = [run for run in runs if not run["case"]]
    good = [run for run in sound if run["status"] == "ok"]
    p95 = percentile([abs(run["error"]) for run in good], 0.95)
    report(f"1e-6 to 1e-1, 95 % of {len(good)} good results", f"{p95:.2f} %", "within 5 %", p95 <= 5)
    report_coverage(sound)
    report_replays(runs)
    text = f"{len(sound) - len(good)} of {len(sound)}"
    report("Sound specimens flagged or failed", text, "10 %", len(good) >= 0.9 * len(sound))
    report("  spilled", str(sum(run["spilled_ml"] > 0.01 for run in sound)), "", None)
    for low, high in ((1e-6, 1e-5), (1e-5, 1e-3), (1e-3, 1e-1)):
        these = [run for run in sound if low <= run["k"] < high]
        kit, hand, total = (
            statistics.median(run[key] for run in these) / 60 for key in ("operator_s", "hand_s", "total_s")
        )
        text = f"{kit:.0f} of {total:.0f}; by hand {hand:.0f}"
        report(f"Operator's minutes, {low:.0e} to {high:.0e}", text, "", None)
    for mistake in MISTAKES:
        these = [run for run in runs if run["case"] == mistake]
        errors = [abs(run["error"]) for run in these if run["status"] == "ok"]
        text = f"{len(errors)} of {len(these)} good, worst {max(errors, default=0):.1f} %"
        report(mistake, text, "within 5 %", max(errors, default=0) <= 5)
    list_runs([run for run in runs if run["status"] != "ok" or abs(run["error"]) > 3])
