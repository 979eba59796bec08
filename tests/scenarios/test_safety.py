"""Stop, latching, floats, deadlines and stray input."""

import random

import pytest

from permctl.twin import RigSpec, Twin
from permctl.twin.operator import Operator
from tests import rigs

QUICK = {"saturation": "already"}


@pytest.mark.parametrize(
    ("k", "phase", "then_s"),
    [(0.3, "Head to", 4), (0.3, "Collecting 4", 3), (5e-4, "Refilling", 4), (1e-6, "Fall 1", 100.37)],
)
def test_stop_acts_within_a_tenth_of_a_second(k, phase, then_s):
    was_on = []

    def stop(twin):
        yield from rigs.until_shown(twin, phase)
        yield then_s
        was_on.append(not twin.truth.outputs_off)
        twin.press("stop")
        yield 0.1
        was_on.append(not twin.truth.outputs_off)
        twin.release("stop")

    outcome = rigs.run(rigs.plan(k, entries=QUICK), stop)
    assert was_on == [True, False]
    assert outcome.result["flags"][:2] == ["stopped", "interrupted"]


def test_a_fault_stays_until_ok_even_once_it_is_mended():
    with rigs.bench_with(RigSpec()) as session:
        session.test(rigs.plan(3e-2, "temp_85", entries=QUICK))
        twin = session.twin
        for button in ("stop", "up", "stop"):
            twin.run(session.operator.tap(button))
        twin.advance(3600)
        assert session.look()["fault"] == "temp_wrong"
        assert "Probe reads wrongly" in "".join(twin.screen())
        twin.run(session.operator.tap("ok"))
        assert session.look()["state"] == "idle"


@pytest.mark.parametrize(("fault", "flag"), [("sump_dry", "sump_dry"), ("funnel_float_cut", "funnel_high")])
def test_a_float_open_at_power_up_is_shown_and_the_pump_never_starts(fault, flag):
    with rigs.bench_with(RigSpec()) as session:
        session.twin.start_fault(fault)
        session.twin.advance(3)
        assert session.twin.screen()[0].startswith("!")
        assert session.test(rigs.plan(3e-2))["flags"][0] == flag
        assert "pump" not in {edge.output for edge in session.twin.truth.edges}


def test_a_funnel_full_at_power_up_is_not_taken_for_zero():
    outcome = rigs.run(rigs.plan(3e-2, funnel_full=True, entries=QUICK))
    assert outcome.result["status"] == "ok" and not outcome.broken_rules()


def test_another_program_on_the_port_does_not_abort_a_test():
    def intrude(twin):
        yield from rigs.until_shown(twin, "Collecting 2")
        twin.board.usb.send_to_board(b"\r\x03\x03\r\x01\x04import machine\r")

    assert rigs.run(rigs.plan(3e-2, entries=QUICK), intrude).result["status"] == "ok"


def test_a_knock_while_the_scale_is_zeroed_does_no_harm():
    def knock(twin):
        yield from rigs.until_shown(twin, "Zeroing")
        while "Zeroing" in twin.screen()[1]:
            twin.start_fault("knock")
            yield 1.9

    assert rigs.run(rigs.plan(3e-2, entries=QUICK), knock).result["status"] == "ok"


def test_buttons_pressed_during_a_slow_fall_do_no_harm():
    assert rigs.run(rigs.plan(8e-6), rigs.fidget(seed=32, stop_share=0)).result["status"] == "ok"


def test_readings_that_cannot_be_worked_out_do_not_crash_every_boot():
    sources = rigs.firmware_with("permeameter/analysis/result.py", "\n_report = None\n")
    with rigs.bench_with(RigSpec(1e-4), sources, within_s=2000) as session:
        twin = session.twin
        twin.run(Operator(twin).set_up({}, {}))
        twin.run(Operator(twin).run_test())
        twin.advance(60)
        assert "Firmware error" in "".join(twin.screen())
        assert (twin.board.boots, twin.truth.outputs_off) == (1, True)


def test_an_answer_that_the_heap_has_no_room_for_does_not_end_a_test():
    every_third = """
_whole, _calls = message_line, []

def message_line(*args):
    _calls.append(1)
    if len(_calls) % 3 == 0 and len(_calls) < 40:
        raise MemoryError
    return _whole(*args)
"""
    sources = rigs.firmware_with("permeameter/records/wire.py", every_third)
    outcome = rigs.run(rigs.plan(3e-2, entries=QUICK), sources=sources)
    assert outcome.result["status"] == "ok" and not outcome.broken_rules()


def test_stop_held_at_power_up_leaves_the_repl_with_no_watchdog():
    twin = Twin(RigSpec())
    twin.press("stop")
    with twin:
        twin.advance(30)
        assert (twin.board.state, twin.board.boots, twin.truth.outputs_off) == ("repl", 1, True)


@pytest.mark.parametrize("seed", range(3))
def test_random_presses_anywhere_break_nothing(seed):
    draws = random.Random(seed)
    with Twin(RigSpec(seed=seed)) as twin:
        for _ in range(500):
            button = draws.choices(("up", "down", "ok", "stop"), (2, 4, 4, 1))[0]
            twin.press(button)
            twin.advance(draws.choice((0.15, 0.15, 1.5)))
            twin.release(button)
            twin.advance(draws.choice((0.15, 0.15, 0.15, 3)))
        assert not twin.board.tracebacks
        assert (twin.board.boots, twin.truth.spilled_ml) == (1, 0)
