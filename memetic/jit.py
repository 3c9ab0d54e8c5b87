"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
signed = cast(Callable[[Any], int], np.int64)
"""For a `step`'s arguments: Numba compiles it anew for each type of integer, and for each literal."""
_HOME = Path(__file__).parent


@cache
def cache_folder_of(package: Path) -> Path:
    """Where the kernels of a folder are kept, under a name that changes with any source they can call.

    Numba checks only the file that defines a kernel, and not whether bounds checks are on. A kernel in `memetic` calls
    into its own folder and those above it; one outside, into any.
    """
    if package.is_relative_to(_HOME):
        folders = [folder for folder in (package, *package.parents) if folder.is_relative_to(_HOME)]
        sources = [source for folder in folders for source in sorted(folder.glob("*.py"))]
    else:
        sources = [*sorted(package.rglob("*.py")), *sorted(_HOME.rglob("*.py"))]
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for text in map(Path.read_bytes, sources):
        if b"memetic.jit" in text or b"np.dtype(" in text or b"numba" in text:
            digest.update(text)
    return Path(numba.config.CACHE_DIR or _HOME / "__pycache__") / f"kernels-{package.name}-{digest.hexdigest()[:12]}"


# Without Numba's runtime (`_nrt`) a kernel cannot allocate, and no longer counts references to every array of
# a NamedTuple at each call, which would cost more than the arithmetic.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compiles a function that Python calls. It runs without the GIL and is cached on disk."""
    folder = cache_folder_of(Path(function.__code__.co_filename).parent)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def is_cached(compiled: Any) -> bool:
    """Whether a kernel's first call will be quick."""
    source = Path(compiled.py_func.__code__.co_filename)
    return bool(compiled.signatures) or any(
        cache_folder_of(source.parent).rglob(f"{source.stem}.{compiled.__name__}-*.nbi")
    )


def step(function: F) -> F:
    """Compiles a function that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Compiles a `step` into its callers: for the inner loops, where passing the arrays costs too much."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
