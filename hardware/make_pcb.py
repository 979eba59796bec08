"""Write the kit's circuit board to pcb/: KiCad's file, Gerber and drill files, a picture and a print.

Run it with a Python that can import KiCad 6's pcbnew. Nothing is written unless KiCad's own rule check
finds no error, no warning and no unrouted net.
"""

import re
import sys
import tempfile
import zipfile
from itertools import pairwise
from pathlib import Path
from typing import Any

from drawing import carrier, footprints, kit
from drawing.footprints import Line, Point

try:
    import pcbnew  # type: ignore[import-not-found]
except ImportError:
    sys.exit(f"{sys.executable} cannot import pcbnew. Install KiCad 6, or name its Python in KICAD_PYTHON.")

OUT = Path(__file__).resolve().parent / "pcb"
MARGIN_MM = 20  # between the page's corner and the board's
GERBER_LAYERS = ("F.Cu", "B.Cu", "F.Mask", "B.Mask", "F.SilkS", "Edge.Cuts")


def _point(at: Point) -> Any:
    return pcbnew.wxPointMM(*(round(MARGIN_MM + steps * footprints.STEP_MM, 4) for steps in at))


def _draw(parent: Any, line: Line, layer: int) -> None:
    in_part = isinstance(parent, pcbnew.FOOTPRINT)
    for start, end in pairwise(line):
        shape = pcbnew.FP_SHAPE(parent) if in_part else pcbnew.PCB_SHAPE(parent)
        shape.SetStart(_point(start))
        shape.SetEnd(_point(end))
        shape.SetLayer(layer)
        shape.SetWidth(pcbnew.FromMM(0.15))
        if in_part:
            shape.SetLocalCoord()
        parent.Add(shape)


def _part(board: Any, reference: str, value: str, at: Point) -> Any:
    part = pcbnew.FOOTPRINT(board)
    part.SetPosition(_point(at))
    part.SetReference(reference)
    part.SetValue(value)
    part.Reference().SetVisible(False)  # carrier.labels() prints the names where there is room for them
    part.Value().SetVisible(False)
    board.Add(part)
    return part


def _hole(part: Any, at: Point, pad_mm: float, drill_mm: float) -> Any:
    pad = pcbnew.PAD(part)
    plated = pad_mm > drill_mm
    pad.SetAttribute(pcbnew.PAD_ATTRIB_PTH if plated else pcbnew.PAD_ATTRIB_NPTH)
    pad.SetLayerSet(pad.PTHMask() if plated else pad.UnplatedHoleMask())
    pad.SetShape(pcbnew.PAD_SHAPE_CIRCLE)
    pad.SetSize(pcbnew.wxSizeMM(pad_mm, pad_mm))
    pad.SetDrillSize(pcbnew.wxSizeMM(drill_mm, drill_mm))
    pad.SetPosition(_point(at))
    pad.SetLocalCoord()
    part.Add(pad)
    return pad


def _place_parts(board: Any, nets: dict[str, Any]) -> None:
    for reference, place in carrier.PLACES.items():
        shape = place.footprint
        part = _part(board, reference, kit.PARTS[reference].value, place.at)
        for line, layer in ((shape.body, pcbnew.F_CrtYd), *((mark, pcbnew.F_SilkS) for mark in shape.marks)):
            _draw(part, tuple(map(place.on_board, line)), layer)
        for pad in (pad for pad in carrier.pads().values() if pad.reference == reference):
            hole = _hole(part, pad.at, shape.pad_mm, shape.drill_mm)
            hole.SetNumber(str(pad.number))
            if pad.net:
                hole.SetNet(nets[pad.net])
        for boss in shape.bosses:
            _hole(part, place.on_board(boss), footprints.BOSS_HOLE_MM, footprints.BOSS_HOLE_MM)
    for number, at in enumerate(carrier.SCREWS, start=1):
        hole = _hole(_part(board, f"H{number}", "M3", at), at, carrier.SCREW_HOLE_MM, carrier.SCREW_HOLE_MM)
        hole.SetLocalClearance(pcbnew.FromMM(1.5))  # no copper under the screw's head


def _lay_copper(board: Any, nets: dict[str, Any]) -> None:
    for track in carrier.tracks():
        piece = pcbnew.PCB_TRACK(board)
        piece.SetStart(_point(track.start))
        piece.SetEnd(_point(track.end))
        piece.SetLayer(board.GetLayerID(track.layer))
        piece.SetWidth(pcbnew.FromMM(carrier.TRACK_MM))
        piece.SetNet(nets[track.net])
        board.Add(piece)
    for layer in (pcbnew.F_Cu, pcbnew.B_Cu):
        ground = pcbnew.ZONE(board)
        ground.SetLayer(layer)
        ground.SetNet(nets["GND"])
        ground.SetLocalClearance(pcbnew.FromMM(0.4))
        ground.SetMinThickness(pcbnew.FromMM(0.4))
        for corner in footprints.rectangle(0.25, 0.25, carrier.SIZE[0] - 0.25, carrier.SIZE[1] - 0.25)[:4]:
            ground.AppendCorner(_point(corner), -1)
        board.Add(ground)


def _print_labels(board: Any) -> None:
    for outline in carrier.MODULES.values():
        _draw(board, outline, pcbnew.F_SilkS)
    for label in carrier.labels():
        text = pcbnew.PCB_TEXT(board)
        text.SetText(label.words)
        text.SetPosition(_point(label.at))
        text.SetTextSize(pcbnew.wxSizeMM(0.9 * label.height_mm, label.height_mm))
        text.SetTextThickness(pcbnew.FromMM(0.15 * label.height_mm))
        text.SetTextAngle(900 if label.upright else 0)
        text.SetLayer(pcbnew.F_SilkS)
        board.Add(text)


def build(path: Path) -> Any:
    pcbnew.KIID.SeedGenerator(1)  # the same design gives the same file
    board = pcbnew.NewBoard(str(path))
    rules = board.GetDesignSettings()
    rules.m_MinClearance = pcbnew.FromMM(carrier.CLEARANCE_MM)
    rules.m_CopperEdgeClearance = pcbnew.FromMM(0.5)
    rules.m_MaxError = pcbnew.FromMM(0.03)  # coarser curves in the poured copper keep the files small
    nets = {}
    for name in sorted({pad.net for pad in carrier.pads().values() if pad.net}):
        nets[name] = pcbnew.NETINFO_ITEM(board, name)
        board.Add(nets[name])
    _draw(board, footprints.rectangle(0, 0, *carrier.SIZE), pcbnew.Edge_Cuts)
    _place_parts(board, nets)
    _lay_copper(board, nets)
    _print_labels(board)
    pcbnew.SaveBoard(str(path), board)
    board = pcbnew.LoadBoard(str(path))  # only a loaded board has the rules that the filler needs
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    pcbnew.SaveBoard(str(path), board)
    return board


def check(board: Any, folder: Path) -> None:
    path = folder / "rules.txt"
    pcbnew.WriteDRCReport(board, str(path), pcbnew.EDA_UNITS_MILLIMETRES, True)
    report = path.read_text(encoding="utf-8")
    found = re.findall(r"\*\* Found (\d+) (.+?) \*\*", report)
    if len(found) < 2 or any(int(count) for count, _ in found):
        sys.exit(f"The board breaks KiCad's rules, so nothing was written.\n{report}")
    print("KiCad found " + ", ".join(f"{count} {what}" for count, what in found))


def _plot(board: Any, folder: Path, kind: int) -> dict[str, Path]:
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetPlotFrameRef(False)
    options.SetUseGerberProtelExtensions(True)
    options.SetCreateGerberJobFile(False)
    options.SetUseGerberX2format(False)  # plain RS-274X, which every maker reads
    options.SetIncludeGerberNetlistInfo(False)
    options.SetDrillMarksType(options.NO_DRILL_SHAPE)
    files = {}
    for layer in GERBER_LAYERS:
        plotter.SetLayer(board.GetLayerID(layer))
        plotter.OpenPlotfile(layer.replace(".", "_"), kind, layer)
        plotter.PlotLayer()
        files[layer] = Path(plotter.GetPlotFileName())
    plotter.ClosePlot()
    return files


def write_gerbers(board: Any, folder: Path) -> None:
    _plot(board, folder, pcbnew.PLOT_FORMAT_GERBER)
    drills = pcbnew.EXCELLON_WRITER(board)
    drills.SetFormat(True)
    drills.SetOptions(False, False, pcbnew.wxPoint(0, 0), False)
    drills.CreateDrillandMapFilesSet(str(folder), True, False)
    with zipfile.ZipFile(OUT / "carrier-gerbers.zip", "w") as archive:
        for path in sorted(folder.iterdir()):
            lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
            undated = "".join(line for line in lines if not re.search("CreationDate| date ", line))
            archive.writestr(zipfile.ZipInfo(path.name), undated, zipfile.ZIP_DEFLATED)


def write_picture(board: Any, folder: Path) -> None:
    """KiCad's plots of the front, laid over each other in the colours of a finished board."""
    plots = _plot(board, folder, pcbnew.PLOT_FORMAT_SVG)
    width, height = (steps * footprints.STEP_MM for steps in carrier.SIZE)
    view = f"{MARGIN_MM} {MARGIN_MM} {width:g} {height:g}"
    svg = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}mm" viewBox="{view}">',
        f'<rect x="{MARGIN_MM}" y="{MARGIN_MM}" width="{width:g}" height="{height:g}" fill="#0b3d1e"/>',
    ]
    for layer, colour in (("F.Cu", "#1d6b38"), ("F.Mask", "#d9b44a"), ("F.SilkS", "#ffffff")):
        plot = plots[layer].read_text(encoding="utf-8").partition("</desc>")[2].replace("</svg>", "")
        plot = re.sub(r"<text.*?</text>|<desc>.*?</desc>|\.0{6}\b", "", plot, flags=re.DOTALL)
        plot = re.sub(r"<g [^>]*>\s*</g>", "", " ".join(plot.split())).replace("#000000", colour)
        # KiCad plots in nanometres, and a browser cannot place a circle at so large a number.
        plot = re.sub(r"(?<![#\d.])\d{4,}(\.\d+)?", lambda nm: f"{float(nm[0]) / 1000:.0f}", plot)
        svg.append(f'<g transform="scale(0.001)">{plot}</g>')
    for pad in board.GetPads():
        x, y, diameter = map(pcbnew.ToMM, (pad.GetPosition().x, pad.GetPosition().y, pad.GetDrillSize().x))
        svg.append(f'<circle cx="{x:g}" cy="{y:g}" r="{diameter / 2:g}" fill="#222"/>')
    (OUT / "carrier.svg").write_text("\n".join([*svg, "</svg>\n"]), encoding="utf-8")


def write_print(board: Any, folder: Path) -> None:
    """The outline, the holes and the lettering at full size, to lay the parts on."""
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetPlotFrameRef(False)
    options.SetAutoScale(False)
    options.SetScale(1)
    options.SetDrillMarksType(options.NO_DRILL_SHAPE)
    plotter.SetLayer(pcbnew.Edge_Cuts)
    plotter.OpenPlotfile("print", pcbnew.PLOT_FORMAT_PDF, "Carrier board, full size")
    for layer in ("Edge.Cuts", "F.Mask", "F.SilkS"):
        plotter.SetLayer(board.GetLayerID(layer))
        plotter.PlotLayer()
    path = Path(plotter.GetPlotFileName())
    plotter.ClosePlot()
    # Blanks of the same length, because a PDF holds the offsets of its parts.
    undated = re.sub(rb"/CreationDate \(.*?\)", lambda date: b" " * len(date[0]), path.read_bytes())
    (OUT / "carrier.pdf").write_bytes(undated)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        path = folder / "carrier.kicad_pcb"
        board = build(path)
        check(board, folder)
        OUT.mkdir(exist_ok=True)
        (OUT / path.name).write_bytes(path.read_bytes())
        write_gerbers(board, folder / "gerbers")
        write_picture(board, folder / "picture")
        write_print(board, folder / "print")
    print(*(path.relative_to(OUT.parents[1]) for path in sorted(OUT.iterdir())), sep="\n")


if __name__ == "__main__":
    main()
