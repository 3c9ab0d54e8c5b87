"""The folder of a search's results, which holds the best plan so far until they are written."""

from contextlib import suppress
from functools import cached_property
from itertools import chain, count
from os.path import lexists
from pathlib import Path

from cobotshop.cli import terminal
from cobotshop.output.folders import new_run_folder
from cobotshop.solving.saving import Saver

STEM = "best-so-far"


class RunFolder:
    """Without `out`, a new folder is made once there is something to write."""

    def __init__(self, out: Path | None, label: str, save_every: float, start: Path | None = None) -> None:
        self._out, self._label, self._start = out, label, start
        self.saver = Saver(self._free_file, save_every, self._announce)

    @cached_property
    def path(self) -> Path:
        return self._out or new_run_folder(self._label)

    def remove_saved_plan(self) -> None:
        """The results supersede it."""
        if self.saver.file:
            with suppress(OSError):
                self.saver.file.unlink()

    def _free_file(self) -> Path:
        """What a killed run left may be hours of work, so only a run that starts from it may replace it."""
        names = chain([f"{STEM}.json"], (f"{STEM}-{number}.json" for number in count(2)))
        return next(file for name in names if not lexists(file := self.path / name) or self._is_start(file))

    def _is_start(self, file: Path) -> bool:
        return self._start is not None and file.resolve() == self._start.resolve()

    @staticmethod
    def _announce(file: Path) -> None:
        terminal.note(f"The best plan so far is kept in {file}.")
