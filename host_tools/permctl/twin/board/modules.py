"""The modules that the firmware can import, cut down to what MicroPython has."""

import array
import binascii
import io
import json
import math
import struct
from collections.abc import Callable
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import TYPE_CHECKING, Any, Protocol

from permctl.twin.board import buses, console, float32, pads
from permctl.twin.board.cpu import Cpu, ticks_add, ticks_diff
from permctl.twin.board.watchdog import Watchdog
from permctl.twin.electronics import Electronics
from permctl.twin.signals import ERRNO, Halt, Reset
from permctl.twin.spec import RigSpec
from permctl.twin.usb import Usb

if TYPE_CHECKING:
    from permctl.twin.flash import Flash

PWRON_RESET, WDT_RESET = 1, 3
_FLOAT_US = 15
_FILE_CALL_US = 200
_FULL_COLLECTION_US = 22_000  # on the emulated chip, with the firmware loaded
_FREE_HEAP_BYTES = 235_000
_MATH = (
    "acos acosh asin asinh atan atan2 atanh ceil copysign cos cosh degrees e erf erfc exp expm1 fabs "
    "factorial floor fmod frexp gamma inf isclose isfinite isinf isnan ldexp lgamma log log10 log2 modf "
    "nan pi pow radians sin sinh sqrt tan tanh tau trunc"
)
_TIME = "sleep sleep_ms sleep_us ticks_ms ticks_us time"
_OS = "getcwd ilistdir listdir mkdir remove rename rmdir stat statvfs sync unlink urandom"


class Hardware(Protocol):
    """The parts of the board that these modules work."""

    spec: RigSpec
    rig: Electronics
    pads: pads.Pads
    usb: Usb
    flash: "Flash"
    watchdog: Watchdog
    reset_cause: int

    def halt(self, why: type[Halt]) -> None: ...
    def note_traceback(self, error: BaseException) -> str: ...


def _module(name: str, /, **members: Any) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(members)
    return module


def _part_of(module: ModuleType, names: str) -> ModuleType:
    return _module(module.__name__, **{name: getattr(module, name) for name in names.split()})


def _json(single: bool) -> ModuleType:
    def dumps(value: Any, separators: tuple[str, str] | None = None) -> str:
        return json.dumps(
            float32.shortened(value) if single else value, separators=separators, ensure_ascii=False
        )

    def loads(text: Any) -> Any:
        parse_float = (lambda digits: float32.single(float(digits))) if single else None
        return json.loads(text if isinstance(text, str) else bytes(text), parse_float=parse_float)

    def dump(value: Any, stream: Any, separators: tuple[str, str] | None = None) -> None:
        stream.write(dumps(value, separators))

    return _module("json", dumps=dumps, loads=loads, dump=dump, load=lambda stream: loads(stream.read()))


def _machine(pico: Hardware, cpu: Cpu) -> dict[str, ModuleType]:
    pin = type("Pin", (pads.Pin,), {"cpu": cpu, "pads": pico.pads, "made": {}})

    def bound(peripheral: type) -> type:
        return type(peripheral.__name__, (peripheral,), {"cpu": cpu, "rig": pico.rig, "pin": pin})

    def reset() -> None:
        cpu.spend()
        pico.halt(Reset)
        raise Reset

    def soft_reset() -> None:
        raise SystemExit

    def feed() -> None:
        cpu.spend()
        pico.watchdog.fed_us = cpu.clock.now_us

    def watchdog(id: int = 0, timeout: int = 5000) -> SimpleNamespace:
        cpu.spend()
        pico.watchdog.arm(timeout)
        return SimpleNamespace(feed=feed)

    machine = _module(
        "machine",
        Pin=pin,
        SPI=bound(buses.SPI),
        I2C=bound(buses.I2C),
        WDT=watchdog,
        mem32=console.Registers(cpu, pico.usb),
        reset=reset,
        soft_reset=soft_reset,
        reset_cause=lambda: pico.reset_cause,
        unique_id=lambda: pico.spec.unique_id,
        PWRON_RESET=PWRON_RESET,
        WDT_RESET=WDT_RESET,
    )
    onewire = _module("onewire", OneWire=bound(buses.OneWire), OneWireError=buses.OneWireError)
    return {"machine": machine, "onewire": onewire}


def stand_ins(pico: Hardware, cpu: Cpu, stream: console.TextStream) -> tuple[dict[str, Any], dict[str, Any]]:
    """The modules and the built-in names of one boot."""

    def charged(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*args: Any, **options: Any) -> Any:
            cpu.spend(_FILE_CALL_US)
            return function(*args, **options)

        return call

    def kbd_intr(byte: int) -> None:
        cpu.spend()
        pico.usb.interrupt_byte = byte

    def exit(code: object = None) -> None:
        raise SystemExit(code)

    def print_exception(error: BaseException, file: Any = stream) -> None:
        file.write(pico.note_traceback(error))

    modules: dict[str, Any] = {
        **_machine(pico, cpu),
        "array": _part_of(array, "array"),
        "binascii": _part_of(binascii, "a2b_base64 b2a_base64 crc32 hexlify unhexlify"),
        "errno": _module("errno", errorcode={number: name for name, number in ERRNO.items()}, **ERRNO),
        "gc": _module(
            "gc",
            collect=partial(cpu.spend, _FULL_COLLECTION_US),
            mem_free=lambda: _FREE_HEAP_BYTES,
            threshold=lambda _: None,
        ),
        "io": _part_of(io, "BytesIO StringIO"),
        "json": _json(pico.spec.float32),
        "math": _part_of(math, _MATH),
        "micropython": _module("micropython", const=lambda value: value, kbd_intr=kbd_intr),
        "os": _module("os", sep="/", **{name: charged(getattr(pico.flash.os, name)) for name in _OS.split()}),
        "select": _module(
            "select",
            poll=partial(console.Poll, cpu, pico.usb),
            **{name: getattr(console, name) for name in ("POLLIN", "POLLOUT", "POLLERR", "POLLHUP")},
        ),
        "struct": _part_of(struct, "calcsize pack pack_into unpack unpack_from"),
        "time": _module(
            "time",
            ticks_add=ticks_add,
            ticks_diff=ticks_diff,
            **{name: getattr(cpu, name) for name in _TIME.split()},
        ),
    }
    modules["sys"] = _module(
        "sys",
        stdin=console.TextStream(stream.buffer),
        stdout=stream,
        stderr=stream,
        exit=exit,
        print_exception=print_exception,
        modules=modules,
        platform="rp2",
        implementation=SimpleNamespace(name="micropython", version=(*pico.spec.micropython, "")),
    )
    names = {"open": charged(pico.flash.open), "print": stream.print}
    if pico.spec.float32:
        names.update(float32.runtime(partial(cpu.spend, _FLOAT_US)))
        vars(modules["math"]).update(
            {name: float32.single(getattr(math, name)) for name in ("e", "pi", "tau")}
        )
    return modules, names
