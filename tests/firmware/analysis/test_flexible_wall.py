"""The flexible-wall formulas and criteria, each on either side of its limit."""

import json
import subprocess
from math import exp, log
from pathlib import Path

import pytest

import permeameter
from permctl.firmware_files import firmware_files
from permctl.twin import RigSpec, Twin
from permeameter.analysis.flexible_wall import consolidated, evaluate
from tests.flexible_wall import liner
from tests.interpreter import MICROPYTHON, needs_micropython

SPECIMEN = {"length_cm": 10, "area_cm2": 50}
HOUR_S = 3600


def judged(readings, method="A", **setup):
    timed = [{"time_s": HOUR_S, "at_s": HOUR_S * (n + 0.5), "temp_c": 20} | r for n, r in enumerate(readings)]
    setup = {"method": method, "b_value": 0.97} | setup
    return evaluate({"specimen": SPECIMEN, "flexible_wall": setup, "readings": timed})


def flows(shares, ratios=None, k_cm_s=5e-8):
    """Intervals under a gradient of 10, with these shares of k and these ratios of outflow to inflow."""
    readings = []
    for share, ratio in zip(shares, ratios or [1] * len(shares), strict=True):
        ml = share * k_cm_s * 10 * 50 * HOUR_S
        inflow_ml = 2 * ml / (1 + ratio)
        readings.append(
            {"head_cm": 100, "volume_ml": ml, "inflow_ml": inflow_ml, "outflow_ml": ratio * inflow_ml}
        )
    return readings


def waiting(*args, **options):
    return judged(*args, **options)["flexible_wall"]["waiting_for"]


def test_early_values_are_shown_and_not_counted():
    result = judged(flows([3, 1.6, 1.02, 0.98, 1.01, 0.99], [-0.3, 0.5, 1, 1, 1, 1]))
    assert (result["status"], result["notes"], result["deviations"]) == ("ok", [], [])
    assert result["k20_cm_s"] == pytest.approx(5e-8)
    assert [row["used"] for row in result["determinations"]] == [False] * 2 + [True] * 4


@pytest.mark.parametrize(
    ("method", "areas", "a_cm2"),
    [("B", (2, 0), 2), ("C", (1, 3), 0.75), ("F", (0.03, 0.6), 0.018 / 0.63 / 12.57)],
)
def test_the_falling_head_formulas(method, areas, a_cm2):
    result = judged(
        [{"h0_cm": 100, "h1_cm": 80}], method, inflow_area_cm2=areas[0], outflow_area_cm2=areas[1]
    )
    assert result["k20_cm_s"] == pytest.approx(a_cm2 * 10 / (50 * HOUR_S) * log(100 / 80))


def test_consolidation_takes_a_third_of_the_strain_from_the_length():
    after = consolidated(SPECIMEN, 15)
    assert (after["length_cm"], after["area_cm2"]) == pytest.approx((9.9, 49))


@pytest.mark.parametrize(
    ("readings", "wanting"),
    [
        (flows([1] * 3), ["count"]),
        (flows([1, 1, 1, 0, 1, 1, 1]), ["count", "flow_ratio"]),
        (flows([0.9, 1.24, 0.9, 0.96]), []),
        (flows([0.9, 1.26, 0.9, 0.94]), ["steady"]),
        (flows([0.92, 1.26, 0.88, 0.94], k_cm_s=5e-9), []),
        (flows([1.045, 1.015, 0.985, 0.955]), []),
        (flows([1.06, 1.02, 0.98, 0.94]), ["trend"]),
        (flows([0.94, 0.98, 1.02, 1.06]), ["trend"]),
        (flows([1.1, 0.92, 1.08, 0.9]), []),  # as large a change, but not clear of the scatter
        (flows([(n + 0.5) ** -0.5 for n in range(40)]), ["trend"]),  # read too often to see it in four
        (flows([1.6, 1, 1, 1], k_cm_s=5e-9), ["scatter"]),
        (flows([1.16, 0.88, 1.12, 0.84]), []),
        (flows([4, 3, 1.16, 0.88, 1.12, 0.84]), ["scatter"]),  # too much, so soon after so large a fall
        (flows([1] * 4, [0.76, 1.24, 1, 1]), []),
        (flows([1] * 4, [0.74, 1, 1, 1]), ["flow_ratio"]),
        (flows([1] * 4, [1, 1, 1, 1.26]), ["flow_ratio"]),
        ([row | {"h0_cm": 100, "h1_cm": 76} for row in flows([1] * 4)], []),
        ([row | {"h0_cm": 100, "h1_cm": 74} for row in flows([1] * 4)], ["head_loss"]),
    ],
)
def test_each_criterion(readings, wanting):
    assert waiting(readings) == wanting


def test_with_no_ratio_a_test_must_far_outlast_its_transient():
    assert waiting(flows([1.4, 1.1, 1, 1, 1, 1]), "D") == []
    assert waiting(flows([2, 1.6, 1.5, 1.5, 1.05, 1, 1, 1, 1]), "D") == ["trend"]


def test_a_pump_is_too_slow_for_a_tight_clay_that_is_warming():
    def warming(k_cm_s):
        return [row | {"temp_c": 20 + 0.1 * n} for n, row in enumerate(flows([1] * 5, k_cm_s=k_cm_s))]

    assert [waiting(warming(k_cm_s), "D") for k_cm_s in (1e-7, 2e-9)] == [[], ["precision"]]


def test_a_formula_that_rests_on_the_inflow_bears_a_smaller_leak():
    def falling(ratio):
        return [{"h0_cm": 100, "h1_cm": 99, "inflow_ml": 1, "outflow_ml": ratio}] * 4

    assert [waiting(falling(ratio), "B", inflow_area_cm2=1) for ratio in (0.85, 0.8)] == [[], ["flow_ratio"]]


def test_a_head_too_small_for_the_gauges_cannot_be_waited_out():
    assert waiting(flows([1] * 4), u_head_cm=10) == []
    wall = judged(flows([1] * 4), u_head_cm=11)["flexible_wall"]
    assert (wall["waiting_for"], wall["wait_s"]) == (["precision"], None)


def test_the_interval_covers_a_leak_at_either_end():
    result = judged(flows([1] * 4, [1.2] * 4))
    inflow_k, outflow_k = 5e-8 / 1.1, 5e-8 * 1.2 / 1.1
    assert (
        result["k20_cm_s"] - result["u95_cm_s"]
        < inflow_k
        < outflow_k
        < result["k20_cm_s"] + result["u95_cm_s"]
    )


@pytest.mark.parametrize(("ratio", "cause"), [(1.5, "membrane_leak"), (0.6, "line_leak")])
def test_flows_that_stay_apart_get_a_cause_and_no_date(ratio, cause):
    result = judged(flows([1] * 6, [ratio] * 6))
    assert (result["flags"], result["notes"]) == (["not_finished", "flows_differ"], [cause])
    assert result["flexible_wall"]["wait_s"] is None


def test_flows_that_are_coming_together_get_the_time_that_they_will_take():
    gaps = [1.4 * exp(-n / 4) for n in range(20)]
    readings = flows([1] * 20, [(2 - gap) / (2 + gap) for gap in gaps])
    finish = next(count for count in range(4, 20) if not waiting(readings[:count]))
    result = judged(readings[:4])
    assert result["flags"] == ["not_finished"]
    assert result["flexible_wall"]["wait_s"] == pytest.approx((finish - 4) * HOUR_S, abs=HOUR_S)


def test_a_missing_b_is_a_deviation_and_a_low_one_is_a_flag():
    missing, low, enough = (evaluate(liner(b_value=b)) for b in (None, 0.94, 0.95))
    assert (missing["status"], missing["deviations"]) == ("ok", ["b_unknown"])
    assert (low["flags"], low["flexible_wall"]["finished"], enough["flags"]) == (["low_b"], True, [])


SCRIPT = f"""
import json
from permeameter.analysis import flexible_wall
flexible_wall.found = flexible_wall.evaluate(json.loads({json.dumps(liner(1e-9, 24))!r}))
"""


def is_as_on_the_host(found):
    ours = evaluate(liner(1e-9, 24))
    figures = [[result[key] for key in ("k20_cm_s", "u95_cm_s")] for result in (found, ours)]
    return found["flags"] == ours["flags"] and figures[0] == pytest.approx(figures[1], rel=1e-3)


def test_32_bit_floats_are_enough_for_the_tightest_clay():
    sources = {name: path.read_text(encoding="utf-8") for name, path in firmware_files().items()}
    with Twin(RigSpec(float32=True), sources | {"main.py": SCRIPT}) as twin:
        assert twin.advance(60, lambda: twin.board.state == "repl") and not twin.board.tracebacks
        assert is_as_on_the_host(twin.board.modules["permeameter.analysis.flexible_wall"].found)


@needs_micropython
def test_the_real_interpreter_gives_the_same():
    script, folder = SCRIPT + "print(json.dumps(flexible_wall.found))", Path(permeameter.__file__).parents[1]
    done = subprocess.run([MICROPYTHON, "-c", script], cwd=folder, capture_output=True, check=True)
    assert is_as_on_the_host(json.loads(done.stdout))
