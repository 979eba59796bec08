"""Draws docs/images/screens-*.png from the pixels that the firmware puts on the twin's display."""

from collections.abc import Iterator
from datetime import datetime, timezone
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.colors import ListedColormap

from permctl.link import Client
from permctl.twin import RigSpec, Twin
from permctl.twin.assistant import Assistant
from permctl.twin.flexwall import session as bench
from permctl.twin.flexwall.person import Person
from permctl.twin.flexwall.twin import FlexTwin
from permctl.twin.operator import Operator
from permctl.twin.session import Plan, operate

IMAGES = Path(__file__).parent / "images"
Shots = dict[str, list[list[int]]]


def menus() -> Shots:
    shots: Shots = {}
    with Twin(RigSpec()) as twin:
        operator = Operator(twin)
        twin.run(operator.wait_for_home())
        twin.advance(3)
        shots["Home"] = twin.pixels()
        twin.run(operator.select("Specimen"))
        shots["Specimen"] = twin.pixels()
        twin.run(operator.select("Length"))
        for button in ("ok", "ok", "down"):
            twin.run(operator.tap(button))
        shots["Changing a value"] = twin.pixels()
    return shots


def starting() -> Shots:
    shots: Shots = {}
    spec = RigSpec(clock_chip=True, clock_set_to=datetime(2027, 3, 4, 9, 30, tzinfo=timezone.utc))
    with Twin(spec) as twin:
        operator = Operator(twin)
        twin.advance(2)
        names = {"project": "North dam", "boring": "B2", "sample": "S3", "depth_m": 3.2}
        Client(twin.open_port(timeout=1)).configure({"specimen": names})
        for number in ("1a", "1b"):
            twin.run(operator.set_up({"number": number, "dry_mass_g": 664.7}, {}))
            twin.run(operator.run_test())
        twin.run(operator.wait_for_home())
        for caption, label in (("Start", "Start"), ("For a new specimen", "New specimen")):
            twin.run(operator.select(label))
            shots[caption] = twin.pixels()
        twin.run(operator.wait_for_home())
        twin.run(operator.select("Results"))
        twin.advance(1)
        shots["Results"] = twin.pixels()
    return shots


def calibrating() -> Shots:
    shots: Shots = {}
    with Twin(RigSpec(calibrated=False)) as twin:
        assistant = Assistant(twin)
        twin.run(assistant.wait_for_home())
        twin.run(assistant.select("Calibrate"))
        shots["Calibrate"] = twin.pixels()
        twin.run(assistant.select("Scale"))
        while "Stop: drop" not in twin.screen()[7]:
            if twin.screen()[1].startswith("Put the"):
                shots["A question"] = twin.pixels()
            twin.run(assistant.oblige())
            twin.advance(2)
        shots["Its result"] = twin.pixels()
    return shots


def tools() -> Shots:
    shots: Shots = {}
    with Twin(RigSpec()) as twin:
        operator = Operator(twin)
        twin.run(operator.wait_for_home())
        for entry in ("Tools", "Manual"):
            twin.run(operator.select(entry))
            twin.advance(1)
            shots[entry] = twin.pixels()
        twin.run(operator.tap("down"))
        twin.press("ok")
        twin.advance(9)
        shots["With OK held"] = twin.pixels()
    return shots


def during(plan: Plan, moments: dict[str, str], last: str) -> Shots:
    """`moments` gives the text to wait for, by caption."""
    shots: Shots = {}
    with Twin(plan.rig()) as twin:

        def watch() -> Iterator[float]:
            for caption, text in moments.items():
                while text not in "".join(twin.screen()):
                    yield 0.5
                yield 3
                shots[caption] = twin.pixels()

        twin.spawn(watch())
        twin.run(operate(twin, plan))
        twin.advance(1)
        shots[last] = twin.pixels()
    return shots


def four_cells() -> Shots:
    shots: Shots = {}
    plan = Plan(RigSpec(rig="flexwall", cells_k20_cm_s=(2e-7, 3e-8, 1e-8, 2e-9)))
    with FlexTwin(plan.rig()) as twin:
        twin.advance(2)
        bench.enter(Client(twin.open_port(timeout=1)), plan)
        person = Person(twin)
        script = bench.operate(twin, plan, person)

        def watch() -> Iterator[float]:
            while "RAISE PRESSURES" not in twin.screen()[0]:
                yield 1
            yield 1
            shots["A request"] = twin.pixels()
            while not (
                person.is_home(twin.screen()) and all(s in "".join(twin.screen()) for s in ("e-", "!"))
            ):
                yield 5
            twin.dismiss(script)
            yield 2
            shots["Every cell"] = twin.pixels()

        twin.spawn(script)
        twin.run(watch())
        row = next(row for row in twin.screen() if "e-" in row)
        twin.run(person.tap("down"))  # which wakes the screen
        twin.advance(2)
        twin.run(person.select(row[0]))
        twin.advance(2)
        shots["One cell's readings"] = twin.pixels()
    return {caption: shots[caption] for caption in ("Every cell", "A request", "One cell's readings")}


def save(name: str, shots: Shots) -> None:
    figure, panels = plt.subplots(1, len(shots), figsize=(2.8 * len(shots), 1.75), layout="constrained")
    for axes, (caption, pixels) in zip(panels, shots.items(), strict=True):
        axes.imshow(pixels, cmap=ListedColormap(["#06101c", "#bfe9ff"]), interpolation="nearest")
        axes.set(xlim=(-3, 130), ylim=(66, -3), xticks=[], yticks=[], facecolor="#06101c", xlabel=caption)
    figure.savefig(IMAGES / f"screens-{name}.png", dpi=150)


if __name__ == "__main__":
    save("menus", menus())
    save("start", starting())
    save("calibrate", calibrating())
    save("tools", tools())
    save("flexwall", four_cells())
    sand = Plan(RigSpec(3e-2))
    save("test", during(sand, {"A request": "SHUT THE TOP", "Measuring": "Collecting 5"}, "The result"))
    save(
        "doubts",
        during(Plan(RigSpec(3e-2, sr=0.85)), {}, "Not saturated")
        | during(Plan(RigSpec(3e-2), faults=[("sump_dry", 0)]), {}, "A fault")
        | during(Plan(RigSpec(1e-10)), {}, "Beyond the range"),
    )
