"""The folder that results go to."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from cobotshop.phrases import listed
from cobotshop.solving.kinds import Problem
from cobotshop.solving.saving import Saver
from cobotshop.solving.sources import source_of
from shopfloor.errors import InputError

RUNS = Path("runs")
_CURE = "Choose another output folder."


def require_writable(folder: Path, names: Sequence[str], *, inputs: Sequence[Path]) -> None:
    """Raise InputError unless the files `names` can go into `folder` and none is an input. Nothing is left there."""
    with _explained(folder):
        real = Path(os.path.realpath(folder))
        existing = next(path for path in (real, *real.parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file, not a folder", _CURE, file=str(folder))
        # We try it out, because permission bits say nothing of read-only mounts, quotas or names that are too long.
        with TemporaryDirectory(dir=existing, prefix=".cobotshop-") as trial:
            (Path(trial) / real.relative_to(existing)).mkdir(parents=True, exist_ok=True)
        for name in names:
            target = real / name
            if target.exists() and not target.is_file():
                raise InputError("this is not a file that a result can replace", _CURE, file=str(folder / name))
            if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
                raise InputError("this is the input, and a result would replace it", _CURE, file=str(folder / name))


def require_destination(problem: Problem, folder: Path, names: Sequence[str], *other_inputs: Path) -> None:
    """Do as `require_writable` does, and count the problem's own file among the inputs."""
    source = source_of(problem)
    require_writable(folder, names, inputs=[*source.files, *other_inputs] if source else other_inputs)


def saver_for(problem: Problem, file: str | os.PathLike[str] | None, every: float) -> Saver | None:
    """Refuse, before any search, a file that cannot take the best plan so far."""
    if file is None:
        return None
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"{file!r} is no path", 'Name a file, such as "best.json".', place="save_to")
    path = Path(file).absolute()
    require_destination(problem, path.parent, [path.name])
    return Saver(lambda: path, every)


def make_folder(folder: Path) -> None:
    with _explained(folder):
        Path(os.path.realpath(folder)).mkdir(parents=True, exist_ok=True)  # `folder` may be a link to a new folder.
        folder.mkdir(parents=True, exist_ok=True)


def note_stale(candidates: Iterable[Path], written: Sequence[Path]) -> None:
    """An earlier run's files are the user's to remove, but must not pass for this run's."""
    if stale := sorted(str(path) for path in candidates if path.exists() and path not in written):
        warnings.warn(f"From an earlier run, and left as they are: {listed(stale, 4)}.", stacklevel=4)


def new_run_folder(label: str) -> Path:
    """Make a folder under runs/ that no other run has, even one that ends in the same second."""
    make_folder(RUNS)
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{label[:40]}"
    attempts = count(2)
    folder = RUNS / stem
    with _explained(RUNS):
        while True:
            try:
                folder.mkdir()
            except FileExistsError:
                folder = RUNS / f"{stem}-{next(attempts)}"
            else:
                return folder


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write there ({error.strerror or error})", _CURE, file=str(folder)) from error
