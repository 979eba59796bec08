"""A test keeps the k and verdict that it was first given, whatever later releases would make of it."""

import json
import lzma
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest

from permctl.archive import Archive, corrections, database, results
from permctl.archive.signing import Scope
from permctl.errors import UserError
from permctl.link import pull
from tests.records_rig import K_CM_S, SPECIMEN, Board, reading

SAMPLES = Path(__file__).parents[2] / "data" / "release1"
RELEASED = json.loads(lzma.decompress((SAMPLES / "results.json.xz").read_bytes()))
SHEET = {"method": "constant_head", "specimen": SPECIMEN, "readings": [reading(n) for n in range(3)]}


@pytest.fixture
def old(tmp_path):
    (tmp_path / "archive.sqlite").write_bytes(lzma.decompress((SAMPLES / "archive.sqlite.xz").read_bytes()))
    return tmp_path


@pytest.fixture
def release(monkeypatch):
    """Installs a release whose arithmetic gives `factor` times today's k."""
    today = results.evaluate

    def install(version, factor):
        for module in (results, database, corrections):
            monkeypatch.setattr(module, "VERSION", version)
        monkeypatch.setattr(results, "evaluate", lambda t: today(t) | {"k20_cm_s": factor * K_CM_S})

    return install


def same(now, then):
    """Later releases may add keys. The last digit of a sum depends on the version of Python."""
    if isinstance(then, dict):
        return all(same(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(same, now, then))
    return now == (pytest.approx(then, rel=1e-9, abs=1e-18) if isinstance(then, float) else then)


def shows_what_was_released(folder):
    with Archive(folder) as archive:
        found = {summary["id"]: summary for summary in archive.find()}
        for test_id, then in RELEASED.items():
            entry = archive.get(test_id)
            now = {"summary": found[test_id], "result": entry.result, "original": entry.original_result}
            assert same(now, then), test_id
    return len(found) == len(RELEASED)


def format_of(folder):
    with closing(sqlite3.connect(folder / "archive.sqlite")) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def test_an_old_archive_shows_the_released_results_in_any_release(old, release):
    for version in ("7.0", "8.0"):
        release(version, 2)
        assert shows_what_was_released(old)
    assert format_of(old) == database.FORMAT


def test_an_upgrade_that_is_killed_leaves_the_old_archive(old):
    script = """
import os, sys
from permctl.archive import Archive, index
put, left = index.Index.put, iter(range(60))
def put_or_die(self, *args, **more):
    self._db.rows("PRAGMA cache_size = 1")  # so that the file itself is half written
    return put(self, *args, **more) if next(left, None) is not None else os._exit(9)
index.Index.put = put_or_die
Archive(sys.argv[1])
"""
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == 9
    assert (old / "archive.sqlite-journal").exists() and format_of(old) == 1
    assert shows_what_was_released(old)


def test_several_programs_may_upgrade_at_once(old):
    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(shows_what_was_released, [old] * 3))


def test_an_old_archive_that_is_read_only_is_shown_and_left_alone(old, monkeypatch):
    before = (old / "archive.sqlite").read_bytes()
    monkeypatch.setattr(database.os, "access", lambda *_: False)  # root may write to anything
    assert shows_what_was_released(old)
    with Archive(old) as archive, pytest.raises(UserError, match="read-only"):
        archive.add_sheet(SHEET, "a.csv")
    assert (old / "archive.sqlite").read_bytes() == before


def test_only_a_recomputation_brings_in_a_later_release(release):
    release("7.0", 1)
    with Archive() as archive:
        test_id = archive.add_sheet(SHEET, "a.csv")
    release("8.0", 2)
    with Archive() as archive:
        assert archive.add_sheet(SHEET, "again.csv") == test_id
        entry = archive.correct(test_id, {"specimen": {"sample": "S2"}}, "mislabelled")
        assert entry.result["k20_cm_s"] == archive.find()[0]["k20_cm_s"] == K_CM_S
        entry = archive.correct(test_id, {"recompute": "8.0"}, "a better formula")
        assert (entry.original_result["k20_cm_s"], entry.result["k20_cm_s"]) == (K_CM_S, 2 * K_CM_S)
        with pytest.raises(UserError, match="already"):
            archive.correct(test_id, {"recompute": "8.0"}, "once more")


def test_a_board_with_the_first_firmware_gets_what_its_panel_showed(release):
    release("8.0", 2)
    board = Board()
    board.run_test()
    with Archive() as archive:
        [test_id] = pull(board.client(), archive)
        assert archive.get(test_id).result["k20_cm_s"] == pytest.approx(K_CM_S)
        entry = archive.correct(test_id, {"specimen": {"length_cm": 11.0}}, "mistyped")
        assert entry.result["k20_cm_s"] == pytest.approx(1.1 * K_CM_S)


def opened_whole(name, folder):
    frozen = SAMPLES.with_name(name)
    (folder / "archive.sqlite").write_bytes(lzma.decompress((frozen / "archive.sqlite.xz").read_bytes()))
    shown = json.loads(lzma.decompress((frozen / "shown.json.xz").read_bytes()))
    archive = Archive(folder)
    assert {test["id"] for test in archive.find() + archive.find(withdrawn=True)} == shown["results"].keys()
    for test_id, then in shown["results"].items():
        entry = archive.get(test_id)
        now = {"result": entry.result, "original": entry.original_result}
        for result in (*now.values(), then["result"], then["original"]):
            if entry.source == "sheet" and result["date"]:  # it is in the time zone of whoever opens it
                result["date"] = result["date"][:19]
        assert same(now | {"corrections": entry.corrections, "issues": entry.issues}, then), test_id
    for document, digest in shown["documents"].items():
        test_id, revision, kind = document.split()
        assert sha256(archive.document(test_id, int(revision), kind)).hexdigest() == digest
    archive.database.check()
    return archive, shown


def test_an_archive_of_format_2_opens_whole_in_any_release(tmp_path, release):
    release("8.0", 2)
    archive, shown = opened_whole("format2", tmp_path)
    with archive:
        assert archive.lab() | {"logo": sha256(archive.lab()["logo"]).hexdigest()} == shown["lab"]
        issue = archive.sign(["simfbb3ee-1"], "The manager", lambda *_: {"html": b"report"})
        assert issue["report_number"].endswith("-0002")


def test_an_archive_of_format_3_opens_whole_in_any_release(tmp_path, release):
    release("8.0", 2)
    archive, shown = opened_whole("format3", tmp_path)
    with archive:
        assert (archive.lab(), archive.job("J-1042")) == (shown["lab"], shown["job"])
        scope = Scope(job="J-1042")
        assert (
            same(archive.signing.summaries(scope), shown["summaries"]) and archive.signing.plan(scope).stands
        )
        assert sha256(archive.document(scope, 1, "pdf")).hexdigest() == shown["summary_pdf"]
        [liner] = archive.find(text="version 2")
        name, sheet = archive.get(liner["id"]).sheets[-1]
        sheet["specimen"]["length_cm"] += 1
        assert archive.get(archive.add_sheet(sheet, name)).version == 3
