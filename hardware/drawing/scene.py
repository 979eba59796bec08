"""What the labelled pictures are made of: tanks, hoses, valves, the cell, the scale and the panel."""

from .sheet import Point, Sheet, Side

WATER = "#cfe6fa"
PIPE = "#1565c0"
RETURN = "#78909c"
METAL = "#cfd8dc"
DARK = "#37474f"
SENSOR = "#ffa726"
SOIL = "#c9a66b"


class Scene(Sheet):
    def block(self, centre: Point, width: float, height: float, fill: str) -> None:
        x, y = centre
        self.box((x - width / 2, y - height / 2), (x + width / 2, y + height / 2), fill, DARK)

    def hose(self, *points: Point) -> None:
        self.wire(*points, color=PIPE, width=3)

    def runoff(self, *points: Point) -> None:
        """Water that falls or drains away. The last stretch must run straight down."""
        self.wire(*points, color=RETURN, width=1.6, style="--")
        x, y = points[-1]
        self.polygon((x - 0.13, y + 0.1), (x + 0.13, y + 0.1), (x, y - 0.2), fill=RETURN, color=RETURN)

    def tank(self, corner: Point, opposite: Point, level: float) -> None:
        (left, bottom), (right, top) = corner, opposite
        self.box(corner, (right, level), fill=WATER, color=WATER)
        self.wire((left, top), corner, (right, bottom), opposite, color=DARK, width=1.8)

    def valve(self, at: Point, fill: str = DARK, upright: bool = True) -> None:
        bow_tie = [(-0.33, -0.24), (-0.33, 0.24), (0.33, -0.24), (0.33, 0.24)]
        corners = [(b, a) if upright else (a, b) for a, b in bow_tie]
        self.polygon(*((at[0] + x, at[1] + y) for x, y in corners), fill=fill, color=DARK)

    def cock(self, at: Point) -> None:
        self.valve(at, "white")

    def three_way(self, at: Point, up: int = -1) -> None:
        """A cock whose third port faces up (1) or down (-1)."""
        x, y = at
        self.valve(at, "white", upright=False)
        self.polygon(at, (x - 0.24, y + 0.36 * up), (x + 0.24, y + 0.36 * up), fill="white", color=DARK)

    def standpipe(self, foot: Point, top: float, level: float) -> None:
        x, bottom = foot
        self.box((x - 0.11, bottom), (x + 0.11, top), "white", DARK)
        self.box((x - 0.06, bottom), (x + 0.06, level), PIPE, PIPE)

    def cell(self, x: float, bottom: float, top: float) -> None:
        """A cell 1.7 wide, with the probe through its top cap."""
        self.box((x - 0.85, bottom), (x + 0.85, top), WATER, DARK)
        self.box((x - 0.85, bottom + 0.3), (x + 0.85, top - 0.8), SOIL, DARK)
        for y in (bottom, top):
            self.block((x, y), 2.3, 0.25, METAL)
        self.block((x + 0.55, top - 0.2), 0.16, 0.95, SENSOR)

    def weir(self, x: float, rim: float) -> None:
        """A brim-full cup inside the collar that catches its overflow."""
        self.tank((x - 0.6, rim - 0.7), (x + 0.6, rim - 0.25), rim - 0.62)
        self.tank((x - 0.3, rim - 0.7), (x + 0.3, rim), rim)

    def scale(self, x: float, top: float, width: float) -> None:
        """Two plates with the load cell between them, 0.8 high in all."""
        self.block((x, top - 0.06), width, 0.12, METAL)
        self.block((x, top - 0.74), width, 0.12, METAL)
        self.block((x + 0.45, top - 0.19), 0.25, 0.14, DARK)
        self.block((x - 0.45, top - 0.61), 0.25, 0.14, DARK)
        self.block((x, top - 0.4), 1.3, 0.28, SENSOR)

    def panel(self, centre: Point, body: str) -> None:
        x, y = centre
        self.block(centre, 3.6, 2.6, body)
        self.block((x, y + 0.4), 2.9, 1.2, "#102027")
        self.text((x, y + 0.4), "k20 2.4e-3\nGood", "center", 12, "#b3e5fc")
        for index, colour in enumerate(("white", "white", "white", "#e53935")):
            self.circle((x - 1.1 + 0.73 * index, y - 0.72), 0.23, colour, DARK)

    def callout(self, target: Point, at: Point, name: str, purpose: str = "") -> None:
        """A part's name, with its purpose beneath, on the side of `at` that is away from the part."""
        align: Side = "left" if at[0] >= target[0] else "right"
        self.wire(target, at, color="#8d6e63", width=0.9)
        self.circle(target, 0.05, "#8d6e63", "#8d6e63")
        x = at[0] + (0.15 if align == "left" else -0.15)
        self.text((x, at[1]), name, align, 15, "navy")
        for index, line in enumerate(purpose.splitlines()):
            self.text((x, at[1] - 0.5 - 0.42 * index), line, align, 12, DARK)

    def head(self, x: float, tailwater: float, level: float) -> None:
        """The arrow that shows what the head is."""
        self.wire((x, tailwater), (x, level), color="darkred", width=1.2)
        for y, inward in ((tailwater, 0.3), (level, -0.3)):
            self.polygon(
                (x, y), (x - 0.1, y + inward), (x + 0.1, y + inward), fill="darkred", color="darkred"
            )
        self.text((x + 0.2, (tailwater + level) / 2), "head", size=13, color="darkred")

    def level(self, y: float, left: float, right: float) -> None:
        self.wire((left, y), (right, y), color="darkred", width=0.8, style=":")

    def key(self, at: Point, *entries: str) -> None:
        """Say what the symbols mean. An entry is "sensor", "valve" or "cock"."""
        words = {"sensor": "Sensor", "valve": "Solenoid valve", "cock": "Cock, turned by hand"}
        for index, entry in enumerate(entries):
            x, y = at[0], at[1] - 0.7 * index
            if entry == "sensor":
                self.block((x, y), 0.6, 0.35, SENSOR)
            else:
                self.valve((x, y), DARK if entry == "valve" else "white", upright=False)
            self.text((x + 0.6, y), words[entry], size=12, color=DARK)
