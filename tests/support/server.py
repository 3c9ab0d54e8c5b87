"""A real `cobotshop serve` on a free port of loopback, with a client that has its token."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import httpx

TOKEN = "a-token-for-tests"
ROUTING = "order,task,workstation,duration (min)\nA,Saw,S,30\nA,Mill,M,20\nB,Saw,S,10\nB,Mill,M,40\n"


def wait_for(find, seconds=400):
    """The limit leaves room for compiling."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


class Server:
    def __init__(self, data, token=TOKEN):
        self.data, self.output = data, data.with_suffix(".log")
        with self.output.open("wb") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "cobotshop", "serve", "--port", "0", "--data", str(data)],
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | {"COBOTSHOP_TOKEN": token or "", "PYTHONUNBUFFERED": "1"},
            )
        wait_for(lambda: "Ctrl-C" in self.output.read_text() or self.process.poll() is not None)
        found = re.search(r"Open (http://127\.0\.0\.1:\d+)/\?token=(\S+)", self.output.read_text())
        assert found, self.output.read_text()
        self.url, self.token = found[1], token or found[2]
        self.http = self.client(headers={"Authorization": f"Bearer {self.token}"})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.wait()

    def client(self, **options):
        return httpx.Client(base_url=self.url, timeout=400, trust_env=False, **options)

    def get(self, path):
        return self._json(self.http.get(f"/api/{path}"))

    def post(self, path, **body):
        return self._json(self.http.post(f"/api/{path}", json=body))

    def upload(self, content=ROUTING, name="routing.csv", to="problems"):
        return self.http.post(f"/api/{to}", files={"file": (name, content)})

    def submit(self, problem, options, **more):
        return self.post("runs", **{"problem": problem, "options": {"threads": 1} | options, "report": False} | more)[
            "id"
        ]

    def ended(self, run):
        return wait_for(lambda: (found := self.get(f"runs/{run}"))["status"] not in ("queued", "running") and found)

    def done(self, problem, options, **more):
        run = self.ended(self.submit(problem, options, **more))
        assert run["status"] == "done", run
        return run["id"]

    def file(self, run, name):
        answer = self.http.get(f"/api/runs/{run}/files/{name}")
        assert answer.status_code == 200, answer.text
        return answer

    def workers(self):
        """Return the ids of the server's own child processes, as Linux lists them."""
        stats = ((path, _stat(path)) for path in Path("/proc").glob("[0-9]*/stat"))
        return sorted(int(path.parent.name) for path, fields in stats if fields[1] == str(self.process.pid))

    @staticmethod
    def _json(answer):
        assert answer.status_code == 200, answer.text
        return answer.json()


def is_alive(pid):
    return _stat(Path(f"/proc/{pid}/stat"))[0] not in ("", "Z")


def _stat(path):
    try:
        return path.read_text().rpartition(")")[2].split()
    except OSError:
        return ["", ""]
