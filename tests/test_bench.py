"""`make bench` runs every benchmark to its end, and fails if any of them missed a target."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.bench.__main__ import main

ROOT = Path(__file__).parents[1]
BENCHES = re.search(r"^BENCHES \?= (.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.M)[1].split()
FAKES = {
    "meets": "report('error', '1 %', '2 %', True); report('time', '9 s', '', None)",
    "misses": "report('error', '3 %', '2 %', False); report('time', '9 s', '10 s', True)",
    "breaks": "raise SystemExit(3)",
}


@pytest.mark.parametrize(
    ("names", "last_line"),
    [
        (["meets"], "Every target was met."),
        (["misses", "meets"], "misses: error 3 % 2 % MISSED"),
        (["breaks", "meets"], "breaks: it ended with status 3"),
    ],
)
def test_a_miss_anywhere_fails_the_run_once_all_have_run(names, last_line, monkeypatch, capsys):
    def start(command, popen=subprocess.Popen, **options):
        code = "from tests.bench.sweep import report; " + FAKES[command[-1].removeprefix("tests.bench.")]
        return popen([sys.executable, "-c", code], cwd=ROOT, **options)

    monkeypatch.setattr(subprocess, "Popen", start)
    assert main(names) == (names != ["meets"])
    out = capsys.readouterr().out
    assert re.search("== meets\nerror .* met\n", out) and out.splitlines()[-1] == last_line


def test_every_benchmark_is_listed_and_can_report_a_miss():
    sources = {
        path.stem: path.read_text(encoding="utf-8") for path in (ROOT / "tests/bench").glob("[a-z]*.py")
    }
    assert sorted(BENCHES) == sorted(name for name, text in sources.items() if '"__main__"' in text)
    assert [name for name in BENCHES if not re.search(r"\breport\w*\(|MISSED", sources[name])] == []
