"""Every number is used or named, the sheet's own results check ours, and doubt is flagged or asked about."""

from math import log, pi

import pytest

from permctl.errors import UserError
from permctl.sheets import Mapping, read_sheet
from permctl.sheets.mapping import parse_columns
from permeameter.soil.result import evaluate

SIZE = "Length (cm),10\nArea (cm2),50\n"
CONSTANT = SIZE + "Head (cm),Volume (ml),Time (s),Temp (C)\n20,100,100,10\n20,100,100,10\n"  # k is 0.01 cm/s
PIPE = SIZE + "Standpipe area (cm2),0.5\n"
FALL = PIPE + "h0 (cm),h1 (cm),Time (s)\n100,50,100\n"
FALL_CM_S = 0.001 * log(2)


def only(text, *columns, **said):
    (test,) = read_sheet(text.encode(), "s.csv", mapping=Mapping(parse_columns(list(columns)), **said)).tests
    return evaluate(test) | test["sheet"] | {"specimen": test["specimen"]}


@pytest.mark.parametrize(
    ("extra", "named"),
    [
        ("Plinth (cm),12", "cell B6 (Plinth (cm))"),
        ("Head correction (cm),2", "cell B6 (Head correction (cm))"),
        ("Line vacuum (kPa),5", "cell B6 (Line vacuum (kPa))"),
        ("Note: the outlet is 12 cm above the bench", "cell A6"),
        ("Head (cm),35", "cell B6 (Head (cm))"),
        ("\nAlpha,Beta\n31,60\n32,61", "cells A8 to A9 (Alpha)"),
        ("\nVolume (ml),Remark\n31,slow\n32,slow", "cells A8 to A9 (Volume (ml))"),
    ],
)
def test_a_number_that_may_change_k_is_named_and_flagged(extra, named):
    result = only(CONSTANT + extra + "\n")
    assert result["flags"] == ["unused_numbers"]
    assert result["k_t_cm_s"] == pytest.approx(0.01)
    assert any(entry.startswith(named) and entry.endswith("may change k") for entry in result["ignored"])


@pytest.mark.parametrize(
    "extra", ["Porosity,0.38", "Room temperature (C),23", "Soaking time (h),24", "Page,1"]
)
def test_a_number_with_no_part_in_k_is_only_named(extra):
    result = only(CONSTANT + extra + "\n")
    assert (result["status"], result["ignored"]) == ("ok", [f"cell B6 ({extra.partition(',')[0]})"])


def test_a_user_can_say_that_a_number_has_no_part_in_k():
    result = only(CONSTANT + "Plinth (cm),12\n", "plinth=ignore")
    assert (result["status"], result["ignored"]) == ("ok", ["cell B6 (Plinth (cm))"])


def test_it_says_which_cell_gave_each_quantity():
    assert {each["quantity"]: each["source"] for each in only(FALL)["read_as"]} == {
        "method": "falling head, from two heads",
        "specimen length": "cell B1 (Length (cm))",
        "specimen area": "cell B2 (Area (cm2))",
        "standpipe area": "cell B3 (Standpipe area (cm2))",
        "initial head": "column A (h0 (cm))",
        "final head": "column B (h1 (cm))",
        "time": "column C (Time (s))",
    }


@pytest.mark.parametrize(
    ("sheet", "reason"),
    [
        (FALL + f"k (cm/s),{FALL_CM_S / 2.303:.3g}", "2.303"),
        (FALL + f"k (m/s),{FALL_CM_S:.3g}", "m/s for cm/s"),
        (FALL + f"k (cm/s),{FALL_CM_S * 60:.3g}", "minutes for seconds"),
        (CONSTANT + "k20 (cm/s),0.0100", "the test's temperature"),
        (CONSTANT + "k at test temperature (cm/s),0.0130", "corrected to 20"),
        (CONSTANT + "k20 (cm/s),0.00769", "divides by R_T"),
        (CONSTANT + "k (cm/s),0.0170", "Check the sheet's arithmetic"),
        (CONSTANT + f"Diameter (cm),{(50 / pi) ** 0.5:.4f}", "radius"),
        (PIPE + "Start,End,Elapsed (min),h0 (cm),h1 (cm)\n09:00,09:45,55,100,50", "clock times"),
        (PIPE + "Date,Time (h),Head (cm)\n2026-03-01,8.1,90\n2026-03-03,8.5,80\n2026-03-05,8.9,71", "dates"),
    ],
)
def test_a_sheet_that_disagrees_is_flagged_with_the_likely_reason(sheet, reason):
    result = only(sheet + "\n")
    (found,) = result["compared"]
    assert "sheet_disagrees" in result["flags"] and not found["agrees"]
    assert reason in found["reason"]


@pytest.mark.parametrize(
    "stated",
    [
        "k (cm/s),0.01",
        "k20 (m/s),1.30E-04",
        "Permeability (m/day),8.64",
        "k10 (x10-3 cm/s),10.0",
        "k = 1.0 × 10⁻² cm/s",
    ],
)
def test_a_sheet_that_agrees_is_shown_to(stated):
    result = only(CONSTANT + stated + "\n")
    assert (result["status"], [each["agrees"] for each in result["compared"]]) == ("ok", [True])


def test_one_wrong_k_among_the_trials_is_found():
    result = only(SIZE + "Head (cm),Volume (ml),Time (s),k (cm/s)\n20,100,100,0.0100\n20,101,100,0.0110\n")
    assert [(each["source"], each["agrees"]) for each in result["compared"]] == [
        ("cell D5 (k (cm/s))", False)
    ]


TWO_LEVELS = SIZE + "h1 (cm),h2 (cm),Volume (ml),Time (s)\n100,50,25,100\n"
READINGS = PIPE + "Reading A (cm),Reading B (cm),Time (s)\n100,50,100\n"
DATED = PIPE + "Date,Clock,Head (cm)\n01/04/2026,09:00,100\n02/04/2026,09:00,50\n"
OFFSET = SIZE + "Head (cm),20\nTime (s),Volume (ml)\n100,130\n200,230\n300,330\n"


@pytest.mark.parametrize(
    ("sheet", "option", "k_cm_s"),
    [
        (TWO_LEVELS, "h1 (cm)=tap1", 0.001),
        (TWO_LEVELS, "h1 (cm)=h0", FALL_CM_S),
        (READINGS, "Reading A (cm)=h0", FALL_CM_S),
        (OFFSET, "Volume (ml)=cumulative_volume", 0.01),
        (OFFSET, "Volume (ml)=volume", 0.01 * (1.3 + 1.15 + 1.1) / 3),
        (CONSTANT.replace("Head (cm)", "Verval (cm)"), "Verval (cm)=head", 0.01),
    ],
)
def test_an_ambiguous_sheet_names_an_option_that_settles_it(sheet, option, k_cm_s):
    with pytest.raises(UserError) as refusal:
        only(sheet)
    assert f'--column "{option}"' in str(refusal.value)
    assert only(sheet, option)["k_t_cm_s"] == pytest.approx(k_cm_s)


def test_day_and_month_are_asked_for_where_they_change_k():
    with pytest.raises(UserError, match="--dates dmy if the day comes first"):
        only(DATED)
    assert only(DATED, dates="dmy")["k_t_cm_s"] == pytest.approx(0.1 * log(2) / 86400)
    assert only(DATED, dates="mdy")["k_t_cm_s"] == pytest.approx(0.1 * log(2) / 86400 / 31)


@pytest.mark.parametrize(
    "written",
    [
        "2026-04-13",
        "13/04/2026",
        "4/13/26",
        "13.4.2026",
        "13-Apr-26",
        '"April 13th, 2026"',
        "13 de abril de 2026",
        "46125",
    ],
)
def test_dates_are_read_as_people_write_them(written):
    assert only(f"Date,{written}\n" + CONSTANT)["date"] == "2026-04-13"


def test_a_date_that_only_names_the_test_is_asked_about_and_kept_as_written():
    sheet = read_sheet(("Date,03/04/2026\n" + CONSTANT).encode(), "s.csv")
    assert sheet.tests[0]["sheet"]["date"] == "03/04/2026"
    assert "--dates" in sheet.remarks[0]


@pytest.mark.parametrize("options", [["A=h0_mm", "B=h1 (mm)"], ["Verval=h0_mm", "column B=h1_mm"]])
def test_a_column_is_named_by_its_label_or_its_letter_and_given_a_unit(options):
    result = only(PIPE + "Verval,Rest,Time (s)\n1000,500,100\n", *options)
    assert (result["status"], result["k_t_cm_s"]) == ("ok", pytest.approx(FALL_CM_S))


def test_a_column_known_only_by_its_unit_is_flagged_as_a_guess():
    assert only(CONSTANT.replace("Volume", "Hoeveelheid"))["flags"] == ["reading_guessed"]


def test_a_laboratory_can_add_its_own_words():
    words = "meaning,Italian\nlength,lunghezza\ninitial head,carico iniziale\nfinal,finale\nhead,carico\n"
    sheet = (
        FALL.replace("Length", "Lunghezza").replace("h0", "Carico iniziale").replace("h1", "Carico finale")
    )
    result = only(sheet, words=words)
    assert (result["status"], result["k_t_cm_s"]) == ("ok", pytest.approx(FALL_CM_S))


def test_weighings_and_paperwork_reach_the_specimen():
    details = "Job no.,J17\nClient,Shire\nSample no.,4\nSample ID,BH1-4\nDate received,2 March 2026\n"
    details += (
        "Mass of mould (g),1000\nMass of mould + wet soil (g),1920\nMould + wet soil after test (g),1985\n"
    )
    details += "Water content (%),12\nFinal water content (%),20\n"
    details += "Cell + water (g),1500\nCell + soil + water (g),2010\n"
    assert only(details + CONSTANT)["specimen"] == {
        **{"job": "J17", "client": "Shire", "sample": "4", "sample_id": "BH1-4", "received": "2026-03-02"},
        **{"length_cm": 10, "area_cm2": 50, "tare_g": 1000, "wet_mass_g": 920, "wet_mass_after_g": 985},
        **{
            "water_content_pct": 12,
            "water_content_after_pct": 20,
            "cell_water_g": 1500,
            "cell_soil_water_g": 2010,
        },
    }


@pytest.mark.parametrize(
    "words",
    [
        "sep=;\nOur words\n\nmeaning;Italian\n  \nlength;lunghezza\n",
        "Italian,Meaning\r\nlunghezza, length\r\n",
    ],
)
def test_a_table_of_words_may_have_titles_and_its_columns_in_any_order(words):
    assert only(FALL.replace("Length", "Lunghezza"), words=words)["k_t_cm_s"] == pytest.approx(FALL_CM_S)
