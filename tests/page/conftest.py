import threading

import pytest

from permctl.twin import RigSpec, Twin
from tests.page.served import Served
from tests.page.visitor import Visitor


class RealSpec(RigSpec):
    unique_id = bytes.fromhex("e66138528361a72f")  # as a Pico's, so that the host takes it for one


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """A server with a practice rig. A test must leave that at rest, and may add to the archive."""
    with Served(tmp_path_factory.mktemp("page") / "archive", "--twin") as server:
        yield server


@pytest.fixture
def visitor(tmp_path):
    return Visitor(tmp_path / "archive")


@pytest.fixture
def bench_rig():
    """A twin with a clay in it, behind a port as a real rig is: the page has no way to its buttons."""
    twin = Twin(RealSpec(1e-7))
    twin.speed = 20
    thread = threading.Thread(target=twin.run, daemon=True)
    with twin.serve_tcp() as port:
        thread.start()
        yield twin, port.url
        twin.stop()
        thread.join()
