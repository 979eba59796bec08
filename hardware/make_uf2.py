"""Write build/permeameter-pico.uf2: MicroPython for the Pico, with the firmware frozen in."""

import os
import shutil
import sys
from pathlib import Path

from image import sources
from image.sources import run

from permctl.errors import UserError
from permctl.firmware_files import firmware_files
from permctl.install.image import STAMP_MODULE, stamp

HERE = Path(__file__).resolve().parent
OUT = HERE.parent / "build" / "permeameter-pico.uf2"
WORK = OUT.parent / "uf2"
FLASH_START = 0x10000000
ROOM_BYTES = 0xA0000  # the file system begins here, and the linker does not know it

_PROGRAMS = {"cmake": "cmake", "gcc": "gcc", "xz": "xz-utils", "arm-none-eabi-gcc": "gcc-arm-none-eabi"}
_ARM_LIBRARIES = {"libc.a": "libnewlib-arm-none-eabi", "libstdc++.a": "libstdc++-arm-none-eabi-newlib"}
# MicroPython looks at files before frozen modules, so the folder of an earlier install would hide these.
_FROZEN_FIRST = b'import sys\nsys.path.remove(".frozen")\nsys.path.insert(0, ".frozen")\n'


def check_tools() -> None:
    if not shutil.which("apt-get"):
        raise UserError("this needs apt-get; use Debian or Ubuntu, which Windows can run in WSL")
    missing = [package for program, package in _PROGRAMS.items() if not shutil.which(program)]
    for library, package in _ARM_LIBRARIES.items():
        if "gcc-arm-none-eabi" in missing or "/" not in run(
            "arm-none-eabi-gcc", f"-print-file-name={library}"
        ):
            missing.append(package)
    if not sources.KEYRING.exists():
        missing.append("debian-archive-keyring")
    if missing:
        raise UserError(f"tools are missing; run `sudo apt-get install {' '.join(missing)}`")


def gather(folder: Path) -> None:
    """Leaves every module to be frozen in the folder, and no other."""
    files = {name: path.read_bytes() for name, path in firmware_files().items()}
    files["boot.py"] = _FROZEN_FIRST + files["boot.py"]
    files["onewire.py"] = (HERE / "image" / "onewire.py").read_bytes()
    files[f"{STAMP_MODULE}.py"] = f"STAMP = {tuple(stamp())!r}\n".encode()
    shutil.rmtree(folder, ignore_errors=True)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def compile_image(tree: Path, modules: Path, folder: Path) -> Path:
    """Only the frozen modules are compiled again after the first time."""
    os.environ["GIT_CEILING_DIRECTORIES"] = str(WORK)  # or it would take our commit for its own version
    manifest = WORK / "manifest.py"
    manifest.write_text(f'freeze("$(PORT_DIR)/modules")\nfreeze({str(modules)!r})\n', encoding="utf-8")
    settings = {
        "MICROPY_BOARD_DIR": HERE / "image" / "board",
        "MICROPY_FROZEN_MANIFEST": manifest,
        "PICO_NO_PICOTOOL": 1,
    }
    if not (folder / "Makefile").exists():
        run("cmake", "-S", tree / "ports" / "rp2", "-B", folder, *(f"-D{n}={v}" for n, v in settings.items()))
    run("cmake", "--build", folder)
    return folder / "firmware.bin"


def main() -> None:
    check_tools()
    OUT.unlink(missing_ok=True)  # a build that fails must not leave an older image to be dragged
    tree = WORK / "micropython"
    if not tree.exists():
        print(f"Fetching MicroPython from Debian {sources.RELEASE}. The first build takes some minutes.")
        sources.fetch(tree)
    gather(WORK / "modules")
    binary = compile_image(tree, WORK / "modules", WORK / "rp2")
    size = binary.stat().st_size
    if size > ROOM_BYTES:
        raise UserError(f"the image is {size - ROOM_BYTES} bytes too large, and would overwrite the records")
    converter = tree / "tools" / "uf2conv.py"
    run(sys.executable, converter, "--convert", "-f", "RP2040", "-b", hex(FLASH_START), "-o", OUT, binary)
    print(f"{OUT.relative_to(HERE.parent)}: {size / 1000:.0f} kB of {ROOM_BYTES / 1000:.0f} kB")


if __name__ == "__main__":
    try:
        main()
    except UserError as error:
        print(f"make uf2: {error}", file=sys.stderr)
        sys.exit(2)
