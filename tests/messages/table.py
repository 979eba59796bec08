"""For every name in `messages`, what brings it about. A name has a row for each guard that raises it."""

from tests import rigs
from tests.messages import flexible_wall
from tests.messages.causes import (
    at_start,
    collections,
    corrected,
    damaged_on_flash,
    falls,
    ksat,
    latched,
    left_alone,
    rig,
    sheet,
    squeezed,
    when,
)

GRAVEL, SAND, FINE_SAND, SILT, FINE_SILT, CLAY = 0.3, 3e-2, 3e-3, 5e-4, 6e-5, 1e-5
SLOW = {"within_s": 12_000}
FLUSH = {"saturation": "flush"}
SOLIDS = {"dry_mass_g": 800, "gs": 2.65}  # which leave 201 ml of pores
TAPS = {"spacings_cm": [4, 4]}
SIZE = "Length (cm),10\nArea (cm2),50\n"
HEADER = SIZE + "Head (cm),Volume (ml),Time (s),Temp (C)\n"
CONSTANT = HEADER + "20,100,100,20\n20,100,100,20\n"  # k is 0.01 cm/s

FORGETFUL = """
def _forgetful(self):
    from ..control.activities import WAITING, Activity

    rig = self.cell.rig
    yield from self.cell.plumbing.zero()
    rig.outputs.only(*%r)
    with rig.doing(Activity() if "pump" in rig.outputs.since_ms else WAITING):
        while True:
            yield

Part.next_step = _forgetful
RigidWall.load = lambda self, name: Part(self.cell, self.seen)
"""


def forgets(*outputs):
    """Some guards are there for a mistake in the firmware, so this step leaves these outputs on."""
    return lambda: rigs.firmware_with("permeameter/methods/rigid_wall.py", FORGETFUL % (outputs,))


def k_keeps_rising(twin):
    for tenths in range(600):
        twin.rig.water.specimen.damage.share = 1.03 ** (tenths / 10)
        yield 6


def bench_is_shaken(twin):
    yield from rigs.until_shown(twin, "Collecting 2")
    for blow in range(200):
        twin.put_on_scale(40 * (blow % 7))
        yield 1.3


def one_thing_is_dropped_in(twin):
    yield from rigs.until_shown(twin, "Collecting 2")
    yield 3
    twin.put_on_scale(60)


def vessel_is_filled(twin):
    yield from rigs.until_shown(twin, "Collecting 2")
    twin.pour_into_vessel(3650 - twin.snapshot()["vessel_ml"])


def water_is_poured_in(twin):
    yield from rigs.until_shown(twin, "Fall 1")
    for _ in range(40):
        twin.pour_to(twin.ruler_cm() + 0.5)
        yield 1


def standpipe_fills_in_place_of_the_funnel(twin):
    yield from rigs.until_shown(twin, "Finding the funnel")
    while "pump" not in twin.rig.energised:
        yield 0.1
    twin.start_fault("feed_valve_stuck_shut")
    twin.start_fault("standpipe_valve_stuck_open")


def cock_is_left_open(twin):
    while "Probing" not in twin.screen()[1]:
        twin.set_cock("top", 1)
        yield 0.2


def stop_is_pressed(twin):
    yield from rigs.until_shown(twin, "Probing")
    twin.press("stop")
    yield 0.15
    twin.release("stop")


def air_is_not_applied(twin):
    yield from rigs.until_shown(twin, "APPLY AIR")
    while "APPLY AIR" in twin.screen()[0]:
        twin.set_air_kpa(0)
        yield 0.2


def gates_have_slipped(twin):
    """They are 6 cm above where they were calibrated."""
    heights_cm = [height_cm - 6 for height_cm in twin.gate_heights_cm]
    yield from _recalibrated(twin, "gates", heights_cm=heights_cm)


def _recalibrated(twin, part, **values):
    calibration = twin.calibration()
    twin.store("calibration", calibration | {part: calibration[part] | values})
    yield 0


def head_sensor_reads_high(twin):
    """Its span is wrong by half, as if it were a sensor of another range."""
    yield from rigs.until_shown(twin, "GET READY")
    reading = twin.hands.read_level_cm
    twin.hands.read_level_cm = lambda: reading() / 2


def topped_up_once(twin):
    yield from rigs.until_shown(twin, "Fall 1")
    yield 6
    twin.pour_to(twin.ruler_cm() + 8)
    yield 6


def topped_up_again_and_again(twin):
    while True:
        yield from topped_up_once(twin)


def flash_keeps_filling(twin):
    yield from rigs.until_shown(twin, "Collecting 1")
    while not twin.screen()[0].startswith("TEST"):
        twin.flash.fill()
        yield 0.02


def in_every_soil(fault):
    return [rig(SAND, fault), rig(SILT, fault), rig(CLAY, fault, **SLOW)]


FLAGS = {
    "air": [
        *in_every_soil("air"),
        collections("k falls 2 % a row", lambda row, _: 0.02 * 0.98**row),
        falls("k fell after settling", since_settling=-0.2),
    ],
    "piping": [
        *in_every_soil("piping"),
        collections("k rises 2 % a row", lambda row, _: 0.02 * 1.02**row),
        collections("k rises with gradient", lambda _, gradient: 0.02 * (1 + 0.04 * gradient)),
        falls("k rose after settling", since_settling=0.2),
    ],
    "turbulent": [
        *in_every_soil("turbulent"),
        rig(SAND, "turbulent", entries={"max_gradient": 0.5}, **SLOW),
        collections("Forchheimer flow", lambda _, gradient: 0.02 / (1 + 0.05 * gradient)),
        falls("each fall speeds up", {"halves": 1.08}),
    ],
    "leak": [
        *in_every_soil("leak"),
        rig(GRAVEL, "leak"),
        rig(SAND, script=at_start("leak")),
        rig(SAND, script=when("OPEN THE TOP", "leak")),
        rig(SILT, "outlet_valve_stuck_open"),
        rig(SAND, script=when("Checking for leaks", "dump_valve_stuck_open")),
    ],
    "repeats_disagree": [collections("one wild row", lambda row, _: 0.025 if row == 3 else 0.02)],
    "halves_disagree": [falls("each fall slows down", {"halves": 0.9})],
    "not_steady": [
        rig(3e-4, script=k_keeps_rising, entries=FLUSH, within_s=3000),
        collections(
            "a step in the middle",
            lambda _, gradient: 0.03 if gradient == 1.6 else 0.02,
        ),
        collections("k rises as gas dissolves", lambda row, _: 0.02 * 1.01**row, squeezes=squeezed(0.07)),
    ],
    "apparatus_loss": [collections("the plumbing takes 60 %", apparatus={"loss": {"b": 6}})],
    "cell_too_small": [collections("12 mm grains", specimen={"max_grain_mm": 12})],
    "layered": [
        collections(
            "segments differ threefold", each={"taps_cm": [8, 2, 0]}, heads_cm=[10] * 3, apparatus=TAPS
        )
    ],
    "chamber_pressure": [collections("2 kPa under 24 cm", specimen={"chamber_kpa": 2})],
    "pore_pressure": [collections("7 kPa under 24 cm", specimen={"load_kpa": 7})],
    "flows_differ": [collections("a fifth is lost", each={"outflow_ml": 8}, heads_cm=[10] * 3)],
    "impossible_density": [collections("4 g/cm3", specimen=SOLIDS | {"dry_mass_g": 2000})],
    "unlikely_density": [
        collections("0.16 g/cm3", specimen=SOLIDS | {"dry_mass_g": 80}),
        collections("a sand with a void ratio of 2.8", specimen=SOLIDS | {"dry_mass_g": 350}),
    ],
    "unsaturated": [
        rig(SAND, sr=0.85),
        collections("a squeeze finds 20 % gas", specimen=SOLIDS, squeezes=squeezed(0.2)),
        collections("160 g of water in the pores", specimen=SOLIDS | {"wet_mass_after_g": 960}),
    ],
    "standpipe_wrong": [
        rig(SILT, true_standpipe_cm=0.5),
        rig(SILT, true_standpipe_cm=0.3, rig="kit", **SLOW),
    ],
    "impossible_saturation": [collections("300 g of water", specimen=SOLIDS | {"wet_mass_after_g": 1100})],
    "imprecise": [collections("noisy readings", each={"u_fit": 0.15})],
    "scale_drift": [rig(SAND, ("scale_drift", 30))],
    "sensors_disagree": [rig(SILT, script=gates_have_slipped, method="falling")],
    "uncalibrated": [rig(SILT, calibrated=False)],
    "temperature_range": [collections("water at 55 C", each={"temp_c": 55})],
    "below_range": [falls("no fall was seen", slower_than_per_s=1e-7)],
    "above_range": [collections("the plumbing takes 90 %", apparatus={"loss": {"b": 9}})],
    "too_fast": [rig(1, method="falling"), rig(GRAVEL, entries={"air_kpa": 2})],
    "too_slow": [rig(1e-6, method="constant"), rig(1e-6, method="constant", rig="kit", **SLOW)],
    "no_flow": [
        rig(SILT, script=water_is_poured_in),
        collections("one row is dry", lambda row, _: 0 if row == 3 else 0.02),
        collections("every row is dry", lambda row, _: 0),
    ],
    "unused_numbers": [sheet("a plinth", CONSTANT + "Plinth (cm),12\n")],
    "reading_guessed": [sheet("an unknown word", CONSTANT.replace("Volume", "Hoeveelheid"))],
    "sheet_disagrees": [sheet("its own k is double", CONSTANT + "k (cm/s),0.02\n")],
    "instrument_disagrees": [ksat("its own k is double", "6.0E-05")],
    "no_readings": [collections("an empty test", heads_cm=())],
}

FAULTS = {
    "interrupted": [rig(SILT, script=when("Probing", "temp_85"))],
    "stopped": [rig(SAND, script=stop_is_pressed), rig(SAND, ("ctrl_c", 45))],
    "power_cut": [
        rig(SAND, ("power_cut", 100)),
        rig(FINE_SILT, ("power_cut", 100), **SLOW),
        rig(SAND, ("soft_reset", 45)),
    ],
    "watchdog": [rig(GRAVEL, ("hang", 100))],
    "crash": [rig(SAND, ("crash", 35))],
    "scale_unplugged": [rig(SAND, ("scale_unplugged", 60))],
    "scale_unsteady": [rig(SAND, script=bench_is_shaken)],
    "vessel_removed": [rig(SAND, ("vessel_removed", 60))],
    "vessel_full": [rig(SAND, script=vessel_is_filled)],
    "drain_shut": [
        rig(SAND, "drain_valve_stuck_shut"),
        rig(GRAVEL, script=at_start("drain_valve_stuck_shut")),
    ],
    "no_outflow": [
        rig(SAND, ("drain_valve_stuck_open", 20)),
        rig(SAND, script=at_start("drain_valve_stuck_open")),
    ],
    "head_unplugged": [rig(SAND, ("head_unplugged", 45)), rig(SILT, ("head_latched", 6))],
    "head_stuck": [rig(SAND, ("head_stuck", 45)), rig(SILT, ("head_stuck", 6))],
    "tap_unplugged": [
        rig(SAND, script=when("Probing", "tap2_unplugged"), entries={"taps": "yes"}),
    ],
    "head_unsteady": [rig(GRAVEL, "fill_valve_stuck_shut")],
    "temp_unplugged": [rig(FINE_SILT, ("temp_unplugged", 100), **SLOW)],
    "temp_wrong": [rig(SAND, ("temp_85", 60)), rig(SILT, ("temp_zero", 120))],
    "sump_dry": [rig(SAND, ("sump_dry", 45))],
    "funnel_high": [
        rig(SAND, script=when("Finding the funnel", "funnel_float_cut")),
        rig(SILT, script=at_start("funnel_float_cut")),
    ],
    "fill_valve_stuck_open": [
        rig(GRAVEL, ("fill_valve_stuck_open", 45)),
        rig(SAND, "fill_valve_stuck_open"),
        rig(SAND, script=when("Head to", "fill_valve_stuck_open")),
    ],
    "standpipe_high": [
        rig(SAND, sources=forgets("pump", "standpipe"), within_s=100),
        rig(SAND, script=standpipe_fills_in_place_of_the_funnel),
    ],
    "no_fill": [
        rig(SILT, ("pump_dead", 20)),
        rig(SAND, script=at_start("fill_valve_stuck_shut")),
        rig(SAND, script=when("Collecting 5", "fill_valve_stuck_shut")),
        rig(SILT, script=air_is_not_applied, entries={"air_kpa": 10}),
    ],
    "no_drain": [
        rig(SAND, "dump_valve_stuck_shut"),
        rig(SAND, script=at_start("dump_valve_stuck_shut"), funnel_full=True),
    ],
    "overtime": [rig(SAND, sources=forgets("dump"), within_s=700)],
    "head_limit": [
        rig(SAND, entries={"max_gradient": 0.1}),
        rig(FINE_SAND, entries={"max_gradient": 0.3}),
        rig(SAND, funnel_cm=5, entries={"max_gradient": 0.35}),
        rig(SAND, rig="kit", entries={"max_gradient": 0.33}),
        rig(SILT, entries={"air_kpa": 100}),
    ],
    "wrong_setup": [rig(SAND, method="constant", entries={"air_kpa": 5})],
    "not_for_the_kit": [rig(SAND, rig="kit", entries={"falls_in": "cell"})],
    "levels_disagree": [rig(SILT, script=head_sensor_reads_high, rig="kit")],
    "level_raised": [rig(SILT, script=topped_up_again_and_again, rig="kit")],
    "flash_full": [latched(SAND, flash_keeps_filling)],
    "no_answer": [
        rig(SAND, script=when("GET READY", "display_dead"), rig="kit"),
        rig(SAND, script=when("LEVEL IN", "display_dead"), rig="kit"),
        left_alone(SAND, "MOVE THE FUNNEL", funnel_cm=100, entries={"top_head_cm": 30}),
        rig(SAND, script=when("OPEN THE TOP", "display_dead")),
        rig(SILT, script=when("APPLY AIR", "display_dead"), entries={"air_kpa": 10}),
    ],
    "records_lost": [damaged_on_flash(b'"head_cm":20')],
}

NOTES = {
    "slight_fall": [collections("k falls 0.4 % a row", lambda row, _: 0.02 * (1 - 0.004 * row))],
    "laminar_part": [collections("k is low at the top head", lambda _, i: 0.02 if i < 2 else 0.018)],
    "high_gradient": [collections("a sand at a gradient of 2.4")],
    "flush_skipped": [rig(FINE_SILT, entries=FLUSH, harmless=True, **SLOW)],
    "saturation_unknown": [left_alone(SILT, "SHUT THE TOP")],
    "squeeze_unconfirmed": [rig(SAND, script=cock_is_left_open, first_release_calibration=True)],
    "saturation_unproved": [collections("a rough squeeze", specimen=SOLIDS, squeezes=squeezed(0.06, 0.02))],
    "soft_or_gas": [collections("a squeeze finds 20 % gas", specimen=SOLIDS, squeezes=squeezed(0.2))],
    "bore_unchecked": [rig(SILT, funnel_cm=60, harmless=True)],
    "ruler_off": [rig(SAND, "ruler_zero_off", rig="kit", harmless=True, **SLOW)],
    "resumed": [rig(4e-6, ("crash", 1500), harmless=True, **SLOW)],
    "leak_unchecked": [
        falls("a rough leak check", leak_per_s=0, u_leak_per_s=1e-3, seep_per_s=0, u_seep_per_s=1e-7)
    ],
    "one_gradient": [rig(1e-4, entries={"air_kpa": 5}, harmless=True)],
    "high_loss": [collections("the plumbing takes 20 %", apparatus={"loss": {"b": 2}})],
    "odd_length": [collections("three bores long", specimen={"length_cm": 24})],
    "flags_kept": [corrected("the wild row is left out", CONSTANT + "20,200,100,20\n", {"leave_out": 3})],
    "weighing_incomplete": [collections("no Gs", specimen={"wet_mass_after_g": 960})],
    "no_temperature": [collections("no thermometer", each={"temp_c": None})],
    "temperature_carried": [
        sheet("one row has none", CONSTANT.replace("20\n20,", "21\n20,") + "20,100,100,\n")
    ],
    "taps_at_ends": [
        sheet("no spacing", SIZE + "Tap 1 (cm),Tap 2 (cm),Volume (ml),Time (s)\n30,10,100,100\n")
    ],
    "ksat_no_offset": [ksat("a falling head")],
    "gate_stuck": [rig(SILT, "gate_stuck", method="falling", harmless=True)],
    "scale_disturbed": [rig(SAND, script=one_thing_is_dropped_in, harmless=True)],
    "topped_up": [rig(SILT, script=topped_up_once, rig="kit", harmless=True, **SLOW)],
    "display_dead": [rig(SAND, ("display_dead", 23), harmless=True)],
    "series_dropped": [rig(SAND, "flash_full", harmless=True)],
    "wider_standpipe": [rig(3.6e-3, method="falling", harmless=True)],
    "thinner_standpipe": [rig(2e-6, standpipe_cm=1.3, within_s=48 * 3600)],
    "raise_funnel": [left_alone(SAND, "MOVE THE FUNNEL", 1200, {"top_head_cm": 80})],
}

CAUSES = FLAGS | FAULTS | NOTES | flexible_wall.CAUSES
