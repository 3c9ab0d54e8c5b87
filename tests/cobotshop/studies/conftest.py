import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

# A guide is a user's own code within a run, so it lets a test watch, hold up, fail or crash real runs.
PROBE = """
import json, os, signal, time
from pathlib import Path

from cobotshop import Weights


class Probe:
    def __init__(self, folder, name):
        self.folder, self.name, self.seen = Path(folder), name, False

    def advise(self, shop, elite):
        if not self.seen:
            self.seen = True
            cpus = sorted(os.sched_getaffinity(0))
            visit = {"name": self.name, "pid": os.getpid(), "parent": os.getppid(), "cpus": cpus}
            with (self.folder / "visits").open("a") as file:
                file.write(json.dumps(visit | {"blas": os.environ.get("OPENBLAS_NUM_THREADS")}) + "\\n")
            print("a guide may print")
            while (self.folder / f"hold-{self.name}").exists():
                time.sleep(0.02)
            if (self.folder / f"raise-{self.name}").exists():
                raise ValueError("no advice today")
            if (self.folder / f"crash-{self.name}").exists():
                os.kill(os.getpid(), signal.SIGKILL)
        return Weights()
"""


class Lab:
    """A folder with a small shop and the probe, and the processes that a test started."""

    def __init__(self, folder):
        self.folder, self.out, self.processes = folder, folder / "out", []
        (folder / "probe_guide.py").write_text(PROBE)
        # Its optimum lies above the proven bound, so no search ends before it has asked its guide.
        (folder / "small.txt").write_text("3 3\n0 3 1 5 2 4\n0 4 2 6 1 3\n1 4 0 5 2 3\n")

    def spec(self, text):
        (self.folder / "spec.toml").write_text(text)
        return self.folder / "spec.toml"

    def probes(self, *names, threads=1):
        methods = "".join(
            f'[[methods]]\nlabel = "{name}"\nguide = "probe_guide:Probe"\n'
            f"guide_options = {{ folder = '{self.folder}', name = '{name}' }}\n"
            for name in names
        )
        return self.spec(f'iterations = 60\nthreads = {threads}\n{methods}[[problems]]\nfiles = "small.txt"\n')

    def start(self, module, *arguments):
        with (self.folder / "log").open("a") as log:
            command = [sys.executable, "-m", module, *map(str, arguments)]
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log))
        return self.processes[-1]

    def start_study(self, *options):
        return self.start("cobotshop", "study", "spec.toml", "--out", self.out, *options)

    def visits(self):
        path = self.folder / "visits"
        return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []

    def visited(self):
        return [visit["name"] for visit in self.visits()]

    def stored(self):
        return {path.name: path.read_bytes() for path in self.out.glob("runs/*.json")}

    def until(self, condition, seconds=300):
        """Wait for `condition`; the default leaves time to compile the kernels."""
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline or any(process.poll() in (1, 2) for process in self.processes):
                if condition():
                    return
                raise TimeoutError((self.folder / "log").read_text())
            time.sleep(0.02)

    def until_gone(self, pid):
        def gone():
            try:
                return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
            except OSError:
                return True

        self.until(gone)


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    lab = Lab(tmp_path)
    yield lab
    sys.modules.pop("probe_guide", None)
    for process in lab.processes:
        process.kill()
        process.wait()
