"""A sheet that is saved again is the same test, and another test never is."""

import pytest

from permctl.archive import Archive
from permctl.errors import UserError
from tests.flexible_wall import liner


def sheet(volumes_ml=(100, 101, 102), head_cm=20, date=None, temp_c=20, **specimen):
    """Each 100 ml gives a k of 0.01 cm/s."""
    rows = [{"head_cm": head_cm, "volume_ml": each, "time_s": 100, "temp_c": temp_c} for each in volumes_ml]
    test = {"method": "constant_head", "apparatus": {"by_hand": True}, "sheet": {"date": date}}
    return test | {"specimen": {"length_cm": 10, "area_cm2": 50, "sample": "S1"} | specimen, "readings": rows}


def levels(*heads_cm):
    test = sheet(sample="") | {"method": "falling_head", "apparatus": {"standpipe_area_cm2": 1}}
    return test | {"readings": [{"levels": [[60 * n, head] for n, head in enumerate(heads_cm)]}]}


@pytest.fixture
def archive():
    with Archive() as archive:
        yield archive


def save(archive, test, name="a.csv", **how):
    return archive.save_sheets([test], name, **how)[0]


CASES = {
    "more rows": (sheet(), sheet((100, 101, 102, 99)), "b.csv", "version"),
    "more rows, no name": (sheet((100,), sample=""), sheet((100, 99), sample=""), "b.csv", "version"),
    "more levels": (levels(100, 90, 81), levels(100, 90, 81, 73), "b.csv", "version"),
    "a reading mended": (sheet(), sheet((100, 101, 120)), "b.csv", "version"),
    "the only reading mended": (sheet((10,)), sheet((100,)), "a.csv", "version"),
    "a unit mended": (sheet(head_cm=2), sheet(), "b.csv", "version"),
    "the length mended": (sheet(), sheet(length_cm=12), "b.csv", "version"),
    "the date mended": (sheet(date="2026-03-04"), sheet(date="2026-04-03"), "b.csv", "version"),
    "a temperature added": (sheet(temp_c=None), sheet(), "a.csv", "version"),
    "every flow mended": (liner(), liner(9e-8), "b.csv", "version"),
    "a name filled in": (sheet(), sheet(boring="B1"), "a.csv", "version"),
    "a second stage begun": (sheet(), sheet((100, 101, 102, 99), stage="1"), "b.csv", "version"),
    "another specimen": (sheet(), sheet(sample="S2"), "a.csv", "new"),
    "another stage": (sheet(stage="loose"), sheet(stage="dense"), "a.csv", "new"),
    "a second test of it": (sheet(), sheet((97, 95, 98)), "a.csv", "new"),
    "one figure in common": (sheet(), sheet((100, 95, 98)), "a.csv", "new"),
    "another day": (sheet((90,), date="2026-03-04"), sheet((100,), date="2026-03-05"), "a.csv", "new"),
    "no name, one file": (sheet((90,), sample=""), sheet((100,), sample=""), "a.csv", "new"),
    "no name, another size": (
        sheet(sample="", length_cm=14),
        sheet((200, 202, 204), sample=""),
        "a.csv",
        "new",
    ),
    "the same first level": (levels(100, 90), levels(100, 80), "a.csv", "new"),
}


@pytest.mark.parametrize("case", CASES)
def test_only_the_readings_make_a_sheet_a_version(archive, case):
    first, second, name, outcome = CASES[case]
    first_id = archive.add_sheet(first, "a.csv")
    foreseen = save(archive, second, name, dry_run=True)
    assert len(archive.find()) == 1 and archive.get(first_id).version == 1
    saved = save(archive, second, name)
    assert saved.outcome == foreseen.outcome == outcome
    assert (saved.entry.id == first_id) == (len(archive.find()) == 1) == (outcome == "version")
    assert archive.get(saved.entry.id).result == foreseen.entry.result
    assert archive.get(saved.entry.id).test["readings"] == second["readings"]
    assert archive.get(first_id).original == first and save(archive, second, name).outcome == "same"


def test_the_same_readings_under_another_name_are_pointed_out(archive):
    first = archive.add_sheet(sheet(), "a.csv")
    assert f"{first} has the very same readings" in save(archive, sheet(sample="S2")).words


def test_a_person_can_overrule_it_either_way(archive):
    first = archive.add_sheet(sheet(), "a.csv")
    assert save(archive, sheet(length_cm=12), new=True).entry.id != first
    assert save(archive, sheet((5, 6), sample="S9"), replaces=first).entry.id == first
    with pytest.raises(UserError, match="one specimen"):
        archive.save_sheets([sheet(), sheet(sample="S2")], "a.csv", replaces=first)


def test_one_file_read_in_another_way_is_the_same_test_but_its_specimens_are_not_each_other(archive):
    tests = [sheet(sample=""), sheet(sample="", length_cm=12)]
    ids = [each.entry.id for each in archive.save_sheets(tests, "a.csv", data=b"file")]
    again = archive.save_sheets([sheet((7,), sample="A"), sheet((8,), sample="B")], "b.csv", data=b"file")
    assert len({*ids}) == 2 and [each.entry.id for each in again] == ids


def test_corrections_carry_over_unless_the_sheet_changes_that_very_value(archive):
    test_id = archive.add_sheet(sheet(date="2026-03-04"), "a.csv")
    for change in ({"specimen": {"job": "J1", "length_cm": 20}}, {"leave_out": 2}, {"date": "2026-03-05"}):
        archive.correct(test_id, change, "why")
    entry = save(archive, sheet((99, 100, 101, 102, 99), date="2026-03-04")).entry
    assert [bool(row.get("left_out")) for row in entry.test["readings"]] == [0, 0, 1, 0, 0]
    assert entry.result["k_t_cm_s"] == pytest.approx(0.02) and entry.result["date"][:10] == "2026-03-05"
    save(archive, sheet((99, 100, 101, 102, 99), date="2026-03-06", length_cm=30))
    entry = archive.get(test_id)
    assert entry.result["k_t_cm_s"] == pytest.approx(0.03) and entry.result["date"][:10] == "2026-03-06"
    assert (entry.summary()["job"], entry.version) == ("J1", 3)
    assert entry.change_words(3) == "Version 2 of the sheet: 2 readings added"
    assert (
        entry.change_words(4)
        == "Version 3 of the sheet: Date: 2026-03-04 → 2026-03-06; Length: 20 cm → 30 cm"
    )
    assert entry.original_result["k_t_cm_s"] == pytest.approx(0.0101)
    assert entry.original_result["date"][:10] == "2026-03-04"


def test_a_liner_finishes_in_one_test_and_an_old_copy_does_not_set_it_back(archive):
    saved = [save(archive, liner(intervals=count), f"day{count}.csv") for count in (0, 4, 8, 4)]
    assert [each.outcome for each in saved] == ["new", "version", "version", "older"]
    assert [each.entry.result["status"] for each in saved[::2]] == ["failed", "ok"]
    [listed] = archive.find(text="flexible wall finished")
    assert (listed["version"], listed["corrected"]) == (3, False)
    mended = [save(archive, liner(b_value=b)).entry.result["flags"] for b in (0.62, 0.97)]
    assert mended == [["low_b"], []]


def test_a_new_version_is_a_draft_and_the_issue_keeps_the_old_one(archive):
    test_id = archive.add_sheet(sheet(), "a.csv")
    issue = archive.sign([test_id], "The manager", lambda *_: {"html": b"first"})
    entry = save(archive, sheet(length_cm=20)).entry
    assert entry.signed is None and entry.as_issued(issue).result["k_t_cm_s"] == pytest.approx(0.0101)
    assert archive.sign([test_id], "The manager", lambda *_: {"html": b"second"})["revision"] == 2


def test_a_withdrawn_test_leaves_lists_and_exports_but_not_the_archive(desk):
    (test_id,), (other,) = desk.save("funnel"), desk.save("weighed")
    assert desk.json("correct", test_id, "--withdraw", "--reason", "wrong sample")["withdrawn"]
    assert [test["id"] for test in desk.json("list")] == [other]
    assert [test["id"] for test in desk.json("list", "--withdrawn")] == [test_id]
    assert test_id not in desk.write("export", "all.csv").read_text(encoding="utf-8")
    assert "WITHDRAWN" in desk.run("show", test_id).out
    assert "withdrawn" in desk.refusal("sign", test_id, "--by", "The manager")
    assert "already" in desk.refusal("correct", test_id, "--withdraw", "--reason", "again")
    desk.run("correct", test_id, "--reinstate", "--reason", "it was right")
    assert len(desk.json("list")) == 2


def test_leaving_one_out_says_which_others_it_brings_in(desk):
    with Archive(desk.folder / "archive") as archive:
        test_id = archive.add_sheet(liner(intervals=8), "a.csv")  # the last four count
    assert "determination 4" in desk.run("correct", test_id, "--leave-out", 7, "--reason", "knocked").err
    assert desk.json("show", test_id)["brought_in"] == [4]
    assert "left out, which brings determination 4 into the result" in desk.run("show", test_id).out
    assert desk.json("correct", test_id, "--restore", 7, "--reason", "it was not")["brought_in"] == []
