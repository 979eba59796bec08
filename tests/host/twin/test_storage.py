"""The specimen's storage against Terzaghi's series, and its gas against Boyle and Charles."""

import math

import pytest
from pytest import approx

from permctl.twin import RigSpec
from permctl.twin.session import Plan
from tests.host.twin.tools import (
    bare,
    conductance,
    flow,
    given_out_ml,
    head_cm,
    hold,
    level_cm,
    pipe_cm2,
    plain,
    pour_head,
    size,
    taken_in_ml,
)

MPA_PER_CM = 98.0665e-6
SEA_LEVEL_CM, CELL_DEPTH_CM = 1033.2, 24
TERMS = range(1, 2000)


def storage_cm2(twin):
    return twin.spec.mv_per_mpa * MPA_PER_CM * math.prod(size(twin))


def tau_s(twin):
    return storage_cm2(twin) / conductance(twin) / math.pi**2


def under_a_step(k, *outputs, loose=0):
    """A steady room, and a head of 100 cm from a funnel too wide to fall."""
    twin = plain(k20_cm_s=k, mv_per_mpa=1.0, funnel_cm=75.5, funnel_full=True, loose=loose)
    twin.rig.water.heat.plan = still_room(twin.rig.water.heat)
    twin.set_cock("top", 0)
    hold(twin, 1, "feed", *outputs)
    twin.set_cock("top", 1)
    return twin


def still_room(heat):
    def plan(now_s, seconds, *_):
        heat.until_s = now_s + seconds

    heat.per_s = [0.0] * len(heat.per_s)
    heat.swelling_ml_s = [0.0] * len(heat.swelling_ml_s)
    return plan


def at_shares_of_tau(twin, shares):
    began_s, tau = twin.now_s, tau_s(twin)
    for share in shares:
        twin.clock.skip(began_s + share * tau - twin.now_s)
        yield share, storage_cm2(twin) * head_cm(twin)


@pytest.mark.parametrize("k, first", [(1e-4, 0.1), (1e-6, 1e-3), (1e-8, 1e-4)])
def test_a_step_in_head_follows_terzaghis_series_from_the_first_seconds(k, first):
    """The water above the soil itself yields by 0.0006 ml."""
    twin = under_a_step(k, "outlet")
    for t, full_ml in at_shares_of_tau(twin, (first, 0.1, 0.3, 1, 3)):
        steady, fading = t / math.pi**2, [2 * math.exp(-n * n * t) / (n * math.pi) ** 2 for n in TERMS]
        assert taken_in_ml(twin) - 6e-4 == approx(full_ml * (steady + 1 / 3 - sum(fading)), rel=0.02)
        alternating = sum(fading[::2]) - sum(fading[1::2])
        assert given_out_ml(twin) == approx(full_ml * (steady - 1 / 6 + alternating), abs=0.002 * full_ml)


def test_with_the_outlet_shut_a_loaded_specimen_swells_as_one_drained_on_one_side():
    twin = under_a_step(1e-6)
    for t, full_ml in at_shares_of_tau(twin, (0.01, 0.3, 2, 10)):
        degree = 1 - sum(8 / (n * math.pi) ** 2 * math.exp(-n * n * t / 4) for n in TERMS[::2])
        assert taken_in_ml(twin) == approx(full_ml * degree, rel=0.015)


def test_a_loose_specimen_consolidates_only_with_the_outlet_open_and_keeps_no_water():
    twin = under_a_step(1e-6, loose=1)
    twin.clock.skip(600)
    water_alone_ml = taken_in_ml(twin)
    assert water_alone_ml < 0.001 * storage_cm2(twin) * 100
    hold(twin, 0.03, "feed", "outlet")
    for t, full_ml in at_shares_of_tau(twin, (0.01, 0.3, 1, 3)):
        fading = sum(2 * math.exp(-n * n * t) / (n * math.pi) ** 2 for n in TERMS)
        assert given_out_ml(twin) == approx(full_ml * (t / math.pi**2 + 1 / 3 - fading), rel=0.015)
        assert taken_in_ml(twin) == approx(given_out_ml(twin), abs=water_alone_ml)


def test_the_worked_check_of_a_falling_head_on_a_clay():
    """Found by finite differences, in a program that shares nothing with the twin."""
    twin = plain(k20_cm_s=1e-6, mv_per_mpa=0.5, temp_c=20)
    twin.rig.water.heat.plan = still_room(twin.rig.water.heat)
    stretch = tau_s(twin) / 866  # this rig's temperature and true size differ a little from the example's
    assert stretch == approx(1, abs=0.04)
    hold(twin, 1, "outlet")
    twin.pour_to(120 + twin.rig.gates.capillary_cm)
    levels_cm = {0: 120}
    for time_s in (448, 2540, 20_000, 36_000):
        twin.clock.skip(1 + stretch * time_s - twin.now_s)
        levels_cm[time_s] = level_cm(twin)

    def plain_formula(first_s, last_s):
        rate = math.log(levels_cm[first_s] / levels_cm[last_s]) / (last_s - first_s) / stretch
        return rate * pipe_cm2(twin) / conductance(twin)

    assert plain_formula(448, 2540) == approx(1.42, abs=0.01)
    assert plain_formula(0, 36_000) == approx(1.02, abs=0.008)
    assert plain_formula(20_000, 36_000) == approx(0.948, abs=0.001)


@pytest.mark.parametrize("k, low, high", [(1e-2, 0.01, 0.05), (3e-5, 0.05, 0.3), (1e-7, 0.1, 1)])
def test_the_seed_draws_compressibility_by_the_class_of_soil(k, low, high):
    drawn = [RigSpec(k, seed=seed).true_mv_per_mpa for seed in range(200)]
    assert min(drawn) == approx(low, abs=0.03 * (high - low)) and 5 * high < max(drawn) < 10 * high
    assert 0.1 < sum(mv > high for mv in drawn) / len(drawn) < 0.25


def gas_ml(twin):
    return (1 - twin.spec.sr) * twin.spec.true_porosity * math.prod(size(twin))


@pytest.mark.parametrize(
    "sr, altitude_m, air_cm", [(0.75, 0, SEA_LEVEL_CM), (0.98, 0, SEA_LEVEL_CM), (0.9, 2000, 810.6)]
)
def test_a_squeeze_obeys_boyle(sr, altitude_m, air_cm):
    twin = plain(sr=sr, altitude_m=altitude_m, inertia=1, pipe_loss=1)
    twin.set_cock("top", 0)
    pour_head(twin, 140)
    twin.clock.skip(10)
    assert taken_in_ml(twin) == 0
    twin.set_cock("top", 1)
    twin.clock.skip(20)
    squeezed_ml = gas_ml(twin) * level_cm(twin) / (air_cm + CELL_DEPTH_CM + level_cm(twin))
    assert (140 - level_cm(twin)) * pipe_cm2(twin) == approx(squeezed_ml, rel=0.005, abs=0.005)
    assert twin.truth.sr == approx(sr, abs=1e-4)


def test_gas_follows_the_temperature_and_the_barometer():
    wet, gassy = twins = plain(), plain(sr=0.8)
    heat = gassy.rig.water.heat
    start = heat.now[-1] + CELL_DEPTH_CM, gassy.thermometer_c() + 273.15
    for _ in range(4):
        for twin in twins:
            twin.clock.skip(3 * 3600)
        absolute_cm = heat.now[-1] + CELL_DEPTH_CM + level_cm(gassy)
        grown = start[0] / absolute_cm * (gassy.thermometer_c() + 273.15) / start[1] - 1
        assert (level_cm(gassy) - level_cm(wet)) * pipe_cm2(wet) == approx(grown * gas_ml(gassy), abs=0.006)


@pytest.mark.parametrize("sr, exponent", [(0.8, 3), (0.8, 5), (0.6, 4)])
def test_gas_lowers_k_and_the_truth_says_so(sr, exponent):
    twin = plain(k20_cm_s=1e-3, sr=sr, gas_exponent=exponent, funnel_full=True)
    assert twin.truth.k20_cm_s == approx(1e-3 * ((sr - 0.2) / 0.8) ** exponent)
    hold(twin, 400, "feed", "outlet")
    twin.truth.begin_measuring()
    twin.clock.skip(60)
    pressed_sr = 1 - (1 - sr) * 1057 / (1057 + head_cm(twin) / 2)
    share = ((pressed_sr - 0.2) / 0.8) ** exponent
    assert flow(twin) / head_cm(twin) / conductance(twin) == approx(share, rel=0.003)
    twin.truth.end_measuring()
    hold(twin, 60, "outlet")
    assert (twin.truth.k20_cm_s, twin.truth.measured_sr) == approx((1e-3 * share, pressed_sr), rel=0.003)


def test_passing_water_dissolves_the_gas_from_the_top_down():
    twin = plain(k20_cm_s=0.1, sr=0.8, gas_uptake=1.5, taps=True, funnel_cm=20, funnel_full=True)
    hold(twin, 300, "feed", "outlet")
    left_ml = gas_ml(twin) * (1 - twin.truth.sr) / 0.2
    assert 0.2 < left_ml / gas_ml(twin) < 0.8
    assert gas_ml(twin) - left_ml == approx(0.015 * given_out_ml(twin), rel=0.02)
    top, middle, bottom = (twin.rig.water.tap_head_cm(tap) for tap in range(3))
    assert middle - bottom > 1.3 * (top - middle)
    hold(twin, 600, "pump", "fill", "feed", "outlet", "drain")
    assert (twin.truth.sr, twin.truth.k20_cm_s) == approx((1, 0.1), rel=1e-4)


def test_the_operator_enters_the_dry_mass_that_goes_with_the_porosity():
    porosities = []
    for seed in range(40):
        twin = bare(seed=seed)
        solids_ml = Plan(twin.spec).values()["dry_mass_g"] / 2.65
        volume_ml = math.prod(size(twin))
        assert solids_ml == approx(volume_ml - twin.rig.water.specimen.pores_ml, rel=0.0011)
        porosities.append(1 - solids_ml / volume_ml)
    assert (min(porosities), max(porosities)) == approx((0.33, 0.48), abs=0.015)


@pytest.mark.parametrize("seed", range(3))
def test_the_calibrated_blank_is_what_an_empty_cell_takes_up(seed):
    twin = plain(seed=seed, compliance=2, pinch=0.15, bubble=1, inlet_valve=True)
    blank = twin.calibration()["blank"]
    twin.empty_cell()

    def reopened_ml():
        before_cm = level_cm(twin)
        hold(twin, 2)
        return (before_cm - level_cm(twin)) * pipe_cm2(twin)

    hold(twin, 2, "inlet")
    valve_ml = reopened_ml()
    assert valve_ml == approx(0.15, rel=0.02) and valve_ml == approx(blank["valve_ml"], rel=0.12)
    hold(twin, 2, "inlet")
    pour_head(twin, 100)
    ml_per_cm = (reopened_ml() - valve_ml) / level_cm(twin)
    assert ml_per_cm == approx(0.002 / 3, rel=0.05) and ml_per_cm == approx(blank["ml_per_cm"], rel=0.12)
    assert "blank" not in bare(first_release_calibration=True).calibration()
