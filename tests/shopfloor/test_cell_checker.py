"""Each rule of a cell, broken alone."""

import random
from dataclasses import replace

import pytest

from shopfloor.cell.cell import Cell
from shopfloor.cell.checker import check_cell
from shopfloor.cell.plan import CellPlan, Move
from tests.support.cells import PAPER_ROBOTS


def cell_of(*tasks, release=0, **fields):
    """A job for each (workstation, duration)."""
    jobs = [
        {"id": f"J{number}", "release": release, "tasks": [{"workstation": workstation, "duration": duration}]}
        for number, (workstation, duration) in enumerate(tasks, 1)
    ]
    return Cell(robots=PAPER_ROBOTS, jobs=jobs, **fields)


def near(job, workstation, *starts):
    return _moves(job, ["R1", "R1"], ["I", workstation, "O"], starts)


def far(job, workstation, *starts):
    return _moves(job, ["R1", "R2", "R2", "R1"], ["I", "B12", workstation, "B21", "O"], starts)


def _moves(job, robots, places, starts):
    return [Move(job, robots[leg], *places[leg : leg + 2], start, start + 1) for leg, start in enumerate(starts)]


def plan_of(moves):
    makespan = max((move.end for move in moves if move.destination == "O"), default=0)
    return CellPlan(moves=tuple(moves), makespan=makespan, value=makespan)


def rules(cell, plan):
    return [violation.rule for violation in check_cell(cell, plan)]


ONE, INNER = cell_of(("M1", 3)), cell_of(("M3", 3))
LOAD, UNLOAD = near("J1", "M1", 0, 4)


@pytest.mark.parametrize(
    ("cell", "moves", "expected"),
    [
        (ONE, [LOAD, UNLOAD], []),
        (ONE, [LOAD, UNLOAD, *near("J9", "M2", 9)], ["unknown job"]),
        (ONE, [LOAD._replace(robot="R9"), UNLOAD], ["unknown robot"]),
        (ONE, [LOAD, UNLOAD._replace(destination="Bin")], ["unknown place", "route"]),
        (ONE, [LOAD._replace(robot="R2"), UNLOAD], ["region", "region"]),
        (ONE, [LOAD, UNLOAD._replace(origin="M2")], ["part elsewhere"]),
        (INNER, far("J1", "M3", 0, 0, 4, 5), ["part elsewhere"]),
        (ONE, near("J1", "M2", 0, 4), ["route"]),
        (ONE, [LOAD, UNLOAD, Move("J1", "R1", "O", "M1", 5, 6)], ["route"]),
        (ONE, [LOAD], ["unfinished job"]),
        (ONE, [], ["unfinished job"]),
        (ONE, [LOAD, UNLOAD._replace(end=6)], ["move time"]),
        (ONE, [LOAD, UNLOAD._replace(end=5.5)], ["whole numbers"]),
        (cell_of(("M1", 3), ("M2", 5)), [LOAD, UNLOAD, *near("J2", "M2", 0, 6)], ["robot busy"]),
        (cell_of(("M1", 3), ("M2", 5)), [LOAD, UNLOAD, *near("J2", "M2", 1, 7)], ["empty move"]),
        (cell_of(("M1", 3), ("M2", 5)), [LOAD, UNLOAD, *near("J2", "M2", 5, 11)], []),
        (cell_of(("M1", 3), release=1), [LOAD, UNLOAD], ["release"]),
        (ONE, near("J1", "M1", -1, 3), ["release"]),
        (ONE, near("J1", "M1", 0, 3), ["no-wait"]),
        (ONE, near("J1", "M1", 0, 5), ["no-wait"]),
        (cell_of(("M1", 0)), near("J1", "M1", 0, 1), []),
        (cell_of(("M1", 9), ("M1", 1)), near("J1", "M1", 0, 10) + near("J2", "M1", 2, 4), ["workstation occupied"]),
        # A swap: the second part is put down at the instant the first is picked up.
        (cell_of(("M1", 3), ("M1", 3)), [LOAD, UNLOAD, *near("J2", "M1", 3, 7)], ["workstation occupied"]),
        (INNER, far("J1", "M3", 0, 5, 9, 20), []),
        (cell_of(("M3", 3), pickup="no-wait"), far("J1", "M3", 0, 2, 6, 7), ["no-wait"]),
        (cell_of(("M3", 3), minimum_stay=1), far("J1", "M3", 0, 2, 6, 7), ["minimum stay"]),
        (cell_of(("M3", 3), minimum_stay=1, pickup="no-wait"), far("J1", "M3", 0, 2, 6, 8), []),
        (cell_of(("M3", 9), ("M4", 12)), far("J1", "M3", 0, 3, 13, 14) + far("J2", "M4", 2, 5, 18, 19), []),
        (
            cell_of(("M3", 9), ("M4", 12)),
            far("J1", "M3", 0, 4, 14, 15) + far("J2", "M4", 2, 6, 19, 20),
            ["buffer occupied"],
        ),
    ],
)
def test_each_rule_is_named_whatever_the_order_of_the_moves(cell, moves, expected):
    assert rules(cell, plan_of(moves)) == expected
    assert check_cell(cell, plan_of(moves[::-1])) == check_cell(cell, plan_of(moves))


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({"makespan": 4}, ["makespan"]),
        ({"value": 5.001}, ["objective"]),
        ({"promises": {"J1": 8}, "deviation": 3, "gamma": 0.1, "value": 5.3, "objective_bound": 5.3}, []),
        ({"promises": {"J1": 2}, "deviation": 3, "gamma": 0.1}, ["objective"]),
        ({"promises": {"J1": 2}, "deviation": 3, "gamma": -1, "value": 2}, ["objective"]),
        ({"promises": {"J1": 2}}, ["deviation"]),
        ({"promises": {"J9": 2}}, ["unknown promise"]),
        ({"makespan_bound": 6}, ["bound"]),
        ({"objective_bound": 5.1}, ["bound"]),
    ],
)
def test_the_plans_figures_are_recomputed(claims, expected):
    assert rules(ONE, replace(plan_of([LOAD, UNLOAD]), **claims)) == expected


def test_a_message_names_the_move_and_the_time_that_would_do():
    [violation] = check_cell(ONE, plan_of(near("J1", "M1", 0, 5)))
    assert str(violation) == 'no-wait: job "J1", from "M1" to "O" at 5: the part may not wait: its task ends at 4'


def test_any_heap_of_moves_is_judged():
    rng, places = random.Random(0), ["I", "O", "M1", "M3", "B12", "B21", "Bin"]
    choices = (["J1", "J9"], ["R1", "R2", "R9"], places, places, *[[-(2**63), 0, 1, 2, 2**63]] * 2)
    for _ in range(200):
        moves = [Move(*map(rng.choice, choices)) for _ in range(rng.randrange(8))]
        found = check_cell(INNER, plan_of(moves))
        assert found
        assert check_cell(INNER, plan_of(moves[::-1])) == found
