"""The flexible-wall bench against closed forms, with no firmware."""

import math
from statistics import mean, stdev

import pytest
from pytest import approx

from permctl.twin import FlexTwin, RigSpec, faults_of
from permctl.twin.console import Console
from permctl.twin.effects import ALL_EFFECTS
from permctl.twin.flexwall.cell import TUBES
from tests.host.twin.test_kit_bench import work
from tests.host.twin.tools import PRELUDE, density, sample, viscosity

CM_PER_KPA, HOUR_S, DAY_S = 10.197, 3600, 86_400
SIZE = {"length_cm": 7, "diameter_cm": 7, "porosity": 0.4}


def bench(k=1e-7, mv_per_mpa=0.3, **given):
    """With no effect but those named. Other keywords are the RigSpec's."""
    effects = {name: given.pop(name, 0.0) for name in ALL_EFFECTS}
    twin = FlexTwin(RigSpec(k, rig="flexwall", mv_per_mpa=mv_per_mpa, effects=effects, **SIZE | given), {})
    for tube in TUBES:
        work(twin, twin.hands[1].set_level(tube, 30, exactly=True))
    return twin, twin.cells[1]


def press(twin, seconds, valves=True, **kpa):
    cell = twin.cells[1]
    for tube in TUBES:
        cell.set_valve(tube, valves)
    cell.set_bridge("outflow" not in kpa)
    for knob, value in kpa.items():
        cell.turn(knob, value)
    twin.clock.skip(seconds)


def held_ml(cell):
    return [cell.level_cm(tube) * cell.tubes[tube].area_cm2 for tube in TUBES]


def flows_ml(twin, seconds):
    """In and out. Over whole days, the room's swing drops out."""
    before = held_ml(twin.cells[1])
    twin.clock.skip(seconds)
    after = held_ml(twin.cells[1])
    return before[0] - after[0], after[1] - before[1]


def volume_ml(cell):
    return math.prod(cell.errors.size(cell.spec))


def test_the_levels_close_as_in_a_falling_head_with_a_rising_tailwater():
    twin, cell = bench(1e-6, mv_per_mpa=0.001)
    press(twin, 600, cell=335, inflow=302, outflow=300)

    def head_cm():
        return 2 * CM_PER_KPA / 0.993 + cell.level_cm("inflow") - cell.level_cm("outflow")

    first_cm, (length_cm, area_cm2) = head_cm(), cell.errors.size(cell.spec)
    fluidity = mean(sample(twin, 60, 360, lambda: viscosity(20) / viscosity(twin.snapshot()["temp_c"])))
    tubes_cm2 = 1 / sum(1 / tube.area_cm2 for tube in cell.tubes.values())
    rate_per_s = 1e-6 * fluidity * 0.993 * area_cm2 / length_cm / tubes_cm2  # water, less air, weighs 0.993
    assert math.log(first_cm / head_cm()) == approx(rate_per_s * 21_600, rel=0.01)


@pytest.mark.parametrize("factor, degree", [(0.0314, 0.2), (0.197, 0.5), (0.848, 0.9)])
def test_consolidation_follows_terzaghi(factor, degree):
    twin, cell = bench(1e-6, mv_per_mpa=0.5, tube_cm2=20)
    press(twin, 2 * HOUR_S, cell=20)
    before_ml = sum(held_ml(cell))
    cv_cm2_s = 1e-6 * viscosity(20) / viscosity(twin.snapshot()["temp_c"]) / (0.5e-3 / CM_PER_KPA)
    press(twin, 0.5 + factor * 3.5**2 / cv_cm2_s, cell=50)
    assert (sum(held_ml(cell)) - before_ml) / (0.5e-3 * 30 * volume_ml(cell)) == approx(degree, abs=0.015)


@pytest.mark.parametrize("sr", [1, 0.99, 0.9])
def test_b_follows_from_the_gas_and_the_skeleton(sr):
    twin, cell = bench(1e-5, sr=sr)
    press(twin, 600, valves=False)
    before_kpa = cell.pore_kpa()
    press(twin, 60, valves=False, cell=30)
    rise_kpa = cell.pore_kpa() - before_kpa
    fluid_per_kpa = 4.6e-7 + (1 - sr) / (101.3 + before_kpa + rise_kpa)
    assert rise_kpa / 30 == approx(1 / (1 + 0.4 * fluid_per_kpa / 0.3e-3), abs=0.005)
    assert cell.truth.b_value == approx(rise_kpa / 30, abs=0.005)


@pytest.mark.parametrize("back_kpa", [100, 500])
def test_back_pressure_dissolves_the_air_by_boyle_and_henry(back_kpa):
    twin, cell = bench(1e-5, sr=0.95, air_dissolving=1, tube_cm2=2)
    first_kpa = 101.3 + cell.pore_kpa()
    press(twin, DAY_S / 2, cell=back_kpa + 10, inflow=back_kpa)
    ratio = first_kpa / (101.3 + cell.pore_kpa())
    assert 1 - twin.truth()["sr"] == approx(max(0, 0.05 * ratio - 0.02 * (1 - ratio)), abs=5e-4)


def test_k_falls_with_the_stress_and_the_truth_is_at_the_mean():
    passed = []
    for stress_kpa in (10, 45):
        twin, cell = bench(mv_per_mpa=0.01, stress_k=3, stress_kpa=45, tube_cm2=20)
        press(twin, HOUR_S, cell=302 + stress_kpa, inflow=301, outflow=299)
        passed.append((mean(flows_ml(twin, DAY_S)), twin.truth()))
    (loose_ml, loose), (tight_ml, tight) = passed
    assert tight["k20_cm_s"] == approx(1e-7, rel=0.01)
    power = math.log(3) / math.log(4.5)
    expected = (tight["effective_stress_kpa"] / loose["effective_stress_kpa"]) ** power
    assert (loose_ml / tight_ml, loose["k20_cm_s"] / tight["k20_cm_s"]) == approx((expected,) * 2, rel=0.015)


def test_levels_that_are_set_apart_are_a_permeation_too():
    twin, cell = bench(1e-6, mv_per_mpa=0.01, stress_k=3)
    press(twin, 600, cell=320, inflow=300)
    cell.service("outflow", -0.1)  # one tube is reset, slowly, before the other
    twin.clock.skip(60)
    cell.service("outflow", 0)
    work(twin, twin.hands[1].set_level("outflow", 30))
    assert cell.truth.permeating_since_s is None
    work(twin, twin.hands[1].set_level("inflow", 55))
    twin.clock.skip(600)
    assert cell.truth.permeating_since_s == approx(twin.now_s - 570, abs=15)
    assert cell.truth.k20_cm_s == approx(1e-6 * (35 / cell.truth.stress_kpa) ** 0.7304, rel=1e-3)


def test_secondary_compression_and_a_tubes_creep_go_by_tenfolds_of_time():
    twin, cell = bench(1e-5, mv_per_mpa=0.01, secondary=0.2, tube_cm2=20)
    press(twin, DAY_S / 10, cell=45)
    strain = -sum(each * sign for each, sign in zip(flows_ml(twin, 0.9 * DAY_S), (1, -1), strict=True))
    stress_kpa = cell.truth.stress_kpa - cell.specimen._first_stress_cm / CM_PER_KPA
    assert strain / volume_ml(cell) == approx(0.002 * stress_kpa / 35, rel=0.08)
    twin, cell = bench(tube_swell=1)
    first_ml = held_ml(cell)[0]
    press(twin, 2, valves=False, inflow=500)
    assert first_ml - held_ml(cell)[0] == approx(0.5, abs=0.08)
    twin.clock.skip(100)
    assert flows_ml(twin, 900)[0] == approx(0.1, rel=0.05)


@pytest.mark.parametrize("fault, in_less_out", [(None, 0), ("fitting_leak", 0.5), ("membrane_leak", -0.5)])
def test_a_leak_parts_inflow_and_outflow_by_half_the_flow(fault, in_less_out):
    twin, _ = bench(mv_per_mpa=0.01, tube_cm2=20)
    press(twin, HOUR_S, cell=334, inflow=305, outflow=295)
    sound_ml = mean(flows_ml(twin, DAY_S))
    if fault:
        twin.start_fault(fault)
    inflow_ml, outflow_ml = flows_ml(twin, DAY_S)
    assert (inflow_ml - outflow_ml) / sound_ml == approx(in_less_out, abs=0.08)


def test_a_dummy_passes_only_what_the_membrane_does_and_an_empty_cell_joins_the_gauges():
    twin, cell = bench(membrane=0.02)
    cell.fit("dummy")
    press(twin, HOUR_S, cell=337, inflow=310, outflow=290)
    assert flows_ml(twin, DAY_S) == approx((-0.0074, 0.0126), abs=0.001)
    press(twin, 1, valves=False)
    cell.fit("empty")
    press(twin, 30, valves=False, cell=500)
    assert cell.pore_kpa() == approx(cell.cell_kpa(), abs=0.01)


def test_a_tube_runs_out_into_the_trap_and_a_reset_mends_it():
    twin, cell = bench(1e-5)
    press(twin, HOUR_S, cell=350, inflow=320, outflow=300)
    assert (cell.level_cm("inflow"), cell.level_cm("outflow")) == approx((0, 60), abs=0.1)
    assert 5 < twin.truth()["spilled_ml"] < 12
    press(twin, 1, valves=False, inflow=300)
    work(twin, twin.hands[1].set_level("inflow", 10))
    work(twin, twin.hands[1].join_tubes())
    assert cell.level_cm("inflow") == approx(cell.level_cm("outflow"), abs=0.1) == approx(35, abs=1.5)


def test_the_compressor_fades_from_the_highest_pressure_down_and_returns():
    twin, cell = bench()
    press(twin, 60, cell=400, inflow=360)
    twin.start_fault("compressor_off")
    twin.clock.skip(HOUR_S / 2)
    assert cell.air_kpa("inflow") == 360 and cell.cell_kpa() == approx(376, abs=1)
    twin.clock.skip(HOUR_S)
    assert cell.air_kpa("inflow") == 0
    twin.clock.skip(5 * HOUR_S)
    assert cell.air_kpa("outflow") == 360


def test_the_staff_are_there_from_eight_to_five_on_weekdays():
    twin, _ = bench(start_hour=0)
    waits = {hour: twin.room.wait_for_staff_s(hour * HOUR_S) / HOUR_S for hour in (7, 16, 17, 113, 140)}
    assert waits == {7: 1, 16: 0, 17: 15, 113: 63, 140: 36}


READER = """
bus = machine.I2C(0, sda=Pin(4), scl=Pin(5))
Pin(17, Pin.OUT, value=1)
seen.append(bus.scan())
while True:
    row = []
    for channel in range(5):
        bus.writeto(0x71, bytes([1 << channel]))
        bus.writeto(0x28, b"\\xaa\\x00\\x00")
        time.sleep_ms(6)
        row.append((int.from_bytes(bus.readfrom(0x28, 7)[1:4], "big") - 1677722) / 13421772)
    seen.append(row)
    time.sleep_ms(100)
"""


def test_each_cell_has_a_switch_and_five_sensors_that_read_within_their_floors():
    spec = RigSpec(rig="flexwall", cells_k20_cm_s=(1e-7, 1e-5, 1e-8), seed=4)
    with FlexTwin(spec, {"main.py": PRELUDE + READER, "notes.py": "seen = []"}) as twin:
        cell = twin.cells[2]
        for knob, kpa in (("cell", 500), ("inflow", 470), ("outflow", 440)):
            cell.turn(knob, kpa)
        cell.set_bridge(False)
        twin.advance(60)
        found, *rows = twin.board.modules["notes"].seen
    assert found == [0x70, 0x71, 0x72]
    psi = [(-1, 2), (-1, 2), (-30, 60), (0, 150), (0, 150)]
    columns = [[(low + span * row[n]) * 6.8948 for row in rows[-100:]] for n, (low, span) in enumerate(psi)]
    inflow, outflow, bias, outer, pore = map(mean, columns)
    levels_cm = [kpa * CM_PER_KPA / (density(22) - 0.0067) for kpa in (inflow, outflow)]
    assert levels_cm == approx([cell.level_cm(tube) for tube in TUBES], abs=2)
    assert bias == approx(30, abs=8) and (outer, pore) == approx((501, cell.pore_kpa()), abs=19)
    assert (stdev(columns[0]) * CM_PER_KPA, stdev(columns[2])) == approx((0.015, 0.04), rel=0.25)


@pytest.mark.parametrize("exponent", [-10, -7, -3])
def test_with_every_effect_any_soil_takes_up_the_back_pressure(exponent):
    twin = FlexTwin(RigSpec(10.0**exponent, rig="flexwall", sr=0.9, seed=exponent, tube_cm2=2, **SIZE), {})
    cell = twin.cells[1]
    for kpa in (100, 300, 650):
        press(twin, HOUR_S, cell=kpa + 20, inflow=kpa)
    press(twin, DAY_S / 2, cell=690, inflow=650)
    truth = twin.truth()
    assert 0.97 < truth["sr"] <= 1 or exponent < -8
    assert cell.pore_kpa() == approx(653, abs=5) and truth["volume_change_ml"] < 0


def test_a_fault_needs_its_part_and_its_cell():
    spec = RigSpec(rig="flexwall")
    assert {"membrane_leak", "power_cut", "temp_85", "slow_air"} < set(faults_of(spec))
    assert not {"knock", "gate_stuck", "top_up"} & set(faults_of(spec))
    with pytest.raises(ValueError, match="no such cell"):
        FlexTwin(spec, {}).start_fault("fitting_leak", cell=2)


def test_the_terminal_works_any_cell_by_hand():
    said = []
    with FlexTwin(RigSpec(rig="flexwall", cells_k20_cm_s=(1e-7, 1e-8)), {}) as twin:
        console = Console(twin, said.append)
        for line in (
            "2 cell 300",
            "2 back 250",
            "2 inflow level 50",
            "bridge shut",
            "3 join",
            "cell 900",
            "2",
        ):
            twin.run(console._obey(line))
    first, second = twin.snapshot()["cells"]
    assert (second["cell_kpa"], second["outflow_kpa"], second["inflow_cm"]) == approx((301, 250, 50), abs=3)
    assert "Shut: inflow, outflow, bridge.\nCell 2" in said[3] and first["inflow_kpa"] == 0
    assert said[4:] == [
        "Not done: there is no cell 3 on this bench.",
        "Not done: cell needs an amount from 0 to 700 kPa.",
        console.help,
    ]
