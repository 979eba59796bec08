"""The flexible-wall bench from its buttons, on silty clays that are done within a working day."""

import json

import pytest
from pytest import approx

from permctl.archive import Archive
from permctl.cli import main
from permctl.commands._terminal import format_cell
from permctl.link import Client
from permctl.link.errors import Refused
from permctl.twin import RigSpec
from permctl.twin.faults import Timed
from permctl.twin.flexwall.person import Person
from permctl.twin.flexwall.session import FlexSession
from permctl.twin.flexwall.twin import FlexTwin
from permctl.twin.plan import Plan
from tests.power_cuts import records_on

SOON = {"first_b_kpa": 50}


def bench(*k_cm_s, **more):
    return RigSpec(k_cm_s[0], 7, 7, rig="flexwall", cells_k20_cm_s=k_cm_s, start_hour=8, **more)


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    """The power fails with all four running. Cell 3 loses a sensor, and cell 4 is stopped."""
    faults = [Timed("power_cut", 1800, 600, from_start=True), Timed("sensor_unplugged", 3000, None, True, 3)]
    plan, folder, seen = (
        Plan(bench(1e-5, 3e-6, 1e-6, 1e-6), SOON, faults),
        tmp_path_factory.mktemp("four"),
        {},
    )

    def watch(status):
        if not seen and any(cell["warning"] == "no_reading" for cell in status["cells"]):
            seen["status"] = status
            for command in (
                session.client.stop,
                lambda: session.client.configure({"specimen": {"gs": 2}}, 2),
            ):
                with pytest.raises(Refused):
                    command()
            session.client.stop(4)

    with FlexTwin(plan.rig()) as twin, Archive(folder) as archive:
        session = FlexSession(twin, archive, watch)
        results = session.test(plan)
        assert not twin.board.tracebacks
    return results, folder, records_on(twin), seen["status"]


def test_each_cell_goes_on_whatever_befalls_the_others(four):
    first, second, unplugged, stopped = four[0]
    for result in (first, second):
        assert (result["status"], "resumed" in result["notes"]) == ("ok", True)
        assert result["k20_cm_s"] == approx(result["truth"]["k20_cm_s"], rel=0.03)
        assert result["flexible_wall"]["b_value"] == approx(result["truth"]["b_value"], abs=0.02)
    assert (unplugged["flags"][0], stopped["flags"][0]) == ("sensor_unplugged", "stopped")


def test_the_status_tells_the_cells_apart(four):
    lines = [format_cell(cell) for cell in four[3]["cells"]]
    assert [cell["test"] for cell in four[3]["cells"]] == [1, 2, 3, 4]
    assert ["no reading" in line for line in lines] == [False, False, True, False], lines


def test_the_log_gives_the_boards_result_again(four, tmp_path, capsys):
    for result in four[0]:
        out = str(tmp_path / f"{result['id']}.json")
        assert main(["replay", result["id"], "--data", str(four[1]), "--out", out]) == 0
        capsys.readouterr()
        assert main(["replay", out, "--json"]) == 0
        again = json.loads(capsys.readouterr().out)
        assert again["flags"] == result["flags"]
        assert (again["k20_cm_s"] or 0) == approx(result["k20_cm_s"] or 0, rel=1e-3)


def test_a_host_that_knows_only_rigid_cells_finds_no_readings_to_misread(four):
    assert not [record for record in four[2] if record.kind == "reading" or b'"readings"' in record.line]


def test_a_second_stress_is_a_second_test_of_a_smaller_tighter_specimen(tmp_path):
    plan = Plan(bench(1e-5), SOON | {"next_stress_kpa": 70})
    with FlexTwin(plan.rig()) as twin, Archive(tmp_path) as archive:
        first, second = FlexSession(twin, archive).test(plan)
    assert [result["specimen"]["stage"] for result in (first, second)] == ["35 kPa", "70 kPa"]
    assert second["status"] == "ok" and second["flexible_wall"]["effective_stress_kpa"] == approx(70, abs=7)
    assert second["k20_cm_s"] == approx(second["truth"]["k20_cm_s"], rel=0.03)
    assert second["length_cm"] < first["length_cm"] and second["k20_cm_s"] < first["k20_cm_s"]


def do(twin, entry):
    """The rows of the job's last screen."""
    person = Person(twin)
    twin.run(person.start_job(1, entry))
    while not twin.screen()[0].startswith(("SAVED", "REFUSED", "SELF-TEST")):
        if "Finished" in twin.screen()[1]:
            twin.run(person.tap("ok"))
        elif person.is_asked(twin.screen()):
            twin.run(person.oblige())
        twin.advance(5)
    return twin.screen()


def test_calibration_finds_the_tubes_areas_and_the_gauges_ratio():
    with FlexTwin(bench(1e-6, calibrated=False)) as twin:
        assert do(twin, "Calibrate gauges")[0].strip() == "REFUSED"
        assert [do(twin, entry)[0].strip() for entry in ("Calibrate tubes", "Calibrate gauges")] == [
            "SAVED"
        ] * 2
        with Client(twin.open_port(timeout=0.5)) as client:
            part = client.config()["calibration"]["cell1"]
        careful = twin.calibration()["cell1"]
    for end in ("inflow", "outflow"):
        assert part[end + "_cm2"] == approx(twin.cells[1].tubes[end].area_cm2, rel=0.006)
        assert part[end + "_span"] == approx(careful[end + "_span"], abs=0.006)
    assert part["pore_span"] == approx(careful["pore_span"], abs=0.003)


def test_the_self_test_finds_a_fitting_that_leaks_and_nothing_else():
    with FlexTwin(bench(1e-7)) as twin:
        twin.start_fault("fitting_leak")
        rows = do(twin, "Self-test")
    assert rows[0].strip() == "SELF-TEST FAILED"
    assert [row.split()[0] for row in rows if row.startswith("!")] == ["!In"]


def test_each_cell_keeps_its_own_specimen_through_a_power_cut(monkeypatch, capsys):
    with FlexTwin(bench(1e-6, 1e-6)) as twin:
        monkeypatch.setattr("permctl.link.connect", lambda _: Client(twin.open_port(timeout=0.5)))
        twin.advance(3)
        assert main(["specimen", "--sample", "A"]) == 2 and "--cell" in capsys.readouterr().err
        assert main(["specimen", "--cell", "2", "--sample", "B", "--stress", "10psi"]) == 0
        twin.start_fault("power_cut")
        twin.advance(10)
        capsys.readouterr()
        assert [main(["specimen", "--cell", cell, "--json"]) for cell in "12"] == [0, 0]
    first, second = map(json.loads, capsys.readouterr().out.replace("}\n{", "}|{").split("|"))
    assert [(held["sample"], held["stress_kpa"]) for held in (first, second)] == [
        ("", 35),
        ("B", approx(68.9, abs=0.1)),
    ]
