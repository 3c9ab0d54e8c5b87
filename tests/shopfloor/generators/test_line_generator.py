import networkx as nx
import pytest

from shopfloor.generators import generate


def test_a_seed_gives_one_line():
    assert generate("line", seed=1) == generate("line", seed=1)
    assert generate("line", seed=1).tasks != generate("line", seed=2).tasks


@pytest.mark.parametrize(("tasks", "stations", "cobots"), [(20, 5, 2), (50, 13, 5), (100, 25, 10)])
def test_a_line_follows_the_thesis_settings(tasks, stations, cobots):
    line = generate("line", seed=3, tasks=tasks)
    assert (len(line.tasks), line.stations, line.cobots) == (tasks, stations, cobots)
    alone = [task for task in line.tasks if task.robot is not None]
    together = [task for task in line.tasks if task.together is not None]
    assert len(alone) == len(together) == 2 * tasks // 5
    assert all(task.robot == 2 * task.human for task in alone)
    assert all(task.together == 7 * task.human // 10 for task in together)
    links = nx.DiGraph((other, task.id) for task in line.tasks for other in task.after)
    assert len(nx.transitive_reduction(links).edges) == len(links.edges) > tasks // 2


def test_sizes_and_cobots_can_be_chosen():
    line = generate("line", seed=0, tasks=1, workstations=7, cobots="50%")
    assert (len(line.tasks), line.stations, line.cobots) == (1, 7, 4)
