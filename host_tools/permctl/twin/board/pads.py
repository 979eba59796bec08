"""The RP2040's pins. They keep their state through an exception and a soft reset."""

from collections.abc import Callable
from typing import Any

from permctl.twin.board.cpu import Cpu
from permctl.twin.chips.gpio import Level, Wires

IN, OUT, OPEN_DRAIN, ALT = 0, 1, 2, 3
PULL_UP, PULL_DOWN = 1, 2
IRQ_FALLING, IRQ_RISING = 4, 8
_GPIOS = 30


class Pad:
    def __init__(self, gpio: int, wires: Wires) -> None:
        self.gpio = gpio
        self.mode = IN
        self.pull: int | None = PULL_DOWN
        self.latch = 0
        self.on_edge: Callable[[int], None] | None = None
        self._load = wires.loads.get(gpio)
        self.sense: Callable[[], Level] = wires.readers.get(gpio) or (lambda: wires.levels.get(gpio))

    def resolve(self, level: Level) -> int:
        return int(self.pull == PULL_UP) if level is None else level

    def drive(self) -> None:
        if self._load:
            driving = self.mode == OUT or (self.mode == OPEN_DRAIN and not self.latch)
            self._load(self.latch if driving else None)


class Pads:
    def __init__(self, wires: Wires) -> None:
        self.all = [Pad(gpio, wires) for gpio in range(_GPIOS)]
        wires.on_edge = self._edge

    def reset(self) -> None:
        for pad in self.all:
            pad.mode, pad.pull, pad.latch = IN, PULL_DOWN, 0
            pad.drive()

    def forget_handlers(self) -> None:
        for pad in self.all:
            pad.on_edge = None

    def _edge(self, gpio: int, old: Level, new: Level) -> None:
        pad = self.all[gpio]
        if pad.on_edge and pad.resolve(old) != pad.resolve(new):
            pad.on_edge(IRQ_RISING if pad.resolve(new) else IRQ_FALLING)


class Pin:
    """machine.Pin. Each boot makes a subclass that holds its own `cpu`, `pads` and `made`."""

    IN, OUT, OPEN_DRAIN, ALT = IN, OUT, OPEN_DRAIN, ALT
    PULL_UP, PULL_DOWN = PULL_UP, PULL_DOWN
    IRQ_FALLING, IRQ_RISING = IRQ_FALLING, IRQ_RISING
    cpu: Cpu
    pads: Pads
    made: dict[int, "Pin"]
    pad: Pad
    _spend: Callable[[], None]

    def __new__(cls, gpio: Any, *args: Any, **options: Any) -> "Pin":
        if isinstance(gpio, Pin):
            return gpio
        if gpio not in range(_GPIOS):
            raise ValueError("invalid pin")
        if gpio not in cls.made:  # there is one object for each pin, so handlers may compare them
            cls.made[gpio] = super().__new__(cls)
            cls.made[gpio].pad, cls.made[gpio]._spend = cls.pads.all[gpio], cls.cpu.spend
        return cls.made[gpio]

    def __init__(self, gpio: Any, *args: Any, **options: Any) -> None:
        if args or options:
            self.init(*args, **options)

    def init(self, mode: int | None = None, pull: int | None = None, *, value: object = None) -> None:
        self.cpu.spend()
        pad = self.pad
        if value is not None:
            pad.latch = int(bool(value))
        if mode is not None:
            pad.mode = mode
        pad.pull = pull
        pad.drive()

    def value(self, level: object = None) -> int | None:
        self._spend()
        pad = self.pad
        if level is None:
            if pad.mode == OUT:
                return pad.latch
            sensed = pad.sense()
            return int(pad.pull == PULL_UP) if sensed is None else sensed
        if pad.latch != bool(level):
            pad.latch = int(bool(level))
            pad.drive()
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self.pad.latch)

    def irq(
        self,
        handler: Callable[["Pin"], object] | None = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        hard: bool = False,
    ) -> None:
        self.cpu.spend()
        if hard:
            raise NotImplementedError("the twin has soft interrupts only")

        def on_edge(edge: int) -> None:
            if handler and edge & trigger:
                self.cpu.interrupt(handler, self)

        self.pad.on_edge = on_edge
