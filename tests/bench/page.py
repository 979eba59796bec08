"""Whether the page stays light through a test of days, with 10,000 tests in the archive.

For a shorter run, give a k in cm/s that is larger than 1e-8.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from permctl.archive import Archive
from tests.bench.archive import fill
from tests.bench.sweep import report
from tests.page.served import Served, eventually
from tests.page.visitor import Visitor

# The practice rig, with a clay tighter than any on its list.
PROGRAM = (
    "import sys; from permctl import cli; from permctl.page.practice import SOILS;"
    "SOILS['Clay'] = %r; sys.exit(cli.main())"
)
POLL_S = 0.15
TARGET_MS = 100


def timed_ms(server, path, **query):
    started_s = time.perf_counter()
    reply = server.get(path, **query)
    assert reply.status == 200
    return 1000 * (time.perf_counter() - started_s), reply


def listed_ms(visitor, query):
    started_s = time.process_time()
    assert visitor.get("/archive", query).tests
    return 1000 * (time.process_time() - started_s)


def memory_mb(server):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(server.process.pid)])) / 1024


def press_ok(server):
    for button in ("ok", ""):
        server.post("/practice/hold", button=button)


def answer(server):
    """Accepts the specimen as it is shown, and has the practice rig turn its own cock."""
    alerts = server.get("/live/alerts").text
    if "Do it for me" in alerts:
        server.post("/practice/obey")
    elif "Answer on the panel" in alerts:
        press_ok(server)


def watch_a_test(server):
    """For each update of the page: its time in ms, its size in kB, and the server's memory."""
    eventually(lambda: "Ready" in server.get("/live/rigs").text)
    server.post("/practice/choose", soil="Clay", speed=10000)
    press_ok(server)
    while "SATURATING" not in server.get("/live/rigs").text:
        answer(server)
        time.sleep(4 * POLL_S)
    samples = []
    while "Download report" not in (poll := timed_ms(server, "/live/rigs"))[1].text:
        samples.append((poll[0], len(poll[1].body) / 1000, memory_mb(server)))
        answer(server)
        time.sleep(POLL_S)
    return samples


def main(k_cm_s):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "archive")
        with Archive(folder) as archive:
            fill(archive)
        with Served(folder, "--twin", program=(sys.executable, "-c", PROGRAM % k_cm_s)) as server:
            samples = watch_a_test(server)
            with Archive(folder) as archive:
                result = archive.get(archive.find(text="sim")[0]["id"]).result
            verdict = ", ".join(result["flags"]) or "ok"
            print(f"A test of {result['total_s'] / 3600:.0f} h ({verdict}), in {len(samples)} updates")
            tenth, medians_ms = len(samples) // 10, []
            for label, part in (
                ("second tenth", samples[tenth : 2 * tenth]),
                ("last tenth", samples[-tenth:]),
            ):
                ms, kb, mb = map(statistics.median, zip(*part, strict=True))
                print(f"  {label}: {ms:.0f} ms and {kb:.0f} kB an update; the server holds {mb:.0f} MB")
                medians_ms.append(ms)
            print(f"  slowest update: {max(sample[0] for sample in samples):.0f} ms")
        visitor = Visitor(folder)
        for query in ({}, {"text": "site 7"}, {"project": "Site 7"}):
            times_ms = [listed_ms(visitor, query) for _ in range(7)]
            medians_ms.append(statistics.median(times_ms))
            print(f"The archive's page {query}: {medians_ms[-1]:.0f} ms, and {times_ms[0]:.0f} ms at first")
    report("The slowest median", f"{max(medians_ms):.0f} ms", f"{TARGET_MS} ms", max(medians_ms) < TARGET_MS)
    sys.exit(max(medians_ms) >= TARGET_MS)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 1e-8)
