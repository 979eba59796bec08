"""What a report says about the result and how it was come by."""

import re
from datetime import datetime

import pytest

from permctl.export import tables
from permctl.export.ptst import ptst_row
from permctl.report import reasons, render
from permeameter.messages import MESSAGES
from tests.host.paperwork import STORAGE, report, rig_entry, words_in

pytestmark = pytest.mark.usefixtures("without_plots")

FALLING_K = "length_cm,area_cm2,head_cm,volume_ml,time_s,temp_c\n10,10,10,100,100,10\n"
FALLING_K += "".join(f",,10,{ml},100,10\n" for ml in (100, 100, 70, 40))
NOON = datetime(2026, 3, 31, 12).astimezone()


def words_of(entry, **lab):
    return words_in(render([entry], "html", lab=lab))


def test_k_at_test_temperature_comes_from_the_determinations_that_gave_k20():
    slow = {"h0_cm": 100, "h1_cm": 50, "time_s": 1200, "at_s": 1500, "temp_c": 30, "u_fit": 0.001}
    entry = rig_entry(readings=[slow | {"time_s": 600, "at_s": 400, "temp_c": 10}, slow])
    first, second = entry.result["determinations"]
    first["used"], second["used"] = True, False
    entry.result.update(k20_cm_s=first["k20_cm_s"], u95_pct=1)
    # 0.2 × 10 / (40 × 600) × ln 2
    assert "At the test's 10.0 °C, the same determinations give kT = 5.78 × 10⁻⁵ cm/s" in words_of(entry)


def test_both_results_are_shown_when_a_determination_is_left_out(desk):
    (test_id,) = desk.save(FALLING_K)
    before = desk.json("show", test_id)
    desk.run("correct", test_id, "--leave-out", 4, 5, "--reason", "Low", "--by", "Bench 2")
    text = report(desk, "r.html", test_id)
    assert before["status"] == "flagged"
    assert "Determinations 4, 5 were left out. With every determination, the result is" in text
    assert f"± {before['u95_pct']:.1f} %, Doubtful (" in text
    assert "Bench 2 Determination 4 left out Low" in text


def test_the_storage_correction_stands_beside_the_textbook_value():
    entry = rig_entry({"storage": STORAGE})
    entry.result["budget"] |= {"wall_film": 0.0042}
    text = words_of(entry)
    assert "+5.0 % for storage and the standpipe; the textbook gives 5.50 × 10⁻⁵ cm/s" in text
    for shown in (
        "mv, estimated 0.50 per MPa ± 20 %",
        "0.020 cm²/s ± 25 %",
        "63 m²/year",
        "Wall film 0.42 %",
    ):
        assert shown in text


@pytest.mark.parametrize(
    ("result", "expected", "unexpected"),
    [
        ({}, "Saturation was not measured", "Flushed"),
        ({"sr": 0.97, "u95_sr": 0.02, "sr_by": "squeeze"}, "Sr 97 ± 2 %, by a squeeze", "not measured"),
        ({"sr_at_least": 0.9, "sr_by": "squeeze"}, "Sr at least 90 %", "not measured"),
        ({"sr": 0.99, "sr_by": "weighing", "deviations": ["saturation_unknown"]}, "99 %", "Sr not measured"),
        ({"prepared": "none"}, "Neither flushed nor soaked", "Flushed"),
        ({"deviations": ["odd_length"], "notes": []}, "Deviations Unusual length", "None recorded"),
    ],
)
def test_the_sheet_says_what_was_really_done(result, expected, unexpected):
    text = words_of(rig_entry(result, settings={"saturation": "flush"}))
    assert expected in text
    assert unexpected not in text


@pytest.mark.parametrize(
    ("own", "assumed"), [({}, True), ({"gs_measured": True}, False), ({"gs": 2.7}, False)]
)
def test_a_default_gs_is_called_assumed(own, assumed):
    assert ("(assumed)" in words_of(rig_entry(specimen=rig_entry().test["specimen"] | own))) == assumed


def test_the_plates_masses_and_clock_times():
    specimen = rig_entry().test["specimen"] | {"tare_g": 100, "wet_mass_g": 795, "water_content_pct": 20}
    text = words_of(rig_entry(date=NOON, specimen=specimen))
    for shown in (
        "Tare plus dry soil 762.5 g",
        "Wet mass, before 795.0 g",
        "20.0 % before",
        "1 12:02:00 100.00",
    ):
        assert shown in text
    assert "1 +0:02:00 100.00" in words_of(rig_entry())


@pytest.mark.parametrize(("months", "due", "overdue"), [(1, "2026-02-28", True), (2, "2026-03-31", False)])
def test_a_calibration_is_overdue_by_the_day_of_the_test(months, due, overdue):
    made = round(datetime(2026, 1, 31, 12).timestamp())
    parts = {"scale": {"counts_per_g": 400, "unix_s": made}, "probe": {"offset_k": 0, "unix_s": made}}
    parts["probe"]["reference"] = "Thermometer 3"
    entry = rig_entry(date=NOON, calibration=parts)
    text = words_of(entry, calibration_months=months, scale_reference="Mass 7", probe_reference="Another")
    assert f"Mass 7 2026-01-31 {due}" in text
    assert f"Thermometer 3 2026-01-31 {due}" in text
    assert ("Calibration overdue" in text) == overdue
    assert "overdue" not in words_of(entry).lower()


def test_a_hand_sheets_report_says_how_it_was_read_and_what_was_not_used(desk):
    sheet = "depth_m,length_cm,area_cm2,head_cm,volume_ml,time_s,Pump speed,k (cm/s)\n"
    sheet += "0.00,10,40,20,80,100,1450,0.023\n"
    text = report(desk, "r.html", *desk.save(sheet))
    assert "Numbers not used column G (Pump speed)" in text
    assert "Head column D (head_cm)" in text
    assert "The file gives k as 0.0230 cm/s, and its readings give 0.0100 cm/s." in text
    assert "Depth 0.00 m" in text


@pytest.mark.parametrize(
    ("settings", "words", "has_gates"),
    [({}, "Automatic rig", True), ({"rig": "kit"}, "Permeameter worked by hand, with the sensor kit", False)],
)
def test_the_report_and_the_exports_say_which_apparatus_was_used(settings, words, has_gates):
    entry = rig_entry(settings=settings)
    text = words_of(entry)
    assert f"Apparatus{words}" in text.replace("Apparatus ", "Apparatus")
    assert ("Gates" in text) == has_gates
    assert words in ptst_row(entry, "")["PTST_REM"]
    header, (row,) = tables.build("results", [entry], list)
    assert row[header.index("rig")] == settings.get("rig", "full")


def test_a_sheets_own_clock_times_stand_beside_its_determinations(desk):
    text = "L (cm),10\nA (cm2),80\na (cm2),0.2\nStart,End,h1 (cm),h2 (cm)\n09:05,09:50,140,112\n"
    (test_id,) = desk.save(text + "10:00,10:46,140,112\n")
    assert re.search(r"Began.*1 ?09:05 ?140.*2 ?10:00 ?140", report(desk, "r.html", test_id))


def test_an_unconfirmed_squeeze_says_so_beside_its_figure():
    found = {"sr": 1, "u95_sr": 0.004, "sr_by": "squeeze", "notes": ["squeeze_unconfirmed"]}
    assert "100 ± 1 %, by a squeeze, but unconfirmed" in words_of(rig_entry(found))


@pytest.mark.parametrize("name", MESSAGES)
def test_advice_to_the_operator_stays_off_the_clients_pages(name):
    orders = (
        "Check|Use|Test|Try|Run|Raise|Lower|Repack|Saturate|Calibrate|Keep|Find|Fit|Say|Pull|Bleed|Please"
    )
    for text in reasons.for_client([name]):
        assert not re.search(rf"(^|\. )({orders})\b|test again", text.words)
        assert not text.lead.startswith("Try")
