"""This module writes an event log as IEEE 1849 XES, a block of rows at a time."""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from eventlogs import columns
from shopfloor.errors import InputError
from shopfloor.files import atomic_write

FORMATS = ("cobotshop-log/1", "cobotshop-log/2")
"""The second is for logs with needs, waits or capacity in steps, whose times a reader of the first would misjudge."""

_BLOCK_ROWS = 10_000
_EXTENSIONS = {"Concept": "concept", "Time": "time", "Organizational": "org", "Lifecycle": "lifecycle", "Cost": "cost"}
_CLASSIFIERS = {"Workstation": columns.WORKSTATION, "Group": columns.GROUP, "Task": columns.TASK}
_TYPES = {"b": "boolean", "i": "int", "u": "int", "f": "float", "M": "date"}
_DEFAULTS = {"boolean": "false", "int": "0", "float": "0.0", "date": "1970-01-01T00:00:00.000+00:00", "string": ""}
_ON_STARTS = (columns.TASK, columns.WORKSTATION, columns.GROUP, columns.ROLE)

# A parser turns a bare tab or line break in an attribute into a space, so these are escaped too.
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_UNSAFE = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')


def write_xes(log: pd.DataFrame, path: str | PathLike[str], *, lifecycle: bool = False) -> None:
    """Traces come in the order first seen, and events in the order of their rows. Missing values are left out.

    With `lifecycle`, each row becomes a start and a complete event, and a trace's events are in time order.
    """
    if columns.CASE not in log or log[columns.CASE].isna().any():
        raise InputError("an event has no case", f"Fill in the column {columns.CASE!r}.", file=str(path))
    if lifecycle:
        log = _starts_and_completes(log)
    with atomic_write(Path(path)) as file:
        file.write("".join(_header(log)).encode())
        for block in _traces(log):
            file.write(block.encode())
        file.write(b"</log>\n")


def _starts_and_completes(log: pd.DataFrame) -> pd.DataFrame:
    """Only the complete event holds the figures, so that a tool which sums costs or pieces counts them once."""
    count = len(log)
    rows, completes = np.tile(np.arange(count), 2), np.repeat([False, True], count)
    times = pd.concat([log[columns.START], log[columns.END]], ignore_index=True)
    # At one instant, work ends first, then work of no length starts and ends, and then work starts.
    lasts = (log[columns.START] != log[columns.END]).to_numpy()[rows]
    phase = np.where(lasts, np.where(completes, 0, 2), 1)
    order = np.lexsort((completes, rows, phase, times.astype(np.int64), pd.factorize(log[columns.CASE])[0][rows]))
    rows, completes = rows[order], completes[order]
    events = log.drop(columns=columns.START).iloc[rows].reset_index(drop=True)
    for name in _scopes(events)[1]:
        if name not in _ON_STARTS:
            # A plain column of integers or booleans would change its type to hold a gap.
            column = events[name].convert_dtypes() if events[name].dtype.kind in "biu" else events[name]
            events[name] = column.where(completes)
    events[columns.END] = times.array[order]
    events[columns.TRANSITION] = np.where(completes, "complete", "start")
    events[columns.INSTANCE] = (rows + 1).astype(str)
    return events


def _header(log: pd.DataFrame) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<log xes.version="1849-2016" xes.features="" xmlns="http://www.xes-standard.org/">\n'
    for name, prefix in _EXTENSIONS.items():
        yield f'\t<extension name="{name}" prefix="{prefix}" uri="http://www.xes-standard.org/{prefix}.xesext"/>\n'
    for scope, names in zip(("trace", "event"), _scopes(log), strict=True):
        yield f'\t<global scope="{scope}">\n'
        for name in names:
            if _present(log[name]).all():  # A global is a promise that every trace or event has the attribute.
                kind = _xes_type(log[name])
                yield f'\t\t<{kind} key="{_key(name)}" value="{_DEFAULTS[kind]}"/>\n'
        yield "\t</global>\n"
    for name, key in _CLASSIFIERS.items():
        if key in log and _present(log[key]).all():
            yield f'\t<classifier name="{name}" keys="{key}"/>\n'
    second = any(name in log for name in (columns.HOLDS[0].resource, columns.WAIT, columns.VARIES))
    yield f'\t<string key="format" value="{FORMATS[second]}"/>\n'


def _traces(log: pd.DataFrame) -> Iterator[str]:
    trace_columns, event_columns = _scopes(log)
    case = pd.factorize(log[columns.CASE])[0]
    rows = np.argsort(case, kind="stable")
    opens = np.diff(case[rows], prepend=-1) != 0
    closes = np.diff(case[rows], append=-1) != 0
    for first in range(0, len(rows), _BLOCK_ROWS):
        part = slice(first, first + _BLOCK_ROWS)
        block = log.iloc[rows[part]]
        heads = iter(_attributes(block[opens[part]], trace_columns, "\t\t"))
        text = []
        for event, opening, closing in zip(
            _attributes(block, event_columns, "\t\t\t"), opens[part], closes[part], strict=True
        ):
            if opening:
                text.append(f"\t<trace>\n{next(heads)}")
            text.append(f"\t\t<event>\n{event}\t\t</event>\n")
            if closing:
                text.append("\t</trace>\n")
        yield "".join(text)


def _scopes(log: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Return the columns of traces, and those of events."""
    of_traces = [name for name in log.columns if str(name).startswith(columns.CASE_PREFIX)]
    if columns.PRODUCT in log and _is_fixed_by_case(log, columns.PRODUCT):
        of_traces.append(columns.PRODUCT)
    return of_traces, [name for name in log.columns if name not in of_traces]


def _is_fixed_by_case(log: pd.DataFrame, name: str) -> bool:
    return not log[[columns.CASE, name]].drop_duplicates()[columns.CASE].duplicated().any()


def _attributes(rows: pd.DataFrame, names: list[str], indent: str) -> list[str]:
    """Return the XML of each row's attributes."""
    cells = [[""] * len(rows)]
    for name in names:
        column, kind = rows[name], _xes_type(rows[name])
        codes, values = pd.factorize(column.where(_present(column)) if kind == "float" else column)
        opening = f'{indent}<{kind} key="{_key(name)}" value="'
        lines = [f'{opening}{text}"/>\n' for text in _texts(values, kind)]
        cells.append(np.array([*lines, ""], dtype=object)[codes].tolist())  # A missing value has the code -1.
    return list(map("".join, zip(*cells, strict=True)))


def _texts(values: pd.Index, kind: str) -> list[str]:
    if kind == "date":
        times = (values.tz_convert(None) if values.tz else values).as_unit("us").to_numpy()
        return [f"{text.removesuffix('000')}+00:00" for text in np.datetime_as_string(times).tolist()]
    if kind == "string":
        return [_escape(str(value)) for value in values.tolist()]
    return [str(value).lower() for value in values.tolist()]


def _present(column: pd.Series) -> pd.Series:
    return column.notna() & np.isfinite(column) if column.dtype.kind == "f" else column.notna()


def _xes_type(column: pd.Series) -> str:
    return _TYPES.get(column.dtype.kind, "string")


def _key(name: str) -> str:
    return _escape(str(name).removeprefix(columns.CASE_PREFIX))


def _escape(text: str) -> str:
    """XML 1.0 has no way to hold other control characters, so they are spelled out."""
    return _UNSAFE.sub(lambda match: _ENTITIES.get(match[0]) or f"\\u{ord(match[0]):04x}", text)
