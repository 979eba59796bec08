"""Whole tests on the twin, and the three rules that none may break. For tests and benchmarks alike."""

import random
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from permctl.archive import Archive, logs, result_of
from permctl.firmware_files import firmware_files
from permctl.twin import RigSpec, Twin
from permctl.twin.session import Plan, Session
from permeameter.messages import MESSAGES

MOULD = {"length_cm": 11.64, "diameter_cm": 10.16, "standpipe_cm": 0.3}
HARMLESS = (
    *("knock", "scale_spikes", "gate_bubble", "i2c_noise", "display_dead"),
    *("usb_stall", "usb_unplug", "usb_echo"),
)
RIGHT_WITHIN = 0.03
ONE_PASS_S = 0.06  # the twin's sump empties in an instant, and the loop has to see its float
STAGES = ("PREPARING", "SATURATING", "MEASURING")


@dataclass
class Outcome:
    result: dict
    test: dict  # as the archive holds it
    series: list
    twin: Twin

    @property
    def error(self):
        k20 = self.result["k20_cm_s"]
        return k20 and k20 / self.result["truth"]["k20_cm_s"] - 1

    def replays(self):
        """Whether the log alone gives the board's flags, and its k within 0.1 %."""
        again, shown = result_of(logs.analysed(self.test)), self.test["board_result"]
        ks = again["k20_cm_s"] or 0, shown["k20_cm_s"] or 0
        return again["flags"] == shown["flags"] and abs(ks[0] - ks[1]) <= 0.001 * ks[1]

    def broken_rules(self):
        result, truth, shown = self.result, self.result["truth"], self.test["board_result"]
        screen = self.twin.screen()
        on_show = screen[0].startswith("TEST")
        rules = {
            "no overflow": truth["spilled_ml"] == 0,
            "pump not run dry": truth["pump_dry_s"] < ONE_PASS_S,
            "outputs off": truth["outputs_off"],
            "k is right or not ok": result["status"] != "ok"
            or abs(self.error) < max(RIGHT_WITHIN, result["u95_pct"] / 100),
            "a cause is recorded": result["status"] == "ok" or set(result["flags"]) & set(MESSAGES),
            "a cause is shown": result["status"] == "ok" or not on_show or "!" in "".join(screen),
            "board and host agree": shown and shown["flags"] == result["flags"],
            "the log gives the result": "log" not in self.test or self.replays(),
            "readings are kept": self.test.get("reading_count") == len(result["determinations"]),
        }
        return [rule for rule, held in rules.items() if not held]


def plan(k_cm_s, *faults, seed=0, entries=None, method="auto", **spec):
    """A fault is a name, or a name and its time."""
    timed = [(fault, 0) if isinstance(fault, str) else fault for fault in faults]
    return Plan(RigSpec(k_cm_s, seed=seed, **spec), {"method": method, **(entries or {})}, timed)


def firmware_with(name, more):
    """The firmware's sources, with more code at the end of one file."""
    sources = {name: path.read_text(encoding="utf-8") for name, path in firmware_files().items()}
    return sources | {name: sources[name] + more}


@contextmanager
def bench_with(spec, sources=None, within_s=None):
    """A powered twin, in a session with an empty archive. It fails once `within_s` of its time has passed."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Archive(Path(folder)) as archive,
        Twin(spec, sources) as twin,
    ):
        if within_s:
            twin.spawn(_fail_after(twin, within_s))
        yield Session(twin, archive)


def _fail_after(twin, seconds):
    yield seconds
    raise AssertionError(f"still going after {seconds} s: {twin.screen()}")


def outcome_of(session, the_plan):
    result = session.test(the_plan)
    archive, twin = session.archive, session.twin
    for _ in range(9 if twin.screen()[0].startswith("TEST") else 0):  # a fidget may have scrolled it
        twin.run(session.operator.tap("up"))
    return Outcome(result, archive.get(result["id"]).test, archive.series(result["id"]), twin)


def run(the_plan, *scripts, sources=None, within_s=None):
    """Each script is given the twin, and runs beside the operator."""
    with bench_with(the_plan.rig(), sources, within_s) as session:
        for script in scripts:
            session.twin.spawn(script(session.twin))
        return outcome_of(session, the_plan)


def until_shown(twin, text):
    while text not in "".join(twin.screen()):
        yield 0.2


def fidget(seed, stop_share):
    """Presses buttons at random while a test is on the display."""

    def script(twin):
        draws = random.Random(seed)
        while True:
            yield draws.expovariate(1 / max(3, twin.now_s / 100))
            if twin.screen()[0].startswith(STAGES):
                button = "stop" if draws.random() < stop_share else draws.choice(("up", "down", "ok"))
                twin.press(button)
                yield draws.choice((0.01, 0.15, 0.8))
                twin.release(button)

    return script


def _told_s(row, words):
    if not row.startswith(words):
        return None
    number, unit = row.removeprefix(words).split()[:2]
    return float(number) * {"s": 1, "min": 60, "h": 3600}[unit]


class TimeLeft:
    """A script that notes the time left on the display, all through a test."""

    def __init__(self):
        self.looks, self._ended_s = [], 0

    def __call__(self, twin):
        while not twin.screen()[0].startswith(STAGES):
            yield 0.5
        began_s = twin.now_s
        while not twin.screen()[0].startswith(("EMPTYING", "TEST")):
            rows, wait_s = twin.screen(), max(1, (twin.now_s - began_s) / 300)
            self.looks.append(
                (twin.now_s, wait_s, _told_s(rows[7], "About"), _told_s(rows[6], "Likely under"))
            )
            yield wait_s
            self._ended_s = twin.now_s

    def shares(self):
        """Of the test's length: a forecast that was out by over twice, a limit alone, and no forecast."""
        whole_s, wrong_s, limit_s, none_s = 0, 0, 0, 0
        for at_s, wait_s, left_s, most_s in self.looks:
            true_s = max(self._ended_s - at_s, 1)
            whole_s += wait_s
            if left_s is not None:
                wrong_s += wait_s * (not 0.5 <= left_s / true_s <= 2)
            elif most_s is not None:
                limit_s += wait_s
                wrong_s += wait_s * (true_s > 2 * most_s)
            else:
                none_s += wait_s
        return wrong_s / whole_s, limit_s / whole_s, none_s / whole_s
