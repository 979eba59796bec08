"""The kit: the same tests, with a person who is slow and makes mistakes in place of the pump and valves."""

import pytest

from permctl.twin import RigSpec, Twin
from permctl.twin.operator import Operator
from tests import rigs
from tests.bench import in_use

QUICK = {"saturation": "already"}


def run(k, *faults, scripts=(), entries=QUICK, **spec):
    return rigs.run(rigs.plan(k, *faults, rig="kit", entries=entries, **spec), *scripts)


def assert_good(outcome):
    assert (outcome.result["status"], outcome.result["flags"]) == ("ok", [])
    assert abs(outcome.error) < 0.04
    assert not outcome.twin.truth.edges  # no output was ever switched


def titles_into(seen):
    def script(twin):
        while True:
            if twin.screen()[0].strip() not in seen[-1:]:
                seen.append(twin.screen()[0].strip())
            yield 1

    return script


def test_a_sand_is_tested_at_three_heights_of_the_funnel_and_the_beaker_never_overflows():
    seen = []
    outcome = run(0.1, scripts=[titles_into(seen)], entries={})
    assert_good(outcome)
    heads_cm = [row["head_cm"] for row in outcome.result["determinations"]]
    assert len(heads_cm) == 9 and max(heads_cm) > 1.6 * min(heads_cm)
    assert "EMPTY THE BEAKER" in seen and outcome.result["truth"]["spilled_ml"] < 3  # drips
    assert outcome.result["sr"] == pytest.approx(1, abs=0.02)


def test_a_fast_flow_is_shut_off_while_the_funnel_is_moved():
    seen = []
    outcome = run(0.14, scripts=[titles_into(seen)], diameter_cm=10.3, seed=4)
    assert_good(outcome)
    assert seen.index("SHUT THE BASE COCK", seen.index("CONNECT THE FUNNEL")) < seen.index("MOVE THE FUNNEL")
    assert outcome.result["truth"]["spilled_ml"] < 3  # drips


def test_a_clay_runs_on_one_filling():
    seen = []
    assert_good(run(3e-6, scripts=[titles_into(seen)]))
    measuring = [title.split()[0] for title in seen if title].index("MEASURING")
    assert "FILL THE STANDPIPE" not in [title for title in seen if title][measuring:]


def test_with_no_load_cell_a_fine_sand_gets_a_falling_head():
    outcome = run(3e-3, load_cell=False)
    assert_good(outcome)
    assert outcome.result["method"] == "falling_head"


def test_an_unsaturated_sand_is_flagged():
    result = run(3e-2, sr=0.85).result
    assert "unsaturated" in result["flags"]
    assert 0 < result["truth"]["sr"] - result["sr_at_least"] < 0.05


@pytest.mark.parametrize(
    ("k", "mistake", "shown", "note"),
    [
        (1e-4, ("top_up", 15), None, "topped_up"),
        (3e-2, ("beaker_lifted", 5), None, "scale_disturbed"),
        (0.1, ("overflow_dry", 0), "CHECK THE TAP", None),
        (3e-4, ("no_answer", 0), None, None),
        (1e-4, ("misread", 0), None, None),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_mistake_is_recovered_from(k, mistake, shown, note):
    seen = []
    outcome = run(k, mistake, scripts=[titles_into(seen)], seed=3)
    assert_good(outcome)
    assert not shown or shown in seen
    assert not note or note in outcome.result["notes"]


def test_a_half_open_cock_is_named():
    assert run(0.1, "cock_half_open").result["flags"] == ["turbulent"]


def test_somebody_who_keeps_topping_up_is_told_so():
    def meddle(twin):
        yield from rigs.until_shown(twin, "Fall 1")
        for _ in range(6):
            yield 15
            twin.pour_to(twin.ruler_cm() + 3)

    assert run(1e-4, scripts=[meddle]).result["flags"][:1] == ["level_raised"]


def test_levels_that_never_match_the_sensor_end_the_test():
    with rigs.bench_with(RigSpec(1e-4, rig="kit")) as session:
        calibration = session.twin.calibration()
        calibration["head"]["span"] = 0.95
        session.twin.store("calibration", calibration)
        result = session.test(rigs.plan(1e-4, rig="kit", entries={"sensor_psi": 15}))
    assert result["flags"][0] == "levels_disagree"


def test_the_kit_refuses_a_set_up_that_it_lacks_the_parts_for():
    with rigs.bench_with(RigSpec(1e-4, rig="kit")) as session:
        result = session.test(rigs.plan(1e-4, entries={"taps": "yes"}))
    assert result["flags"][0] == "not_for_the_kit"


def test_it_beeps_before_an_unattended_beaker_is_full():
    beeped_g = []

    def listen(twin):
        while True:
            if twin.buzzing:
                beeped_g.append(twin.snapshot()["vessel_ml"])
            yield 0.15

    with rigs.bench_with(RigSpec(0.1, rig="kit")) as session:
        twin, operator = session.twin, session.operator
        twin.run(operator.set_up({}, QUICK))
        twin.spawn(operator.run_test(lambda: twin.start_fault("no_answer")))
        twin.run(rigs.until_shown(twin, "MEASURING"))
        twin.spawn(listen(twin))
        twin.advance(900, lambda: twin.truth.spilled_ml > 10)
        assert twin.truth.spilled_ml > 10
    assert sum(850 < held_g < 990 for held_g in beeped_g) > 5


@pytest.mark.parametrize(("rig", "offered"), [("full", "Automatic rig"), ("kit", "Kit")])
def test_a_new_board_asks_once_which_rig_it_is(rig, offered):
    with Twin(RigSpec(rig=rig, calibrated=False)) as twin:
        twin.advance(3)
        assert twin.screen()[0].strip() == "WHICH RIG IS THIS?"
        assert twin.screen()[twin.inverted_rows()[-1]].strip() == offered
        twin.run(Operator(twin).tap("ok"))
        twin.advance(2)
        twin.cut_power()
        twin.advance(10)
        assert Operator(twin).is_home() and not twin.screen()[0].startswith("!")


def test_a_large_cell_whose_falls_hide_what_the_squeeze_took_up_is_not_called_good():
    outcome, _ = in_use.run(40147)  # a 20 cm cell with a little gas, under a 4 mm standpipe
    assert "imprecise" in outcome.result["flags"]


def test_a_cock_shut_in_the_middle_of_a_quick_fall_ends_the_test_with_that_reason():
    result = in_use.run(40040)[0].result
    assert result["flags"][0] == "no_flow" and result["total_s"] < 900
