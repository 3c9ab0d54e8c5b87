"""`scheduler`, against a real Dask scheduler and workers on loopback."""

import json
import re
import socket
import subprocess
import sys
import time
from threading import Event, Lock

import pytest

import cobotshop
from cobotshop import extras
from cobotshop.solving import scheduler
from cobotshop.solving.islands import island

distributed = pytest.importorskip("distributed")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.fixture
def cluster():
    """Its own workers are threads of this process, which has the kernels already."""
    options = {"n_workers": 0, "threads_per_worker": 1, "processes": False, "protocol": "tcp://", **LOOPBACK}
    with distributed.LocalCluster(scheduler_kwargs={"dashboard": False}, **options) as cluster:
        yield cluster


@pytest.fixture
def dask(tmp_path):
    """Starts a scheduler or a worker as a process, and returns that with its address once it is up."""
    processes = []

    def start(*arguments, folder=None):
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        if arguments[0] == "worker":
            options += ["--no-nanny", "--nthreads", "1", "--local-directory", tmp_path / "dask"]
        command, log = [sys.executable, "-m", "dask", *arguments, *options], tmp_path / f"log-{len(processes)}"
        with log.open("w") as file:
            processes.append(subprocess.Popen(command, cwd=folder, stderr=file))
        said = r"(?s)Start worker at: +(\S+).*Registered to" if arguments[0] == "worker" else r"Scheduler at: +(\S+)\n"
        while not (found := re.search(said, log.read_text())):
            assert processes[-1].poll() is None, log.read_text()
            time.sleep(0.02)
        return processes[-1], found[1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def grow(cluster, count):
    cluster.scale(count)
    cluster.sync(cluster._correct_state)


def solve(cluster, problem=None, **options):
    options = {"time": 10, "guide": "none"} | options
    return cobotshop.solve(problem or cobotshop.example(), scheduler=cluster.scheduler_address, **options)


def test_a_search_goes_on_with_a_new_worker_after_its_only_one_is_killed(cluster, dask, monkeypatch, tmp_path):
    process, address = dask("worker", cluster.scheduler_address)
    monkeypatch.setattr("cobotshop.solving.islands.coordinator.exchange_seconds", lambda _: 0.05)
    monkeypatch.setattr(island, "exchange_seconds", lambda _: 0.05)
    cancel, before = Event(), []

    def progress(report):
        if report.best_value is not None and not before:
            before.append(report.best_value)
            process.kill()
            grow(cluster, 2)
        if sum(each._report.immigrants > 0 for each in list(island._islands.values())) == 2:
            cancel.set()

    with pytest.warns(UserWarning, match=f"{address} was lost"):
        plan = solve(cluster, time=30, progress=progress, cancel=cancel, save_to=tmp_path / "best.json").plan

    killed, *new = cobotshop.read_plan(tmp_path / "best.json").run["cluster"]["workers"]
    assert (killed["address"], killed["state"]) == (address, "lost") and killed["left"] > killed["joined"]
    assert [(each["state"], each["immigrants"] > 0) for each in new] == [("searched", True)] * 2
    assert plan.run["iterations"] == sum(each["iterations"] for each in (killed, *new))
    assert plan.run["stopped_by"] == "interrupt" and plan.value >= before[0]  # The balanced score is maximised.
    assert cobotshop.check(cobotshop.example(), plan) == []
    assert not island._islands


def test_the_command_ends_with_its_time_or_at_the_bound(cluster, command, shop_file, shop_data, tmp_path):
    grow(cluster, 2)
    common = ["--scheduler", cluster.scheduler_address, "--no-report", "--out", tmp_path / "out"]
    run = command("solve", "--example", "--time", 1, *common)
    assert run.status == 0 and "on 2 Dask workers, until the time was up" in run.out
    assert command("check", "--example", tmp_path / "out/plan.json").status == 0
    shop_file.write_text(json.dumps(shop_data | {"cobots": 0}))
    assert command("solve", shop_file, "--time", 10, *common).status == 0
    plan = json.loads((tmp_path / "out/plan.json").read_text())
    assert (plan["makespan"], plan["run"]["stopped_by"]) == (210, "bound")


@pytest.mark.parametrize(
    ("kind", "options"),
    [("line", {}), ("cell", {}), ("flow", {"risk": "mean"}), ("works", {"objective": "tardiness then cost"})],
)
def test_islands_plan_every_kind_and_stage(cluster, kind, options, monkeypatch):
    monkeypatch.setattr(island, "LEAST_EXCHANGE_SECONDS", 0.1)
    grow(cluster, 2)
    problem = cobotshop.generate(kind, seed=1)
    plan = solve(cluster, problem, time=0.8, **options).plan
    assert cobotshop.check(problem, plan) == []
    assert {each["state"] for each in plan.run["cluster"]["workers"]} <= {"searched", "preparing"}
    assert ("risk" in plan.run) == ("risk" in options)


def test_a_killed_scheduler_ends_the_search_with_its_best_plan(dask):
    process, address = dask("scheduler", "--port", "0")
    dask("worker", address)

    def progress(report):
        if report.best_value is not None:
            process.kill()

    with pytest.warns(UserWarning, match="no longer answers"):
        plan = cobotshop.solve(cobotshop.example(), scheduler=address, time=20, guide="none", progress=progress).plan
    assert plan.run["cluster"]["scheduler_lost"] and cobotshop.check(cobotshop.example(), plan) == []


def test_a_guide_that_fails_or_cannot_travel_is_named(cluster):
    class Failing:
        def advise(self, shop, elite):
            raise ValueError("no advice today")

    grow(cluster, 1)
    with pytest.warns(UserWarning, match="no advice today"):
        (worker,) = solve(cluster, guide=Failing()).plan.run["cluster"]["workers"]
    assert (worker["state"], worker["error"]) == ("failed", "ValueError: no advice today")
    (guide := Failing()).lock = Lock()
    with pytest.raises(cobotshop.InputError, match="cannot be sent to the workers"):
        solve(cluster, guide=guide)


def test_a_cluster_without_workers_or_with_another_version_is_refused(cluster, dask, monkeypatch, tmp_path):
    with monkeypatch.context() as patch, pytest.raises(cobotshop.InputError, match="has no worker"):
        patch.setattr("cobotshop.solving.islands.coordinator.WORKER_SECONDS", 0.1)
        solve(cluster)
    # The worker starts in this folder, where the module hides the installed package.
    (tmp_path / "cobotshop.py").write_text("__version__ = '0.1'")
    _, address = dask("worker", cluster.scheduler_address, folder=tmp_path)
    with pytest.raises(cobotshop.InputError, match=f"{address} has cobotshop 0.1, and this is"):
        solve(cluster)


def test_what_is_wrong_before_any_cluster_is_named(monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        for options, cause in [
            ({}, "no Dask scheduler answers"),
            ({"scheduler": " "}, "is no address"),
            ({"iterations": 5}, "go by the clock"),
            ({"algorithm": "ga"}, "takes none"),
        ]:
            with pytest.raises(cobotshop.InputError, match=cause):
                cobotshop.solve(cobotshop.example(), **{"scheduler": address} | options)
        monkeypatch.setattr(extras, "find_spec", lambda _: None)
        with pytest.raises(cobotshop.InputError, match="needs Dask"):
            cobotshop.solve(cobotshop.example(), scheduler=address)
