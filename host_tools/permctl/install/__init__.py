"""Puts the firmware on a board (docs/install.md)."""

import time
from collections.abc import Callable
from contextlib import closing, suppress

from permctl.errors import UserError
from permctl.install import image
from permctl.install.build import build
from permctl.install.console import Console, Interpreter, TransportError
from permctl.install.update import Update
from permctl.link import ports
from permctl.link.client import Hello
from permctl.link.errors import AtPrompt, LinkError, NoAnswer, OlderProtocol
from permeameter import VERSION

_OLDEST = (1, 25, 0)
_HANGS_BEFORE = (1, 26, 1)  # MicroPython's issue 16713
_RECOMMENDED = "1.28.0"  # the newest that the firmware has been run on, by `make test-board`
_GET_MICROPYTHON = (
    f"hold its BOOTSEL button while you plug it in, and copy the .uf2 file of {_RECOMMENDED} for your board "
    "from https://micropython.org/download/ to the drive that appears"
)
_SIMULATED = b"TWIN".hex()
_RESET_S = 2
_RETURN_S = 20  # at the most, for a port to come back after a reset
_START_S = 180  # for the firmware behind it to answer; an emulated board is that slow


def install(url: str | None, say: Callable[[str], None], on_progress: Callable[[int, int], None]) -> None:
    files = build()
    url = url or _only_pico()
    others = set(ports.pico_ports()) - {url}
    before = _idle_rig(url)
    if before and before["board"].startswith(_SIMULATED):
        say(f"{url} is the simulated rig, which already runs firmware {before['firmware']} from its source.")
        return
    say(f"Installing firmware {VERSION} on {url}" + (f", over {before['firmware']}." if before else "."))
    console, interpreter = _interrupt(url)
    with closing(console):
        try:
            _update(console, interpreter, files, say, on_progress)
        except (TransportError, OSError) as error:
            cause = str(error).strip().splitlines()[-1:] or ["no answer"]
            raise UserError(
                f"the install was cut off ({cause[0]}); the records and calibration are safe. "
                "Check the cable, and run `permctl install` again"
            ) from None
    say(f"The rig is running firmware {_await_rig(url, others)['firmware']}.")


def _only_pico() -> str:
    found = ports.pico_ports()
    if not found:
        raise UserError(
            "no board found; plug one in with a data cable, or name its port with --port. "
            f"A new Pico first needs MicroPython: {_GET_MICROPYTHON}"
        )
    if len(found) > 1:
        raise UserError(f"several boards are attached ({', '.join(found)}); choose one with --port")
    return found[0]


def _idle_rig(url: str, may_retry: bool = True) -> Hello | None:
    """Its greeting, or nothing if the firmware does not answer. Refuses a rig that is at work."""
    try:
        with ports.greet(url) as client:
            if client.status()["state"] in ("running", "maintenance"):
                raise UserError(
                    "the rig is running a test or a tool; wait for it or press Stop, then install again"
                )
            return client.hello()
    except (NoAnswer, OlderProtocol):
        return None  # if a test is running there after all, it ignores the interrupt that follows
    except LinkError:
        if not may_retry:
            raise
    time.sleep(_RESET_S)  # an install that was cut off ends in a reset, which may have been just now
    return _idle_rig(url, may_retry=False)


def _interrupt(url: str) -> tuple[Console, Interpreter]:
    """The watchdog of a board that was left at the prompt may reset it just now."""
    deadline_s = time.monotonic() + _RETURN_S
    while True:
        console = None
        try:
            console = Console(url)
            return console, console.interrupt()
        except (TransportError, OSError) as error:
            if console:
                console.close()
            is_silent = console and isinstance(error, TransportError)
            if is_silent or time.monotonic() > deadline_s:
                raise UserError(
                    f"{url} gives no MicroPython prompt. If a test is running, wait for it; else hold Stop "
                    f"while you plug the board in. If it has no MicroPython, {_GET_MICROPYTHON}"
                ) from None
        time.sleep(0.5)


def _update(
    console: Console,
    interpreter: Interpreter,
    files: dict[str, bytes],
    say: Callable[[str], None],
    on_progress: Callable[[int, int], None],
) -> None:
    try:
        if interpreter.machine.startswith(image.MACHINE):
            _tidy_under_image(console, say)
        else:
            _copy_files(console, interpreter, files, say, on_progress)
    except UserError:
        with suppress(TransportError, OSError):
            console.restart()  # what ran before runs again
        raise
    console.restart()


def _copy_files(
    console: Console,
    interpreter: Interpreter,
    files: dict[str, bytes],
    say: Callable[[str], None],
    on_progress: Callable[[int, int], None],
) -> None:
    _check(interpreter, files)
    if interpreter.version < _HANGS_BEFORE:
        say(
            f"Warning: MicroPython {interpreter.release} can hang if the USB cable is pulled during a "
            f"reply, which ends the test. Put {_RECOMMENDED} on the board; its records will stay."
        )
    console.take_over()
    update = Update(console, files)
    if update.is_needed:
        update.check_room()
        update.apply(say, on_progress)
    say(f"All {len(files)} files on the board match. Restarting it.")


def _tidy_under_image(console: Console, say: Callable[[str], None]) -> None:
    """Files would never run there, so none is copied, and those of an earlier install only take up room."""
    frozen = image.Stamp(*console.value_of(image.STAMP_MODULE, "STAMP"))
    if frozen != image.stamp():
        which = f"another build of {VERSION}" if frozen.version == VERSION else frozen.version
        raise UserError(
            f"the board has firmware frozen into its image ({which}), which files cannot replace. Copy a new "
            f"image from `make uf2` to it; or {_GET_MICROPYTHON}, and install again. Its records will stay"
        )
    console.take_over()
    if removed := Update(console, {}).remove_firmware():
        say(f"Deleted {removed} files of an earlier install, to make room for records.")
    say("The board's image already holds this firmware. Restarting it.")


def _check(interpreter: Interpreter, files: dict[str, bytes]) -> None:
    if interpreter.platform != "rp2":
        raise UserError(f"this board ({interpreter.platform!r}) is not a Raspberry Pi Pico or Pico 2")
    if "Pico W" in interpreter.machine:
        raise UserError(
            "this is a Pico W, whose MicroPython leaves too little memory and flash for the firmware; "
            "use a Pico or a Pico 2"
        )
    version = interpreter.release
    if interpreter.version < _OLDEST:
        raise UserError(f"the board's MicroPython, {version}, is too old: {_GET_MICROPYTHON}")
    bytecode = files["permeameter/__init__.mpy"][1]
    if interpreter.bytecode != bytecode:
        raise UserError(
            f"the board's MicroPython, {version}, reads .mpy version {interpreter.bytecode} and permctl "
            f"writes {bytecode}; update permctl, or put MicroPython {_RECOMMENDED} on the board"
        )


def _await_rig(url: str, others: set[str]) -> Hello:
    """It may come back under another name, but not as one of the `others`."""
    began_s, patience_s = time.monotonic(), _RETURN_S
    while time.monotonic() - began_s < patience_s:
        time.sleep(0.3)
        for candidate in dict.fromkeys([url, *sorted(set(ports.pico_ports()) - others)]):
            try:
                with ports.greet(candidate) as client:
                    return client.hello()
            except AtPrompt:
                raise UserError(
                    "the firmware is on the board but did not start. If Stop is pressed or its wire shorted, "
                    "free it and replug the board; else run `mpremote repl` and press Ctrl-D to see why"
                ) from None
            except NoAnswer:
                patience_s = _START_S
            except LinkError:
                pass
    raise UserError("the firmware is on the board, which did not answer after its restart; replug it")
