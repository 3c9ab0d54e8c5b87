"""This module reads the two benchmark formats with a row for each job: Brandimarte's and the OR-Library's."""

from collections.abc import Callable, Iterator

from shopfloor import limits
from shopfloor.formats.rows import CutOffError, Machines, NumberText, Row
from shopfloor.shop.shop import Shop
from shopfloor.shop.size import refuse_count


def parse_brandimarte(text: NumberText) -> Shop:
    """Read the header `jobs machines [average]`.

    A row counts its tasks; a task counts its pairs of machine and time.
    """
    if len(text.header.numbers) not in (2, 3):
        raise text.header.error("this is no Brandimarte header", "Write: jobs machines [average].")
    return _parse_jobs(text, _flexible_tasks, first_machine=1)


def parse_or_library(text: NumberText) -> Shop:
    """Read the header `jobs machines`. A row is a pair of machine and time for each task."""
    if len(text.header.numbers) != 2 or text.has_average:
        raise text.header.error("this is no OR-Library header", "Write: jobs machines.")
    shop = _parse_jobs(text, _fixed_tasks, first_machine=0)
    # Rows may differ in length, so only the missing line end and the other rows betray a cut between two pairs.
    *others, last = (len(order.tasks) for order in shop.orders)
    if not text.ends_with_line_end and len(others) > 1 and set(others) == {len(shop.workstations)} and last < others[0]:
        cure = "Copy it again or, if the row is complete, end it with a line break."
        raise CutOffError("the last row is shorter than all others", text.rows[-1].line, cure)
    return shop


def _parse_jobs(
    text: NumberText, tasks_of: Callable[[NumberText, Row], Iterator[list[int]]], first_machine: int
) -> Shop:
    jobs, machine_count = text.header.numbers[:2]
    refuse_count(jobs, "orders", limits.TASKS)
    machines = Machines(machine_count, first_machine)
    orders = []
    total = 0
    for job, row in enumerate(text.rows[:jobs], 1):
        tasks = []
        for number, pairs in enumerate(tasks_of(text, row), 1):
            total += 1
            refuse_count(total, "tasks", limits.TASKS)
            tasks.append({"id": f"T{number}", "options": machines.options(row, pairs)})
        orders.append({"id": f"J{job}", "tasks": tasks})
    text.expect_rows(jobs, "jobs")
    return machines.shop(orders)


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
