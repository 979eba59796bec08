"""The squeeze: how well it gives Sr, whom it flags, and how long it takes."""

import random

from tests import rigs
from tests.bench.sweep import count_option, each, figures, list_runs, log_uniform, percentile, report, share


def timed(seconds):
    """A script that adds up the time for which the panel shows the squeeze or its prompts."""

    def script(twin):
        while twin.now_s < 3600:
            rows = twin.screen()
            seconds[0] += 0.5 * ("TOP COCK" in rows[0] or rows[1].startswith("Measuring saturation"))
            yield 0.5

    return script


def one(seed):
    """One run in four is on a saturated soil, which may be a clay."""
    draws, is_saturated, seconds = random.Random(seed), seed % 4 == 0, [0.0]
    k = log_uniform(draws, 1e-7 if is_saturated else 1e-4, 0.3)
    spec = {"sr": 1 if is_saturated else draws.uniform(0.75, 1), **(rigs.MOULD if k < 1e-6 else {})}
    plan = rigs.plan(
        k, seed=seed, float32=True, temp_c=draws.uniform(10, 35), inlet_valve=seed % 5 == 1, **spec
    )
    outcome = rigs.run(plan, timed(seconds))
    result, true_sr = outcome.result, outcome.result["truth"]["sr"]
    return figures(plan, outcome) | {
        "is_saturated": is_saturated,
        "true_sr": true_sr,
        "off": None if result["sr"] is None else abs(result["sr"] - true_sr),
        "bound_below": None if result["sr_at_least"] is None else true_sr - result["sr_at_least"],
        "u95_sr": result["u95_sr"],
        "squeeze_s": None if plan.spec.inlet_valve else seconds[0],
        "case": f"Sr {true_sr:.3f}, read as {result['sr'] or result['sr_at_least']}",
    }


if __name__ == "__main__":
    runs = each(one, count_option(__doc__, 120))
    open_soils = [run for run in runs if run["k"] >= 1e-4]
    valued = [run for run in open_soils if run["u95_sr"]]
    p95 = percentile([run["off"] for run in valued], 0.95)
    report(
        f"Sr, 95 % of the {len(valued)} values in {len(open_soils)}", f"{p95:.3f}", "within 0.03", p95 <= 0.03
    )
    held = share(run["off"] <= run["u95_sr"] for run in valued)
    report("  its interval holds the truth", f"{100 * held:.1f} %", "90 to 99 %", 0.9 <= held <= 0.99)
    below = [run["bound_below"] for run in runs if run["bound_below"] is not None]
    report("Lower bounds above the truth", f"{sum(by < 0 for by in below)} of {len(below)}", "", None)
    report("  how far below it they lie", f"median {percentile(below, 0.5):.3f}", "", None)
    low = [run["status"] != "ok" for run in runs if run["true_sr"] <= 0.9]
    report("Sr of 0.90 or less, not good", f"{sum(low)} of {len(low)}", "95 %", share(low) >= 0.95)
    wrongly = ["unsaturated" in run["flags"] for run in runs if run["is_saturated"]]
    report(
        "Saturated, but flagged unsaturated",
        f"{sum(wrongly)} of {len(wrongly)}",
        "3 %",
        share(wrongly) <= 0.03,
    )
    times_s = [run["squeeze_s"] for run in runs if run["k"] >= 1e-3 and run["squeeze_s"]]
    text = f"{max(times_s):.0f} s, median {percentile(times_s, 0.5):.0f}"
    report("Time that squeezes add to a sand, longest", text, "120 s", max(times_s) <= 120)
    list_runs([run for run in valued if run["off"] > min(0.03, run["u95_sr"])])
    list_runs([run for run in runs if run["true_sr"] <= 0.9 and run["status"] == "ok"])
