"""This module reads the flexible job shops with workers of Hutter, Steinberger and Hellwig."""

from collections.abc import Iterator

from shopfloor import limits
from shopfloor.formats.rows import Machines, NumberText, Row
from shopfloor.shop.resources import Need, Resource
from shopfloor.shop.shop import Option, Order, Shop, Task
from shopfloor.shop.size import refuse_count

_Staffing = list[tuple[int, list[int]]]
"""This lists a task's machines, each with its numbers: worker, time, worker, time, ..."""


def parse_worker_list(text: NumberText) -> Shop:
    """Read the header `jobs machines workers`.

    A row counts its tasks, a task its machines, and a machine its pairs of worker and time. All count from 1.
    """
    if len(text.header.numbers) != 3:
        raise text.header.error("this is no header of a file with workers", "Write: jobs machines workers.")
    jobs, machine_count, worker_count = text.header.numbers
    refuse_count(jobs, "orders", limits.TASKS)
    refuse_count(worker_count, "resources", limits.RESOURCES)
    machines, workers = Machines(machine_count, first=1), [Resource(id=f"W{n + 1}") for n in range(worker_count)]
    needs = {number: (Need(resource=worker.id),) for number, worker in enumerate(workers, 1)}
    made: dict[tuple[int, int, int], Option] = {}  # Equal options are shared, which saves most of the work.

    def make(row: Row, machine: int, worker: int, time: int) -> Option:
        if worker not in needs:
            cure = f"This format counts the header's {worker_count} workers from 1."
            raise row.error(f"there is no worker {worker}", cure)
        return made.setdefault((machine, worker, time), machines.option(row, machine, time, needs=needs[worker]))

    orders, task_count, option_count = [], 0, 0
    for job, row in enumerate(text.rows[:jobs], 1):
        tasks = []
        for number, staffing in enumerate(_staffed_tasks(text, row), 1):
            task_count, option_count = task_count + 1, option_count + sum(len(pairs) // 2 for _, pairs in staffing)
            refuse_count(task_count, "tasks", limits.TASKS)
            refuse_count(option_count, "listed options", limits.LISTED_OPTIONS)
            options = tuple(
                made.get((machine, worker, time)) or make(row, machine, worker, time)
                for machine, pairs in staffing
                for worker, time in zip(pairs[::2], pairs[1::2], strict=True)
            )
            tasks.append(Task(id=f"T{number}", options=options))
        orders.append(Order(id=f"J{job}", tasks=tuple(tasks)))
    text.expect_rows(jobs, "jobs")
    return Shop(format=2, workstations=tuple(machines.workstations), resources=tuple(workers), orders=tuple(orders))


def rows_with_workers(text: NumberText) -> int:
    """Return how many of the jobs' rows have counts that add up as in a file with workers."""
    return text.count_jobs(_staffed_tasks)


def _staffed_tasks(text: NumberText, row: Row) -> Iterator[_Staffing]:
    numbers, at = row.numbers, 1
    if numbers[0] == 0:
        raise row.error("the job has no tasks", "Start the row with its number of tasks.")
    for task in range(1, numbers[0] + 1):
        count, at, staffing = numbers[at] if at < len(numbers) else 1, at + 1, []
        if count == 0:
            raise row.error(f"task {task} has no machine", "Give it at least one machine with a worker.")
        for _ in range(count):
            if at + 2 > len(numbers) or (end := at + 2 + 2 * numbers[at + 1]) > len(numbers):
                raise text.too_short(row, f"the row ends within task {task} of {numbers[0]}")
            if numbers[at + 1] == 0:
                cause = f"task {task} has no worker on machine {numbers[at]}"
                raise row.error(cause, "Give it at least one pair of worker and time.")
            staffing.append((numbers[at], numbers[at + 2 : end]))
            at = end
        yield staffing
    if at < len(numbers):
        raise row.error(f"numbers follow the job's {numbers[0]} tasks", "Correct the counts in the row.")
