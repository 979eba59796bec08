"""The archive keeps what it was given: through damage, a crash, a careless backup, and a merge."""

import lzma
import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from permctl.archive import Archive, database
from permctl.archive.backup import back_up, merge, restore
from permctl.archive.signing import Scope
from permctl.errors import UserError
from permctl.link import pull
from tests.flexible_wall import liner
from tests.host.archive.damage import answers, damaged, everything, fill, questions, sign, wrong
from tests.records_rig import Board


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    of_rig, sheets = fill(folder)
    return folder, of_rig, sheets, everything(folder)


@pytest.fixture
def lab(made, tmp_path):
    """The archive that `desk` uses, with a backup beside it."""
    shutil.copytree(made[0], tmp_path / "backup")
    return Path(shutil.copytree(made[0], tmp_path / "archive"))


def spoil(folder, near):
    path = folder / "archive.sqlite"
    data = bytearray(path.read_bytes())
    data[data.rindex(near)] ^= 1
    path.write_bytes(data)


def add(folder, sample, signed=False, **specimen):
    with Archive(folder) as archive:
        test_id = archive.add_sheet(liner(sample=sample, **specimen), "later.csv")
        return (test_id, sign(archive, [test_id], sample)["report_number"]) if signed else test_id


def test_a_damaged_sector_gives_the_right_answer_or_says_so(made, lab):
    data, asked, draws = (lab / "archive.sqlite").read_bytes(), questions(lab), random.Random(1)
    noticed = 0
    for _ in range(30):
        (lab / "archive.sqlite").write_bytes(damaged(data, draws))
        found = answers(lab, asked)
        assert not wrong(found, made[3])
        noticed += found != made[3]
    assert noticed > 5


def test_a_changed_report_is_neither_handed_out_nor_backed_up(desk, made, lab):
    with Archive(lab) as archive:
        spoil(lab, archive.document(made[2][0], 1, "pdf")[5000:5016])
    assert "is damaged" in desk.refusal("report", made[2][0], "--revision", 1, "--out", lab / "r.pdf")
    assert "is damaged" in desk.refusal("backup", lab.with_name("backup"), "--overwrite")
    assert (
        everything(lab.with_name("backup")) == made[3] and len(list(lab.with_name("backup").iterdir())) == 1
    )


@pytest.mark.parametrize("table", ["corrections", "issues", "signed", "records", "results", "tests", "jobs"])
def test_a_row_that_has_gone_is_missed(made, lab, table):
    with closing(sqlite3.connect(lab / "archive.sqlite")) as connection, connection:
        which = "kind = 'reading'" if table == "records" else "true"
        connection.execute(
            f"DELETE FROM {table} WHERE rowid = (SELECT max(rowid) FROM {table} WHERE {which})"
        )
    found = answers(lab, questions(made[0]))
    assert found != made[3] and not wrong(found, made[3])


def test_a_backup_is_never_replaced_by_one_that_has_less(desk, made, lab):
    backup = lab.with_name("backup")
    add(lab, "later")
    desk.run("backup", backup, "--overwrite")
    kept = everything(backup)
    (lab / "archive.sqlite").unlink()
    add(lab, "another laboratory's")
    assert "4 issued reports" in desk.refusal("backup", backup, "--overwrite")
    assert everything(backup) == kept
    desk.run("restore", backup)
    desk.run("backup", backup, "--overwrite")
    assert len(everything(backup)["list"]) == len(kept["list"]) + 1


def test_a_damaged_backup_is_kept_aside_and_never_restored(desk, lab):
    backup = lab.with_name("backup")
    spoil(backup, b"North Soils")
    before = (backup / "archive.sqlite").read_bytes()
    assert "nothing was changed" in desk.refusal("restore", backup)
    desk.run("backup", backup, "--overwrite")
    assert (backup / "archive-damaged-1.sqlite").read_bytes() == before


def test_a_restore_mends_the_archive_and_keeps_what_came_later(desk, made, lab):
    (later, number), lost = add(lab, "later", signed=True), add(lab, "spoilt", description="unlucky")
    right = everything(lab)
    spoil(lab, b"North Soils")
    spoil(lab, b'"description": "unlucky')
    said = desk.json("restore", lab.with_name("backup"))
    assert said["salvaged"] == [later] and f"test {lost}" in said["lost"] and Path(said["set_aside"]).exists()
    found = everything(lab)
    assert {name for name in right if found.get(name) != right[name]} == {
        "list",
        f"show {lost}",
        f"trace {lost}",
    }
    assert "already" in desk.run("restore", lab.with_name("backup")).out and everything(lab) == found
    assert add(lab, "next", signed=True)[1] > number


@pytest.mark.parametrize("harm", ["none", "deleted", "overwritten"])
def test_a_restore_after_a_crash_that_left_a_journal(made, lab, harm):
    script = """
import os, sqlite3, sys
file = sqlite3.connect(sys.argv[1], isolation_level=None)
file.executescript("PRAGMA cache_size = 1; BEGIN; DELETE FROM documents; DELETE FROM records;")
os._exit(9)
"""
    add(lab, "later")
    subprocess.run([sys.executable, "-S", "-c", script, lab / "archive.sqlite"])
    assert (lab / "archive.sqlite-journal").exists()
    if harm == "deleted":
        (lab / "archive.sqlite").unlink()
    elif harm == "overwritten":
        (lab / "archive.sqlite").write_bytes(b"x" * 9000)
    restore(lab, lab.with_name("backup"))
    found = everything(lab)
    assert all(found[name] == made[3][name] for name in made[3] if name != "list")
    assert len(found["list"]) == len(made[3]["list"]) + (harm == "none")


def test_a_backup_of_an_earlier_format_is_restored_and_left_as_it_is(tmp_path):
    data = lzma.decompress((Path(__file__).parents[2] / "data/format2/archive.sqlite.xz").read_bytes())
    (tmp_path / "old.sqlite").write_bytes(data)
    restore(tmp_path / "new", tmp_path / "old.sqlite")
    add(tmp_path / "merged", "ours")
    merge(tmp_path / "merged", tmp_path / "old.sqlite")
    restored, merged = everything(tmp_path / "new"), everything(tmp_path / "merged")
    assert all(merged[name] == restored[name] for name in restored if name not in ("list", "lab"))
    assert len(restored["list"]) == 5 and (tmp_path / "old.sqlite").read_bytes() == data
    assert back_up(tmp_path / "merged", tmp_path / "old.sqlite", overwrite=True)


def test_a_merge_takes_everything_once_and_keeps_our_own_series(made, lab, tmp_path):
    ours = tmp_path / "ours"
    with Archive(ours) as archive:
        archive.set_lab({"name": "South", "report_prefix": "S-"})
    add(ours, "first", signed=True)
    with Archive(lab) as archive:
        summary = sign(archive, Scope(job="J1"))
    assert merge(ours, lab).issues == 5
    found = everything(ours)
    assert all(found[name] == made[3][name] for name in made[3] if name not in ("list", "lab"))
    again = merge(ours, lab)
    assert not (again.tests or again.updated or again.issues) and everything(ours) == found
    assert found["lab"]["name"] == "South" and add(ours, "second", signed=True)[1].endswith("-0002")
    with Archive(ours) as archive:
        assert archive.signing.summaries(Scope(job="J1")) == [summary]
        archive.database.check()


def test_clashing_report_numbers_are_refused_with_the_reason(desk, lab):
    _, number = add(lab, "ours", signed=True)
    add(lab.with_name("backup"), "theirs", signed=True)
    before = everything(lab)
    message = desk.refusal("merge", lab.with_name("backup"))
    assert f"both archives have issued a report {number}" in message and "prefix" in message
    assert everything(lab) == before


def test_corrections_from_both_sides_are_combined_unless_they_contradict(made, lab):
    other, test_id = lab.with_name("backup"), made[1][1]

    def correct(folder, **values):
        with Archive(folder) as archive:
            return archive.correct(test_id, {"specimen": values}, "why")

    correct(lab, length_cm=20)
    correct(other, area_cm2=100)
    with Archive(other) as archive:
        issue = sign(archive, [test_id])
    merge(lab, other), merge(other, lab)
    assert everything(lab) == everything(other)
    with Archive(lab) as archive:
        entry = archive.get(test_id)
    assert entry.result["k20_cm_s"] == pytest.approx(0.02) and entry.signed is None
    assert entry.as_issued(issue).result["k20_cm_s"] == pytest.approx(0.01)
    correct(lab, length_cm=11), correct(other, length_cm=12)
    with pytest.raises(UserError, match=r"different ways \(Length\)"):
        merge(lab, other)
    correct(lab, length_cm=12)
    assert merge(lab, other).updated == [test_id]


def test_two_computers_that_pulled_one_rig_share_its_tests(tmp_path):
    board = Board()
    for name in "ab":
        board.run_test()
        with Archive(tmp_path / name) as archive:
            ids = pull(board.client(), archive)
    assert merge(tmp_path / "a", tmp_path / "b").tests == ids[1:]
    with Archive(tmp_path / "a") as archive:
        assert len(archive.find()) == 2 and pull(board.client(), archive) == []


def test_two_different_tests_with_one_id_both_stay(tmp_path):
    for name in "ab":
        board = Board()
        board.run_test(project=name)
        with Archive(tmp_path / name) as archive:
            [test_id] = pull(board.client(), archive)
    with Archive(tmp_path / "b") as archive:
        sign(archive, [test_id])
        issued = archive.document(test_id, 1, "pdf")
    new_id = merge(tmp_path / "a", tmp_path / "b").renamed[test_id]
    assert not merge(tmp_path / "a", tmp_path / "b").tests
    with Archive(tmp_path / "a") as archive:
        assert {test["id"]: (test["project"], test["issued"]) for test in archive.find()} == {
            test_id: ("a", False),
            new_id: ("b", True),
        }
        assert archive.get(new_id).signed and archive.document(new_id, 1, "pdf") == issued
    assert len(merge(tmp_path / "b", tmp_path / "a").tests) == 1


@pytest.mark.parametrize("words", [["list"], ["backup", "copy"], ["job", "J1", "--k-max", "1"]])
def test_a_locked_archive_says_so_at_once_and_then_gives_up(desk, lab, monkeypatch, caplog, words):
    monkeypatch.chdir(desk.folder)
    monkeypatch.setattr(database, "_QUIET_WAIT_S", 0.01)
    monkeypatch.setattr(database, "_LOCK_WAIT_S", 0.05)
    with closing(sqlite3.connect(lab / "archive.sqlite")) as connection:
        connection.execute("BEGIN EXCLUSIVE")
        assert "another program has kept" in desk.refusal(*words)
    assert "Waiting: another program" in caplog.text


def test_a_full_disk_is_named_and_changes_nothing(made, lab):
    with Archive(lab) as archive, pytest.raises(UserError, match="is full"):
        archive.database.rows(f"PRAGMA max_page_count = {archive.database.value('PRAGMA page_count')}")
        sign(archive, [made[1][1]])
    assert everything(lab) == made[3]
