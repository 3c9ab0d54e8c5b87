import sqlite3
from contextlib import closing

import pytest

from cobotshop import InputError
from cobotshop.app import limits
from cobotshop.app.store import DATABASE, FORMAT, Store


def test_a_later_format_is_refused_and_left_as_it_is(tmp_path):
    with closing(sqlite3.connect(tmp_path / DATABASE)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")
    before = (tmp_path / DATABASE).read_bytes()
    with pytest.raises(InputError, match=f"the store has format {FORMAT + 1}.*Update cobotshop"):
        Store(tmp_path)
    assert (tmp_path / DATABASE).read_bytes() == before


def test_a_damaged_store_is_refused(tmp_path):
    (tmp_path / DATABASE).write_text("no database " * 100)
    with pytest.raises(InputError, match="cannot be opened"):
        Store(tmp_path)


def test_only_old_uploads_that_nothing_uses_are_dropped(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SPARE_UPLOADS", 1)
    with closing(Store(tmp_path)) as store:

        def add(table, **fields):
            with store.new_folder(table) as folder:
                return store.add(table, folder, **fields)["id"]

        read, progress, _, newest = (add("uploads") for _ in range(4))
        add("problems", upload=read), add("runs", upload=progress)
        store.drop_spare_uploads()
        assert [upload["id"] for upload in store.find("uploads")] == [read, progress, newest]
    assert {path.name for path in tmp_path.glob("uploads/*")} == {read, progress, newest}
