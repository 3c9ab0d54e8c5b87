"""These decorators compile the kernels, and cache them on disk."""

import hashlib
import os
import stat
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.misc.appdirs import user_cache_dir

from memetic.compiler import Kernel, Step, on_miss

F = TypeVar("F", bound=Callable[..., Any])
signed = cast(Callable[[Any], int], np.int64)
"""Kernels cast unsigned numbers with this, as Numba mixes them with signed ones into floats."""
NO_CACHE = Path(os.devnull)
"""This stands for the cache's folder where none can be written. It holds no files."""
_HOME = Path(__file__).parent


@cache
def cache_folder_of(package: Path) -> Path:
    """Returns the folder in which a package's kernels are cached, or NO_CACHE.

    It lies in the first usable place of these: NUMBA_CACHE_DIR, beside the package, and the user's cache folder.
    """
    name = f"kernels-{package.name}-{_digest(package)}"
    places = [Path(numba.config.CACHE_DIR).absolute()] if numba.config.CACHE_DIR else []
    places += [_HOME / "__pycache__", Path(user_cache_dir("cobotshop", appauthor=False))]
    # For a user without a home, the last path still begins with "~", and would be made in the working directory.
    return next((place / name for place in places if place.is_absolute() and _make_private(place / name)), NO_CACHE)


def _digest(package: Path) -> str:
    """The digest changes with any source that the package's kernels can call.

    Numba checks only the file that defines a kernel, and neither the bounds checks nor the level of optimisation.
    The search's kernels call into their own folder and those above it. Others, such as the baselines', may call any.
    """
    if package.is_relative_to(_HOME) and not package.is_relative_to(_HOME / "baselines"):
        folders = [folder for folder in (package, *package.parents) if folder.is_relative_to(_HOME)]
        sources = [source for folder in folders for source in sorted(folder.glob("*.py"))]
    else:
        sources = [*sorted(package.rglob("*.py")), *sorted(_HOME.rglob("*.py"))]
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK} {numba.config.OPT!r}".encode())
    for text in map(Path.read_bytes, sources):
        if b"memetic.jit" in text or b"np.dtype(" in text or b"numba" in text:
            digest.update(text)
    return digest.hexdigest()[:12]


def _make_private(folder: Path) -> bool:
    """Makes the folder, and returns whether it is writable and this user's own: cached kernels are run as code."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.lstat()
        if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & stat.S_IWOTH):
            return False
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


# Without Numba's runtime (`_nrt`) a kernel cannot allocate, and no longer counts references to every array of
# a NamedTuple at each call, which would cost more than the arithmetic.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compiles a function that Python calls. It runs without the GIL and is cached on disk if possible."""
    folder = cache_folder_of(Path(function.__code__.co_filename).parent)
    compiled = Kernel(function, **_OPTIONS)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        if folder != NO_CACHE:
            compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(F, compiled)


def is_cached(compiled: Any) -> bool:
    """Returns whether any variant of a kernel is compiled. `compiling` also notices that a further one is missing."""
    source = Path(compiled.py_func.__code__.co_filename)
    return bool(compiled.signatures) or any(
        cache_folder_of(source.parent).rglob(f"{source.stem}.{compiled.__name__}-*.nbi")
    )


@contextmanager
def compiling(on_compile: Callable[[], None], beside: str | None = None) -> Iterator[None]:
    """Calls `on_compile` once, before the first kernel of the block that is not in the cache.

    A second process then runs the Python code `beside`, which should compile what the block needs last.
    """

    def announce() -> None:
        on_miss.set(lambda: None)
        on_compile()
        if beside and sys.platform != "win32" and not hasattr(sys, "frozen") and cache_folder_of(_HOME) != NO_CACHE:
            code = f"import gc, sys; gc.disable(); sys.path[:] = {list(map(str, sys.path))!a}; {beside}"
            nowhere = subprocess.DEVNULL
            with suppress(OSError):  # Whatever that process fails to compile, the block does.
                second = subprocess.Popen([sys.executable, "-c", code], stdin=nowhere, stdout=nowhere, stderr=nowhere)
                stack.enter_context(second)
                stack.callback(second.kill)

    with ExitStack() as stack:
        stack.callback(on_miss.reset, on_miss.set(announce))
        yield


def step(function: F) -> F:
    """Compiles a function that only kernels call."""
    return cast(F, Step(function, **_OPTIONS))


def inline(function: F) -> F:
    """Compiles a `step` into its callers, for the inner loops, where a call costs too much."""
    return cast(F, Step(function, forceinline=True, **_OPTIONS))
