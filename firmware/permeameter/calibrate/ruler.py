"""Reading the standpipe's ruler and the head sensor together."""

from ..control import water
from ..hints import Steps
from ..panel.guide import Guide, Refusal
from ..records.field import Field

_LOOK_S = 5
_STILL_CM = 0.015  # from one look to the next
_CREEP_CM = 1.5  # over three times what soft tube is likely to give, for each e-fold of the time
_LOOKS = (3, 80)  # by which a wide standpipe has stopped swinging; and the most
_MOVED_CM = 0.25


def still_cm(guide: Guide) -> Steps[float]:
    """The head once it stands. Tubes creep after a fill, and the film on the wall runs down after a fall.

    Creep slows in proportion to the time that has passed, and a leak does not.
    """
    rig = guide.rig
    guide.say("Letting it settle")
    still_cm = max(_STILL_CM, water.noise_cm(rig) / 2)
    last_cm = yield from water.mean_head_cm(rig, _LOOK_S)
    for look in range(1, _LOOKS[1]):
        head_cm = yield from water.mean_head_cm(rig, _LOOK_S)
        if abs(head_cm - last_cm) < still_cm:
            return head_cm
        if look >= _LOOKS[0] and look * (last_cm - head_cm) > _CREEP_CM:
            break
        last_cm = head_cm
    raise Refusal("The level will not stand. Look for a leak, and take any soil out of the cell.")


def let_down(guide: Guide) -> Steps[None]:
    """To the tailwater, through the empty cell. A swing draws the pool down, so it is filled last."""
    yield from guide.plumbing.open_outlet()
    yield from water.still_head_cm(guide.rig)
    yield from guide.fill_weir()


def read(guide: Guide, label: str, shown_cm: float) -> Steps[tuple[float, float]]:
    """What the operator reads at the meniscus, and the head meanwhile."""
    before_cm = yield from still_cm(guide)
    ruler_cm = yield from guide.number(Field(label, shown_cm, "cm", (0, 170), 2))
    guide.say("Reading the sensor")
    after_cm = yield from water.mean_head_cm(guide.rig, 2)
    if abs(after_cm - before_cm) > _MOVED_CM:
        raise Refusal("The level moved as you read it. Look for a leak or a bubble.")
    return ruler_cm, (before_cm + after_cm) / 2
