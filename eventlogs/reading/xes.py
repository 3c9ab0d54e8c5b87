"""This module streams an XES file into columns, keeping only the attributes that play a role."""

import sys
from collections.abc import Callable, Mapping
from typing import BinaryIO

import numpy as np
import pandas as pd

from eventlogs import columns
from eventlogs.reading.roles import PLAN_COLUMNS, SYNONYMS, chosen_roles, complete_roles
from eventlogs.reading.source import Source
from eventlogs.xes import FORMATS
from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.columns import fold, split_unit
from shopfloor.formats.xml import local_name, stream_xml
from shopfloor.sheets import NoHeaderError, Sheet, find_header
from shopfloor.wording import show

_BLOCK_EVENTS = 10_000
_FORMAT_NAME = FORMATS[0].partition("/")[0] + "/"


def read_xes(stream: BinaryIO, chosen: Mapping[str, str], encoding: str | None) -> Source:
    """An attribute of the trace is the column `case:KEY`. Nested attributes and the globals' defaults are not read."""
    wanted = {fold(name) for names in (SYNONYMS, *SYNONYMS.values(), PLAN_COLUMNS, chosen.values()) for name in names}
    events = _Events(lambda key: fold(key) in wanted or fold(split_unit(key)[0]) in wanted)
    stream_xml(stream, events.open, events.close, encoding=encoding)
    cells = events.finish()
    if not events.count:
        raise InputError("the log has no events", "Export it again, and check the export's filters.")
    try:
        names = find_header(
            Sheet("", pd.DataFrame([list(events.keys)], dtype=object)), SYNONYMS, required=["case"], columns=chosen
        ).roles
    except NoHeaderError as error:
        raise InputError(error.cause, error.cure) from None
    names = complete_roles(names, list(cells), chosen_roles(chosen))
    names |= {name: name for name in PLAN_COLUMNS if name in cells}
    source = Source(
        cells={role: cells[name] for role, name in names.items()},
        names=names,
        headers=list(events.keys),
        chosen=chosen_roles(chosen),
        unread=[key for key in events.keys if key not in names.values()],
        rows=np.arange(1, events.count + 1),
        unit="event",
    )
    if events.numbered and names["case"] == columns.CASE:
        source.notes.append(f"Traces without a name of their own go by their number ({events.numbered:,} in all).")
    return source


class _Events:
    """These are the parser's handlers. They run some ten times an event, so the commonest case comes first."""

    def __init__(self, is_wanted: Callable[[str], bool]) -> None:
        self.count = self.numbered = 0
        self.keys: dict[str, bool] = {}
        """This maps each key seen to whether it is kept."""
        self._is_wanted = is_wanted
        self._trim: Callable[[str], str] = str.strip
        self._depth = self._traces = self._stored = 0
        self._attribute_depth = -1
        self._event: dict[str, str] = {}
        self._block: list[dict[str, str]] = []
        self._trace: dict[str, str] | None = None
        self._trace_start = 0
        self._trace_names: set[str] = set()
        self._blocks: dict[str, list[tuple[int, np.ndarray]]] = {}
        self._spans: dict[str, list[tuple[int, int, str]]] = {}

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth = depth = self._depth + 1
        if depth == self._attribute_depth:
            try:  # noqa: SIM105, as suppress() would double the time
                self._event[attributes["key"]] = attributes["value"]
            except KeyError:  # A list or a container has no value.
                pass
        elif self._attribute_depth < 0:
            self._open_outer(local_name(tag), attributes)

    def close(self, _: str) -> None:
        self._depth = depth = self._depth - 1
        if depth == self._attribute_depth - 2:
            self._attribute_depth = -1
            self._block.append(self._event)
            self.count += 1
            if len(self._block) == _BLOCK_EVENTS:
                self._store_block()
        elif depth == 1 and self._trace is not None:
            self._store_trace(self._trace)
            self._trace = None

    def finish(self) -> dict[str, np.ndarray]:
        """Return the kept columns, with "" where an event has no value."""
        self._store_block()
        cells = {key: np.full(self.count, "", object) for key, kept in self.keys.items() if kept}
        for key, column in cells.items():
            for first, values in self._blocks.pop(key, ()):
                column[first : first + len(values)] = values
            for first, last, value in self._spans.pop(key, ()):
                column[first:last] = value
        return cells

    def _open_outer(self, tag: str, attributes: dict[str, str]) -> None:
        in_trace = self._trace is not None and self._depth == 3
        if tag == "event" and (in_trace or self._depth == 2):
            self._event, self._attribute_depth = {}, self._depth + 1
        elif self._depth == 1 and tag != "log":
            raise InputError(f"this XML is no XES log: it begins with {show(tag)}", "Give XES, CSV or xlsx.")
        elif self._depth == 2 and tag == "trace":
            self._trace, self._trace_start = {}, self.count
            self._traces += 1
        elif in_trace and self._trace is not None and "key" in attributes:
            self._trace[columns.CASE_PREFIX + attributes["key"].strip()] = self._trim(attributes.get("value", ""))
        elif self._depth == 2 and attributes.get("key") == "format":
            version = attributes.get("value", "")
            if version in FORMATS:
                self._trim = str  # A shop's names come back as they were.
            elif version.startswith(_FORMAT_NAME):
                raise InputError(f"the format {show(version)} is unknown to this version", "Upgrade cobotshop.")

    def _store_trace(self, trace: dict[str, str]) -> None:
        if self.count == self._trace_start:
            return
        name = trace.get(columns.CASE, "")
        if not name or name in self._trace_names:
            trace[columns.CASE] = f"{name} (trace {self._traces})" if name else f"trace {self._traces}"
            self.numbered += 1
        self._trace_names.add(name)
        for key, value in trace.items():
            if self._keeps(key):
                self._spans.setdefault(key, []).append((self._trace_start, self.count, sys.intern(value)))

    def _store_block(self) -> None:
        for key in sorted(set().union(*self._block)):
            if self._keeps(name := key.strip()):
                codes, values = pd.factorize(np.array([event.get(key, "") for event in self._block], object))
                shared = np.array(list(map(self._trim, values)), object)[codes]  # A repeated name is held once.
                self._blocks.setdefault(name, []).append((self._stored, shared))
        self._stored, self._block = self.count, []
        if self.count * max(1, len(self._blocks) + len(self._spans)) > limits.CELLS:
            raise InputError(f"the log has more than the limit of {limits.CELLS:,} values", "Split the file.")

    def _keeps(self, key: str) -> bool:
        if key not in self.keys and key:
            self.keys[key] = self._is_wanted(key)
        return self.keys.get(key, False)
