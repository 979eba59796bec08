import re
from dataclasses import replace

import pytest
from pypdf import PdfReader

from permctl.archive import Archive
from permctl.report import render
from permctl.report.voids import scaled
from permctl.report.words import k_words
from permeameter import VERSION
from tests.host.paperwork import AWKWARD, SERIES, pages_in, report, rig_entry, words_in


@pytest.mark.parametrize("name", ["r.html", "r.pdf"])
def test_a_sheet_has_what_the_manuals_plate_has(desk, name):
    text = report(desk, name, *desk.save("funnel"), "--technician", "Bench 2")
    for expected in (
        *("Constant-head", "Project", "Boring", "Sample", "Technician: Bench 2", "Computed by", "Checked by"),
        *("305", "375", "395", "0.889", "0.530", "3.2 × 10⁻² cm/s", "3.14 × 10⁻²", "coarse sand"),
        *("95 % interval", "Dimensions", "does not cover", "Flow against gradient", "k against time"),
    ):
        assert expected in text
    assert "SIMULATED" not in text


def test_html_is_one_file_and_users_text_stays_text(desk):
    page = desk.write("report", "r.html", desk.save(SERIES)[0]).read_bytes()
    assert AWKWARD in words_in(page)
    assert b"<script" not in page
    assert re.findall(rb'(?:src|href)="(.{5})', page) == [b"data:"] * 4


@pytest.mark.parametrize(("paper", "points"), [("a4", (595, 842)), ("Letter", (612, 792))])
@pytest.mark.usefixtures("without_plots")
def test_a_pdf_has_its_paper_and_users_text_stays_text(desk, paper, points):
    path = desk.write("report", "r.pdf", desk.save(SERIES)[0], "--paper", paper)
    box = PdfReader(path).pages[0].mediabox
    assert (round(box.width), round(box.height)) == points
    text = words_in(path.read_bytes()).replace(" ", "")
    assert all(part in text for part in AWKWARD.replace(" ", "").split("東京"))  # which needs a system font


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("level-series", ["Doubtful", "Halves disagree", "1740.0 12.30", "The fall, with its fit"]),
        ("three-taps", ["not corrected to 20 °C", "93.50 86.60 78.20 2.99 × 10⁻¹ 2.64 × 10⁻¹"]),
    ],
)
def test_other_kinds_of_test_show_every_reading(desk, sheet, expected):
    text = report(desk, "r.html", *desk.save(sheet))
    assert [words for words in expected if words not in text] == []


@pytest.mark.usefixtures("without_plots")
def test_corrections_are_shown_with_the_original(desk):
    test_id = desk.save(SERIES)[0]
    desk.run("correct", test_id, "--length", 18.7, "--reason", "Mistyped")
    desk.run("correct", test_id, "--leave-out", 1, "--reason", "Spilled")
    text = report(desk, "r.html", test_id)
    assert re.search(r"As first recorded 5\.00? × 10⁻² cm/s.*17 cm → 18\.7 cm Mistyped 5\.50? × 10⁻²", text)
    assert "Determination 1 left out Spilled No result" in text


@pytest.mark.usefixtures("without_plots")
def test_k_is_read_from_the_line_through_several_void_ratios(desk):
    text = report(desk, "r.html", desk.save(SERIES)[0], "--void-ratio", 0.55)
    assert "at e = 0.550: 1.8 × 10⁻² cm/s" in text  # the geometric mean of 0.0125 and 0.025
    assert "outside the void ratios" not in text


@pytest.mark.usefixtures("without_plots")
def test_one_void_ratio_is_scaled_and_unnamed_soils_are_not_mixed(desk):
    header = "length_cm,area_cm2,dry_mass_g,gs,head_cm,volume_ml,time_s,temp_c\n"
    desk.save(header + "15,40,1000,2.65,15,900,100,20\n")
    text = report(
        desk, "r.html", *desk.save(header + "15,40,1060,2.65,15,40,100,20\n"), "--void-ratio", "1,0"
    )
    assert "at e = 1.000: 6.0 × 10⁻² cm/s" in text
    assert scaled(1, 0.5, 1) == pytest.approx((3, 4, 6))


@pytest.mark.usefixtures("without_plots")
def test_an_estimate_needs_a_void_ratio(desk):
    words = "report", *desk.save("cooling"), "--void-ratio", 0.6, "--out", desk.folder / "r.pdf"
    assert "dry mass and Gs" in desk.refusal(*words)


def test_a_series_is_one_report_with_one_table_and_its_chart(desk):
    ids = desk.save(SERIES)
    desk.run("correct", ids[1], "--remarks", "The cell was knocked.", "--reason", "From the notebook")
    first, second = pages_in(desk.write("report", "r.pdf", *ids))
    assert re.search(r"1 loose 17.00 1.559 0.700 .* 2 medium 16.00 .* 3 dense 15.00 1.767 0.500", first)
    for shown in (
        "1.25 × 10⁻²",
        "Void ratio against log k",
        "Test 2: The cell was knocked.",
        "Authorised by",
    ):
        assert shown in first
    assert [name for name in (*ids, "3.1 15.00 50 100", "Test 2: Corrections") if name not in second] == []


def test_a_drainage_sands_series_has_relative_density_and_velocity(desk):
    sheet = "sample,stage,length_cm,area_cm2,dry_mass_g,gs,head_cm,volume_ml,time_s,temp_c\n"
    sheet += "S1,loose,17,40,1060,2.65,4,50,100,20\n,,,,,,8,100,100,20\n"
    sheet += ",dense,15,,,,4,25,100,20\n,,,,,,8,50,100,20\n"
    ids = desk.save(sheet)
    with Archive(desk.folder / "archive") as archive:
        for test_id in ids:
            archive.correct(
                test_id, {"specimen": {"e_max": 0.8, "e_min": 0.4, "k_min_cm_s": 0.04}}, "Ordered"
            )
    text = report(desk, "r.html", *ids)
    assert re.search(r"0\.700 25 .*Meets.* 0\.500 75 .*Does not meet", text)  # (0.8 - e) / (0.8 - 0.4)
    assert "Velocity against gradient" in text


@pytest.mark.usefixtures("without_plots")
def test_a_series_of_rig_tests_keeps_its_reference_temperature():
    specimen, apparatus = rig_entry().test["specimen"], {"standpipe_area_cm2": 0.2, "ref_temp_c": 10}
    loose, dense, wider = (
        rig_entry(specimen=specimen | own, apparatus=apparatus)
        for own in ({}, {"dry_mass_g": 700}, {"area_cm2": 45})
    )
    # 0.2 × 10 / (40 × 600) × ln 2, over the table's R_T of about 1.30
    assert re.search(r"4\.4\d × 10⁻⁵ cm/s at 10 °C \(test 2\)", words_in(render([loose, dense], "html")))
    assert "Series" not in words_in(render([loose, wider], "html"))


@pytest.mark.usefixtures("without_plots")
def test_tests_of_different_samples_get_pages_of_their_own(desk):
    ids = desk.save(SERIES)[:2]
    desk.run("correct", ids[1], "--sample", "S5", "--reason", "Mistyped")
    text = report(desk, "r.pdf", *ids)
    assert [text.count(words) for words in ("Checked by", "against log k", "End of report")] == [2, 1, 1]


def test_a_simulated_test_is_marked_on_every_page(desk):
    (test_id,) = desk.save("three-taps")
    with Archive(desk.folder / "archive") as archive:
        entry = replace(archive.get(test_id), simulated=True)
    pages = pages_in(render([entry], "pdf"))
    assert len(pages) > 1
    assert all("SIMULATED" in page for page in pages)


@pytest.mark.parametrize(
    ("units", "expected"),
    [("cm/s", "3.17 × 10⁻² cm/s"), ("m/s", "3.17 × 10⁻⁴ m/s"), ("1e-4 cm/s", "317 × 10⁻⁴ cm/s")]
    + [("ft/day", "89.7 ft/day")],
)
def test_units(units, expected):
    assert k_words(0.03166, units).replace("\u00a0", " ") == expected


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], "The head held during each collection"),
        (["--method", "falling", "--k", 1e-3], "The fall, with its fit"),
        (["--fault", "sump_dry"], "No result"),
    ],
)
def test_a_rigs_test_shows_its_calibration_and_series(desk, words, expected):
    test_id = desk.json("simulate", *words)["id"]
    text = report(desk, "r.pdf", test_id)
    for shown in (expected, "SIMULATED TEST", f"Firmware version {VERSION}", "counts/g", "the whole test"):
        assert shown in text
    series = desk.write("export", "series.csv", "--table", "series").read_text().splitlines()
    assert len(series) > 50
    assert all(line.startswith(f"{test_id},true,") for line in series[1:])


def test_burettes_are_plotted_against_each_other(desk):
    sheet = (
        "length_cm,area_cm2,back_pressure_kpa,pressure_difference_kpa,time_h,burette_in_ml,burette_out_ml\n"
    )
    text = report(desk, "r.html", *desk.save(sheet + "10,40,300,20,0,50,5\n,,,20,1,48,6.9\n,,,20,2,46,8.8\n"))
    assert "Inflow and outflow" in text
    assert "Back pressure 300.0 kPa" in text


@pytest.mark.usefixtures("without_plots")
def test_json_names_the_file_and_the_whole_id(desk):
    (test_id,), path = desk.save("funnel"), desk.folder / "r.html"
    assert desk.json("report", test_id[:5], "--out", path) == {"out": str(path), "ids": [test_id]}
