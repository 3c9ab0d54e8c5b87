"""This module is the one place where a file's bytes become text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.files import StrPath
from shopfloor.formats.archives import ZIP_MARK, read_bytes
from shopfloor.formats.notes import Notes
from shopfloor.formats.xml import declared_encoding
from shopfloor.wording import show

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_KINDS = {
    ZIP_MARK: ("a workbook or a zip archive", "Give a JSON or plain text file."),
    b"\xd0\xcf\x11\xe0": ("an old or password-protected Office document", "Save it as xlsx or CSV, with no password."),
    b"\x1f\x8b": ("a gzip archive within another", "Unpack it."),
    b"%PDF": ("a PDF document", "Export the data itself."),
}
# Western words have few accented letters in a row, and next to none that pair up as UTF-8 would.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{4}|(?:[\x81-\x90][@-\xfc]){2}|[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}"
)
_OTHER_ENCODING = "Save the file with the encoding UTF-8, or name its encoding with --text-encoding."


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...]


@contextmanager
def naming(path: StrPath) -> Iterator[None]:
    """Put the file's name on any InputError that the block raises."""
    try:
        yield
    except InputError as error:
        error.file = error.file or str(path)
        raise


def read_text(path: StrPath, *, encoding: str | None = None, limit: int = limits.FILE_BYTES) -> str:
    """Return the text of a plain or gzipped file, as `decode` gives it. An assumed encoding is warned of."""
    text, notes = decode(read_bytes(path, limit=limit), encoding=encoding)
    Notes(assumed=list(notes)).warn(path)
    return text


def decode(data: bytes, *, encoding: str | None = None) -> Decoded:
    """Return text that is never blank, without a byte-order mark and with "\\n" for every line end.

    A mark outranks `encoding`. With neither, the text is UTF-8, or else Windows-1252 where that is plausible.
    """
    for signature, (kind, cure) in _BINARY_KINDS.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}, which cannot be read", cure)
    text, notes = _decode(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    if "\0" in text:
        raise InputError("this is not a text file: it holds zero bytes", "Give a JSON or plain text file.")
    if not text or text.isspace():
        raise InputError("the file is empty", "Check the name, or export the file again.")
    if re.match(r"\s*```", text):
        raise InputError("the text is wrapped in a Markdown code fence", "Remove the lines that start with ```.")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), notes)


def _decode(data: bytes, asked: str | None) -> Decoded:
    asked = None if asked is None else _codec(asked)
    certain = _marked_encoding(data) or asked
    encoding = certain or _declared_encoding(data)
    try:
        return Decoded(data.decode(encoding), ())
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        if not certain and not _NOT_WESTERN.search(data):
            with suppress(UnicodeDecodeError):
                note = f"line {line} is not UTF-8, so the file is read as Windows-1252; --text-encoding names another"
                return Decoded(data.decode("cp1252"), (note,))
        if error.reason in ("unexpected end of data", "truncated data"):
            raise InputError("the file is cut off within a character", "Copy or export it again.") from None
        cause = f"the byte 0x{data[error.start]:02X} is not {encoding.upper()} text"
        raise InputError(cause, _OTHER_ENCODING, place=f"line {line}") from None


def _codec(name: str) -> str:
    try:
        "a".encode(name)  # unlike a look-up, this refuses codecs that are not for text
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown text encoding {show(name)}", "Use a name such as utf-8 or cp1250.") from None
    return name


def _declared_encoding(data: bytes) -> str:
    name = declared_encoding(data[:200]) or "utf-8"
    # Programs often declare UTF-16 and then save UTF-8; real UTF-16 has been recognised by now.
    return "utf-8" if name.lower().startswith("utf") else _codec(name)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Every format starts with Latin letters or digits, so zero bytes give unmarked UTF-16 away.
    zeros = tuple(byte == 0 for byte in data[:4])
    if zeros == (False, True, False, True):
        return "utf-16-le"
    return "utf-16-be" if zeros == (True, False, True, False) else None
