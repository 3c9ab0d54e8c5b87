"""A study's folder holds one file for each finished run, and a lock against a second study."""

import errno
import json
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, get_args

from cobotshop.studies.attempt import Attempt
from cobotshop.studies.records import RunRecord, Status
from cobotshop.studies.runs import Run
from shopfloor.errors import InputError
from shopfloor.files import write_text

FORMAT = "cobotshop-run/1"


class Store:
    def __init__(self, folder: Path) -> None:
        self._runs = folder / "runs"

    def save(self, run: Run, attempt: Attempt) -> None:
        document = {"format": FORMAT, "problem": run.blank.problem, "options": run.options, **attempt}
        write_text(self._path(run), json.dumps(document, default=str) + "\n")

    def load(self, run: Run) -> RunRecord | None:
        """Return the stored result under the run's present labels, or None if it is missing or damaged."""
        path = self._path(run)
        try:
            document = json.loads(path.read_bytes())
            if document["format"] == FORMAT and document["status"] in get_args(Status):
                _note_other_version(document["options"].get("version"), run.options.get("version"))
                return _record(run.blank, document)
            later = document["format"] != FORMAT and re.fullmatch(r"cobotshop-run/[0-9]+", document["format"])
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError):
            later = None
        if later:
            cause = f"a later version of cobotshop wrote this run ({later[0]})"
            raise InputError(cause, "Upgrade cobotshop, or choose another output folder.", file=str(path))
        warnings.warn(f"{path} is damaged, so its run is made again.", stacklevel=2)
        return None

    def _path(self, run: Run) -> Path:
        return self._runs / f"{run.key}.json"


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Hold the folder for one study. The system frees the lock however the process ends."""
    try:
        (folder / "runs").mkdir(parents=True, exist_ok=True)
        file = (folder / ".lock").open("ab")
    except OSError as error:
        cause = f"cannot write there ({error.strerror})"
        raise InputError(cause, "Choose another output folder.", file=str(folder)) from error
    with file:
        try:
            _lock(file)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                cure = "Wait for it to end, or choose another output folder."
                raise InputError("another study is running in this folder", cure, file=str(folder)) from None
            warnings.warn(f"{folder} cannot be locked ({error.strerror}): start no second study there.", stacklevel=2)
        yield Store(folder)


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _note_other_version(stored: str | None, present: str | None) -> None:
    if stored != present:  # one text from one line, so it is shown once
        cure = "Choose another output folder to make them anew."
        warnings.warn(f"Runs made by cobotshop {stored} are kept as they are. {cure}", stacklevel=1)


def _record(blank: RunRecord, document: dict[str, Any]) -> RunRecord:
    record = replace(blank, status=document["status"], error=document.get("error", ""), peak_mb=document.get("peak_mb"))
    if record.status != "done":
        return record
    plan = document["plan"]
    span = "cycle_time" if "cycle_time" in plan else "makespan"
    return replace(
        record,
        value=plan["objective"]["value"],
        progress=tuple((seconds, value) for seconds, value in plan["run"]["progress"]),
        makespan=plan[span],
        makespan_bound=plan.get(f"{span}_bound"),
        cost=plan.get("cost"),
        deviation=plan.get("deviation", 0) if plan.get("kind") == "cell" else None,
        objective_bound=plan.get("objective_bound"),
        **{name: plan["run"][name] for name in ("seconds", "mining_seconds", "iterations", "moves", "stopped_by")},
    )
