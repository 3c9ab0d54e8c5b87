"""The tabu search's running figures are held against a plain recomputation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memetic.engine import SearchContext
from memetic.shop.model import Model
from memetic.shop.seeding import construct_candidate
from memetic.shop.workspace import Workspace
from shopfloor.shop.goals import choose_objective
from tests.support import shops


@settings(max_examples=150, deadline=None, derandomize=True)
@given(shops(), st.sampled_from(["makespan", "cost=1,makespan=9"]), st.integers(0, 200))
def test_heads_tails_order_and_cost_stay_true_through_moves(shop, objective, moves):
    model = Model(shop, choose_objective(shop, objective), shop.cobots)
    model.least_loss = -1.0
    workspace, rng, table = Workspace(model), np.random.default_rng(moves), model.table
    workspace.improve(
        construct_candidate(workspace, 3, SearchContext(rng)), SearchContext(rng, moves, np.zeros(1, bool))
    )

    schedule = workspace._schedule
    lots, order = schedule.lots, schedule.order[: schedule.totals["lots"][0]].tolist()
    assert np.bincount(lots["task"][order], lots["pieces"][order]).tolist() == table.amount.tolist()
    earlier = {}
    for lot in order:
        task = lots["task"][lot]
        preds = table.preds[table.pred_start[task] : table.pred_start[task + 1]]
        earlier[lot] = [other for other in order if lots["task"][other] in preds or other == lots["prev"][lot]]
    ends, rests = {}, {}
    for lot in order:  # a KeyError here means that the order is not topological
        ends[lot] = (
            max([table.release[lots["task"][lot]], *(ends[other] for other in earlier[lot])]) + lots["time"][lot]
        )
    for lot in reversed(order):
        rests[lot] = max((rests[other] for other in order if lot in earlier[other]), default=0) + lots["time"][lot]
    assert lots["end"][order].tolist() == [ends[lot] for lot in order]
    assert lots["rest"][order].tolist() == [rests[lot] for lot in order]
    assert schedule.totals["makespan"][0] == max(ends.values())
    cost = lots["time"][order] @ table.cost_factor[table.option_workstation[lots["option"][order]]]
    assert schedule.totals["cost"][0] == pytest.approx(cost, abs=1e-6)
