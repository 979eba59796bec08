"""What can go wrong. Most faults are a name in a set that the parts look at; the rest are events."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from permctl.twin.board.pico import Pico
from permctl.twin.chips.gates import NAMES as GATE_NAMES
from permctl.twin.clock import Clock, Timer
from permctl.twin.electronics import Electronics
from permctl.twin.rig import VALVES
from permctl.twin.signals import Reset, SoftReset
from permctl.twin.spec import RigSpec

REFERENCE_FAULTS = {
    "air": "k falls by 5 % for each minute of flow, as far as 0.3 times",
    "piping": "k rises by 5 % for each minute of flow, as far as 3 times",
    "turbulent": "Forchheimer flow: apparent k is 25 % low at a gradient of 2",
    "leak": "The manifold leaks to the bench, with a fifth of the specimen's conductance",
    "knock": "A 200 g blow to the scale, for half a second",
    "vessel_removed": "The vessel is lifted off the scale, and the outflow runs onto the bench",
    "scale_spikes": "3 % of samples are wild, and 2 % are a plausible 4 to 9 g out",
    "scale_drift": "The scale's zero moves by 30 g in 10 minutes",
    "scale_unplugged": "The scale does not answer",
    "head_unplugged": "The head sensor does not answer",
    "head_stuck": "The head sensor repeats its last good reading",
    "temp_85": "The probe reads 85 °C, with a good CRC",
    "temp_zero": "The probe's line is shorted: 0 °C, with a good CRC",
    "temp_unplugged": "The probe does not answer",
    "gate_stuck": "The middle gate never changes",
    "gate_bubble": "In each fall the middle gate trips early, for 0.3 s",
    "sump_dry": "The pump moves nothing, and the sump's float opens",
    "fill_valve_stuck_open": "The fill valve stays open",
    "i2c_noise": "Bus time-outs, with a burst of them and a false button edge at each pump start",
    "display_dead": "The display is dark and does not answer",
    "usb_stall": "The port is open and unread for 120 s",
    "usb_unplug": "The cable comes out in the middle of the next long reply, and goes back after 10 s",
    "usb_echo": "The rig gets its own output back, with AT commands",
    "power_cut": "Power goes for 5 s",
    "crash": "An exception in the loop when the pump is next on, or after a minute",
    "flash_full": "No space is left but what the firmware had reserved",
}
FAULTS = REFERENCE_FAULTS | {
    **{f"{name}_valve_stuck_open": f"The {name} valve stays open" for name in VALVES},
    **{f"{name}_valve_stuck_shut": f"The {name} valve stays shut" for name in VALVES},
    **{f"{name}_gate_cut": f"The {name} gate's wire is cut" for name in GATE_NAMES},
    "inlet_valve_stuck_open": "The optional inlet valve stays open",
    "inlet_valve_stuck_shut": "The optional inlet valve stays shut",
    "slow_air": "k falls by 0.5 to 2 % for each minute of flow, as far as 0.3 times",
    "slow_piping": "k rises by 0.5 to 2 % for each minute of flow, as far as 3 times",
    "pump_dead": "The pump does not turn",
    "funnel_float_cut": "The funnel float's wire is cut",
    "funnel_float_stuck": "The funnel float never opens",
    "sump_float_cut": "The sump float's wire is cut",
    "head_latched": "The head sensor gives zero counts with a good status",
    "tap2_unplugged": "The middle tap's sensor does not answer",
    "mux_hung": "The multiplexer holds the sensors' bus until it is reset",
    "temp_127": "The probe's conversions fail: 127.94 °C, with a good CRC",
    "display_brownout": "The display forgets its set-up and goes dark",
    "clock_battery_flat": "The clock chip, if one is fitted, stops at the next power cut",
    "hang": "The loop stops inside a hardware call",
    "watchdog_reset": "The watchdog resets the chip at once",
    "exception": "An exception in the loop at once, whatever it is doing",
    "ctrl_c": "A KeyboardInterrupt, even while the firmware has turned Ctrl-C off",
    "soft_reset": "The interpreter restarts without any clean-up, and the pins hold",
}
MISTAKES = {
    "cock_half_open": "The base cock is left part open each time, until it is pointed out",
    "base_cock_shut": "The base cock is left shut, until the panel asks again for it to be opened",
    "ruler_zero_off": "The zero of the standpipe's scale is 2 cm off. Its time counts from Start",
    "top_up": "The standpipe is topped up by some centimetres during a fall",
    "beaker_lifted": "The beaker is lifted for several seconds, perhaps emptied, and put back",
    "overflow_dry": "The tap slackens, and the funnel's level falls until the panel says so",
    "no_answer": "The next prompt waits for an hour",
    "misread": "The next level that is typed has one wrong digit. Its time counts from Start",
}
FLEXWALL_FAULTS = {
    "membrane_leak": "Half the specimen's flow enters it from the cell, at some height",
    "fitting_leak": "Half the specimen's flow leaks out of the inflow line",
    "compressor_off": "All the air fades over an hour, and returns after six",
    "valve_left_shut": "The inflow or the outflow valve is shut, until the panel asks for it to be opened",
    "tube_runs_out": "Nobody resets the tubes",
    "sensor_unplugged": "One of the cell's five sensors does not answer",
}
# These befall one flexible-wall cell. Its "head" sensor is that of the inflow tube's level.
CELL_FAULTS = (
    *(name for name in FLEXWALL_FAULTS if name != "compressor_off"),
    *("air", "piping", "slow_air", "slow_piping", "turbulent", "leak"),
    *("head_unplugged", "head_stuck", "head_latched"),
)
_ALL = FAULTS | MISTAKES | FLEXWALL_FAULTS
FROM_START = ("misread", "ruler_zero_off")  # levels are typed before measuring begins
_FULL_RIG_PARTS = ("valve", "gate", "float", "pump", "sump")
_SCALE_PARTS = ("scale", "knock", "vessel", "beaker")
_LASTS_S = {
    "knock": 0.5,
    "usb_stall": 120.0,
    "usb_unplug": 10.0,
    "power_cut": 5.0,
    "compressor_off": 6 * 3600.0,
}
_INSTANT = (
    "crash",
    "exception",
    "watchdog_reset",
    "hang",
    "ctrl_c",
    "soft_reset",
    "mux_hung",
    "display_brownout",
)
_WAIT_FOR_PUMP_S = 60.0
_MODEM_PROBES, _MODEM_PERIOD_S = b"AT\rAT+GCAP\r\nATI\r~\x00\x78\xf0~", 3.0


class Timed(NamedTuple):
    name: str
    after_s: float = 0.0  # from the start of measuring
    lasts_s: float | None = None  # None: as long as it usually does
    from_start: bool = False  # `after_s` counts from Start instead
    cell: int = 1  # of the flexible-wall bench


def faults_of(spec: RigSpec) -> dict[str, str]:
    """Those that this rig has the parts for."""
    return {name: what for name, what in _ALL.items() if not _why_not(name, spec)}


def check_fault(name: str, spec: RigSpec, lasts_s: float | None = None, cell: int = 1) -> None:
    if not 1 <= cell <= len(spec.cells):
        raise ValueError(f"the fault {name} cannot happen in cell {cell}: this rig has no such cell")
    if name not in _ALL:
        raise ValueError(f"there is no fault {name!r}: choose from {', '.join(faults_of(spec))}")
    if reason := _why_not(name, spec):
        raise ValueError(f"the fault {name} cannot happen here: {reason}")
    if lasts_s is not None and (name in MISTAKES or name in _INSTANT):
        raise ValueError(f"the fault {name} cannot be given a length")


def _why_not(name: str, spec: RigSpec) -> str | None:
    words = name.split("_")
    if name in MISTAKES and not spec.is_kit:
        return "it is a mistake at the kit's bench, and needs --rig kit"
    if name in FLEXWALL_FAULTS:
        return None if spec.is_flexwall else "it needs --rig flexwall"
    if spec.is_flexwall:
        lacks = any(part in words for part in (*_FULL_RIG_PARTS, *_SCALE_PARTS, "tap2"))
        return "the flexible-wall bench has no such part" if lacks else None
    if not spec.is_kit:
        return None
    if not spec.load_cell and any(part in words for part in _SCALE_PARTS):
        return "this kit has no load cell"
    return next((f"the kit has no {part}" for part in _FULL_RIG_PARTS if part in words), None)


class Faults:
    def __init__(self, clock: Clock, rig: Electronics, pico: Pico) -> None:
        self._clock, self._rig, self._pico = clock, rig, pico
        self._waiting: list[Timer] = []
        self._events: dict[str, Callable[[], None]] = {
            "watchdog_reset": lambda: pico.halt(Reset),
            "exception": self._throw,
            "crash": self._crash_with_pump_on,
            "mux_hung": self._hang_mux,
            "display_brownout": rig.display.power_on,
            "hang": lambda: setattr(pico.cpu, "hung", True),
            "ctrl_c": lambda: pico.cpu.throw(KeyboardInterrupt()),
            "soft_reset": lambda: pico.halt(SoftReset),
        }

    def start(self, name: str, lasts_s: float | None = None) -> None:
        lasts_s = _LASTS_S.get(name) if lasts_s is None else lasts_s
        if name in self._events:
            self._clock.after(0, self._events[name])
        elif lasts_s is not None and name in ("power_cut", "usb_unplug"):
            cut = self._pico.cut_power if name == "power_cut" else self._unplug_in_mid_line
            self._clock.after(0, partial(cut, lasts_s))
        else:
            self._set(name, True)
            if lasts_s is not None:
                self._later(lasts_s, partial(self._set, name, False))

    def end_all(self) -> None:
        """Mend the rig. Damage to the specimen stays."""
        for timer in self._waiting:
            timer.cancel()
        self._waiting.clear()
        self._rig.on_pump_start = lambda: None
        self._pico.usb.on_mid_line = None
        self._pico.usb.plug_in()
        for name in sorted(self._rig.faults):
            self._set(name, False)

    def _later(self, seconds: float, action: Callable[[], object]) -> Timer:
        self._waiting.append(self._clock.after(seconds, action))
        return self._waiting[-1]

    def _set(self, name: str, active: bool) -> None:
        if name == "flash_full" and active != (name in self._rig.faults):
            (self._pico.flash.fill if active else self._pico.flash.unfill)()
        self._rig.set_fault(name, active)
        self._pico.usb.flow()
        if name == "usb_echo":
            self._probe_for_modem()

    def _probe_for_modem(self) -> None:
        usb = self._pico.usb
        if "usb_echo" in self._rig.faults:
            if usb.powered and usb.plugged:
                usb.send_to_board(_MODEM_PROBES)
            self._clock.after(_MODEM_PERIOD_S, self._probe_for_modem)

    def _unplug_in_mid_line(self, seconds: float) -> None:
        usb = self._pico.usb

        def unplug() -> None:
            usb.on_mid_line = None
            usb.disconnect(power_lost=False)
            self._later(seconds, usb.plug_in)

        usb.on_mid_line = unplug
        if not usb.host:  # then there is no reply to wait for
            unplug()

    def _throw(self) -> None:
        self._pico.cpu.throw(RuntimeError("simulated crash"))

    def _crash_with_pump_on(self) -> None:
        def crash() -> None:
            timer.cancel()
            self._rig.on_pump_start = lambda: None
            self._clock.after(0, self._throw)

        timer = self._later(0 if "pump" in self._rig.energised else _WAIT_FOR_PUMP_S, crash)
        self._rig.on_pump_start = crash

    def _hang_mux(self) -> None:
        for mux in self._rig.muxes[:1]:
            mux.hung = True
