import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import cobotshop
from cobotshop.app import limits
from tests.support.server import Server, is_alive, wait_for

LONG = {"time": 600, "objective": "makespan"}
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="It finds the workers in /proc.")


def saving(server, problem):
    run = server.submit(problem, LONG)
    wait_for(lambda: "plan.json" in server.get(f"runs/{run}")["files"])
    return run


def assert_has_its_plan(server, run, folder):
    (folder / "plan.json").write_bytes(server.file(run, "plan.json").content)
    plan = cobotshop.read_plan(folder / "plan.json")
    assert cobotshop.check(cobotshop.example("week"), plan) == []
    assert server.file(run, "plan.xlsx").content.startswith(b"PK") and server.get(f"runs/{run}/gantt")["bars"]
    assert server.get(f"runs/{run}")["best_value"] == server.get(f"runs/{run}/result")["value"] == plan.value


@needs_linux
def test_a_killed_server_leaves_no_worker_and_loses_nothing(tmp_path):
    with Server(tmp_path / "data") as server:
        small, week = server.upload().json()["id"], server.post("problems/example")["id"]
        finished = server.done(small, {"iterations": 1})
        before = server.get("problems"), server.get(f"runs/{finished}"), server.file(finished, "plan.json").content
        long = saving(server, week)
        with ThreadPoolExecutor(20) as pool:
            twenty = list(pool.map(lambda seed: server.submit(small, {"iterations": 1, "seed": seed}), range(20)))
        assert {server.get(f"runs/{run}")["status"] for run in twenty} == {"queued"}
        workers = server.workers()
        server.process.kill()
        assert len(workers) == 2 and wait_for(lambda: not any(map(is_alive, workers)))
    with Server(tmp_path / "data") as server:
        assert server.get(f"runs/{long}")["status"] == "interrupted"
        assert_has_its_plan(server, long, tmp_path)
        after = server.get("problems"), server.get(f"runs/{finished}"), server.file(finished, "plan.json").content
        assert after == before
        assert server.http.get("/report/page.css").status_code == 200
        assert [server.ended(run)["status"] for run in twenty] == ["done"] * 20


def test_the_queue_has_a_limit_and_a_stopped_run_keeps_its_best_plan(server, small, week, tmp_path):
    long = saving(server, week)
    live = server.get(f"runs/{long}")
    assert (live["status"], live["phase"]) == ("running", "searching") and 0 < live["share_done"] < 1
    queued = [server.submit(small, {"iterations": 1}) for _ in range(limits.QUEUED_RUNS)]
    assert server.http.post("/api/runs", json={"problem": small}).status_code == 429
    assert server.post(f"runs/{queued[0]}/stop")["status"] == "interrupted"
    assert {server.http.delete(f"/api/runs/{run}").status_code for run in queued} == {204}
    assert server.http.delete(f"/api/problems/{week}").status_code == 409
    server.post(f"runs/{long}/stop")
    run = server.ended(long)
    assert (run["status"], run["stopped"]) == ("done", True) and run["best_value"] <= live["best_value"]
    assert_has_its_plan(server, long, tmp_path)


@needs_linux
def test_a_crash_costs_one_run_and_not_its_plan(server, small, week, tmp_path):
    long = saving(server, week)
    workers = server.workers()
    for pid in workers:
        os.kill(pid, signal.SIGKILL)
    run = server.ended(long)
    assert run["status"] == "failed" and "crashed" in run["error"]["cause"]
    assert_has_its_plan(server, long, tmp_path)
    replaced = server.done(small, {"iterations": 1}) and server.workers()
    server.done(small, {"iterations": 1})
    assert server.workers() == replaced != workers
