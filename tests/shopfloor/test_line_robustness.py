from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor.line.checker import check_line
from shopfloor.line.line import Line
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.line.robustness import robustness
from tests.support.balances import balanced, three_stations
from tests.support.lines import lines


def test_the_station_that_sets_the_cycle_breaks_at_once():
    found = robustness(*three_stations())
    assert (found.growth, found.station) == (0, 1)
    assert found.margins == (0, Fraction(3, 7), None)
    assert [(each.cycle_time, each.stations) for each in found.scenarios] == [(105, (1,)), (110, (1,)), (120, (1,))]


def test_a_cycle_set_by_a_cobot_leaves_room_until_a_worker_catches_up():
    tasks = [{"id": "a", "robot": 100}, {"id": "b", "human": 50}, {"id": "c", "human": 90}]
    done = (Assignment("a", 1, "robot", 0, 100), Assignment("b", 1, "human", 0, 50), Assignment("c", 2, "human", 0, 90))
    found = robustness(Line(stations=2, cobots=1, tasks=tasks), LinePlan(cobots=(1,), tasks=done, cycle_time=100))
    assert (found.growth, found.station, found.margins) == (Fraction(1, 9), 2, (1, Fraction(1, 9)))
    assert [(each.cycle_time, each.stations) for each in found.scenarios] == [(100, (1,)), (100, (1,)), (108, (2,))]


def test_without_a_worker_nothing_breaks():
    line = Line(stations=1, cobots=1, tasks=[{"id": "a", "robot": 7}])
    found = robustness(line, LinePlan(cobots=(1,), tasks=(Assignment("a", 1, "robot", 0, 7),), cycle_time=7))
    assert (found.growth, found.station) == (None, None)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(lines(), st.randoms(use_true_random=False))
def test_each_margin_is_the_most_that_a_replay_holds(line, random):
    choices = []
    plan = balanced(line, random, choices)
    assert check_line(line, plan, cobots=line.stations) == []

    def ends(growth, station):
        replay = balanced(line, None, choices, factor=1 + growth)
        return max((done.end for done in replay.tasks if done.station == station), default=0)

    for station, margin in enumerate(robustness(line, plan).margins, 1):
        if margin is None:
            assert ends(10**6, station) <= plan.cycle_time
        else:
            assert ends(margin, station) <= plan.cycle_time < ends(margin + Fraction(1, 10**15), station)
