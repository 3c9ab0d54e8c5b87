"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _fingerprint(package: Path) -> str:
    # Numba checks only the file that defines a kernel, and not whether bounds checks are on. It would keep
    # stale code for the helpers that a kernel takes from other files, so the folder's name covers them all.
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(package.rglob("*.py")):
        text = source.read_bytes()
        if b"memetic.jit" in text or b"np.dtype(" in text:
            digest.update(text)
    return digest.hexdigest()[:12]


_HOME = Path(__file__).parent
CACHE_FOLDER = Path(numba.config.CACHE_DIR or _HOME / "__pycache__") / f"kernels-{_fingerprint(_HOME)}"


def cache_folder_of(package: Path) -> Path:
    """Kernels in a folder outside `memetic` are stale when either its kernel sources or their own change."""
    return CACHE_FOLDER if package.is_relative_to(_HOME) else CACHE_FOLDER / f"{package.name}-{_fingerprint(package)}"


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


def step(function: F) -> F:
    """Compiles a function that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Compiles a `step` into its callers: for the inner loops, where passing the arrays costs too much."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
