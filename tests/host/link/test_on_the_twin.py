"""The whole firmware, on the simulated rig."""

from permctl.archive import Archive
from permctl.link import Client, pull
from permctl.twin import RigSpec, Twin
from permctl.twin.operator import Operator
from permctl.twin.session import Plan, Session
from tests.power_cuts import Operations, cut_a_test
from tests.records_rig import archived_lines, journal_lines


def configuration(twin):
    with Client(twin.open_port(timeout=0.5)) as client:
        return client.config()


def test_a_power_cut_in_a_write_or_erase_of_a_test(tmp_path):
    """The flash benchmark cuts every one."""
    cuts, most_lost_s = cut_a_test(Plan(RigSpec()), tmp_path, every=3)
    assert cuts > 100 and most_lost_s <= 30


def test_a_power_cut_in_any_write_or_erase_of_a_setting_or_a_calibration():
    scale = {"counts_per_g": 400.5, "points": [[gram, 400 * gram] for gram in range(50)], "unix_s": None}
    with Twin(RigSpec()) as twin:
        twin.advance(2)
        states = [configuration(twin)]
        operations = Operations(twin)
        twin.run(Operator(twin).set_up({}, {"flush_min": 5}))
        states.append(configuration(twin))
        with Client(twin.open_port(timeout=0.5)) as client:
            client.configure({"calibration": {"scale": scale}})
        states.append(configuration(twin))
    assert states[2]["settings"]["flush_min"] == 5 and states[2]["calibration"]["scale"] == scale
    reached = [states.index(configuration(restarted)) for _, restarted in operations.restarts(RigSpec())]
    assert reached == sorted(reached) and set(reached) == {0, 1, 2}


def test_the_archive_ends_identical_to_the_journal_after_every_usb_fault_and_a_cut(tmp_path):
    faults = [("usb_unplug", 5), ("usb_echo", 30), ("usb_stall", 40), ("power_cut", 170)]
    with Twin(RigSpec()) as twin, Archive(tmp_path) as archive:
        result = Session(twin, archive).test(Plan(RigSpec(), faults=faults))
        twin.cut_power(1)
        twin.advance(3)
        assert pull(Client(twin.open_port(timeout=0.5)), archive) == []
        assert archived_lines(archive, result["id"]) == journal_lines(twin.flash)
    assert "interrupted" in result["flags"] and result["date"] and len(result["determinations"]) > 3
