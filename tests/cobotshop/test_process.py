"""What only a real process shows: imports, signals, pipes and terminals."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cobotshop

COMMAND = [sys.executable, "-m", "cobotshop"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def test_help_and_version_import_nothing_slow():
    script = (
        "import sys, cobotshop.cli\n"
        "assert cobotshop.cli.run(['solve', '--help']) == cobotshop.cli.run(['--version']) == 0\n"
        "print({'numba', 'pandas', 'pm4py', 'experiments'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "--cobots" in out
    assert out.endswith(f"cobotshop {cobotshop.__version__}\nset()\n")


def test_an_ascii_terminal_and_the_users_own_experiments_folder(tmp_path, shop_file, shop_data):
    (tmp_path / "experiments").mkdir()
    (tmp_path / "experiments/__init__.py").write_text("raise SystemExit('imported the wrong experiments')")
    shop_data["workstations"][0]["id"] = "Fräse"
    shop_file.write_text(json.dumps(shop_data))

    arguments = [*COMMAND, "solve", shop_file, "--iterations", "2", "--out", "out"]
    run = subprocess.run(arguments, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True)

    assert run.returncode == 0, run.stderr
    assert rb"Fr\xe4se" in run.stdout
    assert cobotshop.read_plan(tmp_path / "out/plan.json").cobots == ("Fräse",)


@posix_only
def test_closed_pipes_change_no_exit_status():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        version = subprocess.run([*COMMAND, "--version"], stdout=pipe, stderr=subprocess.PIPE)
        error = subprocess.run([*COMMAND, "solve"], stderr=pipe)
    assert (version.returncode, version.stderr) == (0, b"")
    assert error.returncode == 2


@posix_only
def test_ctrl_c_writes_the_best_plan_however_often_it_is_pressed(tmp_path):
    screen, terminal = os.openpty()
    arguments = [*COMMAND, "solve", "--example", "--time", "300", "--threads", "1", "--out", tmp_path]
    environment = {"TERM": "xterm", "COLUMNS": "120"} | {
        name: value for name, value in os.environ.items() if name not in ("TERM", "COLUMNS")
    }
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        try:
            wait_for(screen, b"best balanced")
            process.send_signal(signal.SIGINT)
            wait_for(screen, b"Writing the best plan")
            while process.poll() is None:
                process.send_signal(signal.SIGINT)
                time.sleep(0.02)
            out = process.stdout.read()
        finally:
            process.kill()
            os.close(screen)

    assert process.returncode == 0
    assert b"Ctrl-C" in out
    plan = cobotshop.read_plan(tmp_path / "plan.json")
    assert plan.run["stopped_by"] == "interrupt"
    assert cobotshop.check(cobotshop.example(), plan) == []
    assert len(list(tmp_path.iterdir())) == 9
    assert json.loads((tmp_path / "knowledge.json").read_bytes())["bottlenecks"]
    assert all(Path(tmp_path, name).read_bytes().rstrip().endswith(b"</log>") for name in ("elite.xes", "best.xes"))


@posix_only
def test_ctrl_c_before_the_search_writes_nothing(tmp_path):
    script = (
        "import os, signal, cobotshop.cli, cobotshop.solving.searches\n"
        "cobotshop.solving.searches.prepare_search = lambda *_, **__: os.kill(os.getpid(), signal.SIGINT)\n"
        "cobotshop.cli.run(['solve', '--example'])"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert "before a plan was found" in run.stderr
    assert list(tmp_path.iterdir()) == []


def wait_for(screen, text):
    seen = b""
    while text not in seen:
        try:
            chunk = os.read(screen, 4096)
        except OSError:
            chunk = b""
        assert chunk, f"the command ended without showing {text}: {seen[-2000:]}"
        seen += chunk
