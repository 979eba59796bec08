"""A job of 200 flexible-wall sheets, from their files to a signed summary. Each command is a new process."""

import json
import os
import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from pypdf import PdfReader

from tests.bench.sweep import log_uniform, report
from tests.flexible_wall import BURETTE_CM2, liner

TESTS = 200
TARGET_S = 30


def sheet(number, k20_cm_s):
    test = liner(k20_cm_s)
    details = {"Job": "J-200", "Sample": f"ST-{number}", "B value": 0.97, "Cell pressure (kPa)": 393}
    details |= {"Length (cm)": 7.3, "Diameter (cm)": 7.12, "Specified maximum k (cm/s)": 1e-7}
    details |= {"Inflow pressure (kPa)": 359, "Outflow pressure (kPa)": 345}
    details |= {"Inflow pipette area (cm2)": BURETTE_CM2, "Outflow pipette area (cm2)": BURETTE_CM2}
    lines = [f"{label},{value}" for label, value in details.items()]
    lines += ["", "Date,Time,Inflow pipette (ml),Outflow pipette (ml),Temp (C)"]
    when, inlet_ml, outlet_ml = datetime(2025, 11, 3, 8), 1, 48
    for reading in [{"time_s": 0, "inflow_ml": 0, "outflow_ml": 0}, *test["readings"]]:
        when += timedelta(seconds=reading["time_s"])
        inlet_ml, outlet_ml = inlet_ml + reading["inflow_ml"], outlet_ml - reading["outflow_ml"]
        lines.append(f"{when:%Y-%m-%d,%H:%M},{inlet_ml:.2f},{outlet_ml:.2f},20")
    return "\n".join(lines) + "\n"


def permctl(folder, *words):
    """Its JSON, and the processor time that it took."""
    before = os.times()
    command = [sys.executable, "-m", "permctl", *map(str, words), "--json", "--data", folder / "archive"]
    output = subprocess.run(command, check=True, capture_output=True).stdout
    after = os.times()
    took_s = after.children_user + after.children_system - before.children_user - before.children_system
    report(f"  permctl {words[0]}", f"{took_s:.1f} s", "", None)
    return json.loads(output), took_s


def main():
    draws, summary = random.Random(0), ("--summary", "--job", "J-200")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = [folder / f"ST-{number}.csv" for number in range(1, TESTS + 1)]
        for number, file in enumerate(files, 1):
            file.write_text(sheet(number, log_uniform(draws, 1e-8, 1.5e-7)))
        _, reduce_s = permctl(folder, "reduce", *files, "--save")
        issue, sign_s = permctl(folder, "sign", *summary, "--by", "The manager", "--remark", "Timed.")
        _, report_s = permctl(folder, "report", *summary, "--out", folder / "summary.pdf")
        pages = [page.extract_text() for page in PdfReader(folder / "summary.pdf").pages]
    listed, took_s = sum(test_id in "".join(pages) for test_id in issue["ids"]), reduce_s + sign_s + report_s
    report("Tests in the signed summary", f"{listed}, on {len(pages)} pages", str(TESTS), listed == TESTS)
    report("From sheets to a signed summary", f"{took_s:.1f} s", f"under {TARGET_S} s", took_s < TARGET_S)


if __name__ == "__main__":
    main()
