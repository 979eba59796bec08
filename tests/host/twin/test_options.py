"""How the command line, the operator and the firmware's pins reach the twin's water."""

import argparse

import pytest

from permctl.commands._rig_options import add_rig_options, plan_from
from permctl.errors import UserError
from permctl.twin import RigSpec, Twin
from permctl.twin.operator import Operator
from tests.host.twin.tools import bare, running


def planned(*words):
    parser = argparse.ArgumentParser()
    add_rig_options(parser)
    return plan_from(parser.parse_args(words))


def test_the_options_fix_the_soil_and_the_effects():
    plan = planned("--mv", "0.5", "--sr", "0.8", "--effect", "film=0", "--effect", "weir_offset=-0.1")
    twin = Twin(plan.rig(), {})
    effects = twin.rig.errors.effects
    assert (effects["film"], effects["weir_offset"], twin.truth.mv_per_mpa) == (0, -0.1, 0.5)
    assert twin.truth.summary()["sr"] == pytest.approx(0.8)


@pytest.mark.parametrize(
    "option, value, complaint",
    [
        ("--sr", "80", "--sr must be from 0.6 to 1, not 80"),
        ("--mv", "-1", "--mv must be from 0 to 30"),
        ("--mv", "nan", "--mv must be from 0 to 30"),
        ("--true-standpipe", "0", "--true-standpipe must be from 0.1 to 30"),
        ("--fault", "power_cut@60:long", "after the : must come seconds"),
        ("--fault", "power_cut@start-5", "after the @ must come seconds"),
        ("--fault", "crash:60", "cannot be given a length"),
        ("--effect", "film", "a name and a number"),
        ("--effect", "film=thick", "a name and a number"),
        ("--effect", "flim=1", "no effect 'flim': choose from loose, inertia"),
        ("--effect", "bubble=-1", r"bubble must be from 0 to 10 \(ml\), not -1"),
        ("--effect", "lag=inf", "lag must be from 0 to 20"),
    ],
)
def test_a_bad_option_is_named(option, value, complaint):
    with pytest.raises(UserError, match=complaint):
        planned(f"{option}={value}")


def test_a_fault_can_count_from_start_and_be_given_a_length():
    plan = planned("--fault", "power_cut@start+30:3600", "--fault", "knock@5")
    assert plan.timed_faults() == [("power_cut", 30, 3600, True, 1), ("knock", 5, None, False, 1)]


def test_the_operator_tells_the_taps_from_their_spacing():
    with Twin(RigSpec()) as twin:
        twin.run(Operator(twin).set_up({}, {"spacing1_cm": 4.0, "taps": "yes"}))
        assert b'"taps":"yes"' in twin.flash.get("/settings.dat")


def test_the_operator_turns_the_top_cock_when_asked():
    twin = bare()
    for title, opening in (("SHUT THE TOP COCK", 0), ("OPEN THE TOP COCK", 1)):
        Operator(twin).carry_out(title, "")
        assert twin.snapshot()["cocks"] == {"top": opening, "base": 1}


@pytest.mark.parametrize(
    "fitted, taken_back, shuts", [(True, True, True), (True, False, False), (False, True, False)]
)
def test_the_inlet_valve_obeys_its_pin_once_that_is_taken_back_from_the_spi(fitted, taken_back, shuts):
    program = f"""
        inlet = Pin(18, Pin.OUT)
        machine.SPI(0, sck=inlet, mosi=Pin(19), miso=Pin(16))
        if {taken_back}:
            inlet = Pin(18, Pin.OUT)
        inlet.on()
        time.sleep(5)
    """
    with running(program, inlet_valve=fitted) as twin:
        twin.advance(2)
        assert twin.snapshot()["valves"]["inlet"] == twin.truth.outputs_off == (not shuts)
        twin.cut_power()
        twin.advance(1)
        assert twin.snapshot()["valves"]["inlet"]
