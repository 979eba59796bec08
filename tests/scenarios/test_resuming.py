"""A long test goes on from its log after the board has restarted."""

import pytest

from tests import rigs

QUICK = {"saturation": "already"}
CLAY = 4e-6


def cuts(fault, *times_s, off_s=None):
    def script(twin):
        yield from rigs.until_shown(twin, "PREPARING")
        began_s = twin.now_s
        for at_s in times_s:
            yield began_s + at_s - twin.now_s
            twin.start_fault(fault, off_s)

    return script


def steps(outcome):
    return [segment["step"] for segment in outcome.test["log"]]


@pytest.mark.parametrize(("rig", "fault", "off_s"), [("full", "power_cut", 1800), ("kit", "hang", None)])
def test_a_clay_goes_on_however_long_the_gap(rig, fault, off_s):
    outcome = rigs.run(rigs.plan(CLAY, rig=rig, entries=QUICK), cuts(fault, 2000, off_s=off_s))
    result = outcome.result
    assert result["status"] == "ok" and "resumed" in result["notes"] and not outcome.broken_rules()
    assert abs(100 * outcome.error) < result["u95_pct"] < 6
    assert steps(outcome).count("restart") == 1 and steps(outcome).count("zero") == 1


def test_a_standpipe_that_has_run_down_meanwhile_is_filled_again():
    plan = rigs.plan(CLAY, rig="kit", entries=QUICK)
    outcome = rigs.run(plan, cuts("power_cut", 2000, off_s=8 * 3600))
    assert outcome.result["status"] == "ok" and not outcome.broken_rules()
    assert steps(outcome)[steps(outcome).index("restart") + 2] == "fill"


def test_it_gives_up_after_three_restarts_in_one_step():
    outcome = rigs.run(rigs.plan(CLAY, entries=QUICK), cuts("power_cut", 2000, 2060, 2120, 2180))
    assert outcome.result["flags"][:2] == ["power_cut", "interrupted"]
    assert steps(outcome).count("restart") == 3 and not outcome.broken_rules()


def test_a_constant_head_goes_on_from_a_new_zero_and_keeps_its_readings():
    plan = rigs.plan(2e-2, entries={"saturation": "soak", "soak_min": 30})

    def cut(twin):
        yield from rigs.until_shown(twin, "Collecting 5")
        twin.start_fault("power_cut")

    outcome = rigs.run(plan, cut)
    assert outcome.result["status"] == "ok" and not outcome.broken_rules()
    assert "collect" in steps(outcome)[steps(outcome).index("restart") - 3 :][:3]
    assert steps(outcome).count("zero") == 2 and len(outcome.result["determinations"]) == 9
