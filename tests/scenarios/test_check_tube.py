"""Tools > Check tube, on rigs whose calibration is sound and on rigs whose calibration is not."""

import math
import re
from contextlib import closing

import pytest
from pytest import approx

from permctl.link import Client
from permctl.twin import RigSpec, Twin
from permctl.twin.assistant import TUBE_BORE_CM, TUBE_LENGTH_CM
from tests.scenarios.owner import WARM_UP_S, Owner, fresh_twin, left_safe

# Hagen and Poiseuille's law in SI units, for a metre of water at 20 °C, in ml a minute.
ML_MIN = 6e7 * math.pi * (TUBE_BORE_CM / 200) ** 4 * 998.2 * 9.807 / (8 * 1.002e-3 * TUBE_LENGTH_CM / 100)
METHOD = "CHECK WHICH METHOD?"


def rig(wrong=None, **spec):
    """`wrong` is a part, one of its values, and the factor by which the stored one is out."""
    twin = Twin(RigSpec(**spec))
    parts = twin.calibration()
    if wrong:
        parts[wrong[0]][wrong[1]] *= wrong[2]
    twin.store("calibration", parts)
    twin.store("settings", {"rig": twin.spec.rig})
    return twin


def check(twin, method="Falling head", **hand):
    twin.advance(WARM_UP_S)
    return twin.run(Owner(twin, answers={METHOD: method}, **hand).do("Tools", "Check tube"))


def figure(label, words):
    return float(re.search(rf"{label} ([-+\d.]+)", words)[1])


@pytest.mark.parametrize(
    "method, spec",
    [
        ("Falling head", {"rig": "kit", "load_cell": False}),
        ("Constant head", {"temp_c": 30}),
    ],
)
def test_a_sound_rig_passes(method, spec):
    with rig(**spec) as twin:
        words = check(twin, method)
        assert words.startswith("CHECK TUBE PASS") and not twin.board.tracebacks
        assert figure("Poiseuille", words) == approx(ML_MIN, rel=0.01)
        assert figure("Measured", words) == approx(ML_MIN, rel=0.035)


@pytest.mark.parametrize(
    "wrong, spec, off_pct",
    [
        (("standpipe", "area_cm2", 1.07), {}, 7),
        (("standpipe", "area_cm2", 0.93), {"rig": "kit", "load_cell": False}, -7),
    ],
)
def test_a_miscalibrated_rig_fails_by_its_error(wrong, spec, off_pct):
    with rig(wrong, **spec) as twin:
        words = check(twin)
        assert words.startswith("CHECK TUBE FAIL") and figure("Difference", words) == approx(off_pct, abs=2.5)


def test_a_flag_fails_the_check_and_is_named():
    with rig() as twin:
        twin.start_fault("leak")
        words = check(twin)
        assert words.startswith("CHECK TUBE FAIL") and "Leak." in words


def test_the_check_is_recorded_as_an_event_and_disturbs_no_specimen_or_test():
    twin = rig(temp_c=12)
    twin.store("specimen", {"number": "4b", "sample": "U7", "length_cm": 11.6, "dry_mass_g": 612.5})
    with twin:
        twin.advance(2)
        with closing(Client(twin.open_port(timeout=0.5), "the twin")) as client:
            before = client.config()
        words = check(twin)
        assert words.startswith("CHECK TUBE PASS")
        twin.cut_power()
        twin.advance(8)
        with closing(Client(twin.open_port(timeout=0.5), "the twin")) as client:
            assert client.config() == before
            records = client.read(client.hello()["journal"], 0).records
    assert {record.kind for record in records} <= {"event", "clock"}
    (event,) = [record.body() for record in records if record.body().get("what") == "check_tube"]
    assert event["passed"] and event["measured_ml_min"] == approx(ML_MIN, rel=0.035)


def test_a_mistyped_mass_is_refused_before_any_water_moves():
    with rig() as twin:
        assert "That is a bore of 1.30 mm" in check(twin, slips={"WATER IT HOLDS": 1})
        assert not twin.truth.edges


def test_an_uncalibrated_rig_is_sent_to_calibrate():
    with fresh_twin() as twin:
        assert "Calibrate the standpipe first" in check(twin)


def test_stop_ends_it_at_once():
    with rig() as twin:
        twin.spawn(Owner(twin).do("Tools", "Check tube"))
        assert twin.advance(200, lambda: "standpipe" in twin.rig.energised)
        twin.press("stop")
        twin.advance(0.1)
        assert left_safe(twin)
        twin.advance(0.3)
        assert twin.screen()[0].startswith("STOPPED")
