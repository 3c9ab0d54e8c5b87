"""Whatever an operator does, the genes must stay complete and in an order in which they can run."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from memetic.engine import SearchContext
from memetic.shop.model import Model
from memetic.shop.seeding import construct_candidate
from memetic.shop.variation import make_child
from memetic.shop.workspace import Workspace
from shopfloor.shop.goals import choose_objective
from tests.support import shops


@settings(max_examples=80, deadline=None, derandomize=True)
@given(shops(), st.booleans())
def test_candidates_are_complete_and_ordered_even_when_time_is_up(shop, halted):
    model = Model(shop, choose_objective(shop, "makespan"), shop.cobots)
    workspace, rng, table = Workspace(model), np.random.default_rng(0), model.table
    workspace.halt[0] = halted
    parents = [
        workspace.improve(
            construct_candidate(workspace, number, SearchContext(rng)), SearchContext(rng, 30, workspace.halt)
        )
        for number in (1, 3)
    ]
    for _ in range(20):
        candidate = make_child(workspace, *parents, model.uniform, rng)
        tasks = candidate.genes["task"]
        assert np.bincount(tasks, candidate.genes["pieces"]).tolist() == table.amount.tolist()
        assert candidate.cobots.sum() == table.cobot_fixed.sum() + model.cobots
        assert not (candidate.cobots & ~table.cobot_allowed & ~table.cobot_fixed).any()
        for place, task in enumerate(tasks):
            assert not np.isin(tasks[place:], table.preds[table.pred_start[task] : table.pred_start[task + 1]]).any()
