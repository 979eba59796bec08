"""The sizes that keep air out of the rig and keep the flexible-wall sensors whole, against physics."""

import math
import re

import pytest

from hardware.drawing import cut_rig, flexwall, plumbing
from tests.hardware.drawn import HARDWARE

PAGE = (HARDWARE / "flexible-wall.md").read_text(encoding="utf-8")
WORST_KPA = 1.1 * flexwall.RELIEF_KPA  # a safety valve is fully open a tenth above its setting
PSI_KPA = 6.895


def area_cm2(bore_mm):
    return math.pi * (bore_mm / 20) ** 2


def volume_ml(tube):
    return area_cm2(tube[0]) * tube[1]


def lowest_level_cm(bore_mm):
    """A rigid column with only laminar friction, through a valve that loses 8 cm at 27 ml/s, in cgs units."""
    level, speed, step, area = 165.0, 0.0, 1e-3, area_cm2(bore_mm)
    while speed >= 0 and level > -plumbing.DIP_CM:
        length = level + plumbing.DIP_CM
        push = 981 * (level - 8 * (speed * area / 27) ** 2) - 8 * math.pi * 0.008 * speed * length / area
        speed += step * push / (length + (30 + plumbing.DIP_CM) * area / area_cm2(10))
        level -= step * speed
    return level


@pytest.mark.parametrize("bore_mm", [3, 4, 6, 10, 20])
def test_a_dump_does_not_swing_to_the_bottom_of_the_dip(bore_mm):
    assert -plumbing.DIP_CM + 5 < lowest_level_cm(bore_mm) < 0


def test_the_scales_stop_clears_the_load_cell_and_the_tub_stands_on_its_plate():
    assert cut_rig.CELL_END + 3 < cut_rig.STOP - 2 and cut_rig.TUB_OUTSIDE < cut_rig.TOP_PLATE


def test_every_rating_for_the_whole_line_is_above_what_the_relief_valve_allows():
    ratings = dict(re.findall(r"^\| (.+?) \| (\d+) \|", PAGE, re.MULTILINE))
    whole_line = [int(kpa) for part, kpa in ratings.items() if not re.match("Level sensor, on P", part)]
    assert len(whole_line) == 5 and min(whole_line) >= WORST_KPA
    assert f"**{WORST_KPA:.0f} kPa**" in PAGE


def test_an_open_line_leaves_little_across_the_level_sensor():
    """At first the pressure divides as the columns' inertia does, and friction's later share is less."""
    tube, line = (length / area_cm2(bore) for bore, length in (flexwall.TUBE, flexwall.LINE))
    across_kpa = WORST_KPA * tube / (tube + line)
    assert across_kpa < 10 * PSI_KPA and f"At most {across_kpa:.0f} kPa" in PAGE


def test_water_that_fills_a_trap_stops_short_of_the_dry_leads():
    leads_ml = volume_ml(flexwall.DRY_LEADS)
    squeezed_ml = (volume_ml(flexwall.TRAP) + leads_ml) * 101.3 / (101.3 + WORST_KPA)
    assert squeezed_ml > 1.2 * leads_ml
    assert f"to {squeezed_ml:.1f} ml, and the dry leads hold only {leads_ml:.1f} ml" in PAGE
