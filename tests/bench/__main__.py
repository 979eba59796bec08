"""Runs each benchmark that is named, to its end. Exits with 1 if any missed a target or broke down."""

import subprocess
import sys


def misses(command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        lines = []
        for line in process.stdout:
            print(line, end="", flush=True)
            lines += [" ".join(line.split())] * ("MISSED" in line)
    return lines + [f"it ended with status {process.returncode}"] * bool(process.returncode)


def main(names):
    missed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        missed += [f"{name}: {line}" for line in misses([sys.executable, "-u", "-m", f"tests.bench.{name}"])]
    print("", *missed or ["Every target was met."], sep="\n")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
