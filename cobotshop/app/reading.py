"""What a worker does to make a problem: from an upload, from an example, or from another problem and some edits."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from cobotshop.app.edits import Body, Edit
from cobotshop.app.errors import refusal_of
from cobotshop.app.store import Record, files_in
from cobotshop.app.views import problem_view
from cobotshop.planning import inference
from cobotshop.planning.logs import how_it_was_read, reading_of
from cobotshop.solving import problems, sources
from cobotshop.solving.kinds import Problem, kind_of
from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.files import write_text
from shopfloor.formats.archives import open_unpacked
from shopfloor.shop.shop import Shop

if TYPE_CHECKING:
    from shopfloor.sheets import Sheet, Table

PROBLEM, VIEW = "problem.json", "view.json"
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".zip")
_SAMPLE_ROWS, _MOST_COLUMNS = 5, 200


class Corrections(Body):
    """These are keywords of `read`, or for a log those of `read_log` and `from_log`."""

    read_as: Literal["problem", "log"] | None = Field(default=None, description="Default: by the content.")
    columns: dict[str, str] = Field(
        default={}, description='The header for each role. "ignore" takes headers to leave unread.'
    )
    encoding: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    start_date: str | None = None
    format: str | None = None
    instance: str | None = None
    stations: int | None = None
    shifts: bool = Field(default=False, description="For a log: infer weekly shifts.")
    estimate_times: bool = Field(default=False, description="For a log: accept single timestamps.")


_FOR_BOTH = {"columns", "encoding", "timezone", "date_order"}
_FOR_LOGS = {"shifts", "estimate_times"}


@contextmanager
def told_without(folder: Path | None) -> Iterator[list[str]]:
    """Collect the block's warnings in a list. They and its errors name a file of this folder as the user does."""

    def short(text: object) -> str:
        return str(text).replace(f"{folder}{os.sep}", "") if folder else str(text)

    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        try:
            yield notes
        except InputError as error:
            error.file, error.cause, error.place = short(error.file), short(error.cause), short(error.place)
            raise
    notes[:0] = dict.fromkeys(short(each.message) for each in caught)


def load_problem(folder: Path) -> Problem:
    """Errors and the report call the file by the name under which the user can download it."""
    with warnings.catch_warnings(action="ignore"):
        problem = problems.read(folder / PROBLEM)
    sources.remember(problem, Path(PROBLEM))
    return problem


def from_example(name: str | None, folder: Path) -> Record:
    return _keep(problems.example(name), folder, notes=[])


def from_edits(parent: Path, edits: Sequence[Edit], folder: Path) -> Record:
    shop, texts = load_problem(parent), []
    if not isinstance(shop, Shop):
        raise InputError(f"only a shop can be changed here, not a {kind_of(shop).NOUN}", "Change its file instead.")
    with told_without(None) as notes:
        for edit in edits:
            shop, text = edit.apply(shop)
            texts.append(text)
    return _keep(shop, folder, notes=notes) | {"changes": texts}


def from_upload(upload: Path, corrections: Corrections, folder: Path) -> Record:
    """A refusal has the tables too, so that the user can say which column is which."""
    from shopfloor.sheets import NoHeaderError  # pandas is slow to import.

    paths = list(files_in(upload).values())
    read_as = corrections.read_as or "problem"
    try:
        with told_without(upload) as notes:
            if corrections.read_as is None and _is_xes(paths):
                read_as = "log"
            try:
                problem = _from_log(paths, corrections, notes) if read_as == "log" else _from_files(paths, corrections)
            except InputError as error:
                if corrections.read_as or read_as == "log" or not (timing := _log_timing(paths, corrections)):
                    raise
                # A routing with dates and a fault in one row must keep its own error.
                if timing == "instants" or not isinstance(error, NoHeaderError):
                    error.cure += " If this is a production log, have it read as one."
                    raise
                read_as = "log"
                problem = _from_log(paths, corrections, notes)
    except InputError as error:
        refusal = refusal_of(error)
        refusal.fields |= _how_read(paths, corrections, read_as)
        raise refusal from None
    return _keep(problem, folder, notes=notes, **_how_read(paths, corrections, read_as))


def _keep(problem: Problem, folder: Path, **view: Any) -> Record:
    problems.write(problem, folder / PROBLEM)
    view |= problem_view(problem)
    write_text(folder / VIEW, json.dumps(view, allow_nan=False))
    return {"name": problem.name, "kind": view["kind"], "size": view["size"]}


def _from_files(paths: list[Path], corrections: Corrections) -> Problem:
    return problems.read(paths, **corrections.model_dump(exclude={"read_as", *_FOR_LOGS}))


def _from_log(paths: list[Path], corrections: Corrections, notes: list[str]) -> Shop:
    if len(paths) > 1:
        raise InputError("a log is one file, and these are several", "Upload it alone.", place="file")
    for name in corrections.model_dump(exclude={"read_as", *_FOR_BOTH, *_FOR_LOGS}, exclude_none=True):
        raise InputError("it applies to a problem's file, not to a log", "Leave it out.", place=name)
    reading = reading_of(paths[0], **corrections.model_dump(include=_FOR_BOTH))
    rules = inference.settle_rules(releases="auto", **corrections.model_dump(include=_FOR_LOGS))
    inferred = inference.infer_from_file(reading, paths[0], rules)
    notes += ["The file is read as a production log.", *how_it_was_read(reading), *inferred.assumptions]
    return inferred.shop


def _is_xes(paths: list[Path]) -> bool:
    with suppress(InputError), open_unpacked(paths[0]) as stream:
        head = stream.read(4096)
        return ".xes" in paths[0].name.lower() or (head.lstrip()[:1] == b"<" and b"<log" in head)
    return False


def _log_timing(paths: list[Path], corrections: Corrections) -> str | None:
    """Say how the file gives its times as a log, if it can be read as one."""
    if len(paths) == 1:
        with suppress(InputError):
            return reading_of(paths[0], **corrections.model_dump(include=_FOR_BOTH)).timing
    return None


def _how_read(paths: list[Path], corrections: Corrections, read_as: str) -> Record:
    tables: list[Record] = []
    if all(path.suffix.lower() in _TABLE_ENDINGS for path in paths):
        with suppress(InputError):
            sheets = _sheets(paths, corrections.encoding)
            tables = list((_log_tables if read_as == "log" else _shop_tables)(sheets, corrections.columns))
    return {"read_as": read_as, "corrections": corrections.model_dump(exclude_defaults=True), "tables": tables}


def _sheets(paths: list[Path], encoding: str | None) -> list["Sheet"]:
    from shopfloor.sheets import reading

    files = list(reading.table_files(paths))
    if [name for name, _ in files] == [paths[0].name]:
        return reading.parse_sheets(files[0][1], encoding=encoding, limit=limits.FILE_BYTES, most_rows=limits.ROWS)
    return reading.parse_files(files, encoding)


def _shop_tables(sheets: list["Sheet"], chosen: Mapping[str, str]) -> Iterator[Record]:
    from shopfloor.sheets.finding import IGNORE
    from shopfloor.sheets.shop_reading import likely_tables

    for page, table in likely_tables(sheets, chosen):
        yield _table_view(table, page.title, table.roles, [*(column.role for column in page.columns), IGNORE])


def _log_tables(sheets: list["Sheet"], chosen: Mapping[str, str]) -> Iterator[Record]:
    from eventlogs.reading.roles import SYNONYMS, chosen_roles, complete_roles
    from shopfloor.sheets import find_header

    for sheet in sheets:
        for columns in (chosen, {}):  # A wrong choice must not hide the table in which the user can mend it.
            with suppress(InputError):
                table = find_header(sheet, SYNONYMS, required=(), columns=columns)
                roles = complete_roles(table.roles, list(table.body), chosen_roles(columns))
                yield _table_view(table, "Log", roles, list(SYNONYMS))
                break


def _table_view(table: "Table", title: str, roles: Mapping[str, str], choices: list[str]) -> Record:
    role_of, sample = {header: role for role, header in roles.items()}, table.body.head(_SAMPLE_ROWS)
    columns = [
        {"header": header, "role": role_of.get(header), "samples": [str(cell)[:80] for cell in sample[header]]}
        for header in list(sample)[:_MOST_COLUMNS]
    ]
    return {"sheet": table.sheet.label, "table": title, "rows": len(table.body), "columns": columns, "roles": choices}
