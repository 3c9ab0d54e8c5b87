"""This module reads the two benchmark formats with a row for each job: Brandimarte's and the OR-Library's."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import repeat
from typing import Any

from shopfloor import limits
from shopfloor.errors import InputError
from shopfloor.formats.notes import Notes
from shopfloor.formats.rows import CutOffError, Machines, NumberText, Row
from shopfloor.shop.shop import Shop
from shopfloor.shop.size import refuse_count


def parse_brandimarte(text: NumberText, notes: Notes) -> Shop:
    """Read the header `jobs machines [average]`.

    A row counts its tasks; a task counts its pairs of machine and time. Machines count from 1, or from 0 if the
    file has a machine 0. A matrix of setups for each machine may follow the jobs.
    """
    if len(text.header.numbers) not in (2, 3):
        raise text.header.error("this is no Brandimarte header", "Write: jobs machines [average].")
    jobs, machine_count = text.header.numbers[:2]
    zero = row_with_machine_0(text)
    machines = Machines(machine_count, first=0 if zero else 1)
    orders = _read_jobs(text, _flexible_tasks, machines)
    replace(text, rows=text.rows[:jobs]).expect_rows(jobs, "jobs")
    if matrices := text.rows[jobs:]:
        _add_setups(matrices, orders, machines)
        notes.assumed.append(
            f"line {matrices[0].line}: these are each machine's setups, from the row's task to the column's; "
            "the diagonal has no effect, and a setup starts only once its job has arrived"
        )
    shop = machines.shop(orders)
    if zero:
        notes.assumed.append(f"line {zero.line} has a machine 0, so machines count from 0, and that one is M1")
    return shop


def row_with_machine_0(text: NumberText) -> Row | None:
    """Return the first job that, read as Brandimarte's, names a machine 0."""
    with suppress(InputError):  # The reading proper reports the fault.
        for row in text.rows[: text.header.numbers[0]]:
            if any(0 in pairs[::2] for pairs in _flexible_tasks(text, row)):
                return row
    return None


def rows_of_brandimarte(text: NumberText) -> int:
    """Return how many of the jobs' rows have counts that add up as in Brandimarte's format."""
    return text.count_jobs(_flexible_tasks)


def parse_or_library(text: NumberText) -> Shop:
    """Read the header `jobs machines`. A row is a pair of machine and time for each task."""
    if len(text.header.numbers) != 2 or text.has_average:
        raise text.header.error("this is no OR-Library header", "Write: jobs machines.")
    machines = Machines(text.header.numbers[1], first=0)
    orders = _read_jobs(text, _fixed_tasks, machines)
    text.expect_rows(text.header.numbers[0], "jobs")
    shop = machines.shop(orders)
    if text.has_end_marks:
        return shop
    # Rows may differ in length, so only the missing line end and the other rows betray a cut between two pairs.
    *others, last = (len(order.tasks) for order in shop.orders)
    if not text.ends_with_line_end and len(others) > 1 and set(others) == {len(shop.workstations)} and last < others[0]:
        cure = "Copy it again or, if the row is complete, end it with a line break."
        raise CutOffError("the last row is shorter than all others", text.rows[-1].line, cure)
    return shop


def _read_jobs(
    text: NumberText, tasks_of: Callable[[NumberText, Row], Iterator[list[int]]], machines: Machines
) -> list[dict[str, Any]]:
    jobs = text.header.numbers[0]
    refuse_count(jobs, "orders", limits.TASKS)
    return machines.jobs(zip(repeat(row), tasks_of(text, row)) for row in text.rows[:jobs])


def _add_setups(rows: list[Row], orders: list[dict[str, Any]], machines: Machines) -> None:
    """Make each task a family of its own. Entries for pairs that cannot follow each other on a machine are fillers."""
    size, count = sum(len(order["tasks"]) for order in orders), len(machines.workstations)
    if len(rows) != count * size:
        cause = f"the header promises {len(orders):,} rows of jobs, but more follow"
        setups = f"Setups take {count * size:,} further rows, one for each machine and task, not {len(rows):,}."
        raise rows[0].error(cause, f"Keep each job on one line, or correct the header. {setups}")
    for row in rows:
        if len(row.numbers) != size:
            cause = f"a row of setups has {len(row.numbers):,} numbers, but there are {size:,} tasks"
            raise row.error(cause, "Give it a setup for each task of the file.")
    for order in orders:
        order["tasks"] = [task.model_copy(update={"family": f"{order['id']}.{task.id}"}) for task in order["tasks"]]
    tasks = [task for order in orders for task in order["tasks"]]
    places = [{option.workstation for option in task.options} for task in tasks]
    for index, station in enumerate(machines.workstations):
        here = [at for at in range(size) if station.id in places[at]]
        setups_here = [
            (tasks[before].family, tasks[after].family, setup)
            for before in here
            for after in here
            if before != after and (setup := rows[index * size + before].numbers[after])
        ]
        machines.set_changeovers(index, setups_here)


def _flexible_tasks(text: NumberText, row: Row) -> Iterator[list[int]]:
    numbers = row.numbers
    if numbers[0] == 0:
        raise row.error("the job has no tasks", "Start the row with its number of tasks.")
    at = 1
    for task in range(1, numbers[0] + 1):
        if at == len(numbers) or (end := at + 1 + 2 * numbers[at]) > len(numbers):
            raise text.too_short(row, f"the row ends within task {task} of {numbers[0]}")
        if numbers[at] == 0:
            raise row.error(f"task {task} has no machine", "Give it at least one pair of machine and time.")
        yield numbers[at + 1 : end]
        at = end
    if at < len(numbers):
        raise row.error(f"numbers follow the job's {numbers[0]} tasks", "Correct the counts in the row.")


def _fixed_tasks(text: NumberText, row: Row) -> Iterator[list[int]]:
    for at in range(0, len(row.numbers) - 1, 2):
        yield row.numbers[at : at + 2]
    if len(row.numbers) % 2:
        raise text.too_short(row, "the row's last machine has no time")
