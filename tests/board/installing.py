"""The real `permctl install` and `permctl pull`, on the emulated chip."""

from permctl.archive import Archive
from permctl.link import Client
from permctl.twin.flash import Flash
from permctl.twin.operator import Operator
from permctl.twin.session import Plan, operate
from permctl.twin.spec import RigSpec
from permeameter import pins
from tests.board.bench import EmulatedBench, built, is_frozen
from tests.board.heap import Heap

_WRITES_TO_CUT = 30
_USED = Plan(RigSpec(3e-2), {"saturation": "already"})


def _older_install():
    """It cannot run. Most of its files are up to date, since copying all takes the emulator minutes."""
    files = {path: data for path, data in built().items() if "/drivers/" not in path}
    return files | {
        "permeameter/__init__.mpy": b"M",
        "permeameter/app.mpy": b"M",
        "permeameter/stale.py": b"",
    }


def _permctl(bench, *words, status=0):
    ended, printed = bench.permctl(*words)
    assert ended == status, f"permctl {words[0]} exited with {ended}: {printed}"
    return printed


def _at_the_prompt(bench, code):
    usb = bench.usb
    usb.received.clear()
    bench.open_port().write(b"\r\x01" + code.encode() + b"\x04")
    assert bench.advance(10, lambda: usb.received.endswith(b"\x04>")), "there is no prompt"
    printed, error, _ = usb.received.decode().partition(">OK")[2].split("\x04")
    assert not error, error
    return printed


def _be_cut_off(bench):
    chip = bench.chip
    ended, printed = bench.permctl("install", kill_when=lambda: chip.flash_writes > _WRITES_TO_CUT)
    assert chip.flash_writes > _WRITES_TO_CUT, f"permctl install exited with {ended}: {printed}"
    assert bench.advance(10, lambda: chip.bites), "a board left in mid-install must restart by itself"
    chip.bites = 0
    bench.advance(2)
    assert not Flash(chip.file_system).exists("main.py")


def _stay_at_the_prompt(bench):
    bench.press("stop")
    bench.power_cycle()
    bench.advance(6)
    bench.release("stop")
    driven = [bench.chip.rp2040.gpio[gpio] for gpio in pins.OUTPUTS.values()]
    assert all(pin.output_enable and not pin.output_value for pin in driven)
    _at_the_prompt(bench, "kept = [bytes(size) for size in range(200)]; lost = bytes(9000); lost = None")
    free_bytes = int(_at_the_prompt(bench, "import gc; gc.collect(); print(gc.mem_free())"))
    seen_bytes = Heap(bench.chip).free_bytes()[0]
    assert abs(seen_bytes - free_bytes) < 1500, f"the heap is misread: {seen_bytes}, not {free_bytes}"


def trial(uf2, folder):
    """A used board, with an older install's files, gets this image and then `permctl install`."""
    with EmulatedBench(_USED.rig()) as bench:
        bench.act(operate(bench, _USED), 3600)
        bench.advance(5)
        config = Client(bench.open_port(0.5), "the twin").config()
        bench.hand_over(uf2, _older_install())
        chip, operator = bench.chip, Operator(bench)
        edges = len(bench.rig.edges)
        if is_frozen(uf2):
            assert bench.advance(5, operator.is_home), "the old files hide the image's firmware"
        else:
            bench.advance(1)
        _be_cut_off(bench)
        assert "is running firmware" in _permctl(bench, "install")
        assert len(bench.rig.edges) == edges, "an output moved during the install"
        flash = Flash(chip.file_system)
        assert flash.exists("permeameter") != is_frozen(uf2) and not flash.exists("permeameter/stale.py")
        yield "room for records, with one test stored", flash.free_bytes / 1000, "kB"

        kept = Client(bench.open_port(), "the chip").config()
        assert kept["settings"]["saturation"] == "already"
        counts = [each["calibration"]["scale"]["counts_per_g"] for each in (kept, config)]
        assert abs(counts[0] / counts[1] - 1) < 1e-5
        _permctl(bench, "pull", "--data", str(folder))
        with Archive(folder) as archive:
            assert [bool(archive.get(test["id"]).result["k20_cm_s"]) for test in archive.find()] == [True]

        bench.power_cycle()
        began_s = bench.now_s
        assert bench.advance(10, operator.is_home), bench.screen()
        yield "first screen", bench.now_s - began_s, "s"
        yield "heap free at rest", Heap(chip).free_bytes()[0] / 1000, "kB"
        assert not chip.bites, "the watchdog bit"
        _stay_at_the_prompt(bench)
