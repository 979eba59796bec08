import pytest

from tests.host.paperwork import Desk


@pytest.fixture
def desk(tmp_path, capsys):
    return Desk(tmp_path, capsys)


@pytest.fixture
def without_plots(monkeypatch):
    """For tests of a report's words, in which drawing would take most of the time."""
    monkeypatch.setattr("permctl.report.plots.of_test", lambda *_: [])
