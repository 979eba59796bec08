"""Cuts the twin's power in every write and erase of a run, and checks what the board makes of each.

The run happens once. Its flash operations are noted, and replayed up to a torn one for each cut.
"""

import random
from dataclasses import replace

from permctl.archive import Archive
from permctl.twin import Twin
from permctl.twin.flash import BLOCK_BYTES
from permctl.twin.session import Session
from permeameter.records import wire
from permeameter.records.assemble import assemble
from permeameter.soil.series import unpack
from tests.records_rig import journal_lines
from tests.rigs import STAGES

_WRITING_S = 2  # from the end of a determination to the last operation that stores it


class Operations:
    """Notes each write and erase from now on."""

    def __init__(self, twin):
        self._first, self._changes = twin.flash.image(), []
        chip = twin.flash._chip
        prog, erase = chip.prog, chip.erase

        def noting_prog(config, block, offset, data):
            self._changes.append((twin.now_s, block * BLOCK_BYTES + offset, bytes(data)))
            return prog(config, block, offset, data)

        def noting_erase(config, block):
            self._changes.append((twin.now_s, block * BLOCK_BYTES, b"\xff" * BLOCK_BYTES))
            return erase(config, block)

        chip.prog, chip.erase = noting_prog, noting_erase

    def restarts(self, spec, every=1):
        """For each operation, its time and a twin that has started again after a cut in the middle of it."""
        image, draws = bytearray(self._first), random.Random(0)
        for number, (at_s, start, data) in enumerate(self._changes):
            done = draws.randrange(len(data))
            image[start : start + done] = data[:done]
            if number % every == 0:
                with Twin(replace(spec, flash_image=bytes(image))) as twin:
                    twin.advance(2.5)
                    assert "".join(twin.screen()).strip() and not twin.rig.energised, at_s
                    assert twin.advance(300, lambda: not twin.screen()[0].startswith("RESTARTED")), at_s
                    assert not twin.board.tracebacks, twin.board.tracebacks
                    assert twin.flash.formats == 0, at_s
                    yield at_s, twin
            image[start : start + len(data)] = data


def records_on(twin):
    return [wire.read_record(line) for line in journal_lines(twin.flash)]


def _trace_s(records):
    """The times of the trace's rows, since Start."""
    series = [record for record in records if record.kind == "series"]
    return [row[0] / 1000 for record in series for row in unpack(record.body()["rows"])]


def cut_a_test(plan, folder, every=1):
    """Gives the number of cuts, and the most seconds of trace that one cost."""
    with Twin(plan.rig()) as twin, Archive(folder) as archive:
        operations = Operations(twin)
        assert Session(twin, archive).test(plan)["status"] == "ok"
    whole = records_on(twin)
    start_s = next(record.up_ms for record in whole if record.kind == "start") / 1000
    first_row_s = _trace_s(whole)[0]
    readings = [record for record in whole if record.kind == "reading"]
    ended = next(record for record in whole if record.kind == "end")

    cuts, most_lost_s = 0, 0
    for at_s, restarted in operations.restarts(plan.rig(), every):
        cuts += 1
        records = records_on(restarted)
        kept = [record.line for record in records if record.boot == 1]
        assert kept == [record.line for record in whole[: len(kept)]]
        is_running = ended.line not in kept and any(record.kind == "start" for record in records)
        if is_running:
            most_lost_s = max(most_lost_s, at_s - start_s - max(_trace_s(records), default=first_row_s))
        if any(record.kind == "segment" and record.body()["step"] == "restart" for record in records):
            assert restarted.screen()[0].startswith(STAGES), at_s  # a long test goes on
            continue
        # One that had not yet been stored is worked out again from the log.
        times_s = [record.body()["at_s"] for record in records if record.kind == "reading"]
        due_s = [r.body()["at_s"] for r in readings if r.up_ms / 1000 < at_s - _WRITING_S]
        assert times_s[: len(due_s)] == due_s, at_s
        if not is_running:
            continue
        test = assemble([(record.kind, record.body()) for record in records])
        result = test["board_result"]
        has_ended = any(r.boot == 1 and r.kind == "segment" and r.body()["step"] == "end" for r in records)
        assert test["finished"] and ("interrupted" in result["flags"]) != has_ended, at_s
        assert (result["status"] == "ok") == has_ended
        assert (result["k20_cm_s"] is not None) == bool(test["readings"])
    return cuts, most_lost_s
