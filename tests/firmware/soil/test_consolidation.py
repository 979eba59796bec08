"""The fits that take a clay's storage out, on levels worked out here by finite differences."""

from math import log, pi

import numpy as np
import pytest

from permeameter.soil.leak import leak_rate
from permeameter.soil.regression import Regression
from permeameter.soil.storage import storage_ml_cm, time_constant_s
from permeameter.soil.transient import History, Transient

# The published check: a clay of 13.2 by 6.35 cm under a 4 mm standpipe that is filled at once.
SPECIMEN = {"length_cm": 13.2, "diameter_cm": 6.35}
AREA_CM2, PIPE_CM2, K_CM_S, MV_PER_MPA = pi * 6.35**2 / 4, pi * 0.2**2, 1e-6, 0.5
CONDUCTANCE, STORAGE = K_CM_S * AREA_CM2 / 13.2, MV_PER_MPA * 9.81e-5 * AREA_CM2 * 13.2
LAYERS = 60
NO_SWELL, NO_SEEP = (0, 1e-6), (0, 1e-12)


def system(is_open, leak=0.0):
    """The rates of change of the level and of each layer's head, as a matrix."""
    links = [2 * LAYERS * CONDUCTANCE] + [LAYERS * CONDUCTANCE] * (LAYERS - 1)
    flows = np.diag(links, 1) + np.diag(links, -1)
    flows -= np.diag(flows.sum(axis=1))
    flows[-1, -1] -= 2 * LAYERS * CONDUCTANCE * is_open
    flows[0, 0] -= leak
    return flows / np.array([PIPE_CM2] + [STORAGE / LAYERS] * LAYERS)[:, None]


def heads_cm(matrix, start, times_s):
    rates, shapes = np.linalg.eig(matrix)
    amounts = np.linalg.solve(shapes, start)
    return [(shapes @ (amounts * np.exp(rates * t_s))).real for t_s in times_s]


def fall(times_s):
    return heads_cm(system(True), [120] + [0] * LAYERS, times_s)


def as_rows(times_s, heads):
    return [
        [round(1000 * t_s), round(1e4 * cm[0]), 0, 20_000] for t_s, cm in zip(times_s, heads, strict=True)
    ]


@pytest.mark.parametrize(("times_s", "ratio"), [((448, 2540), 1.42), ((0, 36e3), 1.02), ((2e4, 4e4), 0.948)])
def test_these_levels_are_those_of_the_published_check(times_s, ratio):
    first, last = fall(times_s)
    plain = PIPE_CM2 * log(first[0] / last[0]) / (times_s[1] - times_s[0])
    assert plain / CONDUCTANCE == pytest.approx(ratio, rel=0.01)


def test_the_time_constant_is_the_published_one():
    storage = storage_ml_cm(SPECIMEN, MV_PER_MPA)
    assert time_constant_s(storage, CONDUCTANCE) == pytest.approx(866, rel=0.003)


@pytest.mark.parametrize("until_s", [2000, 2540, 3000, 4500, 8000])
def test_the_fit_finds_k_and_the_storage_before_the_clay_has_settled(until_s):
    early_s, times_s = [0, 1, 4, 16, 40], np.linspace(80, until_s, 24)
    history = History(as_rows([0], fall([0]))[0])
    history.add(as_rows(early_s, fall(early_s)))
    transient = Transient(NO_SWELL, NO_SEEP)
    for _ in transient.fit(history, as_rows(times_s, fall(times_s)), 0.003, (1e-3, 3)):
        pass
    assert transient.rate_per_s * PIPE_CM2 == pytest.approx(CONDUCTANCE, rel=0.01)
    assert transient.share * PIPE_CM2 == pytest.approx(STORAGE, rel=0.05)


@pytest.mark.parametrize("leak_share", [0, 0.2])
def test_a_leak_is_told_from_the_water_that_a_shut_clay_takes_up(leak_share):
    [start], times_s = fall([9000]), np.linspace(0, 9000, 24)
    rows = as_rows(times_s, heads_cm(system(False, leak_share * CONDUCTANCE), start, times_s))
    apparent = PIPE_CM2 * log(rows[8][1] / rows[-1][1]) / (times_s[-1] - times_s[8]) / CONDUCTANCE
    assert apparent > leak_share + 0.08  # so the plain formula would accuse a sound rig
    rate_per_s, _ = leak_rate(rows, PIPE_CM2, (STORAGE / PIPE_CM2, 866, 0.05), NO_SWELL, 0.005)
    assert rate_per_s * PIPE_CM2 / CONDUCTANCE == pytest.approx(leak_share, abs=0.02)


def test_the_regression_agrees_with_numpy():
    draws = np.random.default_rng(1)
    columns = draws.normal(size=(3, 20))
    ys = 4 + np.array([1, -2, 0.5]) @ columns + 0.1 * draws.normal(size=20)
    design = np.column_stack([np.ones(20), *columns])
    fit = Regression(columns.tolist(), [None] * 3, ys.tolist(), 0.1)
    assert fit.multiples == pytest.approx(np.linalg.lstsq(design, ys, rcond=None)[0][1:])
    assert fit.u_last == pytest.approx(0.1 * np.linalg.inv(design.T @ design)[-1, -1] ** 0.5)
