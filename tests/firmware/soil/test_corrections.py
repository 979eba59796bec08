"""The standpipe's film and friction, the specimen's temperature and its gas, against their closed forms."""

from math import exp, pi

import pytest
from fluids.atmosphere import ATMOSPHERE_1976

from permeameter.soil.heat import SoilHeat
from permeameter.soil.saturation import Saturation, atmosphere_cm
from permeameter.soil.standpipe import film_share, friction_cm

SPECIMEN = {"length_cm": 10, "diameter_cm": 8, "gs": 2.5, "dry_mass_g": 0.6 * 2.5 * 160 * pi}
VOLUME_ML = 160 * pi
SAND, SILT, CLAY = (k_cm_s * 16 * pi / 10 for k_cm_s in (3e-2, 3e-4, 1e-6))


@pytest.mark.parametrize(("bore_cm", "lost_cm"), [(0.4, 1.6), (0.3, 5.1)])
def test_a_metre_of_standpipe_loses_poiseuilles_head(bore_cm, lost_cm):
    area_cm2 = pi * bore_cm**2 / 4
    assert friction_cm(area_cm2, 97, 1 / area_cm2, 20) == pytest.approx(lost_cm, abs=0.05)


def test_a_slow_meniscus_leaves_brethertons_film():
    capillary_number = 1.002e-3 * 1e-3 / 0.0728
    assert film_share(0.1, 20) == pytest.approx(2 * 1.34 * capillary_number ** (2 / 3), rel=0.01)


def test_a_warm_supply_reaches_the_specimen_with_the_water_that_passes():
    """The heat that the specimen has gained is at first all that the water brought."""
    heat, holds_ml = SoilHeat(SPECIMEN), VOLUME_ML * (0.4 + 0.5 * 0.6)
    heat.step(0, 20, 0)
    for _ in range(20):
        heat.step(0, 22, holds_ml / 100)
    assert 2 - heat.behind_k == pytest.approx(2 * 0.2, rel=0.02)
    for _ in range(400):
        heat.step(0, 22, holds_ml / 100)
    assert heat.behind_k < 2 * exp(-4)


@pytest.mark.parametrize("altitude_m", [0, 1600, 4000])
def test_the_atmosphere_is_the_standard_one(altitude_m):
    assert atmosphere_cm(altitude_m) == pytest.approx(ATMOSPHERE_1976(altitude_m).P / 98.1, rel=0.002)


DENSE = SPECIMEN | {"packing": "dense"}


def squeeze(gas_share, mv_per_mpa=0.0, air_cm=1033, seconds=1e5):
    taken_ml = (
        gas_share * 0.4 * VOLUME_ML * (1 - air_cm / (air_cm + 24)) + mv_per_mpa * 9.81e-5 * VOLUME_ML * 24
    )
    return {"from_cm": 0, "to_cm": 24, "seconds": seconds, "ml_per_cm": taken_ml / 24, "u_ml_per_cm": 2e-4}


@pytest.mark.parametrize(("altitude_m", "air_cm"), [(0, 1033), (3000, 715)])
def test_a_dense_sands_gas_follows_from_boyles_law(altitude_m, air_cm):
    found = Saturation(squeeze(0.15, 0.015, air_cm), DENSE, {"altitude_m": altitude_m}, SAND)
    assert abs(found.sr - 0.85) < found.u95 < 0.045
    assert found.is_under(0.95) and not found.is_under(0.85) and not found.is_assumed


@pytest.mark.parametrize(("gas_share", "mv_per_mpa"), [(0.2, 0), (0, 0.8)])
def test_gas_and_a_soft_skeleton_give_the_same_bound_and_no_value(gas_share, mv_per_mpa):
    found = Saturation(squeeze(gas_share, mv_per_mpa), SPECIMEN, {}, SAND)
    assert found.sr is None and 0.77 < found.least < 0.8 and found.may_be_soft


def test_a_squeeze_that_did_not_reach_the_base_of_a_clay_is_not_whole():
    # For this storage and conductance, the time factor reaches a half after 2,600 s.
    found = squeeze(0, 0.3)
    assert Saturation(found, SPECIMEN, {}, found["ml_per_cm"] / 5200).is_whole
    early = found | {"seconds": 200, "ml_per_cm": 0.22 * found["ml_per_cm"]}
    assert not Saturation(early, SPECIMEN, {}, found["ml_per_cm"] / 5200).is_whole


def test_an_assumed_porosity_widens_the_interval():
    known, assumed = (Saturation(squeeze(0.15), DENSE | mass, {}, SAND) for mass in ({}, {"dry_mass_g": 0}))
    assert assumed.is_assumed and assumed.u95 > known.u95 + 0.02


@pytest.mark.parametrize(("conductance", "mv_per_mpa"), [(CLAY, 1), (20 * CLAY, 0.5)])
def test_a_soft_saturated_soil_gets_a_lower_bound_and_no_flag(conductance, mv_per_mpa):
    found = Saturation(squeeze(0, mv_per_mpa), SPECIMEN, {}, conductance)
    assert found.sr is None and found.least < 0.9 and not found.is_under(0.95)


def test_a_skeleton_that_gives_way_only_with_the_outlet_open_is_not_taken_off_the_gas():
    found = squeeze(0.08)
    storage = found["ml_per_cm"] + 0.2 * 9.81e-5 * VOLUME_ML
    assert Saturation(found, SPECIMEN, {}, SILT, (storage, 5e-4)).sr == pytest.approx(
        0.92, abs=0.01
    )  # up to 2 % may have dissolved
