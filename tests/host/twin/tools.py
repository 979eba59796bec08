"""Ways to work the twin without the firmware."""

import math
from textwrap import dedent

from chemicals import iapws95_rho, mu_IAPWS

from permctl.twin import EFFECTS, RigSpec, Twin
from permeameter import pins

PRELUDE = "import machine, math, select, sys, time\nfrom machine import Pin\nfrom notes import seen\n"


def bare(**spec):
    """A rig whose board is never started: the test drives its wires and its clock."""
    twin = Twin(RigSpec(**spec), {})
    twin.rig.power_on()
    return twin


def plain(*, mv_per_mpa=0.0, **given):
    """A bare rig with no effect of real water but those named. Other keywords are the RigSpec's."""
    effects = dict.fromkeys(EFFECTS, 0.0) | {"gas_exponent": 4.0, "gas_uptake": 0.0, "gas_dissolving": 0.0}
    effects |= {name: given.pop(name) for name in effects if name in given}
    return bare(mv_per_mpa=mv_per_mpa, effects=effects, **({"standpipe_foot_cm": -3} | given))


def density(temp_c):
    return iapws95_rho(temp_c + 273.15, 101_325) / 1000


def viscosity(temp_c):
    """In mPa·s."""
    return mu_IAPWS(temp_c + 273.15, 1000 * density(temp_c)) * 1000


def size(twin):
    """The specimen's true length and area."""
    spec, errors = twin.spec, twin.rig.errors
    return spec.length_cm + errors.length_cm, math.pi * (spec.diameter_cm + errors.diameter_cm) ** 2 / 4


def conductance(twin):
    """k·A/L at the water's temperature now, in ml/s for each cm."""
    length_cm, area_cm2 = size(twin)
    return twin.spec.k20_cm_s * viscosity(20) / viscosity(twin.thermometer_c()) * area_cm2 / length_cm


def flow(twin):
    return twin.snapshot()["flows_ml_s"]["specimen"]


def level_cm(twin):
    """In the standpipe, without the capillary rise."""
    return twin.ruler_cm() - twin.rig.gates.capillary_cm


def pipe_cm2(twin):
    return twin.rig.errors.standpipe_area_cm2


def taken_in_ml(twin):
    """All that has gone into the cell's top."""
    return twin.rig.water.now(twin.rig.water.specimen.inflow)


def given_out_ml(twin):
    return twin.rig.water.now(twin.rig.water.specimen.outflow)


def switch(twin, *names):
    """Energise these outputs and no others."""
    for name, gpio in pins.OUTPUTS.items():
        twin.rig.wires.loads[gpio](int(name in names))
    if twin.spec.inlet_valve:
        twin.rig.wires.loads[pins.INLET](int("inlet" in names))


def hold(twin, seconds, *names):
    switch(twin, *names)
    twin.clock.skip(seconds)


def head_cm(twin):
    return twin.snapshot()["head_cm"]


def pour_head(twin, cm):
    twin.pour_to(cm + twin.rig.gates.capillary_cm)
    twin.clock.skip(0.05)


def sample(twin, count, every_s, read):
    values = []
    for _ in range(count):
        twin.clock.skip(every_s)
        values.append(read())
    return values


def running(program, **spec):
    """A twin with this for main.py. What the program appends to `seen` in this boot is `seen(twin)`."""
    return Twin(RigSpec(**spec), {"main.py": PRELUDE + dedent(program), "notes.py": "seen = []"})


def seen(twin):
    return twin.board.modules["notes"].seen


def outcome(program, seconds=5, **spec):
    with running(program, **spec) as twin:
        twin.advance(seconds)
    assert not twin.board.tracebacks, twin.board.tracebacks[0]
    return seen(twin)
