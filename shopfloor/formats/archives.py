"""This module opens files that may be packed, without ever unpacking more than a limit."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.files import StrPath
from shopfloor.formats.xml import refuse_entities

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
_CHUNK = 2**20


@contextmanager
def open_unpacked(path: StrPath, *, limit: int = limits.UNPACKED_BYTES) -> Iterator[BinaryIO]:
    """Return the bytes of a plain or gzipped file, as a stream that can `peek`.

    Reading past `limit` bytes is refused.
    """
    source = Path(path)
    try:
        file = source.open("rb")
    except FileNotFoundError:
        raise InputError("there is no such file", "Check the name and the folder.") from None
    except OSError as error:
        raise _unreadable(error) from None
    with file:
        packed = file.peek(2).startswith(_GZIP_MARK)
        if source.stat().st_size > limit:
            raise _too_large(limit, packed=False)
        yield io.BufferedReader(_Capped(gzip.GzipFile(fileobj=file) if packed else file, limit, packed), _CHUNK)


def read_bytes(path: StrPath, *, limit: int = limits.FILE_BYTES) -> bytes:
    """Return all the bytes of a plain or gzipped file."""
    with open_unpacked(path, limit=limit) as stream:
        return stream.read()


def check_zip(data: bytes, *, limit: int = limits.FILE_BYTES) -> list[str]:
    """Return the names in a zip archive, which must unpack to at most `limit` bytes and declare no XML entities."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if len(members) > limits.ARCHIVE_MEMBERS:
                cause = f"the archive holds more than the limit of {limits.ARCHIVE_MEMBERS:,} files"
                raise InputError(cause, "Save the table alone.")
            # zipfile gives no byte beyond a member's declared size, so the sum can be trusted.
            if sum(member.file_size for member in members) > limit:
                raise _too_large(limit, packed=True)
            for member in members:
                with archive.open(member) as stream:
                    refuse_entities(stream)
            return archive.namelist()
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError):
        cause = "this workbook or zip archive is damaged, cut off or locked"
        raise InputError(cause, "Copy it again, or save it without a password.") from None


class _Capped(io.RawIOBase):
    """The stream counts as it reads, since neither a pipe nor a gzip stream has a size to ask for."""

    def __init__(self, stream: io.BufferedIOBase, limit: int, packed: bool) -> None:
        self._stream, self._limit, self._packed = stream, limit, packed
        self._count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = self._stream.readinto(buffer)
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise InputError("the gzip archive is damaged or cut off", "Copy or export it again.") from None
        except OSError as error:
            raise _unreadable(error) from None
        self._count += count
        if self._count > self._limit:
            raise _too_large(self._limit, self._packed)
        return count


def _too_large(limit: int, packed: bool) -> InputError:
    subject = "the archive unpacks to more than" if packed else "the file is above"
    return InputError(f"{subject} the limit of {limit / 2**20:g} MiB", "Split it into smaller files.")


def _unreadable(error: OSError) -> InputError:
    return InputError(f"cannot be read ({error.strerror})", "Give a file that you may read.")
