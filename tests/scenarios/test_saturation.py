"""The squeeze within whole tests, against the gas that the twin's specimen really holds."""

import pytest

from tests import rigs

QUICK = {"saturation": "already"}


@pytest.mark.parametrize(
    ("k", "spec", "entries"),
    [
        (3e-3, {}, {}),
        (3e-3, {"first_release_calibration": True}, {"altitude_m": 2500}),
        (3e-3, {}, {"max_gradient": 0.5}),
        (3e-3, {}, {"dry_mass_g": 0}),
    ],
    ids=["as built", "high up with no blank", "under a low gradient", "with no dry mass"],
)
def test_an_unsaturated_sand_is_flagged_and_its_k_left_as_measured(k, spec, entries):
    outcome = rigs.run(rigs.plan(k, sr=0.84, seed=31, entries=QUICK | {"packing": "dense"} | entries, **spec))
    result, truth = outcome.result, outcome.result["truth"]
    assert result["status"] == "flagged" and "unsaturated" in result["flags"]
    assert result["porosity_assumed"] == ("dry_mass_g" in entries)
    if result["porosity_assumed"]:  # the pores' volume is then too vague for more than a bound
        assert 0 < truth["sr"] - result["sr_at_least"] < 0.12
    else:
        assert abs(result["sr"] - truth["sr"]) < result["u95_sr"] < 0.05
    assert truth["k20_cm_s"] < 0.6 * k and abs(outcome.error) < 0.04


@pytest.mark.parametrize(
    ("rig", "soil", "flags", "note"),
    [
        ("full", {"mv_per_mpa": 0.8}, [], "saturation_unproved"),
        ("full", {"sr": 0.85}, ["unsaturated"], None),
        ("kit", {"mv_per_mpa": 0.8}, ["unsaturated"], "soft_or_gas"),
    ],
)
def test_only_a_second_squeeze_high_up_tells_a_soft_sand_from_gas(rig, soil, flags, note):
    result = rigs.run(rigs.plan(2e-3, rig=rig, effects={"loose": 0}, entries=QUICK, **soil)).result
    assert result["sr"] is None and result["sr_at_least"] < 0.85
    assert result["flags"] == flags
    assert {"soft_or_gas", "saturation_unproved"} & set(result["notes"]) == {note} - {None}


def test_gas_in_a_sand_shows_without_waiting_for_it_to_dissolve():
    test = rigs.run(rigs.plan(3e-2, sr=0.85, entries=QUICK)).test
    low, high = test["checks"]["squeezes"]
    assert high["ml_per_cm"] < 0.9 * low["ml_per_cm"]  # by Boyle's law, about 0.85
    assert "dissolve" not in [segment.get("use") for segment in test["log"]]


def test_a_soft_saturated_silt_gets_a_lower_bound():
    result = rigs.run(rigs.plan(2e-5, mv_per_mpa=0.5, effects={"loose": 0})).result
    assert (result["status"], result["sr"]) == ("ok", None)
    assert result["sr_at_least"] < 0.95
    assert result["prepared"] == "none" and "flush_skipped" in result["deviations"]
    assert result["storage"]["mv_per_mpa"] == pytest.approx(0.5, abs=result["storage"]["u95_mv_per_mpa"])
    assert result["storage"]["textbook_k20_cm_s"] < 0.98 * result["k20_cm_s"]


def test_the_test_goes_on_if_nobody_turns_the_cock():
    with rigs.bench_with(rigs.plan(3e-3).rig()) as session:
        twin, operator = session.twin, session.operator
        twin.run(operator.set_up({}, QUICK))
        twin.run(operator.start())
        twin.run(rigs.until_shown(twin, "TEST 1"))
        session.look()
        result = session.archive.get(session.ids[-1]).result
    assert (result["status"], result["sr"], result["sr_at_least"]) == ("ok", None, None)
    assert result["deviations"] == ["saturation_unknown"]


def test_with_an_inlet_valve_the_flush_goes_on_until_the_target_is_reached():
    shown = []

    def read_the_display(twin):
        while True:
            assert "COCK" not in twin.screen()[0]
            shown.extend(int(row.split()[2]) for row in twin.screen()[4:5] if row.startswith("Sr min"))
            yield 5

    plan = rigs.plan(
        0.1, sr=0.85, inlet_valve=True, effects={"gas_uptake": 1.8}, entries={"inlet_valve": "yes"}
    )
    result = rigs.run(plan, read_the_display).result
    assert (result["prepared"], result["sr_when"]) == ("flush", "after")
    assert "unsaturated" not in result["flags"] and result["truth"]["sr"] > 0.95
    assert result["sr"] == pytest.approx(result["truth"]["sr"], abs=0.015)
    assert shown[0] < 88 and shown[-1] > 94


def test_a_flow_that_trebles_as_the_gas_dissolves_does_not_overfill_the_funnel():
    outcome = rigs.run(rigs.plan(0.25, sr=0.77, effects={"gas_uptake": 1.8, "feed_loss": 12}))
    assert "interrupted" not in outcome.result["flags"] and not outcome.broken_rules()
