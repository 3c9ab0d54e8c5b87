import csv
import json
import os
import signal
import subprocess
import sys
from unittest.mock import Mock

import pytest

import cobotshop
from cobotshop import cli
from cobotshop.solving.cores import usable_cores
from cobotshop.studies.solving import study
from cobotshop.studies.worker import Worker

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="watches processes and their cores as Linux shows them")
two_cores = pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")


def test_runs_are_stored_with_their_plans_and_reused(lab):
    problems = '\n[[problems]]\nfiles = "small.txt"'
    first = study(lab.spec('name = "../my study"\niterations = 5\nguides = "none"\ncobots = [1, "20%"]' + problems))
    lab.out = lab.folder / "runs" / "my-study"
    before = lab.stored()
    assert first.folder.absolute() == lab.out
    assert (len(first.records), len(before), first.failed, first.remaining) == (2, 1, 0, 0)

    ((name, content),) = before.items()
    document = json.loads(content)
    (lab.folder / "plan.json").write_text(json.dumps(document["plan"]))
    plan = cobotshop.read_plan("plan.json")
    assert cobotshop.check(cobotshop.read("small.txt"), plan, cobots=1) == []
    assert first.records[0].makespan == plan.makespan == first.records[0].progress[-1][1]

    edited = lab.spec('iterations = 5\ncobots = [0, 1]\n[[methods]]\nlabel = "plain"\nguide = "none"' + problems)
    second = study(edited, out=lab.out)
    assert [(record.method, record.cobots) for record in second.records] == [("plain", "0"), ("plain", "1")]
    assert len(lab.stored()) == 2
    assert lab.stored()[name] == content

    (lab.out / "runs" / name).write_bytes(content[:50])
    with pytest.warns(UserWarning, match="damaged"):
        assert study(edited, out=lab.out).records[1].makespan == plan.makespan

    (lab.out / "runs" / name).write_text(json.dumps({"format": "cobotshop-run/2"}))
    with pytest.raises(cobotshop.InputError, match="later version"):
        study(edited, out=lab.out)


def test_failing_and_crashing_runs_are_recorded_and_tried_again(lab, capfd):
    arguments = ["study", str(lab.probes("a", "b", "c")), "--out", str(lab.out), "--workers", "1"]
    (lab.folder / "raise-a").touch()
    (lab.folder / "crash-b").touch()
    assert cli.run(arguments) == 1
    with (lab.out / "runs.csv").open(encoding="utf-8-sig") as file:
        rows = {row["method"]: (row["status"], row["error"]) for row in csv.DictReader(file)}
    assert rows["a"][0] == "failed" and "no advice today" in rows["a"][1]
    assert rows["b"] == ("failed", "the run's process was ended by signal 9")
    assert rows["c"] == ("done", "")
    out, err = capfd.readouterr()
    assert "2 runs failed" in err and "[3/3]" in err
    assert "Tables and plots" in out and "a guide may print" not in out

    (lab.folder / "raise-a").unlink()
    (lab.folder / "crash-b").unlink()
    assert cli.run(arguments) == 0
    assert lab.visited() == ["a", "b", "c", "a", "b"]
    assert len({visit["pid"] for visit in lab.visits()[3:]}) == 1


def test_a_killed_study_resumes_without_loss_or_repeats(lab):
    spec = lab.probes("a", "b", "c", "d")
    (lab.folder / "hold-c").touch()
    process = lab.start_study("--workers", 1)
    lab.until(lambda: "c" in lab.visited())
    with pytest.raises(cobotshop.InputError, match="another study is running"):
        study(spec, out=lab.out)

    process.kill()
    process.wait()
    lab.until_gone(lab.visits()[-1]["pid"])
    before = lab.stored()
    assert len(before) == 2

    (lab.folder / "hold-c").unlink()
    result = study(spec, out=lab.out, workers=1)
    assert [record.status for record in result.records] == ["done"] * 4
    assert lab.visited() == ["a", "b", "c", "c", "d"]
    assert before.items() <= lab.stored().items()


def test_ctrl_c_analyses_the_finished_runs_and_stores_no_cut_one(lab):
    lab.probes("a", "b")
    (lab.folder / "hold-b").touch()
    process = lab.start_study("--workers", 1)
    lab.until(lambda: "b" in lab.visited())
    process.send_signal(signal.SIGINT)
    assert process.wait() == 1
    lab.until_gone(lab.visits()[-1]["pid"])
    assert len(lab.stored()) == 1
    assert (lab.out / "tables.md").is_file()
    assert "1 run still to do" in (lab.folder / "log").read_text()


@two_cores
def test_runs_side_by_side_have_their_own_cores_and_a_wide_run_waits(lab):
    spec = lab.probes("a", "b", "wide")
    spec.write_text(spec.read_text().replace('"wide"\n', f'"wide"\nthreads = {usable_cores()}\n'))
    for name in "ab":
        (lab.folder / f"hold-{name}").touch()
    process = lab.start_study()
    lab.until(lambda: len(lab.visits()) == 2)
    first, second = lab.visits()
    assert not set(first["cpus"]) & set(second["cpus"])
    assert first["blas"] == "1"

    (lab.folder / "hold-a").unlink()
    lab.until(lab.stored)
    with pytest.raises(TimeoutError):
        lab.until(lambda: "wide" in lab.visited(), seconds=1)
    (lab.folder / "hold-b").unlink()
    assert process.wait() == 0
    assert lab.visits()[2]["cpus"] == sorted(os.sched_getaffinity(0))


def test_a_dask_cluster_finishes_a_study_though_a_worker_is_killed(lab):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **loopback) as cluster:
        address = cluster.scheduler_address
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--no-nanny"]
        options += ["--nthreads", 2, "--local-directory", lab.folder / "dask"]
        workers = [lab.start("dask", "worker", address, *options) for _ in range(2)]
        lab.until(lambda: len(cluster.scheduler.workers) == 2)
        with pytest.raises(cobotshop.InputError, match="no Dask worker has more than 2"):
            study(lab.probes("a", threads=3), out=lab.out, scheduler=address)

        lab.probes("a", "b", "c", "d")
        for name in "bc":
            (lab.folder / f"hold-{name}").touch()
        process = lab.start_study("--scheduler", address)
        lab.until(lambda: {"b", "c"} <= set(lab.visited()))
        (lab.folder / "small.txt").unlink()  # Workers get the problem from the client.
        held = {visit["name"]: visit for visit in lab.visits()}
        assert "d" not in held
        assert held["b"]["parent"] != held["c"]["parent"]

        next(worker for worker in workers if worker.pid == held["b"]["parent"]).kill()
        lab.until_gone(held["b"]["pid"])
        for name in "bc":
            (lab.folder / f"hold-{name}").unlink()
        assert process.wait() == 0, (lab.folder / "log").read_text()
        lab.until_gone(held["c"]["pid"])
    assert sorted(lab.visited()) == ["a", "b", "b", "c", "d"]
    assert [json.loads(content)["status"] for content in lab.stored().values()] == ["done"] * 4


def test_a_scheduler_without_cobotshop_is_named_before_any_run(lab):
    pytest.importorskip("distributed")
    # The scheduler starts in this folder, where the module hides the installed package.
    (lab.folder / "cobotshop.py").write_text("raise ModuleNotFoundError(\"No module named 'cobotshop'\")")
    file = lab.folder / "scheduler.json"
    options = ["--host", "127.0.0.1", "--port", 0, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    lab.start("dask", "scheduler", *options, "--scheduler-file", file)
    lab.until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    with pytest.raises(cobotshop.InputError, match=r"the Dask scheduler at .* cannot import cobotshop"):
        study(lab.probes("a"), out=lab.out, scheduler=json.loads(file.read_text())["address"])
    assert not lab.stored()


def test_on_windows_a_worker_gets_a_process_group_that_ctrl_c_does_not_reach(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", Mock())
    Worker()
    assert subprocess.Popen.call_args.kwargs["creationflags"] == 0x200


def test_a_shop_of_format_2_is_studied_with_its_decimals_and_two_stages(lab):
    orders = [{"id": f"J{n}", "due": 2, "tasks": [{"id": "T", "group": "G", "duration": 1.25}]} for n in range(2)]
    stations = [{"id": "M", "group": "G", "cost_factor": 2}]
    (lab.folder / "shop.json").write_text(
        json.dumps({"format": "cobotshop/2", "workstations": stations, "orders": orders})
    )
    objectives = ["tardiness", "tardiness then balanced"]
    spec = lab.spec(f'iterations = 5\nguides = "none"\nobjective = {objectives}\n[[problems]]\nfiles = "shop.json"')
    records = study(spec, out=lab.out).records
    assert [(run.objective, run.value, run.makespan) for run in records] == [(name, 0.5, 2.5) for name in objectives]
    assert [json.loads(run)["plan"]["format"] for run in lab.stored().values()] == ["cobotshop-plan/2"] * 2
