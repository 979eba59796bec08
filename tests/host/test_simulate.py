"""simulate, twin and demo, as commands."""

import json
import re
import subprocess
import sys

import pytest

from permctl.cli import main

QUICK = ["--k", "1e-4"]


def run_json(capsys, *words):
    assert main([*words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_result_has_what_scripts_rely_on_and_is_archived(capsys):
    result = run_json(capsys, "simulate", "--set", "project==Dam; <b>", "--set", "saturation=already")
    assert result.keys() >= {
        *("id", "method", "status", "flags", "notes", "k20_cm_s", "u95_cm_s", "k_t_cm_s", "void_ratio"),
        *("determinations", "measuring_s", "total_s"),
    }
    assert result["determinations"][0].keys() >= {"k_t_cm_s", "k20_cm_s", "temp_c", "r_t"}
    truth = result.pop("truth")
    assert (truth["k20_cm_s"], truth["spilled_ml"], truth["outputs_off"]) == (3e-2, 0, True)
    assert 0 < truth["head_error_mm"] < 2
    assert result["specimen"]["project"] == "=Dam; <b>"
    assert run_json(capsys, "show", result["id"]).items() >= result.items()


def test_the_dial_reading_compresses_the_simulated_soil_too(capsys):
    loaded = ["--set", "cell=consolidometer", "--set", "load_kpa=100", "--set", "dial_mm=5"]
    result = run_json(capsys, "simulate", *QUICK, "--length", "4", *loaded)
    assert result["length_cm"] == 3.5 and result["k20_cm_s"] == pytest.approx(1e-4, rel=0.03)


def test_an_option_before_the_command_is_told_where_to_go(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["--data", "lab", "simulate"])
    assert "the command comes first" in capsys.readouterr().err


def test_one_seed_gives_one_run(capsys):
    first, again, other = (run_json(capsys, "simulate", *QUICK, "--seed", seed) for seed in "556")
    assert first["determinations"] == again["determinations"] != other["determinations"]
    assert first["id"] != again["id"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--k", "0"], "--k must be"),
        (["--k", "nan"], "--k must be"),
        (["--length", "500"], "length_cm must be from 0.5 to 100"),
        (["--standpipe", "-1"], "standpipe_cm"),
        (["--temp", "99"], "--temp must be"),
        (["--fault", "gremlins"], "no fault 'gremlins'"),
        (["--fault", "air@soon"], "seconds"),
        (["--set", "taps=3"], "one of no, yes"),
        (["--set", "dial_mm=40", "--length", "3"], "dial"),
    ],
)
def test_bad_input_gets_one_message(capsys, words, cause):
    assert main(["simulate", *words]) == 2
    out, err = capsys.readouterr()
    assert not out and cause in err and err.count("\n") == 1


def test_the_demo_shows_the_panel_and_each_result(capsys):
    assert main(["demo"]) == 0
    out = capsys.readouterr().out
    assert out.count("GOOD") == 2 and "Collecting" in out
    errors = re.findall(r"True k20 .* \(([-+][\d.]+) %\)", out)
    assert len(errors) == 3 and all(abs(float(error)) < 3 for error in errors)
    assert re.search(r"0\.0\d\d % from this, and the same flags.\n$", out)


def test_other_commands_use_the_twin_as_a_board(capsys):
    command = [sys.executable, "-m", "permctl", "twin", *QUICK, "--speed", "500"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as twin:
        try:
            url = twin.stdout.readline().split()[-1]
            assert any("GOOD" in line for line in twin.stdout)
            for _ in range(2):
                assert main(["pull", "--port", url]) == 0
        finally:
            twin.terminate()
    capsys.readouterr()
    (listed,) = run_json(capsys, "list")
    assert listed["k20_cm_s"] == pytest.approx(1e-4, rel=0.03)
