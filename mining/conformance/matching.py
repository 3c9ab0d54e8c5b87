"""This module turns an order's reports into its trace: it finds the task of each, and which belong together."""

import re
from collections.abc import Callable, Mapping, Sequence, Set
from difflib import SequenceMatcher
from itertools import groupby
from typing import NamedTuple

from mining.conformance.precedence import Precedence
from mining.conformance.reports import Report, busy_time, span
from shopfloor.shop.shop import Order

_NUMBERED = re.compile(r"(.+) \(\d+\)", re.DOTALL)


class Step(NamedTuple):
    """A step is one execution of a task, however many lots or partial reports it took."""

    task: int
    reports: list[Report]


def activity_of(task: str, activities: Set[str]) -> str:
    """Return the log's name for a task: its id, or that without the number that marks a repeated activity."""
    numbered = None if task in activities else _NUMBERED.fullmatch(task)
    return numbered[1] if numbered and numbered[1] in activities else task


def join_as_inferred(
    order: Order, reports: Sequence[Report], activities: Set[str], in_unit: Callable[[float], float]
) -> Sequence[Report]:
    """An inferred shop makes one task of a stay at a workstation, and names it after the first activity there.

    Where a task has that name, that workstation and exactly that time, the stay's other activities take its name.
    `in_unit` turns seconds into the nearest time that a plan of the shop can hold.
    """
    stays = [list(run) for _, run in groupby(reports, key=lambda report: report.workstation)]
    if len(_visits(reports)) in (len(stays), len(order.tasks)):
        return reports
    stated = {
        (activity_of(task.id, activities), task.options[0].workstation, task.duration)
        for task in order.tasks
        if task.options and task.amount == 1 and task.options[0].duration is None
    }
    joined = []
    for stay in stays:
        first, units = stay[0], in_unit(busy_time(map(span, stay)))
        is_task = (first.activity, first.workstation, units) in stated
        joined += [report._replace(activity=first.activity) for report in stay] if is_task else stay
    return joined


def trace_of(
    graph: Precedence, names: Sequence[str], amounts: Mapping[str, int], reports: Sequence[Report]
) -> list[Step]:
    """`names` holds each task's activity, and every report is of one of them.

    A report carries on its task's last step, unless the order has since moved on to a task behind it (or back to one
    before it) and no pieces were left to make.
    """
    tasks = _tasks_of(names, reports)
    steps: list[Step] = []
    last: dict[int, Step] = {}
    made = [0.0] * len(names)
    running = 0  # The bits are the tasks whose last step no other task has closed.
    # Tasks that start together are taken in the graph's order: a coarse clock is no deviation.
    for task, report in sorted(zip(tasks, reports, strict=True), key=lambda pair: (pair[1].start, pair[0])):
        if running >> task & 1 or 0 < made[task] < amounts[graph.tasks[task]]:
            last[task].reports.append(report)
        else:
            steps.append(Step(task, [report]))
            last[task] = steps[-1]
            running = running & ~(graph.before[task] | graph.behind[task]) | 1 << task
        made[task] += report.pieces
    return steps


def _tasks_of(names: Sequence[str], reports: Sequence[Report]) -> list[int]:
    tasks_by_name: dict[str, list[int]] = {}
    for task, name in enumerate(names):
        tasks_by_name.setdefault(name, []).append(task)
    if len(tasks_by_name) == len(names):
        return [tasks_by_name[report.activity][0] for report in reports]
    visits = _visits(reports)
    tasks = _assign_visits(names, tasks_by_name, [visit[0].activity for visit in visits])
    return [task for task, visit in zip(tasks, visits, strict=True) for _ in visit]


def _visits(reports: Sequence[Report]) -> list[list[Report]]:
    return [list(run) for _, run in groupby(reports, key=lambda report: (report.activity, report.workstation))]


def _assign_visits(names: Sequence[str], tasks_by_name: Mapping[str, list[int]], visits: list[str]) -> list[int]:
    """Return the task of each visit.

    Stretches that read as in the routing settle it; other visits take what is left.
    """
    settled = {
        block.b + offset: block.a + offset
        for block in SequenceMatcher(None, names, visits, autojunk=False).get_matching_blocks()
        for offset in range(block.size)
    }
    taken, latest, tasks = set(settled.values()), dict[str, int](), []
    for visit, name in enumerate(visits):
        task = settled.get(visit)
        if task is None:
            free = (other for other in tasks_by_name[name] if other not in taken)
            task = next(free, latest.get(name, tasks_by_name[name][0]))
        taken.add(task)
        latest[name] = task
        tasks.append(task)
    return tasks
