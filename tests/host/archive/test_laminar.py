"""A drainage sand's sheet that runs on into turbulent flow."""

import random
from math import sqrt

import pytest

from permctl.archive import result_of
from permctl.sheets import read_sheet

K_CM_S = 0.2
GRADIENTS = (0.05, 0.1, 0.15, 0.2, 0.5, 1, 2)


def breaks_at(critical):
    """Darcy's law up to a gradient, and Izbash's power law beyond it."""
    return lambda i: K_CM_S * min(i, critical * (i / critical) ** 0.6)


def forchheimer(b):
    """i = v / k + b v^2"""
    return lambda i: (sqrt(1 / K_CM_S**2 + 4 * b * i) - 1 / K_CM_S) / (2 * b)


def reduced(velocity, gradients=GRADIENTS, temp="20"):
    rows = [f"20,180,{20 * i},{velocity(i) * 180 * 60:.1f},60,{temp}" for i in gradients]
    text = "\n".join(["length_cm,area_cm2,head_cm,volume_ml,time_s,temp_c", *rows])
    return result_of(read_sheet(text.encode(), "s.csv").tests[0])


def used(result):
    return [n for n, row in enumerate(result["determinations"]) if row["used"]]


def test_k_comes_from_the_laminar_points_alone():
    result = reduced(breaks_at(0.2))
    assert (result["status"], used(result)) == ("ok", [0, 1, 2, 3])
    assert result["k20_cm_s"] == pytest.approx(K_CM_S, rel=0.002) and "laminar_part" in result["notes"]
    assert not any("left_out" in row for row in result["determinations"])


def test_without_a_temperature_the_k_that_is_reported_is_laminar_too():
    assert reduced(breaks_at(0.2), temp="")["k_t_cm_s"] == pytest.approx(K_CM_S, rel=0.002)


def test_the_gradients_may_be_taken_in_any_order():
    assert used(reduced(breaks_at(0.15), (2, 1, 0.5, 0.15, 0.1, 0.05))) == [3, 4, 5]


@pytest.mark.parametrize(
    ("velocity", "gradients"),
    [
        pytest.param(breaks_at(0.1), GRADIENTS, id="two laminar points"),
        pytest.param(breaks_at(0.2), (0.05, 0.1, 0.2, 1), id="four gradients"),
        pytest.param(forchheimer(30), (0.5, 0.55, 0.6, 1, 2), id="three close points, all turbulent"),
        pytest.param(forchheimer(30), GRADIENTS, id="curved from the first"),
    ],
)
def test_too_little_laminar_flow_stays_doubtful(velocity, gradients):
    assert reduced(velocity, gradients)["flags"] == ["turbulent"]


def test_k_that_has_fallen_on_a_return_to_the_first_head_stays_doubtful():
    clogging = iter([1] * 7 + [0.8])
    result = reduced(lambda i: breaks_at(0.2)(i) * next(clogging), (*GRADIENTS, 0.05))
    assert result["status"] == "flagged"


def test_among_noisy_sheets_nearly_all_sound_ones_are_good_and_no_good_one_is_far_out():
    draws, sound = random.Random(1), []
    for _ in range(100):
        has_a_break = draws.random() < 0.5
        law = breaks_at(draws.uniform(0.15, 0.4)) if has_a_break else forchheimer(10 ** draws.uniform(0, 2))
        result = reduced(lambda i, law=law: law(i) * draws.gauss(1, 0.015))
        assert result["status"] != "ok" or result["k20_cm_s"] == pytest.approx(K_CM_S, rel=0.1)
        sound += [result["status"] == "ok"] * has_a_break
    assert sum(sound) >= 0.9 * len(sound)
