"""The firmware as it goes on a board."""

import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from permctl.errors import UserError
from permctl.firmware_files import firmware_files
from permctl.optional import require


def build() -> dict[str, bytes]:
    """Each file by its path there. MicroPython runs boot.py and main.py only as source."""
    with ThreadPoolExecutor(4) as pool:
        return dict(pool.map(lambda item: _built(*item), firmware_files().items()))


def _built(name: str, source: Path) -> tuple[str, bytes]:
    text = source.read_text(encoding="utf-8")
    if "/" not in name:
        return name, text.encode()
    path = name.removesuffix(".py") + ".mpy"  # also its name in tracebacks, since the board holds that anyway
    # By relative names: the compiler cannot open every path that Windows allows.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.py").write_bytes(text.encode())
        compiler = require("mpy_cross").run(
            "-O3",  # without line numbers, which would take 4 kB of a stock Pico's heap
            "-s",
            path,
            "-o",
            "out.mpy",
            "in.py",
            cwd=folder,
            stderr=subprocess.PIPE,
        )
        complaint = compiler.communicate()[1].decode(errors="replace")
        if compiler.returncode:
            raise UserError(f"{source} does not compile: {' '.join(complaint.split())}")
        return path, Path(folder, "out.mpy").read_bytes()
