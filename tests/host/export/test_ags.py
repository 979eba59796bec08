"""Against the AGS's own checker and reader."""

import json
import random
import re
from pathlib import Path

import pytest
from pandas import DataFrame, concat
from python_ags4 import AGS4

from permctl.archive import Entry
from permctl.errors import UserError
from permctl.export import export_bytes
from permctl.export.abbreviations import ABBREVIATIONS
from permctl.export.ptst import HEADINGS
from tests.flexible_wall import liner
from tests.host.paperwork import SERIES, SHEETS, STORAGE, rig_entry, save_tests

KEYS = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")


def checked_groups(path):
    found = AGS4.check_file(path)
    assert AGS4.count_errors(found)[0] == 0, found
    assert path.read_bytes().isascii()
    return {name: table.to_dict("records")[2:] for name, table in AGS4.AGS4_to_dataframe(path)[0].items()}


def test_every_kind_of_sheet_passes_the_checker_with_k_in_metres_a_second(desk):
    ids = {path.stem: desk.save(path.stem)[0] for path in SHEETS.glob("*.csv")}
    loose = desk.save(SERIES)[0]
    groups = checked_groups(desk.write("export", "out.ags"))
    tests = {row["PTST_TESN"]: row for row in groups["PTST"]}
    assert len(tests) == len(ids) + 3
    din = tests[ids["din-constant"]]
    assert (din["PTST_K"], din["PTST_HYGR"], din["PTST_LEN"]) == ("2.7E-4", "0.41", "200.00")
    assert din["LOCA_ID"] == ids["din-constant"]
    assert "corrected to 20 DegC" in din["PTST_REM"]
    assert "Doubtful" in tests[ids["weighed"]]["PTST_REM"]
    assert "NOT corrected" in tests[ids["falling"]]["PTST_DEV"]
    assert [tests[loose][key] for key in ("LOCA_ID", "SAMP_TOP", "PTST_VOID")] == ["BH1", "3.50", "0.700"]
    assert '"Sud"' in groups["PROJ"][0]["PROJ_NAME"]


@pytest.mark.parametrize("name", ["ags-depth-zero.csv", "ags-mean-stress.csv", "ags-sample-keys.csv"])
def test_a_sheets_keys_and_pressures_reach_the_file(desk, name):
    folder = SHEETS.with_name("real-sheets")
    expected = json.loads((folder / "expected.json").read_text())[name]["ags"]
    desk.run("reduce", folder / name, "--save")
    (row,) = checked_groups(desk.write("export", "out.ags"))["PTST"]
    assert {key: row[key] for key in expected} == expected


def entry(count, **names):
    """Simulated, and stopped before its first reading."""
    test = {"specimen": {"length_cm": 10, "diameter_cm": 5} | names, "readings": [], "faults": ["stopped"]}
    return Entry(f"sim-{count}", "rig", True, None, "board", test, [])


def groups_of(entries, tmp_path):
    (tmp_path / "out.ags").write_bytes(export_bytes(entries, "ags"))
    return checked_groups(tmp_path / "out.ags")


def test_a_tests_keys_are_the_same_in_every_export(tmp_path):
    entries = [entry(0, project="A", boring="BH1"), entry(1, project="B", boring="BH1", sample="2")]
    together = groups_of(entries, tmp_path)["PTST"]
    assert together == [groups_of([each], tmp_path)["PTST"][0] for each in entries]
    assert [[row[key] for key in KEYS] for row in together] == [
        ["BH1", "", "", "", ""],
        ["BH1", "", "2", "", ""],
    ]
    assert together[0]["PTST_K"] == ""
    assert together[0]["PTST_REM"].startswith("SIMULATED: no real soil was measured; No result")


@pytest.mark.parametrize(
    ("names", "expected"),
    [([{"job": "1"}, {"job": "2"}], "mixes several"), ([{"boring": "Süd"}], "'Süd', so it is written 'Sud'")],
)
def test_keys_that_may_not_match_the_clients_get_a_warning(names, expected):
    warnings = []
    export_bytes([entry(n, **own) for n, own in enumerate(names)], "ags", warn=warnings.append)
    assert [expected in warning for warning in warnings] == [True]


def test_one_sample_id_on_two_samples_is_refused():
    entries = [entry(n, boring="BH1", depth_m=n + 1, sample_id="X7") for n in range(2)]
    with pytest.raises(UserError, match="sim-0 and sim-1 share the sample ID 'X7'"):
        export_bytes(entries, "ags")


CLIENTS_SAMPLES = [
    ["BH1", "0.00", "1", "B", ""],
    ["BH1", "3.50", "4", "UT", "ABC-4"],
    ["TP2", "1.20", "", "U+B", ""],
]


def merged_errors(desk):
    """What the checker finds once our PTST rows stand under the client's own LOCA and SAMP."""
    tables, headings = AGS4.AGS4_to_dataframe(desk.write("export", "ours.ags"))
    for group, rows in (("SAMP", CLIENTS_SAMPLES), ("LOCA", [["BH1"], ["TP2"]])):
        theirs = DataFrame([["DATA", *row] for row in rows], columns=headings[group])
        tables[group] = concat([tables[group][:2], theirs])
    AGS4.dataframe_to_AGS4(tables, headings, desk.folder / "merged.ags")
    return [
        rule for rule in AGS4.check_file(desk.folder / "merged.ags") if rule.startswith("AGS Format Rule")
    ]


def test_our_rows_merge_under_the_clients_own_samples(desk):
    ids = desk.save(SERIES)
    for test_id, (boring, depth, sample, kind, name) in zip(ids, CLIENTS_SAMPLES, strict=True):
        keys = ["--boring", boring, "--depth", f"{depth}m", "--sample", sample, "--sample-type", kind]
        desk.run("correct", test_id, *keys, "--sample-id", name, "--job", "J-7", "--reason", "The schedule")
    assert merged_errors(desk) == []
    assert checked_groups(desk.folder / "ours.ags")["PROJ"][0]["PROJ_ID"] == "J-7"
    desk.run("correct", ids[1], "--sample-id", "ABC-5", "--reason", "A slip")
    assert merged_errors(desk) == ["AGS Format Rule 10c"]


def test_headings_and_codes_are_the_dictionarys(tmp_path):
    path = Path(AGS4.__file__).with_name("Standard_dictionary_v4_1_1.ags")
    standard = {name: table.to_dict("records") for name, table in AGS4.AGS4_to_dataframe(path)[0].items()}
    ours = {tuple(heading.split(":")) for heading in HEADINGS.split()}
    theirs = {
        (r["DICT_HDNG"], r["DICT_DTYP"], r["DICT_UNIT"]) for r in standard["DICT"] if r["DICT_GRP"] == "PTST"
    }
    assert ours - theirs == {("PTST_HYGR", "2DP", "")}
    codes = {(heading, *pair) for heading, own in ABBREVIATIONS.items() for pair in own.items()}
    codes -= {(row["ABBR_HDNG"], row["ABBR_CODE"], row["ABBR_DESC"]) for row in standard["ABBR"]}
    assert [code for _, code, _ in codes] == ["OEDOMETER"]


def row_of(tmp_path, result=None, **specimen):
    test = rig_entry().test
    return groups_of([rig_entry(result, specimen=test["specimen"] | specimen)], tmp_path)["PTST"][0]


def test_the_initial_state_is_the_specimen_before_compression(tmp_path):
    weighed = {"wet_mass_g": 795, "water_content_pct": 20, "condition": "Undisturbed, waxed"}
    row = row_of(tmp_path, cell="consolidometer", load_kpa=100, dial_mm=5, **weighed)
    expected = {"PTST_LEN": "100.00", "PTST_VOID": "0.600", "PTST_DDEN": "1.66", "PTST_BDEN": "1.99"}
    expected |= {"PTST_MC": "20.0", "PTST_ISAT": "88", "PTST_FSAT": "", "PTST_COND": "UNDISTURBED"}
    expected |= {"PTST_PDEN": "#2.65", "PTST_TSTR": "", "PTST_HYGR": ""}
    assert {key: row[key] for key in expected} == expected
    assert "length of 95.00 mm and a voids ratio of 0.520" in row["PTST_CONS"]
    assert row_of(tmp_path, gs_measured=True)["PTST_PDEN"] == "2.65"


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        ({}, ["", "", "Sr not measured"]),
        ({"sr": 0.834, "sr_by": "squeeze", "sr_when": "before"}, ["83", "", "by a squeeze"]),
        ({"sr": 0.998, "sr_by": "squeeze", "sr_when": "after", "prepared": "flush"}, ["", "100", "Flushed"]),
        ({"sr_at_least": 0.9, "sr_by": "squeeze"}, ["", "", "at least 90 %"]),
    ],
)
def test_saturation_goes_under_its_own_heading(tmp_path, result, expected):
    row = row_of(tmp_path, result)
    assert [row["PTST_ISAT"], row["PTST_FSAT"]] == expected[:2]
    assert expected[2] in row["PTST_SAT"]


def test_storage_and_deviations_are_stated(tmp_path):
    row = row_of(tmp_path, {"storage": STORAGE, "deviations": ["odd_length"]}, remarks="One fall only")
    assert "storage and standpipe correction +5.0 % on the textbook k20 of 5.50e-7 m/s" in row["PTST_REM"]
    assert "estimated mv 0.5 +/-0.1 m2/MN; estimated cv 63.1 +/-16 m2/yr" in row["PTST_REM"]
    assert re.fullmatch("Unusual length; .*One fall only", row["PTST_DEV"])


def test_the_apparatus_loss_comes_with_its_flow(tmp_path):
    readings = [{"head_cm": 20, "volume_ml": ml, "time_s": 10, "temp_c": 20} for ml in (10, 20)]
    test = rig_entry(method="constant_head", readings=readings, apparatus={"loss": {"b": 0.05, "c": 0}})
    for row in test.result["determinations"]:
        row["used"] = True
    assert groups_of([test], tmp_path)["PTST"][0]["PTST_LOSS"].endswith("0.5 mm at 1 ml/s to 1 mm at 2 ml/s")


def test_the_stress_is_the_mean_along_the_specimen(desk):
    header = "length_cm,area_cm2,chamber_kpa,back_pressure_kpa,pressure_difference_kpa,time_h,volume_ml\n"
    desk.save(header + "10,40,500,300,40,8,3\n")
    assert checked_groups(desk.write("export", "out.ags"))["PTST"][0]["PTST_TSTR"] == "180"


def test_any_text_passes_the_checker(tmp_path):
    draw = random.Random(0)
    keys = ("project", "boring", "sample", "sample_type", "number", "description", "job", "remarks")
    texts = (
        {key: "".join(draw.choices('a,"|+\n é東\\', k=draw.randrange(5))) for key in keys} for _ in range(300)
    )
    assert len(groups_of([entry(n, **names) for n, names in enumerate(texts)], tmp_path)["PTST"]) == 300


def test_a_flexible_wall_test_has_its_pressures_b_and_specification(desk):
    save_tests(desk, liner(2e-7, k_max_cm_s=1e-7, standard="ASTM D5084"))
    desk.run("lab", "set", "accreditation=Body 123")
    (row,) = checked_groups(desk.write("export", "out.ags"))["PTST"]
    expected = {
        "K": "2.0E-9",
        "BVAL": "0.97",
        "BACK": "345",
        "TSTR": "41",
        "CRED": "Body 123",
        "LEN": "73.50",
    }
    expected |= {"MC": "18.3", "WCF": "20.3", "CELL": "TRIAXIAL CELL"}
    assert {key: row[f"PTST_{key}"] for key in expected} == expected
    assert 18 < float(row["PTST_HYGR"]) < 23  # 14 kPa and up to 23 cm of water, over 7.3 cm
    assert row["PTST_REM"].startswith("Specification: Does not meet. k at 20 DegC must be at most 1e-7 cm/s")
    assert "cell pressure 393 kPa" in row["PTST_REM"] and "technician Technician 1" in row["PTST_REM"]
    assert "ASTM D5084" in row["PTST_METH"]
