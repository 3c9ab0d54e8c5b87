from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cobotshop
from cobotshop.exact.cell.exact import prepare_cell_cp
from cobotshop.planning.replanning.cell.state import state_at
from memetic.budget import Budget
from memetic.cell.continuing import continuation
from memetic.cell.engine import CellEngine
from memetic.engine import SearchContext
from memetic.guide import Weights
from memetic.loop import evolve
from shopfloor.cell.checker import check_cell
from shopfloor.cell.table import tabulate_cell
from shopfloor.errors import InputError
from tests.support.cells import cells, one_by_one


def search(cell, iterations, *, threads=1, guide=None, **given):
    return evolve(CellEngine(cell, **given), Budget(iterations=iterations), seed=0, threads=threads, guide=guide).elite


def optimum(cell, state=None):
    outcome = prepare_cell_cp(cell, Budget(seconds=60), seed=0, threads=1, state=state)(None)
    assert outcome.stopped_by == "bound"
    return outcome.elite[0].value


@settings(max_examples=40)
@given(cells())
def test_every_elite_plan_keeps_the_rules_and_can_be_resumed(cell):
    elite = search(cell, 8)
    assert [check_cell(cell, plan) for plan in elite] == [[]] * len(elite) != []
    assert search(cell, 1, start=elite[-1])[0].value <= elite[-1].value


@settings(max_examples=30)
@given(cells(), st.floats(0, 1), st.sampled_from([0, 0.1, 0.7, 3]), st.booleans())
def test_a_replan_reaches_the_optimum_that_cp_proves(cell, share, gamma, loose):
    before = cell.model_copy(update={"jobs": cell.jobs[:3]})
    cell = cell.model_copy(update={"jobs": cell.jobs[:4]})
    old = one_by_one(before) if loose else search(before, 2)[0]
    state = state_at(cell, old, int(share * old.moves[-1].start), gamma)
    elite = search(cell, 8, state=state, start=continuation(cell, tabulate_cell(cell, state), old))
    assert [check_cell(cell, plan) for plan in elite] == [[]] * len(elite)
    assert elite[0].value == optimum(cell, state)


def test_parts_whose_tasks_have_changed_find_a_new_way_out():
    cell = cobotshop.generate("cell", seed=3, jobs=6)
    old = search(cell, 2)[0]
    state = state_at(cell, old, old.makespan // 3, 0.1)
    plan = continuation(cell, tabulate_cell(cell, state), replace(old, moves=state.kept))
    assert check_cell(cell, plan) == [] and set(state.kept) < set(plan.moves)


def test_a_run_on_two_threads_repeats():
    cell = cobotshop.generate("cell", seed=1, jobs=7)
    assert search(cell, 8, threads=2) == search(cell, 8, threads=2)


def test_a_search_that_is_halted_at_once_still_gives_a_plan():
    cell = cobotshop.generate("cell", seed=1, jobs=40)
    engine = CellEngine(cell)
    individual = engine.seed(0, SearchContext(np.random.default_rng(0), moves=100, halt=np.ones(1, np.bool_)))
    assert individual.moves == 0 and check_cell(cell, engine.plan(individual)) == []


class Fixed:
    def __init__(self, chances):
        self.chances = chances

    def advise(self, cell, elite):
        return Weights(job=self.chances)


def test_a_guide_steers_the_search_and_a_wrong_one_is_named():
    cell = cobotshop.generate("cell", seed=1, jobs=7)
    assert search(cell, 6, guide=Fixed([1] * 7)) == search(cell, 6) != search(cell, 6, guide=Fixed([1] + [0] * 6))
    with pytest.raises(InputError, match="`job` weights"):
        search(cell, 6, guide=Fixed([1, 2]))
