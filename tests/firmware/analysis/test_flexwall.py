"""The flexible-wall analysis and method, on logs whose truth is known from the formulas that made them."""

import pytest

from permeameter.analysis.flexwall import Analysis
from permeameter.methods import flexwall as method
from tests.flexwall_log import Log, consolidated_share, flowing, spoilt


def test_darcys_law_is_recovered_and_the_test_ends():
    log = flowing().permeate(8, until=Analysis.is_over).analysis
    result = log.result()
    assert method.next_step(log) is None
    assert (result["status"], result["flexible_wall"]["finished"]) == ("ok", True)
    assert result["k20_cm_s"] == pytest.approx(1e-7, rel=0.002)
    assert result["flexible_wall"]["effective_stress_kpa"] == pytest.approx(335 - 300 - 30 * 0.0979, abs=0.1)


@pytest.mark.parametrize("drift_kpa_s", [0, -0.01])
@pytest.mark.parametrize("b", [0.6, 0.96])
def test_b_is_free_of_a_pore_pressure_that_was_already_drifting(b, drift_kpa_s):
    log = Log().check_b(b, drift_kpa_s).analysis
    assert log.b_checks[-1][1] == pytest.approx(b, abs=0.006)
    assert method.next_step(log)["stage"] == ("consolidating" if b > 0.95 else "saturating")


@pytest.mark.parametrize("creep_ml", [0, 0.35])
@pytest.mark.parametrize("tau_s", [600, 200_000])
def test_consolidation_ends_soon_after_its_primary_part(tau_s, creep_ml):
    def is_done(log):
        return method.next_step(log).get("stage") == "permeating"

    log = Log().check_b(0.98).consolidate(2, tau_s, creep_ml, is_done)
    assert consolidated_share(log.analysis.age_s() / tau_s) > 0.98 and log.analysis.age_s() < 12 * tau_s


def test_creep_cannot_hide_a_leak():
    """For a while the two flows agree, since the specimen gives up as much as the fitting loses."""
    log = Log().check_b(0.98).consolidate(1, 600, 0.35, lambda log: log.drainage.age_s > 4000).start_flow()
    ratios = []

    def is_over(log):
        ratios.append(log.flow.so_far.get("flow_ratio") or 0)
        return log.is_over()

    result = log.permeate(30, leak_ml_s=3e-5, until=is_over).analysis.result()
    assert any(abs(ratio - 1) < 0.1 for ratio in ratios)
    assert "flows_differ" in result["flags"] and "line_leak" in result["notes"]


def test_a_reset_is_asked_for_while_the_tubes_would_last_the_night():
    log = flowing()
    while method._reset(log.analysis) is None:
        log.permeate(0.5, 3e-7)
    assert log.permeate(16, 3e-7).inflow_cm > 2.5


def test_the_gap_of_a_restart_is_left_out():
    log = flowing().permeate(1)
    log.inflow_cm, log.outflow_cm = log.inflow_cm - 10, log.outflow_cm + 10
    list(log.analysis.take({"step": "restart", "t_ms": log.analysis.t_ms}))
    result = log.permeate(1.5).analysis.result()
    assert result["k20_cm_s"] == pytest.approx(1e-7, rel=0.002) and "resumed" in result["notes"]


def test_a_tube_that_is_reset_unasked_begins_the_intervals_again():
    log = spoilt(flowing().permeate(20), inflow_cm=52, outflow_cm=8).permeate(4)
    assert log.analysis.result()["k20_cm_s"] == pytest.approx(1e-7, rel=0.002)


@pytest.mark.parametrize(("inflow_cm", "wanted"), [(24, "join"), (9, "levels")])
def test_tubes_that_were_not_joined_give_no_zero(inflow_cm, wanted):
    log = Log().check_b(0.98).ask("levels", "consolidating", inflow_cm=inflow_cm, outflow_cm=8).ask("join")
    assert log.analysis.knobs.zeros["level_cm"] == 0 and method.next_step(log.analysis)["step"] == wanted


def test_tubes_with_no_calibration_are_flagged():
    assert flowing(calibrated=False).permeate(8).analysis.result()["flags"] == ["uncalibrated"]


@pytest.mark.parametrize("k_cm_s", [5e-7, 1e-6, 2e-6, 4e-6])
def test_one_fall_is_enough_with_the_bridge_open(k_cm_s):
    log = Log().check_b(0.98).consolidate().ask("levels", "permeating", inflow_cm=52, outflow_cm=8)
    result = log.permeate(8, k_cm_s, until=lambda log: log.is_over() or log.has_fallen()).analysis.result()
    assert (result["status"], result["k20_cm_s"]) == ("ok", pytest.approx(k_cm_s, rel=0.005))
