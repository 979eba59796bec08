import re

import pytest

from permctl.link import Event
from permctl.page import pictures
from permctl.page.lessons import lesson
from permctl.page.watch import MAX_POINTS, History, Point, Watch
from permctl.twin import RigSpec, Twin
from tests.page.served import eventually

THREE_DAYS_S = 72 * 3600


def test_the_mirror_lights_the_pixels_that_the_firmware_does():
    with Twin(RigSpec()) as twin:
        twin.advance(3)
        path, pixels = pictures.display_path(twin.screen(), twin.inverted_rows()), twin.pixels()
    runs = [map(int, run) for run in re.findall(r"M(\d+) (\d+)h(\d+)", path)]
    drawn = {(x + step, y) for x, y, length in runs for step in range(length)}
    assert len(drawn) > 500
    assert drawn == {(x, y) for y, row in enumerate(pixels) for x, lit in enumerate(row) if lit}


def test_three_days_leave_few_points_spread_over_the_whole_test():
    history = History()
    for second in range(THREE_DAYS_S + 1):
        history.add(Point(second, 100))
    times_s = [point.elapsed_s for point in history.points()]
    assert MAX_POINTS / 3 < len(times_s) <= MAX_POINTS and times_s[-1] == THREE_DAYS_S
    assert max(b - a for a, b in zip([0, *times_s], times_s, strict=False)) < THREE_DAYS_S / 50


def test_what_came_before_the_page_goes_in_front():
    history = History()
    history.add(Point(500, 50, 1))
    history.begin_with([Point(0, 100), Point(250, 70), Point(600, 40)])
    assert history.points() == [Point(0, 100), Point(250, 70), Point(500, 50, 1)]


def test_a_new_test_or_a_wiped_board_starts_a_new_history():
    watch = Watch()
    for journal, test, state, count in (
        ("a", 1, "running", 1),
        ("a", None, "idle", 1),
        ("a", 2, "running", 1),
        ("b", None, "idle", 0),
    ):
        status = {"journal": journal, "test": test, "state": state, "elapsed_s": 10 * (test or 0)}
        watch.hear(Event("status", "COM3", status))
        assert len(watch.of("COM3").history.points()) == count
    assert watch.of("COM3").test is None


def test_a_chart_has_no_line_where_nothing_was_measured():
    points = [Point(0, 1), Point(10, 2), Point(20, None), Point(30, 3), Point(40, 1)]
    chart = pictures.chart(points, lambda point: point.head_cm)
    assert (chart.low, chart.high, chart.line.count("M"), chart.line.count("L")) == (1, 3, 2, 2)


@pytest.mark.parametrize(
    ("stage", "phase", "taught"),
    [
        ("preparing", "Measuring saturation", "squeezes"),
        ("measuring", "Measuring saturation", "squeezes"),
        ("saturating", "Flushing", "run through"),
        ("measuring", "Checking for leaks", "outlet shut"),
        ("measuring", "Refilling", "being filled"),
        ("measuring", "Fall 2 of 3", "ln(h₀/h₁)"),
        ("measuring", "No fall. Cocks open?", "not falling"),
        ("measuring", "Collecting 1 of 9", "QL/(Aht)"),
        ("emptying", "", "sump"),
    ],
)
def test_the_lesson_is_about_the_step_in_hand(stage, phase, taught):
    assert taught in lesson({"stage": stage, "phase": phase}, is_kit=False)
    assert not lesson({"stage": "measuring", "phase": "Something new"}, is_kit=False)


def test_the_next_specimen_reaches_the_rig_and_a_bad_one_does_not(served):
    address = eventually(lambda: re.search(r'href="(/rigs/\w+/specimen)"', served.get("/live/rigs").text))[1]
    sent = served.post(address, project="Staudamm Süd", length_cm="120 mm", dial_mm="-0,5", number="4")
    assert "Staudamm Süd" in sent.text
    for form, cause in (
        ({"length_cm": "500"}, "from 0.5 to 100 cm"),
        ({"number": "the fourth and a half"}, "whole number"),
    ):
        assert cause in served.post(address, project="Other", **form).text
    held = dict(re.findall(r'<input name="(\w+)" value="(.*?)"', served.get(address).text))
    assert [held[name] for name in ("project", "length_cm", "dial_mm", "number")] == [
        "Staudamm Süd",
        "12",
        "-0.5",
        "4",
    ]


@pytest.mark.parametrize(
    ("action", "form"),
    [
        ("hold", {"button": "pump"}),
        ("choose", {"speed": "0"}),
        ("choose", {"fault": "nonsense"}),
        ("choose", {"colour": "red"}),
        ("funnel", {"bottom_cm": "400"}),
        ("funnel", {}),
    ],
)
def test_the_practice_rig_refuses_what_it_does_not_offer(served, action, form):
    assert served.post(f"/practice/{action}", **form).status == 400
