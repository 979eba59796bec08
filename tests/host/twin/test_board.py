"""The stalls and limits of MicroPython on a Pico, each met by a small program."""

import ast
import re
import signal
from pathlib import Path

import pytest
from pytest import approx

import permctl.twin
from permctl.twin import FAULTS, RigSpec, Twin
from permeameter import pins
from tests.host.twin.tools import outcome, running, seen

PUMP_ON = f"Pin({pins.OUTPUTS['pump']}, Pin.OUT, value=1)\n"
LOOP = "while True: time.sleep_ms(10)\n"
FED_LOOP = "dog = machine.WDT(timeout=2000)\nwhile True: dog.feed(); time.sleep_ms(10)\n"
BUS = """
bus = machine.I2C(0, sda=Pin(4), scl=Pin(5))
def ask(address=0x28):
    try:
        return bus.readfrom(address, 1)[0]
    except OSError as error:
        return -error.errno
"""


def test_the_twin_takes_nothing_from_the_firmware_but_pins_font_and_stored_format():
    taken = set()
    for path in Path(permctl.twin.__file__).parent.rglob("*.py"):
        if path.name not in ("operator.py", "session.py", "plan.py", "logger.py"):  # these enter values
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    taken |= {
                        f"{getattr(node, 'module', '')}.{alias.name}".strip(".") for alias in node.names
                    }
    assert {name for name in taken if name.startswith("permeameter")} == {
        "permeameter.pins",
        "permeameter.panel.font.CHARACTERS",
        "permeameter.panel.font.glyph",
        "permeameter.records.wire",
    }


@pytest.mark.parametrize("module", ["typing", "__future__", "enum", "dataclasses", "ssd1306", "permctl"])
def test_what_micropython_lacks_cannot_be_imported(module):
    with running(f"def f(x: Unknown) -> Unheard: pass\nimport {module}") as twin:
        twin.advance(1)
    assert f"no module named '{module}'" in twin.board.tracebacks[0]


def test_ticks_wrap_at_2_to_the_30():
    program = (
        "a = time.ticks_ms(); time.sleep_ms(2000); b = time.ticks_ms(); seen += a, b, time.ticks_diff(b, a)"
    )
    assert outcome(program, start_ticks_ms=2**30 - 1000) == [2**30 - 700, 1300, 2000]
    program = "a = time.ticks_us(); time.sleep(540); seen.append(time.ticks_diff(time.ticks_us(), a))"
    assert outcome(program, 600)[0] < 0


def test_floats_can_have_32_bits_and_cost_15_us():
    program = """
    import json
    total = [16777216.0]
    total[0] += 1
    start = time.ticks_us()
    for _ in range(100): third = 1 / 3
    seen += time.ticks_diff(time.ticks_us(), start) // 100, total[0], third, math.sqrt(2)
    seen += 16777217 - 16777216.0, json.dumps([0.1])
    """
    assert outcome(program, float32=True) == [15, 2**24, 11184811 / 2**25, 11863283 / 2**23, 0, "[0.1]"]
    assert outcome(program)[1:3] == [2**24 + 1, 1 / 3]


@pytest.mark.parametrize("fault", ["crash", "ctrl_c", "soft_reset", "hang"])
def test_pins_hold_when_the_program_dies_and_only_the_watchdog_lets_go(fault):
    once = "import os\nif 'ran' in os.listdir(): time.sleep(99)\nopen('ran', 'w').close()\n" + PUMP_ON
    for loop, ends_off in ((LOOP, False), (FED_LOOP, True)):
        with running(once + loop) as twin:
            twin.advance(2)
            twin.start_fault(fault)
            twin.advance(1.9)
            assert not twin.truth.outputs_off
            twin.advance(0.2)
            assert twin.truth.outputs_off == twin.truth.watchdog_resets == ends_off


def test_the_watchdog_has_a_longest_period_and_looks_like_any_reset():
    with running("machine.WDT(timeout=8389)") as twin:
        twin.advance(1)
    assert "ValueError" in twin.board.tracebacks[0]
    for ending in ("machine.reset()", "machine.WDT(timeout=8388)"):
        with running(f"seen.append(machine.reset_cause())\ntime.sleep(1)\n{ending}") as twin:
            assert twin.advance(20, lambda: twin.board.boots == 2)
            twin.advance(0.5)
            assert seen(twin) == [3]


def test_a_power_cut_drops_the_outputs_for_5_s_and_restarts_the_calendar():
    with running("seen += machine.reset_cause(), time.time()\n" + PUMP_ON + LOOP) as twin:
        twin.advance(100)
        twin.start_fault("power_cut")
        twin.advance(4.9)
        assert twin.truth.outputs_off and twin.board.boots == 1
        twin.advance(1)
        assert seen(twin) == [1, 1_609_459_200]


def test_a_flash_erase_makes_an_interrupt_late():
    program = """
    Pin(20, Pin.IN, Pin.PULL_UP).irq(lambda pin: seen.append(time.ticks_ms()), Pin.IRQ_FALLING)
    file = open("log", "wb")
    file.write(bytes(2000))
    file.flush()
    time.sleep_ms(2000 - time.ticks_ms())
    file.write(bytes(100))
    file.flush()
    """
    with running(program) as twin:
        twin.advance(2.005)
        twin.press("ok")
        twin.advance(1)
    assert len(seen(twin)) == 1 and seen(twin)[0] >= 2045


def test_a_whole_frame_blocks_for_23_ms():
    program = """
    bus = machine.I2C(1, sda=Pin(2), scl=Pin(3))
    start = time.ticks_ms()
    bus.writeto(0x3C, b"\\x40" + bytes(1024))
    seen.append(time.ticks_ms() - start)
    """
    assert outcome(program) == [23]


def test_the_multiplexer_opens_channels_by_bit_and_needs_its_reset_when_hung():
    program = """
seen.append(ask())
for mask in (1, 8, 16):
    bus.writeto(0x70, bytes([mask]))
    seen.append(ask())
time.sleep(2)
seen.append(ask(0x70))
Pin(17, Pin.OUT, value=0).on()
seen.append(ask(0x70))
"""
    with running(BUS + program, taps=True) as twin:
        twin.advance(1)
        twin.start_fault("mux_hung")
        twin.advance(2)
    assert seen(twin) == [-5, 0x40, 0x40, -5, -110, 0]


@pytest.mark.parametrize(
    "fault, reading, sound, faulty",
    [
        ("head_unplugged", "ask()", 0x40, -5),
        ("display_dead", "machine.I2C(1, sda=Pin(2), scl=Pin(3)).scan()", [0x3C], []),
        ("scale_unplugged", "Pin(16, Pin.IN, Pin.PULL_UP)()", 0, 1),
        ("sump_dry", "Pin(1, Pin.IN, Pin.PULL_UP)()", 0, 1),
        ("sump_float_cut", "Pin(1, Pin.IN, Pin.PULL_UP)()", 0, 1),
        ("funnel_float_cut", "Pin(0, Pin.IN, Pin.PULL_UP)()", 0, 1),
        ("top_gate_cut", "Pin(26, Pin.IN, Pin.PULL_UP)()", 0, 1),
    ],
)
def test_what_the_board_sees_of_a_part_that_is_gone_and_back(fault, reading, sound, faulty):
    with running(f"{BUS}\nwhile True: time.sleep(1); seen.append({reading})") as twin:
        twin.advance(2)
        twin.start_fault(fault)
        twin.advance(1)
        twin.end_faults()
        twin.advance(1)
    assert seen(twin) == [sound, faulty, sound]


def test_noise_jams_the_bus_and_fakes_a_button_edge_as_the_pump_starts():
    watch = (
        "for gpio in (14, 15, 20, 21): Pin(gpio, Pin.IN, Pin.PULL_UP).irq(lambda pin: seen.append('edge'))\n"
    )
    with running(BUS + watch + PUMP_ON + "seen.append(ask())") as twin:
        twin.start_fault("i2c_noise")
        twin.advance(1)
    assert seen(twin) == ["edge", "edge", -110]


@pytest.mark.parametrize(
    "fault, valve, fills, dry_s",
    [
        ("fill_valve_stuck_open", 0, True, 0),
        ("fill_valve_stuck_shut", 1, False, 0),
        ("pump_dead", 1, False, 0),
        ("sump_dry", 1, False, 9.7),
    ],
)
def test_faults_of_the_pump_side(fault, valve, fills, dry_s):
    with running(f"{PUMP_ON}Pin({pins.OUTPUTS['fill']}, Pin.OUT, value={valve})") as twin:
        twin.start_fault(fault)
        twin.advance(10)
    assert (twin.snapshot()["funnel_cm"] > 3) == fills
    assert twin.truth.pump_dry_s == approx(dry_s, abs=0.01)


def test_a_full_flash_refuses_a_write():
    with running("time.sleep(1)\nwith open('log', 'wb') as file: file.write(bytes(9000))") as twin:
        twin.start_fault("flash_full")
        twin.advance(5)
    assert "28" in twin.board.tracebacks[0].splitlines()[-1]


def test_every_fault_can_start_and_end_at_once_and_an_unknown_one_is_refused():
    with running(PUMP_ON + FED_LOOP, taps=True) as twin:
        twin.advance(1)
        for name in FAULTS:
            twin.start_fault(name)
        twin.advance(20)
        twin.end_faults()
        twin.advance(20)
        assert twin.board.boots == 2 and "simulated crash" in twin.board.tracebacks[-1]
        assert not twin.snapshot()["faults"]
        with pytest.raises(ValueError, match="no fault 'gremlin'"):
            twin.start_fault("gremlin")


def test_only_a_calibrated_rig_has_a_calibration_on_flash():
    assert b"counts_per_g" in Twin(RigSpec(), {}).flash.get("/calibration.dat")
    assert not Twin(RigSpec(calibrated=False), {}).flash.exists("/calibration.dat")


def test_a_seed_gives_one_run():
    measure = "bus.writeto(0x28, b'\\xaa\\0\\0'); time.sleep_ms(6); seen.append(bus.readfrom(0x28, 7))"
    program = f"{BUS}for _ in range(9): {measure}"
    assert outcome(program, seed=1) == outcome(program, seed=1) != outcome(program, seed=2)


@pytest.fixture
def heeding_ctrl_c():
    """A shell starts its background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_the_hosts_own_errors_and_ctrl_c_never_reach_the_firmware(error, heeding_ctrl_c):
    def script():
        yield 1
        yield signal.raise_signal(signal.SIGINT) if error is KeyboardInterrupt else 1 / 0

    twin = running("while True:\n try: time.sleep(9)\n except (Exception, KeyboardInterrupt): seen.append(1)")
    with pytest.raises(error):
        twin.run(script())
    assert seen(twin) == []


def test_the_manual_lists_every_fault():
    manual = (Path(__file__).parents[3] / "docs" / "twin.md").read_text(encoding="utf-8")
    for name in FAULTS:
        assert f"`{re.sub(r'^[a-z]+_valve', 'VALVE_valve', name)}`" in manual
