"""This module defines what the benchmark text formats share: rows of numbers, and numbered workstations."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.shop.shop import Option, Order, OrderTasks, Shop, Workstation
from shopfloor.shop.size import refuse_count
from shopfloor.shop.task_arrays import TaskArrays
from shopfloor.wording import show

_WHOLE = re.compile(r"([0-9]{1,18})(?:\.0+)?")
_PLAIN_ROW = re.compile(r"(?:[0-9]{1,18}+(?:\s++|$))*+")
_END_MARK = re.compile(r"(?<=\s)-1\s+-1$")
_DECIMAL = re.compile(r"[0-9]{1,18}[.,][0-9]*")


class Row(NamedTuple):
    line: int
    numbers: list[int]

    def error(self, cause: str, cure: str) -> InputError:
        return InputError(cause, cure, place=f"line {self.line}")


class CutOffError(InputError):
    """The text is valid as far as it goes, but it ends too early."""

    def __init__(self, detail: str, line: int, cure: str = "Copy it again, or correct the counts.") -> None:
        super().__init__(f"the file is cut off: {detail}", cure, place=f"line {line}")


@dataclass(frozen=True)
class NumberText:
    """This is a benchmark file without its comments. A fraction in the header's third place is left out of `header`."""

    header: Row
    has_average: bool
    rows: list[Row]
    ends_with_line_end: bool
    arrival_line: int | None
    has_end_marks: bool
    """Every row ended in `-1 -1`, which is left out of `rows`."""

    def expect_rows(self, count: int, things: str) -> None:
        if len(self.rows) < count:
            last = self.rows[-1] if self.rows else self.header
            raise CutOffError(
                f"the header promises {count:,} rows of {things}, but {len(self.rows):,} follow", last.line
            )
        if len(self.rows) > count:
            cause = f"the header promises {count:,} rows of {things}, but more follow"
            raise self.rows[count].error(cause, "Keep each on one line, or correct the header.")

    def count_jobs(self, tasks_of: Callable[["NumberText", Row], Iterator[object]]) -> int:
        """Return how many rows of jobs `tasks_of` reads without an error."""
        count = 0
        for row in self.rows[: self.header.numbers[0]]:
            with suppress(InputError):
                count += bool(list(tasks_of(self, row)))
        return count

    def too_short(self, row: Row, detail: str) -> InputError:
        if row is self.rows[-1]:
            return CutOffError(detail, row.line)
        return row.error(detail, "Add the missing numbers, or correct the counts in the row.")


def split_rows(text: str) -> NumberText:
    lines = content_lines(text)
    header_line, content = next(lines)
    words = content.split()
    has_average = len(words) == 3 and bool(_DECIMAL.fullmatch(words[2]))
    header = number_row(header_line, " ".join(words[:2]) if has_average else content)
    rows: list[Row] = []
    arrival_line = None
    marked: set[int] = set()
    for line, content in lines:
        if content[:20].lower().replace(" ", "").startswith("arrivaltimes"):
            arrival_line = line
            break
        if content.endswith("-1") and (mark := _END_MARK.search(content)):
            content = content[: mark.start()]
            marked.add(line)
        rows.append(number_row(line, content))
        refuse_count(len(rows), "rows", limits.TASKS + limits.ARCS)
    if marked and (unmarked := next((row for row in rows if row.line not in marked), None)):
        if unmarked is rows[-1]:
            raise CutOffError("the last row does not end in -1 -1, as the others do", unmarked.line)
        raise unmarked.error("the row does not end in -1 -1, as others do", "Keep each job on one line, and end it so.")
    return NumberText(header, has_average, rows, text.rstrip(" \t").endswith("\n"), arrival_line, bool(marked))


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line that holds more than a comment, with its number."""
    for line, raw in enumerate(io.StringIO(text), 1):
        if content := raw.partition("#")[0].strip():
            yield line, content


def number_row(line: int, content: str) -> Row:
    if _PLAIN_ROW.fullmatch(content):
        return Row(line, list(map(int, content.split())))
    row = Row(line, [])
    for word in content.split():
        if not (whole := _WHOLE.fullmatch(word)):
            problem = "is negative" if re.match(r"-[0-9]", word) else "is not a whole number of up to 18 digits"
            raise row.error(
                f"{show(word)} {problem}", "Use whole numbers from 0, with spaces between; # starts a note."
            )
        row.numbers.append(int(whole[1]))
    return row


class Machines:
    """This class holds the workstations M1, M2, ... of a file that numbers its machines from `first`."""

    def __init__(self, count: int, first: int) -> None:
        refuse_count(count, "workstations", limits.WORKSTATIONS)
        self.workstations = [Workstation(id=f"M{number + 1}") for number in range(count)]
        self._numbers = range(first, first + count)
        self._made: dict[tuple[int, int], Option] = {}  # equal options are shared, which saves most of the work
        self._listed = 0

    def options(self, row: Row, pairs: Sequence[int]) -> list[Option]:
        """Return the options that `pairs` lists as machine, time, machine, time, ..."""
        self._listed += len(pairs) // 2
        refuse_count(self._listed, "listed options", limits.LISTED_OPTIONS)
        return [self._made.get(pair) or self._make(row, *pair) for pair in zip(pairs[::2], pairs[1::2], strict=True)]

    def jobs(self, routes: Iterable[Iterable[tuple[Row, Sequence[int]]]]) -> list[dict[str, Any]]:
        """Return the fields of the orders J1, J2, ... A route has each task's row, and its pairs as `options` takes."""
        numbers: list[int] = []
        known, option_start, order_start, doubled = set(self._numbers), [0], [0], set()
        for route in routes:
            for row, pairs in route:
                machines = known.intersection(pairs[::2])
                if 2 * len(machines) < len(pairs) or max(pairs) > limits.TIME:
                    self.options(row, pairs)  # This refuses all but a machine that is listed twice.
                    doubled.add(len(order_start) - 1)
                numbers += pairs
                option_start.append(len(numbers) // 2)
            order_start.append(len(option_start) - 1)
            refuse_count(order_start[-1], "tasks", limits.TASKS)
            refuse_count(option_start[-1], "listed options", limits.LISTED_OPTIONS)
        arrays = TaskArrays(
            workstation_ids=[station.id for station in self.workstations],
            order_start=np.array(order_start, np.int64),
            option_start=np.array(option_start, np.int64),
            station=np.array(numbers[::2], np.int64) - self._numbers.start,
            duration=np.array(numbers[1::2], np.int64),
        )
        lists = (OrderTasks(arrays, job) for job in range(len(order_start) - 1))
        large = order_start[-1] > limits.LARGE
        # The shop refuses a doubled machine only among tasks that are records.
        tasks = (own if large and own.order not in doubled else tuple(own) for own in lists)
        return [{"id": f"J{job}", "tasks": own} for job, own in enumerate(tasks, 1)]

    def set_changeovers(self, index: int, changeovers: list[tuple[str, str, int]]) -> None:
        self.workstations[index] = Workstation.model_validate(
            {"id": self.workstations[index].id, "changeovers": changeovers}
        )

    def shop(self, orders: list[dict[str, Any]]) -> Shop:
        return Shop(workstations=tuple(self.workstations), orders=tuple(Order(**fields) for fields in orders))

    def option(self, row: Row, machine: int, time: int, **fields: Any) -> Option:
        if machine not in self._numbers:
            cure = f"This format counts the header's {len(self._numbers)} machines from {self._numbers.start}."
            raise row.error(f"there is no machine {machine}", cure)
        if time > limits.TIME:
            raise row.error(f"the time {time} is above the limit of {limits.TIME:,}", "Use a coarser unit.")
        return Option(workstation=self.workstations[machine - self._numbers.start].id, duration=time, **fields)

    def _make(self, row: Row, machine: int, time: int) -> Option:
        return self._made.setdefault((machine, time), self.option(row, machine, time))
