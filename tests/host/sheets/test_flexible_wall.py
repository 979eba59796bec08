"""Flexible-wall sheets, against answers that were worked out apart from this code."""

import json
import re
from datetime import datetime
from itertools import pairwise
from math import exp, hypot, pi, sqrt
from pathlib import Path

import pytest

from permctl.archive import result_of
from permctl.errors import UserError
from permctl.quantities.flexible_wall import progress_words
from permctl.sheets import Mapping, read_sheet
from permctl.sheets.blank import blank_sheet
from tests.bench.flexible_wall import run

DATA = Path(__file__).parents[2] / "data" / "flexible-wall"
EXPECTED = json.loads((DATA / "expected.json").read_text())


def text_of(name):
    return (DATA / f"{name}.csv").read_text()


def results(text, **options):
    return [result_of(test) for test in read_sheet(text.encode(), "s.csv", **options).tests]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_worked_sheets_give_their_answers(name):
    [result], expected = results((DATA / name).read_text()), EXPECTED[name]
    wall = result["flexible_wall"]
    assert (result["status"], wall["finished"]) == (expected["status"], expected["finished"])
    assert wall["method"] == expected["method"] and bool(wall["waiting_for"]) != wall["finished"]
    assert (result["specification"] or {}).get("meets") == expected.get("meets")
    assert result["k20_cm_s"] == pytest.approx(expected.get("k20_cm_s", result["k20_cm_s"]), rel=0.003)
    assert result["ignored"] == []


LINER, LINER_K = text_of("liner-passes"), EXPECTED["liner-passes.csv"]["k20_cm_s"]
HEADER = "Date,Time,Inflow pipette (ml),Outflow pipette (ml),Temp (C),Remarks"
DETAILS, ROWS = LINER.split(HEADER)[0], [line.split(",") for line in LINER.split(HEADER)[1].split()]
MOMENTS = [datetime.fromisoformat(f"{row[0]} {row[1]}") for row in ROWS]
HOURS = [(moment - MOMENTS[0]).total_seconds() / 3600 for moment in MOMENTS]
INS, OUTS, TEMPS = ([float(row[n]) for row in ROWS] for n in (2, 3, 4))
LEVELS_CM = [(b - a) / 0.906 for a, b in zip(INS, OUTS, strict=True)]


def swapped(*pairs, text=LINER):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def table(header, *columns, details=DETAILS):
    """The liner's sheet with other columns."""
    rows = zip(*columns, strict=True)
    cells = ([f"{cell:.6g}" if isinstance(cell, float) else cell for cell in row] for row in rows)
    return details + "\n".join([header, *map(",".join, cells)])


def dated(form):
    return [f"{moment:{form}}" for moment in MOMENTS]


def changes(values):
    return ["", *(abs(b - a) for a, b in pairwise(values))]


BURETTES = "Inflow burette (ml),Outflow burette (ml),Temp (C)"
TOTALS = [[abs(value - values[0]) for value in values] for values in (INS, OUTS)]
FORMS = {
    "influent and effluent": swapped("Inflow", "Influent", "Outflow", "Effluent", "pipette", "burette"),
    "headwater and tailwater": swapped("Inflow", "Headwater", "Outflow", "Tailwater", "pipette ", ""),
    "bottom and top": swapped("Inflow", "Bottom", "Outflow", "Top", "B value", "Skempton's B"),
    "flow downwards": swapped("Inflow", "Top", "Outflow", "Base"),
    "in and out": swapped("Inflow pipette (", "Burette in (", "Outflow pipette (", "Burette out ("),
    "final sizes": swapped(
        *("Length after consolidation", "Final height", "Diameter after consolidation", "Final diameter"),
        *("B value,0.97", "B parameter (%),97", "Cell pressure", "Chamber pressure"),
    ),
    "sizes under two headings": swapped(
        "Length after consolidation (cm),7.96\nDiameter after consolidation (cm),7.14",
        ",Initial,Final\nLength (cm),8.1,7.96\nDiameter (cm),7.2,7.14",
    ),
    "a volume change": swapped(
        *("Length after consolidation (cm),7.96", "Length (cm),8.04"),
        *("Diameter after consolidation (cm),7.14", "Diameter (cm),7.212\nVolume change (ml),9.8"),
    ),
    "inches and kPa": swapped(
        *("(cm),7.96", "(in),3.134", "(cm),7.14", "(in),2.811", "(psi),57", "(kPa),393"),
        *("(psi),52", "(kPa),358.5", "(psi),50", "(kPa),344.7"),
    ),
    "a bias on the back pressure": swapped(
        "Inflow pressure (psi),52\nOutflow", "Bias pressure (psi),2\nEffective stress (psi),6\nBack"
    ),
    "one area for both": swapped("Inflow pipette area (cm2),0.906\nOutflow pipette", "Burette"),
    "units in their own cells": swapped(
        " (psi),57", ",57,psi", " (psi),52", ",52 psi", " (cm2),0.906", ",cm2,0.906"
    ),
    "B at each step": swapped("B value,0.97", "Back pressure (psi),30,40,50\nB value,0.81,0.92,0.97"),
    "more about the specimen": swapped(
        "B value",
        "Permeant,De-aired tap water\nTest method,ASTM D5084 Method C\nInitial water content (%),18.2\n"
        "Dry density (pcf),108.1\nConsolidation pressure (psi),5\nHydraulic gradient,20\nB value",
    ),
    "scales from the bottom": table(
        f"Date,Time,{BURETTES}",
        dated("%Y-%m-%d"),
        dated("%H:%M"),
        *([25 - v for v in e] for e in (INS, OUTS)),
        TEMPS,
    ),
    "month first, and am or pm": table(
        f"Date,Time,{BURETTES}", dated("%m/%d/%y"), dated("%I:%M %p"), INS, OUTS, TEMPS
    ),
    "day first, in one cell": table(f"Date and time,{BURETTES}", dated("%d/%m/%Y %H:%M"), INS, OUTS, TEMPS),
    "a date once a day": table(
        f"Date,Time,{BURETTES}",
        [f"{moment:%d-%b-%Y}" * (moment.hour < 12) for moment in MOMENTS],
        *(dated("%H:%M"), INS, OUTS, TEMPS),
    ),
    "elapsed hours": table(f"Elapsed time (h),{BURETTES}", HOURS, INS, OUTS, TEMPS),
    "each interval's hours": table(f"Elapsed time (h),{BURETTES}", changes(HOURS), INS, OUTS, TEMPS),
    "plain inflow and outflow": table("Time (h),Inflow (cc),Outflow (cc),Temp (C)", HOURS, INS, OUTS, TEMPS),
    "readings in cm": table(
        "Time (h),Influent reading (cm),Effluent reading (cm),Temp (F)",
        *(HOURS, *([v / 0.906 for v in end] for end in (INS, OUTS)), [32 + 1.8 * t for t in TEMPS]),
    ),
    "a header in two rows": table(
        "Elapsed,Inflow,Outflow,Water\ntime,burette,burette,temperature\n(h),(ml),(ml),(C)",
        HOURS,
        INS,
        OUTS,
        TEMPS,
    ),
    "totals and the total head": table(
        "Elapsed time (hr),Total inflow (cm3),Total outflow (cm3),Total head (cm),Temp (C)",
        *(HOURS, *TOTALS, [140.9 + level for level in LEVELS_CM], TEMPS),
    ),
    "a commercial laboratory's page": table(
        "DATE,TIME,,ELAPSED,TOTAL,TOTAL,TOTAL,TEMP.,INCREMENTAL\n,,,TIME,INFLOW,OUTFLOW,HEAD,,PERMEABILITY\n"
        "(mm/dd/yy),(hr),(min),(hr),(cm3),(cm3),(cm),(C),(cm/sec)",
        *(dated("%m/%d/%y"), dated("%H"), dated("%M"), HOURS, *TOTALS),
        *([140.9 + level for level in LEVELS_CM], TEMPS, ["NA", *[3e-8] * 8]),
        details="PERMEABILITY TEST\nASTM D 5084\nClient:,Acme,,Boring No.:,B-2\n"
        "Pressure Heads (Constant),,,Final Sample Dimensions\n"
        "Top Cap (psi),50,,Sample Length (cm),7.96\nBottom Cap (psi),52,,Sample Diameter (cm),7.14\n"
        "Cell (psi),57,,Sample Area (cm2),40.04\n"
        "Total Pressure Head (cm),140.6,,Inflow Burette Area (cm2),0.906\n"
        "Hydraulic Gradient,17.7,,Outflow Burette Area (cm2),0.906\n,,,B Parameter (%),97\n"
        "AVERAGE PERMEABILITY =,3.0E-08,cm/sec @ 20 C\n\n",
    ),
    "a row for each interval": table(
        "Run,Duration (h),Initial inflow (ml),Final inflow (ml),"
        "Initial outflow (ml),Final outflow (ml),Temp (C)",
        *(map(str, range(1, 9)), changes(HOURS)[1:], INS[:-1], INS[1:], OUTS[:-1], OUTS[1:], [20.5] * 8),
    ),
    "two heads a row": table(
        "Time (h),h1 (cm),h2 (cm),Inflow (ml),Outflow (ml),Temp (C)",
        changes(HOURS)[1:],
        *([140.9 + level for level in part] for part in (LEVELS_CM[:-1], LEVELS_CM[1:])),
        *(changes(INS)[1:], changes(OUTS)[1:], [20.5] * 8),
    ),
    "the laboratory's own working": table(
        f"Date,Time,Elapsed time (h),{BURETTES},Cell burette (ml),Inflow (ml),Outflow (ml),"
        "Outflow/inflow ratio,Gradient,k20 (cm/s)",
        *(
            dated("%Y-%m-%d"),
            dated("%H:%M"),
            HOURS,
            INS,
            OUTS,
            TEMPS,
            [11.2] * 9,
            changes(INS),
            changes(OUTS),
        ),
        *([1.0] * 9, [19.0] * 9, ["", *[3e-8] * 8]),
    ),
    "pressures on every row": table(
        f"Time (h),Cell (psi),Inflow (psi),Outflow (psi),{BURETTES}",
        *(HOURS, [57.0, 57.1, 56.9] * 3, [52.0, 52.1, 52.0] * 3, [50.0, 50.1, 50.0] * 3, INS, OUTS, TEMPS),
        details="\n".join(line for line in DETAILS.split("\n") if "pressure" not in line),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_one_test_on_many_forms(form):
    [result] = results(FORMS[form])
    assert (result["flags"], result["flexible_wall"]["method"]) == ([], "C"), result["ignored"]
    assert result["k20_cm_s"] == pytest.approx(LINER_K, rel=0.005)
    assert result["flexible_wall"]["effective_stress_kpa"] == pytest.approx(41.4, abs=0.5)
    assert result["flexible_wall"]["b_value"] == 0.97


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (swapped("(psi),57", "(psi),51"), r"row 8, column B \(Cell pressure.*must be above the inflow"),
        (swapped("(psi),52", "(psi),48"), r"row 9, column B \(Inflow pressure.*below the outflow"),
        (swapped("(psi),52", "(psi),-52"), r"row 9, column B \(Inflow pressure.*impossible"),
        (swapped("B value", "Pressure difference (psi),5\nB value"), r"row 6, column B .*differ by 13.8 kPa"),
        (swapped("Outflow pressure (psi),50\n", ""), "outflow_pressure"),
        (swapped("B value,0.97", "B value,1.7"), r"row 6, column B \(B value"),
        (swapped("2026-11-04,08:02", "2026-11-02,08:02"), r"row 19, column . .*earlier than in row 18"),
        (swapped("2026-11-04,08:02", "2026-11-03,16:37"), r"row 19, column . .*must be later"),
        (swapped("5.68,", ","), r"row 19, column C .*empty"),
        (
            swapped("B value", "Initial length (cm),79.6\nB value"),
            r"row 4, column B .*too far from the first",
        ),
        (table(f"Time (h),{BURETTES}", HOURS, INS, INS, TEMPS), r"column C .*the same way throughout"),
        (
            table("Time (h),Inflow level (cm),Outflow level (cm)", HOURS, OUTS, [v + 9 for v in OUTS]),
            r"row 23, column C .*the same way throughout",
        ),
        (swapped("Outflow pipette area (cm2),0.371\n", "", text=text_of("levels")), "outflow_area"),
        (
            swapped("(kPa),400", "(kPa),355", text=text_of("constant-flow")),
            r"row 7, column B \(Cell pressure",
        ),
        (swapped("0,15.5,", "0,0.5,", text=text_of("mercury")), r"row 13, column B .*must stand higher"),
    ],
    ids=lambda value: value[-40:],
)
def test_what_is_impossible_is_refused_by_its_cell(text, message):
    with pytest.raises(UserError, match=message):
        results(text)


@pytest.mark.parametrize(
    "text",
    [
        swapped("B value", "Datum offset (cm),30\nB value"),
        swapped("Remarks", "Gauge X (cm)", ",\n", ",4.5\n"),
        swapped("Inflow pipette area", "Inflow pipette wibble area"),
        swapped("Remarks", "Wobble", ",\n", ",4.517\n"),
        swapped("Outflow pipette area (cm2),0.906\n", ""),
        swapped("B value", "Reported k20 (cm/s),5.3e-8\nB value"),
    ],
    ids=["a detail", "a column", "a word", "a column with no unit", "one area of two", "the sheet's own k"],
)
def test_what_is_not_understood_is_never_good(text):
    [result] = results(text)
    assert result["status"] == "flagged" and result["flexible_wall"]["finished"]


@pytest.mark.parametrize("name", ["swells-first", "liner-fails", "mercury", "constant-flow"])
def test_a_sheet_can_be_dropped_in_after_any_reading_and_keeps_its_earlier_intervals(name):
    lines = text_of(name).splitlines()
    first = lines.index("") + 3
    whole = read_sheet("\n".join(lines).encode(), "s.csv").tests[0]["readings"]
    for count in range(first, len(lines)):
        [test] = read_sheet("\n".join(lines[:count]).encode(), "s.csv").tests
        result = result_of(test)
        assert test["readings"] == whole[: len(test["readings"])]
        assert len(test["readings"]) >= 4 or result["flags"] == ["not_finished"]
        assert "inish" in progress_words(result)


@pytest.mark.parametrize(
    "text",
    [
        swapped("burettes reset", "", text=text_of("liner-fails")),
        swapped("03,08:20", "03,08:17", "2026-11-04,16:30", ",", text=text_of("liner-fails")),
        swapped(
            "2026-11-04,16:30,1.0,22.0,19.8,burettes reset",
            "Refilled\n2026-11-04,16:30,1.0,22.0,19.8,",
            text=text_of("liner-fails"),
        ),
        swapped(
            "14.1,8.9,19.8,",
            "14.1,8.9,19.8,then reset",
            "19.8,burettes reset",
            "19.8,",
            text=text_of("liner-fails"),
        ),
    ],
    ids=["with no remark", "with no time of its own", "under a line of words", "remarked on the row before"],
)
def test_the_interval_across_a_reset_does_not_count(text):
    [result] = results(text)
    assert len(result["determinations"]) == 7 and result["status"] == "ok"
    assert result["k20_cm_s"] == pytest.approx(EXPECTED["liner-fails.csv"]["k20_cm_s"], rel=0.003)


def test_a_reset_among_running_totals_shows_in_the_head_and_a_pause_in_the_totals():
    rows = [
        "0,0,0,150",
        "8,2,2,146",
        "8.1,2,2,150",
        "16.1,4,4,146",
        "30,4,4,146",
        "38,5.9,5.9,142",
        "46,7.8,7.8,138",
    ]
    header = "Time (h),Total inflow (ml),Total outflow (ml),Total head (cm)"
    [result] = results(DETAILS + "\n".join([header, *rows]))
    assert [row["time_s"] for row in result["determinations"]] == [8 * 3600] * 4 and result["status"] == "ok"


def test_a_reading_that_is_withdrawn_has_no_part_in_either_of_its_intervals():
    [result] = results(swapped("7.68,", "7.98,"), mapping=Mapping().answered({"cell:C21": "leave_out"}))
    assert [row["used"] for row in result["determinations"][4:]] == [True, False, False, True]
    assert result["k20_cm_s"] == pytest.approx(LINER_K, rel=0.01)


def test_a_remark_shows_a_reset_that_the_readings_hide():
    text = swapped("2026-11-03,08:08,3.64,20.14,19.9,", "2026-11-03,08:08,2.64,21.14,19.9,refilled overnight")
    assert 15.8 * 3600 not in [
        pytest.approx(row["time_s"], rel=0.005) for row in results(text)[0]["determinations"][:2]
    ]


def steady(hours, ml_per_h, first_h=0, first_ml=0.0):
    return [(first_h + h, first_ml + ml_per_h * h) for h in hours]


OWN = "length_cm,area_cm2,b_value,chamber_kpa,back_pressure_kpa,pressure_difference_kpa,"


def darcy(ml_per_h, kpa):
    return ml_per_h / 3600 * 10 / (40 * kpa * 1000 / (998.2 * 9.80665) * 100)


def test_each_effective_stress_is_a_result_and_a_new_gradient_is_not():
    rows = [(400, 20, *each) for each in steady(range(6), 2)]
    rows += [(500, 20, *each) for each in steady(range(3), 1, 30, 12)]
    rows += [(500, 40, *each) for each in steady(range(4), 2, 33, 15.7)]
    lines = [f"10,40,0.98,{cell},300,{kpa},{h},{50 - ml},{5 + ml},20" for cell, kpa, h, ml in rows]
    loose, tight = results("\n".join([OWN + "time_h,burette_in_ml,burette_out_ml,temp_c", *lines]))
    assert [each["k20_cm_s"] for each in (loose, tight)] == pytest.approx(
        [darcy(2, 20), darcy(1, 20)], rel=1e-3
    )
    assert loose["flexible_wall"]["effective_stress_kpa"] == 90 and tight["specimen"]["chamber_kpa"] == 500
    assert [loose["status"], tight["status"], loose["flexible_wall"]["method"]] == ["ok", "ok", "A"]
    assert "levels_unknown" in loose["notes"] and tight["determinations"][0]["end_s"] == 3600


@pytest.mark.parametrize(
    "rows",
    [
        ["8,3.1,2.9"] * 5,
        [f"{8 * n},3.1,2.9" for n in range(1, 6)],
        [f"{8 * n},{3.1 * n},{2.9 * n}" for n in range(6)],
    ],
    ids=["each interval's", "a running time", "running totals"],
)
def test_constant_head_takes_the_mean_of_the_two_flows(rows):
    lines = [f"10,40,0.98,400,300,20,{row},20" for row in rows]
    [result] = results("\n".join([OWN + "time_h,inflow_ml,outflow_ml,temp_c", *lines]))
    assert (result["status"], result["k20_cm_s"]) == ("ok", pytest.approx(darcy(3 / 8, 20), rel=1e-3))


def test_levels_beside_the_volumes_add_to_the_head():
    lines = [f"10,40,0.98,400,300,20,{n},{2 * n},{2 * n},20,80,28.9" for n in range(6)]
    header = "time_h,cumulative_inflow_ml,cumulative_outflow_ml,temp_c,level_in_cm,level_out_cm"
    [result] = results("\n".join([OWN + header, *lines]))
    assert (result["flags"], result["notes"]) == ([], ["high_gradient"])
    assert result["k20_cm_s"] == pytest.approx(darcy(2, 25), rel=1e-3)


def test_a_loggers_small_steps_are_joined():
    lines = [f"10,40,0.98,400,300,20,{n},{n * 0.013:.2f},{n * 0.0128:.2f},20" for n in range(600)]
    [result] = results(
        "\n".join([OWN + "time_min,cumulative_inflow_ml,cumulative_outflow_ml,temp_c", *lines])
    )
    assert (result["status"], result["k20_cm_s"]) == ("ok", pytest.approx(darcy(0.0129 * 60, 20), rel=0.01))


def test_falling_head_to_a_constant_tailwater():
    heads_cm = [150 * exp(-0.05 * hour) for hour in range(6)]
    details = (
        DETAILS.split("Cell pressure")[0]
        + "Back pressure (kPa),300\nBurette area (cm2),0.5\nTailwater level (cm),10\n"
    )
    columns = map(float, range(6)), [h + 10 for h in heads_cm], [(150 - h) / 2 for h in heads_cm]
    [result] = results(table("Time (h),Headwater level (cm),Total outflow (ml)", *columns, details=details))
    assert (result["flexible_wall"]["method"], result["status"]) == ("B", "ok")
    assert result["k_t_cm_s"] == pytest.approx(0.5 * 7.96 / (pi * 7.14**2 / 4) * 0.05 / 3600, rel=1e-3)


def test_one_flow_alone_cannot_finish_a_test_unless_the_ratio_is_waived():
    text = table("Time (h),Inflow burette (ml),Temp (C)", HOURS, INS, TEMPS)
    text = swapped("Outflow pipette area (cm2),0.906\n", "", "(psi),52", "(psi),55", text=text)
    assert results(text)[0]["flexible_wall"]["waiting_for"] == ["flow_ratio"]
    assert results("Ratio limit (%),0\n" + text)[0]["flexible_wall"]["finished"]


def test_mercury_by_its_level_at_rest():
    text = re.sub(r",1\.\d+,18\.6", ",18.6", text_of("mercury"))
    text = swapped("Mercury in annulus (cm),", "", "B value", "Equilibrium (cm),1.762\nB value", text=text)
    assert results(text)[0]["k20_cm_s"] == pytest.approx(EXPECTED["mercury.csv"]["k20_cm_s"], rel=0.005)


def test_mercury_at_a_constant_head():
    details = text_of("mercury").split("Annulus area")[0]
    columns = [10.0 * n for n in range(6)], [2 + 1.5 * n for n in range(6)], [15.0] * 6
    [result] = results(table("Time (min),Pipette (cm),Mercury head (cm)", *columns, details=details))
    assert (result["flexible_wall"]["method"], result["status"]) == ("E", "ok")
    assert result["k_t_cm_s"] == pytest.approx(1.5 * 0.0314 / 600 * 7.12 / (pi * 7.08**2 / 4 * 12.57 * 15))


def test_the_laboratory_may_set_each_criterion_and_its_gauges():
    assert results("Least B,0.6\n" + text_of("low-b"))[0]["status"] == "ok"
    assert results("Steady count,8\n" + LINER)[0]["flexible_wall"]["waiting_for"] == ["flow_ratio"]
    assert results("ratio_limit_pct,70\n" + text_of("membrane-leak"))[0]["flexible_wall"]["finished"]
    usual, fine = (
        results(line + LINER)[0]["budget"]["gauges"] for line in ("", "Gauge accuracy (psi),0.01\n")
    )
    assert usual == pytest.approx(0.1 * sqrt(2 / 3) * 70.4 / 151, rel=0.02) and fine == pytest.approx(
        usual / 10, rel=0.01
    )
    coarse = results("Burette graduation (ml),0.5\n" + LINER)[0]
    assert coarse["budget"]["fit"] == pytest.approx(
        0.25 / sqrt(3) * hypot(1 / 0.69, 1 / 1.28) / sqrt(8), rel=0.02
    )


def test_a_stiff_specimens_b_may_level_off():
    levelled, rising = (
        results(swapped("B value,0.97", f"Back pressure (psi),30,40,50\nB value,{bs}"))[0]
        for bs in ("0.85,0.90,0.90", "0.8,0.85,0.90")
    )
    assert (levelled["flags"], levelled["notes"], rising["flags"]) == ([], ["b_levelled"], ["low_b"])


def test_an_answer_makes_a_flexible_wall_sheet_of_strange_labels():
    text = swapped("Inflow pipette (", "Tube P (", "Outflow pipette (", "Tube Q (")
    mapping = Mapping({"Tube P": "burette_in", "D": "burette_out"})
    assert results(text, mapping=mapping)[0]["k20_cm_s"] == pytest.approx(LINER_K, rel=0.003)


@pytest.mark.parametrize("name", ["liner-passes", "levels", "constant-flow", "mercury"])
def test_a_blank_sheet_holds_a_worked_one(name):
    kind = {"liner-passes": "burettes"}.get(name, name)
    top, body = text_of(name).split("\n\n")
    given = [line.split(",")[1] for line in top.splitlines()[3:] if "Specified" not in line]
    names = blank_sheet(kind, False).decode().strip().split(",")
    start = names.index("final_length_cm")
    given = [""] * start + [*given[:3], "", *given[3:]]
    if name == "liner-passes":
        given[start + 4 : start + 7] = "393", "358.5", "344.7"
    rows = [
        ",".join([*(given if n == 0 else [""] * len(given)), row])
        for n, row in enumerate(body.split()[-len(body.splitlines()) + 1 :])
    ]
    sheet = read_sheet("\n".join([",".join(names), *rows]).encode(), "s.csv")
    result = result_of(sheet.tests[0])
    assert (result["status"], sheet.remarks) == ("ok", [])
    assert result["k20_cm_s"] == pytest.approx(EXPECTED[f"{name}.csv"]["k20_cm_s"], rel=0.003)


def test_a_first_reading_is_not_asked_for_the_temperature_that_it_gives():
    sheet = read_sheet(f"{DETAILS}{HEADER}\n{','.join(ROWS[0])}\n".encode(), "s.csv")
    assert sheet.questions == [] and not result_of(sheet.tests[0])["flexible_wall"]["finished"]


def test_no_sheet_from_a_model_of_the_bench_is_finished_while_far_out():
    runs = [run(seed) for seed in (0, 1, 2, 21, 68, 700)]  # the last three hide a trend in their readings
    assert sum(bool(each["errors"]) for each in runs) >= 4
    assert all(abs(error) < 0.2 for each in runs for error in each["errors"])
