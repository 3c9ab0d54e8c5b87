import json
import shutil
import signal
from typing import NamedTuple

import pytest

from cobotshop import cli

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COBOTSHOP_DEBUG", raising=False)

    def run(*arguments):
        capsys.readouterr()
        status = cli.run([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    handler = signal.getsignal(signal.SIGINT)
    yield run
    signal.signal(signal.SIGINT, handler)


@pytest.fixture
def shop_data():
    """Two orders whose best makespan is 210 without a cobot, and 150 with one on the mill."""
    tasks = [{"id": "Mill", "group": "Milling", "duration": 100}, {"id": "Drill", "group": "Drilling", "duration": 10}]
    return {
        "format": "cobotshop/1",
        "kind": "shop",
        "cobots": 1,
        "workstations": [{"id": "Mill1", "group": "Milling"}, {"id": "Drill1", "group": "Drilling"}],
        "orders": [{"id": order, "tasks": [dict(task) for task in tasks]} for order in ("O1", "O2")],
    }


@pytest.fixture
def shop_file(tmp_path, shop_data):
    path = tmp_path / "shop.json"
    path.write_text(json.dumps(shop_data))
    return path


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the playwright package")
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=path, args=_QUIET)
        yield chromium
        chromium.close()
