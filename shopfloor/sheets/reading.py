"""This module reads files of tables: CSV or xlsx, judged by their content, alone or in a folder or a zip archive."""

import io
import sys
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.files import StrPath
from shopfloor.formats.archives import ZIP_MARK, check_zip, read_bytes
from shopfloor.formats.decoding import decode, naming
from shopfloor.sheets.delimited import parse_delimited
from shopfloor.sheets.sheet import Sheet

_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm")


def read_sheets(path: StrPath, *, encoding: str | None = None, limit: int = limits.UNPACKED_BYTES) -> list[Sheet]:
    """Return the sheets of a workbook, or the one of a CSV file. `limit` is in bytes, once unpacked."""
    with naming(path):
        return parse_sheets(read_bytes(path, limit=limit), encoding=encoding, limit=limit)


def parse_sheets(
    data: bytes, *, encoding: str | None = None, limit: int = limits.UNPACKED_BYTES, most_rows: int = sys.maxsize
) -> list[Sheet]:
    if data.startswith(ZIP_MARK):
        from shopfloor.sheets.xlsx import parse_xlsx  # openpyxl is slow to import

        return parse_xlsx(data, limit)
    return [parse_delimited(*decode(data, encoding=encoding), most_rows)]


def table_files(paths: Iterable[StrPath]) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of each file, and of each table in a folder or a zip archive."""
    for path in map(Path, paths):
        members = sorted(each for each in path.iterdir() if _is_table(each.name)) if path.is_dir() else [path]
        if not members:
            raise InputError(
                "this folder cannot be read: it holds no CSV file and no workbook", "Check the name.", file=str(path)
            )
        for member in members:
            with naming(member):
                yield from unpacked(member.name, read_bytes(member))


def unpacked(name: str, data: bytes) -> list[tuple[str, bytes]]:
    """Return the tables in a zip archive that is no workbook, or else the file itself."""
    if data.startswith(ZIP_MARK) and "[Content_Types].xml" not in (names := check_zip(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            tables = [PurePosixPath(each) for each in sorted(names) if _is_table(PurePosixPath(each).name)]
            return [(each.name, archive.read(str(each))) for each in tables] or [(name, data)]
    return [(name, data)]


def parse_files(files: Iterable[tuple[str, bytes]], encoding: str | None) -> list[Sheet]:
    """Return the sheets of several files together. A CSV file is a sheet that is named after it."""
    sheets: list[Sheet] = []
    size = 0
    for name, data in files:
        if (size := size + len(data)) > limits.FILE_BYTES:
            raise InputError(f"the files are above the limit of {limits.FILE_BYTES >> 20} MiB", "Leave some out.")
        if any(sheet.file == name for sheet in sheets):
            raise InputError("two files have this name", "Give each once, and under its own name.", file=name)
        with naming(name):
            own = parse_sheets(data, encoding=encoding, limit=limits.FILE_BYTES, most_rows=limits.ROWS)
        sheets += [replace(sheet, file=name, name=sheet.name or Path(name).stem) for sheet in own]
    return sheets


def _is_table(name: str) -> bool:
    """Excel and macOS leave files of their own beside those that are open or copied."""
    return name.lower().endswith(_ENDINGS) and not name.startswith((".", "~$"))
