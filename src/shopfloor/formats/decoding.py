"""The one place where a file's bytes become text."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.files import StrPath

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
}


@contextmanager
def naming(path: StrPath) -> Iterator[None]:
    """Put the file's name on any InputError that the block raises."""
    try:
        yield
    except InputError as error:
        error.file = error.file or str(path)
        raise


def read_text(path: StrPath) -> str:
    """A file's text, never blank, without a byte-order mark and with "\\n" for every line end."""
    data = _read_bytes(path)
    for signature, kind in _BINARY_KINDS.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}, which cannot be read", "Give a JSON or plain text file.")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if error.reason in ("unexpected end of data", "truncated data"):
            raise InputError("the file is cut off within a character", "Copy or export it again.") from None
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the byte 0x{data[error.start]:02X} is not {encoding.upper()} text"
        raise InputError(cause, "Save the file with the encoding UTF-8.", place=f"line {line}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes", "Give a JSON or plain text file.")
    if not text.strip():
        raise InputError("the file is empty", "Check the name, or export the file again.")
    if text.lstrip().startswith("```"):
        raise InputError("the text is wrapped in a Markdown code fence", "Remove the lines that start with ```.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: StrPath) -> bytes:
    source = Path(path)
    try:
        with source.open("rb") as file:
            # A pipe has no size to ask for, so the read is capped too.
            data = file.read(limits.FILE_BYTES + 1) if source.stat().st_size <= limits.FILE_BYTES else None
    except FileNotFoundError:
        raise InputError("there is no such file", "Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", "Give a file that you may read.") from None
    if data is None or len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is above the limit of {limits.FILE_BYTES >> 20} MiB", "Plan the shop in parts.")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Every format starts with ASCII, so zero bytes give unmarked UTF-16 away.
    zeros = tuple(byte == 0 for byte in data[:4])
    if zeros == (False, True, False, True):
        return "utf-16-le"
    return "utf-16-be" if zeros == (True, False, True, False) else "utf-8"
