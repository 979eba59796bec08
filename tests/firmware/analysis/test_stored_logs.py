"""The analysis, on logs that a board wrote. The answers are those of the simulated water, in truth.json."""

import json
from functools import cache
from pathlib import Path

import pytest
from pytest import approx

from permctl.archive import log_file, logs
from permeameter.analysis.result import evaluate

FOLDER = Path(__file__).parents[2] / "data" / "firmware-0.3.0"
TRUTH = json.loads((FOLDER / "truth.json").read_bytes())
SOUND = [name for name in TRUTH if name != "leak"]


@cache
def stored(name):
    test, is_changed = log_file.read(FOLDER / "logs" / f"{name}.json")
    assert not is_changed
    return test


def result_of(name, **changes):
    return evaluate(logs.analysed(stored(name) | changes))


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_specimen_is_good_and_right(name):
    result, truth = result_of(name), TRUTH[name]
    assert (result["status"], "resumed" in result["notes"]) == ("ok", name == "resumed")
    assert abs(result["k20_cm_s"] - truth["k20_cm_s"]) < result["u95_cm_s"]
    assert result["u95_pct"] < (15 if truth["k20_cm_s"] < 1e-6 else 8)
    assert result["sr"] is None or abs(result["sr"] - truth["sr"]) <= result["u95_sr"]
    assert (result["sr_at_least"] or 0) <= truth["sr"]


def test_a_leak_is_named():
    assert result_of("leak")["flags"] == ["leak"]


def test_a_bore_that_is_not_the_one_which_filled_is_named():
    apparatus = stored("silt")["apparatus"]
    wider = apparatus | {"standpipe_area_cm2": 1.56 * apparatus["standpipe_area_cm2"]}  # 5 mm for 4
    assert "standpipe_wrong" in result_of("silt", apparatus=wider)["flags"]


@pytest.mark.parametrize("name", ["sand", "silt", "kit"])
def test_a_log_that_stops_anywhere_can_be_closed_with_no_wrong_k(name):
    log, cut = stored(name)["log"], {"step": "end", "faults": ["power_cut", "interrupted"]}
    with_k = 0
    for count in range(1, len(log), 3):
        result = result_of(name, log=[*log[:count], cut | {"t_ms": log[count]["t_ms"], "n": count}])
        assert result["status"] != "ok"
        if result["k20_cm_s"]:
            with_k += 1
            assert result["k20_cm_s"] == approx(TRUTH[name]["k20_cm_s"], rel=0.05)
    assert with_k > 1


def test_the_analysis_leaves_the_log_as_it_was():
    before = json.dumps(stored("clay"))
    assert result_of("clay") == result_of("clay") and json.dumps(stored("clay")) == before
