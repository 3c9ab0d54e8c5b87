import pytest
from hypothesis import given, settings

import cobotshop
from memetic.budget import Budget
from memetic.line.engine import LineEngine
from memetic.loop import evolve
from shopfloor.line.bounds import cycle_time_bound
from shopfloor.line.checker import check_line
from tests.support import shared_data
from tests.support.lines import least_cycle_time, lines, tiny_lines


def search(line, iterations, *, threads=1, start=None):
    engine = LineEngine(line, line.cobots, start=start)
    return evolve(engine, Budget(iterations=iterations), seed=0, threads=threads, guide=None).elite


@settings(max_examples=80, deadline=None, derandomize=True)
@given(lines())
def test_every_elite_balance_keeps_the_rules_and_can_be_resumed(line):
    elite = search(line, 8)
    assert [check_line(line, plan) for plan in elite] == [[]] * len(elite) != []
    assert search(line, 1, start=elite[0])[0].cycle_time <= elite[0].cycle_time


@settings(max_examples=60, deadline=None, derandomize=True)
@given(tiny_lines())
def test_tiny_lines_match_brute_force_and_the_bound_holds(line):
    least = least_cycle_time(line, line.cobots)
    assert cycle_time_bound(line, line.cobots) <= least == search(line, 30)[0].cycle_time


@pytest.mark.parametrize(("name", "optimum"), [("20_442_RF0.2_R2_S5", 536), ("20_442_RF0.4_R4_S10", 291)])
def test_published_optima(name, optimum):
    line = cobotshop.read(shared_data() / "lines" / f"instance_n={name}.csv")
    assert search(line, 60)[0].cycle_time == optimum


def test_a_run_on_two_threads_repeats():
    line = cobotshop.generate("line", seed=1, tasks=30, workstations=7, cobots=3)
    assert search(line, 12, threads=2) == search(line, 12, threads=2)


def test_a_station_of_many_tasks_gets_a_feasible_schedule_that_uses_its_cobot():
    tasks = [{"id": number, "human": 10 + number, "robot": 20 + 2 * number} for number in range(80)]
    line = cobotshop.Line(stations=1, cobots=1, tasks=tasks)
    plan = search(line, 1)[0]
    assert check_line(line, plan) == [] and plan.cycle_time <= 1.02 * plan.cycle_time_bound


def test_a_line_whose_tasks_take_no_time():
    line = cobotshop.Line(stations=2, tasks=[{"id": "1", "human": 0}])
    assert search(line, 2)[0].cycle_time == 0
