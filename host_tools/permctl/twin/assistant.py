"""Hands at the twin's bench, for a person who has only its buttons: the mass, the ruler, the funnel."""

import math
import re
from typing import Any

from permctl.twin import Twin
from permctl.twin.operator import Operator, Steps
from permctl.twin.physics import water
from permctl.twin.spec import LOWEST_FUNNEL_CM, circle_cm2

TUBE_BORE_CM, TUBE_LENGTH_CM = 0.103, 201.5  # sold as 2 m of 1 mm bore
_GATES = ("TOP GATE", "MIDDLE GATE", "BOTTOM GATE")
_READINGS = ("RULER", "THERMOMETER", "KNOWN MASS", "WATER, FILLING", "WATER IT HOLDS", "TUBE'S", *_GATES)
_AT_THE_KIT = ("LEVEL IN", "FILL THE STANDPIPE", "EMPTY THE BEAKER", "CHECK THE TAP")
_DISC_CM = 1.0
_RUNS_OVER_ML = 4.0
_DROP_ML = 0.012  # from a needle


def asks(rows: list[str]) -> bool:
    """Whether the display waits for something to be done or read at the bench."""
    return rows[7].endswith("Then OK") or rows[0].startswith(("LIFT", *_READINGS, *_AT_THE_KIT))


def fit_tube(twin: Twin, bore_cm: float, length_cm: float) -> None:
    """A rigid, saturated soil with the tube's conductance, by Poiseuille's law, stands in for it.

    It is a thin disc, which keeps close to the probe's temperature as a tube in the same tray would.
    """
    weight_dyn_cm3 = water.density_g_cm3(20) * water.GRAVITY_CM_S2
    conductance = math.pi * bore_cm**4 * weight_dyn_cm3 / (128 * water.POISE_AT_20 * length_cm)
    twin.set_specimen(length_cm=_DISC_CM, mv_per_mpa=0.0, sr=1.0)
    true_length_cm, true_area_cm2 = twin.rig.errors.size(twin.spec)
    twin.set_specimen(k20_cm_s=conductance * true_length_cm / true_area_cm2)


class Assistant(Operator):
    def __init__(self, twin: Twin) -> None:
        super().__init__(twin)
        self.busy = self._has_props_out = False
        self._soil: dict[str, Any] = {}  # what was in the cell before the check tube
        self._tared_ml = 0.0

    def oblige(self) -> Steps:
        """Does what the display asks, or enters the reading that it wants, and presses OK."""
        rows = [row.strip() for row in self._twin.screen()]
        if self.busy or not asks(rows):
            return
        self.busy = True
        try:
            if self.at_kit and self.at_kit.is_asked(self._twin.screen()):
                yield from self.at_kit.answer(0)
            elif (reading := self.read(rows[0])) is not None:
                for wait_s in self.dial(reading, 3):
                    yield wait_s
                    if self._twin.screen()[0].strip() != rows[0]:  # entered, or somebody pressed Stop
                        break
            else:
                text = " ".join(rows[1:7])
                self.carry_out(rows[0], text)
                if re.search(r"spare sand|cell empty", text):
                    self._twin.empty_cell()
                    self._has_props_out = True
                yield 1
                yield from self.tap("ok")
                yield 0.5
                while "^" in (now := self._twin.screen())[3] and now[0].strip() == rows[0]:  # digit by digit
                    yield from self.tap("ok")
                    yield 0.5
        finally:
            for button in ("up", "down", "ok"):
                self._twin.release(button)
            self.busy = False

    def tidy(self) -> None:
        """Back at the home menu, the soil returns to the cell and the mass leaves the scale."""
        if self._has_props_out and self.is_home():
            self._twin.set_specimen(**self._soil)
            self._has_props_out, self._soil = False, {}
            self._twin.put_on_scale(0)
            self._twin.lift_funnel_float(False)
            self._twin.set_cock("top", 1)
            self._twin.set_nozzle(False)

    def carry_out(self, title: str, text: str) -> None:
        twin = self._twin
        super().carry_out(title, text)
        lifts = title.startswith("LIFT")
        twin.lift_funnel_float(lifts)
        if mass := re.match(r"Put the ([\d.]+) g|Take the mass", text):
            twin.put_on_scale(float(mass[1] or 0))
        if "funnel at its lowest" in text:
            twin.move_funnel(LOWEST_FUNNEL_CM)
        elif height := re.search(r"funnel's bottom (?:near|at) (\d+) cm", text):
            twin.move_funnel(float(height[1]))
        elif "Tare the cup" in text:
            self._tared_ml = self._delivered_ml()
        elif "SIDE COCK" in title:
            twin.set_nozzle(title.startswith("OPEN"))
        elif title.startswith("FILL THE WEIRS"):
            with twin.rig.water.changing():
                for weir in twin.rig.water.weirs:
                    weir.top_up(_RUNS_OVER_ML)
        elif fits_tube := text.startswith("Fit the tube"):
            names = ("k20_cm_s", "length_cm", "mv_per_mpa", "sr")
            self._soil = self._soil or {name: getattr(twin.spec, name) for name in names}
            self._has_props_out = fits_tube
            fit_tube(twin, TUBE_BORE_CM, TUBE_LENGTH_CM)
        self._has_props_out |= bool(lifts or mass or "SIDE COCK" in title)

    def _delivered_ml(self) -> float:
        """All that has left the side port, in whole drops."""
        return self._twin.ported_ml() // _DROP_ML * _DROP_ML

    def read(self, title: str) -> float | None:
        """As finely as a person would: a ruler to 0.5 mm, a thermometer to 0.1 K, a balance to 0.01 g."""
        twin = self._twin
        density_g_cm3 = water.density_g_cm3(twin.thermometer_c())
        if title == "THERMOMETER":
            return round(twin.thermometer_c(), 1)
        if title in _GATES:
            return round(20 * twin.gate_heights_cm[_GATES.index(title)]) / 20
        if title.startswith("WATER, FILLING"):
            return round((self._delivered_ml() - self._tared_ml) * density_g_cm3, 2)
        if title == "WATER IT HOLDS":
            return round(circle_cm2(TUBE_BORE_CM) * TUBE_LENGTH_CM * density_g_cm3, 2)
        if title == "TUBE'S LENGTH":
            return TUBE_LENGTH_CM
        return round(20 * twin.ruler_cm()) / 20 if title.startswith("RULER") else None
