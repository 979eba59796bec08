"""Faults that a test must survive, and what is left after those that end it.

tests/messages has each fault that must be named, and tests/bench/faults.py does a thousand at random.
"""

import pytest

from permctl.twin import REFERENCE_FAULTS
from tests import rigs
from tests.messages.table import CAUSES, cock_is_left_open
from tests.records_rig import command

QUICK = {"saturation": "already"}
SAND, SILT = 3e-2, 5e-4

SURVIVED = [
    *[(name, SAND, 23, "auto") for name in rigs.HARMLESS if name not in ("gate_bubble", "display_dead")],
    ("gate_bubble", SILT, 0, "falling"),
    ("i2c_noise", SILT, 0, "auto"),
    ("i2c_noise", 0.5, 0, "auto"),
    ("display_brownout", SAND, 0, "auto"),
]


def suffer(fault, k, at_s, method="auto"):
    outcome = rigs.run(rigs.plan(k, (fault, at_s), seed=21, method=method, entries=QUICK), within_s=900)
    assert not outcome.broken_rules()
    return outcome.result


def test_every_reference_fault_is_tried():
    named = {fault for causes in CAUSES.values() for cause in causes for fault in cause.faults}
    assert named | {case[0] for case in SURVIVED} >= set(REFERENCE_FAULTS)


@pytest.mark.parametrize(("fault", "k", "at_s", "method"), SURVIVED)
def test_a_fault_does_not_cost_the_test(fault, k, at_s, method):
    assert suffer(fault, k, at_s, method)["status"] == "ok"


@pytest.mark.parametrize("micropython", [(1, 25, 0), (1, 28, 0)], ids=str)
def test_a_cable_pulled_during_a_reply_does_not_hold_up_a_fill(micropython):
    """A standpipe overflows within seconds if the loop stalls while it fills."""
    plan = rigs.plan(SILT, method="falling", entries=QUICK, micropython=micropython)
    with rigs.bench_with(plan.rig(), within_s=900) as session:
        twin = session.twin

        def pull_the_cable():
            yield from rigs.until_shown(twin, "Fall 1")
            while "standpipe" not in twin.rig.energised or twin.ruler_cm() < 100:
                yield 0.05
            twin.start_fault("usb_unplug")
            twin.board.usb.send_to_board(command("config") + b"\n")
            yield 1
            pulled.append(not twin.board.usb.plugged)

        pulled = []
        twin.spawn(pull_the_cable())
        outcome = rigs.outcome_of(session, plan)
    assert pulled == [True] and outcome.result["status"] == "ok" and not outcome.broken_rules()


@pytest.mark.parametrize(("k", "first_release"), [(SAND, False), (SILT, True)])
def test_a_cock_that_was_never_shut_is_not_taken_for_a_saturated_specimen(k, first_release):
    plan = rigs.plan(k, sr=0.85, seed=1, first_release_calibration=first_release, entries=QUICK)
    result = rigs.run(plan, cock_is_left_open).result
    assert result["sr"] is None and "saturation_unknown" in result["notes"]


@pytest.mark.parametrize(("k", "fault", "at_s"), [(SAND, "power_cut", 130), (1e-5, "power_cut", 500)])
def test_a_short_test_that_is_cut_has_its_result_so_far_and_does_not_restart(k, fault, at_s):
    with rigs.bench_with(rigs.plan(k).rig()) as session:
        outcome = rigs.outcome_of(session, rigs.plan(k, (fault, at_s), entries=QUICK))
        edges = len(session.twin.truth.edges)
        session.twin.advance(600)
        assert len(session.twin.truth.edges) == edges
        assert session.look()["fault"] == "power_cut"
    assert (outcome.result["status"], outcome.result["flags"]) == ("flagged", ["power_cut", "interrupted"])
    assert abs(outcome.error) < 0.03
    assert outcome.result["method"] and 0.5 * at_s < outcome.result["measuring_s"] <= at_s


@pytest.mark.parametrize("k", [SAND, SILT])
def test_air_that_collects_during_the_flush_is_not_waited_out(k):
    def from_the_start(twin):
        twin.start_fault("air")
        yield 0

    result = rigs.run(rigs.plan(k), from_the_start).result
    assert result["flags"][0] == "air" and result["total_s"] - result["measuring_s"] < 900


@pytest.mark.parametrize("k", [0.3, 0.5])
def test_a_leak_that_would_wet_the_floor_ends_the_test_early(k):
    result = suffer("leak", k, 0)
    # With the funnel all but full, making up for the leak may reach its float first.
    assert result["flags"][0] in (("leak", "funnel_high") if k > 0.3 else ("leak",))
    assert "interrupted" in result["flags"] and result["truth"]["bench_ml"] < 100


@pytest.mark.parametrize(
    ("fault", "k", "given"),
    [
        ("leak", 3e-4, {"standpipe_cm": 2, "entries": QUICK | {"tailwater_cm2": 0.2}}),
        ("turbulent", 1e-3, {"entries": QUICK | {"falls_in": "cell"}}),
        ("turbulent", 1e-4, {"entries": QUICK | {"max_gradient": 1.2}}),
    ],
)
def test_a_fault_is_not_missed_in_an_unusual_set_up(fault, k, given):
    assert rigs.run(rigs.plan(k, fault, **given)).result["status"] == "flagged"


def test_a_crash_leaves_its_traceback():
    outcome = rigs.run(rigs.plan(SAND, "crash", entries=QUICK))
    assert "RuntimeError" in outcome.test["detail"]
