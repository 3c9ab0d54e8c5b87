"""The optional dependencies, and what to tell a user who lacks one."""

from importlib.util import find_spec
from typing import Literal

from shopfloor.errors import InputError

_PROVIDES = {
    "exact": {"ortools": "OR-Tools"},
    "cluster": {"distributed": "Dask"},
    "app": {"fastapi": "FastAPI", "uvicorn": "uvicorn", "python_multipart": "python-multipart"},
}


def require(extra: Literal["exact", "cluster", "app"]) -> None:
    for module, name in _PROVIDES[extra].items():
        if find_spec(module) is None:
            cure = f'In a clone, run: pip install ".[{extra}]"'
            raise InputError(f"this needs {name}, which is not installed", cure)
