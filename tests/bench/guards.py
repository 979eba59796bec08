"""Takes each guard, flag and note out of a copy of the firmware, and expects a test of its message to fail.

Give some messages' names to try only those. The tests still pass where another guard gives the same message.
"""

import ast
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from permeameter.analysis import verdict
from permeameter.messages import MESSAGES
from tests.bench.sweep import each, report

ROOT = Path(__file__).parents[2]
FOLDERS = ("control", "steps", "methods", "analysis", "soil")
RAISES = ("Fault", "append", "note", "_miss", "find")
EARNS = {finding: name for finding, name, _ in (*verdict.RULES, *verdict.NOTES)}
LONGEST_S = 300


def names_in(node):
    words = [part.value for part in ast.walk(node) if isinstance(part, ast.Constant)]
    return [EARNS.get(word, word) for word in words if EARNS.get(word, word) in MESSAGES]


def raises(node):
    """Whether this statement is one that gives a message."""
    if isinstance(node, ast.Return):
        return isinstance(node.value, ast.Constant | ast.IfExp)
    if isinstance(node, ast.Assign):
        return ast.unparse(node.targets[0]).endswith(".fault")
    call = node.exc if isinstance(node, ast.Raise) else node.value if isinstance(node, ast.Expr) else None
    return isinstance(call, ast.Call) and ast.unparse(call.func).endswith(RAISES)


def sites():
    """The file, the line and the messages of each such statement."""
    for folder in FOLDERS:
        for path in sorted((ROOT / "firmware" / "permeameter" / folder).glob("*.py")):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if raises(node) and names_in(node):
                    yield path.relative_to(ROOT), node.lineno, node.end_lineno, names_in(node)


def seconds_to_fail(site):
    """None if the tests of its messages pass without it."""
    path, first, last, names = site
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "firmware", Path(folder, "firmware"))
        lines = (ROOT / path).read_text(encoding="utf-8").splitlines()
        indent = len(lines[first - 1]) - len(lines[first - 1].lstrip())
        lines[first - 1 : last] = [" " * indent + "pass"]
        Path(folder, path).write_text("\n".join(lines) + "\n", encoding="utf-8")
        paths = os.pathsep.join([str(Path(folder, "firmware")), str(ROOT / "host_tools")])
        chosen = " or ".join(f"[{name}:" for name in names)
        command = [sys.executable, "-m", "pytest", "-x", "tests/messages", "-k", chosen]
        began_s = time.perf_counter()
        done = subprocess.run(
            command, cwd=ROOT, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, timeout=LONGEST_S
        )
    assert done.returncode in (0, 1), done.stdout.decode()
    return time.perf_counter() - began_s if done.returncode else None


if __name__ == "__main__":
    tried = [site for site in sites() if not sys.argv[1:] or set(site[3]) & set(sys.argv[1:])]
    times_s = each(seconds_to_fail, tried)
    noticed = {name for site, seconds in zip(tried, times_s, strict=True) if seconds for name in site[3]}
    for (path, line, _, names), seconds in zip(tried, times_s, strict=True):
        found = f"fails in {seconds:.0f} s" if seconds else "still passes"
        report(f"{path.parent.name}/{path.name}:{line} {', '.join(names)}", found, "", None)
    missed = sorted({name for site in tried for name in site[3]} - noticed)
    report("Guards whose loss a test notices", f"{sum(map(bool, times_s))} of {len(tried)}", "", None)
    report("Messages with no such guard", ", ".join(missed) or "none", "none", not missed)
    sys.exit(bool(missed))
