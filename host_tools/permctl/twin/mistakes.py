"""What a person gets wrong at the kit's bench. A mistake is in the rig's faults until it is over."""

from collections.abc import Callable

from permctl.twin.bench import Bench
from permctl.twin.hands import Hands, Steps, cock_opening

_HALF_OPEN = (0.5, 0.8)  # of the way to shut: 45 to 72 degrees
_TOP_UP_CM = (2.0, 15.0)
_FALLING_ABOVE_CM, _MID_FALL_SHARE, _MID_FALL_S = 10.0, 0.9, 120.0
_SLACK_SHARE = (0.0, 0.8)  # of the flow that the cell takes
_RULER_OFF_CM = 2.0
_GLANCE_S = 0.5


class Mistakes:
    def __init__(self, bench: Bench, hands: Hands) -> None:
        self._bench, self._hands, self._faults = bench, hands, bench.rig.faults
        self._draws = bench.spec.random("mistakes")
        self._ruler_off_cm = 0.0

    def make(self, name: str) -> Steps:
        """`no_answer` and `misread` only wait in the faults, for the operator to come upon them."""
        self._faults.add(name)
        if name == "cock_half_open":
            self._leave_cock()
        elif name == "base_cock_shut":
            kit = self._bench.kit
            self._hands.forgets_base = not (all(kit.cocks.values()) and kit.head_cm() > _FALLING_ABOVE_CM / 2)
            self._bench.set_cock("base", 0)
        elif name == "ruler_zero_off":
            self._slip_ruler(self._draws.choice((-1, 1)) * _RULER_OFF_CM)
        elif name == "top_up":
            yield from self._top_up()
        elif name == "beaker_lifted":
            yield from self._hands.lift_beaker(empties=self._draws.random() < 0.5)
            self._faults.discard(name)
        elif name == "overflow_dry":
            yield from self._slacken_tap()

    def mend(self) -> None:
        self._hands.base_stops_at, self._hands.forgets_base = 0.0, False
        if self._ruler_off_cm:
            self._slip_ruler(0.0)
        if "cock_half_open" in self._faults and self._bench.kit.cocks["base"]:
            self._bench.set_cock("base", 1)
        if "overflow_dry" in self._faults:
            self._bench.set_tap(None)

    def _slip_ruler(self, off_cm: float) -> None:
        self._bench.rig.errors.ruler_zero_cm += off_cm - self._ruler_off_cm
        self._ruler_off_cm = off_cm

    def _wait(self, name: str, has_come: Callable[[], bool]) -> Steps:
        while name in self._faults and not has_come():
            yield _GLANCE_S

    def _leave_cock(self) -> None:
        self._hands.base_stops_at = self._draws.uniform(*_HALF_OPEN)
        opening = cock_opening(self._hands.base_stops_at)
        self._bench.set_cock("base", min(opening, self._bench.kit.cocks["base"]))

    def _is_falling(self) -> bool:
        kit = self._bench.kit
        runs = all(kit.cocks.values()) and not kit.on_funnel and not kit.bottle_ml_s
        return runs and self._bench.ruler_cm() > _FALLING_ABOVE_CM

    def _top_up(self) -> Steps:
        """If no fall is under way, it waits until the next is."""
        bench = self._bench
        while "top_up" in self._faults and not self._is_falling():
            yield from self._wait("top_up", self._is_falling)
            until_cm, until_s = _MID_FALL_SHARE * bench.ruler_cm(), bench.now_s + _MID_FALL_S
            while bench.ruler_cm() > until_cm and bench.now_s < until_s:
                yield _GLANCE_S
        if "top_up" in self._faults:
            yield from self._hands.fill(bench.ruler_cm() + self._draws.uniform(*_TOP_UP_CM))
            self._faults.discard("top_up")

    def _slacken_tap(self) -> Steps:
        kit = self._bench.kit
        while "overflow_dry" in self._faults:
            yield from self._wait("overflow_dry", lambda: kit.on_funnel and all(kit.cocks.values()))
            yield 2  # for the flow to get going
            if "overflow_dry" in self._faults and kit.on_funnel and all(kit.cocks.values()):
                self._bench.set_tap(max(0.0, kit.funnel.hose.flow.start) * self._draws.uniform(*_SLACK_SHARE))
                yield from self._wait("overflow_dry", lambda: kit.funnel.slack_ml_s is None)
                self._faults.discard("overflow_dry")
