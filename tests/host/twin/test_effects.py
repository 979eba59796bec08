"""Each effect of real water by itself, against a closed form. Then all of them together."""

import math
import random
from itertools import pairwise
from statistics import stdev

import pytest
from chemicals import sigma_IAPWS
from pytest import approx

from permctl.twin import EFFECTS, RigSpec
from permctl.twin.physics import heat
from permctl.twin.physics.errors import Errors
from permctl.twin.physics.film import Film
from permeameter import pins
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
    sample,
    size,
    switch,
    taken_in_ml,
    viscosity,
)

G_CM_S2 = 980.665
HOSE_CM2, FUNNEL_CM2, FLOOR_CM2 = math.pi / 4, math.pi * 25, math.pi * 17**2 / 4


def state(twin, name):
    return twin.snapshot()[name]


def test_each_size_is_drawn_from_its_range_and_fixing_one_moves_no_other():
    drawn = [Errors(RigSpec(seed=seed)).effects for seed in range(200)]
    for name, effect in EFFECTS.items():
        sizes = [sizes[name] for sizes in drawn]
        assert (min(sizes), max(sizes)) == approx(effect[:2], abs=0.04 * (effect.high - effect.low))
    assert Errors(RigSpec(effects={"film": 0})).effects == drawn[0] | {"film": 0}


@pytest.mark.parametrize("inertia", [1, 3])
def test_the_standpipe_sloshes_against_the_funnel_with_a_u_tubes_period(inertia):
    twin = plain(inertia=inertia, funnel_cm=55.5, funnel_full=True)
    pour_head(twin, 78)
    hold(twin, 0.5, "feed")
    offs_cm = sample(twin, 1200, 0.01, lambda: level_cm(twin) - state(twin, "funnel_cm"))
    rises_s = [0.01 * at for at, (a, b) in enumerate(pairwise(offs_cm)) if a < 0 <= b]
    column = inertia * (83 / pipe_cm2(twin) + 180 / HOSE_CM2)
    period_s = math.tau * math.sqrt(column / G_CM_S2 / (1 / pipe_cm2(twin) + 1 / FUNNEL_CM2))
    assert (rises_s[-1] - rises_s[0]) / (len(rises_s) - 1) == approx(period_s, rel=0.015)


def test_stopping_a_flow_gives_the_sensor_the_columns_momentum():
    twin = plain(k20_cm_s=0.2, inertia=1, compliance=1, funnel_cm=30, funnel_full=True)
    hold(twin, 10, "feed", "outlet")
    flow_ml_s = flow(twin)
    switch(twin, "feed")
    surges_cm = sample(twin, 500, 0.002, lambda: head_cm(twin) - state(twin, "funnel_cm"))
    left_ml_s = twin.rig.water.now(twin.rig.water.funnel.hose.flow)
    assert 0.002 * sum(surges_cm) == approx(180 / HOSE_CM2 / G_CM_S2 * (flow_ml_s - left_ml_s), rel=0.05)
    assert max(surges_cm) > 50


@pytest.mark.parametrize("bore_cm, cm_per_ml_s", [(0.4, 1.63), (0.3, 5.14)])
def test_a_metre_of_standpipe_loses_poiseuilles_head(bore_cm, cm_per_ml_s):
    twin = plain(k20_cm_s=2e-3, standpipe_cm=bore_cm, pipe_loss=1, temp_c=20)
    pour_head(twin, 120)
    hold(twin, 0.1, "outlet")
    while level_cm(twin) > 97:
        twin.clock.skip(0.01)
    at_20 = viscosity(20) / viscosity(twin.thermometer_c())
    assert (level_cm(twin) - head_cm(twin)) / flow(twin) * at_20 == approx(cm_per_ml_s, rel=0.02)


def test_the_sensor_reads_the_funnel_low_by_the_feeds_loss():
    twin = plain(k20_cm_s=0.3, feed_loss=12, temp_c=20, funnel_cm=30, funnel_full=True)
    hold(twin, 5, "feed", "outlet")
    share = flow(twin) / 27
    assert state(twin, "funnel_cm") - head_cm(twin) == approx(12 * (0.2 * share + 0.8 * share**2), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_calibrated_loss_is_what_an_empty_cell_shows(seed):
    twin = bare(seed=seed, funnel_full=True)
    twin.empty_cell()
    loss = twin.calibration()["loss"]
    for _ in range(3):
        hold(twin, 15, "feed", "outlet")
        assert head_cm(twin) == approx(loss["b"] * flow(twin) + loss["c"] * flow(twin) ** 2, rel=0.04)


def fallen_film(speed_cm_s, size=1.0):
    """After a fall from 120 cm to 20 cm, and the time then."""
    film = Film(0.2, size, 20)
    film.wipe(120, 0)
    for step in range(1, 201):
        film.follow(120 - step / 2, step / 2 / speed_cm_s)
    return film, 100 / speed_cm_s


@pytest.mark.parametrize("speed_cm_s, size", [(0.01, 1), (1, 0.7), (15, 1.3)])
def test_a_fall_leaves_brethertons_film(speed_cm_s, size):
    capillary = (viscosity(20) / 1000 * speed_cm_s / 100 / sigma_IAPWS(293.15)) ** (2 / 3)
    thickness_cm = size * 0.2 * 1.34 * capillary / (1 + 3.35 * capillary)
    film, seconds = fallen_film(speed_cm_s, size)
    thinned_cm = G_CM_S2 * thickness_cm**2 / (viscosity(20) / 100) * seconds  # from the top, as a parabola
    assert film.water_ml == approx(math.tau * 0.2 * thickness_cm * (100 - thinned_cm / 3), rel=0.005)


def jeffreys_ml(length_cm, seconds):
    return math.tau * 0.2 * 2 / 3 * length_cm * math.sqrt(viscosity(20) / 100 * length_cm / G_CM_S2 / seconds)


def test_the_film_drains_as_jeffreys_found_and_a_rising_meniscus_takes_it_back():
    film, _ = fallen_film(15)
    for seconds in (100, 600, 3600):
        film.follow(20, seconds)
        assert film.water_ml == approx(jeffreys_ml(100, seconds), rel=0.005)
    film.follow(80, 3604)
    assert film.water_ml == approx(jeffreys_ml(40, 3604), rel=0.005)
    film.follow(121, 3607)
    assert film.water_ml == 0


def test_a_long_wait_at_the_top_does_not_thin_the_next_falls_film():
    film = Film(0.2, 1, 20)
    film.wipe(130, 0)
    for step in range(1, 21):
        film.follow(130 - step / 2, 1000 * step)
    for step in range(1, 201):
        film.follow(120 - step / 2, 20_000 + step / 30)
    assert film.water_ml == approx(fallen_film(15)[0].water_ml, rel=0.005)


def test_the_level_creeps_up_as_the_film_runs_down():
    twin = plain(k20_cm_s=5e-3, film=1, temp_c=20)
    pour_head(twin, 120)
    hold(twin, 10, "outlet")
    hold(twin, 290)
    fallen_cm, before_cm = 120 - level_cm(twin), level_cm(twin)
    twin.clock.skip(900)
    unfilmed = plain(temp_c=20)  # for the water's swelling alone
    unfilmed.clock.skip(300)
    swelling_cm = -level_cm(unfilmed)
    unfilmed.clock.skip(900)
    risen_ml = (level_cm(twin) - before_cm - swelling_cm - level_cm(unfilmed)) * pipe_cm2(twin)
    assert risen_ml == approx(jeffreys_ml(fallen_cm, 300) - jeffreys_ml(fallen_cm, 1200), rel=0.05)


def test_soft_tube_takes_its_share_of_the_standpipe():
    twin = plain(compliance=2)
    pour_head(twin, 100)
    twin.clock.skip(1)
    assert (100 - level_cm(twin)) * pipe_cm2(twin) == approx(0.002 * level_cm(twin), rel=0.02)


def test_the_bubble_follows_the_head_the_temperature_and_the_barometer():
    solid, bubbly = twins = plain(), plain(bubble=1)
    warmth = bubbly.rig.water.heat
    start_cm, start_k = warmth.now[heat.BAROMETER] + 3, warmth.now[heat.MANIFOLD] + 273.15
    airs_cm = []
    for twin in twins:
        pour_head(twin, 100)
    for _ in range(24):
        for twin in twins:
            twin.clock.skip(1800)
        airs_cm.append(warmth.now[heat.BAROMETER])
        bubble_ml = (
            start_cm / (airs_cm[-1] + 3 + head_cm(bubbly)) * (warmth.now[heat.MANIFOLD] + 273.15) / start_k
        )
        assert (level_cm(bubbly) - level_cm(solid)) * pipe_cm2(solid) == approx(bubble_ml - 1, abs=2e-4)
    assert 0.980665 * (max(airs_cm) - min(airs_cm)) == approx(3.0, rel=0.01)  # hPa


@pytest.mark.parametrize("valve", ["feed", "dump", "outlet"])
def test_a_pinch_valve_pushes_water_up_the_standpipe_as_it_shuts(valve):
    twin = plain(pinch=0.126, inertia=1, pipe_loss=1, compliance=0.5)
    hold(twin, 60, valve)
    before_cm = level_cm(twin)
    hold(twin, 20)
    assert level_cm(twin) - before_cm == approx(1, rel=0.03)


def test_shut_valves_seep():
    tight, seeping = twins = plain(), plain(seep=0.02)
    for twin in twins:
        pour_head(twin, 120)
        twin.clock.skip(600)
    assert level_cm(tight) - level_cm(seeping) == approx(0.02, rel=0.01)


def test_the_pool_and_the_chute_hold_water_back_from_the_vessel():
    twin = plain(k20_cm_s=0.1, lag=2, funnel_cm=80, funnel_full=True)
    hold(twin, 30, "feed", "outlet")
    pool_ml = math.pi * 2.5**2 * (flow(twin) / (18.4 * math.pi * 5)) ** (2 / 3)
    assert given_out_ml(twin) - state(twin, "vessel_ml") == approx(2 * flow(twin) + pool_ml, rel=0.01)
    hold(twin, 60)
    assert state(twin, "vessel_ml") == approx(given_out_ml(twin), abs=0.01)


def test_the_dump_weir_gives_a_zero_that_is_off_by_its_offset():
    twin = plain(weir_offset=0.05)
    pour_head(twin, 100)
    hold(twin, 60, "dump")
    assert head_cm(twin) == approx(0.05, abs=0.001)


@pytest.mark.parametrize("heel", [1, 3])
def test_the_vessels_floor_empties_as_a_weir(heel):
    twin = plain(heel=heel)
    twin.pour_into_vessel(200)
    rate = 18.3 * math.pi * 1.6 / heel / FLOOR_CM2
    for seconds in (10, 20, 30):
        hold(twin, 10, "drain")
        hold(twin, 5)
        depth_cm = (math.sqrt(FLOOR_CM2 / 200) + rate * seconds / 2) ** -2
        assert state(twin, "vessel_ml") == approx(depth_cm * FLOOR_CM2, rel=0.01)


def test_drips_hang_on_the_scale_after_the_drain_shuts():
    dry, dripping = twins = plain(), plain(drain_drips=0.5)
    for twin in twins:
        twin.pour_into_vessel(500)
        hold(twin, 2, "drain")
        switch(twin)
    extra_g = []
    for _ in range(31):
        for twin in twins:
            twin.clock.skip(1)
        extra_g.append(dripping.rig.load_cell.sample_g(0) - dry.rig.load_cell.sample_g(0))
    assert 0.39 < extra_g[0] < 0.5 and extra_g[5] > 0.04 and extra_g[-1] == approx(0, abs=0.001)
    assert {round(g / 0.05, 1) % 1 for g in extra_g} == {0}


def test_a_warm_supply_reaches_the_probe_first_and_the_soil_as_water_passes():
    twin = plain(k20_cm_s=1e-2, warm_sump=2, funnel_cm=80, funnel_full=True)
    water, start_c = twin.rig.water, twin.thermometer_c()
    hold(twin, 100, "feed", "outlet")
    assert twin.thermometer_c() - start_c > 1 and water.temp_c(heat.BASE) - start_c < 0.1
    assert flow(twin) / head_cm(twin) / conductance(twin) < 0.98  # the probe's temperature flatters the soil
    while water.temp_c(heat.BASE) - start_c < (water.temp_c(heat.FUNNEL) - start_c) / 2:
        twin.clock.skip(1)
    length_cm, area_cm2 = size(twin)
    porosity, wall_cm2 = twin.spec.true_porosity, 23.1 * (length_cm + 5.5) + 2 * area_cm2
    water_ml = 40 + area_cm2 * (5.5 + porosity * length_cm)
    joules_per_k = 4.18 * water_ml + 2.1 * (1 - porosity) * length_cm * area_cm2 + 0.9 * wall_cm2 + 60
    assert given_out_ml(twin) == approx(joules_per_k / 4.18, rel=0.08)


def test_coils_and_the_pump_warm_the_water():
    cold, warm = twins = [
        plain(heat=watts, k20_cm_s=1e-2, funnel_cm=20, funnel_full=True) for watts in (0, 1.5)
    ]
    for twin in twins:
        hold(twin, 300, "pump", "feed", "outlet")

    def warmer_k(body):
        return warm.rig.water.temp_c(body) - cold.rig.water.temp_c(body)

    assert warmer_k(heat.MANIFOLD) == approx(1.5 / (4.18 * flow(warm) + 0.3), rel=0.03)
    returned_w = 4.18 * flow(warm) * warmer_k(heat.OUTLET)
    assert 12 * 300 < warmer_k(heat.SUMP) * (4.18 * 20_000 + 2000) < (12 + returned_w) * 300


def test_the_thermostat_swings_the_room():
    twin = plain(hvac=0.7)
    steady = plain().rig.water.heat
    swings_k = sample(twin, 720, 10, lambda: twin.rig.water.temp_c(heat.ROOM) - steady.room_c(twin.now_s))
    assert (min(swings_k), max(swings_k)) == approx((-0.7, 0.7), abs=0.01)
    assert 3 <= sum(a < 0 <= b for a, b in pairwise(swings_k)) <= 6


def test_a_noisy_scale_also_wanders_as_the_recorded_one_does():
    twin = plain(scale_noise=2)
    twin.clock.skip(900)
    values = sample(twin, 31_200, 0.1, lambda: twin.rig.load_cell.sample_g(0))

    def allan_g(count):
        means = [sum(values[at : at + count]) / count for at in range(0, len(values), count)]
        return stdev(b - a for a, b in pairwise(means)) / math.sqrt(2)

    assert (allan_g(1), allan_g(260)) == (approx(0.12, rel=0.03), approx(0.08, rel=0.2))


def test_a_shut_cock_stops_the_flow_and_a_half_open_one_throttles_it():
    for cock in ("top", "base"):
        twin = plain(k20_cm_s=1, funnel_full=True)
        twin.set_cock(cock, 0.2)
        hold(twin, 3, "feed", "outlet")
        throat_cm = (flow(twin) / 0.5) ** 2 / 2 / G_CM_S2 * (1 / 0.2**2 - 1)
        assert head_cm(twin) - flow(twin) / conductance(twin) == approx(throat_cm, rel=0.03)
        twin.set_cock(cock, 0)
        twin.clock.skip(3)
        assert flow(twin) == approx(0, abs=1e-4)


def test_a_standpipe_of_another_bore_falls_as_its_true_area_says():
    twin = plain(k20_cm_s=1e-4, true_standpipe_cm=0.6)
    pour_head(twin, 100)
    hold(twin, 300, "outlet")
    assert math.log(100 / level_cm(twin)) / 300 == approx(conductance(twin) / (math.pi * 0.09), rel=0.007)
    assert twin.calibration()["standpipe"]["area_cm2"] == approx(math.pi * 0.04)


def held_ml(twin):
    """All the water that the rig has, or has let go."""
    water = twin.rig.water
    vessel = water.vessel
    stores = (
        water.funnel.water,
        water.standpipe.water,
        water.manifold.water,
        *(ramp for weir in water.weirs for ramp in weir.ramps),
    )
    ways_out = (vessel.chute, vessel.water, vessel.gone, water.dumped, water.bench, *water.spills.values())
    return (
        sum(map(water.now, stores + ways_out))
        + water.manifold.creep.held_ml
        + taken_in_ml(twin)
        - given_out_ml(twin)
    )


@pytest.mark.parametrize("exponent", range(-10, 3))
def test_with_every_effect_any_soil_is_stable_and_no_water_is_lost(exponent):
    twin = bare(
        k20_cm_s=10.0**exponent, seed=exponent, sr=(1, 0.8)[exponent % 2], funnel_cm=60, funnel_full=True
    )
    steps, start_ml = [], held_ml(twin)
    twin.rig.water.on_step.append(lambda: steps.append(level_cm(twin)))
    twin.start_fault("leak")
    for seconds, *outputs in (
        (10, "feed", "outlet"),
        (5, "feed"),
        (600, "outlet"),
        (120, "dump", "feed", "drain"),
    ):
        hold(twin, seconds, *outputs)
    hold(twin, 10)
    assert held_ml(twin) == approx(start_ml, abs=0.05)  # what is left is the swelling of warmed water
    assert min(steps) > -30 and max(steps) <= 165 + 1e-9
    assert len(steps) < 4000


@pytest.mark.parametrize("seed", [*range(12), 24, 28])
def test_random_valves_with_effects_off_or_trebled_leave_a_rig_that_settles(seed):
    draws = random.Random(seed)
    effects = {name: draws.choice((0, 3 * effect.high)) for name, effect in EFFECTS.items()}
    twin = bare(
        k20_cm_s=10 ** draws.uniform(-7, 1),
        seed=seed,
        sr=draws.choice((1, 0.6)),
        effects=effects,
        inlet_valve=True,
        funnel_cm=draws.uniform(2, 150),
    )
    for _ in range(25):
        hold(twin, 10 ** draws.uniform(-2, 1.5), *draws.sample([*pins.OUTPUTS, "inlet"], 4))
        assert -100 < level_cm(twin) <= 165.001
    hold(twin, 900, "feed", "dump")
    assert -5 < head_cm(twin) < effects["weir_offset"] + 0.1  # a siphon may have drawn the weir's cup down
