"""Entering values, and the list of results."""

import pytest

from permctl.link import Refused
from permeameter.records.field import Field


def test_a_dry_mass_goes_in_digit_by_digit(desk):
    desk.send(length_cm=14.5, diameter_cm=10.16)
    desk.select("Specimen", "Dry mass")
    assert desk.rows[2] == "00000.0 g"
    for button, presses in (("up", 0), ("up", 1), ("down", 2), ("up", 4), ("up", 3), ("down", 4)):
        desk.tap(*[button] * presses, "ok")
    assert desk.rows[4] == "Dry mass 1843.6 g" and desk.specimen["dry_mass_g"] == 1843.6


@pytest.mark.parametrize("float32", [False, True])
def test_signs_letters_and_names_can_be_entered_and_taken_back(desk_with, float32):
    desk = desk_with(float32=float32)
    for values in (
        {"number": "12b", "dial_mm": -1.205, "sample": "U-10", "boring": "BH2", "depth_m": 998.99},
        {"number": 3, "dial_mm": 0, "sample": "U", "boring": "", "depth_m": 0},
    ):
        desk.twin.run(desk.operator.enter("Specimen", values))
        assert desk.specimen.items() >= values.items()


def test_a_name_from_the_host_survives_being_looked_at(desk):
    name = "Łódź core 7, lower half"
    desk.send(sample=name)
    desk.select("Specimen", "Sample")
    desk.tap(*["ok"] * 19)
    assert desk.rows[0].startswith("SPECIMEN") and desk.specimen["sample"] == name


@pytest.mark.parametrize(("value", "remark"), [(0.49, "At least 0.50 cm"), (100.01, "At most 100.00 cm")])
def test_a_number_out_of_range_is_refused_with_its_limit_and_can_be_mended(desk, value, remark):
    desk.select("Specimen", "Length")
    desk.dial(value)
    assert desk.rows[4] == remark and desk.specimen["length_cm"] == 13.2
    desk.dial(12)
    assert desk.specimen["length_cm"] == 12


def test_a_void_ratio_that_no_soil_has_is_questioned(desk):
    # The cell holds 418 cm3, and 6,647 g of solids at a Gs of 2.65 would take 2,508.
    desk.select("Specimen", "Dry mass")
    desk.dial(6647)
    assert "Void ratio -0.83 is unlikely" in " ".join(desk.rows)
    desk.select("Enter it again")
    desk.dial(664.7)
    assert desk.specimen["dry_mass_g"] == 664.7
    desk.select("Length")
    desk.dial(1.32)
    desk.select("Keep it")
    desk.go_home()
    desk.select("Start")
    assert desk.rows[5] == "!Void ratio -0.83"


@pytest.mark.parametrize("number", ["", " 1a", "x" * 13, 0, 1.5, None, ["1a"]])
def test_a_bad_specimen_number_is_refused(desk, number):
    with pytest.raises(Refused, match="number must be"):
        desk.send(number=number)


def test_a_number_may_have_words_in_its_place():
    field = Field("Limit", 0, "", (1, 9), words=("customary",))
    assert not field.complaint("customary") and field.text("customary") == "customary"
    assert field.complaint("usual") == "from 1 to 9, or customary"


def test_a_calibration_keeps_its_reference_which_must_be_text(desk):
    scale = {"counts_per_g": 421.5, "reference": "500 g M1 mass, no. 0412"}
    desk.client.configure({"calibration": {"scale": scale}})
    with pytest.raises(Refused, match="scale reference must be text"):
        desk.client.configure({"calibration": {"scale": scale | {"reference": 412}}})
    desk.switch_off_for(5)
    desk.test_briefly()
    assert desk.records("start")[0]["calibration"]["scale"] == scale


def test_results_lists_specimen_k_and_verdict_newest_first(desk_with):
    desk = desk_with(k20_cm_s=2e-3)
    desk.client.configure({"settings": {"saturation": "already"}})
    desk.send(boring="B2", sample="S3", number="1a")
    desk.twin.run(desk.operator.run_test())
    desk.go_home()
    for number in range(2, 9):
        desk.test_briefly(number=number)
    desk.select("Results")
    assert desk.rows[1:] == [f"S3#{number} No result" for number in range(8, 2, -1)] + ["Test 8 B2 S3"]
    desk.tap("up")
    assert (desk.marked, desk.rows[7]) == ("S3#1a 2.0e-3 Good", "Test 1 B2 S3")
    desk.tap("ok")
    assert desk.rows[0] == "TEST 1 GOOD"
