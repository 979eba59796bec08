"""Published answers, and the time that sheets, reports and exports take: `python -m tests.bench.sheets`."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from math import exp
from pathlib import Path
from statistics import mean

from permctl.errors import UserError
from permctl.export.workbook import workbook_bytes
from permctl.sheets import read_file, read_sheet
from permctl.sheets.grid import MAX_BYTES, MAX_ROWS
from permeameter.soil.result import evaluate
from tests.bench.sweep import report

SHEETS = Path(__file__).parents[1] / "data" / "sheets"
KSAT = Path(__file__).parents[3] / "shared" / "data" / "ksat"
KSAT_CM_S = {"Field2_Top_Center_985": 6.89e-3, "Field2_Sub_Center_550": 2.20e-3}
CONSTANT = "length_cm area_cm2 head_cm volume_ml time_s temp_c"
SHAPES = {
    "collections": (CONSTANT, lambda n: [10, 50, 10 + n % 30, 100 + n % 30 * 10, 100, 20]),
    "specimens": ("specimen " + CONSTANT, lambda n: [f"S{n // 3}", 10, 50, 10, 100 + n % 3, 100, 20]),
    "levels": (
        "length_cm area_cm2 standpipe_area_cm2 time_s head_cm temp_c",
        lambda n: [10, 50, 1, n, round(100 * exp(-n / 30_000), 3), 20],
    ),
}


def seconds(*words, status=0):
    """Processor time, which other work on the computer changes little; on Windows, elapsed time."""
    clock = time.perf_counter if os.name == "nt" else lambda: sum(os.times()[2:4])
    start = clock()
    done = subprocess.run([sys.executable, "-m", "permctl", *map(str, words)], capture_output=True)
    assert done.returncode == status, done.stderr
    return clock() - start


def write(path, shape, count):
    header, row = SHAPES[shape]
    rows = [row(n) for n in range(count)]
    if path.suffix == ".xlsx":
        path.write_bytes(workbook_bytes({shape: (header.split(), rows)}))
    else:
        path.write_text("\n".join(",".join(map(str, cells)) for cells in [header.split(), *rows]))
    return path


def accuracy():
    errors = []
    for name, expected in json.loads((SHEETS / "expected.json").read_text()).items():
        result = evaluate(read_file(SHEETS / f"{name}.csv").tests[0])
        rows = result["determinations"]
        errors.append(result["k_t_cm_s"] / expected["k_t_cm_s"])
        errors += [
            row["k_t_cm_s"] / k for row, k in zip(rows, expected.get("each_k_t_cm_s", ()), strict=False)
        ]
        if "mean_k20_cm_s" in expected:
            errors.append(mean(row["k20_cm_s"] for row in rows) / expected["mean_k20_cm_s"])
    worst = max(abs(error - 1) for error in errors)
    report(f"Published sheets, worst of {len(errors)} k", f"{worst:.3%}", "0.3 %", worst <= 0.003)
    for name, k_cm_s in KSAT_CM_S.items() if KSAT.is_dir() else ():
        result = evaluate(read_file(KSAT / f"{name}.csv").tests[0])
        error, status = result["k_t_cm_s"] / k_cm_s - 1, result["status"]
        report(f"KSAT {name}", f"{error:+.1%}, {status}", "7 %, ok", abs(error) <= 0.07 and status == "ok")


def repeated_labels():
    """In this process, since starting the command would hide how the time grows."""
    table, times = "Head (cm),Volume (ml),Time (s)\n20,100,100\n", []
    for line in ("Level (cm),1\n", "Length (cm),10\n", "Zorp (cm),1\n", "Time (s)\n", "h (cm),t (s)\n1,2\n"):
        for size in (90_000, 360_000):
            start = time.process_time()
            with contextlib.suppress(UserError):
                read_sheet((line * (size // len(line)) + table).encode(), "s.csv")
            times.append(time.process_time() - start)
    growth = sum(times[1::2]) / sum(times[::2])
    report("Refusing 90 kB of one label, slowest of five", f"{max(times[::2]):.2f} s", "", None)
    report("  Four times as much", f"{growth:.1f} times as long", "6", growth <= 6)


def speed(folder):
    for shape, suffix in [*((shape, ".csv") for shape in SHAPES), ("collections", ".xlsx")]:
        small, large = (
            seconds("reduce", "--json", write(folder / f"s{suffix}", shape, count))
            for count in (MAX_ROWS // 10, MAX_ROWS)
        )
        measured = f"{large:.1f} s, {large / small:.1f} x a tenth"
        report(f"{MAX_ROWS} rows of {shape}{suffix}", measured, "10 x", large <= 10 * small)
    (folder / "huge.csv").write_bytes(b"1,2\n" * 5 * MAX_BYTES)
    print(f"refusing 100 MB: {seconds('reduce', folder / 'huge.csv', status=2):.2f} s")
    print(f"reduce --help: {min(seconds('reduce', '--help') for _ in range(3)):.2f} s (target 0.3)")

    data = "--data", folder / "archive"
    seconds("reduce", write(folder / "s.csv", "specimens", 30_000), "--save", "--json", *data)
    for kind in ("csv", "ags", "xlsx", "json"):
        print(f"10,000 tests as {kind}: {seconds('export', '--out', folder / f'e.{kind}', *data):.1f} s")
    test_id = json.loads((folder / "e.json").read_text())[0]["id"]
    for kind in ("html", "pdf"):
        print(f"{kind} report: {seconds('report', test_id, '--out', folder / f'r.{kind}', *data):.1f} s")


if __name__ == "__main__":
    accuracy()
    repeated_labels()
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
