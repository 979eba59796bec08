"""Self-test, Bleed lines, Manual and Squeeze, worked by the buttons against the twin's faults."""

import re
from pathlib import Path

import pytest
from pytest import approx

from permctl.twin import RigSpec, Twin
from permctl.twin.rig import VALVES
from permctl.twin.session import Plan
from permeameter import pins
from permeameter.tools.findings import FINDINGS
from tests.interpreter import needs_micropython
from tests.scenarios.owner import Owner, fresh_twin, left_safe, stored
from tests.scenarios.real_interpreter.outside import Interpreters, compile_firmware

_BOTH_WAYS = [(valve, state) for valve in VALVES for state in ("open", "shut")]
NAMED = {f"{v}_valve_stuck_{s}": (f"{v.title()} valve stays {s}", pins.OUTPUTS[v]) for v, s in _BOTH_WAYS} | {
    "outlet_valve_stuck_shut": ("Outlet passes no water", pins.OUTPUTS["outlet"]),
    "vessel_removed": ("Outflow not weighed", None),
    "pump_dead": ("Pump moves no water", pins.OUTPUTS["pump"]),
    "leak": ("Leak", None),
    "top_gate_cut": ("Top gate stays wet", pins.GATES[0]),
    "bottom_gate_cut": ("Bottom gate stays wet", pins.GATES[2]),
    "gate_stuck": ("Middle gate stays dry", pins.GATES[1]),
    "funnel_float_cut": ("Funnel float is open", pins.FLOATS["funnel_high"]),
    "funnel_float_stuck": ("Funnel float stuck", pins.FLOATS["funnel_high"]),
    "sump_float_cut": ("Sump float is open", pins.FLOATS["sump_low"]),
    "sump_dry": ("Sump float is open", None),
    "scale_unplugged": ("Scale is silent", pins.SCALE_DOUT),
    "scale_drift": ("Scale drifts", None),
    "head_unplugged": ("Head sensor silent", pins.SENSOR_SDA),
    "head_latched": ("Head sensor silent", None),
    "head_stuck": ("Head sensor stuck", None),
    "tap2_unplugged": ("Tap 2 is silent", None),
    "temp_unplugged": ("Probe is silent", pins.PROBE),
    "temp_zero": ("Probe reads wrongly", pins.PROBE),
    "temp_85": ("Probe reads wrongly", None),
}


def self_test(twin, *faults, **hand):
    for fault in faults:
        twin.start_fault(fault)
    with twin:
        words = twin.run(Owner(twin, **hand).do("Tools", "Self-test"))
        assert left_safe(twin)
        return words


@pytest.mark.parametrize(
    "spec, noise",
    [
        ({"funnel_full": True, "idle_days": 14}, ()),
        (
            {"funnel_cm": 50, "capacitive_gates": True, "taps": True},
            ("scale_spikes", "i2c_noise", "gate_bubble"),
        ),
    ],
)
def test_a_sound_rig_passes_with_every_output_driven(spec, noise):
    twin = fresh_twin(**spec)
    assert self_test(twin, *noise).startswith("SELF-TEST PASSED")
    assert {edge.output for edge in twin.truth.edges} == set(pins.OUTPUTS)


@pytest.mark.parametrize("fault", NAMED)
def test_the_self_test_names_the_part_and_its_wire_and_no_other(fault):
    twin = fresh_twin(taps=fault.startswith("tap"))
    twin.empty_cell()
    words, (title, gpio) = self_test(twin, fault), NAMED[fault]
    assert words.startswith(f"SELF-TEST FAILED {title}.")
    assert {other for other, _ in NAMED.values() if f"{other}." in words} == {title}
    assert gpio is None or f"(GP{gpio})" in words


def test_the_self_test_names_every_silent_sensor_and_moves_no_water():
    twin = fresh_twin()
    words = self_test(twin, "scale_unplugged", "head_unplugged", "temp_unplugged")
    assert all(title in words for title in ("Scale is silent", "Head sensor silent", "Probe is silent"))
    assert not twin.truth.edges


def test_the_self_test_tries_an_inlet_valve_and_says_what_it_did_not_try():
    words = self_test(fresh_twin(inlet_valve=True), answers={"LIFT FUNNEL'S FLOAT": "Skip this"})
    assert words.startswith("SELF-TEST PASSED") and "float was not tried" in words
    assert "Inlet valve stays open" in self_test(fresh_twin(inlet_valve=True), "inlet_valve_stuck_open")


def kit_test(*faults, answers=None, **spec):
    with fresh_twin(rig="kit", **spec) as twin:
        twin.advance(15)
        for fault in faults:
            twin.start_fault(fault)
        words = twin.run(Owner(twin, answers=answers).do("Tools", "Self-test"))
        assert not twin.truth.edges and not twin.board.tracebacks
        return words


def test_a_sound_kit_passes_with_or_without_its_scale():
    assert kit_test(idle_days=14).startswith("SELF-TEST PASSED")
    assert kit_test(standpipe_cm=2).startswith("SELF-TEST PASSED")
    words = kit_test(load_cell=False, answers={"IS A SCALE FITTED?": "No"})
    assert words.startswith("SELF-TEST PASSED") and "falling head only" in words


@pytest.mark.parametrize(
    "faults, spec, title",
    [
        (["scale_unplugged"], {}, "Scale is silent"),
        (["head_unplugged"], {}, "Head sensor silent"),
        (["temp_85"], {}, "Probe reads wrongly"),
        (["scale_drift"], {}, "Scale drifts"),
        (["vessel_removed"], {}, "Beaker gains nothing"),
        (["leak"], {"k20_cm_s": 1e-3}, "Leak above the cell"),
        ([], {"k20_cm_s": 1e-5, "mv_per_mpa": 0.01}, "Cell passes no water"),
    ],
)
def test_the_kits_self_test_names_the_fault(faults, spec, title):
    assert kit_test(*faults, **spec).startswith(f"SELF-TEST FAILED {title}.")


@pytest.mark.parametrize("cock, title", [("top", "Leak above the cell"), ("base", "Leak at the cell")])
def test_the_kits_self_test_finds_a_cock_that_does_not_shut(cock, title):
    with fresh_twin(rig="kit") as twin:
        turn = twin.set_cock
        twin.set_cock = lambda name, opening: turn(name, max(opening, 1e-4 if name == cock else 0))
        turn(cock, 1)
        assert twin.run(Owner(twin).do("Tools", "Self-test")).startswith(f"SELF-TEST FAILED {title}.")


def squeeze(**spec):
    """The words on the panel, and the specimen's true Sr."""
    plan = Plan(RigSpec(**spec), {"inlet_valve": "yes" if spec.get("inlet_valve") else "no"})
    twin = Twin(plan.rig())
    twin.store("specimen", {"dry_mass_g": plan.values()["dry_mass_g"]})
    twin.store("settings", dict(plan.entries, rig=twin.spec.rig))
    with twin:
        owner = Owner(twin)
        words = twin.run(owner.do("Tools", "Squeeze"))
        assert twin.truth.outputs_off and not twin.board.tracebacks
        assert any("COCK" in rows[0] for rows in owner.screens) != twin.spec.inlet_valve
        return words


@pytest.mark.parametrize(
    "spec, advice",
    [
        ({"sr": 0.85, "inlet_valve": True, "k20_cm_s": 1e-2}, "under the target"),
        ({"sr": 0.85, "rig": "kit"}, "under the target"),
        ({"sr": 1}, "reached the target"),
    ],
)
def test_the_squeeze_gives_the_saturation_of_a_sand(spec, advice):
    words = squeeze(**spec)
    assert number(words) == approx(100 * spec["sr"], abs=3) and advice in words


@pytest.mark.parametrize("k20_cm_s, sr", [(2e-5, 1), (2e-5, 0.85), (1e-7, 0.85)])
def test_the_squeeze_claims_no_more_than_it_knows_of_a_fine_soil(k20_cm_s, sr):
    words = squeeze(k20_cm_s=k20_cm_s, sr=sr)
    assert "by weighing" in words or ("at least" in words and number(words) <= 100 * sr + 1)
    assert ("It is under" if sr == 1 else "reached") not in words


@pytest.mark.parametrize(
    "entry, words", [("Self-test", "Scale reads backwards"), ("Scale", "The reading fell")]
)
def test_a_load_cell_wired_backwards_is_named(entry, words):
    with fresh_twin() as twin:
        load_cell = twin.rig.load_cell
        forwards = load_cell.sample_g
        load_cell.sample_g = lambda ago_us: -forwards(ago_us)
        assert words in twin.run(Owner(twin).do("Calibrate" if entry == "Scale" else "Tools", entry))


def test_the_manual_lists_every_finding():
    page = (Path(__file__).parents[2] / "docs" / "calibration.md").read_text(encoding="utf-8")
    for title, _ in FINDINGS.values():
        assert f"| {re.sub('%[sd]', '…', title)} |" in page


@pytest.mark.parametrize("answer, through_cell", [("No, it holds soil", False), ("Yes", True)])
def test_bleeding_flushes_each_line_and_spares_a_specimen(answer, through_cell):
    with fresh_twin() as twin:
        if through_cell:
            twin.empty_cell()
        open_to_cm = []

        def watch():
            while True:
                open_to_cm.append(twin.ruler_cm() * twin.rig.water.cocks["top"])
                yield 1

        twin.spawn(watch())
        words = twin.run(Owner(twin, answers={"IS THE CELL EMPTY?": answer}).do("Tools", "Bleed lines"))
        assert twin.rig.water.cocks["top"] == 1 and (max(open_to_cm) > 5) == through_cell
        opened = [edge.output for edge in twin.truth.edges if edge.on]
        assert words.startswith("LINES ARE BLED") and left_safe(twin)
        assert "fill" in opened and opened.count("standpipe") >= 3 and ("outlet" in opened) == through_cell
        assert twin.snapshot()["funnel_cm"] < twin.snapshot()["funnel_bottom_cm"]


@pytest.mark.parametrize("entry", ["Self-test", "Bleed lines"])
def test_stop_ends_a_tool_at_once(entry):
    with fresh_twin() as twin:
        twin.spawn(Owner(twin).do("Tools", entry))
        assert twin.advance(100, lambda: "standpipe" in twin.rig.energised)
        twin.press("stop")
        twin.advance(0.1)
        assert left_safe(twin) and twin.advance(0.3, lambda: twin.screen()[0].startswith("STOPPED"))


def open_manual(twin, action):
    owner = Owner(twin)
    twin.run(owner.open("Tools", "Manual"))
    for _ in range(12):
        twin.advance(0.4)
        if twin.screen()[6].strip() == action:
            return
        twin.run(owner.tap("down"))
    raise AssertionError(f"Manual has no {action}")


def hold_ok(twin, seconds):
    twin.advance(0.3)
    twin.press("ok")
    twin.advance(seconds)
    rows = twin.screen()
    twin.release("ok")
    twin.advance(0.1)
    assert left_safe(twin)
    return rows


def number(row):
    return float(re.search(r"-?[\d.]+", row)[0])


def test_manual_shows_each_sensor_respond():
    with fresh_twin() as twin:
        open_manual(twin, "Fill funnel")
        twin.advance(3)
        before, from_cm = twin.screen(), twin.ruler_cm()
        twin.put_on_scale(500)
        twin.pour_to(100)
        twin.lift_funnel_float(True)
        twin.start_fault("sump_dry")
        twin.advance(6)  # so sudden a pour sets the water ringing
        after = twin.screen()
        assert number(after[1]) - number(before[1]) == approx(500, rel=0.11)
        assert number(after[2]) - number(before[2]) == approx(twin.ruler_cm() - from_cm, rel=0.012)
        assert number(after[3]) == approx(twin.thermometer_c(), abs=0.6)
        assert [row.split() for row in before[4:6]] == [
            ["Gates", "dry", "dry", "dry"],
            ["Funnel", "ok", "Sump", "ok"],
        ]
        assert [row.split() for row in after[4:6]] == [
            ["Gates", "dry", "wet", "wet"],
            ["Funnel", "HIGH", "Sump", "LOW"],
        ]
        assert not twin.truth.edges


def test_manual_on_the_kit_shows_its_three_sensors_and_drives_nothing():
    with fresh_twin(rig="kit") as twin:
        twin.run(Owner(twin).open("Tools", "Manual"))
        hold_ok(twin, 3)
        assert [row.split()[0] for row in twin.screen() if row.strip()] == ["MANUAL", "Mass", "Head", "Water"]
        assert not twin.truth.edges


@pytest.mark.parametrize("output", pins.OUTPUTS)
def test_manual_drives_one_output_while_ok_is_held(output):
    with fresh_twin() as twin:
        if output != "pump":
            twin.start_fault("sump_dry")  # valves are first tried on a dry rig
        open_manual(twin, "Pump" if output == "pump" else f"{output.title()} valve")
        hold_ok(twin, 3)
        on, off = twin.truth.edges
        assert (on.output, off.output, off.time_s - on.time_s) == (output, output, approx(3, abs=0.1))


@pytest.mark.parametrize(
    "action, spec, fault, notice",
    [
        ("Fill funnel", {}, None, "Funnel is too full"),
        ("Fill funnel", {"funnel_cm": 150}, None, "Level is at the top"),
        ("Fill funnel", {}, "sump_dry", "Sump is low"),
        ("Fill standpipe", {"standpipe_cm": 0.3}, None, "Level is at the top"),
        ("Fill standpipe", {}, "head_stuck", "Head sensor stuck"),
        ("Fill standpipe", {}, "head_unplugged", "Head sensor silent"),
        ("Pump", {}, "standpipe_valve_stuck_open", "Level is at the top"),
        ("Pump", {}, "fill_valve_stuck_open", "Funnel is too full"),
        ("Drain valve", {}, None, "Press OK again"),
    ],
)
def test_manual_cannot_overflow_however_long_ok_is_held(action, spec, fault, notice):
    with fresh_twin(**spec) as twin:
        open_manual(twin, action)
        if fault:
            twin.clock.after(5, lambda: twin.start_fault(fault))
        for _ in range(3):
            rows = hold_ok(twin, 32)
        assert notice in rows[7]


def test_manual_will_not_run_water_into_a_full_vessel():
    with fresh_twin(funnel_full=True) as twin:
        twin.empty_cell()
        twin.pour_into_vessel(2500)
        twin.start_fault("drain_valve_stuck_shut")
        open_manual(twin, "Flow through")
        assert "Drain the vessel" in hold_ok(twin, 25)[7]


def loaded(modules):
    return [
        name
        for name in modules
        if name.startswith(("permeameter.tools", "permeameter.calibrate", "permeameter.procedures"))
    ]


def test_stop_leaves_manual_and_the_heap_as_it_was():
    with fresh_twin() as twin:
        open_manual(twin, "Fill funnel")
        assert loaded(twin.board.modules)
        twin.press("ok")
        twin.advance(4)
        twin.press("stop")
        twin.advance(0.1)
        assert left_safe(twin) and twin.truth.edges
        twin.release("ok")
        twin.release("stop")
        twin.run(Owner(twin).wait_for_home())
        assert not loaded(twin.board.modules) and not hasattr(twin.board.modules["permeameter"], "tools")


@needs_micropython
def test_micropython_loads_and_forgets_them_in_turn(tmp_path, monkeypatch):
    compile_firmware(tmp_path)
    interpreters = Interpreters(tmp_path)
    monkeypatch.setattr("permctl.twin.board.pico.Loader", interpreters)
    try:
        with fresh_twin() as twin:
            owner = Owner(twin)
            assert "Counts a gram" in twin.run(owner.do("Calibrate", "Scale"))
            true_counts_per_g = twin.rig.errors.counts_per_g
            assert stored(twin)["scale"]["counts_per_g"] == approx(true_counts_per_g, rel=0.002)
            assert "Sr" in twin.run(owner.do("Tools", "Squeeze"))
            twin.start_fault("sump_float_cut")
            assert f"(GP{pins.FLOATS['sump_low']})" in twin.run(owner.do("Tools", "Self-test"))
    finally:
        interpreters.close()
