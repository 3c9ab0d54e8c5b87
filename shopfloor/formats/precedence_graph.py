"""This module reads the benchmark format whose tasks are linked by arcs. Tasks, machines and jobs count from 0."""

from collections import defaultdict
from itertools import count

from shopfloor import limits
from shopfloor.formats.rows import Machines, NumberText, Row
from shopfloor.shop.shop import Option, Shop
from shopfloor.shop.size import refuse_count


def parse_precedence_graph(text: NumberText) -> Shop:
    """Read the header `tasks arcs machines`, a row `from to [job]` for each arc, then each task's row of options."""
    if len(text.header.numbers) != 3:
        raise text.header.error("this is no precedence-graph header", "Write: tasks arcs machines.")
    task_count, arc_count, machine_count = text.header.numbers
    refuse_count(task_count, "tasks", limits.TASKS)
    refuse_count(arc_count, "arcs", limits.ARCS)
    machines = Machines(machine_count, first=0)
    text.expect_rows(arc_count + task_count, "arcs and tasks")
    arcs = text.rows[:arc_count]
    predecessors = _predecessors(arcs, task_count)
    options = [_options(text, row, machines) for row in text.rows[arc_count:]]
    jobs = _listed_jobs(arcs, task_count) if arcs and len(arcs[0].numbers) == 3 else _components(arcs, task_count)
    orders = []
    for job, members in enumerate(jobs, 1):
        ids = {task: f"T{number}" for number, task in enumerate(members, 1)}
        tasks = [
            {"id": ids[task], "options": options[task], "after": [ids[other] for other in sorted(predecessors[task])]}
            for task in members
        ]
        orders.append({"id": f"J{job}", "tasks": tasks})
    return machines.shop(orders)


def _predecessors(arcs: list[Row], task_count: int) -> list[set[int]]:
    predecessors: list[set[int]] = [set() for _ in range(task_count)]
    for arc in arcs:
        if len(arc.numbers) not in (2, 3) or len(arc.numbers) != len(arcs[0].numbers):
            cure = 'Write every arc as "from to" or every arc as "from to job", or correct the header.'
            raise arc.error(f"an arc is expected, but the row has {len(arc.numbers)} numbers", cure)
        before, after = arc.numbers[:2]
        if max(before, after) >= task_count:
            raise arc.error(f"there is no task {max(before, after)}", f"Count the header's {task_count} tasks from 0.")
        predecessors[after].add(before)
    return predecessors


def _options(text: NumberText, row: Row, machines: Machines) -> list[Option]:
    promised, *pairs = row.numbers
    if len(pairs) < 2 * promised:
        raise text.too_short(row, f"the row ends before its {promised} pairs of machine and time do")
    if len(pairs) > 2 * promised:
        raise row.error(f"numbers follow the task's {promised} pairs of machine and time", "Correct the row's count.")
    return machines.options(row, pairs)


def _listed_jobs(arcs: list[Row], task_count: int) -> list[list[int]]:
    job_of: dict[int, int] = {}
    for arc in arcs:
        *ends, job = arc.numbers
        for task in ends:
            if job_of.setdefault(task, job) != job:
                raise arc.error(f"task {task} is in the jobs {job_of[task]} and {job}", "Keep each task in one job.")
    # A job of one task has no arc to name it, so it takes the lowest number that is still free.
    taken = set(job_of.values())
    free = (job for job in count() if job not in taken)
    jobs = defaultdict(list)
    for task in range(task_count):
        jobs[job_of[task] if task in job_of else next(free)].append(task)
    return [jobs[job] for job in sorted(jobs)]


def _components(arcs: list[Row], task_count: int) -> list[list[int]]:
    import networkx as nx  # It is slow to import, and needed only here.

    graph = nx.empty_graph(task_count)
    graph.add_edges_from(arc.numbers for arc in arcs)
    return sorted(sorted(component) for component in nx.connected_components(graph))
