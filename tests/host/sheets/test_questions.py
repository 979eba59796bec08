"""What the reader cannot account for is a question, and an answer holds for its own form only."""

import io
import json
import re
from math import log

import pytest
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from permctl.archive import result_of
from permctl.errors import UserError
from permctl.sheets import Mapping, Unclear, read_sheet
from tests.host.sheets.forms import FOLDER

TRAPS = FOLDER.parent / "misread-sheets"
EXPECTED = json.loads((TRAPS / "expected.json").read_text(encoding="utf-8"))
ANSWERS = {
    "bad-hint-1.csv": {"column:Height of water above soil (cm)": "ponded_head"},
    "placeholder-zero-1.xlsx": {"cell:B3": "23"},
    "stone-k-1.csv": {"column:Porous stone permeability (cm/s)": "ignore"},
}
SIZE = "Length (cm),10\nArea (cm2),50\nTemp (C),20\n"
TRIALS = "Head (cm),Volume (ml),Time (s)\n20,100,100\n20,100,100\n"  # k is 0.01 cm/s
PIPE = SIZE + "Standpipe area (cm2),0.5\n"
FALL_CM_S = 0.001 * log(2)  # in 100 s


def read(data, answers=None):
    """The results, and the questions that must be answered."""
    try:
        data = data.encode() if isinstance(data, str) else data
        sheet = read_sheet(data, "s", mapping=Mapping().answered(answers or {}))
    except Unclear as refusal:
        return [], [refusal.question]
    return [*map(result_of, sheet.tests)], [question for question in sheet.questions if not question.optional]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_trap_gives_the_right_k_once_its_first_answer_is_taken(name):
    expected, data = EXPECTED[name], (TRAPS / name).read_bytes()
    results, questions = read(data)
    assert not questions or (expected.get("may_ask") and all(each["status"] != "ok" for each in results))
    answers = ANSWERS.get(name) or {question.key: question.choices[0][0] for question in questions}
    assert answers.keys() == {question.key for question in questions}
    results, questions = read(data, answers)
    assert not questions
    if "k20_cm_s" in expected:
        assert [each["k20_cm_s"] for each in results] == pytest.approx(expected["k20_cm_s"], rel=0.02)
    assert results[0]["status"] == expected.get("status", results[0]["status"])
    assert expected.get("specimen", {}).items() <= results[0]["specimen"].items()
    assert results[0]["specimen"].get("water_content_pct") == expected.get("water_content_pct")


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        *((SIZE + TRIALS.replace("Head", label), cause) for label, cause in (
            ("Half head", "'half'"), ("Head x 10", "'x 10'"), ("Head above bench", "outlet's height"),
        )),
        (SIZE + TRIALS.replace("Time", "Time for 3 runs"), "'3 runs'"),
        (SIZE.replace("Length", "Length with base plate") + TRIALS, "'with'"),
        *((f"{SIZE}{line}\n\n{TRIALS}", "What is cell [AB]4") for line in (
            "Correction factor,1.2", "Zorp,7", "Zero error (cm),2", "Tailwater (cm),about 5",
            "Multiply volumes by 10", "Hydraulic gradient,3", "Flow rate (ml/s),5",
        )),
        (SIZE + TRIALS + "20,101*,100\n", "footnote"),
        (SIZE.replace("20", "0") + TRIALS, "unlikely 0 C"),
        (SIZE + "Head (cm),Volume (ml),Time (s),Notes\n20,100,100,\n20,103,100,discard\n", "'discard'"),
        (SIZE + "Head (cm),Volume (ml),Time (s),Valid\n20,100,100,Y\n20,103,100,N\n", "'N'"),
        (SIZE + "h (cm),Volume (ml),Cumulative volume (ml),t (s)\n20,99,99,99\n20,99,300,99\n", "Cumul"),
        (PIPE + "t (s),h (cm)\n0,100\n10,90\n20,81\n30,72.9\n40,61.6\n50,59\n60,53.1\n70,47.8\n", "cell B10"),
        (SIZE + "Head (cm),Volume (ml),t1 (s),t2 (s)\n20,100,1000,1060\n", "taken for the time"),
        ("Specimen l" + SIZE[1:] + "Tap 1 (cm),Tap 2 (cm),Volume (ml),t (s)\n30,20,50,100\n", "spacing"),
        (PIPE + "Start,End,h0 (cm),h1 (cm)\n12:30,1:16,100,50\n", "12-hour"),
    ],
)  # fmt: skip
def test_what_is_left_over_is_asked_about(sheet, cause):
    (result,), (question,) = read(sheet)
    assert result["status"] == "flagged" and re.search(cause, question.text) and "--" not in question.text
    answer = question.choices[0][0] if question.choices else "as_read"
    (result,), questions = read(sheet, {question.key: answer})
    assert not questions and not {"unused_numbers", "reading_guessed"} & {*result["flags"]}


@pytest.mark.parametrize(
    ("sheet", "k_cm_s"),
    [
        *((f"{SIZE}{line}\n\n{TRIALS}", 0.01) for line in (
            "Hydraulic gradient,2", "Volume (cm3),500", "D10 (mm),0.2", "Sample depth,1.5-2.0 m",
            "Lab ID,2043", "Dry mass (g),NA", "Sheet 1 of 2", "Cu,3.2", "Northing (m),4120",
        )),
        ("Sample,G1\nDepth (m),2\nSpecimen,L2\n" + SIZE + TRIALS, 0.01),
        (SIZE.replace("Length", "Compacted length") + TRIALS.replace("s)\n", "s)\ncm,ml,s\n"), 0.01),
        (SIZE + "Head (cm),20\nVolume in 100 s (ml),100\n", 0.01),
        ("specimen,length_cm,area_cm2,head_cm,volume_ml,time_s,leave_out\nA,10,50,20,100,100,NA\n"
         "NA,NA,NA,20,100,100,NA\n", 0.01),
        (SIZE + "Date,Time,Head (cm),Volume (ml)\n2026-01-05,09:00,20,600\n2026-01-05,09:10,20,600\n", 0.01),
        (PIPE + "t (s),h (cm)\n0,100\n100,50\n150,NA\n200,25\n", FALL_CM_S),
        (PIPE + "h1 (cm),100\nh2 (cm),25\nTime (s),200\n\nt (s),h (cm)\n0,100\n100,50\n200,25\n", FALL_CM_S),
        (PIPE + "Timestamp,h (cm)\n2026-03-29T01:00+01:00,100\n2026-03-29T03:00+02:00,50\n", FALL_CM_S / 36),
    ],
)  # fmt: skip
def test_no_needless_question_is_asked(sheet, k_cm_s):
    (result,), questions = read(sheet)
    assert (questions, result["k_t_cm_s"]) == ([], pytest.approx(k_cm_s))


@pytest.mark.parametrize("label", ["Verval", "Head loss in apparatus (cm)", "Head above sample (cm)"])
def test_a_label_is_not_offered_as_the_head_against_its_words_or_with_a_guessed_unit(label):
    _, (question,) = read(SIZE + TRIALS.replace("Head (cm)", label))
    assert label in question.text and not re.search(r"=head", str(question))


def formatted(change):
    book, file = Workbook(), io.BytesIO()
    rows = [["Length (cm)", 10], ["Area (cm2)", 50], ["Head (cm)", "Volume (ml)", "Time (s)"]]
    for row in (*rows, [20, 100, 100], [20, 130, 100], [20, 100, 100]):
        book.active.append(row)
    change(book.active)
    book.save(file)
    return file.getvalue()


STRUCK, CORRECTED = Font(strike=True), CellRichText(TextBlock(InlineFont(strike=True), "130"), " 100")


@pytest.mark.parametrize(
    ("change", "k_cm_s", "key"),
    [
        (lambda sheet: setattr(sheet["B5"], "font", STRUCK), 0.01, None),
        (lambda sheet: setattr(sheet["B5"], "value", CORRECTED), 0.01, None),
        (lambda sheet: setattr(sheet["B1"], "font", STRUCK), 0.011, "cell:B1"),
        (lambda sheet: setattr(sheet.row_dimensions[5], "hidden", True), 0.01, "hidden"),
        (lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True), 0.011, "column:Time (s)"),
        (lambda sheet: setattr(sheet["B1"], "number_format", '0" mm"'), 0.011, "column:Length (cm)"),
        (lambda sheet: setattr(sheet["B1"], "number_format", '0" cm"'), 0.011, None),
    ],
)
def test_a_cells_formatting_is_accounted_for(change, k_cm_s, key):
    (result,), questions = read(formatted(change))
    assert result["k_t_cm_s"] == pytest.approx(k_cm_s)
    assert [question.key for question in questions] == [key] * bool(key)


def test_hidden_rows_count_if_the_user_says_so():
    data = formatted(lambda sheet: setattr(sheet.row_dimensions[5], "hidden", True))
    assert read(data, {"hidden": "in"})[0][0]["k_t_cm_s"] == pytest.approx(0.011)


def test_a_missing_temperature_may_be_given():
    (result,), _ = read(SIZE.replace("Temp (C),20\n", "") + TRIALS, {"temp": "50 F"})
    assert result["k20_cm_s"] == pytest.approx(0.01301, rel=0.001)  # R_T at 10 C


def test_a_crowd_of_one_label_is_refused():
    with pytest.raises(UserError, match="over 60 labels"):
        read("Level (cm),1\n" * 100 + TRIALS)


FORM = SIZE + "Plinth (cm),4\nVerval,Volume (ml),Time (s)\n200,100,100\n"
GIVEN = ("--column", "A=head_mm", "--column", "Plinth (cm)=ignore")


def reduced(desk, text, *options, status=0):
    (path := desk.folder / "s.csv").write_text(text, encoding="utf-8")
    output = desk.run("reduce", path, "--json", *options, status=status)
    return json.loads(output.out)[0] if output.out else None, output.err


def test_answers_are_remembered_for_their_form_and_said_on_the_result(desk):
    reduced(desk, FORM, *GIVEN)
    result, said = reduced(desk, "Project,Weir\n" + FORM.replace("200", "400") + "400,100,100\n")
    assert (result["status"], result["k20_cm_s"]) == ("ok", pytest.approx(0.005))
    assert "remembered" in said and result["read_as"][-1]["quantity"] == "remembered answers"
    assert reduced(desk, FORM, "--column", "Verval=head_cm")[0]["k20_cm_s"] == pytest.approx(0.001)
    reduced(desk, FORM, "--forget", status=2)


@pytest.mark.parametrize(
    "other",
    [
        FORM.replace("Time (s)", "Time (min)"),
        "Falling head test\n" + FORM,
        FORM.replace("Verval,Volume (ml)", "Volume (ml),Verval"),
    ],
)
def test_answers_are_not_used_for_another_form(desk, other):
    reduced(desk, FORM, *GIVEN)
    assert "Verval" in reduced(desk, other, status=2)[1]


def test_an_answer_about_one_sheet_is_not_remembered(desk):
    sheet = SIZE + TRIALS + "20,130*,100\n"
    assert reduced(desk, sheet, "--answer", "B7=100")[0]["k20_cm_s"] == pytest.approx(0.01)
    assert "footnote" in reduced(desk, sheet)[1]


def test_a_saved_mapping_is_doubted_on_another_form(desk):
    reduced(desk, FORM, *GIVEN, "--save-mapping", path := desk.folder / "m.json")
    result, said = reduced(desk, FORM.replace("Time (s)", "Time (min)"), "--mapping", path)
    assert result["status"] == "flagged" and "form=same" in said


def test_remembered_answers_of_the_first_format_still_open(desk):
    (desk.folder / "archive").mkdir()
    (kept := desk.folder / "archive/sheet-answers.json").write_bytes(
        (FOLDER.parent / "answers1.json").read_bytes()
    )
    assert reduced(desk, FORM)[0]["k20_cm_s"] == pytest.approx(0.01)
    kept.write_text("{")
    assert "damaged" in reduced(desk, FORM, status=2)[1]


def test_a_sheet_gives_its_specification_and_saved_again_is_a_version(desk):
    sheet = "specimen,k_max_m_s,standard,length_cm,area_cm2,head_cm,volume_ml,time_s,temp_c\n"
    sheet += "A,1e-3,Clause 7,10,50,20,100,100,20\n,,,,,20,101,100,\n"
    first, _ = reduced(desk, sheet, "--save")
    assert first["specification"] == {"k_min_cm_s": None, "k_max_cm_s": 0.1, "meets": "yes"}
    again, said = reduced(desk, sheet + ",,,,,20,99,100,\n", "--save")
    assert (again["id"], again["standard"]) == (first["id"], "Clause 7") and "version 2" in said
    assert reduced(desk, sheet + ",,,,,20,98,100,\n", "--save", "--new")[0]["id"] != first["id"]
