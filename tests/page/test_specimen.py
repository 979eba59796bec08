"""Next specimen, from the form to the record that the real firmware writes."""

from contextlib import nullcontext

import pytest

from permctl.cli import main
from permctl.link import Logger
from permctl.twin import RigSpec, Twin
from tests.firmware.panel.conftest import Desk
from tests.firmware.panel.test_identity import LAST, take_what_is_offered
from tests.page.visitor import Visitor

FORM = "/rigs/desk/specimen"


class OnTheDesk(Logger):
    """Reaches one twin, on the caller's own thread."""

    desk = None

    def rigs(self):
        known = {"key": "desk", "board": "a72f", "port": "desk", "firmware": "", "simulated": True}
        return [known | {"connected": True, "status": None, "test_id": None}]

    def call(self, key, action):
        return action(self.desk.client)


@pytest.fixture
def used(tmp_path):
    logger = OnTheDesk(tmp_path)
    with Twin(RigSpec()) as twin:
        logger.desk = Desk(twin)
        logger.desk.test_briefly(**LAST | {"number": 1})
        yield Visitor(tmp_path, logger), logger.desk


@pytest.mark.parametrize(
    ("typed", "stored", "is_reminded_of_gs"),
    [
        ({"sample": "S4"}, {"sample": "S4"}, True),
        ({"boring": "B3", "dry_mass_g": ""}, {"boring": "B3", "dry_mass_g": 0}, True),
        ({"number": "2", "length_cm": "120 mm"}, {"number": 2, "length_cm": 12}, False),
    ],
)
def test_the_test_is_stored_with_all_that_the_form_showed(used, typed, stored, is_reminded_of_gs):
    visitor, desk = used
    sent = visitor.post(FORM, visitor.get(FORM).form("", typed))
    assert take_what_is_offered(desk).items() >= (LAST | {"number": 1} | stored).items()
    assert ("Gs: 2.7" in sent.words) == is_reminded_of_gs
    assert ("Dry mass: 664.7 g" in sent.words) == ("dry_mass_g" not in typed)


def test_the_command_says_which_of_the_values_that_it_shows_will_not_be_stored(used, monkeypatch, capsys):
    _, desk = used
    monkeypatch.setattr("permctl.link.connect", lambda port: nullcontext(desk.client))
    assert main(["specimen", "--sample", "S4", "--depth", "3.2"]) == 0
    warning, stored = capsys.readouterr().err, take_what_is_offered(desk)
    assert "Gs: 2.7" in warning and "Number: 1" in warning and (stored["gs"], stored["number"]) == (2.65, 2)
    assert "Depth" not in warning and stored["depth_m"] == 3.2
