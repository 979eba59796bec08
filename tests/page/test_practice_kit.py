"""The page's practice kit, worked by hand through its routes."""

import re

import pytest

from permctl.cli import main
from tests.page.served import Served, eventually


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("kit") / "archive", "--twin", "--rig", "kit") as server:
        shows(server, "Practice kit")
        server.post("/practice/choose", speed="100")
        yield server


def shows(server, words):
    return eventually(lambda: words in server.get("/live/rigs").text, 60)


def reads(server, level_cm, within_cm):
    def is_there():
        return (
            abs(float(re.search(r"scale: ([\d.]+)", server.get("/live/rigs").text)[1]) - level_cm) < within_cm
        )

    return eventually(is_there)


def test_the_drawing_follows_the_hands(kit):
    kit.post("/practice/hands", do="top shut")
    kit.post("/practice/hands", fill="80")
    assert shows(kit, 'class="valve" data-cock="top"') and reads(kit, 80, 0.5)
    kit.post("/practice/hands", syringe="2")
    assert reads(kit, 80 + 2 / 0.1257, 2)  # the area of a 4 mm bore
    assert kit.post("/practice/hands", do="weir").status == 204
    kit.post("/practice/hands", funnel="45")
    assert shows(kit, "Funnel at 45 cm") and shows(kit, 'class="aside" data-part="standpipe"')
    assert "connect the standpipe" in kit.post("/practice/hands", fill="50").text.lower()


@pytest.mark.parametrize("form", [{"do": "pump"}, {"do": "fill"}, {"fill": "400"}, {"funnel": "high"}])
def test_an_action_that_cannot_be_done_is_refused(kit, form):
    assert kit.post("/practice/hands", **form).status == 400


def test_it_offers_only_the_kits_faults(kit):
    assert kit.post("/practice/choose", fault="gate_stuck").status == 400
    assert kit.post("/practice/choose", fault="top_up").status == 204


def test_the_full_rig_has_no_wash_bottle(served):
    assert served.post("/practice/hands", fill="50").status == 400


def test_the_rig_option_needs_a_twin(capsys):
    assert main(["serve", "--rig", "kit"]) == 2 and "--twin" in capsys.readouterr().err
