"""The wet steps of hardware/bring-up.md that can be tried on the twin, with the page's own numbers."""

import math
import re
from pathlib import Path

import pytest

from permctl.sheets import read_sheet
from permctl.twin import RigSpec, Twin
from permctl.twin.operator import Operator
from permeameter.analysis.assumptions import SEEP_ML_S_CM
from permeameter.soil.result import evaluate

HARDWARE = Path(__file__).parents[2] / "hardware"
PAGE = (HARDWARE / "bring-up.md").read_text(encoding="utf-8")


def hold_in_manual(twin, action):
    operator = Operator(twin)
    twin.release("ok")
    if not twin.screen()[0].startswith("MANUAL"):
        for steps in (operator.wait_for_home(), operator.select("Tools"), operator.select("Manual")):
            twin.run(steps)
    for _ in range(12):
        twin.advance(0.5)
        if twin.screen()[6].startswith(action):
            twin.press("ok")
            return
        twin.run(operator.tap("down"))
    pytest.fail(f"Manual has no {action}")


def test_the_fill_rate_can_be_timed_at_the_height_given():
    floor_cm = float(re.search(r"floor at (\d+) cm, run Fill funnel", PAGE)[1])
    with Twin(RigSpec(calibrated=False)) as twin:
        twin.move_funnel(floor_cm)
        hold_in_manual(twin, "Fill funnel")
        assert twin.advance(40, lambda: twin.snapshot()["funnel_cm"] > floor_cm + 10)


def test_the_check_by_hand_gives_the_sands_k():
    floor_cm, fill_s = map(
        float, re.search(r"floor at (\d+) cm, and run Fill funnel for (\d+) s", PAGE).groups()
    )
    with Twin(RigSpec(1e-2)) as twin:
        twin.move_funnel(floor_cm)
        hold_in_manual(twin, "Fill funnel")
        twin.advance(fill_s)
        hold_in_manual(twin, "Flow through")
        twin.advance(5)
        seconds = []
        for _ in range(20):
            twin.advance(1)
            seconds.append(twin.snapshot())
    volume_ml = sum(second["flows_ml_s"]["specimen"] for second in seconds)
    sheet = "length_cm,diameter_cm,head_cm,volume_ml,time_s,temp_c\n"
    sheet += f"13.2,6.35,{seconds[9]['standpipe_cm'] - 0.7},{volume_ml},20,{seconds[9]['temp_c']}\n"
    (test,) = read_sheet(sheet.encode(), "hand.csv").tests
    assert evaluate(test)["k20_cm_s"] == pytest.approx(1e-2, rel=0.05)


@pytest.mark.parametrize(
    "page, fill, limit",
    [
        ("bring-up.md", r"standpipe to about (\d+) cm\. Wait", r"at most ([\d.]+) cm in the 12 hours"),
        ("kit.md", r"standpipe to about (\d+) cm, with", r"lose \*\*at most ([\d.]+) cm"),
    ],
)
def test_the_leak_allowed_overnight_is_the_one_that_the_firmware_relies_on(page, fill, limit):
    text = (HARDWARE / page).read_text(encoding="utf-8")
    from_cm, lost_cm = float(re.search(fill, text)[1]), float(re.search(limit, text)[1])
    ml_s_cm = math.pi * 0.2**2 * math.log(from_cm / (from_cm - lost_cm)) / (12 * 3600)
    assert ml_s_cm == pytest.approx(SEEP_ML_S_CM[1], rel=0.03)
