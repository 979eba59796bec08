import gc
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_finish():
    """What has been imported stays, so no collection of garbage need look through it again."""
    gc.freeze()


@pytest.fixture
def shared_data():
    """Reference files that the project may not redistribute, kept beside the checkout."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the reference data is not beside this checkout (../shared/data)")
    return SHARED_DATA


@pytest.fixture(autouse=True)
def private_data_folder(tmp_path, monkeypatch):
    """No test may touch the user's own archive."""
    monkeypatch.setenv("PERMCTL_DATA", str(tmp_path / "default-archive"))
