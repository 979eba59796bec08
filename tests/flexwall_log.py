"""A flexible-wall log made from Darcy's law and Terzaghi's series, with perfect sensors at 20 C."""

from math import exp, pi

from permeameter.analysis.flexwall import CHANNELS, Analysis
from permeameter.soil.series import pack

TUBE_CM2, LENGTH_CM, DIAMETER_CM = 0.3, 7.0, 7.0
KPA_PER_CM = 0.0978903  # of water at 20 C
PART = {"inflow_cm2": TUBE_CM2, "outflow_cm2": TUBE_CM2, "inflow_span": 1, "outflow_span": 1, "pore_span": 1}


def consolidated_share(t_over_tau):
    return 1 - sum(8 / (pi * n) ** 2 * exp(-n * n * t_over_tau) for n in range(1, 400, 2))


class Log:
    """The bench at 300 kPa. Change its attributes between steps to make things go wrong."""

    def __init__(self, calibrated=True):
        specimen = {
            "length_cm": LENGTH_CM,
            "diameter_cm": DIAMETER_CM,
            "stress_kpa": 35,
            "next_stress_kpa": 0,
        }
        settings = {
            "tube_cm2": TUBE_CM2,
            "step_kpa": 50,
            "first_b_kpa": 300,
            "top_kpa": 700,
            "max_gradient": 0,
        }
        start = {
            "specimen": specimen | {"cell_number": 1, "number": 1},
            "settings": settings,
            "apparatus": {},
        }
        self.analysis = Analysis(start | {"calibration": {"cell1": PART} if calibrated else {}})
        self.t_s, self.round, self.undrained_kpa = 0, 0, 0
        self.inflow_cm = self.outflow_cm = 8
        self.cell_kpa = self.inflow_kpa = self.outflow_kpa = 0
        self.ask("ready")
        self.ask("raise", "saturating", cell_kpa=315, inflow_kpa=300, outflow_kpa=300)

    def _air_share(self):
        return 1.2e-3 * (1 + self.inflow_kpa / 101.3)

    def _row(self):
        levels = [cm * 1e4 * (0.99821 - self._air_share()) for cm in (self.inflow_cm, self.outflow_cm)]
        pore_kpa = self.inflow_kpa + self.inflow_cm * KPA_PER_CM + self.undrained_kpa
        pressures = [1000 * kpa for kpa in (self.inflow_kpa - self.outflow_kpa, self.cell_kpa, pore_kpa)]
        return [round(value) for value in (1000 * self.t_s, *levels, *pressures, 20_000)]

    def _keep(self, segment, rows):
        segment |= {"t_ms": rows[0][0] if rows else 1000 * self.t_s, "end": {"t_ms": round(1000 * self.t_s)}}
        list(self.analysis.take(segment | {"channels": CHANNELS, "rows": pack(rows)}))

    def ask(self, step, stage=None, **asked):
        vars(self).update(asked)
        self.t_s, self.round = self.t_s + 1, self.round + bool(stage)
        self._keep(
            asked | {"step": step} | ({"stage": stage, "round": self.round} if stage else {}), [self._row()]
        )
        return self

    def hold(self, seconds, move=lambda seconds: None, rows=6):
        made = []
        for _ in range(rows):
            self.t_s += seconds / rows
            move(seconds / rows)
            made.append(self._row())
        self._keep({"step": "hold"}, made)
        return self

    def lose_a_sensor(self):
        self._keep({"step": "sensors", "silent": "sensor_unplugged"}, [])
        return self

    def check_b(self, b, drift_kpa_s=0.0):
        def drift(seconds):
            self.undrained_kpa += drift_kpa_s * seconds

        self.ask("shut", "checking_b").hold(150, drift)
        self.undrained_kpa += 20 * b
        return self.ask("cell", cell_kpa=335).hold(150, drift)

    def consolidate(
        self, volume_ml=0.0, tau_s=60.0, creep_ml=0.0, until=lambda log: log.drainage.age_s > 900
    ):
        """`creep_ml` more leaves each time that the age grows e-fold."""
        self.ask("levels", "consolidating", inflow_cm=24, outflow_cm=8).ask(
            "join", inflow_cm=16, outflow_cm=16
        )
        self.undrained_kpa = 0
        began_s = self.ask("cell", cell_kpa=335).ask("open").t_s
        self._creep = lambda seconds: creep_ml * seconds / (self.t_s - seconds / 2 - began_s + tau_s)
        crept_ml = 0

        def drain(seconds):
            nonlocal crept_ml
            crept_ml += self._creep(seconds)
            drained_ml = volume_ml * consolidated_share((self.t_s - began_s) / tau_s) + crept_ml
            self.inflow_cm = self.outflow_cm = 16 + drained_ml / 2 / TUBE_CM2

        while not until(self.analysis):
            self.hold(max(60, (self.t_s - began_s) / 2), drain)
        return self

    def start_flow(self):
        self.ask("levels", "permeating", inflow_cm=52, outflow_cm=8)
        return self.ask("bias", inflow_kpa=304, outflow_kpa=296)

    def permeate(self, hours, k_cm_s=1e-7, leak_ml_s=0.0, until=lambda log: False):
        """k goes as the effective stress to the power -0.6. `leak_ml_s` leaves the inflow line."""

        def flow(seconds):
            for _ in range(20):
                head_cm = (self.inflow_kpa - self.outflow_kpa) / KPA_PER_CM
                head_cm += (self.inflow_cm - self.outflow_cm) * (1 - self._air_share())
                swing = head_cm * KPA_PER_CM / 2 / 35
                bowing = ((1 + swing) ** 0.4 - (1 - swing) ** 0.4) / (0.8 * swing)
                ml = bowing * k_cm_s * pi * DIAMETER_CM**2 / 4 * head_cm / LENGTH_CM * seconds / 20
                crept_ml = self._creep(seconds) / 40
                self.inflow_cm -= (ml + leak_ml_s * seconds / 20 - crept_ml) / TUBE_CM2
                self.outflow_cm += (ml + crept_ml) / TUBE_CM2

        for _ in range(round(2 * hours)):
            if not until(self.analysis):
                self.hold(1800, flow)
        return self


def flowing(**options):
    return Log(**options).check_b(0.98).consolidate().start_flow()


def spoilt(log, **changes):
    vars(log).update(changes)
    return log.hold(600)
