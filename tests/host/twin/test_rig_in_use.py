"""What a rig does when it is kept and used: pools dry, tubes creep, gas dissolves, and people slip."""

import math

import pytest
from pytest import approx

from permctl.twin import RigSpec
from tests.host.twin.test_kit_bench import kit, state, work
from tests.host.twin.tools import (
    flow,
    head_cm,
    hold,
    level_cm,
    pipe_cm2,
    plain,
    pour_head,
    running,
    sample,
    size,
    taken_in_ml,
    viscosity,
)

CUP_CM2 = math.pi * 2.5**2


def test_a_dried_pool_takes_the_first_water_and_gives_a_low_zero():
    twin = plain(dried=0.8, k20_cm_s=1e-2)
    pour_head(twin, 60)
    hold(twin, 120, "outlet")
    assert head_cm(twin) == approx(
        (60 * pipe_cm2(twin) - 0.8 * CUP_CM2) / (CUP_CM2 + pipe_cm2(twin)), abs=0.01
    )
    assert state(twin, "vessel_ml") == 0


@pytest.mark.parametrize("how", ["waiting", "at once", "beforehand"])
def test_a_pool_dries_by_one_to_two_millimetres_a_day(how):
    days = 0.25 if how == "waiting" else 7
    twin = plain(dried=0.01, idle_days=days * (how == "beforehand"))
    twin.leave_idle(days * (how == "at once"))
    hold(twin, 86_400 * days * (how == "waiting"))
    hold(twin, 20, "dump")
    assert 0.1 < (-0.01 - head_cm(twin)) / days < 0.21


def test_a_tube_creeps_by_the_same_share_in_each_tenfold_of_time():
    twin = plain(compliance=3, creep=0.2, funnel_cm=75.5, funnel_full=True)
    water, crept_ml = twin.rig.water, []
    for seconds in (20, 180, 1800):
        hold(twin, seconds, "feed")
        twin.rig.apply()
        crept_ml.append(sum(each.held_ml for each in (water.manifold.creep, *water.specimen.creeps)))
    assert (crept_ml[1] - crept_ml[0], crept_ml[2] - crept_ml[1]) == approx([0.2 * 0.003 * 100] * 2, rel=0.03)


def test_creep_draws_its_water_from_the_standpipe():
    twin = plain(compliance=3, creep=0.2)
    twin.set_cock("top", 0)
    pour_head(twin, 100)
    hold(twin, 20)
    from_cm = level_cm(twin)
    hold(twin, 180)
    assert (from_cm - level_cm(twin)) * pipe_cm2(twin) == approx(0.2 * 0.002 * from_cm, rel=0.1)


def test_gas_goes_on_dissolving_after_a_squeeze_and_comes_back():
    twin = plain(sr=0.85, porosity=0.4, gas_dissolving=60, funnel_cm=75.5, funnel_full=True)
    hold(twin, 5, "feed")
    boyle_ml = taken_in_ml(twin)
    hold(twin, 60, "feed")
    sooner_ml = taken_in_ml(twin) - boyle_ml
    hold(twin, 300, "feed")
    water_ml, absolute_cm = 0.86 * 0.4 * math.prod(size(twin)), 1033 + 24 + head_cm(twin)
    henry_ml = 0.02 * water_ml * head_cm(twin) / absolute_cm * math.exp(-5 / 60)
    assert (sooner_ml, taken_in_ml(twin) - boyle_ml) == approx((0.632 * henry_ml, henry_ml), rel=0.1)
    hold(twin, 400, "dump")
    assert taken_in_ml(twin) == approx(0, abs=0.05) and twin.truth.sr == approx(0.85, abs=1e-3)


@pytest.mark.parametrize("foot_cm, draws_air", [(-3, True), (-30, False)])
def test_a_dump_that_swings_below_the_standpipes_foot_draws_in_air(foot_cm, draws_air):
    twin = plain(inertia=1, pipe_loss=1, gulp=1, standpipe_foot_cm=foot_cm, funnel_cm=40, funnel_full=True)
    pour_head(twin, 140)
    hold(twin, 0, "dump")
    lowest_cm = min(sample(twin, 300, 0.01, lambda: level_cm(twin)))
    manifold = twin.rig.water.manifold
    assert (manifold.gulped_ml > 0.1) == draws_air == (lowest_cm < foot_cm)
    hold(twin, 20, "dump", "feed")
    assert manifold.gulped_ml < 0.01


@pytest.mark.parametrize("fault, low, high", [("slow_air", 0.98, 0.995), ("slow_piping", 1.005, 1.02)])
def test_a_slow_fault_changes_k_by_a_half_to_two_percent_a_minute(fault, low, high):
    twin = kit(k20_cm_s=1e-3)
    twin.connect_funnel(100)
    twin.clock.skip(5)
    first_ml_s = flow(twin)
    twin.start_fault(fault, lasts_s=300)
    twin.clock.skip(400)
    assert low < (flow(twin) / first_ml_s) ** (1 / 5) < high


def test_the_three_way_cock_keeps_the_standpipes_water_and_can_fill_it_from_the_funnel():
    twin = kit(k20_cm_s=1e-2)
    twin.set_cock("top", 0)
    twin.connect_standpipe(70)
    work(twin, twin.hands.connect_funnel(30))
    twin.clock.skip(5)
    assert (twin.ruler_cm(), head_cm(twin)) == approx((70, 30.5), abs=0.15)
    work(twin, twin.hands.turn_three_way("fill"))
    twin.clock.skip(5)
    assert twin.kit.now(twin.kit.level) == approx(30.5, abs=0.15)


def test_a_fill_from_below_adds_the_standpipes_friction_to_the_sensors_head():
    twin = kit(pipe_loss=1)
    twin.set_cock("top", 0)
    twin.squeeze_bottle(2)
    twin.clock.skip(5)
    rise_cm = twin.kit.now(twin.kit.level)
    wet_m = (rise_cm - twin.spec.standpipe_foot_cm) / 100
    assert head_cm(twin) - rise_cm == approx(1.63 * 2 * wet_m * viscosity(22) / viscosity(20), rel=0.05)


@pytest.mark.parametrize("rig", ["full", "kit"])
def test_a_syringe_and_the_nozzle_show_the_bore_that_is_really_fitted(rig):
    twin = plain(rig=rig, true_standpipe_cm=0.5)
    twin.set_cock("top", 0)
    from_cm, area_cm2 = twin.ruler_cm(), math.pi * 0.25**2
    work(twin, twin.hands.push_syringe(10))
    assert twin.ruler_cm() - from_cm == approx(10 / area_cm2, rel=0.03)
    from_cm, from_ml = twin.ruler_cm(), twin.ported_ml()
    twin.set_nozzle(True)
    twin.clock.skip(30)
    assert 5 < from_cm - twin.ruler_cm() == approx((twin.ported_ml() - from_ml) / area_cm2, rel=0.006)


def test_a_base_cock_is_left_shut_once_and_a_ruler_stays_wrong():
    twin = kit()
    from_cm = twin.ruler_cm()
    for mistake in ("base_cock_shut", "ruler_zero_off"):
        twin.start_fault(mistake)
    twin.clock.skip(1)
    assert abs(twin.ruler_cm() - from_cm) == approx(2, abs=0.01)
    for opening in (0, 1):
        work(twin, twin.hands.turn_cock("base", True))
        assert twin.kit.cocks["base"] == opening
    assert state(twin, "faults") == ["ruler_zero_off"]


def test_the_water_goes_on_falling_through_a_long_power_cut():
    with running("time.sleep(1e6)", rig="kit", k20_cm_s=1e-5) as twin:
        twin.connect_standpipe(100)
        twin.start_fault("power_cut", lasts_s=3600)
        twin.advance(3590)
        assert twin.board.state == "off"
        assert twin.ruler_cm() == approx(100 * math.exp(-1.05e-5 * 252 * 3590 / 13.2), rel=0.05)
        twin.advance(20)
        assert twin.board.state == "running"


def test_the_taps_are_where_their_spacings_were_entered():
    twin = plain(taps=True, spacings_cm=(3, 6), k20_cm_s=1e-3, funnel_cm=40, funnel_full=True)
    hold(twin, 10, "feed", "outlet")
    top, middle, bottom = map(twin.rig.water.tap_head_cm, range(3))
    assert (middle - bottom) / (top - middle) == approx(2, rel=0.03)
    assert RigSpec(taps=True).tap_spacings_cm == [4.4, 4.4]
