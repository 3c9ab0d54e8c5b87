"""This module reads a workbook's sheet of settings."""

from collections.abc import Callable
from typing import Any

from shopfloor.errors import InputError
from shopfloor.formats.columns import fold
from shopfloor.sheets import layout, layout_1
from shopfloor.sheets.headers import find_header
from shopfloor.sheets.page import Column, Page
from shopfloor.sheets.sheet import Sheet
from shopfloor.wording import show, show_some, suggest

_FORMATS = (layout_1.WORKBOOK_FORMAT, layout.WORKBOOK_FORMAT)


class Settings:
    """This class holds the filled settings as they were written. `format` is the workbook's mark, if it has one."""

    def __init__(self, sheet: Sheet | None) -> None:
        self.entries: list[tuple[str, str, object]] = []
        self.format: str | None = None
        if sheet is not None:
            synonyms = {"setting": ["einstellung", "parameter", "key"], "value": ["wert"]}
            table = find_header(sheet, synonyms, required=["setting", "value"])
            pairs = table.body[[table.roles["setting"], table.roles["value"]]].itertuples(name=None)
            self.entries = [(table.place(row), str(name), cell) for row, name, cell in pairs if cell != ""]
        # The format comes first, since a later one may have settings that this version does not know.
        for place, name, cell in self.entries:
            if fold(name) == "format":
                self.format = str(cell).lower()
                if self.format not in _FORMATS:
                    cure = f"This version reads {show_some(_FORMATS)}; a later format needs a newer cobotshop."
                    raise InputError(f"the format {show(str(cell))} is not known", cure, place=place)

    def read(self, page: Page, read_cell: Callable[[Column, object], Any]) -> dict[str, Any]:
        known = {fold(name): column for column in page.columns for name in column.names}
        settings: dict[str, Any] = {}
        for place, name, cell in self.entries:
            try:
                if (column := known.get(fold(name))) is None:
                    raise InputError(
                        f"unknown setting {show(name)}", suggest(name, (one.label for one in page.columns))
                    )
                if column.role in settings:
                    raise InputError(f"the setting {show(name)} appears twice", "Keep one of them.")
                settings[column.role] = read_cell(column, cell)
            except InputError as error:
                error.place = place
                raise
        settings.pop("format", None)
        return settings
