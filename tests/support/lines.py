"""Random assembly lines, and the least cycle time of a tiny one by trying everything."""

import math
from functools import cache
from itertools import combinations

from hypothesis import strategies as st

from shopfloor.line.line import Line

_HANDS = {"human": (0,), "robot": (1,), "together": (0, 1)}


@st.composite
def lines(draw, most_tasks=14, most_stations=5):
    """Lines that can be planned with their own number of cobots. Tasks come in any order; some take no time."""
    stations = draw(st.integers(1, most_stations))
    cobots = draw(st.integers(0, stations))
    tasks = []
    for number in range(draw(st.integers(1, most_tasks))):
        modes = draw(st.sets(st.sampled_from(list(_HANDS)), min_size=1))
        if not cobots or draw(st.integers(0, 3)):
            modes.add("human")
        times = {mode: draw(st.integers(0, 30)) for mode in _HANDS if mode in modes}
        after = draw(st.sets(st.integers(0, number - 1), max_size=3)) if number else ()
        tasks.append({"id": f"T{number + 1}", **times, "after": [f"T{other + 1}" for other in sorted(after)]})
    return Line(stations=stations, cobots=cobots, tasks=draw(st.permutations(tasks)))


def tiny_lines():
    """Lines small enough for `least_cycle_time`."""
    return lines(most_tasks=6, most_stations=3)


def least_cycle_time(line, cobots):
    """The optimum with at most `cobots` cobots; infinite if there is no plan."""
    tasks = {task.id: task for task in line.tasks}

    @cache
    def one_station(names, modes):
        # Every order and choice of modes, each task as early as it can be: some such schedule is optimal.
        @cache
        def finish(ends, free):
            ended = dict(ends)
            if len(ended) == len(names):
                return max(free)
            best = math.inf
            for name in names - ended.keys():
                before = names.intersection(tasks[name].after)
                for mode in modes if before <= ended.keys() else ():
                    if (time := getattr(tasks[name], mode)) is not None:
                        end = time + max([free[hand] for hand in _HANDS[mode]] + [ended[other] for other in before])
                        later = tuple(end if hand in _HANDS[mode] else free[hand] for hand in (0, 1))
                        best = min(best, finish(ends | {(name, end)}, later))
            return best

        return finish(frozenset(), (0, 0))

    @cache
    def rest(left, stations, cobots):
        if not left or not stations:
            return math.inf if left else 0
        best = math.inf
        for here in (frozenset(some) for size in range(1, len(left) + 1) for some in combinations(left, size)):
            if all(left.intersection(tasks[name].after) <= here for name in here):
                for used in range(min(cobots, 1) + 1):
                    if (others := rest(left - here, stations - 1, cobots - used)) < best:
                        best = min(best, max(others, one_station(here, tuple(_HANDS) if used else ("human",))))
        return best

    return rest(frozenset(tasks), line.stations, cobots)
