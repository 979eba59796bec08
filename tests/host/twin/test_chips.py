"""Each chip against its datasheet, and each error against its stated size."""

from statistics import mean, median, stdev

import pytest
from pytest import approx

from permctl.twin import RigSpec
from permctl.twin.chips.ds18b20 import crc8
from permctl.twin.physics.errors import Errors
from tests.host.twin.tools import hold, plain, pour_head, sample


def clock_out(twin, high_us=1):
    """25 pulses by hand. Gives the signed word, and DOUT after the last."""
    scale, bits = twin.rig.scale, []
    while scale.dout():
        twin.clock.skip(0.01)
    for _ in range(25):
        scale.set_clock(1, twin.clock.now_us)
        twin.clock.skip(high_us / 1e6)
        bits.append(scale.dout())
        scale.set_clock(0, twin.clock.now_us)
    word = int("".join(map(str, bits[:24])), 2)
    return word - (word >> 23 << 24), bits[24]


def grams(twin, count):
    def read():
        pairs = f"{int.from_bytes(twin.rig.scale.shift(bytes([0xAA] * 6 + [0x80]), 1, 1), 'big'):056b}"
        word = int(pairs[1:48:2], 2)
        return (word - (word >> 23 << 24)) / twin.rig.errors.counts_per_g

    return sample(twin, count, 1 / twin.rig.errors.scale_rate_hz + 1e-6, read)


def warm(**spec):
    twin = plain(**spec)
    twin.clock.skip(1500)
    return twin


def noise(values):
    """The rms, from the median step, so that neither spikes nor drift count."""
    return median(abs(b - a) for a, b in zip(values, values[1:], strict=False)) / 0.6745 / 2**0.5


def pressure_cm(twin, wait_s=0.005):
    sensor = twin.rig.sensors[0]
    sensor.write(b"\xaa\x00\x00")
    twin.clock.skip(wait_s)
    data = sensor.read(7)
    psi = (int.from_bytes(data[1:4], "big") - 1_677_722) / 13_421_772 * 5
    return data[0], psi * 70.307


def scratchpad(twin, wait_s=0.75):
    probe = twin.rig.probe
    for command, pause_s in ((0x44, wait_s), (0xBE, 0)):
        probe.reset()
        probe.write_byte(0xCC)
        probe.write_byte(command)
        twin.clock.skip(pause_s)
    data = bytes(probe.read_bits(8) for _ in range(9))
    return int.from_bytes(data[:2], "little", signed=True) / 16, crc8(data) == 0


@pytest.mark.parametrize(
    "draw, limit",
    [
        (lambda e: e.counts_per_g / 430 - 1, 0.10),
        (lambda e: e.calibration["scale"]["counts_per_g"] / e.counts_per_g - 1, 0.002),
        (lambda e: e.scale_rate_hz / 10 - 1, 0.08),
        (lambda e: e.head_gain - 1, 0.01),
        (lambda e: e.calibration["head"]["span"] * e.head_gain - 1, 0.002),
        (lambda e: e.calibration["gates"]["heights_cm"][1] - e.gates_cm[1], 0.05),
        (lambda e: e.probe_offset_k + e.calibration["probe"]["offset_k"], 0.5),
        (lambda e: e.length_cm, 0.05),
        (lambda e: e.diameter_cm, 0.01),
        (lambda e: e.standpipe_area_cm2 / e.calibration["standpipe"]["area_cm2"] - 1, 0.005),
        (lambda e: e.calibration["loss"]["b"] / e.loss_b - 1, 0.03),
        (lambda e: e.calibration["loss"]["c"] / e.loss_c - 1, 0.03),
        (lambda e: e.pump_start_s - 1.5, 0.5),
    ],
)
def test_each_error_is_drawn_evenly_over_its_whole_range(draw, limit):
    shares = [draw(Errors(RigSpec(seed=seed))) / limit for seed in range(200)]
    assert -1 <= min(shares) < -0.93 and 0.93 < max(shares) <= 1
    assert stdev(shares) == approx(3**-0.5, rel=0.12)


def test_the_hx711_sends_24_bits_top_first_and_then_holds_dout_high():
    twin = warm()
    empty, last = clock_out(twin)
    twin.put_on_scale(1000)
    loaded, _ = clock_out(twin)
    assert last == 1
    assert (loaded - empty) / twin.rig.errors.counts_per_g == approx(1000, abs=0.5)
    assert median(grams(twin, 5)) == approx(loaded / twin.rig.errors.counts_per_g, abs=0.5)


def test_a_clock_held_high_powers_the_hx711_down_and_its_first_samples_are_then_wrong():
    twin = warm()
    twin.put_on_scale(2000)
    right_g = median(grams(twin, 5))
    assert clock_out(twin, high_us=61)[0] == -1
    assert twin.truth.longest_clock_high_us == 61
    assert [abs(g - right_g) < 1 for g in grams(twin, 6)] == [False] * 4 + [True] * 2


def test_unread_conversions_are_counted_as_lost():
    twin = warm()
    grams(twin, 20)
    assert twin.truth.lost_scale_samples == 0
    twin.clock.skip(3 / twin.rig.errors.scale_rate_hz)
    grams(twin, 1)
    assert twin.truth.lost_scale_samples == 3


def test_the_scales_noise_and_spikes():
    twin = warm()
    values = grams(twin, 20_000)
    middle_g = median(values)
    assert noise(values) == approx(0.06, rel=0.05)
    assert 8 <= sum(abs(g - middle_g) > 3 for g in values) <= 35
    hold(twin, 3, "pump")
    assert noise(grams(twin, 3000)) == approx(0.2, rel=0.08)
    hold(twin, 3)
    twin.start_fault("scale_spikes")
    values = grams(twin, 5000)
    middle_g = median(values)
    assert mean(3.5 < abs(g - middle_g) < 9.5 for g in values) == approx(0.02, abs=0.007)
    assert mean(abs(g - middle_g) > 9.5 for g in values) == approx(0.03, abs=0.007)


def test_the_scale_warms_up_wanders_and_creeps():
    warm_ups, wanders, creeps = [], [], []
    for seed in range(40):
        twin = plain(seed=seed)
        cold = median(grams(twin, 18)[9:])
        twin.clock.skip(600)
        warm_ups.append(abs(median(grams(twin, 9)) - cold))
        settled = median(grams(twin, 9))
        twin.clock.skip(600)
        wanders.append(median(grams(twin, 9)) - settled)
        twin.put_on_scale(3000)
        loaded = median(grams(twin, 9))
        twin.clock.skip(100)
        creeps.append(median(grams(twin, 9)) - loaded)
    assert mean(warm_ups) == approx(1, abs=0.15)
    assert stdev(wanders) == approx(0.3, rel=0.3)
    assert mean(creeps) == approx(3000 * 0.0005 * 0.63, rel=0.1)


def test_the_jet_pushes_on_the_scale():
    twin = warm(k20_cm_s=0.25, outlet_loss=4, funnel_cm=33, funnel_full=True)
    hold(twin, 10, "feed", "outlet")
    state = twin.snapshot()
    push_g = twin.rig.load_cell.sample_g(0) - 300 - state["vessel_ml"] * 0.9976
    assert state["flows_ml_s"]["specimen"] == approx(30, rel=0.2)
    assert push_g == approx(4 * (state["flows_ml_s"]["specimen"] / 30) ** 2, abs=1.2)


@pytest.mark.parametrize(
    "fault, after_s, change_g",
    [("knock", 0, 200), ("knock", 0.5, 0), ("vessel_removed", 9, 300), ("scale_drift", 600, 30)],
)
def test_faults_that_move_the_scale(fault, after_s, change_g):
    twin = warm()
    before_g = median(grams(twin, 3))
    twin.start_fault(fault)
    twin.clock.skip(after_s)
    assert abs(median(grams(twin, 3)) - before_g) == approx(change_g, abs=1)


def test_the_abp2s_protocol_span_noise_and_steps():
    twin = plain()
    assert pressure_cm(twin, 0.004)[0] == 0x60
    twin.clock.skip(1)
    zeros = [pressure_cm(twin)[1] for _ in range(2000)]
    pour_head(twin, 150)
    status, _ = pressure_cm(twin)
    span = (mean(pressure_cm(twin)[1] for _ in range(200)) - mean(zeros)) / 150
    levels = sorted(set(zeros))
    assert status == 0x40
    assert span == approx(0.9977 * twin.rig.errors.head_gain, rel=4e-4)
    assert stdev(zeros) == approx(0.031, rel=0.06)
    assert levels[4] - levels[3] == approx(0.027, abs=5e-4)


def test_the_abp2s_offset_moves_a_little_at_a_power_up_more_overnight_and_with_the_room():
    twin = plain()
    for dark_s, either_way_cm in ((0, 0.1), (86_400, 1.1)):
        offsets = []
        for _ in range(60):
            twin.rig.power_on(dark_s)
            offsets.append(mean(pressure_cm(twin)[1] for _ in range(10)))
        assert max(offsets) - min(offsets) == approx(2 * either_way_cm, rel=0.15)
    hold(twin, 1, "dump")
    zeros = sample(twin, 24, 3600, lambda: mean(pressure_cm(twin)[1] for _ in range(400)))
    assert max(zeros) - min(zeros) == approx(2 * 0.03, abs=0.015)


def test_filling_ripples_the_head():
    twin = plain()
    hold(twin, 3, "pump", "fill")
    assert stdev(pressure_cm(twin, 0.01)[1] for _ in range(2000)) == approx(0.031 * 2**0.5, rel=0.08)


def test_the_abp2_can_stick_or_latch_with_a_good_status():
    twin = plain()
    last = pressure_cm(twin)
    twin.start_fault("head_stuck")
    pour_head(twin, 100)
    assert pressure_cm(twin) == last
    twin.start_fault("head_latched")
    assert twin.rig.sensors[0].read(4) == b"\x40\x00\x00\x00"


def test_the_1_wire_crc_is_that_of_maxims_note_27():
    assert crc8(bytes.fromhex("021cb801000000")) == 0xA2


def test_the_ds18b20_takes_750_ms_and_holds_a_reset_value_until_then():
    assert {scratchpad(plain(seed=seed), 0.74) for seed in range(12)} == {(85, True), (25, True)}
    for temp_c in (-5, 22):
        twin = plain(temp_c=temp_c)
        assert scratchpad(twin) == (
            approx(twin.thermometer_c() + twin.rig.errors.probe_offset_k, abs=0.033),
            True,
        )


@pytest.mark.parametrize(
    "fault, reading",
    [
        ("temp_85", (85, True)),
        ("temp_zero", (0, True)),
        ("temp_127", (127.9375, True)),
        ("temp_unplugged", (-0.0625, False)),
    ],
)
def test_the_probes_faults(fault, reading):
    twin = plain()
    twin.start_fault(fault)
    assert scratchpad(twin) == reading
