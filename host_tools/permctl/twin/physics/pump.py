"""A small centrifugal pump. Its head goes with the square of its speed, and at rest it is an open pipe."""

import math

_SHUT_OFF_CM = 400.0
_SUMP_BELOW_CM = 30.0
_FILL_ML_S = 35 / math.sqrt(_SHUT_OFF_CM - 150)  # for each √cm to spare: 35 ml/s at a lift of 1.5 m
_RESTRICTOR_CONDUCTANCE = 0.0065  # ml/s for each cm to spare: 15 cm/s halfway up a 4 mm standpipe
_STOP_S = 0.5


class Pump:
    def __init__(self, start_s: float, gain: float) -> None:
        self._start_s, self._shut_off_cm = start_s, gain * _SHUT_OFF_CM
        self.restrictor_gain = 1.0  # by its bore, and the water's viscosity
        self.on = False
        self.primed = True
        self.speed = 0.0
        self.dry_s = 0.0

    @property
    def steady(self) -> bool:
        return self.speed == self.on

    def run(self, seconds: float) -> None:
        if self.on:
            self.speed = min(1.0, self.speed + seconds / self._start_s)
            self.dry_s += 0.0 if self.primed else seconds
        else:
            self.speed = max(0.0, self.speed - seconds / _STOP_S)

    def _spare_cm(self, head_cm: float) -> float:
        return self._shut_off_cm * self.speed**2 * self.primed - _SUMP_BELOW_CM - head_cm

    def fill_ml_s(self, head_cm: float) -> float:
        """Negative while it siphons back."""
        spare_cm = self._spare_cm(head_cm)
        return math.copysign(_FILL_ML_S * math.sqrt(abs(spare_cm)), spare_cm)

    @property
    def restrictor_conductance(self) -> float:
        return self.restrictor_gain * _RESTRICTOR_CONDUCTANCE

    def restrictor_ml_s(self, head_cm: float) -> float:
        return self.restrictor_conductance * self._spare_cm(head_cm)
