"""The manual's other set-ups, against its formulas worked here."""

from math import log, pi

import pytest

from permctl.archive import result_of
from permctl.errors import UserError
from permctl.sheets import read_sheet
from permctl.sheets.blank import BLANKS, blank_sheet
from permeameter.soil.result import evaluate

CM_PER_KPA = 1000 / (998.2 * 9.80665) * 100


def results(*lines):
    return [evaluate(test) for test in read_sheet("\n".join(lines).encode(), "s.csv").tests]


def test_a_consolidometer_gives_one_result_a_load_as_on_plate_3():
    first, second = results(
        "length_cm,diameter_cm,dry_mass_g,gs,standpipe_area_cm2,capillary_cm,tailwater_cm,dial0_in,"
        "load_tsf,dial_in,air_pressure_kpa,h1_cm,h2_cm,time_h,temp_c",
        "2.5,10,280,2.7,0.1,1,4,0.5,1,0.48,0,105,85,2,20",
        ",,,,,,,,2,0.45,70,105,85,1,20",
    )
    area, length = pi * 25, 2.5 - 2.54 * 0.02
    assert first["k20_cm_s"] == pytest.approx(0.1 * length / (area * 7200) * log(100 / 80))
    assert first["void_ratio"] == pytest.approx(area * length / (280 / 2.7) - 1)
    assert first["status"] == "ok"
    air, length = 70 * CM_PER_KPA, 2.5 - 2.54 * 0.05
    expected = 0.1 * length / (area * 3600) * log((100 + air) / (80 + air))
    assert second["k20_cm_s"] == pytest.approx(expected, rel=1e-3)
    assert second["flags"] == ["pore_pressure"]  # 80 kPa under a load of 192


@pytest.mark.parametrize(("chamber_kpa", "flags"), [(12, []), (8, ["chamber_pressure"])])
def test_a_chambers_pressure_must_exceed_the_head(chamber_kpa, flags):
    header = "length_cm,area_cm2,standpipe_area_cm2,chamber_kpa,h0_cm,h1_cm,time_s"
    assert results(header, f"10,40,1,{chamber_kpa},100,50,600")[0]["flags"] == flags


def test_back_pressure_counts_against_the_chambers():
    header = "length_cm,area_cm2,chamber_kpa,back_pressure_kpa,pressure_difference_kpa,volume_ml,time_h"
    assert results(header, "10,40,310,300,20,2,1")[0]["flags"] == ["chamber_pressure"]


def test_a_rising_tailwater_shares_the_fall():
    header = "length_cm,area_cm2,standpipe_area_cm2,tailwater_area_cm2,h0_cm,h1_cm,time_s"
    assert results(header, "10,40,1,3,100,50,600")[0]["k_t_cm_s"] == pytest.approx(0.75 * log(2) / 2400)


def test_a_specimen_column_groups_rows_wherever_they_stand():
    header = "specimen,length_cm,area_cm2,head_cm,volume_ml,time_s"
    a, b = results(header, "A,10,50,10,100,100", "B,20,50,10,100,100", "A,,,20,200,100")
    assert (len(a["determinations"]), a["k_t_cm_s"], b["k_t_cm_s"]) == pytest.approx((2, 0.02, 0.04))


@pytest.mark.parametrize(
    ("volumes_ml", "flags"),
    [((100, 101, 99, 100), []), ((100, 92, 85, 78), ["air"]), ((100, 108, 116, 125), ["piping"])],
)
def test_hand_readings_get_the_rigs_verdicts(volumes_ml, flags):
    rows = [f"10,50,10,{volume},100" for volume in volumes_ml]
    assert results("length_cm,area_cm2,head_cm,volume_ml,time_s", *rows)[0]["flags"][:1] == flags


def test_a_slight_fall_does_not_hide_flow_that_is_not_laminar():
    points = [
        (head, 10 * head * k * 0.993**n) for head, k in ((10, 1), (30, 0.9), (60, 0.8)) for n in range(4)
    ]
    rows = [f"10,50,{head},{volume:.1f},100" for head, volume in points]
    assert results("length_cm,area_cm2,head_cm,volume_ml,time_s", *rows)[0]["flags"] == ["turbulent"]


@pytest.mark.parametrize("as_workbook", [False, True])
@pytest.mark.parametrize("kind", BLANKS)
def test_a_blank_sheet_is_recognised_and_asks_for_readings(kind, as_workbook):
    with pytest.raises(UserError, match="no readings under the header"):
        read_sheet(blank_sheet(kind, as_workbook), "blank")


@pytest.mark.parametrize("kind", [kind for kind in BLANKS if "b_value" not in BLANKS[kind]])
def test_every_column_of_a_blank_sheet_is_read(kind):
    given = {
        "date": "2026-03-04",
        "length_cm": 10,
        "diameter_cm": 7,
        "standpipe_diameter_cm": 1,
        "spacing1_cm": 3,
        "spacing2_cm": 3,
    }
    given |= {"tap1_cm": 30, "tap2_cm": 20, "tap3_cm": 10, "volume_ml": 90, "h0_cm": 90, "h1_cm": 50}
    names = blank_sheet(kind, False).decode().strip().split(",")
    lines = [",".join(names)]
    for n in (1, 2):
        given |= {"time_s": 60 * n, "time_min": n, "head_cm": 90 / n, "pressure_difference_kpa": 9}
        given |= {"burette_in_ml": n, "burette_out_ml": n}
        lines.append(",".join(str(given.get(name, "")) for name in names))
    sheet = read_sheet("\n".join(lines).encode(), "s.csv")
    assert not sheet.remarks
    result = result_of(sheet.tests[0])
    assert result["k_t_cm_s"] > 0 and result["date"].startswith("2026-03-04")


@pytest.mark.parametrize(
    ("rows", "flags"),
    [
        (["100,50,600", "100,50,655"], []),
        (["100,50,600", "100,50,680"], ["repeats_disagree"]),
        (["100,99.8,600"], ["imprecise"]),
    ],
)
def test_falls_must_agree_within_a_tenth_and_be_long_enough_to_read(rows, flags):
    header = "length_cm,area_cm2,standpipe_area_cm2,h0_cm,h1_cm,time_s"
    assert results(header, *(f"10,40,1,{row}" for row in rows))[0]["flags"] == flags
