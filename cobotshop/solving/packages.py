"""The way to those of our packages whose plain names a researcher's own script or folder may have taken."""

from importlib.util import find_spec
from pathlib import Path

from shopfloor.errors import InputError

_LANDMARKS = {"mining": "patterns/replay.py", "eventlogs": "xes.py"}


def require_mining() -> None:
    """Call before a search, so that none is made whose result cannot be mined and written."""
    _require_ours("mining")
    _require_ours("eventlogs")


def _require_ours(package: str) -> None:
    found = find_spec(package)
    origin = (found and found.origin) or package
    if not (Path(origin).parent / _LANDMARKS[package]).is_file():
        cure = "Rename yours, or use the cobotshop command, which does not look in the current folder."
        raise InputError(f"it hides cobotshop's package `{package}`", cure, file=origin)
