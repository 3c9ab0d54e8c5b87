"""Generated cells."""

import pytest

from shopfloor.cell.routes import CellLayout
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError
from shopfloor.generators import generate


def test_the_default_has_the_papers_ranges():
    cell = generate("cell", seed=1)
    table = tabulate_cell(cell)
    assert [robot.reaches for robot in cell.robots] == [("M1", "M2"), ("M3", "M4"), ("M5", "M6")]
    assert len(cell.jobs) == 15
    assert set(table.duration.tolist()) == {1, 2}
    assert {task.duration for job in cell.jobs for task in job.tasks} == set(range(1, 11))
    assert cell == generate("cell", seed=1) != generate("cell", seed=2)


def test_a_larger_cell_is_the_smaller_one_plus_arrivals():
    small, large = (generate("cell", seed=3, jobs=jobs) for jobs in (15, 300))
    assert large.model_copy(update={"jobs": large.jobs[:15]}) == small
    assert 8 < len(tabulate_cell(large).job) / 300 < 9


@pytest.mark.parametrize(("robots", "workstations"), [(1, 1), (1, 5), (2, 2), (3, 7), (11, 23)])
def test_the_sizes_are_as_asked(robots, workstations):
    tasks = min(20, 6 * workstations)
    cell = generate("cell", seed=0, jobs=6, tasks=tasks, robots=robots, workstations=workstations)
    sizes = [len(robot.reaches) for robot in cell.robots]
    assert (len(sizes), sum(sizes), len(cell.jobs)) == (robots, workstations, 6)
    assert max(sizes) - min(sizes) <= 1
    assert sum(len({task.workstation for task in job.tasks}) for job in cell.jobs) == tasks


def test_resolution_multiplies_every_time():
    coarse, fine = (generate("cell", seed=4, resolution=resolution) for resolution in (1, 10))
    assert len({tuple(leg.destination for leg in CellLayout(cell).legs(cell.jobs[0])) for cell in (fine, coarse)}) == 1
    for times in ("duration", "stay", "empty"):
        assert (getattr(tabulate_cell(fine), times) == 10 * getattr(tabulate_cell(coarse), times)).all()


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("line", {"jobs": 3}, "only to the kind cell"),
        ("bom", {"resolution": 3}, "only to the kind cell"),
        ("cell", {"depth": 3}, "only to the kind bom"),
        ("cell", {"job": 3}, 'Did you mean "jobs"'),
        ("cell", {"costs": True}, "no costs"),
        ("cell", {"cobots": 1}, "no cobots"),
        ("cell", {"jobs": 0}, "from 1 to 300"),
        ("cell", {"jobs": 5, "tasks": 4}, "from 5 to 30"),
        ("cell", {"tasks": 5000}, "too many"),
        ("cell", {"robots": 4, "workstations": 3}, "from 4 to 200"),
        ("cell", {"robots": 20, "jobs": 300}, "robot moves"),
    ],
)
def test_bad_options_are_explained(kind, options, words):
    with pytest.raises(InputError, match=words):
        generate(kind, seed=0, **options)
