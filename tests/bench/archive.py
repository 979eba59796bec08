"""How quickly the commands answer with 10,000 tests in the archive. Each time is a whole new process."""

import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from permctl.archive import Archive
from permeameter.records import wire
from tests.bench.sweep import report
from tests.records_rig import SPECIMEN, end, reading

TESTS = 10_000
RUNS = 7


def fill(archive):
    """Tests of nine readings with their series, from one board."""
    readings = [("reading", reading(number, rows=24)) for number in range(9)]
    trace = [("series", {"rows": reading(rows=30)["series"]})] * 10
    name, seq = archive.journals.begin_copy("e661", "bench"), 0
    archive.journals.date_boot(name, 1, 1_780_000_000_000)
    with archive.transaction():
        for number in range(1, TESTS + 1):
            start = {"specimen": SPECIMEN | {"project": f"Site {number % 50}", "number": number}}
            records = [
                wire.read_record(
                    wire.record_line(at, 1, 3_600_000 * number, number, kind, wire.dump(body))[:-1]
                )
                for at, (kind, body) in enumerate(
                    [("start", start), *readings, *trace, ("end", end())], seq + 1
                )
            ]
            archive.journals.add(name, seq, records, seq + len(records))
            seq += len(records)
    return name


def processor_s():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def median_s(words):
    times_s = []
    for _ in range(RUNS):
        started = processor_s()
        subprocess.run([sys.executable, "-m", "permctl", *words], check=True, capture_output=True)
        times_s.append(processor_s() - started)
    return statistics.median(times_s)


def main():
    with tempfile.TemporaryDirectory() as folder:
        with Archive(Path(folder)) as archive:
            name = fill(archive)
            print(f"{len(archive.find())} tests in the archive")
        for text in (
            "list",
            "list --json",
            "list site 7",
            f"show {name}-5000",
            "--help",
            "log --help",
            "config --help",
        ):
            target_s, data = (0.3, []) if "--help" in text else (1.0, ["--data", folder])
            took_s = median_s(text.split() + data)
            report(f"permctl {text}", f"{took_s:.2f} s", f"{target_s} s", took_s < target_s)


if __name__ == "__main__":
    main()
