"""The flexible-wall kit's plumbing, for one cell."""

from .scene import DARK, METAL, SENSOR, SOIL, WATER, Scene
from .sheet import Point, Side

RELIEF_KPA, CROSS_RELIEF_KPA = 750, 170
# Each as its bore in mm and its length in cm. They protect the sensors: see tests/hardware/test_flexwall.py.
TUBE, TRAP, LINE, DRY_LEADS = (6, 60), (9, 50), (2.5, 150), (1.6, 150)

_AIR = "#2e7d32"
_IN, _OUT, _CELL = 7.0, 17.0, 27.0  # where each stands
_SUPPLY_Y, _AIR_Y, _FOOT_Y = 20.5, 11.0, 3.0
_KEY = """Green is air, and blue is water. Lines join only at dots.
Orange is a sensor, with its multiplexer channel.
Grey parts are your own. Not to scale."""


class _Plan(Scene):
    def air(self, *points: Point, width: float = 2.4) -> None:
        self.wire(*points, color=_AIR, width=width)

    def label(self, at: Point, words: str, align: Side = "left") -> None:
        self.text(at, words, align, 12, DARK)

    def box_of(self, at: Point, words: str, fill: str, width: float = 2.6) -> None:
        self.block(at, width, 1.1, fill)
        self.text(at, words, "center", 12)

    def relief(self, at: Point, towards: int) -> None:
        """It opens in the direction that it points."""
        x, y = at
        self.polygon(
            (x - 0.3 * towards, y - 0.3), (x - 0.3 * towards, y + 0.3), (x + 0.3 * towards, y), fill=DARK
        )


def diagram() -> str:
    plan = _Plan()
    plan.title((-3, 23), "Flexible-wall kit: one cell")
    plan.label((17, 22.7), _KEY)
    _supply(plan)
    _tube(plan, _IN, 1, "inflow", 0)
    _tube(plan, _OUT, -1, "outflow", 1)
    _between_the_tubes(plan)
    _water(plan)
    plan.wire(
        (3.6, 1.6), (20.4, 1.6), (20.4, 18.8), (3.6, 18.8), (3.6, 1.6), color="gray", width=1, style="--"
    )
    plan.label((12, 2), "guard", "center")
    return plan.svg()


def _supply(plan: _Plan) -> None:
    plan.air((-3, _SUPPLY_Y), (_CELL + 4, _SUPPLY_Y), (_CELL + 4, 13))
    plan.label((-3, _SUPPLY_Y - 0.7), "dry air, at most\n700 kPa")
    plan.air((0, _SUPPLY_Y), (0, 21.7), (1.4, 21.7))
    plan.dot((0, _SUPPLY_Y), _AIR)
    plan.relief((1, 21.7), 1)
    plan.label((1.7, 21.7), f"relief valve, {RELIEF_KPA} kPa: no valve before it")
    for x, tube_x, name in ((1.5, _IN, "inflow"), (22.5, _OUT, "outflow")):
        plan.air((x, _SUPPLY_Y), (x, _AIR_Y), (tube_x, _AIR_Y))
        plan.dot((x, _SUPPLY_Y), _AIR)
        plan.box_of((x, 17), f"{name}\nregulator", METAL)
        plan.label((x, _AIR_Y - 0.7), f"{LINE[1]} cm of\n{LINE[0]} mm bore", "center")
    plan.box_of((_CELL + 4, 17), "cell\nregulator", METAL)


def _tube(plan: _Plan, x: float, inward: int, name: str, channel: int) -> None:
    align: Side = "left" if inward > 0 else "right"
    plan.air((x, 9), (x, 13))
    plan.dot((x, _AIR_Y), _AIR)
    plan.box((x - 0.25, 4), (x + 0.25, 10), "white", DARK)
    plan.box((x - 0.25, 4), (x + 0.25, 7 + 1.5 * inward), WATER, DARK)
    plan.label((x + 0.5 * inward, 6.5), f"{name} tube:\n{TUBE[1]} cm of\n{TUBE[0]} mm bore", align)
    plan.box((x - 0.4, 12.6), (x + 0.4, 16), "white", DARK)
    plan.label((x + 0.6 * inward, 14.8), f"trap:\n{TRAP[1]} cm of\n{TRAP[0]} mm bore", align)
    side_x = x - 1.9 * inward
    plan.air((x, 16), (x, 17.6), (12 - 1.3 * inward, 17.6), width=1.2)
    plan.air((x, 16.6), (side_x, 16.6), (side_x, 5), width=1.2)
    plan.dot((x, 16.6), _AIR)
    plan.hose((x, 4), (x, _FOOT_Y), (side_x, _FOOT_Y), (side_x, 4))
    plan.dot((x, _FOOT_Y), "#1565c0")
    plan.box_of((side_x, 4.5), f"level, {channel}", SENSOR, 2.2)
    plan.label((side_x + 0.2 * inward, 5.4), "P2", align)
    plan.label((side_x + 0.2 * inward, 3.55), "P1", align)


def _between_the_tubes(plan: _Plan) -> None:
    plan.box_of((12, 17.6), "bias, 2", SENSOR)
    plan.label((10.3, 18), "P1", "center")
    plan.label((13.7, 18), "P2", "center")
    plan.air((_IN, _AIR_Y), (_OUT, _AIR_Y))
    plan.air((13.5, _AIR_Y), (13.5, 9.8), (10.5, 9.8), (10.5, 12.2), (19.8, 12.2), (19.8, _AIR_Y))
    for x in (10.5, 13.5):
        plan.dot((x, _AIR_Y), _AIR)
    plan.three_way((19.8, _AIR_Y), 1)
    plan.label((19.7, 10.3), "bridge", "center")
    plan.relief((12, _AIR_Y), 1)
    plan.relief((12, 9.8), -1)
    plan.label((12, 8.8), f"cross reliefs,\n{CROSS_RELIEF_KPA} kPa each way", "center")


def _water(plan: _Plan) -> None:
    plan.box((_CELL - 1.8, 3), (_CELL + 1.8, 8), WATER, DARK)
    for y in (3.0, 8.0):
        plan.block((_CELL, y), 4.4, 0.4, METAL)
    plan.box_of((_CELL, 5), "specimen", SOIL, 2)
    plan.label((_CELL, 8.7), "your triaxial cell", "center")
    plan.hose(
        (_OUT, _FOOT_Y), (_OUT, 0.6), (_CELL - 1.4, 0.6), (_CELL - 1.4, 6.4), (_CELL, 6.4), (_CELL, 5.55)
    )
    plan.hose((_IN, _FOOT_Y), (_IN, -0.8), (_CELL - 0.4, -0.8), (_CELL - 0.4, 4.45))
    plan.label((12, -0.3), f"each line: {LINE[1]} cm of {LINE[0]} mm bore before its tee", "center")
    for y, name in ((0.6, "outflow valve"), (-0.8, "inflow valve")):
        plan.valve((24, y), METAL, upright=False)
        plan.label((24, y + 0.55), name, "center")
    plan.hose((_CELL + 0.4, 4.45), (_CELL + 0.4, 0.2))
    plan.box_of((_CELL + 1.3, 0), "pore gauge, 4", SENSOR, 2.8)

    x = _CELL + 4
    plan.hose((x, 12), (x, -4.4), (24, -4.4))
    plan.hose((x, 2), (_CELL + 1.4, 2), (_CELL + 1.4, 3))
    plan.valve((x - 1.3, 2), METAL, upright=False)
    plan.box_of((x, 12.6), "cell water", METAL)
    plan.hose((x, 5), (x + 1, 5))
    plan.box_of((x + 2.2, 5), "cell gauge, 3", SENSOR, 2.8)

    plan.hose((20.3, 0.6), (20.3, -0.55))
    plan.hose((20.3, -1.05), (20.3, -3), (22.2, -3), (22.2, -0.8))
    plan.hose((21.2, -3), (21.2, -3.6), (24, -3.6), (24, -4.4), (22.5, -4.4))
    for at in ((20.3, 0.6), (22.2, -0.8), (21.2, -3), (x, 2), (x, 5)):
        plan.dot(at, "#1565c0")
    plan.cock((20.3, -2))
    plan.cock((22.2, -2))
    plan.label((19.8, -2), "reset valves", "right")
    plan.block((22.9, -3.6), 0.5, 0.3, DARK)
    plan.label((22.7, -3.1), "orifice, 0.3 mm")
    plan.three_way((24, -4.4), 1)
    plan.label((22.3, -4.4), "to a drain", "right")
    plan.label((24, -5.1), "service cock", "center")
