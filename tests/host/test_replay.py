"""`permctl replay`, and the corrections that use a test's log."""

import json
import math
import shutil

import pytest
from pytest import approx

from permctl.archive import Archive, logs
from permctl.cli import main
from permctl.link import pull
from permctl.report import plots
from permctl.twin.session import simulate
from tests import rigs
from tests.host.link.test_frozen_boards import FIRST, SECOND, board_from


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """An archive of a silt that stores much water, and of a sand."""
    folder = tmp_path_factory.mktemp("made")
    entries = {"saturation": "already"}
    with Archive(folder) as archive:
        silt = simulate(rigs.plan(1e-4, entries=entries | {"project": "Secret dam"}), archive)
        sand = simulate(rigs.plan(3e-2, entries=entries), archive)
    return folder, {"silt": silt, "sand": sand}


@pytest.fixture
def results(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(made[0], tmp_path / "default-archive")
    return made[1]


@pytest.fixture
def run(capsys):
    def run(*words):
        """What it printed as JSON, or its one message."""
        status = main([*words, "--json"])
        out, run.err = capsys.readouterr()
        assert (status, bool(out), run.err.count("\n") <= 1) in ((0, True, True), (2, False, True))
        return run.err if status else json.loads(out)

    return run


@pytest.fixture
def edited(results, run, tmp_path):
    def edited(edit, soil="silt"):
        run("replay", results[soil]["id"], "--out", "log.json")
        log = json.loads((tmp_path / "log.json").read_bytes())
        edit(log)
        (tmp_path / "log.json").write_text(json.dumps(log, indent=1, sort_keys=True))
        return run("replay", "log.json")

    return edited


def trials(log):
    return [segment for segment in log["segments"] if segment.get("use") == "trial"]


def scale(value, name, factor):
    """Wherever it is a key or a channel."""
    if isinstance(value, dict):
        if name in value:
            value[name] *= factor
        for row in value["rows"] if name in value.get("channels", ()) else ():
            row[value["channels"].index(name)] *= factor
    for each in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        scale(each, name, factor)


@pytest.mark.parametrize("soil", ["silt", "sand"])
def test_the_log_alone_gives_the_boards_result_and_nothing_changes(results, run, soil, tmp_path):
    stored = results[soil]
    before = run("show", stored["id"])
    again = run("replay", stored["id"], "--out", "log.json")
    alone = run("replay", "log.json", "--data", "nowhere")
    assert again["k20_cm_s"] == alone["k20_cm_s"] == approx(stored["k20_cm_s"], rel=1e-3)
    assert all(again[key] == alone[key] == stored[key] for key in ("status", "flags", "notes", "total_s"))
    assert (again["id"], again["date"], alone["id"]) == (stored["id"], stored["date"], None)
    assert run("show", stored["id"]) == before and not (tmp_path / "nowhere").exists()


def test_it_is_printed_beside_the_stored_result(results, capsys):
    assert main(["replay", results["silt"]["id"]]) == 0
    assert f"stored result has k20 = {results['silt']['k20_cm_s']:.3e} cm/s" in capsys.readouterr().out


def test_the_file_has_what_was_read_but_no_result_and_no_clients_name(results, run, tmp_path):
    run("replay", results["silt"]["id"], "--out", "log.json")
    text = (tmp_path / "log.json").read_text()
    assert not [word for word in ("Secret", "k20", "correction", "readings", "checks") if word in text]
    for segment in json.loads(text)["segments"]:
        assert segment["step"] and all(len(row) == len(segment["channels"]) for row in segment["rows"])


def test_a_log_that_is_only_laid_out_afresh_is_unchanged(edited, run):
    assert edited(lambda log: scale(log, "t_ms", 1.0))["status"] == "ok" and not run.err


@pytest.mark.parametrize(
    ("soil", "name", "factor", "gain"),
    [("silt", "t_ms", 2, 0.5), ("sand", "t_ms", 1.1, 1 / 1.1), ("sand", "mass_mg", 1.2, 1.2)],
)
def test_changed_numbers_change_k_as_darcy_says_and_are_told(results, edited, run, soil, name, factor, gain):
    changed = edited(lambda log: scale(log, name, factor), soil)
    assert changed["k20_cm_s"] == approx(gain * results[soil]["k20_cm_s"], rel=0.01)
    assert "have been changed" in run.err


@pytest.mark.parametrize("soil", ["silt", "sand"])
@pytest.mark.parametrize("name", ["t_ms", "head_um"])
def test_a_channel_of_zeros_gives_no_good_k(edited, soil, name):
    changed = edited(lambda log: scale(log, name, 0), soil)
    assert "damaged" in changed or changed["status"] == "failed"


def swap(items, a, b):
    items[a], items[b] = items[b], items[a]


def renumbered_without_a_trial(log):
    log["segments"].remove(trials(log)[0])
    for number, segment in enumerate(log["segments"]):
        segment["n"] = number


DAMAGE = {
    "foreign": (lambda log: log.pop("format"), "not a test's log"),
    "later": (lambda log: log.update(version=2), "update permctl"),
    "no version": (lambda log: log.update(version="1"), "version must be"),
    "no segments": (lambda log: log.update(segments=[]), "no segments"),
    "no specimen": (lambda log: log.update(specimen="sand"), "no specimen"),
    "no loss": (lambda log: log["apparatus"].pop("loss"), "lost, added or altered"),
    "no use": (lambda log: trials(log)[0].pop("use"), "lost, added or altered"),
    "a word": (lambda log: log["specimen"].update(length_cm="13.2"), "lost, added or altered"),
    "no length": (lambda log: log["specimen"].update(length_cm=-13.2), "length_cm must be from 0.5"),
    "no pipe": (lambda log: log["apparatus"].update(standpipe_area_cm2=0), "make no test"),
    "renamed": (lambda log: trials(log)[0]["channels"].__setitem__(1, "head_mm"), "altered"),
    "channels swapped": (lambda log: swap(trials(log)[0]["channels"], 1, 2), "altered"),
    "ragged": (lambda log: trials(log)[0]["rows"][3].pop(), "a number for each"),
    "null": (lambda log: trials(log)[0]["rows"][3].__setitem__(1, None), "a number for each"),
    "nan": (lambda log: trials(log)[0]["rows"][3].__setitem__(1, math.nan), "no rig could give"),
    "huge": (lambda log: trials(log)[0].update(t_ms=10**400), "no rig could give"),
    "not a segment": (lambda log: log["segments"].__setitem__(3, 7), "segment 3 needs"),
    "removed": (lambda log: log["segments"].pop(5), "segment 5 is missing"),
    "reordered": (lambda log: swap(log["segments"], 5, 6), "segment 5 is missing, or out of its place"),
    "cut short": (lambda log: log["segments"].pop(), "lost, added or altered"),
    "renumbered": (renumbered_without_a_trial, "lost, added or altered"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_or_foreign_log_gets_one_message(edited, damage):
    edit, words = DAMAGE[damage]
    assert words in edited(edit)


@pytest.mark.parametrize("data", [b"", b"[]", b'{"format": "permeameter log", "ver', b"\xff\0", b"[" * 10**5])
def test_so_does_what_is_no_log_at_all(results, run, tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    assert "is not a test's log" in run("replay", "file")


def test_the_archive_is_never_written_over(results, run):
    test_id = results["sand"]["id"]
    assert "the archive itself" in run("replay", test_id, "--out", "default-archive/archive.sqlite")
    assert "cannot read" in run("replay", "missing.json")


@pytest.mark.parametrize(("folder", "release"), [(FIRST / "board", "0.1.0"), (SECOND / "kit", "0.2.0")])
def test_an_earlier_releases_test_says_that_it_has_no_log(run, folder, release):
    with Archive() as archive:
        test_id = pull(board_from(folder).client(), archive)[0]
    assert f"has no log: firmware {release} kept none" in run("replay", test_id)
    assert run("show", test_id)["k20_cm_s"]


def test_a_corrected_size_is_fitted_afresh_from_the_log(results, run, edited):
    """The water in a wider cell swells more as it warms, so the fit changes as well as the area."""
    stored = results["silt"]
    as_if_entered = edited(lambda log: log["specimen"].update(diameter_cm=12.7, dry_mass_g=2868.8))
    corrected = run("correct", stored["id"], "--diameter", "12.7", "--dry-mass", "2868.8", "--reason", "slip")
    assert corrected["k20_cm_s"] == as_if_entered["k20_cm_s"] == approx(stored["k20_cm_s"] / 4, rel=0.03)
    swells = [result["determinations"][0]["swell_cm_k"] for result in (stored, corrected)]
    assert swells[1] > 2 * swells[0]


def test_what_was_left_out_stays_out_of_a_replay_and_of_its_file(results, run):
    test_id = results["sand"]["id"]
    run("correct", test_id, "--leave-out", "2", "--reason", "knocked")
    corrected = run("correct", test_id, "--length", "12", "--reason", "slip")
    replays = run("replay", test_id, "--out", "log.json"), run("replay", "log.json")
    for result in (corrected, *replays):
        assert [n for n, row in enumerate(result["determinations"], 1) if row.get("left_out")] == [2]
        assert result["k20_cm_s"] == corrected["k20_cm_s"]


def test_recomputing_uses_this_releases_analysis_of_the_log_once(results, run, monkeypatch):
    stored, analysed = results["sand"], logs.analysed

    def mended(test):
        test = analysed(test)
        return test | {"readings": [each | {"time_s": 2 * each["time_s"]} for each in test["readings"]]}

    monkeypatch.setattr(logs, "analysed", mended)
    assert run("show", stored["id"])["k20_cm_s"] == stored["k20_cm_s"]
    words = "correct", stored["id"], "--recompute", "--reason", "a mended analysis"
    assert run(*words)["k20_cm_s"] == approx(stored["k20_cm_s"] / 2, rel=0.02)
    assert "gave the result already" in run(*words)


def test_a_specimen_that_is_known_to_be_dense_can_be_said_so_afterwards(results, run):
    corrected = run("correct", results["silt"]["id"], "--packing", "dense", "--reason", "it was compacted")
    assert corrected["specimen"]["packing"] == "dense"
    assert corrected["k20_cm_s"] == approx(results["silt"]["k20_cm_s"], rel=0.01)
    assert "one of unknown, dense" in run("correct", corrected["id"], "--packing", "firm", "--reason", "x")


def test_plots_get_their_rows_from_the_log_and_exports_do_not_carry_it(results, run, tmp_path):
    with Archive() as archive:
        readings = [
            each for result in results.values() for each in archive.get(result["id"]).test["readings"]
        ]
    assert len(readings) > 10 and all(len(plots.unpack(each["series"])) >= 6 for each in readings)
    assert main(["export", "--out", "all.json"]) == 0
    assert "head_um" not in (tmp_path / "all.json").read_text()
