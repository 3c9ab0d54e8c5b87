"""The way to the `experiments` package, whose name a researcher's own folder may have taken."""

from importlib.util import find_spec
from pathlib import Path

from shopfloor.errors import InputError


def require_bench() -> None:
    """Call before importing from `experiments`."""
    found = find_spec("experiments")
    folder = Path(found.origin).parent if found and found.origin else None
    if folder is None or not (folder / "generators" / "uneven.py").is_file():
        cure = "Rename yours, or use the cobotshop command, which does not look in the current folder."
        raise InputError("it hides cobotshop's package `experiments`", cure, file=str(found and found.origin))
