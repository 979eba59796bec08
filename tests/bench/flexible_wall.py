"""Flexible-wall sheets from a model of the bench, each reduced after every reading until it is finished."""

import statistics

from permctl.archive import result_of
from permctl.sheets import read_sheet
from tests.bench.sweep import count_option, report, share
from tests.flexible_bench import Bench


def run(seed):
    """The first result that is called finished, and the largest error of any that is."""
    bench, finished, foretold = Bench(seed), [], []
    for count, text in enumerate(bench.sheets(), 1):
        [result] = map(result_of, read_sheet(text.encode(), f"seed {seed}").tests)
        wall = result["flexible_wall"]
        assert wall["method"] == bench.method or count < 4, seed
        if wall["finished"]:
            finished.append((count, result))
        elif not finished:
            foretold.append(wall["readings_wanted"] and count + wall["readings_wanted"])
        if len(finished) == 3:
            break
    errors = [result["k20_cm_s"] / bench.k20_cm_s - 1 for _, result in finished]
    run = {"seed": seed, "bench": bench, "errors": errors, "last": result}
    if finished:
        count, first = finished[0]
        run["held"] = abs(first["k20_cm_s"] - bench.k20_cm_s) <= first["u95_cm_s"]
        run["u95_pct"], run["late"] = first["u95_pct"], [count - each for each in foretold[2:] if each]
    return run


def main():
    runs = [run(seed) for seed in count_option(__doc__, 200)]
    done = [each for each in runs if each["errors"]]
    wrong = [each for each in done if max(map(abs, each["errors"])) >= 0.25]
    worst = max(abs(error) for each in done for error in each["errors"])
    report("Called finished while 25 % out", f"{len(wrong)}; worst {100 * worst:.0f} %", "none", not wrong)
    held, width = share(each["held"] for each in done), statistics.median(each["u95_pct"] for each in done)
    report("The interval holds the truth", f"{100 * held:.1f} %, ±{width:.1f} %", "90 %", held >= 0.9)
    sound = [each for each in runs if not each["bench"].leak_ml_s]
    finishing = share(each["errors"] for each in sound)
    report(f"Of {len(sound)} with no leak, finished in 30 readings", f"{100 * finishing:.0f} %", "", None)
    leaky = [each for each in runs if abs(each["bench"].leak_ml_s) > 0.4 * each["bench"].flow_ml_s]
    named = share("flows_differ" in each["last"]["flags"] for each in leaky)
    report(f"Of {len(leaky)} that leak 40 % of the flow, flagged so", f"{100 * named:.0f} %", "", None)
    near = share(abs(late) <= 2 for each in done for late in each["late"])
    report("The end foretold within two readings", f"{100 * near:.0f} %", "", None)
    for each in wrong:
        print(
            f"  seed {each['seed']}, method {each['bench'].method}: errors",
            [f"{e:+.0%}" for e in each["errors"]],
        )


if __name__ == "__main__":
    main()
