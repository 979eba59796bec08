"""Whole tests, from the buttons to the archive, against the twin's own k."""

import pytest

from permeameter.soil.readings import collection
from permeameter.soil.series import unpack
from tests import rigs

QUICK = {"saturation": "already"}


def good(plan, within=0.02, *scripts):
    outcome = rigs.run(plan, *scripts)
    assert (outcome.result["status"], outcome.result["flags"]) == ("ok", [])
    assert abs(outcome.error) < within
    assert not outcome.broken_rules()
    return outcome


@pytest.mark.parametrize(("k", "temp_c"), [(1e-2, 10), (5e-2, 35)])
def test_constant_head_takes_three_collections_at_three_heads(k, temp_c):
    outcome = good(rigs.plan(k, method="constant", temp_c=temp_c, seed=11, porosity=0.4))
    rows = outcome.result["determinations"]
    assert sorted(row["stage"] for row in rows) == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    assert outcome.result["void_ratio"] == pytest.approx(0.4 / 0.6, abs=0.015)
    assert outcome.result["total_s"] - outcome.result["measuring_s"] > 180  # it was flushed
    for row, reading in zip(rows, outcome.test["readings"], strict=True):
        again = collection(unpack(reading["series"]), outcome.test["apparatus"])
        assert again["volume_ml"] == row["volume_ml"]


@pytest.mark.parametrize(("k", "temp_c"), [(1e-4, 10), (1e-3, 35)])
def test_falling_head_times_the_gates(k, temp_c):
    rows = good(rigs.plan(k, method="falling", temp_c=temp_c, seed=12)).result["determinations"]
    assert len(rows) >= 3 and max(row["gradient"] for row in rows) > 6
    assert all(row["timed_by"] == "gates" and row["capillary_cm"] > 0.7 for row in rows)


@pytest.mark.parametrize(
    ("k", "method"),
    [(0.1, "constant_head"), (3e-3, "falling_head"), (1e-5, "falling_head"), (1e-6, "falling_head")],
)
def test_auto_picks_the_method(k, method):
    assert good(rigs.plan(k, seed=13, entries=QUICK)).result["method"] == method


def test_the_level_holds_at_the_most_flow():
    outcome = good(rigs.plan(0.2, seed=14, standpipe_cm=0.6, entries=QUICK | {"top_head_cm": 100}))
    assert 24 < max(row["flow_ml_s"] for row in outcome.result["determinations"]) < 28
    assert outcome.result["truth"]["head_error_mm"] <= 2
    assert outcome.twin.truth.cycles_per_minute("fill") <= 30


def test_a_feed_tube_that_loses_much_head_does_not_overfill_the_funnel():
    good(rigs.plan(0.4, seed=15, entries=QUICK, effects={"feed_loss": 15}))


@pytest.mark.parametrize(("k", "side"), [(50, ">"), (2e-10, "<")])
def test_a_soil_beyond_the_range_gets_a_true_bound_and_no_number(k, side):
    result = rigs.run(rigs.plan(k, entries=QUICK)).result
    assert (result["status"], result["k20_cm_s"], result["bound"]["side"]) == ("failed", None, side)
    assert (k > result["bound"]["k20_cm_s"]) == (side == ">")


@pytest.mark.parametrize(
    ("k", "method", "flag"), [(0.1, "falling", "too_fast"), (1e-6, "constant", "too_slow")]
)
def test_the_wrong_method_is_refused_with_the_reason(k, method, flag):
    result = rigs.run(rigs.plan(k, method=method)).result
    assert (result["status"], result["flags"][0]) == ("failed", flag)


def test_collections_end_by_time_at_the_operators_heads():
    entries = QUICK | {"end_by": "time", "collect_s": 30, "top_head_cm": 80}
    rows = good(rigs.plan(3e-2, method="constant", entries=entries)).result["determinations"]
    assert sorted({round(row["head_cm"] / 2) * 2 for row in rows}) == [60, 70, 80]
    assert all(26 < row["time_s"] < 30 for row in rows)


def test_collections_end_by_volume():
    entries = QUICK | {"end_by": "volume", "collect_ml": 200}
    rows = good(rigs.plan(0.3, method="constant", entries=entries)).result["determinations"]
    assert all(175 < row["volume_ml"] < 200 for row in rows)


def test_a_funnel_left_high_over_a_gravel_is_brought_down_first():
    outcome = good(rigs.plan(0.5, funnel_cm=120, entries=QUICK), within=0.03)
    assert max(row["head_cm"] for row in outcome.result["determinations"]) < 30


@pytest.mark.parametrize(("k", "limit"), [(0.1, 0.6), (3e-2, 0.3), (1e-4, 3), (1e-4, 0.5)])
def test_a_largest_gradient_is_kept(k, limit):
    flowing_cm = []

    def watch(twin):
        while True:
            if twin.snapshot()["valves"]["outlet"]:
                flowing_cm.append(twin.ruler_cm())
            yield 1

    outcome = good(rigs.plan(k, entries=QUICK | {"max_gradient": limit}), 0.03, watch)
    assert max(row["gradient"] for row in outcome.result["determinations"]) <= limit
    assert max(flowing_cm) <= limit * 13.2 + 2  # the level in the standpipe, with its capillary rise


def test_the_customary_gradient_follows_the_soil():
    for k, customary in ((3e-4, 2), (3e-5, 5)):
        result = good(rigs.plan(k, method="falling", entries=QUICK | {"max_gradient": "customary"})).result
        assert 0.5 * customary < max(row["gradient"] for row in result["determinations"]) <= customary
        assert "high_gradient" not in result["deviations"]


def test_flow_that_is_not_laminar_is_found_under_a_low_gradient():
    result = rigs.run(rigs.plan(3e-2, "turbulent", entries=QUICK | {"max_gradient": 0.5})).result
    assert result["flags"] == ["turbulent"]


def test_an_uncalibrated_rig_says_so():
    for k in (3e-2, 5e-4):
        assert "uncalibrated" in rigs.run(rigs.plan(k, calibrated=False, entries=QUICK)).result["flags"]


def test_a_soak_takes_its_time_before_measuring():
    plans = [rigs.plan(1e-3, entries={"saturation": "soak", "soak_min": minutes}) for minutes in (10, 40)]
    short_s, long_s = [(result := good(plan).result)["total_s"] - result["measuring_s"] for plan in plans]
    assert short_s > 600 and long_s - short_s == pytest.approx(1800, abs=60)


@pytest.mark.parametrize(
    ("k", "spec", "entries"),
    [
        (2e-3, {"standpipe_cm": 2}, {}),
        (1e-3, {"diameter_cm": 15, "length_cm": 30}, {"falls_in": "cell"}),
        (1e-4, {}, {"tailwater_cm2": 0.5}),
        (3e-6, {"length_cm": 2}, {"cell": "consolidometer", "load_kpa": 200, "air_kpa": 15}),
        (1e-4, {}, {"cell": "chamber", "chamber_kpa": 8}),
    ],
    ids=["wide standpipe", "in the cell", "rising tailwater", "added air", "low chamber pressure"],
)
def test_other_set_ups(k, spec, entries):
    good(rigs.plan(k, entries=QUICK | entries, **spec), within=0.04)


def test_air_pressure_never_empties_the_standpipe():
    outcome = rigs.run(rigs.plan(3e-4, entries=QUICK | {"air_kpa": 20}))
    assert "leak" not in outcome.result["flags"] and not outcome.broken_rules()
    assert outcome.twin.ruler_cm() > 20


def test_the_vessel_is_drained_between_falls():
    outcome = rigs.run(rigs.plan(0.1, method="falling", standpipe_cm=4, entries={"flush_min": 8}))
    drained = [edge for edge in outcome.twin.truth.edges if edge.output == "drain" and edge.on]
    assert len(drained) > 2 and not outcome.broken_rules()  # beyond those at the start and the end


def test_the_dial_shortens_the_specimen():
    with rigs.bench_with(rigs.plan(1e-4, length_cm=10).rig()) as session:
        plan = rigs.plan(1e-4, length_cm=11, entries={"dial_mm": 10})
        assert abs(rigs.outcome_of(session, plan).error) < 0.02


@pytest.mark.parametrize("layering", [1, 0.4])
def test_taps_give_each_segment_and_show_layering(layering):
    result = rigs.run(rigs.plan(0.1, layering=layering, entries=QUICK | {"taps": "yes"})).result
    upper, lower = result["segments_cm_s"]
    assert lower / upper == pytest.approx(layering, rel=0.04)
    assert result["flags"] == ([] if layering == 1 else ["layered"])
    assert result["k20_cm_s"] == pytest.approx(0.1, rel=0.03)


def test_a_series_on_one_specimen_as_it_is_packed_tighter():
    with rigs.bench_with(rigs.plan(4e-4).rig()) as session:
        results = []
        for k, length_cm in ((4e-4, 13.2), (2e-4, 12)):
            session.twin.set_specimen(k20_cm_s=k, length_cm=length_cm)
            plan = rigs.plan(k, length_cm=length_cm, entries=QUICK | {"dry_mass_g": 660})
            results.append(session.test(plan))
            assert results[-1]["k20_cm_s"] == pytest.approx(k, rel=0.02)
    loose, dense = results
    assert (1 + dense["void_ratio"]) / (1 + loose["void_ratio"]) == pytest.approx(12 / 13.2)


@pytest.mark.parametrize(("k", "change"), [(5e-4, {"standpipe_cm": 0.5}), (3e-2, {"sensor_psi": 15})])
def test_a_calibration_does_not_carry_over_to_another_part(k, change):
    with rigs.bench_with(rigs.plan(k).rig()) as session:
        calibration = session.twin.calibration()
        calibration["head"]["psi"] = 5
        session.twin.store("calibration", calibration)
        assert "uncalibrated" in session.test(rigs.plan(k, entries=QUICK | change))["flags"]


def test_the_scale_is_watched_with_the_vessel_empty():
    outcome = rigs.run(rigs.plan(0.29, length_cm=4.12, diameter_cm=9.23, entries=QUICK))
    assert "drift_ml_s" not in outcome.test["checks"]


@pytest.mark.parametrize(("entered_cm", "true_cm"), [(1.0, 1.5), (1.5, 2.0), (2.0, 2.0)])
@pytest.mark.parametrize("seed", [0, 30028])
def test_a_wide_standpipes_slow_swing_does_not_spoil_its_bore_check(entered_cm, true_cm, seed):
    def stop(twin):
        yield from rigs.until_shown(twin, "Probing")
        twin.press("stop")
        yield 0.2
        twin.release("stop")

    plan = rigs.plan(7e-5, seed=seed, standpipe_cm=entered_cm, true_standpipe_cm=true_cm)
    checks = rigs.run(plan, stop).test["checks"]
    assert checks["bore_share"] == pytest.approx((true_cm / entered_cm) ** 2, rel=0.06)
    assert checks["u_bore_share"] < 0.05
