"""What each release of the firmware left on a board, or in a backup, is used whole by this one."""

import json
from pathlib import Path

import pytest
from pytest import approx

from permctl.archive import Archive
from permctl.cli import main
from permctl.commands.replay import replayed
from permctl.link import Client, pull
from permctl.report import report_bytes
from permctl.twin import RigSpec, Twin
from permctl.twin.session import Plan, Session
from tests.records_rig import Board, archived_lines

DATA = Path(__file__).parents[2] / "data"
FIRST, SECOND = DATA / "format1", DATA / "firmware-0.2.0"
THIRD = DATA / "firmware-0.3.0"


def copy_onto(flash, folder):
    for path in folder.rglob("*"):
        if path.is_file():
            flash.put(path.relative_to(folder).as_posix(), path.read_bytes())


def board_from(folder):
    board = Board(unique_id=b"TWIN\0\0\0\1")
    copy_onto(board.flash, folder)
    board.boot()
    return board


def pulled(board):
    with Archive() as archive:
        ids = pull(board.client(), archive)
        assert archived_lines(archive, ids[0]) == board.lines()
        assert b"squeeze" in report_bytes(archive, ids[:1], "html")
        return [archive.get(test_id) for test_id in ids]


def test_an_automatic_rigs_tests_keep_their_k_saturation_and_verdict():
    sand, silt = (entry.result for entry in pulled(board_from(SECOND / "full")))
    assert (sand["flags"], sand["sr_when"], sand["sr"]) == (["unsaturated"], "after", approx(0.9, abs=0.01))
    assert (sand["k20_cm_s"], silt["k20_cm_s"]) == approx((1.71e-2, 5e-5), rel=0.02)
    assert (silt["status"], silt["prepared"]) == ("ok", "none")
    assert silt["storage"]["textbook_k20_cm_s"] < silt["k20_cm_s"]


def test_only_a_correction_gives_them_this_releases_arithmetic():
    sand = pulled(board_from(SECOND / "full"))[0]
    with Archive() as archive:
        again = archive.correct(sand.id, {"recompute": ""}, "a soft skeleton could have taken as much")
    assert (sand.arithmetic, again.result["sr"]) == ("0.2.0", None) and 0.85 < again.result[
        "sr_at_least"
    ] < 0.9


def test_a_kit_stays_a_kit_and_its_test_keeps_the_k_that_the_panel_showed():
    board = board_from(SECOND / "kit")
    [entry] = pulled(board)
    assert board.values.settings["rig"] == entry.test["settings"]["rig"] == "kit"
    assert (entry.result["status"], entry.result["k20_cm_s"]) == ("ok", approx(2e-4, rel=0.03))
    assert entry.result["k20_cm_s"] == approx(entry.test["board_result"]["k20_cm_s"], rel=1e-3)


def test_a_board_loads_every_setting_and_part_that_its_backup_has():
    backup, values = json.loads((SECOND / "backup.json").read_bytes()), board_from(SECOND / "full").values
    assert backup["settings"].items() <= values.settings.items()
    assert {part: set(held) for part, held in backup["calibration"].items()} == {
        part: set(held) for part, held in values.calibration.items()
    }
    assert values.calibration["blank"]["ml_per_cm"] == approx(backup["calibration"]["blank"]["ml_per_cm"])
    assert (values.settings["max_gradient"], values.settings["altitude_m"]) == ("customary", 1600)


@pytest.mark.parametrize("folder", [FIRST, SECOND], ids=lambda folder: folder.name)
def test_a_backup_is_restored_whole_and_what_it_does_not_mention_stays(usb, folder):
    usb["COM3"] = board = Board()
    mine = {"settings": {"altitude_m": 300}, "calibration": {"blank": {"ml_per_cm": 0.001}}}
    board.values.change(mine)
    assert main(["config", "restore", str(folder / "backup.json"), "--new-board"]) == 0
    board.boot()
    backup = json.loads((folder / "backup.json").read_bytes())
    for group, values in mine.items():
        assert (values | backup[group]).items() <= board.values.groups[group].items()


def test_a_board_of_the_first_release_goes_straight_to_work_after_an_update():
    twin = Twin(RigSpec(seed=1, calibrated=False))
    copy_onto(twin.flash, FIRST / "board")
    with twin, Archive() as archive:
        twin.advance(3)
        assert twin.screen()[0].startswith("PERMEAMETER")
        session = Session(twin, archive)
        result = session.test(Plan(twin.spec, {"saturation": "already", "method": "constant"}))
    assert (len(session.ids), result["status"], result["ref_temp_c"]) == (3, "ok", 15)
    assert result["k20_cm_s"] == approx(3e-2, rel=0.03) and result["sr"] > 0.97


def restarted_on(folder, spec):
    """The test that was running, once this firmware has done with it."""
    twin = Twin(spec)
    copy_onto(twin.flash, folder)
    with twin, Archive() as archive:
        assert twin.advance(6 * 3600, lambda: twin.screen()[0].startswith("TEST"))
        [test_id] = pull(Client(twin.open_port(timeout=0.5)), archive)
        assert not twin.board.tracebacks and not twin.rig.energised
        return archive.get(test_id)


def test_a_test_that_has_no_log_to_go_on_from_is_closed_with_its_falls():
    entry = restarted_on(DATA / "firmware-0.2.0-running" / "board", RigSpec(calibrated=False))
    result = entry.result
    assert entry.test["finished"] and result["flags"] == ["power_cut", "interrupted"]
    assert len(result["determinations"]) == 2 and result["k20_cm_s"] == approx(2e-6, rel=0.03)


def test_the_first_logs_on_flash_are_still_replayed():
    [entry] = pulled(board_from(THIRD / "ended"))
    for result in (entry.result, replayed(entry)):
        assert (result["status"], result["k20_cm_s"]) == ("ok", approx(1e-4, rel=0.02))


def test_a_test_goes_on_from_the_first_logs_on_flash():
    """This rig's standpipe is empty, so the test can add nothing to the falls that it had."""
    result = restarted_on(THIRD / "running", RigSpec(3e-6, seed=17, calibrated=False)).result
    assert "resumed" in result["notes"] and result["k20_cm_s"] == approx(3e-6, rel=0.05)
