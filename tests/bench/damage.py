"""The archive under damaged sectors, and under a kill or a full disk at each of its writes.

Each must end in the right data or a clear error. The writes are counted, and made to fail, by replacing the
system calls that SQLite lets a program replace, so this runs on Linux only.
"""

import _sqlite3
import ctypes
import errno
import itertools
import lzma
import os
import random
import shutil
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from permctl.archive import Archive
from permctl.archive.backup import back_up, merge, restore
from permctl.errors import UserError
from permctl.link import pull
from tests.bench.sweep import report
from tests.flexible_wall import liner
from tests.host.archive.damage import answers, damaged, everything, fill, questions, sign, wrong
from tests.records_rig import Board

SECTORS = 500
FILE = "archive.sqlite"
DONE, REFUSED, CRASHED, UNTOUCHED = 0, 2, 1, 3  # how a child ends


def judge(name, count, faults):
    report(f"{name}, of {count}", f"{len(faults)} wrong", "none", not faults)
    for fault in faults[:5]:
        print("   ", fault)


def sectors(root):
    """The backup is older than the archive, so a restore has something to save."""
    lab, backup, board = root / "lab", root / "backup", Board()
    fill(lab, 2, board)
    back_up(lab, backup)
    old = everything(backup)
    fill(lab, 2, board, name="U")
    data, asked, right = (lab / FILE).read_bytes(), questions(lab), everything(lab)
    faults = {"Damaged sectors, read": [], "Damaged sectors, backed up": [], "Damaged sectors, restored": []}
    read, copied, restored = faults.values()
    noticed = whole = 0
    for seed in range(SECTORS):
        shutil.rmtree(lab)
        lab.mkdir()
        (lab / FILE).write_bytes(damaged(data, random.Random(seed)))
        found = answers(lab, asked)
        read += [(seed, each) for each in wrong(found, right)[:1]]
        noticed += found != right
        try:
            back_up(lab, lab / "copy")
            copied += [seed] if answers(lab / "copy", asked) != right else []
        except UserError as error:
            copied += [] if "is damaged" in str(error) else [(seed, error)]
        lost = restore(lab, backup).lost
        found = answers(lab, asked)
        whole += found == right
        # Whatever is not as it was must be as the backup has it, or be missing; and the restore must say so.
        changed = [name for name in asked if found[name] != right[name]]
        unknown = [
            name
            for name in changed
            if name.startswith(("show", "report")) and name in old and found[name] != old[name]
        ]
        restored += [(seed, changed[:3], lost)] if unknown or (changed and not lost) else []
    for name, found in faults.items():
        judge(name, SECTORS, found)
    report("  The damage showed", f"{noticed} times", "", None)
    report("  A restore from an older backup lost nothing", f"{whole} times", "", None)


class Vfs(ctypes.Structure):
    _fields_ = [("numbers", ctypes.c_int * 3), ("pointers", ctypes.c_void_p * 19)]


def at_each_write(act):
    """`act` is called before each write to a file, and may give an error number with which it is to fail."""
    find = ctypes.CDLL(getattr(_sqlite3, "__file__", None)).sqlite3_vfs_find
    find.restype = ctypes.POINTER(Vfs)
    vfs, text, address = find(None), ctypes.c_char_p, ctypes.c_void_p
    set_call = ctypes.CFUNCTYPE(ctypes.c_int, address, text, address)(vfs.contents.pointers[16])
    get_call = ctypes.CFUNCTYPE(address, address, text)(vfs.contents.pointers[17])
    write = ctypes.c_ssize_t, ctypes.c_int, address, ctypes.c_size_t, ctypes.c_int64
    calls = {b"pwrite": write, b"pwrite64": write, b"write": write[:4], b"unlink": (ctypes.c_int, text)}
    hooks = []
    for name, types in calls.items():
        if real := get_call(vfs, name):
            kind = ctypes.CFUNCTYPE(*types, use_errno=True)

            def hook(*values, real=kind(real), takes_room=name != b"unlink"):  # noqa: B008
                if (number := act()) and takes_room:
                    ctypes.set_errno(number)
                    return -1
                return real(*values)

            hooks.append(kind(hook))
            set_call(vfs, name, hooks[-1])
    sys.addaudithook(lambda event, _: event in ("os.rename", "os.link", "os.remove") and act())
    return hooks


def harmed(job, folder, number, kill):
    """Does the job in a child, which is killed at that write, or finds the disk full from then on."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    writes = itertools.count()

    def act():
        if next(writes) < number:
            return 0
        return os.kill(os.getpid(), signal.SIGKILL) if kill else errno.ENOSPC

    _hooks = at_each_write(act)
    try:
        job(folder)
        os._exit(DONE if next(writes) > number else UNTOUCHED)
    except UserError as error:
        os._exit(REFUSED if "full" in str(error) else CRASHED)
    except BaseException:
        traceback.print_exc()
        os._exit(CRASHED)


def state(folder):
    """All that the archive and its backup show, less the times at which things were done."""
    shown = []
    for place in (folder, folder / "backup"):
        try:
            with Archive(place, create=False) as archive:
                archive.database.check()
            found = everything(place)
        except UserError as error:
            shown.append("damaged" if "is damaged" in str(error) else error)
            continue
        shown.append(
            {
                name: (answer[0]["k20_cm_s"], answer[2], len(answer[3]), len(answer[4]))
                if name.startswith("show")
                else answer
                for name, answer in found.items()
                if name not in ("list", "job")
            }
            | {"list": [(test["id"], test["specification"], bool(test["signed"])) for test in found["list"]]}
        )
    return shown


def jobs(root):
    """Each with the folder that it starts from."""
    start, other, old, spoilt, board = root / "start", root / "other", root / "old", root / "spoilt", Board()
    of_rig, sheets = fill(start, 2, board)
    back_up(start, start / "backup")
    with Archive(start) as archive:
        archive.add_sheet(liner(sample="since the backup"), "new.csv")
    with Archive(other) as archive:
        archive.set_lab({"report_prefix": "B-"})
        sign(archive, [archive.add_sheet(liner(sample="theirs"), "theirs.csv")])
    board.run_test()
    shutil.copytree(start, spoilt)
    (spoilt / FILE).write_bytes((start / FILE).read_bytes().replace(b"North Soils", b"Nirth Soils"))
    shutil.copytree(start, old)
    (old / FILE).write_bytes(
        lzma.decompress((Path(__file__).parents[1] / f"data/format2/{FILE}.xz").read_bytes())
    )

    def opened(job):
        def run(folder):
            with Archive(folder) as archive:
                job(archive)

        return start, run

    longer = liner(intervals=10, sample="ST-0", job="J1")
    return {
        "pull": opened(lambda archive: pull(board.client(), archive)),
        "save a version": opened(lambda archive: archive.add_sheet(longer, "liner.csv")),
        "correct": opened(lambda archive: archive.correct(sheets[0], {"leave_out": 7}, "knocked")),
        "specify a job": opened(lambda archive: archive.set_job("J1", {"k_max_cm_s": 1e-8})),
        "sign": opened(lambda archive: sign(archive, [of_rig[1]])),
        "upgrade": (old, lambda folder: Archive(folder).close()),
        "backup": (start, lambda folder: back_up(folder, folder / "backup", overwrite=True)),
        "merge": (start, lambda folder: merge(folder, other)),
        "restore": (spoilt, lambda folder: restore(folder, folder / "backup")),
    }


def writes(root):
    work = root / "work"

    def fresh(start):
        shutil.rmtree(work, ignore_errors=True)
        return shutil.copytree(start, work)

    totals = {"A kill at each write": [0, []], "A full disk at each write": [0, []]}
    for name, (start, job) in jobs(root).items():
        before = state(fresh(start))
        assert harmed(job, fresh(start), 10**9, False) == UNTOUCHED
        after = state(work)
        for kill, total in zip((True, False), totals.values(), strict=True):
            for number in itertools.count():
                if (ending := harmed(job, fresh(start), number, kill)) == UNTOUCHED:
                    break
                total[0] += 1
                found = state(work)
                is_right = found == after if ending == DONE else found in (before, after)
                if is_right and found != after:  # doing it again must finish it
                    is_right = harmed(job, work, 10**9, False) == UNTOUCHED and state(work) == after
                if ending == CRASHED or not is_right:
                    total[1].append((name, number, ending))
            assert number, "no write was seen"
    for name, (count, faults) in totals.items():
        judge(name, count, faults)


def main():
    for part in (sectors, writes):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as root:
                part(Path(root))


if __name__ == "__main__":
    main()
