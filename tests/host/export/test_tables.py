import csv
import json
import os
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from permctl.export import export_bytes
from permctl.sheets.blank import blank_sheet
from tests.flexible_wall import liner
from tests.host.paperwork import AWKWARD, SERIES, STORAGE, rig_entry, save_tests


def rows_of(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_results_as_csv(desk):
    desk.save(SERIES)
    rows = rows_of(desk.write("export", "out.csv"))
    assert [float(row["k20_cm_s"]) for row in rows] == pytest.approx([0.05, 0.025, 0.0125])
    assert [float(row["void_ratio"]) for row in rows] == pytest.approx([0.7, 0.6, 0.5])
    assert float(rows[0]["k20_m_s"]) == pytest.approx(5e-4)
    assert rows[0]["project"] == "'" + AWKWARD


def test_determinations_and_series_as_csv(desk):
    desk.save("funnel")
    desk.save("level-series")
    rows = rows_of(desk.write("export", "out.csv", "--table", "determinations"))
    assert [row["volume_ml"] for row in rows] == ["305", "375", "395", ""]
    rows = rows_of(desk.write("export", "out.csv", "--table", "series"))
    assert [(row["time_s"], row["head_cm"]) for row in rows[:2]] == [("0", "36.9"), ("300", "32")]


def test_a_workbook_holds_numbers_as_numbers_and_text_as_text(desk):
    desk.save(SERIES)
    book = load_workbook(desk.write("export", "out.xlsx"))
    assert book.sheetnames == ["results", "determinations"]
    row = {name.value: cell for name, cell in zip(book["results"][1], book["results"][2], strict=True)}
    assert (row["project"].value, row["project"].data_type) == (AWKWARD, "s")
    ks = [cells[row["k20_cm_s"].column - 1] for cells in book["results"].iter_rows(min_row=2)]
    assert [cell.value for cell in ks] == pytest.approx([0.05, 0.025, 0.0125])
    assert {cell.number_format for cell in ks} == {"0.00E+00"}
    assert row["date"].value.date().isoformat() == "2026-03-04"


def test_json_keeps_the_original_beside_a_correction(desk):
    test_id = desk.save(SERIES)[0]
    desk.run("correct", test_id, "--length", 18.7, "--reason", "mistyped")
    (record,) = json.loads(desk.write("export", "out.json", test_id).read_text())
    assert (record["original"]["k20_cm_s"], record["k20_cm_s"]) == pytest.approx((0.05, 0.055))
    assert record["corrections"][0]["reason"] == "mistyped"


def test_decimal_commas_go_into_numbers_but_not_into_text(desk):
    (test_id,) = desk.save("three-taps")
    desk.run("correct", test_id, "--sample", "1.5; top", "--reason", "Named")
    for _ in range(2):  # such an export is not mistaken for a sheet of readings
        path = desk.write("export", "out.csv", "--table", "determinations", "--decimal-comma")
    row = rows_of(path, ";")[0]
    assert (row["sample"], row["taps_cm"]) == ("1.5; top", "93,5 86,6 78,2")
    assert float(row["net_head_cm"].replace(",", ".")) == pytest.approx(15.3)
    assert "." not in row["net_head_cm"]


def test_saturation_storage_and_a_depth_of_zero(tmp_path):
    specimen = rig_entry().test["specimen"] | {"depth_m": 0, "at_surface": True}
    found = {"sr": 0.97, "sr_by": "squeeze", "prepared": "soak", "storage": STORAGE}
    (tmp_path / "out.csv").write_bytes(
        export_bytes([rig_entry(found, specimen=specimen), rig_entry()], "csv")
    )
    keys = [
        "depth_m",
        "sr",
        "sr_by",
        "prepared",
        "storage_correction_pct",
        "textbook_k20_cm_s",
        "mv_per_mpa",
        "gs_assumed",
    ]
    assert [[row[key] for key in keys] for row in rows_of(tmp_path / "out.csv")] == [
        ["0", "0.97", "squeeze", "soak", "5.02", "5.5e-05", "0.5", "true"],
        ["", "", "not measured", "", "", "", "", "true"],
    ]


@pytest.mark.usefixtures("without_plots")
def test_every_export_says_which_results_are_signed(desk):
    signed, amended, _ = desk.save(SERIES)
    for test_id in (amended, signed):
        number = desk.json("sign", test_id, "--by", "Manager")["report_number"]
    desk.run("correct", amended, "--job", "J-7", "--reason", "Late")
    rows = rows_of(desk.write("export", "out.csv"))
    expected = {signed: ("true", number, "1")}
    for row in rows:
        assert (row["signed"], row["report_number"], row["revision"]) == expected.get(
            row["id"], ("false", "", "")
        )
    records = json.loads(desk.write("export", "out.json").read_text())
    assert [record["id"] for record in records if record["signed"]] == [signed]
    ags = desk.write("export", "all.ags").read_text()
    assert (ags.count('"ok, signed"'), ags.count("not signed"), '"Draft"' in ags) == (1, 2, True)
    assert '"Final"' in desk.write("export", "signed.ags", "--signed").read_text()
    assert desk.json("export", "--job", "J-7", "--out", desk.folder / "job.csv")["ids"] == [amended]


def test_selection(desk):
    series, (funnel,) = desk.save(SERIES), desk.save("funnel")
    for words, ids in (
        (["--project", AWKWARD], series),
        (["--since", "2026-03-04", "--until", "2026-03-04"], series),
        (["--id", funnel], [funnel]),
    ):
        assert [row["id"] for row in rows_of(desk.write("export", "out.csv", *words))] == ids


@pytest.mark.parametrize(
    ("name", "words", "message"),
    [
        ("out.csv", ["--project", "none such"], "no test is selected"),
        ("out.xlsx", ["--decimal-comma"], ".csv only"),
        ("out.txt", [], "must end in"),
        ("out.ags", ["--table", "series"], ".csv and .xlsx only"),
    ],
)
def test_a_refusal_leaves_an_earlier_file_alone(desk, name, words, message):
    desk.save("funnel")
    path = desk.folder / name
    path.write_text("earlier")
    assert message in desk.refusal("export", "--out", path, *words)
    assert path.read_text() == "earlier"


def test_a_missing_folder_is_named(desk):
    desk.save("funnel")
    assert "cannot write" in desk.refusal("export", "--out", desk.folder / "absent" / "out.csv")


@pytest.mark.parametrize("name", ["lab.csv", "lab.xlsx"])
def test_an_export_replaces_an_export_but_never_a_sheet_of_readings(desk, name):
    ids, path = desk.save("funnel"), desk.folder / name
    for _ in range(2):
        assert desk.json("export", "--table", "determinations", "--out", path) == {
            "out": str(path),
            "ids": ids,
        }
    path.write_bytes(typed := blank_sheet("constant", as_workbook=name.endswith("xlsx")))
    assert "sheet of readings" in desk.refusal("export", "--out", path)
    assert path.read_bytes() == typed


@pytest.mark.parametrize("lxml", ["True", "False"])
def test_a_full_disk_gives_one_plain_message(desk, lxml):
    resource = pytest.importorskip("resource")
    desk.save(SERIES)
    done = subprocess.run(
        [sys.executable, "-B", "-m", "permctl", "export", "--out", "out.xlsx", "--data", "archive"],
        cwd=desk.folder,
        env=os.environ | {"OPENPYXL_LXML": lxml},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "disk" in done.stderr


def test_a_flexible_wall_tests_columns_and_a_day_with_no_time(desk):
    desk.save(SERIES)
    save_tests(desk, liner(k_max_cm_s=1e-7))
    wall, rigid, *_ = rows_of(desk.write("export", "out.csv"))
    expected = {
        "meets": "yes",
        "k_max_cm_s": "1e-07",
        "b_value": "0.97",
        "cell_kpa": "393",
        "finished": "true",
    }
    expected |= {"effective_stress_kpa": "41", "technician": "Technician 1", "flexible_wall_method": "C"}
    assert expected.items() <= wall.items()
    assert (rigid["date"], rigid["gradient"], rigid["meets"]) == ("2026-03-04", "1", "")
