"""However a sheet was saved or typed, it gives the clean file's result or a message that says where."""

import contextlib
import datetime as dt
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from permctl.errors import UserError
from permctl.sheets import read_sheet
from permctl.sheets.grid import MAX_BYTES, MAX_ROWS
from permeameter.soil.result import evaluate

HEADER = "length_cm,diameter_cm,head_cm,volume_ml,time_s,temp_c"
CLEAN = f"{HEADER}\n13.2,6.35,60,305,60,25\n,,70,562.5,90,25\n"
TYPED = "Length (mm);DIAMETER [in];Head, m;Volume (cm³);Time (m:ss);Temp °C\r\n"
TYPED += "132;2,5;0,6;305;1:00;25\r\n;;0,7;562,5;1:30;25\r\n"
K_CM_S = [0.03531, 0.03722]  # the first two rows of the published funnel test


def ks(data, **options):
    (test,) = read_sheet(data if isinstance(data, bytes) else data.encode(), "s.csv", **options).tests
    result = evaluate(test)
    assert result["temp_c"] == pytest.approx(25)
    return [row["k_t_cm_s"] for row in result["determinations"]]


def workbook(*rows):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


SAVED = {
    **{code: TYPED.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")},
    "cyrillic degrees": ("Дамба\n" + CLEAN.replace("temp_c", "Temp (°\u0421)")).encode("cp1251"),
    "japanese brackets": CLEAN.replace(
        HEADER, "L（cm）,D（cm）,Head（cm）,Volume（ml）,Time（s）,Temp（℃）"
    ).encode("cp932"),
    "tabs": CLEAN.replace(",", "\t"),
    "symbols": CLEAN.replace(HEADER, "L (cm),D (cm),h (cm),Q (cm³),t (s),T (°C)"),
    "units in words": CLEAN.replace("_", " in "),
    "columns that are not ours": CLEAN.replace("\n", ",Room temperature (°C),Mass of cell (g)\n", 1).replace(
        ",25\n", ",25,19,900\n"
    ),
    "old mac": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.upper(),
    "title and empty rows": "Permeability, lab 3\n,,,\n\n"
    + CLEAN.replace("\n", "\n,,,,,\n")
    + "Checked by\n",
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "extra columns": f"no,{HEADER},k (cm/s),remark\n1,13.2,6.35,60,305,60,25,0.03,ok\n2,,,70,375,60,25,,\n",
    "units row": "length,diameter,head,volume,time,temp\ncm,cm,cm,ml,s,F\n"
    "13.2,6.35,60,305,60,77\n,,70,375,60,\n",
    "details above": "Length (cm),13.2\nDiameter: 63.5 mm\nhead_cm,volume_l,time_min,temp_c\n"
    "60,0.305,1,25\n70,0.375,1,25\n",
    "on its side": "Length (cm),13.2\nDiameter (cm),6.35\nHead (cm),60,70\n"
    "Volume (ml),305,375\nTime (s),60,60\nTemp (C),25\n",
    "xlsx": workbook(
        ["Title"], [], HEADER.split(","), [13.2, 6.35, 60, 305, 60, 25], [None, None, 70, "375", 60]
    ),
    "xlsx clock": workbook(
        HEADER.split(","),
        [13.2, 6.35, 60, 305, dt.time(0, 1), 25],
        [None, None, 70, 562.5, dt.time(0, 1, 30)],
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_form_gives_the_clean_result(form):
    assert ks(SAVED[form]) == pytest.approx(K_CM_S, rel=0.001)


@pytest.mark.parametrize(("name", "code"), [("Süd-Brücke", "cp1252"), ("Плотина северная", "cp1251")])
def test_names_survive_a_windows_code_page(name, code):
    text = f"project,{HEADER}\n{name},13.2,6.35,60,305,60,25\n"
    assert read_sheet(text.encode(code), "s.csv").tests[0]["specimen"]["project"] == name


FALL = "length_cm,diameter_cm,standpipe_area_cm2,"
REFUSED = {
    "no unit": (CLEAN.replace("head_cm", "head"), "row 1, column C.*no unit"),
    "wrong unit": (CLEAN.replace("head_cm", "head_kg"), "row 1, column C"),
    "zero time": (CLEAN.replace(",90,", ",0,"), "row 3, column E.*more than zero"),
    "negative": (CLEAN.replace("305", "-305"), "row 2, column D.*impossible"),
    "typo": (CLEAN.replace("305", "3O5"), "row 2, column D.*not a number"),
    "not finite": (CLEAN.replace("305", "nan"), "row 2, column D"),
    "empty cell": (CLEAN.replace("562.5", ""), "row 3, column D.*empty"),
    "comma splits a number": (CLEAN.replace("562.5", "562,5"), "row 3.*decimal comma"),
    "two lengths": (CLEAN.replace("\n,,", "\n14,,"), "row 3, column A.*differs"),
    "two heads": (CLEAN.replace("temp_c", "head_m"), "row 1, column F.*already"),
    "misspelt name": (f"specimn,{HEADER}\nA,13,6,60,305,60,25\n", "row 1, column A.*is this specimen"),
    "thousands or decimals": (
        f"{HEADER}\n13,6,60,1.250,60,25\n".replace(",", ";"),
        "row 2, column D.*may mean",
    ),
    "hours or minutes": (TYPED.replace("m:ss", "h"), "row 2, column E.*hours and minutes"),
    "rising fall": (FALL + "h0_cm,h1_cm,time_s\n10,6,1,50,60,30\n", "row 2, column E.*must fall"),
    "rising series": (FALL + "time_s,head_cm\n10,6,1,0,60\n,,,5,50\n,,,9,55\n", "row 4, column E.*must fall"),
    "two kinds of test": (FALL + "time_s,head_cm,volume_ml\n10,6,1,5,60,9\n,,,9,50,19\n", "one kind of test"),
    "uncalculated formula": (workbook(HEADER.split(","), [13, 6, "=2*30", 305, 60]), "row 2, column C"),
    "no rows": (HEADER, "no readings"),
    "no table": ("hello\n", "no table"),
    "empty": ("", "empty"),
    "broken workbook": (b"PK\x03\x04 cut short", "not a readable"),
    "too many bytes": (b"1" * (MAX_BYTES + 1), "too large"),
    "too many rows": (CLEAN + ",,70,375,60,25\n" * MAX_ROWS, "too large"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_what_is_ambiguous_or_impossible_is_refused_with_its_place(fault):
    data, message = REFUSED[fault]
    with pytest.raises(UserError, match=message):
        ks(data)


@pytest.mark.parametrize(
    ("names", "sizes"),
    [("A (cm2),a (cm2)", "50,0.5"), ("d (mm),D (cm)", "10,10"), ("Area (cm2),a (mm2)", "50,50")],
)
def test_a_small_symbol_is_the_standpipes(names, sizes):
    text = f"L (cm),{names},h1 (cm),h2 (cm),t (s),T (C)\n10,{sizes},100,50,100,25\n"
    assert ks(text) == [pytest.approx(0.01 * 10 / 100 * 0.693147, rel=1e-5)]


def test_millimetres_under_a_header_in_cm_get_a_warning():
    assert not read_sheet(CLEAN.encode(), "s.csv").remarks
    length, diameter = read_sheet(CLEAN.replace("13.2,6.35", "132,63.5").encode(), "s.csv").remarks
    assert "length of 132 cm" in length and "diameter of 63.5 cm" in diameter


def test_the_decimal_mark_can_be_given():
    text = f"{HEADER}\n13,6,60,1.250,60,25\n".replace(",", ";")
    assert ks(text, decimal=",")[0] == pytest.approx(1000 * ks(text, decimal=".")[0])


@given(st.integers(0, len(CLEAN)), st.integers(0, 4), st.text('0123456789.,;:-e"\n\t\0²x ', max_size=5))
def test_a_damaged_sheet_gives_a_result_or_a_message(at, lost, junk):
    with contextlib.suppress(UserError):
        for test in read_sheet((CLEAN[:at] + junk + CLEAN[at + lost :]).encode(), "s.csv").tests:
            assert 0 < evaluate(test)["k_t_cm_s"] < float("inf")


def test_a_stray_byte_does_not_spoil_other_names():
    data = f"project,{HEADER},remark\nSüd-Brücke,13.2,6.35,60,305,60,25,".encode() + b"\xb0\n"
    assert read_sheet(data, "s.csv").tests[0]["specimen"]["project"] == "Süd-Brücke"
