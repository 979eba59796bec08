"""Raw readings, and outputs that run only while OK is held."""

from ..control.fault import Fault
from ..control.rig import PUMP_START_MS, TOP_HEAD_CM
from ..hints import Sequence, Steps
from ..panel.guide import PATIENCE_S
from ..panel.screen import spread
from ..panel.station import Station
from ..panel.words import describe

_ACTIONS = (
    ("Fill funnel", ("pump", "fill", "feed")),
    ("Fill standpipe", ("pump", "standpipe")),
    ("Empty all", ("dump", "feed", "drain")),
    ("Flow through", ("feed", "outlet", "drain")),
    ("Pump", ("pump",)),
    ("Fill valve", ("fill",)),
    ("Feed valve", ("feed",)),
    ("Standpipe valve", ("standpipe",)),
    ("Outlet valve", ("outlet",)),
    ("Dump valve", ("dump",)),
    ("Drain valve", ("drain",)),
)
_INLET = (("Inlet valve", ("inlet",)),)
_LONGEST_S = 30  # a jammed button then cannot fill an empty funnel to its float
_TOP_CM = 150
_ZERO_CM_PER_PSI = 1.1  # the head sensor may not have been zeroed yet
_BLIND_S = 0.15
_FULL_G = 3000
_REDRAW_MS = 300


def run(station: Station) -> Steps[None]:
    return _Manual(station).run()


class _Manual:
    def __init__(self, station: Station) -> None:
        self._rig, self._panel = station.rig, station.panel
        self._top_cm = _TOP_CM - _ZERO_CM_PER_PSI * station.config.settings["sensor_psi"]
        plumbing = station.plumbing()
        self._actions = _ACTIONS + (_INLET if plumbing.has_inlet_valve else ()) if plumbing.has_pump else ()
        self._index = self._draw_ms = 0
        self._notice = ""

    def run(self) -> Steps[None]:
        """A fault ends only the action, so that the readings which explain it stay on show."""
        while True:
            try:
                yield from self._rig.work(self._attend())
                return
            except Fault as fault:
                if fault.name == "stopped":
                    return
                self._notice = "!" + describe(fault.name)[0]
                self._panel.beep()

    def _attend(self) -> Steps[None]:
        rig, panel, touched_ms = self._rig, self._panel, self._rig.now_ms
        while rig.seconds_since(touched_ms) < PATIENCE_S:
            self._draw()
            yield
            if panel.key:
                self._notice, self._draw_ms, touched_ms = "", 0, rig.now_ms
            if not self._actions:
                continue
            if panel.key == "ok":
                yield from self._hold(self._actions[self._index][1])
            elif panel.key:
                self._index = (self._index + (1 if panel.key == "down" else -1)) % len(self._actions)

    def _hold(self, names: Sequence[str]) -> Steps[None]:
        rig, began_ms, pumping = self._rig, self._rig.now_ms, "pump" in names
        while self._panel.buttons.held == "ok":
            self._notice = self._objection(names, rig.seconds_since(began_ms))
            if self._notice:
                self._panel.beep()
                break
            blind = rig.seconds_since(rig.head.changed_ms) > _BLIND_S
            if pumping and (blind or rig.now_ms - began_ms < PUMP_START_MS):
                rig.outputs.only("pump")
            else:
                rig.outputs.only(*names)
                rig.outputs.set("inlet", "inlet" in names)  # which `only` leaves alone
            self._draw()
            yield
        rig.outputs.only()
        rig.outputs.set("inlet", False)

    def _objection(self, names: Sequence[str], held_s: float) -> str:
        rig = self._rig
        if held_s > _LONGEST_S:
            return "!Press OK again"
        if "pump" in names:
            fault = rig.head.fault()
            if fault:
                raise Fault(fault)
            if rig.head.smoothed_cm > self._top_cm:
                return "!Level is at the top"
        if "feed" in names and "dump" not in names and rig.head.smoothed_cm > TOP_HEAD_CM:
            return "!Lower the funnel"
        if "outlet" in names:
            if rig.scale.is_silent(rig.now_ms):
                raise Fault("scale_unplugged")
            if abs(rig.scale.mass_g) > _FULL_G:
                return "!Drain the vessel"
        return ""

    def _draw(self) -> None:
        rig = self._rig
        if rig.now_ms < self._draw_ms:
            return
        self._draw_ms = rig.now_ms + _REDRAW_MS
        scale, temp_c = rig.scale, rig.probe.temp_c
        rows = [
            spread("MANUAL", "Stop: back"),
            spread("Mass", "no signal" if scale.is_silent(rig.now_ms) else "%.1f g" % scale.mass_g),
            spread("Head", "no signal" if rig.head.fault() else "%.2f cm" % rig.head.cm),
            spread("Water", "no signal" if temp_c is None else "%.2f °C" % temp_c),
        ]
        if not self._actions:  # the kit has these three sensors and nothing else
            self._panel.screen.show(rows)
            return
        gates = " ".join(["wet" if rig.is_wet(gate) else "dry" for gate in range(3)])
        funnel = "Funnel HIGH" if rig.is_tripped("funnel_high") else "Funnel ok"
        hint = "Running" if rig.outputs.since_ms else "Up, Down; hold OK"
        rows += [
            spread("Gates", gates),
            spread(funnel, "Sump LOW" if rig.is_tripped("sump_low") else "Sump ok"),
            self._actions[self._index][0],
            self._notice or hint,
        ]
        self._panel.screen.show(rows, (0, 6))
