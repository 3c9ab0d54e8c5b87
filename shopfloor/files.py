"""This module writes files so that a reader, or a crash, never meets half of one."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from shopfloor.errors import InputError

StrPath = str | os.PathLike[str]


@contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` once the block ends well. Missing folders are made."""
    target = Path(os.path.realpath(path))  # write through a link, as open() does
    if target.exists() and not target.is_file():
        raise InputError("this is not a regular file", "Give the name of a file to write.", file=str(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # The file may be new, or the file system without modes.
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror or error})",
            "Choose a folder that you may write to and that has room, and close programs that hold the file.",
            file=str(path),
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: StrPath, text: str) -> None:
    """Write `text` atomically as UTF-8, with its line ends as they are."""
    with atomic_write(path) as file:
        file.write(text.encode(errors="backslashreplace"))  # a path may hold bytes that are no characters
