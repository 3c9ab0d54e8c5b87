"""Compiles every kernel ahead of its first use, by solving a tiny problem of each sort."""

import gc
import multiprocessing
import signal
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from pathlib import Path
from typing import Any, cast

from cobotshop import api
from shopfloor.errors import InputError
from shopfloor.shop.shop import Shop

_BRIEFLY: dict[str, Any] = {"iterations": 2, "threads": 1}


def cache_folder() -> Path:
    """Return the folder that holds the kernels of all packages."""
    from memetic import jit

    if (folder := jit.cache_folder_of(Path(jit.__file__).parent)) == jit.NO_CACHE:
        raise InputError("no folder for the compiled kernels can be written", "Set NUMBA_CACHE_DIR to one of your own.")
    return folder.parent


def compile_all(workers: int) -> Iterator[str]:
    """Yield the name of each part once its kernels are in the cache."""
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(workers, len(PARTS)), context, initializer=_start_worker)
    try:
        for done in as_completed([pool.submit(compile_part, name) for name in PARTS]):
            yield done.result()
    finally:
        pool.shutdown(cancel_futures=True)


def compile_part(name: str) -> str:
    with warnings.catch_warnings(action="ignore"):
        PARTS[name]()
    return name


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The compiler's callbacks would swallow a KeyboardInterrupt.
    gc.set_threshold(100_000)


def _shop_search(**variant: Any) -> None:
    from memetic.shop.engine import compile_kernels

    compile_kernels(**variant)


def _solve(kind: str, *algorithms: str, **sizes: Any) -> None:
    for algorithm in algorithms:
        api.solve(api.generate(kind, **sizes), algorithm=algorithm, **_BRIEFLY)


def _tiny_shop(station: dict[str, Any], **fields: Any) -> Shop:
    orders = [{"id": f"O{n}", "due": 2, "tasks": [{"id": "T", "group": "G", "duration": n}]} for n in (2, 3, 4)]
    stations = [{"id": "W", "group": "G", **station}]
    return Shop.model_validate({"format": 2, "workstations": stations, "orders": orders, **fields})


def _with_worker(**station: Any) -> Shop:
    return _tiny_shop({"needs": [{"resource": "R"}], **station}, resources=[{"id": "R"}])


def _special_shops() -> None:
    api.solve(_with_worker(), objective="makespan", **_BRIEFLY)
    api.solve(_tiny_shop({"capacity": 2}), objective="tardiness", **_BRIEFLY)


def _flow_shops() -> None:
    shop = cast(Shop, api.generate("flow", tasks=18, workstations=3))
    for algorithm in ("memetic", "neh", "ga-sho", "grasp"):
        api.solve(shop, algorithm=algorithm, **_BRIEFLY)
        # The makespan without changeovers has kernels of its own.
        api.solve(_tiny_shop({}), algorithm=algorithm, permutation=True, objective="makespan", **_BRIEFLY)
    api.solve(shop, risk="mean", **_BRIEFLY)
    api.pareto(shop, trade="mean,spread", **_BRIEFLY)


def _replays() -> None:
    from memetic.sampled.annealing import compile_kernels, smallest_plan

    compile_kernels()
    api.risk(*smallest_plan(), samples=100, variation=0.1, threads=1)
    shop = _with_worker()
    api.risk(shop, cast(Any, api.solve(shop, objective="makespan", **_BRIEFLY).plan), samples=100, variation=0.1)


def _replans() -> None:
    for shop in (_tiny_shop({}), _with_worker()):
        api.replan(shop, cast(Any, api.solve(shop, algorithm="dispatch").plan), at=1, algorithm="dispatch", **_BRIEFLY)


def _windows() -> None:
    from memetic.windows.engine import compile_kernels

    compile_kernels()


def _thesis() -> None:
    from memetic.baselines.thesis.search import compile_kernels

    compile_kernels()


def _assemblies() -> None:
    from memetic.baselines.assembly.search import compile_kernels

    compile_kernels()


PARTS: dict[str, Callable[[], None]] = {
    "shops with workers": partial(_shop_search, annealed=True, dispatched=True, staffed=True),
    "shops": _shop_search,
    "shops with due dates or families": partial(_shop_search, annealed=True, dispatched=True),
    "shops whose crews change in size": partial(_shop_search, annealed=True, staffed=True),
    "shops with calendars": partial(_shop_search, annealed=True),
    "permutation shops": _flow_shops,
    "one worker a task, and one workstation": _special_shops,
    "replans": _replans,
    "lines": partial(_solve, "line", "memetic", "ga", "ga-vns"),
    "cells": partial(_solve, "cell", "memetic", jobs=2),
    "large shops": _windows,
    "replays": _replays,
    "the thesis's algorithms": _thesis,
    "the algorithms for assemblies": _assemblies,
}
"""The slowest come first, so that all workers end at about the same time."""
