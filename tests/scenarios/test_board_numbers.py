"""What the Pico does to numbers, and a desktop hides: 32-bit floats and ticks that wrap."""

import pytest

from permctl.firmware_files import firmware_files
from permctl.twin import RigSpec, Twin
from tests import rigs

QUICK = {"saturation": "already"}
TICKS_WRAP_MS = 2**30

# Three days at ten samples a minute, long after power-up, on a level that falls by a fifth.
LONG_FALL = """
from math import exp
from permeameter.analysis import readings
from permeameter.soil import series
blocks = series.Blocks()
for t_s in range(0, 72 * 3600, 6):
    blocks.add(10**9 + 1000 * t_s, round(1.2e6 * exp(-t_s / 1.2e6)), 0, 20_000)
readings.rate_found = readings.Fall(blocks.rows(), (0, 0)).rate_per_s
"""


def test_a_72_hour_series_in_32_bit_floats():
    sources = {name: path.read_text(encoding="utf-8") for name, path in firmware_files().items()}
    with Twin(RigSpec(float32=True), sources | {"main.py": LONG_FALL}) as twin:
        assert twin.advance(600, lambda: twin.board.state == "repl")
        assert not twin.board.tracebacks
        assert twin.board.modules["permeameter.analysis.readings"].rate_found == pytest.approx(
            1 / 1.2e6, rel=2e-4
        )


@pytest.mark.parametrize(("k", "wrap_s"), [(0.1, 400), (5e-4, 500), (3e-6, 4000)])
def test_a_whole_test_in_32_bit_floats_across_the_tick_wrap(k, wrap_s):
    outcome = rigs.run(
        rigs.plan(k, float32=True, start_ticks_ms=TICKS_WRAP_MS - 1000 * wrap_s, entries=QUICK)
    )
    assert outcome.result["status"] == "ok" and not outcome.broken_rules()
    assert outcome.twin.now_s - outcome.result["measuring_s"] < wrap_s < outcome.result["total_s"]
    assert outcome.test["board_result"]["k20_cm_s"] == pytest.approx(outcome.result["k20_cm_s"], rel=1e-3)
