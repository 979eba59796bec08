"""Reading the standpipe's ruler and the head sensor together."""

from ..control import water
from ..hints import Steps
from ..panel.guide import Guide, Refusal
from ..records.fields import Field

_LOOK_S = 5
_STILL_CM = 0.015  # from one look to the next
_LEAKING_CM = 0.15
_LOOKS, _LOOKS_AT_A_LEAK = 80, 5
_MOVED_CM = 0.25
_SWINGS_FROM_CM = 5  # a longer fall swings past the tailwater, and then draws the weir's pool below its rim


def still_cm(guide: Guide) -> Steps[float]:
    """The head once it stands. After a quick fall, the film on the wall runs down for some minutes."""
    rig = guide.rig
    guide.say("Letting it settle")
    still_cm = max(_STILL_CM, water.noise_cm(rig) / 2)
    last_cm = yield from water.mean_head_cm(rig, _LOOK_S)
    for look in range(_LOOKS):
        head_cm = yield from water.mean_head_cm(rig, _LOOK_S)
        if abs(head_cm - last_cm) < still_cm:
            return head_cm
        if look >= _LOOKS_AT_A_LEAK and last_cm - head_cm > _LEAKING_CM:
            break
        last_cm = head_cm
    raise Refusal("The level will not stand. Look for a leak, and take any soil out of the cell.")


def let_down(guide: Guide) -> Steps[None]:
    """Lets the level down to the tailwater, through the empty cell. Leaves the outlet open."""
    from_cm = guide.rig.head.smoothed_cm
    yield from guide.plumbing.open_outlet()
    if from_cm > _SWINGS_FROM_CM and not guide.plumbing.has_pump:
        yield from guide.ask(
            "Trickle 10 ml of water into the standpipe, so that the weir is full to its rim."
        )


def read(guide: Guide, label: str, shown_cm: float) -> Steps[tuple[float, float]]:
    """What the operator reads at the meniscus, and the head meanwhile."""
    before_cm = yield from still_cm(guide)
    ruler_cm = yield from guide.number(Field(label, shown_cm, "cm", (0, 170), 2))
    guide.say("Reading the sensor")
    after_cm = yield from water.mean_head_cm(guide.rig, 2)
    if abs(after_cm - before_cm) > _MOVED_CM:
        raise Refusal("The level moved as you read it. Look for a leak or a bubble.")
    return ruler_cm, (before_cm + after_cm) / 2
