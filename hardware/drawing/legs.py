"""Which leg of a pressure sensor, or of a bare DS18B20, is which."""

from .drafting import SOLID, View, page

_NAMES = ("GND", "VDD", "free", "free", "SDA", "SCL")


def diagram() -> str:
    notes = """
        Seen from its port, the pressure sensor's legs count clockwise, unlike those of most chips. The
        pointed pad and the places of P1 and P2 are from Honeywell's drawing of the earlier ABP series.
        Compare the ABP2's datasheet before you solder. P1 has the gel, and takes the water. A sheathed
        probe's lead colours differ between makers: go by its seller's page.
    """
    sheet = page("The sensors' legs", (-4, 6.6), notes, (-4, -5.2), has_sizes=False)
    _one_port(View(sheet, (0, 0), 2.2))
    _two_ports(View(sheet, (9.5, 0), 2.2))
    _thermometer(View(sheet, (17, 0), 2.2))
    return sheet.svg()


def _from_below(view: View) -> None:
    view.box((-4, -5.5), (4, 5.5))
    for index, name in enumerate(_NAMES):
        x, side = (2.54 * (index - 1), -1) if index < 3 else (2.54 * (4 - index), 1)
        point = [(x, -1.2)] if index == 0 else []
        corners = [(x - 1, 5.5 * side), (x - 1, 2.4 * side), *point, (x + 1, 2.4 * side), (x + 1, 5.5 * side)]
        view.outline(*corners, fill="gold" if point else "white")
        view.name((x, 6.6 * side), str(index + 1))
        view.name((x, 7.9 * side), name)


def _one_port(view: View) -> None:
    view.name((0, 11), "ABP2 with one port,\nlegs towards you")
    _from_below(view)
    view.note((-2.9, -1.7), (-5.5, 0.5), "leg 1 has the\npointed pad")


def _two_ports(view: View) -> None:
    view.name((0, 11), "ABP2 with two ports,\nlegs towards you")
    _from_below(view)
    for y, words in ((1.1, "P1, far side"), (-1.1, "P2, legs' side")):
        view.box((4, y - 0.8), (8.5, y + 0.8), "gray")
        view.note((7, y * 1.7), (7.2, y * 3.6), words)


def _thermometer(view: View) -> None:
    view.name((0, 11), "Bare DS18B20,\nflat face towards you")
    view.box((-3.4, 0), (3.4, 5.5), SOLID)
    for index, name in enumerate(("GND", "DQ", "VDD")):
        x = 2.54 * (index - 1)
        view.box((x - 0.25, -5.5), (x + 0.25, 0), "white")
        view.name((x, -6.6), str(index + 1))
        view.name((x, -7.9), name)
