"""The twin's gates, floats, buttons and display."""

from pytest import approx

from permeameter import pins
from permeameter.panel.font import glyph
from tests.host.twin.tools import bare, head_cm, hold, pour_head, sample


def gate_edges(twin):
    edges = []
    twin.rig.wires.on_edge = lambda gpio, old, new: edges.append((gpio, new, twin.ruler_cm(), twin.now_s))
    return edges


def falling(*faults, **spec):
    twin = bare(k20_cm_s=1e-4, **spec)
    pour_head(twin, 130)
    twin.clock.skip(1)
    edges = gate_edges(twin)
    for fault in faults:
        twin.start_fault(fault)
    hold(twin, 600, "outlet")
    return twin, edges


def test_gates_see_the_meniscus_and_chatter_for_0_3_mm():
    twin, edges = falling()
    hold(twin, 20)  # a falling column loses some head to friction
    assert twin.ruler_cm() - head_cm(twin) == approx(0.74, abs=0.01)
    assert len(edges) > 3
    for gpio, height_cm in zip(pins.GATES, twin.gate_heights_cm, strict=True):
        own = [edge for edge in edges if edge[0] == gpio]
        assert all(edge[2] == approx(height_cm, abs=0.021) for edge in own) and own[-1][1] == 0


def test_capacitive_gates_trip_a_centimetre_early_and_half_a_second_late():
    twin, edges = falling(capacitive_gates=True)
    late_cm = 0.5 * 120 * 1e-4 * 1.05 * 31.67 / 13.2 / 0.1257
    assert edges[0][2] == approx(twin.gate_heights_cm[0] + 1 - late_cm, abs=0.03)


def test_a_bubble_trips_the_middle_gate_early_for_0_3_s_and_a_stuck_gate_never_trips():
    twin, edges = falling("gate_bubble")
    dry, wet, *_ = (edge for edge in edges if edge[0] == pins.GATES[1])
    assert dry[2] > twin.gate_heights_cm[1] + 1
    assert wet[3] - dry[3] == approx(0.3, abs=1e-3)
    assert {edge[0] for edge in falling("gate_stuck")[1]} == {pins.GATES[0], pins.GATES[2]}


def test_the_funnels_float_chatters_and_opens_before_the_overflow():
    twin = bare()
    hold(twin, 0, "pump", "fill")
    states = sample(twin, 5000, 0.01, lambda: (twin.rig.floats.funnel_high(), twin.truth.spilled_ml))
    changes = [later for earlier, later in zip(states, states[1:], strict=False) if earlier[0] != later[0]]
    assert len(changes) > 3 and changes[-1] == (None, 0)


def test_a_button_bounces_and_then_holds():
    twin = bare()
    edges = gate_edges(twin)
    twin.press("ok")
    twin.clock.skip(0.1)
    assert len(edges) >= 3 and edges[-1][:2] == (pins.BUTTONS["ok"], 0) and edges[-1][3] <= 0.005


def test_the_display_is_dark_until_set_up_and_after_a_brown_out():
    twin = bare()
    page = b"".join(glyph(letter) for letter in "k = 3").ljust(128, b"\0")
    twin.rig.display.write(b"\x00\xb2\x00\x10")
    twin.rig.display.write(b"\x40" + page)
    twin.rig.display.write(b"\x00\xa1\xc8\xaf")
    assert not any(map(any, twin.pixels()))
    twin.rig.display.write(b"\x00\x8d\x14")
    assert twin.screen()[2].strip() == "k = 3"
    twin.start_fault("display_brownout")
    twin.clock.skip(0)
    assert not any(map(any, twin.pixels()))
