"""`make uf2`, as far as it goes without a compiler. `make test-board` tries the image itself."""

import os
import subprocess
import sys

import pytest

from tests.hardware.drawn import HARDWARE


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for apt-get is a shell script")
@pytest.mark.parametrize(
    ("programs", "advice"),
    [([], "use Debian or Ubuntu"), (["apt-get", "gcc", "xz"], "install cmake gcc-arm-none-eabi libnewlib")],
)
def test_a_missing_tool_is_named(tmp_path, programs, advice):
    for program in programs:
        (tmp_path / program).write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / program).chmod(0o755)
    command = [sys.executable, HARDWARE / "make_uf2.py"]
    done = subprocess.run(command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode == 2 and advice in done.stderr and "Traceback" not in done.stderr
