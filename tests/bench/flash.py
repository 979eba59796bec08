"""What a Pico's flash holds, how long it lasts, and what a power cut costs. Real littlefs, simulated chip."""

import sys
import tempfile
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

from permctl.archive import Archive
from permctl.link import Client, pull
from permctl.twin import RigSpec, Twin
from permctl.twin.flash import BLOCK_BYTES, BLOCKS
from permctl.twin.operator import Operator
from permctl.twin.session import Plan, Session
from tests.bench.sweep import report
from tests.power_cuts import cut_a_test, records_on
from tests.records_rig import Board

ERASES_A_BLOCK = 100_000  # the flash chip's rating
WEAR_TESTS = 900
TESTS_A_YEAR = 10 * 250
YEAR_S = 365 * 86_400
# The Pico's floats print with fewer digits than a desktop's, which makes its records shorter.
ORDINARY = {"sand": Plan(RigSpec(3e-2, float32=True)), "silt": Plan(RigSpec(1e-4, float32=True))}
HELD = {"sand": 108, "silt": 138}  # as many as release 0.2.0 held
CLAY = Plan(RigSpec(1e-6, float32=True))
TIGHTEST = RigSpec(1e-8, float32=True)


def sample(plan, folder):
    """The records of one test, and how long it took."""
    with Twin(plan.rig()) as twin, Archive(folder) as archive:
        total_s = Session(twin, archive).test(plan)["total_s"]
    return [record for record in records_on(twin) if record.test and record.kind != "clock"], total_s


def size_kb(records):
    return sum(len(record.line) + 1 for record in records) / 1000


def replay(board, records):
    """Stores that test once more, in the same flushes. False if the board would have asked for room."""
    if not board.journal.make_room():
        return False
    board.journal.begin(records[0].body())
    board.journal.flush()
    for _, together in groupby(records[1:], lambda record: record.up_ms // 200):
        for record in together:
            board.journal.append(record.kind, record.body())
        board.journal.flush()
    assert not board.journal.waiting
    return True


def capacity(records, image=None):
    """Tests held with no computer: with every log, and in all."""
    board, with_traces, count = Board(image), 0, 0
    while replay(board, records):
        count += 1
        files = board.journal.series.files
        with_traces += bool(files) and files[0][1] == 1 and with_traces == count - 1
    assert len(board.journal.tests()) == count
    return with_traces, count


def life_in_tests(records, pull_every):
    """Until the most worn block has had its rated erases. The board is switched off after ten tests."""
    board = Board()
    for number in range(1, WEAR_TESTS + 1):
        assert replay(board, records)
        if number % pull_every == 0:
            board.journal.confirm(board.journal.last_seq)
            board.journal.flush()
        if number % 10 == 0:
            board.boot()
    return ERASES_A_BLOCK / max(board.flash.erase_counts) * WEAR_TESTS


def ordinary(folder):
    for soil, plan in ORDINARY.items():
        records = sample(plan, folder)[0]
        with_logs, count = capacity(records)
        report(f"A {soil} test", f"{size_kb(records):.0f} kB", "", None)
        report("  tests held with no computer", str(count), str(HELD[soil]), count >= HELD[soil])
        report("  before the oldest log goes", str(with_logs), "", None)
        count = capacity(records, b"\xff" * BLOCK_BYTES * BLOCKS)[1]
        report("  tests held with the firmware frozen into the image", str(count), "180", count >= 180)


def wear(folder):
    for soil, plan in ORDINARY.items():
        records, total_s = sample(plan, folder)
        for pull_every in (1, 90):
            tests = life_in_tests(records, pull_every)
            life = f"{tests / TESTS_A_YEAR:.0f}; non-stop {tests * total_s / YEAR_S:.1f}"
            report(f"Years at 10 of {soil} a day, pulled every {pull_every}", life, "", None)


def longest(folder):
    """On a board that holds 100 tests, with no computer until the end."""
    board, sand = Board(), sample(ORDINARY["sand"], folder)[0]
    assert all(replay(board, sand) for _ in range(100))
    spec = replace(TIGHTEST, flash_image=board.flash.image())
    with Twin(spec) as twin, Archive(folder) as archive:
        twin.store("calibration", twin.calibration())
        twin.cut_power(1)
        twin.advance(3)
        twin.run(Operator(twin).run_test())
        began_s = twin.now_s
        ids = pull(Client(twin.open_port(timeout=0.5)), archive)
        entry, pull_s = archive.get(ids[-1]), twin.now_s - began_s
        pulled = archive.journals.records(ids[-1].partition("-")[0])
    records = [record for record in pulled if record.test == 101 and record.kind != "clock"]
    result, hours = entry.result, entry.result["total_s"] / 3600
    kept = len(ids) == 101 and "records_lost" not in result["flags"]
    kept = kept and bool(result["k20_cm_s"] or result["bound"])
    name = f"A test of {hours:.0f} h, {size_kb(records):.0f} kB, after 100 unpulled"
    report(name, "has its result" if kept else "is lost", "its result", kept)
    report("  its log", "whole" if "log" in entry.test else "dropped", "whole", "log" in entry.test)
    report("  pulling that full board", f"{pull_s:.0f} s", "", None)

    # No soil keeps the firmware busy for all of 72 hours, so store this one's middle twice.
    fits = replay(board, records[:-1] + records[1:]) and not board.journal.full
    report(
        f"  room for the records of {2 * hours:.0f} h", "yes" if fits else "no", "72 h", fits and hours >= 36
    )


def cuts(folder):
    for soil, plan, every in (*((*pair, 1) for pair in ORDINARY.items()), ("clay", CLAY, 101)):
        count, lost_s = cut_a_test(plan, folder, every)
        report(f"Most trace lost in {count} power cuts in a {soil}", f"{lost_s:.0f} s", "30 s", lost_s <= 30)
    times_s = [r.up_ms / 1000 for r in sample(Plan(TIGHTEST), folder)[0] if r.kind == "series"]
    gap_s = max(later - earlier for earlier, later in pairwise(times_s))
    report("Longest between writes in a test of days", f"{gap_s:.0f} s", "600 s", gap_s <= 600)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for part in (ordinary, wear, longest, cuts):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(folder))
