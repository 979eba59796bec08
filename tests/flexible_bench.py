"""A flexible-wall bench and its technician, from physics alone. It shares nothing with the product.

Pore pressure follows Terzaghi's equation, by implicit finite volumes, between two burettes, a pump, or a
thread of mercury. Heads are in cm of water above the back pressure.
"""

import random
from datetime import datetime, timedelta
from math import exp, log, pi, sin

CELLS = 12
CM_PER_PSI = 70.43
MERCURY_UNDER_WATER = 13.546 / 0.9982 - 1


def viscosity(temp_c):
    """Vogel's equation, over its value at 20 C."""
    return exp(507.88 / (temp_c + 123.85) - 507.88 / 143.85)


def solve(lower, diagonal, upper, right):
    """A tridiagonal system, by Thomas's algorithm."""
    for n in range(1, len(right)):
        factor = lower[n] / diagonal[n - 1]
        diagonal[n] -= factor * upper[n - 1]
        right[n] -= factor * right[n - 1]
    right[-1] /= diagonal[-1]
    for n in range(len(right) - 2, -1, -1):
        right[n] = (right[n] - upper[n] * right[n + 1]) / diagonal[n]
    return right


class Bench:
    def __init__(self, seed):
        self.draws = draws = random.Random(seed)
        self.k20_cm_s = 10 ** draws.uniform(-9, -5)
        self.method = draws.choice("ABCCCCDEF" if self.k20_cm_s < 1e-6 else "ABCCCD")
        self.length_cm, self.diameter_cm = draws.uniform(5, 12), draws.choice((7.1, 7.1, 10.1))
        self.area_cm2 = pi * self.diameter_cm**2 / 4
        self.storage_per_cm = 10 ** draws.uniform(-1.5, 0) * 9.79e-5  # from an m_v of 0.03 to 1 per MPa
        self.temp_c, self.swing_k = draws.uniform(17, 26), draws.uniform(0, 1.5)
        self.probe_k = draws.uniform(-0.5, 0.5)
        self.psi = draws.choice((1.5, 2, 2, 3) if self.k20_cm_s > 1e-7 else (2, 2, 3, 4))
        self.gauge_cm = (
            sum(draws.uniform(-0.1, 0.1) for _ in range(1 if self.method == "D" else 2)) * CM_PER_PSI
        )
        self.head_cm = self.psi * CM_PER_PSI
        self.flow_ml_s = self.k20_cm_s * self.area_cm2 * self.head_cm / self.length_cm
        self.scale = draws.uniform(0.99, 1.01)  # the true volume of a marked millilitre
        self.tubes_cm2 = [draws.choice((0.906, 0.906, 0.317))] * 2
        if self.method == "C" and draws.random() < 0.25:
            self.tubes_cm2 = [0.906, 0.371]
        self.step_ml = draws.choice((0.02, 0.05, 0.1) if self.k20_cm_s > 1e-8 else (0.01, 0.02))
        # Consolidation or swelling may not have ended. The step in pressure may be split between the ends.
        self.heads_cm = [draws.choice((0, 0, 1)) * draws.uniform(-150, 60)] * CELLS
        self.split = draws.choice((0, 0, 0.5))
        is_leaky = self.method in "ABC" and draws.random() < 0.2
        self.leak_ml_s = is_leaky * draws.choice((-1, 1)) * draws.uniform(0.05, 0.9) * self.flow_ml_s
        self.leaky_end = draws.randrange(2)
        self.now_s, self.passed_ml, self.inlet_cm = 0.0, [0.0, 0.0], 0.0

    def water_c(self):
        return self.temp_c + self.swing_k * sin(2 * pi * (self.now_s / 86400 - 0.1))

    def levels_cm(self):
        """Of the inflow over the outflow. They start 20 cm apart, unless Mariotte tubes hold them."""
        fallen_cm, risen_cm = (
            ml / (cm2 * self.scale) for ml, cm2 in zip(self.passed_ml, self.tubes_cm2, strict=True)
        )
        return {"A": 0, "B": 20 - fallen_cm, "C": 20 - fallen_cm - risen_cm}[self.method]

    def mercury_cm(self):
        return 16 - self.passed_ml[0] / self.scale * (1 / 0.0314 + 1 / 0.767) * (self.method == "F")

    def advance(self, seconds, parts=24):
        for _ in range(parts):
            self._step(seconds / parts)

    def _step(self, step_s):
        before_c = self.water_c()
        self.now_s += step_s
        slice_cm = self.length_cm / CELLS
        conductance = self.k20_cm_s / viscosity(self.water_c()) * self.area_cm2 / slice_cm
        holds = self.storage_per_cm * self.area_cm2 * slice_cm / step_s
        expands = 0.4 * self.area_cm2 * slice_cm * 2.1e-4 * (self.water_c() - before_c) / step_s
        diagonal, right = [holds + 2 * conductance] * CELLS, [holds * h + expands for h in self.heads_cm]
        diagonal[-1] += conductance
        if self.method == "D":
            ends_cm = [0, 0]
            diagonal[0] -= conductance
            right[0] += self.flow_ml_s * self.scale
        else:
            by_mercury = self.method in "EF"
            drive_cm = MERCURY_UNDER_WATER * self.mercury_cm() if by_mercury else self._air_and_levels_cm()
            outlet_cm = -drive_cm * (
                0.5 if by_mercury else self.split
            )  # a closed loop splits the step itself
            ends_cm = [outlet_cm + drive_cm, outlet_cm]
            diagonal[0] += conductance
            right[0] += 2 * conductance * ends_cm[0]
            right[-1] += 2 * conductance * ends_cm[1]
        self.heads_cm = heads = solve([-conductance] * CELLS, diagonal, [-conductance] * CELLS, right)
        self.inlet_cm = heads[0] + self.flow_ml_s * self.scale / (2 * conductance)
        flows = [2 * conductance * (ends_cm[0] - heads[0]), 2 * conductance * (heads[-1] - ends_cm[1])]
        if self.method in "EF":
            flows = [sum(flows) / 2] * 2
        flows[self.leaky_end] += self.leak_ml_s
        self.passed_ml = [ml + flow * step_s for ml, flow in zip(self.passed_ml, flows, strict=True)]

    def _air_and_levels_cm(self):
        return self.head_cm + self.gauge_cm + self.levels_cm()

    def read(self, value, step):
        """By eye: to the nearest mark, and sometimes to the wrong one."""
        return f"{round(max(0, value + self.draws.gauss(0, step / 4)) / step) * step:.4g}"

    def details(self):
        sizes = [
            round(size + self.draws.uniform(-0.04, 0.04), 2) for size in (self.length_cm, self.diameter_cm)
        ]
        lines = [f"Final length (cm),{sizes[0]}", f"Final diameter (cm),{sizes[1]}", "B value,0.97"]
        lines += ["Cell pressure (psi),60", "Back pressure (psi),50"]
        if self.method == "D":
            return [
                *lines,
                f"Flow rate (ml/h),{self.flow_ml_s * 3600:.6g}",
                "Date,Time,Pressure difference (psi),Temp (C)",
            ]
        if self.method in "EF":
            lines += ["Pipette area (cm2),0.0314", "Annulus area (cm2),0.767"]
            second = "Mercury head (cm)" if self.method == "E" else "Annulus (cm)"
            return [*lines, f"Date,Time,Pipette (cm),{second},Temp (C)"]
        lines += [f"Inflow pressure (psi),{50 + self.psi}"]
        if self.method == "B":
            lines += [f"Inflow burette area (cm2),{self.tubes_cm2[0]}", "Tailwater level (cm),30"]
            return [*lines, "Date,Time,Inflow level (cm),Outflow burette (ml),Temp (C)"]
        if self.method == "C":
            lines += [
                f"{end} burette area (cm2),{cm2}"
                for end, cm2 in zip(("Inflow", "Outflow"), self.tubes_cm2, strict=True)
            ]
        return [*lines, "Date,Time,Inflow burette (ml),Outflow burette (ml),Temp (C)"]

    def row(self):
        entered_ml, left_ml = (ml / self.scale for ml in self.passed_ml)
        if self.method == "D":
            cells = [self.read((self.inlet_cm + self.gauge_cm) / CM_PER_PSI * bool(self.now_s), 0.01)]
        elif self.method in "EF":
            second = "16" if self.method == "E" else self.read(1.2 + entered_ml / 0.767, 0.02)
            cells = [self.read(17.2 - entered_ml / 0.0314, 0.05), second]
        elif self.method == "B":
            cells = [
                self.read(50 - entered_ml / self.tubes_cm2[0], 0.05),
                self.read(5 + left_ml, self.step_ml),
            ]
        else:  # both scales count down from the top
            start_ml = (20 + 1 / self.tubes_cm2[0]) * self.tubes_cm2[1]
            cells = [self.read(1 + entered_ml, self.step_ml), self.read(start_ml - left_ml, self.step_ml)]
        moment = datetime(2025, 6, 16, 8) + timedelta(seconds=round(self.now_s))
        return ",".join([f"{moment:%Y-%m-%d,%H:%M:%S}", *cells, f"{self.water_c() + self.probe_k:.1f}"])

    def sheets(self, most=30):
        """The sheet as it stands after each reading. One technician in five reads far too often."""
        room_ml = 0.3 if self.method in "EF" else 18 * min(self.tubes_cm2)
        wanted_s = room_ml * self.draws.uniform(0.08, 0.3) / self.flow_ml_s
        if self.method == "D":
            wanted_s = 1800 * (4e-7 / self.k20_cm_s) ** 0.7
        wanted_s = min(wanted_s, 43_200 if self.k20_cm_s > 5e-9 else 86_400)
        wanted_s /= self.draws.choice((1, 1, 1, 1, exp(self.draws.uniform(log(3), log(20)))))
        lines = [*self.details(), self.row()]
        for n in range(most):
            seconds = (30_600, 55_800)[n % 2] if wanted_s == 43_200 else wanted_s
            before_ml = max(self.passed_ml)
            self.advance(round(seconds * self.draws.uniform(0.95, 1.05)))
            lines.append(self.row())
            yield "\n".join(lines)
            if self.method != "D" and 2 * max(self.passed_ml) - before_ml > room_ml:
                self.advance(min(120, round(seconds / 10)), parts=1)
                self.passed_ml = [0.0, 0.0]
                lines.append(self.row())
