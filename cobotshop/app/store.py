"""Keeps uploads, problems and runs: a row of SQLite for each, and a folder with its files.

A folder is filled before its row is added, and removed after its row, so a kill leaves no row without its files.
"""

import json
import secrets
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from cobotshop.app import limits
from cobotshop.app.errors import Refusal
from shopfloor.errors import InputError
from shopfloor.wording import show

FORMAT = 1
DATABASE = "store.sqlite"
_TABLES = ("uploads", "problems", "runs")
_OTHER_FOLDER = "Choose another folder with --data."

Table = Literal["uploads", "problems", "runs"]
Record = dict[str, Any]


class Store:
    """Any thread may use it. It holds the database's lock until it is closed, which keeps a second server out."""

    def __init__(self, root: Path) -> None:
        self.root = root.absolute()
        self.lock = threading.RLock()
        """Whoever holds it can make several calls as one step."""
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            self._db = sqlite3.connect(self.root / DATABASE, timeout=1, isolation_level=None, check_same_thread=False)
            try:
                self._prepare(root)
            except BaseException:
                self._db.close()
                raise
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                cause, cure = "another server uses this store", f"Stop that one first. Or {_OTHER_FOLDER.lower()}"
            else:
                cause, cure = f"the store cannot be opened ({error})", _OTHER_FOLDER
            raise InputError(cause, cure, file=str(root / DATABASE)) from None

    def _prepare(self, root: Path) -> None:
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
        self._db.execute("BEGIN EXCLUSIVE")
        if (found := self._db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
            cause = f"the store has format {found}, and this release reads up to format {FORMAT}"
            raise InputError(cause, f"Update cobotshop. Or {_OTHER_FOLDER.lower()}", file=str(root / DATABASE))
        if not found:
            for table in _TABLES:
                columns = "number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, record TEXT NOT NULL"
                self._db.execute(f"CREATE TABLE {table} ({columns})")
            self._db.execute("CREATE INDEX runs_by_status ON runs (json_extract(record, '$.status'))")
            self._db.execute(f"PRAGMA user_version = {FORMAT}")
        self._db.execute("COMMIT")

    def close(self) -> None:
        with self.lock:
            self._db.close()

    def folder(self, table: Table, record: Record) -> Path:
        """It takes a record rather than an id, so that no text of a request becomes part of a path."""
        return self.root / table / record["id"]

    @contextmanager
    def new_folder(self, table: Table) -> Iterator[Path]:
        """Yield a folder whose name is a new id. It is removed again if the block fails."""
        folder = self.root / table / secrets.token_hex(8)
        folder.mkdir(parents=True)
        try:
            yield folder
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def add(self, table: Table, folder: Path, **fields: Any) -> Record:
        record = {"id": folder.name, "created": datetime.now(UTC).isoformat(timespec="seconds"), **fields}
        self._run(f"INSERT INTO {table} (id, record) VALUES (?, ?)", record["id"], json.dumps(record))
        return record

    def get(self, table: Table, id: str) -> Record:
        if found := self.find(table, id=id):
            return found[0]
        noun = table.removesuffix("s")
        raise Refusal(404, f"there is no {noun} {show(id)}", "Check the id. It may have been deleted.", noun)

    def find(self, table: Table, **wanted: str | bool) -> list[Record]:
        """Return the records whose fields have these values, oldest first."""
        tests = ["id = ?" if name == "id" else f"json_extract(record, '$.{name}') = ?" for name in wanted]
        where = " AND ".join(tests) or "1"
        rows = self._run(f"SELECT record FROM {table} WHERE {where} ORDER BY number", *wanted.values())
        return [json.loads(text) for (text,) in rows]

    def update(self, table: Table, id: str, **fields: Any) -> Record:
        with self.lock:
            record = self.get(table, id) | fields
            self._run(f"UPDATE {table} SET record = ? WHERE id = ?", json.dumps(record), id)
        return record

    def delete(self, table: Table, record: Record) -> None:
        self._run(f"DELETE FROM {table} WHERE id = ?", record["id"])
        shutil.rmtree(self.folder(table, record), ignore_errors=True)

    def drop_spare_uploads(self) -> None:
        with self.lock:
            used = {record.get("upload") for record in (*self.find("problems"), *self.find("runs"))}
            for upload in [each for each in self.find("uploads") if each["id"] not in used][: -limits.SPARE_UPLOADS]:
                self.delete("uploads", upload)

    def _run(self, statement: str, *values: object) -> list[Any]:
        with self.lock:
            return self._db.execute(statement, values).fetchall()


def files_in(folder: Path) -> dict[str, Path]:
    """Return the files below a folder by their relative names, without links and the drafts of atomic writes."""
    found = (path for path in sorted(folder.rglob("[!.]*")) if path.is_file() and not path.is_symlink())
    return {path.relative_to(folder).as_posix(): path for path in found}
