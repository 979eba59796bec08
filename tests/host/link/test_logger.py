import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

from permctl.archive import Archive
from permctl.cli import main
from permctl.commands import log
from permctl.link import LinkError, Logger, Refused, pull
from tests.records_rig import Board, archived_lines


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_logged(board):
    with board.lock:
        return 0 < board.journal.confirmed == board.journal.last_seq


def numbered(number):
    return Board(seed=number, unique_id=bytes([0xE6, number]))


def test_eight_rigs_at_once_though_one_port_is_at_fault(usb, tmp_path):
    boards = [numbered(number) for number in range(8)]
    usb.update({f"COM{number}": board for number, board in enumerate(boards)}, COM9=OSError(13, "denied"))
    events = []
    with Logger(tmp_path, on_event=events.append) as logger:
        wait_until(lambda: len(logger.rigs()) == 8)
        for _ in range(2):
            for number, board in enumerate(boards):
                board.run_test(rows=10, number=number + 1)
        wait_until(lambda: all(map(is_logged, boards)))
        assert list(logger.problems()) == ["COM9"]
    assert [sum(event.kind == kind for event in events) for kind in ("test", "problem")] == [16, 1]
    with Archive(tmp_path) as archive:
        for test in archive.find():
            assert archived_lines(archive, test["id"]) == boards[test["number"] - 1].lines()
        assert len(archive.find()) == 16


@pytest.mark.parametrize("urls", [[], ["COM3"]], ids=["searching", "named"])
def test_a_rig_is_found_again_under_another_name(usb, tmp_path, urls):
    usb["COM3"] = board = numbered(1)
    with Logger(tmp_path, urls) as logger:
        board.run_test()
        wait_until(lambda: is_logged(board))
        del usb["COM3"]
        board.boot()
        wait_until(lambda: not logger.rigs()[0]["connected"])
        with pytest.raises(LinkError, match="not connected"):
            logger.stop("e601")
        board.run_test()
        usb.update(COM4=numbered(2), COM5=board)
        wait_until(lambda: is_logged(board) and len(logger.rigs()) >= 2 - len(urls))
        assert [rig["port"] for rig in logger.rigs()] == (["COM5"] if urls else ["COM5", "COM4"])
    with Archive(tmp_path) as archive:
        assert archived_lines(archive, archive.find()[0]["id"]) == board.lines()


def test_stop_and_details_reach_the_right_rig(usb, tmp_path):
    usb.update(a=numbered(1), b=numbered(2))
    usb["b"].begin()
    usb["b"].state.update(state="running", test=1)
    with Logger(tmp_path) as logger:
        wait_until(lambda: is_logged(usb["a"]) and is_logged(usb["b"]))
        logger.configure("e601", {"specimen": {"project": "Weir"}})
        with pytest.raises(Refused):
            logger.configure("e602", {"specimen": {}})
        logger.stop("e602")
        running = {rig["key"]: rig["test_id"] for rig in logger.rigs()}
    assert (usb["a"].orders, usb["b"].orders) == (["configure"], ["stop"])
    with Archive(tmp_path) as archive:
        assert running == {"e601": None, "e602": archive.find()[0]["id"]}


def test_log_prints_each_result_as_a_line_of_json(usb, capsys, monkeypatch):
    usb["COM3"] = board = numbered(1)
    board.run_test()
    show = log.show_event

    def until_a_result(event, *rest):
        show(event, *rest)
        if event.kind == "test":
            raise KeyboardInterrupt

    monkeypatch.setattr(log, "show_event", until_a_result)
    assert main(["log", "--json", "--seconds", "60"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == "ok" and "connected to board e601" in err


def test_log_refuses_a_port_that_never_opens_unless_told_to_wait(capsys, monkeypatch):
    monkeypatch.setattr(log, "_GRACE_S", 0)
    assert main(["log", "--port", "COM7"]) == 2
    assert "there is no port COM7" in capsys.readouterr().err
    assert main(["log", "--port", "COM7", "--wait", "--seconds", "0.1"]) == 0


# Dies with no clean-up, just before its nth statement. Each life resumes from what the last one left.
DOOMED = """
import itertools, os, sys
from pathlib import Path
from permctl.archive import Archive, database
from permctl.link import pull
from permeameter.records import wire
from tests.records_rig import Board

folder = Path(sys.argv[1])
board, rows = Board((folder / "flash").read_bytes()), database.Database.rows
board.may_write = False
wire.MAX_BATCH = 10  # so that a short journal takes two batches, and one ends within a test
for nth in itertools.count(1):
    if child := os.fork():
        if os.waitpid(child, 0)[1] == 0:
            sys.exit(print(nth))
        continue
    statements = itertools.count(1)
    database.Database.rows = lambda *args: os._exit(9) if next(statements) == nth else rows(*args)
    with Archive(folder) as archive:
        pull(board.client(), archive)
    os._exit(0)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_killing_it_at_any_point_harms_nothing(tmp_path):
    board = Board()
    for _ in range(3):
        board.run_test(readings=2)
    (tmp_path / "flash").write_bytes(board.flash.image())
    root = Path(__file__).parents[3]
    done = subprocess.run(
        [sys.executable, "-c", DOOMED, tmp_path], cwd=root, capture_output=True, timeout=200
    )
    assert not done.stderr and int(done.stdout) > 60
    with Archive(tmp_path) as archive:
        assert pull(board.client(), archive) == []
        found = archive.find()
        assert [test["status"] for test in found] == ["ok"] * 3
        assert archived_lines(archive, found[0]["id"]) == board.lines()
