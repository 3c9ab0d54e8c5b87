"""Connects to a Dask scheduler, for searches and studies alike. Importing it does not need Dask."""

from __future__ import annotations

import logging
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from cobotshop.extras import require
from shopfloor.errors import InputError
from shopfloor.wording import show

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 15.0
CLOSE_SECONDS = 2.0


@contextmanager
def connected(scheduler: str) -> Iterator[Client]:
    require("cluster")
    from distributed import Client
    from distributed.utils import silence_logging_cmgr

    # Dask logs tracebacks for losses that the callers handle or explain.
    with silence_logging_cmgr(logging.CRITICAL):
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            cure = "Give the address that the scheduler prints, such as tcp://127.0.0.1:8786."
            raise InputError(f"no Dask scheduler answers at {show(scheduler)}", cure, place="scheduler") from error
        try:
            yield client
        finally:
            with suppress(OSError):  # A scheduler that has gone must not cost the result.
                client.close(timeout=CLOSE_SECONDS)


def require_importable(client: Client, scheduler: str, task: object) -> None:
    """The scheduler unpickles every task before it passes it to a worker, so it imports cobotshop too."""
    try:
        client.run_on_scheduler(pickle.loads, pickle.dumps(task))
    except (ImportError, AttributeError) as error:
        cause = f"the Dask scheduler at {show(scheduler)} cannot import cobotshop ({error})"
        cure = "Install this version of cobotshop for the scheduler as well as for the workers, and start it again."
        raise InputError(cause, cure, place="scheduler") from error
