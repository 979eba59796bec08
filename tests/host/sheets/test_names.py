"""Under our own column names, a text column's text is only text."""

import csv
import io
import random

import pytest

from permctl.sheets import read_sheet
from permctl.sheets.language.values import BLANKS, DITTOS
from permctl.sheets.language.words import built_in_table
from permeameter.soil.result import evaluate
from tests.host.sheets.forms import circle, constant

HEADERS = [
    "length_cm,diameter_cm,head_cm,volume_ml,time_s,temp_c",
    "Length (cm),Diameter (cm),Head (cm),Volume (ml),Time (s),Temp (C)",
]
TEXT_COLUMNS = ["specimen", "project", "boring", "sample", "description", "technician", "client", "job"]
AWKWARD = [
    *("SD-1", "Proctor 95%", "Cement 3%", "Sand with fines 12%", "Mean", "Average", "Total", "SD", "σ"),
    *("Length (cm)", "L = 12 cm", "Head: 5", "12", "1,5", "10 cm", "09:30", "2026-01-05", "D1", "h0", "cm"),
    *("Max", "a;b;c", "k", "NA", "Trial", "#4", "=1+1", "time_s", "Depth 2 m", 'the "old" pit', "Note:"),
]  # fmt: skip
WORDS = [word.strip() for row in csv.reader(io.StringIO(built_in_table())) for word in row[1].split(";")]


def any_text(draw):
    pieces = [draw.choice(WORDS), draw.choice(["", " ", "-", ": ", " = "]), draw.choice(["", "1", "95"])]
    made = "".join(pieces) + draw.choice(["", "", "%", " cm", " (g)", " kPa", ":"])
    text = " ".join(draw.choice([made, made.title(), draw.choice(AWKWARD)]).split())
    return text if text not in BLANKS | DITTOS else "x"


def saved(rows):
    csv.writer(file := io.StringIO()).writerows(rows)
    return file.getvalue().encode()


def test_any_text_in_a_text_column_changes_nothing_else():
    for seed in range(300):
        draw = random.Random(seed)
        header = draw.choice(HEADERS).split(",")
        columns = ["specimen", *draw.sample(TEXT_COLUMNS[1:], draw.randrange(3))]
        draw.shuffle(columns)
        at, repeats = draw.choice([0, 0, 0, 2, 6]), draw.random() < 0.5
        rows, ks, names = [[*header[:at], *columns, *header[at:]]], [], []
        for length_cm in (13.2, 6.6, 9.1):
            texts = [any_text(draw) for _ in columns]
            if (name := texts[columns.index("specimen")]) in names:
                continue
            volumes = [draw.randrange(295, 305) for _ in range(draw.randint(1, 3))]
            for n, volume in enumerate(volumes):
                first = repeats or not n
                cells = [*([length_cm, 6.35] if first else ["", ""]), 60, volume, 60, 20]
                rows.append([*cells[:at], *(texts if first else [""] * len(texts)), *cells[at:]])
            ks.append(constant(volumes, 60, 60, length_cm, circle(6.35)))
            names.append(name)
        tests = read_sheet(saved(rows), "s.csv").tests
        assert [test["specimen"]["number"] for test in tests] == names, rows
        assert [evaluate(test)["k_t_cm_s"] for test in tests] == pytest.approx(ks), rows
        assert not any(test.get("faults") or test["sheet"]["ignored"] for test in tests), rows


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("last", ["Average,,,60,301,60,20", "Total,,,,602,120,", "SD,,,0,1.4,0,0"])
def test_a_row_that_sums_up_those_above_is_no_specimen(header, last):
    text = f"specimen,{header}\nA,13.2,6.35,60,300,60,20\n,,,60,302,60,20\n{last}\n"
    (test,) = read_sheet(text.encode(), "s.csv").tests
    assert [reading["volume_ml"] for reading in test["readings"]] == [300, 302]
