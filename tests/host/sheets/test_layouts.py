"""Laboratories' own forms give the textbook's k, however they are laid out, worded and saved."""

import csv
import datetime as dt
import io
import json
import re

import pytest
from openpyxl import Workbook

from permctl.errors import UserError
from permctl.sheets import read_file, read_sheet
from permeameter.soil.result import evaluate
from tests.host.sheets.forms import FOLDER, as_workbook, cells_of, falling, forms_in
from tests.host.sheets.random_forms import Entry, Form

REAL = FOLDER.parent / "real-sheets"
EXPECTED = json.loads((REAL / "expected.json").read_text(encoding="utf-8"))
WITH_K = [name for name, expected in EXPECTED.items() if "k_t_cm_s" in expected]
FORMS = {name: (text, ks) for path in sorted(FOLDER.glob("*.txt")) for name, text, ks in forms_in(path)}
UNCLEAR = {name: FORMS.pop(name) for name, *_ in forms_in(FOLDER / "unclear.txt")}
# These hold a size that has no part in k, or a label or a clock whose meaning has to be guessed.
DOUBTFUL = {"manometers-and-standpipe.csv", "astm-manometers", "dutch-units", "cylinder-tare", "extra-head"}
DOUBTFUL |= {"collector-tare", "twelve-hour", "twelve-hour-series", "noon-one"}
# Two levels with water collected for equal times are most likely manometers, but that is asked.
DOUBTFUL |= {"manometers.csv", "german-constant", "standpipes-as-manometers", "upper-lower-volume"}


def ks_of(sheet):
    return [evaluate(test)["k_t_cm_s"] for test in sheet.tests]


def is_doubted(sheet):
    return any(test.get("faults") for test in sheet.tests)


@pytest.mark.parametrize("name", WITH_K)
def test_a_real_layout_gives_its_k(name):
    sheet = read_file(REAL / name)
    assert ks_of(sheet) == pytest.approx(EXPECTED[name]["k_t_cm_s"], rel=0.002)
    assert is_doubted(sheet) == (name in DOUBTFUL)
    assert (sheet.tests[0]["sheet"].get("date") or "").startswith(EXPECTED[name].get("date", ""))


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("ags-depth-zero.csv", {"depth_m": 0, "at_surface": True, "boring": "TP4", "sample": "2"}),
        ("ags-mean-stress.csv", {"chamber_kpa": 390, "back_kpa": 300}),
        ("ags-sample-keys.csv", {"sample_type": "U", "sample_id": None, "at_surface": None}),
    ],
)
def test_what_an_export_needs_is_kept(name, kept):
    (test,) = read_file(REAL / name).tests
    assert {key: test["specimen"].get(key) for key in kept} == kept


def resaved(rows, separator, mark, encoding):
    number = re.compile(r"(?<![\d.])(\d+)[.,](\d+)(?![\d.])")
    width, file = max(map(len, rows)), io.StringIO()
    cells = [[number.sub(rf"\1{mark}\2", cell) for cell in row] + [""] * (width - len(row)) for row in rows]
    csv.writer(file, delimiter=separator).writerows([["Soils laboratory, bench 2"], [], *cells])
    return file.getvalue().encode(encoding, errors="replace")


SAVED = {
    "workbook": as_workbook,
    "semicolons": lambda rows: resaved(rows, ";", ",", "utf-8-sig"),
    "tabs": lambda rows: resaved(rows, "\t", ".", "utf-16"),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_made_up_form_gives_its_k_however_it_is_saved(name):
    text, ks = FORMS[name]
    for way, data in {
        "typed": text.encode(),
        **{way: save(cells_of(text)) for way, save in SAVED.items()},
    }.items():
        sheet = read_sheet(data, name, decimal={"semicolons": ",", "tabs": "."}.get(way))
        assert ks_of(sheet) == pytest.approx(ks, rel=0.01), way
        assert is_doubted(sheet) == (name in DOUBTFUL), way


@pytest.mark.parametrize("name", UNCLEAR)
def test_an_unclear_form_is_refused_or_flagged(name):
    try:
        tests = read_sheet(UNCLEAR[name][0].encode(), name).tests
    except UserError as error:
        assert re.search("--column|needs a column", str(error))
    else:
        assert {evaluate(test)["status"] for test in tests} == {"flagged"}


def test_clock_times_are_never_read_without_their_dates():
    text = "L (cm),8\nA (cm2),44\na (cm2),0.1\nDate,Time,Head (cm)\n13.IV,08:10,140\n14.IV,08:35,124\n"
    with pytest.raises(UserError, match=r"13\.IV"):
        read_sheet(text.encode(), "roman months")


def test_a_workbook_may_merge_its_headers_and_hold_times_as_cells():
    book = Workbook()
    sheet = book.active
    for row in (
        ["L (cm)", 10],
        ["A (cm2)", 80],
        ["a (cm2)", 0.2],
        ["Readings"],
        ["Elapsed time", "Head (cm)"],
    ):
        sheet.append(row)
    sheet.merge_cells("A4:B4")
    for hours, head_cm in ((0, 160), (20, 80), (40, 40)):
        sheet.append([dt.timedelta(hours=hours), head_cm])
        sheet.cell(sheet.max_row, 1).number_format = "[h]:mm"
    book.save(file := io.BytesIO())
    assert ks_of(read_sheet(file.getvalue(), "hours")) == pytest.approx(
        [falling(160, 40, 144e3, 0.2, 10, 80)]
    )


@pytest.mark.parametrize("name", [name for name in WITH_K if name.endswith(".csv")])
def test_a_real_layout_may_be_saved_again(name):
    text = (REAL / name).read_text(encoding="utf-8")
    rows = [line.split("\t") for line in text.splitlines()] if "\t" in text else cells_of(text)
    for way, save in (SAVED | {"windows": lambda rows: resaved(rows, ";", ",", "cp1252")}).items():
        assert ks_of(read_sheet(save(rows), name)) == pytest.approx(EXPECTED[name]["k_t_cm_s"], rel=0.002), (
            way
        )


def test_a_random_mix_of_layouts_gives_the_true_k_or_a_refusal():
    refused = 0
    for seed in range(300):
        form = Form(seed)
        try:
            sheet = read_sheet(form.saved(form.rows()), "form")
        except UserError:
            refused += 1
        else:
            assert ks_of(sheet) == pytest.approx(form.ks, rel=0.01), seed
    assert refused < 9


def test_a_column_of_numbers_under_an_unknown_name_is_always_named():
    for seed in range(1000, 1300):
        form = Form(seed)
        label = "".join(form.pick("bo", "ka", "zu", "pli", "wor", "xen") for _ in range(3)).capitalize()
        unit = form.pick("", "", "%", "rpm", "cm", "s", "g", "kPa", "ml")
        for _, table in form.blocks:
            table.append(Entry(label, unit, [round(form.random.uniform(2, 90), 1) for _ in table[0].values]))
        try:
            tests = read_sheet(form.saved(form.rows()), "form").tests
        except UserError as error:
            assert re.search("may mean|day or the month", str(error)), seed
            continue
        for test in tests:
            assert any(label in entry for entry in test["sheet"]["ignored"]), seed
            assert ("unused_numbers" in test.get("faults", ())) == (unit != "%"), seed
