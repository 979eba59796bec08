"""Stop, while the board is still analysing a segment that it has already logged."""

import pytest

from permctl.archive import logs, result_of
from tests import rigs


def test_the_log_stays_whole_and_gives_the_boards_k():
    def stop(twin):
        yield from rigs.until_shown(twin, "Collecting 2")
        journal = twin.board.modules["permeameter.records.journal"].Journal
        append = journal.append

        def append_and_press(self, kind, body, *more):
            if kind == "segment" and body.get("use") == "trial":
                twin.press("stop")
                twin.clock.after(0.2, lambda: twin.release("stop"))
            return append(self, kind, body, *more)

        journal.append = append_and_press

    outcome = rigs.run(rigs.plan(3e-2, entries={"saturation": "already"}), stop)
    assert "stopped" in outcome.result["flags"] and len(outcome.test["readings"]) == 2
    replayed = result_of(logs.analysed(outcome.test))
    assert replayed["k20_cm_s"] == pytest.approx(outcome.test["board_result"]["k20_cm_s"], rel=1e-3)
