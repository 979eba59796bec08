import re
import subprocess
import sys
from pathlib import Path

import pytest
import serial

import permctl.install
from permctl.cli import main
from permctl.errors import UserError
from permctl.firmware_files import firmware_files
from permctl.install.build import build
from permctl.install.image import stamp
from permctl.link import ports
from permctl.twin import RigSpec, Twin
from tests.host.pico_console import URL, Pico
from tests.interpreter import MICROPYTHON, needs_micropython

KEPT = {
    "calibration.dat": b"%1 calibration",
    "settings.dat": b"%1 settings",
    "journal/results-1-1": b"$1 record\n" * 900,
    "notes.txt": b"the owner's own",
}


def release(mark):
    """A small firmware, of which every file differs from another release's."""
    names = ["__init__", "app", "soil/darcy", f"only_in_{mark}/part"]
    files = {f"permeameter/{name}.mpy": b"M\x06" + (mark + name).encode() * 300 for name in names}
    return files | {name: f"import permeameter # {mark}".encode() for name in ("boot.py", "main.py")}


OLD, NEW = release("old"), release("new")


def holding(files):
    pico = Pico()
    for path, data in sorted(files.items()):
        pico.flash.put(path, data)
    pico.reset()
    return pico


def files_on(pico, folder=""):
    files = {}
    for name, kind, *_ in pico.flash.os.ilistdir(folder or "/"):
        path = folder + name
        files |= files_on(pico, path + "/") if kind == 0x4000 else {path: pico.flash.get(path)}
    return files


@pytest.fixture
def install(monkeypatch, capsys):
    def run(pico, *words, files=NEW, attached=None):
        monkeypatch.setattr(permctl.install, "build", lambda: files)
        monkeypatch.setattr(serial, "serial_for_url", pico.open)
        monkeypatch.setattr(ports, "pico_ports", lambda: [pico.name] if attached is None else attached)
        for module in ("permctl.install", "permctl.link.ports", "mpremote.transport_serial"):
            monkeypatch.setattr(f"{module}.time", pico)
        status = main(["install", *words])
        out, err = capsys.readouterr()
        assert len(err.splitlines()) == (status == 2)
        return status, err or out

    return run


@pytest.fixture(scope="module")
def built():
    return build()


def test_a_bare_board_gets_the_whole_firmware_and_a_second_install_writes_nothing(install, built):
    pico = Pico()
    assert install(pico, files=built)[0] == 0
    assert files_on(pico) == built and pico.running == "firmware" and not pico.bites
    writes = pico.flash.operations
    assert install(pico, files=built)[0] == 0
    assert pico.flash.operations == writes


@needs_micropython
def test_what_is_built_is_every_module_and_runs_under_the_real_interpreter(built, tmp_path):
    assert {Path(name).with_suffix(".py").as_posix() for name in built} == set(firmware_files())
    for name, data in built.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    code = "from permeameter.soil import specimen as s; print(s.__file__, round(s.circle_cm2(2), 4))"
    printed = subprocess.check_output([MICROPYTHON, "-c", code], cwd=tmp_path, text=True)
    assert printed.split() == ["permeameter/soil/specimen.mpy", "3.1416"]


def test_what_stays_loaded_still_fits_the_chip(built):
    """`make test-board` has the last word on the heap. This catches a job that is loaded at rest."""
    with Twin(RigSpec()) as twin:
        twin.advance(2)
        loaded = [name.replace(".", "/") + ".mpy" for name in twin.board.modules]
    assert "permeameter/panel/menus.mpy" in loaded
    assert not [path for path in loaded if "/methods/" in path or "/analysis/" in path]
    assert sum(len(built.get(path, b"")) for path in loaded) < 60_000


@pytest.fixture
def build_one(monkeypatch, tmp_path):
    def run(text):
        (tmp_path / "zoë.py").write_bytes(text.replace("\n", "\r\n").encode())
        sources = {"permeameter/app.py": tmp_path / "zoë.py"}
        monkeypatch.setattr(sys.modules[build.__module__], "firmware_files", lambda: sources)
        return build()["permeameter/app.mpy"]

    return run


def test_source_that_does_not_compile_is_named(build_one):
    with pytest.raises(UserError, match="zoë.py does not compile.*line 2"):
        build_one("_FINE = 1\ndef broken(:\n")


def test_a_folder_of_an_earlier_release_goes_with_all_its_files(install, built):
    gone = [f"permeameter/procedures/{name}.mpy" for name in ("__init__", "measure", "slow_fall")]
    pico = holding(built | dict.fromkeys([*gone, "permeameter/control/works.mpy"], b"M\x06 old") | KEPT)
    assert install(pico, files=built)[0] == 0
    assert files_on(pico) == built | KEPT and not pico.flash.exists("permeameter/procedures")


@pytest.mark.parametrize("protocol", [0, 1])
def test_running_firmware_is_replaced_and_the_records_stay(install, protocol):
    pico = holding(OLD | KEPT | {"permeameter/app.py": b"this would hide app.mpy"})
    pico.protocol = protocol
    pico.on_command = lambda code: (
        setattr(pico, "protocol", 1) or pico.sleep(1) or code
    )  # outlasts its watchdog
    assert install(pico)[0] == 0
    assert files_on(pico) == NEW | KEPT and not pico.flash.exists("permeameter/only_in_old")
    assert pico.running == "firmware" and not pico.bites


def test_power_cut_at_every_write_never_starts_a_mixture_and_a_second_run_mends_it(install):
    first = holding(OLD | KEPT)
    image = first.flash.image()
    assert install(first)[0] == 0 and first.flash.operations > len(NEW)
    for nth in range(1, first.flash.operations + 1):
        pico = Pico(image)
        pico.flash.cut_power_at(nth)
        status, said = install(pico)
        assert status == 2 and "install` again" in said
        left = files_on(pico)
        assert KEPT.items() <= left.items()
        assert "main.py" not in left or left in (OLD | KEPT, NEW | KEPT)
        assert install(pico)[0] == 0 and files_on(pico) == NEW | KEPT


@pytest.mark.parametrize("later_s", [0, 5, 8.2, 60])
@pytest.mark.parametrize("at", ["entries(", "put(", "'main.py.new', 'main.py'"])
def test_it_can_be_run_again_after_ctrl_c_whenever_the_watchdog_bites(install, at, later_s):
    def interrupt(code):
        if at in code and "def " not in code:
            raise KeyboardInterrupt
        return code

    pico = holding(OLD | KEPT)
    pico.on_command = interrupt
    assert install(pico)[0] == 130
    pico.on_command = str
    pico.sleep(later_s)
    assert install(pico)[0] == 0 and files_on(pico) == NEW | KEPT


@pytest.mark.parametrize("damaged", [1, 2])
def test_a_damaged_copy_is_made_again_once_and_never_run(install, damaged):
    pico, left = holding(OLD), [damaged]

    def damage(code):
        if code.startswith("put(b'TQZ") and left[0]:
            left[0] -= 1
            return code.replace("TQZ", "TQY", 1)
        return code

    pico.on_command = damage
    status, said = install(pico)
    if damaged == 1:
        assert status == 0 and files_on(pico) == NEW
    else:
        assert status == 2 and "reads back wrong" in said and pico.running == "prompt"


def test_at_any_fullness_it_either_finishes_or_changes_nothing(install):
    statuses = set()
    for free_blocks in range(2, 18, 2):
        pico = holding(OLD | KEPT)
        pico.flash.put("journal/series-1-1", bytes(pico.flash.free_bytes // 4096 * 4088 - free_blocks * 4088))
        before = files_on(pico)
        status, said = install(pico)
        statuses.add(status)
        assert pico.running == "firmware"
        if status:
            assert "permctl pull" in said and files_on(pico) == before
    assert statuses == {0, 2}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"state": "running"}, "running a test"),
        ({"state": "maintenance"}, "press Stop"),
        ({"state": "running", "protocol": 0}, "If a test is running"),
        ({"protocol": 2}, "update permctl"),
        ({"platform": "esp32"}, "not a Raspberry Pi Pico"),
        ({"machine": "Raspberry Pi Pico W with RP2040"}, "this is a Pico W"),
        ({"version": (1, 22, 2, "")}, "1.22.2, is too old"),
        ({"version": (2, 0, 0, ""), "mpy": 7}, ".mpy version 7"),
    ],
)
def test_a_refusal_leaves_the_board_running_as_it_was(install, change, words):
    pico = holding(OLD | KEPT)
    vars(pico).update(change)
    status, said = install(pico)
    assert status == 2 and words in said
    assert pico.running == "firmware" and not pico.flash.operations


@pytest.mark.parametrize(
    ("words", "attached", "advice"),
    [
        ([], [], "BOOTSEL"),
        ([], ["COM3", URL], "choose one with --port"),
        (["--port", "COM9"], [], "no port COM9"),
    ],
)
def test_no_board_or_several(install, words, attached, advice):
    status, said = install(Pico(), *words, attached=attached)
    assert status == 2 and advice in said


@pytest.mark.parametrize(("release", "warned"), [((1, 25, 0), True), ((1, 26, 0), True), ((1, 26, 1), False)])
def test_a_release_that_hangs_on_a_pulled_cable_is_installed_on_with_a_warning(install, release, warned):
    pico = Pico()
    pico.version = (*release, "")
    status, said = install(pico)
    assert (status, "can hang" in said, pico.running) == (0, warned, "firmware")


def test_another_program_is_kept_beside_the_firmware(install):
    pico = holding({"main.py": b"blink()", "boot.py": b"wifi()", "main.py.old1": b"earlier"})
    status, said = install(pico)
    kept = {"main.py.old2": b"blink()", "boot.py.old1": b"wifi()", "main.py.old1": b"earlier"}
    assert status == 0 and "main.py.old2" in said and files_on(pico) == NEW | kept


def test_the_board_may_come_back_under_another_name(install):
    pico = holding(OLD)
    pico.next_name = "COM8"
    status, said = install(pico, "--port", URL)
    assert status == 0 and "is running firmware" in said


def test_firmware_that_does_not_start_is_not_called_installed(install):
    pico = Pico()
    pico.stop_held = True
    status, said = install(pico)
    assert status == 2 and "did not start" in said


def test_the_simulated_rig_is_left_running(install):
    pico = holding(OLD)
    pico.board = b"TWIN0001".hex()
    status, said = install(pico)
    assert status == 0 and "simulated" in said and not pico.flash.operations


def with_image(files, frozen):
    board = Path(__file__).parents[2] / "hardware/image/board/mpconfigboard.h"
    pico = holding(files)
    pico.machine = re.search(r'BOARD_NAME "(.*)"', board.read_text("utf-8"))[1] + " with RP2040"
    pico.version, pico.frozen = (1, 25, 0, ""), tuple(frozen)
    pico.reset()
    return pico


@pytest.mark.parametrize("own", [{}, {"main.py": b"blink()"}])
def test_under_an_image_of_this_firmware_only_the_old_files_go(install, own):
    pico = with_image(OLD | KEPT | own, stamp())
    status, said = install(pico)
    assert status == 0 and "already holds" in said and "can hang" not in said
    assert files_on(pico) == KEPT | own and not pico.flash.exists("permeameter")
    assert pico.running == "firmware" and not pico.bites


@pytest.mark.parametrize("change", [{"version": "0.1.9"}, {"sources_sha256": "0" * 64}])
def test_an_image_of_other_firmware_is_never_called_updated(install, change):
    pico = with_image(OLD | KEPT, stamp()._replace(**change))
    status, said = install(pico)
    assert status == 2 and "make uf2" in said and change.get("version", "another build") in said
    assert pico.running == "firmware" and not pico.flash.operations
