"""The one question that a new board asks."""

from ..hints import Steps
from . import forms
from .screen import wrap
from .station import Station

_ANSWERS = (("Automatic rig", "full"), ("Kit", "kit"), ("Flexible wall", "flexwall"))
_TEXT = "The kit has no pump or valves. You can change this later under Settings."


def ask_which_rig(station: Station) -> Steps[None]:
    """It goes away by itself if the host configures the board."""
    panel, config = station.panel, station.config
    has_floats = not all([station.rig.is_tripped(name) for name in ("sump_low", "funnel_high")])
    labels = [label for label, _ in _ANSWERS]
    dialogue = panel.choose(lambda: "WHICH RIG IS THIS?", labels, 0 if has_floats else 1, wrap(_TEXT))
    panel.prompt = "Which rig is this?"
    try:
        while config.is_new:
            next(dialogue)
            yield
    except StopIteration as end:
        if end.value is not None:
            yield from forms.store(station, "settings", {"rig": _ANSWERS[end.value][1]})
    finally:
        panel.prompt = None
        dialogue.close()
