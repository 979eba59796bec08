"""The kit's bench against closed forms, with no firmware."""

import math
from itertools import pairwise

import pytest
from chemicals import sigma_IAPWS
from pytest import approx

from permctl.twin import FAULTS, MISTAKES, RigSpec, faults_of
from permctl.twin.hands import cock_opening
from permeameter import pins
from tests.host.twin.tools import (
    bare,
    conductance,
    density,
    flow,
    head_cm,
    pipe_cm2,
    plain,
    sample,
    switch,
    viscosity,
)

G_CM_S2 = 980.665


def kit(**given):
    return plain(rig="kit", **given)


def state(twin, name):
    return twin.snapshot()[name]


def work(twin, script):
    began_s = twin.now_s
    for wait_s in script:
        twin.clock.skip(wait_s)
    return twin.now_s - began_s


def test_the_scale_shows_the_head_with_jurins_rise_and_a_millimetre_of_error():
    rise_cm = 4000 * sigma_IAPWS(295.15) / (density(22) * G_CM_S2 * 0.4)
    errors_cm = []
    for seed in range(30):
        twin = kit(seed=seed)
        twin.set_cock("top", 0)
        twin.connect_standpipe(50)
        twin.clock.skip(2)
        errors_cm.append(twin.ruler_cm() - head_cm(twin) - rise_cm)
    assert (min(errors_cm), max(errors_cm)) == approx((-0.1, 0.1), abs=0.025)


def test_a_fall_is_exponential_and_the_beaker_gets_what_the_standpipe_lost():
    twin = kit(k20_cm_s=5e-4)
    twin.connect_standpipe(100)
    twin.clock.skip(5)
    from_cm, from_ml = head_cm(twin), state(twin, "vessel_ml") + twin.kit.now(twin.kit.tail_weir.pool)
    twin.clock.skip(100)
    assert math.log(from_cm / head_cm(twin)) == approx(100 * conductance(twin) / pipe_cm2(twin), rel=0.002)
    gained_ml = state(twin, "vessel_ml") + twin.kit.now(twin.kit.tail_weir.pool) - from_ml
    assert gained_ml == approx((from_cm - head_cm(twin)) * pipe_cm2(twin), abs=0.03)


def test_a_wash_bottle_raises_the_level_until_the_soil_takes_all_that_it_gives():
    twin = kit(k20_cm_s=2e-2)
    twin.squeeze_bottle(3)
    twin.clock.skip(40)
    assert head_cm(twin) == approx(3 / conductance(twin), rel=0.003)


def test_a_standpipe_that_is_overfilled_spills():
    twin = kit()
    twin.set_cock("top", 0)
    twin.squeeze_bottle(3)
    twin.clock.skip(20)
    assert twin.truth.spilled_ml == approx(60 - 150 * pipe_cm2(twin), abs=0.1)


def test_the_funnel_wanders_by_a_millimetre_with_the_tap():
    twin = kit(k20_cm_s=1e-3)
    twin.connect_funnel(40)
    levels_cm = sample(twin, 1000, 1, lambda: state(twin, "funnel_cm"))
    assert max(levels_cm) - min(levels_cm) == approx(0.2, abs=0.02)
    assert 40 < min(levels_cm) < 41


def test_a_steady_flow_loses_head_in_the_feed_the_soil_and_the_outlet():
    twin = kit(k20_cm_s=0.2, feed_loss=12, outlet_loss=8)
    twin.connect_funnel(60)
    twin.clock.skip(30)
    share = flow(twin) / 27
    of_rated = 0.2 * share * viscosity(twin.thermometer_c()) / viscosity(20) + 0.8 * share**2
    pool_cm = (flow(twin) / (2 / 3 * 0.62 * math.sqrt(2 * G_CM_S2) * math.pi * 5)) ** (2 / 3)
    assert state(twin, "funnel_cm") - head_cm(twin) == approx(12 * of_rated, rel=0.005)
    assert head_cm(twin) == approx(flow(twin) / conductance(twin) + 8 * of_rated + pool_cm, rel=0.002)


def test_with_the_tap_off_the_funnel_is_a_wide_standpipe_and_the_tap_restores_it():
    twin = kit(k20_cm_s=3e-2)
    twin.connect_funnel(50)
    twin.set_tap(0)
    twin.clock.skip(20)
    from_cm = state(twin, "funnel_cm")
    twin.clock.skip(100)
    rate_per_s = conductance(twin) / (math.pi * 25)
    assert math.log(from_cm / state(twin, "funnel_cm")) == approx(100 * rate_per_s, rel=0.005)
    twin.clock.skip(300)
    assert head_cm(twin) == approx(0, abs=0.05)
    twin.set_tap(None)
    twin.clock.skip(30)
    assert head_cm(twin) == approx(50.5, abs=0.15)


@pytest.mark.parametrize("degrees, loss", [(20, 1.56), (30, 5.47), (40, 17.3), (50, 52.6), (60, 206)])
def test_a_part_open_cock_loses_about_what_weisbach_measured(degrees, loss):
    twin = kit()
    twin.empty_cell()
    twin.set_cock("base", cock_opening(degrees / 90))
    twin.connect_funnel(5)
    twin.clock.skip(10)
    pool_cm = twin.kit.now(twin.kit.tail_weir.pool) / (math.pi * 2.5**2)
    velocity_head_cm = (flow(twin) / 0.5) ** 2 / (2 * G_CM_S2)
    assert (head_cm(twin) - pool_cm) / velocity_head_cm == approx(loss, rel=0.16)


def test_all_the_water_is_in_the_beaker_or_counted_as_spilt():
    twin = bare(rig="kit", k20_cm_s=0.1, seed=4, sr=0.95)
    water = twin.kit
    dried_ml = -water.tail_weir.pool.start
    twin.connect_funnel(60)
    twin.clock.skip(30)
    twin.lift_beaker(True)
    twin.clock.skip(10)
    missed_ml = twin.truth.spilled_ml
    assert missed_ml == approx(10 * flow(twin), rel=0.01)
    twin.lift_beaker(False)
    twin.clock.skip(120)
    work(twin, twin.hands.turn_cock("base", False))
    twin.clock.skip(30)
    assert state(twin, "vessel_ml") == approx(1000, abs=0.01) and twin.truth.spilled_ml > missed_ml + 300
    held_ml = sum(map(water.now, (water.vessel.water, water.vessel.chute, water.tail_weir.pool)))
    assert held_ml + dried_ml + twin.truth.spilled_ml == approx(water.now(water.specimen.outflow), abs=0.05)


def test_the_scale_feels_the_beaker_go_and_come_back_wet():
    twin = kit()
    twin.pour_into_vessel(600)

    def weight_g():
        return sum(sample(twin, 20, 0.1, lambda: twin.rig.load_cell.sample_g(0))) / 20

    full_g = weight_g()
    twin.lift_beaker(True)
    assert weight_g() == approx(0, abs=2)
    twin.lift_beaker(False)
    work(twin, twin.hands.empty_beaker())
    assert 1 <= state(twin, "vessel_ml") <= 3 and twin.kit.cocks["base"] == 1
    assert full_g - weight_g() == approx((600 - state(twin, "vessel_ml")) * density(22), abs=1)


def test_a_beaker_that_is_emptied_as_the_panel_asks_misses_only_drips():
    twin = bare(rig="kit", k20_cm_s=0.1, effects={"lag": 2})
    work(twin, twin.hands.lift_beaker())
    assert twin.truth.spilled_ml == 0
    twin.connect_funnel(50)
    twin.clock.skip(30)
    work(twin, twin.hands.empty_beaker())
    assert twin.truth.spilled_ml < 1


def test_air_on_the_standpipe_adds_to_its_head():
    twin = kit()
    twin.set_cock("base", 0)
    twin.connect_standpipe(80)
    twin.set_air_kpa(10)
    twin.clock.skip(5)
    level_cm = twin.kit.now(twin.kit.level)
    assert head_cm(twin) - level_cm == approx(1e5 / G_CM_S2 / density(twin.thermometer_c()), rel=0.001)


def test_the_pins_of_the_pump_valves_gates_and_floats_lead_nowhere():
    twin = kit()
    twin.set_cock("top", 0)
    twin.connect_standpipe(130)
    switch(twin, *pins.OUTPUTS)
    twin.clock.skip(10)
    assert twin.ruler_cm() == approx(130, abs=0.2) and not twin.truth.outputs_off
    assert {twin.board.pads.all[gpio].sense() for gpio in (*pins.GATES, *pins.FLOATS.values())} == {None}


def test_with_no_load_cell_the_scale_never_answers_and_nothing_spills():
    twin = kit(k20_cm_s=0.1, load_cell=False)
    twin.end_faults()
    twin.connect_funnel(80)
    assert 0 not in sample(twin, 100, 1.03, twin.board.pads.all[pins.SCALE_DOUT].sense)
    assert twin.truth.spilled_ml == 0
    assert set(twin.calibration()) == {"head", "standpipe", "probe", "loss", "blank"}


def test_a_cock_is_left_part_open_each_time_until_the_rig_is_mended():
    twin = kit()
    twin.start_fault("cock_half_open")
    twin.clock.skip(1)
    opening = twin.kit.cocks["base"]
    work(twin, twin.hands.empty_beaker())
    assert cock_opening(72 / 90) <= twin.kit.cocks["base"] == opening <= cock_opening(45 / 90)
    twin.end_faults()
    assert twin.kit.cocks["base"] == 1


def test_a_top_up_waits_for_a_fall_and_comes_once():
    twin = kit(k20_cm_s=1e-4)
    twin.set_cock("base", 0)
    twin.connect_standpipe(100)
    twin.start_fault("top_up")
    twin.clock.skip(60)
    assert twin.ruler_cm() == approx(100, abs=0.3)
    twin.set_cock("base", 1)
    levels_cm = sample(twin, 200, 2, twin.ruler_cm)
    rises = [(before, after - before) for before, after in pairwise(levels_cm) if after > before]
    assert rises[0][0] == approx(90, abs=1) and 1.5 < sum(cm for _, cm in rises) < 15 and len(rises) <= 2


def test_a_slack_tap_lets_the_level_fall_until_it_is_turned_up():
    twin = kit(k20_cm_s=0.1)
    twin.start_fault("overflow_dry")
    twin.clock.skip(10)
    twin.connect_funnel(50)
    twin.clock.skip(600)
    assert head_cm(twin) < 41 and state(twin, "flows_ml_s")["overflow"] == 0
    work(twin, twin.hands.turn_tap_up())
    twin.clock.skip(30)
    assert head_cm(twin) > 50 and state(twin, "faults") == []


@pytest.mark.parametrize(
    "spec, fault, reason",
    [
        ({"rig": "kit"}, "gate_stuck", "the kit has no gate"),
        ({"rig": "kit"}, "fill_valve_stuck_open", "the kit has no valve"),
        ({"rig": "kit"}, "sump_dry", "the kit has no sump"),
        ({"rig": "kit", "load_cell": False}, "beaker_lifted", "no load cell"),
        ({}, "top_up", "needs --rig kit"),
    ],
)
def test_a_fault_with_no_part_to_act_on_is_refused(spec, fault, reason):
    with pytest.raises(ValueError, match=reason):
        bare(**spec).start_fault(fault)


def test_the_full_rig_has_every_fault_and_the_kit_every_mistake():
    assert faults_of(RigSpec()) == FAULTS
    assert {*MISTAKES, "air", "leak", "knock", "head_stuck", "power_cut"} < set(faults_of(RigSpec(rig="kit")))
