"""An archive with something of everything in it, and all that it shows, for the tests that harm it."""

import random
from hashlib import sha256

from permctl.archive import Archive
from permctl.errors import UserError
from permctl.link import pull
from tests.flexible_wall import liner
from tests.records_rig import Board

SECTOR = 512


def sign(archive, subject, seed=0):
    """Random bytes stand for the documents, which take seconds to set."""
    documents = {kind: random.Random(f"{seed}{kind}").randbytes(9000) for kind in ("html", "pdf")}
    return archive.sign(subject, "The manager", lambda *_: documents, remark="Seen")


def fill(folder, tests=2, board=None, name="ST"):
    """Gives the ids of the rig's tests, and of the sheets."""
    board = board or Board()
    for _ in range(tests):
        board.run_test(job="J1")
    with Archive(folder) as archive:
        archive.set_lab({"name": "North Soils Laboratory"})
        archive.set_job("J1", {"k_max_cm_s": 1e-7})
        of_rig = pull(board.client(), archive)
        for intervals in (3, 8):
            tests_of_file = [liner(intervals=intervals, sample=f"{name}-{n}", job="J1") for n in range(tests)]
            sheets = [saved.entry.id for saved in archive.save_sheets(tests_of_file, "liner.csv")]
        for test_id in (of_rig[0], sheets[0]):
            sign(archive, [test_id], test_id)
            archive.correct(test_id, {"specimen": {"length_cm": 7.5}}, "measured again")
            sign(archive, [test_id], test_id + "again")
        archive.correct(sheets[-1], {"withdraw": True}, "the wrong sample")
    return of_rig, sheets


def questions(folder):
    """Each thing that can be asked of this archive, by a name."""
    asked = {
        "list": lambda archive: archive.find(),
        "job": lambda archive: (archive.find(job="J1", text="good"), archive.jobs(), archive.job("J1")),
        "lab": lambda archive: archive.lab(),
    }
    with Archive(folder, create=False) as archive:
        for test in archive.find() + archive.find(withdrawn=True):
            test_id = test["id"]
            asked[f"show {test_id}"] = lambda archive, name=test_id: _shown(archive.get(name))
            asked[f"trace {test_id}"] = lambda archive, name=test_id: archive.series(name)
            for issue in archive.get(test_id).issues:
                for kind in ("html", "pdf"):
                    key = test_id, issue["revision"], kind
                    asked[f"report {key}"] = lambda archive, key=key: sha256(archive.document(*key)).digest()
    return asked


def _shown(entry):
    return entry.result, entry.original_result, entry.test, entry.corrections, entry.issues


def answers(folder, asked):
    """A refusal is an answer too. Any other exception is a fault."""
    try:
        archive = Archive(folder, create=False)
    except UserError as error:
        return dict.fromkeys(asked, error)
    found = {}
    with archive:
        for name, ask in asked.items():
            try:
                found[name] = ask(archive)
            except UserError as error:
                found[name] = error
    return found


def everything(folder):
    return answers(folder, questions(folder))


def damaged(data, draws, sector=None):
    """With one sector zeroed, erased, filled at random, swapped for another, or with one bit turned."""
    start = SECTOR * (draws.randrange(len(data) // SECTOR) if sector is None else sector)
    other = SECTOR * draws.randrange(len(data) // SECTOR)
    flipped = bytearray(data[start : start + SECTOR])
    flipped[draws.randrange(SECTOR)] ^= 1 << draws.randrange(8)
    kinds = [bytes(SECTOR), b"\xff" * SECTOR, draws.randbytes(SECTOR), data[other : other + SECTOR], flipped]
    return data[:start] + draws.choice(kinds) + data[start + SECTOR :]


def wrong(found, right):
    """The answers that are neither right nor an error that says that the archive is damaged."""
    return [
        f"{name}: {str(answer)[:200]}"
        for name, answer in found.items()
        if answer != right[name] and not (isinstance(answer, UserError) and "is damaged" in str(answer))
    ]
