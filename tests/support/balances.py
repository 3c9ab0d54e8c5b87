"""Plans for lines, made without a search."""

from shopfloor.line.line import MODES, Line
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.line.table import tabulate_line


def three_stations(first="a"):
    """Station 1 sets the cycle at 100, and a cobot could help there. Station 2 has one, and station 3 has no work."""
    tasks = [
        {"id": first, "human": 60, "together": 40},
        {"id": "b", "human": 40, "after": [first]},
        {"id": "c", "human": 20, "robot": 40, "after": ["b"]},
        {"id": "d", "human": 30},
        {"id": "e", "human": 50, "together": 40, "after": ["c"]},
    ]
    done = (
        Assignment(first, 1, "human", 0, 60),
        Assignment("b", 1, "human", 60, 100),
        Assignment("c", 2, "robot", 0, 40),
        Assignment("d", 2, "human", 0, 30),
        Assignment("e", 2, "together", 40, 80),
    )
    return Line(stations=3, cobots=1, tasks=tasks), LinePlan(cobots=(2,), tasks=done, cycle_time=100)


def balanced(line, random, choices, factor=1):
    """Each task as early as possible, with cobots everywhere. `random` fills `choices`, or else they are replayed."""
    tasks = {task.id: task for task in line.tasks}
    placed, free = {}, {}
    for number, name in enumerate(tabulate_line(line).task_ids):
        task = tasks[name]
        if random:
            earliest = max((placed[other].station for other in task.after), default=1)
            modes = [mode for mode in MODES if getattr(task, mode) is not None]
            choices.append((min(earliest + random.randrange(2), line.stations), random.choice(modes)))
        station, mode = choices[number]
        time = getattr(task, mode) * (1 if mode == "robot" else factor)
        held = [(station, who) for who in ("human", "robot") if mode in (who, "together")]
        waits = [placed[other].end for other in task.after if placed[other].station == station]
        start = max([0, *waits, *(free.get(who, 0) for who in held)])
        free |= dict.fromkeys(held, start + time)
        placed[name] = Assignment(name, station, mode, start, start + time)
    cycle_time = max(done.end for done in placed.values())
    return LinePlan(cobots=tuple(range(1, line.stations + 1)), tasks=tuple(placed.values()), cycle_time=cycle_time)
