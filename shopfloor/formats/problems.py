"""This module reads a problem: which format a file is in, judged by its content."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from shopfloor import limits
from shopfloor.cell.cell import Cell
from shopfloor.errors import InputError
from shopfloor.files import StrPath
from shopfloor.formats.archives import ZIP_MARK, read_bytes
from shopfloor.formats.bill_of_materials import find_tree, parse_bill_of_materials, read_tree
from shopfloor.formats.decoding import decode, naming
from shopfloor.formats.instances import has_instances, pick_instance
from shopfloor.formats.job_lists import parse_brandimarte, parse_or_library, row_with_machine_0, rows_of_brandimarte
from shopfloor.formats.kinast_xml import parse_kinast
from shopfloor.formats.line_parts import LineDraft, finish_line
from shopfloor.formats.notes import Notes
from shopfloor.formats.precedence_graph import parse_precedence_graph
from shopfloor.formats.problem_json import parse_problem
from shopfloor.formats.rows import CutOffError, NumberText, content_lines, split_rows
from shopfloor.formats.scholl_line import looks_like_scholl, parse_scholl_line
from shopfloor.formats.table_options import TableOptions
from shopfloor.formats.tagged_line import looks_tagged, parse_tagged_line
from shopfloor.formats.taillard import has_two_matrices, parse_taillard
from shopfloor.formats.worker_lists import parse_worker_list, rows_with_workers
from shopfloor.lazy import collector_paused
from shopfloor.line.line import MODES, Line
from shopfloor.shop.shop import Shop
from shopfloor.wording import show, suggest

_SHOP_TEXTS = ("fjsp", "fjsp-w", "jsp", "fajsp", "taillard")
FORMATS = ("json", *_SHOP_TEXTS, "csv", "xlsx", "xml", "bom", "line", "alb", "in2")

_READABLE = (
    "Give a shop as JSON, a routing table, a workbook, XML, a bill of materials or a benchmark text, "
    "a line as JSON, a table or a tagged text, or a cell as JSON."
)
_NUMBERS_OR_COMMENT = re.compile(r"[\s0-9.,]*(#|$)")


@collector_paused()
def read_problem(
    path: StrPath | Sequence[StrPath],
    format: str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stations: int | None = None,
    instance: str | int | None = None,
    options: TableOptions | None = None,
) -> Shop | Line | Cell:
    """Read a problem. `format` is one of FORMATS, or None to go by the content. `columns` maps roles to headers.

    `stations` is a line's number of stations, in place of any that the file gives. `instance` picks one of a
    benchmark file's many instances, by name or by position from 1. Several paths, or a folder, hold the tables of one
    shop.
    """
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {show(format)}", suggest(format, FORMATS))
    paths = [path] if isinstance(path, str | PathLike) else list(path)
    if not paths:
        raise InputError("no file is given", "Name a file, several tables, or their folder.")
    notes, options, name = Notes(), options or TableOptions(), ", ".join(map(str, paths))
    with naming(name):
        wanted = None if instance is None else str(instance)
        if len(paths) > 1 or Path(paths[0]).is_dir():
            _refuse_instance(wanted)
            if format not in (None, "csv", "xlsx"):
                raise InputError("several files are read only as the tables of a shop", "Leave out --format.")
            found: Shop | LineDraft | Cell = _parse_tables(paths, format, columns or {}, encoding, options, notes)
        else:
            found = _parse(read_bytes(paths[0]), format, columns or {}, encoding, wanted, options, notes)
        problem = _finish(found, stations, notes)
    notes.warn(name)
    return problem


def _finish(found: Shop | LineDraft | Cell, stations: int | None, notes: Notes) -> Shop | Line | Cell:
    if isinstance(found, LineDraft):
        return finish_line(found, stations, notes)
    if stations is not None:
        raise InputError("a number of stations is given, but this is not an assembly line", "Leave out --stations.")
    return found


def _parse(
    data: bytes,
    format: str | None,
    columns: Mapping[str, str],
    encoding: str | None,
    instance: str | None,
    options: TableOptions,
    notes: Notes,
) -> Shop | LineDraft | Cell:
    if format in (None, "csv", "xlsx", "line") and data.startswith(ZIP_MARK):
        _refuse_instance(instance)
        return _parse_tables(data, format, columns, encoding, options, notes)
    text, assumed = decode(data, encoding=encoding)
    notes.assumed += assumed
    format = format or _format_by_look(text)
    collected = format in (None, *_SHOP_TEXTS) and has_instances(text)
    if not collected:
        _refuse_instance(instance)
    if format == "xlsx":
        raise InputError("this is text, not a workbook", "Leave out --format.")
    if format in ("csv", "line"):
        return _parse_tables(data, format, columns, encoding, options, notes)
    if columns:
        raise InputError("columns are named, but this is not a table", "Leave out --column, or add --format csv.")
    options.refuse("this kind of file")
    if format == "json":
        return read_tree(tree, notes) if (tree := find_tree(text)) else parse_problem(text)
    if format == "alb":
        return parse_tagged_line(text, notes)
    if format == "bom":
        return parse_bill_of_materials(text, notes)
    if format == "xml":
        return parse_kinast(text, notes)
    if format == "in2":
        return parse_scholl_line(text, notes)
    if len(text) > limits.TEXT_BYTES:
        raise InputError(f"the text is above the limit of {limits.TEXT_BYTES >> 20} MiB", "Plan the shop in parts.")
    if not collected:
        return _parse_shop_text(text, format, notes)
    picked = pick_instance(text, instance)
    if picked.format == "taillard":
        return parse_taillard(picked.text, notes, as_job_shop=format in ("taillard", "jsp"))
    return _parse_shop_text(picked.text, format or picked.format, notes).model_copy(update={"name": picked.name})


def _refuse_instance(instance: str | None) -> None:
    if instance is not None:
        raise InputError("an instance is named, but this is not a file of instances", "Leave out --instance.")


def _parse_shop_text(text: str, format: str | None, notes: Notes) -> Shop:
    _refuse_other_kinds(text)
    if format == "taillard":
        return parse_taillard(text, notes, as_job_shop=True)
    numbers = split_rows(text)
    if numbers.arrival_line:
        notes.unread.append(
            f"line {numbers.arrival_line}: the Arrivaltimes section is unread; every order is released at 0"
        )
    if format == "fjsp":
        return parse_brandimarte(numbers, notes)
    if format == "fjsp-w":
        return parse_worker_list(numbers)
    if format == "fajsp":
        return parse_precedence_graph(numbers)
    if len(numbers.header.numbers) == 2 and not numbers.has_average and numbers.rows and has_two_matrices(numbers):
        return parse_taillard(text, notes)
    return parse_or_library(numbers) if format or numbers.has_end_marks else _parse_by_shape(numbers, notes)


def _parse_tables(
    source: bytes | list[StrPath],
    format: str | None,
    columns: Mapping[str, str],
    encoding: str | None,
    options: TableOptions,
    notes: Notes,
) -> Shop | LineDraft:
    # pandas is slow to import
    from shopfloor.formats.line_table import looks_like_line, parse_line_table
    from shopfloor.sheets import NoHeaderError, parse_sheets, reading, shop_reading

    if isinstance(source, bytes) and (files := reading.unpacked("", source))[0][1] is source:
        sheets = parse_sheets(source, encoding=encoding, limit=limits.FILE_BYTES, most_rows=limits.ROWS)
    else:
        sheets = reading.parse_files(files if isinstance(source, bytes) else reading.table_files(source), encoding)
        notes.assumed += [f"{show(sheet.file)}: {note}" for sheet in sheets for note in sheet.notes]
    if format != "line" and not columns.keys() & set(MODES):
        try:
            return shop_reading.parse_tables(sheets, columns, options, notes)
        except NoHeaderError:  # a routing table stays a shop, whatever further columns it has
            if not looks_like_line(sheets):
                raise
    replace(options, time_unit=None).refuse("a line")
    return parse_line_table(sheets, columns, options.time_unit, notes)


def _format_by_look(text: str) -> str | None:
    """Return the format, or None for a benchmark text, whose kind only its numbers tell."""
    if re.match(r"\s*[{\[/]", text):
        return "json"
    if looks_tagged(text):
        return "alb"
    if re.match(r"\s*<", text):
        return "xml"
    if looks_like_scholl(text):
        return "in2"
    if has_instances(text):
        return None
    for line in text[: 2**16].split("\n")[:100]:
        if line.lstrip().startswith(("{", "<")):
            break
        words = sum(any(map(str.isalpha, cell)) for cell in re.split(r"[,;\t|]", line))
        if words >= 3 and not _NUMBERS_OR_COMMENT.match(line):
            return "csv"
    return None


def _refuse_other_kinds(text: str) -> None:
    line, first = next(content_lines(text), (0, ""))
    if not first:
        raise InputError("the file holds only comments", _READABLE)
    if first.startswith("<"):
        raise InputError("this looks like XML", "Remove any comment above it, and leave out --format.")
    if first.startswith("{"):
        raise InputError("this looks like JSON", "Remove any comment above it, and leave out --format.")
    if not re.match(r"-?[0-9]", first):
        cause = f"no known format starts with {show(first)}"
        raise InputError(cause, f"{_READABLE} In a text, put # before a title.", place=f"line {line}")


def _parse_by_shape(text: NumberText, notes: Notes) -> Shop:
    header = text.header.numbers
    if len(header) > 3 or (len(header) < 2 and text.rows):
        raise text.header.error(f"a header has 2 or 3 numbers, not {len(header)}", _READABLE)
    if not text.rows:
        raise CutOffError("nothing follows the header", text.header.line)
    if text.has_average:
        return parse_brandimarte(text, notes)
    if len(header) == 2:
        return _parse_either_job_list(text, notes)
    # An arc has at most three numbers and a job at least four; only a graph can have a 0 in the middle of its header.
    if header[1] and len(text.rows[0].numbers) > 3:
        return _parse_flexible_jobs(text, notes)
    if header[1] and len(text.rows) == 1:
        raise CutOffError("only one short row follows the header", text.rows[0].line)
    return parse_precedence_graph(text)


def _parse_flexible_jobs(text: NumberText, notes: Notes) -> Shop:
    """The header's third number is Brandimarte's average or a number of workers. The rows' counts tell which.

    A damaged file gets the error of the format that more of its rows fit.
    """
    with_workers = rows_with_workers(text)
    if with_workers > rows_of_brandimarte(text):
        return parse_worker_list(text)
    try:
        shop = parse_brandimarte(text, notes)
    except InputError as error:
        if with_workers == text.header.numbers[0]:
            return parse_worker_list(text)
        if rows_of_brandimarte(text):
            raise
        error.cure += " If the file lists workers, add --format fjsp-w."
        raise
    if with_workers == text.header.numbers[0]:
        with suppress(InputError):
            parse_worker_list(text)
            notes.assumed.append("this is read as a Brandimarte file; if it lists workers, add --format fjsp-w")
    return shop


def _parse_either_job_list(text: NumberText, notes: Notes) -> Shop:
    """Both formats may have this header. One is taken only if the file cannot be the other, whole or cut off."""
    shops, errors = {}, {}
    for name in ("fjsp", "jsp"):
        try:
            shops[name] = parse_brandimarte(text, notes) if name == "fjsp" else parse_or_library(text)
        except InputError as error:
            errors[name] = error
    if "jsp" in shops and row_with_machine_0(text):
        # Counting from 0 is the OR-Library's rule and an exception for Brandimarte, so the rule wins.
        if "fjsp" in shops:
            notes.assumed[-1] = "this is read as an OR-Library file; if its jobs are flexible, add --format fjsp"
        return shops["jsp"]
    cut_off = [error for error in errors.values() if isinstance(error, CutOffError)]
    if len(shops) == 1 and not cut_off:
        return shops.popitem()[1]
    if shops:
        doubt = ", one of them cut off" if cut_off else ""
        cause = f"this could be a Brandimarte or an OR-Library file{doubt}"
        raise InputError(cause, "Say which with --format fjsp or --format jsp.")
    if cut_off:
        raise cut_off[0]
    if str(errors["fjsp"]) == str(errors["jsp"]):
        raise errors["jsp"]
    as_fjsp, as_jsp = (": ".join(filter(None, (error.place, error.cause))) for error in errors.values())
    cause = f"this is neither a Brandimarte file ({as_fjsp}) nor an OR-Library file ({as_jsp})"
    raise InputError(cause, "Correct that place. The OR-Library counts machines from 0, Brandimarte from 1 or 0.")
