import pytest

from permeameter.records import wire
from tests.records_rig import Board, end, reading

BLOCK = 4096


def small_board(free_blocks=60):
    board = Board()
    board.flash.fill(leave_bytes=free_blocks * BLOCK)
    assert board.journal.make_room()
    return board


def stored(board, kind):
    """The tests that have a record of this kind on flash."""
    return sorted({r.test for r in map(wire.read_record, board.lines()) if r.kind == kind})


def kinds(board, number):
    return [kind for kind, _ in board.journal.read_test(number)]


def fill_with_tests(board):
    for _ in range(200):
        if not board.journal.make_room():
            return board.journal.tests()
        board.run_test(readings=6, rows=150)
    pytest.fail("the flash never filled, so results are being deleted")


def test_numbers_carry_on_across_boots_and_files():
    board = Board()
    for _ in range(4):
        for _ in range(5):
            board.run_test(readings=6, rows=150)
        journal_id = board.journal.id
        board.boot()
        assert board.journal.id == journal_id
    assert len(board.journal.results.files) > 1 and len(board.journal.series.files) > 1
    assert [wire.read_record(line).seq for line in board.lines()] == list(range(1, 20 * 14 + 1))
    assert (board.journal.boot, board.journal.tests()) == (5, list(range(1, 21)))
    assert all(kinds(board, number) == ["start"] + ["reading"] * 6 + ["end"] for number in range(1, 21))


def test_nothing_is_written_until_a_flush_but_the_panel_can_read_it():
    board = Board()
    operations = board.flash.operations
    board.journal.begin({})
    board.journal.append("reading", reading())
    assert (board.flash.operations, kinds(board, 1)) == (operations, ["start", "reading"])


def test_the_end_of_an_interrupted_test_counts_the_readings_from_before_the_boot():
    board = Board()
    board.run_test(readings=3)
    board.begin()
    board.record("reading", reading())
    board.boot()
    assert board.journal.unfinished() == 2
    board.record("end", end())
    assert board.journal.unfinished() is None
    assert list(board.journal.read_test(2))[-1][1]["reading_count"] == 1


def test_what_the_host_confirmed_goes_before_any_series_that_it_lacks():
    board = small_board(110)
    for _ in range(12):
        board.run_test(readings=6, rows=150)
    board.journal.confirm(board.journal.last_seq)
    first_file = board.journal.oldest_tests()
    assert first_file[0] == 1 and first_file[-1] <= 12
    while 1 in stored(board, "end"):
        board.run_test(readings=6, rows=150)
    newest = board.journal.tests()[-1]
    assert set(range(13, newest + 1)) <= set(stored(board, "series"))
    assert 1 not in stored(board, "series")


def test_in_a_running_test_confirmed_results_go_before_unpulled_series():
    board = Board()
    for _ in range(15):
        board.run_test(readings=6, rows=24)
    while board.journal.series.files:
        board.journal.series.drop_oldest()
    pulled = board.journal.last_seq
    for _ in range(8):
        board.run_test(readings=6, rows=150)
    board.begin()
    board.journal.confirm(pulled)
    board.flash.fill()
    board.record("reading", reading(rows=24))
    assert 1 not in stored(board, "end")
    assert stored(board, "series") == list(range(16, 24))


def test_old_series_go_oldest_first_and_unpulled_results_never():
    board = small_board()
    count = 0
    while 1 in stored(board, "series") or not count:
        count += 1
        board.run_test(readings=6, rows=150)
    kept = stored(board, "series")
    assert kept == list(range(kept[0], count + 1))
    tests = fill_with_tests(board)
    assert len(tests) > 2 * count
    assert stored(board, "end") == tests == list(range(1, len(tests) + 1))
    assert all(len(kinds(board, number)) == 8 for number in tests)


def test_a_full_board_goes_on_after_a_pull_or_the_operators_word():
    board = small_board(30)
    tests = fill_with_tests(board)
    named = board.journal.oldest_tests()
    assert board.journal.drop_oldest() and board.journal.make_room()
    assert sorted(set(tests) - set(stored(board, "end"))) == named

    newest = fill_with_tests(board)[-1]
    board.journal.confirm(board.journal.last_seq)
    board.journal.flush()
    board.boot()
    assert board.journal.make_room()
    assert board.journal.begin({}) == newest + 1


def test_a_pull_frees_blocks_to_spread_the_wear_over():
    board = small_board(110)
    while board.flash.free_bytes > 20 * BLOCK:
        board.run_test(readings=6, rows=150)
    board.journal.confirm(board.journal.last_seq)
    board.journal.flush()
    assert board.flash.free_bytes >= 320_000


def test_a_test_ends_within_the_reserve_when_the_flash_fills_under_it():
    board = small_board()
    board.begin()
    board.flash.fill()
    for number in range(30):
        board.record("series", {"rows": reading(rows=150)["series"]})
        board.record("reading", reading(number, rows=24))
    board.record("end", end())
    assert board.journal.full and not board.journal.waiting
    board.boot()
    assert len(kinds(board, 1)) == 32
    assert [wire.read_record(line).seq for line in board.lines()] == list(range(1, len(board.lines()) + 1))


def test_readings_that_the_flash_refuses_wait_and_are_written_once():
    board = Board()
    board.begin()
    board.flash.fill()
    for number in range(12):
        board.record("reading", reading(number, rows=24))
    assert board.journal.waiting
    board.flash.unfill()
    board.record("end", end())
    assert [wire.read_record(line).seq for line in board.lines()] == list(range(1, 15))


def test_old_series_make_way_for_a_calibration():
    board = small_board()
    board.run_test(readings=6, rows=150)
    board.flash.fill()
    value = {"points": list(range(400))}
    with pytest.raises(OSError):
        board.store.save("calibration", value)
    board.journal.save("calibration", value)
    assert (board.store.load("calibration"), stored(board, "end")) == (value, [1])


def test_a_damaged_line_costs_only_itself():
    board = Board()
    board.run_test()
    path = board.journal.results.path(0)
    board.flash.put(path, board.flash.get(path).replace(b'"head_cm":20', b'"head_cm":30') + b"$1 6 1 torn")
    board.boot()
    board.run_test()
    assert (len(kinds(board, 1)), len(kinds(board, 2))) == (4, 5)


def test_damaged_settings_are_not_used():
    board = Board()
    board.store.save("settings", {"span": 1.01})
    board.flash.put("settings.dat", board.flash.get("settings.dat").replace(b"1.01", b"1.11"))
    assert board.store.load("settings") is None


def test_tests_that_always_overlap_survive_restarts_and_still_let_old_files_go():
    """One runs throughout the first half, while others come and go beside it."""
    board, start = small_board(70), {"specimen": {"description": "x" * 3000}}
    long, logs = board.journal.begin(start, beside=True), 0
    for number in range(2, 120):
        assert board.journal.make_room()
        journal = board.journal
        assert journal.begin(start, beside=True) == number
        journal.append("segment", {"n": 0, "rows": "1" * 900}, number)
        if number < 30:
            journal.append("segment", {"n": logs}, long)
            logs += 1
        if number - 1 != long:
            journal.append("end", end(), number - 1)
        journal.confirm(journal.last_seq)
        journal.flush(at_leisure=True)
        board.boot()
        assert board.journal.running == [long] * (number <= 30) + [number]
        if number == 30:
            assert len(journal.results.files) > 2
            assert [segment["n"] for segment in board.journal.segments(long)] == list(range(logs))
            board.journal.append("end", end(), long)
            board.journal.flush()
            assert kinds(board, long) == ["start", "end"]
    assert board.journal.tests()[0] > long and kinds(board, 118) == ["start", "end"]
