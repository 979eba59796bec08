"""Workshop drawings of the funnel, the weirs, the scale, the vessel and the controller's box."""

import math

from .drafting import SOLID, View, page

TUB_OUTSIDE, TOP_PLATE = 174, 180  # diameters
# Along the load cell, from the middle of the plates.
CELL_END, CELL_BOLT, STOP = 27.5, 20, 36

_FITTINGS = "The holes suit common bulkhead fittings. Measure yours before you drill."


def funnel() -> str:
    notes = f"""
        Tube, floor and lid: acrylic. The bore must be 98 to 102, since the standpipe's is checked against
        it. Cement the tube to the floor. The lid lies loose on top. The
        overflow's bore is 19, so water begins to spill 250 above the floor. Bend the float's bracket
        from stainless strip, 20 by 1, and hook it over the rim. Adjust it until the float trips 240
        above the floor. {_FITTINGS}
    """
    sheet = page("Funnel", (-4.5, 15.3), notes, (-4.5, -1.9))
    view = View(sheet, (0, 0), 24)
    view.name((0, 340), "Funnel, in section")
    for side in (-1, 1):
        view.box((side * 50, 0), (side * 55, 300))
    view.box((-50, 0), (50, 300), None)
    view.box((-55, -8), (55, 0))
    view.box((-8.5, -8), (8.5, 0), "white")
    view.box((50, 246.5), (55, 273.5), "white")
    view.across((-55, 300), (55, 300), 315, "Ø{}")
    view.across((-50, 150), (50, 150), 150, "Ø{}")
    view.up((-55, 0), (-55, 300), -75)
    view.up((-55, -8), (-55, 0), -75)
    view.up((55, 0), (55, 260), 75)
    view.note((55, 270), (75, 290), "Ø27, overflow")
    view.note((4, -6), (30, -28), "Ø17 in the middle, outlet")

    lid = View(sheet, (11, 10), 24)
    lid.name((0, 100), "Lid, 5 thick")
    lid.circle((0, 0), 110, SOLID)
    lid.across((-55, 0), (55, 0), 70, "Ø{}")
    lid.hole((30, 0), 15, (65, 30), "{}, fill tube")
    lid.hole((-30, 0), 8, (-45, -72), "{}, float's lead")
    lid.across((-30, 0), (0, 0), -25)
    lid.across((0, 0), (30, 0), -25)

    bracket = View(sheet, (10, 1), 12)
    bracket.name((12, 52), "Float's bracket, from the side")
    bracket.outline(
        *((-7, 20), (-7, 36), (1, 36), (1, 1), (35, 1), (35, 0), (0, 0), (0, 35), (-6, 35), (-6, 20))
    )
    bracket.up((35, 0), (1, 35), 44)
    bracket.across((0, 0), (35, 0), -14)
    bracket.across((0, 0), (24, 0), -7)
    bracket.across((-6, 35), (0, 35), 41)
    bracket.note((24, 1), (52, 6), "Ø10.5, for the float's stem")
    return sheet.svg()


def weir() -> str:
    notes = f"""
        Make two for the full rig, and one for the kit. Cement the cup and the collar to the floor: all
        three are acrylic. Rub the cup's rim flat on abrasive paper, and leave it rough. Wire a
        band of stainless mesh round the outside, flush with the rim, to draw the water over. Nothing may
        hang into the cup, where it would siphon the pool down. The rim must be level when mounted,
        since all heads are measured from it. Hang the floor from a bracket on two
        M5 screws with a nut on each side, which set its height and level it. Cement a short spout into
        the drain, flush with the floor, so that no pool is left there. {_FITTINGS}
    """
    sheet = page("Weir", (-6, 6.3), notes, (-6, -5))
    plan = View(sheet, (0, 0), 16)
    plan.name((12, 85), "From above")
    plan.box((-60, -60), (85, 60))
    for diameter, fill in ((110, SOLID), (100, "white"), (50, SOLID), (44, "white")):
        plan.circle((0, 0), diameter, fill)
    plan.hole((0, 0), 17, (92, 8), "{}, inlet")
    plan.hole((-37.5, 0), 17, (-68, -45), "{}, drain")
    plan.hole((72, 40), 5.5, (92, 52), "2 holes {}")
    plan.circle((72, -40), 5.5)
    plan.up((72, -40), (72, 40), 125)
    plan.across((-60, 60), (85, 60), 70)
    plan.up((-60, -60), (-60, 60), -68)
    plan.across((-60, -60), (0, 0), -70)
    plan.across((0, 0), (72, -40), -70)
    plan.across((-37.5, 0), (0, 0), 32)

    side = View(sheet, (15, -1.5), 16)
    side.name((12, 109), "In section")
    side.box((-60, -8), (85, 0))
    for x in (-37.5, 0):
        side.box((x - 8.5, -8), (x + 8.5, 0), "white")
    for inside, outside, height in ((22, 25, 60), (50, 55, 45)):
        for sign in (-1, 1):
            side.box((sign * inside, 0), (sign * outside, height))
    for sign in (-1, 1):
        side.box((sign * 25, 35), (sign * 26.5, 60), "gray")
    side.note((-26.5, 53), (-62, 60), "mesh")
    side.across((-25, 60), (25, 60), 70, "cup Ø{}")
    side.across((-55, 45), (55, 45), 85, "collar Ø{}")
    side.up((55, 0), (55, 45), 66)
    side.up((55, 0), (25, 60), 92)
    side.up((85, -8), (85, 0), 92)
    return sheet.svg()


def scale() -> str:
    notes = """
        Both plates are aluminium. The notches clear the full rig's drain valve. The kit needs neither,
        and its top plate can be 120 square. The holes suit a TAL220B load cell: measure yours. Its arrow
        points down, and its leads leave at the fixed end. Use M5 screws, with nuts if its holes are not
        threaded, and thread-locking compound so that the plates cannot swivel. With 5.5 kg in the middle
        of the top plate, turn the stop screw up until it just touches that plate, and lock it with a nut.
    """
    sheet = page("Scale plates", (-1.5, 11), notes, (-1.5, -11))
    _top_plate(View(sheet, (4, 3.3), 18))
    _base_plate(View(sheet, (19, 3.3), 18))
    _scale_from_the_side(View(sheet, (11, -9), 11))
    return sheet.svg()


def _top_plate(view: View) -> None:
    radius = TOP_PLATE / 2
    view.name((0, 118), "Top plate, 3 thick")
    start = math.asin(20 / radius)
    angles = [start + (math.tau - 2 * start) * step / 90 for step in range(91)]
    rim = [(radius * math.sin(angle), -radius * math.cos(angle)) for angle in angles]
    view.outline(*rim, (-20, -40), (20, -40))
    view.across((-radius, 0), (radius, 0), 100, "Ø{}")
    view.line((0, -45), (0, 40), style="-.")
    view.across((0, 0), (CELL_BOLT, 0), 25)
    view.hole((CELL_BOLT, 0), 5.5, (95, 50), "{}, countersunk\nfrom above")
    view.up((20, -40), (CELL_BOLT, 0), 45)
    view.across((-20, -40), (20, -40), -65)


def _base_plate(view: View) -> None:
    view.name((0, 118), "Base plate, 6 thick")
    view.outline((-75, -60), (-35, -60), (-35, -25), (35, -25), (35, -60), (75, -60), (75, 60), (-75, 60))
    view.across((-75, 60), (75, 60), 70)
    view.up((-75, -60), (-75, 60), -85)
    view.across((-75, 0), (-CELL_BOLT, 0), 25)
    view.across((-CELL_BOLT, 0), (STOP, 0), 25)
    view.across((-75, -60), (-35, -60), -72)
    view.across((-35, -60), (35, -60), -72)
    view.up((35, -60), (35, -25), 43)
    view.up((75, -60), (STOP, 0), 83)
    view.hole((-CELL_BOLT, 0), 5.5, (-35, -15))
    view.hole((STOP, 0), 3.3, (80, 20), "drill {}, tap M4,\nfor the stop")
    for corner in ((-65, -50), (-65, 50), (65, -50)):
        view.circle(corner, 5.5)
    view.hole((65, 50), 5.5, (80, 52), "4 holes {}, 10 from the edges,\nfor feet or a bracket")


def _scale_from_the_side(view: View) -> None:
    view.name((0, 57), "Assembled, from the side")
    view.box((-75, 0), (75, 6))
    view.box((-CELL_BOLT - 6, 6), (-CELL_BOLT + 6, 14), "gray")
    view.box((-CELL_END, 14), (CELL_END, 26.7), "orange")
    view.box((CELL_BOLT - 6, 26.7), (CELL_BOLT + 6, 34.7), "gray")
    view.box((-TOP_PLATE / 2, 34.7), (TOP_PLATE / 2, 37.7))
    view.box((STOP - 2, -6), (STOP + 2, 34), "white")
    view.across((-CELL_BOLT, 26.7), (CELL_BOLT, 34.7), 44)
    view.across((-CELL_END, 14), (CELL_END, 14), -13)
    view.up((-CELL_BOLT - 6, 6), (-CELL_BOLT - 6, 14), -81, "2 spacers Ø12 × {}")
    view.note((-CELL_END, 22), (-81, 24), "load cell")
    view.note((STOP + 2, 20), (81, 20), "stop screw, M4 × 40")


def vessel() -> str:
    notes = f"""
        Start from a straight polypropylene tub of 5 l. To mark the overflow, pour in 4 l and put the
        bore's lower edge at the surface. The vessel drains more completely if it leans towards the
        drain. Cut the wedge from rigid foam, and tape it to the tub and the top plate. Use a drain
        fitting that stands no more than 2 above the floor, or file slots in its flange. {_FITTINGS}
    """
    sheet = page("Vessel", (-6, 12), notes, (-6, -4.4))
    view = View(sheet, (0, 0), 24)
    view.name((0, 262), "Tub, in section")
    view.outline((-87, 220), (-87, -2), (87, -2), (87, 220), (85, 220), (85, 0), (-85, 0), (-85, 220))
    view.box((-70.5, -2), (-49.5, 0), "white")
    view.box((85, 172.5), (87, 199.5), "white")
    view.across((-85, 220), (85, 220), 235, "about Ø{}")
    view.up((87, 0), (87, 186), 105, "about {}")
    view.note((87, 196), (105, 215), "Ø27, overflow")
    view.across((-60, 0), (0, 0), 30)
    view.line((0, -8), (0, 60), style="--")
    view.note((-60, -1), (-85, -25), "Ø21, drain")
    view.outline((-40, -45), (60, -45), (60, -36))
    view.across((-40, -45), (60, -45), -65)
    view.up((60, -45), (60, -36), 75, "{}: wedge, 120 wide")

    lid = View(sheet, (12.5, 5), 24)
    lid.name((0, 105), "Lid")
    lid.circle((0, 0), TUB_OUTSIDE, SOLID)
    lid.hole((58, 0), 40, (90, 60), "{}, inflow")
    lid.across((0, 0), (58, 0), -35)
    return sheet.svg()


def box() -> str:
    notes = """
        The lid is clear, so the display needs no window: fix it to the inside on foam pads. Measure
        your switch and buttons before you cut. The wall with the glands faces down. A gland can take
        several thin cables in a multi-hole insert. Keep load cables and sensor cables in separate
        glands.
    """
    sheet = page("Controller's box", (-2, 11.3), notes, (-2, -9))
    lid = View(sheet, (0, 0), 16)
    lid.name((100, 165), "Lid, from outside")
    lid.box((0, 0), (200, 150))
    lid.line((51, 86), (79, 86), (79, 114), (51, 114), (51, 86), style="--")
    lid.note((51, 105), (-8, 130), "display")
    for before, x, name in ((0, 35, "Up"), (35, 65, "Down"), (65, 95, "OK"), (95, 160, "Stop")):
        lid.circle((x, 40), 12)
        lid.name((x, 54), name)
        lid.across((before, 34 if before else 0), (x, 34), -12)
    lid.hole((160, 40), 12, (208, 25), "4 holes {}")
    lid.up((0, 0), (29, 40), -10)
    lid.box((149, 90), (171, 120), "white")
    lid.name((160, 105), "S1")
    lid.across((149, 120), (171, 120), 128)
    lid.across((171, 120), (200, 120), 128)
    lid.up((171, 90), (171, 120), 208)
    lid.up((171, 120), (200, 150), 208)

    wall = View(sheet, (0, -7.5), 16)
    wall.name((100, 88), "Bottom wall")
    wall.box((0, 0), (200, 75))
    for before, x in zip((0, 30, 65, 100, 135), range(30, 171, 35), strict=True):
        wall.circle((x, 35), 20.5)
        wall.across((before, 24 if before else 0), (x, 24), -12)
    wall.hole((170, 35), 20.5, (208, 55), "5 holes {},\nfor M20 glands")
    wall.up((0, 0), (19, 35), -10)
    return sheet.svg()
