from dataclasses import replace

import numpy as np
import pytest

import cobotshop
from eventlogs import columns
from eventlogs.lines import line_log
from eventlogs.xes import write_xes
from mining.guides import make_line_guide
from mining.knowledge import mine
from mining.weighting import FLOOR
from shopfloor.errors import InputError
from shopfloor.line.line import Line
from shopfloor.line.plan import Assignment, LinePlan
from tests.support.balances import three_stations


def test_a_trace_is_one_product_that_spends_a_cycle_at_each_station():
    line, plan = three_stations()
    log = line_log(line, [plan, plan])
    assert log[columns.CASE].unique().tolist() == ["Product (plan 1)", "Product (plan 2)"]
    first = log[log[columns.PLAN] == 1]
    assert first[columns.TASK].tolist() == ["a", "b", "d", "c", "e"]
    assert first[columns.ROLE].tolist() == ["human", "human", "human", "cobot", "human and cobot"]
    assert (first[columns.START] - first[columns.START].min()).dt.total_seconds().tolist() == [0, 60, 100, 100, 140]
    assert first[columns.COBOT_SAVING].tolist() == [20, 0, 0, 20, 10]
    assert not log.isna().any().any()


def test_another_lines_plan_is_refused():
    line, plan = three_stations()
    with pytest.raises(InputError, match="not the line's"):
        line_log(line, [replace(plan, tasks=plan.tasks[1:])])


def test_bottlenecks_are_the_stations_that_set_the_cycle_time_also_from_the_file(tmp_path):
    line, plan = three_stations()
    log = line_log(line, [plan])
    write_xes(log, tmp_path / "line.xes")
    for knowledge in (mine(log), cobotshop.mine(tmp_path / "line.xes")):
        found = [
            (each.workstation, each.utilisation, each.critical_share, each.cobot) for each in knowledge.bottlenecks
        ]
        assert found == [("Station 1", 1, 1, False), ("Station 2", 0.8, 0, True)]


def test_cobots_go_where_it_is_tight_and_they_can_help_and_leave_where_they_do_little():
    times = [(100, 70, "human"), (100, None, "human"), (50, 35, "human"), (140, 100, "together"), (92, 90, "together")]
    tasks = [{"id": str(n), "human": human, "together": together} for n, (human, together, _) in enumerate(times)]
    line = Line(stations=6, cobots=3, tasks=tasks)
    done = [Assignment(str(n), n + 1, mode, 0, tasks[n][mode]) for n, (_, _, mode) in enumerate(times)]
    weights = make_line_guide("mined").advise(line, [LinePlan(cobots=(4, 5, 6), tasks=tuple(done), cycle_time=100)])
    helped, beyond_help, slack = weights.cobot_to[:3]
    useful, little, idle = weights.cobot_from[3:]
    assert helped > 5 * max(beyond_help, slack)
    assert idle > little > 3 * useful
    for values in (weights.cobot_to, weights.cobot_from):
        assert len(values) == 6 and values.min() >= FLOOR and np.isclose(values.mean(), 1)


def test_a_line_has_two_guides():
    assert make_line_guide("none") is None
    with pytest.raises(InputError, match="mined or none"):
        make_line_guide("greedy")
