"""The optional dependencies, and what to tell a user who lacks one."""

from importlib.util import find_spec
from typing import Literal

from shopfloor.errors import InputError

_PROVIDES = {"exact": ("ortools", "OR-Tools"), "cluster": ("distributed", "Dask")}


def require(extra: Literal["exact", "cluster"]) -> None:
    module, name = _PROVIDES[extra]
    if find_spec(module) is None:
        raise InputError(f"this needs {name}, which is not installed", f'In a clone, run: pip install ".[{extra}]"')
