"""A factory-fresh twin, calibrated by the buttons. Expected values are the twin's true errors."""

import time
from contextlib import closing

import pytest
from pytest import approx

from permctl.archive import Archive
from permctl.link import Client
from permctl.twin import RigSpec, Twin
from permctl.twin.session import Session
from permeameter.calibrate.film import film_left
from tests.scenarios.owner import (
    KNOWN_G,
    PARTS,
    RESIDUALS,
    WARM_UP_S,
    Owner,
    beyond_residuals,
    fresh_twin,
    left_safe,
    measure,
    residuals,
    stored,
)


def marks(twin):
    return [row.split("  ")[-1].strip() for row in twin.screen()[1:] if row.strip()]


def test_a_fresh_rig_is_calibrated_by_the_buttons_and_then_measures_within_3_percent(tmp_path):
    with fresh_twin(seed=1, idle_days=14, capacitive_gates=True) as twin, Archive(tmp_path) as archive:
        owner = Owner(twin)
        twin.advance(2)
        with closing(Client(twin.open_port(timeout=0.5), "the twin")) as client:
            client.set_clock()
        twin.run(owner.select("Calibrate"))
        assert marks(twin) == ["to do"] * 7
        noise = {"scale_spikes", "i2c_noise", "gate_bubble"}  # which must not cost a calibration
        for fault in sorted(noise):
            twin.start_fault(fault)
        twin.run(owner.calibrate_all())
        twin.rig.faults.difference_update(noise)
        assert marks(twin) == ["done"] * 7 and left_safe(twin)

        twin.cut_power()
        twin.advance(8)
        parts = stored(twin)
        assert set(parts) == {"scale", "head", "gates", "probe", "loss", "blank", "standpipe"}
        for part in parts.values():
            assert part["points"] and part["unix_s"] == approx(time.time(), abs=3600)
        (_, empty), (mass_g, loaded), _ = parts["scale"]["points"]
        assert (mass_g, loaded - empty) == (
            KNOWN_G,
            approx(KNOWN_G * twin.rig.errors.counts_per_g, rel=0.002),
        )
        assert beyond_residuals(twin) == {}

        session = Session(twin, archive)
        for method, k20_cm_s in (("constant", 3e-2), ("falling", 3e-4)):
            result = measure(session, method, k20_cm_s)
            assert (result["flags"], result["k20_cm_s"]) == ([], approx(k20_cm_s, rel=0.03))


def listed(twin):
    twin.run(Owner(twin).wait_for_home())
    twin.run(Owner(twin).select("Calibrate"))
    return tuple(row.split("  ")[0] for row in twin.screen()[1:] if row.strip())


def test_a_kit_lists_what_it_has_and_once_calibrated_measures_within_5_percent(tmp_path):
    parts = ("Scale", "Head sensor", "Probe", "Empty cell", "Blank", "Standpipe")
    with fresh_twin(rig="kit", seed=2, idle_days=14) as twin, Archive(tmp_path) as archive:
        twin.advance(WARM_UP_S)
        assert listed(twin) == parts
        twin.run(Owner(twin).calibrate_all(parts))
        assert marks(twin) == ["done"] * len(parts) and beyond_residuals(twin) == {}
        result = measure(Session(twin, archive), "falling", 3e-4)
        assert (result["flags"], result["k20_cm_s"]) == ([], approx(3e-4, rel=0.05))


def test_a_kit_with_no_load_cell_lists_nothing_that_needs_one():
    with fresh_twin(rig="kit", load_cell=False) as twin:
        twin.advance(15)
        assert listed(twin) == ("Head sensor", "Probe", "Blank", "Standpipe")


def test_a_calibration_keeps_the_name_of_its_reference_and_offers_it_again():
    with Twin(RigSpec()) as twin:
        twin.run(Owner(twin, reference="T-12").do("Calibrate", "Probe"))
        twin.run(Owner(twin).do("Calibrate", "Scale"))
        assert stored(twin)["probe"]["reference"] == "T-12" and "reference" not in stored(twin)["scale"]
        first = stored(twin)["probe"]
        twin.run(Owner(twin, slips={"THERMOMETER": 0.3}).do("Calibrate", "Probe"))
        assert stored(twin)["probe"] != first and stored(twin)["probe"]["reference"] == "T-12"


def test_calibrating_again_does_not_build_on_the_old_values():
    twin = Twin(RigSpec(seed=2))
    old = twin.calibration()
    old["scale"]["counts_per_g"] *= 1.015
    old["head"]["span"] *= 0.98
    old["probe"]["offset_k"] = 0.9
    old["standpipe"]["area_cm2"] *= 1.05
    twin.store("calibration", old)
    with twin:
        twin.run(Owner(twin).calibrate_all(("Scale", "Head sensor", "Probe", "Standpipe")))
        left = residuals(twin)
        assert abs(left["scale_pct"]) < 0.05 and abs(left["head_pct"]) < 0.1 and abs(left["probe_k"]) < 0.1
        assert abs(left["area_pct"]) < RESIDUALS["area_pct"]


def test_a_strong_pump_and_a_wide_standpipes_swing_do_not_hide_the_funnels_floor():
    twin = Twin(RigSpec(standpipe_cm=2, seed=4))
    twin.store("settings", {"standpipe_cm": 2})
    with twin:
        twin.empty_cell()
        twin.spawn(Owner(twin).do("Calibrate", "Empty cell"))
        assert twin.rig.errors.pump_gain > 1.05
        assert twin.advance(200, lambda: twin.screen()[1].startswith("Head to"))


def test_the_standpipe_is_to_do_again_for_another_bore():
    with Twin(RigSpec()) as twin:
        owner = Owner(twin)
        twin.run(owner.set_up({}, {"standpipe_cm": 0.3}))
        twin.run(owner.select("Calibrate"))
        assert marks(twin) == ["done"] * 6 + ["to do"]


def test_the_film_left_on_the_wall_follows_bretherton_when_slow_and_jeffreys_when_drained():
    capillary_number = 1.002e-3 * 0.002 / 0.0727  # at 0.2 cm/s, in SI units
    assert film_left(0.1, 100, 500, 20) == approx(2 * 1.34 * capillary_number ** (2 / 3), rel=0.02)
    foot_cm = (0.01004 * 100 / (981 * 50)) ** 0.5  # the drained film's thickness, whose mean is two thirds
    assert film_left(2.5, 100, 50, 20) == approx(2 * (2 / 3 * foot_cm) / 2.5, rel=0.01)


def test_with_an_inlet_valve_the_blank_needs_no_cock():
    # The valve loads the sealed cell as it shuts, which adds creep that the twin does not count as blank.
    with fresh_twin(inlet_valve=True, effects={"creep": 0}) as twin:
        owner = Owner(twin)
        twin.run(owner.calibrate_all(("Blank",)))
        assert not [rows for rows in owner.screens if "COCK" in rows[0]]
        assert abs(residuals(twin)["blank_pct"]) < RESIDUALS["blank_pct"]


def test_a_blank_with_the_cock_left_open_is_questioned():
    twin = Twin(RigSpec())
    twin.empty_cell()
    twin.set_cock = lambda name, opening: None
    assert "Was it really cut off?" in refused(twin, "Blank")


def refused(twin, part, **hand):
    with twin:
        twin.advance(2)
        before = stored(twin)
        words = twin.run(Owner(twin, **hand).do("Calibrate", part))
        assert stored(twin) == before and left_safe(twin)
        assert words.endswith("Nothing was saved.")
        return words


@pytest.mark.parametrize(
    "part, slips, words",
    [
        ("Scale", {"KNOWN MASS": 50}, "Was the mass really 550 g?"),
        ("Head sensor", {"RULER, 2 OF 4": 0.5}, "out of line"),
        ("Head sensor", {f"RULER, {n} OF 4": 5 for n in range(1, 5)}, "cm from the tailwater"),
        ("Gates", {"BOTTOM GATE": 3}, "bottom gate does not switch"),
        ("Gates", {"TOP GATE": -50}, "from the top down"),
        ("Standpipe", {"RULER, AT REST": 1}, "Check the ruler's 0"),
        ("Standpipe", {"WATER, FILLING 2": 1}, "fillings disagree"),
        ("Probe", {"THERMOMETER": 10}, "replace the probe"),
        ("Probe", {"THERMOMETER": -2}, "A genuine one is within"),
    ],
)
def test_a_slip_of_the_hand_is_refused(part, slips, words):
    twin = Twin(RigSpec())
    twin.empty_cell()
    assert words in refused(twin, part, slips=slips)


@pytest.mark.parametrize(
    "part, fault, words",
    [
        ("Scale", "scale_unplugged", "Scale is silent"),
        ("Scale", "vessel_removed", "did not feel that mass"),
        ("Head sensor", "leak", "Look for a leak"),
        ("Head sensor", "head_stuck", "Head sensor stuck"),
        ("Head sensor", "sump_dry", "Sump is low"),
        ("Gates", "gate_stuck", "middle gate does not switch"),
        ("Standpipe", "leak", "Look for a leak"),
        ("Standpipe", "outlet_valve_stuck_shut", "that the outlet"),
        ("Blank", "leak", "Look for a leak"),
        ("Probe", "temp_85", "Probe reads wrongly"),
        ("Empty cell", "fill_valve_stuck_open", "Fill valve is open"),
        ("Empty cell", "drain_valve_stuck_shut", "Drain does not open"),
        ("Empty cell", "outlet_valve_stuck_shut", "Too little water is weighed"),
    ],
)
def test_a_faulty_rig_is_not_calibrated(part, fault, words):
    twin = Twin(RigSpec(k20_cm_s=1e-4))  # which sets the size of a leak
    twin.empty_cell()
    twin.start_fault(fault)
    assert words in refused(twin, part)


@pytest.mark.parametrize("k20_cm_s, words", [(3e-2, "Take the soil out"), (1, "gravel")])
def test_soil_left_in_the_cell_is_not_taken_for_its_loss(k20_cm_s, words):
    assert words in refused(Twin(RigSpec(k20_cm_s=k20_cm_s)), "Empty cell")


@pytest.mark.parametrize("times, words", [(20, "Fit a finer nozzle"), (0, "Clear the nozzle")])
def test_the_wrong_nozzle_is_named_and_the_cocks_are_to_be_put_back(times, words):
    twin = Twin(RigSpec())
    twin.empty_cell()
    twin.rig.errors.nozzle_ml_s_cm *= times
    ending = refused(twin, "Standpipe")
    assert ending.startswith("REFUSED Shut the side cock. Open the top cock.") and words in ending


@pytest.mark.parametrize("rig", ["full", "kit"])
def test_tubes_that_creep_are_no_leak(rig):
    soft = {"creep": 0.4, "compliance": 2}
    with fresh_twin(rig=rig, standpipe_cm=0.3, effects=soft) as twin:
        twin.run(Owner(twin).calibrate_all(("Blank",)))
        assert abs(residuals(twin)["blank_pct"]) < RESIDUALS["blank_pct"]


@pytest.mark.parametrize("sr, words", [(0.97, "as if it held air"), (0.8, "holds air")])
def test_air_in_the_cell_is_not_taken_for_its_blank(sr, words):
    assert words in refused(Twin(RigSpec(sr=sr)), "Blank")


def test_a_bore_that_is_not_the_setting_is_named():
    twin = Twin(RigSpec(standpipe_cm=0.6))
    twin.empty_cell()
    assert "a bore of 0.60 cm" in refused(twin, "Standpipe")


@pytest.mark.parametrize(
    "part, first", [("Gates", "head sensor"), ("Standpipe", "head sensor"), ("Empty cell", "scale")]
)
def test_a_part_waits_for_those_that_it_leans_on(part, first):
    assert f"Calibrate the {first} first" in refused(fresh_twin(), part)


def test_an_unusual_result_is_kept_on_the_owners_word():
    with Twin(RigSpec()) as twin:
        owner = Owner(twin, slips={"THERMOMETER": 2}, answers={"IS IT RIGHT?": "Yes, keep it"})
        twin.run(owner.do("Calibrate", "Probe"))
        assert residuals(twin)["probe_k"] == approx(2, abs=0.1)


@pytest.mark.parametrize(
    "part, after_s", [*zip(PARTS, (12, 10, 20, 9, 15, 10, 16), strict=True), ("Empty cell", 110)]
)
def test_stop_ends_it_at_once_and_keeps_the_old_calibration(part, after_s):
    with Twin(RigSpec()) as twin:
        twin.empty_cell()
        owner = Owner(twin)
        twin.run(owner.open("Calibrate", part))
        before, following = stored(twin), owner.follow()
        twin.spawn(following)
        twin.advance(after_s)
        if part not in ("Scale", "Probe"):
            assert twin.advance(60, lambda: "pump" in twin.rig.energised)
        twin.press("stop")
        twin.advance(0.1)
        assert left_safe(twin)
        twin.release("stop")
        twin.advance(5)
        assert "STOPPED" in [rows[0] for rows in owner.screens] and stored(twin) == before


def test_a_question_that_nobody_answers_frees_the_rig():
    with Twin(RigSpec()) as twin:
        twin.run(Owner(twin).open("Calibrate", "Scale"))
        with closing(Client(twin.open_port(timeout=0.5), "the twin")) as client:
            status = client.status()
            assert status["state"] == "maintenance" and "known mass" in status["prompt"]
            twin.advance(610)
            status = client.status()
        assert (status["state"], status["prompt"]) == ("idle", None)
