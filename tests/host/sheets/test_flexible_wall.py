"""Flexible-wall sheets, against answers that were worked out apart from this code."""

import json
from pathlib import Path

import pytest

from permctl.archive import result_of
from permctl.sheets import read_sheet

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
