"""A flexible-wall bench on the page: the real firmware on the twin, followed by the real logger."""

import re

import pytest

from permctl.link import Logger
from permctl.page.pictures import CHART_WIDTH
from permctl.page.practice_bench import PracticeBench
from permctl.page.watch import Watch
from tests.page.served import eventually
from tests.page.visitor import Visitor


@pytest.fixture
def bench(tmp_path):
    watch = Watch()
    with (
        PracticeBench() as practice,
        Logger(tmp_path, [practice.url], lambda event: (watch.hear(event), practice.hear(event))) as logger,
    ):
        yield Visitor(tmp_path, logger, watch, practice)


def card(bench, cell):
    found = re.search(rf'<section id="rig-\w+-{cell}".*?</section>', bench.get("/live/rigs").text, re.S)
    return found[0] if found else ""


def shows(bench, cell, words):
    return eventually(lambda: words in (text := card(bench, cell)) and text, 60)


def test_each_cell_has_its_own_specimen_card_controls_and_stop(bench):
    form = re.search(r'href="(/rigs/\w+/specimen\?cell=2)"', shows(bench, 2, "Free"))[1]
    other = form.replace("cell=2", "cell=3")
    assert (
        "holds Dam / no." in bench.post(form, bench.get(form).form("", project="Dam", stress_kpa="50")).words
    )
    assert [bench.get(each).form("")["stress_kpa"] for each in (form, other)] == ["50", "35"]
    assert bench.get(form.replace("cell=2", "cell=9")).status == 400

    bench.post("/practice/hands?at=2", do="start")
    assert (
        shows(bench, 2, "Vent all three regulators") and shows(bench, 2, "Dam") and "Free" in card(bench, 1)
    )
    assert "Cell 2" in eventually(lambda: bench.get("/live/alerts").words)
    assert "a test is running" in bench.post(form, project="Weir").words
    assert bench.post(other, project="Weir").status == 200
    assert "Running" in eventually(lambda: "Dam" in (text := bench.get("/archive").words) and text)
    assert bench.post("/practice/hands", cell="900").status == 400
    bench.post("/practice/hands", at="4", cell="30", inflow="20", outflow="20")
    bench.post("/practice/choose", operator="automatic", speed="10000")
    bench.post("/practice/hands?at=1", do="start")
    eventually(lambda: re.search(r"[2-9]\d\d and \d+ kPa", card(bench, 2)), 60)
    bench.post("/practice/choose", speed="100")
    assert bench.site.practice.view["cells"][3]["inflow_kpa"] == pytest.approx(20, abs=1)

    # As after days with no computer: the chart still rises from the first step of pressure.
    bench.site.watch._ports.clear()
    chart = eventually(
        lambda: re.search(r'<path d="M([\d.]+),.*?<p class="range">(\S+) to', card(bench, 2), re.S)
    )
    assert float(chart[1]) < CHART_WIDTH / 10 and float(chart[2].replace("−", "-")) < 30

    assert bench.post(form.replace("specimen", "stop")).status == 204
    assert "No result" in shows(bench, 2, "Download report")
    assert "so far" in card(bench, 1)
