"""A worker is a long-lived process that makes runs, so that imports are paid once and a crash costs one run.

It is a plain subprocess: multiprocessing would import the caller's script again, and cannot start from a Dask worker.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, NoReturn, cast

from cobotshop.studies.attempt import Attempt, attempt_run, prepare_run
from cobotshop.studies.solver import AnyProblem, Options, Solver

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS"), "1"
)
# The parent's import path comes first, so that nothing in the current folder can hide a package that it uses.
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Worker:
    """One thread at a time may give it work; any may stop it."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            # Ctrl-C must not reach a search, which would pass off a short run as finished. Windows has no sessions, but
            # withholds Ctrl-C from a new process group.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._requests, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def prepare(self, solver: Solver, shop: AnyProblem, options: Options) -> None:
        self.call(prepare_run, solver, shop, options)

    def attempt(self, solver: Solver, shop: AnyProblem, options: Options, cpus: Collection[int] = ()) -> Attempt:
        if answer := self.call(attempt_run, solver, shop, options, cpus):
            return answer
        status = self._process.wait()
        ending = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return Attempt(status="failed", error=f"the run's process {ending}")

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Return the function's result in the process, or None if the process ended."""
        try:
            pickle.dump((function, arguments), self._requests)
            self._requests.flush()
            return pickle.load(self._answers)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.stop()
            return None


def serve() -> NoReturn:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What a guide prints goes to standard error, not among the answers.
    sys.stdout = sys.stderr
    calls: SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = SimpleQueue()

    def listen() -> None:
        """The pipe closes however the parent ends, and then this process ends too, even within a run."""
        try:
            while True:
                calls.put(pickle.load(requests))
        except Exception as error:
            if not isinstance(error, EOFError | pickle.UnpicklingError):
                sys.excepthook(type(error), error, error.__traceback__)
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = calls.get()
        pickle.dump(function(*arguments), answers)
        answers.flush()
