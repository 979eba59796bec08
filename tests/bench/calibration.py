"""Calibrates factory-fresh twins by the buttons, then measures a sand, a silt and the check tube on each."""

import argparse
import re
import statistics
import tempfile
from pathlib import Path

from permctl.archive import Archive
from permctl.twin.session import Session
from tests.bench.sweep import report
from tests.scenarios.owner import RESIDUALS, WARM_UP_S, Owner, fresh_twin, measure, residuals

BORES_CM = (0.3, 0.4, 0.6, 1.0, 2.0)
TEMPS_C = (10, 22, 35)
SOILS = {"sand_pct": ("constant", 3e-2), "silt_pct": ("falling", 3e-4)}
SOIL_PCT = {"full": 3, "kit": 5}
TUBE = {"tube_falling_pct": "Falling head", "tube_constant_pct": "Constant head"}
LIMIT_PCT = 4


def check_tube(twin, method):
    """The difference from Poiseuille's law in per cent, and whether the check passed."""
    words = twin.run(Owner(twin, answers={"CHECK WHICH METHOD?": method}).do("Tools", "Check tube"))
    if not words.startswith("CHECK TUBE PASS"):
        print(f"seed {twin.spec.seed}, {method}: {words}")
    difference = re.search(r"Difference ([-+\d.]+)", words)
    return float(difference[1]) if difference else 100.0, words.startswith("CHECK TUBE PASS")


def one_rig(seed, rig, archive):
    spec = {"standpipe_cm": BORES_CM[seed % len(BORES_CM)], "temp_c": TEMPS_C[seed % len(TEMPS_C)]}
    spec["idle_days"] = 7 * (seed % 2)
    with fresh_twin(seed=seed, rig=rig, float32=seed % 10 == 6, **spec) as twin:
        twin.advance(WARM_UP_S)
        self_test = twin.run(Owner(twin).do("Tools", "Self-test"))
        began_s = twin.now_s
        endings = [self_test, *twin.run(Owner(twin).calibrate_all())]
        refusals = [end for end in endings if "Nothing was saved" in end or "FAILED" in end]
        if refusals:
            print(f"seed {seed}, {spec}: {refusals}")
            return None
        errors = residuals(twin) | {"minutes": (twin.now_s - began_s) / 60}
        session, errors["soils_not_good"] = Session(twin, archive), 0
        for name, (method, k20_cm_s) in SOILS.items():
            result = measure(session, method, k20_cm_s)
            if result["status"] != "ok":
                errors["soils_not_good"] += 1
                print(f"seed {seed}, {spec}: {name} has the flags {result['flags']}")
            errors[name] = 100 * ((result["k20_cm_s"] or 0) / k20_cm_s - 1)
        passes = 0
        for name, method in TUBE.items():
            errors[name], passed = check_tube(twin, method)
            passes += passed
        return errors, passes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rigs", type=int, default=20)
    parser.add_argument("--rig", choices=("full", "kit"), default="full")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Archive(Path(folder)) as archive:
        rigs = [found for seed in range(args.rigs) if (found := one_rig(seed, args.rig, archive))]
    passes, checks = sum(passes for _, passes in rigs), len(TUBE) * len(rigs)
    report(
        "Self-test and calibration at the first try",
        f"{len(rigs)} of {args.rigs}",
        "all",
        len(rigs) == args.rigs,
    )
    report("Checks with the tube that passed", f"{passes} of {checks}", "all", passes == checks)
    blamed = sum(errors.pop("soils_not_good") for errors, _ in rigs)
    report("Sound soils that were not Good", f"{blamed} of {len(SOILS) * len(rigs)}", "none", not blamed)
    targets = RESIDUALS | dict.fromkeys(SOILS, SOIL_PCT[args.rig]) | dict.fromkeys(TUBE, LIMIT_PCT)
    for name in dict.fromkeys(name for errors, _ in rigs for name in errors):
        sizes = sorted(abs(errors[name]) for errors, _ in rigs if name in errors)
        target, measured = targets.get(name), f"{statistics.median(sizes):.3f}, {sizes[-1]:.3f}"
        report(f"{name}: median, worst", measured, str(target or ""), target and sizes[-1] <= target)


if __name__ == "__main__":
    main()
