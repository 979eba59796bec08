"""Leads the operator through a job on the panel, under the rig's guards."""

from ..control import water
from ..control.fault import Fault
from ..control.steps import alongside
from ..hints import Any, Sequence, Steps, cast
from ..records.field import Field
from .front import Panel
from .screen import spread, wrap
from .station import Station
from .words import describe

PATIENCE_S = 600
_REDRAW_MS = 500
_BELOW_THE_TOP_CM = 10  # room for a level that swings, or for a person who pours too much
_LEAST_TOP_CM = 40
_PART_NAMES = {"head": "head sensor", "loss": "empty cell"}


class Refusal(Exception):
    """Its one argument says, in words for the panel, what is wrong and what to do."""


def tell_fault(panel: Panel, name: str) -> Steps[None]:
    return _tell_ending(panel, "STOPPED", "%s. %s" % describe(name))


def _tell_ending(panel: Panel, title: str, text: str) -> Steps[None]:
    panel.beep(5)
    yield from panel.tell(title, text + " Nothing was saved.")


class Guide:
    def __init__(self, station: Station, title: str) -> None:
        self.rig, self.panel, self.config = station.rig, station.panel, station.config
        self.title, self.plumbing = title, station.plumbing()
        self.top_cm = self.plumbing.top_cm - _BELOW_THE_TOP_CM
        self.left_undone = ""  # what the operator must put back if the job ends early
        self.say("")

    def run(self, steps: Steps[Any], *needs: str) -> Steps[Any]:
        """What the steps return; or None, once the panel has said why they ended early."""
        try:
            return (yield from self.rig.work(alongside(self._draw, steps), *needs))
        except Refusal as refusal:
            title, text = "REFUSED", str(refusal)
        except Fault as fault:
            title, text = "STOPPED", "%s. %s" % describe(fault.name)
        if self.plumbing.is_outlet_open:  # a fault shuts every valve, but not a cock
            text = "Shut the base cock. " + text
        yield from _tell_ending(self.panel, title, "%s %s" % (self.left_undone, text))
        return None

    def say(self, doing: str) -> None:
        self._doing, self._draw_ms = doing, 0

    def _draw(self) -> None:
        rig = self.rig
        if rig.now_ms >= self._draw_ms and not self.panel.prompt:
            self._draw_ms = rig.now_ms + _REDRAW_MS
            head = spread("Head", "%.1f cm" % rig.head.cm)
            mass = spread("Scale", "%.1f g" % rig.scale.mass_g) if self.plumbing.can_weigh else ""
            self.panel.screen.show([self.title, self._doing, "", head, mass, "", "", "Stop: cancel"])

    def _attend(self, prompt: str, dialogue: Steps[Any]) -> Steps[Any]:
        began_ms = self.rig.now_ms

        def wait_no_longer() -> None:
            if self.rig.seconds_since(began_ms) > PATIENCE_S:
                raise Fault("no_answer")

        self.panel.prompt = prompt
        self.panel.beep(2)
        try:
            return (yield from alongside(wait_no_longer, dialogue))
        finally:
            self.panel.prompt, self._draw_ms = None, 0

    def ask(self, text: str, title: str = "") -> Steps[bool]:
        return self._attend(text, self.panel.tell(title or self.title, text, "Then OK"))

    def number(self, field: Field) -> Steps[float]:
        return self._attend(field.label, self.panel.edit(field, field.default))

    def choose(self, question: str, answers: Sequence[str]) -> Steps[int]:
        return self._attend(question, self.panel.choose(lambda: question, answers))

    def doubt(self, text: str, reason_to_keep: str) -> Steps[None]:
        """For a result that is most likely a slip, but that an unusual rig could give."""
        yield from self._attend(text, self.panel.read("UNUSUAL", wrap(text)))
        if not (yield from self.choose("IS IT RIGHT?", ("No, discard it", reason_to_keep))):
            raise Refusal(text)

    def require(self, *parts: str) -> None:
        """Each must have been calibrated."""
        for part in parts:
            if not self.config.is_calibrated(part):
                raise Refusal("Calibrate the %s first." % _PART_NAMES.get(part, part))

    def require_standpipe(self) -> None:
        if self.config.settings["falls_in"] != "standpipe":
            raise Refusal("This needs the standpipe. Fit it, and change Falls in under Settings.")
        if self.top_cm < _LEAST_TOP_CM:
            raise Refusal("This needs a standpipe 50 cm tall. Raise Top head under Settings.")

    def require_weir(self) -> None:
        if self.config.settings["tailwater_cm2"]:
            raise Refusal("This needs the weir. Fit it, and change Tailwater under Settings.")

    def zero(self, overflows: bool = True) -> Steps[None]:
        """On the datum that a test uses. A job that needs only differences of head need not overflow it."""
        self.say("Zeroing the sensors")
        while "probe" in self.rig.needs and self.rig.probe.temp_c is None:
            yield
        yield from self.plumbing.get_ready()
        if overflows and self.plumbing.has_pump:
            from ..control.valves import Valves

            yield from cast(Valves, self.plumbing).overflow_weir()
        yield from self.plumbing.zero()

    def fill_weir(self, both: bool = False) -> Steps[bool]:
        """A pool dries, and must run over before it marks the tailwater or passes all that it is given."""
        if both:
            return self.ask("Pour water gently into both weirs, until each runs over.", "FILL THE WEIRS")
        return self.ask("Pour water gently into the tailwater weir, until it runs over.", "FILL THE WEIR")

    def shut_top_cock(self, reason: str) -> Steps[bool]:
        self.left_undone = "Open the top cock."
        return self.ask("Shut the top cock, so that %s." % reason, "SHUT THE TOP COCK")

    def open_top_cock(self) -> Steps[None]:
        yield from self.ask("Open the top cock fully, and leave it open.", "OPEN THE TOP COCK")
        self.left_undone = ""

    def fill(self, level_cm: float) -> Steps[None]:
        self.say("Filling to %d cm" % level_cm)
        yield from self.plumbing.shut()
        yield from self.plumbing.fill(level_cm)
        yield from water.stop_ringing(self.rig)

    def empty(self) -> Steps[None]:
        self.say("Emptying")
        yield from self.plumbing.empty()
