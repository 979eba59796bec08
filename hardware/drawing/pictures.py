"""Labelled pictures for a reader who has never seen the apparatus."""

from .scene import DARK, METAL, SENSOR, WATER, Scene

_MANIFOLD = 8.2
_TAILWATER = 9.6


def rig() -> str:
    scene = Scene()
    scene.box((4.9, 0), (5.3, 17.6), METAL, METAL)
    scene.tank((0, 0), (16.6, 2), 1.5)
    scene.callout((0.3, 0.7), (-0.8, 1.2), "Sump and pump", "The same water\ngoes round again.")
    _rig_supply(scene)
    _rig_specimen(scene)
    _rig_outflow(scene)
    scene.panel((15, 15.9), "#eceff1")
    purpose = "A Raspberry Pi Pico runs\nthe test, works out k\nand keeps the record."
    scene.callout((16.6, 16.6), (17.4, 16.9), "Controller", purpose)
    scene.key((17.9, 13.6), "sensor", "valve", "cock")
    scene.text((17.55, 11.2), "Not to scale. The rig\nis 2.7 m tall.", size=12, color=DARK)
    return scene.svg()


def _rig_supply(scene: Scene) -> None:
    scene.block((4.7, 13), 1.4, 0.4, DARK)
    scene.tank((2, 12), (4.2, 15.2), 14.2)
    scene.hose((1, 1), (1, 15.7), (2.5, 15.7), (2.5, 12.4))
    scene.hose((1, 4.2), (4.2, 4.2), (4.2, _MANIFOLD))
    scene.hose((3.1, 12), (3.1, _MANIFOLD), (11, _MANIFOLD), (11, _TAILWATER - 0.7))
    scene.block((1.2, 0.6), 1.2, 0.9, METAL)
    scene.circle((1.2, 0.6), 0.28, "white", DARK)
    scene.valve((1, 10.6))
    scene.valve((3.1, 9.4))
    scene.valve((2.6, 4.2), upright=False)
    purpose = "Holds a constant head,\nfor sands. It slides\nup and down the post."
    scene.callout((2.25, 13.6), (-0.8, 14.8), "Funnel", purpose)
    scene.callout((1, 10.6), (-0.8, 10.6), "Fill valve")
    scene.callout((3.1, 9.4), (-0.8, 9.4), "Feed valve")
    scene.callout((2.4, 4.15), (-0.8, 3.5), "Standpipe valve")

    scene.hose((6, 6.2), (6, 5.9), (6.6, 5.9), (6.6, _MANIFOLD))
    scene.standpipe((6, 6.2), 17.6, 14.2)
    for y in (15.3, 13, 11.4):
        scene.block((6, y), 0.6, 0.28, SENSOR)
    scene.callout((6.1, 17), (7, 17.3), "Standpipe", "Gives a falling head,\nfor silts and clays.")
    scene.callout((6.3, 15.3), (7, 15.5), "Three level gates", "Time the falling water.")
    scene.level(14.2, 6.2, 7.6)
    scene.level(_TAILWATER, 6.2, 12.4)
    scene.head(7.2, _TAILWATER, 14.2)


def _rig_specimen(scene: Scene) -> None:
    scene.hose((3.4, _MANIFOLD), (3.4, 7.4))
    scene.block((3.4, 7.2), 0.6, 0.5, SENSOR)
    scene.callout((3.1, 7.2), (-0.8, 7.2), "Head sensor", "Reads the water pressure.")
    scene.hose((8.2, _MANIFOLD), (8.2, 2.5), (12.7, 2.5), (12.7, _TAILWATER - 0.7))
    scene.cell(8.2, 3.7, 6.6)
    scene.cock((8.2, 7.45))
    scene.cock((8.2, 3.1))
    scene.valve((9.9, _MANIFOLD), upright=False)
    scene.valve((10.4, 2.5), upright=False)
    scene.callout((7.7, 5.4), (-0.8, 5.4), "Soil specimen in its cell", "Water flows down through it.")
    scene.callout((8.75, 6.1), (9.6, 5.7), "Probe", "Reads the\ntemperature.")
    scene.text((8.6, 7.45), "top cock", size=11, color=DARK)
    scene.text((7.8, 3.1), "base cock", "right", 11, DARK)
    scene.text((10.4, 3.05), "outlet valve", "center", 11, DARK)
    scene.text((9.4, 8.72), "dump valve", "center", 11, DARK)


def _rig_outflow(scene: Scene) -> None:
    scene.weir(11, _TAILWATER)
    scene.runoff((11.55, _TAILWATER - 0.7), (12.2, 8), (12.2, 1.1))
    scene.callout((11, _TAILWATER - 0.1), (11.2, 12.4), "Dump weir", "Gives the head\nsensor its zero.")
    scene.weir(12.7, _TAILWATER)
    scene.callout(
        (12.8, _TAILWATER - 0.1), (17.4, 9.6), "Tailwater weir", "Heads are measured\nfrom its rim."
    )
    scene.tank((13.4, 5), (16.3, 7.8), 6.3)
    scene.runoff((13.3, _TAILWATER - 0.65), (13.9, 8.6), (13.9, 6.7))
    scene.scale(15.3, 5, 2)
    scene.hose((13.8, 5), (13.8, 3))
    scene.valve((13.8, 3.7))
    scene.runoff((13.8, 2.8), (13.8, 1.1))
    scene.callout((15.9, 5.9), (17.4, 7.2), "Vessel", "Collects the outflow.")
    scene.callout((15.9, 4.6), (17.4, 5.2), "Load cell", "Weighs the outflow.")
    scene.callout((13.9, 3.6), (17.4, 3), "Drain valve")


def kit() -> str:
    scene = Scene()
    scene.box((-0.5, -0.25), (19, 0), METAL, METAL)
    _kit_supply(scene)
    scene.hose((7, 7.6), (7, 0.5), (10.3, 0.5), (10.3, 7.5))
    scene.three_way((7, 7.6))
    scene.callout((6.8, 7.7), (0.6, 8.5), "Three-way cock", "Chooses funnel or standpipe.")
    scene.hose((7, 6.7), (4.2, 6.7), (4.2, 4.6))
    scene.cock((4.2, 5.9))
    scene.block((4.2, 4.6), 0.4, 1.3, WATER)
    scene.wire((4.2, 3.95), (4.2, 3.5), (3.95, 3.5), (4.45, 3.5), color=DARK, width=2)
    purpose = "Fills the standpipe from below,\nand checks its bore."
    scene.callout((4.1, 4.5), (0.6, 4.5), "Syringe, on the side cock", purpose)
    scene.cell(7, 1.7, 4.8)
    scene.cock((7, 5.8))
    scene.cock((7, 1.1))
    scene.text((7.4, 5.8), "top cock", size=11, color=DARK)
    scene.text((6.6, 1.1), "base cock", "right", 11, DARK)
    scene.callout((6.6, 2.5), (0.6, 2.2), "Your cell and specimen")
    scene.callout((7.55, 4.1), (8.3, 3.3), "Probe")
    scene.hose((5.6, 6.7), (5.6, 5.4))
    scene.block((5.6, 5.35), 0.6, 0.5, SENSOR)
    scene.callout((5.4, 5.35), (0.6, 5.35), "Head sensor")

    scene.weir(10.3, 8.2)
    scene.callout((10.4, 8.1), (12.2, 9.2), "Tailwater outlet", "Heads are measured from its rim.")
    scene.hose((10.9, 7.55), (12.4, 7.2), (12.4, 3.9))
    scene.tank((11.6, 0.8), (13.8, 3.5), 2)
    scene.runoff((12.4, 3.8), (12.4, 2.4))
    scene.scale(12.7, 0.8, 2.6)
    scene.callout((13.5, 3), (14.2, 6.9), "Beaker, 1 l", "Collects the outflow.")
    scene.wire((13.35, 0.4), (15.2, 0.4), color=DARK)
    scene.callout((13.2, 0.4), (14.2, -0.9), "Load cell", "Weighs the outflow.")
    scene.panel((17, 1.3), "#1d6b38")
    scene.callout(
        (15.5, 2.4), (15.8, 4.7), "Carrier board", "Tells you what to do and\nworks out k. USB powers it."
    )
    scene.key((16, 14), "sensor", "cock")
    scene.text((15.65, 12.4), "Not to scale.", size=12, color=DARK)
    return scene.svg()


def _kit_supply(scene: Scene) -> None:
    scene.tank((2, 11), (4.6, 13.4), 12.8)
    scene.hose((1.2, 14.6), (3.3, 14.6), (3.3, 13.9))
    scene.runoff((3.3, 13.8), (3.3, 13.1))
    scene.text((1, 14.6), "from the tap", "right", 11, DARK)
    scene.runoff((2, 12.8), (1.3, 12.8), (1.3, 10.2))
    scene.text((1.3, 9.6), "to the sink", "center", 11, DARK)
    scene.callout((2.4, 11.6), (0.6, 11.8), "Your overflow funnel", "Holds a constant head,\nfor sands.")
    scene.hose((3.3, 11), (3.3, 7.6), (7, 7.6))
    scene.hose((7, 7.6), (8.9, 7.6), (8.9, 4.6), (9.4, 4.6), (9.4, 5))
    scene.standpipe((9.4, 5), 15, 12.8)
    scene.callout((9.5, 14.3), (10.2, 14.6), "Your standpipe", "Gives a falling head,\nfor silts and clays.")
    scene.level(12.8, 9.6, 10.4)
    scene.level(8.2, 9.6, 10)
    scene.head(9.9, 8.2, 12.8)
