"""Rigs and kits as they are really kept, drawn from all that the settings allow, some with one mistake."""

import math
import random

from tests import rigs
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
    share,
)
from tests.scenarios.owner import Owner

BORES_CM = (0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5, 2.0)
MISTAKES = ("standpipe", "diameter", "slow_air", "slow_piping", "ruler_zero_off", "base_cock_shut")
# The range that docs/methods.md gives: the standpipe falls by a quarter in a day, and the pump can keep up.
LEAST_RATE_PER_S, MOST_ML_S_CM = 3e-6, 1.5


def draw(seed):
    """A third have the usual cell, a fifth hold gas, and a quarter have a mistake."""
    draws = random.Random(f"in use {seed}")
    spec = {"rig": "kit" if draws.random() < 0.4 else "full", "temp_c": draws.uniform(10, 35)}
    is_usual = draws.random() < 1 / 3
    while True:
        k = log_uniform(draws, 1e-6, 1e-1) if is_usual else log_uniform(draws, 2e-7, 0.3)
        diameter_cm = 6.35 if is_usual else round(log_uniform(draws, 5, 23), 2)
        length_cm = 13.2 if is_usual else round(diameter_cm * draws.uniform(1, 2), 2)
        bore_cm = 0.4 if is_usual else draws.choice(BORES_CM)
        conductance = k * math.pi * diameter_cm**2 / 4 / length_cm
        if conductance / (math.pi * bore_cm**2 / 4) > LEAST_RATE_PER_S and conductance < MOST_ML_S_CM:
            break
    spec |= {"diameter_cm": diameter_cm, "length_cm": length_cm, "standpipe_cm": bore_cm}
    spec |= {
        "sr": draws.uniform(0.75, 0.98) if draws.random() < 0.2 else 1,
        "idle_days": draws.choice((0, 0, 7)),
    }
    mistake = draws.choice(MISTAKES[: 6 if spec["rig"] == "kit" else 4]) if draws.random() < 0.25 else ""
    faults, entries = [], {}
    if mistake == "standpipe":
        spec["true_standpipe_cm"] = draws.choice(
            [cm for cm in BORES_CM if 0 < abs(math.log(cm / bore_cm)) < 0.6]
        )
    elif mistake == "diameter":
        entries["diameter_cm"] = round(diameter_cm * draws.choice((0.625, 1.6)), 2)
    elif mistake:
        faults = [mistake]
    tool = "Bleed lines" if spec["rig"] == "full" and draws.random() < 0.2 else ""
    return rigs.plan(k, *faults, seed=seed, entries=entries, float32=True, **spec), mistake, tool, is_usual


def run(seed):
    plan, _, tool, _ = draw(seed)
    time_left = rigs.TimeLeft()
    with rigs.bench_with(plan.rig()) as session:
        twin = session.twin
        if tool:
            twin.run(session.operator.set_up({}, {"standpipe_cm": plan.spec.standpipe_cm}))
            twin.run(Owner(twin, answers={"IS THE CELL EMPTY?": "No, it holds soil"}).do("Tools", tool))
            twin.move_funnel(2)
        twin.spawn(time_left(twin))
        return rigs.outcome_of(session, plan), time_left


def one(seed):
    plan, mistake, tool, is_usual = draw(seed)
    outcome, time_left = run(seed)
    result, spec, true_sr = outcome.result, plan.spec, outcome.result["truth"]["sr"]
    wrong, limit, none = time_left.shares() if time_left.looks else (0, 0, 1)
    case = f"{spec.rig}, {spec.diameter_cm} cm, bore {spec.standpipe_cm}, m_v {spec.true_mv_per_mpa:.2f}"
    return figures(plan, outcome) | {
        "case": f"{case}, Sr {spec.sr:.2f} {mistake} {tool}",
        "mistake": mistake,
        "is_sound": spec.sr == 1 and not mistake,
        "is_usual": is_usual,
        "sr_held": None if result["sr"] is None else abs(result["sr"] - true_sr) <= result["u95_sr"],
        "bound_held": None if result["sr_at_least"] is None else result["sr_at_least"] <= true_sr,
        "spilled": result["truth"]["spilled_ml"] > (3 if spec.is_kit else 0),  # a lifted beaker misses drips
        "time_wrong": wrong,
        "time_limit": limit,
        "time_none": none,
    }


def summarise(runs):
    good = [run for run in runs if run["status"] == "ok"]
    wrong = [run for run in good if not run["held"] and abs(run["error"]) > 5]
    report("Good, and outside both its interval and 5 %", f"{len(wrong)} of {len(runs)}", "none", not wrong)
    widest = max(run["u95_pct"] for run in good)
    report("The widest Good interval", f"{widest:.1f} %", "15 %", widest <= 15)
    report_coverage([run for run in good if not run["mistake"]])
    for name, key, least, most in (("Intervals", "sr_held", 0.9, 0.99), ("Bounds", "bound_held", 0.99, 1)):
        held = [run[key] for run in runs if run[key] is not None and not run["mistake"]]
        target = f"{100 * least:.0f} to {100 * most:.0f} %"
        report(f"{name} on Sr that hold", f"{sum(held)} of {len(held)}", target, least <= share(held) <= most)
    sound = [run for run in runs if run["is_sound"]]
    blamed = [run for run in sound if run["status"] != "ok"]
    report("Sound, and not Good", f"{len(blamed)} of {len(sound)}", "3 %", len(blamed) <= 0.03 * len(sound))
    usual = [abs(run["error"]) for run in good if run["is_usual"] and not run["mistake"]]
    p95 = percentile(usual, 0.95)
    report(f"The usual cell, 95 % of {len(usual)} Good results", f"{p95:.2f} %", "1.7 %", p95 <= 1.7)
    spilled = [run for run in runs if run["spilled"]]
    report("Runs that spilled", str(len(spilled)), "none", not spilled)
    report_replays(runs)
    untrue = [run for run in runs if run["time_wrong"] > 0.1]
    report(
        "Time left out by over twice, for a tenth of the test",
        f"{len(untrue)} of {len(runs)}",
        "none",
        not untrue,
    )
    for name, key in (("only a likely limit", "time_limit"), ("no forecast", "time_none")):
        mean = sum(run[key] for run in runs) / len(runs)
        report(f"  the share of a test with {name}", f"mean {100 * mean:.0f} %", "", None)
    list_runs(wrong + blamed + spilled + untrue)


if __name__ == "__main__":
    summarise(each(one, count_option(__doc__, 300, first_seed=50_000)))
