import pytest

from tests.support.server import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("app") / "data") as running:
        yield running


@pytest.fixture(scope="session")
def small(server):
    return server.upload().json()["id"]


@pytest.fixture(scope="session")
def week(server):
    return server.post("problems/example")["id"]
