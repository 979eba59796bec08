"""The rig's owner, who calibrates and checks it by the buttons, with a ruler, a mass and a thermometer."""

import re
from contextlib import closing

from permctl.link import Client
from permctl.twin import RigSpec, Twin
from permctl.twin.assistant import Assistant
from permctl.twin.operator import Lost
from permctl.twin.session import Plan

PARTS = ("Scale", "Head sensor", "Gates", "Probe", "Empty cell", "Blank", "Standpipe")
KNOWN_G = 500.0
WARM_UP_S = 600
# What the twin assumes that a careful owner leaves, by the names that `residuals` gives.
RESIDUALS = {
    "scale_pct": 0.2,
    "head_pct": 0.2,
    "gates_mm": 0.5,
    "area_pct": 0.5,
    "capillary_mm": 0.5,
    "probe_k": 0.5,
    "loss_pct": 3,
    "blank_pct": 10,
}
_ENDING = re.compile(r"REFUSED|STOPPED|NOT SAVED|SELF-TEST [PF]|LINES ARE BLED|SATURATION|CHECK TUBE +[PF]")
_TESTING = ("PREPARING", "SATURATING", "MEASURING", "EMPTYING")
_LONGEST_S = 4 * 3600


def fresh_twin(**spec):
    """From the factory, but for the settings that say what is fitted."""
    twin = Twin(RigSpec(calibrated=False, **spec))
    fitted = {name: getattr(twin.spec, name) for name in ("rig", "standpipe_cm", "sensor_psi")}
    twin.store(
        "settings",
        fitted | {name: "yes" if getattr(twin.spec, name) else "no" for name in ("taps", "inlet_valve")},
    )
    return twin


def left_safe(twin):
    truth = twin.truth
    return truth.outputs_off and truth.pump_dry_s < 0.1 and not (truth.spilled_ml or twin.board.tracebacks)


def stored(twin):
    """The calibration, as the host reads it."""
    with closing(Client(twin.open_port(timeout=0.5), "the twin")) as client:
        return client.config()["calibration"]


def residuals(twin):
    """What the stored calibration leaves of each true error, in the unit that ends its name."""
    parts, true = stored(twin), twin.rig.errors
    left = {}
    if "scale" in parts:
        left["scale_pct"] = 100 * (parts["scale"]["counts_per_g"] / true.counts_per_g - 1)
    if "head" in parts:
        left["head_pct"] = 100 * (parts["head"]["span"] * true.head_gain - 1)
    if "gates" in parts:
        gates_cm = zip(parts["gates"]["heights_cm"], true.gates_cm, strict=True)
        left["gates_mm"] = 10 * max((entered - real for entered, real in gates_cm), key=abs)
    if "standpipe" in parts:
        left["area_pct"] = 100 * (parts["standpipe"]["area_cm2"] / _delivering_cm2(twin) - 1)
        above_head_cm = twin.ruler_cm() - twin.rig.water.now(
            twin.rig.water.level
        )  # with the ruler's own error
        left["capillary_mm"] = 10 * (parts["standpipe"]["capillary_cm"] - above_head_cm)
    if "probe" in parts:
        left["probe_k"] = parts["probe"]["offset_k"] + true.probe_offset_k
    if "loss" in parts:
        b, c = parts["loss"]["b"], parts["loss"]["c"]
        losses = [(b + c * flow) / (true.loss_b + true.loss_c * flow) - 1 for flow in (10, 15, 27)]
        left["loss_pct"] = 100 * max(losses, key=abs)
    if "blank" in parts and twin.spec.standpipe_cm <= 1:  # a wider pipe barely shows it, in a test too
        left["blank_pct"] = 100 * (parts["blank"]["ml_per_cm"] / true.blank_ml_per_cm - 1)
    return left


def _delivering_cm2(twin):
    """What a test gets for each cm of fall: the bore, and the give of all that is above the soil."""
    true = twin.rig.errors
    bubble_ml_per_cm = true.effects["bubble"] * 1033 / (1033 + 120) / (1033 + 60)  # by Boyle's law
    crept = 1 + 1.5 * true.effects["creep"]  # in the minute or so of a fall
    tubes_ml_per_cm = crept * (true.manifold_ml_per_cm + true.cell_ml_per_cm / 2)
    return true.standpipe_area_cm2 + tubes_ml_per_cm + bubble_ml_per_cm


def beyond_residuals(twin):
    return {name: size for name, size in residuals(twin).items() if abs(size) > RESIDUALS[name]}


def measure(session, method, k20_cm_s):
    """Packs a specimen, and tests it."""
    session.twin.set_specimen(k20_cm_s=k20_cm_s)
    return session.test(Plan(session.twin.spec, {"method": method, "saturation": "already"}))


class Owner(Assistant):
    """`slips` adds an error to the number entered under a title. `answers` overrides a first choice.

    `reference` is the name that they give to the mass, ruler or thermometer.
    """

    def __init__(self, twin, slips=None, answers=None, reference=None):
        super().__init__(twin)
        self.slips, self.answers = slips or {}, answers or {}
        self.reference = reference
        self.screens = []  # every one that asked for something

    def open(self, menu, entry):
        yield from self.wait_for_home()
        yield from self.select(menu)
        yield from self.select(entry)

    def do(self, menu, entry):
        """Obeys the panel to the job's end, keeps any result, and gives the words of the last screen."""
        yield from self.open(menu, entry)
        return (yield from self.follow())

    def follow(self):
        twin, began_s = self._twin, self._twin.now_s
        while twin.now_s - began_s < _LONGEST_S:
            yield 1
            rows = [row.strip() for row in twin.screen()]
            if rows[7] == "Stop: cancel" or rows[0].startswith(_TESTING):
                continue
            yield 0.2  # the rows come one by one
            if rows != [row.strip() for row in twin.screen()] or (
                rows[7].startswith("Stop: back") and "^" not in rows[3]
            ):
                continue  # half drawn, as noise on the bus can leave it
            if self.is_home():
                raise Lost(f"the job ended with no word: {list(twin.board.tracebacks)}")
            self.screens.append(rows)
            if _ENDING.match(rows[0]) or rows[7].startswith("Stop: drop"):
                words = yield from self._read_to_end()
                yield from self._name_the_reference()
                return words
            yield from self._respond(rows)
        raise Lost(f"no end to {twin.screen()}")

    def calibrate_all(self, parts=PARTS):
        self._twin.empty_cell()
        endings = []
        for part in parts:
            if part != "Gates" or not self.at_kit:
                endings.append((yield from self.do("Calibrate", part)))
        return endings

    def _read_to_end(self):
        rows = self._twin.screen()
        lines = rows[:7]
        while rows[7].startswith("Down: more"):
            yield from self.tap("down")
            before, rows = rows, self._twin.screen()
            moved = next(n for n in (3, 2, 1) if before[1 + n : 7] == rows[1 : 7 - n])
            lines += rows[7 - moved : 7]
        yield from self.tap("ok")
        return " ".join(" ".join(lines).split())

    def _name_the_reference(self):
        yield 0.5
        if not self._twin.screen()[0].startswith("WHICH"):
            return
        if self.reference:
            yield from self.select("Enter its name")
            yield from self.dial(self.reference)
        else:
            yield from self.tap("ok")
        yield 1.5

    def _respond(self, rows):
        title = rows[0]
        if self.at_kit and self.at_kit.is_asked(self._twin.screen()):
            yield from self.at_kit.answer(3)
        elif rows[7].startswith("Stop: back"):
            reading = KNOWN_G if title == "KNOWN MASS" else self.read(title)
            yield from self.dial(reading + self.slips.get(title, 0), 3)
        elif title in self.answers:
            yield from self.select(self.answers[title])
        else:
            self.carry_out(title, " ".join(rows[1:7]))
            yield 1
            yield from self.tap("ok")

    def carry_out(self, title, text):
        super().carry_out(title, text)
        if re.match(r"Put the [\d.]+ g", text):  # whatever mass was entered
            self._twin.put_on_scale(KNOWN_G)
