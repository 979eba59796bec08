import json
import re
import sqlite3
from contextlib import closing

import pytest

from permctl.archive import Archive
from permctl.cli import main
from permctl.errors import UserError
from permctl.link import pull
from tests.records_rig import K_CM_S, SPECIMEN, Board, reading


def sheet(date=None, **specimen):
    return {
        "method": "constant_head",
        "specimen": SPECIMEN | specimen,
        "apparatus": {"by_hand": True},
        "readings": [reading(number) for number in range(3)],
        "sheet": {"date": date},
    }


@pytest.fixture
def archive():
    with Archive() as archive:
        yield archive


def change_file(archive, statement):
    with closing(sqlite3.connect(archive.folder / "archive.sqlite")) as connection, connection:
        connection.execute(statement)


def change_rows(archive, statement):
    with archive.transaction():
        archive.database.rows(statement)


def test_saving_a_sheet_twice_adds_nothing(archive):
    assert archive.add_sheet(sheet(), "a.csv") == archive.add_sheet(sheet(), "copy.csv")
    assert archive.add_sheet(sheet(number=2), "a.csv") and len(archive.find()) == 2


def test_a_correction_changes_k_and_keeps_the_original(archive):
    test_id = archive.add_sheet(sheet(), "a.csv")
    archive.correct(test_id, {"specimen": {"length_cm": 12.0}}, "mistyped")
    entry = archive.correct(test_id, {"specimen": {"diameter_cm": 10.0}}, "measured again")
    assert entry.result["k20_cm_s"] == pytest.approx(K_CM_S * 1.2 * 50 / 78.5398)
    assert entry.original_result["k20_cm_s"] == pytest.approx(K_CM_S)
    assert archive.find()[0]["k20_cm_s"] == entry.result["k20_cm_s"]
    assert [correction["reason"] for correction in entry.corrections] == ["mistyped", "measured again"]


def test_a_determination_can_be_left_out_and_restored(archive):
    test = sheet()
    test["readings"][1]["volume_ml"] *= 2
    test_id = archive.add_sheet(test, "a.csv")
    assert archive.correct(test_id, {"leave_out": 2}, "spilt").result["k20_cm_s"] == pytest.approx(K_CM_S)
    assert archive.correct(test_id, {"restore": 2}, "no").result["status"] == "flagged"


@pytest.mark.parametrize(
    "change",
    [
        *({"leave_out": number} for number in (0, 4, "1", True)),
        {"restore": 1},
        {"k20_cm_s": 1},
        *({"specimen": {"length_cm": value}} for value in (0, -1, "10", float("nan"), 10.0)),
        {"specimen": {"area_cm2": 0}},
        {"specimen": {"colour": "red"}},
        {"specimen": {"length_cm": 2, "dial_mm": 20}},
    ],
    ids=str,
)
def test_a_correction_that_makes_no_sense_is_refused(archive, change):
    test_id = archive.add_sheet(sheet(), "a.csv")
    with pytest.raises(UserError):
        archive.correct(test_id, change, "why not")
    assert archive.get(test_id).corrections == []


def test_tests_are_found_by_project_day_and_word(archive):
    old = archive.add_sheet(sheet("2026-03-30", project="Straße 100%"), "a.csv")
    new = archive.add_sheet(sheet("2026-03-31T23:30", description="Grey SILT"), "b.csv")
    undated = archive.add_sheet(sheet("3/4/26", project="'; DROP TABLE tests"), "c.csv")

    def found(**terms):
        return [test["id"] for test in archive.find(**terms)]

    assert found(until="2026-03-31") == [new, old]
    assert found(since="2026-03-31") == found(text="silt dam") == found(ids=[new[:8].upper()]) == [new]
    assert found(project="STRASSE 100%") == found(text="%") == [old]
    assert found(project="'; drop table tests") == [undated]
    assert found(text="\udcff") == []


def test_a_search_finds_what_a_list_shows_and_only_where_a_word_begins(archive, capsys):
    dam = archive.add_sheet(sheet("2026-03-30", job="J-7", k_max_cm_s=1), "a.csv")
    canal = sheet("2026-03-31T23:30", project="Amsterdam", job="J-70", k_max_cm_s=1e-7)
    canal["readings"][0]["volume_ml"] *= 2
    canal = archive.correct(archive.add_sheet(canal, "b.csv"), {"leave_out": 1}, "spilt").id
    assert main(["list"]) == 0
    out = capsys.readouterr().out
    assert "12:00" not in out and "23:30" in out and "_" not in out

    def found(**terms):
        return [test["id"] for test in archive.find(**terms)]

    for test_id, line in zip([canal, dam], out.splitlines()[1:], strict=True):
        assert found(text=re.sub(r"\+/- \S+ %", "", line)) == [test_id]
    assert found(text="Dam") == found(project="dam") == found(job="j-7") == found(text="meets") == [dam]
    assert not found(text="signed") and found(text="unsigned") == [canal, dam]
    assert (archive.projects(), archive.jobs()) == (["Amsterdam", "Dam"], ["J-7", "J-70"])


def test_an_id_never_stands_for_another_test(archive):
    board = Board()
    for _ in range(12):
        board.run_test(readings=1)
    first = pull(board.client(), archive)[0]
    assert archive.get(first).id == first
    for name in ("", "r", first + "3", "x"):
        with pytest.raises(UserError):
            archive.get(name)
    change_rows(archive, "DELETE FROM tests WHERE id LIKE '%-1' OR id LIKE '%-10' OR id LIKE '%-11'")
    with pytest.raises(UserError, match="nearest"):
        archive.get(first)


def test_a_new_release_computes_the_summaries_again(archive):
    archive.add_sheet(sheet(), "a.csv")
    change_rows(archive, "UPDATE tests SET summary = '{}'")
    change_file(archive, "UPDATE meta SET value = '0.0.1'")
    with Archive() as reopened:
        assert reopened.find()[0]["k20_cm_s"] == pytest.approx(K_CM_S)


@pytest.mark.parametrize(
    ("statement", "words"),
    [("user_version = 99", "newer permctl"), ("application_id = 5", "another program")],
)
def test_a_database_that_is_not_ours_to_read_is_left_alone(archive, capsys, statement, words):
    change_file(archive, "PRAGMA " + statement)
    before = (archive.folder / "archive.sqlite").read_bytes()
    assert main(["list"]) == 2 and words in capsys.readouterr().err
    assert (archive.folder / "archive.sqlite").read_bytes() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["list", "--data", "."], "is damaged"),
        (["list", "--data", "archive.sqlite"], "not a folder"),
        (["list", "--since", "31/3/26"], "2026-03-31"),
        (["list", "--limit", "0"], "at least 1"),
        (["show", "r1"], "no test 'r1'"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "archive.sqlite").write_text("length,head\n" * 100)
    assert main(words) == 2
    out, err = capsys.readouterr()
    assert not out and message in err


def test_list_and_show_mark_what_a_reader_must_know_and_obey_no_text(archive, capsys):
    board = Board(unique_id=b"TWIN0001")
    board.run_test(project="\x1b[2J\nDam", description="\x9b0m\u202e")
    [test_id] = pull(board.client(), archive)
    archive.correct(test_id, {"leave_out": 1}, "\x07knocked")
    for words in (["list"], ["show", test_id]):
        assert main(words) == 0
        out = capsys.readouterr().out
        assert out.replace("\n", "").isprintable()
        assert all(word in out.lower() for word in ("simulated", "corrected", "2.00e-2"))
    for words, key in ((["list"], 0), (["show", test_id], "determinations")):
        assert main([*words, "--json"]) == 0
        first = json.loads(capsys.readouterr().out)[key]
        assert (first[1] if key else first)["k20_cm_s"] == pytest.approx(K_CM_S)
