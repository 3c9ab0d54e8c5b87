import numpy as np
import pytest
from hypothesis import given, settings

from eventlogs import columns
from eventlogs.cells import cell_log
from eventlogs.reading import read_log
from eventlogs.xes import write_xes
from mining.activities import by_activity
from mining.critical import critical_lots
from mining.events import encode
from mining.guides import make_cell_guide
from mining.knowledge import mine
from mining.weighting import FLOOR
from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError
from tests.support.cells import cells, one_by_one


def two_regions(*jobs, **fields):
    """Each job is a name, a workstation and a duration."""
    robots = [{"id": "R1", "reaches": ["M1"]}, {"id": "R2", "reaches": ["M2", "M3"]}]
    listed = [{"id": name, "tasks": [{"workstation": place, "duration": time}]} for name, place, time in jobs]
    return Cell(robots=robots, loaded_time=2, empty_time=1, jobs=listed, **fields)


def planned(cell, starts):
    plan = tabulate_cell(cell).plan(starts)
    assert check_cell(cell, plan) == []
    return plan


CELL = two_regions(("A", "M2", 10), ("B", "M2", 10), time_unit="min")
PLAN = planned(CELL, [0, 2, 14, 16, 3, 16, 28, 30])


def test_a_trace_takes_turns_between_moves_and_stays():
    log = cell_log(CELL, [PLAN])
    shown = [columns.TASK, columns.WORKSTATION, columns.GROUP, columns.PLAN_START, columns.WAITING, columns.EMPTY]
    assert log.loc[log[columns.CASE] == "B", shown].to_numpy().tolist() == [
        ["move I to B12", "R1", "robot", 3, 180, 60],
        ["stay on B12", "B12", "buffer", 5, 0, 0],
        ["move B12 to M2", "R2", "robot", 16, 660, 0],
        ["work on M2", "M2", "workstation", 18, 0, 0],
        ["move M2 to B21", "R2", "robot", 28, 0, 0],
        ["stay on B21", "B21", "buffer", 30, 0, 0],
        ["move B21 to O", "R1", "robot", 30, 0, 60],
    ]


def test_the_ranking_counts_empty_moves_and_follows_the_chain():
    knowledge = mine(cell_log(CELL, [PLAN]))
    found = {each.workstation: (32 * each.utilisation, 32 * each.critical_share) for each in knowledge.bottlenecks}
    assert list(found.items()) == [("M2", (20, 20)), ("R1", (10, 5)), ("R2", (8, 8)), ("B12", (11, 0)), ("B21", (0, 0))]
    assert knowledge.local_process_models[0].workstations == ("B12", "M2", "B21")


def test_the_chain_passes_through_a_buffer_that_keeps_the_next_part_back():
    cell = two_regions(("A", "M2", 1), ("B", "M3", 30), minimum_stay=10)
    log = cell_log(cell, [planned(cell, [0, 12, 15, 27, 10, 22, 54, 66])])
    events = encode(log)
    chain = log.take(events.row[critical_lots(events)])
    assert chain.loc[chain[columns.CASE] == "A", columns.TASK].tolist() == [
        "move I to B12",
        "stay on B12",
        "move B12 to M2",
    ]


def test_a_written_log_is_mined_alike(tmp_path):
    log = cell_log(CELL, [PLAN, one_by_one(CELL)])
    write_xes(log, tmp_path / "elite.xes")
    read = read_log(tmp_path / "elite.xes").log
    assert mine(read) == mine(log)
    groups = mine(by_activity(read, "group"), activity="group").bottlenecks
    assert {each.workstation for each in groups} == {"robot", "workstation", "buffer"}


def test_another_cell_s_plan_is_refused():
    with pytest.raises(InputError, match="that the cell lacks"):
        cell_log(two_regions(("A", "M2", 10)), [PLAN])


def test_the_guide_prefers_the_job_that_blocks_a_buffer():
    first, blocking = make_cell_guide("mined").advise(CELL, [PLAN]).job
    assert blocking > first


def test_the_guide_prefers_the_job_that_the_bottleneck_waits_for():
    cell = two_regions(("A", "M1", 10), ("B", "M1", 10), ("C", "M1", 10))
    assert np.argmax(make_cell_guide("mined").advise(cell, [planned(cell, [0, 12, 24, 36, 38, 50])]).job) == 1


def test_a_cell_has_two_guides():
    assert make_cell_guide("none") is None
    with pytest.raises(InputError, match="no guide 'pd' for a cell"):
        make_cell_guide("pd")


@settings(max_examples=12, derandomize=True, deadline=None)
@given(cells())
def test_any_cell_is_logged_without_gaps_and_every_job_keeps_a_chance(cell):
    plan = one_by_one(cell)
    log = cell_log(cell, [plan])
    assert len(log) == 2 * len(plan.moves) - len(cell.jobs)
    for _, trace in log.groupby(columns.CASE):
        assert trace[columns.PLAN_START].tolist()[1:] == trace[columns.PLAN_END].tolist()[:-1]
    weights = make_cell_guide("mined").advise(cell, [plan]).job
    assert weights.sum() == pytest.approx(len(cell.jobs))
    assert weights.min() >= FLOOR
