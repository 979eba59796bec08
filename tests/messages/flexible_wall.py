"""What brings about the messages that only a flexible-wall test has."""

from permctl.archive import result_of
from tests.flexible_wall import liner
from tests.flexwall_log import flowing, spoilt
from tests.messages.causes import Cause


def cause(label, harmless=False, setup=None, notes=(), **given):
    def result():
        test = liner(**given) | {"notes": list(notes)}
        test["flexible_wall"] |= setup or {}
        return result_of(test)

    return [Cause(label, result, is_harmless=harmless)]


def on_the_board(label, make_log):
    return [Cause(label, lambda: result_of(make_log().analysis.test()))]


def asked_to_open():
    return flowing().permeate(4, 0, 5e-5).ask("open", "permeating").ask("levels")


CAUSES = {
    "pressure_lost": on_the_board(
        "the air fades", lambda: spoilt(flowing().permeate(1), cell_kpa=160, inflow_kpa=145, outflow_kpa=141)
    ),
    "overstressed": on_the_board("the cell's knob is knocked", lambda: spoilt(flowing(), cell_kpa=380)),
    "tube_ran_out": on_the_board("nobody resets the levels", lambda: flowing().permeate(30, 1e-6)),
    "valve_shut": on_the_board("the outflow tube stands still", lambda: asked_to_open().permeate(4, 0, 5e-5)),
    "valve_reopened": on_the_board("it is opened when asked", lambda: asked_to_open().permeate(6)),
    "sensor_unplugged": on_the_board("a cable is pulled", lambda: flowing().lose_a_sensor()),
    "not_finished": cause("the second morning", intervals=2),
    "low_b": cause("B is 0.62", b_value=0.62),
    "membrane_leak": cause("cell water joins the outflow", leak_ml_s=1.5e-5),
    "line_leak": cause("the outflow line drips", leak_ml_s=-1e-5),
    "b_unknown": cause("no B", harmless=True, b_value=None),
    "b_levelled": cause("B stays at 0.91", True, {"b_checks": [[275, 0.91], [345, 0.91]]}, b_value=0.91),
    "levels_unknown": cause("no burette areas", harmless=True, notes=["levels_unknown"]),
}
