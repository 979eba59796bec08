"""Write pins.md and diagrams/ from the firmware's pin table. The wiring diagrams need Graphviz."""

import re
import shutil
import sys
from pathlib import Path

from drawing import (
    cut_cell,
    cut_rig,
    flexwall,
    kit_schematic,
    legs,
    nets,
    pictures,
    plumbing,
    schematic,
    wiring,
)

HERE = Path(__file__).resolve().parent
DIAGRAMS = {
    "rig": pictures.rig,
    "schematic-controller": schematic.controller,
    "schematic-outputs": schematic.outputs,
    "schematic-inputs": schematic.inputs,
    "schematic-gates": schematic.gates,
    "wiring-loads": wiring.loads().svg,
    "wiring-sensors": wiring.sensors().svg,
    "wiring-taps": wiring.taps().svg,
    "plumbing": plumbing.diagram,
    "kit": pictures.kit,
    "kit-schematic": kit_schematic.diagram,
    "kit-wiring": wiring.kit_cables().svg,
    "flexwall": flexwall.diagram,
    "flexwall-wiring": wiring.flexwall().svg,
    "sensor-legs": legs.diagram,
    "cut-cell": cut_cell.tube,
    "cut-caps": cut_cell.caps,
    "cut-funnel": cut_rig.funnel,
    "cut-weir": cut_rig.weir,
    "cut-scale": cut_rig.scale,
    "cut-vessel": cut_rig.vessel,
    "cut-box": cut_rig.box,
}


def tidy(svg: str) -> str:
    """Drop tool versions and needless digits, so that the files are small and change only with the design."""
    svg = re.sub(r"<!--.*?-->|<!DOCTYPE.*?>", "", svg, flags=re.DOTALL)
    svg = re.sub(r"-?\d+\.\d{3,}(e-\d+)?", lambda number: f"{round(float(number[0]), 2) + 0:g}", svg)
    return re.sub(r">\s*<(?!/?tspan|/text)", ">\n<", svg).strip() + "\n"


def main() -> None:
    if not shutil.which("dot"):
        sys.exit("The wiring diagrams need Graphviz: install it, so that `dot` is on the PATH.")
    files = {HERE / "diagrams" / f"{name}.svg": tidy(draw()) for name, draw in DIAGRAMS.items()}
    files[HERE / "pins.md"] = nets.pin_table()
    for path, text in files.items():
        path.write_text(text, encoding="utf-8", newline="\n")
        print(path.relative_to(HERE.parent))


if __name__ == "__main__":
    main()
