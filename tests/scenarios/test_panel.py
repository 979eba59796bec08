"""The menus, by the buttons and the pixels alone."""

import pytest

from permctl.twin import RigSpec, Twin
from permctl.twin.operator import Operator
from permeameter.messages import MESSAGES
from permeameter.panel.font import CHARACTERS
from permeameter.records import fields
from tests import rigs


@pytest.fixture
def twin():
    with Twin(RigSpec()) as twin:
        twin.run(Operator(twin).wait_for_home())
        yield twin


def open_field(twin, menu, label):
    twin.run(Operator(twin).select(menu))
    twin.run(Operator(twin).select(label))


def hold(twin, button, seconds):
    twin.press(button)
    twin.advance(seconds)
    twin.release(button)
    twin.advance(0.2)
    return twin.screen()


def test_values_are_kept_through_a_power_cut(twin):
    twin.run(
        Operator(twin).set_up({"number": 12, "length_cm": 11.64, "diameter_cm": 10.16}, {"method": "falling"})
    )
    twin.cut_power()
    twin.advance(10)
    assert [row.split() for row in twin.screen()[1:3]] == [
        ["Start", "#12", "11.64x10.16"],
        ["Test", "falling"],
    ]


def test_stop_leaves_a_value_as_it_was(twin):
    open_field(twin, "Specimen", "Length")
    hold(twin, "up", 2)
    assert "13.20 cm" in "".join(hold(twin, "stop", 0.15))


def test_a_dial_reading_beyond_the_length_is_refused(twin):
    operator = Operator(twin)
    twin.run(operator.enter("Specimen", {"length_cm": 2}))
    open_field(twin, "Specimen", "Dial")
    twin.run(operator.dial(25, 3))
    assert twin.screen()[0].startswith("REFUSED")


def test_an_earlier_result_is_shown_in_the_chosen_units_and_reference():
    entries = {"saturation": "already", "units": "m/s", "ref_temp_c": 10}
    with rigs.bench_with(RigSpec(1e-4)) as session:
        twin, operator = session.twin, session.operator
        session.test(rigs.plan(1e-4, entries=entries))
        twin.cut_power()
        twin.advance(10)
        open_field(twin, "Results", "#1")
        twin.run(operator.tap("up"))
        title, k_row = twin.screen()[:2]
    label, number, unit = k_row.split()
    assert (title.split()[-1], label, unit) == ("GOOD", "k10", "m/s")
    assert float(number) == pytest.approx(1e-6 / 1.301, rel=0.025)


@pytest.mark.parametrize(("k", "rig"), [(3e-2, "full"), (5e-4, "full"), (3e-6, "full"), (1e-5, "kit")])
def test_the_time_left_is_within_a_factor_of_two_or_is_not_given(k, rig):
    time_left = rigs.TimeLeft()
    rigs.run(rigs.plan(k, rig=rig), time_left)
    wrong, _, none = time_left.shares()
    assert wrong < 0.1 and none < 0.6


def test_every_message_and_label_fits_and_can_be_drawn():
    for title, advice in MESSAGES.values():
        assert len(title) <= 20 and set(title + advice) <= set(CHARACTERS)
    for _, field in fields.SPECIMEN + fields.SETTINGS:
        for value in field.choices or field.limits or ():
            assert len(field.label) + 1 + len(field.text(value)) <= 21, field.label


@pytest.mark.parametrize(
    ("buzzer", "fault", "calls", "verdict"), [("on", (), 6, 1), ("on", ("temp_85",), 6, 5), ("off", (), 0, 0)]
)
def test_the_buzzer_calls_for_each_request_and_tells_a_good_result_from_any_other(
    buzzer, fault, calls, verdict
):
    heard = []

    def listen(twin):
        yield from rigs.until_shown(twin, "MEASURING")
        heard.append(twin.rig.beeps)

    with rigs.bench_with(RigSpec(1e-3)) as session:
        twin = session.twin
        twin.spawn(listen(twin))
        session.test(rigs.plan(1e-3, *fault, entries={"buzzer": buzzer, "saturation": "already"}))
        twin.advance(5)
        assert (heard, twin.rig.beeps, twin.buzzing) == ([calls], calls + verdict, False)
